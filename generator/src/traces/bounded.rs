//! Bounded model checking: the solver chooses the inputs, and the constants, of several calls.

use std::sync::Arc;

use super::Transition;
use super::machine::{Action, Call, World};
use super::route::Route;
use super::search::Search;
use super::unrolling::{Instance, Unrolling};
use crate::solving::{Decision, Witness};

/// Of a longer route, only this many calls at the end are solved anew.
const SOLVED_CALLS: usize = 5;

/// The solver is given up on after this many questions without a verdict.
const PATIENCE: usize = 2;

struct Undecided;

impl Search<'_> {
    /// A trace that makes the calls of one of `nearest` with other inputs, and perhaps a few more.
    pub(super) fn solved(&mut self, nearest: &[&Arc<Route>]) -> Option<Arc<Route>> {
        let mut plans = Vec::new();
        for (further, routes) in [(0, 4), (1, 2), (2, 1), (3, 0)] {
            plans.extend(nearest.iter().take(routes).map(|route| (Some(*route), further)));
            plans.push((None, further));
        }
        let mut undecided = 0;
        for (route, further) in plans {
            if undecided == PATIENCE || self.budget == 0 {
                break;
            } else if route.map_or(0, |it| it.depth) + further <= self.depth {
                let history = route.map(Route::history).unwrap_or_default();
                let kept = history.len().checked_sub(SOLVED_CALLS + 2).map(|at| history[at + 1]);
                let later = history.iter().skip(kept.map_or(0, |it| it.depth) + 1);
                match self.along(
                    kept,
                    &later.map(|it| &it.call.action).collect::<Vec<_>>(),
                    further,
                ) {
                    Ok(None) => {}
                    Ok(found) => return found,
                    Err(Undecided) => undecided += 1,
                }
            }
        }
        None
    }

    /// `route`, or a shorter trace to the target. None has fewer than `least` calls before it.
    pub fn shortest(&mut self, route: Arc<Route>, least: usize) -> Arc<Route> {
        for calls in least..(route.depth - 1).min(SOLVED_CALLS + 1) {
            match self.along(None, &[], calls) {
                Ok(None) => {}
                Ok(Some(shorter)) => return shorter,
                Err(Undecided) => break,
            }
        }
        route
    }

    /// `route`, or one in which a call with larger inputs does the work of a run of calls.
    pub(super) fn condensed(&mut self, route: Arc<Route>) -> Arc<Route> {
        let history = route.history();
        let actions: Vec<_> = history[1..route.depth].iter().map(|it| &it.call.action).collect();
        for longest in [1, 2, 4] {
            let cut =
                |run: &[&Arc<Action>]| if run[0].inputs.is_empty() { run.len() } else { longest };
            let runs = actions.chunk_by(|a, b| a.name == b.name);
            let fewer: Vec<_> = runs.flat_map(|run| run.iter().take(cut(run))).copied().collect();
            if fewer.len() + SOLVED_CALLS > actions.len() || fewer.len() > 3 * SOLVED_CALLS {
                break;
            }
            match self.along(None, &fewer, 0) {
                Ok(None) => {}
                Ok(Some(shorter)) => return shorter,
                Err(Undecided) => break,
            }
        }
        route
    }

    /// A trace that goes on from `kept` or else from any initial state, by the `planned` operations,
    /// then by any `further` ones, and then by the target.
    fn along(
        &mut self,
        kept: Option<&Arc<Route>>,
        planned: &[&Arc<Action>],
        further: usize,
    ) -> Result<Option<Arc<Route>>, Undecided> {
        let machine = self.machine;
        let mut unrolling = Unrolling::default();
        let mut steps: Vec<Vec<(&Arc<Action>, Instance)>> = Vec::new();
        match kept {
            Some(kept) => {
                unrolling.assume(&machine.state, &kept.state);
                unrolling.question.constants_of = Some(kept.world.witness.clone());
            }
            None => steps.push(vec![(machine.start(), unrolling.push(&machine.start().step()))]),
        }
        for action in planned {
            steps.push(vec![(*action, unrolling.push(&action.step()))]);
        }
        let actions: Vec<_> = machine.actions.iter().filter(|it| it.may_write()).collect();
        let moves: Vec<Transition> = actions.iter().map(|action| action.step()).collect();
        for _ in 0..further {
            let instances = unrolling.push_any(&moves.iter().collect::<Vec<_>>());
            steps.push(actions.iter().copied().zip(instances).collect());
        }
        let target = self.target.clone();
        let last = unrolling.push(&target.step());
        let mut question = unrolling.question;
        (question.globals, question.stake) = (machine.globals.clone(), self.stake);
        question.excluded = self.excluded.iter().map(|stimulus| last.copied(stimulus)).collect();
        steps.push(vec![(&target, last)]);

        let nowhere = World::new(&Witness::default());
        let witness = match self.within(&nowhere, 0, |_, stepper| stepper.decide(&question)) {
            Decision::Sat(witness) => witness,
            Decision::Unsat(_) => return Ok(None),
            Decision::Unknown(_) => return Err(Undecided),
        };
        let mut route = kept.cloned();
        for ways in steps {
            let is_only = ways.len() == 1;
            let is_taken =
                |way: &(_, Instance)| is_only || machine.judge.holds(&witness, &way.1.conjuncts);
            let (action, instance) = ways.into_iter().find(is_taken).ok_or(Undecided)?;
            let call = Call::of_step(action, instance.values(&witness));
            route = Some(match route {
                Some(route) => route.then(call),
                None => Route::start(&World::new(&witness), call),
            });
        }
        // The solver may have added elements to the given sets of the calls that were kept.
        Ok(route.filter(|route| route.audit(machine.judge).is_ok() && route.has_its_elements()))
    }
}

impl Route {
    /// Whether every element that its calls name is in its world.
    pub(super) fn has_its_elements(self: &Arc<Route>) -> bool {
        let values = self.history().into_iter().flat_map(|route| &route.call.values);
        let elements = super::symmetry::elements(values.map(|(_, value)| value));
        elements.iter().all(|element| match element {
            zparse::Value::Element(set, _) => self.world.carrier(*set).contains(element),
            _ => true,
        })
    }
}
