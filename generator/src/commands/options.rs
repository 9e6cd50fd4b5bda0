//! Options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::failure::Outcome;
use crate::input::{Placed, Source};
use crate::plan::{self, NamedElements, OperationPlan, Plan, Strategy};
use crate::solving::{Settings, Statistics};
use crate::{output, workers};

// Offered wherever solving happens. (A doc comment would become the command's description.)
#[derive(clap::Args, Clone)]
pub struct SolverOptions {
    /// Threads to solve on; the results do not depend on it [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,

    /// Give up on one goal after this long; a safety net, since budgets count steps
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,

    /// Multiply the solver's budgets
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..=10_000))]
    pub effort: u64,

    /// Show which step decided how many classes, and the dearest queries
    #[arg(long)]
    pub stats: bool,

    #[arg(skip)]
    statistics: Arc<Statistics>,
}

impl SolverOptions {
    /// Runs `work` with rayon's parallel iterators spread over `--jobs` threads.
    pub fn in_pool<T: Send>(&self, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
        let outcome = workers::in_pool(self.jobs, work);
        if self.stats && !self.statistics.is_empty() {
            output::remark(format_args!("{}\n", self.statistics));
        }
        outcome
    }

    pub fn settings(&self) -> Settings {
        Settings { effort: self.effort, statistics: self.statistics.clone(), ..self.timeout.into() }
    }
}

// What is fixed of the constants and the given sets.
#[derive(clap::Args, Debug, Clone)]
pub struct PinOptions {
    /// Pin an axiomatic constant to a value, written in Z (repeatable)
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    constants: Vec<(String, String)>,

    /// Pin a given set to these elements (repeatable)
    #[arg(long, value_name = "SET=A,B,...", value_parser = assignment)]
    given: Vec<(String, String)>,
}

impl PinOptions {
    /// Adds the pins to `plan`, in place of any that it has for the same names.
    pub fn apply(&self, mut plan: Plan) -> Plan {
        for (name, value) in &self.constants {
            let option = format!("--const {name}={value}");
            plan.pin(Placed::option(&option, name.clone()), Placed::option(&option, value.clone()));
        }
        for (set, names) in &self.given {
            plan.given.retain(|elements| elements.set.value != *set);
            plan.given.push(NamedElements {
                set: Placed::option(&format!("--given {set}={names}"), set.clone()),
                names: names.split(',').map(|name| name.trim().to_owned()).collect(),
                complete: true,
            });
        }
        plan
    }
}

// Which classes are made.
#[derive(clap::Args, Debug, Clone)]
pub struct PlanOptions {
    /// Test this operation (repeatable) [default: those that are not part of another]
    #[arg(long = "op", value_name = "NAME")]
    operations: Vec<String>,

    /// Which tactics to apply [default: standard]
    #[arg(long, value_name = "SET")]
    tactics: Option<Strategy>,

    /// A YAML plan; options override its settings
    #[arg(long, value_name = "FILE")]
    pub plan: Option<PathBuf>,

    /// Standard partitions of your own, in Fastest's .spf format (repeatable)
    #[arg(long, value_name = "FILE")]
    partitions: Vec<PathBuf>,

    #[command(flatten)]
    pins: PinOptions,

    /// Assume that this schema holds before each operation that has its variables (repeatable)
    #[arg(long, value_name = "SCHEMA")]
    assume: Vec<String>,

    /// Past this many non-empty DNF classes in an operation, cover each disjunct once [default: 100]
    #[arg(long, value_name = "N")]
    max_classes: Option<NonZeroUsize>,

    /// Add inputs outside the precondition, breaking one conjunct at a time
    #[arg(long)]
    negative: bool,
}

impl PlanOptions {
    /// The plan file, with the options laid over it.
    pub fn plan(&self) -> Outcome<Plan> {
        let file = self.plan.as_deref().map(|path| plan::read(&Source::read(path)?)).transpose()?;
        let mut plan = self.pins.apply(file.unwrap_or_default());
        plan.strategy = self.tactics.or(plan.strategy);
        plan.max_classes = self.max_classes.map(NonZeroUsize::get).or(plan.max_classes);
        plan.negative |= self.negative;
        plan.assume.extend(self.assume.iter().map(|name| Placed::option("--assume", name.clone())));
        for path in &self.partitions {
            plan.partitions.push(Source::read(path)?);
        }
        if !self.operations.is_empty() {
            let planned = std::mem::take(&mut plan.operations);
            for name in self.operations.iter().collect::<indexmap::IndexSet<_>>() {
                let entry = planned.iter().find(|entry| entry.name.value == *name).cloned();
                plan.operations.push(
                    entry.unwrap_or_else(|| {
                        OperationPlan::named(Placed::option("--op", name.clone()))
                    }),
                );
            }
        }
        Ok(plan)
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// Parses a positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    /// Longer than anyone waits, and short enough to add to the present time.
    const YEAR: f64 = 365.0 * 24.0 * 3600.0;
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(YEAR))),
        _ => Err("expected a positive number of seconds, such as 10 or 0.5".into()),
    }
}
