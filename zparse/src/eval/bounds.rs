//! Bounds on the integer variables of a search, by interval reasoning on its conditions.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::Evaluator;
use super::arithmetic::{bits, floor_division};
use super::search::{Condition, Test, Unbound, is_ready};
use crate::value::{Interval, Ranges};
use crate::{Builtin, Expr, ExprKind, Name, PredKind, Relation, Type};

const ROUNDS: usize = 4;
const ANY: Interval = (None, None);

/// Bounds stop being worth their arithmetic at this length.
const LONGEST: usize = 4_096;

fn meet(a: &Interval, b: &Interval) -> Interval {
    let high = match (&a.1, &b.1) {
        (Some(a), Some(b)) => Some(a.min(b).clone()),
        (a, b) => a.clone().or(b.clone()),
    };
    (a.0.clone().max(b.0.clone()), high)
}

fn add(a: &Interval, b: &Interval) -> Interval {
    let sum = |a: &Option<IBig>, b: &Option<IBig>| Some(a.as_ref()? + b.as_ref()?);
    (sum(&a.0, &b.0), sum(&a.1, &b.1))
}

fn negate(a: &Interval) -> Interval {
    (a.1.as_ref().map(|high| -high), a.0.as_ref().map(|low| -low))
}

fn point(number: &IBig) -> Interval {
    (Some(number.clone()), Some(number.clone()))
}

fn at_least(a: &Interval, least: u8) -> bool {
    a.0.as_ref().is_some_and(|low| *low >= IBig::from(least))
}

fn multiply(a: &Interval, b: &Interval) -> Interval {
    let product = |a: &Option<IBig>, b: &Option<IBig>| {
        a.as_ref().zip(b.as_ref()).filter(|(a, b)| bits(a) + bits(b) < LONGEST).map(|(a, b)| a * b)
    };
    let corners: Option<Vec<IBig>> = [(&a.0, &b.0), (&a.0, &b.1), (&a.1, &b.0), (&a.1, &b.1)]
        .iter()
        .map(|(a, b)| product(a, b))
        .collect();
    match corners {
        Some(corners) => (corners.iter().min().cloned(), corners.iter().max().cloned()),
        None if at_least(a, 0) && at_least(b, 0) => (product(&a.0, &b.0), None),
        None => ANY,
    }
}

/// Bounds on a factor of a product within `product`, whose other factor is within `other`.
fn factor(product: &Interval, other: &Interval) -> Interval {
    if at_least(&negate(other), 1) {
        return factor(&negate(product), &negate(other));
    }
    let least = match &other.0 {
        Some(least) if at_least(other, 1) => least,
        // Neither factor of a product that is not zero is bigger than it.
        _ => {
            let is_nonzero = at_least(product, 1) || at_least(&negate(product), 1);
            let most = product
                .0
                .clone()
                .zip(product.1.clone())
                .filter(|_| is_nonzero)
                .map(|(low, high)| low.abs().max(high.abs()));
            return (most.as_ref().map(|most| -most), most);
        }
    };
    let highest = |high: &Option<IBig>| {
        let high = high.as_ref()?;
        Some(match &other.1 {
            _ if *high >= IBig::ZERO => floor_division(high, least).0,
            Some(most) if most >= least => floor_division(high, most).0,
            _ => IBig::NEG_ONE,
        })
    };
    (highest(&negate(product).1).map(|high| -high), highest(&product.1))
}

/// The interval of each integer variable that has no value yet.
pub(super) struct Bounds<'u> {
    unbound: &'u [Unbound],
    intervals: Vec<(Name, Interval)>,
    /// Whether some condition was found to be false throughout.
    is_empty: bool,
}

impl Bounds<'_> {
    pub fn of(&self, name: Name) -> Option<Ranges> {
        let (_, interval) = self.intervals.iter().find(|(own, _)| *own == name)?;
        Some(Ranges::new((!self.is_empty).then(|| interval.clone())))
    }
}

