//! A greedy search for values near the starting ones. It proves nothing, but it settles most
//! satisfiable systems, long chains of inequalities above all, without a tableau.

use dashu_int::IBig;

use super::{Constraint, Relation, floor_divide};
use crate::limits::arithmetic::PASSES;

#[derive(Clone, Default)]
struct Range {
    lower: Option<IBig>,
    upper: Option<IBig>,
}

impl Range {
    fn contains(&self, value: &IBig) -> bool {
        self.lower.as_ref().is_none_or(|lower| lower <= value)
            && self.upper.as_ref().is_none_or(|upper| value <= upper)
    }

    /// Adds what `coefficient * x + offset <= 0` says of `x`.
    fn narrow(&mut self, coefficient: &IBig, offset: &IBig) {
        if *coefficient > IBig::ZERO {
            let limit = floor_divide(&-offset, coefficient);
            self.upper = Some(self.upper.take().map_or(limit.clone(), |upper| upper.min(limit)));
        } else {
            let limit = -floor_divide(offset, coefficient);
            self.lower = Some(self.lower.take().map_or(limit.clone(), |lower| lower.max(limit)));
        }
    }

    fn clamp(&self, value: &IBig) -> IBig {
        let raised = self.lower.as_ref().map_or(value, |lower| value.max(lower));
        self.upper.as_ref().map_or(raised, |upper| raised.min(upper)).clone()
    }
}

/// Returns whether it found a solution. If not, `values` is left as it was.
pub(super) fn repair<'a>(
    constraints: impl Iterator<Item = &'a Constraint> + Clone,
    values: &mut Vec<IBig>,
    budget: &mut u64,
) -> bool {
    let mut ranges = vec![Range::default(); values.len()];
    for Constraint { linear, relation } in constraints.clone() {
        if let ([(unknown, coefficient)], false) = (linear.terms(), *relation == Relation::NotZero)
        {
            ranges[*unknown].narrow(coefficient, linear.offset());
            if *relation == Relation::Zero {
                ranges[*unknown].narrow(&-coefficient, &-linear.offset());
            }
        }
    }
    let mut trial: Vec<IBig> =
        ranges.iter().zip(values.iter()).map(|(range, value)| range.clamp(value)).collect();
    let mut moves = vec![0_u32; values.len()];
    for _ in 0..PASSES {
        let mut settled = true;
        for constraint in constraints.clone() {
            *budget = budget.saturating_sub(1);
            if constraint.holds(&trial) {
                continue;
            }
            settled = false;
            let Some((unknown, value)) = best_move(constraint, &trial, &ranges, &moves) else {
                return false;
            };
            trial[unknown] = value;
            moves[unknown] += 1;
        }
        if settled {
            *values = trial;
            return true;
        }
    }
    false
}

/// The change of one unknown that satisfies a constraint: the least moved one, and the newest of those.
fn best_move(
    constraint: &Constraint,
    values: &[IBig],
    ranges: &[Range],
    moves: &[u32],
) -> Option<(usize, IBig)> {
    let excess = constraint.linear.value(values);
    let mut best: Option<((u32, bool), usize, IBig)> = None;
    for (unknown, coefficient) in constraint.linear.terms().iter().rev() {
        let changes = match constraint.relation {
            Relation::NotZero => vec![IBig::ONE, IBig::NEG_ONE],
            Relation::Zero if !(&excess % coefficient).is_zero() => continue,
            _ if *coefficient > IBig::ZERO => vec![floor_divide(&-&excess, coefficient)],
            _ => vec![-floor_divide(&excess, coefficient)],
        };
        for change in changes {
            let cost =
                (moves[*unknown], change < IBig::ZERO && constraint.relation != Relation::Zero);
            let value = &values[*unknown] + change;
            if ranges[*unknown].contains(&value) && best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, *unknown, value));
            }
        }
    }
    best.map(|(_, unknown, value)| (unknown, value))
}
