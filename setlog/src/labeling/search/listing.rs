//! Counts a small set by its members among a list of terms.
//!
//! Whatever the list, the set has at least as many elements as it has different members there, and
//! exactly as many if it has no others. The search assumes that it has none, which leaves a problem
//! for the SAT solver alone.

use std::collections::BTreeSet;

use dashu_int::IBig;
use rustc_hash::FxHashSet;

use super::{Relevant, Search, Soft};
use crate::Rule;
use crate::labeling::logic::{Id, Logic, Node, Role, Sort, SortKind, Symbol};
use crate::labeling::model::{Model, Value};
use crate::limits::labeling::LONGEST_LIST;

/// The values that a list is built from.
struct Pool {
    /// The least integer, and how many there are.
    first: IBig,
    integers: usize,
    /// How many atoms there are of each sort.
    atoms: usize,
}

impl Search<'_> {
    /// The integers between the constants that the declarations of a set compare its parts with,
    /// as the first and their number, unless they are too many to list.
    pub(super) fn declared_range(&self, set: Id, relevant: &Relevant) -> (IBig, Option<usize>) {
        let (own, mut cuts) = symbols_and_cuts(self.logic, set);
        for &fact in &relevant.universals {
            let (symbols, more) = symbols_and_cuts(self.logic, fact);
            if symbols.is_subset(&own) {
                cuts.extend(more);
            }
        }
        let Some((low, high)) = cuts.first().zip(cuts.last()) else { return (IBig::ONE, None) };
        let count = usize::try_from(high - low).ok().filter(|it| (1..=LONGEST_LIST).contains(it));
        (low + 1, count)
    }

    /// Lists `members` and other values, of which the integers start at `first`. There are
    /// `integers` of them, or else about as many as all the counted sets need.
    pub(super) fn count_by_listing(
        &mut self,
        [size, set]: [Id; 2],
        members: &[Value],
        (first, integers): (IBig, Option<usize>),
        needed: usize,
        model: &Model,
    ) -> bool {
        let sort = self.logic.sorts.element(self.logic.sort(set));
        let mut pools = (1..=needed.min(LONGEST_LIST)).rev().map(|count| Pool {
            first: first.clone(),
            integers: integers.unwrap_or(count),
            atoms: count,
        });
        let fits =
            |pool: &Pool| count_values(self.logic, sort, pool).is_some_and(|it| it <= LONGEST_LIST);
        let Some(pool) = pools.find(fits) else { return false };
        let mut list = self.values(sort, &pool, model);
        for leaf in list.iter().flat_map(|it| self.logic.leaves(*it)).collect::<Vec<_>>() {
            let few = self.counting.witnesses.entry(self.logic.sort(leaf)).or_default();
            few.extend((few.len() < LONGEST_LIST.isqrt() && !few.contains(&leaf)).then_some(leaf));
        }
        list.extend(
            members.iter().take(LONGEST_LIST).map(|it| model.term_for(self.logic, sort, it)),
        );
        list.sort_unstable();
        list.dedup();

        let logic = &mut *self.logic;
        let mut counted = Vec::new();
        for (position, &term) in list.iter().enumerate() {
            let mut is_new = vec![logic.member(term, set)];
            is_new.extend(list[..position].iter().map(|earlier| logic.not_equal(term, *earlier)));
            counted.push(logic.and(is_new));
        }
        // Naming the member that an element equals saves a round of congruence for each other term.
        let listed = logic.set_where(sort, |logic, element| {
            let cases = list.iter().map(|&term| {
                let both = [logic.equal(element, term), logic.member(term, set)];
                logic.and(both)
            });
            let cases: Vec<Id> = cases.collect();
            logic.or(cases)
        });
        let (finite, covered) = (logic.finite(set), logic.subset(set, listed));
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for (count, reached) in
            (1_usize..).zip(at_least(logic, &counted).into_iter().chain([Id::FALSE]))
        {
            let large = logic.at_least(size, count);
            lower.push(logic.implies(reached, large));
            upper.push(logic.implies(large, reached));
        }
        let (lower, upper) = (logic.and(lower), logic.and(upper));
        let added = self.infer(Rule::ListedMembers, size, finite, lower)
            | self.infer(Rule::ListedMembers, size, covered, upper);
        if added {
            self.assume(covered, Soft::Limit);
            self.counting.covers.insert(size, covered);
        }
        added
    }

    /// That an existential formula, if it holds, does so at listed values. Fresh elements would
    /// have to be compared with every listed one.
    pub(super) fn at_listed_values(&mut self, formula: Id) -> Option<Id> {
        let Node::Exists(variables, body) = self.logic.node(formula).clone() else { return None };
        let [variable] = *variables else { return None };
        let values = self.counting.witnesses.get(&self.logic.sort(variable))?;
        let cases: Vec<Id> =
            values.iter().map(|it| self.logic.substitute(body, &[variable], &[*it])).collect();
        let some = self.logic.or(cases);
        Some(self.logic.implies(formula, some))
    }

    /// Terms for the values of a sort in the pool. All sets share the terms for atoms.
    fn values(&mut self, sort: Sort, pool: &Pool, model: &Model) -> Vec<Id> {
        match self.logic.sorts.kind(sort).clone() {
            SortKind::Int => {
                (0..pool.integers).map(|at| self.logic.number(&pool.first + at)).collect()
            }
            SortKind::Tuple(parts) => {
                let mut rows = vec![Vec::new()];
                for part in parts.iter() {
                    let values = self.values(*part, pool, model);
                    let longer = |row: &Vec<Id>| {
                        Vec::from_iter(values.iter().map(|it| [&row[..], &[*it]].concat()))
                    };
                    rows = rows.iter().flat_map(longer).collect();
                }
                rows.into_iter().map(|row| self.logic.tuple(row)).collect()
            }
            SortKind::Data(_) => {
                let mut all = Vec::new();
                for (constructor, payload) in (0..).zip(self.logic.sorts.payloads(sort).to_vec()) {
                    let payloads = match payload {
                        Some(inner) => {
                            self.values(inner, pool, model).into_iter().map(Some).collect()
                        }
                        None => vec![None],
                    };
                    all.extend(
                        payloads.into_iter().map(|it| self.logic.construct(sort, constructor, it)),
                    );
                }
                all
            }
            _ => {
                let known =
                    model.known(sort).iter().filter_map(|it| model.representative(sort, it));
                let atoms = self.counting.atoms.entry(sort).or_insert_with(|| known.collect());
                while atoms.len() < pool.atoms {
                    atoms.push(self.logic.unknown(sort, &[], Role::default()));
                }
                atoms[..pool.atoms].to_vec()
            }
        }
    }
}

