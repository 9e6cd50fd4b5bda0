//! Writes Z values as data.

use indexmap::IndexMap;
use serde_json::json;
use zparse::{Expr, IBig, Name, Specification, Symbolic, Value, Variable};

use super::ElementNames;
use super::form::Form;
use crate::solving::Witness;
use crate::suite::{Datum, Valuation};

/// A set of more integers than this is written as ranges.
const MOST_LISTED_INTEGERS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Encoder<'a> {
    pub specification: &'a Specification,
    pub elements: &'a ElementNames,
}

impl Encoder<'_> {
    /// The data for a member of the set `declared`.
    pub fn value(&self, value: &Value, declared: &Expr) -> Datum {
        self.encode(value, &Form::of_members(self.specification, declared))
    }

    /// Those of `variables` that have a value, keyed without their primes.
    pub fn valuation<'v>(
        &self,
        variables: impl IntoIterator<Item = &'v Variable>,
        values: &[(Name, Value)],
    ) -> Valuation {
        let entry = |variable: &Variable| {
            let (name, value) = values.iter().find(|(name, _)| *name == variable.name)?;
            let key = name.as_str().strip_suffix('\'').unwrap_or(name.as_str());
            Some((key.to_owned(), self.value(value, &variable.set)))
        };
        variables.into_iter().filter_map(entry).collect()
    }

    pub fn given(&self, witness: &Witness) -> IndexMap<String, Vec<String>> {
        let name = |element: &Value| match element {
            Value::Element(set, number) => Some(self.elements.name(*set, *number)),
            _ => None,
        };
        let sets = witness.given.iter();
        sets.map(|(set, elements)| {
            (set.name().to_string(), elements.iter().filter_map(name).collect())
        })
        .collect()
    }

    pub fn constants(&self, witness: &Witness) -> Valuation {
        let entry = |(id, value): &(zparse::GlobalId, Value)| {
            (id.name().to_string(), self.encode(value, &Form::of_global(self.specification, *id)))
        };
        witness.constants.iter().map(entry).collect()
    }

    fn encode(&self, value: &Value, form: &Form) -> Datum {
        match value {
            Value::Integer(number) => integer(number),
            Value::Element(set, number) => self.elements.name(*set, *number).into(),
            Value::Constant(id) => id.name().as_str().into(),
            Value::Constructed(id, argument) => {
                let argument = self.encode(argument, &Form::of_global(self.specification, *id));
                json!({ id.name().as_str(): argument })
            }
            Value::Tuple(parts) => parts
                .iter()
                .enumerate()
                .map(|(i, part)| self.encode(part, form.component(i)))
                .collect(),
            Value::Binding(fields) => (fields.iter())
                .map(|(name, field)| (name.as_str(), self.encode(field, form.field(*name))))
                .collect(),
            Value::Set(elements) => match (form, value.as_sequence()) {
                (Form::Sequence(item), Some(items)) => self.list(&items, item),
                // Under a negation or a disjunction, a variable can be outside its declared set.
                (Form::Sequence(_), None) => json!({ "pairs": self.list(elements, &Form::Plain) }),
                _ if elements.len() > MOST_LISTED_INTEGERS
                    && elements[0].as_integer().is_some() =>
                {
                    ranges(&runs(elements))
                }
                _ => self.list(elements, form.element()),
            },
            Value::Symbolic(set) => self.symbolic(value, set, form),
        }
    }

    fn list(&self, values: &[Value], form: &Form) -> Datum {
        values.iter().map(|value| self.encode(value, form)).collect()
    }

    fn symbolic(&self, value: &Value, set: &Symbolic, form: &Form) -> Datum {
        if let Some(function) = set.as_table_function() {
            return json!({
                "table": self.list(&function.table, form.element()),
                "else": self.encode(&function.default, form.element().component(1)),
                "domain": self.encode(&function.domain, &Form::Plain),
            });
        }
        let Some(intervals) = set.as_ranges() else {
            return json!({ "set": self.with_names(&value.to_string()) });
        };
        let size: IBig = intervals.iter().map(|(low, high)| high - low + 1).sum();
        if size > IBig::from(MOST_LISTED_INTEGERS) {
            return ranges(&intervals);
        }
        let members = |(low, high): &(IBig, IBig)| {
            let high = high.clone();
            std::iter::successors(Some(low.clone()), |number| Some(number + 1))
                .take_while(move |number| *number <= high)
        };
        intervals.iter().flat_map(members).map(|number| integer(&number)).collect()
    }

    /// The text of a value, with its elements called as in the rest of the case.
    fn with_names(&self, text: &str) -> String {
        let sets = self
            .specification
            .globals()
            .iter()
            .filter(|it| matches!(it.kind, zparse::GlobalKind::GivenSet));
        let named = |word: &str| {
            let element = |set: &zparse::Global| {
                Some(Value::Element(
                    set.id,
                    word.strip_prefix(&set.id.name().as_str().to_lowercase())?.parse().ok()?,
                ))
            };
            let element = sets
                .clone()
                .find_map(element)
                .filter(|_| self.specification.global_named(word).is_none())?;
            self.encode(&element, &Form::Plain).as_str().map(str::to_owned)
        };
        let is_apart = |c: char| !c.is_alphanumeric() && c != '_';
        let piece = |piece: &str| {
            let (word, rest) = piece.split_at(piece.trim_end_matches(is_apart).len());
            named(word).unwrap_or_else(|| word.to_owned()) + rest
        };
        text.split_inclusive(is_apart).map(piece).collect()
    }
}

fn integer(number: &IBig) -> Datum {
    number.to_string().parse().map_or(Datum::Null, Datum::Number)
}

fn ranges(intervals: &[(IBig, IBig)]) -> Datum {
    let ends = intervals.iter().map(|(low, high)| json!([integer(low), integer(high)]));
    json!({ "ranges": ends.collect::<Datum>() })
}

/// The runs of consecutive numbers in a sorted set.
fn runs(elements: &[Value]) -> Vec<(IBig, IBig)> {
    let mut runs: Vec<(IBig, IBig)> = Vec::new();
    for number in elements.iter().filter_map(Value::as_integer) {
        match runs.last_mut() {
            Some((_, high)) if &*high + 1 == *number => *high = number.clone(),
            _ => runs.push((number.clone(), number.clone())),
        }
    }
    runs
}
