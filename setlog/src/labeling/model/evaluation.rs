//! The value of a term or formula in a candidate.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::{Model, Value};
use crate::arithmetic::{Linear, floor_divide};
use crate::labeling::logic::{DefinitionId, Id, Logic, Node, Sort, Symbol};
use crate::limits::labeling::FUEL;

pub(in crate::labeling) struct Evaluator<'a> {
    pub(super) logic: &'a Logic,
    pub(super) model: &'a Model,
    /// The variables in scope, innermost last. One without a value is being searched for.
    pub(super) bindings: Vec<(Id, Option<Value>)>,
    ground: FxHashMap<Id, (Value, bool)>,
    /// The exact values of searches that depend on one set, at that set.
    of_sets: FxHashMap<(Id, Value), Value>,
    pub(in crate::labeling) steps: u64,
    pub(in crate::labeling) fuel: u64,
    /// The most integers of a range that are tried one by one.
    pub(in crate::labeling) range_limit: usize,
    /// Whether some domain was only sampled, so that an element may have been missed.
    pub(in crate::labeling) inexact: bool,
    /// How many of the enclosing searches are sampling.
    pub(super) sampling: u32,
    /// The step at which the outermost of them is cut short.
    pub(super) samples_end: u64,
    /// The steps that sampling has taken for the fact at hand, if they are rationed.
    pub(in crate::labeling) sampled_steps: Option<u64>,
    /// Whether a sample needed a definition that is not unfolded there. It is then no solution.
    pub(super) tainted: bool,
    /// Definitions that were needed, with the arguments at which they are not yet in force.
    pub(in crate::labeling) demands: Vec<(DefinitionId, Vec<Value>)>,
    /// The applications of functions that no table has, if these are being recorded.
    pub(in crate::labeling) gaps: Option<Vec<(Id, Vec<Value>)>>,
}

