//! Best-first search on the branch distance. A call that brings the target nearer is repeated while
//! it does, which is how a counter gets to 1,000.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Name, Pred};

use super::machine::{Action, hash, shapes};
use super::route::Route;
use super::search::{GUESSES, Search};

/// The steps of evaluation for going toward one target, and what each new best adds to them.
const EFFORT: u64 = 600_000;
const REWARD: u64 = 4_000;

/// How many calls of each operation are guessed in a state.
const DRAWS: usize = 3;

/// A route with its distance from the target.
pub(super) type Measured = (f64, Arc<Route>);

impl Search<'_> {
    /// A route that ends with a call of the target. The routes that it tries are added to `measured`.
    pub(super) fn descend(&mut self, measured: &mut Vec<Measured>) -> Option<Arc<Route>> {
        // States that look alike to the target take turns with those that do not, or the search would
        // never leave a state that is near but leads nowhere.
        let guards = self.target.state_guards(self.machine.judge.specification);
        let watched: FxHashSet<Name> =
            guards.iter().flat_map(Pred::free_variables).copied().collect();
        let mut alike: FxHashMap<u64, usize> = FxHashMap::default();
        let mut entry = |at: usize, (distance, route): &Measured| {
            let mut state = route.state.clone();
            state.retain(|(name, value)| watched.contains(name) && value.as_set().is_none());
            let count =
                alike.entry(hash((distance.to_bits(), shapes(&state, |_| true)))).or_default();
            *count += 1;
            Reverse((count.ilog2(), distance.to_bits(), route.depth, at))
        };
        let mut queue: BinaryHeap<_> =
            measured.iter().enumerate().map(|(at, it)| entry(at, it)).collect();
        let mut seen = FxHashSet::default();
        let mut floor = self.budget.saturating_sub(EFFORT);
        let mut best = measured.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        let all: Vec<_> =
            self.machine.actions.iter().filter(|it| it.may_write()).cloned().collect();
        while let Some(Reverse((.., at))) = queue.pop() {
            let (mut from, mut actions) = (measured[at].clone(), all.clone());
            while from.1.depth < self.depth && self.budget > floor {
                let next = self.successors(&from.1, &actions, &mut seen);
                for successor in &next {
                    queue.push(entry(measured.len(), successor));
                    measured.push(successor.clone());
                }
                for (_, route) in next.iter().filter(|(distance, _)| *distance == 0.0) {
                    let call =
                        self.within(&route.world, 0, |this, it| this.hit(it, route, GUESSES));
                    if let Some(call) = call {
                        return Some(route.then(call));
                    }
                }
                let nearest = next.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
                let Some(nearer) = nearest.filter(|it| it.0 < from.0) else { break };
                if nearer.0 < best {
                    (best, floor) = (nearer.0, floor.saturating_sub(REWARD));
                }
                (actions, from) = (vec![nearer.1.call.action.clone()], nearer);
            }
            if self.budget <= floor {
                break;
            }
        }
        None
    }

    /// The new states that some calls lead to, among them the last call again.
    fn successors(
        &mut self,
        from: &Arc<Route>,
        actions: &[Arc<Action>],
        seen: &mut FxHashSet<u64>,
    ) -> Vec<Measured> {
        let calls = self.within(&from.world, self.budget as usize, |this, stepper| {
            this.recall_example(stepper, &this.target.transition.variables);
            let mut calls = Vec::new();
            for action in actions {
                if !stepper.is_open(action, &from.state) {
                    continue;
                } else if Arc::ptr_eq(action, &from.call.action) && !action.inputs.is_empty() {
                    calls.extend(
                        stepper.outcomes(action, &from.state, &from.call.inputs(), 1).found,
                    );
                }
                let draws = if action.inputs.is_empty() { 1 } else { DRAWS };
                calls.extend(
                    (0..draws).filter_map(|_| stepper.guessed_call(action, &from.state, 4)),
                );
            }
            calls
        });
        let mut routes: Vec<Arc<Route>> = calls.into_iter().map(|call| from.then(call)).collect();
        routes.retain(|route| seen.insert(hash((&route.world.witness, &route.state))));
        routes.into_iter().map(|route| (self.distance(&route), route)).collect()
    }
}