impl Evaluator<'_> {
    /// Bounds outside which some condition is false.
    pub(super) fn bounds<'u>(
        &mut self,
        unbound: &'u [Unbound],
        conditions: &[Condition],
    ) -> Bounds<'u> {
        let hull =
            |variable: &Unbound| variable.set.to_ranges().map_or(ANY, |ranges| ranges.hull());
        let intervals = unbound
            .iter()
            .filter(|v| v.is_integer)
            .map(|variable| (variable.name, hull(variable)))
            .collect();
        let mut bounds = Bounds { unbound, intervals, is_empty: false };
        for _ in 0..ROUNDS {
            let before = bounds.intervals.clone();
            conditions.iter().for_each(|condition| _ = self.tighten(&condition.test, &mut bounds));
            if bounds.is_empty || bounds.intervals == before {
                break;
            }
        }
        bounds
    }

    fn tighten(&mut self, test: &Test, bounds: &mut Bounds<'_>) -> Option<()> {
        use Relation::*;
        let (relation, left, right) = match test {
            Test::Matches(pattern, value) => {
                let target = point(value.as_integer()?);
                self.interval(pattern, bounds)?;
                return self.confine(pattern, &target, bounds);
            }
            Test::Holds(pred, positive) => match pred.kind() {
                PredKind::Relation(relation, left, right) if *left.ty() == Type::Integer => {
                    (if *positive { *relation } else { relation.complement()? }, left, right)
                }
                _ => return None,
            },
        };
        let own = self.interval(left, bounds)?;
        // The interval of `left - right`.
        let gap = match relation {
            Member | NotMember if is_ready(right.free_variables(), bounds.unbound) => {
                let set = self.value(right).ok()?.to_ranges()?;
                let allowed = if relation == Member { set } else { set.complement() };
                return self.confine(
                    left,
                    &allowed.intersection(&Ranges::new([own])).hull(),
                    bounds,
                );
            }
            Member => {
                let ExprKind::Builtin(Builtin::Range, ends) = right.kind() else { return None };
                let (low, high) =
                    (self.interval(&ends[0], bounds)?, self.interval(&ends[1], bounds)?);
                self.confine(&ends[0], &(None, own.1), bounds);
                self.confine(&ends[1], &(own.0, None), bounds);
                return self.confine(left, &(low.0, high.1), bounds);
            }
            Equal => point(&IBig::ZERO),
            Less => (None, Some(IBig::NEG_ONE)),
            LessOrEqual => (None, Some(IBig::ZERO)),
            Greater => (Some(IBig::ONE), None),
            GreaterOrEqual => (Some(IBig::ZERO), None),
            _ => return None,
        };
        let other = self.interval(right, bounds)?;
        self.confine(left, &add(&other, &gap), bounds);
        self.confine(right, &add(&own, &negate(&gap)), bounds)
    }

    /// Bounds on `expr`; `None` if it may be undefined, for then no comparison with it is false.
    fn interval(&mut self, expr: &Expr, bounds: &Bounds<'_>) -> Option<Interval> {
        self.spend(1).ok()?;
        if is_ready(expr.free_variables(), bounds.unbound) {
            return Some(point(self.value(expr).ok()?.as_integer()?));
        }
        let (operator, operands) = match expr.kind() {
            ExprKind::Variable(name) => {
                return bounds
                    .intervals
                    .iter()
                    .find(|(own, _)| own == name)
                    .map(|(_, found)| found.clone());
            }
            ExprKind::Builtin(operator, operands)
                if operands.iter().all(|e| *e.ty() == Type::Integer) =>
            {
                (operator, operands)
            }
            _ => return None,
        };
        let parts = operands
            .iter()
            .map(|operand| self.interval(operand, bounds))
            .collect::<Option<Vec<_>>>()?;
        Some(match (operator, parts.as_slice()) {
            (Builtin::Negate, [a]) => negate(a),
            (Builtin::Successor, [a]) if at_least(a, 0) => add(a, &point(&IBig::ONE)),
            (Builtin::Add, [a, b]) => add(a, b),
            (Builtin::Subtract, [a, b]) => add(a, &negate(b)),
            (Builtin::Multiply, [a, _]) if operands[0] == operands[1] => {
                meet(&multiply(a, a), &(Some(IBig::ZERO), None))
            }
            (Builtin::Multiply, [a, b]) => multiply(a, b),
            (Builtin::Modulo, [_, b]) if at_least(b, 1) => {
                (Some(IBig::ZERO), b.1.as_ref().map(|high| high - 1))
            }
            (Builtin::Divide, [a, b]) if at_least(b, 1) => (
                a.0.clone().map(|low| low.min(IBig::ZERO)),
                a.1.clone().map(|high| high.max(IBig::ZERO)),
            ),
            _ => return None,
        })
    }

    /// Tightens the bounds on the variables of `expr`, which must lie within `target`.
    fn confine(&mut self, expr: &Expr, target: &Interval, bounds: &mut Bounds<'_>) -> Option<()> {
        let target = meet(target, &self.interval(expr, bounds)?);
        bounds.is_empty |= matches!(&target, (Some(low), Some(high)) if low > high);
        if bounds.is_empty || is_ready(expr.free_variables(), bounds.unbound) {
            return None;
        }
        match expr.kind() {
            ExprKind::Variable(name) => {
                bounds.intervals.iter_mut().find(|(own, _)| own == name)?.1 = target
            }
            ExprKind::Builtin(operator, operands) => {
                for (side, operand) in operands.iter().enumerate() {
                    let other = self.interval(&operands[operands.len() - 1 - side], bounds)?;
                    let own = match (operator, side) {
                        (Builtin::Negate, _) => negate(&target),
                        (Builtin::Successor, _) => add(&target, &point(&IBig::NEG_ONE)),
                        (Builtin::Add, _) => add(&target, &negate(&other)),
                        (Builtin::Subtract, 0) => add(&target, &other),
                        (Builtin::Subtract, _) => add(&other, &negate(&target)),
                        (Builtin::Multiply, _) if operands[0] == operands[1] => {
                            let root =
                                target.1.as_ref().map(|high| IBig::ONE << bits(high).div_ceil(2));
                            (root.as_ref().map(|root| -root), root)
                        }
                        (Builtin::Multiply, _) => factor(&target, &other),
                        (Builtin::Divide, 0) if other.0 == other.1 => {
                            let scaled =
                                |end: &Option<IBig>| Some(end.as_ref()? * other.0.as_ref()?);
                            add(
                                &(scaled(&target.0), scaled(&target.1)),
                                &(Some(IBig::ZERO), other.1.as_ref().map(|divisor| divisor - 1)),
                            )
                        }
                        _ => ANY,
                    };
                    self.confine(operand, &own, bounds);
                }
            }
            _ => {}
        }
        Some(())
    }
}
