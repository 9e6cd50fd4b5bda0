//! Branch and bound on the simplex, for fractional values and for disequalities.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::simplex::{Side, Simplex, Stop};
use super::{Derived, Failure, Linear, Relation, merge_reasons};
use crate::limits::arithmetic::DEPTHS;

struct Search<'a> {
    constraints: &'a [Derived],
    simplex: Simplex,
    /// The unknowns, in the order in which they are branched on.
    order: Vec<usize>,
    slacks: FxHashMap<Linear, usize>,
    budget: &'a mut u64,
}

/// Two bounds on a variable, one of which must hold.
struct Split {
    variable: usize,
    cases: [(Side, IBig); 2],
    /// The disequality that demands it, if integrality does not.
    because: Option<usize>,
}

/// Finds integer values for tightened inequalities and disequalities.
pub(super) fn solve(
    constraints: &[Derived],
    values: &mut [IBig],
    budget: &mut u64,
) -> Result<(), Failure> {
    let mut simplex = Simplex::default();
    for value in values.iter() {
        simplex.variable(value.clone().into());
    }
    let mut search = Search {
        constraints,
        simplex,
        order: (0..values.len()).collect(),
        slacks: FxHashMap::default(),
        budget,
    };
    match search.run() {
        Ok(()) => {
            values
                .iter_mut()
                .enumerate()
                .for_each(|(unknown, value)| *value = search.simplex.value(unknown).floor());
            Ok(())
        }
        Err(Stop::OutOfBudget) => Err(Failure::OutOfBudget),
        Err(Stop::Conflict(tags)) => {
            let mut reasons = Vec::new();
            tags.iter().for_each(|&tag| merge_reasons(&mut reasons, &constraints[tag].reasons));
            Err(Failure::Conflict(reasons))
        }
    }
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        for (tag, Derived { constraint, .. }) in self.constraints.iter().enumerate() {
            if constraint.relation == Relation::AtMostZero {
                let (variable, side, limit) = self.as_bound(&constraint.linear);
                self.simplex.bound(variable, side, limit.into(), tag)?;
            }
        }
        self.simplex.check(self.budget)?;
        let start = self.simplex.clone();
        for (attempt, depth) in DEPTHS.into_iter().enumerate() {
            // Each attempt leaves most of the budget to the later ones, which branch in another order.
            let kept = *self.budget - *self.budget / (4 << (DEPTHS.len() - 1 - attempt));
            *self.budget -= kept;
            let slacks = self.slacks.clone();
            let result = self.branch(depth);
            *self.budget += kept;
            match result {
                Err(Stop::OutOfBudget) => (self.simplex, self.slacks) = (start.clone(), slacks),
                decided => return decided,
            }
            if attempt == 0 {
                self.order_by_weight();
            } else {
                self.order.reverse();
            }
        }
        Err(Stop::OutOfBudget)
    }

    /// An unknown with a large coefficient, such as a quotient, has few values, and moves the others far.
    fn order_by_weight(&mut self) {
        let mut weights = vec![UBig::ZERO; self.order.len()];
        for (unknown, factor) in self.constraints.iter().flat_map(|it| it.constraint.linear.terms())
        {
            weights[*unknown] = factor.unsigned_abs().max(std::mem::take(&mut weights[*unknown]));
        }
        self.order.sort_by_key(|unknown| std::cmp::Reverse(&weights[*unknown]));
    }

    /// Reads `linear <= 0` as a bound on one variable of the tableau.
    fn as_bound(&mut self, linear: &Linear) -> (usize, Side, IBig) {
        let rising = linear.terms().first().is_some_and(|term| term.1 > IBig::ZERO);
        let (sign, side) =
            if rising { (IBig::ONE, Side::Upper) } else { (IBig::NEG_ONE, Side::Lower) };
        let limit = -linear.offset() * &sign;
        if let [(unknown, _)] = linear.terms() {
            return (*unknown, side, limit);
        }
        let form = linear.scaled(&sign).plus_constant(&limit);
        let slack = self.slacks.entry(form).or_insert_with_key(|form| {
            self.simplex.define(
                form.terms().iter().map(|(unknown, factor)| (*unknown, factor.clone().into())),
            )
        });
        (*slack, side, limit)
    }

    fn branch(&mut self, depth: usize) -> Result<(), Stop> {
        self.simplex.check(self.budget)?;
        let cost = (self.constraints.len() + self.order.len()) as u64;
        *self.budget = self.budget.checked_sub(cost).ok_or(Stop::OutOfBudget)?;
        let Some(split) = self.fractional().or_else(|| self.broken_disequality()) else {
            return Ok(());
        };
        let deeper = depth.checked_sub(1).ok_or(Stop::OutOfBudget)?;
        let tag = self.constraints.len() + depth;
        let mut conflict = Some(Vec::from_iter(split.because));
        for (side, limit) in split.cases {
            let mark = self.simplex.mark();
            let result = self
                .simplex
                .bound(split.variable, side, limit.into(), tag)
                .and_then(|()| self.branch(deeper));
            self.simplex.undo(mark);
            match result {
                Err(Stop::Conflict(mut tags)) if tags.contains(&tag) => {
                    tags.retain(|&other| other != tag);
                    conflict.iter_mut().for_each(|conflict| merge_reasons(conflict, &tags));
                }
                Err(Stop::OutOfBudget) => conflict = None,
                // A solution, or a conflict that does not depend on this branch.
                decided => return decided,
            }
        }
        Err(conflict.map_or(Stop::OutOfBudget, Stop::Conflict))
    }

    fn fractional(&self) -> Option<Split> {
        let variable = self
            .order
            .iter()
            .copied()
            .find(|&it| !self.simplex.value(it).denominator().is_one())?;
        let value = self.simplex.value(variable);
        let mut cases = [(Side::Upper, value.floor()), (Side::Lower, value.ceil())];
        if *value < RBig::ZERO {
            cases.reverse();
        }
        Some(Split { variable, cases, because: None })
    }

    fn broken_disequality(&mut self) -> Option<Split> {
        let values: Vec<IBig> =
            (0..self.order.len()).map(|it| self.simplex.value(it).floor()).collect();
        let broken = self.constraints.iter().position(|it| !it.constraint.holds(&values))?;
        let (variable, _, excluded) = self.as_bound(&self.constraints[broken].constraint.linear);
        let cases = [(Side::Lower, &excluded + 1), (Side::Upper, excluded - 1)];
        Some(Split { variable, cases, because: Some(broken) })
    }
}
