//! Finds a guard that holds where no state after satisfies the invariant.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{Binder, Diagnostic, Expr, Name, Pred, PredKind, Relation, Scope, Type};

use super::{Inspector, brief};
use crate::operations::{is_guard, is_only_typing, is_result};
use crate::solving::{Question, Witness};
use crate::tactics::disjuncts::negation;
use crate::tactics::exists;
use crate::tree::{ClassId, Tree, stimulus};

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
        let (guards, effects): (Vec<Pred>, Vec<Pred>) = conjuncts.into_iter().partition(is_guard);

        // Each invariant of the state after, with what it takes of the stimulus to break it.
        let substituted: Vec<Pred> =
            effects.iter().map(|pred| pred.substitute(&definitions)).collect();
        let assumed: FxHashSet<&Pred> = guards.iter().collect();
        let breaches: Vec<(&Pred, Vec<Pred>)> = (effects.iter().zip(&substituted))
            .filter(|(invariant, demand)| {
                operation.is_background(invariant)
                    && !is_trivial(demand)
                    && !assumed.contains(demand)
            })
            .filter_map(|(invariant, demand)| {
                if is_guard(demand) {
                    return Some((invariant, vec![negation(demand)]));
                }
                Some((invariant, broken_by_all_numbers(tree, demand, &substituted)?))
            })
            .collect();
        // What the operation itself asks of its results is part of its guard.
        let own =
            effects.iter().zip(&substituted).filter(|(pred, _)| !operation.is_background(pred));
        let (said, demands): (Vec<Pred>, Vec<Pred>) =
            own.map(|(pred, demand)| (pred.clone(), demand.clone())).unzip();
        let guards =
            [guards, demands.into_iter().filter(|it| is_guard(it) && !is_trivial(it)).collect()]
                .concat();
        let is_allowed = |example: &Witness| {
            let mut question = Question::new(operation.schema.signature(), said.clone());
            (question.fixed, question.constants_of) = (stimulus(example), Some(example.clone()));
            question.near = tree[disjunct].witness().cloned();
            self.judge.counterexample(&question).is_some()
        };
        // One at a time they are easier to solve than together, and the culprit is known.
        let (invariant, example) = breaches.iter().find_map(|(invariant, breach)| {
            let example = self
                .stuck_stimulus(tree, disjunct, &guards, breach, |_| true)
                .filter(is_allowed)?;
            Some((invariant, example))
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
            "the guard of `{}` holds where no {} satisfies `{}`",
            operation.name(),
            if invariant.free_variables().iter().any(|name| name.is_primed()) {
                "state after"
            } else {
                "output"
            },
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

/// Says that some values of the results in `demand` satisfy the operation's own `effects`, but
/// none that satisfy `demand`. Only for numbers that are bounded and not fixed, as in `x' > x`.
fn broken_by_all_numbers(tree: &Tree, demand: &Pred, effects: &[Pred]) -> Option<Vec<Pred>> {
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
    let binders =
        open.iter().map(|name| Binder { name: *name, set: Expr::carrier(&Type::Integer) });
    let scope = Scope { binders: binders.collect(), guard: Pred::truth(true) };
    let possible = exists(scope.clone(), Pred::and(body.clone()));
    body.push(demand.clone());
    Some(vec![possible, negation(&exists(scope, Pred::and(body)))])
}

/// Whether it only gives a type, or is what is left of an invariant that served as a definition.
fn is_trivial(pred: &Pred) -> bool {
    is_only_typing(pred)
        || matches!(pred.kind(), PredKind::Relation(Relation::Equal, left, right) if left == right)
}
