//! What the tester asks for, from a plan file and the command line, each part with its place.
//!
//! A plan holds only names and text. [`crate::generation`] checks them against a specification.

mod file;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use file::read;

use zparse::Specification;

use crate::failure::Outcome;
use crate::input::{Placed, Source};
use crate::operations::Starts;
use crate::wording;

/// How many non-empty DNF classes an operation may have, unless the plan says otherwise.
pub const DEFAULT_MAX_CLASSES: usize = 100;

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
    /// The initialisations, unless they are to be recognised.
    pub init: Vec<Placed<String>>,
    /// Schemas that are to be checked in every reachable state.
    pub invariants: Vec<String>,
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
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// One class for each branch of the operation
    Dnf,
    /// Within each branch, also boundaries, empty and full collections, and each constant of a type
    #[default]
    Standard,
    /// Also every pair of those, and cases that catch small mistakes in each condition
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

    /// What it says of the initialisations.
    pub fn starts(&self, specification: &Specification) -> Outcome<Starts> {
        let chosen = |name: &Placed<String>| {
            let known = specification.schemas().iter().map(|schema| schema.name.as_str());
            let unknown = || name.place.error(wording::unknown("schema", &name.value, known));
            let schema = specification.schema(&name.value).ok_or_else(unknown)?;
            match schema.variables.iter().any(|it| !it.name.is_input() && !it.name.is_output()) {
                true => Ok(schema.name),
                false => {
                    Err(name.place.error(format!("`{}` has no state to initialise", name.value)))
                }
            }
        };
        let assumed = self.assume.iter().chain(self.operations.iter().flat_map(|it| &it.assume));
        let excluded = assumed
            .map(|it| &it.value)
            .chain(&self.invariants)
            .filter_map(|it| specification.schema(it));
        Ok(Starts {
            chosen: self.init.iter().map(chosen).collect::<Outcome<_>>()?,
            excluded: excluded.map(|it| it.name).collect(),
        })
    }

    /// What it asks for, by the names of the options, as a suite records it.
    pub fn options(&self) -> IndexMap<String, Value> {
        let values =
            |names: &[Placed<String>]| json!(Vec::from_iter(names.iter().map(|it| &it.value)));
        let constants =
            self.constants.iter().map(|(name, it)| (name.value.clone(), json!(it.value)));
        let given = self
            .given
            .iter()
            .filter(|it| it.complete)
            .map(|it| (it.set.value.clone(), json!(it.names)));
        // A suite has no paths, so a file goes by its name.
        let files =
            self.partitions.iter().filter_map(|it| Path::new(&it.name).file_name()?.to_str());
        let steered = self.operations.iter().filter_map(|operation| {
            let OperationPlan { name, strategy, assume, splits } = operation;
            let split = |Split { class, tactic }: &Split| match class {
                Some(class) => format!("{}: {}", class.value, tactic.value),
                None => tactic.value.clone(),
            };
            let asked = stated([
                ("tactics", json!(strategy)),
                ("assume", values(assume)),
                ("split", splits.iter().map(split).collect()),
            ]);
            (!asked.is_empty()).then(|| (name.value.clone(), json!(asked)))
        });
        stated([
            ("tactics", json!(self.strategy.unwrap_or_default())),
            ("op", json!(BTreeSet::from_iter(self.operations.iter().map(|it| &it.name.value)))),
            ("const", constants.collect()),
            ("given", given.collect()),
            ("init", values(&self.init)),
            ("assume", values(&self.assume)),
            ("partitions", files.collect()),
            ("max-classes", json!(self.max_classes.filter(|it| *it != DEFAULT_MAX_CLASSES))),
            ("per-class", json!(self.per_class.filter(|it| *it > 1))),
            ("negative", self.negative.into()),
            ("minimal", self.minimal.into()),
            ("plan", steered.collect()),
        ])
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
        text.extend(self.init.iter().map(|name| format!("init {}", name.value)));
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

/// The entries that say something.
fn stated<const N: usize>(entries: [(&str, Value); N]) -> IndexMap<String, Value> {
    let blanks = [Value::Null, json!(false), json!([]), json!({})];
    let stated = entries.into_iter().filter(|(_, value)| !blanks.contains(value));
    stated.map(|(name, value)| (name.to_owned(), value)).collect()
}
