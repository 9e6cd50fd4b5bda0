//! Z values as ground terms, for questions that fix or exclude them.

use setlog::goal::{Formula, Operator, Term};
use zparse::{Expr, Value};

use super::Translator;
use super::terms::*;

/// The number of an element that a question named. The solver's own elements have none.
pub(in crate::solving) fn element_number(name: &str) -> Option<u32> {
    name.strip_prefix('e')?.parse().ok()
}

impl Translator<'_> {
    /// That `subject` has this value.
    pub(super) fn has_value(&mut self, subject: &Expr, value: &Value) -> Formula {
        let subject = self.term(subject);
        let ground = self.ground(value, &subject);
        equal(subject, ground)
    }

    /// An infinite set has no ground term, so `place`, the term whose value this is, stands in for it.
    fn ground(&mut self, value: &Value, place: &Term) -> Term {
        let component =
            |position: usize| apply(Operator::Component(position as u32), [place.clone()]);
        match value {
            Value::Integer(number) => Term::Int(number.clone()),
            Value::Element(id, number) => {
                let type_id = self.named_type(*id);
                Term::Element(
                    self.goal.types[type_id.0 as usize].name.clone(),
                    format!("e{number}").into(),
                )
            }
            Value::Constant(id) => self.global(*id),
            Value::Constructed(id, argument) => {
                Term::Compound(id.name().as_str().into(), vec![self.ground(argument, place)])
            }
            Value::Tuple(parts) => Term::List(
                parts
                    .iter()
                    .enumerate()
                    .map(|(at, part)| self.ground(part, &component(at)))
                    .collect(),
                None,
            ),
            Value::Binding(fields) => {
                let field =
                    |(at, (_, field)): (usize, &(_, Value))| self.ground(field, &component(at));
                Term::List(fields.iter().enumerate().map(field).collect(), None)
            }
            Value::Set(elements) => match value.as_sequence().filter(|items| !items.is_empty()) {
                Some(items) => Term::Apply(
                    Operator::Sequence,
                    items.iter().map(|it| self.ground(it, place)).collect(),
                ),
                None => {
                    Term::set(elements.iter().map(|element| self.ground(element, place)).collect())
                }
            },
            Value::Symbolic(set) => {
                if let Some(function) = set.as_table_function() {
                    let pairs = Term::set(
                        function.table.iter().map(|pair| self.ground(pair, place)).collect(),
                    );
                    let default = self.ground(&function.default, place);
                    return apply(
                        Operator::Table,
                        [apply(Operator::Domain, [place.clone()]), pairs, default],
                    );
                }
                let interval =
                    |(low, high)| apply(Operator::Interval, [Term::Int(low), Term::Int(high)]);
                let intervals = set.as_ranges().into_iter().flatten().map(interval);
                intervals
                    .reduce(|left, right| apply(Operator::Union, [left, right]))
                    .unwrap_or_else(|| place.clone())
            }
        }
    }
}
