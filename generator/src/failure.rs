//! Why a command did not succeed, and the exit code that says so.

use std::fmt;

/// The result of anything that can end a command.
pub type Outcome<T = ()> = Result<T, Failure>;

/// A reason to stop. Its text is printed after `error: `.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Failure {
    /// A requested check failed: exit 1.
    Check(String),
    /// Bad usage or input, or a stated limit exceeded: exit 2.
    Input(String),
    /// Bad input whose diagnostics are already on standard error: exit 2.
    Reported,
    /// A fault in zedgen: exit 3.
    Internal(String),
    /// The reader of standard output has gone, as `head` does. Nothing is wrong: exit 0.
    ClosedPipe,
}

impl Failure {
    pub fn exit_code(&self) -> u8 {
        match self {
            Failure::ClosedPipe => 0,
            Failure::Check(_) => 1,
            Failure::Input(_) | Failure::Reported => 2,
            Failure::Internal(_) => 3,
        }
    }

    /// Whether there is anything left to tell the user.
    pub fn is_silent(&self) -> bool {
        matches!(self, Failure::Reported | Failure::ClosedPipe)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Check(message) | Failure::Input(message) => f.write_str(message),
            Failure::Internal(message) => write!(f, "internal error: {message}"),
            Failure::Reported => f.write_str("the input has errors"),
            Failure::ClosedPipe => f.write_str("standard output was closed"),
        }
    }
}

impl std::error::Error for Failure {}
