//! A specification as a state machine that runs on values.
//!
//! Traces, `explore`, `animate` and `test` all take their steps here. An [`Action`] is an operation
//! planned for execution, and a [`Stepper`] calls actions in one [`World`] of constants.

mod action;
mod distance;
mod drawing;
mod features;
mod guards;
mod inputs;
mod open_points;
mod stepper;
mod world;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use zparse::{GlobalId, Name, OriginKind, Pred, Schema, Variable};

pub use action::{Action, Call};
pub use drawing::Style;
pub use features::{Counts, hash, pairs, shapes};
pub use open_points::OpenPoints;
pub use stepper::{Extent, Stepper};
pub use world::{World, Worlds};

use super::Transition;
use crate::operations::{Roles, is_frame, is_guard};
use crate::tree::Judge;

/// The most combinations of alternative initialisations that are told apart.
const MOST_STARTS: usize = 64;

pub struct Machine<'s> {
    pub judge: &'s Judge<'s>,
    /// The ways to start, each with its initialisations. Traces take the first.
    pub starts: Vec<(Vec<&'s Schema>, Arc<Action>)>,
    /// Whether `starts` has every way, and only `actions` can change the state. Proofs need that.
    pub is_closed: bool,
    /// The schemas that can change the state, and are neither a start nor an action.
    pub left_out: Vec<Name>,
    /// Without their primes.
    pub state: Vec<Variable>,
    /// The declarations and invariants that hold at the start, and after every operation.
    pub invariants: Vec<Pred>,
    /// The operations that act on this state.
    pub actions: Vec<Arc<Action>>,
    /// What any step may name.
    pub globals: Vec<GlobalId>,
    worlds: OnceLock<Option<world::Survey>>,
}

impl<'s> Machine<'s> {
    /// Usually one machine. States that use one name for different variables get one each.
    /// An operation on a state that nothing initialises is in none.
    pub fn all(judge: &'s Judge<'s>, roles: &Roles<'s>, more: &[&'s Schema]) -> Vec<Machine<'s>> {
        let all = &roles.initialisations;
        let mut groups = vec![(independent(all, None), Vec::new())];
        for first in all {
            let chosen = independent(all, Some(first));
            let variables = |schemas: &[&Schema]| {
                BTreeSet::from_iter(state_of(schemas).into_iter().map(|it| (it.name, it.span)))
            };
            if groups.iter().all(|(known, _)| variables(known) != variables(&chosen)) {
                groups.push((chosen, Vec::new()));
            }
        }
        let states: Vec<_> = groups.iter().map(|(schemas, _)| state_of(schemas)).collect();
        let is_new = |schema: &&&Schema| roles.top_level.iter().all(|it| it.name != schema.name);
        for schema in roles.top_level.iter().chain(more.iter().filter(is_new)) {
            let fitting =
                (0..groups.len()).filter(|at| lacking(roles, schema, &states[*at]).is_empty());
            let strangers = |at: &usize| {
                let is_own = |it: &&Variable| states[*at].iter().any(|own| own.span == it.span);
                schema.variables.iter().filter(|it| !is_own(it)).count()
            };
            if let Some(best) = fitting.min_by_key(strangers) {
                groups[best].1.push(*schema);
            }
        }
        let disturbing = |at: usize| {
            let outsiders = roles
                .top_level
                .iter()
                .copied()
                .filter(|it| !groups[at].1.iter().any(|own| own.name == it.name));
            Vec::from_iter(outsiders.filter(|schema| {
                let home =
                    groups.iter().position(|group| group.1.iter().any(|it| it.name == schema.name));
                let is_shared = |own: &&Variable| {
                    home.is_none_or(|home| {
                        states[home].iter().any(|it| (it.name, it.span) == (own.name, own.span))
                    })
                };
                states[at].iter().filter(is_shared).any(|own| may_change(schema, own))
            }))
        };
        let machine = |at: usize| {
            let machine = Machine::new(judge, roles, groups[at].0.clone(), &groups[at].1);
            let is_unused = |schema: &&Schema| {
                let is_own = |it: &Variable| {
                    states[at].iter().any(|own| (own.name, own.span) == (it.name, it.span))
                };
                machine.starts.iter().flat_map(|it| &it.0).all(|it| it.name != schema.name)
                    && state_of(&[schema]).iter().any(is_own)
            };
            let left_out = disturbing(at).into_iter().chain(all.iter().copied().filter(is_unused));
            let left_out: Vec<Name> = left_out.map(|schema| schema.name).collect();
            Machine { is_closed: machine.is_closed && left_out.is_empty(), left_out, ..machine }
        };
        (0..groups.len()).filter(|at| *at == 0 || !groups[*at].1.is_empty()).map(machine).collect()
    }

    fn new(
        judge: &'s Judge<'s>,
        roles: &Roles<'s>,
        first: Vec<&'s Schema>,
        operations: &[&'s Schema],
    ) -> Machine<'s> {
        let specification = judge.specification;
        let (ways, has_all) = ways_to_start(roles, &first);
        let is_closed = has_all && !specification.is_salvaged();
        let starts: Vec<_> = (ways.into_iter())
            .map(|way| (way.clone(), Arc::new(Action::initialisation(&way))))
            .collect();
        let state = state_of(&first);
        let transitions: Vec<Transition> = operations.iter().map(|it| Transition::of(it)).collect();
        let initial: Vec<&Transition> = starts.iter().map(|(_, it)| &it.transition).collect();
        let invariants = kept_invariants(&state, &initial, &transitions);
        let action = |schema: &&Schema| {
            Arc::new(Action::operation(specification, schema, &roles.locals(schema), &invariants))
        };
        let conjuncts = initial.into_iter().chain(&transitions).flat_map(|it| &it.conjuncts);
        let globals =
            BTreeSet::from_iter(conjuncts.flat_map(Pred::dependencies)).into_iter().collect();
        let (actions, worlds) = (operations.iter().map(action).collect(), OnceLock::new());
        Machine {
            judge,
            starts,
            is_closed,
            left_out: Vec::new(),
            state,
            invariants,
            actions,
            globals,
            worlds,
        }
    }

    pub fn start(&self) -> &Arc<Action> {
        &self.starts[0].1
    }

    /// Whether an operation can be called on this machine's state.
    pub fn fits(&self, roles: &Roles, operation: &Schema) -> bool {
        lacking(roles, operation, &self.state).is_empty()
    }

    pub fn action(&self, name: &str) -> Option<&Arc<Action>> {
        self.actions.iter().find(|action| action.name == name)
    }

    /// The constants and given sets to run in, if an initial state is found.
    pub fn worlds(&self) -> Option<Worlds<'_>> {
        let find = || {
            let mut starts = self.starts.iter();
            starts.find_map(|(_, start)| {
                world::Survey::new(self.judge, &start.transition, &self.globals)
            })
        };
        Some(Worlds { judge: self.judge, survey: self.worlds.get_or_init(find).as_ref()? })
    }
}

