//! Sets of bounded weight that cover some elements are bins that hold items.
//!
//! Labeling tries every order of the bins. With their other constraints left out, and the largest
//! capacity for each, the order makes no difference: the heaviest item that is left may as well go
//! into the next bin. This is Korf's bin completion, without its dominance rules.

use std::cmp::Reverse;

use super::{SetConstraint, SetVar};
use crate::budget::{Budget, Exhausted};
use crate::limits::propagation::MOST_PACKED;
use crate::propagation::{Event, Propagator, Store};

pub(crate) enum Packing {
    Impossible,
    /// A bin for each element. The other constraints may still reject it.
    Suggested(Vec<(SetVar, usize)>),
}

/// `None` if these are no bins, or if the budget runs out.
pub(crate) fn pack(
    store: &Store,
    bins: &[SetVar],
    whole: SetVar,
    budget: &mut Budget,
) -> Option<Packing> {
    let (mut capacity, mut items) =
        (0, Vec::from_iter(store.lower(whole).ones().map(|it| (0, it))));
    for &bin in bins {
        let (weights, total) =
            store.watching(Event::UpperShrank(bin)).find_map(|(_, it)| match it {
                Propagator::Sets(SetConstraint::Weight(_, weights, total)) => {
                    Some((weights, total))
                }
                _ => None,
            })?;
        weights.iter().all(|it| *it >= 0).then_some(())?;
        capacity = capacity.max(i64::try_from(store.span(total).high?).ok()?.into());
        for (weight, element) in &mut items {
            *weight = i128::from(weights.get(*element).copied().unwrap_or(0)).max(*weight);
        }
    }
    items.sort_by_key(|(weight, _)| Reverse(*weight));
    let weights: Vec<i128> = items.iter().map(|it| it.0).collect();
    let spare = capacity * bins.len() as i128 - weights.iter().sum::<i128>();
    if bins.is_empty() || items.len() > MOST_PACKED {
        return None;
    }
    let mut search =
        Search { places: vec![None; items.len()], weights, capacity, bins: bins.len(), budget };
    Some(match spare >= 0 && search.open(0, spare).ok()? {
        true => Packing::Suggested(
            search.places.iter().flatten().zip(items).map(|(bin, it)| (bins[*bin], it.1)).collect(),
        ),
        false => Packing::Impossible,
    })
}

struct Search<'a> {
    /// In descending order.
    weights: Vec<i128>,
    places: Vec<Option<usize>>,
    capacity: i128,
    bins: usize,
    budget: &'a mut Budget,
}

impl Search<'_> {
    /// Whether the items that are left fit from this bin on, with at most `spare` room unused.
    fn open(&mut self, bin: usize, spare: i128) -> Result<bool, Exhausted> {
        let Some(heaviest) = self.places.iter().position(Option::is_none) else { return Ok(true) };
        Ok(bin < self.bins
            && self.may_fit(self.bins - bin)
            && self.put(heaviest, bin, self.capacity, spare)?)
    }

    /// Martello and Toth's bound: an item over half the capacity has a bin to itself, and the items
    /// that are too heavy for what it leaves must go elsewhere.
    fn may_fit(&self, bins: usize) -> bool {
        let left =
            || self.weights.iter().zip(&self.places).filter(|it| it.1.is_none()).map(|it| *it.0);
        let mut large = left()
            .take_while(|it| 2 * it > self.capacity)
            .map(|it| self.capacity - it)
            .collect::<Vec<_>>();
        let Some(empty) = bins.checked_sub(large.len()) else { return false };
        let mut room = empty as i128 * self.capacity;
        left().skip(large.len()).all(|weight| {
            while let Some(gap) = large.pop_if(|gap| *gap >= weight) {
                room += gap;
            }
            room -= weight;
            room >= 0
        })
    }

    /// Puts an item into a bin, and completes the bin with lighter ones in every way.
    fn put(&mut self, item: usize, bin: usize, room: i128, spare: i128) -> Result<bool, Exhausted> {
        self.budget.spend(1 + self.weights.len() / 16)?;
        let room = room - self.weights[item];
        if room < 0 {
            return Ok(false);
        }
        self.places[item] = Some(bin);
        let mut tried = None;
        for next in item + 1..self.weights.len() {
            if self.places[next].is_none()
                && self.weights[next] <= room
                && tried.replace(self.weights[next]) != Some(self.weights[next])
                && self.put(next, bin, room, spare)?
            {
                return Ok(true);
            }
        }
        // Closing a bin that has room for another item gains nothing.
        if tried.is_none() && room <= spare && self.open(bin + 1, spare - room)? {
            return Ok(true);
        }
        self.places[item] = None;
        Ok(false)
    }
}
