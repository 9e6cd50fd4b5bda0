//! The HTML reports of `test` and `run`.

use zparse::Specification;

use crate::failure::Outcome;
use crate::formats::html::{self, Covered, Results, Shown, Status};
use crate::running::testing::Report;
use crate::running::{Fault, Finding, Tested, Verdict};
use crate::suite::Suite;

pub fn of_run(suite: &Suite, specification: &Specification, tested: &[Tested]) -> Outcome<String> {
    let outcome = |it: &Tested| {
        let status = match &it.verdict {
            Verdict::Passed => Status::Passed,
            Verdict::Failed(fault) | Verdict::Broken(fault) => failed(fault),
            Verdict::Skipped(reason) => Status::Skipped(reason.clone()),
        };
        (it.case.to_owned(), status)
    };
    let results = Results { outcomes: tested.iter().map(outcome).collect(), ..Results::default() };
    html::write(suite, specification, Some(&results))
}

pub fn of_test(report: &Report, specification: &Specification) -> String {
    let outcomes = (1..).zip(&report.failures).map(|(number, finding): (usize, &Finding)| {
        (format!("{number}. {}", finding.operation), failed(&finding.fault()))
    });
    let coverage = report.coverage.iter().map(|row| {
        let is_own = |it: &&Finding| {
            let is_unnamed = it.alternatives.is_empty() && row.alternative == row.operation;
            it.operation == row.operation
                && (is_unnamed || it.alternatives.contains(&row.alternative))
        };
        Covered {
            operation: row.operation.clone(),
            alternative: row.alternative.clone(),
            calls: row.calls,
            failures: report.failures.iter().filter(is_own).count(),
        }
    });
    let warnings = report.warnings.clone();
    let results = Results { outcomes: outcomes.collect(), coverage: coverage.collect(), warnings };
    html::write_results(&super::file_name(specification), report.seed, &results)
}

fn failed(fault: &Fault) -> Status {
    Status::Failed(Shown { headline: fault.headline.clone(), details: fault.details.clone() })
}
