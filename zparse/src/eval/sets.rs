//! Building sets, and the toolkit's operators on them.

use std::sync::Arc;

use super::arithmetic::of_ranges;
use super::expr::within_limit;
use super::extent::Extent;
use super::logic::{Outcome, any, not, past_limit};
use super::{Evaluator, ill_typed};
use crate::value::{Description, LISTED_INTEGERS};
use crate::{Builtin, Set, Value, limits};

impl Evaluator<'_> {
    /// The set of `elements`, of which none is there twice under different descriptions.
    pub(super) fn set_of(&mut self, elements: Vec<Value>) -> Outcome<Value> {
        if elements.len() > limits::SET_ELEMENTS {
            return past_limit(limits::SET_ELEMENTS, "elements in a set");
        }
        self.spend(elements.len() / 2)?;
        let set = Set::from_iter(elements);
        let (is_plain, whole) = (set.is_plain(), Value::Set(set.clone()));
        self.spend(whole.weight() as usize / 16)?;
        if is_plain {
            return within_limit(whole);
        }
        let elements = set.iter().map(|element| self.canonical(element.clone()));
        let (mut distinct, others): (Vec<_>, Vec<_>) =
            elements.collect::<Outcome<Set>>()?.iter().cloned().partition(Value::is_plain);
        for element in others {
            if !any(&distinct, |earlier| self.same(earlier, &element))? {
                distinct.push(element);
            }
        }
        within_limit(Value::set(distinct))
    }

    /// `value` with every set in it listed, as far as that is cheap.
    pub(super) fn canonical(&mut self, value: Value) -> Outcome<Value> {
        self.with_lists(value, false)
    }

    /// `value` as a caller gets it.
    pub(super) fn presented(&mut self, value: Value) -> Outcome<Value> {
        self.with_lists(value, true)
    }

    fn with_lists(&mut self, value: Value, keeps_ranges: bool) -> Outcome<Value> {
        if value.is_plain() {
            return Ok(value);
        }
        self.spend(1)?;
        let mut inner = |part: &Value| self.with_lists(part.clone(), keeps_ranges);
        match &value {
            Value::Constructed(id, argument) => {
                Ok(Value::Constructed(*id, Arc::new(inner(argument)?)))
            }
            Value::Tuple(parts) => {
                parts.iter().map(inner).collect::<Outcome<_>>().map(Value::Tuple)
            }
            Value::Binding(fields) => fields
                .iter()
                .map(|(name, field)| Ok((*name, inner(field)?)))
                .collect::<Outcome<_>>()
                .map(Value::Binding),
            Value::Set(set) => set.iter().map(inner).collect::<Outcome<_>>().map(Value::Set),
            _ => match value.description() {
                Some(Description::Ranges(ranges)) if keeps_ranges => {
                    Ok(Value::of_ranges(ranges.clone(), LISTED_INTEGERS))
                }
                _ => Ok(self.try_list(&value)?.map_or(value, Value::Set)),
            },
        }
    }

    /// The elements of `set` that pass `test`.
    pub(super) fn filter(
        &mut self,
        set: &Set,
        mut test: impl FnMut(&mut Self, &Value) -> Outcome<bool>,
    ) -> Outcome<Value> {
        self.spend(set.len() / 2)?;
        let mut kept = Vec::new();
        for element in set.iter() {
            if test(self, element)? {
                kept.push(element.clone());
            }
        }
        Ok(Value::set(kept))
    }

    pub(super) fn is_empty(&mut self, set: &Value) -> Outcome<bool> {
        match self.extent(set)? {
            Extent::Exactly(size) => Ok(size.is_zero()),
            Extent::Infinite => Ok(false),
            _ => self.subset(set, &Value::set([])),
        }
    }

    pub(super) fn combine(
        &mut self,
        operator: Builtin,
        left: &Value,
        right: &Value,
    ) -> Outcome<Value> {
        self.operate(operator, vec![left.clone(), right.clone()])
    }

    pub(super) fn set_operation(
        &mut self,
        operator: Builtin,
        operands: &[Value],
    ) -> Outcome<Value> {
        use Builtin::*;
        match (operator, operands) {
            (BigUnion, [family]) => {
                let sets = self.list(family)?;
                match sets.iter().map(Value::as_set).collect::<Option<Vec<_>>>() {
                    Some(listed) => self
                        .set_of(listed.into_iter().flat_map(|set| set.iter().cloned()).collect()),
                    None => sets
                        .iter()
                        .try_fold(Value::set([]), |union, set| self.combine(Union, &union, set)),
                }
            }
            (BigIntersection, [family, whole]) => match self.list(family)?.split_first() {
                Some((first, rest)) => rest.iter().try_fold(first.clone(), |common, set| {
                    self.combine(Intersection, &common, set)
                }),
                None => Ok(whole.clone()),
            },
            (SymmetricDifference, [left, right]) => {
                let (only_left, only_right) = (
                    self.combine(Difference, left, right)?,
                    self.combine(Difference, right, left)?,
                );
                self.combine(Union, &only_left, &only_right)
            }
            (_, [left, right]) => self.set_pair(operator, left, right),
            _ => ill_typed(),
        }
    }

    /// A union, an intersection or a difference.
    fn set_pair(&mut self, operator: Builtin, left: &Value, right: &Value) -> Outcome<Value> {
        use Builtin::*;
        match (operator, left, right) {
            (Union, Value::Set(left), Value::Set(right)) => {
                return self.set_of([&**left, &**right].concat());
            }
            (Union | Difference, set, Value::Set(none)) | (Union, Value::Set(none), set)
                if none.is_empty() =>
            {
                return Ok(set.clone());
            }
            (Intersection, Value::Set(listed), other)
            | (Intersection, other, Value::Set(listed)) => {
                return self.filter(listed, |this, element| this.has(other, element));
            }
            (Difference, Value::Set(listed), _) => {
                return self.filter(listed, |this, element| not(this.has(right, element)));
            }
            _ if left == right => {
                return Ok(if operator == Difference { Value::set([]) } else { left.clone() });
            }
            _ => {}
        }
        if let (Some(left), Some(right)) = (left.to_ranges(), right.to_ranges()) {
            self.spend(left.intervals().len() + right.intervals().len())?;
            return Ok(of_ranges(match operator {
                Union => left.union(&right),
                Intersection => left.intersection(&right),
                _ => left.difference(&right),
            }));
        }
        if left.as_set().is_none()
            && let Some(listed) = self.try_list(left)?
        {
            return self.set_pair(operator, &Value::Set(listed), right);
        } else if operator != Difference
            && right.as_set().is_none()
            && let Some(listed) = self.try_list(right)?
        {
            return self.set_pair(operator, left, &Value::Set(listed));
        }
        match self.table_pair(operator, left, right)? {
            Some(function) => Ok(function),
            None => self.deferred(operator, &[left.clone(), right.clone()]),
        }
    }

    /// A union or difference of a table function and a listed set, if that is a table function.
    fn table_pair(
        &mut self,
        operator: Builtin,
        left: &Value,
        right: &Value,
    ) -> Outcome<Option<Value>> {
        let is_table = |value: &Value| matches!(value.description(), Some(Description::Table(_)));
        let (table, listed) = match (left.as_set(), right.as_set()) {
            (_, Some(listed)) if is_table(left) => (left, listed),
            (Some(listed), _) if is_table(right) && operator == Builtin::Union => (right, listed),
            _ => return Ok(None),
        };
        let wanted = operator == Builtin::Difference;
        let pairs = self.filter(listed, |this, pair| Ok(this.has(table, pair)? == wanted))?;
        let keys = self.operate(Builtin::Domain, vec![pairs.clone()])?;
        if wanted {
            return self.combine(Builtin::DomainSubtract, &keys, table).map(Some);
        }
        let clashes = self.combine(Builtin::DomainRestrict, &keys, table)?;
        let is_function = self.is_empty(&clashes)? && self.is_function(&pairs)?;
        if is_function && self.try_list(table)?.is_none() {
            self.combine(Builtin::Override, table, &pairs).map(Some)
        } else {
            Ok(None)
        }
    }
}
