//! Constraint propagation: the engine that [set domains](crate::propagation::domains) and
//! [loops](crate::propagation::loops) run in. It unfolds a program, keeps what it understands in a store of
//! integer ranges and set bounds, searches, and hands the rest to the general solver.

mod compilation;
pub(crate) mod domains;
mod execution;
mod export;
mod fixpoint;
mod integers;
mod interval;
pub(crate) mod loops;
mod search;
mod solving;
mod statement;
mod store;

pub(crate) use compilation::{Compiler, Unknowns, compile};
pub(crate) use execution::Cell;
pub use fixpoint::Fixpoint;
pub(crate) use interval::Interval;
pub(crate) use search::Finding;
pub(crate) use solving::{solve, suggest};
pub(crate) use statement::{Statement, difference, number, substituted, unknowns};
pub(crate) use store::{Event, Halt, Narrowed, Propagator, Store, unless_failed};
