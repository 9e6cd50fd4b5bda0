//! `zedgen fastest`: Fastest's scripts and its prompt.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::options::SolverOptions;
use crate::failure::Outcome;
use crate::fastest::{self, Input};
use crate::input::Source;
use crate::plan::Plan;

/// Run Fastest's commands, from a file, a pipe or a prompt
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen fastest script.txt
  printf 'loadspec bank.zed\\nselop Withdraw\\ngenalltt\\ngenalltca\\nshowtt\\n' | zedgen fastest")]
pub struct Arguments {
    /// A file of commands [default: standard input]
    script: Option<PathBuf>,

    /// Standard partitions of your own, in Fastest's .spf format (repeatable)
    #[arg(long, value_name = "FILE")]
    partitions: Vec<PathBuf>,

    /// Start from this seed; another gives other values that are just as good [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Outcome {
    let partitions =
        arguments.partitions.iter().map(|path| Source::read(path)).collect::<Outcome<_>>()?;
    let plan = Plan { partitions, seed: arguments.seed, ..Plan::default() };
    arguments.solver.in_pool(|| {
        let input = match &arguments.script {
            Some(path) => Input::script(Source::read(path)?),
            None if std::io::stdin().is_terminal() => Input::prompt()?,
            None => Input::script(Source::read_from("<stdin>".into(), std::io::stdin())?),
        };
        fastest::run(input, &plan, arguments.solver.settings())
    })
}
