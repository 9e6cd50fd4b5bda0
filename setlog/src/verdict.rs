//! What the solver is asked to respect, and what it answers.

use std::time::Instant;

use crate::Rule;
use crate::goal::{Formula, Term, TypeId, Var};

/// How to solve a goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether the rewriting engine runs.
    pub rewriting: bool,
    /// Whether rewrite rules simplify a goal before the labeling core searches.
    pub presolve: bool,
    /// Whether the inference rules add consequences, both in rewriting and in the labeling core.
    pub inference: bool,
    /// Whether what rewriting leaves open goes on to the labeling core.
    pub labeling: bool,
    /// Whether a typed goal also goes to the solvers for loops, sets of terms and set domains.
    pub specialists: bool,
    /// The budget of the whole goal, which the engines share. It counts steps, so that a verdict does not depend on the machine.
    pub steps: u64,
    /// A safety net beside the budget.
    pub deadline: Option<Instant>,
    /// Whether to prefer witnesses with distinct atoms and small, distinct, non-zero numbers.
    pub revealing: bool,
    /// Seeds the choice of revealing values.
    pub seed: u64,
    /// Formulas that a witness should satisfy if it can, the most wanted first.
    pub preferences: Vec<Formula>,
    /// Whether the evaluator of goals checks the witness. Only a caller that has a checker of
    /// its own should turn this off.
    pub check_witness: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            rewriting: true,
            presolve: true,
            inference: true,
            labeling: true,
            specialists: true,
            steps: 20_000_000,
            deadline: None,
            revealing: false,
            seed: 0,
            preferences: Vec::new(),
            check_witness: true,
        }
    }
}

/// The answer to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// These values satisfy it.
    Sat(Witness),
    /// Nothing satisfies it. The conjuncts at these indices already contradict each other.
    Unsat(Vec<usize>),
    /// Undecided, for this reason.
    Unknown(String),
}

/// Ground values that satisfy a goal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// A ground term for each reported variable, in the goal's order.
    pub values: Vec<(Var, Term)>,
    /// Ground terms for the free variables that are not reported, where they were needed.
    pub auxiliary: Vec<(Var, Term)>,
    /// All the elements of each basic type of a typed goal.
    pub carriers: Vec<(TypeId, Vec<Term>)>,
    /// Whether the search could only sample some infinite domain. With `check_witness` off, such
    /// a witness is a candidate that the caller's check may well reject.
    pub sampled: bool,
}

/// The step of the solver that gave a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Set unification and the rewrite rules.
    Rewriting,
    /// Rewriting, or a refutation by the labeling core, helped by an inference rule.
    Inference,
    /// The labeling core.
    Labeling,
    /// Propagation and search over set domains and integer ranges.
    Propagation,
    /// Recursive functions of integers, run as loops.
    Loops,
    /// Regular sets of terms.
    TermSets,
    /// The rewrite rules that the labeling core applies before it searches.
    Presolve,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Stage::Rewriting => "rewriting",
            Stage::Inference => "inference",
            Stage::Labeling => "labeling",
            Stage::Propagation => "propagation",
            Stage::Loops => "loops",
            Stage::TermSets => "termsets",
            Stage::Presolve => "presolve",
        })
    }
}

/// A verdict and how it was reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// The last step that ran.
    pub stage: Stage,
    /// How much of the budget was used.
    pub steps: u64,
    /// Why the solver stopped, if the verdict is [`Verdict::Unknown`], whose text is for people.
    pub stop: Option<StopReason>,
    /// The presolve rules and the lemmas that the labeling core used, and how often, in order.
    pub rules: Vec<(Rule, u64)>,
    /// The best solution found, if the goal has `minimize` and is undecided.
    pub incumbent: Option<Witness>,
}

impl Outcome {
    /// A decision. The steps are filled in when the whole goal is done.
    pub(crate) fn new(verdict: Verdict, stage: Stage) -> Outcome {
        Outcome { verdict, stage, steps: 0, stop: None, rules: Vec::new(), incumbent: None }
    }

    pub(crate) fn unknown(reason: StopReason, message: impl Into<String>, stage: Stage) -> Outcome {
        Outcome { stop: Some(reason), ..Outcome::new(Verdict::Unknown(message.into()), stage) }
    }
}

/// Why a goal is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// [`Options::steps`] ran out. A larger budget may decide the goal.
    OutOfSteps,
    /// [`Options::deadline`] passed.
    OutOfTime,
    /// No engine that is switched on takes such a goal.
    Unsupported,
    /// The search had nothing left to try. A larger budget will not help.
    Incomplete,
    /// It is proved that every solution, if there is any, has a collection too large to write.
    TooLarge,
    /// Values were found, but they have no ground terms, or the evaluator cannot judge them.
    Unchecked,
    /// A witness failed its check, which is a fault of the solver.
    InternalError,
}
