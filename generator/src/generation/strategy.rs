//! Applies the tactics that nobody asked for by name.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::mutation;
use crate::plan::Strategy;
use crate::tactics::partitions::Partitions;
use crate::tactics::{Partition, automatic};
use crate::tree::{ClassId, Judge, MOST_CLASSES, Tree};

pub fn apply(
    strategy: Strategy,
    tree: &mut Tree,
    disjuncts: &[ClassId],
    judge: &Judge,
    table: &Partitions,
) {
    let found: Vec<_> = (disjuncts.par_iter())
        .map(|id| {
            automatic::partitions(judge.specification, table, &tree.operation, &tree.conjuncts(*id))
        })
        .collect();

    let mut seen = FxHashSet::default();
    let mut applied: Vec<(Vec<Partition>, Vec<Vec<ClassId>>)> = Vec::new();
    for (disjunct, (mut partitions, misfits)) in disjuncts.iter().copied().zip(found) {
        for misfit in misfits {
            note(tree, misfit);
        }
        // Where the disjuncts are only covered, so are the tactics: each is applied once.
        if tree.is_sampled {
            partitions.retain(|partition| seen.insert(partition.clone()));
        }
        let children =
            partitions.iter().map(|partition| split(tree, disjunct, partition)).collect();
        applied.push((partitions, children));
    }
    if strategy == Strategy::Thorough {
        tree.decide(judge, false);
        for (partitions, children) in applied {
            add_pairs(tree, &partitions, children);
        }
        mutation::apply(tree, judge);
    }
}

/// Applies the tactics that come after a plan's own, and so leave the numbers of its classes alone.
pub fn apply_late(tree: &mut Tree, disjuncts: &[ClassId], judge: &Judge, table: &Partitions) {
    let mut seen = FxHashSet::default();
    for &disjunct in disjuncts {
        let conjuncts = tree.conjuncts(disjunct);
        for partition in
            automatic::late_partitions(judge.specification, table, &tree.operation, &conjuncts)
        {
            if !tree.is_sampled || seen.insert(partition.clone()) {
                split(tree, disjunct, &partition);
            }
        }
    }
}

/// Under each non-empty class of each tactic, applies every later tactic.
fn add_pairs(tree: &mut Tree, partitions: &[Partition], children: Vec<Vec<ClassId>>) {
    for (position, classes) in children.into_iter().enumerate() {
        for class in classes {
            if tree[class].is_sat() {
                partitions[position + 1..].iter().for_each(|later| drop(split(tree, class, later)));
            }
        }
    }
}

fn split(tree: &mut Tree, class: ClassId, partition: &Partition) -> Vec<ClassId> {
    if tree.has_room_for(partition.cells.len()) {
        return tree.split(class, partition, false);
    }
    let name = tree.operation.name();
    note(
        tree,
        format!(
            "{name} has reached the limit of {MOST_CLASSES} classes, so some tactics were left out"
        ),
    );
    Vec::new()
}

fn note(tree: &mut Tree, shortfall: String) {
    if !tree.shortfalls.contains(&shortfall) {
        tree.shortfalls.push(shortfall);
    }
}
