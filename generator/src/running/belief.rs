//! The states that an implementation may be in, given all that it has shown.
//!
//! Where it reports its state, or the specification is deterministic, there is one.

use std::sync::Arc;

use indexmap::IndexSet;
use zparse::{Name, OriginKind, Value};

use super::history::{History, Seen};
use super::script::Order;
use crate::traces::Bindings;
use crate::traces::machine::{Action, Call, Extent, Stepper};

/// The most states that are kept. Past that the solver looks for others when these do not do.
const MOST_STATES: usize = 32;

pub struct Belief {
    /// Never empty.
    states: Vec<Bindings>,
    extent: Extent,
    history: History,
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
    /// In those that are listed, but there may be others.
    AsFarAsListed,
    Sometimes,
    Never,
}

impl Belief {
    pub fn certain(state: Bindings) -> Belief {
        Belief { states: vec![state.clone()], extent: Extent::Whole, history: History::from(state) }
    }

    /// One of the states.
    pub fn state(&self) -> &Bindings {
        &self.states[0]
    }

    /// Some of the states, and perhaps all.
    pub fn states(&self) -> &[Bindings] {
        &self.states
    }

    /// All the states, whatever the given sets, if they are listed.
    pub fn all(&self) -> Option<&[Bindings]> {
        (self.extent == Extent::Whole).then_some(&self.states)
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// How many calls the solver would have to go through to judge a surprise.
    pub fn backlog(&self) -> usize {
        if self.extent == Extent::Whole { 0 } else { self.history.len() }
    }

    pub fn applies(
        &self,
        stepper: &mut Stepper,
        action: &Arc<Action>,
        inputs: &Bindings,
    ) -> Applies {
        match self.states.iter().filter(|it| stepper.call(action, it, inputs).is_some()).count() {
            0 => Applies::Never,
            some if some < self.states.len() => Applies::Sometimes,
            _ if self.extent == Extent::Whole => Applies::Always,
            _ => Applies::AsFarAsListed,
        }
    }

    /// Whether nothing shows that an order may be outside its precondition.
    pub fn seems_to_allow(&self, stepper: &mut Stepper, order: &Order) -> bool {
        let mut is_listed = || {
            matches!(
                self.applies(stepper, &order.action, &order.inputs),
                Applies::Always | Applies::AsFarAsListed
            )
        };
        (self.states.len() == 1 || is_listed())
            && (self.extent > Extent::Cut || self.history.allows(stepper, order) != Some(false))
    }

    /// Takes in a variable that the last call was not to change. If it cannot have this value,
    /// gives one that it can.
    pub fn keep(&mut self, stepper: &mut Stepper, name: Name, value: &Value) -> Option<Value> {
        let own = |state: &Bindings| state.iter().find(|it| it.0 == name).map(|it| it.1.clone());
        let mut agreeing = self.states.clone();
        agreeing.retain(|state| own(state).is_none_or(|own| !stepper.differ(&own, value)));
        if agreeing.is_empty() {
            return own(&self.all()?[0]);
        }
        self.states = agreeing;
        None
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

        // How far the outcomes were listed. A hidden state may hold elements that have no name yet.
        let (mut found, mut listed) = (Vec::new(), self.extent);
        for (state, action) in
            self.states.iter().flat_map(|it| ways.iter().map(move |way| (it, way)))
        {
            let calls = match hides_state && listed == Extent::Whole {
                true => stepper.outcomes_in_any_sets(action, state, &seen, MOST_STATES),
                false => stepper.outcomes(action, state, &seen, MOST_STATES),
            };
            listed = listed.min(if calls.all().is_some() && !hides_state {
                Extent::Whole
            } else {
                calls.extent
            });
            found.extend(
                calls.found.into_iter().filter(is_excused).map(|call| (state.clone(), call)),
            );
        }
        // What the suite foresees is the likeliest, and needs no solver.
        let foreseen = order.foreseen.iter().filter(|it| it.0.is_primed() && !is_seen(it.0));
        if listed == Extent::Cut && hides_state {
            let all: Bindings = seen.iter().chain(foreseen).cloned().collect();
            let calls = stepper.outcomes(&order.action, self.state(), &all, 1).found.into_iter();
            found.splice(..0, calls.filter(is_excused).map(|call| (self.state().clone(), call)));
        }
        let mut extent = if hides_state || self.states.len() > 1 { listed } else { self.extent };
        let step = Seen { ways: ways.iter().copied().cloned().collect(), values: seen };
        if found.is_empty() {
            // A bound variable may range over elements that have no name, too.
            let mut all = self.states.iter().flat_map(|it| ways.iter().map(move |way| (it, way)));
            let is_whole = |(state, action): (&Bindings, &&Arc<Action>)| {
                stepper.outcomes_in_any_sets(action, state, &step.values, MOST_STATES).extent
                    == Extent::Whole
            };
            if listed == Extent::Whole && (hides_state || all.all(is_whole)) {
                return Judgement::Refuted;
            }
            match self.history.explain(stepper, &step) {
                Judgement::Allowed(state, call) => found.push((state, call)),
                other => return other,
            }
            if hides_state || self.all().is_none_or(|all| all.len() > 1) {
                extent = Extent::Cut;
            }
        }

        let states: IndexSet<Bindings> =
            found.iter().map(|(state, call)| call.after(state)).collect();
        let (before, call) = found.swap_remove(0);
        let is_shown = !hides_state && order.action.priming().len() == states[0].len();
        let is_certain = states.len() == 1 && (extent == Extent::Whole || is_shown);
        self.history.push(step, is_certain.then(|| states[0].clone()));
        self.extent = match states.len() {
            _ if is_certain => Extent::Whole,
            ..=MOST_STATES => extent,
            _ => Extent::Cut,
        };
        self.states = states.into_iter().take(MOST_STATES).collect();
        Judgement::Allowed(before, call)
    }
}
