//! A solver for goals over sets, relations and integers, in the style of {log}.
//!
//! A [`Goal`](goal::Goal) is read from text or built as a tree. [`solve`] gives one of three
//! verdicts: a witness that an independent evaluator has checked, a proof that there is none, or
//! the reason why it could not tell.
//!
//! ```
//! use setlog::{Options, Verdict, goal::Goal};
//!
//! let goal: Goal = "dom({[a,1],[b,2]},D) & size(D,N)".parse()?;
//! let Verdict::Sat(witness) = setlog::solve(&goal, &Options::default()).verdict else {
//!     panic!("the goal has a solution");
//! };
//! let values: Vec<String> = witness.values.iter().map(|(_, value)| value.to_string()).collect();
//! assert_eq!(values, ["{a,b}", "2"]);
//! # Ok::<(), setlog::SyntaxError>(())
//! ```
//!
//! For a user's own predicates, load a [`Program`] and use a [`Solver`], which can also list all
//! the [`Answer`]s of a goal and trace the [`Rule`]s that it applies.

mod arithmetic;
mod budget;
pub mod dataflow;
mod evaluation;
pub mod goal;
mod herbrand;
mod labeling;
mod limits;
mod machine;
mod program;
mod propagation;
mod reading;
mod rewriting;
mod rule;
mod solver;
pub mod syntax;
pub mod termsets;
mod trials;
mod verdict;

pub use machine::Report;
pub use program::Program;
pub use propagation::Fixpoint;
pub use rewriting::Answer;
pub use rule::Rule;
pub use solver::{Listing, Solver, check, solve};
pub use syntax::SyntaxError;
pub use verdict::{Options, Outcome, Stage, StopReason, Verdict, Witness};
