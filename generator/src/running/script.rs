//! What to ask of an implementation: a start and some calls, in Z values.

use std::sync::Arc;

use indexmap::IndexMap;
use zparse::{Specification, Variable};

use crate::suite::Valuation;
use crate::suite::values::{Decoder, Encoder};
use crate::traces::Bindings;
use crate::traces::machine::{Action, Call, World};

#[derive(Clone)]
pub struct Script<'s> {
    pub setting: Arc<Setting<'s>>,
    pub start: Start,
    pub calls: Vec<Order>,
}

/// The given sets and the constants, as values and as the implementation is told them.
#[derive(Clone)]
pub struct Setting<'s> {
    pub world: Arc<World>,
    pub given: IndexMap<String, Vec<String>>,
    pub constants: Valuation,
    /// It knows the name of every element of the world.
    pub decoder: Decoder<'s>,
}

#[derive(Clone)]
pub enum Start {
    /// The initialisation, and any others that the implementation may take in its place.
    Reset(Order, Vec<Arc<Action>>),
    /// The state to set, with its variables.
    Set(Bindings, Vec<Variable>),
}

/// One call to make.
#[derive(Clone)]
pub struct Order {
    pub action: Arc<Action>,
    pub inputs: Bindings,
    /// The results as a suite has them, or as they were in an earlier run.
    pub foreseen: Bindings,
    /// Whether it is outside the precondition, so that any reply passes.
    pub is_free: bool,
}

impl<'s> Setting<'s> {
    pub fn of(
        specification: &'s Specification,
        world: &Arc<World>,
        encoder: Encoder,
    ) -> Arc<Setting<'s>> {
        let mut decoder = Decoder::new(specification);
        for element in world.witness.given.iter().filter_map(|(_, elements)| elements.last()) {
            decoder.know(element, encoder.elements);
        }
        let (given, constants) = (encoder.given(&world.witness), encoder.constants(&world.witness));
        Arc::new(Setting { world: world.clone(), given, constants, decoder })
    }
}

impl Order {
    pub fn of(call: &Call) -> Order {
        let (inputs, foreseen) = (call.inputs(), call.results());
        Order { action: call.action.clone(), inputs, foreseen, is_free: false }
    }
}
