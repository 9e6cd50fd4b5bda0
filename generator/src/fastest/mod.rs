//! Fastest's command language, run on our own trees and solver.

mod command;
mod display;
mod input;
mod session;

use std::path::{Path, PathBuf};

pub use input::Input;

use self::command::Command;
use self::session::Session;
use crate::failure::{Failure, Outcome};
use crate::input::{Place, Placed};
use crate::plan::Plan;
use crate::solving::Settings;
use crate::{loading, output};

/// Runs commands to their end.
///
/// A script stops at its first error, but goes on past a command that zedgen does not have, and
/// then fails at the end. A prompt goes on whatever happens.
pub fn run(input: Input, plan: &Plan, settings: Settings) -> Outcome {
    let mut interpreter = Interpreter { input, refused: false };
    let mut loaded = interpreter.run_with(None)?;
    while let Some(specification) = loaded {
        let session = Session::new(&specification, plan.clone(), settings.clone())?;
        loaded = interpreter.run_with(Some(session))?;
    }
    if interpreter.refused { Err(Failure::Reported) } else { Ok(()) }
}

struct Interpreter {
    input: Input,
    refused: bool,
}

enum Flow {
    Continue,
    Load(Box<zparse::Specification>),
    Quit,
}

impl Interpreter {
    /// Runs commands until one loads another specification, which is returned.
    fn run_with(&mut self, mut session: Option<Session>) -> Outcome<Option<zparse::Specification>> {
        while let Some(line) = self.input.next_line() {
            match self.run_line(&line, session.as_mut()) {
                Ok(Flow::Continue) => {}
                Ok(Flow::Load(specification)) => return Ok(Some(*specification)),
                Ok(Flow::Quit) => break,
                Err(failure) if !self.input.is_prompt() => return Err(failure),
                Err(failure) if failure.is_silent() => {}
                Err(failure) => output::error(failure),
            }
        }
        Ok(None)
    }

    fn run_line(&mut self, line: &Placed<String>, session: Option<&mut Session>) -> Outcome<Flow> {
        let place = &line.place;
        match (command::parse(&line.value).map_err(|message| place.error(message))?, session) {
            (Command::Nothing, _) | (Command::Reset, None) => {}
            (Command::Quit, _) => return Ok(Flow::Quit),
            (Command::Help, _) => output::print(&command::help())?,
            (Command::Version, _) => {
                output::print(concat!("zedgen ", env!("CARGO_PKG_VERSION"), "\n"))?
            }
            (Command::LoadSpec(file), _) => {
                return Ok(Flow::Load(loading::load(&self.find(Path::new(file), place)?)?.into()));
            }
            (Command::NotNeeded(name), _) => {
                output::remark(format_args!(
                    "note: `{name}` is not needed with zedgen, and does nothing"
                ));
            }
            (Command::Refused(name), _) => {
                output::error(place.describe(&format!(
                    "Fastest's `{name}` is not supported; `help` lists the commands that are"
                )));
                self.refused |= !self.input.is_prompt();
            }
            (_, None) => {
                return Err(place.error("no specification is loaded; use `loadspec FILE` first"));
            }
            (command, Some(session)) => session.run(command, place)?,
        }
        Ok(Flow::Continue)
    }

    /// Scripts travel with their specifications, but keep the paths of their author's machine.
    fn find(&self, file: &Path, place: &Place) -> Outcome<PathBuf> {
        let folder = self.input.folder();
        if let Some(path) =
            [file.to_owned(), folder.join(file)].into_iter().find(|path| path.exists())
        {
            return Ok(path);
        }
        let beside = folder.join(file.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or(""));
        if !beside.is_file() {
            return Err(place.error(format!("there is no file {}", file.display())));
        }
        output::remark(format_args!(
            "note: there is no {}, so {} is loaded",
            file.display(),
            beside.display()
        ));
        Ok(beside)
    }
}
