//! Takes an implementation from `reset` through some calls, and judges each reply.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zparse::{Expr, Name, Pred, Relation, Value, Variable};

use super::belief::{Applies, Belief, Judgement};
use super::diagnosis::diagnose;
use super::finding::{Finding, Kind, Made};
use super::history::History;
use super::protocol::{Implementation, Reply, Request};
use super::report::show;
use super::script::{Order, Script, Setting, Start};
use super::stored::decode;
use crate::failure::Failure;
use crate::suite::values::{Decoder, ElementNames, Encoder};
use crate::suite::{Datum, Valuation};
use crate::traces::Bindings;

use crate::traces::machine::{Action, Call, Stepper, Style, World};
use crate::traces::symmetry::{elements, renamed};
use crate::tree::Judge;
use crate::wording;

pub const IN_DOUBT: &str = "the state is not reported, and may be outside a precondition";

pub struct Session<'a> {
    judge: &'a Judge<'a>,
    /// What has been asked so far, with the results that came.
    pub script: Script<'a>,
    /// The given sets hold every element that has been named so far.
    pub world: Arc<World>,
    pub decoder: Decoder<'a>,
    pub names: ElementNames,
    pub belief: Belief,
    /// For an element that a script foresaw as new, the one that the implementation made.
    renaming: FxHashMap<Value, Value>,
    /// The calls that are not shown to be within their preconditions, each with what led to it.
    doubts: Vec<(History, Order)>,
    /// The present state, as far as it was set or reported.
    shown: Valuation,
    /// The state variables that a reply held, and those that one lacked.
    pub reported: BTreeSet<Name>,
    pub hidden: BTreeSet<Name>,
    /// What `reset` reported and no call is judged by: all of it if a state was then set, or else its `null`s.
    pub unused_start: Option<Valuation>,
    /// The steps of evaluation that judging has taken.
    pub work: u64,
}

/// Why a session ends early.
pub enum Stop {
    Found(Box<Finding>),
    Skip(String),
    /// It would be a failure, but a call is not shown to have been within its precondition.
    InDoubt,
    /// Neither the evaluator nor the solver can judge a reply, which may be the foreseen one.
    Undecided {
        reason: String,
        is_foreseen: bool,
    },
    Fatal(Failure),
}

impl<'a> Session<'a> {
    pub fn new(judge: &'a Judge<'a>, setting: &Arc<Setting<'a>>, start: &Start) -> Session<'a> {
        Session {
            judge,
            script: Script { setting: setting.clone(), start: start.clone(), calls: Vec::new() },
            world: setting.world.clone(),
            decoder: setting.decoder.clone(),
            names: setting.decoder.names(),
            belief: Belief::certain(Vec::new()),
            renaming: FxHashMap::default(),
            doubts: Vec::new(),
            shown: Valuation::new(),
            reported: BTreeSet::new(),
            hidden: BTreeSet::new(),
            unused_start: None,
            work: 0,
        }
    }

    pub fn encoder(&self) -> Encoder<'_> {
        Encoder { specification: self.judge.specification, elements: &self.names }
    }

    /// Sends `reset`, and `set` if the script starts so.
    pub fn begin(&mut self, implementation: &mut dyn Implementation) -> Result<(), Stop> {
        let (setting, start) = (self.script.setting.clone(), self.script.start.clone());
        let reset = |inputs| Request::Reset {
            given: &setting.given,
            constants: &setting.constants,
            inputs,
        };
        implementation.take_errors();
        match &start {
            Start::Reset(order, others) => {
                let inputs = self.encoder().valuation(&order.action.inputs, &order.inputs);
                let reply = self.ask(implementation, &reset(&inputs), false)?;
                let mut unset = reply.state.clone().unwrap_or_default();
                unset.retain(|_, datum| *datum == Datum::Null);
                self.unused_start = Some(unset).filter(|it| !it.is_empty());
                let ways: Vec<_> = [&order.action].into_iter().chain(others).collect();
                let (_, call) = self.judge_reply(implementation, order, &ways, reply)?;
                self.script.start = Start::Reset(Order::of(&call), others.clone());
            }
            Start::Set(state, variables) => {
                self.shown = self.encoder().valuation(variables, state);
                self.belief = Belief::certain(state.clone());
                let none = Valuation::new();
                self.unused_start = self.ask(implementation, &reset(&none), false)?.state;
                if !state.is_empty() {
                    self.ask(implementation, &Request::Set { state: &self.shown }, false)?;
                }
            }
        }
        Ok(())
    }

