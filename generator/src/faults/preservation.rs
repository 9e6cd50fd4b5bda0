//! Finds a guard that holds where no state after satisfies the invariant.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{Binder, Diagnostic, Expr, Name, Pred, PredKind, Quantifier, Scope, Span, Type};

use super::{Inspector, brief};
use crate::operations::{is_guard, is_result};
use crate::tactics::disjuncts::negation;
use crate::tree::{ClassId, Tree};

impl Inspector<'_> {
    pub(super) fn broken_invariants(self, tree: &Tree) -> Vec<Diagnostic> {
        let disjuncts = tree.disjuncts().into_par_iter().filter(|id| tree[*id].is_sat());
        let faults: Vec<_> = disjuncts.filter_map(|id| self.broken_invariant(tree, id)).collect();
        let mut seen = FxHashSet::default();
        faults.into_iter().filter(|fault| seen.insert(fault.message.clone())).collect()
    }

    fn broken_invariant(self, tree: &Tree, disjunct: ClassId) -> Option<Diagnostic> {
        let (operation, conjuncts) = (&tree.operation, tree.conjuncts(disjunct));
        let definitions = operation.definitions(&conjuncts);
        let (mut suspect, effects): (Vec<Pred>, Vec<Pred>) =
            conjuncts.into_iter().partition(is_guard);

        // Each invariant of the state after, with what it demands of the stimulus.
        let demands: Vec<(&Pred, Pred)> = (effects.iter())
            .filter(|pred| operation.is_background(pred))
            .filter_map(|invariant| {
                let demand = invariant.substitute(&definitions);
                if is_guard(&demand) {
                    return Some((invariant, demand));
                }
                let effects: Vec<Pred> =
                    effects.iter().map(|pred| pred.substitute(&definitions)).collect();
                Some((invariant, satisfiable_by_numbers(tree, &demand, &effects)?))
            })
            .filter(|(_, demand)| !suspect.contains(demand) && !is_reflexive(demand))
            .collect();
        // One at a time they are easier to solve than together, and the culprit is known.
        let (invariant, example) = demands.iter().find_map(|(invariant, demand)| {
            suspect.push(negation(demand));
            let example = self.stuck_stimulus(tree, suspect.clone(), |_| true);
            suspect.pop();
            Some((invariant, example?))
        })?;

        let changes = |pred: &&Pred| {
            operation.is_own(pred)
                && pred
                    .free_variables()
                    .iter()
                    .any(|name| invariant.free_variables().contains(name))
        };
        let span = effects.iter().find(changes).map_or(operation.schema.name_span, Pred::span);
        let message = format!(
            "the guard of `{}` holds where no state after satisfies `{}`",
            operation.name(),
            brief(invariant)
        );
        let used = tree[disjunct]
            .predicate
            .iter()
            .chain(effects.iter().filter(changes))
            .chain([*invariant]);
        let relevant =
            used.flat_map(Pred::free_variables).map(|name| name.unprimed().unwrap_or(*name));
        let relevant: Vec<Name> = relevant.collect();
        Some(self.warning(span, message).with_note(self.example(
            operation.schema,
            &example,
            &relevant,
        )))
    }
}

/// Says that some values of the results in `demand` satisfy it and the operation's own `effects`
/// on them. Only for numbers that the operation bounds without fixing them, as in `x' > x`.
fn satisfiable_by_numbers(tree: &Tree, demand: &Pred, effects: &[Pred]) -> Option<Pred> {
    let open: Vec<Name> =
        demand.free_variables().iter().copied().filter(|name| is_result(*name)).collect();
    let is_number =
        |name: &Name| tree.operation.schema.variable(*name).is_some_and(|v| v.ty == Type::Integer);
    let is_about_them = |pred: &&Pred| {
        let mut results = pred.free_variables().iter().filter(|name| is_result(**name));
        tree.operation.is_own(pred) && !is_guard(pred) && results.all(|name| open.contains(name))
    };
    let mut body: Vec<Pred> = effects.iter().filter(is_about_them).cloned().collect();
    if body.is_empty() || !open.iter().all(is_number) {
        return None;
    }
    body.push(demand.clone());
    let binders =
        open.iter().map(|name| Binder { name: *name, set: Expr::carrier(&Type::Integer) });
    let scope = Scope { binders: binders.collect(), guard: Pred::truth(true) };
    Some(Pred::new(PredKind::Quantified(Quantifier::Exists, scope, Pred::and(body)), Span::NONE))
}

/// What is left of an invariant that was used as a definition.
fn is_reflexive(pred: &Pred) -> bool {
    matches!(pred.kind(), PredKind::Relation(zparse::Relation::Equal, left, right) if left == right)
}
