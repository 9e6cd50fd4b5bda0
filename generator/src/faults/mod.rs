//! Faults of a specification that solving brings to light. Each is a warning with its place.
//!
//! A fault is reported only when it is proved or has an example; an undecided question is silent,
//! axioms aside.

mod domains;
mod preservation;
mod unconstrained;

use indexmap::IndexSet;
use zparse::{Diagnostic, Evaluator, Name, Pred, PredKind, Schema, Severity, Span};

use crate::operations::{Roles, is_guard};
use crate::solving::{AxiomFault, Decision, Question, Stake, Witness};
use crate::suite::values::{ElementNames, Encoder, show};
use crate::tactics::disjuncts::{conjuncts, negation};
use crate::tree::{ClassId, Judge, Pick, ROOT, Status, Tree, schema_question, stimulus};
use crate::wording::{list, quoted_list};

/// How many disjuncts may turn out to take care of a suspect stimulus before the search stops.
const RESCUES: usize = 6;

/// For how many disjuncts of an impossible operation the reason is given.
const MOST_REASONS: usize = 4;

#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    pub judge: &'a Judge<'a>,
    pub elements: &'a ElementNames,
}

impl Inspector<'_> {
    /// The faults of the axioms, the states and the initialisations.
    pub fn specification(self, roles: &Roles) -> Vec<Diagnostic> {
        let axioms = self.judge.solver.check_axioms();
        let mut faults: Vec<_> = axioms.iter().map(|fault| self.axioms(fault)).collect();
        faults.extend(roles.states.iter().flat_map(|state| self.undefined_in_invariant(state)));
        faults.extend(
            roles.initialisations.iter().filter_map(|schema| self.no_initial_state(schema)),
        );
        faults
    }

    /// The faults of an operation whose tree has its DNF classes. `never` are the alternatives
    /// that hold in none of them.
    pub fn operation(self, tree: &Tree, never: &[Pick]) -> Vec<Diagnostic> {
        let schema = tree.operation.schema;
        if let Some(Status::Unsat(reason)) = &tree[ROOT].status {
            let fault =
                self.warning(schema.name_span, format!("`{}` can never apply", schema.name));
            let reasons =
                tree.disjuncts().into_iter().filter_map(|id| tree[id].status.as_ref()?.reason());
            let mut notes: IndexSet<String> =
                reasons.take(MOST_REASONS).map(contradiction).collect();
            if notes.is_empty() {
                notes.insert(contradiction(reason));
            }
            return vec![notes.into_iter().fold(fault, Diagnostic::with_note)];
        }
        let mut faults: Vec<_> =
            never.iter().filter_map(|pick| self.never_applies(tree, pick)).collect();
        faults.extend(self.broken_invariants(tree));
        faults.extend(self.undefined_in_operation(tree));
        faults.extend(self.unconstrained_results(tree));
        faults
    }

    fn axioms(self, fault: &AxiomFault) -> Diagnostic {
        let span = fault.axioms.last().map_or(Span::NONE, Pred::span);
        let axioms = quoted_list(fault.axioms.iter().map(brief));
        match &fault.undecided {
            None => (self.warning(span, "the axioms contradict each other"))
                .with_note(format!("these cannot all hold: {axioms}")),
            Some(reason) => (self.warning(span, "cannot tell whether the axioms are consistent"))
                .with_note(format!("the axioms: {axioms}"))
                .with_note(reason.clone()),
        }
    }

    fn no_initial_state(self, schema: &Schema) -> Option<Diagnostic> {
        let Status::Unsat(reason) = self.judge.status(&schema_question(schema)) else {
            return None;
        };
        let message = format!("there is no initial state: nothing satisfies `{}`", schema.name);
        Some(self.warning(schema.name_span, message).with_note(contradiction(&reason)))
    }

    /// Only the author's own disjunctions count: an implication may well be true trivially.
    fn never_applies(self, tree: &Tree, pick: &Pick) -> Option<Diagnostic> {
        let PredKind::Or(alternatives) = pick.disjunction.kind() else { return None };
        let alternative = alternatives.get(pick.alternative)?;
        let parts = conjuncts(alternative);
        let own: Vec<&Pred> = parts.iter().filter(|pred| tree.operation.is_own(pred)).collect();
        let reason = tree.disjuncts().into_iter().find_map(|id| match &tree[id].status {
            Some(Status::Unsat(reason))
                if parts.iter().all(|pred| tree.conjuncts(id).contains(pred)) =>
            {
                Some(reason)
            }
            _ => None,
        });
        let culprit = own.iter().rfind(|pred| reason.is_some_and(|reason| reason.contains(pred)));
        let culprit = culprit.or(own.first()).copied().unwrap_or(alternative);
        // A schema may be in several places of the disjunction, and apply in another.
        let is_written_there = |pred: &Pred| pred.span() == culprit.span() && pred == culprit;
        let mut live = tree.disjuncts().into_iter().filter(|id| !tree[*id].is_empty());
        if live.any(|id| tree.conjuncts(id).iter().any(is_written_there)) {
            return None;
        }
        let message = format!("{} can never apply", describe_disjunct(tree, culprit));
        let fault = self.warning(culprit.span(), message);
        Some(reason.into_iter().fold(fault, |fault, reason| fault.with_note(contradiction(reason))))
    }

    /// A stimulus that satisfies `context`, `suspect` and `accept`, and for which the operation has no result.
    fn stuck_stimulus(
        self,
        tree: &Tree,
        disjunct: ClassId,
        context: &[Pred],
        suspect: &[Pred],
        accept: impl Fn(&mut Evaluator) -> bool,
    ) -> Option<Witness> {
        let mut question = Question::new(tree.operation.stimulus(), [context, suspect].concat());
        question.near = tree[disjunct].witness().cloned();
        for _ in 0..RESCUES {
            let example = self.judge.counterexample(&question)?;
            let near = question.near.clone();
            let mut outcome =
                Question { stake: Stake::Incidental, near, label: None, ..tree.question(ROOT) };
            (outcome.fixed, outcome.constants_of) = (stimulus(&example), Some(example.clone()));
            let result = match self.judge.decide(&outcome) {
                Decision::Sat(result) => result,
                Decision::Unknown(_) => return None,
                Decision::Unsat(_) => {
                    let environment = example.environment();
                    return accept(&mut Evaluator::new(self.judge.specification, &environment))
                        .then_some(example);
                }
            };
            // Another disjunct applies there, so look outside its guard.
            let mut disjuncts = tree.disjuncts().into_iter().map(|id| tree.conjuncts(id));
            let rescuer = disjuncts.find(|conjuncts| self.judge.holds(&result, conjuncts))?;
            let guards = rescuer
                .into_iter()
                .filter(|pred| is_guard(pred) && !question.conjuncts.contains(pred));
            let outside = negation(&Pred::and(guards.collect()));
            question.conjuncts.push(outside);
        }
        None
    }

    /// `for example, with x = 1, y? = 2`, for those of `schema`'s variables that are in `relevant`.
    fn example(self, schema: &Schema, witness: &Witness, relevant: &[Name]) -> String {
        let encoder = Encoder { specification: self.judge.specification, elements: self.elements };
        let variables =
            schema.variables.iter().filter(|variable| relevant.contains(&variable.name));
        let values = variables.filter_map(|variable| {
            let value = show(encoder, witness.value(variable.name)?, &variable.set)?;
            Some(format!("{} = {}", variable.name, brief(&value)))
        });
        match list(values) {
            values if values.is_empty() => "this is so whatever the state and the inputs".into(),
            values => format!("for example, with {values}"),
        }
    }

    fn warning(self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.judge.specification.diagnostic(Severity::Warning, span, message)
    }
}

/// Names the disjunct in which `conjunct` is, by the schema in which that is written.
fn describe_disjunct(tree: &Tree, conjunct: &Pred) -> String {
    let operation = tree.operation.schema.name;
    match conjunct.origin().map(|origin| origin.schema).filter(|schema| *schema != operation) {
        Some(schema) => format!("the disjunct `{schema}` of `{operation}`"),
        None => format!("a disjunct of `{operation}`"),
    }
}

fn contradiction(reason: &[Pred]) -> String {
    match reason {
        [] => "the axioms contradict each other".into(),
        [only] => format!("`{}` cannot hold", brief(only)),
        _ => format!("these cannot all hold: {}", quoted_list(reason.iter().map(brief))),
    }
}

/// A piece of Z, cut to fit in a message.
fn brief(z: &impl ToString) -> String {
    crate::wording::brief(z, 160)
}

/// A fault as a suite records it: without its place, so that moving text changes no suite.
pub fn without_place(fault: &Diagnostic) -> String {
    let parts = [&fault.message].into_iter().chain(&fault.notes);
    parts.map(String::as_str).collect::<Vec<_>>().join("; ")
}
