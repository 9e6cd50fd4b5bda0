//! The forms that a suite takes in a file.
//!
//! YAML, JSON and XML hold the suite's data and are read back. LaTeX and HTML show it in Z's
//! notation, for which they need the specification too.

pub mod document;
pub mod html;
pub mod latex;
pub mod xml;
pub mod yaml;

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;
use zparse::{Schema, Specification};

use crate::failure::{Failure, Outcome};
use crate::input::Source;
use crate::suite::{self, Suite};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Yaml,
    Json,
    Xml,
    Latex,
    Html,
}

impl Format {
    /// The format that was asked for, else the one that `file`'s extension names, else YAML.
    pub fn choose(asked: Option<Format>, file: Option<&Path>) -> Format {
        let extension = file.and_then(Path::extension).map(|name| name.to_ascii_lowercase());
        asked.unwrap_or(match extension.as_ref().and_then(|name| name.to_str()) {
            Some("json") => Format::Json,
            Some("xml") => Format::Xml,
            Some("tex" | "latex" | "zed") => Format::Latex,
            Some("html" | "htm") => Format::Html,
            _ => Format::Yaml,
        })
    }

    /// Whether [`read_suite`] can read it.
    pub fn holds_data(self) -> bool {
        !matches!(self, Format::Latex | Format::Html)
    }

    pub fn render(self, suite: &Suite, specification: Option<&Specification>) -> Outcome<String> {
        match (self, specification) {
            (Format::Yaml, _) => to_yaml(suite),
            (Format::Json, _) => to_json(suite),
            (Format::Xml, _) => xml::write(&data_of(suite)?).map_err(internal),
            (Format::Latex, Some(specification)) => latex::write(suite, specification),
            (Format::Html, Some(specification)) => html::write(suite, specification, None),
            (_, None) => {
                Err(Failure::Input("LaTeX and HTML need the specification: give --spec".into()))
            }
        }
    }
}

pub fn to_yaml(document: &impl Serialize) -> Outcome<String> {
    Ok(yaml::write(&data_of(document)?))
}

pub fn to_json(document: &impl Serialize) -> Outcome<String> {
    Ok(serde_json::to_string_pretty(document).map_err(internal)? + "\n")
}

/// Reads a suite in YAML, JSON or XML, whichever the text is.
pub fn read_suite(source: &Source) -> Outcome<Suite> {
    let data = if xml::is_xml(&source.text) {
        xml::read(source)?
    } else {
        // The YAML reader also reads JSON, and places its errors; it is only slower.
        serde_json::from_str(&source.text).or_else(|_| yaml::read(source))?
    };
    document::check_format(source, &data, suite::FORMAT)?;
    document::typed(source, data)
}

/// The schema of one of a suite's operations.
fn schema_of<'s>(
    specification: &'s Specification,
    operation: &suite::Operation,
) -> Outcome<&'s Schema> {
    specification.schema(&operation.name).ok_or_else(|| {
        Failure::Input(format!(
            "the specification has no operation `{}`, which the suite tests",
            operation.name
        ))
    })
}

fn cases_by_class(operation: &suite::Operation) -> FxHashMap<&str, Vec<&suite::Case>> {
    let mut cases: FxHashMap<&str, Vec<_>> = FxHashMap::default();
    operation.cases.iter().for_each(|case| cases.entry(&case.class).or_default().push(case));
    cases
}

fn data_of(document: &impl Serialize) -> Outcome<Value> {
    serde_json::to_value(document).map_err(internal)
}

fn internal(error: impl ToString) -> Failure {
    Failure::Internal(error.to_string())
}
