//! The filtering algorithm of a loop: a constructive disjunction of ending now and going on.

use super::definition::Loop;
use super::relaxation::Relaxer;
use crate::arithmetic::{Linear, Relation};
use crate::limits::propagation::{FIRST_CHECK, FIRST_CHECK_WHEN_KNOWN, PROBE_UNROLLING};
use crate::propagation::{Event, Halt, Narrowed, Propagator, Statement, Store, unknowns};

impl Loop {
    /// Runs the loop that has this number in the store.
    pub(crate) fn filter(&self, id: usize, store: &mut Store) -> Narrowed {
        if store.probe_depth() > 0 && self.iterations >= PROBE_UNROLLING {
            return self.enclose(store);
        }
        let integers = self.integers();
        let is_known = self.initial.iter().all(|value| store.value(value).is_some());
        let ending = store.probe(&integers, |store| {
            self.leave(store)?;
            store.propagate()?;
            if is_known { Ok(()) } else { check_relaxation(store, &integers) }
        })?;
        let Some(ending) = ending else {
            let first = if is_known { FIRST_CHECK_WHEN_KNOWN } else { FIRST_CHECK };
            if self.iterations >= first
                && self.iterations == FIRST_CHECK.pow(self.iterations.ilog(FIRST_CHECK))
            {
                self.enclose(store)?;
            }
            store.retire(id);
            return self.unroll(store);
        };
        let going_on = store.probe(&integers, |store| {
            let rest = self.iterate(store)?;
            store.propagate()?;
            rest.enclose(store)
        })?;
        let Some(going_on) = going_on else {
            store.retire(id);
            return self.leave(store);
        };
        store.narrow_to_hull(&integers, [ending, going_on])
    }

    fn integers(&self) -> Vec<usize> {
        let mut integers: Vec<usize> =
            self.initial.iter().chain(&self.last).flat_map(unknowns).collect();
        integers.sort_unstable();
        integers.dedup();
        integers
    }

    fn frame(&self, known: &[&[Linear]]) -> Vec<Option<Linear>> {
        let mut frame: Vec<_> = known.concat().into_iter().map(Some).collect();
        frame.resize(self.body.slots, None);
        frame
    }

    /// Posts that the loop ends now.
    pub(crate) fn leave(&self, store: &mut Store) -> Narrowed {
        store.post_in(&mut self.frame(&[&self.initial, &self.last]), &self.body.exit)
    }

    /// Posts one iteration, and the loop that follows it.
    pub(crate) fn unroll(&self, store: &mut Store) -> Narrowed {
        let rest = self.iterate(store)?;
        store.post(Statement::Loop(rest))
    }

    /// Posts one iteration, and returns the loop that follows it.
    fn iterate(&self, store: &mut Store) -> Narrowed<Loop> {
        store.spend(32)?;
        let mut frame = self.frame(&[&self.initial]);
        store.post_in(&mut frame, &self.body.enter)?;
        let after = self.body.width..2 * self.body.width;
        let initial =
            after.map(|slot| store.instance(&mut frame, &Linear::unknown(slot))).collect();
        Ok(Loop {
            initial,
            last: self.last.clone(),
            body: self.body.clone(),
            iterations: self.iterations + 1,
        })
    }

    /// Narrows the ranges to what the over-approximation of the loop allows.
    fn enclose(&self, store: &mut Store) -> Narrowed {
        let summary = {
            let budget = &mut *store.budget.borrow_mut();
            let mut relaxer = Relaxer { budget, dimensions: store.integer_count() };
            let context = relaxer.context(store, self.integers())?;
            relaxer.approximate(&context, self)?.ok_or(Halt::Failed)?
        };
        let integers = self.integers();
        let rows: Vec<Statement> = summary.rows.into_iter().map(Statement::Linear).collect();
        // Ranges cannot see that the summary contradicts a disequality.
        let is_disequality = |(_, it): (_, &Propagator)| matches!(it, Propagator::Integers(Statement::Linear(row)) if row.relation == Relation::NotZero && row.linear.terms().len() > 1);
        let excludes =
            integers.iter().any(|it| store.watching(Event::RangeShrank(*it)).any(is_disequality));
        let ranges = store.probe(&integers, |store| {
            store.post_all(&rows)?;
            if excludes { check_relaxation(store, &integers) } else { Ok(()) }
        })?;
        store.narrow_to_hull(&integers, ranges)
    }
}

/// Fails if the linear constraints around these variables contradict each other, which their
/// ranges alone need not show.
fn check_relaxation(store: &Store, integers: &[usize]) -> Narrowed {
    let budget = &mut *store.budget.borrow_mut();
    let mut relaxer = Relaxer { budget, dimensions: store.integer_count() };
    if relaxer.context(store, integers.to_vec())?.is_empty() { Err(Halt::Failed) } else { Ok(()) }
}
