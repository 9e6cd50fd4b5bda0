//! Routes as a suite of their own: the failures of `zedgen test`, or the calls of an animation.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::json;
use zparse::{Name, Value};

use super::machine::{Call, World};
use super::route::{Route, step};
use crate::suite::values::Encoder;
use crate::suite::{Datum, Suite};
use crate::tree::Judge;

pub struct Saved<'a> {
    judge: &'a Judge<'a>,
    /// What the names begin with.
    series: &'static str,
    /// Why the cases exist, as it follows the name of the operation.
    purpose: &'static str,
    /// The cases of each operation, as data.
    cases: IndexMap<String, Vec<Datum>>,
}

impl<'a> Saved<'a> {
    pub fn new(judge: &'a Judge<'a>, series: &'static str, purpose: &'static str) -> Saved<'a> {
        Saved { judge, series, purpose, cases: IndexMap::new() }
    }

    pub fn case_name(series: &str, position: usize) -> String {
        format!("{series}_{}_TCASE", position + 1)
    }

    /// Adds the last call of `route` as a case, with the others as its trace.
    pub fn add(&mut self, position: usize, route: &Arc<Route>, encoder: Encoder) {
        if let Some(previous) = &route.previous {
            let trace = json!(previous.trace(self.judge, encoder));
            self.add_set(position, &route.world, &previous.state, &route.call, encoder)["trace"] =
                trace;
        }
    }

    /// Adds a case whose state is set.
    pub fn add_set(
        &mut self,
        position: usize,
        world: &World,
        state: &[(Name, Value)],
        call: &Call,
        encoder: Encoder,
    ) -> &mut Datum {
        let step = step(self.judge, world, state, call, encoder);
        let cases = self.cases.entry(step.operation.clone()).or_default();
        let last = cases.len();
        cases.push(json!({
            "name": Saved::case_name(self.series, position),
            "purpose": format!("{}, {}", step.operation, self.purpose),
            "class": format!("{}_{}", self.series, position + 1),
            "given": encoder.given(&world.witness),
            "constants": encoder.constants(&world.witness),
            "before": encoder.valuation(&call.action.transition.variables, state),
            "inputs": step.inputs,
            "outputs": step.outputs,
            "after": step.after,
            "loose": step.loose,
        }));
        &mut cases[last]
    }

    /// The suite. The caller gives it the name of the specification.
    pub fn suite(self, seed: u64) -> Suite {
        let operation = |(name, cases): (&String, &Vec<Datum>)| {
            let schema = self.judge.specification.schema(name)?;
            let is_repeat =
                |name: Name| name.unprimed().is_some_and(|it| schema.variable(it).is_some());
            let types = schema.variables.iter().filter(|variable| !is_repeat(variable.name));
            let types: IndexMap<_, _> =
                types.map(|it| (it.name.as_str(), it.set.latex())).collect();
            let class = |name: &Datum, parent: Option<&Datum>, tactic: &str| json!({"name": name, "parent": parent, "tactic": tactic, "predicate": [], "verdict": "sat"});
            let root = json!(format!("{name}_VIS"));
            let mut classes = vec![class(&root, None, "VIS")];
            classes
                .extend(cases.iter().map(|case| class(&case["class"], Some(&root), self.series)));
            let data = json!({"name": name, "types": types, "classes": classes, "cases": cases});
            serde_json::from_str(&data.to_string()).ok()
        };
        Suite::new(
            String::new(),
            seed,
            Vec::new(),
            self.cases.iter().filter_map(operation).collect(),
        )
    }
}
