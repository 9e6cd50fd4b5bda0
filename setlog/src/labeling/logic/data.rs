//! Tuples, atoms and algebraic values.

use super::{Id, Logic, Node, Sort, SortKind};

impl Logic {
    pub(in crate::labeling) fn tuple(&mut self, parts: Vec<Id>) -> Id {
        let sort = SortKind::Tuple(parts.iter().map(|part| self.sort(*part)).collect());
        let sort = self.sorts.of(sort);
        self.intern(Node::Tuple(parts.into()), sort)
    }

    pub(in crate::labeling) fn pair(&mut self, first: Id, second: Id) -> Id {
        self.tuple(vec![first, second])
    }

    pub(in crate::labeling) fn component(&mut self, tuple: Id, position: usize) -> Id {
        match self.node(tuple) {
            Node::Tuple(parts) => parts[position],
            _ => {
                let sort = self.sorts.parts(self.sort(tuple))[position];
                self.intern(Node::Component(position as u32, tuple), sort)
            }
        }
    }

    /// The parts of a value that are not tuples themselves, from left to right.
    pub(in crate::labeling) fn leaves(&mut self, value: Id) -> Vec<Id> {
        let mut leaves = Vec::new();
        self.push_leaves(value, &mut leaves);
        leaves
    }

    fn push_leaves(&mut self, value: Id, leaves: &mut Vec<Id>) {
        let SortKind::Tuple(parts) = self.kind(value) else { return leaves.push(value) };
        for position in 0..parts.len() {
            let part = self.component(value, position);
            self.push_leaves(part, leaves);
        }
    }

    pub(in crate::labeling) fn element(&mut self, number: u32, sort: Sort) -> Id {
        self.intern(Node::Element(number), sort)
    }

    pub(in crate::labeling) fn construct(
        &mut self,
        sort: Sort,
        constructor: u32,
        payload: Option<Id>,
    ) -> Id {
        self.intern(Node::Construct(constructor, payload), sort)
    }

    pub(in crate::labeling) fn is(&mut self, constructor: u32, value: Id) -> Id {
        match *self.node(value) {
            Node::Construct(actual, _) => Logic::truth(actual == constructor),
            Node::If(condition, then, otherwise) => {
                let (then, otherwise) =
                    (self.is(constructor, then), self.is(constructor, otherwise));
                self.select(condition, then, otherwise)
            }
            _ if self.sorts.is_wide(self.sort(value)) => {
                let constant = self.construct(self.sort(value), constructor, None);
                self.equation(value, constant)
            }
            _ => self.intern(Node::Is(constructor, value), Sort::BOOL),
        }
    }

    /// The argument of `constructor` in `value`; unspecified if another one made it.
    pub(in crate::labeling) fn payload(&mut self, constructor: u32, value: Id) -> Option<Id> {
        let sort = self.sorts.payloads(self.sort(value))[constructor as usize]?;
        Some(match self.node(value).clone() {
            Node::Construct(actual, Some(payload)) if actual == constructor => payload,
            Node::Construct(..) => self.arbitrary(sort),
            Node::If(condition, then, otherwise) => {
                let (then, otherwise) =
                    (self.payload(constructor, then)?, self.payload(constructor, otherwise)?);
                self.select(condition, then, otherwise)
            }
            Node::Unknown(symbol, arguments) => {
                self.unknown_payload(symbol, &arguments, constructor, sort)
            }
            _ => self.intern(Node::Payload(constructor, value), sort),
        })
    }

    pub(super) fn data_equal(&mut self, left: Id, right: Id) -> Id {
        for (one, other) in [(left, right), (right, left)] {
            match *self.node(one) {
                Node::Construct(constructor, payload) => {
                    return self.made_by(other, constructor, payload);
                }
                Node::If(condition, then, otherwise) => {
                    let (then, otherwise) = (self.equal(then, other), self.equal(otherwise, other));
                    return self.select(condition, then, otherwise);
                }
                _ => {}
            }
        }
        self.equation(left, right)
    }

    /// That `value` is `constructor` applied to `payload`.
    pub(super) fn made_by(&mut self, value: Id, constructor: u32, payload: Option<Id>) -> Id {
        let tagged = self.is(constructor, value);
        let Some(expected) = payload.filter(|_| tagged != Id::FALSE) else { return tagged };
        let same = self.payload(constructor, value).map(|actual| self.equal(actual, expected));
        self.and([tagged].into_iter().chain(same))
    }
}
