//! CLP(SC): constraints between sets of ground terms, and logic programs over them, after Kozen's
//! "Set Constraints and Logic Programming". The sets may be infinite, and are regular.
//!
//! Constraints are kept in atomic form: a partition of all terms into atoms, and for each symbol
//! a table that says in which atoms a term may lie, given the atoms of its arguments.
//!
//! ```
//! use setlog::termsets::Program;
//!
//! let mut program = Program::new();
//! program.load("parity(Even, Odd) :- Even = a \\/ g(Odd) & Odd = g(Even).")?;
//! let mut answers = program.query("parity(X, Y)", &setlog::Options::default())?;
//! let answer = answers.next().expect("an answer")?;
//! assert_eq!(answer.equations(), ["X = a \\/ g(Y)", "Y = g(X)"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod atomic;
mod closure;
mod expression;
mod goals;
mod inhabitation;
mod minimisation;
mod program;
mod reduction;
mod resolution;
mod solution;
#[cfg(test)]
mod tests;
mod unification;

pub use answer::Answer;
pub(crate) use goals::decide;
pub use program::Program;
pub use resolution::{Answers, Undecided};
