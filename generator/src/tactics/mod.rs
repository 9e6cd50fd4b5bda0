//! Testing tactics: the ways to divide a class of tests into smaller ones.
//!
//! A tactic only builds predicates. It knows no solver, and does not name or prune classes.

pub mod automatic;
mod boundaries;
pub mod calls;
pub mod disjuncts;
mod enumerations;
mod existentials;
pub mod partitions;
pub mod request;
pub mod undefined;

use zparse::{Diagnostic, Pred};

pub use existentials::exists;

/// One application of a tactic: the children that it gives a class.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Partition {
    /// As in the names of classes: `SP`, `FT`, ...
    pub tactic: &'static str,
    pub cells: Vec<Cell>,
}

/// What a child adds to its parent.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Cell {
    pub conjuncts: Vec<Pred>,
    /// Whether we add it to one of Fastest's partitions, whose numbering it must not disturb.
    pub added: bool,
}

impl Partition {
    fn new(tactic: &'static str, cells: impl IntoIterator<Item = Vec<Pred>>) -> Partition {
        let cells = cells.into_iter().map(|conjuncts| Cell { conjuncts, added: false });
        Partition { tactic, cells: cells.collect() }
    }
}

/// The message of the first error in a piece of Z, with its notes.
pub fn first_error(diagnostics: &[Diagnostic]) -> String {
    let parts = diagnostics
        .iter()
        .take(1)
        .flat_map(|error| [&error.message].into_iter().chain(&error.notes));
    parts.map(String::as_str).collect::<Vec<_>>().join("; ")
}
