//! Files other than specifications: reading them, and pointing at places in them.

use std::io::Read;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::failure::{Failure, Outcome};

/// Far above the largest suite that `generate` writes.
const MOST_BYTES: u64 = 1 << 30;

/// A decoded text, with `\n` line ends, and the name by which the user knows it.
#[derive(Debug, Clone)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), text: text.into() }
    }

    /// Reads a file in any of the encodings that specifications may have.
    pub fn read(path: &Path) -> Outcome<Source> {
        let name = path.display().to_string();
        crate::files::note_input(path)?;
        match std::fs::File::open(path) {
            Ok(file) => Source::read_from(name, file),
            Err(error) => Err(Failure::Input(format!("cannot read {name}: {error}"))),
        }
    }

    pub fn read_from(name: String, reader: impl Read) -> Outcome<Source> {
        let mut bytes = Vec::new();
        match reader.take(MOST_BYTES + 1).read_to_end(&mut bytes) {
            Err(error) => Err(Failure::Input(format!("cannot read {name}: {error}"))),
            Ok(size) if size as u64 > MOST_BYTES => {
                Err(Failure::Input(format!("{name} is larger than the limit of 1 GiB")))
            }
            Ok(_) => match zparse::decode(&bytes) {
                Ok(text) => {
                    if let Some(encoding) = zparse::guessed_encoding(&bytes) {
                        crate::output::warning(format_args!(
                            "{name} is not in UTF-8, and is read as {encoding}"
                        ));
                    }
                    Ok(Source::new(name, text))
                }
                Err(problem) => Err(Failure::Input(format!("cannot read {name}: {problem}"))),
            },
        }
    }

    /// The place of a byte.
    pub fn place(&self, offset: usize) -> Place {
        let offset = (0..=offset.min(self.text.len()))
            .rfind(|&offset| self.text.is_char_boundary(offset))
            .unwrap_or(0);
        let before = &self.text[..offset];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = self.text[start..].lines().next().unwrap_or("");
        Place::InFile {
            file: self.name.clone(),
            line: before.matches('\n').count() + 1,
            column: before[start..].chars().count() + 1,
            text: line.to_owned(),
        }
    }

    /// The place at which `rest`, an end of the text, starts.
    pub fn place_of_rest(&self, rest: &str) -> Place {
        self.place(self.text.len().saturating_sub(rest.len()))
    }

    /// The place at a line and a column, both counted from 1.
    pub fn place_at(&self, line: usize, column: usize) -> Place {
        let text = self.text.lines().nth(line.saturating_sub(1)).unwrap_or("").to_owned();
        Place::InFile { file: self.name.clone(), line: line.max(1), column: column.max(1), text }
    }
}

/// Where the user wrote something.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Place {
    InFile {
        file: String,
        line: usize,
        column: usize,
        text: String,
    },
    /// An option, such as `--op`, or a whole file.
    Named(String),
}

impl Place {
    /// Bad input here.
    pub fn error(&self, message: impl AsRef<str>) -> Failure {
        Failure::Input(self.describe(message.as_ref()))
    }

    /// The message, with this place and its line.
    pub fn describe(&self, message: &str) -> String {
        /// A longer line, such as one of minified JSON, is not worth showing.
        const LONGEST_QUOTED: usize = 300;
        match self {
            Place::Named(name) => format!("{name}: {message}"),
            Place::InFile { file, line, column, text } => {
                let quotable = text.len() <= LONGEST_QUOTED
                    && !text.chars().any(|c| c.is_control() && c != '\t');
                match text.char_indices().nth(column - 1).filter(|_| quotable) {
                    None => format!("{message}\n --> {file}:{line}:{column}"),
                    Some((start, first)) => {
                        let mark = AnnotationKind::Primary.span(start..start + first.len_utf8());
                        let snippet = Snippet::source(text).line_start(*line).path(file);
                        let report =
                            Level::ERROR.primary_title(message).element(snippet.annotation(mark));
                        let shown = Renderer::plain().render(&[report]);
                        shown.strip_prefix("error: ").unwrap_or(&shown).to_owned()
                    }
                }
            }
        }
    }
}

/// A value, and where the user wrote it.
#[derive(Debug, Clone)]
pub struct Placed<T> {
    pub value: T,
    pub place: Place,
}

impl<T> Placed<T> {
    /// The value of a command-line option.
    pub fn option(name: &str, value: T) -> Placed<T> {
        Placed { value, place: Place::Named(name.to_owned()) }
    }
}
