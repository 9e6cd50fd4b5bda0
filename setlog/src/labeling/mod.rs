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

use crate::budget::Budget;
use crate::goal::Goal;
use crate::{Options, Outcome, Stage, StopReason, Verdict};
use logic::Logic;
pub(crate) use lowering::type_error;
use search::{Answer, Search};

pub(crate) fn solve(goal: &Goal, options: &Options, budget: &mut Budget) -> Outcome {
    let mut logic = Logic::new(!goal.typed, options.inference);
    let outcome = decide(&mut logic, goal, options, budget);
    Outcome { rules: logic.rules.into_iter().collect(), ..outcome }
}

fn decide(logic: &mut Logic, goal: &Goal, options: &Options, budget: &mut Budget) -> Outcome {
    let unknown = |reason, message: &str| Outcome::unknown(reason, message, Stage::Labeling);
    let problem = match lowering::lower(logic, goal, options, budget.steps) {
        Ok(problem) => problem,
        Err(message) => {
            budget.charge(logic.work());
            let reason =
                if budget.steps == 0 { StopReason::OutOfSteps } else { StopReason::Unsupported };
            return unknown(reason, &message);
        }
    };
    let contradiction = options.presolve.then(|| problem.contradiction(logic)).flatten();
    let (answer, stage) = match contradiction {
        Some(facts) => {
            budget.charge(logic.work());
            (Answer::Refuted(facts), Stage::Presolve)
        }
        None => {
            let answer = Search::run(logic, &problem, options, budget);
            let inferred = logic.rules.keys().any(|rule| rule.is_inference());
            (answer, if inferred { Stage::Inference } else { Stage::Labeling })
        }
    };
    match answer {
        Answer::Model(model) => match witness::read(logic, &problem, &model, options.check_witness)
        {
            Ok(witness) => Outcome::new(Verdict::Sat(witness), Stage::Labeling),
            Err(message) => unknown(StopReason::Unchecked, &message),
        },
        Answer::Refuted(_) if problem.assumes_kinds => {
            unknown(StopReason::Incomplete, "a filter may meet a value of another kind")
        }
        // In an untyped goal, any conjunct may have been used to tell that a set is a relation.
        Answer::Refuted(_) if !goal.typed => {
            Outcome::new(Verdict::Unsat((0..goal.conjuncts.len()).collect()), stage)
        }
        Answer::Refuted(facts) => {
            Outcome::new(Verdict::Unsat(problem.facts.conjuncts_behind(facts)), stage)
        }
        Answer::WantsInfinite => {
            // The sets tried now have one form, so only a witness counts.
            let endless = logic.horizon.is_none().then(|| {
                let mut endless = Logic::new(false, options.inference);
                endless.horizon = Some(logic.largest_number() + 1);
                decide(&mut endless, goal, options, budget)
            });
            endless
                .filter(|it| matches!(it.verdict, Verdict::Sat(_)))
                .unwrap_or_else(|| unknown(StopReason::Incomplete, "only an infinite set would do"))
        }
        Answer::Open(reason, message) => unknown(reason, message),
    }
}
