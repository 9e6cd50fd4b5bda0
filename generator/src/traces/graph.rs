//! A breadth-first walk over the states of a machine.
//!
//! It lists every call and keeps every state for as long as that is possible, which can prove that
//! there are no others. After that it guesses calls, and keeps the states that show something new.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Builtin, ExprKind, Name, Pred, Type, Value, Variable};

use super::Bindings;
use super::census::{Census, Ending};
use super::machine::{Action, Call, Counts, Machine, Stepper, Style, World, hash, shapes};
use super::route::Route;
use super::symmetry::Symmetry;
use crate::operations::unfold;

/// The most states kept at one depth, once they are not all kept.
const WIDTH: usize = 64;

/// Of those, how many may show nothing new.
const DULL: usize = 4;

/// The walk ends after this many depths with nothing new.
const PATIENCE: usize = 3;

/// How many calls of one operation are guessed in one state.
const DRAWS: usize = 5;

/// The steps of evaluation for the part of the walk that guesses, and how many calls of one
/// operation it still lists.
const GUESSING: u64 = 4_000_000;
const FEW_CALLS: usize = 48;

/// The most states that are listed with a route each. More go into a [`Census`].
const ROUTES: usize = 3_000;

/// How many choices of constants are tried beside the solver's.
const WORLDS: u32 = 6;

#[derive(Clone, Copy)]
pub struct Limits {
    pub depth: usize,
    /// How many states may be listed in full, and how many calls of one operation in one state.
    pub states: usize,
    pub calls: usize,
    /// The steps of evaluation for listing them. Guessing has [`GUESSING`] more.
    pub work: u64,
    /// Whether an implementation is to follow. Then there is one way to start, and inputs stay
    /// within their declared sets.
    pub is_for_tests: bool,
}

impl Limits {
    pub const TESTS: Limits = Limits {
        depth: usize::MAX,
        states: ROUTES,
        calls: FEW_CALLS,
        work: 3_000_000,
        is_for_tests: true,
    };
}

#[derive(Default)]
pub struct Graph {
    /// A shortest route that was found to each state, nearest first.
    pub routes: Vec<Arc<Route>>,
    /// Whether these are all the reachable states, whatever the constants and given sets.
    pub is_complete: bool,
    /// Every state with a route shorter than this is here.
    pub full_depth: usize,
    /// From a state to a state by an action, all as positions.
    pub edges: Vec<[u32; 3]>,
    /// The states in which no call was found.
    pub stuck: Vec<usize>,
    /// The first call of each operation, and of each of its named alternatives.
    pub exercised: IndexMap<(usize, Option<Name>), Arc<Route>>,
    /// Each call that was the first to have some feature, with its features.
    pub sightings: Vec<(Arc<Route>, Vec<u64>)>,
    /// More states than have routes, if they were asked for and could be listed.
    pub census: Option<Census>,
}

struct Walk<'m> {
    machine: &'m Machine<'m>,
    limits: Limits,
    graph: Graph,
    /// Whether nothing has been left out so far.
    is_full: bool,
    worlds: Vec<(Arc<World>, Symmetry)>,
    positions: FxHashMap<(usize, Vec<Value>), u32>,
    /// For each action, whether to try to list its calls, and how often no call was guessed.
    is_listed: Vec<bool>,
    misses: Vec<usize>,
    features: Counts,
    shapes: FxHashSet<u64>,
    work: u64,
}

/// A call that leads to a state which was not known.
struct Candidate {
    route: Arc<Route>,
    from: Option<[u32; 2]>,
    is_new: bool,
}

