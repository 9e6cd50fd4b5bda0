//! Shows that a definition has a model, or finds what it demands of the other constants.
//!
//! A definition is an axiom too. `f~0 = 5` beside `f~n = n + k` says that `k = 5`, and
//! `dec = (\lambda n : \nat @ n - 1)` contradicts `dec : \nat \fun \nat`. Two kinds of claim are made:
//!
//! - A *consequence* follows from the text. Unless it is proved it becomes an axiom, and so may refute.
//! - A *sufficient* claim only helps to show that there is a model, as termination does. Unless it is
//!   proved, the definition is assumed as it is written. It never refutes.

mod claims;
mod clauses;
mod folds;
mod membership;
mod termination;

use zparse::{
    Binder, Builtin, Child, Definition, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Name,
    Pred, PredKind, Relation, Scope, Specification,
};

use self::claims::{Prover, forall, member, within};
use super::axioms::Theory;
use super::{Solver, Stake};
use crate::operations::unfold;

/// The work on one definition.
struct Checker<'a> {
    solver: &'a Solver<'a>,
    theory: &'a mut Theory,
    definition: &'a Definition,
    declared: &'a Expr,
    /// The declaration and the clauses, as the author wrote them.
    written: Vec<Pred>,
    /// The constants whose definitions use this one and are used by it.
    cycle: Vec<GlobalId>,
    /// A sufficient claim that was not proved.
    doubt: Option<&'static str>,
}

/// Adds to `theory` what a definition demands, and assumes the definition if it may have no model.
pub(super) fn admit(solver: &Solver, theory: &mut Theory, definition: &Definition) {
    let (specification, id) = (solver.specification, definition.constant);
    let GlobalKind::Constant(declared) = &specification.global(id).kind else { return };
    let constant = specification.global(id).expr();
    let clauses = definition.axioms.iter().map(|at| specification.axioms()[*at].clone());
    let written = [member(&constant, declared)].into_iter().chain(clauses).collect();
    let cycle = solver.dependencies.cycle(id);
    let mut checker = Checker { solver, theory, definition, declared, written, cycle, doubt: None };
    match &definition.kind {
        DefinitionKind::Equation(body) => checker.equation(&constant, body),
        DefinitionKind::Function(clauses) => checker.function(clauses),
        DefinitionKind::Membership(clauses) => checker.membership(clauses),
        _ => checker.doubt = Some("its form is not known"),
    }
    if !checker.cycle.is_empty() && !termination::ends(&checker.prover(), &checker.cycle) {
        checker.doubt = Some("its recursion is not shown to end");
        checker.no_call_is_circular();
    }
    if let Some(doubt) = checker.doubt {
        let reason = format!("`{}` is taken on trust, as {doubt}", id.name());
        let axioms = checker
            .written
            .iter()
            .map(|it| solver.axiom_of(Some(id), it.clone(), &checker.written));
        checker.theory.assume(solver, axioms.collect(), reason);
    }
}

