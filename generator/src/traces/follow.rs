//! The calls after a traced case. An implementation may have state that it does not report, and
//! damage to that shows only when the state is used.

use std::sync::Arc;

use zparse::{Name, Value};

use super::machine::{Call, Counts, Machine, Stepper, Style, hash};
use super::route::Route;

/// How many calls follow one that changes the state; one follows any other. More follow, up to the
/// limit, while they have features that none after this operation has had.
const CALLS: usize = 2;
const MOST_CALLS: usize = 8;

/// How many calls each is chosen from.
const CANDIDATES: usize = 24;

/// `case` and some more calls. `counts` has the features of those that followed other cases.
pub fn followed(
    machine: &Machine,
    case: &Arc<Route>,
    seed: u64,
    counts: &mut Counts,
) -> Arc<Route> {
    let mut stepper = Stepper::new(machine.judge, &case.world, seed, Style::PLAIN);
    let mut route = case.clone();
    let calls =
        if case.state == case.before() { usize::from(!case.state.is_empty()) } else { CALLS };
    let unlike = if case.state == case.before() { &case.history()[0].state } else { case.before() };
    for made in 0..if calls == 0 { 0 } else { MOST_CALLS } {
        for variable in route.call.action.inputs.iter().chain(&route.call.action.results) {
            let value = route.call.value(variable.name).filter(|_| !variable.name.is_primed());
            stepper.remember(value.map(|value| (variable.ty.clone(), value.clone())));
        }
        let mut best: Option<(f64, Call, Vec<u64>)> = None;
        let actions = machine.actions.iter().filter(|it| stepper.is_open(it, &route.state));
        let actions: Vec<_> = actions.collect();
        let skipped = (hash((seed, route.depth as u64)) % actions.len().max(1) as u64) as usize;
        for action in actions.iter().cycle().skip(skipped).take(CANDIDATES) {
            if stepper.work > EFFORT && (best.is_some() || made >= calls) {
                break;
            }
            let Some(call) = stepper.guessed_call(action, &route.state, 2) else { continue };
            let mut features = stepper.features(&call, &route.state);
            let own = features.len();
            features.push(hash((route.call.way(), call.way())));
            let mut score = counts.rarity(&features).sqrt() / 3.0;
            let is_new = counts.unseen(&features[..own]) > 0;
            if made >= calls && !is_new {
                continue;
            }
            let seen = if made < calls { observes(&mut stepper, &call, unlike) } else { 0.0 };
            if seen > 0.0 {
                let pair = hash((case.call.way(), call.way(), "observed"));
                score += seen * (0.5 + 2.0 * counts.rarity(&[pair]));
                features.push(pair);
            }
            if best.as_ref().is_none_or(|(most, ..)| score > *most) {
                best = Some((score, call, features));
            }
        }
        let Some((_, call, features)) = best else { break };
        counts.add(&features);
        route = route.then(call);
    }
    route
}

/// The steps of evaluation after which the first call that is found will do.
const EFFORT: u64 = 60_000;

/// How clearly `call` tells its state from `unlike`: by its outputs, by the way it takes, or not.
fn observes(stepper: &mut Stepper, call: &Call, unlike: &[(Name, Value)]) -> f64 {
    let mut outputs = call.action.results.iter().filter(|result| result.name.is_output());
    match stepper.outcomes(&call.action, unlike, &call.inputs(), 1).found.pop() {
        Some(other) if outputs.any(|it| other.value(it.name) != call.value(it.name)) => {
            // A call that only reads has its outputs to show, and no new damage to do.
            if call.action.may_write() { 1.0 } else { 1.5 }
        }
        Some(other) if other.way() == call.way() => 0.0,
        _ => 0.5,
    }
}
