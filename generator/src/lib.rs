//! Makes test suites from Z specifications, and judges what an implementation does.
//!
//! ```
//! use zedgen::{Judgement, Options, Specification, Values};
//!
//! let text = r"\begin{schema}{Halve} n?, half! : \nat \where half! = n? \div 2 \end{schema}";
//! let specification = Specification::parse("halve.tex", text)?;
//! for case in specification.generate(&Options::new())?.cases() {
//!     let n: u64 = case.inputs.get("n?")?;
//!     let outputs = Values::new().with("half!", n >> 1);
//!     assert_eq!(specification.judge(&case, &outputs, &Values::new())?, Judgement::Allowed);
//! }
//! # Ok::<(), zedgen::Error>(())
//! ```
//!
//! To test a type with calls that zedgen chooses and shrinks, give it the trait [`Implementation`],
//! and call [`check`] in a `#[test]`.
//!
//! Data flows one way: source, typed specification, testing tree, goal, witness, checked case,
//! suite, format. This is the only crate that knows both Z and the solver.

mod audit;
mod commands;
mod digest;
mod failure;
mod fastest;
mod faults;
mod files;
mod formats;
mod generation;
mod input;
mod library;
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
pub use library::{
    Case, Error, Implementation, Judgement, Options, Report, Result, Specification, Start, Suite,
    Values, check,
};
