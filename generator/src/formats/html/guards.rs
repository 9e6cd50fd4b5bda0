//! When a behaviour applies: all that it asks of the state before and the inputs.

use zparse::{
    Binder, Expr, ExprKind, GlobalKind, Name, OriginKind, Pred, PredKind, Relation, Scope,
    Specification,
};

use crate::operations::{Opener, Operation, is_guard, is_result};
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
        let is_choice = |pred: &Pred| {
            !is_guard(pred) && !matches!(pred.kind(), PredKind::Or(_) | PredKind::Implies(..))
        };
        let (choices, guards): (Vec<Pred>, Vec<Pred>) = guards.partition(is_choice);
        let guards = guards.iter().flat_map(|pred| self.guard(pred, &holding));
        distinct(guards.chain(self.possible(choices)))
    }

    /// That some results satisfy those of `choices` that bear on the call.
    fn possible(&self, mut choices: Vec<Pred>) -> Option<Pred> {
        choices.retain(|pred| !is_vacuous(pred));
        // An equation for a result that nothing else speaks of can always be met.
        let all = choices.clone();
        let is_lone =
            |name: &Name| all.iter().filter(|it| it.free_variables().contains(name)).count() == 1;
        choices.retain(|pred| {
            !matches!(pred.kind(), PredKind::Relation(Relation::Equal, left, right)
        if matches!(left.kind(), ExprKind::Variable(name)
            if is_result(*name) && is_lone(name) && !right.free_variables().contains(name)))
        });
        let names: Vec<Name> = choices.iter().flat_map(Pred::free_variables).copied().collect();
        let variables = self.operation.schema.variables.iter();
        let results = variables.filter(|it| is_result(it.name) && names.contains(&it.name));
        let binders = results.map(|it| Binder { name: it.name, set: it.set.clone() }).collect();
        let possible = exists(Scope { binders, guard: Pred::truth(true) }, Pred::and(choices));
        (!possible.free_variables().is_empty()).then_some(possible)
    }

    fn guard(&self, pred: &Pred, holding: &[Pred]) -> Vec<Pred> {
        match pred.kind() {
            _ if is_vacuous(pred) => Vec::new(),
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

/// Whether it is what is left of a definition once that is substituted.
fn is_vacuous(pred: &Pred) -> bool {
    matches!(pred.kind(), PredKind::Relation(Relation::Equal, left, right) if left == right)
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
