//! `zedgen generate`: the test suite of a specification.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use zparse::Specification;

use super::options::{PlanOptions, SolverOptions};
use crate::failure::{Failure, Outcome};
use crate::formats::{self, Format};
use crate::generation::Job;
use crate::input::Source;
use crate::library::making::{self, Extras, Made, Warning};
use crate::suite::shards::Part;
use crate::suite::{self, Suite};
use crate::{loading, mutation, output, traces};

/// Write the test suite of a specification
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen generate bank.zed -o suite.yaml
  zedgen generate bank.zed --op Withdraw --tactics thorough -o report.html
  zedgen generate bank.zed --strict --check suite.yaml")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// [default: from the file's extension, else yaml]
    #[arg(long)]
    format: Option<Format>,

    #[command(flatten)]
    plan: PlanOptions,

    /// Chooses among equally good values [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// Distinct cases for each class [default: 1]
    #[arg(long, value_name = "N")]
    per_class: Option<NonZeroUsize>,

    /// Write few cases, which between them lie in every non-empty leaf
    #[arg(long, conflicts_with = "per_class")]
    minimal: bool,

    /// Give each case a sequence of operations that leads to it from the initial state
    #[arg(long)]
    traces: bool,

    /// The most operations before a case's own; implies --traces [default: no limit]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Also write each trace into this folder, in the Informal Trace Format; implies --traces
    #[arg(long, value_name = "FOLDER", conflicts_with = "check")]
    itf: Option<PathBuf>,

    /// Report how many mutants of each operation's predicate the suite kills
    #[arg(long)]
    mutation_score: bool,

    /// Do only this share of the operations; `zedgen merge` joins the shards
    #[arg(long, value_name = "I/N")]
    shard: Option<Part>,

    /// Exit 1 if a class is undecided or an operation has no case
    #[arg(long)]
    strict: bool,

    /// Write nothing; exit 1 if this stored suite is stale, and say what changed
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    check: Option<PathBuf>,

    #[command(flatten)]
    errors: loading::KeepGoing,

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
