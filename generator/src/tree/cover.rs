//! A minimal suite: few cases that between them lie in every non-empty leaf.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Case, ClassId, Judge, ROOT, Tree};
use crate::solving::{Question, Witness};
use crate::tactics::disjuncts::distinct;

impl Tree<'_> {
    /// Moves each case into as many other leaves of its disjunct as it can, and drops their cases.
    pub fn minimise(&mut self, judge: &Judge) {
        let tops = self[ROOT].children.clone();
        let groups: Vec<_> =
            tops.par_iter().flat_map_iter(|top| self.groups(judge, *top)).collect();
        for (leaves, case) in groups {
            for &other in &leaves[1..] {
                (self[other].cases, self[other].covered_by) = (Vec::new(), Some(leaves[0]));
            }
            self[leaves[0]].cases = vec![case];
        }
    }

    /// Greedily, leaves below `top` that have a member in common, and a case for it.
    fn groups(&self, judge: &Judge, top: ClassId) -> Vec<(Vec<ClassId>, Case)> {
        let mut open = self.below(top);
        open.retain(|id| !self[*id].cases.is_empty());
        let mut groups = Vec::new();
        while !open.is_empty() {
            let first = open.remove(0);
            let (mut leaves, mut witness) = (vec![first], self[first].cases[0].witness.clone());
            let mut question = Question { revealing: false, ..self.case_question(judge, first) };
            if judge.holds(&witness, &question.preferences) {
                question.conjuncts.append(&mut question.preferences);
            }
            open.retain(|&other| {
                let conjuncts =
                    distinct([question.conjuncts.clone(), self.conjuncts(other)].concat());
                let both = Question {
                    conjuncts,
                    near: Some(Arc::new(witness.clone())),
                    ..question.clone()
                };
                let common: Option<Witness> = judge.solver.vary(&both);
                let common = common.filter(|it| self.exhausted_set(judge, first, it).is_none());
                let Some(common) = common else { return true };
                (question, witness) = (both, common);
                leaves.push(other);
                false
            });
            groups.push((leaves, self.case(judge, first, witness)));
        }
        groups
    }
}
