//! `--batch`: JSON lines in, JSON lines out, in the same order.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use rayon::prelude::*;
use serde_json::{Map, Value, json};
use setlog::{Solver, Verdict};

use super::session::{Session, witness_text};
use crate::failure::Outcome;
use crate::output;

/// Results are printed after this many goals for each thread, so that a long run shows progress.
const GOALS_PER_THREAD: usize = 32;

pub fn run(session: &Session, text: &str) -> Outcome {
    let lines = text.trim_start_matches('\u{feff}').lines().zip(1..);
    let lines: Vec<(&str, usize)> = lines.filter(|(line, _)| !line.trim().is_empty()).collect();
    lines.chunks(GOALS_PER_THREAD * rayon::current_num_threads()).try_for_each(|chunk| {
        let results =
            chunk.par_iter().map(|&(line, number)| format!("{}\n", result(session, line, number)));
        output::print(&results.collect::<String>())
    })
}

/// A bad line, or a goal that panics, costs that goal alone.
fn result(session: &Session, line: &str, number: usize) -> Value {
    let error = |id: &Value, reason: String| json!({"id": id, "verdict": "error", "ms": 0, "reason": reason});
    let request: Value = match serde_json::from_str(line) {
        Ok(request) => request,
        Err(why) => return error(&Value::Null, format!("line {number} is not JSON: {why}")),
    };
    let id = &request["id"];
    let Some(text) = request["goal"].as_str() else {
        return error(id, format!("line {number} has no `goal` string"));
    };
    catch_unwind(AssertUnwindSafe(|| solve(session, id, text)))
        .unwrap_or_else(|_| Err("internal error: the solver panicked".into()))
        .unwrap_or_else(|reason| error(id, reason))
}

fn solve(session: &Session, id: &Value, text: &str) -> Result<Value, String> {
    let goal = session.program.goal(text).map_err(|error| error.to_string())?;
    let start = Instant::now();
    let outcome = Solver::new(&session.program, &session.options()).solve(&goal);
    let ms = start.elapsed().as_micros() as f64 / 1000.0;
    let (verdict, detail) = match outcome.verdict {
        Verdict::Sat(witness) => {
            let values =
                witness_text(&goal, &witness).into_iter().map(|(name, value)| (name, value.into()));
            ("sat", Some(("witness", values.collect::<Map<_, _>>().into())))
        }
        Verdict::Unsat(_) => ("unsat", None),
        Verdict::Unknown(reason) => ("unknown", Some(("reason", Value::from(reason)))),
    };
    let stage = outcome.stage.to_string();
    let mut result =
        json!({"id": id, "verdict": verdict, "ms": ms, "stage": stage, "steps": outcome.steps});
    if let Some((key, value)) = detail {
        result[key] = value;
    }
    if !outcome.rules.is_empty() {
        result["rules"] = outcome.rules.iter().map(|(rule, uses)| (rule.name(), *uses)).collect();
    }
    Ok(result)
}
