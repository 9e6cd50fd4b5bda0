//! Makes the suite of a job: every operation's cases, with traces and scores if they are asked for.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use zparse::{Diagnostic, GlobalKind};

use crate::digest::digest;
use crate::failure::{Failure, Outcome};
use crate::faults::without_place;
use crate::generation::{Job, Task};
use crate::mutation::Score;
use crate::suite::shards::Part;
use crate::suite::{Shard, Suite, Valuation};
use crate::traces::Tracer;
use crate::workers;

/// What is asked for besides the plan.
#[derive(Default)]
pub struct Extras {
    /// How long a trace may be, if there are to be traces.
    pub trace_depth: Option<usize>,
    pub shard: Option<Part>,
    pub mutation_score: bool,
}

pub struct Made {
    pub suite: Suite,
    /// For each operation.
    pub times: Vec<Duration>,
    pub scores: Vec<Score>,
}

/// The suite also has these, but the faults without their places.
pub enum Warning<'a> {
    Fault(&'a Diagnostic),
    Shortfall(&'a str),
}

/// The job's operations. It is an error if there are none.
pub fn tasks<'s>(job: &Job<'s>) -> Outcome<Vec<Task<'s>>> {
    let tasks = job.tasks()?;
    if tasks.is_empty() {
        return Err(Failure::Input(format!(
            "{} has no operations\n\
             An operation is a schema with a primed variable (x'), an input (x?) or an output (x!).\n\
             To find values for other schemas, use `zedgen solve`.",
            super::main_file(job.judge.specification).display()
        )));
    }
    Ok(tasks)
}

pub fn make(job: &Job, extras: &Extras, warn: &dyn Fn(Warning)) -> Outcome<Made> {
    let tasks = tasks(job)?;
    let mut shown = FxHashSet::default();
    let mut report = |faults: &[Diagnostic]| {
        let new = faults.iter().filter(|fault| shown.insert(fault.render(false)));
        new.for_each(|fault| warn(Warning::Fault(fault)));
    };
    let faults = job.specification_faults();
    report(&faults);
    let warnings = faults.iter().map(without_place).collect();

    let tracer = extras.trace_depth.map(|depth| Tracer::new(&job.judge, &job.roles, depth));
    let share: Vec<_> = extras.shard.unwrap_or(Part { index: 1, count: 1 }).share(&tasks).collect();
    let done = workers::side_by_side(&share, |task| -> Outcome<_> {
        let started = Instant::now();
        let (mut tree, faults) = job.cases_where(task, &|tree, disjuncts| {
            tracer.iter().for_each(|it| it.keep_worth_dividing(tree, disjuncts))
        })?;
        let reach = tracer.as_ref().map(|tracer| tracer.reach(&mut tree));
        let mut operation = tree.export(job.encoder(), faults.iter().map(without_place).collect());
        if let Some(reach) = reach {
            reach.attach(&mut operation, job.encoder());
        }
        super::auditing::audit_cases(&tree, &job.judge, &mut operation);
        operation.merge_repeats();
        let score = extras.mutation_score.then(|| Score::of(&tree, &job.judge));
        Ok((operation, started.elapsed(), score, faults, tree.shortfalls))
    });
    let (mut operations, mut times, mut scores) = (Vec::new(), Vec::new(), Vec::new());
    for outcome in done {
        let (operation, time, score, faults, shortfalls) = outcome?;
        report(&faults);
        shortfalls.iter().for_each(|shortfall| warn(Warning::Shortfall(shortfall)));
        operations.push(operation);
        times.push(time);
        scores.extend(score);
    }
    let name = super::file_name(job.judge.specification);
    let mut suite = Suite::new(name, job.plan.seed.unwrap_or(0), warnings, operations);
    suite.options = Some(recorded_options(job, extras));
    suite.shard = extras.shard.map(|part| shard(job, &tasks, part, extras.trace_depth));
    Ok(Made { suite, times, scores })
}

fn recorded_options(job: &Job, extras: &Extras) -> Valuation {
    let mut options = job.plan.options();
    let (depth, effort) = (extras.trace_depth, job.judge.solver.effort());
    options.extend(depth.map(|_| ("traces".into(), true.into())));
    options.extend(depth.filter(|it| *it < usize::MAX).map(|it| ("depth".into(), it.into())));
    options.extend((effort > 1).then(|| ("effort".into(), effort.into())));
    options
}

fn shard(job: &Job, tasks: &[Task], part: Part, depth: Option<usize>) -> Shard {
    let specification = job.judge.specification;
    let mut parts = vec![env!("CARGO_PKG_VERSION").to_owned(), job.plan.describe()];
    parts.extend(depth.map(|depth| format!("traces of {depth}")));
    for global in specification.globals() {
        parts.push(match &global.kind {
            GlobalKind::Constant(set)
            | GlobalKind::Abbreviation(set)
            | GlobalKind::Constructor { domain: set, .. } => {
                format!("{}: {set}", global.id.name())
            }
            _ => global.id.name().to_string(),
        });
    }
    let operations = tasks.iter().flat_map(|task| task.operation.conjuncts());
    parts.extend(
        specification.axioms().iter().cloned().chain(operations).map(|pred| pred.to_string()),
    );
    Shard {
        index: part.index,
        count: part.count,
        job: format!("job-{:016x}", digest(parts.iter().map(String::as_bytes))),
        operations: tasks.iter().map(|task| task.operation.name().to_owned()).collect(),
    }
}
