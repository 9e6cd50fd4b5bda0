//! `zedgen solve`: a verdict and a witness for each schema.

use std::path::PathBuf;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;
use zparse::{Pred, Schema};

use super::heading;
use super::options::{PinOptions, SolverOptions};
use crate::failure::Outcome;
use crate::generation::{self, Job};
use crate::plan::Plan;
use crate::suite::{Reason, Valuation, Verdict};
use crate::tree::schema_question;
use crate::{formats, loading, output};

/// Decide whether each schema can be satisfied, and give values that do
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen solve bank.zed --schema InitBank
  zedgen solve classes.tex --format json")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// Solve this schema (repeatable) [default: all]
    #[arg(long = "schema", value_name = "NAME")]
    schemas: Vec<String>,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE", help_heading = heading::OUTPUT)]
    output: Option<PathBuf>,

    /// Write this format [default: the one that the file's extension names, else yaml]
    #[arg(long, help_heading = heading::OUTPUT)]
    format: Option<Format>,

    /// Start from this seed; another gives other values that are just as good [default: 0]
    #[arg(long, value_name = "N", help_heading = heading::VALUES)]
    seed: Option<u64>,

    #[command(flatten)]
    pins: PinOptions,

    #[command(flatten)]
    solver: SolverOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Yaml,
    Json,
}

#[derive(Serialize)]
struct Solutions {
    format: &'static str,
    schemas: Vec<Solution>,
}

#[derive(Serialize)]
struct Solution {
    name: &'static str,
    verdict: Verdict,
    reason: Option<Reason>,
    given: IndexMap<String, Vec<String>>,
    constants: Valuation,
    values: Valuation,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    assumes: Vec<String>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let destination = arguments.output.as_deref();
    output::check_destination(destination, &[&arguments.spec])?;
    let specification = loading::load(&arguments.spec)?;
    let schemas = generation::named_schemas(&specification, &arguments.schemas)?;
    let plan = arguments.pins.apply(Plan { seed: arguments.seed, ..Plan::default() });
    let schemas = arguments.solver.in_pool(|| {
        let job = Job::new(&specification, plan, arguments.solver.settings())?;
        let progress = output::progress_bar();
        progress.set_length(schemas.len() as u64);
        Ok(schemas
            .par_iter()
            .map(|schema| solve(&job, schema))
            .inspect(|_| progress.inc(1))
            .collect())
    })?;
    let solutions = Solutions { format: "zedgen-solutions/1", schemas };
    let text = match (arguments.format, formats::Format::choose(None, destination)) {
        (Some(Format::Json), _) | (None, formats::Format::Json) => formats::to_json(&solutions)?,
        _ => formats::to_yaml(&solutions)?,
    };
    output::write(destination, &text)
}

fn solve(job: &Job, schema: &Schema) -> Solution {
    let name = schema.name.as_str();
    let mut question = schema_question(schema);
    (question.revealing, question.seed) = (true, job.judge.seed_for(name));
    question.label = Some(name.to_owned());
    let status = job.judge.status(&question);
    let (verdict, reason) = status.export();
    let (witness, encoder) = (status.witness().cloned().unwrap_or_default(), job.encoder());
    let values = schema.variables.iter().filter_map(|variable| {
        Some((
            variable.name.to_string(),
            encoder.value(witness.value(variable.name)?, &variable.set),
        ))
    });
    let (given, constants) = (encoder.given(&witness), encoder.constants(&witness));
    let assumes = witness.assumes.iter().map(Pred::latex).collect();
    Solution { name, verdict, reason, given, constants, values: values.collect(), assumes }
}
