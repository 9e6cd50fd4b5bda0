//! Looks for a call of one target: in the states that are known, and then by going toward it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use zparse::{Name, Value};

use super::Bindings;
use super::machine::{Action, Call, Machine, Stepper, Style, World, hash};
use super::route::Route;
use crate::solving::Witness;

/// How often inputs are guessed in a state whose guards hold.
const GUESSES: usize = 10;

/// How many known states are measured as places to set out from.
const MEASURED: usize = 200;

/// The steps of evaluation for going toward one target, and what a step nearer adds to them.
const EFFORT: u64 = 300_000;
const REWARD: u64 = 3_000;

/// How many calls of one operation in a row are tried for being needless.
const LONGEST_RUN: usize = 8;

/// Given sets get this many elements once the known states do not suffice.
const ELEMENTS: usize = 12;

/// A class, an alternative or a kind of state.
pub struct Search<'m> {
    pub machine: &'m Machine<'m>,
    pub target: Arc<Action>,
    /// A call of the target, which need not be reachable.
    pub example: Option<&'m Witness>,
    /// Stimuli that must not be taken, and the hashes of those that had better not.
    pub excluded: Vec<Bindings>,
    pub used: Option<&'m FxHashSet<u64>>,
    /// The most calls before the target's.
    pub depth: usize,
    pub seed: u64,
    /// The steps of evaluation that may still be taken.
    pub budget: u64,
}

impl<'m> Search<'m> {
    pub fn new(machine: &'m Machine<'m>, target: Arc<Action>, name: &str, budget: u64) -> Self {
        let (seed, depth) = (machine.judge.seed_for(name), usize::MAX);
        Search {
            machine,
            target,
            example: None,
            excluded: Vec::new(),
            used: None,
            depth,
            seed,
            budget,
        }
    }

    /// Runs `work` in `world`, and pays for it.
    pub(super) fn within<T>(
        &mut self,
        world: &World,
        salt: usize,
        work: impl FnOnce(&Self, &mut Stepper) -> T,
    ) -> T {
        let style = Style { elements: ELEMENTS, ..Style::PLAIN };
        let mut stepper =
            Stepper::new(self.machine.judge, world, hash((self.seed, salt as u64)), style);
        let result = work(self, &mut stepper);
        self.budget = self.budget.saturating_sub(stepper.work);
        result
    }

    /// The state before and the inputs of a call of the target.
    pub fn stimulus(&self, call: &Call, state: &[(Name, Value)]) -> Bindings {
        [self.target.transition.before(state), call.inputs()].concat()
    }

    pub(super) fn is_allowed(&self, call: &Call, state: &[(Name, Value)]) -> bool {
        self.excluded.is_empty() || {
            let stimulus = self.stimulus(call, state);
            !self.excluded.iter().any(|other| other.iter().all(|it| stimulus.contains(it)))
        }
    }

    /// A call of the target from the end of `route`, on guessed inputs.
    fn hit(&self, stepper: &mut Stepper, route: &Route, guesses: usize) -> Option<Call> {
        for input in &self.target.inputs {
            // The example's elements are not this world's.
            let is_plain = !input.ty.any(&mut |ty| matches!(ty, zparse::Type::Given(_)));
            let value = self.example.and_then(|it| it.value(input.name)).filter(|_| is_plain);
            stepper.remember(value.map(|value| (input.ty.clone(), value.clone())));
        }
        let call = stepper.guessed_call(&self.target, &route.state, guesses);
        stepper.forget();
        call.filter(|call| self.is_allowed(call, &route.state))
    }

    /// The call in the first of `known` that allows it. The result ends with that call.
    pub fn among(&mut self, known: &[Arc<Route>]) -> Option<Arc<Route>> {
        /// After so many repeats of another class's stimulus, one of them will do.
        const REPEATS: usize = 8;
        let (mut open, mut repeats, mut first) = (0usize, 0, None);
        for (position, route) in known.iter().enumerate() {
            if route.depth > self.depth || self.budget == 0 || repeats == REPEATS {
                break;
            }
            let call = self.within(&route.world, position, |this, stepper| {
                if !stepper.is_open(&this.target, &route.state) {
                    return None;
                }
                open += 1;
                let guesses = if open < MEASURED { GUESSES } else { GUESSES / 4 };
                this.hit(stepper, route, guesses).or_else(|| {
                    let is_due = [1, 6, 36, 216].contains(&open);
                    let is_asked = is_due && first.is_none() && !this.target.inputs.is_empty();
                    let solved = is_asked.then(|| stepper.solve(&this.target, &route.state, &[]));
                    solved?.ok()?.filter(|call| this.is_allowed(call, &route.state))
                })
            });
            let Some(call) = call else { continue };
            let key = hash((&route.world.witness.constants, self.stimulus(&call, &route.state)));
            if self.used.is_none_or(|used| !used.contains(&key)) {
                return Some(route.then(call));
            }
            repeats += 1;
            first.get_or_insert_with(|| route.then(call));
        }
        first
    }

