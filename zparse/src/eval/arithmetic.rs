//! The toolkit's operators on numbers.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use super::extent::Extent;
use super::logic::{Outcome, past_limit};
use super::{Evaluator, NoValue, ill_typed, integer};
use crate::value::Ranges;
use crate::{Builtin, Value, limits};

/// Intervals are cheaper than lists, except for the very shortest.
const LISTED: usize = 4;

pub(super) fn of_ranges(ranges: Ranges) -> Value {
    Value::of_ranges(ranges, LISTED)
}

pub(super) fn bits(number: &IBig) -> usize {
    number.unsigned_abs().bit_len()
}

/// The quotient rounded down, and the remainder with the sign of the divisor, which is not zero.
pub(super) fn floor_division(dividend: &IBig, divisor: &IBig) -> (IBig, IBig) {
    match dividend.div_rem(divisor) {
        (quotient, rest) if !rest.is_zero() && rest.sign() != divisor.sign() => {
            (quotient - 1, rest + divisor)
        }
        exact => exact,
    }
}

impl Evaluator<'_> {
    pub(super) fn arithmetic(&mut self, operator: Builtin, operands: &[Value]) -> Outcome<Value> {
        use Builtin::*;
        let from = |low: Option<IBig>| Ok(of_ranges(Ranges::new([(low, None)])));
        let number = match (operator, operands) {
            (Integers, _) => return from(None),
            (Naturals, _) => return from(Some(IBig::ZERO)),
            (Positives, _) => return from(Some(IBig::ONE)),
            (Negate, [n]) => -integer(n)?,
            (Successor, [n]) if *integer(n)? < IBig::ZERO => return Err(NoValue::Undefined),
            (Successor, [n]) => integer(n)? + 1,
            (Size, [set]) => self.size(set)?,
            (Min | Max, [set]) => self.extreme(set, operator == Max)?,
            (_, [left, right]) => return self.binary(operator, integer(left)?, integer(right)?),
            _ => return ill_typed(),
        };
        Ok(Value::Integer(number))
    }

    pub(super) fn binary(
        &mut self,
        operator: Builtin,
        left: &IBig,
        right: &IBig,
    ) -> Outcome<Value> {
        use Builtin::*;
        let length = bits(left) + bits(right);
        if operator == Multiply && length > limits::INTEGER_BITS {
            return past_limit(limits::INTEGER_BITS, "bits in an integer");
        }
        self.spend(length / 128)?;
        Ok(Value::Integer(match operator {
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide | Modulo if right.is_zero() => return Err(NoValue::Undefined),
            Divide => floor_division(left, right).0,
            Modulo => floor_division(left, right).1,
            _ => return Ok(of_ranges(Ranges::new([(Some(left.clone()), Some(right.clone()))]))),
        }))
    }

    fn size(&mut self, set: &Value) -> Outcome<IBig> {
        match self.extent(set)? {
            Extent::Exactly(size) => Ok(size),
            Extent::Infinite => Err(NoValue::Undefined),
            Extent::Finite | Extent::Unknown => Ok(self.list(set)?.len().into()),
        }
    }

    fn extreme(&mut self, set: &Value, greatest: bool) -> Outcome<IBig> {
        let end = match set.description().and_then(|_| set.to_ranges()).map(|ranges| ranges.hull())
        {
            Some((low, high)) => {
                if greatest {
                    high
                } else {
                    low
                }
            }
            None if set.as_set().is_none() && self.is_periodic(set) => {
                let outline = self.outline(set)?;
                let bounded = outline
                    .filter(|it| if greatest { it.is_bounded_above } else { it.is_bounded_below });
                let members = bounded.map(|outline| outline.members).unwrap_or_default();
                if greatest { members.last() } else { members.first() }
                    .and_then(Value::as_integer)
                    .cloned()
            }
            None => {
                let elements = self.list(set)?;
                if greatest { elements.last() } else { elements.first() }
                    .and_then(Value::as_integer)
                    .cloned()
            }
        };
        end.ok_or(NoValue::Undefined)
    }
}
