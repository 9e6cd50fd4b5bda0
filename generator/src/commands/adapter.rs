//! `zedgen adapter`: the skeleton of an adapter for `zedgen run`.

use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::operations::Roles;
use crate::running::skeletons::{Language, skeleton};
use crate::{loading, output};

/// Write the skeleton of an adapter for `zedgen run`
#[derive(clap::Args)]
#[command(after_help = "Example:
  zedgen adapter bank.zed --language python -o adapter.py")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    #[arg(long)]
    language: Language,

    /// Write to this file, which must not exist yet, instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also call this operation, although it is part of another (repeatable)
    #[arg(long = "op", value_name = "NAME")]
    operations: Vec<String>,
}

pub fn run(arguments: Arguments) -> Outcome {
    output::check_destination(arguments.output.as_deref(), &[&arguments.spec])?;
    // Unlike a suite, an adapter that has been filled in cannot be made again.
    if let Some(file) = &arguments.output
        && file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
    {
        return Err(Failure::Input(format!("cannot write {}: it exists already", file.display())));
    }
    let specification = loading::load(&arguments.spec)?;
    let roles = Roles::of(&specification);
    let mut operations = roles.top_level.clone();
    for name in &arguments.operations {
        let schema = roles.operation(&specification, name).map_err(Failure::Input)?;
        if operations.iter().all(|known| known.name != schema.name) {
            operations.push(schema);
        }
    }
    if operations.is_empty() {
        output::warning(format_args!("{} has no operations", arguments.spec.display()));
    }
    let name = arguments.spec.file_name().unwrap_or_default().to_string_lossy();
    output::write(arguments.output.as_deref(), &skeleton(arguments.language, &name, &operations))
}