    /// Goes on from the states that come nearest, and then has the solver choose the inputs.
    pub fn beyond(&mut self, known: &[Arc<Route>]) -> Option<Arc<Route>> {
        let stride = known.len().div_ceil(MEASURED).max(1);
        let mut routes: Vec<Arc<Route>> = known.iter().rev().step_by(stride).cloned().collect();
        routes.extend(self.own_starts());
        routes.retain(|route| route.depth <= self.depth);
        let mut measured: Vec<(f64, Arc<Route>)> =
            routes.into_iter().map(|route| (self.distance(&route), route)).collect();
        let found = self.descend(&mut measured).or_else(|| {
            measured.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.depth.cmp(&b.1.depth)));
            // The nearest of each sequence of operations.
            let mut nearest: IndexMap<Vec<&str>, &Arc<Route>> = IndexMap::new();
            for (_, route) in measured.iter().take(MEASURED) {
                let names = route.history().into_iter().map(|it| it.call.action.name.as_str());
                nearest.entry(names.collect()).or_insert(route);
            }
            self.solved(&nearest.into_values().collect::<Vec<_>>())
        })?;
        Some(self.shortened(found))
    }

    /// Initial states with more elements, and with the constants of the example.
    fn own_starts(&mut self) -> Vec<Arc<Route>> {
        let Some(worlds) = self.machine.worlds() else { return Vec::new() };
        let mut like_example = worlds.base();
        for (id, value) in self.example.iter().flat_map(|example| &example.constants) {
            if worlds.choices(&like_example).iter().any(|own| own.0 == *id && own.1 != *value) {
                like_example =
                    worlds.changed(&like_example, *id, value.clone()).unwrap_or(like_example);
            }
        }
        let mut all = vec![worlds.base(), like_example];
        all.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let start = |world: Arc<World>| {
            let world = worlds.widened(world, ELEMENTS);
            let call = self
                .within(&world, 0, |this, it| it.guessed_call(this.machine.start(), &[], GUESSES));
            Some(Route::start(&world, call?))
        };
        all.into_iter().filter_map(start).collect()
    }

    fn distance(&mut self, route: &Route) -> f64 {
        // One seed for all, so that chance does not make one state look nearer.
        self.within(&route.world, 0, |this, it| {
            it.distance(&this.target, &route.state, GUESSES / 2)
        })
    }

    /// Best-first search. A call that brings the target nearer is repeated while it does.
    fn descend(&mut self, measured: &mut Vec<(f64, Arc<Route>)>) -> Option<Arc<Route>> {
        let entry = |at: usize, (distance, route): &(f64, Arc<Route>)| {
            Reverse((distance.to_bits(), route.depth, at))
        };
        let mut queue: BinaryHeap<_> =
            measured.iter().enumerate().map(|(at, it)| entry(at, it)).collect();
        let key = |route: &Route| hash((&route.world.witness.constants, &route.state));
        let mut seen: FxHashSet<u64> = FxHashSet::default();
        let mut floor = self.budget.saturating_sub(EFFORT);
        let mut best = measured.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
        let actions: Vec<_> = self.machine.actions.iter().filter(|it| it.may_write()).collect();
        while let Some(Reverse((_, _, at))) = queue.pop().filter(|_| self.budget > floor) {
            let (from_distance, from) = measured[at].clone();
            for action in actions.iter().flat_map(|it| std::iter::repeat_n(*it, 3)) {
                let (mut distance, mut route, mut inputs) = (from_distance, from.clone(), None);
                while route.depth < self.depth && self.budget > floor {
                    let salt = self.budget as usize;
                    let call = self.within(&route.world, salt, |_, stepper| {
                        let again = inputs
                            .as_ref()
                            .and_then(|it: &Bindings| stepper.call(action, &route.state, it));
                        let again = again.filter(|call| call.after(&route.state) != route.state);
                        again.or_else(|| {
                            stepper
                                .is_open(action, &route.state)
                                .then(|| stepper.guessed_call(action, &route.state, 4))?
                        })
                    });
                    let Some(next) = call.map(|call| route.then(call)) else { break };
                    if !seen.insert(key(&next)) {
                        break;
                    }
                    let nearer = self.distance(&next);
                    if nearer == 0.0
                        && let Some(call) =
                            self.within(&next.world, 0, |this, it| this.hit(it, &next, GUESSES))
                    {
                        return Some(next.then(call));
                    }
                    measured.push((nearer, next.clone()));
                    queue.push(entry(measured.len() - 1, &measured[measured.len() - 1]));
                    if nearer < best {
                        (best, floor) = (nearer, floor.saturating_sub(REWARD));
                    }
                    if nearer >= distance {
                        break;
                    }
                    (distance, inputs, route) = (nearer, Some(next.call.inputs()), next);
                }
            }
        }
        None
    }

    /// Drops the calls that the last one does not need.
    fn shortened(&mut self, mut route: Arc<Route>) -> Arc<Route> {
        // Within a long run of one operation, which is a count, each call matters.
        let history = route.history();
        let runs =
            history[1..route.depth].chunk_by(|a, b| a.call.action.name == b.call.action.name);
        let tried = runs.flat_map(|run| run.iter().take(LONGEST_RUN)).map(|step| step.depth);
        for dropped in tried.take(MEASURED).collect::<Vec<_>>().into_iter().rev() {
            let shorter = self.within(&route.world, 0, |this, stepper| {
                let history = route.history();
                let mut shorter = history[dropped - 1].clone();
                for later in &history[dropped + 1..] {
                    let call =
                        stepper.call(&later.call.action, &shorter.state, &later.call.inputs())?;
                    shorter = shorter.then(call);
                }
                this.is_allowed(&shorter.call, shorter.before()).then_some(shorter)
            });
            route = shorter.unwrap_or(route);
        }
        route
    }
}
