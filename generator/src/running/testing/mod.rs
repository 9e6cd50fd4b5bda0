//! `zedgen test`: tests an implementation with calls that are chosen as it answers.
//!
//! A run is a series of episodes, each from `reset`. Directed ones follow the shortest route to a
//! call with features that no call has had yet. The others are walks, in constants and a mix of
//! operations that are drawn afresh.

mod choice;
mod episodes;
mod narrow;
mod outcome;
mod saving;

use std::collections::BTreeSet;
use std::time::Instant;

use zparse::{GlobalId, GlobalKind, Name};

pub use outcome::Report;

use self::episodes::{Episode, Guide};
use super::finding::{Finding, Kind};
use super::ledger::Ledger;
use super::script::{Order, Setting, Start};
use super::session::{IN_DOUBT, Session, Stop};
use super::shrinking::{Failed, Shrinker};
use super::skeletons::has_value;
use super::stored::CaseReader;
use super::{Implementation, warning_of_hidden};
use crate::failure::{Failure, Outcome};
use crate::generation::{Job, Task};
use crate::solving::Question;
use crate::suite::Suite;
use crate::suite::values::Encoder;
use crate::traces::machine::{Call, Machine, Stepper, Style, World, uninitialised};
use crate::traces::{Bindings, Saved};
use crate::wording;

/// A run ends after this many episodes in a row without a call that passed.
const MOST_FRUITLESS: usize = 60;

/// Or after this many failures of the adapter itself, each of which costs a restart.
const MOST_BREAKDOWNS: usize = 12;

pub struct Options {
    /// The most `call` requests, apart from those that shrink a failure.
    pub calls: usize,
    pub deadline: Option<Instant>,
    /// Whether to begin with the cases of the default suite, each with its state set.
    pub set_state: bool,
    pub fail_fast: bool,
}

/// Is told of each cause of failure once it is shrunk, with the name of its saved case. It gives the
/// command that replays it.
pub type OnFailure<'f> = dyn FnMut(&Finding, &str) -> Outcome<String> + 'f;

struct Tester<'a, 'i> {
    job: &'a Job<'a>,
    options: &'i Options,
    implementation: &'i mut dyn Implementation,
    on_failure: &'i mut OnFailure<'i>,
    report: Report,
    ledger: Ledger<'a>,
    breakdowns: usize,
    reported: BTreeSet<Name>,
    hidden: BTreeSet<Name>,
}

/// Tests the job's operations. The suite has a case for each failure.
pub fn test<'a>(
    job: &'a Job<'a>,
    options: &Options,
    implementation: &mut dyn Implementation,
    on_failure: &mut OnFailure,
) -> Outcome<(Report, Suite)> {
    let tasks = job.tasks()?;
    let schemas: Vec<_> = tasks.iter().map(|task| task.operation.schema).collect();
    let mut machines = Machine::all(&job.judge, &job.roles, &schemas);
    let constants = constants(job);
    machines.iter_mut().for_each(|machine| machine.globals.extend(&constants));
    let mut guides: Vec<Guide> =
        machines.into_iter().filter_map(|it| Guide::new(it, &schemas)).collect();
    let mut tester = Tester {
        job,
        options,
        implementation,
        on_failure,
        report: Report::new(job, &tasks),
        ledger: Ledger::default(),
        breakdowns: 0,
        reported: BTreeSet::new(),
        hidden: BTreeSet::new(),
    };
    for schema in schemas.iter().filter(|_| !options.set_state) {
        if guides.iter().all(|guide| guide.machine.action(schema.name.as_str()).is_none()) {
            let why = match uninitialised(&job.roles, schema) {
                missing if missing.is_empty() => "no initial state was found".into(),
                missing => format!("no initialisation sets {}", wording::quoted_list(missing)),
            };
            tester.report.warn(format!("{} needs --set-state: {why}", schema.name));
        }
    }
    job.judge.progress.set_length(options.calls.min(1 << 40) as u64);
    if options.set_state {
        tasks.iter().enumerate().try_for_each(|(done, task)| {
            // The cases get up to half of the calls, where walks can take the rest.
            let all = if guides.is_empty() { options.calls } else { options.calls.div_ceil(2) };
            let share = all.saturating_sub(tester.report.calls).div_ceil(tasks.len() - done);
            tester.set_cases(task, share)
        })?;
    }
    let mut fruitless = 0;
    for turn in 0.. {
        if guides.is_empty() || tester.is_over() || fruitless == MOST_FRUITLESS {
            break;
        }
        let count = guides.len();
        let passed = tester.episode(&mut guides[turn % count])?;
        fruitless = if passed == 0 { fruitless + 1 } else { 0 };
    }
    job.judge.progress.finish_and_clear();
    tester.report.warnings.extend(warning_of_hidden(&tester.reported, &tester.hidden));
    let Tester { mut report, ledger, .. } = tester;
    let suite = saving::suite(job, &guides, &ledger.entries);
    report.failures = ledger.entries.into_iter().map(|entry| entry.finding).collect();
    let shared = report.failures.iter().filter(|finding| !finding.also.is_empty());
    report.warnings.extend(shared.map(|it| {
        format!("the failure of {} also shows in {}", it.operation, wording::list(&it.also))
    }));
    Ok((report, suite))
}

