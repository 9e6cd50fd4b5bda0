//! Constraints on integers, over numbered unknowns: the variables of a store, or the slots of the
//! body of a loop.

use dashu_int::IBig;

use crate::arithmetic::{Constraint, Linear, Relation};
use crate::propagation::loops::Loop;

/// A constraint on integers.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Linear(Constraint),
    /// The first times the second is the third.
    Product([Linear; 3]),
    /// One of these conjunctions holds.
    Choice(Vec<Vec<Statement>>),
    Loop(Loop),
}

pub(crate) fn number(value: impl Into<IBig>) -> Linear {
    Linear::constant(value.into())
}

pub(crate) fn difference(left: &Linear, right: &Linear) -> Linear {
    left.clone().plus_multiple(&IBig::NEG_ONE, right)
}

/// The expression with another in place of each unknown.
pub(crate) fn substituted(linear: &Linear, value_of: &mut impl FnMut(usize) -> Linear) -> Linear {
    let (mut terms, mut offset) = (Vec::new(), linear.offset().clone());
    for (unknown, factor) in linear.terms() {
        let value = value_of(*unknown);
        terms.extend(value.terms().iter().map(|(unknown, own)| (*unknown, own * factor)));
        offset += value.offset() * factor;
    }
    Linear::new(terms, offset)
}

pub(crate) fn unknowns(linear: &Linear) -> impl Iterator<Item = usize> + '_ {
    linear.terms().iter().map(|term| term.0)
}

pub(crate) fn constant_value(linear: &Linear) -> Option<&IBig> {
    linear.terms().is_empty().then(|| linear.offset())
}

impl Statement {
    pub(crate) const FALSE: Statement = Statement::Choice(Vec::new());

    pub(crate) fn compare(left: &Linear, relation: Relation, right: &Linear) -> Statement {
        Statement::Linear(Constraint { linear: difference(left, right), relation })
    }

    pub(crate) fn equal(left: &Linear, right: &Linear) -> Statement {
        Statement::compare(left, Relation::Zero, right)
    }

    pub(crate) fn at_most(left: &Linear, right: &Linear) -> Statement {
        Statement::compare(left, Relation::AtMostZero, right)
    }

    pub(crate) fn less(left: &Linear, right: &Linear) -> Statement {
        Statement::at_most(&left.clone().plus_constant(&IBig::ONE), right)
    }

    /// The statement with `change` applied to each expression. The body of a loop is closed.
    pub(crate) fn mapped(&self, change: &mut impl FnMut(&Linear) -> Linear) -> Statement {
        match self {
            Statement::Linear(Constraint { linear, relation }) => {
                Statement::Linear(Constraint { linear: change(linear), relation: *relation })
            }
            Statement::Product(parts) => Statement::Product(parts.each_ref().map(change)),
            Statement::Choice(branches) => Statement::Choice(
                (branches.iter())
                    .map(|branch| branch.iter().map(|it| it.mapped(change)).collect())
                    .collect(),
            ),
            Statement::Loop(inner) => Statement::Loop(Loop {
                initial: inner.initial.iter().map(&mut *change).collect(),
                last: inner.last.iter().map(change).collect(),
                body: inner.body.clone(),
                iterations: inner.iterations,
            }),
        }
    }

    /// The unknowns that it mentions, in ascending order.
    pub(crate) fn unknowns(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.mapped(&mut |linear| {
            found.extend(unknowns(linear));
            number(0)
        });
        found.sort_unstable();
        found.dedup();
        found
    }
}
