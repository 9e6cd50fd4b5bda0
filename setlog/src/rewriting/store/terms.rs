//! The term arena.

use super::Store;
use crate::goal::{Operator, Role, TypeId, Var};

/// A term. Ground terms are interned, so two of them are equal exactly when their ids are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

const GROUND: u32 = 1 << 31;

impl Id {
    /// `[]`, and the second operand of a unary operator.
    pub(crate) const NIL: Id = Id(GROUND);
    /// `{}`
    pub(crate) const EMPTY: Id = Id(GROUND | 1);
    /// `{[]}`, the product of no sets.
    pub(crate) const UNIT: Id = Id(GROUND | 2);
    pub(crate) const ZERO: Id = Id(GROUND | 3);
    pub(crate) const ONE: Id = Id(GROUND | 4);
    /// The class of all values.
    pub(crate) const ANYTHING: Id = Id(0);
    pub(crate) const INTEGERS: Id = Id(1);
    const SINGLES: Id = Id(2);
    /// The class of all pairs.
    pub(crate) const PAIRS: Id = Id(3);

    pub(super) fn ground(index: usize) -> Id {
        Id(GROUND | index as u32)
    }

    pub(crate) fn is_ground(self) -> bool {
        self.0 & GROUND != 0
    }

    pub(crate) fn index(self) -> usize {
        (self.0 & !GROUND) as usize
    }
}

pub(super) const FIXED: [Node; 4] = [
    Node::Apply(Operator::Anything, Id::NIL, Id::NIL),
    Node::Integers,
    Node::Apply(Operator::Product, Id::ANYTHING, Id::UNIT),
    Node::Apply(Operator::Product, Id::ANYTHING, Id::SINGLES),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// An open variable, with the latest link of its watch list.
    Var {
        kind: Kind,
        watches: Option<u32>,
    },
    /// A bound variable.
    Link(Id),
    Int(u32),
    /// An atom, a string or an element of a basic type.
    Symbol(u32),
    Nil,
    Cons(Id, Id),
    /// A constructor's symbol and the list of its arguments.
    Named(u32, Id),
    /// A ground set.
    Listed(u32),
    /// `{element/rest}`. If `absorbed`, then every solution extends to one in which `rest` holds
    /// the element too, so a member of the whole may be taken to be a member of `rest`.
    With {
        element: Id,
        rest: Id,
        absorbed: bool,
    },
    /// An operator that has not been evaluated. Arithmetic stands only in comparisons.
    /// A product is `{[a|t] : a in first, t in second}`.
    Apply(Operator, Id, Id),
    /// A comprehension of the goal, with the values of its free variables.
    Comprehension {
        source: u32,
        scope: Id,
        domain: Id,
    },
    Integers,
    /// All the values of a type that has constructors.
    Algebraic(TypeId),
    /// A scope: a variable of the goal, its value, and the enclosing scope.
    Binding(Var, Id, Id),
}

/// What is known of a term's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Any,
    Set,
    Integer,
    /// An atom, a string, a list or a compound.
    Structure,
}

impl From<Role> for Kind {
    fn from(role: Role) -> Kind {
        match role {
            Role::Any => Kind::Any,
            Role::Integer => Kind::Integer,
            Role::Set | Role::Relation => Kind::Set,
        }
    }
}

impl Node {
    pub(crate) fn kind(self) -> Kind {
        match self {
            Node::Var { kind, .. } => kind,
            Node::Int(_) => Kind::Integer,
            Node::Apply(operator, ..) => operator.result_role().into(),
            Node::Listed(_)
            | Node::With { .. }
            | Node::Comprehension { .. }
            | Node::Integers
            | Node::Algebraic(_) => Kind::Set,
            _ => Kind::Structure,
        }
    }

    pub(crate) fn is_var(self) -> bool {
        matches!(self, Node::Var { .. })
    }

    /// Whether this is a set that is described, not enumerated.
    pub(crate) fn is_described(self) -> bool {
        matches!(
            self,
            Node::Apply(..) | Node::Comprehension { .. } | Node::Integers | Node::Algebraic(_)
        )
    }

    fn children(self) -> Option<(Id, Id)> {
        match self {
            Node::Cons(first, second)
            | Node::With { element: first, rest: second, .. }
            | Node::Apply(_, first, second)
            | Node::Comprehension { scope: first, domain: second, .. }
            | Node::Binding(_, first, second) => Some((first, second)),
            Node::Named(_, arguments) => Some((arguments, Id::NIL)),
            _ => None,
        }
    }
}

/// Whether a term has a wanted form, and if so its two parts.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Fits(Id, Id),
    Misfits,
    /// It depends on this variable.
    Open(Id),
}

/// How a variable occurs in a term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Occurrence {
    None,
    /// Only as an operand of a described set, whose value need not contain it.
    Operand,
    /// As a part of the value.
    Part,
}

impl Store {
    pub(crate) fn node(&self, id: Id) -> Node {
        if id.is_ground() { self.ground.nodes[id.index()] } else { self.nodes[id.index()] }
    }

    /// The term behind any bound variables.
    pub(crate) fn look(&self, mut id: Id) -> (Id, Node) {
        loop {
            match self.node(id) {
                Node::Link(value) => id = value,
                node => return (id, node),
            }
        }
    }

    pub(crate) fn resolve(&self, id: Id) -> Id {
        self.look(id).0
    }

    pub(crate) fn kind(&self, id: Id) -> Kind {
        self.look(id).1.kind()
    }