/// Those that `reset` passes, whether or not an operation uses them.
fn constants(job: &Job) -> Vec<GlobalId> {
    let specification = job.judge.specification;
    let is_consistent =
        job.judge.solver.check_axioms().iter().all(|fault| fault.undecided.is_some());
    let constants =
        specification.globals().iter().filter(|it| matches!(it.kind, GlobalKind::Constant(_)));
    constants.map(|it| it.id).filter(|id| is_consistent && has_value(specification, *id)).collect()
}

impl<'a> Tester<'a, '_> {
    fn is_over(&self) -> bool {
        self.report.calls >= self.options.calls
            || self.options.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.options.fail_fast && !self.ledger.entries.is_empty()
            || self.breakdowns >= MOST_BREAKDOWNS
    }

    /// Runs up to `most` of the cases that `generate` would give an operation, evenly spread.
    fn set_cases(&mut self, task: &Task<'a>, most: usize) -> Outcome {
        if most == 0 || self.is_over() {
            return Ok(());
        }
        let job = self.job;
        let operation = job.cases(task)?.0.export(job.encoder(), Vec::new());
        let (reader, all) = (CaseReader::new(&job.judge), operation.cases.len());
        for case in (0..all.min(most)).map(|at| &operation.cases[at * all / all.min(most)]) {
            if self.is_over() {
                break;
            }
            let (mut script, ..) =
                reader.script(&operation, case, true).map_err(Failure::Internal)?;
            let (mut globals, world) = (constants(job), &script.setting.world);
            if !globals.iter().all(|id| world.environment.global(*id).is_some()) {
                globals.extend(world.witness.listed_globals().map(|it| it.0));
                let question = Question {
                    globals,
                    constants_of: Some(world.witness.clone()),
                    ..Question::default()
                };
                if let Some(whole) = job.judge.example(&question) {
                    let names = script.setting.decoder.names();
                    let encoder = Encoder { elements: &names, ..job.encoder() };
                    script.setting =
                        Setting::of(job.judge.specification, &World::new(&whole), encoder);
                }
            }
            let mut session = Session::new(&job.judge, &script.setting, &script.start);
            let ending = session.begin(self.implementation).and_then(|()| {
                script.calls.iter().try_for_each(|order| self.call(&mut session, order).map(drop))
            });
            self.conclude(session, ending, None)?;
        }
        Ok(())
    }

    /// Gives the number of calls that passed.
    fn episode(&mut self, guide: &mut Guide<'a>) -> Outcome<usize> {
        let judge = &self.job.judge;
        let Some(mut episode) = guide.next_episode() else { return Ok(0) };
        let history = episode.route.history();
        let mut orders: Vec<Order> = history.into_iter().map(|it| Order::of(&it.call)).collect();
        let others = guide.machine.starts[1..].iter().map(|(_, start)| start.clone());
        let start = Start::Reset(orders.remove(0), others.collect());
        let setting = Setting::of(judge.specification, &episode.route.world, self.job.encoder());
        let mut session = Session::new(judge, &setting, &start);
        let ending = session
            .begin(self.implementation)
            .and_then(|()| self.walk(guide, &mut episode, &mut session, &orders));
        if let (Err(Stop::Found(_) | Stop::Skip(_) | Stop::InDoubt), Some(order)) =
            (&ending, session.script.calls.last())
        {
            let mut stepper = Stepper::new(judge, &session.world, 0, Style::PLAIN);
            let due = stepper.call(&order.action, session.belief.state(), &order.inputs);
            due.inspect(|call| guide.avoid(call));
        }
        self.conclude(session, ending, Some(guide))?;
        Ok(episode.calls)
    }

    /// Makes the calls of `route` while they apply, and then those that the guide chooses.
    fn walk(
        &mut self,
        guide: &mut Guide,
        episode: &mut Episode,
        session: &mut Session<'a>,
        route: &[Order],
    ) -> Result<(), Stop> {
        let mut route = route.iter().fuse();
        let mut is_on_route = true;
        while !self.is_over() {
            let planned = route.next().filter(|_| is_on_route).and_then(|it| session.adapted(it));
            let planned =
                planned.filter(|it| session.belief.seems_to_allow(&mut session.stepper(), it));
            is_on_route = planned.is_some();
            let Some(order) = planned.or_else(|| guide.choose(episode, session)) else { break };
            if let Some((before, call)) = self.call(session, &order)? {
                guide.record(episode, session, &before, &call);
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        session: &mut Session<'a>,
        order: &Order,
    ) -> Result<Option<(Bindings, Call)>, Stop> {
        let judge = &self.job.judge;
        self.report.calls += 1;
        judge.progress.inc(1);
        let outcome = session.call(self.implementation, order);
        let alternatives = match &outcome {
            Ok(Some((before, call))) => {
                let names =
                    Stepper::new(judge, &session.world, 0, Style::PLAIN).alternatives(call, before);
                names.iter().map(Name::to_string).collect()
            }
            Err(Stop::Found(finding)) => finding.alternatives.clone(),
            Err(Stop::Undecided { .. } | Stop::InDoubt) => {
                self.report.unjudged += 1;
                return outcome;
            }
            _ => return outcome,
        };
        self.report.count(&order.action.name, &alternatives);
        outcome
    }

    fn conclude(
        &mut self,
        mut session: Session<'a>,
        ending: Result<(), Stop>,
        guide: Option<&Guide<'a>>,
    ) -> Outcome {
        self.reported.append(&mut session.reported);
        self.hidden.append(&mut session.hidden);
        let subject = session.script.calls.last().map_or("`reset`", |order| &order.action.name);
        match ending {
            Ok(()) => {}
            Err(Stop::Fatal(failure)) => return Err(failure),
            Err(Stop::Skip(reason)) => {
                self.report.warn(format!("an episode ended at {subject}, as {reason}"))
            }
            Err(Stop::InDoubt) => {
                self.report.warn(format!("an episode ended at {subject}, as {IN_DOUBT}"))
            }
            Err(Stop::Undecided { reason, .. }) => {
                self.report.warn(format!("a reply for {subject} could not be judged: {reason}"));
            }
            Err(Stop::Found(finding)) => {
                self.breakdowns += usize::from(finding.kind == Kind::Adapter);
                self.job.judge.progress.set_message("shrinking");
                let shrinker = Shrinker {
                    judge: &self.job.judge,
                    implementation: self.implementation,
                    worlds: guide.and_then(|guide| guide.machine.worlds()),
                    routes: guide.map_or(&[], |guide| &guide.graph().routes),
                };
                let (position, is_new) =
                    self.ledger.add(Failed { session, finding: *finding }, shrinker)?;
                if is_new {
                    let finding = &self.ledger.entries[position].finding;
                    let name = Saved::case_name(saving::SERIES, position);
                    self.ledger.entries[position].finding.replay =
                        (self.on_failure)(finding, &name)?;
                }
                self.job
                    .judge
                    .progress
                    .set_message(wording::count(self.ledger.entries.len(), "failure"));
            }
        }
        Ok(())
    }
}
