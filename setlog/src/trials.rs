//! Lets an engine that only suggests values have the core try them on the whole goal.

use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Goal};
use crate::limits::portfolio::TRIAL_LIMIT;
use crate::{Options, Verdict, labeling};

/// Runs the core on a goal with some of its values given.
pub(crate) struct Trials<'a> {
    options: &'a Options,
    budget: &'a mut Budget,
    /// The most steps for one trial.
    share: u64,
    variables: usize,
    left: usize,
}

impl<'a> Trials<'a> {
    pub(crate) fn new(
        goal: &Goal,
        options: &'a Options,
        budget: &'a mut Budget,
        share: u64,
    ) -> Trials<'a> {
        Trials { options, budget, share, variables: goal.variables.len(), left: TRIAL_LIMIT }
    }

    pub(crate) fn wants_revealing(&self) -> bool {
        self.options.revealing
    }

    /// `goal` is the original one, perhaps with more variables for the pins.
    pub(crate) fn run(&mut self, mut goal: Goal, pins: Vec<Formula>) -> Result<Verdict, Exhausted> {
        self.left = self.left.checked_sub(1).ok_or(Exhausted)?;
        goal.conjuncts.extend(pins);
        let mut verdict =
            self.budget.lend(self.share, |it| labeling::solve(&goal, self.options, it)).verdict;
        match &mut verdict {
            Verdict::Sat(witness) => {
                witness.auxiliary.retain(|(var, _)| (var.0 as usize) < self.variables)
            }
            // What the core cannot decide with some values given, it seldom can with others.
            Verdict::Unknown(_) => self.left /= 4,
            Verdict::Unsat(_) => {}
        }
        Ok(verdict)
    }
}
