//! Puts proofs about all reachable states to walks that take nothing for granted.

use std::sync::Arc;

use rand::seq::IndexedRandom;

use super::machine::{Action, Stepper, Style};
use super::{Route, Space};
use crate::audit;

const WALKS: u64 = 6;
const LENGTH: usize = 10;

/// The steps of evaluation for one walk, and for one challenge.
const WORK: u64 = 60_000;

impl Space<'_> {
    /// States from every start, in other constants and larger given sets. No invariant is assumed.
    fn samples(&self) -> &[Arc<Route>] {
        self.samples.get_or_init(|| {
            let (machine, mut found) = (&self.machine, Vec::new());
            let plain = |it: &Arc<Action>| {
                Arc::new(Action::new(&it.name, it.transition.clone(), &it.locals, &[]))
            };
            let actions: Vec<_> = machine.actions.iter().map(plain).collect();
            for (walk, (_, start)) in (0..WALKS).zip(machine.starts.iter().cycle()) {
                let seed = machine.judge.seed_for(&format!("the audit {walk}"));
                let style = Style { elements: 4 + walk as usize, ..Style::PLAIN };
                let Some(world) = machine.worlds().map(|worlds| worlds.drawn(seed, style)) else {
                    break;
                };
                let mut stepper = Stepper::new(machine.judge, &world, seed, style);
                let Some(call) = stepper.guessed_call(start, &[], 3) else { continue };
                let mut route = Route::start(&world, call);
                found.push(route.clone());
                for _ in 0..LENGTH {
                    let Some(action) =
                        actions.choose(&mut stepper.random).filter(|_| stepper.work < WORK)
                    else {
                        break;
                    };
                    if let Some(call) = stepper.guessed_call(action, &route.state, 3) {
                        route = route.then(call);
                        found.push(route.clone());
                    }
                }
            }
            found
        })
    }

    /// Whether a proof that no reachable state allows a call of `target` stands at the samples.
    pub(super) fn stands(&self, target: &Arc<Action>) -> bool {
        let (judge, mut work) = (self.machine.judge, 0);
        let mut reaches = |route: &Arc<Route>| {
            let mut stepper = Stepper::new(judge, &route.world, route.depth as u64, Style::PLAIN);
            let inputs = (work < WORK && stepper.is_open(target, &route.state))
                .then(|| stepper.guess(target, &route.state));
            let call = inputs
                .flatten()
                .and_then(|it| stepper.outcomes(target, &route.state, &it, 1).found.pop());
            work += stepper.work;
            call.is_some_and(|call| route.then(call).audit(judge).is_ok())
        };
        let found = judge.solver.audited(|| self.samples().iter().find(|route| reaches(route)));
        found
            .inspect(|route| {
                drop(audit::failed(
                    "a proof",
                    &format!("{} calls lead to what it rules out", route.depth),
                ))
            })
            .is_none()
    }
}
