//! Makes a failure as short and as plain as it can, by trying variations on the implementation.
//!
//! The specification judges each variation, so any calls may be dropped or changed: one that is no
//! longer within its precondition is left out.

use std::sync::Arc;

use rand::RngExt;
use zparse::{IBig, Value};

use super::finding::{Finding, Kind};
use super::protocol::Implementation;
use super::script::{Order, Script, Setting, Start};
use super::session::{Session, Stop};
use super::simpler::{replaced, simpler, weight, without};
use crate::failure::Outcome;
use crate::operations::is_guard;
use crate::traces::Route;
use crate::traces::machine::{Stepper, Style, Worlds};
use crate::traces::symmetry::elements;
use crate::tree::Judge;

/// The requests that may be spent on one failure, and what a restart and a wait count as.
const REQUESTS: usize = 40_000;
const RESTART: usize = 400;
const WAIT: usize = 1_200;

/// A failure that passes this many times in a row is flaky.
const REPEATS: usize = 2;

/// How many variations are drawn at random before shrinking ends.
const DRAWS: u64 = 150;

/// A session that ended in a failure.
pub struct Failed<'a> {
    pub session: Session<'a>,
    pub finding: Finding,
}

pub struct Shrinker<'a, 'i> {
    pub judge: &'a Judge<'a>,
    pub implementation: &'i mut dyn Implementation,
    /// Other constants, and short routes, where the implementation can take them.
    pub worlds: Option<Worlds<'i>>,
    pub routes: &'i [Arc<Route>],
}

struct Progress<'a, 'i> {
    with: Shrinker<'a, 'i>,
    best: Failed<'a>,
    requests: usize,
}

impl<'a> Shrinker<'a, '_> {
    pub fn shrink(self, failed: Failed<'a>) -> Outcome<Failed<'a>> {
        let mut progress = Progress { with: self, best: failed, requests: 0 };
        let script = progress.script();
        if script.calls.is_empty() && progress.best.finding.kind == Kind::Adapter {
            return Ok(progress.best);
        }
        progress.with.implementation.hurry(true);
        let outcome = progress.run(&script);
        progress.with.implementation.hurry(false);
        outcome.map(|()| progress.best)
    }
}

