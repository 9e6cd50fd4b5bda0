//! Connects `zedgen run` to the scheduler.

use std::error::Error;
use std::io;

use scheduler::{Pid, Refusal, Scheduler};
use serde_json::{Value, from_value, json};

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let mut scheduler = Scheduler::default();
    for line in io::stdin().lines() {
        let request: Value = serde_json::from_str(&line?)?;
        let mut outputs = Value::Null;
        match request["command"].as_str() {
            Some("reset") => scheduler = Scheduler::default(),
            Some("set") => scheduler = from_state(&request["state"])?,
            _ => outputs = call(&mut scheduler, &request)?,
        }
        println!("{}", json!({"outputs": outputs, "state": state(&scheduler)}));
    }
    Ok(())
}

fn from_state(state: &Value) -> Fallible<Scheduler> {
    Ok(Scheduler {
        running: from_value(state["running"][0].clone())?,
        ready: from_value(state["ready"].clone())?,
        blocked: from_value(state["blocked"].clone())?,
        used: from_value(state["used"].clone())?,
    })
}

fn state(scheduler: &Scheduler) -> Value {
    json!({
        "processes": Vec::from_iter(scheduler.processes()),
        "running": scheduler.running.as_slice(),
        "ready": scheduler.ready,
        "blocked": scheduler.blocked,
        "used": scheduler.used,
    })
}

fn call(scheduler: &mut Scheduler, request: &Value) -> Fallible<Value> {
    let pid = || from_value::<Pid>(request["inputs"]["p?"].clone());
    let outcome = match request["operation"].as_str() {
        Some("Spawn") => scheduler.spawn(pid()?),
        Some("Dispatch") => match scheduler.dispatch() {
            Ok(pid) => return Ok(json!({"r!": "ok", "p!": pid})),
            // The specification says nothing of `p!` here, so it may be left out.
            Err(refusal) => Err(refusal),
        },
        Some("Tick") => scheduler.tick(),
        Some("Block") => scheduler.block(),
        Some("Exit") => scheduler.exit(),
        Some("Wake") => scheduler.wake(&pid()?),
        _ => return Err(format!("unknown request {request}").into()),
    };
    let report = match outcome {
        Ok(()) => "ok",
        Err(Refusal::Duplicate) => "duplicate",
        Err(Refusal::TableFull) => "tableFull",
        Err(Refusal::Busy) => "busy",
        Err(Refusal::Idle) => "idle",
        Err(Refusal::NothingReady) => "nothingReady",
        Err(Refusal::NotBlocked) => "notBlocked",
    };
    Ok(json!({"r!": report}))
}
