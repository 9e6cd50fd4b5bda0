//! The commonest operators on listed values. A change to one entry of a set copies the rest
//! without comparing it.

use dashu_int::IBig;

use super::code::Space;
use super::spaces::{has, is_sequence, pairs_at, part, side};
use super::terms::plain;
use super::{Fast, Frame, Stop, listed, sides};
use crate::eval::expr::within_limit;
use crate::eval::{Evaluator, NoValue, integer};
use crate::value::Ranges;
use crate::{Builtin, Set, Value};

/// A longer range costs less as an interval, in the plain evaluator.
pub(super) const LISTED_RANGE: usize = 128;

impl Evaluator<'_> {
    pub(super) fn unary(&mut self, operator: Builtin, operand: &Value) -> Fast<Value> {
        use Builtin::*;
        let Value::Set(set) = operand else {
            return plain(self.operate(operator, vec![operand.clone()])?);
        };
        let value = match operator {
            Size => Some(Value::integer(set.len())),
            Min => set.first().cloned(),
            Max => set.last().cloned(),
            Domain | Ran => {
                Some(self.set_of(side(set, usize::from(operator == Ran)).cloned().collect())?)
            }
            Head | Last | Front
                if set.is_empty() || !self.spend(set.len() / 8).map(|()| is_sequence(set))? =>
            {
                None
            }
            Head => side(set, 1).next().cloned(),
            Last => set.last().and_then(|pair| part(pair, 1)).cloned(),
            Front => Some(self.spliced(set, set.len() - 1..set.len(), &[])?),
            Identity => Some(
                self.set_of(set.iter().map(|it| Value::pair(it.clone(), it.clone())).collect())?,
            ),
            _ => Some(plain(self.operate(operator, vec![operand.clone()])?)?),
        };
        value.ok_or(NoValue::Undefined.into())
    }

    pub(super) fn of_two(&mut self, operator: Builtin, left: &Value, right: &Value) -> Fast<Value> {
        use Builtin::*;
        match (operator, left, right) {
            (Range, Value::Integer(low), Value::Integer(high)) => {
                let range = plain(Value::of_ranges(
                    Ranges::new([(Some(low.clone()), Some(high.clone()))]),
                    LISTED_RANGE,
                ))?;
                self.spend(listed(&range)?.len() / 4)?;
                Ok(range)
            }
            (Add | Subtract | Multiply | Divide | Modulo, ..) => {
                Ok(self.binary(operator, integer(left)?, integer(right)?)?)
            }
            (Union | Override, set, Value::Set(none))
            | (Union | Override, Value::Set(none), set)
                if none.is_empty() =>
            {
                Ok(set.clone())
            }
            (Union, Value::Set(set), Value::Set(one)) if one.len() == 1 => {
                match set.binary_search(&one[0]) {
                    Ok(_) => Ok(left.clone()),
                    Err(at) => self.spliced(set, at..at, one),
                }
            }
            (Override, Value::Set(old), Value::Set(one)) if one.len() == 1 => {
                self.spliced(old, pairs_at(old, sides(&one[0])?.0), one)
            }
            (Override, Value::Set(old), Value::Set(new)) => {
                let kept = old
                    .iter()
                    .filter(|pair| part(pair, 0).is_some_and(|key| pairs_at(new, key).is_empty()));
                Ok(self.set_of(kept.chain(new.iter()).cloned().collect())?)
            }
            (Concatenate, Value::Set(front), Value::Set(back))
                if is_sequence(front) && is_sequence(back) =>
            {
                let moved = |(item, index): (&Value, usize)| {
                    Value::pair(Value::Integer(IBig::from(index)), item.clone())
                };
                self.spend(back.len() / 2)?;
                self.spliced(
                    front,
                    front.len()..front.len(),
                    &Vec::from_iter(side(back, 1).zip(front.len() + 1..).map(moved)),
                )
            }
            _ => plain(self.operate(operator, vec![left.clone(), right.clone()])?),
        }
    }

    pub(super) fn filtered(
        &mut self,
        set: &Set,
        component: Option<usize>,
        space: &Space,
        keeps: bool,
        frame: &Frame,
    ) -> Fast<Value> {
        let others = match space {
            Space::Listed(others) => Some(self.term(others, frame)?),
            _ => None,
        };
        let others = others.as_deref().map(listed).transpose()?;
        if let (Some([one]), None | Some(0)) = (others.map(|it| &it[..]), component) {
            let found = match component {
                None => set.binary_search(one).map_or(0..0, |at| at..at + 1),
                Some(_) => pairs_at(set, one),
            };
            return if keeps {
                Ok(Value::set(set[found].iter().cloned()))
            } else {
                self.spliced(set, found, &[])
            };
        }
        self.spend(set.len() / 2)?;
        let mut kept = Vec::new();
        for member in set.iter() {
            let asked = component.map_or(Some(member), |at| part(member, at)).ok_or(Stop::Defer)?;
            let is_in = match others {
                Some(others) => has(others, asked),
                None => self.within(space, asked, frame)?,
            };
            kept.extend((is_in == keeps).then(|| member.clone()));
        }
        Ok(Value::set(kept))
    }

    fn spliced(&mut self, set: &Set, old: std::ops::Range<usize>, new: &[Value]) -> Fast<Value> {
        self.spend(set.len() / 8)?;
        if set.len() + new.len() > crate::limits::SET_ELEMENTS {
            return Err(Stop::Defer);
        }
        Ok(within_limit(Value::Set(set.spliced(old, new)))?)
    }
}
