//! The command line. Each command is a file with its `Arguments` and a `run` function.

mod adapter;
mod animate;
mod check;
mod completions;
mod explore;
mod fastest;
mod generate;
mod goals;
mod host;
mod man;
mod merge;
mod options;
mod run;
mod setlog;
mod solve;
mod termsets;
mod test;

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
Examples:
  zedgen test bank.zed -- python3 adapter.py
  zedgen generate bank.zed -o suite.yaml

Exit codes:
  0 done, 1 a requested check failed, 2 bad usage or input, 3 an internal error";

#[derive(Subcommand)]
enum Command {
    Test(test::Arguments),
    Generate(generate::Arguments),
    Check(check::Arguments),
    Explore(explore::Arguments),
    Animate(animate::Arguments),
    Solve(solve::Arguments),
    Goals(goals::Arguments),
    Run(run::Arguments),
    Adapter(adapter::Arguments),
    Merge(merge::Arguments),
    Fastest(fastest::Arguments),
    Setlog(setlog::Arguments),
    Termsets(termsets::Arguments),
    Completions(completions::Arguments),
    Man(man::Arguments),
    Host(host::Arguments),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Test(arguments) => test::run(arguments),
            Command::Generate(arguments) => generate::run(arguments),
            Command::Check(arguments) => check::run(arguments),
            Command::Explore(arguments) => explore::run(arguments),
            Command::Animate(arguments) => animate::run(arguments),
            Command::Solve(arguments) => solve::run(arguments),
            Command::Goals(arguments) => goals::run(arguments),
            Command::Run(arguments) => run::run(arguments),
            Command::Adapter(arguments) => adapter::run(arguments),
            Command::Merge(arguments) => merge::run(arguments),
            Command::Fastest(arguments) => fastest::run(arguments),
            Command::Setlog(arguments) => setlog::run(arguments),
            Command::Termsets(arguments) => termsets::run(arguments),
            Command::Completions(arguments) => completions::run(arguments),
            Command::Host(arguments) => host::run(arguments),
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