impl Graph {
    pub fn of(machine: &Machine, limits: Limits) -> Graph {
        let Some(worlds) = machine.worlds() else { return Graph::default() };
        let starts = machine.starts.iter().map(|(_, start)| start);
        let transitions = || machine.actions.iter().chain(starts.clone()).map(|it| &it.transition);
        let globals =
            transitions().flat_map(|it| &it.conjuncts).flat_map(Pred::dependencies).collect();
        let types: Vec<&Type> =
            transitions().flat_map(|it| &it.variables).map(|it| &it.ty).collect();
        let is_unique = worlds.is_unique(globals, &types);

        let is_wanted = is_unique && machine.is_closed && !limits.is_for_tests;
        let census = is_wanted.then(|| Census::take(machine, worlds.base(), limits.states));
        let limits = Limits { states: limits.states.min(ROUTES), ..limits };
        let mut all = vec![worlds.base()];
        for round in (0..WORLDS).filter(|_| !is_unique) {
            // The last is near the numbers that the axioms mention.
            let reuse = if round + 1 == WORLDS { 60 } else { 0 };
            let style = Style { numbers: 2 + round, reuse, ..Style::PLAIN };
            let world = worlds.drawn(machine.judge.seed_for(&format!("world {round}")), style);
            if all.iter().all(|known| known.witness != world.witness) {
                all.push(world);
            }
        }
        let is_small = |ty: &Type| is_unique || !ty.any(&mut |it| matches!(it, Type::Given(_)));
        let mut walk = Walk {
            machine,
            limits,
            graph: Graph::default(),
            is_full: is_unique,
            worlds: all
                .into_iter()
                .map(|world| (world.clone(), Symmetry::of(&world, is_unique)))
                .collect(),
            positions: FxHashMap::default(),
            is_listed: (machine.actions.iter())
                .map(|action| action.inputs.iter().all(|input| is_small(&input.ty)))
                .collect(),
            misses: vec![0; machine.actions.len()],
            features: Counts::default(),
            shapes: FxHashSet::default(),
            work: 0,
        };
        walk.run(census.as_ref().is_none_or(|it| it.ending != Ending::Complete));
        let adds = |it: &Census| {
            !walk.graph.is_complete
                && (it.ending != Ending::Unlisted || it.len() > walk.graph.routes.len())
        };
        census.filter(adds).into_iter().for_each(|census| walk.graph.add(machine, census));
        walk.graph
    }

    fn add(&mut self, machine: &Machine, census: Census) {
        for (key, (position, call)) in &census.exercised {
            self.exercised.extend(
                census.route(machine, *position).map(|route| (*key, route.then(call.clone()))),
            );
        }
        let stuck = census.stuck.and_then(|position| census.route(machine, position));
        self.is_complete =
            census.ending == Ending::Complete && stuck.is_some() == census.stuck.is_some();
        if let Some(route) = stuck {
            self.stuck.insert(0, self.routes.len());
            self.routes.push(route);
        } else if self.is_complete {
            self.stuck.clear();
        }
        self.census = Some(census);
    }

    /// How many states were visited.
    pub fn states(&self) -> usize {
        match &self.census {
            Some(census) if self.is_complete || census.len() > self.routes.len() => census.len(),
            _ => self.routes.len(),
        }
    }

    /// Whether more states could have been listed.
    pub fn is_cut_short(&self) -> bool {
        self.census.as_ref().is_some_and(|it| it.ending == Ending::TooManyStates)
    }

    /// The nearest state that passes `test`, which looks only at the variables that it `reads`. Its
    /// route may be lost.
    pub fn find(
        &self,
        machine: &Machine,
        reads: &[Name],
        test: impl Fn(&mut Stepper, &Bindings) -> bool,
    ) -> Option<Option<Arc<Route>>> {
        let listed = self.census.as_ref().and_then(|census| {
            let mut stepper = Stepper::new(machine.judge, census.world(), 0, Style::PLAIN);
            Some(census.route(machine, census.find(reads, |state| test(&mut stepper, state))?))
        });
        let passes = |route: &&Arc<Route>| {
            test(&mut Stepper::new(machine.judge, &route.world, 0, Style::PLAIN), &route.state)
        };
        listed.or_else(|| self.routes.iter().find(passes).cloned().map(Some))
    }
}

