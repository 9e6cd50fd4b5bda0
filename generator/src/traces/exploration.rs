//! A breadth-first walk from the initial state that keeps one state of each shape.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use zparse::{IBig, Value};

use super::drawing::guess;
use super::machine::{Machine, environment};
use super::route::Route;
use super::{Bindings, Transition};
use crate::digest::digest;

/// The most states kept at one depth.
const WIDTH: usize = 48;

/// The most states kept in all.
const MOST_STATES: usize = 2000;

/// How often inputs are guessed for one move in one state.
const GUESSES: usize = 8;

/// How often, at one depth, the solver is asked for a move's inputs, and for its results.
const SOLVED_INPUTS: usize = 1;
const SOLVED_RESULTS: usize = 6;

/// Numbers and sizes beyond this have one shape.
const LARGE: usize = 6;

/// States within `depth` operations of the initial one, nearest first.
pub fn explore(machine: &Machine, depth: usize) -> Vec<Arc<Route>> {
    let Some(initial) = machine.initial() else { return Vec::new() };
    let start = Route::start(&initial, initial.values.clone());
    let mut seen = Seen::default();
    let mut layer = seen.select(vec![start]);
    let mut routes = layer.clone();
    for _ in 0..depth {
        if layer.is_empty() || routes.len() >= MOST_STATES {
            break;
        }
        let by_move: Vec<_> =
            (0..machine.moves.len()).into_par_iter().map(|it| take(machine, it, &layer)).collect();
        let mut successors: Vec<_> = by_move.into_iter().flatten().collect();
        successors.sort_by_key(|(origin, _)| *origin);
        layer = seen.select(successors.into_iter().map(|(_, route)| route).collect());
        routes.extend(layer.iter().cloned());
    }
    routes
}

/// Where one move leads from the states of a layer, each with the position of its origin.
fn take(machine: &Machine, position: usize, layer: &[Arc<Route>]) -> Vec<(usize, Arc<Route>)> {
    let step = &machine.moves[position].1;
    let (mut for_inputs, mut for_results) = (0..SOLVED_INPUTS, 0..SOLVED_RESULTS);
    let mut successors = Vec::new();
    for (origin, route) in layer.iter().enumerate() {
        let before = step.transition.before(&route.state);
        if machine.failures(&step.on_state, &environment(&route.world, &before), 1) > 0 {
            continue;
        }
        let mut tried: Vec<Bindings> = Vec::new();
        // A second choice of inputs often gives another shape.
        for round in 0..2 {
            let name = format!("move {position} from {} {origin} {round}", route.depth);
            let effort = (machine.judge.seed_for(&name), GUESSES);
            let found = guess(machine, step, route, effort, |it| !tried.contains(it));
            let solve = |fixed: &Bindings| machine.solve(step, &route.world, fixed.clone(), &[]);
            let values = match found.failures {
                0 => (machine.compute(step, &route.world, &found.stimulus))
                    .or_else(|| for_results.next().and_then(|_| solve(&found.stimulus))),
                _ if round == 0 => for_inputs.next().and_then(|_| solve(&before)),
                _ => None,
            };
            successors.extend(values.map(|values| (origin, route.then(position, values))));
            tried.push(found.stimulus);
        }
    }
    successors
}

/// The shapes of the states kept so far.
#[derive(Default)]
struct Seen {
    states: FxHashSet<Vec<u64>>,
    /// Shapes of one variable, and of two together.
    pairs: FxHashSet<(u64, u64)>,
}

impl Seen {
    /// The candidates of a new shape. Where there are too many, those come first in which one
    /// variable has a new shape, then those in which two have together.
    fn select(&mut self, candidates: Vec<Arc<Route>>) -> Vec<Arc<Route>> {
        let mut waiting: Vec<_> =
            candidates.into_iter().map(|it| (shapes(&it.state), it)).collect();
        let mut kept = Vec::new();
        let tests: [fn(&Seen, &[u64]) -> bool; 3] = [
            |seen, shapes| shapes.iter().any(|it| !seen.pairs.contains(&(*it, *it))),
            |seen, shapes| pairs(shapes).any(|pair| !seen.pairs.contains(&pair)),
            |seen, shapes| !seen.states.contains(shapes),
        ];
        for is_new in tests {
            waiting.retain(|(shapes, route)| {
                let keep = kept.len() < WIDTH && is_new(self, shapes);
                if keep {
                    self.pairs.extend(pairs(shapes));
                    self.states.insert(shapes.clone());
                    kept.push(route.clone());
                }
                !keep
            });
        }
        kept
    }
}

fn pairs(shapes: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    (0..shapes.len()).flat_map(move |at| shapes[at..].iter().map(move |it| (shapes[at], *it)))
}

fn shapes(state: &Bindings) -> Vec<u64> {
    let of = |(name, value): &(zparse::Name, Value)| {
        digest([name.as_str().as_bytes(), shape(value, LARGE).as_bytes()])
    };
    state.iter().map(of).collect()
}

/// How many state variables of `example` have another shape in `state`.
pub fn distance(state: &Bindings, example: &Bindings) -> usize {
    let differs = |(name, value): &&(zparse::Name, Value)| {
        state.iter().any(|(own, other)| own == name && shape(other, LARGE) != shape(value, LARGE))
    };
    example.iter().filter(|(name, _)| Transition::is_before(*name)).filter(differs).count()
}

/// A value without the identity of its elements, and with numbers and sizes cut at `large`.
fn shape(value: &Value, large: usize) -> String {
    let join = |parts: Vec<String>| format!("({})", parts.join(" "));
    match value {
        Value::Integer(number) => number.clone().clamp(IBig::NEG_ONE, large.into()).to_string(),
        Value::Element(..) | Value::Symbolic(_) => String::new(),
        Value::Constant(id) => id.name().to_string(),
        Value::Constructed(id, argument) => format!("{}({})", id.name(), shape(argument, 1)),
        Value::Tuple(parts) => join(parts.iter().map(|part| shape(part, large)).collect()),
        Value::Binding(fields) => join(fields.iter().map(|(_, it)| shape(it, large)).collect()),
        Value::Set(set) => {
            let mut kinds: Vec<String> = set.iter().map(|element| shape(element, 1)).collect();
            kinds.sort();
            // Two of a kind are told from one, since an operation may need two accounts in credit.
            let counted = kinds.chunk_by(|a, b| a == b).flat_map(|run| run.iter().take(2));
            format!("{}{}", set.len().min(large), join(counted.cloned().collect()))
        }
    }
}
