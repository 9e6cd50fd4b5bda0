//! Ranges of integers, whose ends may be missing.

use dashu_int::IBig;

use crate::arithmetic::floor_divide;

/// The integers from `low` to `high`. `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: Option<IBig>,
    pub(crate) high: Option<IBig>,
}

impl Interval {
    pub(crate) fn point(value: IBig) -> Interval {
        Interval { low: Some(value.clone()), high: Some(value) }
    }

    pub(crate) fn at_least(low: IBig) -> Interval {
        Interval { low: Some(low), high: None }
    }

    pub(crate) fn at_most(high: IBig) -> Interval {
        Interval { low: None, high: Some(high) }
    }

    pub(crate) fn value(&self) -> Option<&IBig> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.low.is_some() && self.high.is_some()
    }

    pub(crate) fn contains(&self, value: &IBig) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    pub(crate) fn nearest_to(&self, value: IBig) -> IBig {
        let value = self.low.iter().fold(value, |value, low| value.max(low.clone()));
        self.high.iter().fold(value, |value, high| value.min(high.clone()))
    }

    pub(crate) fn meet(&self, other: &Interval) -> Interval {
        Interval {
            low: self.low.iter().chain(&other.low).max().cloned(),
            high: self.high.iter().chain(&other.high).min().cloned(),
        }
    }

    pub(crate) fn hull(&self, other: &Interval) -> Interval {
        let low = self.low.as_ref().zip(other.low.as_ref()).map(|(one, other)| one.min(other));
        let high = self.high.as_ref().zip(other.high.as_ref()).map(|(one, other)| one.max(other));
        Interval { low: low.cloned(), high: high.cloned() }
    }

    pub(crate) fn negated(&self) -> Interval {
        Interval { low: self.high.as_ref().map(|it| -it), high: self.low.as_ref().map(|it| -it) }
    }

    /// The parts from 1 up and from -1 down, the latter negated, each with its sign.
    fn magnitudes(&self) -> impl Iterator<Item = (bool, IBig, Option<IBig>)> {
        [(true, self.clone()), (false, self.negated())].into_iter().filter_map(|(sign, side)| {
            let part = side.meet(&Interval::at_least(IBig::ONE));
            if part.is_empty() { None } else { Some((sign, part.low?, part.high)) }
        })
    }

    /// The hull of what `combine` makes of each pair of magnitudes, and of 0 if `with_zero`.
    fn by_signs(
        &self,
        other: &Interval,
        with_zero: bool,
        combine: impl Fn((&IBig, Option<&IBig>), (&IBig, Option<&IBig>)) -> Interval,
    ) -> Option<Interval> {
        let mut parts = Vec::from_iter(with_zero.then(|| Interval::point(IBig::ZERO)));
        for (sign, low, high) in self.magnitudes() {
            for (other_sign, other_low, other_high) in other.magnitudes() {
                let part = combine((&low, high.as_ref()), (&other_low, other_high.as_ref()));
                parts.push(if sign == other_sign { part } else { part.negated() });
            }
        }
        parts.into_iter().filter(|part| !part.is_empty()).reduce(|one, other| one.hull(&other))
    }

    /// The range of a product.
    pub(crate) fn times(&self, other: &Interval) -> Option<Interval> {
        let with_zero = self.contains(&IBig::ZERO) || other.contains(&IBig::ZERO);
        self.by_signs(other, with_zero, |(low, high), (other_low, other_high)| Interval {
            low: Some(low * other_low),
            high: high.zip(other_high).map(|(one, other)| one * other),
        })
    }

    /// The range of the integers that give this when multiplied by `factor`, if there are any.
    pub(crate) fn over(&self, factor: &Interval) -> Option<Interval> {
        let with_zero = self.contains(&IBig::ZERO);
        if with_zero && factor.contains(&IBig::ZERO) {
            return Some(Interval::default());
        }
        self.by_signs(factor, with_zero, |(low, high), (least, most)| Interval {
            low: Some(most.map_or(IBig::ONE, |most| -floor_divide(&-low, most))),
            high: high.map(|high| high / least),
        })
    }
}
