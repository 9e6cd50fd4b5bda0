//! The command line. Each command is a file with its `Arguments` and a `run` function.

mod completions;
mod man;
mod options;
mod setlog;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Outcome;
use crate::{output, workers};

/// Generates test suites from Z specifications.
#[derive(Parser)]
#[command(name = "zedgen", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  zedgen generate bank.zed -o suite.yaml

Exit codes:
  0 done, 1 a requested check failed, 2 bad usage or input, 3 an internal error";

#[derive(Subcommand)]
enum Command {
    Setlog(setlog::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Setlog(arguments) => setlog::run(arguments),
            Command::Completions(arguments) => completions::run(arguments),
            Command::Man(arguments) => man::run(arguments),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let command = CommandLine::parse().command;
    match workers::on_deep_stack(|| command.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            if !failure.is_silent() {
                output::error(&failure);
            }
            ExitCode::from(failure.exit_code())
        }
    }
}
