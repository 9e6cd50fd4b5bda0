//! The rewriting engine: set unification and a rule for each constraint, with backtracking.
//!
//! Every constraint of a goal is reduced to a few primitives, chiefly "each element of this set
//! meets that demand". Rules are driven by the elements that sets are known to have. What is
//! left when none applies is a solved form: it holds once the open sets are empty and the other
//! open variables are new atoms. That candidate still has to pass the evaluator.
//!
//! No rule loses a solution, so `unsat` is sound. Rules that bring in new elements or unfold
//! calls use fuel, and the search deepens the fuel until no branch runs out.

mod answer;
mod binders;
mod expansion;
mod export;
mod inference;
mod instantiation;
mod linear;
mod propagation;
pub(crate) mod rules;
mod search;
mod solved_form;
pub(crate) mod store;
mod truth;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

pub use self::answer::Answer;
use self::instantiation::Source;
pub(crate) use self::search::Conclusion;
use self::store::{Id, Ref, Store};
pub(crate) use self::truth::Truth;
use crate::goal::{Goal, Operator};
use crate::limits::rewriting::DEPTH_LIMIT;
use crate::{Options, Program, Rule};

/// Is told each rule that fires, and the constraint that it fires on.
pub(crate) type Tracer<'t> = &'t dyn Fn(Rule, &str);

/// What the search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// One witness or a refutation, with as little branching as possible.
    Verdict,
    /// A witness in which new elements coincide with old ones wherever they can.
    SmallWitness,
    /// Explicit answers, without disjunctions.
    Answers,
}

/// The part of the state that is copied at a choice point.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// How many entries have been looked at, as choices, as deferred rules and by inference.
    choices: usize,
    deferred: usize,
    inferred: usize,
    fuel_used: u64,
    deferred_in_a_row: u32,
    /// Whether comparisons have been added since the last were found satisfiable.
    new_arithmetic: bool,
    /// Whether something was left to the evaluator, so that the store says less than the goal.
    weakened: bool,
}

/// A step in the proof of a call.
#[derive(Clone, Copy)]
enum Derivation {
    Clause { source: u32, scope: Id, positive: bool },
    Failure { predicate: u32, arguments: Id },
}

pub(crate) struct Engine<'a> {
    goal: &'a Goal,
    program: &'a Program,
    options: &'a Options,
    tracer: Option<Tracer<'a>>,
    purpose: Purpose,
    pub(crate) store: Store,
    /// The term of each variable of the goal, and of the carrier of each type.
    variables: Vec<Id>,
    carriers: Vec<Id>,
    sources: Vec<Source<'a>>,
    source_indices: FxHashMap<(usize, bool), u32>,
    /// Constraints to rewrite, the cheapest kind first. They are empty at every choice point.
    urgent: Vec<Ref>,
    agenda: VecDeque<Ref>,
    definitions: VecDeque<Ref>,
    /// The variables whose values the rule now running would have liked to know.
    blockers: Vec<Id>,
    progress: Progress,
    /// Partial operators known to apply: the operator, its operands and its result.
    applications: Vec<(Operator, Id, Id, Id)>,
    derivation: Vec<Derivation>,
    /// How deeply the engine's own functions have recursed.
    depth: usize,
    /// How many searches for negation as failure enclose this one.
    nesting: usize,
    /// The step count at which the clock is next read.
    next_clock_reading: u64,
    /// Whether some open set has been given an element.
    has_inserted: bool,
    pub(crate) used_inference: bool,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        goal: &'a Goal,
        program: &'a Program,
        options: &'a Options,
        steps: u64,
        tracer: Option<Tracer<'a>>,
    ) -> Engine<'a> {
        Engine {
            goal,
            program,
            options,
            tracer,
            purpose: Purpose::Verdict,
            store: Store::new(steps),
            variables: Vec::new(),
            carriers: Vec::new(),
            sources: Vec::new(),
            source_indices: FxHashMap::default(),
            urgent: Vec::new(),
            agenda: VecDeque::new(),
            definitions: VecDeque::new(),
            blockers: Vec::new(),
            progress: Progress::default(),
            applications: Vec::new(),
            derivation: Vec::new(),
            depth: 0,
            nesting: 0,
            next_clock_reading: 0,
            has_inserted: false,
            used_inference: false,
        }
    }

    /// Runs `work` one level deeper, unless the stack or the budget is used up.
    fn descend<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.store.spend(1);
        if self.depth >= DEPTH_LIMIT || self.store.is_exhausted() {
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }
}
