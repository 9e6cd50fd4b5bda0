//! Unknowns that come with a defining axiom. The search adds the axiom for each list of arguments
//! that a candidate uses, so definitions may be recursive.

use super::{Id, Logic, Role, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::labeling) struct DefinitionId(u32);

#[derive(Clone, Debug)]
pub(in crate::labeling) struct Definition {
    pub(in crate::labeling) parameters: Vec<Id>,
    pub(in crate::labeling) axiom: Id,
}

/// What a term is to the set that it is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Arbitrary(Sort),
    SomeElement,
    Listing,
    Closure,
    Powers,
    RunningTotals,
}

impl Logic {
    pub(in crate::labeling) fn definition(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0 as usize]
    }

    pub(in crate::labeling) fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// Starts a definition, so that the symbols that it defines can be made before its axiom.
    pub(in crate::labeling) fn declare(&mut self) -> (DefinitionId, Role) {
        let id = DefinitionId(self.definitions.len() as u32);
        self.definitions.push(Definition { parameters: Vec::new(), axiom: Id::TRUE });
        (id, Role { definition: Some(id), ..Role::default() })
    }

    pub(in crate::labeling) fn define(&mut self, id: DefinitionId, parameters: Vec<Id>, axiom: Id) {
        self.definitions[id.0 as usize] = Definition { parameters, axiom };
    }

    pub(super) fn derive(
        &mut self,
        purpose: Purpose,
        from: Id,
        make: impl FnOnce(&mut Logic) -> Id,
    ) -> Id {
        if let Some(known) = self.derived.get(&(purpose, from)) {
            return *known;
        }
        let made = make(self);
        self.derived.insert((purpose, from), made);
        made
    }

    /// A term over the free variables of `from`. `make` gets those, and returns it with its axiom.
    fn defined(
        &mut self,
        purpose: Purpose,
        from: Id,
        make: impl FnOnce(&mut Logic, &mut Vec<Id>, Role) -> (Id, Id),
    ) -> Id {
        self.derive(purpose, from, |this| {
            let (id, role) = this.declare();
            let mut parameters = this.free(from).to_vec();
            let (term, axiom) =
                make(this, &mut parameters, Role { generation: this.generation(from), ..role });
            this.define(id, parameters, axiom);
            term
        })
    }

    /// An element of a set, if it has one.
    pub(super) fn some_element(&mut self, set: Id) -> Id {
        // Sets that differ only in the names of their variables share one choice function.
        let (variables, names, set) = self.with_standard_names(set);
        let chosen = self.defined(Purpose::SomeElement, set, |this, parameters, role| {
            let chosen = this.unknown(this.sorts.element(this.sort(set)), parameters, role);
            let (empty, inside) = (this.is_empty(set), this.member(chosen, set));
            (chosen, this.or([empty, inside]))
        });
        self.rename(chosen, &names, &variables)
    }

    /// The elements of a finite set as a sequence without repeats; integers come in order.
    pub(super) fn listing(&mut self, set: Id, size: Id) -> Id {
        self.defined(Purpose::Listing, set, |this, parameters, role| {
            this.slots(set, size, parameters, role)
        })
    }

    /// A set's pf-domain: a sequence of as many slots as its size, and the axiom that they list it.
    pub(in crate::labeling) fn slots(
        &mut self,
        set: Id,
        size: Id,
        parameters: &[Id],
        role: Role,
    ) -> (Id, Id) {
        let (index, (element, inside)) = (self.pattern(Sort::INT), self.open_set(set));
        let leaves = self.leaves(element);
        let slot = self.unknown(self.sort(element), &[parameters, &[index]].concat(), role);
        let position = self.unknown(Sort::INT, &[parameters, &leaves].concat(), role);
        let (one, slot_leaves) = (self.number(1), self.leaves(slot));
        let in_range = self.between(one, index, size);

        let distinct = if self.sort(element) == Sort::INT {
            let next = self.offset(index, 1);
            let (last, next_slot) =
                (self.equal(index, size), self.substitute(slot, &[index], &[next]));
            let rising = self.less(slot, next_slot);
            self.or([last, rising])
        } else {
            let slot_position = self.substitute(position, &leaves, &slot_leaves);
            self.equal(slot_position, index)
        };
        let filled = [self.member(slot, set), distinct];
        let filled = self.and(filled);
        let bad_slot = self.and_not(in_range, filled);

        let holds_element = self.equal(slot, element);
        let listed = self.and([in_range, holds_element]);
        let listed = self.substitute(listed, &[index], &[position]);
        let unlisted = self.and_not(inside, listed);

        let laws = [self.for_none(&[index], bad_slot), self.for_none(&[element], unlisted)];
        let (finite, laws) = (self.finite(set), self.and(laws));
        (self.sequence(index, size, slot), self.implies(finite, laws))
    }

    /// The transitive closure. A distance keeps out pairs that only justify each other.
    pub(in crate::labeling) fn closure(&mut self, relation: Id) -> Id {
        self.defined(Purpose::Closure, relation, |this, parameters, role| {
            let closure = this.unknown(this.sort(relation), parameters, role);
            let (pair, related) = this.open_set(closure);
            let leaves = this.leaves(pair);
            let distance = this.unknown(
                Sort::INT,
                &[&parameters[..], &leaves].concat(),
                Role { natural: true, ..role },
            );
            let (from, to) = (this.component(pair, 0), this.component(pair, 1));
            let middle = this.pattern(this.sort(from));
            let rest = this.pair(middle, to);
            let rest_leaves = this.leaves(rest);
            let rest_distance = this.substitute(distance, &leaves, &rest_leaves);
            let step = [
                this.relates(relation, from, middle),
                this.member(rest, closure),
                this.less(rest_distance, distance),
            ];
            let step = this.and(step);
            let reasons = [this.member(pair, relation), this.for_some(&[middle], step)];
            let reasons = this.or(reasons);
            let (unfounded, twice) =
                (this.and_not(related, reasons), this.compose(closure, closure));
            let ranges = [closure, relation].map(|it| this.projection(it, 1));
            let laws = [
                this.subset(ranges[0], ranges[1]),
                this.subset(relation, closure),
                this.subset(twice, closure),
                this.for_none(&[pair], unfounded),
            ];
            (closure, this.and(laws))
        })
    }

    /// The composition of `count` copies of a relation, for a positive count.
    pub(in crate::labeling) fn iterate(&mut self, relation: Id, count: Id) -> Id {
        if let Some(few @ 1..=4) = self.as_number(count).and_then(|it| u8::try_from(it).ok()) {
            return (1..few).fold(relation, |power, _| self.compose(power, relation));
        }
        let powers = self.by_recursion(
            Purpose::Powers,
            relation,
            self.sort(relation),
            |this, count, previous| {
                let (several, longer) = (this.at_least(count, 2), this.compose(previous, relation));
                this.select(several, longer, relation)
            },
        );
        self.apply(powers, count)
    }

    /// The function that maps `k` to the sum of the first `k` items of a sequence.
    pub(super) fn running_totals(&mut self, sequence: Id) -> Id {
        self.by_recursion(Purpose::RunningTotals, sequence, Sort::INT, |this, index, previous| {
            let (started, item, zero) =
                (this.at_least(index, 1), this.apply(sequence, index), this.number(0));
            let total = this.total([previous, item]);
            this.select(started, total, zero)
        })
    }

    /// A function on the integers. `step` gives its value from the argument and the previous value.
    fn by_recursion(
        &mut self,
        purpose: Purpose,
        from: Id,
        sort: Sort,
        step: impl FnOnce(&mut Logic, Id, Id) -> Id,
    ) -> Id {
        self.defined(purpose, from, |this, parameters, role| {
            let index = this.pattern(Sort::INT);
            parameters.push(index);
            let (value, before) = (this.unknown(sort, parameters, role), this.offset(index, -1));
            let previous = this.substitute(value, &[index], &[before]);
            let computed = step(this, index, previous);
            (this.function(index, Id::TRUE, value), this.equal(value, computed))
        })
    }
}
