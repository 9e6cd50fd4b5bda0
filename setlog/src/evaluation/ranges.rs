//! Sets of integers, finite or not, as the points where membership changes.

use dashu_int::IBig;

/// A number is a member if an odd count of `changes` is at or below it, or with `from_below` an even one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranges {
    from_below: bool,
    changes: Vec<IBig>,
}

impl Ranges {
    /// The integers from `low` to `high`. A missing end is unbounded.
    pub(super) fn between(low: Option<IBig>, high: Option<IBig>) -> Ranges {
        if matches!((&low, &high), (Some(low), Some(high)) if low > high) {
            return Ranges::default();
        }
        Ranges {
            from_below: low.is_none(),
            changes: low.into_iter().chain(high.map(|high| high + 1)).collect(),
        }
    }

    pub(super) fn of_ascending<'a>(numbers: impl IntoIterator<Item = &'a IBig>) -> Ranges {
        let mut changes = Vec::new();
        for number in numbers {
            if changes.last() == Some(number) {
                changes.pop();
            } else {
                changes.push(number.clone());
            }
            changes.push(number + 1);
        }
        Ranges { from_below: false, changes }
    }

    pub(super) fn contains(&self, number: &IBig) -> bool {
        self.from_below != (self.changes.partition_point(|change| change <= number) % 2 == 1)
    }

    pub(super) fn combine(&self, other: &Ranges, keep: impl Fn(bool, bool) -> bool) -> Ranges {
        let mut points: Vec<&IBig> = self.changes.iter().chain(&other.changes).collect();
        points.sort();
        let from_below = keep(self.from_below, other.from_below);
        let mut inside = from_below;
        points.retain(|point| {
            let now = keep(self.contains(point), other.contains(point));
            std::mem::replace(&mut inside, now) != now
        });
        Ranges { from_below, changes: points.into_iter().cloned().collect() }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.from_below && self.changes.is_empty()
    }

    pub(super) fn least(&self) -> Option<IBig> {
        self.changes.first().filter(|_| !self.from_below).cloned()
    }

    pub(super) fn greatest(&self) -> Option<IBig> {
        self.changes.last().filter(|last| !self.contains(last)).map(|last| last - 1)
    }

    /// The first and last number of each run, unless the set is infinite.
    pub(super) fn finite_runs(&self) -> Option<Vec<(IBig, IBig)>> {
        let finite = !self.from_below && self.changes.len().is_multiple_of(2);
        finite.then(|| self.changes.chunks(2).map(|run| (run[0].clone(), &run[1] - 1)).collect())
    }

    pub(super) fn count(&self) -> Option<IBig> {
        Some(self.finite_runs()?.into_iter().map(|(low, high)| high - low + 1).sum())
    }

    /// The members in order, if there are at most `limit`.
    pub(super) fn list(&self, limit: usize) -> Option<Vec<IBig>> {
        if self.count()? > IBig::from(limit) {
            return None;
        }
        let run = |(low, high): (IBig, IBig)| {
            std::iter::successors(Some(low), move |number| (*number < high).then(|| number + 1))
        };
        Some(self.finite_runs()?.into_iter().flat_map(run).collect())
    }

    /// The members near zero and near the ends of the runs.
    pub(super) fn samples(&self) -> Vec<IBig> {
        const REACH: i32 = 16;
        let ends = self.changes.iter().take(REACH as usize).cloned();
        let centres = std::iter::once(IBig::ZERO).chain(ends);
        let near = centres.flat_map(|centre| (-REACH..=REACH).map(move |offset| &centre + offset));
        near.filter(|number| self.contains(number)).collect()
    }
}
