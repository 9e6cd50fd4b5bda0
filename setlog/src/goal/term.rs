//! Terms: what a goal's constraints speak about.

use std::sync::Arc;

use dashu_int::IBig;

use super::{Binder, Formula, Operator, Sort};

/// The name of a variable, atom, constructor or predicate.
pub type Name = Arc<str>;

/// A variable of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A term. One without variables is ground, and witnesses are made of those.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// `X`
    Var(Var),
    /// `12`
    Int(IBig),
    /// `a`
    Atom(Name),
    /// `"text"`
    Str(Name),
    /// `t:a`, the element `a` of the basic type `t`. Different names are different elements.
    Element(Name, Name),
    /// `f(t1,...,tn)`, a free constructor.
    Compound(Name, Vec<Term>),
    /// `[t1,...,tn]` or `[t1,...,tn|T]`. A pair is a list of two.
    List(Vec<Term>, Option<Box<Term>>),
    /// `{t1,...,tn}` or `{t1,...,tn/S}`.
    Set(Vec<Term>, Option<Box<Term>>),
    /// `ris(...)`
    Comprehension(Box<Comprehension>),
    /// `cp(A,B)`, `int(M,N)`, arithmetic, or any other operator as `#dom(R)`.
    ///
    /// Outside the operator's domain the value is unspecified, so a goal guards a partial
    /// operator with [`Test::Defined`](super::Test::Defined).
    Apply(Operator, Vec<Term>),
    /// `#if(Condition,Then,Else)`
    If(Box<(Formula, Term, Term)>),
    /// `#all(Sort)`, the set of all values of a sort.
    Universe(Sort),
}

/// The set of the values of `result` for the bindings that pass `filter`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comprehension {
    /// The candidates. An element that does not fit the pattern is skipped.
    pub binder: Binder,
    /// The condition on a candidate. In an untyped goal, it or its negation must hold of each.
    pub filter: Formula,
    /// What a candidate contributes.
    pub result: Term,
}

impl Term {
    /// An integer.
    pub fn int(value: impl Into<IBig>) -> Term {
        Term::Int(value.into())
    }

    /// `[first,second]`
    pub fn pair(first: Term, second: Term) -> Term {
        Term::List(vec![first, second], None)
    }

    /// `{t1,...,tn}`
    pub fn set(elements: Vec<Term>) -> Term {
        Term::Set(elements, None)
    }
}
