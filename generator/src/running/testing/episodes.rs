//! Decides what each episode is for, and how it starts.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use zparse::{Name, Schema, Type, Value};

use super::narrow::Narrow;
use crate::traces::machine::{Action, Counts, Machine, Stepper, Style, World};
use crate::traces::{Graph, Limits, Route, Search};

/// The calls before collections are first grown, and the share of the later ones that grow them.
const BEFORE_GROWTH: usize = 220;
const GROWTH_PERCENT: usize = 35;

/// The steps of evaluation for a route to an alternative that the graph lacks.
const SEARCH: u64 = 1_500_000;

/// Steers the episodes of one machine.
pub struct Guide<'a> {
    pub machine: Machine<'a>,
    pub(super) random: ChaCha8Rng,
    /// The features of the calls that have been made.
    pub(super) counts: Counts,
    /// How often each way through an operation has failed or been skipped.
    pub(super) failures: FxHashMap<u64, u32>,
    pub(super) narrow: Vec<Narrow>,
    /// The calls of each operation.
    pub(super) shares: FxHashMap<String, usize>,
    /// For each variable that has been seen to grow, the last action that made it.
    pub(super) growers: IndexMap<Name, Arc<Action>>,
    graph: OnceLock<Graph>,
    /// Routes that end in a call with these features, if they have been looked for.
    directed: Option<Vec<(Arc<Route>, Vec<u64>)>>,
    episodes: usize,
    pub(super) calls: usize,
    pub(super) growing_calls: usize,
    growths: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Features that no call has had. It ends when they run out.
    Novelty,
    /// Rare features and sequences, in small states.
    Mixing,
    /// Large collections: it fills them, churns, and drains them.
    Growth,
}

pub struct Episode {
    pub aim: Aim,
    /// The collection that is to grow most.
    pub focus: Option<Name>,
    /// The calls to begin with, from an initial state.
    pub route: Arc<Route>,
    pub style: Style,
    /// For each action, how often it is tried. Some are left out.
    pub weights: Vec<u32>,
    /// From how many calls each is chosen.
    pub candidates: usize,
    pub length: usize,
    pub calls: usize,
    /// How many calls in a row had nothing new, and how many changed nothing.
    pub dull: usize,
    pub still: usize,
    /// The ways of the last call, of the one before, and of the last that changed the state.
    pub ways: [u64; 3],
    /// For a value, the way and the rarest feature of the last call that took, gave, added or removed it.
    pub touched: FxHashMap<Value, [u64; 2]>,
    /// The rarest feature of the last call that changed the state.
    pub last_change: u64,
    pub recent: Vec<(Type, Value)>,
    pub work: u64,
}

