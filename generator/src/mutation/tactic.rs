//! MUT: classes whose cases between them kill every mutant that can be killed.

use std::sync::Arc;

use rayon::prelude::*;
use zparse::Pred;

use super::change::in_latex;
use super::mutant::{Difference, MOST_MUTANTS, Mutant, mutants};
use crate::solving::Witness;
use crate::tactics::{Cell, Partition};
use crate::tree::{ClassId, Judge, Status, Tree};
use crate::wording;

struct Killer {
    mutant: String,
    parent: ClassId,
    predicate: Vec<Pred>,
    witness: Witness,
}

/// Adds the MUT classes, decided, under the disjuncts in which their cases lie.
pub fn apply(tree: &mut Tree, judge: &Judge) {
    let (groups, is_cut) = mutants(tree, judge);
    let found: Vec<_> = groups.par_iter().map(|group| killers(group, judge)).collect();
    let (killers, undecided): (Vec<_>, Vec<_>) = found.into_iter().unzip();

    let name = tree.operation.name();
    let mut is_full = false;
    for Killer { mutant, parent, predicate, witness } in killers.into_iter().flatten() {
        is_full = !tree.has_room_for(1);
        if is_full {
            break;
        }
        let cells = vec![Cell { conjuncts: predicate, added: false }];
        let witness = Arc::new(witness);
        for id in tree.split(parent, &Partition { tactic: "MUT", cells }, false) {
            tree[id].status = Some(Status::Sat { witness: witness.clone(), revealing: true });
            tree[id].mutant = Some(mutant.clone());
        }
    }
    if is_cut {
        tree.shortfalls.push(format!("{name} has more mutants than the limit of {MOST_MUTANTS}"));
    }
    if is_full {
        tree.shortfalls.push(format!("{name} has no room for all its MUT classes"));
    }
    let undecided = undecided.concat();
    if !undecided.is_empty() {
        tree.shortfalls.push(format!(
            "neither a case nor a proof of equivalence was found for {}: {}",
            wording::count(undecided.len(), "mutant"),
            wording::list(undecided)
        ));
    }
}

/// A case for each mutant that those before it do not kill, and the mutants left undecided.
fn killers(group: &[Mutant], judge: &Judge) -> (Vec<Killer>, Vec<String>) {
    let (mut killers, mut undecided) = (Vec::<Killer>::new(), Vec::new());
    judge.progress.inc_length(group.len() as u64);
    for mutant in group {
        judge.progress.inc(1);
        if killers.iter().any(|killer| mutant.is_plainly_killed_by(&killer.witness))
            || killers.iter().any(|killer| mutant.is_killed_by(&killer.witness))
        {
            continue;
        }
        let description = mutant.describe(in_latex);
        match mutant.difference(Some(mutant.seed())) {
            Difference::Found { parent, predicate, witness } => {
                killers.push(Killer { mutant: description, parent, predicate, witness });
            }
            Difference::Equivalent => {}
            Difference::Undecided => undecided.push(description),
        }
    }
    (killers, undecided)
}
