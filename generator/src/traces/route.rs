//! A state that has been reached, with the steps that lead to it.

use std::sync::{Arc, OnceLock};

use zparse::Name;

use super::machine::Machine;
use super::{Bindings, Transition};
use crate::solving::Witness;

/// The last step of a trace. Traces share their beginnings.
pub struct Route {
    /// The trace so far, and the position of the move that follows it; none at the start.
    pub previous: Option<(Arc<Route>, usize)>,
    /// The given sets and the constants.
    pub world: Arc<Witness>,
    /// The variables of the step, or of the initialisation.
    pub values: Bindings,
    pub state: Bindings,
    /// How many operations have been called.
    pub depth: usize,
    loose: OnceLock<Vec<Name>>,
}

impl Route {
    /// An initial state, in the given sets and constants of `world`.
    pub fn start(world: &Witness, values: Bindings) -> Arc<Route> {
        let world = Arc::new(Witness { values: Vec::new(), ..world.clone() });
        let state = Transition::advance(&[], &values);
        Arc::new(Route { previous: None, world, values, state, depth: 0, loose: OnceLock::new() })
    }

    pub fn then(self: &Arc<Route>, step: usize, values: Bindings) -> Arc<Route> {
        Arc::new(Route {
            previous: Some((self.clone(), step)),
            world: self.world.clone(),
            state: Transition::advance(&self.state, &values),
            values,
            depth: self.depth + 1,
            loose: OnceLock::new(),
        })
    }

    /// The initial state, then each step.
    pub fn history(&self) -> Vec<&Route> {
        let backwards = std::iter::successors(Some(self), |it| Some(&*it.previous.as_ref()?.0));
        let mut history: Vec<&Route> = backwards.collect();
        history.reverse();
        history
    }

    /// The positions of its moves.
    pub fn path(&self) -> Vec<usize> {
        self.history().into_iter().filter_map(|it| Some(it.previous.as_ref()?.1)).collect()
    }

    /// Whether the evaluator accepts the initial state and every step.
    pub fn is_valid(&self, machine: &Machine) -> bool {
        self.history().into_iter().all(|route| match &route.previous {
            None => machine.holds(&machine.start.conjuncts, &route.world, &route.values),
            Some((previous, step)) => {
                let transition = &machine.moves[*step].1.transition;
                transition.before(&previous.state).iter().all(|it| route.values.contains(it))
                    && machine.holds(&transition.conjuncts, &route.world, &route.values)
            }
        })
    }

    /// The results of the last step that are not shown to be unique.
    pub fn loose(&self, machine: &Machine) -> &[Name] {
        self.loose.get_or_init(|| {
            let witness = Witness { values: self.values.clone(), ..Witness::clone(&self.world) };
            match &self.previous {
                Some((_, step)) => {
                    machine.operations[machine.moves[*step].0].loose(machine.judge, &witness)
                }
                None => {
                    let state = machine.start.select(Name::is_primed).map(|it| it.name);
                    let state: Vec<Name> = state.collect();
                    machine.judge.solver.loose(&machine.start.question(), &witness, &state)
                }
            }
        })
    }
}
