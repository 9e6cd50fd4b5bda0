//! Says in Z that a predicate is undefined, so that a class can hold those cases.

use zparse::{
    Builtin, Child, Expr, ExprKind, GlobalKind, Pred, PredKind, Quantifier, Relation, Scope,
    Specification,
};

use super::calls::{CALL_DEPTH, bound, unfolded_call};
use super::disjuncts::negation;
use super::exists;
use crate::operations::unfold;

pub struct Hazards<'a> {
    pub specification: &'a Specification,
    /// Conjuncts that hold, among them the declarations.
    pub known: &'a [Pred],
    /// How many calls have been unfolded to get here.
    pub calls: usize,
}

impl Hazards<'_> {
    /// A predicate that is true wherever `pred` is undefined, or `None` if that is nowhere. It is
    /// false elsewhere, unless a comprehension is to blame.
    pub fn of(&self, pred: &Pred) -> Option<Pred> {
        match pred.kind() {
            PredKind::Truth(_) => None,
            PredKind::Not(inner) => self.of(inner),
            PredKind::And(parts) => self.connective(parts.to_vec()),
            PredKind::Or(parts) => self.connective(parts.iter().map(negation).collect()),
            PredKind::Implies(premise, conclusion) => {
                self.connective(vec![premise.clone(), negation(conclusion)])
            }
            PredKind::Iff(left, right) => any([self.of(left), self.of(right)]),
            PredKind::Relation(relation, left, right) if relation.is_pointwise() => {
                let element = Some(left).filter(|_| *relation != Relation::Subset);
                any([self.of_term(left), self.of_member(element, right)])
            }
            PredKind::Relation(_, left, right) => any([self.of_term(left), self.of_term(right)]),
            PredKind::Disjoint(family) => self.of_term(family),
            PredKind::Quantified(quantifier, scope, body) => {
                let body =
                    if *quantifier == Quantifier::Forall { negation(body) } else { body.clone() };
                let inner = self.connective(vec![scope.guard.clone(), body]);
                self.within(scope, inner)
            }
        }
    }

    /// That it is undefined whether `element`, or if that is not given some element, is in `set`.
    fn of_member(&self, element: Option<&Expr>, set: &Expr) -> Option<Pred> {
        match set.kind() {
            _ if !self.specification.has_partial_former(set, true) => self.of_term(set),
            ExprKind::Global(id) => self.of_member(element, self.specification.body(*id)?),
            ExprKind::Comprehension(scope, term) => {
                let named = element.and_then(|element| bound(term, element));
                let Some(named) = named.filter(|named| named.len() == scope.binders.len()) else {
                    return self.of_candidates(scope, term);
                };
                let declared = scope.binders.iter().map(|it| {
                    Pred::relation(
                        Relation::Member,
                        it.variable().substitute(&named),
                        it.set.clone(),
                    )
                });
                // The variables' sets are used whole, even where the guard is false.
                let sets = scope.binders.iter().map(|binder| self.of_term(&binder.set));
                let parts = declared.chain([scope.guard.substitute(&named)]).collect();
                any(sets.chain([self.connective(parts)]))
            }
            ExprKind::Builtin(_, operands) => any(operands
                .iter()
                .map(|operand| self.of_member(None, operand))
                .chain([self.of_term(set)])),
            _ => self.of_term(set),
        }
    }

    fn of_candidates(&self, scope: &Scope, term: &Expr) -> Option<Pred> {
        let at_term = self.of_term(term).map(|hazard| Pred::and(vec![scope.guard.clone(), hazard]));
        self.within(scope, any([self.of(&scope.guard), at_term]))
    }

    /// A conjunction is undefined if some part is, and none is false.
    fn connective(&self, parts: Vec<Pred>) -> Option<Pred> {
        let hazards: Vec<Option<Pred>> = parts.iter().map(|part| self.of(part)).collect();
        let some = any(hazards.clone())?;
        let is_alone = hazards.iter().flatten().count() == 1;
        let not_false = parts.into_iter().zip(hazards).filter_map(|(part, hazard)| match hazard {
            None => Some(part).filter(|part| !part.is_true()),
            Some(hazard) => (!is_alone).then(|| Pred::or(vec![part, hazard])),
        });
        let all: Vec<Pred> = not_false.chain([some]).flat_map(|pred| pred.conjuncts()).collect();
        all.iter().all(|pred| !all.contains(&negation(pred))).then(|| Pred::and(all))
    }

    fn within(&self, scope: &Scope, inner: Option<Pred>) -> Option<Pred> {
        let bare = Scope { guard: Pred::truth(true), ..scope.clone() };
        let sets = scope.binders.iter().map(|binder| self.of_term(&binder.set));
        any(sets.chain([inner.map(|hazard| exists(bare, hazard))]))
    }

    fn of_term(&self, term: &Expr) -> Option<Pred> {
        let provided =
            |condition: Pred, arm: &Expr| Some(Pred::and(vec![condition, self.of_term(arm)?]));
        match term.kind() {
            _ if term.is_schema_type()
                || !self.specification.may_be_undefined(Child::Expr(term)) =>
            {
                None
            }
            ExprKind::Apply(function, argument)
                if unfolded_call(self.specification, term).is_some() =>
            {
                let domain = match self.function_space(function) {
                    Some((true, source)) => source,
                    _ => function.dom()?,
                };
                let is_everything =
                    *unfold(self.specification, &domain) == Expr::carrier(argument.ty());
                let outside = Pred::relation(Relation::NotMember, argument.clone(), domain);
                let body =
                    unfolded_call(self.specification, term).filter(|_| self.calls < CALL_DEPTH);
                let inside =
                    body.and_then(|body| Hazards { calls: self.calls + 1, ..*self }.of_term(&body));
                any([
                    self.of_term(argument),
                    Some(outside).filter(|it| !is_everything && self.is_possible(it)),
                    inside,
                ])
            }
            ExprKind::Global(id) => self.of_term(self.specification.body(*id)?),
            ExprKind::If(condition, then, otherwise) => any([
                self.of(condition),
                provided(condition.clone(), then),
                provided(negation(condition), otherwise),
            ]),
            ExprKind::Comprehension(scope, body) | ExprKind::Lambda { scope, body, .. } => {
                self.of_candidates(scope, body)
            }
            ExprKind::Mu(scope, body) => {
                let values = Expr::new(
                    ExprKind::Comprehension(scope.clone(), body.clone()),
                    zparse::Type::set(body.ty().clone()),
                    term.span(),
                );
                any([
                    self.of_term(&values),
                    Some(Pred::relation(Relation::NotEqual, values.size(), Expr::number(1))),
                ])
            }
            ExprKind::Apply(function, argument) => match self.function_space(function) {
                Some((true, source)) => {
                    let outside =
                        Pred::relation(Relation::NotMember, argument.clone(), source.clone());
                    let is_possible =
                        *unfold(self.specification, &source) != Expr::carrier(argument.ty());
                    any([
                        self.of_term(argument),
                        Some(outside).filter(|it| is_possible && self.is_possible(it)),
                    ])
                }
                space => {
                    let unmet =
                        term.precondition().into_iter().take(if space.is_some() { 1 } else { 2 });
                    self.operator(term, unmet)
                }
            },
            _ => self.operator(term, term.precondition().into_iter()),
        }
    }

    fn operator(&self, term: &Expr, preconditions: impl Iterator<Item = Pred>) -> Option<Pred> {
        let mut found = Vec::new();
        Child::Expr(term).for_each_child(|child, _| {
            found.push(if let Child::Expr(operand) = child { self.of_term(operand) } else { None });
        });
        let unmet = preconditions.map(|pred| negation(&pred)).filter(|pred| self.is_possible(pred));
        any(found.into_iter().chain(unmet.map(Some)))
    }

    fn is_possible(&self, pred: &Pred) -> bool {
        !self.known.contains(&negation(pred))
    }

    /// Whether `function` is declared total, and its source, if it is declared to be a function.
    fn function_space(&self, function: &Expr) -> Option<(bool, Expr)> {
        use Builtin::*;
        let of_space = |set: &Expr| match unfold(self.specification, set).kind() {
            ExprKind::Builtin(
                TotalFunctions | TotalInjections | TotalSurjections | Bijections,
                sets,
            ) => Some((true, sets[0].clone())),
            ExprKind::Builtin(kind, sets) if (PartialFunctions..=Bags).contains(kind) => {
                Some((false, sets[0].clone()))
            }
            _ => None,
        };
        match function.kind() {
            ExprKind::Global(id) => match &self.specification.global(*id).kind {
                GlobalKind::Constant(set) => of_space(set),
                GlobalKind::Constructor { domain, .. } => Some((true, domain.clone())),
                _ => None,
            },
            _ => self.known.iter().find_map(|pred| match pred.kind() {
                PredKind::Relation(Relation::Member, element, set) if element == function => {
                    of_space(set)
                }
                _ => None,
            }),
        }
    }
}

fn any(parts: impl IntoIterator<Item = Option<Pred>>) -> Option<Pred> {
    let parts = super::disjuncts::distinct(parts.into_iter().flatten());
    (!parts.is_empty()).then(|| Pred::or(parts))
}
