//! Test generation for {log} programs: a ground call for each clause, or a proof that it is dead.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::fixpoint::{Analysis, Limits};
use super::graph::{Action, Unit, has_call};
use super::inference::Inference;
use super::state::State;
use crate::Verdict;
use crate::goal::{Formula, Goal, Name, Part, PartMut, Term, Var};
use crate::herbrand::ground;
use crate::syntax::Printer;

/// What is known of one clause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cover {
    /// This ground instance of the goal has a successful derivation that uses the clause.
    Call(String),
    /// No successful derivation uses it, for this reason.
    Dead(&'static str),
    /// Neither is shown, for this reason.
    Unknown(&'static str),
}

/// The clauses of a program, each under a title such as `prod/2 clause 1`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// By predicate, then in the order of the text.
    pub clauses: Vec<(String, Cover)>,
}

impl fmt::Display for Coverage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counts = [0; 3];
        for (title, cover) in &self.clauses {
            let (kind, word, text) = match cover {
                Cover::Call(call) => (0, "", call.as_str()),
                Cover::Dead(reason) => (1, "dead: ", *reason),
                Cover::Unknown(reason) => (2, "unknown: ", *reason),
            };
            counts[kind] += 1;
            writeln!(out, "{title}: {word}{text}")?;
        }
        let [covered, dead, unknown] = counts;
        writeln!(out, "{covered} covered, {dead} dead, {unknown} unknown")
    }
}

impl Analysis<'_> {
    /// Propagates states until every clause has a call, or the fixpoint or a limit is reached.
    pub fn cover(&mut self, limits: Limits) -> Coverage {
        let units = self.graph.units.iter().enumerate();
        let clauses: Vec<usize> =
            units.filter(|(_, unit)| unit.clause.is_some()).map(|it| it.0).collect();
        let mut calls: BTreeMap<usize, String> = BTreeMap::new();
        let mut unsolved = BTreeSet::new();
        let mut going = true;
        while going && calls.len() < clauses.len() {
            // Looking back from the answers costs as much as finding them, so it waits for a doubling.
            let enough = 2 * self.nodes.len();
            while going && self.nodes.len() <= enough {
                going = self.round(&|_| true, limits);
            }
            self.harvest(&mut calls, &mut unsolved);
        }
        let successful = self.units_before(self.answers(), &mut vec![false; self.nodes.len()]);
        let unseen = self.called_within_constraints();
        let cover = |number: usize| {
            let unit = &self.graph.units[number];
            let is_seen = unit
                .clause
                .as_ref()
                .is_some_and(|(name, _)| !unseen.contains(&(name, unit.head.len())));
            let cover = match calls.get(&number) {
                Some(call) => Cover::Call(call.clone()),
                None if self.is_contradictory(unit) => Cover::Dead("its body cannot hold"),
                None if !is_seen => Cover::Unknown("it is called under a negation or a quantifier"),
                None if successful.contains(&number) => {
                    Cover::Unknown("no values were found for the answers that use it")
                }
                None if !self.is_complete() => Cover::Unknown("no fixpoint within the budget"),
                None if self.arrivals[unit.entry].is_empty() => Cover::Dead("no call reaches it"),
                None if self.arrivals[unit.exit].is_empty() => {
                    Cover::Dead("it fails for every call that reaches it")
                }
                None => Cover::Dead("the goal fails whenever it succeeds"),
            };
            (unit.title(), cover)
        };
        Coverage { clauses: clauses.into_iter().map(cover).collect() }
    }

    /// The nodes at the end of a goal, the earliest first.
    fn answers(&self) -> Vec<usize> {
        let mut answers: Vec<usize> =
            self.graph.goals().flat_map(|goal| &self.arrivals[goal.exit]).copied().collect();
        answers.sort_unstable();
        answers
    }

    /// The clauses on the ways to these nodes, passing over those that are `visited`. A state holds
    /// its callers, so what can follow it does not depend on the way to it.
    fn units_before(&self, mut pending: Vec<usize>, visited: &mut [bool]) -> BTreeSet<usize> {
        let mut units = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut visited[node], true) {
                units.insert(self.graph.owners[self.nodes[node].point]);
                pending.extend(&self.nodes[node].sources);
            }
        }
        units.retain(|&unit| self.graph.units[unit].clause.is_some());
        units
    }

    /// Solves the answers that use a clause which has no call yet.
    fn harvest(&self, calls: &mut BTreeMap<usize, String>, unsolved: &mut BTreeSet<usize>) {
        let mut visited = vec![false; self.nodes.len()];
        for answer in self.answers() {
            let mut further = visited.clone();
            let mut units = self.units_before(vec![answer], &mut further);
            units.retain(|unit| !calls.contains_key(unit));
            if !units.is_empty() {
                let node = &self.nodes[answer];
                let call = (!unsolved.contains(&answer))
                    .then(|| self.instance(self.graph.unit_of(node.point), &node.state));
                let Some(call) = call.flatten() else {
                    unsolved.insert(answer);
                    continue;
                };
                calls.extend(units.into_iter().map(|unit| (unit, call.clone())));
            }
            visited = further;
        }
    }

    /// The goal with values that satisfy one of its final states.
    fn instance(&self, goal: &Unit, state: &State) -> Option<String> {
        let mut call = goal.body.clone();
        state.instantiate(PartMut::Formula(&mut call));
        let mut question = state.goal(state.constraints());
        let free = Part::Formula(&call).free_variables();
        free.iter().for_each(|var| question.variables[var.0 as usize].reported = true);
        let mut values: BTreeMap<Var, Term> = BTreeMap::new();
        if !question.conjuncts.is_empty() {
            let Verdict::Sat(witness) = Inference::new(self.program, &self.options).ask(&question)
            else {
                return None;
            };
            values.extend(witness.values);
        }
        ground(PartMut::Formula(&mut call), |var| values.get(&var).cloned());
        Some(Printer::new(&question).formula(&call).to_string())
    }

    /// Whether the body is false whatever the arguments. This needs no fixpoint.
    fn is_contradictory(&self, clause: &Unit) -> bool {
        let mut inference = Inference::new(self.program, &self.options);
        let mut ask = |conjuncts: Vec<Formula>| {
            inference.ask(&Goal {
                variables: clause.variables.clone(),
                conjuncts,
                ..Goal::default()
            })
        };
        let mut conjuncts = match &clause.body {
            Formula::And(parts) => parts.clone(),
            body => vec![body.clone()],
        };
        let mut verdict = ask(conjuncts.clone());
        if matches!(verdict, Verdict::Unknown(_)) {
            conjuncts.retain(|conjunct| !has_call(conjunct));
            verdict = ask(conjuncts);
        }
        matches!(verdict, Verdict::Unsat(_))
    }

    /// The predicates that the solver may run on its own, where no point sees them.
    fn called_within_constraints(&self) -> BTreeSet<(&Name, usize)> {
        let constraints = self.graph.arcs.iter().filter_map(|arc| match &arc.action {
            Action::Constrain(constraint) => Some(constraint),
            _ => None,
        });
        self.program.called_by(constraints)
    }
}
