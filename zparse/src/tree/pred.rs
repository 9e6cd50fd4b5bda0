//! Typed predicates, and where in a schema they come from.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::traverse::Summary;
use super::{Expr, Name, Relation, Scope};
use crate::Span;

/// A typed predicate; cheap to clone.
#[derive(Clone)]
pub struct Pred(Arc<Node>);

struct Node {
    kind: PredKind,
    span: Span,
    origin: Option<Origin>,
    summary: Summary,
}

/// The forms of predicate. A user's relation `a R b` is `(a, b) \in R`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PredKind {
    /// `true` or `false`.
    Truth(bool),
    /// Two related expressions.
    Relation(Relation, Expr, Expr),
    /// `\disjoint f`.
    Disjoint(Expr),
    /// `\lnot p`.
    Not(Pred),
    /// A conjunction.
    And(Vec<Pred>),
    /// A disjunction.
    Or(Vec<Pred>),
    /// `p \implies q`.
    Implies(Pred, Pred),
    /// `p \iff q`.
    Iff(Pred, Pred),
    /// `\forall scope @ body`, and so on. Hiding, `\pre`, composition and piping are `Exists`
    /// with the guard `true`.
    Quantified(Quantifier, Scope, Pred),
}

/// The three quantifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// `\forall`
    Forall,
    /// `\exists`
    Exists,
    /// `\exists_1`
    ExistsOne,
}

/// Why a predicate is part of a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    /// The part that it plays.
    pub kind: OriginKind,
    /// The schema in which it is written; for a frame equation, the state schema.
    pub schema: Name,
}

/// The parts that a predicate can play in a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OriginKind {
    /// `x \in S`, from the declaration `x: S`.
    Declaration,
    /// From an included schema, primed or not, whose own variables are all undecorated.
    Invariant,
    /// `x' = x`, from `\Xi`.
    Frame,
    /// Written in the schema itself, or in an operation that it is built from.
    Own,
}

impl Pred {
    /// A node with no origin.
    pub fn new(kind: PredKind, span: Span) -> Pred {
        Pred::with(kind, span, None)
    }

    pub(crate) fn with(kind: PredKind, span: Span, origin: Option<Origin>) -> Pred {
        let summary = Summary::of_pred(&kind);
        Pred(Arc::new(Node { kind, span, origin, summary }))
    }

    /// The form and the children.
    pub fn kind(&self) -> &PredKind {
        &self.0.kind
    }

    /// Where it is written.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Where this conjunct of a schema comes from.
    ///
    /// The connectives and quantifiers that the schema calculus makes have no origin: look at
    /// their operands. Below a predicate that has one, only the expansions of schema references
    /// have their own. Everything below an `Invariant` is part of that invariant.
    pub fn origin(&self) -> Option<Origin> {
        self.0.origin
    }

    /// The same predicate with another origin.
    pub fn with_origin(&self, origin: Option<Origin>) -> Pred {
        Pred::with(self.kind().clone(), self.span(), origin)
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.0.summary
    }

    /// `true` or `false`.
    pub fn truth(value: bool) -> Pred {
        Pred::new(PredKind::Truth(value), Span::NONE)
    }

    /// Whether this is the literal `true`.
    pub fn is_true(&self) -> bool {
        matches!(self.kind(), PredKind::Truth(true))
    }

    /// `left relation right`.
    pub fn relation(relation: Relation, left: Expr, right: Expr) -> Pred {
        let span = left.span();
        Pred::new(PredKind::Relation(relation, left, right), span)
    }

    /// The conjunction: `true` of none, and the predicate itself of one.
    pub fn and(parts: Vec<Pred>) -> Pred {
        Pred::connect(parts, true, PredKind::And)
    }

    /// The disjunction: `false` of none, and the predicate itself of one.
    pub fn or(parts: Vec<Pred>) -> Pred {
        Pred::connect(parts, false, PredKind::Or)
    }

    fn connect(parts: Vec<Pred>, unit: bool, kind: fn(Vec<Pred>) -> PredKind) -> Pred {
        match parts.as_slice() {
            [] => Pred::truth(unit),
            [only] => only.clone(),
            [first, ..] => {
                let span = first.span();
                Pred::new(kind(parts), span)
            }
        }
    }

    /// The negation, without `\lnot` where a relation has a complement. It keeps the origin.
    pub fn negated(&self) -> Pred {
        let kind = match self.kind() {
            PredKind::Truth(value) => PredKind::Truth(!value),
            PredKind::Not(inner) => inner.kind().clone(),
            PredKind::Relation(relation, left, right) => match relation.complement() {
                Some(complement) => PredKind::Relation(complement, left.clone(), right.clone()),
                None => PredKind::Not(self.clone()),
            },
            _ => PredKind::Not(self.clone()),
        };
        Pred::with(kind, self.span(), self.origin())
    }

    /// The operands of nested conjunctions, without any `true`.
    pub fn conjuncts(&self) -> Vec<Pred> {
        match self.kind() {
            PredKind::Truth(true) => Vec::new(),
            PredKind::And(parts) => parts.iter().flat_map(Pred::conjuncts).collect(),
            _ => vec![self.clone()],
        }
    }
}

impl PartialEq for Pred {
    fn eq(&self, other: &Pred) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.summary().hash == other.summary().hash && self.kind() == other.kind()
    }
}

impl Eq for Pred {}

impl Hash for Pred {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.summary().hash);
    }
}

impl fmt::Debug for Pred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
