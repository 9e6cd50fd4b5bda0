//! Sorts, shared like nodes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::limits::labeling::WIDE_ENUMERATION;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::labeling) struct Sort(u32);

impl Sort {
    pub(in crate::labeling) const BOOL: Sort = Sort(0);
    pub(in crate::labeling) const INT: Sort = Sort(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::labeling) enum SortKind {
    Bool,
    Int,
    /// Uninterpreted and not empty. The number is that of the goal's type, if it has one.
    Atom(u32),
    /// The goal's algebraic type of this number.
    Data(u32),
    Tuple(Rc<[Sort]>),
    Set(Sort),
}

/// An algebraic type.
#[derive(Clone, Debug, Default)]
pub(in crate::labeling) struct DataType {
    /// The sort of each constructor's argument.
    pub(in crate::labeling) payloads: Vec<Option<Sort>>,
    pub(in crate::labeling) recursive: bool,
    pub(in crate::labeling) is_enumeration: bool,
    /// A constructor that leads to a finite value.
    pub(in crate::labeling) base: u32,
}

pub(in crate::labeling) struct Sorts {
    kinds: Vec<SortKind>,
    shared: FxHashMap<SortKind, Sort>,
    /// Indexed by the number of the goal's type; empty for a basic one.
    pub(in crate::labeling) data_types: Vec<DataType>,
}

impl Sorts {
    pub(super) fn new() -> Sorts {
        let mut sorts =
            Sorts { kinds: Vec::new(), shared: FxHashMap::default(), data_types: Vec::new() };
        sorts.of(SortKind::Bool);
        sorts.of(SortKind::Int);
        sorts
    }

    pub(in crate::labeling) fn of(&mut self, kind: SortKind) -> Sort {
        *self.shared.entry(kind).or_insert_with_key(|kind| {
            self.kinds.push(kind.clone());
            Sort(self.kinds.len() as u32 - 1)
        })
    }

    pub(in crate::labeling) fn kind(&self, sort: Sort) -> &SortKind {
        &self.kinds[sort.0 as usize]
    }

    /// The sort of a set's elements.
    pub(in crate::labeling) fn element(&self, set: Sort) -> Sort {
        if let SortKind::Set(element) = self.kind(set) { *element } else { set }
    }

    pub(in crate::labeling) fn parts(&self, tuple: Sort) -> &[Sort] {
        if let SortKind::Tuple(parts) = self.kind(tuple) { parts } else { &[] }
    }

    pub(in crate::labeling) fn data(&self, sort: Sort) -> Option<&DataType> {
        if let SortKind::Data(number) = self.kind(sort) {
            self.data_types.get(*number as usize)
        } else {
            None
        }
    }

    /// The sorts of the constructors' arguments; none for a sort that is not algebraic.
    pub(in crate::labeling) fn payloads(&self, sort: Sort) -> &[Option<Sort>] {
        self.data(sort).map_or(&[], |data| &data.payloads)
    }

    pub(in crate::labeling) fn is_recursive(&self, sort: Sort) -> bool {
        self.data(sort).is_some_and(|data| data.recursive)
    }

    /// Whether the sort is one of sets, or of tuples with a set among their parts.
    pub(in crate::labeling) fn holds_sets(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Set(_))
            || self.parts(sort).iter().any(|it| self.holds_sets(*it))
    }

    /// The number of values, if the sort is an enumeration.
    pub(in crate::labeling) fn enumeration_size(&self, sort: Sort) -> Option<usize> {
        self.data(sort).filter(|data| data.is_enumeration).map(|data| data.payloads.len())
    }

    /// Whether the sort is an enumeration that is too wide for a literal for each constant. Its
    /// values are then compared as atoms are.
    pub(in crate::labeling) fn is_wide(&self, sort: Sort) -> bool {
        self.enumeration_size(sort).is_some_and(|size| size > WIDE_ENUMERATION)
    }

    /// Whether the sort has finitely many values, whatever the sizes of the basic types.
    pub(in crate::labeling) fn is_finite(&self, sort: Sort) -> bool {
        match self.kind(sort) {
            SortKind::Bool => true,
            SortKind::Int | SortKind::Atom(_) => false,
            SortKind::Data(_) if self.enumeration_size(sort).is_some() => true,
            SortKind::Data(_) => {
                !self.is_recursive(sort)
                    && self.payloads(sort).iter().flatten().all(|it| self.is_finite(*it))
            }
            SortKind::Tuple(parts) => parts.iter().all(|part| self.is_finite(*part)),
            SortKind::Set(element) => self.is_finite(*element),
        }
    }

    /// Sets `recursive` and `base` for every algebraic type. Returns one that has no finite value.
    pub(in crate::labeling) fn analyse_data_types(&mut self) -> Option<usize> {
        let count = self.data_types.len();
        for number in 0..count {
            let mut seen = vec![false; count];
            let payloads =
                Vec::from_iter(self.data_types[number].payloads.iter().flatten().copied());
            payloads.iter().for_each(|payload| self.mark_reachable(*payload, &mut seen));
            self.data_types[number].is_enumeration = payloads.is_empty();
            self.data_types[number].recursive = seen[number];
        }
        let mut founded: Vec<bool> =
            self.data_types.iter().map(|data| data.payloads.is_empty()).collect();
        while let Some((number, base)) = (0..count).filter(|&it| !founded[it]).find_map(|number| {
            let payloads = &self.data_types[number].payloads;
            let finite =
                |payload: &Option<Sort>| payload.is_none_or(|it| self.is_founded(it, &founded));
            Some((
                number,
                payloads.iter().position(Option::is_none).or(payloads.iter().position(finite))?,
            ))
        }) {
            founded[number] = true;
            self.data_types[number].base = base as u32;
        }
        founded.iter().position(|it| !it)
    }

    fn mark_reachable(&self, sort: Sort, seen: &mut [bool]) {
        match self.kind(sort) {
            SortKind::Data(number) if !seen[*number as usize] => {
                seen[*number as usize] = true;
                self.payloads(sort)
                    .iter()
                    .flatten()
                    .for_each(|payload| self.mark_reachable(*payload, seen));
            }
            SortKind::Tuple(parts) => {
                parts.iter().for_each(|part| self.mark_reachable(*part, seen))
            }
            SortKind::Set(element) => self.mark_reachable(*element, seen),
            _ => {}
        }
    }

    fn is_founded(&self, sort: Sort, founded: &[bool]) -> bool {
        match self.kind(sort) {
            SortKind::Data(number) => founded[*number as usize],
            SortKind::Tuple(parts) => parts.iter().all(|part| self.is_founded(*part, founded)),
            _ => true,
        }
    }
}
