//! Reads YAML as JSON data, and finds where a part of it is written.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Number, Value};

use crate::failure::Outcome;
use crate::input::{Place, Source};

/// `serde_yaml` rounds an integer of more than 128 bits. So this private-use character is put
/// before every long run of digits, which makes it a string, and is taken out again afterwards.
const LONG_NUMBER: char = '\u{f8ff}';
const FEWEST_LONG_DIGITS: usize = 38;

/// The scanner's time grows with the square of the nesting, so that is limited beforehand.
const DEEPEST: usize = 1000;

pub fn read(source: &Source) -> Outcome<Value> {
    check_nesting(source)?;
    let text = mark_long_numbers(&source.text);
    Data.deserialize(serde_yaml::Deserializer::from_str(&text)).map_err(|error| {
        let message = error.to_string();
        let headline = message.split(" at line ").next().unwrap_or(&message);
        let advice = if headline.contains("unknown escape") {
            "; put LaTeX in single quotes, not double"
        } else {
            ""
        };
        place_of(source, &error).error(format!("not valid YAML: {headline}{advice}"))
    })
}

fn place_of(source: &Source, error: &serde_yaml::Error) -> Place {
    match error.location() {
        Some(location) => source.place_at(location.line(), location.column()),
        None => Place::Named(source.name.clone()),
    }
}

fn check_nesting(source: &Source) -> Outcome {
    let mut depth = 0usize;
    for (offset, byte) in source.text.bytes().enumerate() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > DEEPEST {
            return Err(source.place(offset).error("brackets are nested too deeply"));
        }
    }
    Ok(())
}

fn mark_long_numbers(text: &str) -> String {
    let mut marked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
        marked.push_str(&rest[..start]);
        let after = rest[start..].trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &rest[start..rest.len() - after.len()];
        if digits.len() >= FEWEST_LONG_DIGITS && !after.starts_with(['\'', '"']) {
            marked.push(LONG_NUMBER);
        }
        marked.push_str(digits);
        rest = after;
    }
    marked + rest
}

/// Builds JSON data, refusing a repeated key.
struct Data;

impl<'de> DeserializeSeed<'de> for Data {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_integers {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, number: $type) -> Result<Value, E> {
            number.to_string().parse().map(Value::Number).map_err(E::custom)
        }
    )*};
}

impl<'de> Visitor<'de> for Data {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("plain data, without tags")
    }

    visit_integers!(visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Value, E> {
        Ok(truth.into())
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        if !text.contains(LONG_NUMBER) {
            return Ok(text.into());
        }
        let text = text.replace(LONG_NUMBER, "");
        Ok(text.parse::<Number>().map_or(Value::String(text), Value::Number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(Data)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut entries = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            let key = key.replace(LONG_NUMBER, "");
            if entries.contains_key(&key) {
                return Err(de::Error::custom(format!(
                    "the key `{key}` appears twice in this map"
                )));
            }
            entries.insert(key, access.next_value_seed(Data)?);
        }
        Ok(Value::Object(entries))
    }
}

/// One step from a document towards a part of it.
#[derive(Debug, Clone)]
pub enum Step {
    /// To the value under a key.
    Entry(String),
    /// To the key itself.
    Key(String),
    Item(usize),
}

/// Where the part at `path` is written, or the nearest part around it. JSON is YAML too.
///
/// `serde_yaml` tells places only in errors, so this reads the text again and fails there.
pub fn locate(source: &Source, path: &[Step]) -> Place {
    match Search(path).deserialize(serde_yaml::Deserializer::from_str(&source.text)) {
        Err(error) => place_of(source, &error),
        Ok(()) => Place::Named(source.name.clone()),
    }
}

struct Search<'a>(&'a [Step]);

impl<'de> DeserializeSeed<'de> for Search<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

// Every other kind of value is an error by default, which is what is wanted.
impl<'de> Visitor<'de> for Search<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        if let [Step::Item(index), rest @ ..] = self.0 {
            for _ in 0..*index {
                access.next_element::<IgnoredAny>()?;
            }
            access.next_element_seed(Search(rest))?;
        }
        Err(de::Error::custom("here"))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        if let [step @ (Step::Entry(_) | Step::Key(_)), rest @ ..] = self.0 {
            while let Some(found) = access.next_key_seed(KeySearch(step))? {
                if found {
                    access.next_value_seed(Search(rest))?;
                } else {
                    access.next_value::<IgnoredAny>()?;
                }
            }
        }
        Err(de::Error::custom("here"))
    }
}

/// Tells whether a key leads on, and fails if it is the goal.
struct KeySearch<'a>(&'a Step);

impl<'de> DeserializeSeed<'de> for KeySearch<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for KeySearch<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<bool, E> {
        match self.0 {
            Step::Key(wanted) if wanted == key => Err(E::custom("here")),
            Step::Entry(wanted) => Ok(wanted == key),
            _ => Ok(false),
        }
    }
}
