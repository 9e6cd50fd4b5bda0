//! A checked specification, and the ways to get one.

mod definitions;
mod model;
mod regular;

use std::path::Path;

pub use model::{
    Clause, Definition, DefinitionKind, Global, GlobalKind, Reference, ReferenceKind, Schema,
    Variable,
};

use crate::check::{self, Checked, Fragment, TOOLKIT};
use crate::markup::{Macros, Reader, read_file};
use crate::source::{Problem, Sources, normalise};
use crate::stack::on_large_stack;
use crate::syntax::{self, Operators};
use crate::{Diagnostic, Expr, GlobalId, Location, Name, Pred, Severity, Span, Type, limits};

/// A well-typed specification.
#[derive(Debug, Default)]
pub struct Specification {
    checked: Checked,
    definitions: Vec<Definition>,
    /// The operators of the last section.
    operators: Operators,
    macros: Macros,
    /// Whether it is in the ISO dialect, in which formulas about it are read too.
    iso: bool,
    sources: Sources,
}

/// The outcome of loading.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// Present exactly when no diagnostic is an error.
    pub specification: Option<Specification>,
    /// Errors and warnings, in order of place.
    pub diagnostics: Vec<Diagnostic>,
}

const NO_THREAD: &str = "the system refused a thread to read it on";

/// An error about the file `name` as a whole.
fn file_error(name: &str, message: String) -> Vec<Diagnostic> {
    let mut sources = Sources::default();
    sources.add(name, "".into());
    sources.diagnostics(vec![Problem::error(Span::NONE, message)])
}

/// One attempt to read and check a text.
#[derive(Default)]
struct Reading {
    specification: Specification,
    problems: Vec<Problem>,
    has_hidden: bool,
}

impl Reading {
    fn new(path: &Path, text: &str, reads_hidden: bool) -> Reading {
        let (mut sources, mut problems) = (Sources::default(), Vec::new());
        let mut reader = Reader::new(&mut sources, &mut problems);
        reader.reads_hidden = reads_hidden;
        let Some(document) = reader.document(path, text) else {
            let specification = Specification { sources, ..Specification::default() };
            return Reading { specification, problems, ..Reading::default() };
        };
        let (sections, mut operators): (Vec<_>, Vec<_>) =
            syntax::parse(&document, &TOOLKIT.operators, &sources, &mut problems)
                .into_iter()
                .unzip();
        let operators = operators.pop().unwrap_or_else(|| TOOLKIT.operators.clone());
        let checked = check::check(&document, &sections, &sources, &mut problems);
        if document.sections.is_empty() && problems.is_empty() {
            let note = "Z is read from `zed`, `schema`, `axdef` and `gendef` environments, Unicode boxes and ZML";
            problems.push(Problem::warning(Span::NONE, "there is no Z in this file").note(note));
        }
        let (macros, iso) = (document.macros, document.iso);
        let specification =
            Specification { checked, definitions: Vec::new(), operators, macros, iso, sources };
        Reading { specification, problems, has_hidden: document.has_hidden }
    }

    fn is_sound(&self) -> bool {
        !self.problems.iter().any(Problem::is_error)
    }
}

impl Specification {
    /// Reads and checks a file, with the files that it includes. An unreadable file is an error.
    pub fn load(path: impl AsRef<Path>) -> Loaded {
        let path = path.as_ref();
        match read_file(path) {
            Ok(text) => Specification::load_text(path, &text),
            Err(message) => Loaded {
                specification: None,
                diagnostics: file_error(&path.display().to_string(), message),
            },
        }
    }

    /// Checks `text`, as though it were the file `name`.
    pub fn load_str(name: &str, text: &str) -> Loaded {
        Specification::load_text(Path::new(name), &normalise(text))
    }

    fn load_text(path: &Path, text: &str) -> Loaded {
        let loaded = on_large_stack(|| {
            let mut reading = Reading::new(path, text, true);
            // Z behind `%%` is live for fuzz and a comment for ISO's tools; the other way is a fallback.
            if reading.has_hidden && (reading.specification.iso || !reading.is_sound()) {
                reading = Some(Reading::new(path, text, false))
                    .filter(Reading::is_sound)
                    .unwrap_or(reading);
            }
            let is_sound = reading.is_sound();
            let Reading { mut specification, problems, .. } = reading;
            let diagnostics = specification.sources.diagnostics(problems);
            if is_sound {
                specification.definitions =
                    definitions::find(specification.globals(), specification.axioms());
            }
            Loaded { specification: is_sound.then_some(specification), diagnostics }
        });
        loaded.unwrap_or_else(|| Loaded {
            specification: None,
            diagnostics: file_error(&path.display().to_string(), NO_THREAD.into()),
        })
    }

