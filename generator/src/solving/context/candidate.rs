//! Values for all the unknowns of a query, and which assertions the evaluator finds broken.
//!
//! Setting a value recomputes the unknowns that equations define from it, and marks the assertions
//! that watch them. Only those are evaluated again. A trail undoes changes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use zparse::{
    Environment, Evaluator, Expr, ExprKind, GlobalId, Name, Pred, PredKind, Truth, Value,
};

use super::assertions::Assertion;
use crate::audit::planted::{Fault, is_planted};
use crate::solving::Solver;
use crate::solving::limits::{LABELING_FUEL, SAMPLING_FUEL};

/// The kinds of unknown. An equation computes one from those of its own and earlier kinds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::solving) enum Role {
    Carrier,
    Constant,
    State,
    Input,
    Hidden,
    Result,
}

pub(in crate::solving) struct Unknown {
    /// The variable or the global.
    pub(in crate::solving) term: Expr,
    pub(in crate::solving) role: Role,
    pub(in crate::solving) is_fixed: bool,
    /// Whether it is a table under a quantified axiom, which a change would most likely break.
    pub(in crate::solving) is_dear: bool,
    /// The set that it is said to be in, and the assertion that says so.
    pub(in crate::solving) declaration: Option<(Expr, usize)>,
    /// The term that computes it, and the assertion that says so.
    pub(in crate::solving) definition: Option<(Expr, usize)>,
    /// The assertions that depend on it.
    pub(in crate::solving) watchers: Vec<usize>,
}

pub(in crate::solving) struct Watched {
    pub(in crate::solving) assertion: Assertion,
    pub(in crate::solving) unknowns: Vec<usize>,
    /// The unknown that it computes.
    pub(in crate::solving) defines: Option<usize>,
    pub(super) is_inductive: bool,
}

pub(in crate::solving) enum Change {
    Value(usize, Value),
    Broken(usize, bool),
}

