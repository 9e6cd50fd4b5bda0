//! Z values as ground terms, for questions that fix or exclude them.

use setlog::goal::{Formula, Operator, Sort, Term};
use zparse::{Expr, GlobalId, IBig, Value};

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

    /// The same, but a set of elements is not replaced by its list. The solver would go through
    /// that wherever a variable ranges over the set.
    pub(super) fn has_members(&mut self, subject: &Expr, value: &Value) -> Formula {
        if !matches!(value.as_set().map(|set| &set[..]), Some([Value::Element(..), _, ..])) {
            return self.has_value(subject, value);
        }
        let subject = self.term(subject);
        let ground = self.ground(value, &subject);
        all([subset(subject.clone(), ground.clone()), subset(ground, subject)])
    }

    /// That a given set has at least these elements.
    pub(super) fn has_elements(&mut self, given: GlobalId, elements: &[Value]) -> Formula {
        let whole = self.global(given);
        subset(Term::set(elements.iter().map(|it| self.ground(it, &whole)).collect()), whole)
    }

    /// Some infinite sets have no ground term. Then `place`, whose value this is, stands in.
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
                    let keys = apply(Operator::Domain, [place.clone()]);
                    let domain = self.ground(&function.domain, &keys);
                    return apply(Operator::Table, [domain, pairs, default]);
                }
                let intervals = set.as_intervals().into_iter().flatten().map(interval);
                intervals
                    .reduce(|left, right| apply(Operator::Union, [left, right]))
                    .unwrap_or_else(|| place.clone())
            }
        }
    }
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
