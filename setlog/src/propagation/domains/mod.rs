//! Finite set domains, after Gervet's "Conjunto: Constraint Logic Programming with Finite Set
//! Domains". A set variable lies between a lower and an upper bound, and constraints reason on
//! the bounds alone. They run in the [store](crate::propagation) that the integers share.

mod bounds;
mod constraints;
mod goals;
mod packing;
mod posting;
#[cfg(test)]
mod tests;

pub(crate) use bounds::{Bounds, Elements, SetVar};
pub(crate) use constraints::{SetConstraint, refinement};
pub(crate) use goals::{decide, decide_large};
pub(crate) use packing::{Packing, pack};
pub(crate) use posting::Poster;
