//! The states that a {log} program can be in at each of its points, after Colussi, Marchiori and
//! Marchiori's "A Dataflow Semantics for Constraint Logic Programs".
//!
//! ```
//! use setlog::dataflow::{Analysis, Limits};
//!
//! let mut program = setlog::Program::new();
//! program.load("twice(X,Y) :- Y is 2 * X.")?;
//! let goal = program.goal("twice(A,B)")?;
//! let mut analysis = Analysis::new(&program, Some(&goal), &setlog::Options::default());
//! analysis.assume("A = 3")?;
//! assert!(analysis.run(Limits::default()));
//! assert_eq!(analysis.states(2), ["A = 3 & B = 6"]);
//! # Ok::<(), setlog::SyntaxError>(())
//! ```

mod assertions;
mod coverage;
mod fixpoint;
mod graph;
mod inference;
mod listing;
mod state;
#[cfg(test)]
mod tests;

pub use assertions::{BadAssertion, Judgement};
pub use coverage::{Cover, Coverage};
pub use fixpoint::{Analysis, Limits};
