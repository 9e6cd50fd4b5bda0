//! Z values as ground terms, for questions that fix or exclude them.

use setlog::goal::{Formula, Operator, Sort, Term};
use zparse::{Expr, ExprKind, GlobalId, IBig, Value};

use super::Translator;
use super::terms::*;

/// The number of an element that a question named. The solver's own elements have none.
pub(super) fn element_number(name: &str) -> Option<u32> {
    name.strip_prefix('e')?.parse().ok()
}

impl Translator<'_> {
    /// That `subject` has this value, as far as ground terms can say so.
    pub(super) fn has_value(&mut self, subject: &Expr, value: &Value) -> Formula {
        let is_constant =
            matches!(subject.kind(), ExprKind::Global(id) if self.dependencies.is_constant(*id));
        let subject = self.term(subject);
        let ground = match value {
            // Where the domain has no ground term, it is the function's own.
            Value::Symbolic(set)
                if set.as_table_function().is_some_and(|it| is_described(&it.domain)) =>
            {
                let mut table = self.ground(value);
                if let Term::Apply(_, parts) = &mut table {
                    parts[0] = apply(Operator::Domain, [subject.clone()]);
                }
                table
            }
            _ if is_described(value) => return Formula::Bool(true),
            _ => self.ground(value),
        };
        match value.as_set().map(|set| &set[..]) {
            // An equation would have the core go through the list wherever a variable ranges over the set.
            Some([Value::Element(..), _, ..]) if is_constant => {
                all([subset(subject.clone(), ground.clone()), subset(ground, subject)])
            }
            _ => equal(subject, ground),
        }
    }

    /// That a given set has at least these elements.
    pub(super) fn has_elements(&mut self, given: GlobalId, elements: &Value) -> Formula {
        let whole = self.global(given);
        subset(self.ground(elements), whole)
    }

    /// Some infinite sets have no ground term. A free variable stands in, so that the goal says less
    /// than it might, and a refutation of it still holds.
    fn ground(&mut self, value: &Value) -> Term {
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
                self.as_constructor(&self.specification.global(*id).expr());
                Term::Compound(id.name().as_str().into(), vec![self.ground(argument)])
            }
            Value::Tuple(parts) => Term::List(self.grounds(parts), None),
            Value::Binding(fields) => {
                Term::List(fields.iter().map(|(_, field)| self.ground(field)).collect(), None)
            }
            Value::Set(elements) => match value.as_sequence().filter(|items| !items.is_empty()) {
                Some(items) => Term::Apply(Operator::Sequence, self.grounds(&items)),
                None => Term::set(self.grounds(elements)),
            },
            Value::Symbolic(set) => {
                if let Some(function) = set.as_table_function() {
                    let (domain, pairs) =
                        (self.ground(&function.domain), self.grounds(&function.table));
                    return apply(
                        Operator::Table,
                        [domain, Term::set(pairs), self.ground(&function.default)],
                    );
                }
                let intervals = set.as_intervals().into_iter().flatten().map(interval);
                intervals
                    .reduce(|left, right| apply(Operator::Union, [left, right]))
                    .unwrap_or_else(|| self.local("infinite"))
            }
        }
    }

    fn grounds(&mut self, values: &[Value]) -> Vec<Term> {
        values.iter().map(|value| self.ground(value)).collect()
    }
}

/// Whether it is a set that is neither listed, nor a table, nor ranges.
fn is_described(value: &Value) -> bool {
    matches!(value, Value::Symbolic(set) if set.as_table_function().is_none() && set.as_intervals().is_none())
}

fn interval(ends: (Option<IBig>, Option<IBig>)) -> Term {
    let from = |low| apply(Operator::AtLeast, [Term::Int(low)]);
    match ends {
        (Some(low), Some(high)) => apply(Operator::Interval, [Term::Int(low), Term::Int(high)]),
        (Some(low), None) => from(low),
        (None, Some(high)) => apply(Operator::Difference, [interval((None, None)), from(high + 1)]),
        (None, None) => Term::Universe(Sort::Int),
    }
}
