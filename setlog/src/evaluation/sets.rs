//! The basic questions about sets: members, size, inclusion and equality.

use std::rc::Rc;

use dashu_int::IBig;

use super::ranges::Ranges;
use super::{Evaluated, Evaluator, Stop, TOO_LARGE, Value, all, any};
use crate::limits::evaluation::MOST_LISTED;
use crate::limits::evaluation::MOST_LISTED_INTEGERS;

impl Evaluator<'_> {
    /// The set of these elements.
    pub(super) fn set(&mut self, mut elements: Vec<Value>) -> Evaluated<Value> {
        self.spend(elements.len())?;
        elements.sort();
        elements.dedup();
        let exact = elements.iter().all(Value::is_exact);
        if !exact {
            let mut distinct: Vec<Value> = Vec::new();
            for element in elements {
                if !any(&distinct, |earlier| self.equal(earlier, &element))? {
                    distinct.push(element);
                }
            }
            elements = distinct;
        }
        let many = elements.len() > MOST_LISTED_INTEGERS;
        let set = Value::Set(elements.into(), exact);
        Ok(many.then(|| set.as_ranges()).flatten().map_or(set, Value::Ranges))
    }

    pub(super) fn elements(&mut self, set: &Value) -> Evaluated<Rc<[Value]>> {
        let elements: Rc<[Value]> = match set {
            Value::Set(elements, _) => elements.clone(),
            Value::Ranges(ranges) => {
                ranges.list(MOST_LISTED).ok_or(TOO_LARGE)?.into_iter().map(Value::Int).collect()
            }
            Value::Symbolic(index) => {
                let listed = self.list_symbolic(*index)?;
                let listed = self.set(listed)?;
                return self.elements(&listed);
            }
            _ => return Err(Stop::Undefined),
        };
        self.spend(elements.len())?;
        Ok(elements)
    }

    pub(super) fn contains(&mut self, set: &Value, element: &Value) -> Evaluated<bool> {
        self.spend(1)?;
        match set {
            Value::Set(elements, true) if element.is_exact() => {
                Ok(elements.binary_search(element).is_ok())
            }
            Value::Set(elements, _) => any(elements.iter(), |other| self.equal(other, element)),
            Value::Ranges(ranges) => {
                Ok(element.as_int().is_some_and(|number| ranges.contains(number)))
            }
            Value::Symbolic(index) => self.symbolic_contains(*index, element),
            _ => Err(Stop::Undefined),
        }
    }

    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Evaluated<bool> {
        self.spend(1)?;
        if left == right || (left.is_exact() && right.is_exact()) {
            return Ok(left == right);
        }
        let (left_parts, right_parts) = match (left, right) {
            (Value::List(left), Value::List(right)) => (left, right),
            (Value::Compound(name, left), Value::Compound(other, right)) if name == other => {
                (left, right)
            }
            _ if left.is_set() && right.is_set() => {
                return all([(left, right), (right, left)], |(inner, outer)| {
                    self.subset(inner, outer)
                });
            }
            _ => return Ok(false),
        };
        let pairs = left_parts.iter().zip(right_parts.iter());
        Ok(left_parts.len() == right_parts.len()
            && all(pairs, |(left, right)| self.equal(left, right))?)
    }

    pub(super) fn subset(&mut self, inner: &Value, outer: &Value) -> Evaluated<bool> {
        if !matches!(inner, Value::Set(..)) {
            if let (Some(inner), Some(outer)) = (inner.as_ranges(), outer.as_ranges()) {
                return Ok(inner.combine(&outer, |a, b| a && !b) == Ranges::default());
            }
            if let Some(truth) = self.symbolic_subset(inner, outer) {
                return Ok(truth);
            }
        }
        all(self.elements(inner)?.iter(), |element| self.contains(outer, element))
    }

    pub(super) fn is_empty(&mut self, set: &Value) -> Evaluated<bool> {
        match set {
            Value::Set(elements, _) => Ok(elements.is_empty()),
            Value::Ranges(ranges) => Ok(ranges.is_empty()),
            Value::Symbolic(index) => self.symbolic_is_empty(*index),
            _ => Err(Stop::Undefined),
        }
    }

    /// The number of elements, unless the set is infinite.
    pub(super) fn count(&mut self, set: &Value) -> Evaluated<Option<IBig>> {
        match set {
            Value::Set(elements, _) => Ok(Some(elements.len().into())),
            Value::Ranges(ranges) => Ok(ranges.count()),
            Value::Symbolic(index) => self.symbolic_count(*index),
            _ => Err(Stop::Undefined),
        }
    }

    pub(super) fn is_finite(&mut self, set: &Value) -> Evaluated<bool> {
        Ok(self.count(set)?.is_some())
    }

    pub(super) fn is_relation(&mut self, set: &Value) -> Evaluated<bool> {
        match set {
            Value::Ranges(_) => Ok(false),
            Value::Symbolic(index) if self.is_plainly_relation(*index) => Ok(true),
            _ => Ok(self.elements(set)?.iter().all(|element| element.as_pair().is_some())),
        }
    }

    pub(super) fn is_function(&mut self, set: &Value) -> Evaluated<bool> {
        if matches!(set, Value::Symbolic(index) if self.is_plainly_function(*index)) {
            return Ok(true);
        }
        if !self.is_relation(set)? {
            return Ok(false);
        }
        let pairs = self.elements(set)?;
        let keys =
            self.set(pairs.iter().filter_map(|pair| Some(pair.as_pair()?.0.clone())).collect())?;
        Ok(self.count(&keys)? == Some(pairs.len().into()))
    }

    /// The second components of the pairs that start with `key`.
    pub(super) fn values_at(&mut self, relation: &Value, key: &Value) -> Evaluated<Vec<Value>> {
        if let Value::Symbolic(index) = relation
            && let Some(values) = self.symbolic_values_at(*index, key)
        {
            return values;
        }
        let pairs = match relation {
            Value::Set(pairs, true) if key.is_exact() => {
                // `[key]` sorts just before every longer list that starts with `key`.
                let prefix = Value::List(Rc::new([key.clone()]));
                let from = pairs[pairs.partition_point(|pair| *pair < prefix)..].iter();
                let starts = |pair: &&Value| matches!(pair, Value::List(items) if items.first() == Some(key));
                from.take_while(starts).cloned().collect()
            }
            _ => self.elements(relation)?,
        };
        let mut values = Vec::new();
        for (first, second) in pairs.iter().filter_map(Value::as_pair) {
            if self.equal(first, key)? {
                values.push(second.clone());
            }
        }
        Ok(values)
    }

    /// The items of a sequence.
    pub(super) fn items(&mut self, sequence: &Value) -> Evaluated<Vec<Value>> {
        if !self.is_finite(sequence)? {
            return Err(Stop::Undefined);
        }
        let item = |(index, pair): (usize, &Value)| match pair.components()? {
            (position, item) if *position == Value::Int((index + 1).into()) => Ok(item.clone()),
            _ => Err(Stop::Undefined),
        };
        self.elements(sequence)?.iter().enumerate().map(item).collect()
    }
}
