//! Formulas, in negation normal form.
//!
//! A negated constraint still wants sets in its set positions, and a negated `let` still wants
//! its definitions, so [`Formula::negated`] is the complement only where those hold.

use super::{Name, Operator, Term, Var};

/// A formula of {log}.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// `true` or `false`.
    Bool(bool),
    /// A constraint without a result, such as `X in A` or `nsubset(A,B)`.
    Test {
        /// Which constraint.
        test: Test,
        /// Its arguments.
        arguments: Vec<Term>,
        /// False for the negated partner.
        positive: bool,
    },
    /// An operator as a constraint, such as `un(A,B,C)` or `ndom(R,A)`.
    /// Outside the operator's domain it is false.
    Yields {
        /// Which operator.
        operator: Operator,
        /// Its arguments.
        arguments: Vec<Term>,
        /// Its result.
        result: Term,
        /// False for the negated partner.
        positive: bool,
    },
    /// `F & G & ...`
    And(Vec<Formula>),
    /// `F or G or ...`
    Or(Vec<Formula>),
    /// `foreach(C in D, F)`. An element that does not fit the pattern makes it false.
    Foreach(Box<Binder>, Box<Formula>),
    /// `exists(C in D, F)`
    Exists(Box<Binder>, Box<Formula>),
    /// `nforeach(C in D, neg(F))`: as `exists`, but an element that does not fit makes it true.
    NotForeach(Box<Binder>, Box<Formula>),
    /// `nexists(C in D, neg(F))`: as `foreach`, but an element that does not fit is skipped.
    NotExists(Box<Binder>, Box<Formula>),
    /// `let([V1,...],Definitions,F)`, where the definitions determine the variables.
    Let(Vec<Var>, Box<Formula>, Box<Formula>),
    /// `unfold(F,X,Body)`: the body defines the function `F` at each `X` of its domain, perhaps
    /// by recursion. It is used, and checked, only where `F` is applied. A top-level conjunct.
    Unfold(Var, Var, Box<Formula>),
    /// A call of a user's predicate, or with `false` of its negation.
    Call(Name, Vec<Term>, bool),
}

/// A built-in constraint without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Test {
    /// `X = Y`
    Equal,
    /// `X in A`
    Member,
    /// `subset(A,B)`
    Subset,
    /// `ssubset(A,B)`
    StrictSubset,
    /// `disj(A,B)`
    Disjoint,
    /// `E1 < E2`
    Less,
    /// `E1 =< E2`
    LessOrEqual,
    /// `E1 =:= E2`, and `N is E`.
    NumericEqual,
    /// `set(X)`
    IsSet,
    /// `integer(X)`
    IsInteger,
    /// `pair(X)`
    IsPair,
    /// `rel(R)`
    IsRelation,
    /// `pfun(F)`
    IsFunction,
    /// `pfun(F,N)`, a function of at most `N` pairs.
    IsBoundedFunction,
    /// `defined(T)`: the outermost operator of the term is applied within its domain.
    Defined,
}

/// `Pattern in Domain`, with local parameters that `definitions` computes from the pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    /// A variable, or a nested list of distinct variables.
    pub pattern: Term,
    /// The set that it ranges over.
    pub domain: Term,
    /// Further local variables.
    pub parameters: Vec<Var>,
    /// Determines the parameters, as in [`Formula::Let`].
    pub definitions: Formula,
}

impl Binder {
    /// A binder without parameters.
    pub fn new(pattern: Term, domain: Term) -> Binder {
        Binder { pattern, domain, parameters: Vec::new(), definitions: Formula::Bool(true) }
    }
}

impl Formula {
    /// A positive constraint.
    pub fn test(test: Test, arguments: Vec<Term>) -> Formula {
        Formula::Test { test, arguments, positive: true }
    }

    /// {log}'s `neg`: pushes the negation inward and swaps each constraint for its partner.
    /// A definition is kept as it is.
    pub fn negated(self) -> Formula {
        let all = |parts: Vec<Formula>| parts.into_iter().map(Formula::negated).collect();
        let inner = |body: Box<Formula>| Box::new(body.negated());
        match self {
            Formula::Bool(value) => Formula::Bool(!value),
            Formula::Test { test, arguments, positive } => {
                Formula::Test { test, arguments, positive: !positive }
            }
            Formula::Yields { operator, arguments, result, positive } => {
                Formula::Yields { operator, arguments, result, positive: !positive }
            }
            Formula::And(parts) => Formula::Or(all(parts)),
            Formula::Or(parts) => Formula::And(all(parts)),
            Formula::Foreach(binder, body) => Formula::NotForeach(binder, inner(body)),
            Formula::NotForeach(binder, body) => Formula::Foreach(binder, inner(body)),
            Formula::Exists(binder, body) => Formula::NotExists(binder, inner(body)),
            Formula::NotExists(binder, body) => Formula::Exists(binder, inner(body)),
            Formula::Let(locals, definitions, body) => {
                Formula::Let(locals, definitions, inner(body))
            }
            Formula::Call(name, arguments, positive) => Formula::Call(name, arguments, !positive),
            definition @ Formula::Unfold(..) => definition,
        }
    }
}
