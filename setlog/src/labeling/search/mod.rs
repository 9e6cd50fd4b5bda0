//! The search: rounds of propositional solving, each followed by checks that add what the
//! assignment overlooked. Only the atoms that justify the goal are ever checked.

mod axioms;
mod cardinality;
mod clauses;
mod equality;
mod instances;
mod integers;
mod listing;
mod regions;
mod relevance;
mod revealing;

use std::time::Instant;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{DefinitionId, Id, Logic, Node};
use super::lowering::Problem;
use super::model::{Evaluator, Model, Value};
use crate::budget::Budget;
use crate::limits::labeling::{COUNTING_ATTEMPTS, POLISH_STEPS};
use crate::{Options, StopReason};
use cardinality::Counting;
use clauses::{Assignment, Clauses};
use instances::Instances;
use relevance::Relevant;
use revealing::Chooser;

pub(super) enum Answer {
    Model(Box<Model>),
    /// These assertions contradict each other.
    Refuted(Vec<usize>),
    /// No candidate was found, but an infinite set might give one.
    WantsInfinite,
    Open(StopReason, &'static str),
}

/// The kinds of soft assumption.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Soft {
    /// It would make a better witness.
    Preference,
    /// It keeps the candidate small. Withdrawing it deepens the search.
    Limit,
    /// It keeps a collection short enough to write.
    Writable,
}

/// What one check of an assignment came to.
enum Check {
    Passed,
    Refined,
    Stuck(&'static str),
}

pub(super) struct Search<'a> {
    logic: &'a mut Logic,
    problem: &'a Problem<'a>,
    clauses: Clauses,
    /// Lemmas and terms that matter whenever a node does.
    attached: FxHashMap<Id, Vec<Id>>,
    /// Nodes whose lazy axioms have been added.
    expanded: FxHashSet<Id>,
    /// The axiom of each definition, at the arguments where it was needed.
    unfoldings: FxHashMap<(DefinitionId, Vec<Id>), Id>,
    /// Unfoldings that a candidate asked for, though no relevant term has their arguments.
    demanded: Vec<(DefinitionId, Vec<Id>)>,
    /// Terms that always get a value.
    roots: Vec<Id>,
    soft_assumptions: Vec<(Id, Soft)>,
    ever_assumed: FxHashSet<Id>,
    /// The value that each integer had last, or should start from.
    hints: FxHashMap<Id, IBig>,
    /// How often each product has had a wrong value.
    product_misses: FxHashMap<Id, usize>,
    chooser: Chooser,
    instances: Instances,
    counting: Counting,
    /// Whether a candidate failed because its sets are finite.
    wants_infinite: bool,
    /// Whether the goal has refuted that its collections are short enough to write.
    too_large: bool,
    spent: u64,
    limit: u64,
    deadline: Option<Instant>,
}

impl<'a> Search<'a> {
    pub(super) fn run(
        logic: &'a mut Logic,
        problem: &'a Problem<'a>,
        options: &Options,
        budget: &mut Budget,
    ) -> Answer {
        let mut spent = 0;
        for (position, (by_lists, share)) in COUNTING_ATTEMPTS.into_iter().enumerate() {
            let mut search = Search::new(logic, problem, options, Counting::new(by_lists, share));
            (search.spent, search.limit) = (spent, budget.steps);
            let answer = search.answer(options.revealing);
            let may_retry = search.counting.was_needed && position + 1 < COUNTING_ATTEMPTS.len();
            if !may_retry
                || !matches!(
                    answer,
                    Answer::Open(StopReason::OutOfSteps | StopReason::Incomplete, _)
                )
            {
                budget.charge(search.steps());
                return answer;
            }
            spent = search.spent + search.clauses.work();
        }
        unreachable!("the last attempt is not retried")
    }

