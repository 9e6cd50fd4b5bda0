//! Options that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::heading;
use crate::failure::Outcome;
use crate::input::{Placed, Source};
use crate::plan::{self, NamedElements, OperationPlan, Plan, Strategy};
use crate::solving::{Settings, Statistics};
use crate::{output, workers};

// Offered wherever solving happens. (A doc comment would become the command's description.)
#[derive(clap::Args, Clone)]
pub struct SolverOptions {
    /// Use this many threads; the results do not depend on it [default: one for each core]
    #[arg(long, short, value_name = "N", help_heading = heading::SOLVER)]
    pub jobs: Option<NonZeroUsize>,

    /// Give up on one question to the solver after this long; its own budget usually stops it far sooner
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = heading::SOLVER)]
    pub timeout: Duration,

    /// Let the solver work this many times as long, for answers that are `unknown`
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u64).range(1..=10_000), help_heading = heading::SOLVER)]
    pub effort: u64,

    /// Show which part of the solver decided how many classes, and the slowest questions
    #[arg(long, help_heading = heading::SOLVER)]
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

// Which schemas are the initialisations.
#[derive(clap::Args, Debug, Clone)]
pub struct InitOptions {
    /// Take this schema as an initialisation, in place of those that are recognised (repeatable)
    #[arg(long, value_name = "SCHEMA", help_heading = heading::VALUES)]
    init: Vec<String>,
}

impl InitOptions {
    pub fn apply(&self, mut plan: Plan) -> Plan {
        if !self.init.is_empty() {
            let placed = |name: &String| Placed::option(&format!("--init {name}"), name.clone());
            plan.init = self.init.iter().map(placed).collect();
        }
        plan
    }
}

// What is fixed of the constants, the given sets and the start.
#[derive(clap::Args, Debug, Clone)]
pub struct PinOptions {
    /// Give a constant of the specification this value, written in Z (repeatable)
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment, help_heading = heading::VALUES)]
    constants: Vec<(String, String)>,

    /// Give a given set, such as [USER], exactly these elements (repeatable)
    #[arg(long, value_name = "SET=A,B,...", value_parser = assignment, help_heading = heading::VALUES)]
    given: Vec<(String, String)>,

    #[command(flatten)]
    init: InitOptions,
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
        self.init.apply(plan)
    }
}

// Which classes are made.
#[derive(clap::Args, Debug, Clone)]
pub struct PlanOptions {
    /// Test only this operation (repeatable) [default: each that is not part of another]
    #[arg(long = "op", value_name = "NAME", help_heading = heading::CLASSES)]
    operations: Vec<String>,

    /// Choose how finely each operation is divided into test classes [default: standard]
    #[arg(long, value_name = "SET", help_heading = heading::CLASSES)]
    tactics: Option<Strategy>,

    /// Read settings and tactics for single operations from this YAML file; options override it
    #[arg(long, value_name = "FILE", help_heading = heading::CLASSES)]
    pub plan: Option<PathBuf>,

    /// Divide operators by the rules in this file too, which is in Fastest's .spf format (repeatable)
    #[arg(long, value_name = "FILE", help_heading = heading::CLASSES)]
    partitions: Vec<PathBuf>,

    #[command(flatten)]
    pins: PinOptions,

    /// Test only states that satisfy this schema (repeatable)
    #[arg(long, value_name = "SCHEMA", help_heading = heading::CLASSES)]
    assume: Vec<String>,

    /// If an operation's "or"s combine in more ways than this, test each branch once, not each combination [default: 100]
    #[arg(long, value_name = "N", help_heading = heading::CLASSES)]
    max_classes: Option<NonZeroUsize>,

    /// Also write cases that break an operation's precondition, one condition at a time
    #[arg(long, help_heading = heading::CLASSES)]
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
