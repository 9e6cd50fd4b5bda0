//! Congruence closure over atoms and algebraic values. It is rebuilt for each assignment, and
//! reports every conflict that it finds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Relevant, Search};
use crate::labeling::logic::{Id, Logic, Node, Sort, SortKind, Symbol};
use crate::labeling::model::{Model, Value};

#[derive(Clone, Copy)]
enum Reason {
    Equation(Id),
    /// These two applications have equal arguments.
    Congruence(Id, Id),
}

/// Classes of equal terms, with a forest of the reasons.
struct Closure<'a> {
    logic: &'a Logic,
    /// For a term that is not a root, one nearer to it.
    parents: FxHashMap<Id, Id>,
    reasons: FxHashMap<Id, (Id, Reason)>,
}

impl Closure<'_> {
    fn root(&self, mut term: Id) -> Id {
        while let Some(parent) = self.parents.get(&term) {
            term = *parent;
        }
        term
    }

    fn merge(&mut self, one: Id, other: Id, reason: Reason) -> bool {
        let (first, second) = (self.root(one), self.root(other));
        if first == second {
            return false;
        }
        self.parents.insert(first.max(second), first.min(second));
        // Turn the edges above `one` round, so that it is a root of the forest.
        let (mut term, mut edge) = (one, (other, reason));
        while let Some((next, why)) = self.reasons.insert(term, edge) {
            (term, edge) = (next, (term, why));
        }
        true
    }

    fn ancestors(&self, term: Id) -> Vec<Id> {
        std::iter::successors(Some(term), |it| self.reasons.get(it).map(|edge| edge.0)).collect()
    }

    /// Adds the equations that make two terms equal.
    fn explain(&self, one: Id, other: Id, equations: &mut Vec<Id>, explained: &mut Vec<Id>) {
        let (mut first, mut second) = (self.ancestors(one), self.ancestors(other));
        while first.last().is_some() && first.last() == second.last() {
            first.pop();
            second.pop();
        }
        for term in first.into_iter().chain(second) {
            if explained.contains(&term) {
                continue;
            }
            explained.push(term);
            match self.reasons.get(&term) {
                Some((_, Reason::Equation(equation))) => equations.push(*equation),
                Some((_, Reason::Congruence(one, other))) => {
                    self.explain_arguments(*one, *other, equations, explained)
                }
                None => {}
            }
        }
    }

    fn explain_arguments(
        &self,
        one: Id,
        other: Id,
        equations: &mut Vec<Id>,
        explained: &mut Vec<Id>,
    ) {
        if let (Node::Unknown(_, first), Node::Unknown(_, second)) =
            (self.logic.node(one), self.logic.node(other))
        {
            first
                .iter()
                .zip(second.iter())
                .for_each(|(one, other)| self.explain(*one, *other, equations, explained));
        }
    }

    /// The pairs of applications, among `terms`, whose arguments are now equal.
    fn congruent(&self, terms: impl Iterator<Item = Id>) -> Vec<(Id, Id)> {
        let mut signatures: FxHashMap<(Symbol, Vec<Id>), Id> = FxHashMap::default();
        let mut pairs = Vec::new();
        for term in terms {
            if let Node::Unknown(symbol, arguments) = self.logic.node(term)
                && !arguments.is_empty()
            {
                let first = *signatures
                    .entry((*symbol, arguments.iter().map(|it| self.root(*it)).collect()))
                    .or_insert(term);
                pairs.extend((first != term).then_some((first, term)));
            }
        }
        pairs
    }
}

