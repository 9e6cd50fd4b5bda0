//! Sorts of atoms that the goal lists in full. Quantifiers over them are spelt out, and a function
//! of their subsets is only ever applied to the few subsets that there are.

use super::{Id, Logic, Node, Sort, SortKind, Symbol};

impl Logic {
    pub(in crate::labeling) fn set_carrier(&mut self, elements: Vec<Id>) {
        if let Some(first) = elements.first() {
            self.carriers.entry(self.sort(*first)).or_insert(elements);
        }
    }

    pub(in crate::labeling) fn carrier(&self, sort: Sort) -> Option<Vec<Id>> {
        self.carriers.get(&sort).cloned()
    }

    pub(in crate::labeling) fn applied(
        &mut self,
        symbol: Symbol,
        arguments: &[Id],
        sort: Sort,
    ) -> Id {
        self.applied_from(0, symbol, &mut arguments.to_vec(), sort)
    }

    /// The application, by cases on each set among the arguments from `start` on.
    fn applied_from(
        &mut self,
        start: usize,
        symbol: Symbol,
        arguments: &mut [Id],
        sort: Sort,
    ) -> Id {
        let listed = |at: usize| match self.kind(arguments[at]) {
            SortKind::Set(element) if self.is_ground(arguments[at]) => {
                Some((at, *element, self.carrier(*element)?))
            }
            _ => None,
        };
        let Some((position, element, carrier)) = (start..arguments.len()).find_map(listed) else {
            return self.intern(Node::Unknown(symbol, (&*arguments).into()), sort);
        };
        let set = arguments[position];
        let applied = self.by_subsets(set, &carrier, &mut Vec::new(), &mut |this, subset| {
            arguments[position] = this.display(element, subset);
            this.applied_from(position + 1, symbol, arguments, sort)
        });
        arguments[position] = set;
        applied
    }

    /// `value` of `inside` together with those of `open` that are in `set`.
    fn by_subsets(
        &mut self,
        set: Id,
        open: &[Id],
        inside: &mut Vec<Id>,
        value: &mut dyn FnMut(&mut Logic, &[Id]) -> Id,
    ) -> Id {
        let Some((first, rest)) = open.split_first() else { return value(self, inside) };
        let member = self.member(*first, set);
        let without = (member != Id::TRUE).then(|| self.by_subsets(set, rest, inside, value));
        if let (Id::FALSE, Some(without)) = (member, without) {
            return without;
        }
        inside.push(*first);
        let with = self.by_subsets(set, rest, inside, value);
        inside.pop();
        without.map_or(with, |without| self.select(member, with, without))
    }
}
