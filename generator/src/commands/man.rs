//! `zedgen man`: manual pages, made from the same text as `--help`.

use std::path::PathBuf;

use clap::CommandFactory;

use super::CommandLine;
use crate::failure::{Failure, Outcome};
use crate::output;

/// Print the manual page, or write one for every command
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen man | man -l -
  zedgen man --directory ~/.local/share/man/man1")]
pub struct Arguments {
    /// Write zedgen.1, zedgen-generate.1 and the rest into this directory
    #[arg(long, value_name = "DIRECTORY")]
    directory: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut program = CommandLine::command().disable_help_subcommand(true);
    program.build();
    let Some(directory) = arguments.directory else {
        return output::print(&page(&program)?.1);
    };
    std::fs::create_dir_all(&directory).map_err(|error| {
        Failure::Input(format!("cannot create {}: {error}", directory.display()))
    })?;
    for command in
        std::iter::once(&program).chain(program.get_subcommands().filter(|it| !it.is_hide_set()))
    {
        let (file, text) = page(command)?;
        output::write(Some(&directory.join(file)), &text)?;
    }
    Ok(())
}

/// The file name and the roff source of a command's page.
fn page(command: &clap::Command) -> Outcome<(String, String)> {
    let manual = clap_mangen::Man::new(command.clone());
    let mut roff = Vec::new();
    manual.render(&mut roff).map_err(|error| Failure::Internal(error.to_string()))?;
    Ok((manual.get_filename(), String::from_utf8_lossy(&roff).into_owned()))
}
