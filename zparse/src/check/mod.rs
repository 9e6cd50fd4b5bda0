//! Type-checks the syntax tree and, in the same walk, builds the flattened tree.
//!
//! A paragraph is walked until its inferred types stop changing, so the last walk builds the tree
//! with every type known. Each bound variable has a name of its own while it is in scope, such as
//! `x#2`, so that it cannot be confused with a schema's component `x`.

mod application;
mod expr;
mod flat;
mod generic;
mod infer;
mod inhabited;
mod mismatch;
mod order;
mod paragraph;
mod pred;
mod reference;
mod schema;
mod scope;
mod suggest;
mod tables;
mod toolkit;
mod undecorated;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

pub(crate) use order::{Checked, Footprint};
pub(crate) use suggest::UNDECLARED;
pub(crate) use tables::Tables;
pub(crate) use toolkit::{TOOLKIT, builtin_name, iso_squash, relation_word};

use crate::markup::Document;
use crate::source::{Problem, Sources};
use crate::syntax::{Paragraph, Term};
use crate::{Child, Expr, Name, Pred, Reference, Span, Type, limits};

/// Checks the paragraphs of each section of `document`.
pub(crate) fn check(
    document: &Document,
    sections: &[Vec<Paragraph>],
    sources: &Sources,
    problems: &mut Vec<Problem>,
) -> Checked {
    let checked = order::check(
        Tables::default(),
        Some(&TOOLKIT.tables),
        document,
        sections,
        sources,
        problems,
    );
    if !problems.iter().any(Problem::is_error) {
        problems.extend(inhabited::warnings(&checked.tables.globals));
        problems.extend(undecorated::warnings(&checked.schemas));
    }
    checked
}

/// Whether the toolkit has this name.
pub(crate) fn is_standard(name: Name) -> bool {
    TOOLKIT.tables.defines(name)
}

/// Checks a formula by itself, against finished tables.
pub(crate) struct Fragment<'a> {
    pub tables: &'a Tables,
    pub sources: &'a Sources,
    pub variables: &'a [(Name, Type)],
    pub term: &'a Term,
    pub iso: bool,
}

impl Fragment<'_> {
    pub fn predicate(&self) -> Result<Pred, Vec<Problem>> {
        self.run(
            |checker| {
                let (pred, back) =
                    checker.with_variables(self.variables, false, |c| c.pred(self.term));
                pred.rename(&back)
            },
            |_| Vec::new(),
        )
    }

    pub fn expression(&self, expected: Option<&Type>) -> Result<Expr, Vec<Problem>> {
        let walk = |checker: &mut Checker<'_>| {
            let (expr, back) = checker.with_variables(self.variables, false, |c| c.expr(self.term));
            if let Some(expected) = expected {
                checker.expect(&expr, expected, || "this value".to_string());
            }
            expr.rename(&back)
        };
        self.run(walk, |expr| vec![expr.ty().clone()])
    }

    fn run<T>(
        &self,
        walk: impl Fn(&mut Checker<'_>) -> T,
        declared: impl Fn(&T) -> Vec<Type>,
    ) -> Result<T, Vec<Problem>> {
        let mut checker =
            Checker::new(Cow::Borrowed(self.tables), Some(&TOOLKIT.tables), self.sources);
        checker.iso = self.iso;
        let result = checker.infer(self.term.span, walk, declared);
        if checker.walk.problems.iter().any(Problem::is_error) {
            Err(checker.walk.problems)
        } else {
            Ok(result)
        }
    }
}

struct Checker<'a> {
    /// Borrowed, and never changed, when a formula is checked by itself.
    tables: Cow<'a, Tables>,
    /// Absent while the toolkit itself is checked.
    toolkit: Option<&'a Tables>,
    sources: &'a Sources,
    iso: bool,
    /// The sections whose names are in scope; all of them, if absent.
    visible: Option<&'a [usize]>,
    /// The paragraphs that wait for the one being checked, and that one.
    started: FxHashSet<usize>,
    /// Names that paragraphs with syntax errors may have been meant to define.
    meant: FxHashSet<Name>,
    /// The names that the paragraph in hand has put into the tables.
    entered: Vec<Name>,
    /// The definition being checked.
    owner: Name,
    formals: Vec<Name>,
    inference: infer::Inference,
    walk: Walk,
    /// Instances of generic boxes being made one within another.
    instance_depth: usize,
}

/// The state of one walk over a paragraph.
#[derive(Default)]
struct Walk {
    frames: Vec<scope::Frame>,
    /// The names of the declaration lists being checked, which are not in scope yet.
    declaring: Vec<Name>,
    problems: Vec<Problem>,
    references: Vec<Reference>,
    /// Whether a schema met now is used as part of an expression.
    in_expression: bool,
    /// The unchecked paragraphs that this one turned out to need.
    needs: Vec<usize>,
    /// Whether it uses something that has an error, reported elsewhere.
    tainted: bool,
    /// The names that it looks for among the globals, whether or not they are there.
    uses: FxHashSet<Name>,
}

impl<'a> Checker<'a> {
    fn new(
        tables: Cow<'a, Tables>,
        toolkit: Option<&'a Tables>,
        sources: &'a Sources,
    ) -> Checker<'a> {
        Checker {
            tables,
            toolkit,
            sources,
            iso: false,
            visible: None,
            started: FxHashSet::default(),
            meant: FxHashSet::default(),
            entered: Vec::new(),
            owner: Name::new(""),
            formals: Vec::new(),
            inference: infer::Inference::default(),
            walk: Walk::default(),
            instance_depth: 0,
        }
    }

    fn report(&mut self, problem: Problem) {
        self.walk.problems.push(problem);
    }

    /// Reports `problem`, and gives an expression that causes no further errors.
    fn fail(&mut self, problem: Problem) -> Expr {
        let span = problem.span;
        self.report(problem);
        infer::error_expr(span)
    }

    /// The source at `span` for a message, if that is short, and else `otherwise`.
    fn quote(&self, span: Span, otherwise: &str) -> String {
        match self.sources.text(span).filter(|text| text.len() <= 40 && !text.contains(['\n', '<']))
        {
            Some(text) if !text.is_empty() => format!("`{text}`"),
            _ => otherwise.to_string(),
        }
    }

    /// Whether `parts` together are within the limits on expanded formulas; reports it if not.
    fn fits<'c>(&mut self, parts: impl IntoIterator<Item = Child<'c>>, span: Span) -> bool {
        let (mut size, mut depth) = (0usize, 0);
        for part in parts {
            size += part.summary().size as usize;
            depth = depth.max(part.summary().depth as usize);
        }
        if size > limits::EXPANDED_NODES {
            self.report(Problem::limit(
                span,
                limits::EXPANDED_NODES,
                "nodes in an expanded formula",
            ));
        } else if depth > limits::EXPANDED_NESTING {
            self.report(Problem::limit(
                span,
                limits::EXPANDED_NESTING,
                "levels of nesting in an expanded formula",
            ));
        }
        size <= limits::EXPANDED_NODES && depth <= limits::EXPANDED_NESTING
    }
}
