//! Applies the rules that need no choice and no fuel, until none is left.

use std::time::Instant;

use super::export::Exporter;
use super::inference;
use super::rules::Step;
use super::store::{Constraint, Id, Ref, State};
use super::{Engine, Rule};
use crate::limits::rewriting::STEPS_BETWEEN_CLOCK_READINGS;

/// Why a branch ends without a solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// It has no solution.
    Conflict,
    /// It would need more fuel.
    OutOfFuel,
    /// The rules can say no more, and its candidate did not pass.
    Inconclusive(&'static str),
    /// The whole search must stop.
    OutOfBudget,
}

impl Engine<'_> {
    /// Adds a constraint to the queue for its kind.
    pub(super) fn post(&mut self, constraint: Ref) {
        match self.store.constraint(constraint) {
            Constraint::Bool(true) => {}
            Constraint::Undecided => self.progress.weakened = true,
            Constraint::Or { .. }
            | Constraint::Each(..)
            | Constraint::Some(..)
            | Constraint::MayApply(..) => {
                self.agenda.push_back(constraint);
            }
            Constraint::Defines(..) | Constraint::Measure(..) => {
                self.definitions.push_back(constraint)
            }
            _ => self.urgent.push(constraint),
        }
    }

    pub(super) fn propagate(&mut self) -> Result<(), Halt> {
        loop {
            self.check_budget()?;
            if let Some(constraint) = self.urgent.pop() {
                self.process(constraint)?;
            } else if let Some(entry) = self.store.woken.pop_front() {
                self.wake(entry);
            } else if let Some(constraint) =
                self.agenda.pop_front().or_else(|| self.definitions.pop_front())
            {
                self.process(constraint)?;
            } else if !self.infer() {
                return Ok(());
            }
        }
    }

    pub(super) fn clear_queues(&mut self) {
        self.urgent.clear();
        self.agenda.clear();
        self.definitions.clear();
        self.store.woken.clear();
    }

    pub(super) fn check_budget(&mut self) -> Result<(), Halt> {
        if self.store.steps >= self.next_clock_reading {
            self.next_clock_reading = self.store.steps + STEPS_BETWEEN_CLOCK_READINGS;
            if self.options.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                self.store.step_limit = 0;
            }
        }
        if self.store.is_exhausted() { Err(Halt::OutOfBudget) } else { Ok(()) }
    }

    fn process(&mut self, constraint: Ref) -> Result<(), Halt> {
        match self.store.constraint(constraint) {
            Constraint::Bool(false) => return Err(Halt::Conflict),
            Constraint::And(span) => {
                let known = self.urgent.len();
                (0..self.store.parts(span).len())
                    .for_each(|index| self.post(self.store.parts(span)[index]));
                self.urgent[known..].reverse();
            }
            _ => {
                let step = self.apply_rules(constraint, false);
                self.take(constraint, step);
            }
        }
        Ok(())
    }

    pub(super) fn apply_rules(&mut self, constraint: Ref, fuelled: bool) -> Step {
        self.store.spend(2);
        self.blockers.clear();
        // A rule may bind variables, so the constraint is described first.
        let before = self.describe(constraint);
        let step = self.rewrite(constraint, fuelled);
        if let (Step::Becomes(rule, result), Some(tracer)) = (step, self.tracer)
            && (result == Ref::FALSE || !matches!(rule, Rule::Evident | Rule::Sort))
        {
            tracer(rule, &if result == Ref::FALSE { before + " is false" } else { before });
        }
        step
    }

    pub(super) fn take(&mut self, constraint: Ref, step: Step) {
        let (constraint, state) = match step {
            Step::Becomes(_, result) => return self.post(result),
            Step::Solved(form) => (self.store.make(form), State::Solved),
            Step::Stuck(form) => (self.store.make(form), State::Stuck),
            Step::Choice(disjunction) => (disjunction, State::Choice),
            Step::Deferred => {
                self.store.add_entry(constraint, State::Deferred);
                return;
            }
        };
        let entry = self.store.add_entry(constraint, state);
        self.watch_blockers(entry);
    }

    fn watch_blockers(&mut self, entry: u32) {
        for var in self.blockers.drain(..).filter(|var: &Id| !var.is_ground()) {
            self.store.watch(var, entry);
        }
    }

    fn wake(&mut self, entry: u32) {
        let constraint = self.store.entries[entry as usize].constraint;
        match self.store.entries[entry as usize].state {
            State::Gone | State::Deferred => {}
            State::Solved | State::Stuck => {
                self.store.remove_entry(entry);
                self.post(constraint);
            }
            // A choice keeps its place in line, which keeps the search fair.
            State::Choice => match self.apply_rules(constraint, false) {
                Step::Choice(_) => self.watch_blockers(entry),
                step => {
                    self.store.remove_entry(entry);
                    self.take(constraint, step);
                }
            },
        }
    }

    /// Posts the consequences of the next new entry that has any.
    fn infer(&mut self) -> bool {
        while self.options.inference && self.progress.inferred < self.store.entries.len() {
            let entry = self.store.entries[self.progress.inferred];
            self.progress.inferred += 1;
            if matches!(entry.state, State::Gone | State::Choice) {
                continue;
            }
            let consequences =
                inference::consequences(self, self.store.constraint(entry.constraint));
            for &(rule, consequence) in &consequences {
                self.trace(rule, consequence);
                self.post(consequence);
            }
            if !consequences.is_empty() {
                self.used_inference = true;
                return true;
            }
        }
        false
    }

    pub(super) fn trace(&mut self, rule: Rule, constraint: Ref) {
        if let Some(tracer) = self.tracer {
            tracer(rule, &self.describe(constraint));
        }
    }

    /// The text of a constraint, if anybody is listening. It costs no steps.
    fn describe(&mut self, constraint: Ref) -> String {
        if self.tracer.is_none() {
            return String::new();
        }
        let steps = self.store.steps;
        let text = Exporter::symbolic(self).text(constraint);
        self.store.steps = steps;
        text
    }
}
