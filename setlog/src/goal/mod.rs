//! The one goal type that every part of the solver reads. It knows nothing of solving.
//!
//! A goal is {log}'s language with three additions, made for goals that come from typed
//! specifications: declared sorts, sets that may be infinite, and nested operator terms.

mod building;
mod extension;
mod flattening;
mod formula;
mod guarding;
mod operator;
mod parts;
mod signature;
mod sort;
mod term;

pub(crate) use extension::Extension;
pub use formula::{Binder, Formula, Test};
pub use operator::{FunctionKind, Operator};
pub(crate) use parts::{Part, PartMut};
pub(crate) use signature::Role;
pub use sort::{Constructor, Sort, TypeDefinition, TypeId};
pub use term::{Comprehension, Name, Term, Var};

/// A question: can values for the free variables make every conjunct true?
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Goal {
    /// Every variable, free or bound, indexed by [`Var`].
    pub variables: Vec<Variable>,
    /// The named types, indexed by [`TypeId`].
    pub types: Vec<TypeDefinition>,
    /// The formulas that must all hold.
    pub conjuncts: Vec<Formula>,
    /// Whether values obey their declared sorts, and sets may be infinite.
    /// Otherwise values are {log}'s: untyped and hereditarily finite.
    pub typed: bool,
}

/// What a goal says about one of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// The name in the goal's text.
    pub name: Name,
    /// The declared sort. Where there is none, it is inferred.
    pub sort: Option<Sort>,
    /// Whether a witness gives its value. Bound and auxiliary variables are not reported.
    pub reported: bool,
}

impl Goal {
    /// Adds a free variable, which witnesses report.
    pub fn variable(&mut self, name: impl Into<Name>, sort: Option<Sort>) -> Var {
        self.declare(name.into(), sort, true)
    }

    /// Adds a variable for a binder or an intermediate result.
    pub fn local(&mut self, name: impl Into<Name>, sort: Option<Sort>) -> Var {
        self.declare(name.into(), sort, false)
    }

    /// Adds a named type.
    pub fn define_type(&mut self, definition: TypeDefinition) -> TypeId {
        self.types.push(definition);
        TypeId(self.types.len() as u32 - 1)
    }

    fn declare(&mut self, name: Name, sort: Option<Sort>, reported: bool) -> Var {
        self.variables.push(Variable { name, sort, reported });
        Var(self.variables.len() as u32 - 1)
    }
}
