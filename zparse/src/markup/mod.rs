//! Finds the Z in LaTeX, Unicode and ZML files, and turns it into blocks of tokens.
//!
//! It follows inclusions and parent sections into other files. It knows no grammar.

mod foreign;
mod latex;
mod lexeme;
mod sections;
mod spelling;
pub(crate) mod symbols;
mod token;
mod unicode;
mod zml;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use latex::Macros;
pub(crate) use sections::Section;
pub(crate) use spelling::{latex_name, latex_word};
pub(crate) use token::{Block, BlockKind, Kind, NEW_LINE, Token, WHERE};

use crate::source::{Problem, Sources, decode, guessed_encoding};
use crate::{Name, Span, limits};

/// An operator that a directive declares, as the template that ISO Z would use.
#[derive(Clone, Debug)]
pub(crate) struct Directive {
    pub word: Name,
    pub class: OperatorClass,
    pub span: Span,
}

/// The classes of operator in Spivey's dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OperatorClass {
    /// With its priority, from 1 to 6.
    InfixFunction(u32),
    PostfixFunction,
    InfixRelation,
    PrefixRelation,
    InfixGeneric,
    PrefixGeneric,
}

/// All the Z of a specification.
#[derive(Debug, Default)]
pub(crate) struct Document {
    /// Each after its parents.
    pub sections: Vec<Section>,
    pub directives: Vec<Directive>,
    /// Whether the markup shows the ISO dialect, which settles a few ambiguities.
    pub iso: bool,
    /// Whether some Z is written behind `%%`.
    pub has_hidden: bool,
    /// Whether a section has CZT's `fuzz_toolkit` as a parent.
    pub has_fuzz_toolkit: bool,
    /// Where another notation is first used, and the way forward.
    pub foreign: Option<Problem>,
    pub macros: Macros,
}

