//! Reads Z: text, tokens, syntax tree, typed and flattened schemas, and their evaluator.
//!
//! [`Specification::load`] gives a [`Specification`], whose [`Schema`]s and axioms are made of
//! [`Expr`] and [`Pred`]. An [`Evaluator`] gives those a [`Value`] or a [`Truth`].
//! This crate knows no solver.
//!
//! ```
//! use zparse::{Environment, Evaluator, Specification, Truth, Value};
//!
//! let text = r"\begin{schema}{Even} n : \nat \where \exists k : \nat @ n = 2 * k \end{schema}";
//! let specification = Specification::load_str("even.tex", text).specification.unwrap();
//! let mut environment = Environment::new();
//! environment.set_variable("n".into(), Value::integer(42));
//! let mut evaluator = Evaluator::new(&specification, &environment);
//! for conjunct in &specification.schema("Even").unwrap().conjuncts {
//!     assert_eq!(evaluator.predicate(conjunct), Truth::True);
//! }
//! ```

mod cache;
mod check;
mod eval;
mod hash;
pub mod limits;
mod markup;
mod model;
mod print;
mod source;
mod spec;
mod stack;
mod syntax;
mod tree;
mod value;

pub use dashu_int::IBig;
pub use eval::exec::{Path, Plan, Solution, Solutions};
pub use eval::{Environment, Evaluator, NoValue, Truth};
pub use hash::stable_hash;
pub use model::{
    Clause, Definition, DefinitionKind, Global, GlobalKind, Reference, ReferenceKind, Schema,
    Variable,
};
pub use source::{Diagnostic, Location, Severity, Span, decode, guessed_encoding};
pub use spec::{Loaded, Specification};
pub use stack::lend_stack;
pub use tree::{
    Binder, Builtin, Child, Expr, ExprKind, GlobalId, Name, Origin, OriginKind, Pred, PredKind,
    Quantifier, Relation, Scope, Type,
};
pub use value::{Set, Symbolic, TableFunction, Value};
