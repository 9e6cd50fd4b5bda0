//! The least fixpoint, computed by a network: each point is a processor, and each arc a channel
//! that queues the states which have not yet passed along it.
//!
//! Threads take states from the channels in batches, and the results are delivered in a fixed
//! order. So the number of threads changes nothing, even when a limit cuts the run short.

use std::sync::Arc as Shared;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::graph::{Graph, Point};
use super::inference::Inference;
use super::state::State;
use crate::budget::Exhausted;
use crate::goal::Goal;
use crate::limits::dataflow::{BATCH, STACK_BYTES};
use crate::{Options, Program};

/// How far a run may go, beside the steps in [`Options`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// It stops once this many states are known.
    pub states: usize,
    /// How many threads share the work.
    pub threads: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { states: 2000, threads: 1 }
    }
}

/// A state at a point, and the nodes that lead to it.
pub(super) struct Node {
    pub(super) point: Point,
    pub(super) state: Shared<State>,
    pub(super) sources: Vec<usize>,
}

/// A program, its dataflow graph, and the states found so far. It prints as a listing of them.
///
/// It is incremental: a run can be resumed, limited to some points, or given more initial states,
/// and no state passes an arc twice.
pub struct Analysis<'a> {
    pub(super) program: &'a Program,
    pub(super) options: Options,
    pub(super) graph: Graph,
    pub(super) nodes: Vec<Node>,
    /// The nodes at each point, in the order of their discovery.
    pub(super) arrivals: Vec<Vec<usize>>,
    known: FxHashMap<(Point, Shared<State>), usize>,
    /// For each arc, how many states of its source it has carried.
    carried: Vec<usize>,
    next_arc: usize,
    steps: u64,
    /// Whether a state was lost because it grew too large.
    pub(super) lossy: bool,
}

/// An arc and the node that is to pass along it.
type Task = (usize, usize);

impl<'a> Analysis<'a> {
    /// An analysis without states: [`Analysis::assume`] gives the first ones. Without a goal it is
    /// goal-independent, and calls each predicate with distinct variables.
    pub fn new(program: &'a Program, goal: Option<&Goal>, options: &Options) -> Analysis<'a> {
        let graph = Graph::new(program, goal);
        Analysis {
            program,
            options: options.clone(),
            nodes: Vec::new(),
            arrivals: vec![Vec::new(); graph.owners.len()],
            known: FxHashMap::default(),
            carried: vec![0; graph.arcs.len()],
            next_arc: 0,
            steps: 0,
            lossy: false,
            graph,
        }
    }

    /// Propagates states. True if the fixpoint is reached, false if a limit came first.
    pub fn run(&mut self, limits: Limits) -> bool {
        self.run_on(|_| true, limits)
    }

    /// As [`Analysis::run`], but only the chosen points, which count from 1, receive states.
    pub fn run_on(&mut self, chosen: impl Fn(usize) -> bool, limits: Limits) -> bool {
        while self.round(&chosen, limits) {}
        self.is_complete()
    }

    /// Whether the states are the least fixpoint.
    pub fn is_complete(&self) -> bool {
        let mut arcs = self.graph.arcs.iter().zip(&self.carried);
        !self.lossy && arcs.all(|(arc, &carried)| carried == self.arrivals[arc.from].len())
    }

    /// Moves one batch of states. False if there was none to move, or no room for it.
    pub(super) fn round(&mut self, chosen: &impl Fn(usize) -> bool, limits: Limits) -> bool {
        let is_late =
            self.options.deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline);
        if self.steps >= self.options.steps || is_late {
            return false;
        }
        let tasks = self.batch(chosen, BATCH.min(limits.states.saturating_sub(self.nodes.len())));
        for (&(arc, source), (outcome, steps)) in
            tasks.iter().zip(self.perform(&tasks, limits.threads))
        {
            self.steps = self.steps.saturating_add(steps);
            match outcome {
                Ok(Some(state)) => self.deliver(self.graph.arcs[arc].to, state, Some(source)),
                Ok(None) => {}
                Err(Exhausted) => self.lossy = true,
            }
        }
        !tasks.is_empty()
    }

    /// The channels take turns, which is fair.
    fn batch(&mut self, chosen: &impl Fn(usize) -> bool, size: usize) -> Vec<Task> {
        let (mut tasks, mut idle) = (Vec::new(), 0);
        while tasks.len() < size && idle < self.graph.arcs.len() {
            let number = self.next_arc;
            self.next_arc = (number + 1) % self.graph.arcs.len();
            let arc = &self.graph.arcs[number];
            idle += 1;
            while let Some(&node) =
                self.arrivals[arc.from].get(self.carried[number]).filter(|_| chosen(arc.to + 1))
            {
                self.carried[number] += 1;
                if self.nodes[node].state.fits(arc) {
                    tasks.push((number, node));
                    idle = 0;
                    break;
                }
            }
        }
        tasks
    }

    /// The outcome of each task, and the steps that it took.
    fn perform(
        &self,
        tasks: &[Task],
        threads: usize,
    ) -> Vec<(Result<Option<State>, Exhausted>, u64)> {
        let next = AtomicUsize::new(0);
        let work = || {
            let claims = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let outcome = |position: usize| {
                let &(arc, node) = tasks.get(position)?;
                let mut inference = Inference::new(self.program, &self.options);
                let state = self.nodes[node].state.along(
                    &self.graph.arcs[arc],
                    &self.graph,
                    &mut inference,
                );
                Some((position, (state, inference.steps_taken())))
            };
            claims.map_while(outcome).collect::<Vec<_>>()
        };
        let mut outcomes = std::thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let start = |_| {
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()
            };
            let others: Vec<_> = (1..threads.min(tasks.len())).filter_map(start).collect();
            let mut outcomes = work();
            for other in others {
                outcomes
                    .extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            outcomes
        });
        outcomes.sort_by_key(|(position, _)| *position);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    pub(super) fn deliver(&mut self, point: Point, state: State, source: Option<usize>) {
        let node =
            *self.known.entry((point, Shared::new(state))).or_insert_with_key(|(_, state)| {
                self.arrivals[point].push(self.nodes.len());
                self.nodes.push(Node { point, state: state.clone(), sources: Vec::new() });
                self.nodes.len() - 1
            });
        self.nodes[node].sources.extend(source);
    }
}
