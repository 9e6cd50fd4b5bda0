//! What the generator asks of the solver, and what it gets back.

use std::sync::Arc;

use zparse::{GlobalId, Name, Pred, Type, Value};

use super::Witness;

/// Can values of the variables, and of the constants, make every conjunct true?
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Question {
    /// The variables that a witness gives values to: at least the conjuncts' free ones.
    pub(crate) variables: Vec<(Name, Type)>,
    pub(crate) conjuncts: Vec<Pred>,
    /// Predicates that must not be true: each is false, or undefined.
    pub(crate) denied: Vec<Pred>,
    /// Further given sets and constants that a witness gives values to.
    pub(crate) globals: Vec<GlobalId>,
    /// Whether to spend time on values that show faults: distinct, non-zero, not empty.
    pub(crate) revealing: bool,
    pub(crate) seed: u64,
    /// Whether no verdict rests on the answer, so that it deserves only a small budget.
    pub(crate) incidental: bool,
    /// Predicates that a witness should satisfy if it can, the most wanted first.
    pub(crate) preferences: Vec<Pred>,
    /// Variables whose values are given.
    pub(crate) fixed: Vec<(Name, Value)>,
    /// A witness whose constants are to be kept. Given sets may grow.
    pub(crate) constants_of: Option<Witness>,
    /// Whether the given sets must keep all the elements that they have there.
    pub(crate) keeps_elements: bool,
    /// A witness of a similar question. If the state is large, it is repaired.
    pub(crate) near: Option<Arc<Witness>>,
    /// Assignments to some variables. A witness differs from each in at least one of them.
    pub(crate) excluded: Vec<Vec<(Name, Value)>>,
    /// Values that their variables should not have, if that can be helped.
    pub(crate) avoided: Vec<(Name, Value)>,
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
    Unknown(String),
}
