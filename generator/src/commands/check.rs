//! `zedgen check`: the errors and faults of a specification, and what zedgen makes of its schemas.

use std::path::PathBuf;

use serde::Serialize;
use zparse::{Diagnostic, Schema, Specification};

use super::options::SolverOptions;
use crate::failure::{Failure, Outcome};
use crate::generation::Job;
use crate::operations::Roles;
use crate::plan::Plan;
use crate::solving::Stake;
use crate::{formats, output, workers};

/// Type-check a specification, look for faults in it, and list its operations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen check bank.zed
  zedgen check bank.zed --types-only --format json")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    #[arg(long, default_value = "text")]
    format: Format,

    /// Do not look for the faults that take solving
    #[arg(long)]
    types_only: bool,

    #[command(flatten)]
    solver: SolverOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Default, Serialize)]
struct Report {
    states: Vec<&'static str>,
    initialisations: Vec<&'static str>,
    operations: Vec<&'static str>,
    /// The operations that `generate` tests by default.
    selected: Vec<&'static str>,
    diagnostics: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    severity: String,
    file: String,
    line: usize,
    column: usize,
    message: String,
    notes: Vec<String>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let loaded = Specification::load(&arguments.spec);
    let mut diagnostics = loaded.diagnostics;
    let mut report = Report::default();
    if let Some(specification) = &loaded.specification {
        let roles = Roles::of(specification);
        let names =
            |schemas: &[&Schema]| schemas.iter().map(|schema| schema.name.as_str()).collect();
        (report.states, report.initialisations) =
            (names(&roles.states), names(&roles.initialisations));
        (report.operations, report.selected) = (names(&roles.operations), names(&roles.top_level));
        if !arguments.types_only {
            diagnostics
                .extend(arguments.solver.in_pool(|| faults(specification, &arguments.solver))?);
        }
    }
    match arguments.format {
        Format::Json => {
            report.diagnostics = diagnostics.into_iter().map(entry).collect();
            output::print(&formats::to_json(&report)?)?;
        }
        Format::Text => {
            output::diagnostics(&diagnostics);
            if loaded.specification.is_some() {
                output::print(&listing(&report))?;
            }
        }
    }
    loaded.specification.map(drop).ok_or(Failure::Reported)
}

fn faults(specification: &Specification, options: &SolverOptions) -> Outcome<Vec<Diagnostic>> {
    let mut job = Job::new(specification, Plan::default(), options.settings())?;
    job.judge.progress = output::progress_bar();
    // It is run after every edit, and no case rests on its answers.
    job.judge.most_at_stake = Stake::Tentative;
    let mut faults = job.specification_faults();
    faults.extend(workers::side_by_side(&job.tasks()?, |task| job.disjuncts(task).1).concat());
    Ok(faults)
}

fn entry(diagnostic: Diagnostic) -> Entry {
    let Diagnostic { severity, message, location, notes, .. } = diagnostic;
    let (file, line, column) = (location.file, location.line, location.column);
    Entry { severity: severity.to_string(), file, line, column, message, notes }
}

fn listing(report: &Report) -> String {
    let parts = report.operations.iter().copied().filter(|name| !report.selected.contains(name));
    let rows = [
        ("state", report.states.clone()),
        ("initialisation", report.initialisations.clone()),
        ("operations", report.selected.clone()),
        ("their parts", parts.collect()),
    ];
    let row = |(label, names): (&str, Vec<&str>)| {
        let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        format!("{:<16}{names}\n", format!("{label}:"))
    };
    rows.map(row).concat()
}
