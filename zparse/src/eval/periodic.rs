//! Sets of integers such as `\{ k : \num | k \mod 2 = 0 \} \cap t`. Beyond the numbers that they
//! mention, membership repeats, so one period on each side shows whether they are finite.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::Evaluator;
use super::extent::Extent;
use super::logic::Outcome;
use crate::value::Description;
use crate::{Builtin, Expr, ExprKind, Name, Pred, PredKind, Type, Value};

/// The most integers that are looked at.
const WINDOW: i64 = 20_000;

/// Outside `-bound..=bound`, numbers of one sign that differ by `length` are members alike.
#[derive(Clone, Copy)]
struct Period {
    bound: i64,
    length: i64,
}

/// What a periodic set holds.
#[derive(Clone)]
pub(super) struct Outline {
    /// Its members up to one period beyond the bound, in order.
    pub(super) members: crate::Set,
    pub(super) is_bounded_below: bool,
    pub(super) is_bounded_above: bool,
}

impl Period {
    const NONE: Period = Period { bound: 0, length: 1 };

    fn beyond(number: &IBig) -> Option<Period> {
        Some(Period { bound: i64::try_from(number.abs()).ok()?, length: 1 })
    }

    fn and(self, other: Period) -> Option<Period> {
        let length = if self.length % other.length == 0 {
            self.length
        } else {
            self.length.checked_mul(other.length)?
        };
        Some(Period { bound: self.bound.max(other.bound), length })
            .filter(|it| it.bound.max(it.length) <= WINDOW)
    }
}

impl Evaluator<'_> {
    /// The outline of a set of integers, if its form shows it to be periodic.
    pub(super) fn outline(&mut self, set: &Value) -> Outcome<Option<Outline>> {
        let Some(Period { bound, length }) = self.period(set) else { return Ok(None) };
        if let Some(known) = self.outlines.get(set) {
            return Ok(Some(known.clone()));
        }
        let (mut members, mut is_bounded_below, mut is_bounded_above) = (Vec::new(), true, true);
        for number in -bound - length..=bound + length {
            if self.has(set, &Value::integer(number))? {
                members.push(Value::integer(number));
                is_bounded_below &= number >= -bound;
                is_bounded_above &= number <= bound;
            }
        }
        let outline =
            Outline { members: members.into_iter().collect(), is_bounded_below, is_bounded_above };
        self.outlines.insert(set.clone(), outline.clone());
        Ok(Some(outline))
    }

    pub(super) fn is_periodic(&mut self, set: &Value) -> bool {
        self.period(set).is_some()
    }

    fn period(&mut self, set: &Value) -> Option<Period> {
        self.spend(1).ok()?;
        match set.description() {
            Some(Description::Applied(
                Builtin::Union | Builtin::Intersection | Builtin::Difference,
                sets,
            )) => sets.iter().try_fold(Period::NONE, |period, set| period.and(self.period(set)?)),
            Some(Description::Closure(closure)) => {
                let (scope, term) = closure.parts().ok()?;
                let [binder] = scope.binders.as_slice() else { return None };
                (term == binder.variable() && *term.ty() == Type::Integer).then_some(())?;
                self.with_bound(&closure.captured, |this| {
                    let declared = this.value(&binder.set).ok()?;
                    // Over a finite set it is listed like any other.
                    (this.extent(&declared) == Ok(Extent::Infinite)).then_some(())?;
                    this.period(&declared)?.and(this.period_of(&scope.guard, binder.name)?)
                })
            }
            _ => {
                let ranges = set.to_ranges()?;
                let mut ends =
                    ranges.intervals().iter().flat_map(|(low, high)| [low, high]).flatten();
                ends.try_fold(Period::NONE, |period, end| period.and(Period::beyond(end)?))
            }
        }
    }

    /// For comparisons of `variable`, or of its remainders, with terms that do not use it.
    fn period_of(&mut self, guard: &Pred, variable: Name) -> Option<Period> {
        let mut of_side = |side: &Expr| match side.kind() {
            ExprKind::Variable(name) if *name == variable => Some(Period::NONE),
            _ if !side.free_variables().contains(&variable) => {
                Period::beyond(self.value(side).ok()?.as_integer()?)
            }
            ExprKind::Builtin(Builtin::Modulo, operands)
                if *operands[0].kind() == ExprKind::Variable(variable)
                    && !operands[1].free_variables().contains(&variable) =>
            {
                let length = Period::beyond(self.value(&operands[1]).ok()?.as_integer()?)?.bound;
                (length > 0).then_some(Period { bound: length, length })
            }
            _ => None,
        };
        match guard.kind() {
            PredKind::Truth(_) => Some(Period::NONE),
            PredKind::Relation(_, left, right) => of_side(left)?.and(of_side(right)?),
            PredKind::Not(inner) => self.period_of(inner, variable),
            PredKind::And(parts) | PredKind::Or(parts) => parts
                .iter()
                .try_fold(Period::NONE, |period, part| period.and(self.period_of(part, variable)?)),
            _ => None,
        }
    }
}
