//! Instantiates universal facts where the candidate violates them.
//!
//! A violating value is named by a term that has it, so that the instance also covers the next
//! candidate: an argument in some table, or an end of an interval and its neighbours.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Check, Relevant, Search, Soft};
use crate::labeling::logic::{Id, Logic, Node, Sort, SortKind, Symbol};
use crate::labeling::model::{Evaluator, Model, Value};
use crate::limits::labeling::{
    COSTLY_CHECK, DEEP_GENERATION, FIRST_BATCH, LARGEST_BATCH, OPEN_ROUNDS,
};

#[derive(Default)]
pub(super) struct Instances {
    /// Every lemma so far, with its owner.
    pub(super) lemmas: FxHashSet<(Id, Id)>,
    batches: FxHashMap<Id, usize>,
    /// Facts that took long to check and held. They wait until the others hold.
    costly: FxHashSet<Id>,
    /// The first node made after instantiation began.
    first_derived: Option<usize>,
    /// Terms that were already tried equal to older ones.
    folded: FxHashSet<Id>,
    rounds: u32,
}

impl Instances {
    /// The generation of the fresh elements of an existential formula.
    pub(super) fn generation_of(&self, logic: &Logic, formula: Id) -> u32 {
        logic.generation(formula)
            + u32::from(self.first_derived.is_some_and(|first| formula.index() >= first))
    }
}

/// How a variable occurs in a formula.
#[derive(Default)]
struct Occurrences {
    /// Arguments that are the variable, shifted or mirrored.
    arguments: Vec<(Symbol, usize, Id)>,
    /// Ground terms that it is compared with.
    anchors: Vec<Id>,
    /// The constructor terms that hold it, each with its position among the parts of the argument.
    wrappers: Vec<(Id, usize)>,
}

/// Names the integer values of one variable.
struct Naming {
    /// For a value, a table's argument and the occurrence that would equal it.
    by_table: FxHashMap<IBig, (Id, Id)>,
    anchors: Vec<(IBig, Id)>,
}

