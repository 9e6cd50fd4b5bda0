//! Source files, places in them, and messages about those places. It knows no Z.

mod decode;
mod diagnostic;

use std::sync::Arc;

pub(crate) use decode::normalise;
pub use decode::{decode, guessed_encoding};
pub(crate) use diagnostic::{Change, Mend, Problem};
pub use diagnostic::{Diagnostic, Location, Severity};

/// A stretch of one source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The span of something that is written nowhere.
    pub const NONE: Span = Span { file: u32::MAX, start: 0, end: 0 };

    pub(crate) fn new(file: u32, start: usize, end: usize) -> Span {
        Span { file, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `other`.
    pub(crate) fn to(self, other: Span) -> Span {
        if self.file == other.file { Span { end: self.end.max(other.end), ..self } } else { self }
    }

    /// Whether `other` is written within this stretch. What is written nowhere is within none.
    pub fn contains(self, other: Span) -> bool {
        self != Span::NONE
            && self.file == other.file
            && self.start <= other.start
            && other.end <= self.end
    }

    /// Whether `other` starts within this span.
    pub(crate) fn has_start_of(self, other: Span) -> bool {
        self.file == other.file && (self.start..self.end).contains(&other.start)
    }
}

#[derive(Debug)]
struct File {
    name: String,
    text: Arc<str>,
    line_starts: Vec<u32>,
    is_unicode: bool,
}

/// The files that spans point into.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    /// The number of the first file. Texts read apart from a specification are numbered apart.
    first: u32,
    files: Vec<File>,
}

impl Sources {
    /// The first number for the toolkit.
    pub const TOOLKIT: u32 = u32::MAX - 2;
    /// The first number for a formula given by itself.
    pub const FRAGMENT: u32 = u32::MAX - 1;

    pub fn numbered_from(first: u32) -> Sources {
        Sources { first, files: Vec::new() }
    }

    pub fn add(&mut self, name: &str, text: Arc<str>) -> u32 {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        let is_unicode = !text.is_ascii() && !text.contains("\\end{") || text.contains('└');
        self.files.push(File { name: name.to_string(), text, line_starts, is_unicode });
        self.first + (self.files.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.files.len()
    }

    fn file(&self, span: Span) -> Option<&File> {
        self.files.get(span.file.checked_sub(self.first)? as usize)
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        self.file(span)?.text.get(span.start as usize..span.end as usize)
    }

    /// The names of the files, in the order in which they were read.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.name.as_str())
    }

    /// All of the file's text before `span`.
    pub fn before(&self, span: Span) -> &str {
        self.text(Span { start: 0, end: span.start, ..span }).unwrap_or_default()
    }

    /// The line of `span` with `text` in its place, if that is short enough to show.
    pub fn line_with(&self, span: Span, text: &str) -> Option<String> {
        const LONGEST: usize = 100;
        let before = self.before(span).rsplit('\n').next()?;
        let after = self.file(span)?.text.get(span.end as usize..)?.split('\n').next()?;
        let line =
            (before.len() + after.len() <= LONGEST).then(|| [before, text, after].concat())?;
        Some(line.trim().replace(char::is_control, " "))
    }

    /// Whether the source has a line end between two spans.
    pub fn breaks_line(&self, before: Span, after: Span) -> bool {
        let gap = Span { start: before.end, end: after.start, ..before };
        before.file == after.file && self.text(gap).is_some_and(|text| text.contains('\n'))
    }

    /// Whether the text at `span` has a brace that is neither escaped nor a command's argument.
    pub fn has_bare_brace(&self, span: Span) -> bool {
        self.text(span).is_some_and(|text| text.contains(" {") || text.contains("={"))
    }

    /// Whether the file has no LaTeX environment, so that hints should not use LaTeX.
    pub fn is_unicode(&self, span: Span) -> bool {
        self.file(span).is_some_and(|file| file.is_unicode)
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let file = self.file(span)?;
        let line = file.line_starts.partition_point(|start| *start <= span.start);
        let before = file.text.get(file.line_starts[line - 1] as usize..span.start as usize)?;
        Some(Location { file: file.name.clone(), line, column: before.chars().count() + 1 })
    }
}
