//! Tests an implementation, through an adapter that the tester writes: by a stored suite here, and
//! without one in [`testing`].
//!
//! The judge is the specification's own predicate on the observed values. A suite's expected results
//! only stand in for what the adapter does not report.

mod adapter;
mod belief;
mod diagnosis;
mod finding;
mod history;
mod junit;
mod ledger;
mod protocol;
mod report;
mod script;
mod session;
mod shrinking;
mod simpler;
pub mod skeletons;
mod start;
mod stored;
pub mod testing;

use std::collections::BTreeSet;

use rayon::prelude::*;
use zparse::Name;

pub use adapter::Adapter;
pub use finding::Finding;
pub use junit::junit;
pub use protocol::{Implementation, Reply, Request};
pub use report::{Fault, Tested, Verdict, counted, summary, values};

use self::finding::Kind;
use self::ledger::Ledger;
use self::session::{IN_DOUBT, Session, Stop};
use self::shrinking::{Failed, Shrinker};
use self::start::Start;
pub use self::stored::CaseReader;
use self::stored::Stored;
use crate::failure::{Failure, Outcome};
use crate::suite::Suite;
pub use crate::traces::blame::{Breach, Cause, breaches};
use crate::traces::machine::{Stepper, Style};
use crate::tree::Judge;
use crate::{output, wording};

/// Failures after this many are shown in one line each.
const MOST_IN_FULL: usize = 10;

/// Reads every case of the suite in terms of the specification, or says that the two differ.
pub fn prepare<'a>(
    suite: &'a Suite,
    judge: &'a Judge<'a>,
    set_state: bool,
) -> Outcome<Vec<Stored<'a>>> {
    let reader = CaseReader::new(judge);
    let cases: Vec<_> = (suite.operations.iter())
        .flat_map(|operation| operation.cases.iter().map(move |case| (operation, case)))
        .collect();
    let scripts: Vec<_> = (cases.par_iter())
        .map(|(operation, case)| {
            reader.read(operation, case, set_state).map_err(|why| {
                Failure::Input(format!(
                    "{} does not fit the specification: {why}\n\
                     If the specification has changed, generate the suite again.",
                    case.name
                ))
            })
        })
        .collect();
    scripts.into_iter().collect()
}

/// Runs the cases in order. Each cause of failure is shrunk and shown when it is first met.
/// `replay` gives the command that runs one case.
pub fn run<'a>(
    cases: Vec<Stored<'a>>,
    judge: &'a Judge<'a>,
    implementation: &mut dyn Implementation,
    fail_fast: bool,
    replay: &dyn Fn(&str) -> String,
) -> Outcome<Vec<Tested<'a>>> {
    let (mut results, mut shown) = (Vec::new(), 0);
    let (mut reported, mut hidden) = (BTreeSet::new(), BTreeSet::new());
    let (mut start, mut ledger) = (Start::new(judge), Ledger::default());
    let mut names: Vec<Vec<&str>> = Vec::new();
    judge.progress.set_length(cases.len() as u64);
    for stored in cases {
        let (operation, case) = (stored.operation.name.as_str(), stored.case.name.as_str());
        judge.progress.set_message(operation.to_owned());
        judge.progress.inc(1);
        let obstacle = (fail_fast && shown > 0).then_some("--fail-fast stopped the run");
        if let Some(reason) = obstacle.or(stored.obstacle) {
            results.push(Tested { operation, case, verdict: Verdict::Skipped(reason.into()) });
            continue;
        }
        let mut session = Session::new(judge, &stored.script.setting, &stored.script.start);
        let ending = take(&stored, judge, &mut session, implementation);
        reported.append(&mut session.reported);
        hidden.append(&mut session.hidden);
        let faults =
            session.unused_start.take().map(|state| start.faults(&mut session, state, &reported));
        for (name, fault) in faults.unwrap_or_default() {
            show(&fault, name, judge, &mut shown)?;
            results
                .insert(0, Tested { operation: name, case: name, verdict: Verdict::Failed(fault) });
        }
        let verdict = match ending {
            Ok(()) => Verdict::Passed,
            Err(Stop::Fatal(failure)) => return Err(failure),
            Err(Stop::Skip(reason)) => Verdict::Skipped(reason),
            Err(Stop::InDoubt) => Verdict::Skipped(IN_DOUBT.into()),
            Err(Stop::Undecided { reason, is_foreseen: true }) => {
                Verdict::Skipped(format!("the result cannot be judged: {reason}"))
            }
            Err(Stop::Undecided { reason, .. }) => {
                let headline = format!("an unexpected result cannot be judged: {reason}");
                let fault = Fault { headline, details: vec![("replay", replay(case))] };
                show(&fault, case, judge, &mut shown)?;
                Verdict::Broken(fault)
            }
            Err(Stop::Found(own)) => {
                let failed = Failed { session, finding: *own.clone() };
                let (at, is_new) = ledger
                    .add(failed, Shrinker { judge, implementation, worlds: None, routes: &[] })?;
                let mut fault = if is_new { &ledger.entries[at].finding } else { &own }.fault();
                let predicate = stored.class_predicate(judge).into_iter().map(|it| it.to_string());
                let class: Vec<String> =
                    [stored.case.class.clone()].into_iter().chain(predicate).collect();
                fault.details.insert(0, ("class", class.join("\n")));
                fault.details.push(("replay", replay(case)));
                if is_new {
                    show(&fault, case, judge, &mut shown)?;
                    names.push(Vec::new());
                }
                names[at].push(case);
                if own.kind == Kind::Adapter {
                    Verdict::Broken(fault)
                } else {
                    Verdict::Failed(fault)
                }
            }
        };
        results.push(Tested { operation, case, verdict });
    }
    judge.progress.finish_and_clear();
    for (first, others) in
        names.iter().filter_map(|it| it.split_first()).filter(|it| !it.1.is_empty())
    {
        let count = wording::count(others.len(), "more case");
        print(&format!("{count} failed as {first} did: {}\n", wording::list(others)), judge)?;
    }
    warning_of_hidden(&reported, &hidden).iter().for_each(output::warning);
    Ok(results)
}

