//! Answers questions about Z predicates: translates them to goals, solves those, and has the
//! evaluator check each witness. The rest of the generator sees no goal and no solver.

mod axioms;
mod carriers;
mod dependencies;
mod hidden;
mod looseness;
mod question;
mod repair;
mod translation;
mod uniqueness;
mod witness;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use setlog::goal::Formula;
use setlog::{Options, Verdict};
use zparse::{GlobalId, Pred, Specification, Value};

pub(crate) use axioms::AxiomFault;
use carriers::Carriers;
use dependencies::Dependencies;
pub(crate) use question::{Decision, Question};
pub(crate) use repair::is_large;
use translation::Translation;
pub(crate) use witness::Witness;

/// The budget for one goal: a few tenths of a second, and far more than a usual class needs.
const STEPS: u64 = 3_000_000;

/// The budget for a question that only looks for a fault or a shorter reason.
const INCIDENTAL_STEPS: u64 = 150_000;

/// A goal that takes more than this is hard.
const HARD_STEPS: u64 = 400_000;

/// What holds for every question of a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// The safety net for one goal.
    pub(crate) timeout: Option<Duration>,
    /// Further axioms, such as `limit = 10` for a pinned constant.
    pub(crate) axioms: Vec<Pred>,
    /// Constants pinned to values, which may name elements of given sets.
    pub(crate) constants: Vec<(GlobalId, Value)>,
    /// Given sets pinned to exactly the elements numbered from 0 to `n - 1`.
    pub(crate) carriers: Vec<(GlobalId, u32)>,
}

/// The languages in which a goal can be printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum GoalFormat {
    Setlog,
    Smt2,
}

/// Decides questions about one specification.
pub(crate) struct Solver<'a> {
    specification: &'a Specification,
    settings: Settings,
    dependencies: Dependencies,
    answers: repair::Answers,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(specification: &'a Specification, settings: Settings) -> Solver<'a> {
        let dependencies = Dependencies::new(specification, &settings.axioms);
        Solver { specification, settings, dependencies, answers: repair::Answers::default() }
    }

    /// Decides a question. A witness has passed the evaluator; a panic costs this question alone.
    pub(crate) fn decide(&self, question: &Question) -> Decision {
        let decide = || self.repair(question).unwrap_or_else(|| self.solve_whole(question));
        catch_unwind(AssertUnwindSafe(decide))
            .unwrap_or_else(|_| Decision::Unknown(format!("{INTERNAL_ERROR}: the solver panicked")))
    }

    /// The question's goal as text, or why it cannot be written in that language.
    pub(crate) fn goal_text(
        &self,
        question: &Question,
        format: GoalFormat,
    ) -> Result<String, String> {
        let goal = Translation::of(self, question, &Vec::new()).goal;
        match format {
            // The solver recognises a loop in a recursive definition only in its nested form.
            GoalFormat::Setlog
                if goal.conjuncts.iter().any(|it| matches!(it, Formula::Unfold(..))) =>
            {
                Ok(format!("{goal}."))
            }
            GoalFormat::Setlog => Ok(format!("{}.", goal.flattened())),
            GoalFormat::Smt2 => goal.to_smt2(),
        }
    }

    fn translate_and_solve(
        &self,
        question: &Question,
        carriers: &Carriers,
        steps: u64,
    ) -> Decision {
        let translation = Translation::of(self, question, carriers);
        let mut options = Options::default();
        options.deadline =
            self.settings.timeout.and_then(|limit| Instant::now().checked_add(limit));
        options.revealing = question.revealing;
        options.seed = question.seed;
        options.preferences = translation.preferences.clone();
        options.check_witness = false;
        options.steps = steps;
        let outcome = setlog::solve(&translation.goal, &options);
        match outcome.verdict {
            Verdict::Sat(found) => match Witness::checked(self, question, &translation, &found) {
                Ok(witness) => {
                    Decision::Sat(Witness { was_hard: outcome.steps > HARD_STEPS, ..witness })
                }
                Err(reason) => Decision::Unknown(reason),
            },
            Verdict::Unsat(core) => Decision::Unsat(translation.conjuncts_behind(&core)),
            Verdict::Unknown(reason) => Decision::Unknown(reason),
        }
    }
}

/// How the reason of an `unknown` starts when the fault is ours.
pub(crate) const INTERNAL_ERROR: &str = "internal error";
