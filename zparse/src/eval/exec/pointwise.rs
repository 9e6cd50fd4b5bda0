//! Functions that are defined point by point: `\dom f' = D \land \forall x : D @ f'~x = e`.

use super::plan::Progress;
use crate::{Binder, Builtin, Expr, ExprKind, Pred, PredKind, Quantifier, Relation, Scope, Span};

/// For an unknown function: that the points which the conjuncts give cover its domain, and the
/// equation that then holds.
pub(super) fn definition(progress: &Progress, function: &Expr) -> Option<(Pred, Pred)> {
    let domain = progress.pending.iter().find_map(|pred| domain(progress, function, pred))?;
    let mut finder = Finder { progress, function, domain: &domain, tables: Vec::new() };
    let none = Scope { binders: Vec::new(), guard: Pred::truth(true) };
    progress.pending.iter().for_each(|pred| finder.visit(pred, &none));
    let union = |all, more| Expr::builtin(Builtin::Union, vec![all, more], function.ty().clone());
    let table = finder.tables.into_iter().reduce(union)?;
    let covers = Pred::relation(Relation::Subset, domain, table.dom()?);
    Some((covers, Pred::relation(Relation::Equal, function.clone(), table)))
}

/// The domain of `function`, if `pred` states it. A sequence's follows from its length.
fn domain(progress: &Progress, function: &Expr, pred: &Pred) -> Option<Expr> {
    use Builtin::*;
    let PredKind::Relation(relation, left, right) = pred.kind() else { return None };
    let is_sequence = || {
        progress.pending.iter().any(|pred| {
            matches!(pred.kind(), PredKind::Relation(Relation::Member, own, space) if own == function
                && matches!(space.kind(), ExprKind::Builtin(Sequences | Sequences1 | InjectiveSequences, _)))
        })
    };
    let stated = |(own, other): (&Expr, &Expr)| match (relation, other.kind()) {
        (
            Relation::Member,
            ExprKind::Builtin(
                TotalFunctions | TotalInjections | TotalSurjections | Bijections,
                sets,
            ),
        ) if own == function => Some(sets[0].clone()),
        (Relation::Equal, _) if Some(own) == function.dom().as_ref() => Some(other.clone()),
        (Relation::Equal, _) if *own == function.size() && is_sequence() => Some(Expr::builtin(
            Range,
            vec![Expr::number(1), other.clone()],
            function.dom()?.ty().clone(),
        )),
        _ => None,
    };
    let mut sides = [(left, right), (right, left)].into_iter().filter_map(stated);
    sides.find(|domain| progress.is_ready(domain.free_variables()))
}

struct Finder<'a> {
    progress: &'a Progress,
    function: &'a Expr,
    domain: &'a Expr,
    /// Sets of pairs that the function must have.
    tables: Vec<Expr>,
}

impl Finder<'_> {
    /// `pred` holds throughout `scope`.
    fn visit(&mut self, pred: &Pred, scope: &Scope) {
        let guarded = |more: &Pred| Pred::and(vec![scope.guard.clone(), more.clone()]);
        match pred.kind() {
            PredKind::And(parts) => parts.iter().for_each(|part| self.visit(part, scope)),
            PredKind::Implies(premise, conclusion) => {
                self.visit(conclusion, &Scope { guard: guarded(premise), ..scope.clone() });
            }
            PredKind::Quantified(Quantifier::Forall, inner, body)
                if scope.binders.is_empty()
                    && !scope
                        .guard
                        .free_variables()
                        .iter()
                        .chain(self.function.free_variables())
                        .any(|it| inner.binds(*it)) =>
            {
                let known =
                    |binder: &Binder| match Some(&binder.set) == self.function.dom().as_ref() {
                        true => Binder { name: binder.name, set: self.domain.clone() },
                        false => binder.clone(),
                    };
                let binders = inner.binders.iter().map(known).collect();
                self.visit(body, &Scope { binders, guard: guarded(&inner.guard) });
            }
            PredKind::Relation(Relation::Equal, left, right) => {
                for (own, image) in [(left, right), (right, left)] {
                    if let ExprKind::Apply(function, key) = own.kind()
                        && function == self.function
                    {
                        self.add(scope, Expr::tuple(vec![key.clone(), image.clone()]));
                    }
                }
            }
            _ => {}
        }
    }

    fn add(&mut self, scope: &Scope, pair: Expr) {
        let of = |kind| Expr::new(kind, self.function.ty().clone(), Span::NONE);
        let table = of(match scope.binders.is_empty() {
            true => ExprKind::If(
                scope.guard.clone(),
                of(ExprKind::Set(vec![pair])),
                of(ExprKind::Set(Vec::new())),
            ),
            false => ExprKind::Comprehension(scope.clone(), pair),
        });
        self.tables.extend(self.progress.is_ready(table.free_variables()).then_some(table));
    }
}
