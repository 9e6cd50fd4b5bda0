//! What an evaluation is given.

use rustc_hash::FxHashMap;

use crate::{GlobalId, Name, Value};

/// The values of given sets, constants and variables.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    globals: FxHashMap<GlobalId, Value>,
    variables: FxHashMap<Name, Value>,
}

impl Environment {
    /// An environment that gives no values.
    pub fn new() -> Environment {
        Environment::default()
    }

    /// Gives a value to a constant, or its carrier (a set of [`Value::Element`]) to a given set.
    pub fn set_global(&mut self, id: GlobalId, value: Value) {
        self.globals.insert(id, value);
    }

    /// Gives a value to a variable.
    pub fn set_variable(&mut self, name: Name, value: Value) {
        self.variables.insert(name, value);
    }

    /// The value given to a constant or a given set.
    pub fn global(&self, id: GlobalId) -> Option<&Value> {
        self.globals.get(&id)
    }

    /// The value given to a variable.
    pub fn variable(&self, name: Name) -> Option<&Value> {
        self.variables.get(&name)
    }
}