impl Walk<'_> {
    fn run(&mut self, guesses: bool) {
        let (mut candidates, mut idle, mut listing) = (self.initial(), 0, 0);
        for depth in 0.. {
            let first = self.graph.routes.len();
            let is_new = self.keep(candidates);
            idle = if is_new || self.is_full { 0 } else { idle + 1 };
            if self.is_full {
                self.graph.full_depth = depth + 1;
            }
            let layer = first..self.graph.routes.len();
            if layer.is_empty() {
                self.graph.is_complete = self.is_full;
                return;
            } else if depth == self.limits.depth || idle == PATIENCE {
                return;
            }
            candidates = Vec::new();
            for position in layer {
                self.is_full &= self.work <= self.limits.work;
                if self.is_full {
                    listing = self.work;
                } else if !guesses || self.work > listing + GUESSING {
                    self.keep(candidates);
                    return;
                }
                self.expand(position, &mut candidates);
            }
        }
    }

    fn initial(&mut self) -> Vec<Candidate> {
        let machine = self.machine;
        let taken = if self.limits.is_for_tests { 1 } else { machine.starts.len() };
        self.is_full &= machine.is_closed && taken == machine.starts.len();
        let mut candidates = Vec::new();
        for world in self.worlds.iter().map(|(world, _)| world.clone()).collect::<Vec<_>>() {
            for (_, start) in &machine.starts[..taken] {
                let seed = machine.judge.seed_for(&start.name);
                let mut stepper = Stepper::new(machine.judge, &world, seed, Style::PLAIN);
                let mut calls = self.listed(&mut stepper, start, &[]).unwrap_or_else(|| {
                    (0..DRAWS).filter_map(|_| stepper.guessed_call(start, &[], DRAWS)).collect()
                });
                if calls.is_empty() && !self.is_full {
                    calls.extend(stepper.solve(start, &[], &[]).ok().flatten());
                }
                let routes = calls.into_iter().map(|call| Route::start(&world, call));
                candidates.extend(routes.map(|route| Candidate {
                    route,
                    from: None,
                    is_new: true,
                }));
            }
        }
        candidates
    }

    /// Every call of an action, if they can be listed.
    fn listed(
        &mut self,
        stepper: &mut Stepper,
        action: &Arc<Action>,
        state: &[(Name, Value)],
    ) -> Option<Vec<Call>> {
        let most = if self.is_full { self.limits.calls } else { FEW_CALLS };
        let mut calls = stepper.enumerate(action, state, most);
        let count = calls.found.len();
        if self.limits.is_for_tests {
            calls.found.retain(|call| stepper.holds(&action.declared, &call.values));
        }
        let is_listed = calls.all().is_some() && calls.found.len() == count;
        self.is_full &= is_listed;
        is_listed.then_some(calls.found)
    }

    fn expand(&mut self, position: usize, candidates: &mut Vec<Candidate>) {
        let (machine, route) = (self.machine, self.graph.routes[position].clone());
        let seed = hash((machine.judge.seed_for("the walk"), position as u64));
        let mut stepper = Stepper::new(machine.judge, &route.world, seed, Style::PLAIN);
        let mut is_stuck = true;
        for (at, action) in machine.actions.iter().enumerate() {
            if !stepper.is_open(action, &route.state) {
                continue;
            }
            let listed =
                self.is_listed[at].then(|| self.listed(&mut stepper, action, &route.state));
            let calls = listed.flatten().unwrap_or_else(|| self.guessed(&mut stepper, at, &route));
            for call in calls {
                is_stuck = false;
                let (next, is_new) = self.note(&mut stepper, at, &route, call);
                match self.positions.get(&self.key(&next)) {
                    Some(known) => self.graph.edges.push([position as u32, *known, at as u32]),
                    None => {
                        let from = Some([position as u32, at as u32]);
                        candidates.push(Candidate { route: next, from, is_new });
                    }
                }
            }
        }
        self.graph.stuck.extend(is_stuck.then_some(position));
        self.work += stepper.work;
    }

    fn guessed(&mut self, stepper: &mut Stepper, at: usize, route: &Route) -> Vec<Call> {
        (self.is_listed[at], self.is_full) = (false, false);
        let action = &self.machine.actions[at];
        let draws = if action.inputs.is_empty() { 2 } else { DRAWS };
        let mut calls: Vec<Call> =
            (0..draws).filter_map(|_| stepper.guessed_call(action, &route.state, 3)).collect();
        if calls.is_empty() && !action.inputs.is_empty() {
            // The solver is asked ever more rarely while it does not help.
            self.misses[at] += 1;
            if self.misses[at].is_power_of_two() {
                calls.extend(stepper.solve(action, &route.state, &[]).ok().flatten());
                self.misses[at] =
                    if calls.is_empty() { self.misses[at] } else { self.misses[at] / 2 };
            }
        }
        calls
    }

    /// Records what a call is the first to show, and says whether there is any such thing.
    fn note(
        &mut self,
        stepper: &mut Stepper,
        at: usize,
        route: &Arc<Route>,
        call: Call,
    ) -> (Arc<Route>, bool) {
        let next = route.then(call);
        let (call, exercised) = (&next.call, &mut self.graph.exercised);
        exercised.entry((at, None)).or_insert_with(|| next.clone());
        if call.action.alternatives.iter().any(|it| !exercised.contains_key(&(at, Some(it.name)))) {
            for name in stepper.alternatives(call, &route.state) {
                exercised.entry((at, Some(name))).or_insert_with(|| next.clone());
            }
        }
        if self.is_full && !self.limits.is_for_tests {
            return (next, false);
        }
        let features = stepper.features(call, &route.state);
        let is_new = self.features.add(&features) > 0;
        self.graph.sightings.extend(is_new.then(|| (next.clone(), features)));
        (next, is_new)
    }

    fn key(&self, route: &Route) -> (usize, Vec<Value>) {
        let world = self.worlds.iter().position(|(world, _)| Arc::ptr_eq(world, &route.world));
        let world = world.unwrap_or(0);
        (world, self.worlds[world].1.canonical(&route.state))
    }

    /// Adds the next depth, and says whether it has anything new.
    fn keep(&mut self, candidates: Vec<Candidate>) -> bool {
        let mut states: IndexMap<_, Vec<Candidate>, rustc_hash::FxBuildHasher> =
            IndexMap::default();
        for candidate in candidates {
            states.entry(self.key(&candidate.route)).or_default().push(candidate);
        }
        self.is_full &= self.graph.routes.len() + states.len() <= self.limits.states;
        let mut chosen: BTreeSet<usize> = (0..states.len()).filter(|_| self.is_full).collect();
        // A number in a range of its own, such as a floor, is a position and not an amount.
        let specification = self.machine.judge.specification;
        let is_range = |it: &&Variable| {
            matches!(unfold(specification, &it.set).kind(), ExprKind::Builtin(Builtin::Range, _))
        };
        let positions: Vec<Name> =
            self.machine.state.iter().filter(is_range).map(|it| it.name).collect();
        let mut is_new = false;
        // First a new feature or a new shape of one variable, then of two together, then of all.
        for rank in (0..4).filter(|_| !self.is_full) {
            let room = if rank == 3 { DULL } else { WIDTH };
            for (at, ((world, _), ways)) in states.iter().enumerate() {
                if chosen.len() >= room || chosen.contains(&at) {
                    continue;
                }
                let combinations = combinations(
                    *world,
                    &shapes(&ways[0].route.state, |it| positions.contains(&it)),
                );
                let is_unseen = |all: &Vec<u64>| all.iter().any(|it| !self.shapes.contains(it));
                if combinations.get(rank).is_none_or(is_unseen) || ways.iter().any(|it| it.is_new) {
                    self.shapes.extend(combinations.iter().flatten());
                    chosen.insert(at);
                    is_new |= rank < 3;
                }
            }
        }
        for (_, (key, ways)) in states.into_iter().enumerate().filter(|it| chosen.contains(&it.0)) {
            let position = self.graph.routes.len() as u32;
            let edges = ways.iter().filter_map(|way| way.from);
            self.graph.edges.extend(edges.map(|[from, action]| [from, position, action]));
            self.positions.insert(key, position);
            self.graph.routes.push(ways[0].route.clone());
        }
        is_new
    }
}

/// The shapes of single variables, of pairs, and of the whole state.
fn combinations(world: usize, shapes: &[u64]) -> [Vec<u64>; 3] {
    /// Each variable is paired with this many of the next ones.
    const PAIRED: usize = 12;
    let world = world as u64;
    let pairs = shapes.iter().enumerate().flat_map(|(at, one)| {
        shapes[at + 1..].iter().take(PAIRED).map(move |other| hash((one, other)))
    });
    let singles = shapes.iter().map(|shape| hash((world, shape)));
    [singles.collect(), pairs.collect(), vec![shapes.iter().fold(world, |sum, it| hash((sum, it)))]]
}
