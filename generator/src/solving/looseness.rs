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
        self.looseness(question, witness, results, true).0
    }

    /// The same, and whether a search for a second value was left undecided. Without `uses_core`,
    /// a result that evaluation does not show to be unique is taken as loose.
    pub(crate) fn looseness(
        &self,
        question: &Question,
        witness: &Witness,
        results: &[Name],
        uses_core: bool,
    ) -> (Vec<Name>, bool) {
        let mut open =
            not_plainly_unique(self.specification, &question.conjuncts, witness, results);
        let in_order = |loose: &BTreeSet<Name>| {
            results.iter().copied().filter(|name| loose.contains(name)).collect()
        };
        if open.is_empty() || !uses_core {
            return (in_order(&open), false);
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
        let mut is_undecided = false;
        while !open.is_empty() {
            let own = witness.values.iter().filter(|(name, _)| open.contains(name));
            rival.excluded = vec![own.cloned().collect()];
            let other = match self.decide(&rival) {
                Decision::Unsat(_) => break,
                Decision::Sat(other) => Some(other),
                Decision::Unknown(_) => None,
            };
            is_undecided = other.is_none();
            let differs = |name: &Name| {
                other.as_ref().is_none_or(|it| it.value(*name) != witness.value(*name))
            };
            let (differing, same) = open.iter().partition(|name| differs(name));
            loose.extend::<BTreeSet<Name>>(differing);
            open = same;
        }
        (in_order(&loose), is_undecided)
    }
}
