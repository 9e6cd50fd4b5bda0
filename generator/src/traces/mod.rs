//! Runs the specification: sequences of calls from the initial state, and proofs that none exists.
//!
//! A [`graph`] of states is explored once. A class is looked for in it, and then by a [`search`]
//! that goes toward it. What is not found may be proved out of reach, by exhaustion or by
//! [`induction`]. So each class is reached, unreachable or open.

mod animation;
pub mod blame;
mod bounded;
mod candidates;
mod census;
mod challenge;
pub mod checking;
mod descent;
mod export;
mod follow;
mod graph;
mod hunt;
mod induction;
pub mod itf;
pub mod machine;
mod route;
mod saved;
mod search;
pub mod symmetry;
mod transition;
mod unrolling;

use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::Pred;

pub use animation::Animation;
pub use export::{Reach, summary, unreached};
pub use graph::{Graph, Limits};
pub use route::Route;
pub use saved::Saved;
pub use search::Search;
pub use transition::{Bindings, Transition};
pub use unrolling::{Instance, Unrolling};

use self::export::Fate;
use self::hunt::{Hunt, Target};
use self::induction::Prover;
use self::machine::{Action, Counts, Machine, uninitialised};
use crate::operations::{Roles, atoms, is_result};
use crate::solving::{Stake, Witness};
use crate::tree::{ClassId, Judge, ROOT, Tree, stimulus};
use crate::wording;

/// Finds traces for the operations of one specification.
pub struct Tracer<'s> {
    roles: &'s Roles<'s>,
    spaces: Vec<Space<'s>>,
    depth: usize,
}

/// A machine, and what is known of its states. That does not depend on which operations are tested.
pub struct Space<'s> {
    machine: Machine<'s>,
    limits: Limits,
    graph: OnceLock<Graph>,
    /// What all proofs share.
    invariants: OnceLock<Vec<Pred>>,
    /// States at which proofs are challenged.
    samples: OnceLock<Vec<Arc<Route>>>,
}

impl<'s> Space<'s> {
    fn new(machine: Machine<'s>, limits: Limits) -> Space<'s> {
        Space {
            machine,
            limits,
            graph: OnceLock::new(),
            invariants: OnceLock::new(),
            samples: OnceLock::new(),
        }
    }

    fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::of(&self.machine, self.limits))
    }

    fn prover(&self) -> Prover<'_> {
        let stake = if self.limits.is_for_tests { Stake::Incidental } else { Stake::Class };
        Prover::new(&self.machine, &self.graph().routes, &self.invariants, stake)
    }

    /// Whether no state of the graph allows a call of `target`.
    fn is_closed_to(&self, target: &Arc<Action>) -> bool {
        let graph = self.graph();
        let is_open = |stepper: &mut machine::Stepper, state: &Bindings| {
            stepper.is_open(target, state)
                && !stepper.enumerate(target, state, 1).all().is_some_and(<[_]>::is_empty)
        };
        graph.find(&self.machine, &target.footprint().0, is_open).is_none()
    }

    /// Whether it is proved that no reachable state allows a call of `target`.
    fn is_unreachable(&self, target: &Arc<Action>, prover: &Prover) -> bool {
        (self.is_exhausted(target) && self.is_closed_to(target) || prover.is_unreachable(target))
            && self.stands(target)
    }

    /// Whether the graph has every state, also for the constants that only `target` names.
    fn is_exhausted(&self, target: &Action) -> bool {
        let globals = target.transition.conjuncts.iter().flat_map(Pred::dependencies).collect();
        let types: Vec<_> = target.transition.variables.iter().map(|it| &it.ty).collect();
        self.graph().is_complete
            && self.machine.worlds().is_some_and(|worlds| worlds.is_unique(globals, &types))
    }
}

