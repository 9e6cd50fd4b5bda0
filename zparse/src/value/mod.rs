//! The values of Z expressions.

mod display;
mod ranges;
mod symbolic;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_int::IBig;

pub(crate) use ranges::{Interval, Ranges};
pub(crate) use symbolic::{Closure, Description};
pub use symbolic::{Symbolic, TableFunction};

use crate::hash::Integer;
use crate::{GlobalId, Name};

/// [`Value::ranges`] lists up to this many integers.
pub(crate) const LISTED_INTEGERS: usize = 2_000;

/// A value; cheap to clone.
///
/// Equality and order are structural. They agree with Z's equality on values with no
/// [`Value::Symbolic`] inside; for the others, ask an [`Evaluator`](crate::Evaluator).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// An integer.
    Integer(IBig),
    /// An element of this given set. Different numbers are different elements.
    Element(GlobalId, u32),
    /// A constant of a free type.
    Constant(GlobalId),
    /// A constructor of a free type, applied.
    Constructed(GlobalId, Arc<Value>),
    /// Two or more values.
    Tuple(Arc<[Value]>),
    /// A binding, sorted by name.
    Binding(Arc<[(Name, Value)]>),
    /// A finite set with its elements listed. Relations, sequences and bags are sets of pairs.
    Set(Set),
    /// A set that is infinite, or too big to list unless that is needed.
    Symbolic(Symbolic),
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Value::Integer(number) => Integer(number).hash(state),
            Value::Element(set, number) => (set, number).hash(state),
            Value::Constant(id) => id.hash(state),
            Value::Constructed(id, argument) => (id, argument).hash(state),
            Value::Tuple(parts) => parts.hash(state),
            Value::Binding(fields) => fields.hash(state),
            Value::Set(set) => set.hash(state),
            Value::Symbolic(set) => set.hash(state),
        }
    }
}

/// A finite set: sorted, with no repeats. Collect one from any iterator of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set {
    elements: Arc<[Value]>,
    weight: u32,
    has_symbolic: bool,
}

impl std::ops::Deref for Set {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.elements
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Set {
        let mut elements: Vec<Value> = elements.into_iter().collect();
        // Most sets are made from a set, in its order.
        if !elements.is_sorted_by(|a, b| a < b) {
            elements.sort();
            elements.dedup();
        }
        let (mut weight, mut has_symbolic) = (1u32, false);
        let is_atom = |it: &Value| matches!(it, Value::Integer(_) | Value::Element(..));
        for element in &elements {
            weight = weight.saturating_add(match element.as_pair() {
                Some((key, image)) if is_atom(key) && is_atom(image) => 3,
                _ if is_atom(element) => 1,
                _ => {
                    has_symbolic |= !element.is_plain();
                    element.weight()
                }
            });
        }
        Set { elements: elements.into(), weight, has_symbolic }
    }
}

impl Default for Set {
    fn default() -> Set {
        Set::from_iter([])
    }
}

impl Set {
    /// This set with `new` in the place of some elements. All are plain, and stay in order.
    pub(crate) fn spliced(&self, old: std::ops::Range<usize>, new: &[Value]) -> Set {
        let weight = self
            .weight
            .saturating_add(weight_of(new))
            .saturating_sub(weight_of(&self[old.clone()]));
        let elements =
            self[..old.start].iter().chain(new).chain(&self[old.end..]).cloned().collect();
        Set { elements, weight, has_symbolic: false }
    }

    /// Whether no symbolic set is inside, so that structure decides equality.
    pub(crate) fn is_plain(&self) -> bool {
        !self.has_symbolic
    }
}

fn weight_of<'a>(parts: impl IntoIterator<Item = &'a Value>) -> u32 {
    parts.into_iter().fold(1, |sum, part| sum.saturating_add(part.weight()))
}

impl Value {
    /// An integer.
    pub fn integer(value: impl Into<IBig>) -> Value {
        Value::Integer(value.into())
    }

    /// `(first, second)`.
    pub fn pair(first: Value, second: Value) -> Value {
        Value::Tuple(Arc::new([first, second]))
    }

    /// The set of these elements.
    pub fn set(elements: impl IntoIterator<Item = Value>) -> Value {
        Value::Set(elements.into_iter().collect())
    }

    /// The sequence of these items.
    pub fn sequence(items: impl IntoIterator<Item = Value>) -> Value {
        Value::set((1usize..).zip(items).map(|(i, item)| Value::pair(Value::integer(i), item)))
    }

