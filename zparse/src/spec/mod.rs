//! A checked specification, and the ways to get one.

mod model;

use std::path::Path;

pub use model::{
    Clause, Definition, DefinitionKind, Global, GlobalKind, Reference, ReferenceKind, Schema,
    Variable,
};

use crate::{Diagnostic, Expr, GlobalId, Location, Name, Pred, Severity, Span, Type};

/// A well-typed specification.
#[derive(Debug, Default)]
pub struct Specification {
    globals: Vec<Global>,
    axioms: Vec<Pred>,
    schemas: Vec<Schema>,
    conjectures: Vec<Pred>,
    definitions: Vec<Definition>,
}

/// The outcome of loading.
#[derive(Debug)]
pub struct Loaded {
    /// Present exactly when no diagnostic is an error.
    pub specification: Option<Specification>,
    /// Errors and warnings, in order of place.
    pub diagnostics: Vec<Diagnostic>,
}

impl Specification {
    /// Reads and checks a file, with the files that it includes. An unreadable file is an error.
    pub fn load(path: impl AsRef<Path>) -> Loaded {
        Specification::load_str(&path.as_ref().display().to_string(), "")
    }

    /// Checks `text`, as though it were the file `name`.
    pub fn load_str(name: &str, _text: &str) -> Loaded {
        let error = Specification::default().diagnostic(Severity::Error, Span::NONE, name);
        Loaded { specification: None, diagnostics: vec![error] }
    }

    /// All globals, in order of definition.
    pub fn globals(&self) -> &[Global] {
        &self.globals
    }

    /// The global with this id, which must come from this specification.
    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id.index()]
    }

    /// The global with this name, written without LaTeX escapes.
    pub fn global_named(&self, name: &str) -> Option<&Global> {
        self.globals.iter().find(|global| global.id.name().as_str() == name)
    }

    /// The conjuncts of all axiomatic paragraphs and global constraints.
    pub fn axioms(&self) -> &[Pred] {
        &self.axioms
    }

    /// All named schemas, in order of place.
    pub fn schemas(&self) -> &[Schema] {
        &self.schemas
    }

    /// The schema with this name, written with or without LaTeX escapes.
    pub fn schema(&self, name: &str) -> Option<&Schema> {
        self.schemas.iter().find(|schema| schema.name.as_str() == name)
    }

    /// The conjectures, in order of place. They constrain nothing.
    pub fn conjectures(&self) -> &[Pred] {
        &self.conjectures
    }

    /// The constants that the axioms define, in the order of the constants.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// How the axioms define `constant`, if they do.
    pub fn definition(&self, constant: GlobalId) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.constant == constant)
    }

    /// Reads a predicate, in LaTeX or Unicode, over the globals and `variables`.
    pub fn parse_predicate(
        &self,
        text: &str,
        _variables: &[(Name, Type)],
    ) -> Result<Pred, Vec<Diagnostic>> {
        Err(vec![self.diagnostic(Severity::Error, Span::NONE, text)])
    }

    /// Reads an expression over the globals and `variables`, of the type `expected` if given.
    pub fn parse_expression(
        &self,
        text: &str,
        _variables: &[(Name, Type)],
        _expected: Option<&Type>,
    ) -> Result<Expr, Vec<Diagnostic>> {
        Err(vec![self.diagnostic(Severity::Error, Span::NONE, text)])
    }

    /// The text at `span`, as it is written.
    pub fn source(&self, _span: Span) -> Option<&str> {
        None
    }

    /// Where `span` starts, if it is in one of the specification's files.
    pub fn locate(&self, _span: Span) -> Option<Location> {
        None
    }

    /// A diagnostic at `span`; for [`Span::NONE`], about the main file as a whole.
    pub fn diagnostic(
        &self,
        severity: Severity,
        _span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        let location = Location { file: String::new(), line: 0, column: 0 };
        Diagnostic { severity, message: message.into(), location, notes: Vec::new() }
    }
}
