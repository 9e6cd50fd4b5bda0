//! When a behaviour applies: all that it asks of the state before and the inputs.

use zparse::{
    Expr, ExprKind, GlobalKind, OriginKind, Pred, PredKind, Quantifier, Relation, Scope,
    Specification,
};

use crate::operations::{Opener, Operation, is_guard};
use crate::tactics::disjuncts::{conjuncts, distinct, guard_of, negation};
use crate::tactics::exists;

pub struct Guards<'a> {
    pub specification: &'a Specification,
    pub operation: &'a Operation<'a>,
}

impl Guards<'_> {
    /// The guard of the calls of which `behaviour` is true, without declarations and invariants.
    pub fn of(&self, behaviour: &[Pred]) -> Vec<Pred> {
        self.within(behaviour, &self.operation.conjuncts())
    }

    fn within(&self, preds: &[Pred], holding: &[Pred]) -> Vec<Pred> {
        let all: Vec<Pred> = preds.iter().flat_map(conjuncts).collect();
        let holding = [holding, &all].concat();
        let opener = Opener::new(self.specification, &holding);
        let own = all.iter().filter(|pred| self.operation.is_own(pred));
        let mut parts: Vec<Pred> = own.flat_map(|pred| opener.opened(pred)).collect();
        parts.retain(|pred| self.operation.part(pred) != OriginKind::Declaration);
        // A condition on a result that an equation gives is a condition on the call.
        let definitions = self.operation.definitions(&parts);
        let guards = parts.iter().map(|pred| pred.substitute(&definitions));
        distinct(guards.flat_map(|pred| self.guard(&pred, &holding)))
    }

    fn guard(&self, pred: &Pred, holding: &[Pred]) -> Vec<Pred> {
        match pred.kind() {
            PredKind::Relation(Relation::Equal, left, right) if left == right => Vec::new(),
            PredKind::Relation(Relation::Equal, left, right) if is_guard(pred) => {
                let condition = self.selecting(left, right).or_else(|| self.selecting(right, left));
                condition.unwrap_or_else(|| pred.clone()).conjuncts()
            }
            // To deny a schema is also to deny its declarations and invariants, which hold.
            PredKind::Not(denied) if is_guard(pred) => {
                let mut parts = denied.conjuncts();
                parts.retain(|part| self.operation.is_own(part) || !holding.contains(part));
                vec![negation(&Pred::and(parts))]
            }
            _ if is_guard(pred) => vec![pred.clone()],
            PredKind::Or(ways) => {
                let ways = ways.iter().map(|way| self.within(std::slice::from_ref(way), holding));
                either(ways.map(Pred::and).collect()).conjuncts()
            }
            PredKind::Quantified(Quantifier::Exists, scope, body) => {
                let mut inside = [scope.guard.conjuncts(), body.conjuncts()].concat();
                inside.retain(|part| {
                    part.free_variables()
                        .iter()
                        .all(|name| scope.binds(*name) || !crate::operations::is_result(*name))
                });
                let scope = Scope { guard: Pred::truth(true), ..scope.clone() };
                let has_condition = inside.iter().any(|part| self.operation.is_own(part));
                has_condition.then(|| exists(scope, Pred::and(inside))).into_iter().collect()
            }
            _ => guard_of(pred).conjuncts(),
        }
    }

    /// When a conditional of constants, such as reports, has the value `wanted`.
    fn selecting(&self, wanted: &Expr, term: &Expr) -> Option<Pred> {
        let is_constant = |expr: &Expr| {
            matches!(expr.kind(), ExprKind::Global(id)
                if matches!(self.specification.global(*id).kind, GlobalKind::FreeConstant(_)))
        };
        match term.kind() {
            _ if !is_constant(wanted) => None,
            _ if is_constant(term) => Some(Pred::truth(term == wanted)),
            ExprKind::If(condition, then, otherwise) => {
                let mut ways = Vec::new();
                for (condition, arm) in
                    [(condition.clone(), then), (negation(condition), otherwise)]
                {
                    let inner = self.selecting(wanted, arm)?;
                    if inner != Pred::truth(false) {
                        ways.push(Pred::and([conjuncts(&condition), inner.conjuncts()].concat()));
                    }
                }
                Some(Pred::or(ways))
            }
            _ => None,
        }
    }
}

/// The disjunction, with what all its operands share in front.
fn either(ways: Vec<Pred>) -> Pred {
    let ways: Vec<Vec<Pred>> = ways.iter().map(Pred::conjuncts).collect();
    let mut shared = ways.first().cloned().unwrap_or_default();
    shared.retain(|pred| ways.iter().all(|way| way.contains(pred)));
    let rest = |way: &Vec<Pred>| {
        Pred::and(way.iter().filter(|it| !shared.contains(it)).cloned().collect())
    };
    let rests = distinct(ways.iter().map(rest));
    shared.extend((!rests.iter().any(Pred::is_true)).then(|| Pred::or(rests)));
    Pred::and(shared)
}
