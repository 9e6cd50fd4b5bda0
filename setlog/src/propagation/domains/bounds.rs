//! The domain of a set variable: two bitsets over numbered ground terms.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::goal::Term;
use crate::propagation::{Event, Narrowed, Store};

/// A set variable of a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetVar(pub(crate) usize);

/// The elements that a set must have, and those that it may have.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub(crate) lower: FixedBitSet,
    pub(crate) upper: FixedBitSet,
}

impl Bounds {
    pub(crate) fn within(upper: FixedBitSet) -> Bounds {
        Bounds { lower: FixedBitSet::new(), upper }
    }

    pub(crate) fn undecided(&self) -> impl Iterator<Item = usize> + '_ {
        self.upper.difference(&self.lower)
    }
}

/// Numbers the ground terms that sets are made of. They hold no sets, so equal ones are identical.
#[derive(Clone, Default)]
pub(crate) struct Elements(Rc<(Vec<Term>, FxHashMap<Term, usize>)>);

impl Elements {
    pub(crate) fn number(&mut self, term: &Term) -> usize {
        self.find(term).unwrap_or_else(|| {
            let (terms, numbers) = Rc::make_mut(&mut self.0);
            numbers.insert(term.clone(), terms.len());
            terms.push(term.clone());
            terms.len() - 1
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.0.0.len()
    }

    pub(crate) fn find(&self, term: &Term) -> Option<usize> {
        self.0.1.get(term).copied()
    }

    pub(crate) fn term(&self, element: usize) -> &Term {
        &self.0.0[element]
    }

    /// The set as a term, with its integers first and ascending, and the rest as first written.
    pub(crate) fn set(&self, elements: &FixedBitSet) -> Term {
        let mut terms: Vec<Term> = elements.ones().map(|it| self.term(it).clone()).collect();
        terms.sort_by_key(
            |term| if let Term::Int(value) = term { Ok(value.clone()) } else { Err(()) },
        );
        Term::set(terms)
    }
}

pub(super) fn without(elements: &FixedBitSet, removed: &FixedBitSet) -> FixedBitSet {
    let mut rest = elements.clone();
    rest.difference_with(removed);
    rest
}

impl Store {
    pub(super) fn lower(&self, set: SetVar) -> &FixedBitSet {
        &self.bounds(set).lower
    }

    pub(super) fn upper(&self, set: SetVar) -> &FixedBitSet {
        &self.bounds(set).upper
    }

    pub(super) fn include(&mut self, set: SetVar, wanted: &FixedBitSet) -> Narrowed {
        if wanted.is_subset(self.lower(set)) {
            return Ok(());
        }
        let bounds = Bounds { lower: self.lower(set) | wanted, upper: self.upper(set).clone() };
        self.replace_bounds(set, bounds, Event::LowerGrew(set))
    }

    pub(super) fn exclude(&mut self, set: SetVar, unwanted: &FixedBitSet) -> Narrowed {
        if unwanted.is_disjoint(self.upper(set)) {
            return Ok(());
        }
        let bounds =
            Bounds { lower: self.lower(set).clone(), upper: without(self.upper(set), unwanted) };
        self.replace_bounds(set, bounds, Event::UpperShrank(set))
    }

    pub(super) fn keep_within(&mut self, set: SetVar, allowed: &FixedBitSet) -> Narrowed {
        self.exclude(set, &without(self.upper(set), allowed))
    }

    pub(crate) fn decide_element(&mut self, set: SetVar, element: usize, inside: bool) -> Narrowed {
        let single = FixedBitSet::from_iter([element]);
        if inside { self.include(set, &single) } else { self.exclude(set, &single) }
    }
}
