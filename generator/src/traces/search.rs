//! Looks for a way into one class: from a state already reached, or along a path solved anew.

use std::sync::Arc;

use indexmap::IndexSet;

use super::drawing::guess;
use super::exploration::distance;
use super::machine::{Machine, Move, environment};
use super::route::Route;
use super::{Bindings, Transition, Unrolling};
use crate::solving::{Decision, Witness};
use crate::tree::stimulus;

/// How often inputs are guessed in one state.
const GUESSES: usize = 12;

/// In how many known states the solver is asked to complete a case.
const SOLVED_STATES: usize = 3;

/// How many paths are taken from each ranking of the known states.
const PATHS: usize = 4;

/// The solver is given up on after this many questions without a verdict.
const PATIENCE: usize = 2;

pub struct Target<'a> {
    pub step: Move,
    /// A member of the class, which need not be reachable.
    pub example: &'a Witness,
    /// Stimuli that other cases have.
    pub excluded: Vec<Bindings>,
    pub seed: u64,
}

/// The route to the state before, and the case that starts there.
type Found = (Arc<Route>, Witness);

/// A known state, with the number of the class's guards that fail in it.
type Miss<'r> = (usize, &'r Arc<Route>);

impl Target<'_> {
    /// A checked trace of at most `depth` operations into the class. `known` is nearest first.
    pub fn search(&self, machine: &Machine, known: &[Arc<Route>], depth: usize) -> Option<Found> {
        let mut misses = Vec::new();
        (self.among(machine, known, &mut misses))
            .or_else(|| self.beyond(machine, misses, depth))
            .filter(|(route, case)| {
                let before = self.step.transition.before(&route.state);
                route.is_valid(machine)
                    && before.iter().all(|it| case.values.contains(it))
                    && machine.judge.holds(case, &self.step.transition.conjuncts)
            })
    }

    /// A case that starts in one of the known states.
    fn among<'r>(
        &self,
        machine: &Machine,
        known: &'r [Arc<Route>],
        misses: &mut Vec<Miss<'r>>,
    ) -> Option<Found> {
        let step = &self.step;
        let is_new = |stimulus: &Bindings| {
            !self.excluded.iter().any(|other| other.iter().all(|it| stimulus.contains(it)))
        };
        let solve = |route: &Route, fixed| machine.solve(step, &route.world, fixed, &self.excluded);
        let (mut for_inputs, mut for_results) = (0..SOLVED_STATES, 0..SOLVED_STATES);
        for (position, route) in known.iter().enumerate() {
            let before = step.transition.before(&route.state);
            let environment = environment(&route.world, &before);
            let on_state = machine.failures(&step.on_state, &environment, usize::MAX);
            let attempts = if on_state == 0 { GUESSES } else { GUESSES / 4 };
            let effort = (self.seed.wrapping_add(position as u64), attempts);
            let found = guess(machine, step, route, effort, is_new);
            let values = match (on_state, found.failures) {
                (0, 0) => (machine.compute(step, &route.world, &found.stimulus))
                    .or_else(|| for_results.next().and_then(|_| solve(route, found.stimulus))),
                // One guard is often an equation that no guess hits.
                (0, 1) if !step.sample.is_empty() => {
                    for_inputs.next().and_then(|_| solve(route, before))
                }
                _ => None,
            };
            if let Some(values) = values {
                return Some((route.clone(), self.case(&route.world, &values)));
            }
            misses.push((on_state + found.failures, route));
        }
        None
    }

    /// Solves for all the inputs along the paths that came nearest, then with further steps.
    fn beyond(&self, machine: &Machine, mut misses: Vec<Miss>, depth: usize) -> Option<Found> {
        let example = stimulus(self.example);
        let best_paths = |misses: &[Miss]| {
            let mut paths = IndexSet::new();
            for (_, route) in misses {
                if paths.insert(route.path()) && paths.len() == PATHS {
                    break;
                }
            }
            paths
        };
        misses.sort_by_key(|(failures, _)| *failures);
        let nearest = best_paths(&misses);
        misses
            .sort_by_cached_key(|(failures, route)| (distance(&route.state, &example), *failures));
        let alike = best_paths(&misses);

        let mut plans: IndexSet<(&[usize], usize)> = IndexSet::new();
        for (further, each) in [(0, PATHS), (1, 2), (2, 1), (3, 1)] {
            let paths = nearest.iter().take(each).chain(alike.iter().take(each));
            let mut paths: Vec<&[usize]> = paths.map(Vec::as_slice).chain([&[][..]]).collect();
            paths.sort_by_key(|path| path.len());
            plans.extend(paths.into_iter().map(|path| (path, further)));
        }
        plans.retain(|(path, further)| {
            path.len() + further <= depth && (*further == 0 || !machine.moves.is_empty())
        });
        let mut undecided = 0;
        for (path, further) in plans {
            match self.along(machine, path, further) {
                Ok(None) => {}
                Ok(found) => return found,
                Err(Undecided) if undecided + 1 == PATIENCE => break,
                Err(Undecided) => undecided += 1,
            }
        }
        None
    }

    /// A trace that takes the moves of `path`, then any `further` ones, then enters the class.
    fn along(
        &self,
        machine: &Machine,
        path: &[usize],
        further: usize,
    ) -> Result<Option<Found>, Undecided> {
        let moves: Vec<&Transition> = machine.moves.iter().map(|(_, it)| &it.transition).collect();
        let mut unrolling = Unrolling::default();
        let start = unrolling.push(&machine.start);
        let planned: Vec<_> =
            path.iter().map(|&step| (step, unrolling.push(moves[step]))).collect();
        let open: Vec<_> = (0..further).map(|_| unrolling.push_any(&moves)).collect();
        let last = unrolling.push(&self.step.transition);

        let mut question = unrolling.question;
        question.globals = machine.globals.clone();
        question.excluded = self.excluded.iter().map(|stimulus| last.copied(stimulus)).collect();
        let witness = match machine.judge.decide(&question) {
            Decision::Sat(witness) => witness,
            Decision::Unsat(_) => return Ok(None),
            Decision::Unknown(_) => return Err(Undecided),
        };
        let chosen = open.into_iter().filter_map(|alternatives| {
            let mut numbered = alternatives.into_iter().enumerate();
            numbered.find(|(_, instance)| machine.judge.holds(&witness, &instance.conjuncts))
        });
        let mut route = Route::start(&witness, start.values(&witness));
        for (step, instance) in planned.into_iter().chain(chosen) {
            route = route.then(step, instance.values(&witness));
        }
        Ok(Some((route, self.case(&witness, &last.values(&witness)))))
    }

    /// The values in the order of declaration, as every other case has them.
    fn case(&self, world: &Witness, values: &Bindings) -> Witness {
        let declared = self.step.transition.variables.iter();
        let values = declared.filter_map(|it| values.iter().find(|(name, _)| *name == it.name));
        Witness { values: values.cloned().collect(), ..world.clone() }
    }
}

struct Undecided;
