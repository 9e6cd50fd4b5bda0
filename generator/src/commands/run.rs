//! `zedgen run`: a suite against an implementation.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use super::heading;
use super::options::{InitOptions, seconds};
use crate::failure::{Failure, Outcome};
use crate::input::{Placed, Source};
use crate::library::pages;
use crate::plan::Plan;
use crate::running::{self, Adapter, Tested, Verdict};
use crate::solving::{Settings, Solver};
use crate::suite::{Datum, Suite};
use crate::tree::Judge;
use crate::{formats, loading, output, traces, wording, workers};

/// The safety net for one question about a state that the adapter does not report.
pub const SOLVER_TIMEOUT: Duration = Duration::from_secs(60);

/// Run a suite against an implementation, through its adapter
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen run suite.yaml --spec bank.zed -- python3 adapter.py
  zedgen run suite.yaml --spec bank.zed --junit results.xml -- target/debug/adapter

`zedgen adapter` writes an adapter to fill in.")]
pub struct Arguments {
    /// The suite: YAML, JSON or XML
    suite: PathBuf,

    /// Judge the results by this specification, which the suite was made from
    #[arg(long, value_name = "SPEC")]
    spec: PathBuf,

    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    junit: Option<PathBuf>,

    /// Also write the results to this file, as an HTML page
    #[arg(long, value_name = "FILE", help_heading = heading::OUTPUT)]
    report: Option<PathBuf>,

    /// Run only the cases of this operation (repeatable)
    #[arg(long = "op", value_name = "NAME", help_heading = heading::CALLS)]
    operations: Vec<String>,

    /// Run only this case (repeatable)
    #[arg(long = "case", value_name = "NAME", help_heading = heading::CALLS)]
    cases: Vec<String>,

    /// Set each case's state directly, even if the suite has traces
    #[arg(long, help_heading = heading::CALLS)]
    set_state: bool,

    #[command(flatten)]
    init: InitOptions,

    /// Skip the cases after the first failure
    #[arg(long, help_heading = heading::CALLS)]
    fail_fast: bool,

    /// Count it as a failure if the adapter takes longer than this to reply
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, help_heading = heading::CALLS)]
    timeout: Duration,

    /// The adapter's command and its arguments
    #[arg(last = true, required = true, value_name = "ADAPTER")]
    adapter: Vec<OsString>,
}

pub fn run(arguments: Arguments) -> Outcome {
    for file in [&arguments.junit, &arguments.report] {
        output::check_destination(file.as_deref(), &[])?;
    }
    let mut suite = formats::read_suite(&Source::read(&arguments.suite)?)?;
    select(&mut suite, &arguments).map_err(Failure::Input)?;
    let specification = loading::load(&arguments.spec)?;
    let recorded = |key: &str| suite.options.as_ref().and_then(|options| options.get(key));
    let pinned = recorded("given").and_then(Datum::as_object).into_iter().flatten();
    let carrier = |(set, names): (&String, &Datum)| {
        Some((specification.global_named(set)?.id, names.as_array()?.len() as u32))
    };
    let settings =
        Settings { carriers: pinned.filter_map(carrier).collect(), ..SOLVER_TIMEOUT.into() };
    let mut judge = Judge::new(&specification, Solver::new(&specification, settings), suite.seed);
    let init =
        recorded("init").and_then(Datum::as_array).into_iter().flatten().filter_map(Datum::as_str);
    let init = init.map(|name| Placed::option("the suite's `init`", name.to_owned())).collect();
    judge.starts = arguments.init.apply(Plan { init, ..Plan::default() }).starts(&specification)?;
    judge.progress = output::progress_bar();

    let scripts = workers::in_pool(None, || running::prepare(&suite, &judge, arguments.set_state))?;
    let mut adapter = Adapter::new(arguments.adapter.clone(), arguments.timeout);
    let replay = |case: &str| arguments.replay(case);
    let results = running::run(scripts, &judge, &mut adapter, arguments.fail_fast, &replay)?;
    drop(adapter);

    if !arguments.set_state && arguments.cases.is_empty() {
        traces::unreached(&suite).iter().for_each(output::warning);
    }
    output::remark(running::summary(&results));
    if let Some(file) = &arguments.junit {
        let name = arguments.spec.file_stem().unwrap_or_default().to_string_lossy();
        output::write(Some(file), &running::junit(&name, &results)?)?;
    }
    if let Some(file) = &arguments.report {
        output::write(Some(file), &pages::of_run(&suite, &specification, &results)?)?;
    }
    conclude(&results)
}

impl Arguments {
    /// The command that runs one case alone.
    fn replay(&self, case: &str) -> String {
        let files = [
            OsString::from("run"),
            self.suite.clone().into(),
            "--spec".into(),
            self.spec.clone().into(),
        ];
        let options =
            self.set_state.then_some("--set-state").into_iter().chain(["--case", case, "--"]);
        command_line(
            files.into_iter().chain(options.map(OsString::from)).chain(self.adapter.clone()),
        )
    }
}

/// `zedgen` with these arguments, as a shell reads it.
pub fn command_line(arguments: impl Iterator<Item = OsString>) -> String {
    let quoted = |word: OsString| {
        let word = word.to_string_lossy();
        match !word.is_empty()
            && word.chars().all(|c| c.is_alphanumeric() || "_-./=:,@+".contains(c))
        {
            true => format!(" {word}"),
            false => format!(" '{}'", word.replace('\'', r"'\''")),
        }
    };
    "zedgen".to_owned() + &arguments.map(quoted).collect::<String>()
}

/// Keeps the cases that `--op` and `--case` ask for.
fn select(suite: &mut Suite, arguments: &Arguments) -> Result<(), String> {
    let check = |kind: &str, wanted: &[String], known: Vec<&String>| {
        let unknown = wanted.iter().find(|name| !known.contains(name));
        unknown.map_or(Ok(()), |name| Err(wording::unknown(kind, name, known)))
    };
    let is_wanted = |wanted: &[String], name: &String| wanted.is_empty() || wanted.contains(name);
    let operations = &mut suite.operations;
    check("operation", &arguments.operations, operations.iter().map(|it| &it.name).collect())?;
    operations.retain(|operation| is_wanted(&arguments.operations, &operation.name));
    let cases = operations.iter().flat_map(|operation| &operation.cases);
    check("case", &arguments.cases, cases.map(|case| &case.name).collect())?;
    for operation in operations {
        operation.cases.retain(|case| is_wanted(&arguments.cases, &case.name));
    }
    Ok(())
}

fn conclude(results: &[Tested]) -> Outcome {
    let has_failed = |it: &&Tested| matches!(it.verdict, Verdict::Failed(_) | Verdict::Broken(_));
    match results.iter().filter(has_failed).count() {
        0 if results.iter().any(|result| matches!(result.verdict, Verdict::Passed)) => Ok(()),
        0 => Err(Failure::Check("no case was run to its end".into())),
        failed => Err(Failure::Check(format!(
            "{failed} of {} failed",
            wording::count(results.len(), "case")
        ))),
    }
}
