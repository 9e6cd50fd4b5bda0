//! Values by their Z names, to and from a program's own types.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::Error;
use crate::running::skeletons::Shape;
use crate::suite::{Datum, Valuation};

/// Inputs, outputs, constants or a state.
///
/// | in Z | in Rust |
/// | --- | --- |
/// | an integer | any integer type |
/// | an element of a given set | `String` |
/// | a free type | `String`, or an enum with serde's names for its branches |
/// | a tuple | a tuple |
/// | a set or a sequence | any collection |
/// | a function, a relation or a bag | a collection of pairs; a map, if the keys are names or integers |
/// | a binding | a struct |
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Values(pub(super) Valuation);

impl Values {
    /// No values.
    pub fn new() -> Values {
        Values::default()
    }

    /// The value of `name`, which has its `?` or `!` if it is an input or an output.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        let missing = || Error(crate::wording::unknown("variable", name, self.0.keys()));
        let datum = self.0.get(name).ok_or_else(missing)?;
        T::deserialize(datum)
            .or_else(|error| as_map(datum).and_then(|map| T::deserialize(map).ok()).ok_or(error))
            .map_err(|error| Error(format!("`{name}` is {datum}: {error}")))
    }

    /// Adds a value. `None` leaves it unreported.
    ///
    /// # Panics
    ///
    /// If `value` has a map whose keys are not names or integers. Give its pairs instead.
    #[must_use]
    #[track_caller]
    pub fn with(mut self, name: &str, value: impl Serialize) -> Values {
        match serde_json::to_value(value) {
            Ok(Datum::Null) => drop(self.0.shift_remove(name)),
            Ok(datum) => drop(self.0.insert(name.to_owned(), datum)),
            Err(error) => panic!("`{name}` cannot be a value of Z: {error}"),
        }
        self
    }

    /// The data of the protocol, in which a function is a list of pairs and never a map.
    pub(super) fn data(&self, shape_of: impl Fn(&str) -> Option<Shape>) -> Valuation {
        let entry = |(name, datum): (&String, &Datum)| {
            (name.clone(), shape_of(name).map_or_else(|| datum.clone(), |it| as_pairs(datum, &it)))
        };
        self.0.iter().map(entry).collect()
    }
}

fn as_map(pairs: &Datum) -> Option<Datum> {
    let entry = |pair: &Datum| match pair.as_array()?.as_slice() {
        [Datum::String(key), value] => Some((key.clone(), value.clone())),
        [key @ Datum::Number(_), value] => Some((key.to_string(), value.clone())),
        _ => None,
    };
    pairs.as_array()?.iter().map(entry).collect::<Option<_>>().map(Datum::Object)
}

fn as_pairs(datum: &Datum, shape: &Shape) -> Datum {
    let is_described = || ["table", "else", "domain"].iter().all(|key| datum.get(key).is_some());
    let member = match shape {
        Shape::Function(pair) => &Shape::Tuple(pair.to_vec()),
        Shape::Set(member) | Shape::Sequence(member) => member,
        other => other,
    };
    match (datum, shape, member) {
        (Datum::Object(entries), Shape::Function(_) | Shape::Set(_), Shape::Tuple(_))
            if !is_described() =>
        {
            entries.iter().map(|(key, value)| as_pairs(&json!([key, value]), member)).collect()
        }
        (Datum::Array(items), Shape::Function(_) | Shape::Set(_) | Shape::Sequence(_), _) => {
            items.iter().map(|item| as_pairs(item, member)).collect()
        }
        (Datum::Array(items), Shape::Tuple(parts), _) if items.len() == parts.len() => {
            items.iter().zip(parts).map(|(item, part)| as_pairs(item, part)).collect()
        }
        (Datum::Object(entries), Shape::Record(fields), _) => {
            let field = |(name, value): (&String, &Datum)| {
                (
                    name.clone(),
                    fields
                        .get(name.as_str())
                        .map_or_else(|| value.clone(), |it| as_pairs(value, it)),
                )
            };
            Datum::Object(entries.iter().map(field).collect())
        }
        _ => datum.clone(),
    }
}
