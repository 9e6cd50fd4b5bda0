//! Gives each behaviour that changes a collection one case with a large state, at which fixed
//! buffers overflow and containers resize.

use std::sync::Arc;

use rayon::prelude::*;
use zparse::{Expr, Pred, Relation};

use super::{Case, ClassId, Judge, Tree};
use crate::operations::is_frame;
use crate::solving::Question;

/// Past the usual thresholds of 8, 16 and 32 entries, and still readable.
const ENTRIES: u32 = 40;

impl Tree<'_> {
    pub fn enlarge_cases(&mut self, judge: &Judge) {
        let found: Vec<_> =
            self.disjuncts().into_par_iter().filter_map(|id| self.large_case(judge, id)).collect();
        for (id, case) in found {
            self[id].cases[0] = case;
        }
    }

    /// A large member of a leaf that asks for two or more entries in a collection that changes.
    fn large_case(&self, judge: &Judge, disjunct: ClassId) -> Option<(ClassId, Case)> {
        let conjuncts = self.conjuncts(disjunct);
        let at_least = |size: &Expr, least: u32| {
            Pred::relation(Relation::GreaterOrEqual, size.clone(), Expr::number(least))
        };
        let enlarged = |leaf: &ClassId| {
            let [pred] = self[*leaf].predicate.as_slice() else { return None };
            let &[name] = pred.free_variables() else { return None };
            let size = self.operation.schema.variable(name)?.expr().size();
            let after = self.operation.schema.variable(name.decorated("'"))?.name;
            let is_kept =
                conjuncts.iter().any(|it| is_frame(it) && it.free_variables().contains(&after));
            let case =
                self[*leaf].cases.first().filter(|_| *pred == at_least(&size, 2) && !is_kept)?;
            let mut question = Question { revealing: false, ..self.case_question(judge, *leaf) };
            question.near = Some(Arc::new(case.witness.clone()));
            question.conjuncts.extend(
                [at_least(&size, ENTRIES)].into_iter().chain(question.preferences.drain(..)),
            );
            let witness = judge.solver.vary(&question)?;
            Some((*leaf, self.case(judge, *leaf, witness)))
        };
        self[disjunct].children.iter().find_map(enlarged)
    }
}
