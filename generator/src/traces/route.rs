//! A state that has been reached, with the calls that lead to it.

use std::sync::{Arc, OnceLock};

use zparse::Name;

use super::Bindings;
use super::machine::{Call, Stepper, Style, World};
use crate::audit::Audit;
use crate::suite::values::Encoder;
use crate::suite::{Step, Trace, Valuation};
use crate::tree::Judge;

/// The last call of a trace. Traces share their beginnings.
pub struct Route {
    /// None at the start.
    pub previous: Option<Arc<Route>>,
    pub world: Arc<World>,
    /// An operation, or the initialisation.
    pub call: Call,
    /// The state after it.
    pub state: Bindings,
    /// How many operations have been called.
    pub depth: usize,
    step: OnceLock<Step>,
}

impl Route {
    pub fn start(world: &Arc<World>, call: Call) -> Arc<Route> {
        let (world, state) = (world.clone(), call.after(&[]));
        Arc::new(Route { previous: None, world, call, state, depth: 0, step: OnceLock::new() })
    }

    pub fn then(self: &Arc<Route>, call: Call) -> Arc<Route> {
        Arc::new(Route {
            previous: Some(self.clone()),
            world: self.world.clone(),
            state: call.after(&self.state),
            call,
            depth: self.depth + 1,
            step: OnceLock::new(),
        })
    }

    /// The state before the last call.
    pub fn before(&self) -> &[(Name, zparse::Value)] {
        self.previous.as_ref().map_or(&[], |previous| &previous.state)
    }

    /// The initial state, then each step.
    pub fn history(self: &Arc<Route>) -> Vec<&Arc<Route>> {
        let mut history: Vec<_> =
            std::iter::successors(Some(self), |it| it.previous.as_ref()).collect();
        history.reverse();
        history
    }

    /// Checks the whole predicate of the initialisation and of each step, whatever the plans have
    /// taken for granted.
    pub fn audit(self: &Arc<Route>, judge: &Judge) -> Result<(), String> {
        self.history().into_iter().try_for_each(|route| {
            let transition = &route.call.action.transition;
            let mut environment = self.world.environment.clone();
            for (name, value) in
                route.before().iter().cloned().chain(route.call.select(&transition.variables))
            {
                environment.set_variable(name, value);
            }
            Audit::new(judge.specification, &environment).holds(&transition.conjuncts)
        })
    }

    /// The last call, as a suite has it.
    pub fn step(&self, judge: &Judge, encoder: Encoder) -> Step {
        self.step
            .get_or_init(|| step(judge, &self.world, self.before(), &self.call, encoder))
            .clone()
    }

    pub fn trace(self: &Arc<Route>, judge: &Judge, encoder: Encoder) -> Trace {
        let history = self.history();
        let start = history[0].step(judge, encoder);
        Trace {
            init: history[0].call.action.schemas.iter().map(Name::to_string).collect(),
            inputs: start.inputs,
            initial: start.after,
            loose: start.loose,
            steps: history[1..].iter().map(|route| route.step(judge, encoder)).collect(),
            then: Vec::new(),
        }
    }
}

/// A call from `state`, as a suite has it.
pub fn step(
    judge: &Judge,
    world: &World,
    state: &[(Name, zparse::Value)],
    call: &Call,
    encoder: Encoder,
) -> Step {
    let loose = Stepper::new(judge, world, 0, Style::PLAIN).loose(call, state);
    let results = |belongs: fn(Name) -> bool| -> Valuation {
        encoder.valuation(call.action.results.iter().filter(|it| belongs(it.name)), &call.values)
    };
    Step {
        operation: call.action.name.clone(),
        inputs: encoder.valuation(&call.action.inputs, &call.values),
        outputs: results(Name::is_output),
        after: results(Name::is_primed),
        loose: loose.iter().map(Name::to_string).collect(),
    }
}

impl Drop for Route {
    /// One by one, since a trace may be too long to drop by recursion.
    fn drop(&mut self) {
        let mut previous = self.previous.take();
        while let Some(mut route) = previous.and_then(Arc::into_inner) {
            previous = route.previous.take();
        }
    }
}
