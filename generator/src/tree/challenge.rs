//! Puts every refutation to the evaluator, since nothing else checks an `unsat`.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{Evaluator, Pred, Truth};

use super::{ClassId, Judge, ROOT, Status, Tree};
use crate::solving::{Question, Witness};

impl Tree<'_> {
    /// Evaluates each newly empty class at the operation's witnesses, and at variations of one.
    /// A class that turns out to have a member gets it, and a warning.
    pub(super) fn challenge(&mut self, judge: &Judge) {
        let classes = self.below(ROOT);
        let is_new = |id: &&ClassId| self[**id].is_empty() && !self[**id].is_challenged;
        let empty: Vec<ClassId> = classes.iter().filter(is_new).copied().collect();
        if empty.is_empty() {
            return;
        }
        let mut seen = FxHashSet::default();
        let found = classes.iter().filter_map(|id| self[*id].witness());
        let witnesses: Vec<&Arc<Witness>> =
            found.filter(|it| seen.insert(Arc::as_ptr(it))).collect();

        // A reason is a few of its class's conjuncts, and many classes have the same one.
        let reason =
            |id: ClassId| self[id].status.as_ref().and_then(Status::reason).unwrap_or_default();
        let reasons: indexmap::IndexSet<&[Pred]> = empty.iter().map(|id| reason(*id)).collect();
        let met: Vec<(&[Pred], &Arc<Witness>)> = (witnesses.par_iter())
            .flat_map_iter(|witness| {
                let environment = witness.environment();
                let mut evaluator = Evaluator::new(judge.specification, &environment);
                let holds = |reason: &&&[Pred]| {
                    reason.iter().rev().all(|it| evaluator.predicate(it) == Truth::True)
                };
                reasons.iter().filter(holds).map(|reason| (*reason, *witness)).collect::<Vec<_>>()
            })
            .collect();

        let member = |&id: &ClassId| {
            let suspects =
                met.iter().filter(|(own, _)| *own == reason(id)).map(|(_, witness)| *witness);
            let seed = judge.seed_for(&self[id].name);
            let other = witnesses.get(seed as usize % witnesses.len().max(1)).copied();
            let starts = suspects.take(2).map(Some).chain([other]);
            let question = Question { seed, ..self.question(id) };
            let mut members = starts.filter_map(|near| {
                judge.solver.vary(&Question { near: near.cloned(), ..question.clone() })
            });
            Some((id, members.next()?))
        };
        let overturned: Vec<(ClassId, Witness)> = empty.par_iter().filter_map(member).collect();
        empty.into_iter().for_each(|id| self[id].is_challenged = true);
        for (id, witness) in overturned {
            let message =
                format!("internal error: {} was proved empty, but has a member", self[id].name);
            self.shortfalls.push(message);
            let witness = Arc::new(witness);
            let is_negative = self[id].negative;
            for above in self.lineage(id).collect::<Vec<_>>() {
                if !self[above].is_sat() && self[above].negative == is_negative {
                    self[above].status = Some(Status::plain(witness.clone()));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use zparse::Specification;

    use super::*;
    use crate::operations::{Operation, Roles};
    use crate::solving::{Settings, Solver};

    #[test]
    fn a_wrong_refutation_is_overturned_and_a_right_one_stands() {
        let text = r"\begin{zed} Op == [s? : \finset \nat; x? : \nat | x? \in s? \lor x? > 70 \lor x? < 0] \end{zed}";
        let specification = Specification::load_str("spec.zed", text).specification.unwrap();
        let judge = Judge::new(&specification, Solver::new(&specification, Settings::default()), 0);
        let operation =
            Operation::new(specification.schema("Op").unwrap(), &Roles::of(&specification));
        let mut tree = Tree::new(operation);
        tree.apply_dnf(&judge, 10);
        assert!(tree.shortfalls.is_empty());

        let [_, large, negative] = tree.disjuncts()[..] else { panic!("three disjuncts") };
        tree[large].status = Some(Status::Unsat(tree[large].predicate.clone()));
        tree.challenge(&judge);
        assert!(judge.holds(tree[large].witness().unwrap(), &tree.conjuncts(large)));
        assert!(tree[negative].is_empty());
        assert_eq!(
            tree.shortfalls,
            ["internal error: Op_DNF_2 was proved empty, but has a member"]
        );
    }
}