fn take<'a>(
    stored: &Stored<'a>,
    judge: &Judge,
    session: &mut Session<'a>,
    implementation: &mut dyn Implementation,
) -> Result<(), Stop> {
    session.begin(implementation)?;
    let mut foreseen = match &stored.script.start {
        script::Start::Reset(order, _) => order.action.advance(&[], &order.foreseen),
        script::Start::Set(state, _) => state.clone(),
    };
    for (position, order) in stored.script.calls.iter().enumerate() {
        let is_own = position == stored.own;
        let state = session.translated(if is_own { &stored.before } else { &foreseen });
        let is_on_course = |it: &Vec<_>| state.iter().all(|value| it.contains(value));
        let is_on_course = session.belief.states().iter().all(is_on_course);
        let adapted = match is_on_course {
            true => {
                Some(script::Order { inputs: session.translated(&order.inputs), ..order.clone() })
            }
            false => session.adapted(order),
        };
        // After an allowed result that the suite did not foresee, the rest may not apply any more.
        let is_in_class = |order: &script::Order| {
            let class = order.action.narrowed(&stored.class_predicate(judge)).into();
            let mut stepper = Stepper::new(judge, &session.world, 0, Style::PLAIN);
            let mut states = session.belief.states().iter();
            // What puts a negative class outside the precondition is more than its predicate.
            !order.is_free
                && states.any(|state| stepper.call(&class, state, &order.inputs).is_some())
        };
        match adapted.filter(|order| is_on_course || !is_own || is_in_class(order)) {
            Some(adapted) => drop(session.call(implementation, &adapted)?),
            None if position > stored.own => break,
            None => {
                let reason =
                    "the implementation took another allowed result, which leads off the trace";
                return Err(Stop::Skip(reason.into()));
            }
        }
        foreseen = order.action.advance(&foreseen, &order.foreseen);
    }
    Ok(())
}

fn warning_of_hidden(reported: &BTreeSet<Name>, hidden: &BTreeSet<Name>) -> Option<String> {
    hidden.difference(reported).next()?;
    Some(format!(
        "the adapter never reported {}, so faults there show only through the other results",
        wording::quoted_list(hidden.difference(reported))
    ))
}

fn show(fault: &Fault, case: &str, judge: &Judge, shown: &mut usize) -> Outcome {
    *shown += 1;
    print(&fault.show(case, *shown <= MOST_IN_FULL), judge)
}

/// The verdict must reach the exit code even if nobody reads on.
pub fn print(text: &str, judge: &Judge) -> Outcome {
    match judge.progress.suspend(|| output::print(text)) {
        Err(Failure::ClosedPipe) => Ok(()),
        printed => printed,
    }
}