impl Search<'_> {
    pub(super) fn instantiate(&mut self, relevant: &Relevant, model: &mut Model) -> Check {
        let mut evaluator = Evaluator::new(self.logic, model);
        evaluator.fuel = self.remaining();
        let mut violations = Vec::new();
        let mut facts = relevant.universals.clone();
        facts.sort_by_key(|fact| self.instances.costly.contains(fact));
        for fact in facts {
            let Node::Exists(variables, body) = self.logic.node(fact) else { continue };
            if !violations.is_empty() && self.instances.costly.contains(&fact) {
                break;
            }
            let before = evaluator.steps;
            let batch = self.instances.batches.get(&fact).copied().unwrap_or(FIRST_BATCH);
            evaluator.sampled_steps = Some(0);
            let rows = evaluator.solutions(variables, *body, batch);
            if rows.is_empty() && evaluator.steps - before > COSTLY_CHECK {
                self.instances.costly.insert(fact);
            }
            violations.extend((!rows.is_empty()).then_some((fact, rows.len() == batch, rows)));
        }
        self.spent += evaluator.steps;
        let Evaluator { demands, inexact, .. } = evaluator;
        model.sampled |= inexact;
        if self.meet_demands(demands, model) || self.remaining() == 0 {
            return Check::Refined;
        }
        if violations.is_empty() {
            return Check::Passed;
        }
        self.instances.first_derived.get_or_insert(self.logic.len());
        let mut candidates = Vec::new();
        for (fact, full, rows) in violations {
            if full {
                let batch = self.instances.batches.entry(fact).or_insert(FIRST_BATCH);
                *batch = (*batch * 4).min(LARGEST_BATCH);
            }
            candidates.extend(self.name_rows(fact, &rows, model));
        }
        if self.instances.rounds >= OPEN_ROUNDS && self.fold_deep_terms(&candidates, model) {
            return Check::Refined;
        }
        self.instances.rounds += 1;
        self.add_shallowest(candidates)
    }

    /// Adds the new instances of the lowest generation, so that no fact is starved.
    fn add_shallowest(&mut self, mut candidates: Vec<(Id, Vec<Id>)>) -> Check {
        let depth = |logic: &Logic, terms: &[Id]| {
            terms.iter().map(|it| logic.generation(*it)).max().unwrap_or(0).max(1)
        };
        candidates.sort_by_key(|(_, terms)| depth(self.logic, terms));
        let mut reached = None;
        for (fact, terms) in candidates {
            let generation = depth(self.logic, &terms);
            let (Node::Exists(variables, body), true) =
                (self.logic.node(fact).clone(), reached.is_none_or(|it| generation <= it))
            else {
                break;
            };
            let instance = self.logic.substitute(body, &variables, &terms);
            if self.implication(fact, instance, fact) {
                reached = Some(generation);
            }
        }
        if reached.is_some() {
            Check::Refined
        } else {
            Check::Stuck("a quantifier ranges over values that no instance settles")
        }
    }

    /// Looks for a finite model: assumes that a deep term, such as `f(f(f(a)))`, equals a shallower one.
    fn fold_deep_terms(&mut self, candidates: &[(Id, Vec<Id>)], model: &Model) -> bool {
        let mut assumed = 0;
        for &term in candidates.iter().flat_map(|(_, terms)| terms) {
            let (sort, generation) = (self.logic.sort(term), self.logic.generation(term));
            let deep = match self.logic.kind(term) {
                SortKind::Atom(_) => generation >= DEEP_GENERATION,
                _ => sort == Sort::INT && generation > DEEP_GENERATION,
            };
            if !deep || assumed >= 64 || !self.instances.folded.insert(term) {
                continue;
            }
            let mut older: Vec<Id> =
                model.known(sort).iter().filter_map(|it| model.representative(sort, it)).collect();
            older.retain(|other| self.logic.generation(*other) < generation);
            older.sort_by_key(|other| self.logic.generation(*other));
            let cases: Vec<Id> =
                older.into_iter().take(16).map(|other| self.logic.equal(term, other)).collect();
            let folded = self.logic.or(cases);
            assumed += usize::from(self.assume(folded, Soft::Limit));
        }
        assumed > 0
    }

    fn name_rows(&mut self, fact: Id, rows: &[Vec<Value>], model: &Model) -> Vec<(Id, Vec<Id>)> {
        let Node::Exists(variables, body) = self.logic.node(fact).clone() else {
            return Vec::new();
        };
        let mut named = vec![(fact, Vec::with_capacity(variables.len())); rows.len()];
        for (position, &variable) in variables.iter().enumerate() {
            let sort = self.logic.sort(variable);
            let mut occurrences = self.occurrences(variable, body);
            let wrappers = std::mem::take(&mut occurrences.wrappers);
            let naming = (sort == Sort::INT).then(|| self.naming(variable, occurrences, model));
            for (row, (_, terms)) in rows.iter().zip(&mut named) {
                let unwrapped = wrappers.iter().find_map(|&(wrapper, part)| {
                    self.logic
                        .free(wrapper)
                        .iter()
                        .all(|it| variables.contains(it))
                        .then_some(())?;
                    let value =
                        Evaluator::new(self.logic, model)
                            .with(&variables, row.clone(), |it| it.value(wrapper));
                    let Value::Data(constructor, _) = value else { return None };
                    let whole = model.representative(self.logic.sort(wrapper), &value)?;
                    let payload = self.logic.payload(constructor, whole)?;
                    Some(self.logic.leaves(payload)[part])
                });
                if let Some(payload) = unwrapped {
                    terms.push(payload);
                    continue;
                }
                terms.push(match (&row[position], &naming) {
                    (Value::Int(value), Some(naming)) => {
                        self.name_integer(variable, value, naming, model)
                    }
                    (value @ Value::Data(..), _) => model
                        .representative(sort, value)
                        .unwrap_or_else(|| model.term_for(self.logic, sort, value)),
                    (value, _) => model.term_for(self.logic, sort, value),
                });
            }
        }
        named
    }

    fn occurrences(&mut self, variable: Id, body: Id) -> Occurrences {
        let mut found = Occurrences::default();
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !self.logic.mentions(id, variable) || !seen.insert(id) {
                continue;
            }
            let node = self.logic.node(id).clone();
            node.for_each_child(|child| pending.push(child));
            if let Node::Construct(_, Some(payload)) = node {
                let part = self.logic.leaves(payload).iter().position(|it| *it == variable);
                found.wrappers.extend(part.map(|part| (id, part)));
            }
            let mut root = |term: Id| {
                (self.logic.free(term) == [variable] && self.logic.sort(term) == Sort::INT)
                    .then(|| self.logic.root(term, variable))?
            };
            match node {
                Node::AtMostZero(term) | Node::Zero(term) => {
                    found.anchors.extend(root(term).map(|(root, _)| root))
                }
                Node::Unknown(symbol, arguments) => {
                    let shifted =
                        arguments.iter().enumerate().filter(|(_, it)| root(**it).is_some());
                    found
                        .arguments
                        .extend(shifted.map(|(position, argument)| (symbol, position, *argument)));
                }
                _ => {}
            }
        }
        found
    }

    fn naming(
        &mut self,
        variable: Id,
        Occurrences { arguments, anchors, .. }: Occurrences,
        model: &Model,
    ) -> Naming {
        let mut evaluator = Evaluator::new(self.logic, model);
        let mut by_table: FxHashMap<IBig, (Id, Id)> = FxHashMap::default();
        for (symbol, position, occurrence) in arguments {
            let Some((factor, rest)) = self.logic.split(occurrence, variable) else { continue };
            let shift = evaluator.linear(&rest);
            for entry in model.tables.get(&symbol).iter().flat_map(|table| &table.entries) {
                let Node::Unknown(_, actual) = self.logic.node(entry.term) else { continue };
                let value = (entry.arguments[position].clone().into_int() - &shift) * &factor;
                by_table.entry(value).or_insert((actual[position], occurrence));
                self.spent += 1;
            }
        }
        Naming {
            by_table,
            anchors: anchors
                .into_iter()
                .map(|anchor| (evaluator.integer(anchor), anchor))
                .collect(),
        }
    }

    fn name_integer(&mut self, variable: Id, value: &IBig, naming: &Naming, model: &Model) -> Id {
        let tabled = naming.by_table.get(value).and_then(|&(argument, occurrence)| {
            let gap = self.logic.subtract(occurrence, argument);
            Some(self.logic.root(gap, variable)?.0)
        });
        let is_symbolic = |logic: &Logic, term: Id| logic.as_number(term).is_none();
        let near =
            naming.anchors.iter().filter(|(at, _)| (value - at).unsigned_abs() <= 1_u8.into());
        let near = near.min_by_key(|(at, anchor)| (!is_symbolic(self.logic, *anchor), at != value));
        let lowest = naming.anchors.iter().filter(|(at, _)| at <= value).min_by_key(|(at, _)| at);
        let known = model.representative(Sort::INT, &Value::Int(value.clone()));
        match (
            tabled,
            near.or(lowest.filter(|_| {
                known.is_none_or(|it| !is_symbolic(self.logic, it)) || naming.anchors.len() > 1
            })),
        ) {
            (Some(term), _) => term,
            (None, Some((at, anchor))) => self.logic.offset(*anchor, value - at),
            (None, None) => known.unwrap_or_else(|| self.logic.number(value.clone())),
        }
    }
}
