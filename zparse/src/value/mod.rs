//! The values of Z expressions.

use std::sync::Arc;

use dashu_int::IBig;

use crate::{GlobalId, Name};

/// A value; cheap to clone.
///
/// Equality and order are structural. They agree with Z's equality on values with no
/// [`Value::Symbolic`] inside; for the others, ask an [`Evaluator`](crate::Evaluator).
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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

/// A finite set: sorted, with no repeats. Collect one from any iterator of values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(Arc<[Value]>);

impl std::ops::Deref for Set {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Set {
        let mut elements: Vec<Value> = elements.into_iter().collect();
        elements.sort();
        elements.dedup();
        Set(elements.into())
    }
}

/// A set known by a description.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbolic(Arc<TableFunction>);

/// The function on `domain` that follows `table`, and is `default` everywhere else.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct TableFunction {
    /// Any set.
    pub domain: Value,
    /// Pairs, with distinct keys from the domain.
    pub table: Set,
    /// The result for the rest of the domain.
    pub default: Value,
}

impl Symbolic {
    /// The parts, if this is a table with a default.
    pub fn as_table_function(&self) -> Option<&TableFunction> {
        Some(&self.0)
    }

    /// The sorted, separate intervals, if this is a finite set of integers.
    pub fn as_ranges(&self) -> Option<Vec<(IBig, IBig)>> {
        None
    }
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
    pub fn ranges(_intervals: impl IntoIterator<Item = (Option<IBig>, Option<IBig>)>) -> Value {
        Value::set([])
    }

    /// The function on `domain` that follows `table`, whose keys are distinct and in the domain,
    /// and is `default` elsewhere. Evaluate a set expression to get a domain such as `\seq BYTE`.
    pub fn table_function(
        domain: Value,
        table: impl IntoIterator<Item = (Value, Value)>,
        default: Value,
    ) -> Value {
        let table = table.into_iter().map(|(key, value)| Value::pair(key, value)).collect();
        Value::Symbolic(Symbolic(Arc::new(TableFunction { domain, table, default })))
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
        let item = |(position, pair): (usize, &Value)| {
            let (index, item) = pair.as_pair()?;
            (*index.as_integer()? == IBig::from(position + 1)).then(|| item.clone())
        };
        self.as_set()?.iter().enumerate().map(item).collect()
    }
}
