//! `--propagate`, `--dataflow` and `--cover`: what can be learnt of a goal besides its verdict.

use std::num::NonZeroUsize;

use setlog::dataflow::{Analysis, BadAssertion, Judgement, Limits};
use setlog::goal::Goal;

use super::session::{Session, syntax_failure};
use crate::failure::{Failure, Outcome};
use crate::output;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Analyses")]
#[command(group(clap::ArgGroup::new("analysis").conflicts_with_all(["batch", "all", "trace"])))]
#[command(group(clap::ArgGroup::new("flow").args(["dataflow", "cover"])))]
pub struct AnalysisOptions {
    /// Print the domains of the goal's variables after propagation, without search
    #[arg(long, group = "analysis", requires = "goal")]
    propagate: bool,

    /// Print the states at each program point; without a goal, for any call of any predicate
    #[arg(long, group = "analysis")]
    dataflow: bool,

    /// Print a ground call that exercises each clause, and name the dead clauses
    #[arg(long, group = "analysis")]
    cover: bool,

    /// Print the dataflow graph in the language of Graphviz
    #[arg(long, requires = "dataflow", conflicts_with = "path")]
    graphviz: bool,

    /// Start in the state that this formula describes; repeat it for several states
    #[arg(long, value_name = "FORMULA", requires = "flow", allow_hyphen_values = true)]
    given: Vec<String>,

    /// Follow these program points from the given state, and check `--then` at the last
    #[arg(long, value_name = "POINTS", value_delimiter = ',', requires = "dataflow")]
    path: Vec<usize>,

    /// What must hold at the end of the path
    #[arg(long, value_name = "FORMULA", requires = "path", allow_hyphen_values = true)]
    then: Option<String>,

    /// Stop looking for the fixpoint after this many states [default: 2000]
    #[arg(long, value_name = "N", requires = "flow")]
    max_states: Option<NonZeroUsize>,
}

impl AnalysisOptions {
    pub fn is_requested(&self) -> bool {
        self.propagate || self.dataflow || self.cover
    }

    pub fn run(&self, session: &Session, goal: Option<&Goal>) -> Outcome {
        let options = session.options();
        if let Some(goal) = goal.filter(|_| self.propagate) {
            return output::print(&session.program.propagate(goal, &options).to_string());
        }
        if goal.is_some_and(|goal| goal.typed) {
            return Err(Failure::Input(
                "the dataflow of a goal with `type_check` is not supported".into(),
            ));
        }
        let mut analysis = Analysis::new(&session.program, goal, &options);
        let anything = ["true".to_owned()];
        let preconditions = if self.given.is_empty() { &anything[..] } else { &self.given };
        if !self.path.is_empty() {
            return preconditions.iter().try_for_each(|premise| self.check(&analysis, premise));
        }
        for text in preconditions {
            analysis.assume(text).map_err(|error| syntax_failure("--given", text, &error))?;
        }
        let mut limits = Limits::default();
        limits.threads = rayon::current_num_threads();
        limits.states = self.max_states.map_or(limits.states, usize::from);
        if self.cover {
            return output::print(&analysis.cover(limits).to_string());
        }
        if !analysis.run(limits) {
            output::warning(
                "the fixpoint was not reached; `--max-states` and `--steps` set the budget",
            );
        }
        output::print(&if self.graphviz { analysis.graphviz() } else { analysis.to_string() })
    }

    fn check(&self, analysis: &Analysis, premise: &str) -> Outcome {
        let conclusion = self.then.as_deref().unwrap_or("true");
        match analysis.check(&self.path, premise, conclusion) {
            Ok(Judgement::Holds) => output::print(&format!("{}\n", Judgement::Holds)),
            Ok(other) => Err(Failure::Check(other.to_string())),
            Err(BadAssertion::Path(message)) => Err(Failure::Input(format!("--path: {message}"))),
            Err(BadAssertion::Premise(error)) => Err(syntax_failure("--given", premise, &error)),
            Err(BadAssertion::Conclusion(error)) => {
                Err(syntax_failure("--then", conclusion, &error))
            }
        }
    }
}
