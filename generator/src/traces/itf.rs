//! Traces in the Informal Trace Format of Quint and Apalache, one file for each case.

use std::fs;
use std::path::Path;

use indexmap::IndexSet;
use serde_json::{Map, json};
use zparse::{GlobalKind, Name, Specification, Variable};

use super::Transition;
use crate::failure::{Failure, Outcome};
use crate::formats::to_json;
use crate::output;
use crate::suite::values::{Decoder, to_itf};
use crate::suite::{Case, Datum, Suite, Trace, Valuation};

/// The variables from which Quint's test drivers read each call.
const ACTION: &str = "mbt::actionTaken";
const PICKS: &str = "mbt::nondetPicks";

/// Writes `CASE.itf.json` into `folder` for each case that has a trace and an expected result.
pub fn write(folder: &Path, suite: &Suite, specification: &Specification) -> Outcome {
    fs::create_dir_all(folder)
        .map_err(|error| Failure::Input(format!("cannot create {}: {error}", folder.display())))?;
    let mut written = IndexSet::new();
    for operation in &suite.operations {
        for case in operation.cases.iter().filter(|case| !case.negative) {
            let Some(trace) = &case.trace else { continue };
            let document =
                document(specification, suite, (&operation.name, case), trace).map_err(|why| {
                    Failure::Input(format!("cannot write {} as ITF: {why}", case.name))
                })?;
            let path = folder.join(file_name(&case.name));
            output::write(Some(&path), &to_json(&document)?)?;
            written.insert(path);
        }
    }
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for path in entries.map(|entry| entry.path()) {
        if !written.contains(&path) && is_stale(&path, suite) {
            fs::remove_file(&path).map_err(|error| {
                Failure::Input(format!("cannot remove {}: {error}", path.display()))
            })?;
        }
    }
    Ok(())
}

fn file_name(case: &str) -> String {
    format!("{}.itf.json", case.replace(['/', '\\'], "_"))
}

/// Whether we wrote this file for the same specification, and it is not another shard's.
fn is_stale(path: &Path, suite: &Suite) -> bool {
    let Some(name) = path.file_name().and_then(|name| name.to_str()) else { return false };
    if !name.ends_with(".itf.json") || !path.is_file() {
        return false;
    }
    let document = fs::read(path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
    let document: Datum = document.unwrap_or_default();
    let last = document["states"].as_array().and_then(|states| states.last());
    let Some(operation) = last.and_then(|state| state["#meta"]["operation"].as_str()) else {
        return false;
    };
    let is_elsewhere = suite.shard.as_ref().is_some_and(|shard| {
        shard.operations.iter().any(|name| name == operation)
            && suite.operations.iter().all(|own| own.name != operation)
    });
    let meta = &document["#meta"];
    meta["source"] == suite.spec.as_str()
        && meta["description"].as_str().is_some_and(|case| file_name(case) == name)
        && !is_elsewhere
}

fn document(
    specification: &Specification,
    suite: &Suite,
    (operation, case): (&str, &Case),
    trace: &Trace,
) -> Result<Datum, String> {
    let mut decoder = Decoder::new(specification);
    let mut constants = Map::new();
    for (name, datum) in &case.constants {
        let kind = specification.global_named(name).map(|global| &global.kind);
        let Some(GlobalKind::Constant(declared)) = kind else { continue };
        let value = decoder.value(datum, declared)?;
        constants.insert(name.clone(), to_itf(specification, &decoder, &value, declared));
    }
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
    let mut state = constants.clone();
    state.extend(convert(&trace.initial, &start, "'")?);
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

    let inputs = states.iter().filter_map(|(meta, _)| meta["inputs"].as_object());
    let picked: IndexSet<String> = inputs.flat_map(Map::keys).cloned().collect();
    let states = states.into_iter().map(|(meta, state)| {
        let pick = |name: &String| match meta["inputs"].get(name) {
            Some(value) => (name.clone(), json!({"tag": "Some", "value": value})),
            None => (name.clone(), json!({"tag": "None", "value": {"#tup": []}})),
        };
        let call = [
            (ACTION.to_owned(), meta["operation"].clone()),
            (PICKS.to_owned(), Datum::Object(picked.iter().map(pick).collect())),
        ];
        Datum::Object([("#meta".to_owned(), meta)].into_iter().chain(state).chain(call).collect())
    });
    let variables = trace.initial.keys().map(String::as_str).chain([ACTION, PICKS]);
    Ok(json!({
        "#meta": {"format": "ITF", "source": suite.spec, "description": case.name},
        "params": constants.keys().collect::<Vec<_>>(),
        "vars": variables.collect::<Vec<_>>(),
        "states": states.collect::<Vec<_>>(),
    }))
}
