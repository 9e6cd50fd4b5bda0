//! `zedgen goals`: what the solver is asked, as text for it or for another solver.

use std::path::PathBuf;

use super::heading;
use super::options::{PlanOptions, SolverOptions};
use crate::failure::Outcome;
use crate::generation::{self, Job};
use crate::solving::{GoalFormat, Question};
use crate::tree::{ROOT, schema_question};
use crate::{loading, output};

/// Print what the solver is asked for each test class, or for schemas
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zedgen goals bank.zed --op Withdraw --format setlog
  zedgen goals bank.zed --schema InitBank --format smt2")]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    /// Write the dialect that `zedgen setlog` reads (and {log} does not), or SMT-LIB 2.6
    #[arg(long, default_value = "setlog", help_heading = heading::OUTPUT)]
    format: GoalFormat,

    /// Print the goal of this schema instead (repeatable)
    #[arg(long = "schema", value_name = "NAME")]
    schemas: Vec<String>,

    /// Print the goal of every schema instead
    #[arg(long, conflicts_with = "schemas")]
    all_schemas: bool,

    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE", help_heading = heading::OUTPUT)]
    output: Option<PathBuf>,

    #[command(flatten)]
    plan: PlanOptions,

    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Outcome {
    output::check_destination(arguments.output.as_deref(), &[&arguments.spec])?;
    let specification = loading::load(&arguments.spec)?;
    let plan = arguments.plan.plan()?;
    let goals = arguments.solver.in_pool(|| {
        let job = Job::new(&specification, plan, arguments.solver.settings())?;
        let mut goals = Vec::new();
        if arguments.all_schemas || !arguments.schemas.is_empty() {
            for schema in generation::named_schemas(&specification, &arguments.schemas)? {
                goals.push(goal(
                    &job,
                    schema.name.as_str(),
                    &schema_question(schema),
                    arguments.format,
                ));
            }
            return Ok(goals);
        }
        for task in job.tasks()? {
            let (tree, _) = job.classes(&task)?;
            for id in tree.below(ROOT) {
                goals.push(goal(&job, &tree[id].name, &tree.question(id), arguments.format));
            }
        }
        if goals.is_empty() {
            output::warning("there are no operations; --all-schemas prints the goals of schemas");
        }
        Ok(goals)
    })?;
    if matches!(arguments.format, GoalFormat::Setlog) {
        output::remark(
            "note: these goals are in zedgen's own dialect, for `zedgen setlog`; {log} rejects them",
        );
    }
    output::write(arguments.output.as_deref(), &goals.join("\n"))
}

/// The goal, under a comment that names it.
fn goal(job: &Job, name: &str, question: &Question, format: GoalFormat) -> String {
    let (comment, ending) = match format {
        GoalFormat::Setlog => ('%', ""),
        GoalFormat::Smt2 => (';', "(reset)\n"),
    };
    match job.judge.solver.goal_text(question, format) {
        Ok(text) => format!("{comment} {name}\n{}\n{ending}", text.trim_end()),
        Err(reason) => {
            output::warning(format_args!("the goal of {name} is left out: {reason}"));
            format!("{comment} {name} is left out: {}\n", reason.replace('\n', " "))
        }
    }
}
