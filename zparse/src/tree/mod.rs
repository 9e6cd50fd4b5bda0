//! The typed, flattened tree. No schema calculus and no syntax is left in it.
//!
//! Nodes are immutable and shared. Equality and hashing ignore spans and origins.

mod builtin;
mod definedness;
mod expr;
mod name;
mod pred;
mod substitute;
mod traverse;
mod types;

pub use builtin::{Builtin, Relation};
pub(crate) use expr::formal_variable;
pub use expr::{Binder, Expr, ExprKind, Scope};
pub use name::{GlobalId, Name};
pub(crate) use name::{is_stroke, subscript};
pub use pred::{Origin, OriginKind, Pred, PredKind, Quantifier};
pub use traverse::Child;
pub use types::Type;
