//! Several steps in a row as one question.

use zparse::{Expr, Name, Pred, Relation, Type, Value, Variable};

use super::{Bindings, Transition};
use crate::solving::{Question, Witness};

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
    /// Starts in this state, as far as `variables` has its names.
    pub fn assume(&mut self, variables: &[Variable], state: &[(Name, Value)]) {
        for (name, value) in state {
            if let Some(variable) = variables.iter().find(|variable| variable.name == *name) {
                let copy = self.copy(*name, &variable.ty);
                self.state.push((*name, Expr::variable(copy, variable.ty.clone())));
                self.question.fixed.push((copy, value.clone()));
            }
        }
    }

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
