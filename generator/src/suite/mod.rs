//! The test suite as plain data: what every format writes, and what is read back.
//!
//! Only [`values`] knows Z. Nothing here knows how a suite is made.

pub mod behaviours;
pub mod compare;
pub mod shards;
pub mod summary;
pub mod values;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub use shards::Shard;
pub use summary::Summary;

/// The kind of document, and the newest version of it that this program knows.
pub const FORMAT: &str = "zedgen-suite/1";

/// A Z value in the form that its declaration gives it.
pub type Datum = serde_json::Value;

/// Values by name, in order of declaration.
pub type Valuation = IndexMap<String, Datum>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Suite {
    pub format: String,
    pub summary: Summary,
    /// The specification's file name, without its folder.
    pub spec: String,
    pub seed: u64,
    /// The options that shaped it, by their names on the command line. Those that were left at
    /// their defaults are absent, but for `tactics`. Release 0.1.0 recorded none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub options: Option<Valuation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Faults of the specification that belong to no one operation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    pub operations: Vec<Operation>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    pub name: String,
    /// The declared set of each variable, in LaTeX. `x'` is left out where there is an `x`.
    pub types: IndexMap<String, String>,
    /// Faults of the operation, and ways in which its tests fall short of what was asked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The named alternatives that no case exercises.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub untested: Vec<String>,
    pub cases: Vec<Case>,
    /// The whole tree, parents first.
    pub classes: Vec<Class>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Class {
    pub name: String,
    pub parent: Option<String>,
    pub tactic: String,
    /// Whether the class lies outside the precondition.
    #[serde(default, skip_serializing_if = "is_false")]
    pub negative: bool,
    /// For a disjunct of the operation, the named schemas that it comes from.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<String>,
    /// The conjuncts that it adds to its parent, in LaTeX.
    pub predicate: Vec<String>,
    /// For a disjunct of the operation, what it says of the results.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub effect: Vec<String>,
    /// For a MUT class, the mutant that its case kills.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mutant: Option<String>,
    pub verdict: Verdict,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
    /// Whether every member of an `unknown` class is proved too large to write.
    #[serde(default, rename = "too-large", skip_serializing_if = "is_false")]
    pub too_large: bool,
    /// Whether the class is proved to hold no more cases, although more were asked for.
    #[serde(default, skip_serializing_if = "is_false")]
    pub exhausted: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Sat,
    Unsat,
    Unknown,
}

impl Verdict {
    pub fn as_str(self) -> &'static str {
        match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Unknown => "unknown",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a list of conjuncts, or a sentence")]
pub enum Reason {
    /// Conjuncts that contradict each other, in LaTeX.
    Conjuncts(Vec<String>),
    /// Why there is no verdict, or why a class is empty whatever its conjuncts.
    Sentence(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub name: String,
    /// One plain line on why it exists. Release 0.1.0 wrote none.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub purpose: String,
    pub class: String,
    /// The other leaves that the case stands for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// The named schemas in the operation's definition that the case exercises.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<String>,
    /// The axioms, in LaTeX, that could be neither satisfied nor refuted, and are taken on trust.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumes: Vec<String>,
    /// Whether the case lies outside the precondition, and so has no expected result.
    #[serde(default, skip_serializing_if = "is_false")]
    pub negative: bool,
    /// The elements of each given set.
    pub given: IndexMap<String, Vec<String>>,
    pub constants: Valuation,
    pub before: Valuation,
    pub inputs: Valuation,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outputs: Option<Valuation>,
    /// Keyed without the prime.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub after: Option<Valuation>,
    /// The results not shown to be unique, by their Z names.
    pub loose: Vec<String>,
    /// How to get into the state before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    /// Why there is no trace, although one was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unreached: Option<String>,
    /// Whether it is proved that no trace leads to its class.
    #[serde(default, skip_serializing_if = "is_false")]
    pub unreachable: bool,
}

/// The calls that lead from the initial state to the state before a case.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    /// The initialisations, each of its own part of the state.
    #[serde(default)]
    pub init: Vec<String>,
    /// Their inputs.
    #[serde(default, skip_serializing_if = "Valuation::is_empty")]
    pub inputs: Valuation,
    pub initial: Valuation,
    #[serde(default)]
    pub loose: Vec<String>,
    #[serde(default)]
    pub steps: Vec<Step>,
    /// Calls after the case's own, which would show damage to a state that is not reported.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub then: Vec<Step>,
}

/// One call of an operation. The keys are those of a case.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub operation: String,
    pub inputs: Valuation,
    pub outputs: Valuation,
    pub after: Valuation,
    #[serde(default)]
    pub loose: Vec<String>,
}

impl Trace {
    /// The initialisation and each step, for people to read.
    pub fn calls(&self) -> impl Iterator<Item = String> {
        [self.start()].into_iter().chain(self.steps.clone()).map(|step| step.call())
    }

    /// The initialisation, as a step.
    pub fn start(&self) -> Step {
        Step {
            operation: if self.init.is_empty() { "reset".into() } else { self.init.join(" and ") },
            inputs: self.inputs.clone(),
            outputs: Valuation::new(),
            after: self.initial.clone(),
            loose: self.loose.clone(),
        }
    }
}

impl Step {
    /// `Deposit(a? = "account1", m? = 5)`.
    pub fn call(&self) -> String {
        let inputs = self.inputs.iter().map(|(name, datum)| format!("{name} = {datum}"));
        format!("{}({})", self.operation, inputs.collect::<Vec<_>>().join(", "))
    }
}

impl Case {
    /// The case's own call, as the step that follows its trace.
    pub fn as_step(&self, operation: &str) -> Step {
        Step {
            operation: operation.to_owned(),
            inputs: self.inputs.clone(),
            outputs: self.outputs.clone().unwrap_or_default(),
            after: self.after.clone().unwrap_or_default(),
            loose: self.loose.clone(),
        }
    }

    /// The value of every variable, under its full name.
    pub fn variables(&self) -> impl Iterator<Item = (String, &Datum)> {
        let plain = self.before.iter().chain(&self.inputs).chain(self.outputs.iter().flatten());
        let after = self.after.iter().flatten().map(|(name, datum)| (format!("{name}'"), datum));
        plain.map(|(name, datum)| (name.clone(), datum)).chain(after)
    }
}

impl Operation {
    /// Keeps the first of cases that differ only in their names, and lets it stand for the others.
    pub fn merge_repeats(&mut self) {
        let mut distinct: IndexMap<String, Case> = IndexMap::new();
        for case in std::mem::take(&mut self.cases) {
            let Case { given, constants, before, inputs, outputs, after, trace, .. } = &case;
            let key = serde_json::json!([given, constants, before, inputs, outputs, after, trace]);
            match distinct.get_mut(&key.to_string()) {
                Some(first) => first.also.extend([case.class].into_iter().chain(case.also)),
                None => drop(distinct.insert(key.to_string(), case)),
            }
        }
        self.cases = distinct.into_values().collect();
    }
}

impl Suite {
    pub fn new(
        spec: String,
        seed: u64,
        warnings: Vec<String>,
        operations: Vec<Operation>,
    ) -> Suite {
        let summary = Summary::of(&operations);
        let (format, options, shard) = (FORMAT.into(), None, None);
        Suite { format, spec, seed, options, shard, warnings, operations, summary }
    }
}

fn is_false(flag: &bool) -> bool {
    !flag
}
