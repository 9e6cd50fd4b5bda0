//! Bounds reasoning on sums, products and disjunctions.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};

use super::interval::Interval;
use super::statement::{Statement, constant_value, difference, substituted, unknowns};
use super::store::{Halt, Narrowed, Propagator, Store};
use crate::arithmetic::{Constraint, Linear, Relation, floor_divide};
use crate::limits::propagation::PROBE_LIMIT;

/// The expression over the store that each slot stands for, once it is known.
pub(crate) type Frame = Vec<Option<Linear>>;

impl Store {
    /// Adds a statement over the store's own variables.
    pub(crate) fn post(&mut self, statement: Statement) -> Narrowed {
        if let Statement::Linear(constraint) = &statement {
            if self.truth(constraint).is_none() {
                self.enforce(constraint)?;
            }
            match self.truth(constraint) {
                Some(true) => return Ok(()),
                Some(false) => return Err(Halt::Failed),
                None => {}
            }
        }
        self.add(Propagator::Integers(statement));
        Ok(())
    }

    pub(crate) fn post_all(&mut self, statements: &[Statement]) -> Narrowed {
        statements.iter().try_for_each(|statement| self.post(statement.clone()))
    }

    /// Adds statements over slots. An equation that defines a slot makes it stand for an
    /// expression, not a new variable. So a sum stays linear however often a loop adds to it.
    pub(crate) fn post_in(&mut self, frame: &mut Frame, statements: &[Statement]) -> Narrowed {
        for statement in statements {
            self.spend(4)?;
            match statement {
                Statement::Linear(Constraint { linear, relation: Relation::Zero }) => {
                    self.define(frame, linear, &Linear::constant(IBig::ZERO))?;
                    continue;
                }
                Statement::Product([left, right, result]) => {
                    let (left, right) = (self.instance(frame, left), self.instance(frame, right));
                    if let Some(product) = linear_product(&left, &right) {
                        self.define(frame, result, &product)?;
                        continue;
                    }
                }
                Statement::Choice(branches) => {
                    let mut open = branches.iter().filter(|it| !self.rules_out(frame, it));
                    if let (only, None) = (open.next(), open.next()) {
                        self.post_in(frame, only.ok_or(Halt::Failed)?)?;
                        continue;
                    }
                }
                _ => {}
            }
            let instance = statement.mapped(&mut |linear| self.instance(frame, linear));
            self.post(instance)?;
        }
        Ok(())
    }

    pub(crate) fn instance(&mut self, frame: &mut Frame, linear: &Linear) -> Linear {
        let value = substituted(linear, &mut |slot| {
            frame[slot].get_or_insert_with(|| Linear::unknown(self.new_integer())).clone()
        });
        self.simplified(&value)
    }

    /// Makes an expression over slots equal to one over the store.
    fn define(&mut self, frame: &mut Frame, slots: &Linear, value: &Linear) -> Narrowed {
        self.spend(cost(value))?;
        let is_open = |(slot, factor): &&(usize, IBig)| {
            frame[*slot].is_none() && factor.unsigned_abs().is_one()
        };
        let Some((slot, sign)) = slots.terms().iter().find(is_open) else {
            let instance = self.instance(frame, slots);
            return self.post(Statement::equal(&instance, value));
        };
        let rest = self.instance(frame, &slots.without(*slot));
        frame[*slot] = Some(difference(value, &rest).scaled(sign));
        Ok(self.spend(cost(&rest))?)
    }

    fn rules_out(&self, frame: &Frame, branch: &[Statement]) -> bool {
        branch.iter().any(|statement| match statement {
            Statement::Linear(Constraint { linear, relation })
                if unknowns(linear).all(|slot| frame[slot].is_some()) =>
            {
                let known = &mut |slot: usize| frame[slot].clone().unwrap_or(Linear::unknown(slot));
                let linear = substituted(linear, known);
                self.truth(&Constraint { linear, relation: *relation }) == Some(false)
            }
            _ => false,
        })
    }

