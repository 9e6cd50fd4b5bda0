//! Sets that are known by a description and not by a list.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::IBig;

use super::{Ranges, Set, Value};
use crate::{Builtin, Expr, GlobalId, Name};

/// A set known by a description. An [`Evaluator`](crate::Evaluator) can look into it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbolic {
    description: Arc<Description>,
    pub(super) weight: u32,
    /// The constants and given sets that the description reads. It has none within an evaluator.
    captured: Option<Arc<Vec<(GlobalId, Value)>>>,
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Description {
    Ranges(Ranges),
    /// A free type, or a given set with no carrier.
    Whole(GlobalId),
    Constructor(GlobalId),
    /// A constant that is defined by clauses, with the curried arguments given so far.
    Defined(GlobalId, Vec<Value>),
    Closure(Closure),
    Table(TableFunction),
    /// An operator that is not worked out, and its operands.
    Applied(Builtin, Vec<Value>),
}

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

/// A comprehension or a `λ`, with the values of its free variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Closure {
    pub expr: Expr,
    pub captured: Vec<(Name, Value)>,
}

impl Ord for Closure {
    fn cmp(&self, other: &Closure) -> Ordering {
        let key = |expr: &Expr| (expr.summary().hash, expr.ty().clone());
        let by_text = || {
            if self.expr == other.expr {
                Ordering::Equal
            } else {
                self.expr.latex().cmp(&other.expr.latex())
            }
        };
        key(&self.expr)
            .cmp(&key(&other.expr))
            .then_with(by_text)
            .then_with(|| self.captured.cmp(&other.captured))
    }
}

impl PartialOrd for Closure {
    fn partial_cmp(&self, other: &Closure) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Symbolic {
    pub(crate) fn description(&self) -> &Description {
        &self.description
    }

    pub(crate) fn captured(&self) -> &[(GlobalId, Value)] {
        self.captured.as_deref().map_or(&[], Vec::as_slice)
    }

    pub(crate) fn capturing(&self, globals: Vec<(GlobalId, Value)>) -> Symbolic {
        Symbolic { captured: (!globals.is_empty()).then(|| globals.into()), ..self.clone() }
    }

    /// The parts, if this is a table with a default.
    pub fn as_table_function(&self) -> Option<&TableFunction> {
        match self.description() {
            Description::Table(function) => Some(function),
            _ => None,
        }
    }

    /// The sorted, separate intervals, if this is a finite set of integers.
    pub fn as_ranges(&self) -> Option<Vec<(IBig, IBig)>> {
        self.as_intervals()?.into_iter().map(|(low, high)| low.zip(high)).collect()
    }

    /// The same for any set of integers that is known by its intervals. `None` is no bound.
    pub fn as_intervals(&self) -> Option<Vec<(Option<IBig>, Option<IBig>)>> {
        let Description::Ranges(ranges) = self.description() else { return None };
        Some(ranges.intervals().to_vec())
    }
}

impl From<Description> for Value {
    fn from(description: Description) -> Value {
        let weight = match &description {
            Description::Defined(_, parts) | Description::Applied(_, parts) => {
                super::weight_of(parts)
            }
            Description::Closure(closure) => {
                super::weight_of(closure.captured.iter().map(|(_, value)| value))
            }
            Description::Table(f) => {
                super::weight_of([&f.domain, &f.default]).saturating_add(f.table.weight)
            }
            _ => 1,
        };
        Value::Symbolic(Symbolic { description: Arc::new(description), weight, captured: None })
    }
}
