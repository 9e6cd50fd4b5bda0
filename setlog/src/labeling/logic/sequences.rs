//! Sequences, each as a length and an item function.

use super::{Id, Logic, Sort};

impl Logic {
    /// The sequence of `item`, a term over the variable `index`.
    pub(in crate::labeling) fn sequence(&mut self, index: Id, length: Id, item: Id) -> Id {
        let one = self.number(1);
        let in_range = self.between(one, index, length);
        self.function(index, in_range, item)
    }

    fn sequence_where(&mut self, length: Id, item: impl FnOnce(&mut Logic, Id) -> Id) -> Id {
        let index = self.pattern(Sort::INT);
        let item = item(self, index);
        self.sequence(index, length, item)
    }

    pub(in crate::labeling) fn sequence_display(&mut self, item_sort: Sort, items: &[Id]) -> Id {
        let length = self.number(items.len());
        self.sequence_where(length, |this, index| match items {
            [] => this.arbitrary(item_sort),
            _ => this.item_at(index, items, 1),
        })
    }

    /// A binary search among `items`, the first of which has the position `start`.
    fn item_at(&mut self, index: Id, items: &[Id], start: usize) -> Id {
        let (front, back) = items.split_at(items.len() / 2);
        if front.is_empty() {
            return back[0];
        }
        let in_back = self.at_least(index, start + front.len());
        let (back, front) =
            (self.item_at(index, back, start + front.len()), self.item_at(index, front, start));
        self.select(in_back, back, front)
    }

    pub(in crate::labeling) fn length(&mut self, sequence: Id) -> Id {
        let indices = self.projection(sequence, 0);
        self.count(indices)
    }

    pub(in crate::labeling) fn is_sequence(&mut self, relation: Id) -> Id {
        let (indices, one) = (self.projection(relation, 0), self.number(1));
        let length = self.count(indices);
        let expected = self.interval(one, length);
        let laws =
            [self.is_function(relation), self.finite(indices), self.equal(indices, expected)];
        self.and(laws)
    }

    pub(in crate::labeling) fn is_sequence_of(&mut self, relation: Id, items: Id) -> Id {
        let range = self.projection(relation, 1);
        let laws = [self.is_sequence(relation), self.subset(range, items)];
        self.and(laws)
    }

    pub(in crate::labeling) fn concatenate(&mut self, front: Id, back: Id) -> Id {
        let lengths = [self.length(front), self.length(back)];
        let length = self.total(lengths);
        self.sequence_where(length, |this, index| {
            let (in_front, shifted) =
                (this.at_most(index, lengths[0]), this.subtract(index, lengths[0]));
            let (early, late) = (this.apply(front, index), this.apply(back, shifted));
            this.select(in_front, early, late)
        })
    }

    /// A sequence without its first item, if `skipped` is 1, or without its last, if it is 0.
    pub(in crate::labeling) fn shortened(&mut self, sequence: Id, skipped: u8) -> Id {
        let length = self.length(sequence);
        let length = self.offset(length, -1);
        self.sequence_where(length, |this, index| {
            let source = this.offset(index, skipped);
            this.apply(sequence, source)
        })
    }

    pub(in crate::labeling) fn reverse(&mut self, sequence: Id) -> Id {
        let length = self.length(sequence);
        self.sequence_where(length, |this, index| {
            let from_end = this.subtract(length, index);
            let source = this.offset(from_end, 1);
            this.apply(sequence, source)
        })
    }

    pub(in crate::labeling) fn squash(&mut self, function: Id) -> Id {
        let keys = self.projection(function, 0);
        let length = self.count(keys);
        let sorted_keys = self.listing(keys, length);
        self.sequence_where(length, |this, index| {
            let key = this.apply(sorted_keys, index);
            this.apply(function, key)
        })
    }

    pub(in crate::labeling) fn flatten(&mut self, sequences: Id) -> Id {
        let count = self.length(sequences);
        let item_sort = self.sorts.parts(self.sorts.element(self.side_sort(sequences, 1)))[1];
        if let Some(few @ 0..=16) = self.as_number(count).and_then(|it| u8::try_from(it).ok()) {
            return (1..=few).fold(self.sequence_display(item_sort, &[]), |joined, position| {
                let position = self.number(position);
                let next = self.apply(sequences, position);
                self.concatenate(joined, next)
            });
        }
        let lengths = self.sequence_where(count, |this, position| {
            let part = this.apply(sequences, position);
            this.length(part)
        });
        let totals = self.running_totals(lengths);
        let length = self.apply(totals, count);
        self.sequence_where(length, |this, index| {
            let start_of = |this: &mut Logic, position: Id| {
                let previous = this.offset(position, -1);
                this.apply(totals, previous)
            };
            let (position, one) = (this.pattern(Sort::INT), this.number(1));
            let (start, end) = (start_of(this, position), this.apply(totals, position));
            let covers = [
                this.between(one, position, count),
                this.less(start, index),
                this.at_most(index, end),
            ];
            let covers = this.and(covers);
            let position = this.choose(position, covers);
            let (part, start) = (this.apply(sequences, position), start_of(this, position));
            let inner = this.subtract(index, start);
            this.apply(part, inner)
        })
    }

    /// The sum of the elements of a finite set.
    pub(in crate::labeling) fn sum_of(&mut self, set: Id) -> Id {
        let size = self.count(set);
        let listing = self.listing(set, size);
        let totals = self.running_totals(listing);
        self.apply(totals, size)
    }
}
