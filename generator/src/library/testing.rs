//! Tests an implementation that runs in this process.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::{Options, Specification, Values, making};
use crate::failure::Outcome;
use crate::generation::Job;
use crate::running::skeletons::{Signature, Variables};
use crate::running::{self, Reply, Request, testing};
use crate::suite::{Suite, Valuation};
use crate::wording;

/// What the methods of an [`Implementation`] give. An error fails the test, as a panic does.
pub type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

/// The code under test, as the specification sees it.
pub trait Implementation: Sized {
    /// A new one, in its initial state.
    fn reset(start: &Start) -> Result<Self>;

    /// Performs an operation, and gives its outputs.
    fn call(&mut self, operation: &str, inputs: &Values) -> Result<Values>;

    /// Its state variables. What is left out is checked only through the outputs.
    fn state(&self) -> Values {
        Values::new()
    }

    /// Puts it into a state. Only [`Options::set_state`] needs this.
    fn set_state(&mut self, _state: &Values) -> Result<()> {
        Err("`set_state` is not implemented".into())
    }
}

/// What an implementation starts with.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Start {
    /// The axiomatic constants.
    pub constants: Values,
    /// The inputs of the initialisation.
    pub inputs: Values,
    /// The elements of each given set.
    pub given: BTreeMap<String, Vec<String>>,
}

/// What testing found. It displays as `zedgen test` prints it.
pub struct Report(testing::Report);

impl Report {
    /// Whether no call failed, and enough were judged: most, or all under [`Options::strict`].
    pub fn passed(&self) -> bool {
        self.0.failures.is_empty() && self.0.shortfall.is_none()
    }

    /// A text for each cause of failure, with the shortest calls found that show it.
    pub fn failures(&self) -> Vec<String> {
        self.0.failures.iter().map(|it| it.fault().show(&it.operation, true)).collect()
    }

    /// Each operation and named alternative, with the number of calls that exercised it.
    pub fn coverage(&self) -> impl Iterator<Item = (&str, &str, usize)> {
        self.0.coverage.iter().map(|row| (&*row.operation, &*row.alternative, row.calls))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures().iter().try_for_each(|failure| f.write_str(failure))?;
        self.0.warnings.iter().try_for_each(|warning| writeln!(f, "warning: {warning}"))?;
        self.0.shortfall.iter().try_for_each(|why| writeln!(f, "error: {why}"))?;
        f.write_str(&self.0.table())
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Tests `T` against the specification in a file, for use in a `#[test]`.
///
/// # Panics
///
/// With the shrunk calls if `T` fails, and with the errors if the specification has any.
#[track_caller]
pub fn check<T: Implementation>(path: impl AsRef<Path>) {
    match Specification::load(path).and_then(|it| it.test::<T>(&Options::new())) {
        Ok(report) => {
            assert!(report.passed(), "the test against the specification failed\n\n{report}")
        }
        Err(error) => panic!("{error}"),
    }
}

/// The signature of the job's operations.
pub fn signature(job: &Job) -> Outcome<Signature> {
    let selected: Vec<_> = making::tasks(job)?.iter().map(|task| task.operation.schema).collect();
    Ok(Signature::new(job.judge.specification, &job.roles, &selected))
}

/// Tests an implementation. The suite has a case for each failure.
pub fn test<'a>(
    job: &'a Job<'a>,
    options: &Options,
    implementation: &mut dyn running::Implementation,
    on_failure: &mut testing::OnFailure,
) -> Outcome<(testing::Report, Suite)> {
    making::tasks(job)?;
    let (mut report, mut suite) =
        testing::test(job, &options.limits(), implementation, on_failure)?;
    report.shortfall = report.shortfall(options.is_strict);
    let untested = report.untested();
    if !untested.is_empty() {
        report.warnings.push(format!("no call exercised {}", wording::quoted_list(untested)));
    }
    suite.spec = super::file_name(job.judge.specification);
    // `zedgen run` judges the saved failures by the same pins and starts.
    let mut recorded = job.plan.options();
    recorded.retain(|key, _| ["given", "init"].contains(&key.as_str()));
    suite.options = Some(recorded).filter(|it| !it.is_empty());
    Ok((report, suite))
}

pub(super) fn test_type<T: Implementation>(
    specification: &zparse::Specification,
    options: &Options,
) -> Outcome<Report> {
    let job = options.job(specification)?;
    let mut hosted = Hosted::<T> { signature: signature(&job)?, instance: None };
    let (report, _) = test(&job, options, &mut hosted, &mut |_, _| Ok(String::new()))?;
    Ok(Report(report))
}

struct Hosted<T> {
    signature: Signature,
    instance: Option<T>,
}

impl<T: Implementation> Hosted<T> {
    fn answer(&mut self, request: &Request) -> Result<Reply> {
        let values = |valuation: &Valuation| Values(valuation.clone());
        let data = |values: Values, variables: &Variables| {
            values.data(|name| variables.get(name).map(|variable| variable.shape.clone()))
        };
        if let Request::Reset { given, constants, inputs } = request {
            // The old one may hold what the new one needs, such as a file.
            self.instance = None;
            let given = given.iter().map(|(set, names)| (set.clone(), names.clone())).collect();
            let start = Start { constants: values(constants), inputs: values(inputs), given };
            self.instance = Some(T::reset(&start)?);
        }
        let instance = self.instance.as_mut().ok_or("it was not reset")?;
        let mut reply = Reply::default();
        match request {
            Request::Reset { .. } => {}
            Request::Set { state } => instance.set_state(&values(state))?,
            Request::Call { operation, inputs } => {
                let outputs = instance.call(operation, &values(inputs))?;
                reply.outputs = Some(match self.signature.operations.get(*operation) {
                    Some(callable) => data(outputs, &callable.outputs),
                    None => outputs.0,
                });
            }
        }
        reply.state = Some(data(instance.state(), &self.signature.state));
        Ok(reply)
    }
}

impl<T: Implementation> running::Implementation for Hosted<T> {
    fn ask(&mut self, request: &Request) -> Outcome<Result<Reply, String>> {
        let error = match catch_unwind(AssertUnwindSafe(|| self.answer(request))) {
            Ok(Ok(reply)) => return Ok(Ok(reply)),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                format!("panic: {}", text.or(panic.downcast_ref().copied()).unwrap_or("no message"))
            }
        };
        Ok(Ok(Reply { error: Some(error), ..Reply::default() }))
    }
}
