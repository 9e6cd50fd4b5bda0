//! Puts every refutation to the evaluator, since nothing else checks an `unsat`.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Evaluator, Pred, Truth};

use super::{ClassId, Judge, ROOT, Status, Tree};
use crate::solving::{Question, Witness};

/// The evaluator's steps for one conjunct at one witness. A dearer one is left to the variations.
const FUEL: u64 = 20_000;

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
        let mut families: IndexMap<Option<ClassId>, Vec<ClassId>> = IndexMap::new();
        empty.iter().for_each(|id| families.entry(self[*id].parent).or_default().push(*id));
        let families = Vec::from_iter(families);
        let overturned: Vec<(ClassId, Witness)> = families
            .par_iter()
            .flat_map(|(parent, empty)| self.members(judge, *parent, empty))
            .collect();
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

    /// Members of empty classes that have one parent. Any witness that could be one lies below that.
    fn members(
        &self,
        judge: &Judge,
        parent: Option<ClassId>,
        empty: &[ClassId],
    ) -> Vec<(ClassId, Witness)> {
        let mut seen = FxHashSet::default();
        let below =
            self.below(parent.unwrap_or(ROOT)).into_iter().filter_map(|id| self[id].witness());
        let witnesses: Vec<&Arc<Witness>> =
            below.filter(|it| seen.insert(Arc::as_ptr(it))).collect();

        // A reason is a few of its class's conjuncts, and most witnesses fail its plainest one.
        let reason = |id: &ClassId| {
            let mut reason =
                self[*id].status.as_ref().and_then(Status::reason).unwrap_or_default().to_vec();
            reason.sort_by_key(|pred| pred.free_variables().len());
            reason
        };
        let reasons: Vec<Vec<Pred>> = empty.iter().map(reason).collect();
        let mut suspects: Vec<Vec<&Arc<Witness>>> = vec![Vec::new(); empty.len()];
        let mut undecidable = FxHashSet::default();
        for witness in &witnesses {
            let environment = witness.environment();
            let mut evaluator = Evaluator::new(judge.specification, &environment).with_fuel(FUEL);
            let mut truths = FxHashMap::default();
            let mut holds = |pred: &Pred| {
                !undecidable.contains(pred)
                    && *truths.entry(pred.clone()).or_insert_with(|| {
                        let truth = evaluator.predicate(pred);
                        if let Truth::Unknown(_) = truth {
                            undecidable.insert(pred.clone());
                        }
                        truth == Truth::True
                    })
            };
            for (reason, suspects) in reasons.iter().zip(&mut suspects) {
                suspects.extend(
                    (suspects.len() < 2 && reason.iter().all(&mut holds)).then_some(witness),
                );
            }
        }

        let member = |(&id, suspects): (&ClassId, Vec<&Arc<Witness>>)| {
            let seed = judge.seed_for(&self[id].name);
            let other = witnesses.get(seed as usize % witnesses.len().max(1)).copied();
            let question = Question { seed, ..self.question(id) };
            let mut starts = suspects.into_iter().map(Some).chain([other]);
            Some((
                id,
                starts.find_map(|near| {
                    judge.solver.vary(&Question { near: near.cloned(), ..question.clone() })
                })?,
            ))
        };
        empty.par_iter().zip(suspects).filter_map(member).collect()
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
