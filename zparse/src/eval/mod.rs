//! The three-valued evaluator of the typed tree. It shares no code with any solver.

use rustc_hash::FxHashMap;

use crate::{Expr, GlobalId, Name, Pred, Set, Specification, Value};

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

/// What a predicate comes to, in strong Kleene logic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Truth {
    /// It holds.
    True,
    /// Its negation holds.
    False,
    /// It rests on an undefined term.
    Undefined,
    /// It is one of the other three, but the evaluator cannot tell which, for this reason.
    Unknown(String),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// Z gives it none.
    Undefined,
    /// The evaluator cannot tell, for this reason.
    Unknown(String),
}

/// Evaluates under one environment, and remembers the values of globals between calls.
///
/// A constant with no value in the environment is unfolded from its
/// [`Definition`](crate::Definition).
pub struct Evaluator<'a> {
    _specification: &'a Specification,
    _environment: &'a Environment,
}

impl<'a> Evaluator<'a> {
    /// An evaluator; cheap to make.
    pub fn new(specification: &'a Specification, environment: &'a Environment) -> Evaluator<'a> {
        Evaluator { _specification: specification, _environment: environment }
    }

    /// Sets the number of steps that each call may take.
    pub fn with_fuel(self, _steps: u64) -> Evaluator<'a> {
        self
    }

    /// The truth of `pred`.
    pub fn predicate(&mut self, _pred: &Pred) -> Truth {
        Truth::Unknown("no evaluator yet".into())
    }

    /// The value of `expr`. Finite sets in it are listed unless they are big.
    pub fn expression(&mut self, _expr: &Expr) -> Result<Value, NoValue> {
        Err(NoValue::Unknown("no evaluator yet".into()))
    }

    /// Whether `element` is in `set`.
    pub fn contains(&mut self, _set: &Value, _element: &Value) -> Truth {
        Truth::Unknown("no evaluator yet".into())
    }

    /// Whether two values of one type are equal in Z.
    pub fn equal(&mut self, _left: &Value, _right: &Value) -> Truth {
        Truth::Unknown("no evaluator yet".into())
    }

    /// The elements of a set, if it is finite and within the limit on the size of a value.
    pub fn elements(&mut self, _set: &Value) -> Result<Set, NoValue> {
        Err(NoValue::Unknown("no evaluator yet".into()))
    }
}
