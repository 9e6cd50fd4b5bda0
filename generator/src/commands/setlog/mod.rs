//! `zedgen setlog`: the solver by itself, on one goal, a file of goals, or at a prompt.

mod analysis;
mod batch;
mod prompt;
mod session;

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use self::analysis::AnalysisOptions;
use self::session::Session;
pub(super) use self::session::syntax_failure;
use super::options::SolverOptions;
use crate::commands::heading;
use crate::failure::Outcome;
use crate::input::Source;

/// Solve goals about sets, relations and integers, written in the language of {log}
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen setlog -g 'dom({[a,1],[b,2]},D) & size(D,N)'
  zedgen setlog -g 'un(A,B,{1})' --all
  zedgen setlog machine.slog --verify
  zedgen setlog library.slog --batch goals.jsonl --timeout 2")]
pub struct Arguments {
    /// Files of clauses to load first
    #[arg(value_name = "PROGRAM")]
    programs: Vec<PathBuf>,

    /// Solve this goal and exit
    #[arg(long, short, conflicts_with = "batch", allow_hyphen_values = true)]
    goal: Option<String>,

    /// Solve the goals of a file of JSON lines with `id` and `goal`; `-` is standard input
    #[arg(long, value_name = "FILE")]
    batch: Option<PathBuf>,

    /// Generate and decide the verification conditions of the state machine; exit 1 unless all hold
    #[arg(long, requires = "programs", conflicts_with_all = ["goal", "batch", "all", "analysis"])]
    verify: bool,
    /// List every answer in solved form, instead of one witness
    #[arg(long, conflicts_with = "batch")]
    all: bool,

    /// Stop after this many answers
    #[arg(long, value_name = "N", requires = "all")]
    limit: Option<NonZeroUsize>,

    /// Show each rule as it is applied, on standard error
    #[arg(long, conflicts_with = "batch")]
    trace: bool,

    /// Switch off the rewrite rules that run before the labeling core searches
    #[arg(long, help_heading = heading::ENGINES)]
    no_presolve: bool,
    /// Switch off the inference rules
    #[arg(long, help_heading = heading::ENGINES)]
    no_inference: bool,

    /// Switch off the labeling core
    #[arg(long, help_heading = heading::ENGINES)]
    no_labeling: bool,

    /// Solve typed goals without loops, sets of terms and set domains
    #[arg(long, help_heading = heading::ENGINES)]
    no_specialists: bool,

    /// Switch off the rewriting engine
    #[arg(long, conflicts_with_all = ["no_labeling", "all"], help_heading = heading::ENGINES)]
    no_rewriting: bool,

    /// Give up on one goal after this many steps [default: 20000000]
    #[arg(long, value_name = "N", help_heading = heading::SOLVER)]
    steps: Option<NonZeroU64>,

    #[command(flatten)]
    solver: SolverOptions,

    #[command(flatten)]
    analysis: AnalysisOptions,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut session = Session::new(&arguments);
    for path in &arguments.programs {
        session.load(path)?;
    }
    if arguments.analysis.is_requested() {
        let goal = arguments.goal.as_ref().map(|text| session.read_goal(text)).transpose()?;
        return arguments.solver.in_pool(|| arguments.analysis.run(&session, goal.as_ref()));
    }
    match (&arguments.goal, &arguments.batch) {
        _ if arguments.verify => session.verify(),
        (Some(text), _) => {
            session.run_command(text).unwrap_or_else(|| session.report(&session.read_goal(text)?))
        }
        (_, Some(path)) => arguments.solver.in_pool(|| batch::run(&session, &read(path)?)),
        _ => prompt::run(session),
    }
}

/// The text of a file, or of standard input for `-`.
pub(super) fn read(path: &Path) -> Outcome<String> {
    let is_piped = path == Path::new("-");
    let source = if is_piped {
        Source::read_from("standard input".into(), std::io::stdin())
    } else {
        Source::read(path)
    };
    Ok(source?.text)
}
