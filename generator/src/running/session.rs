//! Takes an adapter through the steps of one case, and judges each reply.

use std::collections::BTreeSet;

use zparse::Name;

use super::blame::Breach;
use super::protocol::{Reply, Request};
use super::report::{Fault, both_ends, differences, values};
use super::script::{Script, Stage, decode};
use super::{Adapter, Verdict};
use crate::failure::{Failure, Outcome};
use crate::operations::is_guard;
use crate::solving::Decision;
use crate::suite::{Datum, Valuation};
use crate::traces::{Bindings, Transition, Unrolling};
use crate::tree::Judge;
use crate::wording;

pub struct Session<'a> {
    pub script: Script<'a>,
    judge: &'a Judge<'a>,
    /// The present state: as reported, or else as the specification allows it to be.
    state: Bindings,
    /// How many stages have been asked for.
    asked: usize,
    /// For each stage so far, the values that are known for certain.
    history: Vec<Bindings>,
    /// The state before the present stage, as far as it was set or reported.
    shown: Valuation,
    /// The state variables that a reply held, and those that one lacked.
    pub reported: BTreeSet<Name>,
    pub hidden: BTreeSet<Name>,
    /// The state after `reset`, if the case went on to set another.
    pub unused_start: Option<Valuation>,
}

/// Why a case ends early.
enum Stop {
    /// The implementation is at fault. The lines say how.
    Wrong(String, Vec<(&'static str, String)>),
    /// The adapter is.
    Broken(String),
    Skip(String),
    Fatal(Failure),
}

impl<'a> Session<'a> {
    pub fn new(script: Script<'a>, judge: &'a Judge<'a>) -> Session<'a> {
        Session {
            script,
            judge,
            state: Vec::new(),
            asked: 0,
            history: Vec::new(),
            shown: Valuation::new(),
            reported: BTreeSet::new(),
            hidden: BTreeSet::new(),
            unused_start: None,
        }
    }

    pub fn run(&mut self, adapter: &mut Adapter) -> Outcome<Verdict> {
        let stages = std::mem::take(&mut self.script.stages);
        let ending = self.take_all(&stages, adapter);
        let errors = adapter.take_errors();
        let fault = |headline: String, lines: Vec<_>| {
            let mut details = self.context(&stages);
            details.extend(lines);
            details.push(("stderr", errors));
            Fault { headline, details }
        };
        Ok(match ending {
            Ok(()) => Verdict::Passed,
            Err(Stop::Skip(reason)) => Verdict::Skipped(reason),
            Err(Stop::Wrong(headline, lines)) => Verdict::Failed(fault(headline, lines)),
            Err(Stop::Broken(headline)) => {
                adapter.stop();
                Verdict::Broken(fault(headline, Vec::new()))
            }
            Err(Stop::Fatal(failure)) => return Err(failure),
        })
    }

    fn take_all(&mut self, stages: &[Stage], adapter: &mut Adapter) -> Result<(), Stop> {
        let case = self.script.case;
        let trace = case.trace.as_ref().filter(|_| self.script.is_traced);
        if let (true, None, Some(reason)) = (self.script.is_traced, trace, &case.unreached) {
            return Err(Stop::Skip(reason.clone()));
        }
        let none = Valuation::new();
        let inputs = trace.map_or(&none, |trace| &trace.inputs);
        let reset = Request::Reset { given: &case.given, constants: &case.constants, inputs };
        if trace.is_none() {
            (self.state, self.shown) = (self.script.before.clone(), case.before.clone());
            self.unused_start = ask(adapter, &reset, false)?.state;
            if !case.before.is_empty() {
                ask(adapter, &Request::Set { state: &case.before }, false)?;
            }
        }
        for (position, stage) in stages.iter().enumerate() {
            let is_last = position + 1 == stages.len();
            self.check_course(stage, is_last)?;
            let call =
                Request::Call { operation: &stage.step.operation, inputs: &stage.step.inputs };
            let request = if trace.is_some() && position == 0 { &reset } else { &call };
            self.asked += 1;
            let is_free = is_last && case.negative;
            let reply = ask(adapter, request, is_free)?;
            if !is_free {
                self.judge_reply(&stages[..=position], stage, reply)?;
            }
        }
        Ok(())
    }

    /// After an allowed result that the suite did not foresee, the rest may not apply any more.
    fn check_course(&self, stage: &Stage, is_last: bool) -> Result<(), Stop> {
        let before = stage.transition.before(&self.state);
        if stage.before.iter().all(|value| before.contains(value)) {
            return Ok(());
        }
        let mut question = stage.transition.question();
        question.fixed = [before, stage.inputs.clone()].concat();
        question.constants_of = Some(self.script.world.clone());
        if is_last {
            question.conjuncts.extend(self.script.class_predicate(self.judge));
        }
        // What puts a negative class outside the precondition is more than its predicate.
        if is_last && self.script.case.negative || self.judge.example(&question).is_none() {
            return Err(Stop::Skip(
                "the implementation took another allowed result, which leads off the trace".into(),
            ));
        }
        Ok(())
    }

    /// `stages` are those so far, of which `stage` is the last.
    fn judge_reply(&mut self, stages: &[Stage], stage: &Stage, reply: Reply) -> Result<(), Stop> {
        let (outputs, state) = relevant(stage, reply)?;
        let mut read = |valuation, prime| {
            decode(&mut self.script.decoder, &stage.transition.variables, valuation, prime).map_err(
                |why| {
                    Stop::Broken(format!(
                        "the reply for {} does not fit: {why}",
                        stage.step.operation
                    ))
                },
            )
        };
        let observed = [read(&outputs, "")?, read(&state, "'")?].concat();
        let is_observed = |name: Name| observed.iter().any(|(own, _)| *own == name);
        let unseen = stage.expected.iter().filter(|it| it.0.is_primed() && !is_observed(it.0));
        let unseen: Bindings = unseen.cloned().collect();
        self.reported.extend(observed.iter().filter_map(|(name, _)| name.unprimed()));
        self.hidden.extend(unseen.iter().filter_map(|(name, _)| name.unprimed()));

        let before = stage.transition.before(&self.state);
        let mut known = [stage.inputs.clone(), observed.clone()].concat();
        let mut all = [before.clone(), known.clone(), unseen.clone()].concat();
        if self.history.is_empty() {
            known.extend(before);
        }
        self.history.push(known);
        let mut breaches =
            self.script.breaches(self.judge, &stage.transition.conjuncts, all.clone());
        if !breaches.is_empty()
            && !self.hidden.is_empty()
            && let Some((state, values)) = self.explain(stages)?
        {
            let is_kept = |name: Name| !name.is_output() || is_observed(name);
            (self.state, all) = (state, values.into_iter().filter(|it| is_kept(it.0)).collect());
            breaches = self.script.breaches(self.judge, &stage.transition.conjuncts, all.clone());
        }
        if !breaches.is_empty() {
            // What stood in for a hidden result is not the implementation's to answer for.
            breaches.sort_by_key(|breach| {
                unseen.iter().any(|(name, _)| breach.conjunct.free_variables().contains(name))
            });
            let seen = differences(stage, &observed, &outputs, &state);
            return Err(self.condemn(stage, &breaches, seen));
        }
        self.state = Transition::advance(&self.state, &all);
        self.shown.retain(|name, _| !stage.step.after.contains_key(name));
        self.shown.extend(state);
        Ok(())
    }

    /// Hidden states that would account for all that was observed, if there are any: the state
    /// before the last stage, and the values of that stage.
    fn explain(&self, stages: &[Stage]) -> Result<Option<(Bindings, Bindings)>, Stop> {
        let mut unrolling = Unrolling::default();
        let instances: Vec<_> = stages.iter().map(|it| unrolling.push(&it.transition)).collect();
        let mut question = unrolling.question;
        question.constants_of = Some(self.script.world.clone());
        question.fixed =
            instances.iter().zip(&self.history).flat_map(|(it, known)| it.copied(known)).collect();
        match self.judge.decide(&question) {
            Decision::Sat(witness) => {
                let mut steps: Vec<Bindings> =
                    instances.iter().map(|it| it.values(&witness)).collect();
                let last = steps.pop().unwrap_or_default();
                let state = (steps.iter())
                    .fold(self.state.clone(), |state, step| Transition::advance(&state, step));
                Ok(Some((state, last)))
            }
            Decision::Unsat(_) => Ok(None),
            Decision::Unknown(reason) => Err(Stop::Broken(format!(
                "the results are not the expected ones, and without the state it cannot be told \
                 whether they are allowed: {reason}"
            ))),
        }
    }

    fn condemn(&self, stage: &Stage, breaches: &[Breach], differences: Vec<String>) -> Stop {
        /// Further broken conjuncts mostly follow from the first.
        const MOST_SHOWN: usize = 4;
        let shown =
            breaches.iter().take(MOST_SHOWN).map(|it| it.describe(self.judge.specification));
        let shown = shown.collect::<Vec<_>>().join("\n");
        if !breaches.iter().any(Breach::is_certain) {
            return match differences.is_empty()
                && stage.before.iter().all(|it| self.state.contains(it))
            {
                true => Stop::Skip(format!("the result cannot be judged by {shown}")),
                false => Stop::Broken(format!("an unexpected result cannot be judged by {shown}")),
            };
        }
        let first = breaches.iter().find(|it| !is_guard(&it.conjunct)).or(breaches.first());
        let conjunct =
            first.map(|breach| wording::brief(&breach.conjunct, 100)).unwrap_or_default();
        Stop::Wrong(
            format!("{} breaks `{conjunct}`", stage.step.operation),
            vec![("differs", differences.join("\n")), ("broken", shown)],
        )
    }

    /// The class, and what led up to the stage that failed.
    fn context(&self, stages: &[Stage]) -> Vec<(&'static str, String)> {
        let predicate = self.script.class_predicate(self.judge);
        let predicate = predicate.iter().map(ToString::to_string);
        let class: Vec<String> =
            [self.script.case.class.clone()].into_iter().chain(predicate).collect();
        let taken: Vec<String> = stages.iter().take(self.asked).map(|it| it.step.call()).collect();
        let (last, earlier) = taken.split_last().map_or((None, &[][..]), |(a, b)| (Some(a), b));
        vec![
            ("class", class.join("\n")),
            ("constants", values(&self.script.case.constants).join(", ")),
            ("trace", earlier.join("\n")),
            ("before", values(&self.shown).join("\n")),
            ("call", last.cloned().unwrap_or_default()),
        ]
    }
}

/// The reply to a request. With `may_refuse`, an error from the implementation is an answer too.
fn ask(adapter: &mut Adapter, request: &Request, may_refuse: bool) -> Result<Reply, Stop> {
    let mut reply = adapter.ask(request).map_err(Stop::Fatal)?.map_err(Stop::Broken)?;
    match (reply.skip.take(), reply.error.take()) {
        (Some(reason), _) => Err(Stop::Skip(format!("the adapter skipped it: {reason}"))),
        (None, Some(error)) if !may_refuse => {
            let headline = format!("{} raised an error", request.subject());
            Err(Stop::Wrong(headline, vec![("error", both_ends(&error))]))
        }
        _ => Ok(reply),
    }
}

/// The outputs of a reply, and that part of its state which the stage has. `null` is no value.
fn relevant(stage: &Stage, reply: Reply) -> Result<(Valuation, Valuation), Stop> {
    let (mut outputs, mut state) =
        (reply.outputs.unwrap_or_default(), reply.state.unwrap_or_default());
    let declared = &stage.step.outputs;
    if let Some(name) = outputs.keys().find(|name| !declared.contains_key(*name)) {
        let unknown = wording::unknown("output", name, declared.keys());
        return Err(Stop::Broken(format!(
            "the reply for {} has an {unknown}",
            stage.step.operation
        )));
    }
    outputs.retain(|_, datum| *datum != Datum::Null);
    state.retain(|name, datum| *datum != Datum::Null && stage.step.after.contains_key(name));
    Ok((outputs, state))
}
