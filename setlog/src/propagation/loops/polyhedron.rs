//! Polyhedra as lists of linear constraints, queried with the exact simplex. They stand for their
//! integer points, so every bound is rounded inward.

use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::arithmetic::simplex::{Side, Simplex, Stop};
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::propagation::Interval;

/// A conjunction of equations and weak inequalities.
#[derive(Clone, Debug, Default)]
pub(super) struct Polyhedron {
    pub(super) rows: Vec<Constraint>,
}

/// The linear part of an expression.
pub(super) fn slope(linear: &Linear) -> Linear {
    linear.clone().plus_constant(&-linear.offset())
}

impl Polyhedron {
    /// Adds `linear <= 0` or `linear = 0`. Of two parallel inequalities, the tighter is kept.
    pub(super) fn add(&mut self, linear: Linear, relation: Relation) {
        let linear = match linear.tightened(relation) {
            Ok(linear) => linear,
            Err(true) => return,
            Err(false) => Linear::constant(IBig::ONE),
        };
        let is_parallel = |row: &&mut Constraint| {
            row.relation == relation
                && row.linear.terms() == linear.terms()
                && (relation == Relation::AtMostZero || row.linear == linear)
        };
        match self.rows.iter_mut().find(is_parallel) {
            Some(row) if row.linear.offset() < linear.offset() => row.linear = linear,
            Some(_) => {}
            None => self.rows.push(Constraint { linear, relation }),
        }
    }

    pub(super) fn with(mut self, rows: impl IntoIterator<Item = Constraint>) -> Polyhedron {
        rows.into_iter().for_each(|row| self.add(row.linear, row.relation));
        self
    }

    /// The expressions that are at most zero. An equation gives two.
    pub(super) fn faces(&self) -> impl Iterator<Item = Linear> + '_ {
        self.rows.iter().flat_map(|row| {
            let opposite =
                (row.relation == Relation::Zero).then(|| row.linear.scaled(&IBig::NEG_ONE));
            [row.linear.clone()].into_iter().chain(opposite)
        })
    }

    /// The outward directions of the faces.
    pub(super) fn slopes(&self) -> impl Iterator<Item = Linear> + '_ {
        self.faces().map(|face| slope(&face))
    }

    /// The simplex over these constraints, or `None` if they have no rational solution.
    pub(super) fn solved(&self, budget: &mut Budget) -> Result<Option<Region>, Exhausted> {
        budget.spend(1 + 4 * self.rows.len())?;
        let mut region = Region::default();
        let outcome = self.rows.iter().try_for_each(|row| region.add(row));
        match outcome.and_then(|()| region.simplex.check(&mut budget.steps)) {
            Ok(()) => Ok(Some(region)),
            Err(Stop::Conflict(_)) => Ok(None),
            Err(Stop::OutOfBudget) => Err(Exhausted),
        }
    }
}

/// A polyhedron that is not empty, ready for queries.
#[derive(Default)]
pub(super) struct Region {
    simplex: Simplex,
    columns: FxHashMap<usize, usize>,
}

impl Region {
    fn terms(&mut self, linear: &Linear) -> Vec<(usize, RBig)> {
        let term = |(dimension, factor): &(usize, IBig)| {
            let column =
                self.columns.entry(*dimension).or_insert_with(|| self.simplex.variable(RBig::ZERO));
            (*column, RBig::from(factor.clone()))
        };
        linear.terms().iter().map(term).collect()
    }

    fn add(&mut self, Constraint { linear, relation }: &Constraint) -> Result<(), Stop> {
        let limit = RBig::from(-linear.offset());
        let (variable, side, limit) = match &self.terms(linear)[..] {
            [(only, factor)] if *factor < RBig::ZERO => (*only, Side::Lower, limit / factor),
            [(only, factor)] => (*only, Side::Upper, limit / factor),
            terms => (self.simplex.define(terms.iter().cloned()), Side::Upper, limit),
        };
        let sides = [Side::Lower, Side::Upper].into_iter();
        (sides.filter(|other| *other == side || *relation == Relation::Zero))
            .try_for_each(|side| self.simplex.bound(variable, side, limit.clone(), 0))
    }

    /// A bound on the expression at the integer points, or `None` if it is unbounded.
    pub(super) fn maximum(
        &mut self,
        linear: &Linear,
        budget: &mut Budget,
    ) -> Result<Option<IBig>, Exhausted> {
        budget.spend(4 + self.columns.len())?;
        let terms = self.terms(linear);
        let maximum = self.simplex.maximum(terms, &mut budget.steps).map_err(|_| Exhausted)?;
        Ok(maximum.map(|maximum| maximum.floor() + linear.offset()))
    }

    pub(super) fn range(
        &mut self,
        linear: &Linear,
        budget: &mut Budget,
    ) -> Result<Interval, Exhausted> {
        let low = self.maximum(&linear.scaled(&IBig::NEG_ONE), budget)?.map(|depth| -depth);
        Ok(Interval { low, high: self.maximum(linear, budget)? })
    }

    /// Whether `linear <= 0` at every integer point.
    pub(super) fn entails(
        &mut self,
        linear: &Linear,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        Ok(self.maximum(linear, budget)?.is_some_and(|maximum| maximum <= IBig::ZERO))
    }
}

/// The weak join: the least polyhedron with faces of these slopes that encloses the regions.
pub(super) fn weak_join(
    regions: &mut [Region],
    slopes: impl IntoIterator<Item = Linear>,
    budget: &mut Budget,
) -> Result<Polyhedron, Exhausted> {
    let mut joined = Polyhedron::default();
    let mut seen = rustc_hash::FxHashSet::default();
    'slopes: for slope in slopes.into_iter().filter(|slope| seen.insert(slope.clone())) {
        let mut highest = None;
        for region in regions.iter_mut() {
            let Some(maximum) = region.maximum(&slope, budget)? else { continue 'slopes };
            highest = highest.max(Some(maximum));
        }
        let face = highest.map_or(Linear::constant(IBig::ONE), |it| slope.plus_constant(&-it));
        joined.add(face, Relation::AtMostZero);
    }
    Ok(joined)
}
