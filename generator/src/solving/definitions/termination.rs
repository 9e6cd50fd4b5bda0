//! Shows that a recursion ends: some measures of the arguments fall, in lexicographic order.

use zparse::{
    Builtin, Child, Clause, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Pred, PredKind,
    Relation, Scope, Specification, Type,
};

use super::claims::{Prover, within};
use super::clauses::scope_of;
use crate::operations::components;

/// A recursive call, with tuples of arguments taken apart.
struct Call {
    /// The clause's variables, and all that holds on the way to the call.
    scopes: Vec<Scope>,
    old: Vec<Expr>,
    new: Vec<Expr>,
}

enum Measure {
    /// An argument becomes a part of itself.
    Structure(usize),
    /// An argument loses members.
    Size(usize),
    /// The distance from a lower term up to a higher one, each an argument or a fixed bound.
    Gap(Side, Side),
}

#[derive(Clone)]
enum Side {
    Argument(usize),
    Bound(Expr),
}

/// Whether the definitions of `cycle`, which use each other, make finitely many calls from any argument.
pub(super) fn ends(prover: &Prover, cycle: &[GlobalId]) -> bool {
    let Some(mut calls) = calls(prover.solver.specification, cycle) else { return false };
    while !calls.is_empty() {
        let progress = |measure: Measure| {
            let change = |call: &Call| match measure.is_kept(call) {
                true => Some(false),
                false => measure.falls(prover, call).then_some(true),
            };
            calls.iter().map(change).collect::<Option<Vec<bool>>>().filter(|it| it.contains(&true))
        };
        let Some(fallen) = measures(&calls).into_iter().find_map(progress) else { return false };
        let mut fallen = fallen.into_iter();
        calls.retain(|_| fallen.next() == Some(false));
    }
    true
}

fn measures(calls: &[Call]) -> Vec<Measure> {
    let count = calls.iter().map(|call| call.old.len().min(call.new.len())).min().unwrap_or(0);
    let is = |at: &usize, test: fn(&Type) -> bool| {
        calls.iter().all(|it| test(it.old[*at].ty()) && test(it.new[*at].ty()))
    };
    let numbers: Vec<usize> = (0..count).filter(|at| is(at, |ty| *ty == Type::Integer)).collect();
    let mut bounds = vec![Expr::number(0)];
    for guard in
        calls.iter().flat_map(|call| &call.scopes).flat_map(|scope| scope.guard.conjuncts())
    {
        if let PredKind::Relation(_, left, right) = guard.kind() {
            let fixed = [left, right]
                .into_iter()
                .filter(|it| *it.ty() == Type::Integer && it.free_variables().is_empty());
            bounds.extend(fixed.filter(|it| !bounds.contains(it)).cloned().collect::<Vec<_>>());
        }
    }
    let arguments = || numbers.iter().copied().map(Side::Argument);
    let bounds = || bounds.iter().cloned().map(Side::Bound);
    let mut all: Vec<Measure> = (0..count).map(Measure::Structure).collect();
    all.extend(
        bounds().flat_map(|low| arguments().map(move |high| Measure::Gap(low.clone(), high))),
    );
    all.extend((0..count).filter(|at| is(at, |ty| ty.element().is_some())).map(Measure::Size));
    for low in arguments() {
        all.extend(arguments().chain(bounds()).map(|high| Measure::Gap(low.clone(), high)));
    }
    all
}

impl Measure {
    fn is_kept(&self, call: &Call) -> bool {
        let is_kept = |side: &Side| side.of(&call.old) == side.of(&call.new);
        match self {
            Measure::Structure(at) | Measure::Size(at) => is_kept(&Side::Argument(*at)),
            Measure::Gap(low, high) => is_kept(low) && is_kept(high),
        }
    }

    fn falls(&self, prover: &Prover, call: &Call) -> bool {
        let [old, new] = match self {
            Measure::Structure(at) => {
                return Parts(prover.solver.specification, &call.scopes)
                    .is_proper(&call.new[*at], &call.old[*at]);
            }
            Measure::Size(at)
                if prover.is_finite(&call.scopes, &call.old[*at])
                    && prover.proves(
                        &call.scopes,
                        &Pred::relation(
                            Relation::ProperSubset,
                            call.new[*at].clone(),
                            call.old[*at].clone(),
                        ),
                    ) =>
            {
                return true;
            }
            Measure::Size(at) => [&call.old, &call.new].map(|arguments| arguments[*at].size()),
            Measure::Gap(low, high) => [&call.old, &call.new].map(|it| {
                Expr::builtin(Builtin::Subtract, vec![high.of(it), low.of(it)], Type::Integer)
            }),
        };
        let is_bounded = Pred::relation(Relation::GreaterOrEqual, old.clone(), Expr::number(0));
        prover.proves(
            &call.scopes,
            &Pred::and(vec![is_bounded, Pred::relation(Relation::Less, new, old)]),
        )
    }
}

