//! The constraint `w`, which is a while loop over integers, after "An Abstract Interpretation Based
//! Combinator for Modelling While Loops in Constraint Programming".
//!
//! A loop either ends now or runs once more. [`filtering`] tries both, and [`approximation`]
//! encloses all later iterations in a polyhedron. [`recursion`] makes loops of recursive functions.

mod acceleration;
mod approximation;
mod definition;
mod filtering;
mod goals;
mod polyhedron;
mod projection;
mod recursion;
mod relaxation;
mod termination;
#[cfg(test)]
mod tests;

pub(crate) use acceleration::closed_form;
pub(crate) use definition::{Loop, compile, constraint, is_about_integers};
pub(crate) use goals::decide;
