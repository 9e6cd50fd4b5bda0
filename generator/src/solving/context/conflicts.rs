//! Refutations that need no core, and what is learnt from one that rests on a choice.

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::Truth;

use super::Context;
use super::assertions::{Choice, Conflict};
use super::slicing::Finding;
use crate::audit::planted::{Fault, is_planted};
use crate::solving::statistics::Step;

impl Context<'_> {
    /// Assertions that contradict each other by evaluation, or by the conflicts of all the
    /// alternatives of a disjunction.
    pub(super) fn evident_conflict(&mut self) -> Option<Vec<usize>> {
        if !self.exhausted.is_empty() {
            let all = self.candidate.assertions.iter().enumerate();
            let present: FxHashMap<_, _> =
                all.map(|(index, it)| (it.assertion.claim(), index)).collect();
            let indices = |claims: &Vec<_>| {
                claims.iter().map(|claim| present.get(claim).copied()).collect::<Option<_>>()
            };
            if let Some(core) = self.exhausted.iter().find_map(indices) {
                return Some(core);
            }
        }
        let broken = Vec::from_iter(self.candidate.broken.iter().copied());
        let core = broken.into_iter().find_map(|index| {
            let core = self.determining(index)?;
            let pred = self.candidate.assertions[index].assertion.pred.clone();
            (!matches!(self.candidate.truth(&pred), Truth::Unknown(_))).then_some(core)
        })?;
        self.step = Step::Evaluation;
        Some(core)
    }

    /// An assertion and the definitions behind it, if they leave it no value to choose.
    fn determining(&self, assertion: usize) -> Option<Vec<usize>> {
        let (candidate, mut core, mut next) = (&self.candidate, vec![assertion], 0);
        while let Some(&index) = core.get(next) {
            next += 1;
            for unknown in
                candidate.assertions[index].unknowns.iter().map(|it| &candidate.unknowns[*it])
            {
                if !unknown.is_fixed && !is_planted(Fault::Determining) {
                    let (_, equation) = unknown
                        .definition
                        .as_ref()
                        .filter(|it| !candidate.broken.contains(&it.1))?;
                    core.extend((!core.contains(equation)).then_some(*equation));
                }
            }
        }
        core.sort_unstable();
        Some(core)
    }

    /// Whether the slice rests on a choice.
    pub(super) fn has_choices(&self) -> bool {
        self.active.iter().any(|index| self.choice_of(*index).is_some())
    }

    pub(super) fn choice_of(&self, assertion: usize) -> Option<&Choice> {
        self.candidate.assertions[assertion].assertion.choice.as_ref()
    }

    /// Lowering may use an assertion without naming it in the core. So the core is proved again by
    /// itself, or else the whole slice is to blame.
    pub(super) fn confirmed(
        &mut self,
        core: Vec<usize>,
        active: Vec<usize>,
        steps: u64,
    ) -> Vec<usize> {
        let is_sure = core.len() == active.len()
            || matches!(self.consult(&self.slice(&core, steps)).finding, Finding::Core(_));
        if is_sure { core } else { active }
    }

    /// Withdraws the last choice that a refutation rests on. If there is none, gives the core back.
    pub(super) fn withdraw_choice(&mut self, core: Vec<usize>) -> Option<Vec<usize>> {
        let Some(choice) = core
            .iter()
            .filter(|it| self.choice_of(**it).is_some())
            .max()
            .and_then(|it| self.choice_of(*it))
            .cloned()
        else {
            return Some(core);
        };
        let assertion = |index: &usize| &self.candidate.assertions[*index].assertion;
        let (blamed, others): (Vec<_>, Vec<_>) =
            core.iter().map(assertion).partition(|it| it.choice.as_ref() == Some(&choice));
        let conflict = Conflict {
            blamed: blamed.iter().map(|it| it.pred.clone()).collect(),
            others: others.iter().map(|it| it.claim()).collect(),
        };
        let refuted: FxHashSet<_> =
            core.iter().map(|index| assertion(index).pred.clone()).collect();
        self.withdrawn.insert(choice, conflict);

        let known = self.truths().into_iter().collect();
        self.assert_all(&known, vec![false; self.candidate.unknowns.len()]);
        self.active.clear();
        let assertions = self.candidate.assertions.iter().enumerate();
        let again = assertions
            .filter(|(_, it)| refuted.contains(&it.assertion.pred))
            .map(|(index, _)| index);
        self.activate(again.chain(self.candidate.broken.iter().copied()).collect());
        None
    }
}
