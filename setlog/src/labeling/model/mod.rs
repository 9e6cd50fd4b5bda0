//! A finite candidate: a table for each symbol, and the evaluation of any formula in it.
//! It knows nothing of how the tables were found.

mod domains;
mod evaluation;
mod queries;

use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::logic::{DefinitionId, Id, Logic, Node, Sort, SortKind, Symbol};
use crate::limits::labeling::TABLE_PASSES;
pub(super) use evaluation::Evaluator;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Value {
    Bool(bool),
    Int(IBig),
    /// Named by a term that has this value.
    Atom(Id),
    Data(u32, Option<Rc<Value>>),
    Tuple(Rc<[Value]>),
    /// Sorted, without repeats.
    Set(Rc<[Value]>),
}

impl Value {
    pub(super) fn set(mut elements: Vec<Value>) -> Value {
        elements.sort_unstable();
        elements.dedup();
        Value::Set(elements.into())
    }

    pub(super) fn elements(&self) -> &[Value] {
        let Value::Set(elements) = self else { unreachable!("{self:?} is used as a set") };
        elements
    }

    pub(super) fn into_int(self) -> IBig {
        let Value::Int(number) = self else { unreachable!("{self:?} is used as an integer") };
        number
    }
}

/// The value of a symbol at some arguments. For an algebraic value it is only the constructor.
#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    pub(super) arguments: Rc<[Value]>,
    pub(super) value: Value,
    pub(super) term: Id,
}

/// Where a table has no entry, a predicate is false and a function repeats its first value.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Table {
    pub(super) entries: Vec<Entry>,
    index: FxHashMap<Rc<[Value]>, usize>,
}

impl Table {
    fn get(&self, arguments: &[Value]) -> Option<&Entry> {
        self.index.get(arguments).map(|&position| &self.entries[position])
    }
}

#[derive(Clone, Default)]
pub(super) struct Model {
    /// What the search gave to ground terms and predicates.
    pub(super) assigned: FxHashMap<Id, Value>,
    pub(super) tables: FxHashMap<Symbol, Table>,
    /// The values that some term has. For a sort of atoms, these are all there are.
    known: FxHashMap<Sort, Vec<Value>>,
    representatives: FxHashMap<(Sort, Value), Id>,
    /// The arguments at which each definition is in force.
    pub(super) unfolded: FxHashSet<(DefinitionId, Vec<Value>)>,
    /// Whether some fact was only checked on samples.
    pub(super) sampled: bool,
}

impl Model {
    /// Builds the tables from `terms`, which are sorted. Returns the pairs of applications whose
    /// arguments are equal and whose values are not.
    pub(super) fn tabulate(
        &mut self,
        logic: &Logic,
        terms: &[Id],
        work: &mut u64,
    ) -> Vec<(Id, Id)> {
        for &term in terms {
            if let Some(atom @ Value::Atom(_)) = self.assigned.get(&term) {
                self.note(logic, term, atom.clone());
            }
        }
        let is_composite = |it: &Id| match logic.kind(*it) {
            SortKind::Data(_) => {
                logic.sorts.enumeration_size(logic.sort(*it)).is_none()
                    || matches!(logic.node(*it), Node::If(..))
            }
            kind => matches!(kind, SortKind::Set(_)),
        };
        let circular = terms.iter().any(|term| matches!(logic.node(*term), Node::Unknown(_, all) if all.iter().any(is_composite)));
        let mut clashes = Vec::new();
        for _ in 0..if circular { TABLE_PASSES } else { 1 } {
            let mut tables = FxHashMap::default();
            clashes = self.fill(logic, terms, &mut tables, work);
            if std::mem::replace(&mut self.tables, tables) == self.tables {
                break;
            }
        }
        clashes
    }

    fn fill(
        &self,
        logic: &Logic,
        terms: &[Id],
        tables: &mut FxHashMap<Symbol, Table>,
        work: &mut u64,
    ) -> Vec<(Id, Id)> {
        let mut evaluator = Evaluator::new(logic, self);
        let mut clashes = Vec::new();
        for &term in terms {
            let (Node::Unknown(symbol, arguments), Some(value)) =
                (logic.node(term), self.assigned.get(&term))
            else {
                continue;
            };
            let arguments: Rc<[Value]> =
                arguments.iter().map(|argument| evaluator.value(*argument)).collect();
            let table = tables.entry(*symbol).or_default();
            match table.get(&arguments) {
                Some(earlier) if earlier.value != *value => clashes.push((earlier.term, term)),
                Some(_) => {}
                None => {
                    table.index.insert(arguments.clone(), table.entries.len());
                    table.entries.push(Entry { arguments, value: value.clone(), term });
                }
            }
        }
        *work += evaluator.steps + terms.len() as u64;
        clashes
    }

