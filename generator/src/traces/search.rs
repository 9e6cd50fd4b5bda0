//! Looks for a call of one target: in the states that are known, and then by going toward it.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use zparse::{Name, Type, Value, Variable};

use super::Bindings;
use super::machine::{Action, Call, Machine, Stepper, Style, World, hash};
use super::route::Route;
use crate::solving::{Question, Stake, Witness};

/// How often inputs are guessed in a state whose guards hold.
pub(super) const GUESSES: usize = 10;

/// How many known states are measured as places to set out from.
const MEASURED: usize = 200;

/// How many calls of one operation in a row are tried for being needless.
const LONGEST_RUN: usize = 8;

/// And how many in all.
const MOST_DROPPED: usize = 60;

/// Once the known states do not suffice, given sets get this many elements, or as many as the
/// example has.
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
    /// How hard the solver tries to choose the inputs of several calls.
    pub stake: Stake,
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
            stake: Stake::Class,
        }
    }

    fn elements(&self) -> usize {
        let carriers = self.example.iter().flat_map(|example| &example.given);
        carriers.map(|(_, elements)| elements.len()).fold(ELEMENTS, usize::max)
    }

    /// Runs `work` in `world`, and pays for it.
    pub(super) fn within<T>(
        &mut self,
        world: &World,
        salt: usize,
        work: impl FnOnce(&Self, &mut Stepper) -> T,
    ) -> T {
        let style = Style { elements: self.elements(), ..Style::PLAIN };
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

    /// Has inputs drawn from the example's values of `variables`. Its elements are not this world's.
    pub(super) fn recall_example(&self, stepper: &mut Stepper, variables: &[Variable]) {
        for variable in variables {
            let Some(value) = self.example.and_then(|example| example.value(variable.name)) else {
                continue;
            };
            match variable.ty.any(&mut |ty| matches!(ty, Type::Given(_))) {
                false => stepper.remember([(variable.ty.clone(), value.clone())]),
                true => {
                    let numbers: Vec<_> = (0..2)
                        .filter_map(|_| stepper.part(value, &variable.ty, &Type::Integer))
                        .collect();
                    stepper.remember(numbers.into_iter().map(|number| (Type::Integer, number)));
                }
            }
        }
    }

    /// A call of the target from the end of `route`, on guessed inputs.
    pub(super) fn hit(&self, stepper: &mut Stepper, route: &Route, guesses: usize) -> Option<Call> {
        self.recall_example(stepper, &self.target.inputs);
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
        if self.budget == 0 {
            return None;
        }
        let stride = known.len().div_ceil(MEASURED).max(1);
        let mut routes: Vec<Arc<Route>> = known.iter().rev().step_by(stride).cloned().collect();
        routes.retain(|route| route.depth <= self.depth);
        // Most of the budget is for going on from there. The order spreads those that are measured.
        routes.sort_by_cached_key(|route| (route.depth > 0, hash((self.seed, &route.state))));
        let (mut measured, floor) = (Vec::new(), self.budget / 4 * 3);
        for route in routes {
            if self.budget <= floor {
                break;
            }
            measured.push((self.distance(&route), route));
        }
        let nearest_first = |a: &(f64, Arc<Route>), b: &(f64, Arc<Route>)| {
            a.0.total_cmp(&b.0).then(a.1.depth.cmp(&b.1.depth))
        };
        measured.sort_by(nearest_first);
        let nearest: Vec<Arc<Route>> = measured.iter().take(3).map(|it| it.1.clone()).collect();
        for start in self.own_starts() {
            for route in &nearest {
                let again = self.replayed(&start, route);
                measured.push((self.distance(&again), again));
            }
            measured.push((self.distance(&start), start));
        }
        let found = self.descend(&mut measured).or_else(|| {
            measured.sort_by(nearest_first);
            // The nearest of each sequence of operations.
            let mut nearest: IndexMap<Vec<&str>, &Arc<Route>> = IndexMap::new();
            for (_, route) in measured.iter().take(MEASURED) {
                let names = route.history().into_iter().map(|it| it.call.action.name.as_str());
                nearest.entry(names.collect()).or_insert(route);
            }
            self.solved(&nearest.into_values().collect::<Vec<_>>())
        })?;
        let shorter = self.shortened(found);
        Some(self.condensed(shorter))
    }

    /// The calls of `route` from another start, as far as they apply.
    fn replayed(&mut self, start: &Arc<Route>, route: &Arc<Route>) -> Arc<Route> {
        self.within(&start.world, 0, |_, stepper| {
            let again = route.history().into_iter().skip(1).fold(start.clone(), |again, step| {
                let calls =
                    stepper.outcomes(&step.call.action, &again.state, &step.call.inputs(), 1);
                calls.found.into_iter().next().map_or(again.clone(), |call| again.then(call))
            });
            if again.has_its_elements() { again } else { start.clone() }
        })
    }

    /// Initial states with more elements, and with the constants of the example.
    fn own_starts(&mut self) -> Vec<Arc<Route>> {
        let Some(worlds) = self.machine.worlds() else { return Vec::new() };
        let mut like_example = worlds.base();
        let is_asked = self.example.is_none() && !worlds.choices(&like_example).is_empty();
        let question = Question { stake: Stake::Incidental, ..self.target.transition.question() };
        let found = is_asked.then(|| self.machine.judge.example(&question)).flatten();
        for (id, value) in
            self.example.or(found.as_ref()).iter().flat_map(|example| &example.constants)
        {
            if worlds.choices(&like_example).iter().any(|own| own.0 == *id && own.1 != *value) {
                like_example =
                    worlds.changed(&like_example, *id, value.clone()).unwrap_or(like_example);
            }
        }
        // The known worlds have small constants, and a threshold may need large ones.
        let large = worlds.drawn(self.seed, Style { numbers: 1000, ..Style::PLAIN });
        let mut all = vec![worlds.base(), like_example, large];
        all.dedup_by(|a, b| a.witness == b.witness);
        let start = |world: Arc<World>| {
            let world = worlds.widened(world, self.elements());
            let call = self
                .within(&world, 0, |this, it| it.guessed_call(this.machine.start(), &[], GUESSES));
            Some(Route::start(&world, call?))
        };
        all.into_iter().filter_map(start).collect()
    }

    pub(super) fn distance(&mut self, route: &Route) -> f64 {
        // One seed for all, so that chance does not make one state look nearer.
        self.within(&route.world, 0, |this, it| {
            it.distance(&this.target, &route.state, GUESSES / 2)
        })
    }

    /// Drops the calls that the last one does not need.
    pub fn shortened(&mut self, mut route: Arc<Route>) -> Arc<Route> {
        for length in [1, 2, 1] {
            // Within a long run of one operation, which is a count, each call that changes the state matters.
            let history = route.history();
            let runs =
                history[1..route.depth].chunk_by(|a, b| a.call.action.name == b.call.action.name);
            let is_tried = |(at, step): &(usize, &&Arc<Route>)| {
                *at < LONGEST_RUN || step.before() == step.state
            };
            let tried =
                runs.flat_map(|run| run.iter().enumerate().filter(is_tried)).map(|it| it.1.depth);
            for first in tried.take(MOST_DROPPED).collect::<Vec<_>>().into_iter().rev() {
                if first + length <= route.depth {
                    route = self
                        .within(&route.world, 0, |this, it| {
                            this.without(it, &route, first..first + length)
                        })
                        .unwrap_or(route);
                }
            }
        }
        route
    }

    /// The route without some calls, and without the later ones that then do not apply.
    fn without(
        &self,
        stepper: &mut Stepper,
        route: &Arc<Route>,
        dropped: Range<usize>,
    ) -> Option<Arc<Route>> {
        let history = route.history();
        let mut shorter = history[dropped.start - 1].clone();
        for later in &history[dropped.end..] {
            let mut calls =
                stepper.outcomes(&later.call.action, &shorter.state, &later.call.inputs(), 1);
            match calls.found.pop() {
                Some(call) => shorter = shorter.then(call),
                None if later.depth == route.depth => return None,
                None => {}
            }
        }
        self.is_allowed(&shorter.call, shorter.before()).then_some(shorter)
    }
}
