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

mod allowance;
mod arithmetic;
pub mod dataflow;
mod domains;
mod evaluation;
pub mod goal;
mod herbrand;
mod inference;
mod labeling;
mod loops;
mod program;
mod propagation;
mod rewriting;
mod scaling;
mod solver;
mod specialists;
pub mod syntax;
pub mod termsets;
mod verdict;

pub use program::Program;
pub use propagation::Fixpoint;
pub use rewriting::{Answer, Rule};
pub use solver::{Listing, Solver, check, solve};
pub use syntax::SyntaxError;
pub use verdict::{Options, Outcome, Stage, Verdict, Witness};
