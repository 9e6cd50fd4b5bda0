//! The core's own language: first-order logic over integers, atoms and algebraic values, in which
//! a set is its membership condition. It knows nothing of goals or of search.
//!
//! Nodes are shared, and every constructor simplifies. That is what keeps big things symbolic: an
//! interval is two bounds, and a sequence is a length and an item function.
//!
//! Invariant: a bound variable is named after the height of its binder, so equal terms are one
//! node. Constructors only ever see bodies that were opened with fresh variables.

mod binding;
mod carriers;
mod connectives;
mod counting;
mod data;
mod definitions;
mod numbers;
mod quantifiers;
mod sequences;
mod sets;
mod sorts;
mod unknowns;

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::rc::Rc;

use dashu_int::IBig;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Rule;
use crate::arithmetic::Linear;
use crate::goal::Operator;
pub(super) use definitions::{Definition, DefinitionId};
pub(super) use sorts::{DataType, Sort, SortKind, Sorts};
pub(super) use unknowns::{Role, Symbol, SymbolInfo};

/// A formula or a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

impl Id {
    pub(super) const TRUE: Id = Id(0);
    pub(super) const FALSE: Id = Id(1);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    True,
    Not(Id),
    And(Rc<[Id]>),
    /// The first coefficient of the integer term is positive, here and in `Zero`.
    AtMostZero(Id),
    Zero(Id),
    /// Of atoms, of algebraic values, or of a set variable and a set.
    Equal(Id, Id),
    /// The value was made by this constructor.
    Is(u32, Id),
    Exists(Rc<[Id]>, Id),
    /// Membership of a set that is still a variable.
    Member(Id, Id),
    Finite(Id),

    Variable(u32),
    /// An uninterpreted function or predicate. Its sort is never a tuple or a set.
    Unknown(Symbol, Rc<[Id]>),
    Sum(Rc<Linear<Id>>),
    /// A monomial: the least factor, and the product of the others.
    Product(Id, Id),
    /// Rounds down.
    Quotient(Id, Id),
    /// The size of a finite set.
    Count(Id),
    /// An atom that differs from every other `Element`.
    Element(u32),
    Construct(u32, Option<Id>),
    /// The argument of a constructor, in a value that is still a variable.
    Payload(u32, Id),
    Tuple(Rc<[Id]>),
    /// A part of a tuple that is still a variable.
    Component(u32, Id),
    /// Of integers, atoms or algebraic values.
    If(Id, Id, Id),
    /// The values of a pattern of variables that satisfy a formula.
    Set(Id, Id),
}

impl Node {
    pub(super) fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        match self {
            Node::True | Node::Variable(_) | Node::Element(_) => {}
            Node::Not(a)
            | Node::AtMostZero(a)
            | Node::Zero(a)
            | Node::Is(_, a)
            | Node::Finite(a) => visit(*a),
            Node::Count(a) | Node::Payload(_, a) | Node::Component(_, a) | Node::Exists(_, a) => {
                visit(*a)
            }
            Node::Equal(a, b)
            | Node::Member(a, b)
            | Node::Product(a, b)
            | Node::Quotient(a, b)
            | Node::Set(a, b) => {
                [*a, *b].into_iter().for_each(visit);
            }
            Node::And(parts) | Node::Unknown(_, parts) | Node::Tuple(parts) => {
                parts.iter().copied().for_each(visit)
            }
            Node::Sum(linear) => linear.terms().iter().for_each(|term| visit(term.0)),
            Node::Construct(_, payload) => payload.iter().copied().for_each(visit),
            Node::If(a, b, c) => [*a, *b, *c].into_iter().for_each(visit),
        }
    }
}

/// An operation whose results are remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Member,
    Subset,
    Count,
    Finite,
    IsFunction,
    Projection(usize),
    Value(Operator),
    Precondition(Operator),
}

struct Entry {
    node: Node,
    sort: Sort,
    /// The free variables, sorted.
    free: Rc<[Id]>,
    /// How deeply binders nest in it.
    height: u32,
    /// How many function applications and instantiations it took to name its deepest term.
    generation: u32,
    hash: u32,
    /// Its negation, once that has been made.
    negation: Option<Id>,
    /// The last substitution that met it, and what that made of it.
    rebuilt: (u32, Id),
}

/// The arena of nodes, sorts and symbols for one goal.
pub(super) struct Logic {
    pub(super) sorts: Sorts,
    /// Whether every set is finite, as in {log}.
    all_finite: bool,
    /// With this, a set of integers has all or none of those beyond it on each side, and a set is
    /// taken to be infinite if it reaches beyond it. That can only serve to find a witness.
    pub(super) horizon: Option<IBig>,
    /// Whether inference rules may be used.
    infers: bool,
    /// How often each named rule was used.
    pub(super) rules: BTreeMap<Rule, u64>,
    entries: Vec<Entry>,
    /// The nodes by their hashes, with linear probing. `TRUE` marks a free slot.
    slots: Vec<Id>,
    substitutions: u32,
    no_variables: Rc<[Id]>,
    variable_count: u32,
    bound_variables: FxHashMap<(u32, usize, Sort), Id>,
    /// The results of operations that goals repeat.
    results: FxHashMap<(Operation, Id, Id), Id>,
    /// What substitution has made of nodes with binders, which are costly to rebuild.
    instances: FxHashMap<(Id, Vec<Id>), Id>,
    /// All the atoms of some sorts.
    carriers: FxHashMap<Sort, Vec<Id>>,
    symbols: Vec<SymbolInfo>,
    definitions: Vec<Definition>,
    /// Terms with a definition, by what they are made from.
    derived: FxHashMap<(definitions::Purpose, Id), Id>,
    /// Nodes built or visited, which the search charges to its budget.
    work: u64,
}

