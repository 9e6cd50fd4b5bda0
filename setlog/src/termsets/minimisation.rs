//! Minimisation: the quotient by the coarsest congruence, found by refining a partition.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::atomic::{Atom, System};
use crate::budget::{Budget, Exhausted};

impl System {
    /// A system with the same solutions, in which no two atoms are congruent.
    pub(super) fn minimised(self, budget: &mut Budget) -> Result<System, Exhausted> {
        let mut leaders = first_equals(self.atoms.iter());
        loop {
            if leaders.iter().enumerate().all(|(atom, &leader)| atom == leader) {
                return Ok(self);
            }
            budget.spend(self.size())?;
            let refined = self.refine(&leaders);
            if refined == leaders {
                return self.redirected(budget, |targets| classes(targets, &leaders));
            }
            leaders = refined;
        }
    }

    /// Parts the atoms that lead to different classes in some context. The edges are sorted, so
    /// every atom meets the contexts of an argument position in the same order.
    fn refine(&self, leaders: &[Atom]) -> Vec<Atom> {
        let outcomes = first_equals(self.edges.iter().map(|edge| classes(&edge.targets, leaders)));
        let mut behaviour: Vec<Vec<usize>> = leaders.iter().map(|&leader| vec![leader]).collect();
        for position in 0..self.arities.iter().copied().max().unwrap_or(0) {
            for (edge, &outcome) in self.edges.iter().zip(&outcomes) {
                if let Some(&atom) = edge.sources.get(position) {
                    behaviour[atom].push(outcome);
                }
            }
        }
        first_equals(behaviour.into_iter())
    }
}

fn classes(atoms: &[Atom], leaders: &[Atom]) -> Vec<Atom> {
    let mut classes: Vec<Atom> = atoms.iter().map(|&atom| leaders[atom]).collect();
    classes.sort_unstable();
    classes.dedup();
    classes
}

/// For each item, the position of the first that equals it.
fn first_equals<T: Eq + Hash>(items: impl Iterator<Item = T>) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    items.enumerate().map(|(position, item)| *firsts.entry(item).or_insert(position)).collect()
}
