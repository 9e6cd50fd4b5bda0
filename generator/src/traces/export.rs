//! Traces as a part of a suite.

use std::sync::Arc;

use rayon::prelude::*;
use zparse::{Name, Variable};

use super::machine::Machine;
use super::route::Route;
use crate::suite::values::Encoder;
use crate::suite::{Operation, Step, Suite, Trace, Valuation};
use crate::wording;

/// For each case of an operation, in order, the route to it or why there is none.
pub struct Reach<'a> {
    pub(super) machine: &'a Machine<'a>,
    pub(super) outcomes: Vec<Result<Arc<Route>, String>>,
}

impl Reach<'_> {
    /// Gives each case of the exported tree its trace, or marks it.
    pub fn attach(&self, operation: &mut Operation, encoder: Encoder) {
        operation.cases.par_iter_mut().zip(&self.outcomes).for_each(
            |(case, outcome)| match outcome {
                Ok(route) => case.trace = Some(self.trace(route, encoder)),
                Err(reason) => case.unreached = Some(reason.clone()),
            },
        );
    }

    fn trace(&self, route: &Route, encoder: Encoder) -> Trace {
        let machine = self.machine;
        let valuation = |route: &Route, variables: &[Variable], belongs: fn(Name) -> bool| {
            let entry = |variable: &Variable| {
                let (name, value) = route.values.iter().find(|(name, _)| *name == variable.name)?;
                let key = name.unprimed().unwrap_or(*name).to_string();
                Some((key, encoder.value(value, &variable.set)))
            };
            variables.iter().filter(|it| belongs(it.name)).filter_map(entry).collect::<Valuation>()
        };
        let loose = |route: &Route| route.loose(machine).iter().map(Name::to_string).collect();
        let step = |route: &&Route| {
            let (operation, _) = machine.moves[route.previous.as_ref()?.1];
            let schema = machine.operations[operation].operation.schema;
            Some(Step {
                operation: schema.name.to_string(),
                inputs: valuation(route, &schema.variables, Name::is_input),
                outputs: valuation(route, &schema.variables, Name::is_output),
                after: valuation(route, &schema.variables, Name::is_primed),
                loose: loose(route),
            })
        };
        let history = route.history();
        let start = history.first().copied().unwrap_or(route);
        Trace {
            init: machine.initialisations.iter().map(|schema| schema.name.to_string()).collect(),
            inputs: valuation(start, &machine.start.variables, Name::is_input),
            initial: valuation(start, &machine.start.variables, Name::is_primed),
            loose: loose(start),
            steps: history.iter().filter_map(step).collect(),
        }
    }
}

/// How many cases have traces, and which do not.
pub fn summary(suite: &Suite) -> String {
    let cases = || suite.operations.iter().flat_map(|operation| &operation.cases);
    let lengths = || cases().filter_map(|case| Some(case.trace.as_ref()?.steps.len()));
    let total = wording::count(cases().count(), "case");
    let mut text = format!("traces reach {} of {total}", lengths().count());
    if let Some(longest) = lengths().max() {
        text += &format!(", in at most {}", wording::count(longest, "step"));
    }
    let mut by_reason: indexmap::IndexMap<&str, Vec<&str>> = indexmap::IndexMap::new();
    for case in cases() {
        if let Some(reason) = &case.unreached {
            by_reason.entry(reason).or_default().push(&case.name);
        }
    }
    for (reason, names) in by_reason {
        text += &format!("\n  {reason}: {}", wording::list(names));
    }
    text
}
