//! A suite and its cases, for a program to go through.

use super::{Error, Values};
use crate::formats::{self, Format};
use crate::input::Source;
use crate::suite;

/// For each operation, its testing tree and its cases.
#[derive(Debug, Clone, PartialEq)]
pub struct Suite(pub(super) suite::Suite);

/// One call, with results that the specification allows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Case {
    /// Such as `Withdraw_SP_4_TCASE`.
    pub name: String,
    /// One plain line on why it exists, such as `WithdrawOk, when m? = balance a?`.
    pub purpose: String,
    /// The operation to call.
    pub operation: String,
    /// The axiomatic constants that it depends on.
    pub constants: Values,
    /// The state to call it in.
    pub before: Values,
    /// The inputs, with their `?`.
    pub inputs: Values,
    /// The outputs, with their `!`.
    pub outputs: Values,
    /// The state afterwards, keyed without primes.
    pub after: Values,
    /// The results for which other values may do, such as `r!` or `balance'`.
    pub loose: Vec<String>,
    /// With traces, the operations and inputs that lead from the initial state to `before`.
    pub trace: Option<Vec<(String, Values)>>,
    pub(super) stored: suite::Case,
}

impl Suite {
    /// Reads a suite in YAML, JSON or XML.
    pub fn parse(text: &str) -> Result<Suite, Error> {
        formats::read_suite(&Source::new("the suite", text)).map(Suite).map_err(Error::of)
    }

    /// In YAML, as `zedgen generate` writes it.
    pub fn to_yaml(&self) -> Result<String, Error> {
        Format::Yaml.render(&self.0, None).map_err(Error::of)
    }

    /// In JSON, as `zedgen generate` writes it.
    pub fn to_json(&self) -> Result<String, Error> {
        Format::Json.render(&self.0, None).map_err(Error::of)
    }

    /// The cases that are within their operation's precondition.
    pub fn cases(&self) -> impl Iterator<Item = Case> {
        self.0.operations.iter().flat_map(|operation| {
            operation.cases.iter().filter(|case| !case.negative).map(|case| Case {
                name: case.name.clone(),
                purpose: case.purpose.clone(),
                operation: operation.name.clone(),
                constants: Values(case.constants.clone()),
                before: Values(case.before.clone()),
                inputs: Values(case.inputs.clone()),
                outputs: Values(case.outputs.clone().unwrap_or_default()),
                after: Values(case.after.clone().unwrap_or_default()),
                loose: case.loose.clone(),
                trace: case.trace.as_ref().map(|trace| {
                    let steps = trace.steps.iter();
                    steps.map(|it| (it.operation.clone(), Values(it.inputs.clone()))).collect()
                }),
                stored: suite::Case { trace: None, ..case.clone() },
            })
        })
    }

    /// The faults of the specification, and the ways in which the suite falls short.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        let own = self.0.operations.iter().flat_map(|operation| &operation.warnings);
        self.0.warnings.iter().chain(own).map(String::as_str)
    }

    /// How many classes were neither given a case nor proved empty.
    pub fn undecided(&self) -> usize {
        self.0.summary.unknown
    }
}
