//! The choices that a program can make.

use std::time::{Duration, Instant};

use crate::failure::Outcome;
use crate::generation::Job;
use crate::input::Placed;
use crate::plan::{NamedElements, OperationPlan, Plan};
use crate::running::testing;
use crate::solving::Settings;

/// The safety net for one question to the solver.
const TIMEOUT: Duration = Duration::from_secs(60);

const MOST_EFFORT: u64 = 10_000;

const CALLS: usize = 2000;

/// What to test, and how. The defaults are those of the command line.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) plan: Plan,
    pub(crate) traces: bool,
    pub(crate) calls: Option<usize>,
    pub(crate) time: Option<Duration>,
    pub(crate) sets_state: bool,
    pub(crate) fails_fast: bool,
    pub(crate) is_strict: bool,
    pub(crate) effort: u64,
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// Chooses among equally good values.
    pub fn seed(mut self, seed: u64) -> Options {
        self.plan.seed = Some(seed);
        self
    }

    /// Adds an operation to test. With none, those that are not part of another are tested.
    pub fn operation(mut self, name: &str) -> Options {
        self.plan.operations.retain(|known| known.name.value != name);
        self.plan.operations.push(OperationPlan::named(Placed::option("operation", name.into())));
        self
    }

    /// Pins an axiomatic constant to a value, written in Z.
    pub fn constant(mut self, name: &str, value: impl ToString) -> Options {
        let placed = |text: String| Placed::option(&format!("the constant {name}"), text);
        self.plan.pin(placed(name.into()), placed(value.to_string()));
        self
    }

    /// Pins a given set to elements with these names.
    pub fn given(mut self, set: &str, names: &[&str]) -> Options {
        self.plan.given.retain(|elements| elements.set.value != set);
        self.plan.given.push(NamedElements {
            set: Placed::option(&format!("the given set {set}"), set.into()),
            names: names.iter().map(ToString::to_string).collect(),
            complete: true,
        });
        self
    }

    /// Adds an initialisation. With none, they are recognised by their names and their form.
    pub fn init(mut self, schema: &str) -> Options {
        self.plan.init.push(Placed::option("init", schema.into()));
        self
    }

    /// A test passes only if every named alternative had a call, and every reply was judged.
    pub fn strict(self) -> Options {
        Options { is_strict: true, ..self }
    }

    /// Multiplies the solver's budgets, for classes that it cannot decide otherwise.
    pub fn effort(self, effort: u64) -> Options {
        Options { effort: effort.min(MOST_EFFORT), ..self }
    }

    /// Gives each case of a suite the calls that lead to it from the initial state.
    pub fn traces(self) -> Options {
        Options { traces: true, ..self }
    }

    /// How many calls a test makes, apart from shrinking. By default 2,000, unless it has a time.
    pub fn calls(self, calls: usize) -> Options {
        Options { calls: Some(calls), ..self }
    }

    /// A test makes no more calls after this long.
    pub fn time(self, time: Duration) -> Options {
        Options { time: Some(time), ..self }
    }

    /// A test begins with generated cases, and sets the state of each directly.
    pub fn set_state(self) -> Options {
        Options { sets_state: true, ..self }
    }

    pub(super) fn limits(&self) -> testing::Options {
        let deadline = self.time.and_then(|time| Instant::now().checked_add(time));
        let calls = self.calls.unwrap_or(if deadline.is_some() { usize::MAX } else { CALLS });
        testing::Options { calls, deadline, set_state: self.sets_state, fail_fast: self.fails_fast }
    }

    pub(super) fn trace_depth(&self) -> Option<usize> {
        self.traces.then_some(usize::MAX)
    }

    pub(crate) fn job<'s>(&self, specification: &'s zparse::Specification) -> Outcome<Job<'s>> {
        Job::new(specification, self.plan.clone(), self.settings())
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings { effort: self.effort, ..TIMEOUT.into() }
    }
}
