//! Source files, places in them, and messages about those places. It knows no Z.

mod diagnostic;

pub use diagnostic::{Diagnostic, Location, Severity};

/// A stretch of one source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The span of something that is written nowhere.
    pub const NONE: Span = Span { file: u32::MAX, start: 0, end: 0 };
}