impl Search<'_> {
    /// Gives values to the atoms, predicates and constructors. Returns false if it learnt a conflict.
    pub(super) fn check_equalities(&mut self, relevant: &Relevant, model: &mut Model) -> bool {
        let (logic, clauses) = (&*self.logic, &self.clauses);
        let mut closure =
            Closure { logic, parents: FxHashMap::default(), reasons: FxHashMap::default() };
        let sides = |atom: &Id| {
            if let Node::Equal(left, right) = logic.node(*atom) {
                Some((*atom, *left, *right))
            } else {
                None
            }
        };
        let (equal, unequal): (Vec<_>, Vec<_>) =
            relevant.atoms.iter().filter_map(sides).partition(|it| clauses.value(it.0));
        for (equation, left, right) in &equal {
            closure.merge(*left, *right, Reason::Equation(*equation));
        }
        let is_constant = |it: &Id| matches!(logic.node(*it), Node::Construct(_, None));
        let mut constants: Vec<Id> =
            equal.iter().chain(&unequal).flat_map(|it| [it.1, it.2]).filter(is_constant).collect();
        constants.sort_unstable();
        constants.dedup();
        let mut conflicts: Vec<Vec<Id>> = Vec::new();
        if !equal.is_empty() {
            let of_kind = |wanted: fn(&SortKind) -> bool| {
                relevant.terms.iter().copied().filter(move |it| wanted(logic.kind(*it)))
            };
            loop {
                self.spent += relevant.terms.len() as u64;
                let pairs = closure.congruent(of_kind(|kind| matches!(kind, SortKind::Atom(_))));
                if pairs
                    .into_iter()
                    .filter(|&(one, other)| {
                        closure.merge(one, other, Reason::Congruence(one, other))
                    })
                    .count()
                    == 0
                {
                    break;
                }
            }
            let mut conflict = |mut clause: Vec<Id>, one: Id, other: Id, by_arguments: bool| {
                let explain =
                    if by_arguments { Closure::explain_arguments } else { Closure::explain };
                explain(&closure, one, other, &mut clause, &mut Vec::new());
                conflicts.push(clause);
            };
            for (equation, left, right) in
                unequal.into_iter().filter(|it| closure.root(it.1) == closure.root(it.2))
            {
                conflict(vec![equation], left, right, false);
            }
            let mut elements: FxHashMap<Id, Id> = FxHashMap::default();
            for &element in relevant
                .terms
                .iter()
                .filter(|it| matches!(logic.node(**it), Node::Element(_)))
                .chain(&constants)
            {
                if let Some(other) = elements.insert(closure.root(element), element) {
                    conflict(Vec::new(), element, other, false);
                }
            }
            for (one, other) in closure.congruent(of_kind(|kind| *kind == SortKind::Bool)) {
                if clauses.value(one) != clauses.value(other) {
                    conflict(vec![one, other], one, other, true);
                }
            }
        }
        let roots: Vec<Id> = relevant.terms.iter().map(|term| closure.root(*term)).collect();
        let named = constants.iter().filter_map(|it| match logic.node(*it) {
            Node::Construct(constructor, _) => Some((closure.root(*it), *constructor)),
            _ => None,
        });
        let named = named.collect();
        let consistent = conflicts.is_empty();
        conflicts.into_iter().for_each(|conflict| self.clauses.block(conflict));
        consistent && self.assign_symbolic_values(relevant, &roots, named, model)
    }

    /// `named` has the constants of wide enumerations, by their classes. Each other class gets one
    /// that is not in use. Returns false if there is none left, so that the search must choose.
    fn assign_symbolic_values(
        &mut self,
        relevant: &Relevant,
        roots: &[Id],
        mut named: FxHashMap<Id, u32>,
        model: &mut Model,
    ) -> bool {
        let mut used: FxHashSet<_> =
            named.iter().map(|(root, it)| (self.logic.sort(*root), *it)).collect();
        model.assigned.reserve(relevant.terms.len());
        for (&term, &root) in relevant.terms.iter().zip(roots) {
            let sort = self.logic.sort(term);
            let value = match self.logic.kind(term) {
                _ if self.logic.sorts.is_wide(sort)
                    && matches!(self.logic.node(term), Node::Unknown(..)) =>
                {
                    let (first, count) = (
                        self.first_constructor(root),
                        self.logic.sorts.payloads(sort).len() as u32,
                    );
                    let unused =
                        || (first..count).chain(0..first).find(|it| used.insert((sort, *it)));
                    let Some(constant) = named.get(&root).copied().or_else(unused) else {
                        let cases = self.tags(term);
                        let is_some = self.logic.or(cases);
                        self.lemma(term, is_some);
                        return false;
                    };
                    named.insert(root, constant);
                    Value::Data(constant, None)
                }
                _ if self.logic.sort(term) == Sort::BOOL => Value::Bool(self.clauses.value(term)),
                SortKind::Atom(_) => Value::Atom(root),
                SortKind::Data(_) if matches!(self.logic.node(term), Node::Unknown(..)) => {
                    let constructor =
                        self.tags(term).iter().position(|tag| self.clauses.value(*tag));
                    let Some(constructor) = constructor else {
                        unreachable!("a value has no constructor")
                    };
                    Value::Data(constructor as u32, None)
                }
                _ => continue,
            };
            model.assigned.insert(term, value);
        }
        true
    }
}
