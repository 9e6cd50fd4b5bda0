//! Finds the results that a specification leaves open.

use std::collections::BTreeSet;

use zparse::Name;

use super::uniqueness::not_plainly_unique;
use super::{Decision, Question, Solver, Witness, is_large};

impl Solver<'_> {
    /// Those of `results` that are not shown to be unique, once the constants and the other
    /// variables are as in `witness`. The question holds the whole operation, not just a class.
    pub(crate) fn loose(
        &self,
        question: &Question,
        witness: &Witness,
        results: &[Name],
    ) -> Vec<Name> {
        let is_result = |name: &Name| results.contains(name);
        let mut open =
            not_plainly_unique(self.specification, &question.conjuncts, witness, results);
        let mut rival = Question::new(question.variables.clone(), question.conjuncts.clone());
        rival.fixed = witness.values.iter().filter(|(name, _)| !is_result(name)).cloned().collect();
        rival.constants_of = Some(witness.clone());
        let mut loose = BTreeSet::new();
        // In a large state, looking for rivals would cost more than all the rest.
        if is_large(&question.variables) {
            loose.append(&mut open);
        }
        while !open.is_empty() {
            rival.excluded = vec![
                witness.values.iter().filter(|(name, _)| open.contains(name)).cloned().collect(),
            ];
            // One rival that differs everywhere settles them all.
            rival.avoided = rival.excluded[0].clone();
            let differing: Vec<Name> = match self.decide(&rival) {
                Decision::Unsat(_) => break,
                Decision::Sat(other) => results
                    .iter()
                    .copied()
                    .filter(|&name| other.value(name) != witness.value(name))
                    .collect(),
                Decision::Unknown(_) => Vec::new(),
            };
            let before = open.len();
            open.retain(|name| !differing.contains(name));
            loose.extend(differing);
            if open.len() == before {
                loose.append(&mut open);
            }
        }
        results.iter().copied().filter(|name| loose.contains(name)).collect()
    }
}
