//! The counts of a suite, and the table that shows them.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Operation, Verdict, behaviours};
use crate::wording;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub operations: usize,
    pub classes: usize,
    pub satisfiable: usize,
    pub unsatisfiable: usize,
    pub unknown: usize,
    pub cases: usize,
}

impl Summary {
    pub fn of<'a>(operations: impl IntoIterator<Item = &'a Operation>) -> Summary {
        let mut summary = Summary::default();
        for operation in operations {
            summary.operations += 1;
            summary.cases += operation.cases.len();
            for class in &operation.classes {
                summary.classes += 1;
                *match class.verdict {
                    Verdict::Sat => &mut summary.satisfiable,
                    Verdict::Unsat => &mut summary.unsatisfiable,
                    Verdict::Unknown => &mut summary.unknown,
                } += 1;
            }
        }
        summary
    }

    /// The share of classes with a verdict.
    pub fn percent_decided(&self) -> String {
        wording::percent(self.satisfiable + self.unsatisfiable, self.classes)
    }
}

/// The behaviours that are tested, then a row for each operation with the time that it took, and a total with the time of the run.
pub fn table(operations: &[Operation], times: &[Duration], total: Duration) -> String {
    const HEADINGS: [&str; 8] = [
        "operation",
        "classes",
        "satisfiable",
        "unsatisfiable",
        "unknown",
        "decided",
        "cases",
        "time",
    ];
    let row = |name: &str, summary: Summary, time: Duration| {
        [
            name.to_owned(),
            summary.classes.to_string(),
            summary.satisfiable.to_string(),
            summary.unsatisfiable.to_string(),
            summary.unknown.to_string(),
            summary.percent_decided(),
            summary.cases.to_string(),
            format!("{:.2} s", time.as_secs_f64()),
        ]
    };
    let mut rows = vec![HEADINGS.map(String::from)];
    for (operation, time) in operations.iter().zip(times) {
        rows.push(row(&operation.name, Summary::of([operation]), *time));
    }
    rows.push(row("total", Summary::of(operations), total));
    format!("{}\n\n{}", behaviours::report(operations), wording::table(&rows))
}
