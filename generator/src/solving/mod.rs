//! Answers questions about Z predicates. The rest of the generator sees no goal and no solver.
//!
//! Every question takes one path, through a [`context`]: start from the model of a similar
//! question, mend it by [`labeling`], and give the core the slice that is still broken.

mod axioms;
mod context;
mod definitions;
mod dependencies;
mod door;
mod labeling;
mod limits;
mod looseness;
mod memo;

mod question;
mod statistics;
mod translation;
mod uniqueness;
mod witness;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use setlog::goal::Formula;
use zparse::{Environment, Evaluator, GlobalId, GlobalKind, Pred, Specification, Truth, Value};

pub(crate) use axioms::AxiomFault;
use axioms::Theory;
use context::{Answer, Context, Opened, Report};
use dependencies::Dependencies;
pub(crate) use memo::Memo;
pub(crate) use question::{Decision, Question, Stake, Stop, Undecided};
pub(crate) use statistics::Statistics;
use translation::{Slice, Translation};
pub(crate) use witness::Witness;

/// What holds for every question of a run.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The safety net for one goal.
    pub(crate) timeout: Option<Duration>,
    /// What the budgets are multiplied by, if it is more than 1.
    pub(crate) effort: u64,
    /// Where the work is counted.
    pub(crate) statistics: Arc<Statistics>,
    /// Further axioms, such as `limit = 10` for a pinned constant.
    pub(crate) axioms: Vec<Pred>,
    /// Constants pinned to values, which may name elements of given sets.
    pub(crate) constants: Vec<(GlobalId, Value)>,
    /// Given sets pinned to exactly the elements numbered from 0 to `n - 1`.
    pub(crate) carriers: Vec<(GlobalId, u32)>,
}

impl From<Duration> for Settings {
    fn from(timeout: Duration) -> Settings {
        Settings { timeout: Some(timeout), ..Settings::default() }
    }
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
    dependencies: Dependencies<'a>,
    /// The enumerated types, listed once for all evaluations.
    enumerations: Environment,
    theory: OnceLock<Theory>,
    opened: Memo<Pred, Arc<Opened>>,
    slices: Memo<Slice, Arc<Report>>,
    /// By the constant, and the values that it depends on.
    defined_sets: Memo<(GlobalId, Vec<Value>), Option<Value>>,
    /// Whether the core of a refutation has stood its challenge.
    challenges: Memo<Question, bool>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(specification: &'a Specification, settings: Settings) -> Solver<'a> {
        let mut enumerations = Environment::new();
        let is_constant =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::FreeConstant(_));
        for global in specification.globals() {
            if let GlobalKind::FreeType(branches) = &global.kind
                && branches.iter().all(is_constant)
            {
                enumerations.set_global(
                    global.id,
                    Value::set(branches.iter().copied().map(Value::Constant)),
                );
            }
        }
        Solver {
            specification,
            settings,
            dependencies: Dependencies::new(specification),
            enumerations,
            theory: OnceLock::new(),
            opened: Memo::default(),
            slices: Memo::default(),
            defined_sets: Memo::default(),
            challenges: Memo::default(),
        }
    }

    /// What the budgets are multiplied by.
    pub(crate) fn effort(&self) -> u64 {
        self.settings.effort.max(1)
    }

    /// Whether a given set has exactly the elements that the user asked for.
    pub(crate) fn is_pinned(&self, set: GlobalId) -> bool {
        self.settings.carriers.iter().any(|(id, _)| *id == set)
    }

    fn theory(&self) -> &Theory {
        self.theory.get_or_init(|| Theory::of(self))
    }

    /// Decides a question. The answer has passed the audit; a panic costs this question alone.
    pub(crate) fn decide(&self, question: &Question) -> Decision {
        self.metered(question).0
    }

    /// The same, and the steps that it took.
    pub(crate) fn metered(&self, question: &Question) -> (Decision, u64) {
        let decide = || {
            let mut context = Context::new(self, self.theory(), question);
            let decision = match self.solve_in(&mut context, question) {
                Decision::Sat(witness) => Decision::Sat(self.prefer(question, witness)),
                decision => decision,
            };
            (decision, context.work())
        };
        catch_unwind(AssertUnwindSafe(decide)).unwrap_or_else(|_| {
            let reason = Undecided::new(Stop::Internal, "internal error: the solver panicked");
            (Decision::Unknown(reason), 0)
        })
    }

    fn solve_in(&self, context: &mut Context, question: &Question) -> Decision {
        let started = Instant::now();
        let decision = match self.answer_in(context, self.theory(), question) {
            Answer::Sat(witness) => Decision::Sat(witness),
            Answer::Unsat(core) => {
                Decision::Unsat(core.into_iter().filter_map(|it| it.conjunct()).collect())
            }
            Answer::Unknown(reason) => Decision::Unknown(reason),
        };
        self.settings.statistics.record(question, &decision, context.step, started.elapsed());
        decision
    }

    /// A witness that meets all the question's preferences, or else as many as are found in turn.
    fn prefer(&self, question: &Question, mut witness: Witness) -> Witness {
        let holds = |witness: &Witness, preds: &[Pred]| {
            let environment = witness.environment();
            let mut evaluator = Evaluator::new(self.specification, &environment);
            preds.iter().all(|pred| evaluator.predicate(pred) == Truth::True)
        };
        if question.preferences.is_empty() || holds(&witness, &question.preferences) {
            return witness;
        }
        let mut narrower = Question { stake: Stake::Incidental, label: None, ..question.clone() };
        let all = [&question.preferences[..]].into_iter().filter(|all| all.len() > 1);
        for wanted in all.chain(question.preferences.chunks(1)) {
            let kept = narrower.conjuncts.len();
            narrower.conjuncts.extend_from_slice(wanted);
            if !holds(&witness, wanted) {
                narrower.near = Some(Arc::new(witness.clone()));
                match self.solve_in(&mut Context::new(self, self.theory(), &narrower), &narrower) {
                    Decision::Sat(better) => witness = better,
                    _ => narrower.conjuncts.truncate(kept),
                }
            }
        }
        witness
    }

    /// The given sets that the truth of some of `preds` depends on.
    pub(crate) fn given_sets_in<'p>(&self, preds: impl Iterator<Item = &'p Pred>) -> Vec<GlobalId> {
        let mut sets = self.dependencies.closure(preds.flat_map(Pred::dependencies));
        sets.retain(|id| self.dependencies.is_given(*id));
        sets
    }

    /// A witness among a few variations of [`Question::near`], found by evaluation alone.
    pub(crate) fn vary(&self, question: &Question) -> Option<Witness> {
        let search = || Context::new(self, self.theory(), question).label_only();
        let witness = catch_unwind(AssertUnwindSafe(search)).ok()??;
        self.audited(|| self.admitted(self.theory(), question, witness).ok())
    }

    /// The question's goal as text, or why it cannot be written in that language.
    pub(crate) fn goal_text(
        &self,
        question: &Question,
        format: GoalFormat,
    ) -> Result<String, String> {
        let slice = Context::new(self, self.theory(), question).whole_slice();
        let goal = Translation::of(self.specification, &self.dependencies, &slice).goal;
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
}
