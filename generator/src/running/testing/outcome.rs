//! What a run of `zedgen test` found, as plain data.

use serde::Serialize;

use crate::generation::{Job, Task};
use crate::operations::Alternatives;
use crate::running::finding::{Finding, Kind};
use crate::running::{Fault, Tested, Verdict};
use crate::wording;

/// Later warnings add little.
const MOST_WARNINGS: usize = 20;

#[derive(Serialize)]
pub struct Report {
    pub format: &'static str,
    pub seed: u64,
    /// The `call` requests, without those that shrank a failure.
    pub calls: usize,
    /// Those of them whose replies could be shown neither right nor wrong.
    pub unjudged: usize,
    /// Why the run does not pass, even if it has no failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortfall: Option<String>,
    pub coverage: Vec<Coverage>,
    pub failures: Vec<Finding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Coverage {
    pub operation: String,
    /// The operation's own name stands for the calls that are in no named alternative.
    pub alternative: String,
    pub calls: usize,
}

impl Report {
    pub(super) fn new(job: &Job, tasks: &[Task]) -> Report {
        let mut coverage = Vec::new();
        for schema in tasks.iter().map(|task| task.operation.schema) {
            let mut names: Vec<_> = Alternatives::of(job.judge.specification, schema)
                .iter()
                .map(|it| it.name)
                .collect();
            names.extend(names.is_empty().then_some(schema.name));
            let row = |name: &zparse::Name| Coverage {
                operation: schema.name.to_string(),
                alternative: name.to_string(),
                calls: 0,
            };
            coverage.extend(names.iter().map(row));
        }
        let seed = job.plan.seed.unwrap_or(0);
        Report {
            format: "zedgen-test/1",
            seed,
            calls: 0,
            unjudged: 0,
            shortfall: None,
            coverage,
            failures: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn count(&mut self, operation: &str, alternatives: &[String]) {
        let unnamed = alternatives.is_empty().then_some(operation);
        for name in alternatives.iter().map(String::as_str).chain(unnamed) {
            let rows = &mut self.coverage;
            let known =
                rows.iter().position(|row| row.operation == operation && row.alternative == name);
            let position = known.unwrap_or_else(|| {
                let end = rows
                    .iter()
                    .rposition(|row| row.operation == operation)
                    .map_or(rows.len(), |at| at + 1);
                rows.insert(
                    end,
                    Coverage { operation: operation.into(), alternative: name.into(), calls: 0 },
                );
                end
            });
            rows[position].calls += 1;
        }
    }

    pub(super) fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Why too little was judged for a pass.
    pub fn shortfall(&self, is_strict: bool) -> Option<String> {
        let unjudged = || {
            format!(
                "{} of {} could not be judged",
                self.unjudged,
                wording::count(self.calls, "call")
            )
        };
        match self.untested() {
            _ if 2 * self.unjudged > self.calls || is_strict && self.unjudged > 0 => {
                Some(unjudged())
            }
            untested if untested.len() == self.coverage.len() => Some("no call was judged".into()),
            untested if is_strict && !untested.is_empty() => {
                Some(format!("no call exercised {}", wording::quoted_list(untested)))
            }
            _ => None,
        }
    }

    /// The calls of each alternative.
    pub fn table(&self) -> String {
        let mut rows = vec![["behaviour".to_owned(), "calls".to_owned()]];
        rows.extend(self.coverage.iter().map(|row| [row.name(), row.calls.to_string()]));
        rows.extend(
            (self.unjudged > 0).then(|| ["not judged".to_owned(), self.unjudged.to_string()]),
        );
        rows.push(["all calls".to_owned(), self.calls.to_string()]);
        wording::table(&rows)
    }

    /// The behaviours that no call exercised.
    pub fn untested(&self) -> Vec<String> {
        self.coverage.iter().filter(|row| row.calls == 0).map(Coverage::name).collect()
    }

    /// A result for each alternative that has no failure, and for each failure.
    pub fn results(&self) -> Vec<Tested<'_>> {
        let failed = |finding: &'_ Finding| match finding.kind {
            Kind::Adapter => Verdict::Broken(finding.fault()),
            _ => Verdict::Failed(finding.fault()),
        };
        let mut results: Vec<Tested> = (self.failures.iter())
            .map(|it| Tested {
                operation: &it.operation,
                case: it.alternatives.first().unwrap_or(&it.operation),
                verdict: failed(it),
            })
            .collect();
        for row in &self.coverage {
            if !results
                .iter()
                .any(|it| (it.operation, it.case) == (&*row.operation, &*row.alternative))
            {
                let shared = self.failures.iter().find(|it| {
                    it.also.contains(&row.operation)
                        && it.alternatives.first() == Some(&row.alternative)
                });
                let verdict = match shared {
                    Some(finding) => failed(finding),
                    None if row.calls == 0 => Verdict::Skipped("no call exercised it".into()),
                    None => Verdict::Passed,
                };
                results.push(Tested { operation: &row.operation, case: &row.alternative, verdict });
            }
        }
        results
            .sort_by_key(|it| self.coverage.iter().position(|row| row.operation == it.operation));
        let fault =
            |why: &String| Verdict::Broken(Fault { headline: why.clone(), details: Vec::new() });
        let shortfall = self.shortfall.iter().filter(|_| self.failures.is_empty());
        results.extend(shortfall.map(|why| Tested {
            operation: "the run",
            case: "the run",
            verdict: fault(why),
        }));
        results
    }
}

impl Coverage {
    fn name(&self) -> String {
        match self.operation == self.alternative {
            true => self.operation.clone(),
            false => format!("{}: {}", self.operation, self.alternative),
        }
    }
}
