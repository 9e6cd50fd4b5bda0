//! A solver for goals over sets, relations and integers, in the style of {log}.

mod arithmetic;
pub mod goal;
mod labeling;
mod verdict;

pub use verdict::{Options, Outcome, Stage, Verdict, Witness};

/// Decides a goal.
pub fn solve(goal: &goal::Goal, options: &Options) -> Outcome {
    labeling::solve(goal, options)
}
