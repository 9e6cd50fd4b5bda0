//! How many of an operation's mutants its cases kill.

use rayon::prelude::*;

use super::change::in_unicode;
use super::mutant::{Difference, MOST_MUTANTS, Mutant, mutants};
use crate::solving::Witness;
use crate::tree::{Judge, ROOT, Tree};
use crate::wording;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Killed,
    /// Some case would kill it, but none of the suite's does.
    Survived,
    Equivalent,
    /// No case of the suite kills it, and the solver cannot tell whether one could.
    Undecided,
}

pub struct Score {
    operation: &'static str,
    mutants: Vec<(Fate, String)>,
    is_cut: bool,
}

impl Score {
    pub fn of(tree: &Tree, judge: &Judge) -> Score {
        let classes = tree.below(ROOT).into_iter().map(|id| &tree[id]);
        let cases = classes.filter(|class| !class.negative).flat_map(|class| &class.cases);
        let cases: Vec<&Witness> = cases.map(|case| &case.witness).collect();
        let (groups, is_cut) = mutants(tree, judge);
        let all: Vec<&Mutant> = groups.iter().flatten().collect();
        judge.progress.inc_length(all.len() as u64);
        let mutants = (all.par_iter())
            .map(|mutant| (fate(mutant, &cases), mutant.describe(in_unicode)))
            .inspect(|_| judge.progress.inc(1));
        Score { operation: tree.operation.name(), mutants: mutants.collect(), is_cut }
    }
}

fn fate(mutant: &Mutant, cases: &[&Witness]) -> Fate {
    if cases.iter().any(|case| mutant.is_plainly_killed_by(case)) {
        return Fate::Killed;
    }
    match mutant.difference(None) {
        Difference::Equivalent => Fate::Equivalent,
        _ if cases.iter().any(|case| mutant.is_killed_by(case)) => Fate::Killed,
        Difference::Found { .. } => Fate::Survived,
        Difference::Undecided => Fate::Undecided,
    }
}

/// A row for each operation and a total, then the mutants that are left alive.
pub fn report(scores: &[Score]) -> String {
    let row = |name: &str, scores: &[Score]| {
        let fates = || scores.iter().flat_map(|score| &score.mutants).map(|(fate, _)| *fate);
        let counts = [Fate::Killed, Fate::Survived, Fate::Equivalent, Fate::Undecided]
            .map(|fate| fates().filter(|other| *other == fate).count());
        let [killed, _, equivalent, _] = counts;
        let mut row = vec![name.to_owned(), fates().count().to_string()];
        row.extend(counts.map(|count| count.to_string()));
        row.push(wording::percent(killed, fates().count() - equivalent));
        row
    };
    let headings =
        ["operation", "mutants", "killed", "survived", "equivalent", "undecided", "score"];
    let mut rows = vec![headings.map(String::from).to_vec()];
    rows.extend(scores.iter().map(|score| row(score.operation, std::slice::from_ref(score))));
    rows.push(row("total", scores));

    let mut lines = vec![wording::table(&rows)];
    for score in scores {
        lines.extend(score.mutants.iter().filter_map(|(fate, mutant)| match fate {
            Fate::Survived => Some(format!("survived: {mutant}")),
            Fate::Undecided => Some(format!("undecided: {mutant}")),
            Fate::Killed | Fate::Equivalent => None,
        }));
        if score.is_cut {
            lines.push(format!(
                "only the first {MOST_MUTANTS} mutants of {} count",
                score.operation
            ));
        }
    }
    lines.join("\n")
}
