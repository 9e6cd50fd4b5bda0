//! What each operator's result is known to hold, given the known elements of its operands.
//!
//! For instance `dom({[x,y]/R})` is `x` and `dom(R)`, and `inters({x/A},B)` is `x` provided that
//! `x in B`, and `inters(A,B)`.

use super::store::{Id, Kind, Node, Ref, Shape, Store};
use super::{Engine, Truth};
use crate::goal::{Operator, Term};

/// A condition and its negation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Guard {
    pub(super) yes: Ref,
    pub(super) no: Ref,
    /// Whether `yes` also defines new variables, and so must be asserted wherever they are used.
    pub(super) binds: bool,
}

impl Guard {
    pub(super) const NONE: Guard = Guard { yes: Ref::TRUE, no: Ref::FALSE, binds: false };

    pub(super) fn and(self, other: Guard, store: &mut Store) -> Guard {
        let no = self.implies(other.no, store);
        Guard { yes: store.and(&[self.yes, other.yes]), no, binds: self.binds || other.binds }
    }

    pub(super) fn implies(self, conclusion: Ref, store: &mut Store) -> Ref {
        store.either(&[self.no], &[if self.binds { self.yes } else { Ref::TRUE }, conclusion])
    }
}

/// A set as the union of single elements and of rests, each of which counts if its guard holds.
#[derive(Default)]
pub(super) struct Expansion {
    pub(super) elements: Vec<(Guard, Id)>,
    /// Sets of which no element is known. The variables that would tell more become blockers.
    pub(super) rests: Vec<(Guard, Id)>,
    /// Whether a rest may have elements even when every open set is empty.
    pub(super) opaque: bool,
}

impl Expansion {
    /// The set itself, if there was nothing to take apart.
    pub(super) fn as_irreducible(&self) -> Option<Id> {
        match self.rests[..] {
            [(Guard::NONE, rest)] if self.elements.is_empty() => Some(rest),
            _ => None,
        }
    }
}

