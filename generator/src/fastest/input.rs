//! Where commands come from: a script, or a person at a prompt.

use std::path::Path;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::failure::{Failure, Outcome};
use crate::input::{Place, Placed, Source};

pub enum Input {
    Script { name: String, lines: std::iter::Enumerate<std::vec::IntoIter<String>> },
    Prompt(Box<DefaultEditor>),
}

impl Input {
    pub fn script(source: Source) -> Input {
        let lines: Vec<String> = source.text.lines().map(str::to_owned).collect();
        Input::Script { name: source.name, lines: lines.into_iter().enumerate() }
    }

    pub fn prompt() -> Outcome<Input> {
        let editor = DefaultEditor::new()
            .map_err(|error| Failure::Input(format!("cannot open the prompt: {error}")))?;
        Ok(Input::Prompt(editor.into()))
    }

    pub fn is_prompt(&self) -> bool {
        matches!(self, Input::Prompt(_))
    }

    /// The folder of the script.
    pub fn folder(&self) -> &Path {
        match self {
            Input::Script { name, .. } => Path::new(name).parent().unwrap_or(Path::new("")),
            Input::Prompt(_) => Path::new(""),
        }
    }

    pub fn next_line(&mut self) -> Option<Placed<String>> {
        match self {
            Input::Script { name, lines } => lines.next().map(|(number, text)| Placed {
                value: text.clone(),
                place: Place::InFile { file: name.clone(), line: number + 1, column: 1, text },
            }),
            Input::Prompt(editor) => {
                let line = match editor.readline("Fastest> ") {
                    Ok(line) => line,
                    Err(ReadlineError::Interrupted) => String::new(),
                    Err(_) => return None,
                };
                let _ = editor.add_history_entry(&line);
                let name = line.split_whitespace().next().unwrap_or("").to_owned();
                Some(Placed { value: line, place: Place::Named(name) })
            }
        }
    }
}
