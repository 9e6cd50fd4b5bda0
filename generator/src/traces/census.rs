//! Lists the reachable states of a machine in one world, breadth first, in a few words each.
//!
//! A state is the numbers of its variables' values. An operation is executed once for each
//! combination of the variables that it reads, as in LTSmin's cache of local transitions.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use zparse::{Name, Value};

use super::machine::{Action, Call, Machine, Stepper, Style, World};
use super::{Bindings, Route};

/// A cache is given up if it has had this many misses, and fewer hits.
const TRIAL_MISSES: usize = 20_000;

/// A state whose new values are larger than this counts as several. Otherwise a list that grows
/// with each call would fill the memory.
const SIZE_PER_STATE: usize = 200;

/// How often the progress bar moves, in states.
const PROGRESS_STRIDE: usize = 4_096;

type State = Box<[u32]>;

pub struct Census {
    world: Arc<World>,
    /// Each variable, with the values that it has been seen to have.
    variables: Vec<(Name, IndexSet<Value, FxBuildHasher>)>,
    /// Each state, nearest first, with the state and the action that first led to it. An initial
    /// state has its own position, and its start.
    states: IndexMap<State, [u32; 2], FxBuildHasher>,
    /// Of all those values together.
    size: usize,
    pub ending: Ending,
    /// The first state from which each action, and each of its named alternatives, is called.
    pub exercised: IndexMap<(usize, Option<Name>), (usize, Call)>,
    /// The first state with no call.
    pub stuck: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Complete,
    TooManyStates,
    /// The calls of some action could not be listed.
    Unlisted,
}

/// What is known of the calls of one action.
struct Transitions {
    reads: Vec<usize>,
    writes: Vec<usize>,
    /// For the values read, those written by each call.
    cache: Option<FxHashMap<State, Arc<[State]>>>,
    hits: usize,
}

