//! `zedgen explore`: checks of the specification's own behaviour.

use std::path::PathBuf;

use super::heading;
use super::options::{PinOptions, SolverOptions};
use super::test::Shown;
use crate::failure::{Failure, Outcome};
use crate::generation::Job;
use crate::plan::Plan;
use crate::suite::Valuation;
use crate::traces::checking::{Check, Exploration, Explorer, Used, Verdict};
use crate::{formats, loading, output, wording};

/// Look for deadlocks, broken invariants and behaviours that cannot be reached
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen explore lift.zed
  zedgen explore lift.zed --invariant DoorsShutWhileMoving
  zedgen explore lift.zed --dot states.dot --show door --show heading")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// Check that this schema is true in every reachable state (repeatable)
    #[arg(long = "invariant", value_name = "SCHEMA")]
    invariants: Vec<String>,

    #[command(flatten)]
    pins: PinOptions,

    #[command(flatten)]
    errors: loading::KeepGoing,

    /// Visit up to this many states one by one; past that, search for traces and try proofs
    #[arg(long, value_name = "N", default_value = "100000")]
    states: u32,

    /// Also fail if a verdict is `unknown`
    #[arg(long)]
    strict: bool,

    /// Start from this seed; another gives other values that are just as good
    #[arg(long, value_name = "N", default_value = "0", help_heading = heading::VALUES)]
    seed: u64,

    /// Write the results to standard output in this format
    #[arg(long, default_value = "text", help_heading = heading::OUTPUT)]
    format: Shown,

    /// Draw the graph of states into this file, for Graphviz
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    dot: Option<PathBuf>,

    /// Draw only this variable of the state (repeatable)
    #[arg(long, value_name = "VARIABLE", requires = "dot", help_heading = heading::OUTPUT)]
    show: Vec<String>,

    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Outcome {
    output::check_destination(arguments.dot.as_deref(), &[])?;
    arguments.errors.with(&arguments.spec, |specification| run_on(specification, &arguments))
}

fn run_on(specification: &zparse::Specification, arguments: &Arguments) -> Outcome {
    let schema = |name: &String| {
        let known = specification.schemas().iter().map(|schema| schema.name.as_str());
        specification
            .schema(name)
            .ok_or_else(|| Failure::Input(wording::unknown("schema", name, known)))
    };
    let invariants: Vec<_> = arguments.invariants.iter().map(schema).collect::<Outcome<_>>()?;
    let plan = arguments.pins.apply(Plan {
        seed: Some(arguments.seed),
        invariants: arguments.invariants.clone(),
        ..Plan::default()
    });
    let exploration = arguments.solver.in_pool(|| {
        let mut job = Job::new(specification, plan, arguments.solver.settings())?;
        job.judge.progress = output::progress_bar();
        job.judge.progress.set_message("listing states");
        let explorer = Explorer::new(&job, arguments.states as usize);
        if let Some(file) = &arguments.dot {
            output::write(
                Some(file),
                &explorer.graphviz(&arguments.show).map_err(Failure::Input)?,
            )?;
        }
        let exploration = explorer.explore(&invariants).map_err(Failure::Input);
        job.judge.progress.finish_and_clear();
        exploration
    })?;
    if exploration.checks.is_empty() {
        let name = arguments.spec.display();
        return Err(Failure::Input(format!("{name} has no operations and no conjectures")));
    }
    let text = match arguments.format {
        Shown::Json => formats::to_json(&exploration)?,
        Shown::Text => exploration.checks.iter().map(describe).collect(),
    };
    // Standard output may have the graph.
    let is_taken = arguments.dot.as_deref().is_some_and(|file| file.as_os_str() == "-");
    let printed = if is_taken { Ok(()) } else { output::print(&text) };
    exploration.machines.iter().map(used).for_each(output::remark);
    output::remark(summary(&exploration));
    let count =
        |verdict| exploration.checks.iter().filter(|check| check.verdict == verdict).count();
    let checks = wording::count(exploration.checks.len(), "check");
    match (count(Verdict::Fails), count(Verdict::Unknown)) {
        (0, unknown @ 1..) if arguments.strict => {
            Err(Failure::Check(format!("{unknown} of {checks} had no verdict")))
        }
        (0, _) => printed,
        (failed, _) => Err(Failure::Check(format!("{failed} of {checks} failed"))),
    }
}

fn used(machine: &Used) -> String {
    let all = |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
    let mut text =
        format!("starts: {}; operations: {}", all(&machine.starts), all(&machine.operations));
    text.extend(
        (!machine.left_out.is_empty()).then(|| format!("; left out: {}", all(&machine.left_out))),
    );
    text
}

fn summary(exploration: &Exploration) -> String {
    let count =
        |verdict| exploration.checks.iter().filter(|check| check.verdict == verdict).count();
    format!(
        "visited {}{}; checks: {} hold, {} fail, {} unknown",
        wording::count(exploration.states, "state"),
        match exploration {
            Exploration { complete: true, .. } => ", and no other is reachable",
            Exploration { cut_short: true, .. } =>
                ", and stopped listing them at the limit of --states",
            _ => "",
        },
        count(Verdict::Holds),
        count(Verdict::Fails),
        count(Verdict::Unknown)
    )
}

fn describe(check: &Check) -> String {
    let name = check.name.as_deref().unwrap_or_default();
    let within = check.operation.as_ref().map_or(String::new(), |it| format!(" in {it}"));
    let (label, has_failed) = match check.verdict {
        Verdict::Holds => ("ok", false),
        Verdict::Fails => ("FAIL", true),
        Verdict::Unknown => ("unknown", false),
    };
    let steps = check.evidence.as_ref().and_then(|evidence| evidence.steps.as_deref());
    let claim = match (check.kind, has_failed) {
        ("no-deadlock", false) => "no deadlock".to_owned(),
        ("no-deadlock", true) => "deadlock".to_owned(),
        ("reachable", true) => format!("{name}{within} is unreachable"),
        ("reachable", false) => match steps {
            Some(steps) => {
                format!("{name}{within} is reached in {}", wording::count(steps.len(), "call"))
            }
            None => format!("{name}{within} is reachable"),
        },
        (kind, _) => format!("{} {name}", kind.replace('-', " ")),
    };
    let reason = match check.reason.as_str() {
        "" => String::new(),
        proof if proof.starts_with("by ") => format!(", {proof}"),
        reason => format!(": {reason}"),
    };
    let mut text = format!("{label:<8}{claim}{reason}\n");
    if let Some(evidence) = check.evidence.as_ref().filter(|_| has_failed) {
        let calls: Vec<String> = steps
            .into_iter()
            .flatten()
            .map(|it| format!("{}({})", it.operation, values(&it.inputs)))
            .collect();
        let mut lines = vec![("constants", values(&evidence.constants))];
        lines.extend(
            evidence
                .initial
                .iter()
                .filter(|_| !calls.is_empty())
                .map(|it| ("initially", values(it))),
        );
        let counted = crate::running::counted(&calls).into_iter().enumerate();
        lines.extend(counted.map(|(at, call)| (if at == 0 { "calls" } else { "" }, call)));
        lines.push((if steps.is_some() { "state" } else { "false for" }, values(&evidence.state)));
        for (label, line) in lines.into_iter().filter(|(_, line)| !line.is_empty()) {
            text += &format!("        {label:<11}{line}\n");
        }
    }
    text
}

fn values(valuation: &Valuation) -> String {
    crate::running::values(valuation).join(", ")
}
