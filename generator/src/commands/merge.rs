//! `zedgen merge`: one suite from the shards of a job.

use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::formats::{self, Format};
use crate::input::Source;
use crate::suite::shards;
use crate::{loading, output};

/// Join the suites that `generate --shard` made, or write one stored suite in another format
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen merge shard-1.yaml shard-2.yaml shard-3.yaml -o suite.yaml
  zedgen merge shard-*.json --spec bank.zed -o report.html
  zedgen merge suite.yaml --spec bank.zed -o report.html")]
pub struct Arguments {
    /// Every shard of one job in any order, or one whole suite: YAML, JSON or XML
    #[arg(required = true, value_name = "SUITE")]
    suites: Vec<PathBuf>,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write this format [default: the one that the output's extension names, else the first suite's]
    #[arg(long)]
    format: Option<Format>,

    /// Read this specification, which LaTeX and HTML need to show the values
    #[arg(long, value_name = "SPEC")]
    spec: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let destination = arguments.output.as_deref();
    output::check_destination(destination, &[])?;
    let read = |path: &PathBuf| {
        let source = Source::read(path)?;
        Ok((source.name.clone(), formats::read_suite(&source)?))
    };
    let mut suites: Vec<_> = arguments.suites.iter().map(read).collect::<Outcome<_>>()?;
    let suite = match suites.as_slice() {
        [(_, whole)] if whole.shard.is_none() => suites.remove(0).1,
        _ => shards::merge(suites).map_err(Failure::Input)?,
    };
    let specification = arguments.spec.as_deref().map(loading::load).transpose()?;
    let format = Format::choose(
        arguments.format,
        destination.or(arguments.suites.first().map(PathBuf::as_path)),
    );
    output::write(destination, &format.render(&suite, specification.as_ref())?)
}
