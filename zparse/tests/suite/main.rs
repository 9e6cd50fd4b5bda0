//! The tests of the public interface, as one program so that they link once.

mod brute_force;
mod evaluator;
mod execution;
mod files;
mod fuzz;
mod infinite;
mod language;
mod limits;
mod messages;
mod support;
mod toolkit;