/// Reads the files of one specification.
pub(crate) struct Reader<'a> {
    sources: &'a mut Sources,
    problems: &'a mut Vec<Problem>,
    document: Document,
    macros: Macros,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    /// The folder of the main file.
    folder: PathBuf,
    /// The section that blocks are added to.
    current: Option<usize>,
    bytes: usize,
    tokens: usize,
    /// Set once a limit is passed.
    stopped: bool,
    /// Whether Z behind `%%` is read, as fuzz does, or is a comment, as it is for LaTeX and CZT.
    pub reads_hidden: bool,
    /// The names of schemas that are written with blanks in them.
    spaced_names: rustc_hash::FxHashSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(sources: &'a mut Sources, problems: &'a mut Vec<Problem>) -> Reader<'a> {
        Reader {
            sources,
            problems,
            document: Document::default(),
            macros: Macros::default(),
            open: Vec::new(),
            folder: PathBuf::new(),
            current: None,
            bytes: 0,
            tokens: 0,
            stopped: false,
            reads_hidden: true,
            spaced_names: Default::default(),
        }
    }

    /// The document whose main file, at `path`, holds `text`; `None` if it passes a limit.
    pub fn document(mut self, path: &Path, text: &str) -> Option<Document> {
        self.folder = path.parent().map(Path::to_path_buf).unwrap_or_default();
        self.read(path, text, Span::NONE);
        self.link_sections();
        (!self.stopped).then_some(Document { macros: self.macros, ..self.document })
    }

    /// The tokens of a formula by itself. `is_name` tells the author's names from Unicode's words.
    pub fn fragment(
        mut self,
        name: &str,
        text: &str,
        macros: &Macros,
        is_name: &dyn Fn(Name) -> bool,
    ) -> Block {
        self.macros = macros.clone();
        let file = self.sources.add(name, text.into());
        let place = Place::In { file, base: text };
        let tokens = if text.contains('\\') || text.contains("_{") {
            self.latex_formula(text, place)
        } else {
            let mut tokens = unicode::formula(&text.replace('~', " "), Span::new(file, 0, 0));
            unicode::reserve_words(&mut [&mut tokens], is_name);
            tokens
        };
        Block { kind: BlockKind::Unboxed, tokens, span: place.of(text) }
    }

    fn stop(&mut self, span: Span, limit: usize, of: &str) {
        if !std::mem::replace(&mut self.stopped, true) {
            self.problems.push(Problem::limit(span, limit, of));
        }
    }

    fn read(&mut self, path: &Path, text: &str, from: Span) {
        let text: Arc<str> = text.into();
        let file = self.sources.add(&path.display().to_string(), text.clone());
        self.bytes += text.len();
        if self.bytes > limits::SOURCE_BYTES {
            return self.stop(from, limits::SOURCE_BYTES, "bytes of source");
        }
        self.open.push(path.canonicalize().unwrap_or_else(|_| path.to_path_buf()));
        let extension = path.extension().and_then(|extension| extension.to_str());
        // A part of a LaTeX document may have no Z, and a drawing made of boxes.
        let is_part = self.open.len() > 1 && matches!(extension, Some("tex" | "sty"));
        if self.open.len() == 1 && foreign::is_zeves_project(extension, &text) {
            self.document.foreign = Some(foreign::zeves_project(Span::new(file, 0, 0)));
        } else if zml::is_zml(&text) {
            self.document.iso = true;
            self.zml(&text, file);
        } else if !is_part && !latex::has_environments(&text) && unicode::has_boxes(&text) {
            self.document.iso = true;
            self.unicode(&text, file);
        } else {
            self.latex(&text, Place::In { file, base: &text }, extension == Some("sty"));
        }
        self.open.pop();
    }

    /// The file that `name` refers to, beside the main file or the one being read.
    fn find(&self, name: &str, extensions: &[&str]) -> Option<PathBuf> {
        let nested =
            self.open.last().filter(|_| self.open.len() > 1).and_then(|path| path.parent());
        let folders = std::iter::once(self.folder.as_path()).chain(nested);
        let paths = folders.flat_map(|folder| {
            extensions.iter().map(move |extension| folder.join(format!("{name}{extension}")))
        });
        paths.into_iter().find(|path| path.is_file())
    }

    fn include(&mut self, path: &Path, from: Span) {
        if path.canonicalize().is_ok_and(|path| self.open.contains(&path)) {
            let message = format!("`{}` includes itself", path.display());
            self.problems.push(Problem::error(from, message));
        } else if self.open.len() > limits::INCLUDE_DEPTH {
            self.stop(from, limits::INCLUDE_DEPTH, "files included one within another");
        } else if self.sources.len() >= limits::FILES {
            self.stop(from, limits::FILES, "files");
        } else {
            match read_file(path) {
                Ok((text, doubt)) => {
                    self.problems.extend(doubt);
                    self.read(path, &text, from)
                }
                Err(message) => self.problems.push(Problem::error(from, message)),
            }
        }
    }

    fn add_block(&mut self, mut block: Block) {
        self.tokens += block.tokens.len();
        if self.tokens > limits::TOKENS {
            return self.stop(block.span, limits::TOKENS, "tokens");
        }
        if let Some(long) =
            block.tokens.iter().find(|t| t.kind.text().chars().count() > limits::WORD_LENGTH)
        {
            return self.stop(long.span, limits::WORD_LENGTH, "characters in a name or numeral");
        }
        let blank = block.tokens.iter().take_while(|token| token.is(NEW_LINE)).count();
        block.tokens.drain(..blank);
        if block.tokens.first().is_some_and(|token| token.is("section")) {
            return self.start_section(&block);
        }
        let section = self.current_section();
        self.document.sections[section].blocks.push(block);
    }
}

/// The text of a file and any warning about its encoding, or why it cannot be had.
pub(crate) fn read_file(path: &Path) -> Result<(String, Option<Problem>), String> {
    let cannot =
        |reason: &dyn std::fmt::Display| format!("cannot read `{}`: {reason}", path.display());
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| cannot(&error))?;
    if bytes.len() > limits::SOURCE_BYTES {
        let limit = limits::SOURCE_BYTES;
        return Err(cannot(&format!("it exceeds the limit of {limit} bytes of source")));
    }
    let doubt = guessed_encoding(&bytes).map(|encoding| {
        let message = format!("`{}` is not in UTF-8, and is read as {encoding}", path.display());
        Problem::warning(Span::NONE, message).help("if that is wrong, save it as UTF-8")
    });
    Ok((decode(&bytes).map_err(|reason| cannot(&reason))?, doubt))
}

/// Where a piece of text comes from.
#[derive(Clone, Copy)]
enum Place<'a> {
    /// It is a slice of `base`, the whole text of a file.
    In { file: u32, base: &'a str },
    /// It is the expansion of the macro used here.
    Expansion(Span),
}

impl Place<'_> {
    fn of(self, slice: &str) -> Span {
        match self {
            Place::In { file, base } => {
                let start = slice.as_ptr().addr().saturating_sub(base.as_ptr().addr());
                Span::new(file, start, start + slice.len())
            }
            Place::Expansion(span) => span,
        }
    }

    /// The span of what was consumed in going from `before` to its suffix `after`.
    fn between(self, before: &str, after: &str) -> Span {
        self.of(&before[..before.len() - after.len()])
    }
}