    /// The values that an expression may take.
    pub(crate) fn span(&self, linear: &Linear) -> Interval {
        let mut span = Interval::point(linear.offset().clone());
        for (integer, factor) in linear.terms() {
            let [low, high] = self.ends(*integer, factor);
            span.low = span.low.zip(low).map(|(sum, end)| sum + end * factor);
            span.high = span.high.zip(high).map(|(sum, end)| sum + end * factor);
        }
        span
    }

    /// The values of a variable at which its multiple is least and greatest.
    fn ends(&self, integer: usize, factor: &IBig) -> [Option<&IBig>; 2] {
        let Interval { low, high } = self.range(integer);
        if *factor > IBig::ZERO { [low, high] } else { [high, low] }.map(Option::as_ref)
    }

    fn truth(&self, Constraint { linear, relation }: &Constraint) -> Option<bool> {
        let span = self.span(linear);
        match relation {
            Relation::AtMostZero if span.high.as_ref().is_some_and(|it| *it <= IBig::ZERO) => {
                Some(true)
            }
            Relation::AtMostZero => span.low.filter(|low| *low > IBig::ZERO).map(|_| false),
            _ if !span.contains(&IBig::ZERO) => Some(*relation == Relation::NotZero),
            _ => span.value().map(|_| *relation == Relation::Zero),
        }
    }

    /// Narrows the variables of an expression towards keeping it within a range.
    pub(crate) fn confine(&mut self, linear: &Linear, range: &Interval) -> Narrowed {
        if let Some(high) = &range.high {
            self.keep_down(linear, high, &IBig::ONE)?;
        }
        range.low.iter().try_for_each(|low| self.keep_down(linear, low, &IBig::NEG_ONE))
    }

    /// `sign * linear <= sign * limit`
    fn keep_down(&mut self, linear: &Linear, limit: &IBig, sign: &IBig) -> Narrowed {
        let mut slack = (limit - linear.offset()) * sign;
        let mut unbounded = None;
        self.spend(cost(linear))?;
        for (integer, factor) in linear.terms() {
            let factor = factor * sign;
            match self.ends(*integer, &factor)[0] {
                Some(end) => slack -= end * factor,
                None if unbounded.replace(*integer).is_some() => return Ok(()),
                None => {}
            }
        }
        if unbounded.is_none() && slack < IBig::ZERO {
            return Err(Halt::Failed);
        }
        for (integer, factor) in linear.terms() {
            if unbounded.is_some_and(|only| only != *integer)
                || self.range(*integer).value().is_some()
            {
                continue;
            }
            let factor = factor * sign;
            let room =
                self.ends(*integer, &factor)[0].map_or(IBig::ZERO, |end| end * &factor) + &slack;
            let range = if factor > IBig::ZERO {
                Interval::at_most(floor_divide(&room, &factor))
            } else {
                Interval::at_least(-floor_divide(&room, &-factor))
            };
            self.narrow(*integer, &range)?;
        }
        Ok(())
    }

    fn enforce(&mut self, Constraint { linear, relation }: &Constraint) -> Narrowed {
        match relation {
            Relation::AtMostZero => self.confine(linear, &Interval::at_most(IBig::ZERO)),
            Relation::Zero => self.confine(linear, &Interval::point(IBig::ZERO)),
            Relation::NotZero => match self.span(linear) {
                span if span.low == Some(IBig::ZERO) => {
                    self.confine(linear, &Interval::at_least(IBig::ONE))
                }
                span if span.high == Some(IBig::ZERO) => {
                    self.confine(linear, &Interval::at_most(IBig::NEG_ONE))
                }
                _ => Ok(()),
            },
        }
    }

    /// Runs the statement with this number in the store.
    pub(super) fn filter(&mut self, id: usize, statement: &Statement) -> Narrowed {
        match statement {
            Statement::Linear(constraint) => {
                self.enforce(constraint)?;
                if self.truth(constraint) == Some(true) {
                    self.retire(id);
                }
                Ok(())
            }
            Statement::Product(parts) => self.filter_product(id, parts),
            _ if self.probe_depth() >= PROBE_LIMIT => Ok(()),
            Statement::Choice(branches) => self.filter_choice(id, statement, branches),
            Statement::Loop(running) => running.filter(id, self),
        }
    }