    /// The binding with these components, in any order.
    pub fn binding(mut fields: Vec<(Name, Value)>) -> Value {
        fields.sort_by_key(|(name, _)| *name);
        Value::Binding(fields.into())
    }

    /// The union of inclusive intervals, where `None` is no bound. It is listed only if small.
    pub fn ranges(intervals: impl IntoIterator<Item = (Option<IBig>, Option<IBig>)>) -> Value {
        Value::of_ranges(Ranges::new(intervals), LISTED_INTEGERS)
    }

    /// The function on `domain` that follows `table`, whose keys are distinct and in the domain,
    /// and is `default` elsewhere. Evaluate a set expression to get a domain such as `\seq BYTE`.
    pub fn table_function(
        domain: Value,
        table: impl IntoIterator<Item = (Value, Value)>,
        default: Value,
    ) -> Value {
        // An entry that repeats the default would give one function two forms.
        let entries = table.into_iter().filter(|(_, value)| *value != default);
        let table = entries.map(|(key, value)| Value::pair(key, value)).collect();
        Description::Table(TableFunction { domain, table, default }).into()
    }

    /// The number, if this is one.
    pub fn as_integer(&self) -> Option<&IBig> {
        match self {
            Value::Integer(number) => Some(number),
            _ => None,
        }
    }

    /// The two sides, if this is a pair.
    pub fn as_pair(&self) -> Option<(&Value, &Value)> {
        match self {
            Value::Tuple(parts) if parts.len() == 2 => Some((&parts[0], &parts[1])),
            _ => None,
        }
    }

    /// The elements, if this is a listed set.
    pub fn as_set(&self) -> Option<&Set> {
        match self {
            Value::Set(set) => Some(set),
            _ => None,
        }
    }

    /// The items, if this is a listed set that is a sequence.
    pub fn as_sequence(&self) -> Option<Vec<Value>> {
        let pairs = self.as_set()?;
        let mut items = Vec::with_capacity(pairs.len());
        for pair in pairs.iter() {
            let (index, item) = pair.as_pair()?;
            if usize::try_from(index.as_integer()?) != Ok(items.len() + 1) {
                return None;
            }
            items.push(item.clone());
        }
        Some(items)
    }

    pub(crate) fn description(&self) -> Option<&Description> {
        match self {
            Value::Symbolic(symbolic) => Some(symbolic.description()),
            _ => None,
        }
    }

    /// The value of `ranges`, listed if it has no more than `listed` elements.
    pub(crate) fn of_ranges(ranges: Ranges, listed: usize) -> Value {
        match ranges.size() {
            Some(size) if size <= IBig::from(listed) => {
                Value::set(ranges.elements().map(Value::Integer))
            }
            _ => Description::Ranges(ranges).into(),
        }
    }

    /// A listed set of integers or a union of intervals, as the latter.
    pub(crate) fn to_ranges(&self) -> Option<Ranges> {
        if let Some(Description::Ranges(ranges)) = self.description() {
            return Some(ranges.clone());
        }
        let point =
            |element: &Value| element.as_integer().map(|n| (Some(n.clone()), Some(n.clone())));
        self.as_set()?.iter().map(point).collect::<Option<Vec<_>>>().map(Ranges::new)
    }

    /// Whether no symbolic set is inside, so that structure decides equality.
    pub(crate) fn is_plain(&self) -> bool {
        match self {
            Value::Integer(_) | Value::Element(..) | Value::Constant(_) => true,
            Value::Constructed(_, argument) => argument.is_plain(),
            Value::Tuple(parts) => parts.iter().all(Value::is_plain),
            Value::Binding(fields) => fields.iter().all(|(_, field)| field.is_plain()),
            Value::Set(set) => set.is_plain(),
            Value::Symbolic(_) => false,
        }
    }

    /// The number of values in it, counting a shared one at each use.
    pub(crate) fn weight(&self) -> u32 {
        match self {
            Value::Integer(_) | Value::Element(..) | Value::Constant(_) => 1,
            Value::Constructed(_, argument) => weight_of([&**argument]),
            Value::Tuple(parts) => weight_of(&**parts),
            Value::Binding(fields) => weight_of(fields.iter().map(|(_, field)| field)),
            Value::Set(set) => set.weight,
            Value::Symbolic(symbolic) => symbolic.weight,
        }
    }
}
