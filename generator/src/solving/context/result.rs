//! What a context ends with: a witness, or the reason why it has none.

use zparse::{DefinitionKind, ExprKind, GlobalId, Pred, Truth, Value};

use super::Context;
use super::assertions::Source;
use super::candidate::Role;
use crate::solving::labeling::Labeling;
use crate::solving::limits::LISTED_KEYS;
use crate::solving::witness::{Checked, Claim};
use crate::solving::{Stop, Undecided, Witness};
use crate::wording::brief;

impl Context<'_> {
    /// The candidate, which satisfies every assertion.
    pub(super) fn witness(&mut self) -> Witness {
        debug_assert!(self.candidate.broken.is_empty());
        if self.question.revealing && self.exhausted.is_empty() {
            Labeling::new(&mut self.candidate, &mut self.rng).reveal(self.question.near.is_none());
        }
        let (mut witness, mut globals, mut hidden) = (Witness::default(), Vec::new(), Vec::new());
        for (index, unknown) in self.candidate.unknowns.iter().enumerate() {
            let Some(value) = self.candidate.value(index).cloned() else { continue };
            match (unknown.term.kind(), unknown.role) {
                (ExprKind::Global(id), _) if !self.relevance.shown.contains(id) => {
                    globals.push((*id, value))
                }
                (ExprKind::Global(id), Role::Carrier) => {
                    witness.given.push((*id, value.as_set().map_or(Vec::new(), |set| set.to_vec())))
                }
                (ExprKind::Global(id), _) => witness.constants.push((*id, value)),
                (ExprKind::Variable(name), Role::Hidden) => hidden.push((*name, value)),
                (ExprKind::Variable(name), _) => witness.values.push((*name, value)),
                _ => {}
            }
        }
        for id in self.relevance.shown.clone() {
            witness.constants.extend(self.defined_set(id).map(|value| (id, value)));
        }
        witness.constants.sort_by_key(|(id, _)| *id);
        witness.assumes = self.assumptions();
        witness.with_checked(Checked::new(globals, hidden, self.truths()))
    }

    /// The assertions that pass.
    pub(super) fn truths(&self) -> Vec<Claim> {
        let all = self.candidate.assertions.iter().enumerate();
        all.filter(|(index, _)| !self.candidate.broken.contains(index))
            .map(|(_, it)| it.assertion.claim())
            .collect()
    }

    fn assumptions(&self) -> Vec<Pred> {
        let asserted =
            self.candidate.assertions.iter().map(|it| &it.assertion).filter(|it| it.is_assumed);
        let mut assumed: Vec<usize> = asserted.filter_map(|it| it.source.axiom()).collect();
        assumed.extend(&self.relevance.assumed);
        assumed.sort_unstable();
        let written =
            assumed.into_iter().flat_map(|axiom| self.theory.axioms[axiom].written.clone());
        crate::tactics::disjuncts::distinct(written)
    }

    /// A set that an equation defines is part of a case if it can be listed, and is not a large table.
    fn defined_set(&mut self, id: GlobalId) -> Option<Value> {
        let (solver, specification) = (self.solver, self.solver.specification);
        let definition =
            specification.definition(id).filter(|_| solver.dependencies.is_unfolded(id))?;
        // An instance of a generic constant, such as `nil[USER]`, is notation and not data.
        let is_instance = id.name().as_str().ends_with(']');
        if is_instance || !matches!(definition.kind, DefinitionKind::Equation(_)) {
            return None;
        }
        let unknowns = solver
            .dependencies
            .closure([id])
            .into_iter()
            .filter_map(|it| self.candidate.global(it));
        let key = (id, unknowns.filter_map(|it| self.candidate.value(it).cloned()).collect());
        solver.defined_sets.get(&key, || {
            let constant = specification.global(id).expr();
            let mut evaluator = zparse::Evaluator::new(specification, &self.candidate.environment);
            match evaluator.expression(&constant).ok()? {
                Value::Symbolic(set) if set.as_ranges().is_none() => None,
                Value::Set(pairs)
                    if pairs.len() > LISTED_KEYS && constant.ty().as_relation().is_some() =>
                {
                    None
                }
                value => Some(value),
            }
        })
    }

    /// Why the evaluator does not accept a model of the slice that has this assertion.
    pub(super) fn rejection(&mut self, index: usize, is_sampled: bool) -> Undecided {
        let watched = &self.candidate.assertions[index];
        let is_described =
            |unknown: &usize| matches!(self.candidate.value(*unknown), Some(Value::Symbolic(_)));
        let is_partial = is_sampled || watched.unknowns.iter().any(is_described);
        let pred = watched.assertion.pred.clone();
        let truth = self.candidate.truth(&pred);
        let place = self.place(index);
        let (stop, message) = match truth {
            Truth::Unknown(why) => (
                Stop::Unsupported,
                format!("a candidate could not be checked against {place}: {why}"),
            ),
            Truth::Undefined => {
                (Stop::Unsupported, format!("the values that were found leave {place} undefined"))
            }
            _ if is_partial || self.has_unread => (
                Stop::Unsupported,
                format!("{place} needs an infinite set for which no finite description was found"),
            ),
            _ => (Stop::Internal, format!("internal error: a witness fails its check at {place}")),
        };
        Undecided::new(stop, message)
    }

    /// Adds to the last reason which conjunct was hard, and what to try.
    pub(super) fn explain(&self, reason: Option<Undecided>) -> Undecided {
        let mut reason =
            reason.unwrap_or_else(|| Undecided::new(Stop::Budget, "the budget ran out"));
        let is_inductive = |index: &&usize| self.candidate.assertions[**index].is_inductive;
        let hardest = self.active.iter().find(is_inductive).or(self.candidate.broken.first());
        if let (Stop::Budget, Some(index)) = (reason.stop, hardest) {
            let advice = match is_inductive(&index) {
                true => {
                    "no small state satisfies the class, and to prove it empty may need induction; state the fact as an invariant"
                }
                false => "pin constants with --const",
            };
            reason.message += &format!(", at {}; {advice}, or try --effort 10", self.place(*index));
        }
        reason
    }

    /// The conjunct or axiom that an assertion comes from, with its line.
    fn place(&self, index: usize) -> String {
        let assertion = &self.candidate.assertions[index].assertion;
        let written = match assertion.source {
            Source::Conjunct(position) => &self.question.conjuncts[position],
            Source::Axiom(axiom) => {
                self.theory.axioms[axiom].written.last().unwrap_or(&assertion.pred)
            }
            Source::Other => &assertion.pred,
        };
        let line = self
            .solver
            .specification
            .locate(written.span())
            .map(|at| format!(" (line {})", at.line));
        format!("`{}`{}", brief(written, 120), line.unwrap_or_default())
    }
}
