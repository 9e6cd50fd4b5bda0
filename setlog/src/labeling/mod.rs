//! The labeling core: decides a goal by clause learning, linear arithmetic and instantiation.
//!
//! `lowering` turns the goal into first-order `logic`. `search` looks for an assignment to finitely
//! many instances of it, reads off a finite candidate (a `model`), and adds the instances that the
//! candidate violates. Only consequences of the goal are ever asserted, and every limit on size is
//! an assumption that can be withdrawn, so a refutation holds for sets of any size.

mod logic;
mod lowering;
mod model;
mod search;
mod smt2;
#[cfg(test)]
mod tests;
mod witness;

use crate::goal::Goal;
use crate::{Options, Outcome, Stage, Verdict};
use logic::Logic;
use search::{Answer, Search};

pub(crate) fn solve(goal: &Goal, options: &Options) -> Outcome {
    let mut logic = Logic::new(!goal.typed);
    let problem = match lowering::lower(&mut logic, goal, &options.preferences, options.steps) {
        Ok(problem) => problem,
        Err(reason) => {
            return Outcome {
                verdict: Verdict::Unknown(reason),
                stage: Stage::Labeling,
                steps: logic.work(),
            };
        }
    };
    let (answer, steps) = Search::run(&mut logic, &problem, options);
    let verdict = match answer {
        Answer::Model(model) => {
            match witness::read(&mut logic, &problem, &model, options.check_witness) {
                Ok(witness) => Verdict::Sat(witness),
                Err(reason) => Verdict::Unknown(reason),
            }
        }
        Answer::Refuted(_) if problem.assumes_kinds => {
            Verdict::Unknown("a filter may meet a value of another kind".into())
        }
        // In an untyped goal, any conjunct may have been used to tell that a set is a relation.
        Answer::Refuted(_) if !goal.typed => Verdict::Unsat((0..goal.conjuncts.len()).collect()),
        Answer::Refuted(facts) => Verdict::Unsat(problem.facts.conjuncts_behind(facts)),
        Answer::Open(reason) => Verdict::Unknown(reason.into()),
    };
    Outcome { verdict, stage: Stage::Labeling, steps }
}
