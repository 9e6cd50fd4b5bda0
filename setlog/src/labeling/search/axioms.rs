//! What nodes mean, told to the solver as they are met. Axioms that could go on for ever wait
//! until their node is relevant.

use super::{Relevant, Search, Soft};
use crate::Rule;
use crate::labeling::logic::{DefinitionId, Id, Node, Role, Sort, SortKind};
use crate::labeling::model::{Evaluator, Model, Value};

impl Search<'_> {
    pub(super) fn add_eager_axioms(&mut self) {
        while let Some(id) = self.clauses.fresh.pop() {
            let is_data = |it: Id| matches!(self.logic.kind(it), SortKind::Data(_));
            let is_wide = |it: Id| self.logic.sorts.is_wide(self.logic.sort(it));
            match *self.logic.node(id) {
                Node::Unknown(..) if is_wide(id) => {}
                Node::Equal(left, _) if is_wide(left) => {}
                Node::Unknown(..) if is_data(id) => {
                    let tags: Vec<_> =
                        self.tags(id).into_iter().map(|tag| self.literal(tag)).collect();
                    self.clauses.exactly_one(&tags);
                }
                Node::Unknown(..) => {
                    if let Some(atoms) = self.logic.carrier(self.logic.sort(id)) {
                        let cases: Vec<Id> =
                            atoms.iter().map(|it| self.logic.equal(id, *it)).collect();
                        let listed = self.logic.or(cases);
                        self.lemma(id, listed);
                    }
                }
                Node::Equal(left, right) if is_data(left) => self.relate_tags(id, left, right),
                Node::If(condition, then, otherwise) if !is_data(id) => {
                    self.define_conditional(id, condition, then, otherwise)
                }
                Node::Quotient(dividend, divisor) => self.define_quotient(id, dividend, divisor),
                _ => {}
            }
        }
    }

    /// For each constructor, the formula that says that it made `value`.
    pub(super) fn tags(&mut self, value: Id) -> Vec<Id> {
        let count = self.logic.sorts.payloads(self.logic.sort(value)).len() as u32;
        (0..count).map(|constructor| self.logic.is(constructor, value)).collect()
    }

    fn relate_tags(&mut self, equation: Id, left: Id, right: Id) {
        let sort = self.logic.sort(left);
        let (equal, payloads) = (self.literal(equation), self.logic.sorts.payloads(sort).to_vec());
        for ((one, other), payload) in
            self.tags(left).into_iter().zip(self.tags(right)).zip(payloads)
        {
            let (one, other) = (self.literal(one), self.literal(other));
            self.clauses.add([!equal, !one, other]);
            self.clauses.add([!equal, one, !other]);
            if payload.is_none() {
                self.clauses.add([equal, !one, !other]);
            }
        }
        if !self.logic.sorts.is_recursive(sort) {
            self.relate_payloads(equation, left, right);
        }
    }

    fn relate_payloads(&mut self, equation: Id, left: Id, right: Id) {
        for constructor in 0..self.logic.sorts.payloads(self.logic.sort(left)).len() as u32 {
            let logic = &mut *self.logic;
            if let Some((one, other)) =
                logic.payload(constructor, left).zip(logic.payload(constructor, right))
            {
                let both = [logic.is(constructor, left), logic.is(constructor, right)];
                let (both, same) = (logic.and(both), logic.equal(one, other));
                let exactly = logic.iff(equation, same);
                self.implication(equation, both, exactly);
            }
        }
    }

    fn define_conditional(&mut self, id: Id, condition: Id, then: Id, otherwise: Id) {
        let opposite = self.logic.not(condition);
        let logic = &mut *self.logic;
        // Between two numbers, bounds give shorter explanations than equations do.
        if let (Some(first), Some(second)) = (logic.as_number(then), logic.as_number(otherwise)) {
            let (low, high, is_high) = if first < second {
                (then, otherwise, opposite)
            } else {
                (otherwise, then, condition)
            };
            let ends = [logic.at_most(high, id), logic.at_most(id, low)];
            let laws = [logic.between(low, id, high), logic.select(is_high, ends[0], ends[1])];
            let laws = logic.and(laws);
            self.lemma(id, laws);
            return;
        }
        for (case, value) in [(condition, then), (opposite, otherwise)] {
            let same = self.logic.equal(id, value);
            self.implication(id, case, same);
        }
    }

    fn define_quotient(&mut self, id: Id, dividend: Id, divisor: Id) {
        let logic = &mut *self.logic;
        let (zero, remainder) = (logic.number(0), logic.remainder(dividend, divisor));
        let (just_below, just_above) = (logic.offset(divisor, -1), logic.offset(divisor, 1));
        let cases = [
            (logic.less(zero, divisor), logic.between(zero, remainder, just_below)),
            (logic.less(divisor, zero), logic.between(just_above, remainder, zero)),
            (logic.equal(divisor, zero), logic.equal(id, zero)),
        ];
        for (case, law) in cases {
            self.implication(id, case, law);
        }
    }

    /// Gives each true existential formula its fresh elements.
    pub(super) fn skolemize(&mut self, relevant: &Relevant) -> bool {
        let mut added = false;
        for &formula in &relevant.existentials {
            if !self.expanded.contains(&formula)
                && let Some(listed) = self.at_listed_values(formula)
            {
                added |= self.assume(listed, Soft::Limit);
                if self.soft_assumptions.iter().any(|it| it.0 == listed) {
                    continue;
                }
            }
            let (Node::Exists(variables, body), true) =
                (self.logic.node(formula).clone(), self.expanded.insert(formula))
            else {
                continue;
            };
            let role = Role {
                generation: self.instances.generation_of(self.logic, formula),
                ..Role::default()
            };
            let fresh: Vec<Id> = variables
                .iter()
                .map(|it| self.logic.unknown(self.logic.sort(*it), &[], role))
                .collect();
            let instance = self.logic.substitute(body, &variables, &fresh);
            self.implication(formula, formula, instance);
            added = true;
        }
        added
    }

    /// Takes recursive values, definitions and sizes one step further.
    pub(super) fn add_lazy_axioms(&mut self, relevant: &Relevant) -> bool {
        let mut added = !relevant.folded.is_empty();
        relevant.folded.iter().for_each(|key| self.unfold(key.clone()));
        for &id in relevant.atoms.iter().chain(&relevant.terms) {
            let is_recursive = |it: Id| self.logic.sorts.is_recursive(self.logic.sort(it));
            match *self.logic.node(id) {
                Node::Equal(left, right) if is_recursive(left) && self.expanded.insert(id) => {
                    self.relate_payloads(id, left, right);
                    if let Some((one, other)) =
                        self.logic.height_of_value(left).zip(self.logic.height_of_value(right))
                    {
                        let same = self.logic.equal(one, other);
                        self.implication(id, id, same);
                    }
                }
                Node::Unknown(..) if is_recursive(id) && self.expanded.insert(id) => {
                    self.order_by_height(id)
                }
                Node::Count(set) if self.expanded.insert(id) => self.define_size(id, set),
                Node::Product(left, right) if self.expanded.insert(id) => {
                    self.add_sign_laws(id, left, right)
                }
                _ => continue,
            }
            added = true;
        }
        added
    }

    fn order_by_height(&mut self, value: Id) {
        let Some(height) = self.logic.height_of_value(value) else { return };
        for (constructor, tag) in (0..).zip(self.tags(value)) {
            let Some(payload) = self.logic.payload(constructor, value) else { continue };
            for part in self.logic.leaves(payload) {
                if let Some(inner) = self.logic.height_of_value(part) {
                    let lower = self.logic.less(inner, height);
                    self.implication(value, tag, lower);
                }
            }
        }
    }

    fn unfold(&mut self, key: (DefinitionId, Vec<Id>)) {
        if !self.unfoldings.contains_key(&key) {
            let definition = self.logic.definition(key.0).clone();
            let axiom = self.logic.substitute(definition.axiom, &definition.parameters, &key.1);
            let literal = self.literal(axiom);
            self.clauses.add([literal]);
            key.1.iter().for_each(|argument| self.register(*argument));
            self.unfoldings.insert(key, axiom);
        }
    }

    /// Puts definitions in force at the values where an evaluation needed them.
    pub(super) fn meet_demands(
        &mut self,
        demands: Vec<(DefinitionId, Vec<Value>)>,
        model: &Model,
    ) -> bool {
        let before = self.demanded.len();
        for (definition, values) in demands {
            let sorts: Vec<Sort> = self
                .logic
                .definition(definition)
                .parameters
                .iter()
                .map(|it| self.logic.sort(*it))
                .collect();
            let key = (
                definition,
                sorts
                    .into_iter()
                    .zip(&values)
                    .map(|(sort, it)| model.term_for(self.logic, sort, it))
                    .collect(),
            );
            if !self.demanded.contains(&key) {
                self.unfold(key.clone());
                self.demanded.push(key);
            }
        }
        self.demanded.len() > before
    }

    /// The values of the goal's variables may need definitions that no constraint does.
    pub(super) fn unfold_for_witness(&mut self, model: &Model) -> bool {
        if !self.logic.has_definitions() {
            return false;
        }
        let mut evaluator = Evaluator::new(self.logic, model);
        for (var, value) in &self.problem.values {
            if self.problem.goal.variables[var.0 as usize].reported || !self.problem.goal.typed {
                evaluator.value(*value);
            }
        }
        self.spent += evaluator.steps;
        let demands = evaluator.demands;
        self.meet_demands(demands, model)
    }

    /// Equal arguments give equal values.
    pub(super) fn add_congruences(&mut self, clashes: &[(Id, Id)]) -> bool {
        let mut added = false;
        for &(one, other) in clashes {
            let (Node::Unknown(_, first), Node::Unknown(_, second)) =
                (self.logic.node(one).clone(), self.logic.node(other).clone())
            else {
                continue;
            };
            let (same_arguments, same_value) =
                (self.logic.all_equal(&first, &second), self.logic.equal(one, other));
            added |= self.infer(Rule::SameResult, other, same_arguments, same_value);
        }
        added
    }
}
