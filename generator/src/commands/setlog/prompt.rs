//! Goals typed at a terminal, or read from a pipe. Each ends with a dot.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use setlog::syntax::{self, Operators, Shape};

use super::session::Session;
use crate::failure::{Failure, Outcome};
use crate::output;

const HELP: &str = "\
Type a goal and end it with a dot, as in   un({1},B,{1,2}).
  consult('file.slog').   loads clauses
  type_check.             checks and uses types, until notype_check.
halt.                   leaves, as does Ctrl-D
";

/// What a piece of input asks for.
enum Request {
    Halt,
    Help,
    Consult(PathBuf),
    /// A switch or a declaration, as a directive.
    Directive(String),
    Goal,
}

pub fn run(session: Session) -> Outcome {
    if std::io::stdin().is_terminal() { converse(session) } else { run_script(session) }
}

fn request(text: &str) -> Request {
    let Ok(raw) = syntax::read_term(text, &Operators::standard()) else { return Request::Goal };
    match raw.functor() {
        Some(("halt", [])) => Request::Halt,
        Some(("help", [])) => Request::Help,
        Some((name @ ("type_check" | "notype_check"), [])) => {
            Request::Directive(format!(":- {name}."))
        }
        Some(("setpp", [_])) => Request::Directive(format!(":- {text}")),
        Some(("consult" | "add_lib", [file])) => match &file.shape {
            Shape::Str(name) | Shape::Compound(name, _) => Request::Consult(PathBuf::from(&**name)),
            _ => Request::Goal,
        },
        _ => Request::Goal,
    }
}

fn direct(session: &mut Session, text: &str) -> Outcome {
    session.program.load(text).map_err(|error| super::syntax_failure("command", text, &error))
}

/// Every goal is tried. The exit code says whether any was malformed.
fn run_script(mut session: Session) -> Outcome {
    let script = super::read(Path::new("-"))?;
    let (mut rest, mut outcome) = (script.as_str(), Ok(()));
    while !syntax::is_blank(rest) {
        let text;
        (text, rest) = syntax::split_sentence(rest).unwrap_or((rest, ""));
        let result = match request(text) {
            Request::Halt => break,
            Request::Help => output::print(HELP),
            Request::Consult(path) => session.load(&path),
            Request::Directive(text) => direct(&mut session, &text),
            Request::Goal => {
                let text = text.trim_start();
                session
                    .run_command(text)
                    .unwrap_or_else(|| session.report(&session.read_goal(text)?))
            }
        };
        match result {
            Err(Failure::Input(message)) => {
                output::error(message);
                outcome = Err(Failure::Reported);
            }
            failed @ Err(Failure::Check(_)) => outcome = outcome.and(failed),
            other => other?,
        }
    }
    outcome
}

fn converse(mut session: Session) -> Outcome {
    let mut editor = DefaultEditor::new()
        .map_err(|error| Failure::Input(format!("cannot open the terminal: {error}")))?;
    // History is a convenience: a missing or read-only file is no reason to stop.
    let history = std::env::home_dir().map(|home| home.join(".zedgen_setlog_history"));
    let _ = history.as_ref().map(|path| editor.load_history(path));
    output::print(HELP)?;
    let mut pending = String::new();
    while let Some(text) = next_sentence(&mut editor, &mut pending) {
        let _ = editor.add_history_entry(text.as_str());
        let _ = history.as_ref().map(|path| editor.append_history(path));
        let result = match request(&text) {
            Request::Halt => break,
            Request::Help => output::print(HELP),
            Request::Consult(path) => session.load(&path),
            Request::Directive(text) => direct(&mut session, &text),
            Request::Goal => {
                session.run_command(&text).unwrap_or_else(|| answer(&session, &text, &mut editor))
            }
        };
        match result {
            Err(Failure::Input(message) | Failure::Check(message)) => output::error(message),
            other => other?,
        }
    }
    Ok(())
}

/// Reads lines up to a final dot. Ctrl-C drops what has been typed.
fn next_sentence(editor: &mut DefaultEditor, pending: &mut String) -> Option<String> {
    loop {
        if let Some((sentence, rest)) = syntax::split_sentence(pending) {
            let sentence = sentence.trim().to_owned();
            *pending = rest.to_owned();
            return Some(sentence);
        }
        match editor.readline(if syntax::is_blank(pending) { "{log}=> " } else { "     |  " }) {
            Ok(line) => pending.extend([&line, "\n"]),
            Err(ReadlineError::Interrupted) => pending.clear(),
            Err(_) => return None,
        }
    }
}

/// Shows answers one at a time, for as long as the user asks.
fn answer(session: &Session, text: &str, editor: &mut DefaultEditor) -> Outcome {
    let goal = session.read_goal(text)?;
    let mut options = session.options();
    if session.lists_all() || !options.rewriting {
        return session.report(&goal);
    }
    // The clock would run while the user thinks.
    options.deadline = None;
    let wants_more = |_| {
        editor
            .readline("Another answer? (y/n) ")
            .is_ok_and(|reply| matches!(reply.trim(), "y" | ";"))
    };
    if session.list_answers(&goal, &options, wants_more)? {
        output::print("no more answers\n")?;
    }
    Ok(())
}
