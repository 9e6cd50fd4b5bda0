//! The toolkit's operators on sequences and bags. Each is undefined on anything else.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::extent::Extent;
use super::logic::{Outcome, all, any};
use super::{Evaluator, NoValue, ill_typed, integer, sides};
use crate::{Builtin, Relation, Value};

impl Evaluator<'_> {
    pub(super) fn sequence_of(&mut self, items: Vec<Value>) -> Outcome<Value> {
        self.set_of(
            (1usize..)
                .zip(items)
                .map(|(index, item)| Value::pair(Value::integer(index), item))
                .collect(),
        )
    }

    /// The items of `value`, if it is a sequence.
    pub(super) fn try_items(&mut self, value: &Value) -> Outcome<Option<Vec<Value>>> {
        if self.extent(value)? == Extent::Infinite {
            return Ok(None);
        }
        let pairs = self.list(value)?;
        self.spend(pairs.len() / 4)?;
        Ok(Value::Set(pairs).as_sequence())
    }

    fn items(&mut self, value: &Value) -> Outcome<Vec<Value>> {
        self.try_items(value)?.ok_or(NoValue::Undefined)
    }

    pub(super) fn sequence_operation(
        &mut self,
        operator: Builtin,
        operands: &[Value],
    ) -> Outcome<Value> {
        use Builtin::*;
        let items = match (operator, operands) {
            (Concatenate, [left, right]) => [self.items(left)?, self.items(right)?].concat(),
            (Flatten, [outer]) => {
                let mut items = Vec::new();
                for inner in self.items(outer)? {
                    items.extend(self.items(&inner)?);
                    self.check_count(items.len())?;
                }
                items
            }
            (Reverse, [sequence]) => self.items(sequence)?.into_iter().rev().collect(),
            (Head, [sequence]) => {
                return self.items(sequence)?.into_iter().next().ok_or(NoValue::Undefined);
            }
            (Last, [sequence]) => return self.items(sequence)?.pop().ok_or(NoValue::Undefined),
            (Tail, [sequence]) => {
                self.items(sequence)?.split_first().ok_or(NoValue::Undefined)?.1.to_vec()
            }
            (Front, [sequence]) => {
                self.items(sequence)?.split_last().ok_or(NoValue::Undefined)?.1.to_vec()
            }
            (Extract, [_, sequence]) | (Filter, [sequence, _]) => {
                self.items(sequence)?;
                let kept = self.operate(
                    if operator == Extract { DomainRestrict } else { RangeRestrict },
                    operands.to_vec(),
                )?;
                return self.sequence_operation(Squash, &[kept]);
            }
            (Squash, [function]) if self.is_finite(function)? && self.is_function(function)? => {
                let item = |pair| match sides(pair)? {
                    (index, item) if *integer(index)? > IBig::ZERO => Ok(item.clone()),
                    _ => Err(NoValue::Undefined),
                };
                self.list(function)?.iter().map(item).collect::<Outcome<_>>()?
            }
            _ => return Err(NoValue::Undefined),
        };
        self.sequence_of(items)
    }

    /// Whether `part` is a prefix, a suffix or an infix of `whole`. Only sequences are related.
    pub(super) fn is_part(
        &mut self,
        relation: Relation,
        part: &Value,
        whole: &Value,
    ) -> Outcome<bool> {
        let (Some(part), Some(whole)) = (self.try_items(part)?, self.try_items(whole)?) else {
            return Ok(false);
        };
        let Some(spare) = whole.len().checked_sub(part.len()) else { return Ok(false) };
        let starts = match relation {
            Relation::Prefix => 0..=0,
            Relation::Suffix => spare..=spare,
            _ => 0..=spare,
        };
        any(starts, |start| {
            self.spend(1)?;
            all(part.iter().zip(&whole[start..]), |(a, b)| self.same(a, b))
        })
    }

    /// The bag with the sum of each item's counts, leaving out those that are not positive.
    pub(super) fn bag_of(
        &mut self,
        counts: impl IntoIterator<Item = (Value, IBig)>,
    ) -> Outcome<Value> {
        let mut sums: BTreeMap<Value, IBig> = BTreeMap::new();
        for (item, count) in counts {
            let mut item = self.canonical(item)?;
            if !item.is_plain() {
                for known in sums.keys() {
                    if self.same(known, &item)? {
                        item = known.clone();
                    }
                }
            }
            *sums.entry(item).or_default() += count;
        }
        let positive = sums.into_iter().filter(|(_, count)| *count > IBig::ZERO);
        self.set_of(
            positive.map(|(item, count)| Value::pair(item, Value::Integer(count))).collect(),
        )
    }

    /// The items of a bag, each with its count times `factor`.
    fn counts(&mut self, bag: &Value, factor: &IBig) -> Outcome<Vec<(Value, IBig)>> {
        if !self.is_bag(bag)? {
            return Err(NoValue::Undefined);
        }
        let factor = Value::Integer(factor.clone());
        let pairs = self.list(bag)?;
        let scaled = |pair| {
            let (item, count) = sides(pair)?;
            Ok((item.clone(), integer(&self.combine(Builtin::Multiply, count, &factor)?)?.clone()))
        };
        pairs.iter().map(scaled).collect()
    }

    pub(super) fn bag_operation(
        &mut self,
        operator: Builtin,
        operands: &[Value],
    ) -> Outcome<Value> {
        use Builtin::*;
        let counts = match (operator, operands) {
            (Count, [bag, _]) if !self.is_bag(bag)? => return Err(NoValue::Undefined),
            (Count, [bag, item]) => {
                return Ok(self.images(bag, item)?.pop().unwrap_or(Value::integer(0)));
            }
            (BagScale, [factor, _]) if *integer(factor)? < IBig::ZERO => {
                return Err(NoValue::Undefined);
            }
            (BagScale, [factor, bag]) => self.counts(bag, integer(factor)?)?,
            (BagUnion, [left, right]) => {
                [self.counts(left, &IBig::ONE)?, self.counts(right, &IBig::ONE)?].concat()
            }
            (BagDifference, [left, right]) => {
                [self.counts(left, &IBig::ONE)?, self.counts(right, &IBig::NEG_ONE)?].concat()
            }
            (Items, [sequence]) => {
                self.items(sequence)?.into_iter().map(|item| (item, IBig::ONE)).collect()
            }
            _ => return ill_typed(),
        };
        self.bag_of(counts)
    }
}
