//! Gives a typed goal to the solvers for what the labeling core is poor at: recursive sets,
//! recursive functions and large sets.
//!
//! Each reads a part of the goal, and may refute that. Otherwise it only suggests values, and the
//! core solves the whole goal with those.

use crate::budget::Budget;
use crate::goal::Goal;
use crate::limits::portfolio::SPECIALIST_SHARE;
use crate::propagation::{domains, loops};
use crate::trials::Trials;
use crate::{Options, Outcome, Stage, Verdict, labeling, termsets};

type Specialist = fn(&Goal, &mut Budget, &mut Trials) -> Option<Verdict>;

/// Those that go ahead of the core.
const SPECIALISTS: [(Stage, Specialist); 3] = [
    (Stage::TermSets, termsets::decide),
    (Stage::Loops, loops::decide),
    (Stage::Propagation, domains::decide_large),
];

/// Decides a goal by a specialist if one can, and else by the labeling core.
pub(super) fn solve(goal: &Goal, options: &Options, budget: &mut Budget) -> Outcome {
    if !goal.typed || !options.specialists {
        return labeling::solve(goal, options, budget);
    }
    let share = budget.steps / SPECIALIST_SHARE;
    let consult = |specialist: Specialist, stage: Stage, budget: &mut Budget| {
        let mut own = Budget::new(share.min(budget.steps / 2), budget.deadline);
        budget.charge(own.steps);
        let verdict = specialist(goal, &mut own, &mut Trials::new(goal, options, budget, share));
        budget.steps += own.steps;
        verdict.map(|verdict| Outcome::new(verdict, stage))
    };
    for (stage, specialist) in SPECIALISTS {
        let Some(outcome) = consult(specialist, stage, budget) else { continue };
        // Suggested values take no account of preferences, so the core tries to do better.
        if matches!(outcome.verdict, Verdict::Sat(_)) && !options.preferences.is_empty() {
            let labeled = budget.lend(share, |it| labeling::solve(goal, options, it));
            return if labeled.stop.is_none() { labeled } else { outcome };
        }
        return outcome;
    }
    let most = budget.steps.saturating_sub(share);
    let labeled = budget.lend(most, |it| labeling::solve(goal, options, it));
    let rescued = labeled.stop.and_then(|_| consult(domains::decide, Stage::Propagation, budget));
    rescued.unwrap_or(labeled)
}