    /// Records the values of `terms` and of their arguments, for sampling and for naming values.
    pub(super) fn note_values(&mut self, logic: &Logic, terms: &[Id]) {
        let mut evaluator = Evaluator::new(logic, self);
        let mut noted = Vec::new();
        for &term in terms {
            let arguments = if let Node::Unknown(_, arguments) = logic.node(term) {
                &arguments[..]
            } else {
                &[]
            };
            for &id in arguments.iter().chain([&term]) {
                if matches!(logic.kind(id), SortKind::Int | SortKind::Data(_) | SortKind::Set(_)) {
                    noted.push((id, evaluator.value(id)));
                }
            }
        }
        noted.into_iter().for_each(|(term, value)| self.note(logic, term, value));
    }

    fn note(&mut self, logic: &Logic, term: Id, value: Value) {
        let sort = logic.sort(term);
        let best = self.representatives.entry((sort, value.clone())).or_insert_with(|| {
            self.known.entry(sort).or_default().push(value);
            term
        });
        if logic.generation(term) < logic.generation(*best) {
            *best = term;
        }
    }

    pub(super) fn known(&self, sort: Sort) -> &[Value] {
        self.known.get(&sort).map_or(&[], Vec::as_slice)
    }

    /// The shallowest term that has this value.
    pub(super) fn representative(&self, sort: Sort, value: &Value) -> Option<Id> {
        self.representatives.get(&(sort, value.clone())).copied()
    }

    /// A ground term with this value: an existing one where that keeps an instance general.
    pub(super) fn term_for(&self, logic: &mut Logic, sort: Sort, value: &Value) -> Id {
        let existing = self.representative(sort, value);
        match value {
            Value::Bool(truth) => Logic::truth(*truth),
            Value::Int(number) => logic.number(number.clone()),
            Value::Atom(_) => existing.unwrap_or_else(|| logic.arbitrary(sort)),
            Value::Data(constructor, None) => logic.construct(sort, *constructor, None),
            Value::Data(constructor, Some(payload)) => existing.unwrap_or_else(|| {
                let inner = logic.sorts.payloads(sort)[*constructor as usize];
                let payload = inner.map(|inner| self.term_for(logic, inner, payload));
                logic.construct(sort, *constructor, payload)
            }),
            Value::Tuple(parts) => {
                let sorts = logic.sorts.parts(sort).to_vec();
                let parts = sorts
                    .into_iter()
                    .zip(parts.iter())
                    .map(|(sort, part)| self.term_for(logic, sort, part))
                    .collect();
                logic.tuple(parts)
            }
            Value::Set(elements) => existing.unwrap_or_else(|| {
                let element = logic.sorts.element(sort);
                let elements: Vec<Id> =
                    elements.iter().map(|it| self.term_for(logic, element, it)).collect();
                logic.display(element, &elements)
            }),
        }
    }

    /// The value of a sort that fills what nothing constrains.
    fn default_value(&self, logic: &Logic, sort: Sort) -> Value {
        match logic.sorts.kind(sort) {
            SortKind::Bool => Value::Bool(false),
            SortKind::Int => Value::Int(IBig::ZERO),
            SortKind::Atom(_) => self.known(sort).first().cloned().unwrap_or(Value::Atom(Id::TRUE)),
            SortKind::Data(_) => {
                let base = logic.sorts.data(sort).map_or(0, |data| data.base);
                let payload = logic.sorts.payloads(sort)[base as usize];
                Value::Data(base, payload.map(|payload| self.default_value(logic, payload).into()))
            }
            SortKind::Tuple(parts) => {
                Value::Tuple(parts.iter().map(|part| self.default_value(logic, *part)).collect())
            }
            SortKind::Set(_) => Value::set(Vec::new()),
        }
    }

    /// Every atom of a sort. There is one even if no term names it.
    pub(super) fn atoms(&self, logic: &Logic, sort: Sort) -> Vec<Value> {
        match self.known(sort) {
            [] => vec![self.default_value(logic, sort)],
            known => known.to_vec(),
        }
    }
}
