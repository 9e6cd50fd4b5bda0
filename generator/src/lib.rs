//! Makes test suites from Z specifications.
//!
//! Data flows one way: source, typed specification, testing tree, goal, witness, checked case,
//! suite, format. This is the only crate that knows both Z and the solver.

mod commands;
mod digest;
mod failure;
mod fastest;
mod faults;
mod files;
mod formats;
mod generation;
mod input;
mod loading;
mod mutation;
mod operations;
mod output;
mod plan;
mod running;
mod solving;
mod suite;
mod tactics;
mod traces;
mod tree;
mod wording;
mod workers;

pub use commands::main;
