//! Small faults seeded into an operation's predicate: the MUT tactic, and the mutation score.
//!
//! A mutant is the operation with one conjunct of one disjunct changed. A case kills it if, from the
//! case's state and inputs, the mutant refuses the expected result or allows one that the operation
//! does not. It is equivalent if that happens nowhere within the operation's precondition.

mod change;
mod mutant;
mod operators;
mod score;
mod tactic;

pub use score::{Score, report};
pub use tactic::apply;
