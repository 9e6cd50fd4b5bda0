//! Finds the results that a specification leaves open.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use zparse::{Evaluator, Name, Plan, Value};

use super::context::Context;
use super::limits::{EXECUTION_FUEL, EXECUTIONS};
use super::uniqueness::not_plainly_unique;
use super::{Decision, Question, Solver, Stake, Witness};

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
        self.drop_computed(question, witness, &mut open);
        if open.is_empty() || !uses_core {
            return (in_order(&open), false);
        }
        let mut rival = Question::new(question.variables.clone(), question.conjuncts.clone());
        rival.fixed =
            witness.values.iter().filter(|(name, _)| !open.contains(name)).cloned().collect();
        (rival.constants_of, rival.near) = (Some(witness.clone()), Some(Arc::new(witness.clone())));
        // A result that is not shown to be unique is only compared more leniently.
        rival.stake = Stake::Incidental;
        let mut context = Context::new(self, self.theory(), &rival);
        let mut loose = BTreeSet::new();
        if context.inherits() {
            loose.extend(context.variable_ones(&Vec::from_iter(open.iter().copied())));
        }
        let mut is_undecided = false;
        loop {
            open.retain(|name| !loose.contains(name));
            if open.is_empty() {
                break;
            }
            let own = witness.values.iter().filter(|(name, _)| open.contains(name));
            rival.excluded = vec![own.cloned().collect()];
            match self.differing(&rival, witness, &open) {
                Some(names) if names.is_empty() => break,
                Some(names) => loose.extend(names),
                None => {
                    is_undecided = true;
                    loose.append(&mut open);
                }
            }
        }
        (in_order(&loose), is_undecided)
    }

    /// Drops from `open` the results that have one value in all the ways to execute the operation.
    fn drop_computed(&self, question: &Question, witness: &Witness, open: &mut BTreeSet<Name>) {
        if open.is_empty() {
            return;
        }
        let mut unknown = question.variables.clone();
        unknown.retain(|(name, _)| open.contains(name));
        let mut known = witness.clone();
        known.values.retain(|(name, _)| !open.contains(name));
        // A result may be a new element, so the given sets also get one to spare.
        let mut wider = known.clone();
        for (id, elements) in &mut wider.given {
            let mut all = (0..).map(|number| Value::Element(*id, number));
            elements.extend(all.find(|it| !elements.contains(it)));
        }
        let plan = Plan::new(&unknown, &question.conjuncts, &[]);
        let mut varied = BTreeSet::new();
        for (world, least) in [(known, 1), (wider, 0)] {
            let environment = world.environment();
            let evaluator = Evaluator::new(self.specification, &environment);
            let ways = evaluator.with_fuel(EXECUTION_FUEL).execute(&plan, &[], EXECUTIONS);
            if !ways.is_complete || ways.found.len() < least {
                return;
            }
            for way in ways.found {
                let other = way.values.iter().filter(|(name, it)| witness.value(*name) != Some(it));
                varied.extend(other.map(|(name, _)| *name).chain(way.path.free.iter().copied()));
            }
        }
        open.retain(|name| varied.contains(name));
    }

    /// Those of `open` that differ from `witness` in a rival, or near one. `None` if undecided.
    fn differing(
        &self,
        rival: &Question,
        witness: &Witness,
        open: &BTreeSet<Name>,
    ) -> Option<Vec<Name>> {
        let search = || {
            let mut context = Context::new(self, self.theory(), rival);
            match self.solve_in(&mut context, rival) {
                Decision::Unsat(_) => Some(Vec::new()),
                Decision::Unknown(_) => None,
                Decision::Sat(other) => {
                    let (mut differing, same): (Vec<Name>, Vec<Name>) =
                        open.iter().partition(|it| other.value(**it) != witness.value(**it));
                    // Another alternative often leaves many results open.
                    differing.extend(context.variable_ones(&same));
                    Some(differing).filter(|names| !names.is_empty())
                }
            }
        };
        catch_unwind(AssertUnwindSafe(search)).ok()?
    }
}