/// How many values of a sort the pool gives, unless the sort holds sets or is recursive.
fn count_values(logic: &Logic, sort: Sort, pool: &Pool) -> Option<usize> {
    let count = |part: &Sort| count_values(logic, *part, pool);
    match logic.sorts.kind(sort) {
        SortKind::Int => Some(pool.integers),
        SortKind::Atom(_) => Some(pool.atoms),
        SortKind::Tuple(parts) => {
            parts.iter().try_fold(1_usize, |all, it| all.checked_mul(count(it)?))
        }
        SortKind::Data(_) if !logic.sorts.is_recursive(sort) => {
            let mut payloads = logic.sorts.payloads(sort).iter();
            payloads
                .try_fold(0_usize, |all, it| all.checked_add(it.as_ref().map_or(Some(1), count)?))
        }
        _ => None,
    }
}

/// The symbols of a formula, and each constant `c` for which it asks whether `x <= c`.
fn symbols_and_cuts(logic: &Logic, formula: Id) -> (BTreeSet<Symbol>, BTreeSet<IBig>) {
    let (mut symbols, mut cuts) = (BTreeSet::new(), BTreeSet::new());
    let (mut pending, mut seen) = (vec![formula], FxHashSet::default());
    while let Some(id) = pending.pop() {
        match logic.node(id) {
            _ if !seen.insert(id) => continue,
            Node::Unknown(symbol, _) => _ = symbols.insert(*symbol),
            Node::AtMostZero(term) if !logic.is_ground(*term) => {
                let linear = logic.linear(*term);
                cuts.extend((linear.terms().len() == 1).then(|| -linear.offset()));
            }
            _ => {}
        }
        logic.node(id).for_each_child(|child| pending.push(child));
    }
    (symbols, cuts)
}

/// A totalizer: the formulas that say that at least 1, 2 and so on of these hold.
fn at_least(logic: &mut Logic, formulas: &[Id]) -> Vec<Id> {
    if formulas.len() <= 1 {
        return formulas.to_vec();
    }
    let (front, back) = formulas.split_at(formulas.len() / 2);
    let [front, back] = [front, back].map(|half| [vec![Id::TRUE], at_least(logic, half)].concat());
    let mut ways = vec![Vec::new(); formulas.len() + 1];
    for (ours, one) in front.iter().enumerate() {
        for (theirs, other) in back.iter().enumerate() {
            ways[ours + theirs].push(logic.and([*one, *other]));
        }
    }
    ways.into_iter().skip(1).map(|cases| logic.or(cases)).collect()
}
