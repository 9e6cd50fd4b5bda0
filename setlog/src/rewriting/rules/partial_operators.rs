//! The operators that have a precondition, or a result that is not a set.

use super::{Step, evident};
use crate::goal::{FunctionKind, Operator, Role};
use crate::limits::rewriting::MOST_RECENT;
use crate::rewriting::store::{Claim, Comparison, Constraint, Id, Kind, Ref};
use crate::rewriting::{Engine, Rule};

impl Engine<'_> {
    /// What an operator needs of operands that have the right kinds.
    pub(in crate::rewriting) fn precondition(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Ref {
        use Operator::*;
        let (typed, store, mut parts) = (self.goal.typed, &mut self.store, Vec::new());
        let operands = [first, second]
            .into_iter()
            .enumerate()
            .filter(|(at, operand)| *at == 0 || *operand != Id::NIL);
        let relations = operands.filter(|(at, _)| operator.argument_role(*at) == Role::Relation);
        let relations: Vec<Id> = relations.map(|(_, operand)| operand).collect();
        if !typed {
            parts.extend(relations.iter().map(|&relation| store.subset(relation, Id::PAIRS)));
        }
        match operator {
            Divide | Modulo => parts.push(store.compare(second, Comparison::Different, Id::ZERO)),
            Iterate => parts.push(store.compare(Id::ONE, Comparison::AtMost, second)),
            Minimum | Maximum => parts.push(store.inhabited(first)),
            Sum => parts.push(store.each(first, Claim::AtLeast(Id::ZERO).is(true))),
            Only | ApplyTo => {
                let values = if operator == Only { first } else { store.image_of(first, second) };
                // A set has at most one element if pairing them all with one key gives a function.
                let paired = store.product(&[Id::UNIT, values]);
                parts.extend([store.inhabited(values), store.function(paired)]);
            }
            Concatenate | Tail | Front | Reverse | Flatten => {
                let items = if operator == Flatten {
                    store.unary(Sequences, Id::ANYTHING)
                } else {
                    Id::ANYTHING
                };
                let sequences = store.unary(Sequences, items);
                parts.extend(
                    relations.iter().map(|&relation| store.member(relation, sequences, true)),
                );
                parts.extend(matches!(operator, Tail | Front).then(|| store.inhabited(first)));
            }
            Squash => {
                let (positions, kind) = (
                    store.unary(AtLeast, Id::ONE),
                    FunctionKind { finite: true, ..FunctionKind::default() },
                );
                let functions = store.apply(Functions(kind), positions, Id::ANYTHING);
                parts.push(store.member(first, functions, true));
            }
            _ => {}
        }
        store.and(&parts)
    }

    /// That operands of the right kinds are outside the operator's domain, or something weaker.
    pub(in crate::rewriting) fn outside_domain(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Ref {
        if self.known_result(operator, first, second).is_some() {
            return Ref::FALSE;
        }
        let otherwise = match operator {
            Operator::Size | Operator::Sum | Operator::Minimum | Operator::Maximum => {
                self.store.make(Constraint::Finite(first, false))
            }
            Operator::Component(index) => match self.store.items(first) {
                (items, Id::NIL) => Ref::of(items.len() <= index as usize),
                _ => Ref::UNDECIDED,
            },
            _ => Ref::FALSE,
        };
        let precondition = self.precondition(operator, first, second);
        let cases = [self.store.negate(precondition), otherwise];
        self.store.or(&cases)
    }

    fn known_result(&mut self, operator: Operator, first: Id, second: Id) -> Option<Id> {
        let known = self.applications.len();
        (known.saturating_sub(MOST_RECENT)..known).find_map(|index| {
            let (other, a, b, result) = self.applications[index];
            (other == operator && self.are_same(a, first) && self.are_same(b, second))
                .then_some(result)
        })
    }

    pub(in crate::rewriting) fn is_known_finite(&mut self, set: Id) -> bool {
        !self.goal.typed
            || self.store.spine(set).1 == Id::EMPTY
            || self.known_result(Operator::Size, set, Id::NIL).is_some()
    }

    pub(super) fn may_apply(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
        result: Id,
    ) -> Step {
        let applies = self.store.make(Constraint::Applies(operator, first, second, result));
        let cases = [applies, self.outside_domain(operator, first, second)];
        Step::Becomes(Rule::PartialOperator, self.store.or(&cases))
    }

    pub(super) fn applies(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
        result: Id,
    ) -> Step {
        use Operator::*;
        if let Component(index) = operator {
            return self.component(index, first, result);
        }
        if operator.is_partial() {
            if let Some(known) = self.known_result(operator, first, second) {
                return Step::Becomes(Rule::PartialOperator, self.store.equal(result, known));
            }
            self.applications.push((operator, first, second, result));
        }
        let precondition = self.precondition(operator, first, second);
        let store = &mut self.store;
        let parts = match operator {
            Size | Sum => [
                precondition,
                store.compare(Id::ZERO, Comparison::AtMost, result),
                store.make(Constraint::Measure(operator, first, result)),
            ],
            Minimum | Maximum => {
                let bound = if operator == Minimum {
                    Claim::AtLeast(result)
                } else {
                    Claim::AtMost(result)
                };
                [Ref::TRUE, store.member(result, first, true), store.each(first, bound.is(true))]
            }
            Only | ApplyTo => {
                let is_relation = if operator == Only || self.goal.typed {
                    Ref::TRUE
                } else {
                    store.subset(first, Id::PAIRS)
                };
                let (values, only) = (
                    if operator == Only { first } else { store.image_of(first, second) },
                    store.singleton(result),
                );
                [is_relation, store.member(result, values, true), store.subset(values, only)]
            }
            _ => {
                let value = store.apply(operator, first, second);
                let is_value = if operator.is_arithmetic() {
                    store.compare(result, Comparison::Equal, value)
                } else {
                    store.equal(result, value)
                };
                [precondition, is_value, Ref::TRUE]
            }
        };
        Step::Becomes(Rule::PartialOperator, store.and(&parts))
    }

    fn component(&mut self, index: u32, list: Id, result: Id) -> Step {
        let (items, end) = self.store.items(list);
        if self.store.kind(end) == Kind::Any {
            self.blockers.push(end);
            return Step::Stuck(Constraint::Applies(
                Operator::Component(index),
                list,
                Id::NIL,
                result,
            ));
        }
        match items.get(index as usize) {
            Some(&item) if end == Id::NIL => {
                Step::Becomes(Rule::PartialOperator, self.store.equal(result, item))
            }
            _ => evident(false),
        }
    }
}
