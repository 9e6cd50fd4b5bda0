//! Finds the results that a specification leaves open.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use zparse::{Environment, Evaluator, Name, Plan, Type, Value};

use super::context::Context;
use super::limits::{EXECUTION_FUEL, EXECUTIONS};
use super::uniqueness::not_plainly_unique;
use super::{Decision, Question, Solver, Stake, Witness};
use crate::audit::planted::{Fault, is_planted};
use crate::audit::{self, Audit};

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
        let (mut loose, is_undecided) = self.open_results(question, witness, results, uses_core);
        let environment = witness.environment();
        let audit = Audit::new(self.specification, &environment);
        let has_rival = |name: &Name| {
            let before = name.unprimed().and_then(|it| witness.value(it));
            let ty = question.variables.iter().find(|it| it.0 == *name).map(|it| &it.1);
            let others = ty.into_iter().flat_map(|ty| self.first_values(ty, &environment));
            audit.has_rival(&question.conjuncts, *name, others.chain(before.cloned()))
        };
        let unique = results.iter().filter(|name| !loose.contains(name));
        for name in self.audited(|| Vec::from_iter(unique.copied().filter(has_rival))) {
            audit::failed("a unique result", &format!("`{name}` can have another value"));
            loose.insert(name);
        }
        (results.iter().copied().filter(|name| loose.contains(name)).collect(), is_undecided)
    }

    /// A few values of a given set or an enumeration.
    fn first_values(&self, ty: &Type, environment: &Environment) -> Vec<Value> {
        let (Type::Given(id) | Type::Free(id)) = ty else { return Vec::new() };
        let all = environment.global(*id).or(self.enumerations.global(*id)).and_then(Value::as_set);
        all.into_iter().flat_map(|set| set.iter().take(2).cloned()).collect()
    }

    fn open_results(
        &self,
        question: &Question,
        witness: &Witness,
        results: &[Name],
        uses_core: bool,
    ) -> (BTreeSet<Name>, bool) {
        let mut open =
            not_plainly_unique(self.specification, &question.conjuncts, witness, results);
        open.retain(|_| !is_planted(Fault::Uniqueness));
        self.drop_computed(question, witness, &mut open);
        if open.is_empty() || !uses_core {
            return (open, false);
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
        (loose, is_undecided)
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
        // A result may be a new element, so the ways must be all for any larger given sets.
        known.given.retain(|(id, _)| self.is_pinned(*id));
        let environment = known.environment();
        let plan = Plan::new(&unknown, &question.conjuncts, &[]);
        let mut evaluator =
            Evaluator::new(self.specification, &environment).with_fuel(EXECUTION_FUEL);
        let ways = evaluator.execute_leniently(&plan, &[], EXECUTIONS);
        if !ways.is_complete || ways.found.is_empty() {
            return;
        }
        let mut varied = BTreeSet::new();
        for way in ways.found {
            let other = way.values.iter().filter(|(name, it)| witness.value(*name) != Some(it));
            varied.extend(other.map(|(name, _)| *name).chain(way.path.free.iter().copied()));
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
