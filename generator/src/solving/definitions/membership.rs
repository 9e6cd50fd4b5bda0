//! Shows that a term has a value in a set by the form of both, as a type checker would. The solver
//! is left with the arithmetic and the guards.

use zparse::Builtin::*;
use zparse::{
    Binder, Child, DefinitionKind, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Relation,
    Scope, Type,
};

use super::claims::{Prover, is_all_of, matching, member, within};
use super::clauses::scope_of;
use super::{as_graph, captures, function_space, termination};
use crate::operations::{components, unfold};

impl Prover<'_> {
    /// Whether `term` is in `set` throughout `scopes`.
    pub(super) fn shows(&self, scopes: &[Scope], term: &Expr, set: &Expr) -> bool {
        let set = unfold(self.solver.specification, set);
        if *set == Expr::carrier(term.ty()) && !self.may_be_undefined(Child::Expr(term)) {
            return true;
        }
        self.declared(scopes, term).is_some_and(|own| self.is_within(&own, set))
            || self.by_form(scopes, term, set) == Some(true)
            || self.by_a_clause(scopes, term, set) == Some(true)
            || self.proves(scopes, &member(term, set))
    }

    /// Whether one of the clauses that define a set puts `term` in it, whatever else the set has.
    fn by_a_clause(&self, scopes: &[Scope], term: &Expr, set: &Expr) -> Option<bool> {
        let specification = self.solver.specification;
        let ExprKind::Global(id) = set.kind() else { return None };
        let DefinitionKind::Membership(clauses) = &specification.definition(*id)?.kind else {
            return None;
        };
        let mut opaque = self.clone();
        opaque.hypotheses.push((*id, self.declared(scopes, set)?));
        Some(
            self.hypotheses.iter().all(|it| it.0 != *id)
                && clauses.iter().any(|clause| {
                    let Some(terms) = matching(&clause.patterns, std::slice::from_ref(term)) else {
                        return false;
                    };
                    let claim = Pred::and(vec![clause.guard.clone(), clause.body.clone()]);
                    let is_bound =
                        |binder: &Binder| match terms.iter().find(|it| it.0 == binder.name) {
                            Some((_, term)) => self.shows(scopes, term, &binder.set),
                            None => {
                                !claim.free_variables().contains(&binder.name)
                                    && self.is_inhabited(&binder.set)
                            }
                        };
                    clause.binders.iter().all(is_bound)
                        && opaque.proves(scopes, &claim.substitute(&terms))
                }),
        )
    }

    /// The set that declarations put a term in, if they show that it has a value.
    fn declared(&self, scopes: &[Scope], term: &Expr) -> Option<Expr> {
        let specification = self.solver.specification;
        match term.kind() {
            ExprKind::Variable(name) => {
                let binder =
                    scopes.iter().rev().flat_map(|it| &it.binders).find(|it| it.name == *name)?;
                Some(binder.set.clone()).filter(|set| set.free_variables().is_empty())
            }
            ExprKind::Global(id) => match (
                self.hypotheses.iter().find(|it| it.0 == *id),
                &specification.global(*id).kind,
            ) {
                (Some((_, set)), _) | (_, GlobalKind::Constant(set)) => Some(set.clone()),
                (_, GlobalKind::Constructor { domain, free_type }) => {
                    let sets = vec![domain.clone(), specification.global(*free_type).expr()];
                    Some(Expr::builtin(TotalFunctions, sets, Type::set(term.ty().clone())))
                }
                _ => None,
            },
            ExprKind::Apply(function, argument) => {
                let (kind, source, target) =
                    function_space(specification, &self.declared(scopes, function)?)?;
                let is_total = matches!(
                    kind,
                    TotalFunctions | TotalInjections | TotalSurjections | Bijections
                );
                (is_total && self.shows(scopes, argument, &source)).then_some(target)
            }
            _ => None,
        }
    }

    /// `None` if no rule applies.
    fn by_form(&self, scopes: &[Scope], term: &Expr, set: &Expr) -> Option<bool> {
        let all = |terms: &[Expr], set: &Expr| terms.iter().all(|it| self.shows(scopes, it, set));
        let has_value = |term: &Expr| self.shows(scopes, term, &Expr::carrier(term.ty()));
        if let ExprKind::If(condition, then, otherwise) = term.kind() {
            let arm = |guard, arm| {
                self.shows(&within(scopes, &Scope { binders: Vec::new(), guard }), arm, set)
            };
            return Some(
                self.is_defined(scopes, condition)
                    && arm(condition.clone(), then)
                    && arm(condition.negated(), otherwise),
            );
        }
        let ExprKind::Builtin(space, sets) = set.kind() else { return None };
        let positives = Expr::builtin(Positives, Vec::new(), Type::set(Type::Integer));
        Some(match (space, term.kind()) {
            (Product, ExprKind::Tuple(parts)) => {
                parts.iter().zip(sets).all(|(part, set)| self.shows(scopes, part, set))
            }
            (Integers | Naturals, ExprKind::Builtin(Add | Multiply, terms))
            | (Integers, ExprKind::Builtin(Subtract | Negate, terms))
            | (Power | Finite, ExprKind::Builtin(Union, terms))
            | (Sequences, ExprKind::Builtin(Concatenate, terms)) => all(terms, set),
            (Integers | Naturals, ExprKind::Builtin(Divide | Modulo, terms)) => {
                all(&terms[..1], set) && all(&terms[1..], &positives)
            }
            (Naturals, ExprKind::Apply(function, argument)) => {
                self.keeps_naturals(scopes, function, argument)?
            }
            (Power | Finite, ExprKind::Set(items)) | (Sequences, ExprKind::Sequence(items)) => {
                all(items, &sets[0])
            }
            (Power | Finite, ExprKind::Builtin(Intersection | Difference, sides))
            | (Sequences, ExprKind::Builtin(Filter, sides)) => {
                all(&sides[..1], set) && has_value(&sides[1])
            }
            (Sequences, ExprKind::Builtin(Extract, sides)) => {
                has_value(&sides[0]) && all(&sides[1..], set)
            }
            (Power | Finite, ExprKind::Builtin(Range, ends)) => {
                let is_within = Pred::relation(Relation::Subset, term.clone(), sets[0].clone());
                ends.iter().all(has_value) && self.proves(scopes, &is_within)
            }
            (Power | Finite, ExprKind::Comprehension(scope, element)) => {
                self.shows_each(scopes, scope, element, &sets[0])
                    && (*space == Power || self.is_finite_scope(scopes, scope))
            }
            (Power | Finite, ExprKind::Builtin(BigUnion, family)) => {
                let family_set =
                    Expr::builtin(*space, vec![set.clone()], Type::set(set.ty().clone()));
                all(family, &family_set)
            }
            (Sequences, ExprKind::Builtin(Compose, sides)) => {
                let (scope, argument, body) = as_graph(&sides[1])?;
                let keys = ExprKind::Comprehension(scope.clone(), argument.clone());
                let keys = match scope.binders.as_slice() {
                    [only] if scope.guard.is_true() => only.set.clone(),
                    _ => Expr::new(keys, Type::set(argument.ty().clone()), term.span()),
                };
                let lists = Expr::builtin(Sequences, vec![keys], Type::set(sides[0].ty().clone()));
                all(&sides[..1], &lists) && self.shows_each(scopes, scope, body, &sets[0])
            }
            (TotalFunctions, _) => {
                let (scope, argument, body) = as_graph(term)?;
                is_all_of(self.solver.specification, scope, argument, &sets[0])
                    && self.shows_each(scopes, scope, body, &sets[1])
            }
            _ => return None,
        })
    }

    /// Whether a former's sets and guard have values, and its term is always in `set`.
    fn shows_each(&self, scopes: &[Scope], scope: &Scope, term: &Expr, set: &Expr) -> bool {
        let unguarded = within(scopes, &Scope { guard: Pred::truth(true), ..scope.clone() });
        !captures(scope, set)
            && scope
                .binders
                .iter()
                .all(|it| self.shows(scopes, &it.set, &Expr::carrier(it.set.ty())))
            && self.is_defined(&unguarded, &scope.guard)
            && self.shows(&within(scopes, scope), term, set)
    }

    fn is_defined(&self, scopes: &[Scope], pred: &Pred) -> bool {
        !self.may_be_undefined(Child::Pred(pred))
            || self.proves(scopes, &Pred::or(vec![pred.clone(), pred.negated()]))
    }

    /// Whether a call of a function on integers, such as a sum, has only natural numbers in its
    /// argument, and gives a natural number for those.
    fn keeps_naturals(&self, scopes: &[Scope], function: &Expr, argument: &Expr) -> Option<bool> {
        let specification = self.solver.specification;
        let ExprKind::Global(id) = function.kind() else { return None };
        let DefinitionKind::Function(clauses) = &specification.definition(*id)?.kind else {
            return None;
        };
        let (TotalFunctions, source, _) =
            function_space(specification, &self.declared(scopes, function)?)?
        else {
            return None;
        };
        let naturals = Expr::builtin(Naturals, Vec::new(), Type::set(Type::Integer));
        let narrow = source.replaced(&Expr::carrier(&Type::Integer), &naturals);
        if narrow == source || self.hypotheses.iter().any(|it| it.0 == *id) {
            return None;
        }
        let mut inner = self.clone();
        let space = Expr::builtin(
            TotalFunctions,
            vec![narrow.clone(), naturals.clone()],
            Type::set(function.ty().clone()),
        );
        inner.hypotheses.push((*id, space));
        let keeps = |clause: &zparse::Clause<Expr>| {
            let is_narrow =
                Scope { binders: Vec::new(), guard: member(&clause.patterns[0], &narrow) };
            inner.shows(&[scope_of(clause), is_narrow], &clause.body, &naturals)
        };
        let cycle = self.solver.dependencies.cycle(*id);
        Some(
            self.shows(scopes, argument, &narrow)
                && clauses.iter().all(keeps)
                && cycle.len() <= 1
                && termination::ends(self, &cycle),
        )
    }

    /// Whether each variable has finitely many values, given those that come before it in some order.
    fn is_finite_scope(&self, scopes: &[Scope], scope: &Scope) -> bool {
        let mut open: Vec<&Binder> = scope.binders.iter().collect();
        let guards = scope.guard.conjuncts();
        let inner = within(scopes, &Scope { guard: Pred::truth(true), ..scope.clone() });
        while let Some(position) = open.iter().position(|binder| {
            let is_settled = |term: &Expr| open.iter().all(|it| !term.free_variables().contains(&it.name));
            let (variable, set) = (binder.variable(), unfold(self.solver.specification, &binder.set));
            let is_bound = |(low, high): (&Expr, &Expr)| *low == variable && is_settled(high);
            let bounds = |guard: &Pred| match guard.kind() {
                PredKind::Relation(Relation::Less | Relation::LessOrEqual, low, high)
                | PredKind::Relation(Relation::Greater | Relation::GreaterOrEqual, high, low) => {
                    is_bound((low, high)) && matches!(set.kind(), ExprKind::Builtin(Naturals | Positives, _))
                }
                PredKind::Relation(Relation::Member, element, set) => {
                    (*element == variable || matches!(element.kind(), ExprKind::Tuple(parts) if parts.contains(&variable)))
                        && is_settled(set)
                        && self.is_finite(&inner, set)
                }
                _ => false,
            };
            self.is_finite(scopes, set) || guards.iter().any(bounds)
        }) {
            open.remove(position);
        }
        open.is_empty()
    }

    pub(super) fn is_finite(&self, scopes: &[Scope], set: &Expr) -> bool {
        let specification = self.solver.specification;
        let set = unfold(specification, set);
        let is_constant = |id: &zparse::GlobalId| {
            matches!(specification.global(*id).kind, GlobalKind::FreeConstant(_))
        };
        let declared = self.declared(scopes, set);
        match (set.kind(), declared.as_ref().map(|it| unfold(specification, it).kind())) {
            (
                _,
                Some(ExprKind::Builtin(
                    Bags | Power | Power1 | PartialFunctions | TotalFunctions,
                    of,
                )),
            ) => self.is_finite(scopes, &of[0]),
            (_, Some(ExprKind::Builtin(space, _))) => matches!(
                space,
                Finite
                    | Finite1
                    | FiniteFunctions
                    | FiniteInjections
                    | Sequences
                    | Sequences1
                    | InjectiveSequences
            ),
            (ExprKind::Global(id), _) => match &specification.global(*id).kind {
                GlobalKind::FreeType(branches) => branches.iter().all(is_constant),
                // The model that is wanted has finite given sets.
                kind => matches!(kind, GlobalKind::GivenSet),
            },
            (ExprKind::Set(_) | ExprKind::Builtin(Range, _), _) => true,
            (ExprKind::Builtin(Product | Union | Domain | Ran | Power | Finite, sets), _) => {
                sets.iter().all(|it| self.is_finite(scopes, it))
            }
            _ => false,
        }
    }

    /// Whether one set is within another by their forms alone.
    fn is_within(&self, part: &Expr, whole: &Expr) -> bool {
        let [part, whole] = [part, whole].map(|set| unfold(self.solver.specification, set));
        if part == whole || whole.ty().element().is_some_and(|ty| *whole == Expr::carrier(ty)) {
            return true;
        }
        let (ExprKind::Builtin(narrow, parts), ExprKind::Builtin(wide, wholes)) =
            (part.kind(), whole.kind())
        else {
            return false;
        };
        matches!(
            (narrow, wide),
            (Positives, Naturals)
                | (Product, Product)
                | (Power | Power1 | Finite | Finite1, Power)
                | (Finite | Finite1, Finite)
                | (Sequences | Sequences1 | InjectiveSequences, Sequences)
                | (PartialFunctions | TotalFunctions | FiniteFunctions, PartialFunctions)
        ) && parts.iter().zip(wholes).all(|(part, whole)| self.is_within(part, whole))
    }

    pub(super) fn is_inhabited(&self, set: &Expr) -> bool {
        let set = unfold(self.solver.specification, set);
        match set.kind() {
            ExprKind::Builtin(
                Integers | Naturals | Positives | Power | Finite | Relations | PartialFunctions
                | PartialInjections | FiniteFunctions | FiniteInjections | Sequences
                | InjectiveSequences | Bags,
                _,
            ) => true,
            ExprKind::Builtin(Product, sets) => sets.iter().all(|it| self.is_inhabited(it)),
            ExprKind::Builtin(TotalFunctions, sets) => self.is_inhabited(&sets[1]),
            // Given sets and free types are never empty.
            ExprKind::Global(id) if !self.solver.dependencies.is_constant(*id) => true,
            _ => {
                let any = Binder { name: Name::new("<member>"), set: set.clone() };
                let scope = Scope { binders: vec![any], guard: Pred::truth(true) };
                self.proves(&[], &crate::tactics::exists(scope, Pred::truth(true)))
            }
        }
    }

    /// Whether two patterns never have the same value.
    pub(super) fn plainly_differ(&self, one: &Expr, other: &Expr) -> bool {
        let branch = |term: &Expr| {
            let head = if let ExprKind::Apply(head, _) = term.kind() { head } else { term };
            let ExprKind::Global(id) = head.kind() else { return None };
            let kind = &self.solver.specification.global(*id).kind;
            matches!(kind, GlobalKind::FreeConstant(_) | GlobalKind::Constructor { .. })
                .then_some(*id)
        };
        match (one.kind(), other.kind()) {
            (ExprKind::Number(a), ExprKind::Number(b)) => a != b,
            (ExprKind::Tuple(_), ExprKind::Tuple(_)) => components(one)
                .iter()
                .zip(&components(other))
                .any(|(a, b)| self.plainly_differ(a, b)),
            _ => {
                matches!(one.ty(), Type::Free(_))
                    && branch(one).zip(branch(other)).is_some_and(|(a, b)| a != b)
            }
        }
    }
}
