//! A suite as a Z document that stands by itself: the definitions that it needs, then a schema
//! for each class and each case.

mod definitions;
mod dialect;
mod operation;
mod typesetting;

use std::collections::BTreeSet;

use zparse::{GlobalId, Pred, Specification, Variable};

use self::dialect::Dialect;
use self::operation::Tested;
pub use self::typesetting::document;
use super::schema_of;
use crate::failure::Outcome;
use crate::suite::Suite;

pub fn write(suite: &Suite, specification: &Specification) -> Outcome<String> {
    let dialect = Dialect::of(specification);
    let tested = suite.operations.iter().map(|operation| {
        Ok(Tested::new(specification, schema_of(specification, operation)?, operation, &dialect))
    });
    let tested = tested.collect::<Outcome<Vec<_>>>()?;
    let mut body = comment(&format!("{} of {}, seed {}", suite.format, suite.spec, suite.seed));
    body.extend(suite.warnings.iter().map(|warning| comment(&format!("warning: {warning}"))));
    if specification.is_iso() {
        let header = r"\SECTION suite \parents standard\_toolkit".to_owned();
        body += &paragraph("zsection", "", &[header], &[]);
    }
    let needed = tested.iter().flat_map(Tested::globals).collect();
    body += &definitions::definitions(specification, needed, &dialect);
    body.extend(tested.iter().map(Tested::section));
    Ok(document(&body))
}

/// Paragraphs that define `needed` and all that they depend on, with the axioms about them.
pub fn definitions(specification: &Specification, needed: BTreeSet<GlobalId>) -> String {
    definitions::definitions(specification, needed, &Dialect::Mixed)
}

pub fn schema(name: &str, declarations: &[String], conjuncts: &[String]) -> String {
    paragraph("schema", &format!("{{{name}}}"), declarations, conjuncts)
}

fn paragraph(
    environment: &str,
    argument: &str,
    declarations: &[String],
    conjuncts: &[String],
) -> String {
    let lines = |lines: &[String]| {
        if lines.is_empty() { String::new() } else { format!("  {}\n", lines.join(" \\\\\n  ")) }
    };
    let divider = if conjuncts.is_empty() { "" } else { "\\where\n" };
    format!(
        "\n\\begin{{{environment}}}{argument}\n{}{divider}{}\\end{{{environment}}}\n",
        lines(declarations),
        lines(conjuncts)
    )
}

/// A predicate as one line of a schema.
pub fn conjunct(pred: &Pred) -> String {
    Dialect::Mixed.conjunct(pred)
}

/// Declarations of `variables`, and the rest of `conjuncts`.
pub fn flattened(variables: &[Variable], conjuncts: &[Pred]) -> (Vec<String>, Vec<String>) {
    Dialect::Mixed.flattened(variables, conjuncts)
}

fn comment(text: &str) -> String {
    format!("% {}\n", text.replace(char::is_control, " "))
}
