//! What the generator asks of the solver, and what it gets back.

use std::fmt;
use std::sync::Arc;

use zparse::{GlobalId, Name, Pred, Type, Value};

use super::Witness;

/// Can values of the variables, and of the constants, make every conjunct true?
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    /// The class or schema that it decides, for statistics.
    pub(crate) label: Option<String>,
    /// The variables that a witness gives values to: at least the conjuncts' free ones.
    pub(crate) variables: Vec<(Name, Type)>,
    pub(crate) conjuncts: Vec<Pred>,
    /// Predicates that must not be true: each is false, or undefined.
    pub(crate) denied: Vec<Pred>,
    /// Further given sets and constants that a witness gives values to.
    pub(crate) globals: Vec<GlobalId>,
    /// Whether to spend time on values that show faults: varied, not empty, visibly changed.
    pub(crate) revealing: bool,
    pub(crate) seed: u64,
    /// What is lost if it stays undecided.
    pub(crate) stake: Stake,
    /// Predicates that a witness should satisfy if it can, the most wanted first.
    pub(crate) preferences: Vec<Pred>,
    /// Variables whose values are given.
    pub(crate) fixed: Vec<(Name, Value)>,
    /// A witness whose constants and elements are to be kept. Given sets may grow.
    pub(crate) constants_of: Option<Witness>,
    /// Whether those given sets may not grow after all.
    pub(crate) has_fixed_carriers: bool,
    /// Axioms of the theory that is being built, to be asserted whatever they speak of.
    pub(crate) axioms: Vec<usize>,
    /// A witness of a similar question, from which the search starts.
    pub(crate) near: Option<Arc<Witness>>,
    /// Assignments to some variables. A witness differs from each in at least one of them.
    pub(crate) excluded: Vec<Vec<(Name, Value)>>,
}

impl Question {
    /// A plain question, with nothing fixed or preferred.
    pub(crate) fn new(variables: Vec<(Name, Type)>, conjuncts: Vec<Pred>) -> Question {
        Question { variables, conjuncts, ..Question::default() }
    }
}

/// The answer to a [`Question`].
#[derive(Clone, Debug)]
pub(crate) enum Decision {
    Sat(Witness),
    /// The conjuncts at these indices contradict each other, given the axioms and what is fixed.
    /// The list need not be minimal.
    Unsat(Vec<usize>),
    Unknown(Undecided),
}

/// Why there is no verdict.
#[derive(Clone, Debug)]
pub(crate) struct Undecided {
    pub(crate) stop: Stop,
    pub(crate) message: String,
}

/// The reasons to stop without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// A larger budget may help.
    Budget,
    /// No budget would: the core cannot take the goal, or the evaluator cannot check a candidate.
    Unsupported,
    /// Every solution is proved too large to write.
    TooLarge,
    /// The fault is ours.
    Internal,
}

impl Undecided {
    pub(crate) fn new(stop: Stop, message: impl Into<String>) -> Undecided {
        Undecided { stop, message: message.into() }
    }
}

impl fmt::Display for Undecided {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

/// What rests on an answer, and so how many turns it gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Stake {
    /// Only how short a reason is.
    Cosmetic,
    /// No verdict.
    Incidental,
    /// The first try at a class that a tactic made.
    Leaf,
    /// It can be asked again, or another question in its place.
    Tentative,
    /// A class's verdict.
    #[default]
    Class,
    /// Every case of a disjunct.
    Behaviour,
}