    fn filter_product(&mut self, id: usize, parts: &[Linear; 3]) -> Narrowed {
        let [left, right, result] = parts.each_ref().map(|part| self.simplified(part));
        if let Some(product) = linear_product(&left, &right) {
            self.retire(id);
            return self.post(Statement::equal(&product, &result));
        }
        let product = self.span(&left).times(&self.span(&right)).ok_or(Halt::Failed)?;
        self.spend(product.low.iter().chain(&product.high).map(cost_of_number).sum())?;
        self.confine(&result, &product)?;
        if left == right {
            return self.filter_square(&left, &result);
        }
        for (factor, other) in [(&left, &right), (&right, &left)] {
            let quotient = self.span(&result).over(&self.span(other)).ok_or(Halt::Failed)?;
            self.confine(factor, &quotient)?;
        }
        Ok(())
    }

    fn filter_square(&mut self, root: &Linear, square: &Linear) -> Narrowed {
        self.confine(square, &Interval::at_least(IBig::ZERO))?;
        let Interval { low, high } = self.span(square);
        let whole_root = |value: IBig| IBig::from(value.max(IBig::ZERO).unsigned_abs().sqrt());
        let least =
            low.filter(|low| *low > IBig::ZERO).map_or(IBig::ZERO, |low| whole_root(low - 1) + 1);
        let positive = Interval { low: Some(least), high: high.map(whole_root) };
        let sides = [positive.negated(), positive].map(|side| side.meet(&self.span(root)));
        let open = sides.into_iter().filter(|side| !side.is_empty());
        self.confine(root, &open.reduce(|one, other| one.hull(&other)).ok_or(Halt::Failed)?)
    }

    /// Constructive disjunction: what every branch that is left would deduce holds now.
    fn filter_choice(
        &mut self,
        id: usize,
        whole: &Statement,
        branches: &[Vec<Statement>],
    ) -> Narrowed {
        let integers = whole.unknowns();
        let mut open = Vec::new();
        for branch in branches {
            let ranges = self.probe(&integers, |store| store.post_all(branch))?;
            open.extend(ranges.map(|ranges| (branch, ranges)));
        }
        if let [(only, _)] = open[..] {
            self.retire(id);
            return self.post_all(only);
        }
        self.narrow_to_hull(&integers, open.into_iter().map(|(_, ranges)| ranges))
    }

    /// Narrows each variable to the hull of its ranges in the cases, of which one holds.
    pub(crate) fn narrow_to_hull(
        &mut self,
        integers: &[usize],
        cases: impl IntoIterator<Item = Vec<Interval>>,
    ) -> Narrowed {
        let join = |one: Vec<Interval>, other: Vec<Interval>| {
            one.iter().zip(&other).map(|(one, other)| one.hull(other)).collect()
        };
        let hulls = cases.into_iter().reduce(join).ok_or(Halt::Failed)?;
        integers.iter().zip(&hulls).try_for_each(|(&integer, hull)| self.narrow(integer, hull))
    }
}

/// The product, if a factor is constant.
pub(crate) fn linear_product(left: &Linear, right: &Linear) -> Option<Linear> {
    let scaled = |factor, other: &Linear| constant_value(factor).map(|value| other.scaled(value));
    scaled(left, right).or_else(|| scaled(right, left))
}

/// Large numbers cost more, so that repeated squaring meets the budget before it fills the memory.
fn cost_of_number(value: &IBig) -> usize {
    let words = value.unsigned_abs().bit_len() / 64;
    1 + words + words * words / 256
}

fn cost(linear: &Linear) -> usize {
    let factors = linear.terms().iter().map(|term| cost_of_number(&term.1));
    cost_of_number(linear.offset()) + factors.sum::<usize>()
}
