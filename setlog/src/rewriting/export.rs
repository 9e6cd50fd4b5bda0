//! Turns the store's terms back into those of goals, with open variables kept or given values.

use rustc_hash::FxHashMap;

use super::Engine;
use super::instantiation::Source;
use super::linear::Model;
use super::solved_form::value_in;
use super::store::{Id, Kind, Node};
use crate::goal::{Comprehension, Goal, Name, Operator, Part, PartMut, Sort, Term, Var};
use crate::limits::rewriting::SIZE_LIMIT;
use crate::syntax::NESTING_LIMIT;

pub(super) struct Exporter<'e, 'a> {
    pub(super) engine: &'e mut Engine<'a>,
    /// Given when open variables are to get values.
    model: Option<&'e Model>,
    /// What each open variable has been written as.
    written: FxHashMap<Id, Term>,
    /// The open variables in the order in which they were met.
    pub(super) met: Vec<Id>,
    /// Declares the variables of the exported terms.
    pub(super) declared: Goal,
    atoms: usize,
    depth: usize,
    size: usize,
}

impl<'e, 'a> Exporter<'e, 'a> {
    fn new(engine: &'e mut Engine<'a>, model: Option<&'e Model>) -> Exporter<'e, 'a> {
        let declared = Goal::default();
        Exporter {
            engine,
            model,
            written: FxHashMap::default(),
            met: Vec::new(),
            declared,
            atoms: 0,
            depth: 0,
            size: 0,
        }
    }

    /// Keeps open variables. The goal's reported ones come first, with their names.
    pub(super) fn symbolic(engine: &'e mut Engine<'a>) -> Exporter<'e, 'a> {
        let goal = engine.goal;
        let mut exporter = Exporter::new(engine, None);
        exporter.declared.types = goal.types.clone();
        exporter.declared.typed = goal.typed;
        for (index, variable) in
            goal.variables.iter().enumerate().filter(|(_, variable)| variable.reported)
        {
            let (id, var) = (
                exporter.engine.variables[index],
                exporter.declared.variable(variable.name.clone(), variable.sort.clone()),
            );
            if exporter.engine.store.node(id).is_var() {
                exporter.written.insert(id, Term::Var(var));
                exporter.met.push(id);
            }
        }
        exporter
    }

    /// Makes open sets empty, integers as in the model, and other variables new atoms.
    pub(super) fn grounding(engine: &'e mut Engine<'a>, model: &'e Model) -> Exporter<'e, 'a> {
        Exporter::new(engine, Some(model))
    }

    pub(super) fn name_of(&self, predicate: u32) -> Name {
        self.engine.name_of(predicate)
    }

    /// A constant that occurs nowhere in the goal or the store.
    fn new_constant(&mut self, make: impl Fn(Name) -> Term) -> Term {
        loop {
            let constant = make(format!("n{}", self.atoms).into());
            self.atoms += 1;
            if !self.engine.store.has_symbol(&constant) && !self.engine.mentions(&constant) {
                return constant;
            }
        }
    }

    /// The elements of a basic type. Those that are still variables become its constants.
    pub(super) fn carrier(&mut self, set: Id, name: &Name) -> Option<Vec<Term>> {
        let (elements, _) = self.engine.store.spine(set);
        for &element in &elements {
            if let (var, Node::Var { .. }) = self.engine.store.look(element)
                && !self.written.contains_key(&var)
            {
                let constant = self.new_constant(|own| Term::Element(name.clone(), own));
                self.written.insert(var, constant);
            }
        }
        self.terms(&elements).map(in_order)
    }

    /// Gives an open set the size or the sum that the model asks for.
    pub(super) fn fill(&mut self, operator: Operator, set: Id, amount: Id) -> Option<()> {
        let amount = value_in(self.model?, self.engine, amount);
        let elements = match operator {
            _ if amount.is_zero() || self.written.contains_key(&set) => return Some(()),
            Operator::Sum => vec![Term::Int(amount)],
            _ => {
                let count = usize::try_from(&amount).ok().filter(|count| *count < SIZE_LIMIT / 400);
                let Some(count) = count else {
                    self.written.insert(
                        set,
                        Term::Apply(Operator::Interval, vec![Term::int(1), Term::Int(amount)]),
                    );
                    return Some(());
                };
                self.engine.store.spend(count);
                (0..count).map(|_| self.new_constant(Term::Atom)).collect()
            }
        };
        self.written.insert(set, Term::set(elements));
        Some(())
    }

