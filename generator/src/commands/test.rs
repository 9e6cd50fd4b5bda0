//! `zedgen test`: from a specification to a verdict on an implementation.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::options::{PinOptions, seconds};
use super::run::{SOLVER_TIMEOUT, command_line};
use crate::failure::{Failure, Outcome};
use crate::formats::{self, Format};
use crate::generation::Job;
use crate::input::Placed;
use crate::plan::{OperationPlan, Plan};
use crate::running::testing::{self, Options, Report};
use crate::running::{self, Adapter, Finding};
use crate::{loading, output, wording, workers};

const DEFAULT_CALLS: usize = 2000;

/// Test an implementation against a specification, through its adapter
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen test bank.zed -- python3 adapter.py
  zedgen test bank.zed --time 60 --save failures.yaml -- target/debug/adapter

`zedgen adapter` writes an adapter to fill in.")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// The same seed and the same replies give the same requests
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,

    /// How many calls to make, apart from shrinking [default: 2000, or no limit with --time]
    #[arg(long, value_name = "N")]
    calls: Option<NonZeroUsize>,

    /// Make no more calls after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,

    /// Test this operation (repeatable); others are called only where it needs them
    #[arg(long = "op", value_name = "NAME")]
    operations: Vec<String>,

    #[command(flatten)]
    pins: PinOptions,

    /// Begin with generated cases, and set the state of each directly
    #[arg(long)]
    set_state: bool,

    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,

    /// What to write to standard output
    #[arg(long, default_value = "text")]
    format: Shown,

    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Write the failures to this file, as a suite for `zedgen run`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// How long to wait for one reply of the adapter
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,

    /// The adapter's command and its arguments
    #[arg(last = true, required = true, value_name = "ADAPTER")]
    adapter: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Shown {
    Text,
    Json,
}

pub fn run(arguments: Arguments) -> Outcome {
    let deadline = arguments.time.map(|time| Instant::now() + time);
    for file in [&arguments.junit, &arguments.save] {
        output::check_destination(file.as_deref(), &[&arguments.spec])?;
    }
    let format = Format::choose(None, arguments.save.as_deref());
    if !format.holds_data() {
        return Err(Failure::Input("--save needs a YAML, JSON or XML file".into()));
    }
    let specification = loading::load(&arguments.spec)?;
    let mut plan = arguments.pins.apply(Plan { seed: Some(arguments.seed), ..Plan::default() });
    let names = arguments.operations.iter().collect::<indexmap::IndexSet<_>>().into_iter();
    plan.operations =
        names.map(|it| OperationPlan::named(Placed::option("--op", it.clone()))).collect();
    let unlimited = if deadline.is_some() { usize::MAX } else { DEFAULT_CALLS };
    let options = Options {
        calls: arguments.calls.map_or(unlimited, NonZeroUsize::get),
        deadline,
        set_state: arguments.set_state,
        fail_fast: arguments.fail_fast,
    };

    let (mut report, mut suite) = workers::in_pool(None, || {
        let mut job = Job::new(&specification, plan, SOLVER_TIMEOUT)?;
        job.judge.progress = output::progress_bar();
        if job.tasks()?.is_empty() {
            return Err(Failure::Input(format!("{} has no operations", arguments.spec.display())));
        }
        let mut adapter = Adapter::new(arguments.adapter.clone(), arguments.timeout);
        let mut show = |finding: &Finding, case: &str| {
            let finding = Finding { replay: arguments.replay(case), ..finding.clone() };
            if arguments.format == Shown::Text {
                running::print(&finding.fault().show(&finding.operation, true), &job.judge)?;
            }
            Ok(finding.replay)
        };
        testing::test(&job, &options, &mut adapter, &mut show)
    })?;

    report.warnings.extend(untested(&report));
    report.warnings.iter().for_each(output::warning);
    output::remark(report.table());
    if let Some(file) = &arguments.junit {
        let name = arguments.spec.file_stem().unwrap_or_default().to_string_lossy();
        output::write(Some(file), &running::junit(&name, &report.results())?)?;
    }
    if let Some(file) = &arguments.save {
        suite.spec = arguments.spec.file_name().unwrap_or_default().to_string_lossy().into_owned();
        output::write(Some(file), &format.render(&suite, Some(&specification))?)?;
    }
    if arguments.format == Shown::Json {
        match output::print(&formats::to_json(&report)?) {
            Ok(()) | Err(Failure::ClosedPipe) => {}
            failure => return failure,
        }
    }
    conclude(&report)
}

impl Arguments {
    /// The command that shows a failure again: its saved case, or else this very run.
    fn replay(&self, case: &str) -> String {
        let Some(file) = &self.save else {
            return command_line(std::env::args_os().skip(1));
        };
        let word = |path: &Path| path.as_os_str().to_owned();
        let words = ["run".into(), word(file), "--spec".into(), word(&self.spec)];
        let rest = ["--case", case, "--"].map(OsString::from);
        command_line(words.into_iter().chain(rest).chain(self.adapter.iter().cloned()))
    }
}

fn untested(report: &Report) -> Option<String> {
    let names = report.untested();
    (!names.is_empty()).then(|| format!("no call exercised {}", wording::quoted_list(names)))
}

fn conclude(report: &Report) -> Outcome {
    let occurrences: usize = report.failures.iter().map(|finding| finding.count).sum();
    match report.failures.len() {
        0 if report.coverage.iter().any(|row| row.calls > 0) => Ok(()),
        0 => Err(Failure::Check("no call was judged".into())),
        failures => Err(Failure::Check(format!(
            "{}, met {} in {}",
            wording::count(failures, "failure"),
            wording::count(occurrences, "time"),
            wording::count(report.calls, "call")
        ))),
    }
}
