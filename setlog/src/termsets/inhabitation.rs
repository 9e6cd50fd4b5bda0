//! Finds the arguments that are non-empty whenever a predicate succeeds.
//!
//! Positive constraints cannot say that a set is non-empty. So without this, a call such as
//! `sng(0)` would never fail: `0 = f(X,Y)` is satisfiable, and so is every step after it.

use std::collections::BTreeSet;

use super::expression::Expression;
use super::program::{Argument, Call, Clause, Program};
use crate::goal::Var;
use crate::program::Signature;

/// Predicates, each with the position of a non-empty argument.
pub(super) struct Inhabitation<'a>(BTreeSet<(&'a Signature, usize)>);

impl<'a> Inhabitation<'a> {
    /// The greatest set of claims that every clause upholds if its calls do. They hold by
    /// induction on the length of a derivation.
    pub(super) fn of(program: &'a Program) -> Inhabitation<'a> {
        let claims = program.predicates.keys().flat_map(|it| (0..it.1).map(move |at| (it, at)));
        let mut known = Inhabitation(claims.collect());
        loop {
            let upheld = known.0.iter().copied().filter(|&(predicate, position)| {
                let mut clauses = program.predicates.get(predicate).into_iter().flatten();
                clauses.all(|clause| known.upholds(clause, position))
            });
            let upheld: BTreeSet<_> = upheld.collect();
            if upheld.len() == known.0.len() {
                return known;
            }
            known = Inhabitation(upheld);
        }
    }

    /// Adds the variables that are non-empty if the call succeeds.
    pub(super) fn collect(&self, call: &Call, found: &mut Vec<Var>) {
        for (position, argument) in call.arguments.iter().enumerate() {
            if let Argument::Set(Expression::Variable(var)) = argument
                && self.0.contains(&(&call.predicate, position))
            {
                found.push(*var);
            }
        }
    }

    fn upholds(&self, clause: &Clause, position: usize) -> bool {
        let mut inhabited = Vec::new();
        clause.calls.iter().for_each(|call| self.collect(call, &mut inhabited));
        matches!(&clause.head[position], Argument::Set(set) if is_inhabited(set, &inhabited))
    }
}

fn is_inhabited(set: &Expression, variables: &[Var]) -> bool {
    match set {
        Expression::Variable(var) => variables.contains(var),
        Expression::Union(parts) => parts.iter().any(|part| is_inhabited(part, variables)),
        Expression::Apply(_, parts) => parts.iter().all(|part| is_inhabited(part, variables)),
        Expression::Intersection(_) | Expression::Complement(_) => false,
    }
}