    fn variable(&mut self, var: Id, kind: Kind) -> Term {
        if let Some(term) = self.written.get(&var) {
            return term.clone();
        }
        let term = match (self.model, kind) {
            (None, _) => Term::Var(self.declared.local("N", None)),
            (Some(_), Kind::Set) => Term::set(Vec::new()),
            (Some(model), Kind::Integer) => Term::Int(value_in(model, self.engine, var)),
            (Some(_), _) => self.new_constant(Term::Atom),
        };
        self.met.push(var);
        self.written.insert(var, term.clone());
        term
    }

    fn terms(&mut self, ids: &[Id]) -> Option<Vec<Term>> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    pub(super) fn arguments(&mut self, list: Id) -> Option<Vec<Term>> {
        let (items, _) = self.engine.store.items(list);
        self.terms(&items)
    }

    /// The term, unless it is too large or too deep.
    pub(super) fn term(&mut self, id: Id) -> Option<Term> {
        self.size += 1;
        self.engine.store.spend(1);
        if self.depth >= NESTING_LIMIT * 2 || self.size > SIZE_LIMIT {
            return None;
        }
        self.depth += 1;
        let term = self.term_of_node(id);
        self.depth -= 1;
        term
    }

    fn term_of_node(&mut self, id: Id) -> Option<Term> {
        let store = &mut self.engine.store;
        let (id, node) = store.look(id);
        Some(match node {
            Node::Var { kind, .. } => self.variable(id, kind),
            Node::Int(_) => Term::Int(store.as_int(id)?.clone()),
            Node::Symbol(symbol) => store.term_of_symbol(symbol).clone(),
            Node::Nil | Node::Cons(..) => {
                let (items, tail) = store.items(id);
                Term::List(self.terms(&items)?, self.tail(tail, Id::NIL)?)
            }
            Node::Named(symbol, arguments) => {
                Term::Compound(self.name_of(symbol), self.arguments(arguments)?)
            }
            Node::Listed(_) | Node::With { .. } => {
                let (elements, tail) = store.spine(id);
                Term::Set(in_order(self.terms(&elements)?), self.tail(tail, Id::EMPTY)?)
            }
            Node::Apply(Operator::Product, ..) => {
                let (mut sides, mut rest) = (Vec::new(), id);
                while let Node::Apply(Operator::Product, side, others) = store.look(rest).1 {
                    sides.push(side);
                    rest = others;
                }
                // The last factor is a set of lists, which may have been computed.
                let lists = store.as_listed(rest)?;
                let mut columns = Vec::new();
                for &list in lists.iter() {
                    columns.push(self.arguments(list)?);
                }
                product_with_lists(self.terms(&sides)?, columns)
            }
            Node::Apply(Operator::Anything, ..) => Term::Apply(Operator::Anything, Vec::new()),
            Node::Apply(operator, first, second) => {
                Term::Apply(operator, self.operands(operator, first, second)?)
            }
            Node::Comprehension { source, scope, domain } => {
                let Source::Comprehension(text) = self.engine.sources[source as usize] else {
                    return None;
                };
                let mut set: Comprehension = text.clone();
                set.binder.domain = Term::set(Vec::new());
                let mut term = Term::Comprehension(Box::new(set));
                self.close(PartMut::Term(&mut term), scope)?;
                if let Term::Comprehension(set) = &mut term {
                    set.binder.domain = self.term(domain)?;
                }
                term
            }
            Node::Integers => Term::Universe(Sort::Int),
            Node::Algebraic(id) => Term::Universe(Sort::Named(id)),
            Node::Link(_) | Node::Binding(..) => return None,
        })
    }

