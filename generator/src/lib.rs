//! Makes test suites from Z specifications.
//!
//! Data flows one way: source, typed specification, testing tree, goal, witness, checked case,
//! suite, format. This is the only crate that knows both Z and the solver.

mod commands;
mod digest;
mod failure;
mod fastest;
mod faults;
mod formats;
mod generation;
mod input;
mod loading;
mod operations;
mod output;
mod plan;
mod solving;
mod suite;
mod tactics;
mod tree;
mod wording;
mod workers;

pub use commands::main;