impl Logic {
    pub(super) fn new(all_finite: bool, infers: bool) -> Logic {
        let mut logic = Logic {
            sorts: Sorts::new(),
            all_finite,
            horizon: None,
            infers,
            rules: BTreeMap::new(),
            entries: Vec::with_capacity(512),
            slots: vec![Id::TRUE; 1024],
            substitutions: 0,
            no_variables: Rc::new([]),
            variable_count: 0,
            bound_variables: FxHashMap::default(),
            results: FxHashMap::default(),
            instances: FxHashMap::default(),
            carriers: FxHashMap::default(),
            symbols: Vec::new(),
            definitions: Vec::new(),
            derived: FxHashMap::default(),
            work: 0,
        };
        logic.push(Node::True, Sort::BOOL, 0);
        logic.not(Id::TRUE);
        logic
    }

    /// Counts a use of a rule, unless it is switched off.
    pub(super) fn fire(&mut self, rule: Rule) -> bool {
        let is_on = self.infers || !rule.is_inference();
        if is_on {
            *self.rules.entry(rule).or_default() += 1;
        }
        is_on
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.entries[id.index()].node
    }

    pub(super) fn sort(&self, id: Id) -> Sort {
        self.entries[id.index()].sort
    }

    pub(super) fn kind(&self, id: Id) -> &SortKind {
        self.sorts.kind(self.sort(id))
    }

    pub(super) fn free(&self, id: Id) -> &[Id] {
        &self.entries[id.index()].free
    }

    pub(super) fn is_ground(&self, id: Id) -> bool {
        self.free(id).is_empty()
    }

    pub(super) fn mentions(&self, id: Id, variable: Id) -> bool {
        self.free(id).contains(&variable)
    }

    pub(super) fn mentions_any(&self, id: Id, variables: &[Id]) -> bool {
        self.free(id).iter().any(|free| variables.contains(free))
    }

    pub(super) fn height(&self, id: Id) -> u32 {
        self.entries[id.index()].height
    }

    pub(super) fn generation(&self, id: Id) -> u32 {
        self.entries[id.index()].generation
    }

    pub(super) fn remembered(
        &mut self,
        key: (Operation, Id, Id),
        compute: impl FnOnce(&mut Logic) -> Id,
    ) -> Id {
        if let Some(known) = self.results.get(&key) {
            return *known;
        }
        let result = compute(self);
        self.results.insert(key, result);
        result
    }

    fn intern(&mut self, node: Node, sort: Sort) -> Id {
        self.work += 1;
        let hash = FxBuildHasher.hash_one((&node, sort)) as u32;
        let slot = self.slot(hash, |entry| entry.sort == sort && entry.node == node);
        if self.slots[slot] != Id::TRUE {
            return self.slots[slot];
        }
        let id = self.push(node, sort, hash);
        self.slots[slot] = id;
        if 2 * self.entries.len() > self.slots.len() {
            let larger = vec![Id::TRUE; 4 * self.slots.len()];
            for id in
                std::mem::replace(&mut self.slots, larger).into_iter().filter(|it| *it != Id::TRUE)
            {
                let slot = self.slot(self.entries[id.index()].hash, |_| false);
                self.slots[slot] = id;
            }
        }
        id
    }

    /// The slot of the node with this hash that passes the test, or else a free one.
    fn slot(&self, hash: u32, is_wanted: impl Fn(&Entry) -> bool) -> usize {
        let mut slot = hash as usize;
        loop {
            slot &= self.slots.len() - 1;
            let entry = &self.entries[self.slots[slot].index()];
            if self.slots[slot] == Id::TRUE || (entry.hash == hash && is_wanted(entry)) {
                return slot;
            }
            slot += 1;
        }
    }

    /// Adds a node that is new. Variables and negations need no slot to be found by.
    fn push(&mut self, node: Node, sort: Sort, hash: u32) -> Id {
        let id = Id(self.entries.len() as u32);
        let (mut free, mut height, mut generation) = (self.no_variables.clone(), 0, 0);
        node.for_each_child(|child| {
            let child = &self.entries[child.index()];
            if !child.free.iter().all(|it| free.contains(it)) {
                free = united(&free, &child.free);
            }
            height = height.max(child.height);
            generation = generation.max(child.generation);
        });
        let without = |bound: &[Id]| match free.iter().all(|it| bound.contains(it)) {
            true => self.no_variables.clone(),
            false => free.iter().copied().filter(|it| !bound.contains(it)).collect(),
        };
        match &node {
            Node::Variable(_) => free = Rc::new([id]),
            Node::Exists(variables, _) => (free, height) = (without(variables), height + 1),
            Node::Set(pattern, _) => (free, height) = (without(self.free(*pattern)), height + 1),
            Node::Unknown(symbol, arguments) if sort != Sort::BOOL => {
                generation = self
                    .symbol(*symbol)
                    .role
                    .generation
                    .max(generation + u32::from(!arguments.is_empty()));
            }
            _ => {}
        }
        self.entries.push(Entry {
            node,
            sort,
            free,
            height,
            generation,
            hash,
            negation: None,
            rebuilt: (0, id),
        });
        id
    }
}

fn united(left: &Rc<[Id]>, right: &Rc<[Id]>) -> Rc<[Id]> {
    if left.iter().all(|it| right.contains(it)) {
        return right.clone();
    }
    let mut both = [&left[..], &right[..]].concat();
    both.sort_unstable();
    both.dedup();
    both.into()
}
