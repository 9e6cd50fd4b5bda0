//! What other programs can use. The commands are made of the same parts, and add the printing.

mod auditing;
mod judging;
pub mod making;
mod options;
pub mod pages;
mod suite;
mod testing;
mod values;

use std::fmt;
use std::path::Path;

use zparse::{Diagnostic, Loaded, Severity};

pub use self::judging::Judgement;
use self::making::Extras;
pub use self::options::Options;
pub use self::suite::{Case, Suite};
pub use self::testing::{Implementation, Report, Result, Start, check, signature, test};
pub use self::values::Values;
use crate::failure::Failure;
use crate::workers;

/// Why something could not be done. A fault in an implementation is a result, and no error.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// As it displays, since `unwrap` shows this and a message quotes lines of the source.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl Error {
    fn of(failure: Failure) -> Error {
        Error(failure.to_string())
    }
}

/// A Z specification that is well typed.
#[derive(Debug)]
pub struct Specification {
    checked: zparse::Specification,
    warnings: Vec<String>,
}

impl Specification {
    /// Reads a file of LaTeX, Unicode Z or ZML, with the files that it includes.
    pub fn load(path: impl AsRef<Path>) -> Result<Specification, Error> {
        Specification::accept(zparse::Specification::load(path))
    }

    /// Reads `text`, as though it were the file `name`.
    pub fn parse(name: &str, text: &str) -> Result<Specification, Error> {
        Specification::accept(zparse::Specification::load_str(name, text))
    }

    fn accept(loaded: Loaded) -> Result<Specification, Error> {
        let shown = |severity| -> Vec<String> {
            let own = loaded.diagnostics.iter().filter(|it| it.severity == severity);
            own.map(Diagnostic::to_string).collect()
        };
        let (errors, warnings) = (shown(Severity::Error), shown(Severity::Warning));
        let checked = loaded.specification.ok_or_else(|| Error(errors.join("\n\n")))?;
        Ok(Specification { checked, warnings })
    }

    /// The warnings from reading it, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The suite that `zedgen generate` writes.
    pub fn generate(&self, options: &Options) -> Result<Suite, Error> {
        let extras = Extras { trace_depth: options.trace_depth(), ..Extras::default() };
        let made =
            workers::in_pool(None, || making::make(&options.job(&self.checked)?, &extras, &|_| {}));
        Ok(Suite(made.map_err(Error::of)?.suite))
    }

    /// Tests `T` as `zedgen test` does, on one thread of its own. A call that hangs is not stopped.
    pub fn test<T: Implementation>(&self, options: &Options) -> Result<Report, Error> {
        workers::in_pool(None, || testing::test_type::<T>(&self.checked, options))
            .map_err(Error::of)
    }

    /// Whether the operation allows these results of a case's call. `after` is the state, keyed
    /// without primes. It is an error if a value is not of its variable's type.
    pub fn judge(&self, case: &Case, outputs: &Values, after: &Values) -> Result<Judgement, Error> {
        workers::on_deep_stack(|| judging::judge(&self.checked, case, outputs, after))
            .map_err(Error::of)
    }
}

fn main_file(specification: &zparse::Specification) -> &Path {
    specification.files().next().unwrap_or(Path::new(""))
}

/// As a suite or a report names the specification: without its folder.
fn file_name(specification: &zparse::Specification) -> String {
    main_file(specification).file_name().unwrap_or_default().to_string_lossy().into_owned()
}
