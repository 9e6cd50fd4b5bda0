//! A solver for goals over sets, relations and integers, in the style of {log}.

mod allowance;
mod arithmetic;
pub mod goal;
mod labeling;
mod program;
pub mod syntax;
pub mod termsets;
mod verdict;

pub use program::Program;
pub use syntax::SyntaxError;
pub use verdict::{Options, Outcome, Stage, Verdict, Witness};

/// Decides a goal.
pub fn solve(goal: &goal::Goal, options: &Options) -> Outcome {
    labeling::solve(&Program::new().expand(goal), options)
}