impl Checker<'_> {
    fn specification(&self) -> &Specification {
        self.solver.specification
    }

    /// Within its own definition, a constant is any member of its [`hypothesis`]. That is the
    /// hypothesis of an induction over the recursion.
    fn prover(&self) -> Prover<'_> {
        let hypothesis = |id: &GlobalId| Some((*id, hypothesis(self.specification(), *id)?));
        let hypotheses = self.cycle.iter().filter_map(hypothesis).collect();
        Prover { solver: self.solver, theory: self.theory, hypotheses }
    }

    /// Takes in a consequence of the text.
    fn require(&mut self, scopes: &[Scope], claim: Pred) {
        if !self.prover().proves(scopes, &claim) {
            self.admit(forall(scopes, claim), false);
        }
    }

    /// The same for a claim that may be undefined where a `λ` or a comprehension is never used.
    fn require_not_false(&mut self, scopes: &[Scope], claim: Pred) {
        let breach = forall(scopes, claim).negated();
        if !self.prover().refutes(&breach) {
            self.admit(breach, true);
        }
    }

    fn admit(&mut self, pred: Pred, is_denied: bool) {
        let mut axiom = self.solver.axiom_of(Some(self.definition.constant), pred, &self.written);
        axiom.is_denied = is_denied;
        self.theory.admit(self.solver, vec![axiom], Stake::Incidental);
    }

    /// Takes in a claim that helps to show a model, and is a consequence only if `is_consequence`.
    fn expect(&mut self, claim: Pred, is_consequence: bool, doubt: &'static str) {
        if is_consequence {
            self.require(&[], claim);
        } else if !self.prover().proves(&[], &claim) {
            self.doubt = Some(doubt);
        }
    }

    fn equation(&mut self, constant: &Expr, body: &Expr) {
        let is_former =
            matches!(body.kind(), ExprKind::Lambda { .. } | ExprKind::Comprehension(..));
        match body.kind() {
            _ if is_former => self.require_member(&[], body, self.declared),
            ExprKind::Builtin(Builtin::Product, _) => self.require_member(&[], body, self.declared),
            // As an axiom on the constant itself, the evaluator works it out once for each query.
            _ if !self.prover().shows(&[], body, self.declared) => {
                let axiom = self.solver.axiom_of(
                    Some(self.definition.constant),
                    member(constant, self.declared),
                    &self.written,
                );
                self.theory.admit(self.solver, vec![axiom], Stake::Class);
            }
            _ => {}
        }
    }

    /// Requires that `term` has a value in `set`, in parts that the evaluator can check.
    fn require_member(&mut self, scopes: &[Scope], term: &Expr, set: &Expr) {
        use Builtin::*;
        if self.prover().shows(scopes, term, set) {
            return;
        }
        let specification = self.solver.specification;
        let is_power =
            matches!(unfold(specification, set).kind(), ExprKind::Builtin(Power | Relations, _));
        let graph = as_graph(term).filter(|(scope, ..)| !captures(scope, set));
        match (graph, function_space(specification, set), term.kind()) {
            (Some((scope, argument, body)), Some((TotalFunctions, source, target)), _) => {
                let inner = within(scopes, scope);
                self.require_member(&inner, argument, &source);
                self.require_member(&inner, body, &target);
                if !claims::is_all_of(specification, scope, argument, &source) {
                    let key = Binder { name: Name::new("<key>"), set: source.clone() };
                    let keys = ExprKind::Comprehension(scope.clone(), argument.clone());
                    let is_key =
                        member(&key.variable(), &Expr::new(keys, source.ty().clone(), term.span()));
                    self.require(
                        &within(scopes, &Scope { binders: vec![key], guard: Pred::truth(true) }),
                        is_key,
                    );
                }
            }
            (
                Some((scope, argument, body)),
                Some((PartialFunctions | Relations, source, target)),
                _,
            ) => {
                for (side, set) in [(argument, source), (body, target)] {
                    self.require_not_false(&within(scopes, scope), member(side, &set));
                }
            }
            (_, Some((TotalFunctions, source, target)), ExprKind::Builtin(Product, sides))
                if sides[0] == source
                    && matches!(sides[1].kind(), ExprKind::Set(one) if one.len() == 1) =>
            {
                let ExprKind::Set(one) = sides[1].kind() else { return };
                self.require_defined(scopes, &one[0]);
                // With no key, the result is never used.
                let binders = vec![Binder { name: Name::new("<key>"), set: source }];
                self.require_member(
                    &within(scopes, &Scope { binders, guard: Pred::truth(true) }),
                    &one[0],
                    &target,
                );
            }
            (_, _, ExprKind::Comprehension(scope, element))
                if is_power && !captures(scope, set) =>
            {
                if let Some(members) = members(specification, set) {
                    self.require_not_false(&within(scopes, scope), member(element, &members));
                }
            }
            _ => {
                self.require_defined(scopes, term);
                self.require(scopes, member(term, set));
            }
        }
    }

    /// Requires what the operators in a term need to have a value. These claims are simpler than
    /// the one that the term is in its set, so the evaluator can often keep them true.
    fn require_defined(&mut self, scopes: &[Scope], term: &Expr) {
        if let ExprKind::If(condition, then, otherwise) = term.kind() {
            for (guard, arm) in [(condition.clone(), then), (condition.negated(), otherwise)] {
                self.require_defined(&within(scopes, &Scope { binders: Vec::new(), guard }), arm);
            }
            return;
        }
        let mut operands = Vec::new();
        Child::Expr(term).for_each_child(|child, scope| {
            if let (Child::Expr(operand), None) = (child, scope) {
                operands.push(operand);
            }
        });
        operands.into_iter().for_each(|operand| self.require_defined(scopes, operand));
        let is_plain = matches!(
            term.kind(),
            ExprKind::Apply(..) | ExprKind::Builtin(Builtin::Divide | Builtin::Modulo, _)
        );
        let condition = term.precondition().into_iter().next().filter(|_| is_plain);
        if let Some(condition) =
            condition.filter(|it| self.cycle.iter().all(|id| !it.globals().contains(id)))
        {
            self.require(scopes, condition);
        }
    }
}

