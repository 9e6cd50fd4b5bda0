//! Tests membership of a set that is not built.

use std::ops::Range;

use dashu_int::IBig;

use super::code::{Former, Space, Term};
use super::loops::until;
use super::{Fast, Frame, NO_VARIABLES, Stop, listed, sides, with_values};
use crate::eval::{Evaluator, integer};
use crate::{Builtin, GlobalId, GlobalKind, Set, Value};

impl Evaluator<'_> {
    pub(super) fn within(&mut self, space: &Space, value: &Value, frame: &Frame) -> Fast<bool> {
        Ok(match space {
            Space::All => true,
            Space::Listed(set) => has(listed(&*self.term(set, frame)?)?, value),
            Space::Domain(relation) => {
                !pairs_at(listed(&*self.term(relation, frame)?)?, value).is_empty()
            }
            Space::Global(id) => self.within_global(*id, value)?,
            Space::Between(low, high) => {
                let (number, low) = (integer(value)?, self.term(low, frame)?);
                let is_below = match high {
                    Some(high) => number <= integer(&*self.term(high, frame)?)?,
                    None => true,
                };
                is_below && integer(&low)? <= number
            }
            Space::Collections(kind, of) => self.is_collection(*kind, of, listed(value)?, frame)?,
            Space::Product(spaces) => {
                let Value::Tuple(parts) = value else { return Err(Stop::Defer) };
                !until(spaces.iter().zip(&**parts), |(space, part)| {
                    Ok(!self.within(space, part, frame)?)
                })?
            }
            Space::Relations(kind, spaces, sets) => {
                self.is_relation(*kind, spaces, sets, listed(value)?, frame)?
            }
            Space::Combined(operator, spaces) => {
                match (operator, self.within(&spaces[0], value, frame)?) {
                    (Builtin::Union, true) => true,
                    (Builtin::Intersection | Builtin::Difference, false) => false,
                    _ => {
                        self.within(&spaces[1], value, frame)? != (*operator == Builtin::Difference)
                    }
                }
            }
            Space::Comprehension(former) => {
                self.enter_former(former, value, frame, |_, _| Ok(()))?.is_some()
            }
        })
    }

    pub(super) fn all_within<'v>(
        &mut self,
        space: &Space,
        values: impl ExactSizeIterator<Item = &'v Value>,
        frame: &Frame,
    ) -> Fast<bool> {
        self.spend(1 + values.len() / 4)?;
        let outside = match space {
            Space::All => Ok(false),
            Space::Listed(set) => {
                let set = self.term(set, frame)?;
                let set = listed(&set)?;
                until(values, |value| Ok(!has(set, value)))
            }
            Space::Global(id) => match self.environment.global(*id) {
                Some(Value::Set(set)) if set.is_plain() => {
                    until(values, |value| Ok(!has(set, value)))
                }
                _ => until(values, |value| Ok(!self.within_global(*id, value)?)),
            },
            _ => until(values, |value| Ok(!self.within(space, value, frame)?)),
        };
        Ok(!outside?)
    }

    fn within_global(&mut self, id: GlobalId, value: &Value) -> Fast<bool> {
        let specification = self.specification;
        let (set, value) =
            match (&specification.global(id).kind, value, self.environment.global(id)) {
                (GlobalKind::FreeType(_), Value::Constant(_), _)
                | (GlobalKind::GivenSet, _, None) => return Ok(true),
                (_, _, Some(Value::Set(set))) if set.is_plain() => return Ok(has(set, value)),
                (GlobalKind::FreeType(_), Value::Constructed(constructor, argument), None) => {
                    let GlobalKind::Constructor { domain, .. } =
                        &specification.global(*constructor).kind
                    else {
                        return Err(Stop::Defer);
                    };
                    (domain, &**argument)
                }
                (_, _, None) => (specification.body(id).ok_or(Stop::Defer)?, value),
                _ => return Err(Stop::Defer),
            };
        self.within_closed(set, value)
    }

    /// For a set that has no variables.
    pub(super) fn within_closed(&mut self, set: &crate::Expr, value: &Value) -> Fast<bool> {
        self.spend(1)?;
        let space = self.code_of(set, |uses| &uses.space, |compiler| compiler.space(set));
        self.within(space.ok_or(Stop::Defer)?, value, &NO_VARIABLES)
    }

    /// Does `work` with a former's variables as they are in `argument`, if it allows those.
    pub(super) fn enter_former<T>(
        &mut self,
        former: &Former,
        argument: &Value,
        frame: &Frame,
        work: impl FnOnce(&mut Self, &Frame) -> Fast<T>,
    ) -> Fast<Option<T>> {
        let values = former
            .variables
            .iter()
            .map(|(path, _)| path.iter().try_fold(argument, |whole, at| part(whole, *at)));
        let entered = with_values(values, |values| {
            if until(former.variables.iter().zip(values), |((_, set), value)| {
                Ok(!self.within(set, value, frame)?)
            })? {
                return Ok(None);
            }
            let frame = Frame { values, outer: Some(frame) };
            match self.test(&former.guard, &frame) {
                Ok(true) => work(self, &frame).map(Some),
                Ok(false) => Ok(None),
                Err(_) => Err(Stop::Defer),
            }
        });
        entered.ok_or(Stop::Defer)?
    }

    fn is_collection(&mut self, kind: Builtin, of: &Space, set: &Set, frame: &Frame) -> Fast<bool> {
        use Builtin::*;
        Ok(match kind {
            Power1 | Finite1 | Sequences1 if set.is_empty() => false,
            Sequences | Sequences1 | InjectiveSequences => {
                is_sequence(set)
                    && self.all_within(of, side(set, 1), frame)?
                    && (kind != InjectiveSequences || count_images(set) == set.len())
            }
            Bags => {
                let is_count =
                    |count: &Value| count.as_integer().is_some_and(|it| *it > IBig::ZERO);
                count_keys(set) == set.len()
                    && side(set, 1).all(is_count)
                    && self.all_within(of, side(set, 0), frame)?
            }
            _ => self.all_within(of, set.iter(), frame)?,
        })
    }

    fn is_relation(
        &mut self,
        kind: Builtin,
        spaces: &[Space; 2],
        sets: &[Option<Term>; 2],
        pairs: &Set,
        frame: &Frame,
    ) -> Fast<bool> {
        use Builtin::*;
        let is_injective =
            matches!(kind, PartialInjections | TotalInjections | Bijections | FiniteInjections);
        if kind != Relations && count_keys(pairs) < pairs.len()
            || is_injective && count_images(pairs) < pairs.len()
            || !self.all_within(&spaces[0], side(pairs, 0), frame)?
            || !self.all_within(&spaces[1], side(pairs, 1), frame)?
        {
            return Ok(false);
        }
        let mut size = |at: usize| {
            Fast::Ok(listed(&*self.term(sets[at].as_ref().ok_or(Stop::Defer)?, frame)?)?.len())
        };
        let is_total =
            matches!(kind, TotalFunctions | TotalInjections | TotalSurjections | Bijections);
        let is_onto = matches!(kind, PartialSurjections | TotalSurjections | Bijections);
        Ok((!is_total || size(0)? == pairs.len()) && (!is_onto || size(1)? == count_images(pairs)))
    }
}

