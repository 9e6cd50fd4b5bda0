//! Unification of two systems in atomic form, by their coarsest common refinement.

use super::atomic::{Atom, System, bits};
use crate::budget::{Budget, Exhausted};

impl System {
    /// The conjunction. Its atoms are the accessible pairs that agree on the shared variables.
    pub(super) fn unified(&self, other: &System, budget: &mut Budget) -> Result<System, Exhausted> {
        let (mut shared, mut added) = (Vec::new(), Vec::new());
        for (theirs, &var) in other.variables.iter().enumerate() {
            match self.position(var) {
                Some(ours) => shared.push((ours, theirs)),
                None => added.push(theirs),
            }
        }
        let agree = |&(left, right): &(Atom, Atom)| {
            shared
                .iter()
                .all(|&(ours, theirs)| self.atoms[left][ours] == other.atoms[right][theirs])
        };
        let new_variables = added.iter().map(|&position| other.variables[position]);
        System::explore(
            self.arities.clone(),
            self.variables.iter().copied().chain(new_variables).collect(),
            budget,
            |symbol, sources: &[&(Atom, Atom)], budget| {
                let lefts = self.targets(symbol, sources.iter().map(|pair| pair.0));
                let rights = other.targets(symbol, sources.iter().map(|pair| pair.1));
                budget.spend(lefts.len() * rights.len() / 8)?;
                let pairs = lefts.iter().flat_map(|&left| rights.iter().map(move |&it| (left, it)));
                Ok(pairs.filter(agree).collect())
            },
            |&(left, right)| {
                let ours = (0..self.variables.len()).map(|position| self.atoms[left][position]);
                bits(ours.chain(added.iter().map(|&position| other.atoms[right][position])))
            },
        )
    }
}
