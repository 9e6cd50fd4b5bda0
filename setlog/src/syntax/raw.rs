//! Prolog terms as they were written, before any meaning is given to them.

use dashu_int::IBig;

use super::Fault;
use crate::goal::Name;

/// A term of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Raw {
    /// What kind of term it is, and its parts.
    pub shape: Shape,
    /// Where it starts, in bytes.
    pub offset: usize,
    /// Whether it is written with an infix operator and no parentheses around it.
    pub infix: bool,
    /// Whether it is written with an infix operator at all, as `(a or b or c)` is and `or(a,b,c)` is not.
    pub(crate) by_operator: bool,
    pub(super) height: usize,
}

/// The kinds of raw term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// `X` or `_`
    Variable(Name),
    /// `12` or `-3`
    Int(IBig),
    /// `3.25`, as a numerator and a power of ten.
    Decimal(IBig, IBig),
    /// `"text"`
    Str(Name),
    /// `f(a,b)`, `a + b`, or without arguments an atom.
    /// A run of a [`Chain`](super::Fixity::Chain) operator is one compound.
    Compound(Name, Vec<Raw>),
    /// `[a,b]` or `[a,b|T]`
    List(Vec<Raw>, Option<Box<Raw>>),
    /// `{a,b}` or `{a,b|T}`
    Braces(Vec<Raw>, Option<Box<Raw>>),
}

impl Raw {
    pub(crate) fn new(shape: Shape, offset: usize) -> Raw {
        let mut raw = Raw { shape, offset, infix: false, by_operator: false, height: 0 };
        raw.height = raw.children().map(|child| child.height + 1).max().unwrap_or(0);
        raw
    }

    /// The name and arguments of a compound or an atom.
    pub fn functor(&self) -> Option<(&str, &[Raw])> {
        match &self.shape {
            Shape::Compound(name, arguments) => Some((name, arguments)),
            _ => None,
        }
    }

    /// The name of an atom.
    pub fn atom(&self) -> Option<&Name> {
        match &self.shape {
            Shape::Compound(name, arguments) if arguments.is_empty() => Some(name),
            _ => None,
        }
    }

    /// The items of a list that has no tail.
    pub fn items(&self) -> Option<&[Raw]> {
        match &self.shape {
            Shape::List(items, None) => Some(items),
            _ => None,
        }
    }

    /// The items of a list, or else the term alone.
    pub fn one_or_many(&self) -> &[Raw] {
        self.items().unwrap_or(std::slice::from_ref(self))
    }

    /// The terms directly inside this one.
    pub fn children(&self) -> impl Iterator<Item = &Raw> {
        let (items, tail): (&[Raw], Option<&Raw>) = match &self.shape {
            Shape::Compound(_, arguments) => (arguments, None),
            Shape::List(items, tail) | Shape::Braces(items, tail) => (items, tail.as_deref()),
            _ => (&[], None),
        };
        items.iter().chain(tail)
    }

    /// Whether two terms are the same, wherever they stand.
    pub(crate) fn is_like(&self, other: &Raw) -> bool {
        let head = |raw: &Raw| (raw.functor().map(|it| it.0.to_owned()), raw.children().count());
        head(self) == head(other)
            && self.children().zip(other.children()).all(|(a, b)| a.is_like(b))
    }

    /// A complaint about this term.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.offset, message)
    }
}
