//! Ground terms, each stored once. A ground set is a sorted list of ids.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::{Id, Node, Store};
use crate::goal::Term;
use crate::limits::rewriting::GROUND_DEPTH_LIMIT;

pub(super) struct GroundTable {
    pub(super) nodes: Vec<Node>,
    pub(super) sets: Vec<Rc<[Id]>>,
    numbers: Vec<IBig>,
    symbols: Vec<Term>,
    node_ids: FxHashMap<Node, Id>,
    set_ids: FxHashMap<Rc<[Id]>, Id>,
    number_ids: FxHashMap<IBig, Id>,
    symbol_indices: FxHashMap<Term, u32>,
}

impl GroundTable {
    pub(super) fn new() -> GroundTable {
        GroundTable {
            nodes: vec![Node::Nil, Node::Listed(0), Node::Listed(1), Node::Int(0), Node::Int(1)],
            sets: vec![Rc::new([]), Rc::new([Id::NIL])],
            numbers: vec![IBig::ZERO, IBig::ONE],
            symbols: Vec::new(),
            node_ids: FxHashMap::default(),
            set_ids: FxHashMap::default(),
            number_ids: FxHashMap::default(),
            symbol_indices: FxHashMap::default(),
        }
    }
}

fn push(nodes: &mut Vec<Node>, node: Node) -> Id {
    nodes.push(node);
    Id::ground(nodes.len() - 1)
}

impl Store {
    /// The id of a node whose children are ground.
    pub(super) fn intern(&mut self, node: Node) -> Id {
        self.spend(2);
        let GroundTable { nodes, node_ids, .. } = &mut self.ground;
        *node_ids.entry(node).or_insert_with(|| push(nodes, node))
    }

    pub(crate) fn int(&mut self, number: impl Into<IBig>) -> Id {
        let number = number.into();
        self.spend(2 + number.bit_len() / 64);
        if let Some(position) = self.ground.numbers[..2].iter().position(|fixed| *fixed == number) {
            return [Id::ZERO, Id::ONE][position];
        }
        let GroundTable { nodes, numbers, number_ids, .. } = &mut self.ground;
        *number_ids.entry(number).or_insert_with_key(|number| {
            numbers.push(number.clone());
            push(nodes, Node::Int(numbers.len() as u32 - 1))
        })
    }

    pub(crate) fn as_int(&self, id: Id) -> Option<&IBig> {
        match self.look(id).1 {
            Node::Int(index) => Some(&self.ground.numbers[index as usize]),
            _ => None,
        }
    }

    /// The index of an atom, a string or an element.
    pub(crate) fn symbol(&mut self, term: Term) -> u32 {
        let GroundTable { symbols, symbol_indices, .. } = &mut self.ground;
        *symbol_indices.entry(term).or_insert_with_key(|term| {
            symbols.push(term.clone());
            symbols.len() as u32 - 1
        })
    }

    pub(crate) fn constant(&mut self, term: Term) -> Id {
        let symbol = self.symbol(term);
        self.intern(Node::Symbol(symbol))
    }

    pub(crate) fn term_of_symbol(&self, symbol: u32) -> &Term {
        &self.ground.symbols[symbol as usize]
    }

    pub(crate) fn has_symbol(&self, term: &Term) -> bool {
        self.ground.symbol_indices.contains_key(term)
    }

    /// The set of these ground elements.
    pub(crate) fn listed(&mut self, mut elements: Vec<Id>) -> Id {
        self.spend(2 + elements.len());
        elements.sort_unstable();
        elements.dedup();
        match elements[..] {
            [] => return Id::EMPTY,
            [Id::NIL] => return Id::UNIT,
            _ => {}
        }
        let GroundTable { nodes, sets, set_ids, .. } = &mut self.ground;
        *set_ids.entry(elements.into()).or_insert_with_key(|elements| {
            sets.push(elements.clone());
            push(nodes, Node::Listed(sets.len() as u32 - 1))
        })
    }

    pub(crate) fn as_listed(&self, id: Id) -> Option<Rc<[Id]>> {
        match self.look(id).1 {
            Node::Listed(index) => Some(self.ground.sets[index as usize].clone()),
            _ => None,
        }
    }

    /// The interned value of a term, if it has no open variable and is small enough to list.
    pub(crate) fn ground_value(&mut self, term: Id) -> Option<Id> {
        self.ground_within(term, GROUND_DEPTH_LIMIT)
    }

    fn ground_within(&mut self, term: Id, depth: usize) -> Option<Id> {
        let (id, node) = self.look(term);
        if id.is_ground() {
            return Some(id);
        }
        self.spend(1);
        let depth = depth.checked_sub(1).filter(|_| !self.is_exhausted())?;
        let all = |store: &mut Store, terms: Vec<Id>| -> Option<Vec<Id>> {
            terms.into_iter().map(|term| store.ground_within(term, depth)).collect()
        };
        match node {
            Node::Cons(head, _) if self.look(head).1.is_var() => None,
            Node::Cons(..) => {
                let (items, tail) = self.items(id);
                let tail = self.ground_within(tail, depth)?;
                let items = all(self, items)?;
                Some(self.list(&items, tail))
            }
            Node::Named(symbol, arguments) => {
                let arguments = self.ground_within(arguments, depth)?;
                Some(self.named(symbol, arguments))
            }
            Node::With { element, .. } if self.look(element).1.is_var() => None,
            Node::With { .. } => {
                let (elements, tail) = self.spine(id);
                let tail = self.ground_within(tail, depth)?;
                let mut elements = all(self, elements)?;
                elements.extend_from_slice(&self.as_listed(tail)?);
                Some(self.listed(elements))
            }
            Node::Apply(operator, first, second) => {
                let (first, second) =
                    (self.ground_within(first, depth)?, self.ground_within(second, depth)?);
                self.compute(operator, first, second)
            }
            _ => None,
        }
    }
}