pub(in crate::solving) struct Candidate<'a> {
    pub(in crate::solving) solver: &'a Solver<'a>,
    pub(in crate::solving) environment: Environment,
    pub(in crate::solving) unknowns: Vec<Unknown>,
    pub(in crate::solving) assertions: Vec<Watched>,
    pub(in crate::solving) broken: BTreeSet<usize>,
    /// The evaluator's steps so far.
    pub(in crate::solving) spent: u64,
    /// The evaluator's steps for one formula.
    pub(in crate::solving) fuel: u64,
    /// The given sets whose subsets are the keys of a relation. They must stay small.
    pub(in crate::solving) indexing: BTreeSet<GlobalId>,
    variables: FxHashMap<Name, usize>,
    globals: FxHashMap<GlobalId, usize>,
    stale: BTreeSet<usize>,
    trail: Vec<Change>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(solver: &'a Solver<'a>) -> Candidate<'a> {
        Candidate {
            solver,
            environment: solver.enumerations.clone(),
            unknowns: Vec::new(),
            assertions: Vec::new(),
            broken: BTreeSet::new(),
            spent: 0,
            fuel: LABELING_FUEL,
            indexing: BTreeSet::new(),
            variables: FxHashMap::default(),
            globals: FxHashMap::default(),
            stale: BTreeSet::new(),
            trail: Vec::new(),
        }
    }

    /// The unknown that `term` is, which is added if it is new.
    pub(super) fn declare(&mut self, term: Expr, role: Role) -> usize {
        let next = self.unknowns.len();
        let index = match term.kind() {
            ExprKind::Global(id) => *self.globals.entry(*id).or_insert(next),
            ExprKind::Variable(name) => *self.variables.entry(*name).or_insert(next),
            _ => next,
        };
        if index == next {
            let (declaration, definition, watchers) = (None, None, Vec::new());
            self.unknowns.push(Unknown {
                term,
                role,
                is_fixed: false,
                is_dear: false,
                declaration,
                definition,
                watchers,
            });
        }
        index
    }

    pub(in crate::solving) fn find(&self, term: &Expr) -> Option<usize> {
        match term.kind() {
            ExprKind::Variable(name) => self.variable(*name),
            ExprKind::Global(id) => self.global(*id),
            _ => None,
        }
    }

    pub(in crate::solving) fn variable(&self, name: Name) -> Option<usize> {
        self.variables.get(&name).copied()
    }

    pub(in crate::solving) fn global(&self, id: GlobalId) -> Option<usize> {
        self.globals.get(&id).copied()
    }

    /// Replaces the assertions. None counts as broken until it is [doubted](Self::doubt).
    pub(super) fn watch(&mut self, assertions: Vec<Assertion>) {
        for unknown in &mut self.unknowns {
            (unknown.declaration, unknown.definition, unknown.watchers) = (None, None, Vec::new());
        }
        self.assertions.clear();
        (self.broken, self.stale, self.trail) = Default::default();
        for (index, assertion) in assertions.into_iter().enumerate() {
            let reach = self.solver.dependencies.reach(&assertion.pred);
            let variables =
                assertion.pred.free_variables().iter().filter_map(|it| self.variable(*it));
            let unknowns: Vec<usize> =
                variables.chain(reach.globals.iter().filter_map(|id| self.global(*id))).collect();
            unknowns.iter().for_each(|at| self.unknowns[*at].watchers.push(index));
            if assertion.source.axiom().is_some()
                && matches!(assertion.pred.kind(), PredKind::Quantified(..))
            {
                for unknown in &unknowns {
                    let unknown = &mut self.unknowns[*unknown];
                    unknown.is_dear =
                        unknown.role == Role::Constant && unknown.term.ty().as_relation().is_some();
                }
            }
            let is_inductive = reach.is_inductive;
            self.assertions.push(Watched { assertion, unknowns, defines: None, is_inductive });
        }
    }

    pub(in crate::solving) fn value(&self, unknown: usize) -> Option<&Value> {
        match self.unknowns[unknown].term.kind() {
            ExprKind::Variable(name) => self.environment.variable(*name),
            ExprKind::Global(id) => self.environment.global(*id),
            _ => None,
        }
    }

    /// Gives a value with no consequences, as at the start.
    pub(in crate::solving) fn store(&mut self, unknown: usize, value: Value) {
        match self.unknowns[unknown].term.kind() {
            ExprKind::Variable(name) => self.environment.set_variable(*name, value),
            ExprKind::Global(id) => self.environment.set_global(*id, value),
            _ => {}
        }
    }

    pub(in crate::solving) fn set(&mut self, unknown: usize, value: Value) {
        match self.value(unknown) {
            Some(old) if *old == value => return,
            Some(old) => self.trail.push(Change::Value(unknown, old.clone())),
            None => {}
        }
        // A move that builds a large collection pays for it.
        self.spent += value.as_set().map_or(0, |set| 2 * set.len() as u64);
        self.store(unknown, value);
        for position in 0..self.unknowns[unknown].watchers.len() {
            let watcher = self.unknowns[unknown].watchers[position];
            match self.assertions[watcher].defines {
                Some(defined) if defined == unknown => drop(self.stale.insert(watcher)),
                _ if is_planted(Fault::Watching) && !self.broken.contains(&watcher) => {}
                _ => self.doubt(watcher),
            }
        }
    }

    /// Has an assertion evaluated again. If it is a definition, that happens at once.
    pub(super) fn doubt(&mut self, assertion: usize) {
        self.stale.insert(assertion);
        let Some(defined) = self.assertions[assertion].defines else { return };
        let term = self.unknowns[defined].definition.as_ref().map(|(term, _)| term.clone());
        if let Some(value) = term.and_then(|term| self.evaluate(&term)) {
            self.set(defined, value);
            self.stale.remove(&assertion);
            self.record(assertion, false);
        }
    }

    /// Brings [`broken`](Self::broken) up to date.
    pub(in crate::solving) fn settle(&mut self) {
        if self.stale.is_empty() {
            return;
        }
        let mut evaluator =
            Evaluator::new(self.solver.specification, &self.environment).with_fuel(self.fuel);
        let mut sampler =
            Evaluator::new(self.solver.specification, &self.environment).with_fuel(SAMPLING_FUEL);
        let is_broken = |index: usize| {
            let assertion = &self.assertions[index].assertion;
            let evaluator = if assertion.is_assumed { &mut sampler } else { &mut evaluator };
            match evaluator.predicate(&assertion.pred) {
                Truth::Unknown(_) => (index, !assertion.is_assumed),
                truth => (index, (truth == Truth::True) == assertion.is_denied),
            }
        };
        let findings: Vec<_> = std::mem::take(&mut self.stale).into_iter().map(is_broken).collect();
        self.spent += evaluator.steps() + sampler.steps();
        findings.into_iter().for_each(|(index, is_broken)| self.record(index, is_broken));
    }

    fn record(&mut self, assertion: usize, is_broken: bool) {
        let is_new =
            if is_broken { self.broken.insert(assertion) } else { self.broken.remove(&assertion) };
        if is_new {
            self.trail.push(Change::Broken(assertion, !is_broken));
        }
    }

    /// A point to come back to. Nothing may be waiting for [`settle`](Self::settle).
    pub(in crate::solving) fn mark(&self) -> usize {
        debug_assert!(self.stale.is_empty());
        self.trail.len()
    }

    /// Goes back to a mark, and gives the changes that would come forward again.
    pub(in crate::solving) fn undo(&mut self, mark: usize) -> Vec<Change> {
        self.stale.clear();
        let changes = self.trail.split_off(mark).into_iter().rev();
        changes.filter_map(|change| self.apply(change)).collect()
    }

    pub(in crate::solving) fn redo(&mut self, changes: Vec<Change>) {
        for change in changes.into_iter().rev() {
            let inverse = self.apply(change);
            self.trail.extend(inverse);
        }
    }

    /// Makes a change, and gives its inverse.
    fn apply(&mut self, change: Change) -> Option<Change> {
        Some(match change {
            Change::Value(unknown, value) => {
                let other = self.value(unknown).cloned();
                self.store(unknown, value);
                Change::Value(unknown, other?)
            }
            Change::Broken(assertion, is_broken) => {
                let _ = if is_broken {
                    self.broken.insert(assertion)
                } else {
                    self.broken.remove(&assertion)
                };
                Change::Broken(assertion, !is_broken)
            }
        })
    }

    /// The unknowns that have been set since a mark, some of them more than once.
    pub(in crate::solving) fn changed(&self, mark: usize) -> impl Iterator<Item = usize> {
        self.trail[mark..].iter().filter_map(|change| match change {
            Change::Value(unknown, _) => Some(*unknown),
            Change::Broken(..) => None,
        })
    }

    pub(in crate::solving) fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        if let ExprKind::Variable(name) = expr.kind() {
            return self.environment.variable(*name).cloned();
        }
        self.with_evaluator(|evaluator| evaluator.expression(expr).ok())
    }

    pub(in crate::solving) fn truth(&mut self, pred: &Pred) -> Truth {
        self.with_evaluator(|evaluator| evaluator.predicate(pred))
    }

    pub(in crate::solving) fn with_evaluator<T>(
        &mut self,
        work: impl FnOnce(&mut Evaluator) -> T,
    ) -> T {
        let mut evaluator =
            Evaluator::new(self.solver.specification, &self.environment).with_fuel(self.fuel);
        let result = work(&mut evaluator);
        self.spent += evaluator.steps();
        result
    }
}