impl<'a> Guide<'a> {
    /// None if the machine has none of the `selected` operations, or cannot start. The others are
    /// called only if some alternative of those is not reached without them.
    pub fn new(mut machine: Machine<'a>, selected: &[&Schema]) -> Option<Guide<'a>> {
        let is_selected =
            |action: &Action| selected.iter().any(|it| it.name.as_str() == action.name);
        machine.actions.iter().find(|action| is_selected(action))?;
        machine.worlds()?;
        if !machine.actions.iter().all(|action| is_selected(action)) {
            let (whole, all) = (Graph::of(&machine, Limits::TESTS), machine.actions.clone());
            machine.actions.retain(|action| is_selected(action));
            let alone = Graph::of(&machine, Limits::TESTS);
            let needed = whole.exercised.iter().filter(|((_, name), route)| {
                let own = machine.actions.iter().position(|it| it.name == route.call.action.name);
                own.is_some_and(|at| !alone.exercised.contains_key(&(at, *name)))
            });
            let helpers: Vec<_> = needed.flat_map(|(_, route)| route.history()).collect();
            let is_helper =
                |action: &Action| helpers.iter().any(|it| it.call.action.name == action.name);
            machine.actions =
                all.into_iter().filter(|it| is_selected(it) || is_helper(it)).collect();
        }
        Some(Guide {
            random: ChaCha8Rng::seed_from_u64(machine.judge.seed_for("the episodes")),
            counts: Counts::default(),
            failures: FxHashMap::default(),
            narrow: Narrow::of(&machine),
            shares: FxHashMap::default(),
            growers: IndexMap::new(),
            graph: OnceLock::new(),
            directed: None,
            episodes: 0,
            calls: 0,
            growing_calls: 0,
            growths: 0,
            machine,
        })
    }

    pub fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| Graph::of(&self.machine, Limits::TESTS))
    }

    pub fn next_episode(&mut self) -> Option<Episode> {
        self.episodes += 1;
        let may_grow =
            self.machine.state.iter().any(|it| !matches!(it.ty, Type::Free(_) | Type::Given(_)));
        let growth_due = self.calls.saturating_sub(BEFORE_GROWTH) * GROWTH_PERCENT / 100;
        if may_grow && self.growing_calls < growth_due {
            return self.growth();
        }
        // The first episode begins at once. It has the states explored only when it has run dry.
        if self.episodes > 1
            && !self.episodes.is_multiple_of(4)
            && let Some(route) = self.directed()
        {
            let length = route.depth + 30;
            return Some(Episode { length, ..self.episode(Aim::Novelty, route, Style::PLAIN) });
        }
        let mut pick = |options: &[u32]| options.choose(&mut self.random).copied().unwrap_or(0);
        let style = Style {
            numbers: pick(&[3, 6, 6, 10, 30]),
            members: pick(&[2, 3, 3, 6]) as usize,
            elements: pick(&[2, 3, 4, 5, 5, 8]) as usize,
            reuse: pick(&[40, 60, 75]),
            extremes: pick(&[0, 0, 3, 12]),
        };
        let (length, candidates) = (pick(&[12, 25, 25, 50]) as usize, pick(&[3, 6, 12]) as usize);
        if self.episodes == 1 {
            let start = self.start(Style::PLAIN)?;
            return Some(Episode { length: 40, ..self.episode(Aim::Novelty, start, Style::PLAIN) });
        }
        let start = match self.random.random_ratio(1, 3) {
            true => self.rare_route(),
            false => None,
        };
        let start = start.or_else(|| self.start(style))?;
        let mut episode = self.episode(Aim::Mixing, start, style);
        (episode.length, episode.candidates) = (episode.route.depth + length, candidates);
        if self.random.random() {
            episode
                .weights
                .iter_mut()
                .for_each(|weight| *weight = [0, 1, 1, 3][self.random.random_range(0..4)]);
        }
        Some(episode)
    }

    fn growth(&mut self) -> Option<Episode> {
        let length = [90, 160, 60, 320, 120, 640][self.growths % 6];
        // The last to have been seen growing is the hardest to grow. Each round begins one further on.
        let turn = (self.growths + self.growths / 6) % self.growers.len().max(1);
        let focus = self.growers.keys().nth_back(turn).copied();
        self.growths += 1;
        let style = Style {
            numbers: [length as u32 / 2, 20, 1000][self.random.random_range(0..3)],
            members: [2, 4, 12][self.random.random_range(0..3)],
            elements: length / 2,
            reuse: 40,
            extremes: 1,
        };
        let start = self.start(Style { numbers: length as u32 / 2, ..style })?;
        Some(Episode { length, focus, candidates: 8, ..self.episode(Aim::Growth, start, style) })
    }

    fn episode(&self, aim: Aim, route: Arc<Route>, style: Style) -> Episode {
        Episode {
            aim,
            focus: None,
            route,
            style,
            weights: vec![1; self.machine.actions.len()],
            candidates: 32,
            length: 0,
            calls: 0,
            dull: 0,
            still: 0,
            ways: [0; 3],
            touched: FxHashMap::default(),
            last_change: 0,
            recent: Vec::new(),
            work: 0,
        }
    }

    /// An initial state in constants of this style.
    fn start(&mut self, style: Style) -> Option<Arc<Route>> {
        let (machine, seed) = (&self.machine, self.random.random());
        let worlds = machine.worlds()?;
        let start_in = |world: Arc<World>| {
            let mut stepper = Stepper::new(machine.judge, &world, seed, style);
            let call = stepper.guessed_call(machine.start(), &[], 8);
            let call = call.or_else(|| stepper.solve(machine.start(), &[], &[]).ok()?)?;
            Some(Route::start(&world, call))
        };
        let reuse = u32::from(self.episodes.is_multiple_of(3));
        start_in(worlds.drawn(seed, Style { reuse, extremes: 0, ..style }))
            .or_else(|| start_in(worlds.base()))
    }

    /// The route with the most new features for its length.
    fn directed(&mut self) -> Option<Arc<Route>> {
        if self.directed.is_none() {
            self.directed = Some([self.graph().sightings.clone(), self.searched()].concat());
        }
        let (counts, directed) = (&self.counts, self.directed.as_mut()?);
        directed.retain(|(_, features)| counts.unseen(features) > 0);
        let worth = |(route, features): &(Arc<Route>, Vec<u64>)| {
            // A way through an operation that has never been taken comes before all else.
            let bonus = if counts.get(features[0]) == 0 { 1000 } else { 0 };
            1000 * (counts.unseen(features) + bonus) / (route.depth + 2)
        };
        let best = (0..directed.len()).rev().max_by_key(|at| worth(&directed[*at]))?;
        Some(directed.remove(best).0)
    }

    /// Routes to the operations and alternatives that the graph lacks.
    fn searched(&self) -> Vec<(Arc<Route>, Vec<u64>)> {
        let (machine, graph) = (&self.machine, self.graph());
        let mut found = Vec::new();
        for (at, action) in machine.actions.iter().enumerate().filter(|_| !graph.is_complete) {
            let named =
                action.alternatives.iter().map(|it| (Some(it.name), vec![it.predicate.clone()]));
            for (name, more) in [(None, Vec::new())].into_iter().chain(named) {
                if graph.exercised.contains_key(&(at, name)) {
                    continue;
                }
                let mut search =
                    Search::new(machine, action.narrowed(&more).into(), &action.name, SEARCH);
                let Some(route) =
                    search.among(&graph.routes).or_else(|| search.beyond(&graph.routes))
                else {
                    continue;
                };
                let mut stepper = Stepper::new(machine.judge, &route.world, 0, Style::PLAIN);
                let call = stepper.call(action, route.before(), &route.call.inputs());
                let features = call.as_ref().map(|call| stepper.features(call, route.before()));
                found.extend(
                    route.previous.as_ref().zip(call).map(|(it, call)| it.then(call)).zip(features),
                );
            }
        }
        found
    }

    /// A route to a call whose features are still rare.
    fn rare_route(&mut self) -> Option<Arc<Route>> {
        let sightings = &self.graph.get()?.sightings;
        let some = (0..4).filter_map(|_| sightings.choose(&mut self.random));
        let rarity = |it: &&(_, Vec<u64>)| self.counts.rarity(&it.1);
        some.max_by(|a, b| rarity(a).total_cmp(&rarity(b))).map(|(route, _)| route.clone())
    }
}