    fn tail(&mut self, tail: Id, nothing: Id) -> Option<Option<Box<Term>>> {
        Some(if tail == nothing { None } else { Some(Box::new(self.term(tail)?)) })
    }

    pub(super) fn operands(
        &mut self,
        operator: Operator,
        first: Id,
        second: Id,
    ) -> Option<Vec<Term>> {
        if second == Id::NIL && operator != Operator::ApplyTo {
            self.terms(&[first])
        } else {
            self.terms(&[first, second])
        }
    }

    pub(super) fn scope(&mut self, mut scope: Id) -> Option<Vec<(Var, Term)>> {
        let mut values = Vec::new();
        while let Node::Binding(var, value, outer) = self.engine.store.node(scope) {
            values.push((var, self.term(value)?));
            scope = outer;
        }
        Some(values)
    }

    /// Fills in the free variables of a piece of the goal, and renames its bound ones.
    pub(super) fn close(&mut self, part: PartMut, scope: Id) -> Option<()> {
        let mut values: FxHashMap<Var, Term> = self.scope(scope)?.into_iter().collect();
        part.substitute(&mut |var| {
            Some(values.entry(var).or_insert_with(|| Term::Var(self.bound_variable())).clone())
        });
        Some(())
    }

    pub(super) fn bound_variable(&mut self) -> Var {
        self.declared.local("X", None)
    }
}

/// `{[a,b,...|t]}` for the elements of the sides and each of the lists `t`.
fn product_with_lists(sides: Vec<Term>, lists: Vec<Vec<Term>>) -> Term {
    let product = |list: Vec<Term>| {
        let singletons = list.into_iter().map(|item| Term::set(vec![item]));
        Term::Apply(Operator::Product, sides.iter().cloned().chain(singletons).collect())
    };
    let mut products: Vec<Term> = lists.into_iter().map(product).collect();
    match products.len() {
        1 => products.swap_remove(0),
        _ => Term::Apply(Operator::BigUnion, vec![Term::set(products)]),
    }
}

/// Elements without repeats, numbers first, so that equal sets are mostly written alike.
fn in_order(mut elements: Vec<Term>) -> Vec<Term> {
    fn compare(left: &Term, right: &Term) -> std::cmp::Ordering {
        let rank = |term: &Term| match term {
            Term::Int(_) => 0,
            Term::Atom(_) => 1,
            Term::Str(_) => 2,
            Term::Element(..) => 3,
            Term::Compound(..) => 4,
            Term::List(..) => 5,
            Term::Set(..) => 6,
            Term::Var(_) => 7,
            _ => 8,
        };
        let all = |left: &[Term], right: &[Term]| {
            let mut orders = left.iter().zip(right).map(|(left, right)| compare(left, right));
            orders.find(|order| order.is_ne()).unwrap_or(left.len().cmp(&right.len()))
        };
        match (left, right) {
            (Term::Int(left), Term::Int(right)) => left.cmp(right),
            (Term::Var(left), Term::Var(right)) => left.cmp(right),
            (Term::Atom(left), Term::Atom(right)) | (Term::Str(left), Term::Str(right)) => {
                left.cmp(right)
            }
            (Term::Element(a, left), Term::Element(b, right)) => (a, left).cmp(&(b, right)),
            (Term::Compound(a, left), Term::Compound(b, right)) => {
                a.cmp(b).then_with(|| all(left, right))
            }
            (Term::List(left, _), Term::List(right, _))
            | (Term::Set(left, _), Term::Set(right, _)) => all(left, right),
            _ => rank(left).cmp(&rank(right)),
        }
    }
    elements.sort_by(compare);
    elements.dedup();
    elements
}

impl Engine<'_> {
    /// Whether a constant stands in a part of the goal that may not have been instantiated.
    fn mentions(&self, constant: &Term) -> bool {
        let is_it = &mut |part: Part| matches!(part, Part::Term(term) if term == constant);
        !self.sources.is_empty()
            && self.goal.conjuncts.iter().any(|conjunct| Part::Formula(conjunct).any(is_it))
    }
}
