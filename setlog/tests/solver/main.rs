//! Tests of the solver through its public interface.

mod answers;
mod corpus;
mod differential;
mod language;
mod layers;
mod lemmas;
mod random_goals;
mod reader;
mod rules;

use std::ops::ControlFlow;

use setlog::goal::Goal;
use setlog::{Answer, Listing, Options, Program, Solver, Verdict};

fn parse(text: &str) -> Goal {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn program(text: &str) -> Program {
    let mut program = Program::new();
    program.load(text).unwrap_or_else(|error| panic!("{error}"));
    program
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Sat(_) => "sat",
        Verdict::Unsat(_) => "unsat",
        Verdict::Unknown(_) => "unknown",
    }
}

fn first_answers(solver: Solver, goal: &Goal, limit: usize) -> (Vec<Answer>, Listing) {
    let mut answers = Vec::new();
    let listing = solver.answers(goal, |answer| {
        answers.push(answer.clone());
        if answers.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    (answers, listing)
}

/// The seeds of a random test. `ZEDGEN_CASES` sets how many, and `ZEDGEN_SEED` the first.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().and_then(|text| text.parse::<u64>().ok());
    let first = number("ZEDGEN_SEED").unwrap_or(0);
    first..first + number("ZEDGEN_CASES").unwrap_or(usual)
}
