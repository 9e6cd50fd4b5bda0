//! Gives a typed goal to the solvers for what the labeling core is poor at: recursive sets,
//! recursive functions and large sets.
//!
//! Each reads a part of the goal, and may refute that. Otherwise it only suggests values, and the
//! core solves the whole goal with those.

use crate::allowance::{Allowance, Exhausted};
use crate::goal::{Formula, Goal};
use crate::{Options, Outcome, Stage, Verdict, domains, labeling, loops, termsets};

/// Each specialist gets this part of the budget, and so does each of its trials.
const SHARE: u64 = 8;

/// How many suggestions of one specialist are tried.
const TRIAL_LIMIT: usize = 8;

type Specialist = fn(&Goal, &mut Allowance, &mut Trials) -> Option<Verdict>;

/// Those that go ahead of the core.
const SPECIALISTS: [(Stage, Specialist); 3] = [
    (Stage::TermSets, termsets::decide),
    (Stage::Loops, loops::decide),
    (Stage::Propagation, domains::decide_large),
];

/// Runs the core on a goal with some of its values given.
pub(crate) struct Trials<'a> {
    options: &'a Options,
    variables: usize,
    left: usize,
    steps: u64,
}

impl Trials<'_> {
    pub(crate) fn wants_revealing(&self) -> bool {
        self.options.revealing
    }

    /// `goal` is the original one, perhaps with more variables for the pins.
    pub(crate) fn run(&mut self, mut goal: Goal, pins: Vec<Formula>) -> Result<Verdict, Exhausted> {
        self.left = self.left.checked_sub(1).ok_or(Exhausted)?;
        goal.conjuncts.extend(pins);
        let mut outcome = labeling::solve(&goal, self.options);
        self.steps += outcome.steps;
        match &mut outcome.verdict {
            Verdict::Sat(witness) => {
                witness.auxiliary.retain(|(var, _)| (var.0 as usize) < self.variables)
            }
            // What the core cannot decide with some values given, it seldom can with others.
            Verdict::Unknown(_) => self.left /= 4,
            Verdict::Unsat(_) => {}
        }
        Ok(outcome.verdict)
    }
}

/// Decides a goal by a specialist if one can, and else by the labeling core.
pub(crate) fn solve(goal: &Goal, options: &Options) -> Outcome {
    if !goal.typed || !options.specialists {
        return labeling::solve(goal, options);
    }
    let share = Options { steps: options.steps / SHARE, ..options.clone() };
    let (mut steps, mut reserve) = (0, None);
    for (stage, specialist) in SPECIALISTS {
        match consult(specialist, goal, &share, &mut steps) {
            // Suggested values take no account of preferences, so the core has the first word.
            Some(verdict @ Verdict::Sat(_)) if !options.preferences.is_empty() => {
                reserve = Some((verdict, stage))
            }
            Some(verdict) => return Outcome { verdict, stage, steps },
            None => {}
        }
    }
    let labeled = labeling::solve(goal, if reserve.is_some() { &share } else { options });
    steps += labeled.steps;
    let by_domains =
        || Some((consult(domains::decide, goal, &share, &mut steps)?, Stage::Propagation));
    let rescued =
        matches!(labeled.verdict, Verdict::Unknown(_)).then(|| reserve.or_else(by_domains));
    let (verdict, stage) = rescued.flatten().unwrap_or((labeled.verdict, labeled.stage));
    Outcome { verdict, stage, steps }
}

fn consult(
    specialist: Specialist,
    goal: &Goal,
    share: &Options,
    steps: &mut u64,
) -> Option<Verdict> {
    let mut allowance = Allowance::new(share.steps, share.deadline);
    let mut trials =
        Trials { options: share, variables: goal.variables.len(), left: TRIAL_LIMIT, steps: 0 };
    let verdict = specialist(goal, &mut allowance, &mut trials);
    *steps += share.steps - allowance.steps + trials.steps;
    verdict
}