impl<'s> Tracer<'s> {
    /// `depth` is the most calls before a case's own.
    pub fn new(judge: &'s Judge<'s>, roles: &'s Roles<'s>, depth: usize) -> Tracer<'s> {
        let space = |machine| Space::new(machine, Limits { depth, ..Limits::TESTS });
        Tracer {
            roles,
            spaces: Machine::all(judge, roles, &[]).into_iter().map(space).collect(),
            depth,
        }
    }

    /// Where the operation's traces are looked for, or why it can have none.
    fn space(&self, tree: &Tree) -> Result<&Space<'s>, String> {
        let schema = tree.operation.schema;
        let own = self.spaces.iter().find(|it| it.machine.action(tree.operation.name()).is_some());
        let space =
            own.or_else(|| self.spaces.iter().find(|it| it.machine.fits(self.roles, schema)));
        let space = space.ok_or_else(|| {
            format!(
                "no initialisation sets {}",
                wording::quoted_list(uninitialised(self.roles, schema))
            )
        })?;
        space.machine.judge.progress.set_message("exploring states");
        if space.graph().routes.is_empty() {
            Err("no initial state was found".into())
        } else {
            Ok(space)
        }
    }

    /// The members of a class, as calls.
    fn target(&self, space: &Space, tree: &Tree, id: ClassId) -> Arc<Action> {
        let schema = tree.operation.schema;
        let mut variables = schema.variables.clone();
        variables.retain(|variable| !(tree[id].negative && is_result(variable.name)));
        let transition = Transition { variables, conjuncts: tree.conjuncts(id) };
        let locals = self.roles.locals(schema);
        let mut action =
            Action::new(tree.operation.name(), transition, &locals, &space.machine.invariants);
        action.declared =
            Action::operation(space.machine.judge.specification, schema, &locals, &[]).declared;
        // A negative class may lie outside a declaration, and an alternative may need to.
        let case =
            tree[id].cases.first().map(|case| &case.witness).or(tree[id].witness().map(|it| &**it));
        action.declared.retain(|it| {
            case.is_none_or(|case| space.machine.judge.holds(case, std::slice::from_ref(it)))
        });
        Arc::new(action)
    }

    /// Keeps the disjuncts that may be reached, and that have a conjunct which no earlier one has.
    /// To divide the others would only multiply combinations of the state.
    pub fn keep_worth_dividing(&self, tree: &Tree, disjuncts: &mut Vec<ClassId>) {
        let Ok(space) = self.space(tree) else { return };
        let (mut hunt, mut seen) = (Hunt::new(space, self.depth, 1), FxHashSet::default());
        disjuncts.retain(|&id| {
            let own: Vec<Pred> = tree.conjuncts(id).iter().flat_map(atoms).collect();
            let is_kept = !own.iter().all(|pred| seen.contains(pred))
                && !hunt.is_out_of_reach(&self.target(space, tree, id), &tree[id].name);
            seen.extend(own.into_iter().filter(|_| is_kept));
            is_kept
        });
    }

    /// Replaces each case of the tree that it can by one of the same class that a trace leads to.
    pub fn reach(&self, tree: &mut Tree) -> Reach<'_> {
        let mut leaves = tree.below(ROOT);
        leaves.retain(|id| !tree[*id].cases.is_empty());
        let judge = self.spaces[0].machine.judge;
        let locals = self.roles.locals(tree.operation.schema);
        let space = match self.space(tree) {
            Ok(space) => space,
            Err(obstacle) => {
                let cases = leaves.iter().flat_map(|id| &tree[*id].cases);
                return Reach {
                    judge,
                    locals,
                    fates: cases.map(|_| Fate::Open(obstacle.clone())).collect(),
                };
            }
        };
        judge.progress.inc_length(leaves.len() as u64);
        let mut hunt = Hunt::new(space, self.depth, self.roles.top_level.len());
        // The way to a disjunct is the dear part of the way to its classes, so those are found first.
        let mut divided = tree.disjuncts();
        divided.retain(|id| tree[*id].is_sat() && tree[*id].cases.is_empty());
        let mut lost = FxHashMap::default();
        for (done, &id) in divided.iter().enumerate() {
            let (class, left) = (self.target(space, tree, id), divided.len() - done);
            let target = Target { wanted: with_spares(judge, &class, tree, id), class };
            let example = tree[id].witness().map(|it| &**it);
            lost.extend(hunt.approach(&target, &tree[id].name, example, left).map(|it| (id, it)));
        }
        let (mut fates, mut counts) = (Vec::new(), Counts::default());
        for (done, &id) in leaves.iter().enumerate() {
            let class = self.target(space, tree, id);
            let target = Target { wanted: with_spares(judge, &class, tree, id), class };
            let mut stimuli: Vec<Bindings> =
                tree[id].cases.iter().map(|it| stimulus(&it.witness)).collect();
            for position in 0..stimuli.len() {
                // The other cases keep their values if they are not reached.
                let others = [&stimuli[..position], &stimuli[position + 1..]].concat();
                let name = tree[id].case_name(position);
                let example = &tree[id].cases[position].witness;
                let above = tree.lineage(id).find_map(|above| lost.get(&above));
                let mut fate =
                    hunt.find(&target, &name, example, others, above, leaves.len() - done);
                if let Fate::Reached { case, .. } = &fate
                    && let Some(set) = tree.exhausted_set(judge, id, &witness_of(case))
                {
                    fate = Fate::Open(format!("the trace that was found uses up {}", set.name()));
                }
                if let Fate::Reached { case, last } = &mut fate {
                    let witness = witness_of(case);
                    stimuli[position] = stimulus(&witness);
                    if !tree[id].negative {
                        tree[id].cases[position].loose = tree.loose(judge, &witness);
                        *last = follow::followed(
                            &space.machine,
                            case,
                            judge.seed_for(&name),
                            &mut counts,
                        );
                    }
                    tree[id].cases[position].witness = witness;
                }
                fates.push(fate);
            }
            judge.progress.inc(1);
        }
        Reach { judge, locals, fates }
    }
}

/// The calls of `class` that leave an element unused where its case does.
fn with_spares(judge: &Judge, class: &Arc<Action>, tree: &Tree, id: ClassId) -> Arc<Action> {
    let mut cases = tree.below(id).into_iter().flat_map(|below| &tree[below].cases);
    let Some(case) = cases.next() else { return class.clone() };
    let mut spares: Vec<Pred> = tree.spares(id).cloned().collect();
    spares.retain(|spare| judge.holds(&case.witness, std::slice::from_ref(spare)));
    if spares.is_empty() { class.clone() } else { class.narrowed(&spares).into() }
}

/// The last call of a route, with its values in the order of declaration.
fn witness_of(route: &Route) -> Witness {
    let value = |variable: &zparse::Variable| {
        let mut all = route.before().iter().chain(&route.call.values);
        all.find(|(name, _)| *name == variable.name).cloned()
    };
    let values = route.call.action.transition.variables.iter().filter_map(value).collect();
    Witness { values, ..route.world.witness.clone() }
}