impl Side {
    fn of(&self, arguments: &[Expr]) -> Expr {
        match self {
            Side::Argument(at) => arguments[*at].clone(),
            Side::Bound(bound) => bound.clone(),
        }
    }
}

/// Tells the parts of a value by the form of the terms.
struct Parts<'a>(&'a Specification, &'a [Scope]);

impl Parts<'_> {
    fn is_proper(&self, part: &Expr, whole: &Expr) -> bool {
        use Builtin::*;
        let is_part = |part: &Expr, whole: &Expr| part == whole || self.is_proper(part, whole);
        let is_constructor = |term: &Expr| matches!(term.kind(), ExprKind::Global(id) if matches!(self.0.global(*id).kind, GlobalKind::Constructor { .. }));
        let has_items = |term: &Expr| matches!(term.kind(), ExprKind::Sequence(all) | ExprKind::Bag(all) if !all.is_empty());
        let is_in_pattern = match whole.kind() {
            ExprKind::Apply(constructor, argument) => {
                is_constructor(constructor) && is_part(part, argument)
            }
            ExprKind::Tuple(parts) | ExprKind::Sequence(parts) => {
                parts.iter().any(|it| is_part(part, it))
            }
            ExprKind::Builtin(Concatenate | BagUnion, sides) => {
                [(0, 1), (1, 0)].into_iter().any(|(own, other)| {
                    self.is_proper(part, &sides[own])
                        || *part == sides[own] && has_items(&sides[other])
                })
            }
            _ => false,
        };
        let is_taken_out = match part.kind() {
            ExprKind::Builtin(Head | Last | Tail | Front, of) => is_part(&of[0], whole),
            ExprKind::Field(of, _) | ExprKind::Component(of, _) => is_part(of, whole),
            ExprKind::Apply(function, argument) => match function.kind() {
                ExprKind::Builtin(Inverse, of) if is_constructor(&of[0]) => {
                    is_part(argument, whole)
                }
                _ => is_part(function, whole),
            },
            ExprKind::Variable(name) => {
                let mut binders = self.1.iter().flat_map(|scope| &scope.binders);
                binders.rfind(|binder| binder.name == *name).is_some_and(|binder| {
                    match binder.set.kind() {
                        ExprKind::Builtin(Ran | Domain, of) => is_part(&of[0], whole),
                        _ => {
                            binder.set == *whole
                                || matches!(binder.set.kind(), ExprKind::Variable(_))
                                    && is_part(&binder.set, whole)
                        }
                    }
                })
            }
            _ => false,
        };
        is_in_pattern || is_taken_out
    }
}

/// `None` if one of the constants is used in another way than by a call with all its arguments.
fn calls(specification: &Specification, cycle: &[GlobalId]) -> Option<Vec<Call>> {
    let mut finder = Finder { specification, cycle, old: Vec::new(), found: Vec::new() };
    for id in cycle {
        let definition = specification.definition(*id)?;
        let is_equation = |at: &usize| {
            matches!(specification.axioms()[*at].kind(), PredKind::Relation(Relation::Equal, ..))
        };
        match &definition.kind {
            DefinitionKind::Function(clauses) => {
                clauses.iter().try_for_each(|it| finder.clause(it, Child::Expr(&it.body)))?
            }
            // The reader takes a recursive equation for a definition only if it takes constructors off.
            DefinitionKind::Membership(_) if definition.axioms.iter().any(is_equation) => {
                let is_alike = |id: &GlobalId| {
                    specification
                        .definition(*id)
                        .is_some_and(|it| it.axioms.iter().any(is_equation))
                };
                cycle.iter().all(is_alike).then_some(())?;
            }
            DefinitionKind::Membership(clauses) => {
                clauses.iter().try_for_each(|it| finder.clause(it, Child::Pred(&it.body)))?
            }
            _ => return None,
        }
    }
    Some(finder.found)
}

struct Finder<'a> {
    specification: &'a Specification,
    cycle: &'a [GlobalId],
    old: Vec<Expr>,
    found: Vec<Call>,
}

