//! Operations as steps from state to state, and several steps in a row as one question.

use zparse::{Expr, Name, Pred, Relation, Schema, Type, Value, Variable};

use crate::operations::is_result;
use crate::solving::{Question, Witness};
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

    pub fn select(&self, belongs: fn(Name) -> bool) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(move |variable| belongs(variable.name))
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

    /// The state after a step from `state` in which the variables had these values.
    pub fn advance(state: &[(Name, Value)], values: &[(Name, Value)]) -> Bindings {
        let mut state = state.to_vec();
        for (name, value) in values {
            let Some(plain) = name.unprimed() else { continue };
            match state.iter_mut().find(|(known, _)| *known == plain) {
                Some((_, old)) => *old = value.clone(),
                None => state.push((plain, value.clone())),
            }
        }
        state
    }
}

/// Steps in a row, each over its own copies of the variables.
#[derive(Default)]
pub struct Unrolling {
    pub question: Question,
    /// The latest copy of each state variable.
    state: Vec<(Name, Expr)>,
}

/// A transition at one place of an unrolling.
pub struct Instance {
    /// Each variable of the transition, and its copy.
    copies: Vec<(Name, Name)>,
    pub conjuncts: Vec<Pred>,
}

impl Instance {
    /// The values of the transition's own variables in an answer to the whole question.
    pub fn values(&self, witness: &Witness) -> Bindings {
        let value = |(name, copy): &(Name, Name)| Some((*name, witness.value(*copy)?.clone()));
        self.copies.iter().filter_map(value).collect()
    }

    /// The same values, given to the copies.
    pub fn copied(&self, values: &[(Name, Value)]) -> Bindings {
        let copy = |(name, value): &(Name, Value)| {
            Some((self.copies.iter().find(|(own, _)| own == name)?.1, value.clone()))
        };
        values.iter().filter_map(copy).collect()
    }
}

impl Unrolling {
    /// Appends a step.
    pub fn push(&mut self, transition: &Transition) -> Instance {
        let after = self.next_state(&[transition]);
        let instance = self.instance(transition, &after);
        self.question.conjuncts.extend(instance.conjuncts.iter().cloned());
        self.state = after;
        instance
    }

    /// Appends a step that may be any of `alternatives`.
    pub fn push_any(&mut self, alternatives: &[&Transition]) -> Vec<Instance> {
        let after = self.next_state(alternatives);
        let instances: Vec<_> = alternatives.iter().map(|one| self.instance(one, &after)).collect();
        let ways = instances.iter().map(|instance| Pred::and(instance.conjuncts.clone()));
        self.question.conjuncts.push(Pred::or(ways.collect()));
        self.state = after;
        instances
    }

    /// The present state, with new copies of the variables that one of `alternatives` writes.
    fn next_state(&mut self, alternatives: &[&Transition]) -> Vec<(Name, Expr)> {
        let mut after: Vec<(Name, Expr)> = Vec::new();
        for variable in alternatives.iter().flat_map(|one| &one.variables) {
            if let Some(plain) = variable.name.unprimed()
                && latest(&after, plain).is_none()
            {
                let copy = self.copy(plain, &variable.ty);
                after.push((plain, Expr::variable(copy, variable.ty.clone())));
            }
        }
        let kept = self.state.iter().filter(|(name, _)| latest(&after, *name).is_none());
        [kept.cloned().collect(), after].concat()
    }

    fn instance(&mut self, transition: &Transition, after: &[(Name, Expr)]) -> Instance {
        let mut copies = Vec::new();
        for variable in &transition.variables {
            let known = match variable.name.unprimed() {
                Some(plain) => latest(after, plain),
                None => latest(&self.state, variable.name),
            };
            let known = known.and_then(|copy| copy.free_variables().first().copied());
            let copy = known.unwrap_or_else(|| self.copy(variable.name, &variable.ty));
            copies.push((variable.name, copy));
        }
        let is_written = |name: Name| copies.iter().any(|(own, _)| own.unprimed() == Some(name));
        let frames = self.state.iter().filter_map(|(name, old)| {
            let new = latest(after, *name).filter(|new| *new != old && !is_written(*name))?;
            Some(Pred::relation(Relation::Equal, new.clone(), old.clone()))
        });
        let own = transition.conjuncts.iter().map(|pred| pred.rename(&copies));
        Instance { conjuncts: own.chain(frames).collect(), copies }
    }

    /// A new variable. No Z name can be spelt like it.
    fn copy(&mut self, name: Name, ty: &Type) -> Name {
        let copy = Name::new(&format!("{}@{}", name.base(), self.question.variables.len()));
        self.question.variables.push((copy, ty.clone()));
        copy
    }
}

fn latest(state: &[(Name, Expr)], name: Name) -> Option<&Expr> {
    state.iter().find(|(own, _)| *own == name).map(|(_, copy)| copy)
}
