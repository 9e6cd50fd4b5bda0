//! Traces in the Informal Trace Format of Quint and Apalache, one file for each case.

use std::path::Path;

use serde_json::{Map, json};
use zparse::{Name, Specification, Variable};

use super::Transition;
use crate::failure::{Failure, Outcome};
use crate::formats::to_json;
use crate::output;
use crate::suite::values::{Decoder, to_itf};
use crate::suite::{Case, Datum, Suite, Trace, Valuation};

/// Writes `CASE.itf.json` into `folder` for each case that has a trace and an expected result.
pub fn write(folder: &Path, suite: &Suite, specification: &Specification) -> Outcome {
    std::fs::create_dir_all(folder)
        .map_err(|error| Failure::Input(format!("cannot create {}: {error}", folder.display())))?;
    for operation in &suite.operations {
        for case in operation.cases.iter().filter(|case| !case.negative) {
            let Some(trace) = &case.trace else { continue };
            let document =
                document(specification, suite, (&operation.name, case), trace).map_err(|why| {
                    Failure::Input(format!("cannot write {} as ITF: {why}", case.name))
                })?;
            let name = case.name.replace(['/', '\\'], "_");
            output::write(Some(&folder.join(format!("{name}.itf.json"))), &to_json(&document)?)?;
        }
    }
    Ok(())
}

fn document(
    specification: &Specification,
    suite: &Suite,
    (operation, case): (&str, &Case),
    trace: &Trace,
) -> Result<Datum, String> {
    let mut decoder = Decoder::new(specification);
    let mut convert = |valuation: &Valuation, variables: &[Variable], prime: &str| {
        let entry = |(key, datum): (&String, &Datum)| {
            let name = Name::new(&format!("{key}{prime}"));
            let variable = variables.iter().find(|variable| variable.name == name);
            let declared = &variable.ok_or_else(|| format!("`{name}` is not declared"))?.set;
            let value = decoder.value(datum, declared)?;
            Ok((key.clone(), to_itf(specification, &decoder, &value, declared)))
        };
        valuation.iter().map(entry).collect::<Result<Map<_, _>, String>>()
    };
    let schema = |name: &str| specification.schema(name).ok_or(format!("`{name}` is not defined"));

    let schemas = trace.init.iter().map(|name| schema(name)).collect::<Result<Vec<_>, _>>()?;
    let start = Transition::initialisation(&schemas).variables;
    let mut state = convert(&trace.initial, &start, "'")?;
    let inputs = convert(&trace.inputs, &start, "")?;
    let meta = json!({"index": 0, "operation": trace.start().operation, "inputs": inputs});
    let mut states = vec![(meta, state.clone())];
    for step in trace.steps.iter().chain([&case.as_step(operation)]) {
        let variables = &schema(&step.operation)?.variables;
        let mut after = convert(&step.after, variables, "'")?;
        // Every state of a trace has the same variables.
        after.retain(|name, _| state.contains_key(name));
        state.extend(after);
        let meta = json!({
            "index": states.len(),
            "operation": step.operation,
            "inputs": convert(&step.inputs, variables, "")?,
            "outputs": convert(&step.outputs, variables, "")?,
        });
        states.push((meta, state.clone()));
    }
    let states = states.into_iter().map(|(meta, state)| {
        Datum::Object([("#meta".to_owned(), meta)].into_iter().chain(state).collect())
    });
    Ok(json!({
        "#meta": {"format": "ITF", "source": suite.spec, "description": case.name},
        "vars": trace.initial.keys().collect::<Vec<_>>(),
        "states": states.collect::<Vec<_>>(),
    }))
}
