//! Sets of integers as unions of intervals.

use dashu_int::IBig;

/// An inclusive interval, where `None` is no bound.
pub(crate) type Interval = (Option<IBig>, Option<IBig>);

/// Intervals that are non-empty, sorted, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ranges(Vec<Interval>);

impl std::hash::Hash for Ranges {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        for (low, high) in &self.0 {
            [low, high].map(|end| end.as_ref().map(crate::hash::Integer)).hash(state);
        }
    }
}

impl Ranges {
    pub fn new(intervals: impl IntoIterator<Item = Interval>) -> Ranges {
        let is_empty =
            |interval: &Interval| matches!(interval, (Some(low), Some(high)) if low > high);
        let mut intervals: Vec<Interval> = intervals.into_iter().filter(|i| !is_empty(i)).collect();
        intervals.sort();
        let mut merged: Vec<Interval> = Vec::new();
        for (low, high) in intervals {
            match merged.last_mut() {
                Some((_, None)) => break,
                Some((_, end @ Some(_))) if low <= end.as_ref().map(|end| end + 1) => {
                    *end = high.and_then(|high| end.take().max(Some(high)));
                }
                _ => merged.push((low, high)),
            }
        }
        Ranges(merged)
    }

    pub fn intervals(&self) -> &[Interval] {
        &self.0
    }

    /// The least interval that holds all of it; an empty one if it is empty.
    pub fn hull(&self) -> Interval {
        match (self.0.first(), self.0.last()) {
            (Some((low, _)), Some((_, high))) => (low.clone(), high.clone()),
            _ => (Some(IBig::ONE), Some(IBig::ZERO)),
        }
    }

    /// The ends of its intervals.
    pub fn ends(&self) -> impl Iterator<Item = &IBig> {
        self.0.iter().flat_map(|(low, high)| [low, high]).flatten()
    }

    pub fn contains(&self, number: &IBig) -> bool {
        let after = self.0.partition_point(|(low, _)| low.as_ref().is_none_or(|low| low <= number));
        after > 0 && self.0[after - 1].1.as_ref().is_none_or(|high| number <= high)
    }

    /// The number of elements, if that is finite.
    pub fn size(&self) -> Option<IBig> {
        self.0.iter().map(|(low, high)| Some(high.as_ref()? - low.as_ref()? + 1)).sum()
    }

    /// The elements of the bounded intervals, in order.
    pub fn elements(&self) -> impl Iterator<Item = IBig> {
        let bounded = self.0.iter().filter_map(|(low, high)| low.clone().zip(high.clone()));
        bounded.flat_map(|(low, high)| {
            std::iter::successors(Some(low), move |n| (*n < high).then(|| n + 1))
        })
    }

    pub fn union(&self, other: &Ranges) -> Ranges {
        Ranges::new(self.0.iter().chain(&other.0).cloned())
    }

    pub fn complement(&self) -> Ranges {
        let mut gaps = Vec::new();
        let mut from = None;
        for (low, high) in &self.0 {
            gaps.extend(low.as_ref().map(|low| (from.take(), Some(low - 1))));
            match high {
                Some(high) => from = Some(high + 1),
                None => return Ranges(gaps),
            }
        }
        gaps.push((from, None));
        Ranges(gaps)
    }

    pub fn intersection(&self, other: &Ranges) -> Ranges {
        self.complement().union(&other.complement()).complement()
    }

    pub fn difference(&self, other: &Ranges) -> Ranges {
        self.complement().union(other).complement()
    }
}