    pub(crate) fn add(&mut self, node: Node) -> Id {
        self.spend(1);
        self.nodes.push(node);
        Id(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn fresh(&mut self, kind: Kind) -> Id {
        self.add(Node::Var { kind, watches: None })
    }

    pub(crate) fn cons(&mut self, head: Id, tail: Id) -> Id {
        let (head, tail) = (self.resolve(head), self.resolve(tail));
        let node = Node::Cons(head, tail);
        if head.is_ground() && tail.is_ground() { self.intern(node) } else { self.add(node) }
    }

    pub(crate) fn named(&mut self, symbol: u32, arguments: Id) -> Id {
        let node = Node::Named(symbol, arguments);
        if arguments.is_ground() { self.intern(node) } else { self.add(node) }
    }

    pub(crate) fn list(&mut self, items: &[Id], tail: Id) -> Id {
        items.iter().rfold(tail, |tail, &head| self.cons(head, tail))
    }

    pub(crate) fn pair(&mut self, first: Id, second: Id) -> Id {
        self.list(&[first, second], Id::NIL)
    }

    /// `{elements/tail}`
    pub(crate) fn set(&mut self, elements: &[Id], tail: Id) -> Id {
        if tail == Id::EMPTY && elements.iter().all(|&element| self.resolve(element).is_ground()) {
            return self.listed(elements.iter().map(|&element| self.resolve(element)).collect());
        }
        elements
            .iter()
            .rfold(tail, |rest, &element| self.add(Node::With { element, rest, absorbed: false }))
    }

    pub(crate) fn singleton(&mut self, element: Id) -> Id {
        self.add(Node::With { element, rest: Id::EMPTY, absorbed: false })
    }

    pub(crate) fn apply(&mut self, operator: Operator, first: Id, second: Id) -> Id {
        self.add(Node::Apply(operator, first, second))
    }

    pub(crate) fn unary(&mut self, operator: Operator, operand: Id) -> Id {
        self.apply(operator, operand, Id::NIL)
    }

    pub(crate) fn product(&mut self, sides: &[Id]) -> Id {
        sides.iter().rfold(Id::UNIT, |rest, &side| self.apply(Operator::Product, side, rest))
    }

    /// The set of what a relation pairs with a key.
    pub(crate) fn image_of(&mut self, relation: Id, key: Id) -> Id {
        let keys = self.singleton(key);
        self.apply(Operator::Image, relation, keys)
    }

    /// The set of the keys that a relation pairs with a value.
    pub(crate) fn preimage_of(&mut self, relation: Id, value: Id) -> Id {
        let inverse = self.unary(Operator::Inverse, relation);
        self.image_of(inverse, value)
    }

    pub(crate) fn as_cons(&self, id: Id) -> Shape {
        match self.look(id) {
            (_, Node::Cons(head, tail)) => Shape::Fits(head, tail),
            (var, Node::Var { kind: Kind::Any, .. }) => Shape::Open(var),
            _ => Shape::Misfits,
        }
    }

    pub(crate) fn as_pair(&self, id: Id) -> Shape {
        let first = self.as_cons(id);
        let Shape::Fits(key, rest) = first else { return first };
        let second = self.as_cons(rest);
        let Shape::Fits(value, end) = second else { return second };
        match self.look(end) {
            (_, Node::Nil) => Shape::Fits(key, value),
            (var, Node::Var { kind: Kind::Any, .. }) => Shape::Open(var),
            _ => Shape::Misfits,
        }
    }

    /// The items of a list, and what follows them.
    pub(crate) fn items(&mut self, mut list: Id) -> (Vec<Id>, Id) {
        let mut items = Vec::new();
        while let Shape::Fits(head, tail) = self.as_cons(list) {
            items.push(head);
            list = tail;
        }
        self.spend(items.len());
        (items, self.resolve(list))
    }

    /// The elements that a set term names, and its tail, which is `{}` if it names them all.
    pub(crate) fn spine(&mut self, mut set: Id) -> (Vec<Id>, Id) {
        let mut elements = Vec::new();
        let tail = loop {
            match self.look(set) {
                (_, Node::With { element, rest, .. }) => {
                    elements.push(element);
                    set = rest;
                }
                (_, Node::Listed(index)) => {
                    elements.extend_from_slice(&self.ground.sets[index as usize]);
                    break Id::EMPTY;
                }
                (tail, _) => break tail,
            }
        };
        self.spend(elements.len());
        (elements, tail)
    }

    /// Visits the open variables of a term. It is false if the budget ran out first.
    fn walk(&mut self, term: Id, mut visit: impl FnMut(Id, Occurrence)) -> bool {
        let (mut next, mut pending) = (Some((term, Occurrence::Part)), Vec::new());
        while let Some((id, occurrence)) = next.take().or_else(|| pending.pop()) {
            let (id, node) = self.look(id);
            if node.is_var() {
                visit(id, occurrence);
            } else if let Some((first, second)) = node.children().filter(|_| !id.is_ground()) {
                self.spend(1);
                if self.is_exhausted() {
                    return false;
                }
                let occurrence = if node.is_described() { Occurrence::Operand } else { occurrence };
                match self.look(first) {
                    (var, Node::Var { .. }) => visit(var, occurrence),
                    (part, _) if !part.is_ground() => pending.push((part, occurrence)),
                    _ => {}
                }
                next = Some((second, occurrence));
            }
        }
        true
    }

    pub(crate) fn occurrence(&mut self, var: Id, term: Id) -> Occurrence {
        let mut found = Occurrence::None;
        let complete = self.walk(term, |other, occurrence| {
            if other == var {
                found = found.max(occurrence);
            }
        });
        if complete { found } else { found.max(Occurrence::Operand) }
    }

    pub(crate) fn collect_variables(&mut self, term: Id, variables: &mut Vec<Id>) {
        self.walk(term, |var, _| variables.push(var));
    }
}
