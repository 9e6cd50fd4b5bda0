//! `zedgen check`: the errors and faults of a specification, and what zedgen makes of its schemas.

use std::path::{Path, PathBuf};

use serde::Serialize;
use zparse::{Diagnostic, Schema, Specification};

use super::options::{InitOptions, SolverOptions};
use crate::failure::{Failure, Outcome};
use crate::generation::Job;
use crate::operations::Roles;
use crate::plan::Plan;
use crate::solving::Stake;
use crate::{formats, output, workers};

/// Type-check a specification, look for faults in it, and list its operations
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen check specs/*.zed
  zedgen check bank.zed --types-only --format json")]
pub struct Arguments {
    /// The specifications, each checked by itself: LaTeX, Unicode Z or ZML
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<PathBuf>,

    /// Write the findings in this format
    #[arg(long, default_value = "text")]
    format: Format,

    /// Only check the syntax and the types, which is quick
    #[arg(long)]
    types_only: bool,

    #[command(flatten)]
    init: InitOptions,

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
    file: String,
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
    let (mut reports, mut has_errors) = (Vec::new(), false);
    let mut printed = Ok(());
    for path in &arguments.specs {
        let (mut report, diagnostics, is_loaded) = check(path, &arguments)?;
        has_errors |= !is_loaded;
        match arguments.format {
            Format::Json => report.diagnostics = diagnostics.into_iter().map(entry).collect(),
            Format::Text => output::diagnostics(&diagnostics),
        }
        if matches!(arguments.format, Format::Text) && is_loaded {
            let title = match arguments.specs.len() {
                1 => String::new(),
                _ => format!("{}{}\n", if reports.is_empty() { "" } else { "\n" }, report.file),
            };
            printed = printed.and_then(|()| output::print(&(title + &listing(&report))));
        }
        reports.push(report);
    }
    if let Format::Json = arguments.format {
        printed = output::print(&match reports.as_slice() {
            [only] => formats::to_json(only)?,
            several => formats::to_json(&several)?,
        });
    }
    // A reader that stops early must not hide an error in a later file.
    match printed {
        Ok(()) | Err(Failure::ClosedPipe) if has_errors => Err(Failure::Reported),
        printed => printed,
    }
}

/// The roles and the diagnostics of one file, and whether it is free of errors.
fn check(path: &Path, arguments: &Arguments) -> Outcome<(Report, Vec<Diagnostic>, bool)> {
    let loaded = Specification::load(path);
    let mut diagnostics = loaded.diagnostics;
    let mut report = Report { file: path.display().to_string(), ..Report::default() };
    if let Some(specification) = &loaded.specification {
        let plan = arguments.init.apply(Plan::default());
        let roles = Roles::with(specification, &plan.starts(specification)?);
        let names =
            |schemas: &[&Schema]| schemas.iter().map(|schema| schema.name.as_str()).collect();
        (report.states, report.initialisations) =
            (names(&roles.states), names(&roles.initialisations));
        (report.operations, report.selected) = (names(&roles.operations), names(&roles.top_level));
        if !arguments.types_only {
            diagnostics.extend(
                arguments.solver.in_pool(|| faults(specification, plan, &arguments.solver))?,
            );
        }
    }
    Ok((report, diagnostics, loaded.specification.is_some()))
}

fn faults(
    specification: &Specification,
    plan: Plan,
    options: &SolverOptions,
) -> Outcome<Vec<Diagnostic>> {
    let mut job = Job::new(specification, plan, options.settings())?;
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
