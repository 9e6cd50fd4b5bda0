//! `zedgen adapter`: the skeleton of an adapter for `zedgen test` and `zedgen run`.

use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::operations::Roles;
use crate::running::skeletons::{Language, Signature, skeleton};
use crate::{loading, output};

/// Write the skeleton of an adapter for `zedgen test` and `zedgen run`
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen adapter bank.zed --language python -o adapter.py
  zedgen adapter bank.zed --language python --short -o test_bank.py")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// Write it in this language
    #[arg(long)]
    language: Language,

    /// Write a test for pytest or `cargo test` instead, which runs in the same process
    #[arg(long)]
    short: bool,

    /// Write to this file, which must not exist yet, instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also call this operation, although it is part of another (repeatable)
    #[arg(long = "op", value_name = "NAME")]
    operations: Vec<String>,

    #[command(flatten)]
    init: super::options::InitOptions,
}

pub fn run(arguments: Arguments) -> Outcome {
    output::check_destination(arguments.output.as_deref(), &[])?;
    // Unlike a suite, an adapter that has been filled in cannot be made again.
    if let Some(file) = &arguments.output
        && file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
    {
        return Err(Failure::Input(format!("cannot write {}: it exists already", file.display())));
    }
    let specification = loading::load(&arguments.spec)?;
    let roles = Roles::with(
        &specification,
        &arguments.init.apply(Default::default()).starts(&specification)?,
    );
    let named = arguments.operations.iter().map(|name| roles.operation(&specification, name));
    let named: Vec<_> = named.collect::<Result<_, _>>().map_err(Failure::Input)?;
    let signature = Signature::new(&specification, &roles, &named);
    if signature.operations.is_empty() {
        output::warning(format_args!("{} has no operations", arguments.spec.display()));
    }
    // pytest looks for it beside the test, and cargo in the package's folder.
    let name = match arguments.language {
        Language::Rust if arguments.short => arguments.spec.to_string_lossy(),
        _ => arguments.spec.file_name().unwrap_or_default().to_string_lossy(),
    };
    let text = skeleton(arguments.language, arguments.short, &name, &signature)
        .ok_or_else(|| Failure::Input("--short is for Python and Rust".into()))?;
    output::write(arguments.output.as_deref(), &text)
}