    /// `values`, with the elements that the implementation made in the place of the foreseen ones.
    pub fn translated(&self, values: &Bindings) -> Bindings {
        let new = |set, number| {
            let element = Value::Element(set, number);
            self.renaming.get(&element).cloned().unwrap_or(element)
        };
        match self.renaming.is_empty() {
            true => values.clone(),
            false => values.iter().map(|(name, value)| (*name, renamed(value, &new))).collect(),
        }
    }

    /// The order as it can be given now. None if it is outside the precondition.
    pub fn adapted(&mut self, order: &Order) -> Option<Order> {
        let inputs = self.translated(&order.inputs);

        let is_named = |it: &Value| matches!(it, Value::Element(set, at) if self.decoder.element_name(*set, *at).is_some());
        if !elements(inputs.iter().map(|(_, value)| value)).iter().all(is_named) {
            return None;
        }
        let applies =
            || self.belief.applies(&mut self.stepper(), &order.action, &inputs) != Applies::Never;
        (order.is_free || applies()).then(|| Order { inputs: inputs.clone(), ..order.clone() })
    }

    pub fn stepper(&self) -> Stepper<'_> {
        let mut stepper = Stepper::new(self.judge, &self.world, 0, Style::PLAIN);
        stepper.opens_points = true;
        stepper
    }

    /// Makes a call, and gives the state before and the results that account for the reply.
    pub fn call(
        &mut self,
        implementation: &mut dyn Implementation,
        order: &Order,
    ) -> Result<Option<(Bindings, Call)>, Stop> {
        let inputs = self.encoder().valuation(&order.action.inputs, &order.inputs);
        self.script.calls.push(order.clone());
        let is_sure = |all: &[Bindings]| {
            all.len() == 1
                || self.belief.applies(&mut self.stepper(), &order.action, &order.inputs)
                    == Applies::Always
        };
        let known = [self.belief.state().as_slice(), &order.inputs].concat();
        let is_open =
            !self.stepper().open_points(&order.action.transition.conjuncts, &known).is_empty();
        if !order.is_free && (is_open || !self.belief.all().is_some_and(is_sure)) {
            self.doubts.push((self.belief.history().clone(), order.clone()));
        }
        let request = Request::Call { operation: &order.action.name, inputs: &inputs };
        let reply = self.ask(implementation, &request, order.is_free)?;
        if order.is_free {
            return Ok(None);
        }
        let (before, call) = self.judge_reply(implementation, order, &[&order.action], reply)?;
        self.script.calls.pop();
        self.script.calls.push(Order::of(&call));
        Ok(Some((before, call)))
    }

    /// The reply to a request. With `may_refuse`, an error from the implementation is an answer too.
    fn ask(
        &self,
        implementation: &mut dyn Implementation,
        request: &Request,
        may_refuse: bool,
    ) -> Result<Reply, Stop> {
        let answer = implementation.ask(request).map_err(Stop::Fatal)?;
        let mut reply =
            answer.map_err(|problem| self.found(implementation, Kind::Adapter, problem, |_| {}))?;
        match (reply.skip.take(), reply.error.take()) {
            (Some(reason), _) => Err(Stop::Skip(format!("the adapter skipped it: {reason}"))),
            (None, Some(error)) if !may_refuse => {
                let headline = format!("{} raised an error", request.subject());
                Err(self.found(implementation, Kind::Error, headline, |it| it.set_error(&error)))
            }
            _ => Ok(reply),
        }
    }

    fn judge_reply(
        &mut self,
        implementation: &mut dyn Implementation,
        order: &Order,
        ways: &[&Arc<Action>],
        reply: Reply,
    ) -> Result<(Bindings, Call), Stop> {
        let action = &order.action;
        let kept = self.unprimed(action, &reply);
        let (observed, state) = self.read(action, reply).map_err(|why| {
            self.found(
                implementation,
                Kind::Adapter,
                format!("the reply for {} {why}", action.name),
                |_| {},
            )
        })?;
        for (after, plain) in action.priming().into_iter().map(|(plain, after)| (after, plain)) {
            let is_reported = observed.iter().any(|(name, _)| *name == after);
            if is_reported { &mut self.reported } else { &mut self.hidden }.insert(plain);
        }
        let broken_axioms = self.widen();
        let foreseen = self.translated(&order.foreseen);
        let is_foreseen = observed.iter().all(|it| foreseen.contains(it));
        let world = self.world.clone();
        let mut stepper = Stepper::new(self.judge, &world, 0, Style::PLAIN);
        for (variable, value) in &kept {
            if let Some(due) = self.belief.keep(&mut stepper, variable.name, value) {
                let [due, found] =
                    [&due, value].map(|it| show(&self.encoder().value(it, &variable.set)));
                let (name, operation) = (variable.name, &action.name);
                let headline =
                    format!("{operation} changes `{name}`, which is not in its state after");
                let differs = vec![format!("{name}: expected {due}, found {found}")];
                return Err(
                    self.found(implementation, Kind::Wrong, headline, |it| it.differs = differs)
                );
            }
        }
        let judgement = match broken_axioms.is_empty() {
            true => self.belief.observe(
                &mut stepper,
                &Order { foreseen, ..order.clone() },
                ways,
                &observed,
            ),
            false => Judgement::Refuted,
        };
        self.work += stepper.work;
        let (before, call) = match judgement {
            Judgement::Allowed(before, call) => (before, call),
            Judgement::Undecided(reason) => return Err(Stop::Undecided { reason, is_foreseen }),
            Judgement::Refuted => {
                let diagnosis = diagnose(
                    &mut stepper,
                    self.encoder(),
                    self.belief.states(),
                    order,
                    &observed,
                    &broken_axioms,
                );
                return Err(
                    self.found(implementation, Kind::Wrong, String::new(), |it| diagnosis.fill(it))
                );
            }
        };
        if call.path.is_none() {
            // The solver may have made up elements for a hidden state.
            let all = elements(self.belief.state().iter().map(|(_, value)| value));
            all.iter().for_each(|element| self.decoder.know(element, &self.names));
            self.widen();
        }
        for (name, foreseen) in order.foreseen.iter().filter(|(name, _)| name.is_output()) {
            if let Some((_, made)) = observed.iter().find(|(own, _)| own == name) {
                self.pair(foreseen, made, &before);
            }
        }
        let written = action.priming();
        self.shown.retain(|name, _| written.iter().all(|(plain, _)| plain.as_str() != name));
        self.shown.extend(state);
        Ok((before, call))
    }

    /// The variables of the state that a reply has, and that its action does not prime.
    fn unprimed(&mut self, action: &Action, reply: &Reply) -> Vec<(Variable, Value)> {
        let state = match &self.script.start {
            Start::Reset(order, _) => &order.action.results,
            Start::Set(_, variables) => variables,
        };
        let written = action.priming();
        let mut kept = Vec::new();
        for (key, datum) in reply
            .state
            .iter()
            .flatten()
            .filter(|(key, _)| written.iter().all(|it| it.0.as_str() != *key))
        {
            let is_named = |it: &&Variable| it.name.unprimed().unwrap_or(it.name).as_str() == key;
            if let Some(variable) = state.iter().find(is_named)
                && let Ok(value) = self.decoder.value(datum, &variable.set)
            {
                let mut variable = variable.clone();
                variable.name = Name::new(key);
                kept.push((variable, value));
            }
        }
        kept
    }

    /// The results in a reply, and its state as data. `null` is no value.
    fn read(&mut self, action: &Action, reply: Reply) -> Result<(Bindings, Valuation), String> {
        let (mut outputs, mut state) =
            (reply.outputs.unwrap_or_default(), reply.state.unwrap_or_default());
        let declared =
            action.results.iter().map(|it| it.name).filter(|it| it.is_output()).map(Name::as_str);
        if let Some(name) = outputs.keys().find(|name| !declared.clone().any(|own| own == *name)) {
            return Err(format!("has an {}", wording::unknown("output", name, declared)));
        }
        let written = action.priming();
        outputs.retain(|_, datum| *datum != Datum::Null);
        state.retain(|name, datum| {
            *datum != Datum::Null && written.iter().any(|it| it.0.as_str() == name)
        });
        let mut read = |valuation, prime| {
            decode(&mut self.decoder, &action.results, valuation, prime)
                .map_err(|why| format!("does not fit: {why}"))
        };
        let mut observed = [read(&outputs, "")?, read(&state, "'")?].concat();
        observed.sort_by_key(|(name, _)| action.results.iter().position(|it| it.name == *name));
        Ok((observed, state))
    }

    /// Puts the elements that replies have named into their given sets, and gives the axioms that
    /// forbid them.
    pub fn widen(&mut self) -> Vec<Pred> {
        if self.decoder.count() == self.names.count() {
            return Vec::new();
        }
        let (mut witness, known) = (self.world.witness.clone(), &self.names);
        let mut broken = Vec::new();
        for (set, elements) in &mut witness.given {
            let before = elements.len();
            let new = (known.count_in(*set)..)
                .take_while(|it| self.decoder.element_name(*set, *it).is_some());
            elements.extend(new.map(|number| Value::Element(*set, number)));
            if elements.len() > before && self.judge.solver.is_pinned(*set) {
                let size = self.judge.specification.global(*set).expr().size();
                broken.push(Pred::relation(Relation::Equal, size, Expr::number(before)));
            }
        }
        (self.world, self.names) = (World::new(&witness), self.decoder.names());
        if broken.is_empty() { self.judge.solver.broken_axioms(&witness) } else { broken }
    }

    /// Notes which new elements the implementation made where a script foresaw others.
    fn pair(&mut self, foreseen: &Value, made: &Value, before: &Bindings) {
        let (old, new) = (elements([foreseen]), elements([made]));
        if old.is_empty() || old.len() != new.len() {
            return;
        }
        let present = elements(before.iter().map(|(_, value)| value));
        for (old, new) in old.into_iter().zip(new) {
            let current = self.renaming.get(&old).unwrap_or(&old).clone();
            let is_alike =
                matches!((&old, &new), (Value::Element(a, _), Value::Element(b, _)) if a == b);
            if is_alike && current != new && !present.contains(&new) {
                // Whatever stood for the new element takes the other's place.
                let other =
                    self.renaming.iter().find(|(_, to)| **to == new).map(|(from, _)| from.clone());
                self.renaming.insert(other.unwrap_or_else(|| new.clone()), current);
                self.renaming.insert(old, new);
            }
        }
    }

    /// The audit of a failure: whether the start and every call are shown to have been allowed.
    fn was_allowed(&self) -> bool {
        let mut stepper = self.stepper();
        let start = match &self.script.start {
            Start::Reset(order, _) if !order.inputs.is_empty() => {
                stepper.call(&order.action, &[], &order.inputs).is_some()
            }
            _ => true,
        };
        let last = self
            .script
            .calls
            .last()
            .filter(|it| !it.is_free && self.belief.all().is_some_and(|all| all.len() == 1));
        start
            && last.is_none_or(|it| {
                self.belief.applies(&mut stepper, &it.action, &it.inputs) == Applies::Always
            })
            && self
                .doubts
                .iter()
                .all(|(history, order)| history.allows(&mut stepper, order) == Some(true))
    }

    /// The end of the session at the last request.
    fn found(
        &self,
        implementation: &mut dyn Implementation,
        kind: Kind,
        headline: String,
        fill: impl FnOnce(&mut Finding),
    ) -> Stop {
        let stderr = implementation.take_errors();
        if kind == Kind::Adapter {
            implementation.stop();
        } else if !self.judge.solver.audited(|| self.was_allowed()) {
            return Stop::InDoubt;
        }
        let made = |order: &Order| Made {
            operation: order.action.name.clone(),
            inputs: self.encoder().valuation(&order.action.inputs, &order.inputs),
        };
        let start = match &self.script.start {
            Start::Reset(order, _) => Some(made(order)),
            Start::Set(..) => None,
        };
        let mut finding =
            Finding::new(kind, headline, start, self.script.calls.iter().map(made).collect());
        finding.given = self.script.setting.given.clone();
        finding.constants = self.script.setting.constants.clone();
        (finding.before, finding.stderr) = (self.shown.clone(), stderr);
        if let Some(order) = self.script.calls.last().filter(|_| kind != Kind::Wrong) {
            let mut stepper = Stepper::new(self.judge, &self.world, 0, Style::PLAIN);
            let due = stepper.call(&order.action, self.belief.state(), &order.inputs);
            let names = due.map(|call| stepper.alternatives(&call, self.belief.state()));
            finding.alternatives = names.iter().flatten().map(Name::to_string).collect();
        }
        fill(&mut finding);
        Stop::Found(Box::new(finding))
    }
}
