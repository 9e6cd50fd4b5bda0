//! The move that has the evaluator search for results and hidden values, as in `a \cat b = s`.

use std::collections::BTreeSet;

use zparse::{Plan, Type};

use super::{Attempt, Labeling};
use crate::solving::context::Role;
use crate::solving::limits::EXECUTION_FUEL;

impl Labeling<'_, '_> {
    /// Finds the results and hidden values in an assertion that no equation gives, from all that is
    /// said of them and of the stimulus alone.
    pub(super) fn execute(&mut self, target: usize) -> Attempt {
        let candidate = &*self.candidate;
        let is_result = |index: &usize| {
            let unknown = &candidate.unknowns[*index];
            unknown.role >= Role::Hidden && !unknown.is_fixed
        };
        let is_direct = |index: &&usize| {
            let watched = &candidate.assertions[**index];
            let mut results = watched.unknowns.iter().filter(|it| is_result(it));
            !watched.assertion.is_denied
                && results.all(|it| candidate.unknowns[*it].definition.is_none())
        };
        let (mut sought, mut said) = (BTreeSet::new(), BTreeSet::new());
        let mut pending = self.sources(candidate.assertions[target].unknowns.clone());
        while let Some(unknown) = pending.pop() {
            if is_result(&unknown) && sought.insert(unknown) {
                for &index in candidate.unknowns[unknown].watchers.iter().filter(is_direct) {
                    said.insert(index);
                    pending.extend(&candidate.assertions[index].unknowns);
                }
            }
        }
        let terms = sought.iter().map(|it| &candidate.unknowns[*it].term);
        let variables: Vec<_> = terms
            .map(|it| Some((*it.free_variables().first()?, Type::clone(it.ty()))))
            .collect::<Option<_>>()?;
        variables.first()?;
        let conjuncts = said.iter().map(|it| candidate.assertions[*it].assertion.pred.clone());
        let plan = Plan::new(&variables, &conjuncts.collect::<Vec<_>>(), &[]);
        let solution = self.candidate.with_evaluator(|evaluator| {
            evaluator.set_fuel(EXECUTION_FUEL);
            evaluator.execute(&plan, &[], 1).found.pop()
        })?;
        for (name, value) in solution.values {
            if let Some(unknown) = self.candidate.variable(name).filter(|it| sought.contains(it)) {
                self.candidate.set(unknown, value);
            }
        }
        Some(())
    }
}
