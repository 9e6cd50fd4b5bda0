//! Operations as steps from state to state.

use zparse::{Name, Pred, Schema, Value, Variable};

use crate::operations::is_result;
use crate::solving::Question;
use crate::tactics::disjuncts::{conjuncts, distinct};

/// Values of variables.
pub type Bindings = Vec<(Name, Value)>;

/// An operation, a part of one, or an initialisation. A state variable that it does not prime
/// keeps its value.
#[derive(Clone)]
pub struct Transition {
    pub variables: Vec<Variable>,
    pub conjuncts: Vec<Pred>,
}

impl Transition {
    pub fn of(operation: &Schema) -> Transition {
        let conjuncts = operation.conjuncts.iter().flat_map(conjuncts).collect();
        Transition { variables: operation.variables.clone(), conjuncts }
    }

    /// The conjunction of some initialisations, with the state primed however they write it.
    pub fn initialisation(schemas: &[&Schema]) -> Transition {
        let (mut variables, mut all) = (Vec::<Variable>::new(), Vec::new());
        for schema in schemas {
            let is_plain = !schema.variables.iter().any(|variable| variable.name.is_primed());
            let mut renaming = Vec::new();
            for mut variable in schema.variables.iter().cloned() {
                if is_plain && Transition::is_before(variable.name) {
                    renaming.push((variable.name, variable.name.decorated("'")));
                    variable.name = variable.name.decorated("'");
                }
                if variables.iter().all(|known| known.name != variable.name) {
                    variables.push(variable);
                }
            }
            all.extend(schema.conjuncts.iter().flat_map(|pred| conjuncts(&pred.rename(&renaming))));
        }
        Transition { variables, conjuncts: distinct(all) }
    }

    /// Whether a variable belongs to the state before.
    pub fn is_before(name: Name) -> bool {
        !is_result(name) && !name.is_input()
    }

    pub fn question(&self) -> Question {
        let signature = self.variables.iter().map(|variable| (variable.name, variable.ty.clone()));
        Question::new(signature.collect(), self.conjuncts.clone())
    }

    /// The values that `state` gives to the variables before.
    pub fn before(&self, state: &[(Name, Value)]) -> Bindings {
        let is_used = |name: Name| self.variables.iter().any(|variable| variable.name == name);
        state.iter().filter(|(name, _)| is_used(*name)).cloned().collect()
    }
}
