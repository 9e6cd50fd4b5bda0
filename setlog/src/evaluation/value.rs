//! The values of the evaluator.

use std::rc::Rc;

use dashu_int::IBig;

use super::ranges::Ranges;
use super::{Evaluated, Stop};
use crate::goal::{Name, Operator, Term};
use crate::limits::evaluation::{MOST_LISTED_BESIDE, MOST_LISTED_INTEGERS};

/// The constructor of a list whose tail is no list, such as `[1|a]`.
const IMPROPER_LIST: &str = "[|]";

/// Two values without a symbolic part are the same value exactly when they are `==`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Int(IBig),
    Atom(Name),
    Str(Name),
    Element(Name, Name),
    Compound(Name, Rc<[Value]>),
    List(Rc<[Value]>),
    /// Distinct elements in ascending order, and whether none of them has a symbolic part.
    Set(Rc<[Value]>, bool),
    /// Too many integers to list.
    Ranges(Rc<Ranges>),
    /// A set known by its definition, at this index of the evaluator's table.
    Symbolic(usize),
}

impl Value {
    pub(super) fn pair(first: Value, second: Value) -> Value {
        Value::List(Rc::new([first, second]))
    }

    pub(super) fn list_with_tail(mut items: Vec<Value>, tail: Value) -> Value {
        match tail {
            Value::List(more) => {
                items.extend(more.iter().cloned());
                Value::List(items.into())
            }
            _ if items.is_empty() => tail,
            Value::Compound(name, more) if &*name == IMPROPER_LIST => {
                items.extend(more.iter().cloned());
                Value::Compound(name, items.into())
            }
            _ => {
                items.push(tail);
                Value::Compound(IMPROPER_LIST.into(), items.into())
            }
        }
    }

    /// The items of a proper or improper list after the first `count`, and those items.
    pub(super) fn split_list(&self, count: usize) -> Option<(&[Value], Value)> {
        match self {
            Value::List(items) => {
                items.split_at_checked(count).map(|(front, rest)| (front, Value::List(rest.into())))
            }
            Value::Compound(name, parts) if &**name == IMPROPER_LIST => {
                let (tail, items) = parts.split_last()?;
                let (front, rest) = items.split_at_checked(count)?;
                Some((front, Value::list_with_tail(rest.to_vec(), tail.clone())))
            }
            _ => None,
        }
    }

    pub(super) fn from_ranges(ranges: Ranges) -> Value {
        match ranges.list(MOST_LISTED_INTEGERS) {
            Some(numbers) => Value::Set(numbers.into_iter().map(Value::Int).collect(), true),
            None => Value::Ranges(Rc::new(ranges)),
        }
    }

    pub(super) fn is_set(&self) -> bool {
        matches!(self, Value::Set(..) | Value::Ranges(_) | Value::Symbolic(_))
    }

    /// Whether no part is symbolic.
    pub(super) fn is_exact(&self) -> bool {
        match self {
            Value::Compound(_, parts) | Value::List(parts) => parts.iter().all(Value::is_exact),
            Value::Set(_, exact) => *exact,
            Value::Symbolic(_) => false,
            _ => true,
        }
    }

    pub(super) fn as_int(&self) -> Option<&IBig> {
        match self {
            Value::Int(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn as_pair(&self) -> Option<(&Value, &Value)> {
        match self {
            Value::List(items) if items.len() == 2 => Some((&items[0], &items[1])),
            _ => None,
        }
    }

    pub(super) fn int(&self) -> Evaluated<&IBig> {
        self.as_int().ok_or(Stop::Undefined)
    }

    pub(super) fn components(&self) -> Evaluated<(&Value, &Value)> {
        self.as_pair().ok_or(Stop::Undefined)
    }

    /// The set as ranges, if it plainly holds integers only.
    pub(super) fn as_ranges(&self) -> Option<Rc<Ranges>> {
        match self {
            Value::Ranges(ranges) => Some(ranges.clone()),
            Value::Set(elements, _) => {
                let numbers = elements.iter().map(Value::as_int).collect::<Option<Vec<_>>>()?;
                Some(Rc::new(Ranges::of_ascending(numbers)))
            }
            _ => None,
        }
    }

    /// A ground term, unless a part is symbolic or infinite.
    pub(super) fn to_term(&self) -> Option<Term> {
        let all = |parts: &[Value]| parts.iter().map(Value::to_term).collect::<Option<Vec<_>>>();
        Some(match self {
            Value::Int(number) => Term::Int(number.clone()),
            Value::Atom(name) => Term::Atom(name.clone()),
            Value::Str(text) => Term::Str(text.clone()),
            Value::Element(kind, name) => Term::Element(kind.clone(), name.clone()),
            Value::Compound(name, parts) if &**name == IMPROPER_LIST => {
                let mut items = all(parts)?;
                let tail = items.pop().map(Box::new);
                Term::List(items, tail)
            }
            Value::Compound(name, parts) => Term::Compound(name.clone(), all(parts)?),
            Value::List(items) => Term::List(all(items)?, None),
            Value::Set(elements, _) => Term::set(all(elements)?),
            Value::Ranges(ranges) => term_of_ranges(ranges)?,
            Value::Symbolic(_) => return None,
        })
    }
}

/// The longest run as an interval, with the other numbers listed before it.
fn term_of_ranges(ranges: &Ranges) -> Option<Term> {
    let runs = ranges.finite_runs()?;
    let (low, high) = runs.into_iter().max_by_key(|(low, high)| high - low)?;
    let others =
        ranges.combine(&Ranges::between(Some(low.clone()), Some(high.clone())), |a, b| a && !b);
    let others = others.list(MOST_LISTED_BESIDE)?;
    let interval = Term::Apply(Operator::Interval, vec![Term::Int(low), Term::Int(high)]);
    if others.is_empty() {
        return Some(interval);
    }
    Some(Term::Set(others.into_iter().map(Term::Int).collect(), Some(Box::new(interval))))
}
