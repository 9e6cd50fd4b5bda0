//! What the solver is asked to respect, and what it answers.

use std::time::Instant;

use crate::goal::{Formula, Term, TypeId, Var};

/// How to solve a goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether the rewriting engine runs.
    pub rewriting: bool,
    /// Whether the inference rules add consequences of irreducible constraints.
    pub inference: bool,
    /// Whether what rewriting leaves open goes on to the labeling core.
    pub labeling: bool,
    /// Whether a typed goal also goes to the solvers for loops, sets of terms and set domains.
    pub specialists: bool,
    /// The budget. It counts steps, so that a verdict does not depend on the machine.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Set unification and the rewrite rules.
    Rewriting,
    /// Rewriting, helped by an inference rule.
    Inference,
    /// The labeling core.
    Labeling,
    /// Propagation and search over set domains and integer ranges.
    Propagation,
    /// Recursive functions of integers, run as loops.
    Loops,
    /// Regular sets of terms.
    TermSets,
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
}
