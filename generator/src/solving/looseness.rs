//! Finds the results that a specification leaves open.

use std::collections::BTreeSet;
use std::sync::Arc;

use zparse::Name;

use super::context::Context;
use super::uniqueness::not_plainly_unique;
use super::{Decision, Question, Solver, Witness};

impl Solver<'_> {
    /// Those of `results` that are not shown to be unique, once the constants and the other
    /// variables are as in `witness`. The question holds the whole operation, not just a class.
    pub(crate) fn loose(
        &self,
        question: &Question,
        witness: &Witness,
        results: &[Name],
    ) -> Vec<Name> {
        let mut open =
            not_plainly_unique(self.specification, &question.conjuncts, witness, results);
        if open.is_empty() {
            return Vec::new();
        }
        let mut rival = Question::new(question.variables.clone(), question.conjuncts.clone());
        rival.fixed =
            witness.values.iter().filter(|(name, _)| !open.contains(name)).cloned().collect();
        (rival.constants_of, rival.near) = (Some(witness.clone()), Some(Arc::new(witness.clone())));
        // A result that is not shown to be unique is only compared more leniently.
        rival.incidental = true;
        let suspects = Vec::from_iter(open.iter().copied());
        let mut loose =
            BTreeSet::from_iter(Context::new(self, self.theory(), &rival).variable_ones(&suspects));
        open.retain(|name| !loose.contains(name));
        while !open.is_empty() {
            let own = witness.values.iter().filter(|(name, _)| open.contains(name));
            rival.excluded = vec![own.cloned().collect()];
            let other = match self.decide(&rival) {
                Decision::Unsat(_) => break,
                Decision::Sat(other) => Some(other),
                Decision::Unknown(_) => None,
            };
            let differs = |name: &Name| {
                other.as_ref().is_none_or(|it| it.value(*name) != witness.value(*name))
            };
            let (differing, same) = open.iter().partition(|name| differs(name));
            loose.extend::<BTreeSet<Name>>(differing);
            open = same;
        }
        results.iter().copied().filter(|name| loose.contains(name)).collect()
    }
}
