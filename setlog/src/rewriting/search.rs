//! Depth-first search with backtracking, under a limit on fuel that rises until it suffices.

use std::ops::ControlFlow;

use super::propagation::Halt;
use super::rules::Step;
use super::store::{Mark, Ref, State};
use super::{Answer, Engine, Progress, Purpose, Rule};
use crate::Witness;
use crate::limits::rewriting::{DEFERRED_IN_A_ROW, FIRST_FUEL};

/// How a search ended.
pub(crate) enum Conclusion<T> {
    /// The caller stopped it, with this.
    Found(T),
    /// Every branch has been seen to its end.
    Exhausted,
    /// It could not finish, for this reason.
    Open(&'static str),
}

/// A solved form whose candidate has passed the evaluator.
struct Solution {
    witness: Witness,
    fuel_used: u64,
}

/// Everything that is needed to return to a state.
#[derive(Clone, Copy)]
struct Snapshot {
    mark: Mark,
    progress: Progress,
    applications: usize,
    derivation: usize,
}

/// What one round of the search came to.
struct Round<T> {
    conclusion: Conclusion<T>,
    ran_out_of_fuel: bool,
}

type OnSolution<'c, 'a, T> = &'c mut dyn FnMut(&mut Engine<'a>, Solution) -> ControlFlow<T>;

impl<'a> Engine<'a> {
    /// Finds a witness, or that there is none.
    pub(crate) fn decide(&mut self) -> Conclusion<Witness> {
        self.deepen(&mut |_, solution| ControlFlow::Break(solution.witness))
    }

