//! Elimination of dimensions, by Gauss where there is an equation and else by Fourier and Motzkin.

use std::collections::BTreeSet;

use dashu_int::IBig;
use dashu_int::ops::{Abs, UnsignedAbs};

use super::polyhedron::Polyhedron;
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::limits::propagation::ROW_LIMIT;
use crate::propagation::{substituted, unknowns};

/// A positive multiple of `row` plus a multiple of `pivot`, in which the dimension cancels.
fn cancel(row: &Linear, pivot: &Linear, dimension: usize) -> Linear {
    match row.coefficient(dimension).zip(pivot.coefficient(dimension)) {
        Some((ours, theirs)) => {
            row.scaled(&theirs.abs()).plus_multiple(&-(ours * theirs.signum()), pivot)
        }
        None => row.clone(),
    }
}

impl Polyhedron {
    /// A polyhedron over the kept dimensions that encloses the shadow of this one.
    pub(super) fn projected(
        mut self,
        kept: &[usize],
        budget: &mut Budget,
    ) -> Result<Polyhedron, Exhausted> {
        loop {
            budget.spend(1 + self.rows.len() * self.rows.len() / 4)?;
            let dimensions = self.rows.iter().flat_map(|row| unknowns(&row.linear));
            let unwanted: BTreeSet<usize> = dimensions.filter(|it| !kept.contains(it)).collect();
            let Some(dimension) = unwanted.into_iter().min_by_key(|&it| self.growth(it)) else {
                return Ok(self);
            };
            self = self.without(dimension);
            if self.rows.len() > ROW_LIMIT {
                self = self.thinned(budget)?;
            }
        }
    }

    fn equation_for(&self, dimension: usize) -> Option<&Linear> {
        let equations = self.rows.iter().filter(|row| row.relation == Relation::Zero);
        let sized = equations.filter_map(|row| {
            Some((row.linear.coefficient(dimension)?.unsigned_abs(), &row.linear))
        });
        sized.min_by(|one, other| one.0.cmp(&other.0)).map(|(_, equation)| equation)
    }

    /// The rows that bound a dimension from above, or from below.
    fn bounding(&self, dimension: usize, above: bool) -> impl Iterator<Item = &Linear> {
        let rows = self.rows.iter().map(|row| &row.linear);
        rows.filter(move |row| {
            row.coefficient(dimension).is_some_and(|it| (*it > IBig::ZERO) == above)
        })
    }

    /// How many rows the elimination of a dimension would make.
    fn growth(&self, dimension: usize) -> usize {
        match self.equation_for(dimension) {
            Some(_) => 0,
            None => {
                1 + self.bounding(dimension, true).count() * self.bounding(dimension, false).count()
            }
        }
    }

    fn without(&self, dimension: usize) -> Polyhedron {
        let mut rest = Polyhedron::default();
        if let Some(equation) = self.equation_for(dimension) {
            self.rows
                .iter()
                .for_each(|row| rest.add(cancel(&row.linear, equation, dimension), row.relation));
            return rest;
        }
        rest.rows.extend(
            self.rows.iter().filter(|row| row.linear.coefficient(dimension).is_none()).cloned(),
        );
        for upper in self.bounding(dimension, true) {
            for lower in self.bounding(dimension, false) {
                rest.add(cancel(upper, lower, dimension), Relation::AtMostZero);
            }
        }
        rest
    }

    /// Takes the simplest rows first, and leaves out those that the earlier ones entail.
    fn thinned(mut self, budget: &mut Budget) -> Result<Polyhedron, Exhausted> {
        self.rows.sort_by_cached_key(|Constraint { linear, relation }| {
            let largest = linear.terms().iter().map(|term| (&term.1).unsigned_abs()).max();
            (*relation != Relation::Zero, linear.terms().len(), largest)
        });
        let mut kept = Polyhedron::default();
        let mut region = kept.solved(budget)?;
        for row in self.rows {
            let Some(earlier) = region.as_mut().filter(|_| kept.rows.len() < ROW_LIMIT) else {
                break;
            };
            if row.relation == Relation::Zero || !earlier.entails(&row.linear, budget)? {
                kept.rows.push(row);
                region = kept.solved(budget)?;
            }
        }
        Ok(kept)
    }

    /// Directions in which both polyhedra are flat and level with each other: their affine hull.
    /// A weak join alone misses them, and with them facts such as `total = 2 * steps`.
    pub(super) fn common_equations(&self, other: &Polyhedron) -> Polyhedron {
        // Zassenhaus's method. Position 0 holds the constant, and odd positions the second copy.
        let spread = |linear: &Linear, copies: usize| {
            let at = |position: usize| {
                Linear::new(
                    (0..copies).map(|copy| (2 * position + copy, IBig::ONE)).collect(),
                    IBig::ZERO,
                )
            };
            let terms = substituted(linear, &mut |dimension| at(dimension + 1));
            terms.plus_constant(&-linear.offset()).plus_multiple(linear.offset(), &at(0))
        };
        let mut rows = Polyhedron::default();
        for (polyhedron, copies) in [(self, 2), (other, 1)] {
            let equations = polyhedron.rows.iter().filter(|row| row.relation == Relation::Zero);
            equations.for_each(|row| rows.add(spread(&row.linear, copies), Relation::Zero));
        }
        while let Some(even) =
            rows.rows.iter().find_map(|row| unknowns(&row.linear).find(|it| it % 2 == 0))
        {
            rows = rows.without(even);
        }
        let gather = &mut |position: usize| match position / 2 {
            0 => Linear::constant(IBig::ONE),
            dimension => Linear::unknown(dimension - 1),
        };
        let equations = rows.rows.iter().map(|row| substituted(&row.linear, gather));
        Polyhedron::default()
            .with(equations.map(|linear| Constraint { linear, relation: Relation::Zero }))
    }
}
