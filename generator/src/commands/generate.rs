//! `zedgen generate`: the test suite of a specification.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use zparse::Specification;

use super::heading;
use super::options::{PlanOptions, SolverOptions};
use crate::failure::{Failure, Outcome};
use crate::formats::{self, Format};
use crate::generation::Job;
use crate::input::Source;
use crate::library::making::{self, Extras, Made, Warning};
use crate::suite::shards::Part;
use crate::suite::{self, Suite};
use crate::{loading, mutation, output, traces};

/// Write test cases, with their expected results, for each operation of a specification
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen generate bank.zed -o suite.yaml
  zedgen generate bank.zed --op Withdraw --tactics thorough -o report.html
  zedgen generate bank.zed --strict --check suite.yaml")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    #[command(flatten)]
    errors: loading::KeepGoing,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE", help_heading = heading::OUTPUT)]
    output: Option<PathBuf>,

    /// Write this format [default: the one that the file's extension names, else yaml]
    #[arg(long, help_heading = heading::OUTPUT)]
    format: Option<Format>,

    #[command(flatten)]
    plan: PlanOptions,

    /// Start from this seed; another gives other values that are just as good [default: 0]
    #[arg(long, value_name = "N", help_heading = heading::VALUES)]
    seed: Option<u64>,

    /// Write this many different cases for each class [default: 1]
    #[arg(long, value_name = "N", help_heading = heading::CLASSES)]
    per_class: Option<NonZeroUsize>,

    /// Write fewer cases, by letting one case stand for as many classes as it can
    #[arg(long, conflicts_with = "per_class", help_heading = heading::CLASSES)]
    minimal: bool,

    /// Give each case the calls that lead to its state from the initial state
    #[arg(long, help_heading = heading::TRACES)]
    traces: bool,

    /// Allow at most this many calls before a case; implies --traces [default: no limit]
    #[arg(long, value_name = "N", help_heading = heading::TRACES)]
    depth: Option<usize>,

    /// Also write each trace into this folder, in the Informal Trace Format; implies --traces
    #[arg(long, value_name = "FOLDER", conflicts_with = "check", help_heading = heading::TRACES)]
    itf: Option<PathBuf>,

    /// Plant small mistakes in the specification, and report how many the suite would catch
    #[arg(long, help_heading = heading::OUTPUT)]
    mutation_score: bool,

    /// Do only part I of N of the operations; `zedgen merge` joins the parts
    #[arg(long, value_name = "I/N", help_heading = heading::CI)]
    shard: Option<Part>,

    /// Exit 1 if the solver cannot decide a class, or an operation has no case
    #[arg(long, help_heading = heading::CI)]
    strict: bool,

    /// Write nothing, but exit 1 and say what changed if this stored suite is out of date
    #[arg(long, value_name = "FILE", conflicts_with = "output", help_heading = heading::CI)]
    check: Option<PathBuf>,

    #[command(flatten)]
    solver: SolverOptions,
}

impl Arguments {
    /// How long a trace may be, if traces are asked for.
    fn trace_depth(&self) -> Option<usize> {
        self.depth.or((self.traces || self.itf.is_some()).then_some(usize::MAX))
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let started = Instant::now();
    output::check_destination(arguments.output.as_deref(), &[])?;
    arguments
        .errors
        .with(&arguments.spec, |specification| run_on(specification, &arguments, started))
}

fn run_on(specification: &Specification, arguments: &Arguments, started: Instant) -> Outcome {
    let mut plan = arguments.plan.plan()?;
    plan.seed = arguments.seed.or(plan.seed);
    plan.per_class = arguments.per_class.map(NonZeroUsize::get).or(plan.per_class);
    plan.minimal = arguments.minimal;
    let stored = arguments.check.as_deref().map(Source::read).transpose()?;

    let Arguments { shard, mutation_score, .. } = *arguments;
    let extras = Extras { trace_depth: arguments.trace_depth(), shard, mutation_score };
    let Made { suite, times, scores } = arguments.solver.in_pool(|| {
        let mut job = Job::new(specification, plan, arguments.solver.settings())?;
        job.judge.insists |= arguments.strict;
        job.judge.progress = output::progress_bar();
        making::make(&job, &extras, &|warning| {
            job.judge.progress.suspend(|| match warning {
                Warning::Fault(fault) => output::diagnostics([fault]),
                Warning::Shortfall(text) => output::warning(text),
            })
        })
    })?;

    if let Some(folder) = &arguments.itf {
        traces::itf::write(folder, &suite, specification)?;
    }
    let format = Format::choose(
        arguments.format,
        arguments.output.as_deref().or(arguments.check.as_deref()),
    );
    let delivered = match stored {
        Some(stored) => check(&stored, &suite, format, specification),
        None => {
            output::write(arguments.output.as_deref(), &format.render(&suite, Some(specification))?)
        }
    };
    if matches!(delivered, Ok(()) | Err(Failure::Check(_))) {
        suite::behaviours::undecided(&suite.operations).iter().for_each(output::warning);
        output::remark(suite::summary::table(&suite.operations, &times, started.elapsed()));
        if arguments.trace_depth().is_some() {
            output::remark(format_args!("\n{}", traces::summary(&suite)));
            traces::unreached(&suite).iter().for_each(output::warning);
        }
        if arguments.mutation_score {
            output::remark(format_args!("\n{}", mutation::report(&scores)));
        }
    }
    // A reader that stops early must not hide a failure of --strict.
    let strictness = if arguments.strict { check_strictly(&suite) } else { Ok(()) };
    if delivered == Err(Failure::ClosedPipe) { strictness } else { delivered.and(strictness) }
}

fn check(stored: &Source, fresh: &Suite, format: Format, specification: &Specification) -> Outcome {
    /// A longer list says no more than that everything changed.
    const MOST_LISTED: usize = 200;
    let mut differences = if format.holds_data() {
        suite::compare::differences(&formats::read_suite(stored)?, fresh)
    } else {
        let text = format.render(fresh, Some(specification))?;
        let same =
            stored.text.lines().zip(text.lines()).take_while(|(old, new)| old == new).count();
        (stored.text != text)
            .then(|| format!("it first differs at line {}", same + 1))
            .into_iter()
            .collect()
    };
    if differences.is_empty() {
        output::remark(format_args!("{} is up to date", stored.name));
        return Ok(());
    }
    if differences.len() > MOST_LISTED {
        let rest = differences.split_off(MOST_LISTED);
        differences.push(format!("and {} more", rest.len()));
    }
    Err(Failure::Check(format!(
        "{0} is stale:\n  {1}\nTo renew it, run this command with `-o {0}` in place of `--check {0}`.",
        stored.name,
        differences.join("\n  ")
    )))
}

fn check_strictly(suite: &Suite) -> Outcome {
    let mut problems = suite::behaviours::shortcomings(&suite.operations);
    problems.extend(traces::unreached(suite));
    if problems.is_empty() {
        Ok(())
    } else {
        Err(Failure::Check(format!("--strict: {}", problems.join("; "))))
    }
}
