//! What formulas are compiled to.

use crate::{Builtin, Expr, GlobalId, Name, Pred, Quantifier, Relation, Value};

/// How many scopes out a variable is, and its position there.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub depth: usize,
    pub index: usize,
}

pub(super) enum Test {
    Truth(bool),
    Not(Box<Test>),
    And(Vec<Test>),
    Or(Vec<Test>),
    Implies(Box<[Test; 2]>),
    Iff(Box<[Test; 2]>),
    Atom(Box<Atom>, Plain),
    /// The loops find the witnesses, or the counterexamples of a universal quantifier.
    Quantified(Quantifier, Vec<Loop>, Plain),
    Plain(Plain),
}

/// A predicate as the plain evaluator takes it.
pub(super) struct Plain {
    pub pred: Pred,
    pub variables: Vec<(Name, Slot)>,
}

pub(super) enum Atom {
    Member(Term, Space, bool),
    Subset(Term, Space),
    Relation(Relation, Term, Term),
}

pub(super) enum Term {
    Constant(Value),
    Variable(Slot),
    Global(GlobalId),
    Unary(Builtin, Box<Term>),
    Binary(Builtin, Box<[Term; 2]>),
    /// The members of a set that are in a space, or whose component is, or those that are not.
    Filter {
        set: Box<Term>,
        component: Option<usize>,
        space: Box<Space>,
        keeps: bool,
    },
    Apply(Box<[Term; 2]>),
    /// A constructor or a constant, applied.
    Call(GlobalId, Expr, Box<Term>),
    Lambda(Box<Former>, Box<Term>),
    Tuple(Vec<Term>),
    Binding(Vec<(Name, Term)>),
    /// A component of a tuple, or a field of a binding by its position.
    Part(Box<Term>, usize),
    Set(Vec<Term>),
    Sequence(Vec<Term>),
    Comprehension(Vec<Loop>, Box<Term>),
    If(Box<Test>, Box<[Option<Term>; 2]>),
}

/// A set that is asked about members without being built.
pub(super) enum Space {
    All,
    Listed(Term),
    Domain(Term),
    Global(GlobalId),
    Between(Term, Option<Term>),
    /// Subsets, sequences or bags.
    Collections(Builtin, Box<Space>),
    Product(Vec<Space>),
    /// With the terms for its two sides, where it must cover them.
    Relations(Builtin, Box<[Space; 2]>, Box<[Option<Term>; 2]>),
    /// A union, an intersection or a difference.
    Combined(Builtin, Box<[Space; 2]>),
    Comprehension(Box<Former>),
}

/// A `λ` or a comprehension whose argument shows all its variables.
pub(super) struct Former {
    /// For each variable, the positions that lead to it in the argument, and its set.
    pub variables: Vec<(Vec<usize>, Space)>,
    pub guard: Test,
    pub body: Option<Term>,
}

/// One variable of a scope.
pub(super) struct Loop {
    pub source: Source,
    /// Its declared set, unless that is the source.
    pub declared: Option<Space>,
    /// The conditions that can be told once it has a value.
    pub tests: Vec<Test>,
}

pub(super) enum Source {
    One(Term),
    Members(Term),
    Keys(Term),
    Between(Term, Term),
}