impl<'a> Progress<'a, '_> {
    fn run(&mut self, script: &Script<'a>) -> Outcome {
        for _ in 0..REPEATS {
            if self.replay(script)?.is_none() {
                self.best.finding.flaky = true;
                return Ok(());
            }
        }
        loop {
            self.drop_calls()?;
            if !(self.merge_calls()? || self.take_route()? || self.simplify()? || self.vary()?) {
                return Ok(());
            }
        }
    }

    fn script(&self) -> Script<'a> {
        self.best.session.script.clone()
    }

    /// The failure of a script, if it is of the same kind and in the same operation.
    fn replay(&mut self, script: &Script<'a>) -> Outcome<Option<Failed<'a>>> {
        let mut session = Session::new(self.with.judge, &script.setting, &script.start);
        let implementation = &mut *self.with.implementation;
        let ending = session.begin(implementation).and_then(|()| {
            script.calls.iter().try_for_each(|order| match session.adapted(order) {
                Some(order) => session.call(implementation, &order).map(drop),
                None => Ok(()),
            })
        });
        // Judging a large state takes longer than a request does.
        self.requests += 2 + session.script.calls.len() + (session.work / 2_000) as usize;
        let finding = match ending {
            Err(Stop::Found(finding)) => *finding,
            Err(Stop::Fatal(failure)) => return Err(failure),
            _ => return Ok(None),
        };
        if finding.kind == Kind::Adapter {
            self.requests += if implementation.has_timed_out() { WAIT } else { RESTART };
        }
        let known = &self.best.finding;
        let is_same = (finding.kind, &finding.operation) == (known.kind, &known.operation)
            && (finding.kind == Kind::Wrong || finding.cause() == known.cause());
        Ok(is_same.then_some(Failed { session, finding }))
    }

    /// Takes a script in the place of the best, if it is smaller and fails.
    fn attempt(&mut self, script: Script<'a>) -> Outcome<bool> {
        let best = size(&self.best.session.script);
        if self.requests > REQUESTS || size(&script) >= best || !self.is_proper(&script) {
            return Ok(false);
        }
        let failed = self.replay(&script)?.filter(|it| size(&it.session.script) < best);
        Ok(failed.map(|failed| self.best = failed).is_some())
    }

    /// Whether the inputs keep to their declarations, and a state to be set to its invariant.
    fn is_proper(&self, script: &Script) -> bool {
        let mut stepper = Stepper::new(self.with.judge, &script.setting.world, 0, Style::PLAIN);
        let is_valid_start = match (&script.start, script.calls.first()) {
            (Start::Set(state, _), Some(first)) => {
                let has_input =
                    |it: &&zparse::Pred| it.free_variables().iter().any(|it| it.is_input());
                let mut on_state = first
                    .action
                    .transition
                    .conjuncts
                    .iter()
                    .filter(|it| is_guard(it) && !has_input(it));
                on_state.all(|pred| stepper.may_hold(std::slice::from_ref(pred), state))
            }
            (Start::Reset(order, _), _) => {
                stepper.call(&order.action, &[], &order.inputs).is_some()
            }
            _ => false,
        };
        // The inputs may have elements that the implementation made.
        let mut stepper = Stepper::new(self.with.judge, &self.best.session.world, 0, Style::PLAIN);
        is_valid_start
            && script
                .calls
                .iter()
                .all(|it| it.is_free || stepper.holds(&it.action.declared, &it.inputs))
    }

    fn drop_calls(&mut self) -> Outcome {
        let mut length = self.best.session.script.calls.len().saturating_sub(1);
        while length > 0 {
            let mut end = self.best.session.script.calls.len().saturating_sub(1);
            while end >= length {
                let mut script = self.script();
                script.calls.drain(end - length..end);
                // Short runs are tried at every place: `Open` and `Close` may only go together.
                end -= if self.attempt(script)? || length > 3 { length } else { 1 };
                end = end.min(self.best.session.script.calls.len().saturating_sub(1));
            }
            length = if length > 4 { length / 2 } else { length - 1 };
        }
        Ok(())
    }

    /// Drops a call, and lets another of the same operation do its work too.
    fn merge_calls(&mut self) -> Outcome<bool> {
        let script = self.script();
        for (from, dropped) in script.calls.iter().enumerate().rev().skip(1) {
            let others = script.calls.iter().enumerate().rev();
            let others =
                others.filter(|(to, it)| *to != from && it.action.name == dropped.action.name);
            for (to, _) in others.take(4) {
                for (input, (_, value)) in dropped.inputs.iter().enumerate() {
                    let mut merged = script.clone();
                    let own = &mut merged.calls[to].inputs[input].1;
                    *own = match (value, &*own, value.as_sequence().zip(own.as_sequence())) {
                        (Value::Integer(one), Value::Integer(other), _) => {
                            Value::Integer(one + other)
                        }
                        (_, _, Some((one, other))) => Value::sequence([one, other].concat()),
                        (Value::Set(one), Value::Set(other), _) => {
                            Value::set([&one[..], other].concat())
                        }
                        _ => continue,
                    };
                    merged.calls.remove(from);
                    if self.attempt(merged)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Makes the failing call after each of the shorter routes that are known.
    fn take_route(&mut self) -> Outcome<bool> {
        let script = self.script();
        let (Some(last), Start::Reset(_, others)) = (script.calls.last(), &script.start) else {
            return Ok(false);
        };
        let shorter = self.with.routes.iter().take_while(|it| it.depth + 1 < script.calls.len());
        for (seed, route) in shorter.take(DRAWS as usize).enumerate() {
            let mut stepper =
                Stepper::new(self.with.judge, &route.world, seed as u64, Style::PLAIN);
            let same = stepper.call(&last.action, &route.state, &last.inputs);
            let setting = Setting::of(
                self.with.judge.specification,
                &route.world,
                self.best.session.encoder(),
            );
            for call in same.into_iter().chain(stepper.guessed_call(&last.action, &route.state, 4))
            {
                let mut calls: Vec<Order> =
                    route.then(call).history().iter().map(|it| Order::of(&it.call)).collect();
                let start = Start::Reset(calls.remove(0), others.clone());
                if self.attempt(Script { setting: setting.clone(), start, calls })? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Drops a call, and draws new inputs for another or a smaller constant.
    fn vary(&mut self) -> Outcome<bool> {
        let script = self.script();
        let world = self.best.session.world.clone();
        let mut stepper = Stepper::new(
            self.with.judge,
            &world,
            self.requests as u64,
            Style { extremes: 10, ..Style::PLAIN },
        );
        for order in &script.calls {
            stepper.remember(
                order
                    .action
                    .inputs
                    .iter()
                    .zip(&order.inputs)
                    .map(|(it, value)| (it.ty.clone(), value.1.clone())),
            );
        }
        let constants = self.plainer_settings(&script);
        for round in 0..if script.calls.len() > 1 { DRAWS as usize } else { 0 } {
            let mut varied = script.clone();
            varied.calls.remove(stepper.random.random_range(0..script.calls.len() - 1));
            if round % 3 == 0 && !constants.is_empty() {
                varied.setting = constants[stepper.random.random_range(0..constants.len())].clone();
            } else {
                let changed = stepper.random.random_range(0..varied.calls.len());
                let mut state = match &varied.start {
                    Start::Reset(order, _) => order.action.advance(&[], &order.foreseen),
                    Start::Set(state, _) => state.clone(),
                };
                for order in &varied.calls[..changed] {
                    state = stepper
                        .call(&order.action, &state, &order.inputs)
                        .map_or(state.clone(), |it| it.after(&state));
                }
                let order = &mut varied.calls[changed];
                let Some(inputs) =
                    stepper.guess(&order.action, &state).filter(|it| *it != order.inputs)
                else {
                    continue;
                };
                let at = stepper.random.random_range(0..inputs.len());
                order.inputs[at] = inputs[at].clone();
            }
            if self.attempt(varied)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn plainer_settings(&self, script: &Script) -> Vec<Arc<Setting<'a>>> {
        const MOST_TRIED: usize = 10;
        let (specification, world) = (self.with.judge.specification, &script.setting.world);
        let Some(worlds) = self.with.worlds else { return Vec::new() };
        let plainer = worlds.choices(world).into_iter().flat_map(|(id, value)| {
            let values = simpler(specification, value).into_iter();
            values.filter_map(|value| worlds.changed(world, *id, value)).take(MOST_TRIED)
        });
        plainer
            .map(|world| Setting::of(specification, &world, self.best.session.encoder()))
            .collect()
    }

    /// Tries plainer values: one everywhere at once, each by itself, and the constants.
    fn simplify(&mut self) -> Outcome<bool> {
        let (specification, before) =
            (self.with.judge.specification, size(&self.best.session.script));
        let all: Vec<Value> = values(&mut self.script()).map(|value| value.clone()).collect();
        let mut atoms = elements(&all);
        atoms.extend(all.iter().filter(|value| value.as_integer().is_some()).cloned());
        for old in atoms {
            let mut script = self.script();
            values(&mut script).for_each(|value| *value = without(value, &old));
            self.attempt(script)?;
            for new in simpler(specification, &old) {
                let mut script = self.script();
                values(&mut script).for_each(|value| *value = replaced(value, &old, &new));
                if self.attempt(script)? {
                    break;
                }
            }
        }
        let mut at = 0;
        'values: while let Some(value) =
            values(&mut self.script()).nth(at).filter(|_| self.requests <= REQUESTS)
        {
            for plainer in simpler(specification, &value.clone()) {
                let mut script = self.script();
                values(&mut script).skip(at).take(1).for_each(|value| *value = plainer.clone());
                if self.attempt(script)? {
                    continue 'values;
                }
            }
            at += 1;
        }
        for setting in self.plainer_settings(&self.script()) {
            if self.attempt(Script { setting, ..self.script() })? {
                break;
            }
        }
        Ok(size(&self.best.session.script) < before)
    }
}

/// The values of a script that shrinking may change.
fn values<'v>(script: &'v mut Script) -> impl Iterator<Item = &'v mut Value> {
    let start = match &mut script.start {
        Start::Reset(order, _) => &mut order.inputs,
        Start::Set(state, _) => state,
    };
    let calls = script.calls.iter_mut().filter(|order| !order.is_free);
    start.iter_mut().chain(calls.flat_map(|order| &mut order.inputs)).map(|(_, value)| value)
}

fn size(script: &Script) -> (usize, IBig) {
    let constants = script.setting.world.witness.constants.iter().map(|(_, value)| weight(value));
    let own: IBig = values(&mut script.clone()).map(|value| weight(value)).sum();
    (script.calls.len(), own + constants.sum::<IBig>())
}
