//! A loaded program and the options, and how one goal's result is shown.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use setlog::goal::Goal;
use setlog::syntax::Printer;
use setlog::{
    Answer, Listing, Options, Program, Report, Rule, Solver, SyntaxError, Verdict, Witness,
};

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::input::Source;
use crate::output;

pub struct Session<'a> {
    arguments: &'a Arguments,
    pub program: Program,
    /// The name by which each file was first loaded.
    names: HashMap<PathBuf, String>,
}

fn show(report: Report) -> Outcome {
    output::print(&report.to_string())?;
    if report.passed() {
        Ok(())
    } else {
        Err(Failure::Check("the state machine did not pass".into()))
    }
}

fn show_rule(rule: Rule, constraint: &str) {
    output::remark(format_args!("{rule:<20} {constraint}"));
}

pub fn syntax_failure(origin: &str, text: &str, error: &SyntaxError) -> Failure {
    Source::new(origin, text).place_at(error.line, error.column).error(&error.message)
}

/// Each variable's name and its value, as text.
pub fn witness_text(goal: &Goal, witness: &Witness) -> Vec<(String, String)> {
    let printer = Printer::new(goal);
    let entry = |(var, value): &(_, _)| {
        (printer.variable(*var).to_string(), printer.term(value).to_string())
    };
    witness.values.iter().map(entry).collect()
}

impl<'a> Session<'a> {
    pub fn new(arguments: &'a Arguments) -> Session<'a> {
        Session { arguments, program: Program::new(), names: HashMap::new() }
    }

    /// Loads a file, after those that it consults.
    pub fn load(&mut self, path: &Path) -> Outcome {
        self.load_once(path, &mut Vec::new())
    }

    fn load_once(&mut self, path: &Path, seen: &mut Vec<PathBuf>) -> Outcome {
        let file = path.canonicalize().unwrap_or_else(|_| path.into());
        if seen.contains(&file) {
            return Ok(());
        }
        seen.push(file.clone());
        let text = super::read(path)?;
        let name = self.names.entry(file).or_insert_with(|| path.display().to_string()).clone();
        let failure = |error| syntax_failure(&name, &text, &error);
        for import in Program::imports(&text).map_err(failure)? {
            let import = path.with_file_name(import);
            if !import.exists() {
                return Err(Failure::Input(format!(
                    "{name} loads {}, which does not exist",
                    import.display()
                )));
            }
            self.load_once(&import, seen)?;
        }
        self.program.load_named(&name, &text).map_err(failure)
    }

    /// Runs a scenario or a file's verification conditions, if the text asks for that.
    pub fn run_command(&self, text: &str) -> Option<Outcome> {
        let report = self.program.run(text, &|| self.options())?;
        Some(report.map_err(|error| syntax_failure("goal", text, &error)).and_then(show))
    }

    pub fn verify(&self) -> Outcome {
        show(self.program.verify(&|| self.options()).map_err(Failure::Input)?)
    }

    pub fn read_goal(&self, text: &str) -> Outcome<Goal> {
        self.program.goal(text).map_err(|error| syntax_failure("goal", text, &error))
    }

    /// The options for a goal whose solving starts now.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.rewriting = !self.arguments.no_rewriting;
        options.presolve = !self.arguments.no_presolve;
        options.inference = !self.arguments.no_inference;
        options.labeling = !self.arguments.no_labeling;
        options.specialists = !self.arguments.no_specialists;
        options.steps = self
            .arguments
            .steps
            .map_or(options.steps, u64::from)
            .saturating_mul(self.arguments.solver.effort);
        options.deadline = Some(Instant::now() + self.arguments.solver.timeout);
        options
    }

    fn solver<'s>(&'s self, options: &'s Options) -> Solver<'s> {
        let solver = Solver::new(&self.program, options);
        if self.arguments.trace { solver.traced(&show_rule) } else { solver }
    }

    pub fn lists_all(&self) -> bool {
        self.arguments.all
    }

    /// Prints the verdict, then a witness or the answers.
    pub fn report(&self, goal: &Goal) -> Outcome {
        if self.arguments.all {
            let limit = self.arguments.limit.map_or(usize::MAX, usize::from);
            return self.list_answers(goal, &self.options(), |shown| shown < limit).map(drop);
        }
        let outcome = self.solver(&self.options()).solve(goal);
        if self.arguments.trace || self.arguments.solver.stats {
            outcome
                .rules
                .iter()
                .for_each(|(rule, uses)| show_rule(*rule, &format!("used {uses} times")));
            output::remark(format_args!(
                "{} ended after {} steps in all",
                outcome.stage, outcome.steps
            ));
        }
        let (verdict, witness) = match outcome.verdict {
            Verdict::Sat(witness) => ("sat\n".to_owned(), Some(witness)),
            Verdict::Unsat(_) => ("unsat\n".to_owned(), None),
            Verdict::Unknown(reason) => (format!("unknown: {reason}\n"), outcome.incumbent),
        };
        let values = witness.iter().flat_map(|witness| witness_text(goal, witness));
        output::print(
            &values.fold(verdict, |text, (name, value)| text + &format!("{name} = {value}\n")),
        )
    }

    /// Prints the verdict and one answer a line, while `wants_more` says so of the number shown.
    /// It returns whether answers were shown and there are no others.
    pub fn list_answers(
        &self,
        goal: &Goal,
        options: &Options,
        mut wants_more: impl FnMut(usize) -> bool,
    ) -> Outcome<bool> {
        let (mut shown, mut written) = (0, Ok(()));
        let listing = self.solver(options).answers(goal, |answer: &Answer| {
            written =
                output::print(&format!("{}{answer}\n", if shown == 0 { "sat\n" } else { "" }));
            shown += 1;
            if written.is_ok() && wants_more(shown) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        written?;
        match &listing {
            Listing::Complete if shown == 0 => output::print("unsat\n")?,
            Listing::Incomplete(reason) if shown == 0 => {
                output::print(&format!("unknown: {reason}\n"))?
            }
            Listing::Incomplete(reason) => {
                output::warning(format_args!("there may be more answers: {reason}"))
            }
            Listing::Complete | Listing::Stopped => {}
        }
        Ok(shown > 0 && listing == Listing::Complete)
    }
}
