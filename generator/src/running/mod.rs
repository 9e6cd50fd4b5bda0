//! Runs a suite against an implementation, through an adapter that the tester writes.
//!
//! The judge is the specification's own predicate on the observed values. The suite's expected
//! results only serve to show a difference, and to stand in for what the adapter does not report.

mod adapter;
mod blame;
mod junit;
mod protocol;
mod report;
mod script;
mod session;
pub mod skeletons;
mod start;

use std::collections::BTreeSet;

use rayon::prelude::*;

pub use adapter::Adapter;
pub use junit::junit;
pub use report::{Tested, Verdict, summary};
pub use script::Script;

use self::session::Session;
use self::start::Start;
use crate::failure::{Failure, Outcome};
use crate::suite::Suite;
use crate::tree::Judge;
use crate::{output, wording};

/// Failures after this many are shown in one line each.
const MOST_IN_FULL: usize = 10;

/// Reads every case of the suite in terms of the specification, or says that the two differ.
pub fn prepare<'a>(
    suite: &'a Suite,
    judge: &'a Judge<'a>,
    set_state: bool,
) -> Outcome<Vec<Script<'a>>> {
    let cases: Vec<_> = (suite.operations.iter())
        .flat_map(|operation| operation.cases.iter().map(move |case| (operation, case)))
        .collect();
    let scripts: Vec<_> = (cases.par_iter())
        .map(|(operation, case)| {
            Script::read(judge, operation, case, set_state).map_err(|why| {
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

/// Runs the scripts in order, and shows each failure as it happens.
pub fn run<'a>(
    scripts: Vec<Script<'a>>,
    judge: &'a Judge<'a>,
    adapter: &mut Adapter,
    fail_fast: bool,
) -> Outcome<Vec<Tested<'a>>> {
    let (mut results, mut failures) = (Vec::new(), 0);
    let (mut reported, mut hidden) = (BTreeSet::new(), BTreeSet::new());
    let mut start = Start::new(judge);
    judge.progress.set_length(scripts.len() as u64);
    for script in scripts {
        let (operation, case) = (&script.operation.name, &script.case.name);
        judge.progress.set_message(operation.clone());
        judge.progress.inc(1);
        if fail_fast && failures > 0 {
            let verdict = Verdict::Skipped("--fail-fast stopped the run".into());
            results.push(Tested { operation, case, verdict });
            continue;
        }
        let mut session = Session::new(script, judge);
        let tested = Tested { operation, case, verdict: session.run(adapter)? };
        reported.append(&mut session.reported);
        hidden.append(&mut session.hidden);
        let faults =
            session.unused_start.map(|state| start.faults(&mut session.script, state, &reported));
        for (name, fault) in faults.unwrap_or_default() {
            let start = Tested { operation: name, case: name, verdict: Verdict::Failed(fault) };
            show_if_failed(&start, judge, &mut failures)?;
            results.insert(0, start);
        }
        show_if_failed(&tested, judge, &mut failures)?;
        results.push(tested);
    }
    judge.progress.finish_and_clear();
    let unseen: Vec<_> = hidden.difference(&reported).collect();
    if !unseen.is_empty() {
        output::warning(format_args!(
            "the adapter never reported {}, so faults there show only through the other results",
            wording::quoted_list(unseen)
        ));
    }
    Ok(results)
}

fn show_if_failed(tested: &Tested, judge: &Judge, failures: &mut usize) -> Outcome {
    let (Verdict::Failed(fault) | Verdict::Broken(fault)) = &tested.verdict else { return Ok(()) };
    *failures += 1;
    let text = fault.show(tested.case, *failures <= MOST_IN_FULL);
    // The verdict must reach the exit code even if nobody reads on.
    match judge.progress.suspend(|| output::print(&text)) {
        Err(Failure::ClosedPipe) => Ok(()),
        printed => printed,
    }
}
