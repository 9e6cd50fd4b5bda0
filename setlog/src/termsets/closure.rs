//! Satisfiability: the search for a closed induced subhypergraph.
//!
//! An edge with no target says that one of its sources is empty. The search annihilates sources
//! until no such edge is left: first those that leave no choice, then the one that removes most
//! such edges. It never annihilates an atom that is known to be necessary.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::atomic::{Atom, Edge, System, bits};
use crate::budget::{Budget, Exhausted};
use crate::goal::Var;

/// What a branch of the search has settled.
#[derive(Clone)]
struct Branch {
    alive: FixedBitSet,
    necessary: FixedBitSet,
}

enum Progress {
    Closed,
    Impossible,
    Undecided(Atom),
}

impl System {
    /// The atoms of a closed subhypergraph in which each of `inhabited` has an accessible atom.
    /// Without any, the system has no solution in which those variables are all non-empty.
    pub(super) fn closed_atoms(
        &self,
        inhabited: &[Var],
        budget: &mut Budget,
    ) -> Result<Option<FixedBitSet>, Exhausted> {
        let positions: Vec<usize> = inhabited.iter().filter_map(|&it| self.position(it)).collect();
        let mut pending = vec![self.whole()];
        while let Some(mut branch) = pending.pop() {
            let progress = self.settle(&mut branch, budget)?;
            let has_atom =
                |&position: &usize| branch.alive.ones().any(|it| self.atoms[it][position]);
            match progress {
                _ if !positions.iter().all(has_atom) => {}
                Progress::Impossible => {}
                Progress::Closed => return Ok(Some(branch.alive)),
                Progress::Undecided(atom) => {
                    let mut keeping = branch.clone();
                    keeping.necessary.insert(atom);
                    branch.alive.remove(atom);
                    pending.extend([keeping, branch]);
                }
            }
        }
        Ok(None)
    }

    /// An equivalent system without the atoms that are empty whatever is chosen,
    /// or `None` if that already shows there to be no solution.
    pub(super) fn pruned(self, budget: &mut Budget) -> Result<Option<System>, Exhausted> {
        let mut branch = self.whole();
        Ok(match self.settle(&mut branch, budget)? {
            Progress::Impossible => None,
            _ if branch.alive.is_full() => Some(self),
            _ => Some(self.restricted(&branch.alive, budget)?),
        })
    }

    fn whole(&self) -> Branch {
        let count = self.atoms.len();
        Branch { alive: bits(vec![true; count]), necessary: FixedBitSet::with_capacity(count) }
    }

    /// Takes every step that needs no choice.
    fn settle(&self, branch: &mut Branch, budget: &mut Budget) -> Result<Progress, Exhausted> {
        loop {
            budget.spend(1 + self.size() / 8)?;
            let mut changed = false;
            let mut blame = vec![0usize; self.atoms.len()];
            for Edge { sources, targets, .. } in &self.edges {
                if !sources.iter().all(|&atom| branch.alive[atom]) {
                    continue;
                }
                let mut open = sources.iter().copied().filter(|&atom| !branch.necessary[atom]);
                let mut targets = targets.iter().copied().filter(|&atom| branch.alive[atom]);
                match (targets.next(), targets.next(), open.next()) {
                    (None, _, None) => return Ok(Progress::Impossible),
                    (None, _, Some(first)) if open.clone().all(|atom| atom == first) => {
                        branch.alive.remove(first);
                        changed = true;
                    }
                    (None, _, Some(first)) => open.chain([first]).for_each(|it| blame[it] += 1),
                    (Some(only), None, None) => changed |= !branch.necessary.put(only),
                    _ => {}
                }
            }
            if changed {
                continue;
            }
            let accessible = self.accessible(&branch.alive, budget)?;
            if !branch.necessary.is_subset(&accessible) {
                return Ok(Progress::Impossible);
            }
            if accessible == branch.alive {
                let blamed = (0..blame.len()).filter(|&atom| blame[atom] > 0);
                let worst = blamed.min_by_key(|&atom| Reverse(blame[atom]));
                return Ok(worst.map_or(Progress::Closed, Progress::Undecided));
            }
            branch.alive = accessible;
        }
    }

    fn accessible(
        &self,
        alive: &FixedBitSet,
        budget: &mut Budget,
    ) -> Result<FixedBitSet, Exhausted> {
        let mut reached = FixedBitSet::with_capacity(self.atoms.len());
        let mut waiting: Vec<&Edge> = self.edges.iter().collect();
        loop {
            budget.spend(1 + waiting.len() / 4)?;
            let before = waiting.len();
            waiting.retain(|edge| {
                let ready = edge.sources.iter().all(|&atom| reached[atom]);
                if ready {
                    reached.extend(edge.targets.iter().copied().filter(|&atom| alive[atom]));
                }
                !ready
            });
            if waiting.len() == before {
                return Ok(reached);
            }
        }
    }
}
