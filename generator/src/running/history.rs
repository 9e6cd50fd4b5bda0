//! What an implementation has shown since its state was last certain, as a question for the solver.

use std::sync::Arc;

use zparse::{Name, OriginKind, Pred, PredKind, Quantifier, Variable};

use super::belief::Judgement;

use super::script::Order;
use crate::solving::{Decision, Question};
use crate::traces::machine::{Action, Call, OpenPoints, Stepper};
use crate::traces::{Bindings, Instance, Transition, Unrolling};

#[derive(Clone)]
pub struct History {
    base: Bindings,
    steps: Vec<Seen>,
    points: OpenPoints,
}

/// A call, with its inputs and the results that were reported.
#[derive(Clone)]
pub struct Seen {
    /// It was one of these. Only an initialisation has several.
    pub ways: Vec<Arc<Action>>,
    pub values: Bindings,
}

impl From<Bindings> for History {
    fn from(base: Bindings) -> History {
        History { base, steps: Vec::new(), points: OpenPoints::default() }
    }
}

impl History {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Adds a call, after which the state may be `certain`.
    pub fn push(&mut self, step: Seen, certain: Option<Bindings>) {
        match certain {
            Some(state) => (self.base, self.steps) = (state, Vec::new()),
            None => self.steps.push(step),
        }
    }

    /// Asks the solver for hidden values that account for all that was seen, and for `last`.
    pub fn explain(&mut self, stepper: &mut Stepper, last: &Seen) -> Judgement {
        let mut verdict = Judgement::Refuted;
        let courses = courses(self.steps.iter().chain([last]));
        for course in &courses {
            let (unrolling, instances) = self.unrolled(stepper, course, &[]);
            let mut question = unrolling.question;
            let points = self.points.open(stepper, &mut question);
            match stepper.decide(&question) {
                Decision::Sat(witness) => {
                    // What it says of an open point must be known exactly, or later replies could contradict it.
                    if !points.is_empty()
                        && (courses.len() > 1
                            || !self.points.learn(stepper, &question, &witness, &points))
                    {
                        return Judgement::Undecided(
                            "it depends on a result that the axioms leave open".into(),
                        );
                    }
                    let steps = instances.iter().zip(course);
                    let mut calls: Vec<Call> = steps
                        .map(|(it, step)| Call::of_step(step.0, it.values(&witness)))
                        .collect();
                    let Some(last) = calls.pop() else { continue };
                    let before = calls.iter().fold(self.base.clone(), |state, it| it.after(&state));
                    return Judgement::Allowed(before, last);
                }
                Decision::Unsat(_) => {}
                Decision::Unknown(reason) => verdict = Judgement::Undecided(reason.to_string()),
            }
        }
        verdict
    }

    /// Whether an order is within its precondition, whatever the hidden values. `None` if undecided.
    pub fn allows(&self, stepper: &mut Stepper, order: &Order) -> Option<bool> {
        let Transition { mut variables, .. } = order.action.closed();
        variables.retain(|it| {
            it.name.is_input()
                || Transition::is_before(it.name)
                    && order.action.transition.variables.iter().any(|own| own.name == it.name)
        });
        let applies = order.action.precondition(|name| order.action.is_computed(name));
        let check = Transition { variables, conjuncts: vec![applies] };
        courses(self.steps.iter()).iter().try_fold(true, |so_far, course| {
            let (mut unrolling, _) = self.unrolled(stepper, course, &check.variables);
            let instance = unrolling.push(&check);
            let mut question: Question = unrolling.question;
            question.conjuncts.truncate(question.conjuncts.len() - instance.conjuncts.len());
            question.fixed.extend(instance.copied(&order.inputs));
            question.denied = instance.conjuncts;
            self.points.open(stepper, &mut question);
            match stepper.decide(&question) {
                Decision::Unknown(_) => None,
                decision => Some(so_far && matches!(decision, Decision::Unsat(_))),
            }
        })
    }

    /// `more` are further variables of the state that a later step reads.
    fn unrolled(
        &self,
        stepper: &Stepper,
        course: &Course,
        more: &[Variable],
    ) -> (Unrolling, Vec<Instance>) {
        let variables = course.iter().flat_map(|(action, _)| &action.transition.variables);
        let mut unrolling = Unrolling::default();
        unrolling.assume(&Vec::from_iter(variables.chain(more).cloned()), &self.base);
        unrolling.question.constants_of = Some(stepper.world.witness.clone());
        let instance = |(action, seen): &(&Arc<Action>, &Bindings)| {
            let results = action.results.iter().map(|it| it.name);
            let absent: Vec<Name> = results
                .filter(|name| name.is_output() && seen.iter().all(|it| it.0 != *name))
                .collect();
            let mut transition = action.closed();
            transition.conjuncts.iter_mut().for_each(|pred| *pred = silent_on(&absent, pred));
            let instance = unrolling.push(&transition);
            unrolling.question.fixed.extend(instance.copied(seen));
            instance
        };
        let instances = course.iter().map(instance).collect();
        (unrolling, instances)
    }
}

/// The action of each step, with what was seen of it.
type Course<'h> = Vec<(&'h Arc<Action>, &'h Bindings)>;

fn courses<'h>(steps: impl Iterator<Item = &'h Seen>) -> Vec<Course<'h>> {
    steps.fold(vec![Vec::new()], |courses, step| {
        let longer = |course: &Course<'h>| {
            Vec::from_iter(
                step.ways.iter().map(|way| [&course[..], &[(way, &step.values)]].concat()),
            )
        };
        courses.iter().flat_map(longer).collect()
    })
}

/// The ways of `pred` that only declare the `absent` outputs.
fn silent_on(absent: &[Name], pred: &Pred) -> Pred {
    let speaks = |pred: &Pred| pred.free_variables().iter().any(|name| absent.contains(name));
    let each = |parts: &[Pred]| parts.iter().map(|part| silent_on(absent, part)).collect();
    match pred.kind() {
        _ if !speaks(pred)
            || pred.origin().is_some_and(|it| it.kind == OriginKind::Declaration) =>
        {
            pred.clone()
        }
        PredKind::And(parts) => Pred::and(each(parts)),
        PredKind::Or(parts) => Pred::or(each(parts)),
        PredKind::Implies(premise, conclusion) => {
            Pred::or(each(&[premise.negated(), conclusion.clone()]))
        }
        PredKind::Quantified(Quantifier::Exists, scope, body) if !speaks(&scope.guard) => {
            Pred::new(
                PredKind::Quantified(Quantifier::Exists, scope.clone(), silent_on(absent, body)),
                pred.span(),
            )
        }
        _ => Pred::truth(false),
    }
}