/// What may be assumed of a constant within its own definition: only what holds point by point, and
/// not that it is onto, or has a member. Where the clauses leave a partial
/// function open it may be taken to have some value, so it is total unless its domain is stated.
fn hypothesis(specification: &Specification, id: GlobalId) -> Option<Expr> {
    let GlobalKind::Constant(declared) = &specification.global(id).kind else { return None };
    let is_function = matches!(specification.definition(id)?.kind, DefinitionKind::Function(_));
    Some(match function_space(specification, declared) {
        Some((kind, source, target)) if is_function && kind != Builtin::Relations => {
            let domain = stated_domain(specification, id).unwrap_or(source);
            Expr::builtin(Builtin::TotalFunctions, vec![domain, target], declared.ty().clone())
        }
        _ => match members(specification, declared) {
            Some(within) => Expr::builtin(Builtin::Power, vec![within], declared.ty().clone()),
            None => Expr::carrier(declared.ty().element()?),
        },
    })
}

/// The domain that the text gives a function: by `\dom f = set`, or by an equation with a `λ`.
fn stated_domain(specification: &Specification, id: GlobalId) -> Option<Expr> {
    let of_equation = |at: &usize| {
        let PredKind::Relation(Relation::Equal, left, right) = specification.axioms()[*at].kind()
        else {
            return None;
        };
        let is_constant = |side: &Expr| *side.kind() == ExprKind::Global(id);
        let lambda =
            if is_constant(left) { right } else { Some(left).filter(|_| is_constant(right))? };
        let (scope, argument, _) = as_graph(lambda)?;
        let keys = ExprKind::Comprehension(scope.clone(), argument.clone());
        Some(Expr::new(keys, lambda.dom()?.ty().clone(), lambda.span()))
    };
    let stated = specification.stated_domain(id).cloned();
    stated.or_else(|| specification.definition(id)?.axioms.iter().find_map(of_equation))
}

/// The scope, the argument and the result of a `λ`, or of a comprehension of that form.
fn as_graph(term: &Expr) -> Option<(&Scope, &Expr, &Expr)> {
    match term.kind() {
        ExprKind::Lambda { scope, argument, body } => Some((scope, argument, body)),
        ExprKind::Comprehension(scope, pair) => match (scope.binders.as_slice(), pair.kind()) {
            ([only], ExprKind::Tuple(sides)) if sides.len() == 2 && only.variable() == sides[0] => {
                Some((scope, &sides[0], &sides[1]))
            }
            _ => None,
        },
        _ => None,
    }
}

fn captures(scope: &Scope, outer: &Expr) -> bool {
    outer.free_variables().iter().any(|name| scope.binds(*name))
}

/// The kind, the source and the target of a set of relations or functions.
pub(super) fn function_space(
    specification: &Specification,
    set: &Expr,
) -> Option<(Builtin, Expr, Expr)> {
    match unfold(specification, set).kind() {
        ExprKind::Builtin(kind, sets)
            if (Builtin::Relations..=Builtin::FiniteInjections).contains(kind) =>
        {
            Some((*kind, sets[0].clone(), sets[1].clone()))
        }
        _ => None,
    }
}

/// A set that includes every member of `sets`.
fn members(specification: &Specification, sets: &Expr) -> Option<Expr> {
    use Builtin::*;
    if let Some((_, source, target)) = function_space(specification, sets) {
        return Some(Expr::builtin(Product, vec![source, target], sets.ty().element()?.clone()));
    }
    match unfold(specification, sets).kind() {
        ExprKind::Builtin(Power | Power1 | Finite | Finite1, of) => of.first().cloned(),
        _ => None,
    }
}
