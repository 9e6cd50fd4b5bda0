//! `size` and `sum`.

use dashu_int::IBig;

use super::{Step, evident};
use crate::goal::Operator;
use crate::rewriting::store::{Comparison, Constraint, Id, Kind, Node, Ref};
use crate::rewriting::{Engine, Rule};

impl Engine<'_> {
    pub(super) fn measure(&mut self, operator: Operator, set: Id, amount: Id) -> Step {
        let (set, node) = self.store.look(set);
        if let (Operator::Size, Node::Apply(Operator::Interval, low, high)) = (operator, node) {
            return Step::Becomes(Rule::MeasureDescribed, self.size_of_interval(low, high, amount));
        }
        if let Some(total) = self.measure_ground(operator, set) {
            return Step::Becomes(Rule::Compute, self.store.equal(amount, total));
        }
        match node {
            Node::Var { .. }
                if operator == Operator::Size && self.store.resolve(amount) == Id::ZERO =>
            {
                Step::Becomes(Rule::Emptiness, self.store.equal(set, Id::EMPTY))
            }
            Node::Var { .. } => {
                self.blockers.extend([set, self.store.resolve(amount)]);
                Step::Stuck(Constraint::Measure(operator, set, amount))
            }
            Node::With { element, rest, .. } => {
                let (elements, tail) = self.store.spine(set);
                if self.store.node(tail).is_var() {
                    Step::Becomes(
                        Rule::MeasureTail,
                        self.measure_open(operator, &elements, tail, amount),
                    )
                } else {
                    Step::Becomes(
                        Rule::MeasureElement,
                        self.measure_with(operator, element, rest, amount),
                    )
                }
            }
            _ if node.is_described() => {
                Step::Becomes(Rule::MeasureDescribed, self.measure_described(operator, set, amount))
            }
            _ => evident(false),
        }
    }

    fn measure_ground(&mut self, operator: Operator, set: Id) -> Option<Id> {
        let ground = self.store.ground_value(set)?;
        let elements = self.store.as_listed(ground)?;
        let total: IBig = match operator {
            Operator::Size => elements.len().into(),
            _ => elements.iter().map(|&element| self.store.as_int(element)).sum::<Option<_>>()?,
        };
        Some(self.store.int(total))
    }

    /// A new variable for the measure of a set, and the constraint that makes it so.
    fn measured(&mut self, operator: Operator, set: Id) -> (Id, Ref) {
        let store = &mut self.store;
        let amount = store.fresh(Kind::Integer);
        let parts = [
            store.compare(Id::ZERO, Comparison::AtMost, amount),
            store.make(Constraint::Measure(operator, set, amount)),
        ];
        (amount, store.and(&parts))
    }

    fn measure_with(&mut self, operator: Operator, element: Id, rest: Id, amount: Id) -> Ref {
        let (others, measured) = self.measured(operator, rest);
        let store = &mut self.store;
        let more = store.apply(
            Operator::Add,
            others,
            if operator == Operator::Size { Id::ONE } else { element },
        );
        let new =
            [store.member(element, rest, false), store.compare(amount, Comparison::Equal, more)];
        let repeated = [store.member(element, rest, true), store.equal(amount, others)];
        let bounds = [
            store.compare(others, Comparison::AtMost, amount),
            store.compare(amount, Comparison::AtMost, more),
        ];
        let cases = store.either(&new, &repeated);
        store.and(&[measured, bounds[0], bounds[1], cases])
    }

    /// The named elements are measured apart from what else the tail holds.
    fn measure_open(&mut self, operator: Operator, elements: &[Id], tail: Id, amount: Id) -> Ref {
        let named = self.store.set(elements, Id::EMPTY);
        let (mut others, mut definition) = (tail, Ref::TRUE);
        if !elements.iter().all(|&element| self.is_excluded(element, tail)) {
            others = self.store.fresh(Kind::Set);
            let difference = self.store.apply(Operator::Difference, tail, named);
            definition = self.store.make(Constraint::Defines(others, difference));
        }
        let ((first, of_named), (second, of_others)) =
            (self.measured(operator, named), self.measured(operator, others));
        let total = self.store.apply(Operator::Add, first, second);
        let adds_up = self.store.compare(amount, Comparison::Equal, total);
        self.store.and(&[definition, of_named, of_others, adds_up])
    }

    fn size_of_interval(&mut self, low: Id, high: Id, amount: Id) -> Ref {
        let store = &mut self.store;
        let span = store.apply(Operator::Subtract, high, low);
        let length = store.apply(Operator::Add, span, Id::ONE);
        let empty = [store.compare(high, Comparison::Less, low), store.equal(amount, Id::ZERO)];
        let inhabited = [store.negate(empty[0]), store.compare(amount, Comparison::Equal, length)];
        store.either(&inhabited, &empty)
    }

    fn measure_described(&mut self, operator: Operator, set: Id, amount: Id) -> Ref {
        // In a typed goal one side may be infinite, and the other empty.
        if let (Operator::Size, Node::Apply(Operator::Product, heads, tails), false) =
            (operator, self.store.node(set), self.goal.typed)
        {
            let ((first, of_heads), (second, of_tails)) =
                (self.measured(operator, heads), self.measured(operator, tails));
            let product = self.store.apply(Operator::Multiply, first, second);
            let multiplies = self.store.compare(amount, Comparison::Equal, product);
            // These bounds let the search for the factors come to an end.
            let bounded = [first, second]
                .map(|factor| self.store.compare(factor, Comparison::AtMost, amount));
            let is_empty = self.store.equal(amount, Id::ZERO);
            let cases = self.store.either(&[is_empty], &bounded);
            return self.store.and(&[of_heads, of_tails, multiplies, cases]);
        }
        let name = self.store.fresh(Kind::Set);
        let parts = [Constraint::Defines(name, set), Constraint::Measure(operator, name, amount)]
            .map(|it| self.store.make(it));
        self.store.and(&parts)
    }
}
