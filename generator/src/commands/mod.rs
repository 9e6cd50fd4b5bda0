//! The command line. Each command is a file with its `Arguments` and a `run` function.

mod adapter;
mod animate;
mod check;
mod completions;
mod explore;
mod fastest;
mod generate;
mod goals;
mod heading;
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

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::Outcome;
use crate::{output, workers};

/// Generates test cases from a Z specification, and tests code against it.
#[derive(Parser)]
#[command(name = "zedgen", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  zedgen generate bank.zed -o suite.yaml
  zedgen test bank.zed -- python3 adapter.py

`zedgen COMMAND --help` describes one command.

Exit codes:
  0 done, 1 a requested check failed, 2 bad usage or input, 3 an internal error";

/// The commands, as `--help` lists them. clap itself has one heading for all.
const GROUPS: [(&str, &[&str]); 4] = [
    ("Testing", &["generate", "run", "test", "adapter", "merge"]),
    ("Checking a specification", &["check", "explore", "animate", "solve"]),
    ("The solver by itself", &["setlog", "termsets", "goals"]),
    ("Other commands", &["fastest", "completions", "man"]),
];

fn with_grouped_help(program: clap::Command) -> clap::Command {
    let styles = program.get_styles();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (heading, names) in GROUPS {
        template += &format!("\n{header}{heading}:{header:#}\n");
        for command in names.iter().filter_map(|name| program.find_subcommand(name)) {
            let (name, about) =
                (command.get_name(), command.get_about().cloned().unwrap_or_default());
            template += &format!("  {literal}{name:<13}{literal:#}{about}\n");
        }
    }
    template += &format!("\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    program.help_template(template)
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Arguments),
    Test(test::Arguments),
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
    let matches = with_grouped_help(CommandLine::command()).get_matches();
    let command =
        CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_help_lists_every_command_and_explains_every_option() {
        let program = CommandLine::command();
        let help = with_grouped_help(program.clone()).render_help().to_string();
        for command in program.get_subcommands().filter(|command| !command.is_hide_set()) {
            let name = command.get_name();
            assert!(
                help.contains(&format!("\n  {name:<13}{}\n", command.get_about().unwrap())),
                "{help}"
            );
            for option in command.get_arguments().filter(|option| !option.is_positional()) {
                let text = option.get_help().map(ToString::to_string).unwrap_or_default();
                assert!(
                    text.starts_with(char::is_uppercase) && text.contains(' '),
                    "{name} {option:?}"
                );
            }
        }
        assert!(help.contains("Testing:\n  generate "), "{help}");
    }
}