    /// All globals. Types and their constants come first, then the rest as they are needed.
    pub fn globals(&self) -> &[Global] {
        &self.checked.tables.globals
    }

    /// The global with this id, which must come from this specification.
    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals()[id.index()]
    }

    /// The global with this name, written with or without LaTeX escapes.
    pub fn global_named(&self, name: &str) -> Option<&Global> {
        by_name(self.globals(), name, |global| global.id.name())
    }

    /// The conjuncts of all axiomatic paragraphs and global constraints.
    pub fn axioms(&self) -> &[Pred] {
        &self.checked.tables.axioms
    }

    /// All named schemas, in order of place.
    pub fn schemas(&self) -> &[Schema] {
        &self.checked.schemas
    }

    /// The schema with this name, written with or without LaTeX escapes.
    pub fn schema(&self, name: &str) -> Option<&Schema> {
        by_name(self.schemas(), name, |schema| schema.name)
    }

    /// The conjectures, in order of place. They constrain nothing.
    pub fn conjectures(&self) -> &[Pred] {
        &self.checked.conjectures
    }

    /// The constants that the axioms define, in the order of the constants.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// How the axioms define `constant`, if they do.
    pub fn definition(&self, constant: GlobalId) -> Option<&Definition> {
        let position =
            self.definitions.binary_search_by_key(&constant, |definition| definition.constant);
        self.definitions.get(position.ok()?)
    }

    /// Reads a predicate, in LaTeX or Unicode, over the globals and `variables`.
    pub fn parse_predicate(
        &self,
        text: &str,
        variables: &[(Name, Type)],
    ) -> Result<Pred, Vec<Diagnostic>> {
        self.parse(text, variables, |fragment| fragment.predicate())
    }

    /// Reads an expression over the globals and `variables`, of the type `expected` if given.
    pub fn parse_expression(
        &self,
        text: &str,
        variables: &[(Name, Type)],
        expected: Option<&Type>,
    ) -> Result<Expr, Vec<Diagnostic>> {
        self.parse(text, variables, |fragment| fragment.expression(expected))
    }

    fn parse<T: Send>(
        &self,
        text: &str,
        variables: &[(Name, Type)],
        check: impl FnOnce(Fragment<'_>) -> Result<T, Vec<Problem>> + Send,
    ) -> Result<T, Vec<Diagnostic>> {
        const NAME: &str = "<formula>";
        if text.len() > limits::SOURCE_BYTES {
            return Err(file_error(
                NAME,
                format!("it exceeds the limit of {} bytes of source", limits::SOURCE_BYTES),
            ));
        }
        let result = on_large_stack(|| {
            let (mut sources, mut problems) =
                (Sources::numbered_from(Sources::FRAGMENT), Vec::new());
            let tables = &self.checked.tables;
            let is_name =
                |word| variables.iter().any(|(name, _)| *name == word) || tables.defines(word);
            let block = Reader::new(&mut sources, &mut problems).fragment(
                NAME,
                &normalise(text),
                &self.macros,
                &is_name,
            );
            let result = match syntax::parse_fragment(&block, &self.operators, &sources, self.iso) {
                _ if !problems.is_empty() => Err(problems),
                Ok(term) => check(Fragment { tables, sources: &sources, variables, term: &term }),
                Err(problem) => Err(vec![problem]),
            };
            result.map_err(|problems| sources.diagnostics(problems))
        });
        result.unwrap_or_else(|| Err(file_error(NAME, NO_THREAD.into())))
    }

    /// The text at `span`, as it is written.
    pub fn source(&self, span: Span) -> Option<&str> {
        self.sources.text(span)
    }

    /// Where `span` starts, if it is in one of the specification's files.
    pub fn locate(&self, span: Span) -> Option<Location> {
        self.sources.locate(span)
    }

    /// A diagnostic at `span`; for [`Span::NONE`], about the main file as a whole.
    pub fn diagnostic(
        &self,
        severity: Severity,
        span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        self.sources.diagnostic(Problem { severity, ..Problem::error(span, message) })
    }
}

fn by_name<'a, T>(all: &'a [T], text: &str, name: impl Fn(&T) -> Name) -> Option<&'a T> {
    let bare = |latex: &str| latex.replace([' ', '{', '}'], "");
    let is_escaped = text.contains(['\\', '_']);
    let escaped =
        || all.iter().filter(|_| is_escaped).find(|item| bare(&name(item).latex()) == bare(text));
    all.iter().find(|item| name(item).as_str() == text).or_else(escaped)
}
