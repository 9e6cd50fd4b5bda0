//! Gives the open classes of a tree their verdicts, with as little solving as it can.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{ClassId, Judge, ROOT, Status, Tree};
use crate::solving::{Question, Stake};

/// The classes of a disjunct are alike, so once this many have used their whole budget in vain,
/// the other hard ones are not given it.
const HOPELESS_AFTER: usize = 3;

/// The steps that the undecided leaves of an operation may spend in vain on a second try.
const SHARED_STEPS: u64 = 800_000;

impl Tree<'_> {
    /// Decides every class that is still open, from the top down, and none below an empty one.
    /// With `for_cases`, the leaves get witnesses that are good enough to be cases.
    pub fn decide(&mut self, judge: &Judge, for_cases: bool) {
        loop {
            let is_ready = |id: &ClassId| {
                self[*id].status.is_none()
                    && self.is_live(*id)
                    && self[*id].parent.is_none_or(|up| up == ROOT || self[up].status.is_some())
                    && (*id != ROOT || self.disjuncts().is_empty())
            };
            let ready: Vec<ClassId> =
                (0..self.classes.len()).map(ClassId).filter(is_ready).collect();
            if ready.is_empty() {
                self.infer_parents(judge);
                return self.challenge(judge);
            }

            judge.progress.inc_length(ready.len() as u64);
            let statuses: Vec<Status> = (ready.par_iter())
                .map(|&id| {
                    self.status_of(
                        judge,
                        id,
                        for_cases,
                        if self.top(id) == id { Stake::Tentative } else { Stake::Leaf },
                    )
                    .0
                })
                .inspect(|_| judge.progress.inc(1))
                .collect();
            for (id, status) in ready.iter().zip(statuses) {
                self[*id].status = Some(status);
            }
            self.borrow_witnesses(judge, &ready);
            self.share_budget(judge, &ready, for_cases);
            self.borrow_witnesses(judge, &ready);
            self.try_harder(judge, &ready, for_cases);
            self.borrow_witnesses(judge, &ready);
        }
    }

    fn status_of(
        &self,
        judge: &Judge,
        id: ClassId,
        for_cases: bool,
        stake: Stake,
    ) -> (Status, u64) {
        let is_case = for_cases && self[id].children.is_empty();
        let question = if is_case { self.case_question(judge, id) } else { self.question(id) };
        judge.metered_status(&Question { stake, ..question })
    }

    /// The disjunct that a class lies in, or the root.
    fn top(&self, id: ClassId) -> ClassId {
        self.lineage(id).take_while(|above| *above != ROOT).last().unwrap_or(ROOT)
    }

    fn is_undecided(&self, id: ClassId) -> bool {
        matches!(self[id].status, Some(Status::Unknown(_)))
    }

    /// Tries undecided leaves again, until the failures have used up what the operation has for them.
    /// A predicate that has failed in one disjunct goes last in the others.
    fn share_budget(&mut self, judge: &Judge, classes: &[ClassId], for_cases: bool) {
        let is_hard = |id: &ClassId| self.is_undecided(*id) && self.top(*id) != *id;
        let (mut waiting, mut failed, mut wasted) =
            (Vec::from_iter(classes.iter().copied().filter(is_hard)), Vec::<ClassId>::new(), 0);
        while wasted < SHARED_STEPS {
            let likeness = |id: ClassId| {
                failed
                    .iter()
                    .map(|it| {
                        2 * usize::from(self[*it].predicate == self[id].predicate)
                            + usize::from(self[*it].parent == self[id].parent)
                    })
                    .sum::<usize>()
            };
            let Some(next) = (0..waiting.len()).min_by_key(|at| likeness(waiting[*at])) else {
                break;
            };
            let id = waiting.remove(next);
            let (status, steps) = self.status_of(judge, id, for_cases, Stake::Tentative);
            self[id].status = Some(status);
            if self.is_undecided(id) {
                wasted += steps;
                failed.push(id);
            }
        }
    }

    /// Asks again, with the whole budget, about the undecided disjuncts among `classes`, and about
    /// the leaves too if the judge insists.
    fn try_harder(&mut self, judge: &Judge, classes: &[ClassId], for_cases: bool) {
        let mut hard: BTreeMap<usize, Vec<ClassId>> = BTreeMap::new();
        for &id in classes
            .iter()
            .filter(|id| self.is_undecided(**id) && (judge.insists || self.top(**id) == **id))
        {
            hard.entry(self.top(id).0).or_default().push(id);
        }
        let in_turn = |(top, classes): (usize, Vec<ClassId>)| {
            let (mut statuses, mut failures) = (Vec::new(), 0);
            for id in classes {
                let stake = if id.0 == top { Stake::Behaviour } else { Stake::Class };
                let (status, _) = self.status_of(judge, id, for_cases, stake);
                failures += usize::from(matches!(status, Status::Unknown(_)));
                statuses.push((id, status));
                if failures == HOPELESS_AFTER {
                    break;
                }
            }
            statuses
        };
        for (id, status) in hard.into_par_iter().flat_map_iter(in_turn).collect::<Vec<_>>() {
            self[id].status = Some(status);
        }
    }

    /// Where the solver gave up, the witness of the parent or of a sibling may do.
    fn borrow_witnesses(&mut self, judge: &Judge, classes: &[ClassId]) {
        let borrowed = |&id: &ClassId| {
            let parent = self[id].parent.filter(|_| self[id].whole.is_none())?;
            let Some(Status::Unknown(_)) = self[id].status else { return None };
            let relatives = self[parent]
                .children
                .iter()
                .chain([&parent])
                .filter(|it| self[**it].negative == self[id].negative);
            let mut witnesses = relatives.filter_map(|relative| self[*relative].witness());
            Some((id, witnesses.find(|witness| judge.holds(witness, &self[id].predicate))?.clone()))
        };
        for (id, witness) in classes.par_iter().filter_map(borrowed).collect::<Vec<_>>() {
            self[id].status = Some(Status::Sat { witness, revealing: true });
        }
    }

    /// A class with a satisfiable child is satisfiable. The root is solved only if it has none.
    fn infer_parents(&mut self, judge: &Judge) {
        for id in (1..self.classes.len()).rev().map(ClassId) {
            if let Some(parent) = self[id].parent
                && !self[parent].is_sat()
                && self[parent].negative == self[id].negative
                && let Some(witness) = self[id].witness()
            {
                self[parent].status = Some(Status::plain(witness.clone()));
            }
        }
        if self[ROOT].status.is_none() {
            // A class that was too hard is no easier with the other disjuncts beside it.
            let hard = self.disjuncts().into_iter().find_map(|id| {
                self[id].status.clone().filter(|it| matches!(it, Status::Unknown(_)))
            });
            self[ROOT].status = Some(hard.unwrap_or_else(|| judge.status(&self.question(ROOT))));
        }
    }
}