impl Finder<'_> {
    fn clause<Body>(&mut self, clause: &Clause<Body>, body: Child) -> Option<()> {
        self.old = flattened(&clause.patterns);
        let scope = scope_of(clause);
        self.visit(
            &[Scope { guard: Pred::truth(true), ..scope.clone() }],
            Child::Pred(&scope.guard),
        )?;
        self.visit(&[scope], body)
    }

    fn visit(&mut self, scopes: &[Scope], node: Child) -> Option<()> {
        let provided = |guard: Pred| within(scopes, &Scope { binders: Vec::new(), guard });
        if let Some(arguments) = self.arguments(node) {
            let call =
                Call { scopes: scopes.to_vec(), old: self.old.clone(), new: flattened(&arguments) };
            self.found.push(call);
            return arguments.iter().try_for_each(|it| self.visit(scopes, Child::Expr(it)));
        }
        match node {
            Child::Expr(expr) => match expr.kind() {
                ExprKind::Global(id) => return (!self.leads_back(*id)).then_some(()),
                ExprKind::If(condition, then, otherwise) => {
                    self.visit(scopes, Child::Pred(condition))?;
                    self.visit(&provided(condition.clone()), Child::Expr(then))?;
                    return self.visit(&provided(condition.negated()), Child::Expr(otherwise));
                }
                _ => {}
            },
            // An operand matters only where those before it leave the truth open.
            Child::Pred(pred) => {
                let operands = match pred.kind() {
                    PredKind::And(parts) => parts.iter().map(|it| (it, it.clone())).collect(),
                    PredKind::Or(parts) => parts.iter().map(|it| (it, it.negated())).collect(),
                    PredKind::Implies(left, right) => {
                        vec![(left, left.clone()), (right, right.clone())]
                    }
                    _ => Vec::new(),
                };
                if !operands.is_empty() {
                    let open = |count: usize| {
                        Pred::and(operands[..count].iter().map(|it| it.1.clone()).collect())
                    };
                    let mut all = operands.iter().enumerate();
                    return all.try_for_each(|(at, (part, _))| {
                        self.visit(&provided(open(at)), Child::Pred(part))
                    });
                }
            }
        }
        let mut children = Vec::new();
        node.for_each_child(|child, scope| children.push((child, scope)));
        children.into_iter().try_for_each(|(child, scope)| {
            let Some(scope) = scope else { return self.visit(scopes, child) };
            let is_guard = matches!(child, Child::Pred(pred) if *pred == scope.guard);
            let guard = if is_guard { Pred::truth(true) } else { scope.guard.clone() };
            let (before, inner) =
                (self.found.len(), within(scopes, &Scope { guard, ..scope.clone() }));
            self.visit(&inner, child)?;
            let hides = scopes.iter().flat_map(|it| &it.binders).any(|it| scope.binds(it.name));
            (!hides || self.found.len() == before).then_some(())
        })
    }

    /// Whether a global is in the cycle, or is an abbreviation that uses one which is.
    fn leads_back(&self, id: GlobalId) -> bool {
        self.cycle.contains(&id)
            || matches!(self.specification.global(id).kind, GlobalKind::Abbreviation(_))
                && self.specification.written_with(id).iter().any(|it| self.leads_back(*it))
    }

    /// The arguments, if `node` is a whole call of a function of the cycle, or a test of one of its sets.
    fn arguments(&self, node: Child) -> Option<Vec<Expr>> {
        let (mut head, mut arguments) = match node {
            Child::Expr(expr) => (expr, Vec::new()),
            Child::Pred(pred) => match pred.kind() {
                PredKind::Relation(Relation::Member | Relation::NotMember, element, set) => {
                    (set, vec![element.clone()])
                }
                _ => return None,
            },
        };
        while let (Child::Expr(_), ExprKind::Apply(function, argument)) = (node, head.kind()) {
            arguments.insert(0, argument.clone());
            head = function;
        }
        let ExprKind::Global(id) = head.kind() else { return None };
        let is_whole = match (&self.specification.definition(*id)?.kind, node) {
            (DefinitionKind::Function(clauses), Child::Expr(_)) => {
                clauses.first()?.patterns.len() == arguments.len()
            }
            (DefinitionKind::Membership(_), Child::Pred(_)) => true,
            _ => false,
        };
        (is_whole && self.cycle.contains(id)).then_some(arguments)
    }
}

fn flattened(arguments: &[Expr]) -> Vec<Expr> {
    let parts = |argument: &Expr| match argument.ty() {
        Type::Tuple(_) => components(argument),
        _ => vec![argument.clone()],
    };
    arguments.iter().flat_map(parts).collect()
}
