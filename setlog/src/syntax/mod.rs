//! The text of {log}: reading it and printing it. It knows nothing of solving.
//!
//! Reading has two layers. [`read_term`] and [`read_clauses`] give [`Raw`] Prolog terms under a
//! table of [`Operators`], and attach no meaning to them, so other languages can share them.
//! `reading` then turns raw terms into goals and clauses.

mod error;
mod operators;
mod printer;
mod raw;
mod reader;
mod tokens;
pub(crate) mod vocabulary;

pub use error::{Fault, SyntaxError};
pub use operators::{Fixity, Operators};
pub use printer::Printer;
pub use raw::{Raw, Shape};
pub use reader::{NESTING_LIMIT, read_clauses, read_term};
pub(crate) use tokens::words;
pub use tokens::{is_blank, split_sentence};
pub(crate) use vocabulary::is_built_in;
