//! Failures as a suite, for `zedgen run`.

use std::sync::Arc;

use zparse::Name;

use super::episodes::Guide;
use crate::generation::Job;
use crate::running::script::{Order, Start};
use crate::running::shrinking::Failed;
use crate::suite::Suite;
use crate::traces::machine::{Call, Stepper, Style, World};
use crate::traces::{Bindings, Route, Saved};

pub const SERIES: &str = "FAILURE";

/// A case for each failure, in order. It has no name of a specification yet.
pub fn suite(job: &Job, guides: &[Guide], failures: &[Failed]) -> Suite {
    let mut saved = Saved::new(&job.judge, SERIES, "as it failed in `zedgen test`");
    for (position, Failed { session, .. }) in failures.iter().enumerate() {
        // An element that a reply added to a pinned set is the failure, and no part of the case.
        let mut witness = session.world.witness.clone();
        for (set, elements) in
            witness.given.iter_mut().filter(|it| job.judge.solver.is_pinned(it.0))
        {
            *elements = session.script.setting.world.carrier(*set).to_vec();
        }
        let world = World::new(&witness);
        let mut stepper = Stepper::new(&job.judge, &world, 0, Style::PLAIN);
        match &session.script.start {
            Start::Reset(start, _) => {
                let route = route(&mut stepper, &world, guides, start, session);
                if let Some(route) = route {
                    saved.add(position, &route, session.encoder());
                }
            }
            Start::Set(state, _) => {
                let due = session
                    .script
                    .calls
                    .first()
                    .and_then(|it| stepper.call(&it.action, state, &it.inputs));
                if let Some(call) = due {
                    saved.add_set(position, &world, state, &call, session.encoder());
                }
            }
        }
    }
    saved.suite(job.plan.seed.unwrap_or(0))
}

/// The session's calls, with results that the specification allows: the observed ones if it can.
fn route(
    stepper: &mut Stepper,
    world: &Arc<World>,
    guides: &[Guide],
    start: &Order,
    session: &crate::running::session::Session,
) -> Option<Arc<Route>> {
    let mut take = |order: &Order, state: &[(Name, zparse::Value)]| -> Option<Call> {
        let all: Bindings = [order.inputs.as_slice(), &order.foreseen].concat();
        let observed = stepper.outcomes(&order.action, state, &all, 1).found.pop();
        observed.or_else(|| stepper.call(&order.action, state, &order.inputs))
    };
    let mut route = Route::start(world, take(start, &[])?);
    for order in &session.script.calls {
        route = route.then(take(order, &route.state)?);
    }
    if route.depth == 0 {
        // A case needs a call, although `reset` fails before it.
        let mut actions = guides.iter().flat_map(|guide| &guide.machine.actions);
        route =
            route.then(actions.find_map(|action| stepper.guessed_call(action, &route.state, 8))?);
    }
    Some(route)
}
