//! Loads a specification for a command.

use std::path::Path;

use zparse::Specification;

use crate::failure::{Failure, Outcome};
use crate::output;

/// The specification in a file. Its errors and warnings go to standard error.
pub fn load(path: &Path) -> Outcome<Specification> {
    let loaded = Specification::load(path);
    output::diagnostics(&loaded.diagnostics);
    loaded.specification.ok_or(Failure::Reported)
}
