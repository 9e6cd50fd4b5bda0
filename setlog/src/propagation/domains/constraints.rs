//! The constraints on set variables. Each keeps its sets bounds consistent, except that a weight
//! is only held between its least and greatest sums. None relates the sizes of different sets.

use std::cmp::Reverse;

use dashu_int::IBig;
use fixedbitset::FixedBitSet;

use super::bounds::{SetVar, without};
use crate::arithmetic::Linear;
use crate::goal::Term;
use crate::propagation::{Event, Halt, Interval, Narrowed, Propagator, Store, unknowns};

#[derive(Debug)]
pub(crate) enum SetConstraint {
    Subset(SetVar, SetVar),
    Disjoint(SetVar, SetVar),
    /// The third is the union of the first two; likewise for the next two.
    Union([SetVar; 3]),
    Intersection([SetVar; 3]),
    Difference([SetVar; 3]),
    /// An integer is in a set, or with `false` is not.
    Member(Linear, SetVar, bool),
    Size(SetVar, Linear),
    /// The weights of the elements, which are listed by their numbers, add up to this.
    Weight(SetVar, Vec<i64>, Linear),
}

impl SetConstraint {
    /// The changes after which it may deduce more.
    pub(crate) fn events(&self) -> Vec<Event> {
        use SetConstraint::*;
        let both = |set: SetVar| [Event::UpperShrank(set), Event::LowerGrew(set)];
        match self {
            Subset(small, large) => vec![Event::LowerGrew(*small), Event::UpperShrank(*large)],
            Disjoint(one, other) => vec![Event::LowerGrew(*one), Event::LowerGrew(*other)],
            Union(sets) | Intersection(sets) | Difference(sets) => sets.map(both).concat(),
            Member(number, set, _) | Size(set, number) | Weight(set, _, number) => {
                unknowns(number).map(Event::RangeShrank).chain(both(*set)).collect()
            }
        }
    }

    /// The integer of a membership, which must have a value before the constraint is known to hold.
    pub(crate) fn open_element(&self) -> Option<&Linear> {
        if let SetConstraint::Member(element, ..) = self { Some(element) } else { None }
    }

    pub(crate) fn filter(&self, store: &mut Store) -> Narrowed {
        store.spend(1 + store.elements_in_use(self) / 128)?;
        match *self {
            SetConstraint::Subset(small, large) => {
                store.keep_within(small, &store.upper(large).clone())?;
                store.include(large, &store.lower(small).clone())
            }
            SetConstraint::Disjoint(one, other) => {
                store.exclude(one, &store.lower(other).clone())?;
                store.exclude(other, &store.lower(one).clone())
            }
            SetConstraint::Union([left, right, union]) => {
                store.keep_within(union, &(store.upper(left) | store.upper(right)))?;
                store.include(union, &(store.lower(left) | store.lower(right)))?;
                [(left, right), (right, left)].into_iter().try_for_each(|(side, other)| {
                    store.keep_within(side, &store.upper(union).clone())?;
                    store.include(side, &without(store.lower(union), store.upper(other)))
                })
            }
            SetConstraint::Intersection([left, right, common]) => {
                store.keep_within(common, &(store.upper(left) & store.upper(right)))?;
                store.include(common, &(store.lower(left) & store.lower(right)))?;
                [(left, right), (right, left)].into_iter().try_for_each(|(side, other)| {
                    store.include(side, &store.lower(common).clone())?;
                    store.exclude(side, &without(store.lower(other), store.upper(common)))
                })
            }
            SetConstraint::Difference([whole, removed, rest]) => {
                store.keep_within(rest, &without(store.upper(whole), store.lower(removed)))?;
                store.include(rest, &without(store.lower(whole), store.upper(removed)))?;
                store.include(whole, &store.lower(rest).clone())?;
                store.keep_within(whole, &(store.upper(rest) | store.upper(removed)))?;
                store.exclude(removed, &store.lower(rest).clone())?;
                store.include(removed, &without(store.lower(whole), store.upper(rest)))
            }
            SetConstraint::Member(ref element, set, inside) => member(store, element, set, inside),
            SetConstraint::Size(set, ref size) => weigh(store, set, |_| 1, size),
            SetConstraint::Weight(set, ref weights, ref total) => {
                weigh(store, set, |element| weights[element].into(), total)
            }
        }
    }
}

