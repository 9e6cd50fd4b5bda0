//! The syntax tree. Operators are already applications of their names, such as `_ + _`.

use dashu_int::IBig;

use crate::{Name, Quantifier, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ident {
    pub name: Name,
    pub span: Span,
}

/// An expression, a predicate or a schema expression.
#[derive(Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum TermKind {
    /// A name, with its actual generic parameters if they are written.
    Name(Ident, Vec<Term>),
    Number(IBig),
    Truth(bool),
    Apply(Box<Term>, Box<Term>),
    Tuple(Vec<Term>),
    Product(Vec<Term>),
    Set(Vec<Term>),
    /// `{ S }` in Spivey's dialect: a comprehension if `S` is a schema, and else a display.
    SetOrSchema(Box<Term>),
    Sequence(Vec<Term>),
    Bag(Vec<Term>),
    Binding(Vec<(Ident, Term)>),
    Field(Box<Term>, Ident),
    /// Counted from 1.
    Component(Box<Term>, usize),
    If(Box<[Term; 3]>),
    /// `a R b S c ...`. Each relation is the name `=`, the name `∈`, or a set of pairs.
    Chain(Box<Term>, Vec<(Term, Term)>),
    Not(Box<Term>),
    /// Two operands; or more, for `And` and `Or`.
    Connect(Connective, Vec<Term>),
    Bind(BinderKind, Box<SchemaText>, Option<Box<Term>>),
    Schema(Box<SchemaText>),
    Theta(Box<Term>),
    Decorate(Box<Term>, Name),
    /// `S[new/old]`
    Rename(Box<Term>, Vec<(Ident, Ident)>),
    /// `S[x := e]`, from Z/EVES.
    Replace(Box<Term>, Vec<(Ident, Term)>),
    Hide(Box<Term>, Vec<Ident>),
    Pre(Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
    Implies,
    Iff,
    Compose,
    Pipe,
    Project,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinderKind {
    Quantifier(Quantifier),
    Lambda,
    Mu,
    Let,
    Comprehension,
}

#[derive(Debug, Default)]
pub(crate) struct SchemaText {
    pub declarations: Vec<Declaration>,
    pub predicate: Option<Term>,
}

#[derive(Debug)]
pub(crate) enum Declaration {
    /// `x, y: S`
    Variables(Vec<Ident>, Term),
    /// `x == e`
    Constant(Ident, Term),
    Inclusion(Term),
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub name: Ident,
    pub domain: Option<Term>,
}

#[derive(Debug)]
pub(crate) struct Paragraph {
    pub kind: ParagraphKind,
    pub formals: Vec<Ident>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ParagraphKind {
    Given(Vec<Ident>),
    FreeType(Ident, Vec<Branch>),
    /// An abbreviation or a schema.
    Definition {
        name: Ident,
        body: Term,
        must_be_schema: bool,
    },
    /// An axiomatic or generic box, or a constraint by itself.
    Axiomatic(SchemaText),
    Conjecture(Term),
    /// A paragraph with a syntax error.
    Broken {
        /// The names that it may have been meant to define, or to constrain.
        names: Vec<Name>,
        /// The one that it does define, if it is plainly a definition.
        defines: Option<Name>,
    },
}

impl Term {
    pub fn new(kind: TermKind, span: Span) -> Term {
        Term { kind, span }
    }

    pub fn name(ident: Ident) -> Term {
        Term::new(TermKind::Name(ident, Vec::new()), ident.span)
    }

    /// Whether the form alone shows this to be a predicate.
    pub fn is_predicate(&self) -> bool {
        match &self.kind {
            TermKind::Truth(_) | TermKind::Chain(..) => true,
            TermKind::Not(inner) => inner.is_predicate(),
            TermKind::Bind(BinderKind::Quantifier(_) | BinderKind::Let, _, Some(body)) => {
                body.is_predicate()
            }
            TermKind::Connect(_, parts) => parts.iter().any(Term::is_predicate),
            TermKind::If(parts) => parts[1].is_predicate(),
            _ => false,
        }
    }
}
