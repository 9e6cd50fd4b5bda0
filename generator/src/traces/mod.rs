//! Sequences of operations that lead from the initial state into each class.
//!
//! The evaluator first explores states that differ in shape ([`exploration`]). A class is looked
//! for among those, and failing that the solver works out the inputs of a promising path and the
//! steps that it lacks ([`search`]). No failure here says that a class is empty or unreachable.

mod drawing;
mod exploration;
mod export;
pub mod itf;
mod machine;
mod route;
mod search;
mod transition;

use std::sync::Arc;

use rayon::prelude::*;

pub use export::{Reach, summary};
pub use machine::independent;
pub use transition::{Bindings, Transition, Unrolling};

use self::machine::{Machine, Move};
use self::route::Route;
use self::search::Target;
use crate::operations::Roles;
use crate::tree::{Case, ClassId, Judge, ROOT, Tree, stimulus};
use crate::wording;

/// The most operations before a case's own, unless the tester says otherwise.
pub const DEFAULT_DEPTH: usize = 12;

/// Classes searched side by side. Each batch builds on the routes of the earlier ones, so its size
/// must not follow the number of threads.
const BATCH: usize = 4;

/// Finds traces for the operations of one specification.
pub struct Tracer<'s> {
    machine: Machine<'s>,
    depth: usize,
    /// The explored states, nearest first. They do not depend on which operations are tested.
    explored: Vec<Arc<Route>>,
}

impl<'s> Tracer<'s> {
    pub fn new(judge: &'s Judge<'s>, roles: &Roles<'s>, depth: usize) -> Tracer<'s> {
        judge.progress.set_message("exploring states");
        let machine = Machine::new(judge, roles);
        let explored = exploration::explore(&machine, depth);
        Tracer { machine, depth, explored }
    }

    /// Replaces each case of the tree that it can by one of the same class that a trace leads to.
    pub fn reach(&self, tree: &mut Tree) -> Reach<'_> {
        let mut leaves = tree.below(ROOT);
        leaves.retain(|id| !tree[*id].cases.is_empty());
        let obstacle = self.obstacle(tree);
        let progress = &self.machine.judge.progress;
        progress.inc_length(leaves.len() as u64);

        let (mut known, mut outcomes) = (self.explored.clone(), Vec::new());
        for batch in leaves.chunks(BATCH) {
            let search = |id: &ClassId| match obstacle {
                None => self.members(tree, *id, &known),
                Some(_) => Vec::new(),
            };
            let found: Vec<_> = batch.par_iter().map(search).collect();
            for (&id, members) in batch.iter().zip(found) {
                let mut members = members.into_iter();
                for case in &mut tree[id].cases {
                    let Some((route, member)) = members.next() else {
                        outcomes.push(Err(obstacle.clone().unwrap_or_else(|| {
                            format!("no trace was found within a depth of {}", self.depth)
                        })));
                        continue;
                    };
                    *case = member;
                    if !known.iter().any(|other| Arc::ptr_eq(other, &route)) {
                        let place = known.partition_point(|other| other.depth <= route.depth);
                        known.insert(place, route.clone());
                    }
                    outcomes.push(Ok(route));
                }
            }
            progress.inc(batch.len() as u64);
        }
        Reach { machine: &self.machine, outcomes }
    }

    /// Why no case of the operation can have a trace, if that is so.
    fn obstacle(&self, tree: &Tree) -> Option<String> {
        let missing = self.machine.uninitialised(tree.operation.schema);
        if !missing.is_empty() {
            return Some(format!("no initialisation sets {}", wording::quoted_list(missing)));
        }
        self.explored.is_empty().then(|| "no initial state was found".into())
    }

    /// Reached cases for a class, at most as many as it has.
    fn members(&self, tree: &Tree, id: ClassId, known: &[Arc<Route>]) -> Vec<(Arc<Route>, Case)> {
        let (class, judge) = (&tree[id], self.machine.judge);
        let originals: Vec<Bindings> =
            class.cases.iter().map(|case| stimulus(&case.witness)).collect();
        let mut members: Vec<(Arc<Route>, Case)> = Vec::new();
        for (position, case) in class.cases.iter().enumerate() {
            let reached = members.iter().map(|(_, member)| stimulus(&member.witness));
            let target = Target {
                step: Move::of_case(tree, id, judge, &case.witness),
                example: &case.witness,
                // The later cases keep their values if they are not reached.
                excluded: reached.chain(originals[position + 1..].iter().cloned()).collect(),
                seed: judge.seed_for(&class.case_name(position)),
            };
            let Some((route, witness)) = target.search(&self.machine, known, self.depth) else {
                break;
            };
            let loose = if class.negative { Vec::new() } else { tree.loose(judge, &witness) };
            members.push((route, Case { witness, loose }));
        }
        members
    }
}
