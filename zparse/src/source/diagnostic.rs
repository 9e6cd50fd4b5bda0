//! Errors and warnings, rendered with their source.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Sources, Span};
use crate::limits;

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input is used, but looks wrong.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Severity::Error { "error" } else { "warning" })
    }
}

/// A place in a file. Displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The path as it was given.
    pub file: String,
    /// Counted from 1; 0 for the file as a whole.
    pub line: usize,
    /// In characters, counted from 1; 0 for the file as a whole.
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A message about a place. It holds the source that it quotes, and displays without colour.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// The headline.
    pub message: String,
    /// Where the trouble starts.
    pub location: Location,
    /// Further lines, shown under the source.
    pub notes: Vec<String>,
    excerpt: Option<Excerpt>,
}

/// The line that a diagnostic quotes, and the bytes of it to underline.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    line: String,
    marked: Range<usize>,
}

impl Diagnostic {
    /// Adds a line under the source.
    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// The message, the place and the source, without a final newline.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let Location { file, line, .. } = &self.location;
        let headline = match self.excerpt {
            None if !self.message.contains(file) => format!("{file}: {}", self.message),
            _ => self.message.clone(),
        };
        let mut message = Group::with_title(level.primary_title(&headline));
        if let Some(Excerpt { line: text, marked }) = &self.excerpt {
            let snippet = Snippet::source(text).line_start(*line).path(PLACE);
            message =
                message.element(snippet.annotation(AnnotationKind::Primary.span(marked.clone())));
        }
        message =
            message.elements(self.notes.iter().map(|note| match note.strip_prefix("help: ") {
                Some(help) => Level::HELP.message(help),
                None => Level::NOTE.message(note),
            }));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let rendered = renderer.render(&[message]);
        // The renderer would count the column within the excerpt, which may be cut from a long line.
        let with_place = |line: &str| match line.split_once(PLACE) {
            Some((arrow, _)) => format!("{arrow}{}", self.location),
            None => line.to_string(),
        };
        rendered.lines().map(with_place).collect::<Vec<_>>().join("\n")
    }
}

const PLACE: &str = "\u{E000}place";

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// A diagnostic whose place is not looked up yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    pub notes: Vec<String>,
    pub mend: Option<Mend>,
}

/// A change to a paragraph that is the only reading of a slip in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mend {
    pub change: Change,
    /// The text that has no error once the change is made, if it is the right one.
    pub zone: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    /// Each line end within the zone counts as a line break.
    BreakLines,
    /// `=>` and `<=>` are the connectives.
    JoinArrows,
    /// The word stands for the symbol with this spelling.
    Respell(&'static str, &'static str),
}

impl Problem {
    pub fn error(span: Span, message: impl Into<String>) -> Problem {
        let (severity, message) = (Severity::Error, message.into());
        Problem { severity, span, message, notes: Vec::new(), mend: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Warning, ..Problem::error(span, message) }
    }

    /// The error for passing one of the stated limits.
    pub fn limit(span: Span, limit: usize, of: &str) -> Problem {
        Problem::error(span, format!("this exceeds the limit of {limit} {of}"))
    }

    pub fn note(mut self, note: impl Into<String>) -> Problem {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl fmt::Display) -> Problem {
        self.note(format!("help: {help}"))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Sources {
    /// A problem with no place is about the first file as a whole.
    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        let Problem { severity, span, message, notes, .. } = problem;
        let location = self.locate(span).unwrap_or_else(|| {
            let file = self.files.first().map(|file| file.name.clone()).unwrap_or_default();
            Location { file, line: 0, column: 0 }
        });
        Diagnostic { severity, message, location, notes, excerpt: self.excerpt(span) }
    }

    /// The diagnostics in order of place, without repeats, and cut off at the limit.
    pub fn diagnostics(&self, mut problems: Vec<Problem>) -> Vec<Diagnostic> {
        problems.sort_by_key(|problem| (problem.span.file, problem.span.start, problem.severity));
        problems.dedup_by(|a, b| (a.span, a.severity) == (b.span, b.severity));
        let mut counts = [0, 0];
        problems.retain(|problem| {
            counts[problem.severity as usize] += 1;
            counts[problem.severity as usize] <= limits::ERRORS
        });
        if counts[Severity::Error as usize] > limits::ERRORS {
            let message = format!("only the first {} errors are shown", limits::ERRORS);
            problems.push(Problem::error(Span::NONE, message));
        }
        problems.into_iter().map(|problem| self.diagnostic(problem)).collect()
    }

    fn excerpt(&self, span: Span) -> Option<Excerpt> {
        const CONTEXT: usize = 60;
        let (before, rest) = self.file(span)?.text.split_at_checked(span.start as usize)?;
        let shown = |c: char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
        let before: Vec<char> =
            before.chars().rev().take_while(|c| *c != '\n').take(CONTEXT).collect();
        let mut line: String = before.into_iter().rev().map(shown).collect();
        let mut marked = line.len()..line.len();
        for (at, c) in rest.char_indices().take_while(|(_, c)| *c != '\n').take(CONTEXT + 15) {
            line.push(shown(c));
            if at < span.end.saturating_sub(span.start) as usize {
                marked.end = line.len();
            }
        }
        if marked.is_empty() {
            line.insert(marked.start, ' ');
            marked.end += 1;
        }
        Some(Excerpt { line, marked })
    }
}
