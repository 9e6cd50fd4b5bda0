//! Shows values in Unicode Z.

use std::fmt::{Display, Formatter, Result};

use super::{Description, Value};
use crate::check::builtin_name;

fn joined<T: Display>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

/// An element of a given set is shown as the set's name in lower case, and its number.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Value::Integer(number) => write!(f, "{number}"),
            Value::Element(set, number) => {
                write!(f, "{}{number}", set.name().as_str().to_lowercase())
            }
            Value::Constant(id) => write!(f, "{}", id.name()),
            Value::Constructed(id, argument) => match **argument {
                Value::Tuple(_) => write!(f, "{}{argument}", id.name()),
                _ => write!(f, "{}({argument})", id.name()),
            },
            Value::Tuple(parts) => write!(f, "({})", joined(&**parts, ", ")),
            Value::Binding(fields) => {
                write!(
                    f,
                    "⦉{}⦊",
                    joined(fields.iter().map(|(name, value)| format!("{name} == {value}")), ", ")
                )
            }
            Value::Set(set) => write!(f, "{{{}}}", joined(&**set, ", ")),
            Value::Symbolic(symbolic) => symbolic.description().fmt(f),
        }
    }
}

impl Display for Description {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Description::Ranges(ranges) => {
                let intervals = ranges.intervals().iter().map(|interval| match interval {
                    (Some(low), Some(high)) => format!("{low} .. {high}"),
                    (Some(low), None) if low.is_zero() => "ℕ".to_string(),
                    (Some(low), None) => format!("{{ n : ℤ | n ≥ {low} }}"),
                    (None, Some(high)) => format!("{{ n : ℤ | n ≤ {high} }}"),
                    (None, None) => "ℤ".to_string(),
                });
                f.write_str(&joined(intervals, " ∪ "))
            }
            Description::Whole(id) | Description::Constructor(id) => write!(f, "{}", id.name()),
            Description::Defined(id, arguments) => {
                write!(f, "{}{}", id.name(), joined(arguments.iter().map(|a| format!("({a})")), ""))
            }
            Description::Closure(closure) if closure.captured.is_empty() => {
                write!(f, "{}", closure.expr)
            }
            Description::Closure(closure) => {
                let values =
                    closure.captured.iter().map(|(name, value)| format!("{name} == {value}"));
                write!(f, "(let {} ⦁ {})", joined(values, "; "), closure.expr)
            }
            Description::Table(function) => {
                write!(
                    f,
                    "(({}) × {{{}}}) ⊕ {}",
                    function.domain,
                    function.default,
                    Value::Set(function.table.clone())
                )
            }
            Description::Applied(operator, operands) => {
                let mut operands = operands.iter().map(|operand| match operand {
                    Value::Symbolic(_) if operand.to_string().contains(' ') => {
                        format!("({operand})")
                    }
                    _ => operand.to_string(),
                });
                let Some(name) = builtin_name(*operator) else {
                    return f.write_str(&joined(operands, " × "));
                };
                let mut parts: Vec<String> = (name.split(' '))
                    .map(|part| {
                        if part == "_" {
                            operands.next().unwrap_or_default()
                        } else {
                            part.replace('\\', "")
                        }
                    })
                    .collect();
                parts.extend(operands);
                f.write_str(&parts.join(" "))
            }
        }
    }
}
