//! `zedgen test`: from a specification to a verdict on an implementation.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use zparse::Specification;

use super::heading;
use super::options::{PinOptions, seconds};
use super::run::command_line;
use crate::failure::{Failure, Outcome};
use crate::formats::{self, Format};
use crate::generation::Job;
use crate::library::{self, Options, pages};
use crate::running::testing::Report;
use crate::running::{self, Adapter, Finding};
use crate::{loading, output, wording, workers};

/// Test an implementation against a specification, through its adapter
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen test bank.zed -- python3 adapter.py
  zedgen test bank.zed --time 60 --save failures.yaml -- target/debug/adapter

`zedgen adapter` writes an adapter to fill in.")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    #[command(flatten)]
    choices: Choices,

    #[command(flatten)]
    errors: loading::KeepGoing,

    /// Let the solver work this many times as long, for replies that it cannot judge
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..=10_000), help_heading = heading::SOLVER)]
    effort: u64,

    /// Show which part of the solver decided how many questions, and the slowest
    #[arg(long, help_heading = heading::SOLVER)]
    stats: bool,

    /// Write the results to standard output in this format
    #[arg(long, default_value = "text", help_heading = heading::OUTPUT)]
    format: Shown,

    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    junit: Option<PathBuf>,

    /// Also write the results to this file, as an HTML page
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    report: Option<PathBuf>,

    /// Write the failures to this file, as a suite for `zedgen run`
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    save: Option<PathBuf>,

    /// Count it as a failure if the adapter takes longer than this to reply
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, help_heading = heading::CALLS)]
    timeout: Duration,

    /// The adapter's command and its arguments
    #[arg(last = true, required = true, value_name = "ADAPTER")]
    adapter: Vec<OsString>,
}

// What to test, and how much.
#[derive(clap::Args)]
pub struct Choices {
    /// Start from this seed; the same seed and the same replies give the same calls
    #[arg(long, value_name = "N", default_value = "0", help_heading = heading::VALUES)]
    seed: u64,

    /// Make this many calls, apart from those that shrink a failure [default: 2000, or no limit with --time]
    #[arg(long, value_name = "N", help_heading = heading::CALLS)]
    calls: Option<NonZeroUsize>,

    /// Make no more calls after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = heading::CALLS)]
    time: Option<Duration>,

    /// Test this operation (repeatable); others are called only where it needs them
    #[arg(long = "op", value_name = "NAME", help_heading = heading::CALLS)]
    operations: Vec<String>,

    #[command(flatten)]
    pins: PinOptions,

    /// Begin with generated cases, and have the adapter set the state of each directly
    #[arg(long, help_heading = heading::CALLS)]
    set_state: bool,

    /// Stop at the first failure
    #[arg(long, help_heading = heading::CALLS)]
    fail_fast: bool,

    /// Also fail if a named alternative had no call, or a reply could not be judged
    #[arg(long, help_heading = heading::CALLS)]
    strict: bool,
}

impl Choices {
    pub fn options(&self) -> Options {
        let options = Options::new().seed(self.seed);
        let mut options = self.operations.iter().fold(options, |it, name| it.operation(name));
        options.plan = self.pins.apply(options.plan);
        options.calls = self.calls.map(NonZeroUsize::get);
        (options.time, options.sets_state) = (self.time, self.set_state);
        (options.fails_fast, options.is_strict) = (self.fail_fast, self.strict);
        options
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Shown {
    Text,
    Json,
}

pub fn run(arguments: Arguments) -> Outcome {
    for file in [&arguments.junit, &arguments.report, &arguments.save] {
        output::check_destination(file.as_deref(), &[])?;
    }
    let format = Format::choose(None, arguments.save.as_deref());
    if !format.holds_data() {
        return Err(Failure::Input("--save needs a YAML, JSON or XML file".into()));
    }
    arguments
        .errors
        .with(&arguments.spec, |specification| run_on(specification, &arguments, format))
}

fn run_on(specification: &Specification, arguments: &Arguments, format: Format) -> Outcome {
    let options = arguments.choices.options();
    let settings = options.clone().effort(arguments.effort).settings();
    let statistics = settings.statistics.clone();
    let (report, suite) = workers::in_pool(None, || {
        let mut job = Job::new(specification, options.plan.clone(), settings)?;
        job.judge.progress = output::progress_bar();
        let mut adapter = Adapter::new(arguments.adapter.clone(), arguments.timeout);
        let mut show = |finding: &Finding, case: &str| {
            let finding = Finding { replay: arguments.replay(case), ..finding.clone() };
            if arguments.format == Shown::Text {
                running::print(&finding.fault().show(&finding.operation, true), &job.judge)?;
            }
            Ok(finding.replay)
        };
        library::test(&job, &options, &mut adapter, &mut show)
    })?;

    if arguments.stats && !statistics.is_empty() {
        output::remark(format_args!("{statistics}\n"));
    }
    report.warnings.iter().for_each(output::warning);
    output::remark(report.table());
    if let Some(file) = &arguments.junit {
        let name = arguments.spec.file_stem().unwrap_or_default().to_string_lossy();
        output::write(Some(file), &running::junit(&name, &report.results())?)?;
    }
    if let Some(file) = &arguments.report {
        output::write(Some(file), &pages::of_test(&report, specification))?;
    }
    if let Some(file) = &arguments.save {
        output::write(Some(file), &format.render(&suite, Some(specification))?)?;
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

fn conclude(report: &Report) -> Outcome {
    let occurrences: usize = report.failures.iter().map(|finding| finding.count).sum();
    match report.failures.len() {
        0 => report.shortfall.clone().map_or(Ok(()), |why| Err(Failure::Check(why))),
        failures => Err(Failure::Check(format!(
            "{}, met {} in {}",
            wording::count(failures, "failure"),
            wording::count(occurrences, "time"),
            wording::count(report.calls, "call")
        ))),
    }
}
