//! What the rewriting engine works on: terms, constraints, and the trail that undoes changes.
//! It knows no rules.

mod constraints;
mod direct;
mod ground;
mod terms;

use std::collections::VecDeque;

pub(crate) use constraints::{Claim, Comparison, Constraint, Demand, Ref, Span};
pub(crate) use terms::{Id, Kind, Node, Occurrence, Shape};

use self::ground::GroundTable;
use crate::limits::rewriting::MOST_CELLS;

/// A constraint that no rule applies to at present.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) constraint: Ref,
    pub(crate) state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// True once open sets are empty and other open variables are new atoms.
    Solved,
    /// Irreducible, but not known to be satisfiable.
    Stuck,
    /// A disjunction that waits for the search to branch on it.
    Choice,
    /// Its rule brings in new variables, and so waits for its turn.
    Deferred,
    /// Replaced by other constraints.
    Gone,
}

/// A link in a variable's list of the entries that wait for it to change.
#[derive(Clone, Copy)]
struct Watch {
    entry: u32,
    next: Option<u32>,
}

enum Undo {
    Node(Id, Node),
    State(u32, State),
}

/// The sizes of everything that backtracking cuts back.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    nodes: usize,
    constraints: usize,
    parts: usize,
    entries: usize,
    watches: usize,
    trail: usize,
}

pub(crate) struct Store {
    nodes: Vec<Node>,
    /// Ground terms are shared by all branches, and never taken back.
    ground: GroundTable,
    constraints: Vec<Constraint>,
    parts: Vec<Ref>,
    pub(crate) entries: Vec<Entry>,
    watches: Vec<Watch>,
    trail: Vec<Undo>,
    /// The entries whose variables have changed.
    pub(crate) woken: VecDeque<u32>,
    pub(crate) steps: u64,
    pub(crate) step_limit: u64,
}

impl Store {
    pub(crate) fn new(step_limit: u64) -> Store {
        const USUAL_SIZE: usize = 256;
        let mut store = Store {
            nodes: Vec::with_capacity(USUAL_SIZE),
            ground: GroundTable::new(),
            constraints: Vec::with_capacity(USUAL_SIZE),
            parts: Vec::with_capacity(USUAL_SIZE),
            entries: Vec::with_capacity(USUAL_SIZE),
            watches: Vec::with_capacity(USUAL_SIZE),
            trail: Vec::with_capacity(USUAL_SIZE),
            woken: VecDeque::new(),
            steps: 0,
            step_limit,
        };
        store.nodes.extend(terms::FIXED);
        store.constraints.extend(constraints::FIXED);
        store
    }

    pub(crate) fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps as u64);
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.steps >= self.step_limit || self.nodes.len() + self.constraints.len() > MOST_CELLS
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            nodes: self.nodes.len(),
            constraints: self.constraints.len(),
            parts: self.parts.len(),
            entries: self.entries.len(),
            watches: self.watches.len(),
            trail: self.trail.len(),
        }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Node(id, node) => self.nodes[id.index()] = node,
                Undo::State(entry, state) => self.entries[entry as usize].state = state,
            }
        }
        self.nodes.truncate(mark.nodes);
        self.constraints.truncate(mark.constraints);
        self.parts.truncate(mark.parts);
        self.entries.truncate(mark.entries);
        self.watches.truncate(mark.watches);
    }

    /// Whether the term was made after the mark.
    pub(crate) fn is_newer(&self, id: Id, mark: Mark) -> bool {
        !id.is_ground() && id.index() >= mark.nodes
    }

    pub(crate) fn has_variables_since(&self, mark: Mark) -> bool {
        self.nodes[mark.nodes..].iter().any(|node| matches!(node, Node::Var { .. }))
    }

    pub(crate) fn add_entry(&mut self, constraint: Ref, state: State) -> u32 {
        self.entries.push(Entry { constraint, state });
        self.entries.len() as u32 - 1
    }

    pub(crate) fn remove_entry(&mut self, entry: u32) {
        let state = std::mem::replace(&mut self.entries[entry as usize].state, State::Gone);
        self.trail.push(Undo::State(entry, state));
    }

    fn replace_node(&mut self, id: Id, node: Node) {
        let old = std::mem::replace(&mut self.nodes[id.index()], node);
        self.trail.push(Undo::Node(id, old));
    }

    /// Has the entry woken when the variable changes.
    pub(crate) fn watch(&mut self, var: Id, entry: u32) {
        if let Node::Var { kind, watches } = self.node(var)
            && watches.is_none_or(|latest| self.watches[latest as usize].entry != entry)
        {
            self.watches.push(Watch { entry, next: watches });
            self.replace_node(
                var,
                Node::Var { kind, watches: Some(self.watches.len() as u32 - 1) },
            );
        }
    }

    fn watching(&self, var: Id) -> impl Iterator<Item = u32> + '_ {
        let first = match self.node(var) {
            Node::Var { watches, .. } => watches,
            _ => None,
        };
        let links = std::iter::successors(first, |link| self.watches[*link as usize].next);
        links.map(|link| self.watches[link as usize].entry)
    }

    /// The irreducible constraints that wait for a variable.
    pub(crate) fn constraints_on(&mut self, var: Id) -> Vec<Constraint> {
        let mut found = Vec::new();
        self.find_constraint(var, |constraint| {
            found.push(constraint);
            false
        });
        found
    }

    pub(crate) fn find_constraint(
        &mut self,
        var: Id,
        mut test: impl FnMut(Constraint) -> bool,
    ) -> Option<Constraint> {
        let mut seen = 0;
        let found =
            (self.watching(var).inspect(|_| seen += 1).map(|entry| self.entries[entry as usize]))
                .filter(|entry| matches!(entry.state, State::Solved | State::Stuck))
                .map(|entry| self.constraint(entry.constraint))
                .find(|constraint| test(*constraint));
        self.spend(seen / 4);
        found
    }

    /// Gives an open variable its value or a narrower kind, and wakes what waits for it.
    fn change(&mut self, var: Id, node: Node) {
        let mut woken = std::mem::take(&mut self.woken);
        let before = woken.len();
        woken.extend(self.watching(var));
        woken.make_contiguous()[before..].reverse();
        self.spend(woken.len() - before);
        self.woken = woken;
        self.replace_node(var, node);
    }

    /// Whether the term can be of this kind. A variable is then held to it.
    pub(crate) fn require(&mut self, term: Id, kind: Kind) -> bool {
        match self.look(term) {
            _ if kind == Kind::Any => true,
            (var, Node::Var { kind: Kind::Any, watches }) => {
                self.change(var, Node::Var { kind, watches });
                true
            }
            (_, node) => node.kind() == kind,
        }
    }

    /// Binds an open variable to a term in which it does not occur, if their kinds agree.
    pub(crate) fn bind(&mut self, var: Id, value: Id) -> bool {
        let agree = self.require(value, self.node(var).kind());
        if agree {
            self.change(var, Node::Link(value));
        }
        agree
    }
}
