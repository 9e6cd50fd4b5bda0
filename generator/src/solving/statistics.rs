//! What `--stats` shows: which step decided how many queries, and what the dearest cost.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Decision, Question};
use crate::wording;

/// How many of the dearest queries are shown.
const DEAREST: usize = 5;

/// The step that decides a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// The parent's model, with its results computed again, was a model.
    Inheritance,
    /// The given values and the definitions left nothing to choose.
    Evaluation,
    Labeling,
    Core(setlog::Stage),
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Step::Inheritance => out.write_str("the parent's model"),
            Step::Evaluation => out.write_str("evaluation"),
            Step::Labeling => out.write_str("pf-domain labeling"),
            Step::Core(setlog::Stage::Labeling) => out.write_str("clause learning"),
            Step::Core(stage) => write!(out, "{stage}"),
        }
    }
}

#[derive(Default)]
pub(crate) struct Statistics(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    /// For each step: classes that are sat, unsat and unknown, side queries, and the time of all.
    steps: BTreeMap<String, ([usize; 4], Duration)>,
    goals: usize,
    goal_steps: u64,
    /// How often each rule of the presolve and each lemma fired.
    rules: BTreeMap<String, u64>,
    dearest: Vec<(Duration, String)>,
    audit: Duration,
}

impl Statistics {
    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.counts().steps.is_empty()
    }

    pub(super) fn record_audit(&self, time: Duration) {
        self.counts().audit += time;
    }

    pub(super) fn record_goal(&self, outcome: &setlog::Outcome) -> Step {
        let mut counts = self.counts();
        counts.goals += 1;
        counts.goal_steps += outcome.steps;
        outcome
            .rules
            .iter()
            .for_each(|(rule, times)| *counts.rules.entry(rule.to_string()).or_default() += times);
        Step::Core(outcome.stage)
    }

    pub(super) fn record(
        &self,
        question: &Question,
        decision: &Decision,
        step: Step,
        time: Duration,
    ) {
        let (column, verdict) = match decision {
            Decision::Sat(_) => (0, "sat"),
            Decision::Unsat(_) => (1, "unsat"),
            Decision::Unknown(_) => (2, "unknown"),
        };
        let mut counts = self.counts();
        let row = counts.steps.entry(step.to_string()).or_default();
        row.0[if question.label.is_some() { column } else { 3 }] += 1;
        row.1 += time;
        if counts.dearest.len() < DEAREST || counts.dearest.last().is_some_and(|it| it.0 < time) {
            let last = || {
                question
                    .conjuncts
                    .last()
                    .map(|pred| format!("a side query: {}", wording::brief(pred, 80)))
            };
            let name = question.label.clone().or_else(last).unwrap_or_default();
            counts.dearest.push((time, format!("{verdict:<7}  {name}")));
            counts.dearest.sort_by_key(|(time, _)| std::cmp::Reverse(*time));
            counts.dearest.truncate(DEAREST);
        }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts();
        let mut rows =
            vec![["step", "sat", "unsat", "unknown", "side queries", "time"].map(String::from)];
        for (step, (figures, time)) in &counts.steps {
            let [sat, unsat, unknown, side] = figures.map(|figure| figure.to_string());
            rows.push([
                step.clone(),
                sat,
                unsat,
                unknown,
                side,
                format!("{:.2} s", time.as_secs_f64()),
            ]);
        }
        writeln!(out, "{}", wording::table(&rows))?;
        writeln!(
            out,
            "\nthe core took {} steps on {}",
            counts.goal_steps,
            wording::count(counts.goals, "slice")
        )?;
        writeln!(out, "the audit took {:.3} s", counts.audit.as_secs_f64())?;
        if !counts.rules.is_empty() {
            let header = ["rule or lemma", "fired"].map(String::from);
            let rows = counts.rules.iter().map(|(rule, times)| [rule.clone(), times.to_string()]);
            writeln!(
                out,
                "\n{}",
                wording::table(&Vec::from_iter([header].into_iter().chain(rows)))
            )?;
        }
        write!(out, "\nthe dearest queries:")?;
        counts
            .dearest
            .iter()
            .try_for_each(|(time, name)| write!(out, "\n{:>8.3} s  {name}", time.as_secs_f64()))
    }
}
