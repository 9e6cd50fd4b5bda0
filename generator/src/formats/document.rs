//! Turns the data of a file into a typed document: checks its version, and places its errors.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use super::yaml::{self, Step};
use crate::failure::Outcome;
use crate::input::{Place, Source};
use crate::wording;

/// Checks the `format` key against `known`, such as `zedgen-suite/1`.
pub fn check_format(source: &Source, data: &Value, known: &str) -> Outcome {
    let found = data.get("format").and_then(Value::as_str);
    if found == Some(known) {
        return Ok(());
    }
    let kind = known.split('/').next().unwrap_or(known);
    let version = |format: &str| format.strip_prefix(kind)?.strip_prefix('/')?.parse::<u64>().ok();
    let message = match found {
        Some(found) if version(found) > version(known) => format!(
            "the format `{found}` is newer than `{known}`, the newest that zedgen {} reads; \
             upgrade zedgen",
            env!("CARGO_PKG_VERSION")
        ),
        Some(found) => format!("expected the format `{known}`, found `{found}`"),
        None => format!("expected a document with `format: {known}`"),
    };
    Err(locate(source, &[Step::Entry("format".into())]).error(message))
}

/// The typed form of `data`, which was read from `source`.
pub fn typed<T: DeserializeOwned>(source: &Source, data: Value) -> Outcome<T> {
    serde_path_to_error::deserialize(data).map_err(|error| {
        let step = |segment: &Segment| match segment {
            Segment::Seq { index } => Some(Step::Item(*index)),
            Segment::Map { key } => Some(Step::Entry(key.clone())),
            _ => None,
        };
        let mut path: Vec<Step> = error.path().iter().map_while(step).collect();
        let message = error.inner().to_string();
        // Serde writes the unknown word, then the known ones, all in backquotes.
        let words: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        let message = match words.as_slice() {
            [key, known @ ..] if message.starts_with("unknown field") => {
                if let Some(last) = path.last_mut() {
                    *last = Step::Key((*key).to_owned());
                }
                wording::unknown("key", key, known)
            }
            [value, known @ ..] if message.starts_with("unknown variant") => {
                wording::unknown("value", value, known)
            }
            _ if path.is_empty() => in_plain_words(&message),
            _ => format!("in `{}`: {}", error.path(), in_plain_words(&message)),
        };
        locate(source, &path).error(message)
    })
}

fn locate(source: &Source, path: &[Step]) -> Place {
    if super::xml::is_xml(&source.text) {
        Place::Named(source.name.clone())
    } else {
        yaml::locate(source, path)
    }
}

fn in_plain_words(message: &str) -> String {
    let message = message.replace("invalid type:", "found").replace("missing field", "missing key");
    message.replace("sequence", "list").replace("unit value", "nothing")
}