impl<'a> Evaluator<'a> {
    pub(in crate::labeling) fn new(logic: &'a Logic, model: &'a Model) -> Evaluator<'a> {
        Evaluator {
            logic,
            model,
            bindings: Vec::new(),
            ground: FxHashMap::default(),
            of_sets: FxHashMap::default(),
            steps: 0,
            fuel: FUEL,
            range_limit: 2048 + 2 * model.known(Sort::INT).len(),
            inexact: false,
            sampling: 0,
            samples_end: 0,
            sampled_steps: None,
            tainted: false,
            demands: Vec::new(),
            gaps: None,
        }
    }

    pub(super) fn binding(&self, variable: Id) -> Option<&Value> {
        self.bindings.iter().rev().find(|(other, _)| *other == variable)?.1.as_ref()
    }

    pub(super) fn is_known(&self, id: Id) -> bool {
        self.logic.free(id).iter().all(|variable| self.binding(*variable).is_some())
    }

    pub(in crate::labeling) fn holds(&mut self, formula: Id) -> bool {
        let Value::Bool(truth) = self.value(formula) else {
            unreachable!("a term is used as a formula")
        };
        truth
    }

    pub(in crate::labeling) fn integer(&mut self, term: Id) -> IBig {
        self.value(term).into_int()
    }

    pub(in crate::labeling) fn linear(&mut self, linear: &Linear<Id>) -> IBig {
        linear
            .terms()
            .iter()
            .fold(linear.offset().clone(), |sum, (term, factor)| sum + factor * self.integer(*term))
    }

    pub(in crate::labeling) fn value(&mut self, id: Id) -> Value {
        self.steps += 1;
        if !self.logic.is_ground(id) {
            return self.open_value(id);
        }
        match self.model.assigned.get(&id) {
            Some(Value::Data(constructor, _)) => return self.complete(id, *constructor),
            Some(value) => return value.clone(),
            None if matches!(self.logic.node(id), Node::Sum(_) | Node::Construct(..)) => {
                return self.compute(id);
            }
            None => {}
        }
        if let Some((value, inexact)) = self.ground.get(&id) {
            self.inexact |= inexact;
            return value.clone();
        }
        // A ground term does not depend on any sample around it.
        let outer = (std::mem::take(&mut self.inexact), std::mem::take(&mut self.sampling));
        let value = self.compute(id);
        self.ground.insert(id, (value.clone(), self.inexact));
        (self.inexact, self.sampling) = (self.inexact | outer.0, outer.1);
        value
    }

    /// A query over several sets asks the same of each again and again, such as whether it is a sequence.
    fn open_value(&mut self, id: Id) -> Value {
        let is_search =
            matches!(self.logic.node(id), Node::Exists(..) | Node::Finite(_) | Node::Count(_));
        let key = match self.logic.free(id) {
            [only] if is_search => self.binding(*only).filter(|it| matches!(it, Value::Set(_))),
            _ => None,
        };
        let Some(key) = key.map(|set| (id, set.clone())) else { return self.compute(id) };
        if let Some(known) = self.of_sets.get(&key) {
            return known.clone();
        }
        let outer = std::mem::take(&mut self.inexact);
        let value = self.compute(id);
        if !self.inexact && !self.tainted {
            self.of_sets.insert(key, value.clone());
        }
        self.inexact |= outer;
        value
    }

    /// The value from the node's parts, whatever the search assigned to it.
    pub(in crate::labeling) fn compute(&mut self, id: Id) -> Value {
        let logic = self.logic;
        let truth = match logic.node(id) {
            Node::True => true,
            Node::Not(inner) => !self.holds(*inner),
            Node::And(parts) => parts.iter().all(|part| self.holds(*part)),
            Node::AtMostZero(term) => self.integer(*term) <= IBig::ZERO,
            Node::Zero(term) => self.integer(*term).is_zero(),
            Node::Equal(left, right) => self.value(*left) == self.value(*right),
            Node::Is(constructor, value) => {
                matches!(self.value(*value), Value::Data(actual, _) if actual == *constructor)
            }
            Node::Exists(variables, body) => !self.solutions(variables, *body, 1).is_empty(),
            Node::Member(element, set) => {
                self.value(*set).elements().binary_search(&self.value(*element)).is_ok()
            }
            Node::Finite(set) => self.listed(*set).is_some(),
            _ => return self.compute_term(id),
        };
        Value::Bool(truth)
    }

    /// The value of a set, unless it may have more elements than were found.
    pub(in crate::labeling) fn listed(&mut self, set: Id) -> Option<Value> {
        let outer = std::mem::take(&mut self.inexact);
        let value = self.value(set);
        (!std::mem::replace(&mut self.inexact, outer)).then_some(value)
    }

    fn compute_term(&mut self, id: Id) -> Value {
        let (logic, model) = (self.logic, self.model);
        let default = || model.default_value(logic, logic.sort(id));
        match logic.node(id) {
            Node::Variable(_) => match self.binding(id) {
                Some(value) => value.clone(),
                None => unreachable!("a variable is read outside its binder"),
            },
            Node::Unknown(symbol, arguments) => {
                let arguments: Vec<Value> =
                    arguments.iter().map(|argument| self.value(*argument)).collect();
                self.application(id, *symbol, arguments)
            }
            Node::Sum(linear) => Value::Int(self.linear(linear)),
            Node::Product(left, right) => Value::Int(self.integer(*left) * self.integer(*right)),
            Node::Quotient(dividend, divisor) => match self.integer(*divisor) {
                divisor if divisor.is_zero() => default(),
                divisor => Value::Int(floor_divide(&self.integer(*dividend), &divisor)),
            },
            Node::Count(set) => Value::Int(self.value(*set).elements().len().into()),
            Node::Construct(constructor, payload) => {
                Value::Data(*constructor, payload.map(|it| self.value(it).into()))
            }
            Node::Payload(constructor, value) => match self.value(*value) {
                Value::Data(actual, Some(payload)) if actual == *constructor => {
                    Value::clone(&payload)
                }
                _ => default(),
            },
            Node::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|part| self.value(*part)).collect())
            }
            Node::Component(position, tuple) => match self.value(*tuple) {
                Value::Tuple(parts) => parts[*position as usize].clone(),
                other => unreachable!("{other:?} is used as a tuple"),
            },
            Node::If(condition, then, otherwise) => {
                let taken = if self.holds(*condition) { then } else { otherwise };
                self.value(*taken)
            }
            Node::Set(pattern, body) => {
                let variables = logic.free(*pattern);
                let solutions = self.solutions(variables, *body, usize::MAX);
                Value::set(
                    solutions
                        .into_iter()
                        .map(|values| self.with(variables, values, |this| this.value(*pattern)))
                        .collect(),
                )
            }
            _ => Value::Atom(id),
        }
    }

    pub(in crate::labeling) fn with<T>(
        &mut self,
        variables: &[Id],
        values: Vec<Value>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.bindings.len();
        self.bindings.extend(variables.iter().copied().zip(values.into_iter().map(Some)));
        let result = inside(self);
        self.bindings.truncate(outer);
        result
    }

    /// Notes that a symbol's definition is needed at these arguments.
    pub(super) fn demand(&mut self, symbol: Symbol, arguments: &[Value]) {
        let Some(definition) = self.logic.symbol(symbol).role.definition else { return };
        let Some(arguments) = arguments.get(..self.logic.definition(definition).parameters.len())
        else {
            return;
        };
        let demand = (definition, arguments.to_vec());
        if self.model.unfolded.contains(&demand) {
            return;
        }
        if self.sampling > 0 && !arguments.is_empty() {
            self.tainted = true;
        } else if self.demands.len() < 256 && !self.demands.contains(&demand) {
            self.demands.push(demand);
        }
    }

    fn application(&mut self, id: Id, symbol: Symbol, arguments: Vec<Value>) -> Value {
        self.demand(symbol, &arguments);
        let sort = self.logic.sort(id);
        let table = self.model.tables.get(&symbol);
        let mut entry = table.and_then(|table| table.get(&arguments));
        if entry.is_none() && sort != Sort::BOOL {
            entry = table.and_then(|table| table.entries.first());
            if let Some(gaps) = self.gaps.as_mut().filter(|_| self.sampling == 0) {
                gaps.push((id, arguments.clone()));
            }
        }
        match entry
            .map_or_else(|| self.model.default_value(self.logic, sort), |entry| entry.value.clone())
        {
            Value::Data(constructor, _) => self.with_payload(symbol, sort, constructor, arguments),
            value => value,
        }
    }

    /// A ground algebraic value whose constructor the search chose.
    fn complete(&mut self, id: Id, constructor: u32) -> Value {
        let (logic, sort) = (self.logic, self.logic.sort(id));
        match (logic.node(id), logic.sorts.payloads(sort)[constructor as usize]) {
            (Node::Unknown(symbol, arguments), Some(_)) => {
                let arguments = arguments.iter().map(|argument| self.value(*argument)).collect();
                self.with_payload(*symbol, sort, constructor, arguments)
            }
            _ => Value::Data(constructor, None),
        }
    }

    fn with_payload(
        &mut self,
        symbol: Symbol,
        sort: Sort,
        constructor: u32,
        arguments: Vec<Value>,
    ) -> Value {
        let (logic, info) = (self.logic, self.logic.symbol(symbol));
        let payload = logic.sorts.payloads(sort)[constructor as usize].map(|inner| {
            match info.payloads.iter().find(|(other, _)| *other == constructor) {
                Some((_, template)) => {
                    self.with(&info.parameters, arguments, |this| this.value(*template))
                }
                None => self.model.default_value(logic, inner),
            }
        });
        Value::Data(constructor, payload.map(Into::into))
    }
}
