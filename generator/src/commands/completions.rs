//! `zedgen completions`: a completion script for a shell.

use clap::CommandFactory;

use super::CommandLine;
use crate::failure::Outcome;
use crate::output;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  zedgen completions bash > ~/.local/share/bash-completion/completions/zedgen")]
pub struct Arguments {
    /// The shell to write for
    shell: clap_complete::Shell,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), "zedgen", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}
