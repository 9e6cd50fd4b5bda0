//! A solver for goals over sets, relations and integers, in the style of {log}.

pub mod goal;
mod verdict;

pub use verdict::{Options, Outcome, Stage, Verdict, Witness};
