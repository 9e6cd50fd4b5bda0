//! Loads a specification for a command.

use std::path::Path;

use zparse::{Loaded, Severity, Specification};

use crate::failure::{Failure, Outcome};
use crate::{files, output};

/// The specification in a file. Its errors and warnings go to standard error.
pub fn load(path: &Path) -> Outcome<Specification> {
    accept(Specification::load(path))
}

fn accept(loaded: Loaded) -> Outcome<Specification> {
    output::diagnostics(&loaded.diagnostics);
    let specification = loaded.specification.ok_or(Failure::Reported)?;
    specification.files().try_for_each(files::note_input)?;
    Ok(specification)
}

// The option of the commands that can work with part of a specification.
#[derive(clap::Args, Debug, Clone, Copy)]
pub struct KeepGoing {
    /// Despite errors in the specification, do the operations that they do not affect, and then exit 2
    #[arg(long)]
    keep_going: bool,
}

impl KeepGoing {
    /// Runs `command` on the specification, or on the part that is free of errors.
    pub fn with(self, path: &Path, command: impl FnOnce(&Specification) -> Outcome) -> Outcome {
        let loaded = match self.keep_going {
            true => Specification::load_despite_errors(path),
            false => Specification::load(path),
        };
        let has_errors = loaded.diagnostics.iter().any(|it| it.severity == Severity::Error);
        match command(&accept(loaded)?) {
            Ok(()) | Err(Failure::ClosedPipe) if has_errors => Err(Failure::Reported),
            Err(Failure::Check(message)) if has_errors => Err(Failure::Input(message)),
            outcome => outcome,
        }
    }
}
