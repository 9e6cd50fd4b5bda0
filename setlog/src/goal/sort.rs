//! The sorts of typed goals.

use super::Name;

/// A named type of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub u32);

/// The sort of a value in a typed goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// The unbounded integers.
    Int,
    /// A basic or algebraic type.
    Named(TypeId),
    /// Lists of a fixed length.
    Tuple(Vec<Sort>),
    /// Sets, finite or not.
    Set(Box<Sort>),
}

/// A basic type, which is non-empty and of any size, or an algebraic one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDefinition {
    /// The type's name.
    pub name: Name,
    /// Its constructors, whose names are unique in the goal. A basic type has none.
    pub constructors: Vec<Constructor>,
}

/// A constant, written as [`Term::Atom`](super::Term::Atom), or a constructor of one argument,
/// written as [`Term::Compound`](super::Term::Compound).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constructor {
    /// The constructor's name.
    pub name: Name,
    /// The sort of its argument.
    pub argument: Option<Sort>,
}
