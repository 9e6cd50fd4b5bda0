//! Makes test suites from Z specifications.
//!
//! Data flows one way: source, typed specification, testing tree, goal, witness, checked case,
//! suite, format. This is the only crate that knows both Z and the solver.

mod commands;
mod failure;
mod output;
mod solving;
mod workers;

pub use commands::main;
