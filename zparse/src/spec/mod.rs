//! A checked specification, and the ways to get one.

mod definitions;
mod dependencies;
mod reading;
mod regular;
mod salvage;
mod slips;

use std::path::Path;
use std::sync::OnceLock;

use unicode_normalization::UnicodeNormalization;

use self::reading::{Analysis, Reading};
use crate::check::{Checked, Fragment, Tables};
use crate::markup::{Macros, Reader, read_file};
use crate::source::{Problem, Sources, normalise};
use crate::stack::on_large_stack;
use crate::syntax::{self, Operators};
use crate::{
    Definition, Diagnostic, Expr, Global, GlobalId, Location, Name, Pred, Schema, Severity, Span,
    Type, limits,
};

/// A well-typed specification.
#[derive(Debug, Default)]
pub struct Specification {
    checked: Checked,
    definitions: Vec<Definition>,
    written_with: OnceLock<Vec<Vec<GlobalId>>>,
    /// What the evaluator has compiled the definitions to.
    pub(crate) code: crate::cache::Cache,
    is_salvaged: bool,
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
    /// Present exactly when no diagnostic is an error, unless it was loaded despite errors.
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

impl Specification {
    /// Reads and checks a file, with the files that it includes. An unreadable file is an error.
    pub fn load(path: impl AsRef<Path>) -> Loaded {
        Specification::load_file(path.as_ref(), false)
    }

    /// Like [`load`](Specification::load), but after errors it gives the paragraphs that do not
    /// depend on them as a specification. A warning names the schemas that are left out.
    pub fn load_despite_errors(path: impl AsRef<Path>) -> Loaded {
        Specification::load_file(path.as_ref(), true)
    }

    /// Checks `text`, as though it were the file `name`.
    pub fn load_str(name: &str, text: &str) -> Loaded {
        Specification::load_text(Path::new(name), &normalise(text), None, false)
    }

    fn load_file(path: &Path, salvages: bool) -> Loaded {
        match read_file(path) {
            Ok((text, doubt)) => Specification::load_text(path, &text, doubt, salvages),
            Err(message) => Loaded {
                specification: None,
                diagnostics: file_error(&path.display().to_string(), message),
            },
        }
    }

    fn load_text(path: &Path, text: &str, doubt: Option<Problem>, salvages: bool) -> Loaded {
        let loaded = on_large_stack(|| {
            let Reading { sources, document, analysis, mut problems, .. } =
                Reading::best(path, text);
            problems.extend(doubt);
            let is_salvaged = problems.iter().any(Problem::is_error);
            let analysis = match analysis {
                analysis if !is_salvaged => analysis,
                Some(analysis) if salvages => {
                    salvage::sound_part(analysis, &document, &sources, &mut problems)
                }
                _ => None,
            };
            let diagnostics = sources.diagnostics(problems);
            let specification = analysis.map(|Analysis { checked, operators, .. }| {
                let Tables { globals, axioms, .. } = &checked.tables;
                let definitions = definitions::find(globals, axioms);
                let (macros, iso) = (document.macros, document.iso);
                let written_with = OnceLock::new();
                Specification {
                    checked,
                    definitions,
                    written_with,
                    code: Default::default(),
                    is_salvaged,
                    operators,
                    macros,
                    iso,
                    sources,
                }
            });
            Loaded { specification, diagnostics }
        });
        loaded.unwrap_or_else(|| Loaded {
            specification: None,
            diagnostics: file_error(&path.display().to_string(), NO_THREAD.into()),
        })
    }

    /// The main file, and then the others that were read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.names().map(Path::new)
    }

    /// Whether paragraphs with errors were [left out](Self::load_despite_errors).
    pub fn is_salvaged(&self) -> bool {
        self.is_salvaged
    }

    /// Whether it is written in the dialect of ISO 13568, and not in Spivey's.
    pub fn is_iso(&self) -> bool {
        self.iso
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
                Ok(term) => check(Fragment {
                    tables,
                    sources: &sources,
                    variables,
                    term: &term,
                    iso: self.iso,
                }),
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
    let text: &str = &text.nfc().collect::<String>();
    let bare = |latex: &str| latex.replace([' ', '{', '}'], "");
    let is_escaped = text.contains(['\\', '_']);
    let escaped =
        || all.iter().filter(|_| is_escaped).find(|item| bare(&name(item).latex()) == bare(text));
    all.iter().find(|item| name(item).as_str() == text).or_else(escaped)
}
