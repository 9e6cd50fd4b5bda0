//! The states that an implementation may be in, given all that it has shown.
//!
//! Where it reports its state, or the specification is deterministic, there is one.

use std::sync::Arc;

use zparse::{Name, OriginKind, Variable};

use super::script::Order;
use crate::solving::Decision;
use crate::traces::machine::{Action, Call, Stepper};
use crate::traces::{Bindings, Unrolling};

/// The most states that are kept. Past that the solver looks for others when these do not do.
const MOST_STATES: usize = 32;

pub struct Belief {
    /// Never empty.
    states: Vec<Bindings>,
    /// Whether there are no others.
    is_complete: bool,
    /// The last state that was certain, and each call since then with what was seen of it.
    base: Bindings,
    since: Vec<(Arc<Action>, Bindings)>,
}

pub enum Judgement {
    /// With a state before and a call that account for the reply.
    Allowed(Bindings, Call),
    Refuted,
    Undecided(String),
}

/// In which of the states a call is within the precondition.
#[derive(PartialEq, Eq)]
pub enum Applies {
    Always,
    Sometimes,
    Never,
}

impl Belief {
    pub fn certain(state: Bindings) -> Belief {
        Belief { states: vec![state.clone()], is_complete: true, base: state, since: Vec::new() }
    }

    /// One of the states.
    pub fn state(&self) -> &Bindings {
        &self.states[0]
    }

    pub fn states(&self) -> &[Bindings] {
        &self.states
    }

    /// How many calls the solver would have to go through to judge a surprise.
    pub fn backlog(&self) -> usize {
        if self.is_complete { 0 } else { self.since.len() }
    }

    pub fn applies(
        &self,
        stepper: &mut Stepper,
        action: &Arc<Action>,
        inputs: &Bindings,
    ) -> Applies {
        match self.states.iter().filter(|it| stepper.call(action, it, inputs).is_some()).count() {
            0 => Applies::Never,
            all if all == self.states.len() => Applies::Always,
            _ => Applies::Sometimes,
        }
    }

    /// Takes in the `observed` results of an order, if some state allows them. It may have been any
    /// of `ways`.
    pub fn observe(
        &mut self,
        stepper: &mut Stepper,
        order: &Order,
        ways: &[&Arc<Action>],
        observed: &Bindings,
    ) -> Judgement {
        let seen = [order.inputs.as_slice(), observed].concat();
        let is_seen = |name: Name| observed.iter().any(|(own, _)| *own == name);
        let unseen =
            || order.action.results.iter().map(|it| it.name).filter(|name| !is_seen(*name));
        // An output may be left out only where the specification says nothing of it.
        let is_excused = |call: &Call| {
            let conjuncts = call.path.iter().flat_map(|path| &path.conjuncts);
            let said = conjuncts
                .filter(|it| it.origin().is_none_or(|it| it.kind != OriginKind::Declaration));
            let is_free =
                |name: Name| said.clone().all(|pred| !pred.free_variables().contains(&name));
            unseen().all(|name| name.is_primed() || is_free(name))
        };
        let hides_state = unseen().any(Name::is_primed);
        let (mut found, mut is_complete, mut lacks_output) = (Vec::new(), self.is_complete, false);
        let mut is_exhausted = is_complete;
        for (state, action) in
            self.states.iter().flat_map(|it| ways.iter().map(move |way| (it, way)))
        {
            let calls = stepper.outcomes(action, state, &seen, MOST_STATES);
            is_exhausted &= calls.is_complete;
            is_complete &= calls.is_complete || !hides_state;
            lacks_output |= !calls.found.is_empty();
            found.extend(
                calls.found.into_iter().filter(is_excused).map(|call| (state.clone(), call)),
            );
        }
        // What the suite foresees is the likeliest, and needs no solver.
        let foreseen = order.foreseen.iter().filter(|it| it.0.is_primed() && !is_seen(it.0));
        if !is_exhausted && hides_state {
            let all: Bindings = seen.iter().chain(foreseen).cloned().collect();
            let calls = stepper.outcomes(&order.action, self.state(), &all, 1).found.into_iter();
            found.splice(..0, calls.filter(is_excused).map(|call| (self.state().clone(), call)));
        }
        if found.is_empty() {
            if is_exhausted || lacks_output {
                return Judgement::Refuted;
            }
            let mut verdicts = ways.iter().map(|action| self.explain(stepper, action, &seen));
            match verdicts.find(|it| !matches!(it, Judgement::Refuted)) {
                Some(Judgement::Allowed(state, call)) => found.push((state, call)),
                other => return other.unwrap_or(Judgement::Refuted),
            }
            is_complete &= !hides_state;
        }

        let states: indexmap::IndexSet<Bindings> =
            found.iter().map(|(state, call)| call.after(state)).collect();
        let (before, call) = found.swap_remove(0);
        let is_whole = !hides_state && order.action.priming().len() == states[0].len();
        if states.len() == 1 && (is_complete || is_whole) {
            *self = Belief::certain(states[0].clone());
        } else {
            self.is_complete = is_complete && states.len() <= MOST_STATES;
            self.states = states.into_iter().take(MOST_STATES).collect();
            self.since.push((call.action.clone(), seen));
        }
        Judgement::Allowed(before, call)
    }

    /// Asks the solver for hidden values that account for all that was seen.
    fn explain(&self, stepper: &mut Stepper, action: &Arc<Action>, seen: &Bindings) -> Judgement {
        let steps: Vec<_> = self
            .since
            .iter()
            .map(|(action, seen)| (action, seen))
            .chain([(action, seen)])
            .collect();
        let variables: Vec<Variable> =
            steps.iter().flat_map(|it| it.0.transition.variables.clone()).collect();
        let mut unrolling = Unrolling::default();
        unrolling.assume(&variables, &self.base);
        let instances: Vec<_> = steps.iter().map(|it| unrolling.push(&it.0.closed())).collect();
        let mut question = unrolling.question;
        question.constants_of = Some(stepper.world.witness.clone());
        question
            .fixed
            .extend(instances.iter().zip(&steps).flat_map(|(it, step)| it.copied(step.1)));
        match stepper.decide(&question) {
            Decision::Sat(witness) => {
                let call = |(instance, step): (&crate::traces::Instance, &(&Arc<Action>, _))| {
                    Call::of_step(step.0, instance.values(&witness))
                };
                let mut calls: Vec<Call> = instances.iter().zip(&steps).map(call).collect();
                let Some(last) = calls.pop() else { return Judgement::Refuted };
                Judgement::Allowed(
                    calls.iter().fold(self.base.clone(), |state, it| it.after(&state)),
                    last,
                )
            }
            Decision::Unsat(_) => Judgement::Refuted,
            Decision::Unknown(reason) => Judgement::Undecided(reason.to_string()),
        }
    }
}
