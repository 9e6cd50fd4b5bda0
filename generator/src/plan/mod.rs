//! What the tester asks for, from a plan file and the command line, each part with its place.
//!
//! A plan holds only names and text. [`crate::generation`] checks them against a specification.

mod file;

use std::fmt::Write;

use serde::Deserialize;

pub use file::read;

use crate::input::{Placed, Source};

#[derive(Debug, Clone, Default)]
pub struct Plan {
    pub strategy: Option<Strategy>,
    pub seed: Option<u64>,
    pub per_class: Option<usize>,
    pub max_classes: Option<usize>,
    pub negative: bool,
    /// Whether to write few cases, which between them lie in every leaf.
    pub minimal: bool,
    /// Schemas that hold before every operation that has their variables.
    pub assume: Vec<Placed<String>>,
    /// Constants, each with its value in Z.
    pub constants: Vec<(Placed<String>, Placed<String>)>,
    pub given: Vec<NamedElements>,
    /// The user's own `.spf` files.
    pub partitions: Vec<Source>,
    /// With none, the specification's top-level operations are tested.
    pub operations: Vec<OperationPlan>,
}

/// Names for elements of a given set.
#[derive(Debug, Clone)]
pub struct NamedElements {
    pub set: Placed<String>,
    pub names: Vec<String>,
    /// Whether the set has no other elements.
    pub complete: bool,
}

/// Which tactics are applied without being asked for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// One class for each disjunct of the operation
    Dnf,
    /// Under each disjunct, every tactic that applies, side by side
    #[default]
    Standard,
    /// Also every pair of those tactics, and cases that kill mutants of the predicate
    Thorough,
}

#[derive(Debug, Clone)]
pub struct OperationPlan {
    pub name: Placed<String>,
    pub strategy: Option<Strategy>,
    pub assume: Vec<Placed<String>>,
    pub splits: Vec<Split>,
}

/// A tactic for every leaf below a class.
#[derive(Debug, Clone)]
pub struct Split {
    /// The whole operation if absent.
    pub class: Option<Placed<String>>,
    /// The tactic and its arguments, as in Fastest's `addtactic`.
    pub tactic: Placed<String>,
}

impl OperationPlan {
    pub fn named(name: Placed<String>) -> OperationPlan {
        OperationPlan { name, strategy: None, assume: Vec::new(), splits: Vec::new() }
    }
}

impl Plan {
    /// Pins a constant, in place of any earlier value.
    pub fn pin(&mut self, name: Placed<String>, value: Placed<String>) {
        self.constants.retain(|(pinned, _)| pinned.value != name.value);
        self.constants.push((name, value));
    }

    /// All that the plan asks, without the places, to tell whether two jobs are the same.
    pub fn describe(&self) -> String {
        let values = |names: &[Placed<String>]| -> Vec<String> {
            names.iter().map(|name| name.value.clone()).collect()
        };
        let mut text = format!(
            "{:?}",
            (self.strategy.unwrap_or_default(), self.per_class, self.max_classes, self.negative)
        );
        text.extend(self.minimal.then_some("minimal"));
        let _ = write!(text, "{:?}", values(&self.assume));
        for (name, value) in &self.constants {
            let _ = write!(text, "{:?}", (&name.value, &value.value));
        }
        for NamedElements { set, names, complete } in &self.given {
            let _ = write!(text, "{:?}", (&set.value, names, complete));
        }
        text.extend(self.partitions.iter().map(|source| source.text.as_str()));
        for operation in &self.operations {
            let OperationPlan { name, strategy, assume, splits } = operation;
            let _ = write!(text, "{:?}", (&name.value, strategy, values(assume)));
            for Split { class, tactic } in splits {
                let class = class.as_ref().map(|class| &class.value);
                let _ = write!(text, "{:?}", (class, &tactic.value));
            }
        }
        text
    }
}