impl Store {
    /// How long the bitsets are that a constraint works on.
    fn elements_in_use(&self, constraint: &SetConstraint) -> usize {
        use SetConstraint::*;
        let (Subset(set, _)
        | Disjoint(set, _)
        | Member(_, set, _)
        | Size(set, _)
        | Weight(set, ..)
        | Union([set, ..])
        | Intersection([set, ..])
        | Difference([set, ..])) = constraint;
        self.upper(*set).len()
    }
}

fn member(store: &mut Store, element: &Linear, set: SetVar, inside: bool) -> Narrowed {
    if let Some(value) = store.value(element) {
        return match store.elements.find(&Term::Int(value)) {
            Some(number) => store.decide_element(set, number, inside),
            None if inside => Err(Halt::Failed),
            None => Ok(()),
        };
    }
    let span = store.span(element);
    let bound = if inside { store.upper(set) } else { store.lower(set) };
    store.spend(bound.count_ones(..))?;
    let integers = bound.ones().filter_map(|number| match store.elements.term(number) {
        Term::Int(value) if span.contains(value) => Some(value),
        _ => None,
    });
    let integers: std::collections::BTreeSet<&IBig> = integers.collect();
    let range = if inside {
        let (low, high) = integers.first().zip(integers.last()).ok_or(Halt::Failed)?;
        Interval { low: Some(IBig::clone(low)), high: Some(IBig::clone(high)) }
    } else {
        let skip = |mut end: IBig, step: i8| {
            while integers.contains(&end) {
                end += step;
            }
            end
        };
        Interval {
            low: span.low.clone().map(|it| skip(it, 1)),
            high: span.high.clone().map(|it| skip(it, -1)),
        }
    };
    store.confine(element, &range)
}

fn weigh(
    store: &mut Store,
    set: SetVar,
    weight: impl Fn(usize) -> i128,
    total: &Linear,
) -> Narrowed {
    store.spend(store.upper(set).count_ones(..) / 8)?;
    let certain: i128 = store.lower(set).ones().map(&weight).sum();
    let (mut least, mut most) = (certain, certain);
    for weight in store.bounds(set).undecided().map(&weight) {
        *(if weight < 0 { &mut least } else { &mut most }) += weight;
    }
    let possible = Interval { low: Some(least.into()), high: Some(most.into()) };
    store.confine(total, &possible)?;
    let wanted = store.span(total);
    let clamp =
        |end: Option<IBig>, other| end.and_then(|it| i128::try_from(it).ok()).unwrap_or(other);
    let (rise, fall) = (
        clamp(wanted.high, most).saturating_sub(least),
        most.saturating_sub(clamp(wanted.low, least)),
    );
    let (mut included, mut excluded) = (FixedBitSet::new(), FixedBitSet::new());
    for element in store.bounds(set).undecided() {
        let weight = weight(element);
        let (raising, lowering) = if weight < 0 {
            (&mut included, &mut excluded)
        } else {
            (&mut excluded, &mut included)
        };
        if weight.abs() > rise {
            raising.grow_and_insert(element);
        }
        if weight.abs() > fall {
            lowering.grow_and_insert(element);
        }
    }
    store.include(set, &included)?;
    store.exclude(set, &excluded)
}

/// The element that labeling decides next: the heaviest undecided one, or else the first.
pub(crate) fn refinement(store: &Store, set: SetVar) -> Option<usize> {
    let first = store.bounds(set).undecided().next()?;
    let heaviest =
        store.watching(Event::UpperShrank(set)).find_map(|(_, propagator)| match propagator {
            Propagator::Sets(SetConstraint::Weight(_, weights, _)) => {
                store.bounds(set).undecided().min_by_key(|&element| Reverse(weights[element]))
            }
            _ => None,
        });
    heaviest.or(Some(first))
}
