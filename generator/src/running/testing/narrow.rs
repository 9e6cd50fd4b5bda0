//! Has the solver supply inputs for the disjuncts that guessing rarely hits.

use std::sync::Arc;

use rand::RngExt;

use super::episodes::Guide;
use crate::operations::Operation;
use crate::tactics::disjuncts::Splitter;
use crate::traces::Bindings;
use crate::traces::machine::{Action, Call, Machine, Stepper};

/// The most disjuncts of one operation that are watched.
const MOST_DISJUNCTS: usize = 24;

/// A disjunct is narrow while it has had less than one in so many of its operation's calls.
const RARE: usize = 16;

/// The solver is asked at one call in so many, at the most.
const INTERVAL: usize = 3;

/// A question that took long is not asked again until calls have earned its steps, at this rate.
const WORK_PER_CALL: u64 = 1_000;

pub struct Narrow {
    operation: Arc<Action>,
    disjunct: Arc<Action>,
    /// The calls of the operation, and those within the disjunct's guards.
    calls: usize,
    hits: usize,
    /// How often the solver has failed in a row, and the number of calls at which to ask again.
    misses: u32,
    due: usize,
}

impl Narrow {
    pub fn of(machine: &Machine) -> Vec<Narrow> {
        let specification = machine.judge.specification;
        let (roles, mut all) = (machine.judge.roles(), Vec::new());
        for action in machine.actions.iter().filter(|action| !action.inputs.is_empty()) {
            let Some(schema) = specification.schema(&action.name) else { continue };
            let (operation, conjuncts) =
                (Operation::new(schema, &roles), action.transition.conjuncts.clone());
            let (disjuncts, is_cut) =
                Splitter::new(&operation).all_disjuncts(conjuncts, MOST_DISJUNCTS);
            let named = action
                .alternatives
                .iter()
                .map(|it| action.narrowed(std::slice::from_ref(&it.predicate)));
            // The first few of very many disjuncts are all in one alternative.
            let parts: Vec<Action> = match is_cut {
                true => named.chain([action.narrowed(&[])]).collect(),
                false => disjuncts.into_iter().map(|conjuncts| action.with(conjuncts)).collect(),
            };
            all.extend(parts.into_iter().map(|part| Narrow {
                operation: action.clone(),
                disjunct: part.into(),
                calls: 0,
                hits: 0,
                misses: 0,
                due: 0,
            }));
        }
        all
    }

    pub fn note(&mut self, stepper: &mut Stepper, before: &Bindings, call: &Call) {
        if Arc::ptr_eq(&self.operation, &call.action) {
            self.calls += 1;
            self.hits += usize::from(stepper.passes_guards(&self.disjunct, before, &call.inputs()));
        }
    }
}

impl Guide<'_> {
    /// A call in a narrow disjunct, if one is due or `is_needed`.
    pub(super) fn narrow_call(
        &mut self,
        stepper: &mut Stepper,
        state: &Bindings,
        is_needed: bool,
    ) -> Option<Call> {
        let now = self.calls;
        if !is_needed && (now < 4 * self.machine.actions.len() || !now.is_multiple_of(INTERVAL)) {
            return None;
        }
        let share = now / self.machine.actions.len();
        let is_due =
            |it: &Narrow| is_needed || it.due <= now && it.hits * RARE <= it.calls.max(share);
        let mut due: Vec<&mut Narrow> = self.narrow.iter_mut().filter(|it| is_due(it)).collect();
        due.sort_by_key(|narrow| (narrow.misses, narrow.hits));
        let narrow = due.into_iter().find(|narrow| stepper.is_open(&narrow.disjunct, state))?;

        let earlier = stepper.work;
        let found = stepper.guessed_call(&narrow.disjunct, state, 12).or_else(|| {
            // With some inputs guessed, the solver's answers are not all alike.
            let mut given = stepper.guess(&narrow.disjunct, state).unwrap_or_default();
            let spared = self.random.random_range(0..given.len().max(1));
            let mut position = 0..;
            given.retain(|_| {
                position.next() != Some(spared) && narrow.hits > 0 && self.random.random()
            });
            let partly =
                (!given.is_empty()).then(|| stepper.solve(&narrow.disjunct, state, &given));
            partly
                .and_then(|it| it.ok()?)
                .or_else(|| stepper.solve(&narrow.disjunct, state, &[]).ok()?)
        });
        narrow.misses = if found.is_some() { 0 } else { narrow.misses + 1 };
        narrow.due = now
            + (4 << narrow.misses.min(20))
            + ((stepper.work - earlier) / WORK_PER_CALL) as usize;
        stepper.call(&narrow.operation, state, &found?.inputs())
    }
}