pub(super) fn has(set: &Set, value: &Value) -> bool {
    // A carrier usually has its elements at their numbers.
    matches!(value, Value::Element(_, number) if set.get(*number as usize) == Some(value))
        || set.binary_search(value).is_ok()
}

/// A component of a tuple, or a field of a binding.
pub(super) fn part(whole: &Value, position: usize) -> Option<&Value> {
    match whole {
        Value::Tuple(parts) => parts.get(position),
        Value::Binding(fields) => fields.get(position).map(|(_, field)| field),
        _ => None,
    }
}

/// The keys of a relation, or its images, once for each pair.
pub(super) fn side(pairs: &Set, position: usize) -> impl ExactSizeIterator<Item = &Value> {
    pairs.iter().map(move |pair| part(pair, position).unwrap_or(pair))
}

/// Where the pairs with this key are, or would be.
pub(super) fn pairs_at(pairs: &Set, key: &Value) -> Range<usize> {
    let start = pairs.partition_point(|pair| sides(pair).is_ok_and(|it| it.0 < key));
    start
        ..start
            + pairs[start..]
                .iter()
                .take_while(|pair| sides(pair).is_ok_and(|it| it.0 == key))
                .count()
}

pub(super) fn is_sequence(pairs: &Set) -> bool {
    side(pairs, 0)
        .zip(1..)
        .all(|(key, index)| key.as_integer().is_some_and(|it| usize::try_from(it) == Ok(index)))
}

fn count_keys(pairs: &Set) -> usize {
    pairs.chunk_by(|one, other| part(one, 0) == part(other, 0)).count()
}

fn count_images(pairs: &Set) -> usize {
    let mut images = Vec::from_iter(side(pairs, 1));
    images.sort_unstable();
    images.dedup();
    images.len()
}
