//! Lowers each operator: its value, and the condition under which it has one.

use super::{Lowering, Unsupported};
use crate::goal::Operator;
use crate::labeling::logic::{Id, Logic, Operation, Sort, SortKind};

impl Lowering<'_, '_> {
    pub(super) fn operation(
        &mut self,
        operator: Operator,
        operands: &[Id],
    ) -> Result<Id, Unsupported> {
        use Operator::*;
        if !self.goal.typed
            && matches!(
                operator,
                AtLeast | Subsets | FiniteSubsets | Functions(_) | Sequences | Table
            )
        {
            return Err("an operator of typed goals is used in an untyped one".into());
        }
        let logic = &mut *self.logic;
        let value = match (operator, operands) {
            (Product, _) => logic.product(operands),
            (Sequence, [first, ..]) => logic.sequence_display(logic.sort(*first), operands),
            (_, &[only]) => logic.remembered((Operation::Value(operator), only, only), |it| {
                unary(it, operator, only)
            }),
            (_, &[left, right]) => logic
                .remembered((Operation::Value(operator), left, right), |it| {
                    binary(it, operator, left, right)
                }),
            (_, &[domain, pairs, default]) => {
                let (key, inside) = logic.open_set(domain);
                let keys = logic.projection(pairs, 0);
                let (listed, value) = (logic.member(key, keys), logic.apply(pairs, key));
                let value = logic.select(listed, value, default);
                logic.function(key, inside, value)
            }
            _ => return Err("an operator has the wrong number of arguments".into()),
        };
        if !self.goal.typed {
            let granted = match operator {
                Product => self.all_real_tuples(value),
                Divide | Modulo => self.precondition(operator, operands)?,
                _ => Id::TRUE,
            };
            self.side_conditions.push(granted);
        }
        Ok(value)
    }

    pub(super) fn precondition(
        &mut self,
        operator: Operator,
        operands: &[Id],
    ) -> Result<Id, Unsupported> {
        let logic = &mut *self.logic;
        let (Some(&first), Some(&last)) = (operands.first(), operands.last()) else {
            return Ok(Id::TRUE);
        };
        let key = (Operation::Precondition(operator), first, last);
        Ok(logic.remembered(key, |it| precondition(it, operator, first, last)))
    }
}

fn precondition(logic: &mut Logic, operator: Operator, first: Id, last: Id) -> Id {
    use Operator::*;
    let laws = match operator {
        Divide | Modulo => {
            let zero = logic.number(0);
            vec![logic.not_equal(last, zero)]
        }
        Size => vec![logic.finite(first)],
        Minimum | Maximum => {
            let extremes = logic.extremes(first, operator == Minimum);
            vec![is_inhabited(logic, extremes)]
        }
        Sum => vec![logic.finite(first), starts_from(logic, first, 0)],
        Only => vec![is_inhabited(logic, first), logic.has_at_most_one(first)],
        ApplyTo => {
            let images = logic.images(first, last);
            vec![is_inhabited(logic, images), logic.has_at_most_one(images)]
        }
        Iterate => vec![logic.at_least(last, 1)],
        Concatenate | Reverse => vec![logic.is_sequence(first), logic.is_sequence(last)],
        Tail | Front => vec![logic.is_sequence(first), is_inhabited(logic, first)],
        Flatten => {
            let ([index, part], listed) = logic.open_relation(first);
            let fits = logic.is_sequence(part);
            let misfit = logic.and_not(listed, fits);
            vec![logic.is_sequence(first), logic.for_none(&[index, part], misfit)]
        }
        Squash => {
            let keys = logic.projection(first, 0);
            vec![logic.is_function(first), logic.finite(keys), starts_from(logic, keys, 1)]
        }
        _ => Vec::new(),
    };
    logic.and(laws)
}

fn is_inhabited(logic: &mut Logic, set: Id) -> Id {
    let empty = logic.is_empty(set);
    logic.not(empty)
}

fn starts_from(logic: &mut Logic, set: Id, bound: u8) -> Id {
    let allowed = logic.set_where(Sort::INT, |logic, element| logic.at_least(element, bound));
    logic.subset(set, allowed)
}

/// The set of the sets of this sort that satisfy a condition.
fn space(logic: &mut Logic, sides: &[Sort], condition: impl FnOnce(&mut Logic, Id) -> Id) -> Id {
    let element =
        if let [only] = sides { *only } else { logic.sorts.of(SortKind::Tuple(sides.into())) };
    let sort = logic.sorts.of(SortKind::Set(element));
    logic.set_where(sort, condition)
}

fn unary(logic: &mut Logic, operator: Operator, operand: Id) -> Id {
    use Operator::*;
    let element = logic.sorts.element(logic.sort(operand));
    match operator {
        Negate => logic.combination(&[(operand, (-1).into())], 0.into()),
        Size => logic.count(operand),
        Minimum | Maximum => {
            let extremes = logic.extremes(operand, operator == Minimum);
            logic.any_element(extremes)
        }
        Sum => logic.sum_of(operand),
        BigUnion => logic.big_union(operand),
        Only => logic.any_element(operand),
        Component(position) => logic.component(operand, position as usize),
        Domain => logic.projection(operand, 0),
        Range => logic.projection(operand, 1),
        Inverse => logic.inverse(operand),
        Identity => logic.identity(operand),
        Closure => logic.closure(operand),
        Tail => logic.shortened(operand, 1),
        Front => logic.shortened(operand, 0),
        Reverse => logic.reverse(operand),
        Flatten => logic.flatten(operand),
        Squash => logic.squash(operand),
        AtLeast => logic.set_where(Sort::INT, |logic, element| logic.at_most(operand, element)),
        Sequences => space(logic, &[Sort::INT, element], |logic, sequence| {
            logic.is_sequence_of(sequence, operand)
        }),
        // Sort inference leaves only the two kinds of power set.
        _ => space(logic, &[element], |logic, set| {
            let finite = if operator == FiniteSubsets { logic.finite(set) } else { Id::TRUE };
            let within = logic.subset(set, operand);
            logic.and([finite, within])
        }),
    }
}

fn binary(logic: &mut Logic, operator: Operator, left: Id, right: Id) -> Id {
    use Operator::*;
    match operator {
        Add => logic.total([left, right]),
        Subtract => logic.subtract(left, right),
        Multiply => logic.multiply(left, right),
        Divide => logic.quotient(left, right),
        Modulo => logic.remainder(left, right),
        Union => logic.union(left, right),
        Intersection => logic.combine(left, right, |logic, left, right| logic.and([left, right])),
        Difference => logic.combine(left, right, Logic::and_not),
        SymmetricDifference => logic.combine(left, right, Logic::not_equal),
        Interval => logic.interval(left, right),
        Compose => logic.compose(left, right),
        DomainRestrict | DomainSubtract => {
            logic.restrict(right, 0, left, operator == DomainRestrict)
        }
        RangeRestrict | RangeSubtract => logic.restrict(left, 1, right, operator == RangeRestrict),
        Override => logic.overridden(left, right),
        Image => {
            let restricted = logic.restrict(left, 0, right, true);
            logic.projection(restricted, 1)
        }
        ApplyTo => logic.apply(left, right),
        Iterate => logic.iterate(left, right),
        Functions(kind) => {
            let sides = [left, right].map(|set| logic.sorts.element(logic.sort(set)));
            space(logic, &sides, |logic, function| logic.is_in_space(function, kind, left, right))
        }
        // Sort inference leaves only concatenation.
        _ => logic.concatenate(left, right),
    }
}
