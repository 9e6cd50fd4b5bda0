//! `zedgen setlog`: the solver by itself, on one goal, a file of goals, or at a prompt.

mod analysis;
mod batch;
mod prompt;
mod session;

use std::fs::File;
use std::io::Read;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use self::analysis::AnalysisOptions;
use self::session::Session;
pub(super) use self::session::syntax_failure;
use super::options::SolverOptions;
use crate::failure::{Failure, Outcome};

/// The longest program or batch file.
const MOST_BYTES: u64 = 64 << 20;

/// Solve goals about sets, relations and integers, written in the language of {log}
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen setlog -g 'dom({[a,1],[b,2]},D) & size(D,N)'
  zedgen setlog -g 'un(A,B,{1})' --all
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

    /// List every answer in solved form, instead of one witness
    #[arg(long, conflicts_with = "batch")]
    all: bool,

    /// Stop after this many answers
    #[arg(long, value_name = "N", requires = "all")]
    limit: Option<NonZeroUsize>,

    /// Show each rule as it is applied, on standard error
    #[arg(long, conflicts_with = "batch")]
    trace: bool,

    /// Switch off the inference rules
    #[arg(long)]
    no_inference: bool,

    /// Switch off the labeling core
    #[arg(long)]
    no_labeling: bool,

    /// Leave recursive definitions to unfolding, without loops or sets of terms
    #[arg(long)]
    no_specialists: bool,

    /// Switch off rewriting, and with it the inference rules
    #[arg(long, conflicts_with_all = ["no_labeling", "all"])]
    no_rewriting: bool,

    /// The budget of each engine for one goal [default: 20000000]
    #[arg(long, value_name = "N")]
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
        (Some(text), _) => session.report(&session.read_goal(text)?),
        (_, Some(path)) => arguments.solver.in_pool(|| batch::run(&session, &read(path)?)),
        _ => prompt::run(session),
    }
}

/// The text of a file, or of standard input for `-`. What is not UTF-8 is taken as Latin-1.
pub(super) fn read(path: &Path) -> Outcome<String> {
    let cannot = |why: String| Failure::Input(format!("cannot read {}: {why}", path.display()));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path).map_err(|error| cannot(error.to_string()))?)
    };
    let mut bytes = Vec::new();
    source
        .take(MOST_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| cannot(error.to_string()))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(cannot(format!("it is larger than the limit of {} MB", MOST_BYTES >> 20)));
    }
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().map(|&byte| char::from(byte)).collect()))
}