/// `first`, then the same with rivals for its parts; and whether those are all.
pub fn ways_to_start<'s>(roles: &Roles<'s>, first: &[&'s Schema]) -> (Vec<Vec<&'s Schema>>, bool) {
    let (mut ways, mut has_all) = (vec![Vec::new()], true);
    for part in first {
        let rivals = roles.initialisations.iter().copied();
        let rivals = rivals.filter(|it| it.name != part.name && is_same_state(it, part));
        let options: Vec<&Schema> = [*part].into_iter().chain(rivals).collect();
        let longer = ways.iter().flat_map(|way: &Vec<&Schema>| {
            options.iter().map(move |option| [way.as_slice(), &[*option]].concat())
        });
        ways = longer.collect();
        has_all &= ways.len() <= MOST_STARTS;
        ways.truncate(MOST_STARTS);
    }
    (ways, has_all)
}

/// The state variables of an operation that no initialisation sets.
pub fn uninitialised(roles: &Roles, operation: &Schema) -> Vec<Name> {
    lacking(roles, operation, &state_of(&independent(&roles.initialisations, None)))
}

fn may_change(operation: &Schema, variable: &Variable) -> bool {
    let after = variable.name.decorated("'");
    let frames = |pred: &Pred| is_frame(pred) && pred.free_variables().contains(&after);
    operation.variable(after).is_some_and(|own| own.ty == variable.ty)
        && !operation.conjuncts.iter().any(frames)
}

fn lacking(roles: &Roles, operation: &Schema, state: &[Variable]) -> Vec<Name> {
    let locals = roles.locals(operation);
    let is_set = |it: &Variable| state.iter().any(|own| own.name == it.name && own.ty == it.ty);
    let before = operation.variables.iter().filter(|it| Transition::is_before(it.name));
    before.filter(|it| !is_set(it) && !locals.contains(&it.name)).map(|it| it.name).collect()
}

/// The variables that some initialisations set, without their primes.
fn state_of(initialisations: &[&Schema]) -> Vec<Variable> {
    let plain = |mut variable: Variable| {
        variable.name = variable.name.unprimed()?;
        Some(variable)
    };
    Transition::initialisation(initialisations).variables.into_iter().filter_map(plain).collect()
}

/// Whether two initialisations set the same variables, so that either may be taken.
pub fn is_same_state(one: &Schema, other: &Schema) -> bool {
    let state =
        |schema| BTreeSet::from_iter(state_of(&[schema]).into_iter().map(|it| (it.name, it.ty)));
    state(one) == state(other)
}

/// Initialisations of different parts of the state: `first`, then the largest.
pub fn independent<'s>(all: &[&'s Schema], first: Option<&Schema>) -> Vec<&'s Schema> {
    let mut candidates: Vec<_> = all.iter().map(|it| (*it, state_of(&[it]))).collect();
    candidates.sort_by_key(|(schema, state)| {
        (first.is_none_or(|first| first.name != schema.name), std::cmp::Reverse(state.len()))
    });
    let (mut chosen, mut covered) = (Vec::new(), Vec::new());
    for (schema, state) in candidates {
        if !state.iter().any(|variable| covered.contains(&variable.name)) {
            chosen.push(schema);
            covered.extend(state.iter().map(|variable| variable.name));
        }
    }
    chosen
}

/// An operation on a part of the state can break an invariant of the whole, so only those count
/// that each operation on their variables has as a conjunct.
fn kept_invariants(
    state: &[Variable],
    starts: &[&Transition],
    operations: &[Transition],
) -> Vec<Pred> {
    let unpriming: Vec<_> = state.iter().map(|it| (it.name.decorated("'"), it.name)).collect();
    let is_inherited = |pred: &&Pred| {
        pred.origin()
            .is_some_and(|it| matches!(it.kind, OriginKind::Declaration | OriginKind::Invariant))
            && pred.free_variables().iter().all(|name| name.is_primed())
    };
    let is_kept = |after: &&Pred| {
        let is_touched = |operation: &&Transition| {
            operation.variables.iter().any(|it| after.free_variables().contains(&it.name))
        };
        let mut setters = operations.iter().filter(is_touched).chain(starts.iter().copied());
        setters.all(|transition| transition.conjuncts.contains(after))
    };
    let candidates = starts.iter().take(1).flat_map(|start| &start.conjuncts);
    let kept = candidates.filter(is_inherited).filter(is_kept);
    kept.map(|after| after.rename(&unpriming)).filter(is_guard).collect()
}
