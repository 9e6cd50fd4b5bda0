//! The results of a run, for people to read.

use indexmap::IndexMap;

use crate::suite::{Datum, Valuation};
use crate::wording;

/// A value is cut after this many characters.
const LONGEST_VALUE: usize = 300;

pub struct Tested<'a> {
    pub operation: &'a str,
    pub case: &'a str,
    pub verdict: Verdict,
}

pub enum Verdict {
    Passed,
    /// The implementation did what the specification does not allow.
    Failed(Fault),
    /// The adapter gave nothing that could be judged.
    Broken(Fault),
    Skipped(String),
}

pub struct Fault {
    pub headline: String,
    /// Labelled texts, of which the empty ones are not shown.
    pub details: Vec<(&'static str, String)>,
}

impl Fault {
    pub fn show(&self, case: &str, in_full: bool) -> String {
        let heading = format!("FAIL {case}: {}\n", self.headline);
        if in_full { format!("{heading}{}\n", self.body()) } else { heading }
    }

    pub fn body(&self) -> String {
        let mut text = String::new();
        for (label, lines) in &self.details {
            for (position, line) in lines.lines().enumerate() {
                let label = if position == 0 { label } else { "" };
                text += &format!("  {label:<11}{}\n", line.replace(char::is_control, " "));
            }
        }
        text
    }
}

/// How many cases passed, failed, broke the adapter and were skipped.
pub fn counts(results: &[Tested]) -> [usize; 4] {
    let mut counts = [0; 4];
    for result in results {
        counts[match result.verdict {
            Verdict::Passed => 0,
            Verdict::Failed(_) => 1,
            Verdict::Broken(_) => 2,
            Verdict::Skipped(_) => 3,
        }] += 1;
    }
    counts
}

/// A row for each operation and a total, then the reasons for skipping.
pub fn summary(results: &[Tested]) -> String {
    let row = |name: &str, results: &[Tested]| {
        let [passed, failed, broken, skipped] = counts(results);
        let figures = [results.len(), passed, failed + broken, skipped].map(|it| it.to_string());
        [name.to_owned()].into_iter().chain(figures).collect::<Vec<_>>()
    };
    let mut rows =
        vec![["operation", "cases", "passed", "failed", "skipped"].map(String::from).to_vec()];
    rows.extend(
        results.chunk_by(|a, b| a.operation == b.operation).map(|it| row(it[0].operation, it)),
    );
    rows.push(row("total", results));

    let mut skipped: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for result in results {
        if let Verdict::Skipped(reason) = &result.verdict {
            skipped.entry(reason).or_default().push(result.case);
        }
    }
    let reasons =
        skipped.into_iter().map(|(why, it)| format!("skipped, as {why}: {}", wording::list(it)));
    [wording::table(&rows)].into_iter().chain(reasons).collect::<Vec<_>>().join("\n")
}

/// `name = value` for each entry, as the adapter sees it.
pub fn values(valuation: &Valuation) -> Vec<String> {
    valuation.iter().map(|(name, datum)| format!("{name} = {}", show(datum))).collect()
}

/// A long error without its middle. Java puts the cause first, and Python last.
pub fn both_ends(error: &str) -> String {
    const KEPT: usize = 1000;
    let error = error.trim_end();
    let head = error.char_indices().nth(KEPT).map(|(at, _)| at);
    let tail = error.char_indices().nth_back(KEPT).map(|(at, _)| at);
    match head.zip(tail).filter(|(head, tail)| head < tail) {
        Some((head, tail)) => format!("{}\n…\n{}", &error[..head], &error[tail..]),
        None => error.to_owned(),
    }
}

pub fn show(datum: &Datum) -> String {
    wording::brief(datum, LONGEST_VALUE)
}

/// The calls, with a long run of one call as one line.
pub fn counted(calls: &[String]) -> Vec<String> {
    let lines = |run: &[String]| match run {
        [call, _, _, _, ..] => vec![format!("{call}, {} times", run.len())],
        _ => run.to_vec(),
    };
    calls.chunk_by(|a, b| a == b).flat_map(lines).collect()
}
