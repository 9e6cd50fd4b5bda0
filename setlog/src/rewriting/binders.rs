//! Enters the goal's quantifiers and comprehensions at one element of their domains.

use super::Engine;
use super::expansion::Guard;
use super::instantiation::Source;
use super::store::{Id, Kind, Node, Ref, Shape};
use crate::goal::{Binder, Comprehension, Operator, Term};

impl<'a> Engine<'a> {
    /// Binds a pattern's variables to the parts of `element`, and says whether it fits.
    fn match_pattern(&mut self, pattern: &'a Term, element: Id, scope: &mut Id) -> Guard {
        let items = match pattern {
            Term::List(items, _) => items,
            _ => {
                *scope = pattern
                    .as_var()
                    .map_or(*scope, |var| self.store.add(Node::Binding(var, element, *scope)));
                return Guard::NONE;
            }
        };
        let (mut parts, end) = self.store.items(element);
        let mut guard = Guard::NONE;
        if parts.len() != items.len() || end != Id::NIL {
            parts = items.iter().map(|_| self.store.fresh(Kind::Any)).collect();
            let (list, lists) = (
                self.store.list(&parts, Id::NIL),
                self.store.product(&vec![Id::ANYTHING; items.len()]),
            );
            guard = Guard {
                yes: self.store.equal(element, list),
                no: self.store.member(element, lists, false),
                binds: true,
            };
        }
        for (item, part) in items.iter().zip(parts) {
            let inner = self.match_pattern(item, part, scope);
            guard = guard.and(inner, &mut self.store);
        }
        guard
    }

    /// Enters a binder at an element: whether it fits, the definitions, and the scope inside.
    fn enter(&mut self, binder: &'a Binder, element: Id, mut scope: Id) -> (Guard, Ref, Id) {
        let fits = self.match_pattern(&binder.pattern, element, &mut scope);
        let scope = self.with_fresh(&binder.parameters, scope);
        (fits, self.formula(&binder.definitions, scope, true), scope)
    }

    /// What a quantifier says of one element.
    pub(super) fn instance(&mut self, source: u32, scope: Id, element: Id) -> Ref {
        let Source::Quantifier { binder, body, positive, misfit } = self.sources[source as usize]
        else {
            return Ref::UNDECIDED;
        };
        let (fits, definitions, scope) = self.enter(binder, element, scope);
        let body = self.formula(body, scope, positive);
        self.store
            .either(&[if misfit { fits.no } else { Ref::FALSE }], &[fits.yes, definitions, body])
    }

    pub(super) fn as_comprehension(&self, set: Id) -> Option<(&'a Comprehension, Id, Id)> {
        match self.store.look(set).1 {
            Node::Comprehension { source, scope, domain } => match self.sources[source as usize] {
                Source::Comprehension(text) => Some((text, scope, domain)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether a candidate passes a comprehension's filter, and what it then contributes.
    pub(super) fn candidate(&mut self, set: Id, element: Id) -> (Guard, Id) {
        let Some((text, scope, _)) = self.as_comprehension(set) else {
            return (Guard::NONE, element);
        };
        let mark = self.store.mark();
        let (fits, definitions, scope) = self.enter(&text.binder, element, scope);
        let mut passes = vec![definitions, self.formula(&text.filter, scope, true)];
        let fails = [definitions, self.formula(&text.filter, scope, false)];
        let result = self.term(&text.result, scope, &mut passes);
        let binds = self.store.has_variables_since(mark);
        let filter = Guard { yes: self.store.and(&passes), no: self.store.and(&fails), binds };
        (fits.and(filter, &mut self.store), result)
    }

    /// A function written as a comprehension, cut down to the candidates among `keys`.
    pub(super) fn restricted_to_keys(&mut self, set: Id, keys: Id) -> Option<Id> {
        let (text, scope, domain) = self.as_comprehension(set)?;
        let Node::Comprehension { source, .. } = self.store.look(set).1 else { return None };
        if !matches!(&text.result, Term::List(parts, None) if parts.len() == 2 && parts[0] == text.binder.pattern)
        {
            return None;
        }
        let domain = self.store.apply(Operator::Intersection, keys, domain);
        Some(self.store.add(Node::Comprehension { source, scope, domain }))
    }

    /// The only candidates that can contribute `element`, where the result shows them.
    pub(super) fn candidates_for(&mut self, set: Id, element: Id) -> Option<Id> {
        let (text, _, domain) = self.as_comprehension(set)?;
        let candidate = match (&text.result, self.store.as_pair(element)) {
            (result, _) if *result == text.binder.pattern => element,
            (Term::List(parts, None), Shape::Fits(key, _))
                if parts.first() == Some(&text.binder.pattern) =>
            {
                key
            }
            _ => return Some(domain),
        };
        let only = self.store.singleton(candidate);
        Some(self.store.apply(Operator::Intersection, only, domain))
    }
}