impl Census {
    /// `most` bounds the states, and the calls of one action in one state.
    pub fn take(machine: &Machine, world: Arc<World>, most: usize) -> Census {
        let mut census = Census {
            world: world.clone(),
            variables: machine.state.iter().map(|it| (it.name, IndexSet::default())).collect(),
            states: IndexMap::default(),
            size: 0,
            ending: Ending::Complete,
            exercised: IndexMap::new(),
            stuck: None,
        };
        let mut stepper = Stepper::new(machine.judge, &world, 0, Style::PLAIN);
        census.ending = census.run(machine, &mut stepper, most).err().unwrap_or(Ending::Complete);
        census
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    fn run(&mut self, machine: &Machine, stepper: &mut Stepper, most: usize) -> Result<(), Ending> {
        let all = Vec::from_iter(0..self.variables.len());
        for (start, (_, action)) in machine.starts.iter().enumerate() {
            for call in listed(stepper, action, &[], most)? {
                let (state, position) = (self.numbered(&call.after(&[]), &all)?, self.len() as u32);
                self.states.entry(state).or_insert([position, start as u32]);
            }
        }
        let transitions = |action: &Arc<Action>| {
            let (reads, writes) = action.footprint();
            let (reads, writes) = (self.positions(&reads), self.positions(&writes));
            Transitions {
                cache: (reads.len() < all.len()).then(FxHashMap::default),
                reads,
                writes,
                hits: 0,
            }
        };
        let mut known: Vec<Transitions> = machine.actions.iter().map(transitions).collect();
        let (mut position, mut key, mut next) = (0, Vec::new(), Vec::new());
        while let Some(state) = self.states.get_index(position).map(|it| it.0.clone()) {
            let (mut values, mut is_stuck) = (None, true);
            for (at, (action, known)) in machine.actions.iter().zip(&mut known).enumerate() {
                key.clear();
                key.extend(known.reads.iter().map(|it| state[*it]));
                let changes = match known.cache.as_ref().and_then(|cache| cache.get(&key[..])) {
                    Some(changes) => (known.hits += 1, changes.clone()).1,
                    None => {
                        let before = &*values.get_or_insert_with(|| self.values(position));
                        let calls = listed(stepper, action, before, most)?;
                        calls
                            .iter()
                            .for_each(|call| self.note(stepper, (position, before), at, call));
                        let changes = calls
                            .iter()
                            .map(|call| self.numbered(&call.after(before), &known.writes));
                        let changes: Arc<[State]> = changes.collect::<Result<_, _>>()?;
                        known.cache.take_if(|cache| {
                            cache.len() >= TRIAL_MISSES && cache.len() > known.hits
                        });
                        known
                            .cache
                            .as_mut()
                            .map(|cache| cache.insert(key[..].into(), changes.clone()));
                        changes
                    }
                };
                is_stuck &= changes.is_empty();
                for change in changes.iter() {
                    next.clear();
                    next.extend_from_slice(&state);
                    known.writes.iter().zip(change).for_each(|(at, number)| next[*at] = *number);
                    if next[..] != state[..] && !self.states.contains_key(&next[..]) {
                        self.states.insert(next[..].into(), [position as u32, at as u32]);
                    }
                }
            }
            self.stuck = self.stuck.or(is_stuck.then_some(position));
            position += 1;
            if self.len() > most || self.size / SIZE_PER_STATE > most.max(SIZE_PER_STATE) {
                return Err(Ending::TooManyStates);
            } else if position % PROGRESS_STRIDE == 0 {
                machine.judge.progress.set_length(self.len() as u64);
                machine.judge.progress.set_position(position as u64);
            }
        }
        Ok(())
    }

    fn note(
        &mut self,
        stepper: &mut Stepper,
        (position, before): (usize, &Bindings),
        at: usize,
        call: &Call,
    ) {
        let is_new = call
            .action
            .alternatives
            .iter()
            .any(|it| !self.exercised.contains_key(&(at, Some(it.name))));
        let named = if is_new { stepper.alternatives(call, before) } else { Vec::new() };
        for name in [None].into_iter().chain(named.into_iter().map(Some)) {
            self.exercised.entry((at, name)).or_insert_with(|| (position, call.clone()));
        }
    }

    fn positions(&self, names: &[Name]) -> Vec<usize> {
        (0..self.variables.len()).filter(|at| names.contains(&self.variables[*at].0)).collect()
    }

    /// The numbers of some of the values of a state.
    fn numbered(&mut self, state: &Bindings, positions: &[usize]) -> Result<State, Ending> {
        let number = |at: &usize| {
            let (name, values) = &mut self.variables[*at];
            let (_, value) = state.iter().find(|it| it.0 == *name).ok_or(Ending::Unlisted)?;
            let (number, is_new) = values.insert_full(value.clone());
            self.size += if is_new { size(value) } else { 0 };
            Ok(number as u32)
        };
        positions.iter().map(number).collect()
    }

    fn values(&self, position: usize) -> Bindings {
        let numbers = self.states.get_index(position).into_iter().flat_map(|it| it.0.iter());
        self.variables
            .iter()
            .zip(numbers)
            .map(|((name, values), at)| (*name, values[*at as usize].clone()))
            .collect()
    }

    /// The first state that passes `test`, which looks only at the variables that it `reads`.
    pub fn find(&self, reads: &[Name], mut test: impl FnMut(&Bindings) -> bool) -> Option<usize> {
        let (reads, mut seen) = (self.positions(reads), FxHashSet::<State>::default());
        self.states.keys().enumerate().position(|(position, state)| {
            let is_new = reads.len() == state.len()
                || seen.insert(reads.iter().map(|at| state[*at]).collect());
            is_new && test(&self.values(position))
        })
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// A shortest route to a state. The calls are not kept, so they are found again.
    pub fn route(&self, machine: &Machine, position: usize) -> Option<Arc<Route>> {
        let earlier = |at: &usize| Some(self.states[*at][0] as usize).filter(|it| it != at);
        let mut stepper = Stepper::new(machine.judge, &self.world, 0, Style::PLAIN);
        let mut route: Option<Arc<Route>> = None;
        for position in
            Vec::from_iter(std::iter::successors(Some(position), earlier)).into_iter().rev()
        {
            let (by, due) = (self.states[position][1] as usize, self.values(position));
            let (action, before) = route.as_ref().map_or_else(
                || (&machine.starts[by].1, &[][..]),
                |it| (&machine.actions[by], &it.state),
            );
            let leads_there = |call: &Call| {
                let after = call.after(before);
                due.iter().all(|it| after.contains(it))
            };
            let call = stepper
                .enumerate_all(action, before, usize::MAX)
                .found
                .into_iter()
                .find(leads_there)?;
            route = Some(route.map_or_else(
                || Route::start(&self.world, call.clone()),
                |it| it.then(call.clone()),
            ));
        }
        route
    }
}

fn listed(
    stepper: &mut Stepper,
    action: &Arc<Action>,
    state: &[(Name, Value)],
    most: usize,
) -> Result<Vec<Call>, Ending> {
    /// The calls that may be listed however few states are asked for.
    const LEAST_CALLS: usize = 4_096;
    let calls = stepper.enumerate_all(action, state, most.max(LEAST_CALLS));
    if calls.all().is_some() { Ok(calls.found) } else { Err(Ending::Unlisted) }
}

fn size(value: &Value) -> usize {
    1 + match value {
        Value::Set(members) => members.iter().map(size).sum(),
        Value::Tuple(parts) => parts.iter().map(size).sum(),
        Value::Binding(fields) => fields.iter().map(|(_, field)| size(field)).sum(),
        Value::Constructed(_, argument) => size(argument),
        _ => 0,
    }
}
