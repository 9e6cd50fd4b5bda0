//! How big a set is, as far as its description tells without listing it.

use dashu_int::IBig;

use super::Evaluator;
use super::arithmetic::bits;
use super::logic::Outcome;
use crate::value::Description;
use crate::{Builtin, ExprKind, GlobalId, Value, limits};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    Exactly(IBig),
    /// Finite, and possibly empty.
    Finite,
    Infinite,
    Unknown,
}

use Extent::{Exactly, Finite, Infinite, Unknown};

impl Extent {
    fn of(count: usize) -> Extent {
        Exactly(count.into())
    }

    pub fn is_finite(&self) -> bool {
        matches!(self, Exactly(_) | Finite)
    }

    /// Whether it is known to have more than `count` elements.
    pub fn exceeds(&self, count: usize) -> bool {
        matches!(self, Exactly(size) if *size > IBig::from(count)) || *self == Infinite
    }

    fn is_zero(&self) -> bool {
        *self == Extent::of(0)
    }

    fn plus(self, other: Extent) -> Extent {
        match (self, other) {
            (Exactly(a), Exactly(b)) => Exactly(a + b),
            (Infinite, _) | (_, Infinite) => Infinite,
            (Unknown, _) | (_, Unknown) => Unknown,
            _ => Finite,
        }
    }

    fn times(self, other: Extent) -> Extent {
        match (&self, &other) {
            _ if self.is_zero() || other.is_zero() => Extent::of(0),
            (Exactly(a), Exactly(b)) if bits(a) + bits(b) <= limits::INTEGER_BITS => Exactly(a * b),
            _ if self.is_finite() && other.is_finite() => Finite,
            _ if self.exceeds(0) && other.exceeds(0) => Infinite,
            _ => Unknown,
        }
    }

    /// The number of total functions from a set of size `exponent` to one of this size.
    fn power(self, exponent: Extent) -> Extent {
        match (&self, &exponent) {
            _ if exponent.is_zero() || self == Extent::of(1) => Extent::of(1),
            _ if self.is_zero() && exponent.exceeds(0) => self,
            (Exactly(base), Exactly(power)) => match usize::try_from(power) {
                Ok(power) if power.saturating_mul(bits(base)) <= limits::INTEGER_BITS => {
                    Exactly(base.pow(power))
                }
                _ => Finite,
            },
            _ if self.is_finite() && exponent.is_finite() => Finite,
            _ if self.exceeds(1) && exponent.exceeds(0) => Infinite,
            _ => Unknown,
        }
    }

    /// The extent of some subset.
    fn part(self) -> Extent {
        if self.is_finite() { Finite } else { Unknown }
    }
}

impl Evaluator<'_> {
    pub(super) fn extent(&mut self, set: &Value) -> Outcome<Extent> {
        let Value::Symbolic(symbolic) = set else {
            return set
                .as_set()
                .map_or_else(super::ill_typed, |listed| Ok(Extent::of(listed.len())));
        };
        self.spend(1)?;
        match self.extent_by_form(set, symbolic.description())? {
            Unknown => Ok(match self.outline(set) {
                Ok(Some(it)) if it.is_bounded_below && it.is_bounded_above => {
                    Extent::of(it.members.len())
                }
                Ok(Some(_)) => Infinite,
                _ => Unknown,
            }),
            extent => Ok(extent),
        }
    }

    fn extent_by_form(&mut self, set: &Value, description: &Description) -> Outcome<Extent> {
        match description {
            Description::Ranges(ranges) => Ok(ranges.size().map_or(Infinite, Exactly)),
            Description::Whole(id) => self.type_extent(*id),
            Description::Table(function) => self.extent(&function.domain),
            Description::Applied(operator, operands) => self.applied_extent(*operator, operands),
            Description::Closure(closure)
                if !matches!(closure.expr.kind(), ExprKind::Lambda { .. }) =>
            {
                match self.binder_sets(closure)? {
                    Some(sets) => self.applied_extent(Builtin::Product, &sets),
                    None => Ok(Unknown),
                }
            }
            _ => match self.stated_domain(set)? {
                Some(domain) => self.extent(&domain),
                None => Ok(Unknown),
            },
        }
    }

    fn type_extent(&mut self, id: GlobalId) -> Outcome<Extent> {
        let Some(branches) = self.branches(id) else { return Ok(Unknown) };
        if self.open_types.contains(&id) {
            return Ok(Infinite);
        }
        self.open_types.push(id);
        let sum = branches.into_iter().try_fold(Extent::of(0), |sum, (branch, has_argument)| {
            let count = if has_argument {
                self.declared_set(branch).and_then(|set| self.extent(&set))?
            } else {
                Extent::of(1)
            };
            Ok(sum.plus(count))
        });
        self.open_types.pop();
        sum
    }

    fn applied_extent(&mut self, operator: Builtin, operands: &[Value]) -> Outcome<Extent> {
        use Builtin::*;
        let mut extents = Vec::new();
        for operand in operands {
            extents.push(if operand.as_integer().is_some() {
                Unknown
            } else {
                self.extent(operand)?
            });
        }
        let subsets = |of: Extent| Extent::of(2).power(of);
        Ok(match (operator, extents.as_slice()) {
            (Product, _) => extents.into_iter().fold(Extent::of(1), Extent::times),
            (Power | Builtin::Finite, [set]) => subsets(set.clone()),
            (Power1 | Finite1, [set]) => subsets(set.clone()).plus(Exactly((-1).into())),
            (Identity | Inverse, [set]) => set.clone(),
            (Sequences | InjectiveSequences | Bags, [set]) if set.is_zero() => Extent::of(1),
            (Sequences1, [set]) if set.is_zero() => Extent::of(0),
            (Sequences | Sequences1 | Bags, [set]) if set.exceeds(0) => Infinite,
            (InjectiveSequences, [Infinite]) => Infinite,
            (InjectiveSequences | Domain | Ran, [set]) => set.clone().part(),
            (Relations, [from, to]) => subsets(from.clone().times(to.clone())),
            (PartialFunctions | FiniteFunctions, [from, to]) => {
                to.clone().plus(Extent::of(1)).power(from.clone())
            }
            (TotalFunctions, [from, to]) => to.clone().power(from.clone()),
            (TotalInjections | Bijections, [from, Exactly(to)])
                if usize::try_from(to).is_ok_and(|to| from.exceeds(to)) =>
            {
                Extent::of(0)
            }
            (
                PartialInjections | TotalInjections | FiniteInjections | PartialSurjections
                | TotalSurjections | Bijections,
                [from, to],
            ) => from.clone().plus(to.clone()).part(),
            (Union, [Infinite, _] | [_, Infinite]) | (Override, [_, Infinite]) => Infinite,
            (Union | Override | Compose, [left, right]) => left.clone().plus(right.clone()).part(),
            (Intersection, [left, right]) if left.is_finite() || right.is_finite() => {
                Extent::Finite
            }
            (Difference, [Infinite, right]) if right.is_finite() => Infinite,
            (Difference | RangeRestrict | RangeSubtract, [set, _])
            | (DomainRestrict | DomainSubtract, [_, set]) => set.clone().part(),
            (ReflexiveClosure, [_, Infinite]) => Infinite,
            _ => Unknown,
        })
    }
}
