//! `zedgen termsets`: programs and queries over regular sets of terms.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use setlog::Options;
use setlog::termsets::{Answer, Program};

use super::options::seconds;
use super::setlog::{read, syntax_failure};
use crate::failure::Outcome;
use crate::output;

/// Solve constraints between sets of terms, which may be infinite: the language CLP(SC)
#[derive(clap::Args)]
#[command(after_help = r"Examples:
  zedgen termsets -g 'Even = a \/ g(Odd) & Odd = g(Even)'
  zedgen termsets cardinality.clpsc -g 'dbl(X)' --limit 3")]
pub struct Arguments {
    /// Files of clauses to load first
    #[arg(value_name = "PROGRAM")]
    programs: Vec<PathBuf>,

    /// Solve this query
    #[arg(long, short, value_name = "QUERY", allow_hyphen_values = true)]
    goal: String,

    /// Print up to this many answers
    #[arg(long, value_name = "N", default_value = "1")]
    limit: NonZeroUsize,

    /// Give up after this many steps [default: 20000000]
    #[arg(long, value_name = "N")]
    steps: Option<NonZeroU64>,

    /// Give up after this long; a safety net, since the budget counts steps
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut program = Program::new();
    for path in &arguments.programs {
        let text = read(path)?;
        program
            .load(&text)
            .map_err(|error| syntax_failure(&path.display().to_string(), &text, &error))?;
    }
    let mut options = Options::default();
    options.steps = arguments.steps.map_or(options.steps, u64::from);
    options.deadline = Some(Instant::now() + arguments.timeout);
    let answers = program.query(&arguments.goal, &options);
    let answers = answers.map_err(|error| syntax_failure("query", &arguments.goal, &error))?;
    let mut is_first = true;
    for answer in answers.take(arguments.limit.get()) {
        match (answer, std::mem::take(&mut is_first)) {
            (Ok(answer), true) => output::print(&format!("sat\n{}", text_of(&answer)))?,
            (Ok(answer), false) => output::print(&format!("\n{}", text_of(&answer)))?,
            (Err(reason), true) => output::print(&format!("unknown: {reason}\n"))?,
            (Err(reason), false) => {
                output::warning(format_args!("there may be more answers: {reason}"))
            }
        }
    }
    if is_first { output::print("unsat\n") } else { Ok(()) }
}

/// The equations, then the samples as comments.
fn text_of(answer: &Answer) -> String {
    let mut lines = answer.equations().to_vec();
    for (name, members) in answer.samples().iter().filter(|(_, members)| !members.is_empty()) {
        let members: Vec<String> = members.iter().map(ToString::to_string).collect();
        lines.push(format!("% smallest in {name}: {}", members.join(", ")));
    }
    lines.extend((!answer.is_unique()).then(|| "% other values may also do".to_owned()));
    lines.iter().fold(String::new(), |text, line| text + line + "\n")
}