    /// Reports each answer, until the caller has had enough.
    pub(crate) fn enumerate(
        &mut self,
        report: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Conclusion<()> {
        self.purpose = Purpose::Answers;
        let mut all_exact = true;
        let conclusion = self.deepen(&mut |engine, solution| {
            let answer = engine.answer(solution.witness);
            all_exact &= answer.is_ok();
            report(answer.unwrap_or_else(|ground| ground))
        });
        match conclusion {
            Conclusion::Exhausted if !all_exact => {
                Conclusion::Open("some answers have no solved form")
            }
            other => other,
        }
    }

    fn deepen<T>(&mut self, on_solution: OnSolution<'_, 'a, T>) -> Conclusion<T> {
        let root = self.instantiate_goal();
        let start = self.snapshot();
        let (mut seen_up_to, mut fuel, mut increment, mut last_work) =
            (None, FIRST_FUEL, FIRST_FUEL / 4, 0);
        loop {
            let before = self.store.steps;
            let round = self.round(root, fuel, &mut |engine, solution| match seen_up_to {
                Some(seen) if solution.fuel_used <= seen => ControlFlow::Continue(()),
                _ => on_solution(engine, solution),
            });
            if !round.ran_out_of_fuel {
                return round.conclusion;
            }
            let work = self.store.steps - before;
            self.restore(start);
            if self.purpose == Purpose::Verdict && self.has_inserted {
                if let Conclusion::Found(found) =
                    self.seek_small_witness(root, fuel, work, on_solution)
                {
                    return Conclusion::Found(found);
                }
                self.restore(start);
            }
            // Each round should cost a few times the last, whether the tree is a path or bushy.
            increment = if work < 3 * last_work || last_work == 0 {
                increment * 2
            } else {
                (increment / 2).max(1)
            };
            (seen_up_to, fuel, last_work) = (Some(fuel), fuel + increment, work);
        }
    }

    /// New elements can call for ever more new elements where an old one would have done.
    fn seek_small_witness<T>(
        &mut self,
        root: Ref,
        fuel: u64,
        steps: u64,
        on_solution: OnSolution<'_, 'a, T>,
    ) -> Conclusion<T> {
        let (limit, spent) = (self.store.step_limit, self.store.steps);
        self.store.step_limit = limit.min(spent.saturating_add(steps));
        self.purpose = Purpose::SmallWitness;
        let round = self.round(root, fuel, on_solution);
        self.purpose = Purpose::Verdict;
        // A limit of zero means that the deadline has passed.
        self.store.step_limit = if self.store.step_limit == 0 { 0 } else { limit };
        round.conclusion
    }

    fn round<T>(&mut self, root: Ref, fuel: u64, on_solution: OnSolution<'_, 'a, T>) -> Round<T> {
        let (mut untried, mut ran_out_of_fuel, mut doubt) = (Vec::new(), false, None);
        let finished = |conclusion| Round { conclusion, ran_out_of_fuel: false };
        self.post(root);
        loop {
            match self.follow_branch(fuel, &mut untried) {
                Ok(solution) => {
                    if let ControlFlow::Break(found) = on_solution(self, solution) {
                        return finished(Conclusion::Found(found));
                    }
                }
                // A rule that runs out of budget half-way proves nothing.
                Err(_) if self.store.is_exhausted() => {
                    return finished(Conclusion::Open("the budget ran out"));
                }
                Err(Halt::OutOfFuel) => ran_out_of_fuel = true,
                Err(Halt::Inconclusive(reason)) => doubt = doubt.or(Some(reason)),
                Err(Halt::Conflict | Halt::OutOfBudget) => {}
            }
            let Some((snapshot, alternative)) = untried.pop() else {
                return Round {
                    conclusion: doubt.map_or(Conclusion::Exhausted, Conclusion::Open),
                    ran_out_of_fuel,
                };
            };
            self.restore(snapshot);
            self.trace(Rule::Branch, alternative);
            self.post(alternative);
        }
    }

    /// Goes down one branch, leaving the alternatives that it passes in `untried`.
    fn follow_branch(
        &mut self,
        fuel: u64,
        untried: &mut Vec<(Snapshot, Ref)>,
    ) -> Result<Solution, Halt> {
        loop {
            self.propagate()?;
            let (choice, deferred) =
                (self.next_entry(State::Choice), self.next_entry(State::Deferred));
            let can_defer = self.progress.fuel_used < fuel
                && self.progress.deferred_in_a_row < DEFERRED_IN_A_ROW;
            let disjunction = match (choice, deferred) {
                (_, Some(entry)) if choice.is_none() || can_defer => {
                    self.run_deferred(entry, fuel)?;
                    continue;
                }
                (Some(entry), _) => {
                    self.check_arithmetic()?;
                    self.store.remove_entry(entry);
                    self.store.entries[entry as usize].constraint
                }
                _ => match self.conclude()? {
                    ControlFlow::Break(witness) => {
                        return Ok(Solution { witness, fuel_used: self.progress.fuel_used });
                    }
                    ControlFlow::Continue(cases) => {
                        self.burn_fuel(fuel)?;
                        cases
                    }
                },
            };
            self.progress.deferred_in_a_row = 0;
            match self.apply_rules(disjunction, false) {
                Step::Choice(open) => {
                    let (first, others) = self.first_and_others(open);
                    untried.push((self.snapshot(), others));
                    self.trace(Rule::Branch, first);
                    self.post(first);
                }
                step => self.take(disjunction, step),
            }
        }
    }

    fn run_deferred(&mut self, entry: u32, fuel: u64) -> Result<(), Halt> {
        let constraint = self.store.entries[entry as usize].constraint;
        self.store.remove_entry(entry);
        let step = self.apply_rules(constraint, true);
        if !matches!(step, Step::Becomes(Rule::Evident, _)) {
            self.progress.deferred_in_a_row += 1;
            self.burn_fuel(fuel)?;
        }
        self.take(constraint, step);
        Ok(())
    }

    fn burn_fuel(&mut self, fuel: u64) -> Result<(), Halt> {
        self.progress.fuel_used += 1;
        if self.progress.fuel_used <= fuel {
            return Ok(());
        }
        self.check_arithmetic()?;
        Err(Halt::OutOfFuel)
    }

    fn check_arithmetic(&mut self) -> Result<(), Halt> {
        if std::mem::take(&mut self.progress.new_arithmetic) {
            self.feasible_model()?;
        }
        Ok(())
    }

    /// The oldest entry in this state.
    fn next_entry(&mut self, state: State) -> Option<u32> {
        let cursor = if state == State::Choice {
            &mut self.progress.choices
        } else {
            &mut self.progress.deferred
        };
        *cursor +=
            self.store.entries[*cursor..].iter().take_while(|entry| entry.state != state).count();
        (*cursor < self.store.entries.len()).then_some(*cursor as u32)
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            mark: self.store.mark(),
            progress: self.progress,
            applications: self.applications.len(),
            derivation: self.derivation.len(),
        }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        self.clear_queues();
        self.store.undo(snapshot.mark);
        self.progress = snapshot.progress;
        self.applications.truncate(snapshot.applications);
        self.derivation.truncate(snapshot.derivation);
    }
}