impl Engine<'_> {
    pub(super) fn expand(&mut self, set: Id) -> Expansion {
        let mut expansion = Expansion::default();
        self.expand_into(set, Guard::NONE, &mut expansion);
        expansion
    }

    fn expand_into(&mut self, set: Id, guard: Guard, into: &mut Expansion) {
        let (elements, tail) = self.store.spine(set);
        into.elements.extend(elements.into_iter().map(|element| (guard, element)));
        let expanded = match self.store.node(tail) {
            Node::Var { kind: Kind::Any | Kind::Set, .. } => {
                self.blockers.push(tail);
                into.rests.push((guard, tail));
                true
            }
            node if node.is_described() => {
                self.descend(|this| this.expand_described(tail, guard, into)) == Some(true)
            }
            _ => true,
        };
        if !expanded {
            self.store.collect_variables(tail, &mut self.blockers);
            into.rests.push((guard, tail));
            into.opaque = true;
        }
    }

    /// It is false if there is no rule for the set.
    fn expand_described(&mut self, set: Id, guard: Guard, into: &mut Expansion) -> bool {
        use Operator::*;
        let (operator, first, second) = match self.store.node(set) {
            Node::Apply(operator, first, second) => (operator, first, second),
            Node::Comprehension { source, scope, domain } => {
                let candidates = self.expand(domain);
                for &(outer, candidate) in &candidates.elements {
                    let (passes, element) = self.candidate(set, candidate);
                    self.add_element(into, &[guard, outer], passes, element);
                }
                let rest = |store: &mut Store, domain| {
                    store.add(Node::Comprehension { source, scope, domain })
                };
                self.add_rests(into, guard, &candidates, rest);
                return true;
            }
            Node::Algebraic(id) => {
                let constructors = &self.goal.types[id.0 as usize].constructors;
                let is_enumeration =
                    constructors.iter().all(|constructor| constructor.argument.is_none());
                for constant in constructors.iter().filter(|_| is_enumeration) {
                    into.elements
                        .push((guard, self.store.constant(Term::Atom(constant.name.clone()))));
                }
                return is_enumeration;
            }
            _ => return false,
        };
        let is_ground =
            self.store.resolve(first).is_ground() && self.store.resolve(second).is_ground();
        let simpler = (is_ground.then(|| self.store.ground_value(set)).flatten())
            .or_else(|| self.by_other_operators(operator, first, second));
        match (simpler, operator) {
            (Some(simpler), _) => self.expand_into(simpler, guard, into),
            (_, Union) => {
                [first, second].into_iter().for_each(|side| self.expand_into(side, guard, into))
            }
            (_, Product | Compose) => self.expand_join(operator, first, second, guard, into),
            (_, BigUnion) => {
                let sets = self.expand(first);
                for &(outer, set) in &sets.elements {
                    let guard = guard.and(outer, &mut self.store);
                    self.expand_into(set, guard, into);
                }
                self.add_rests(into, guard, &sets, |store, rest| store.unary(BigUnion, rest));
            }
            (_, Intersection) => {
                let (mut driver, mut other) = (self.expand(first), second);
                if driver.opaque
                    && let swapped @ Expansion { opaque: false, .. } = self.expand(second)
                {
                    (driver, other) = (swapped, first);
                }
                self.expand_by_elements(operator, &driver, other, guard, into);
            }
            (_, DomainRestrict | DomainSubtract) => {
                let driver = self.expand(second);
                self.expand_by_elements(operator, &driver, first, guard, into);
            }
            (
                _,
                Difference | Identity | Domain | Range | Inverse | RangeRestrict | RangeSubtract
                | Image,
            ) => {
                let driver = self.expand(first);
                self.expand_by_elements(operator, &driver, second, guard, into);
            }
            _ => match self.store.ground_value(set) {
                Some(listed) => self.expand_into(listed, guard, into),
                None => return false,
            },
        }
        true
    }

    /// The same set, said with simpler operators.
    pub(super) fn by_other_operators(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Option<Id> {
        let (left, right) = match operator {
            Operator::SymmetricDifference => (
                self.store.apply(Operator::Difference, first, second),
                self.store.apply(Operator::Difference, second, first),
            ),
            Operator::Override => {
                let replaced = self.store.unary(Operator::Domain, second);
                (self.store.apply(Operator::DomainSubtract, replaced, first), second)
            }
            Operator::Image => {
                let restricted = self.restricted_to_keys(first, second)?;
                return Some(self.store.unary(Operator::Range, restricted));
            }
            _ => return None,
        };
        Some(self.store.apply(Operator::Union, left, right))
    }

    /// An operator that treats each element of one operand, the driver, on its own.
    fn expand_by_elements(
        &mut self,
        operator: Operator,
        driver: &Expansion,
        other: Id,
        guard: Guard,
        into: &mut Expansion,
    ) {
        use Operator::*;
        let rest_of = |store: &mut Store, rest| match operator {
            DomainRestrict | DomainSubtract => store.apply(operator, other, rest),
            _ => store.apply(operator, rest, other),
        };
        let keeps = !matches!(operator, Difference | DomainSubtract | RangeSubtract);
        for &(outer, element) in &driver.elements {
            let (tested, result) = match (operator, self.store.as_pair(element)) {
                (Intersection | Difference, _) => (Some(element), element),
                (Identity, _) => (None, self.store.pair(element, element)),
                (Domain, Shape::Fits(key, _)) => (None, key),
                (Range, Shape::Fits(_, value)) => (None, value),
                (Inverse, Shape::Fits(key, value)) => (None, self.store.pair(value, key)),
                (Image, Shape::Fits(key, value)) => (Some(key), value),
                (DomainRestrict | DomainSubtract, Shape::Fits(key, _)) => (Some(key), element),
                (_, Shape::Fits(_, value)) => (Some(value), element),
                (_, Shape::Open(var)) => {
                    self.await_shape(into, [guard, outer], var, element, rest_of);
                    continue;
                }
                // The operator's precondition is false, and is posted beside it.
                (_, Shape::Misfits) => continue,
            };
            let test = tested.map_or(Guard::NONE, |tested| Guard {
                yes: self.store.member(tested, other, keeps),
                no: self.store.member(tested, other, !keeps),
                binds: false,
            });
            self.add_element(into, &[guard, outer], test, result);
        }
        self.add_rests(into, guard, driver, rest_of);
    }

    /// A product or a composition, which combines each element of one operand with each of the other.
    fn expand_join(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
        guard: Guard,
        into: &mut Expansion,
    ) {
        let left = self.expand(first);
        let right =
            if left.elements.is_empty() { Expansion::default() } else { self.expand(second) };
        if self.store.resolve(second) != Id::EMPTY {
            self.add_rests(into, guard, &left, |store, rest| store.apply(operator, rest, second));
        }
        for &(outer, one) in &left.elements {
            if self.store.is_exhausted() {
                return;
            }
            let shape = self.store.as_pair(one);
            if let (Operator::Compose, Shape::Open(var)) = (operator, shape) {
                self.await_shape(into, [guard, outer], var, one, |store, rest| {
                    store.apply(operator, rest, second)
                });
                continue;
            }
            let (guard, only) = (guard.and(outer, &mut self.store), self.store.singleton(one));
            let rest_of = |store: &mut Store, rest| store.apply(operator, only, rest);
            for &(inner, other) in &right.elements {
                match (operator, shape, self.store.as_pair(other)) {
                    (Operator::Product, ..) => {
                        let tuple = self.store.cons(one, other);
                        self.add_element(into, &[guard, inner], Guard::NONE, tuple);
                    }
                    (_, Shape::Fits(start, middle), Shape::Fits(link, end)) => {
                        let (yes, no) =
                            (self.store.equal(middle, link), self.store.different(middle, link));
                        let pair = self.store.pair(start, end);
                        self.add_element(
                            into,
                            &[guard, inner],
                            Guard { yes, no, binds: false },
                            pair,
                        );
                    }
                    (_, _, Shape::Open(var)) => {
                        self.await_shape(into, [guard, inner], var, other, rest_of)
                    }
                    _ => {}
                }
            }
            self.add_rests(into, guard, &right, rest_of);
        }
    }

    /// Adds an element under a new test, which is dropped if its truth is known.
    fn add_element(&mut self, into: &mut Expansion, outer: &[Guard], mut test: Guard, element: Id) {
        if test != Guard::NONE {
            let blockers = self.blockers.len();
            let truth = self.truth(test.yes);
            self.blockers.truncate(blockers);
            match truth {
                Truth::False => return,
                Truth::True if !test.binds => test = Guard::NONE,
                _ => {}
            }
        }
        let guard = outer.iter().rfold(test, |inner, outer| outer.and(inner, &mut self.store));
        into.elements.push((guard, element));
    }

    fn add_rests(
        &mut self,
        into: &mut Expansion,
        guard: Guard,
        of: &Expansion,
        rest_of: impl Fn(&mut Store, Id) -> Id,
    ) {
        into.opaque |= of.opaque;
        for &(inner, rest) in &of.rests {
            into.rests.push((guard.and(inner, &mut self.store), rest_of(&mut self.store, rest)));
        }
    }

    /// An element that is not yet a pair stays a rest of its own.
    fn await_shape(
        &mut self,
        into: &mut Expansion,
        [outer, inner]: [Guard; 2],
        var: Id,
        element: Id,
        rest_of: impl Fn(&mut Store, Id) -> Id,
    ) {
        self.blockers.push(var);
        let only = self.store.singleton(element);
        into.rests.push((outer.and(inner, &mut self.store), rest_of(&mut self.store, only)));
    }
}