    fn new(
        logic: &'a mut Logic,
        problem: &'a Problem<'a>,
        options: &Options,
        counting: Counting,
    ) -> Search<'a> {
        let mut search = Search {
            logic,
            problem,
            clauses: Clauses::new(options.deadline),
            attached: FxHashMap::default(),
            expanded: FxHashSet::default(),
            unfoldings: FxHashMap::default(),
            demanded: Vec::new(),
            roots: Vec::new(),
            soft_assumptions: Vec::new(),
            ever_assumed: FxHashSet::default(),
            hints: FxHashMap::default(),
            product_misses: FxHashMap::default(),
            chooser: Chooser::new(options),
            instances: Instances::default(),
            counting,
            wants_infinite: false,
            too_large: false,
            spent: 0,
            limit: 0,
            deadline: options.deadline,
        };
        problem.elements.iter().for_each(|(element, _)| search.require(*element));
        for (_, value) in &problem.values {
            for leaf in search.logic.leaves(*value) {
                if matches!(search.logic.node(leaf), Node::Unknown(symbol, _) if search.logic.symbol(*symbol).role.visible)
                {
                    search.require(leaf);
                }
            }
        }
        search
    }

    fn answer(&mut self, revealing: bool) -> Answer {
        let limit = self.limit;
        match self.solve() {
            refuted @ Answer::Refuted(_) => refuted,
            _ if self.too_large => {
                Answer::Open(StopReason::TooLarge, "every solution is too large to write")
            }
            Answer::Model(model) => {
                self.limit = limit;
                Answer::Model(self.improve(model, revealing))
            }
            Answer::Open(StopReason::Incomplete, _) if self.wants_infinite => Answer::WantsInfinite,
            other => other,
        }
    }

    fn steps(&self) -> u64 {
        self.spent + self.logic.work() + self.clauses.work()
    }

    fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.steps())
    }

    fn require(&mut self, term: Id) {
        self.register(term);
        self.roots.push(term);
    }

    /// Adds a soft assumption, which holds until an unsat core has it. Returns false if it was tried before.
    fn assume(&mut self, formula: Id, why: Soft) -> bool {
        let new = formula != Id::TRUE && formula != Id::FALSE && self.ever_assumed.insert(formula);
        if new {
            self.soft_assumptions.push((formula, why));
        }
        new
    }

    fn solve(&mut self) -> Answer {
        let mut end = None;
        loop {
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Answer::Open(StopReason::OutOfTime, "the time ran out");
            }
            if self.remaining() == 0 {
                return Answer::Open(StopReason::OutOfSteps, "the step budget ran out");
            }
            let assumed: Vec<Id> = self
                .problem
                .assertions
                .iter()
                .copied()
                .chain(self.soft_assumptions.iter().map(|it| it.0))
                .collect();
            let literals: Vec<_> = assumed.iter().map(|formula| self.literal(*formula)).collect();
            self.add_eager_axioms();
            match self.clauses.solve(&literals, self.remaining()) {
                Assignment::Found => {}
                Assignment::Interrupted => continue,
                Assignment::Refuted(core) => match self.withdraw(&core) {
                    true => continue,
                    false => return Answer::Refuted(core),
                },
            }
            let relevant = self.relevant(&assumed);
            let mut model = Box::new(Model::default());
            match self.check(&relevant, &mut model) {
                Check::Passed => return Answer::Model(model),
                // A short search goes on, in case the goal has no solution at all.
                Check::Refined if self.too_large => {
                    self.limit = self.limit.min(*end.get_or_insert(2 * self.steps() + POLISH_STEPS))
                }
                Check::Refined => {}
                Check::Stuck(_) if self.remaining() == 0 => {}
                Check::Stuck(message) => return Answer::Open(StopReason::Incomplete, message),
            }
        }
    }

    /// Drops the soft assumptions of an unsat core: its limits, or else its least wanted preference.
    /// Returns false if it has none, so that the goal itself is refuted.
    fn withdraw(&mut self, core: &[usize]) -> bool {
        let blamed: Vec<usize> = core
            .iter()
            .filter_map(|index| index.checked_sub(self.problem.assertions.len()))
            .collect();
        let of_kind = |kind| {
            blamed.iter().copied().filter(|it| self.soft_assumptions[*it].1 == kind).collect()
        };
        let mut dropped: Vec<usize> = of_kind(Soft::Limit);
        if dropped.is_empty() {
            dropped.extend(of_kind(Soft::Preference).last());
        }
        if dropped.is_empty() && !blamed.is_empty() {
            (self.too_large, dropped) = (true, blamed);
        }
        for position in dropped.iter().rev() {
            self.soft_assumptions.remove(*position);
        }
        !dropped.is_empty()
    }

    /// The checks, from the cheapest to the costliest. Each may count on the earlier ones having passed.
    fn check(&mut self, relevant: &Relevant, model: &mut Model) -> Check {
        let atoms_agree = self.check_equalities(relevant, model);
        let integers = self.check_integers(relevant, model);
        let skolemized = self.skolemize(relevant);
        match integers {
            Check::Passed if atoms_agree && !skolemized => {}
            Check::Stuck(reason) if atoms_agree && !skolemized => return Check::Stuck(reason),
            _ => return Check::Refined,
        }
        if self.add_lazy_axioms(relevant) | self.keep_writable(relevant, model) {
            return Check::Refined;
        }
        let clashes = model.tabulate(self.logic, &relevant.terms, &mut self.spent);
        if self.add_congruences(&clashes) | self.refine_products(relevant, model) {
            return Check::Refined;
        }
        self.check_candidate(relevant, model, clashes.is_empty())
    }

    fn check_candidate(
        &mut self,
        relevant: &Relevant,
        model: &mut Model,
        mut faithful: bool,
    ) -> Check {
        self.note_unfoldings(relevant, model);
        model.note_values(self.logic, &relevant.terms);
        let instantiated = self.instantiate(relevant, model);
        let counted = self.check_sizes(relevant, model, !matches!(instantiated, Check::Refined));
        let mut stuck = None;
        for check in [instantiated, counted] {
            match check {
                Check::Refined => return Check::Refined,
                Check::Stuck(reason) => stuck = Some(reason),
                Check::Passed => {}
            }
        }
        if self.unfold_for_witness(model) {
            return Check::Refined;
        }
        faithful &= stuck.is_none();
        if faithful {
            Check::Passed
        } else {
            Check::Stuck(stuck.unwrap_or("sets that are elements of sets could not be told apart"))
        }
    }

    fn note_unfoldings(&mut self, relevant: &Relevant, model: &mut Model) {
        let mut evaluator = Evaluator::new(self.logic, model);
        let at_values = |(definition, arguments): &(DefinitionId, Vec<Id>)| {
            (
                *definition,
                arguments.iter().map(|argument| evaluator.value(*argument)).collect::<Vec<Value>>(),
            )
        };
        model.unfolded = relevant.unfolded.iter().map(at_values).collect();
    }
}
