//! `zedgen animate`: steps through a specification, at a prompt or from a script.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{Context, Editor};

use super::heading;
use super::options::PinOptions;
use super::run::SOLVER_TIMEOUT;
use crate::failure::{Failure, Outcome};
use crate::formats::Format;
use crate::generation::Job;
use crate::input::Source;
use crate::plan::Plan;
use crate::traces::Animation;
use crate::{loading, output};

const HELP: &str = "\
state                   show the state, the constants and the given sets
list                    show what can happen, with example inputs
2                       make the second call of that list
Op(a? = 1, b? = {x})    call an operation; inputs that are left out are chosen
eval EXPRESSION         evaluate a Z expression or predicate in this state
trace                   show the calls so far
undo, reset             take back the last call, or all of them
save FILE               write the calls as a suite
quit                    leave, as does Ctrl-D
";

const COMMANDS: [&str; 10] =
    ["state", "list", "call", "eval", "trace", "undo", "reset", "save", "help", "quit"];

/// Step through a specification, at a prompt or from a script on standard input
#[derive(clap::Args)]
#[command(after_help = format!("Examples:\n  zedgen animate bank.zed\n  zedgen animate bank.zed < calls.txt\n\nA line is one of:\n{HELP}"))]
pub struct Arguments {
    /// The specification: LaTeX, Unicode Z or ZML
    spec: PathBuf,

    #[command(flatten)]
    pins: PinOptions,

    /// Start from this seed; another gives other values that are just as good
    #[arg(long, value_name = "N", default_value = "0", help_heading = heading::VALUES)]
    seed: u64,
}

pub fn run(arguments: Arguments) -> Outcome {
    let specification = loading::load(&arguments.spec)?;
    let plan = arguments.pins.apply(Plan { seed: Some(arguments.seed), ..Plan::default() });
    let job = Job::new(&specification, plan, SOLVER_TIMEOUT)?;
    let mut animation = Animation::new(&job).map_err(Failure::Input)?;
    if std::io::stdin().is_terminal() {
        return converse(&mut animation, &arguments.spec);
    }
    // Every line is tried. The exit code says whether any was refused.
    let mut outcome = Ok(());
    let script = Source::read_from("standard input".into(), std::io::stdin())?.text;
    for (number, line) in script.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
        match obey(&mut animation, line, &arguments.spec) {
            Ok(true) => {}
            Ok(false) => break,
            Err(Failure::Input(message)) => {
                output::error(format_args!("line {}: {message}", number + 1));
                outcome = Err(Failure::Reported);
            }
            Err(failure) => return Err(failure),
        }
    }
    outcome
}

/// Whether to go on.
fn obey(animation: &mut Animation, line: &str, spec: &Path) -> Outcome<bool> {
    let line = line.trim();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let text = match (word, rest.trim()) {
        _ if line.is_empty() || line.starts_with(['%', '#']) => return Ok(true),
        ("quit" | "exit", "") => return Ok(false),
        ("help", "") => Ok(HELP.to_owned()),
        ("state", "") => Ok(animation.state()),
        ("list", "") => Ok(animation.list()),
        ("trace", "") => Ok(animation.trace()),
        ("undo", "") => animation.undo(),
        ("reset", "") => Ok(animation.reset()),
        ("eval", formula) => animation.evaluate(formula),
        ("save", "") => Err("`save` needs the name of a file".into()),
        ("save", file) => return save(animation, Path::new(file), spec).map(|()| true),
        ("call", call) => animation.call(call),
        _ => animation.call(line),
    };
    output::print(&text.map_err(Failure::Input)?).map(|()| true)
}

fn save(animation: &Animation, file: &Path, spec: &Path) -> Outcome {
    output::check_destination(Some(file), &[spec])?;
    let mut suite = animation.suite().map_err(Failure::Input)?;
    suite.spec = spec.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let text = Format::choose(None, Some(file)).render(&suite, Some(animation.specification()))?;
    output::write(Some(file), &text)
}

fn converse(animation: &mut Animation, spec: &Path) -> Outcome {
    let mut editor: Editor<Words, DefaultHistory> = Editor::new()
        .map_err(|error| Failure::Input(format!("cannot open the terminal: {error}")))?;
    editor.set_helper(Some(Words(
        COMMANDS.map(String::from).into_iter().chain(animation.words()).collect(),
    )));
    // History is a convenience: a missing or read-only file is no reason to stop.
    let history = std::env::home_dir().map(|home| home.join(".zedgen_animate_history"));
    let _ = history.as_ref().map(|path| editor.load_history(path));
    output::print(&format!(
        "{}Type `list` to see what can happen, or `help`.\n",
        animation.state()
    ))?;
    loop {
        let line = match editor.readline("z> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(_) => return Ok(()),
        };
        let _ = editor.add_history_entry(line.as_str());
        let _ = history.as_ref().map(|path| editor.append_history(path));
        match obey(animation, &line, spec) {
            Ok(true) => {}
            Err(Failure::Input(message)) => output::error(message),
            ending => return ending.map(drop),
        }
    }
}

/// What the tab key completes.
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        Ok((
            start,
            self.0.iter().filter(|word| word.starts_with(&line[start..end])).cloned().collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}
