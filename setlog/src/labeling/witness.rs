//! Reads ground terms off a candidate. An infinite set is described: by intervals, by a table with
//! a default, or by the term that defines it.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::logic::{DefinitionId, Id, Logic, Node, Sort, SortKind};
use super::lowering::{Problem, Source};
use super::model::{Evaluator, Model, Value};
use crate::Witness;
use crate::goal::{self, Operator, Part, PartMut, Term, TypeId, Var};
use crate::limits::labeling::LISTING_LIMIT;

struct Extractor<'a> {
    logic: &'a mut Logic,
    problem: &'a Problem<'a>,
    model: &'a Model,
    /// The atoms of the candidate that have a term so far, in the order in which they got it.
    named: Vec<(Sort, Term)>,
    names: FxHashMap<(Sort, Value), usize>,
    next_name: usize,
    /// Whether some set was described from samples.
    sampled: bool,
}

pub(super) fn read(
    logic: &mut Logic,
    problem: &Problem,
    model: &Model,
    with_auxiliary: bool,
) -> Result<Witness, String> {
    let mut extractor = Extractor {
        logic,
        problem,
        model,
        named: Vec::new(),
        names: FxHashMap::default(),
        next_name: 0,
        sampled: model.sampled,
    };
    for (element, term) in &problem.elements {
        let sort = extractor.logic.sort(*element);
        extractor
            .names
            .insert((sort, extractor.evaluator().value(*element)), extractor.named.len());
        extractor.named.push((sort, term.clone()));
    }
    let mut witness = Witness::default();
    for &(var, _) in &problem.values {
        let variable = &problem.goal.variables[var.0 as usize];
        if variable.reported {
            let infinite = || {
                format!(
                    "the value of {} would be an infinite set with no finite description",
                    variable.name
                )
            };
            witness.values.push((var, extractor.variable(var).ok_or_else(infinite)?));
        } else if with_auxiliary && !(problem.goal.typed && problem.facts.definition(var).is_some())
        {
            // The evaluator computes those with a definition, which may be infinite.
            witness.auxiliary.extend(extractor.variable(var).map(|term| (var, term)));
        }
    }
    for (number, definition) in (0..).zip(&problem.goal.types) {
        if problem.goal.typed && definition.constructors.is_empty() {
            witness.carriers.push((TypeId(number), extractor.carrier(number)));
        }
    }
    Ok(Witness { sampled: extractor.sampled, ..witness })
}

impl Extractor<'_> {
    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(self.logic, self.model)
    }

    fn carrier(&mut self, number: u32) -> Vec<Term> {
        let sort = self.logic.sorts.of(SortKind::Atom(number));
        self.model.atoms(self.logic, sort).iter().for_each(|atom| drop(self.term(sort, atom)));
        self.named
            .iter()
            .filter(|(other, _)| *other == sort)
            .map(|(_, term)| term.clone())
            .collect()
    }

    fn variable(&mut self, var: Var) -> Option<Term> {
        let problem = self.problem;
        let (_, id) = *problem.values.iter().find(|(other, _)| *other == var)?;
        let source =
            problem.facts.spaces(var).iter().find_map(|space| match problem.facts.resolve(space) {
                Source::Operation(Operator::Functions(kind), [source, _]) if kind.total => {
                    Some(source)
                }
                _ => None,
            });
        if let Some((_, definition)) = problem.unfolded.iter().find(|(other, _)| *other == var) {
            return self.unfolded(id, *definition, source);
        }
        let by_definition = |this: &mut Self| match problem.facts.definition(var)? {
            Source::Term(term) => this.ground(term),
            Source::Operation(operator, arguments) => {
                this.ground(&Term::Apply(operator, arguments.to_vec()))
            }
        };
        // A name for a type, which may be too large to describe in any other way.
        let is_space = problem.goal.typed && !problem.goal.variables[var.0 as usize].reported;
        is_space
            .then(|| by_definition(self))
            .flatten()
            .or_else(|| self.describe(id, source))
            .or_else(|| by_definition(self))
    }

    /// A term of the goal with values in place of its variables.
    fn ground(&mut self, term: &Term) -> Option<Term> {
        Some(match term {
            Term::Var(var) => self.variable(*var)?,
            other => {
                let (mut term, free) = (other.clone(), Part::Term(other).free_variables());
                let values =
                    free.iter().map(|var| self.variable(*var)).collect::<Option<Vec<_>>>()?;
                PartMut::Term(&mut term)
                    .substitute(&mut |var| Some(values[free.binary_search(&var).ok()?].clone()));
                term
            }
        })
    }

    /// The value of a ground term. `source` is its domain, if it is known to be a total function.
    fn describe(&mut self, id: Id, source: Option<&Term>) -> Option<Term> {
        let sort = self.logic.sort(id);
        let is_compact = self.logic.sorts.element(sort) == Sort::INT
            || (source.is_some() && self.has_default(id));
        let mut evaluator = self.evaluator();
        if !is_compact {
            evaluator.range_limit = evaluator.range_limit.max(LISTING_LIMIT);
        }
        if let Some(value) = evaluator.listed(id) {
            return Some(self.term(sort, &value));
        }
        self.sampled = true;
        match self.logic.node(id).clone() {
            Node::Tuple(parts) => Some(Term::List(
                parts.iter().map(|it| self.describe(*it, None)).collect::<Option<_>>()?,
                None,
            )),
            _ if matches!(self.logic.kind(id), SortKind::Data(_)) => {
                let Value::Data(constructor, _) = self.evaluator().value(id) else { return None };
                let Term::Atom(name) = self.term(sort, &Value::Data(constructor, None)) else {
                    return None;
                };
                let payload = self.logic.payload(constructor, id)?;
                Some(Term::Compound(name, vec![self.describe(payload, None)?]))
            }
            Node::Set(_, Id::TRUE) => {
                self.goal_sort(self.logic.sorts.element(sort)).map(Term::Universe)
            }
            Node::Set(element, condition) if self.logic.sort(element) == Sort::INT => {
                Some(self.intervals(element, condition))
            }
            Node::Set(element, _)
                if self.logic.sorts.parts(self.logic.sort(element)).len() == 2 =>
            {
                self.table(id, source, None)
            }
            _ => None,
        }
    }

    /// Whether a function on integers has one value at all but a few keys: its value depends on the
    /// key only through tables and equations.
    fn has_default(&mut self, function: Id) -> bool {
        fn is_tabular(logic: &Logic, id: Id, key: Id) -> bool {
            let is_key = |term: &Id| logic.split(*term, key).is_some();
            let mut holds = id != key;
            match logic.node(id) {
                _ if !logic.mentions(id, key) => {}
                Node::Zero(term) if is_key(term) => {}
                Node::Unknown(_, all) => {
                    holds = all.iter().all(|it| is_key(it) || is_tabular(logic, *it, key))
                }
                node => node.for_each_child(|child| holds = holds && is_tabular(logic, child, key)),
            }
            holds
        }
        let key = self.logic.pattern(self.logic.side_sort(function, 0));
        self.logic.sort(key) == Sort::INT
            && self
                .logic
                .as_function(function, key)
                .is_some_and(|(_, it)| is_tabular(self.logic, it, key))
    }

    /// Between two neighbouring samples a set of integers does not change.
    fn intervals(&mut self, element: Id, condition: Id) -> Term {
        let mut evaluator = self.evaluator();
        let samples = evaluator.integer_samples(element, &[condition]);
        let mut runs: Vec<(Option<IBig>, Option<IBig>)> = Vec::new();
        for (position, sample) in samples.iter().enumerate() {
            let inside = evaluator
                .with(&[element], vec![Value::Int(sample.clone())], |it| it.holds(condition));
            match (inside, runs.last_mut().filter(|run| run.1.is_none())) {
                (true, None) => runs.push(((position > 0).then(|| sample.clone()), None)),
                (false, Some(run)) => run.1 = Some(samples[position - 1].clone()),
                _ => {}
            }
        }
        let (all, from) = (Term::Universe(goal::Sort::Int), |low: IBig| {
            Term::Apply(Operator::AtLeast, vec![Term::Int(low)])
        });
        let parts = runs.into_iter().map(|run| match run {
            (Some(low), Some(high)) => {
                Term::Apply(Operator::Interval, vec![Term::Int(low), Term::Int(high)])
            }
            (Some(low), None) => from(low),
            (None, Some(high)) => {
                Term::Apply(Operator::Difference, vec![all.clone(), from(high + 1)])
            }
            (None, None) => all.clone(),
        });
        parts
            .reduce(|left, right| Term::Apply(Operator::Union, vec![left, right]))
            .unwrap_or(Term::set(Vec::new()))
    }

    /// A function as its most common value and the exceptions, or with exactly the given keys listed.
    fn table(
        &mut self,
        function: Id,
        source: Option<&Term>,
        listed: Option<Vec<Value>>,
    ) -> Option<Term> {
        let keys = self.logic.projection(function, 0);
        let keep_all = listed.is_some();
        // A partial function that is only checked at the listed keys needs no others.
        let domain = match source.and_then(|source| self.ground(source)) {
            None if !keep_all => Some(self.describe(keys, None)?),
            domain => domain,
        };
        let key_sort = self.logic.side_sort(function, 0);
        let samples = listed.unwrap_or_else(|| self.evaluator().value(keys).elements().to_vec());
        let (mut entries, mut counts) = (Vec::new(), FxHashMap::<Term, usize>::default());
        for key in samples {
            let key_term = self.model.term_for(self.logic, key_sort, &key);
            let (inside, value) = self.logic.as_function(function, key_term).unwrap_or_else(|| {
                (self.logic.member(key_term, keys), self.logic.apply(function, key_term))
            });
            if self.evaluator().holds(inside) {
                let value = self.describe(value, None)?;
                // A value at a key that nothing names is the default.
                let weight =
                    if self.model.representative(key_sort, &key).is_none() { 1000 } else { 1 };
                *counts.entry(value.clone()).or_default() += weight;
                entries.push((self.term(key_sort, &key), value));
            }
        }
        let Some(domain) = domain else {
            return Some(Term::set(
                entries.into_iter().map(|(key, it)| Term::pair(key, it)).collect(),
            ));
        };
        let default =
            match entries.iter().map(|(_, value)| value).max_by_key(|value| counts[*value]) {
                Some(default) => default.clone(),
                None => {
                    let any = self.logic.arbitrary(self.logic.side_sort(function, 1));
                    self.describe(any, None)?
                }
            };
        let exceptions = entries.into_iter().filter(|(_, value)| keep_all || *value != default);
        let pairs = Term::set(exceptions.map(|(key, value)| Term::pair(key, value)).collect());
        Some(Term::Apply(Operator::Table, vec![domain, pairs, default]))
    }

    /// What `unfold` defines, at the arguments where it was unfolded.
    fn unfolded(
        &mut self,
        id: Id,
        definition: DefinitionId,
        source: Option<&Term>,
    ) -> Option<Term> {
        let element = self.logic.sorts.element(self.logic.sort(id));
        let is_set = self.logic.definition(definition).parameters.len() == self.width(element);
        let key_sort = if is_set { element } else { self.logic.side_sort(id, 0) };
        let arguments = self.model.unfolded.iter().filter(|(other, _)| *other == definition);
        let mut keys: Vec<Value> = arguments
            .filter_map(|(_, leaves)| self.assemble(key_sort, &mut leaves.iter()))
            .collect();
        keys.sort_unstable();
        if !is_set {
            return self.table(id, source, Some(keys));
        }
        keys.retain(|key| {
            let key = self.model.term_for(self.logic, element, key);
            let inside = self.logic.member(key, id);
            self.evaluator().holds(inside)
        });
        Some(Term::set(keys.iter().map(|key| self.term(element, key)).collect()))
    }

    fn width(&self, sort: Sort) -> usize {
        match self.logic.sorts.kind(sort) {
            SortKind::Tuple(parts) => parts.iter().map(|part| self.width(*part)).sum(),
            _ => 1,
        }
    }

    fn assemble<'v>(
        &self,
        sort: Sort,
        leaves: &mut impl Iterator<Item = &'v Value>,
    ) -> Option<Value> {
        match self.logic.sorts.kind(sort) {
            SortKind::Tuple(parts) => Some(Value::Tuple(
                parts.iter().map(|it| self.assemble(*it, leaves)).collect::<Option<_>>()?,
            )),
            _ => leaves.next().cloned(),
        }
    }

    fn goal_sort(&self, sort: Sort) -> Option<goal::Sort> {
        Some(match self.logic.sorts.kind(sort) {
            SortKind::Bool | SortKind::Int => goal::Sort::Int,
            SortKind::Atom(number) | SortKind::Data(number) => self
                .problem
                .goal
                .types
                .get(*number as usize)
                .map(|_| goal::Sort::Named(TypeId(*number)))?,
            SortKind::Tuple(parts) => goal::Sort::Tuple(
                parts.iter().map(|it| self.goal_sort(*it)).collect::<Option<_>>()?,
            ),
            SortKind::Set(element) => goal::Sort::Set(self.goal_sort(*element)?.into()),
        })
    }

    fn term(&mut self, sort: Sort, value: &Value) -> Term {
        match (value, self.logic.sorts.kind(sort).clone()) {
            (Value::Int(number), _) => Term::Int(number.clone()),
            (Value::Data(constructor, payload), SortKind::Data(number)) => {
                let name = self.problem.goal.types[number as usize].constructors
                    [*constructor as usize]
                    .name
                    .clone();
                match payload.as_ref().zip(self.logic.sorts.payloads(sort)[*constructor as usize]) {
                    Some((payload, inner)) => Term::Compound(name, vec![self.term(inner, payload)]),
                    None => Term::Atom(name),
                }
            }
            (Value::Tuple(parts), SortKind::Tuple(sorts)) if !self.is_stand_in(sort, value) => {
                Term::List(
                    sorts
                        .iter()
                        .zip(parts.iter())
                        .map(|(sort, part)| self.term(*sort, part))
                        .collect(),
                    None,
                )
            }
            (Value::Set(elements), SortKind::Set(element)) => {
                Term::set(elements.iter().map(|it| self.term(element, it)).collect())
            }
            _ => self.atom(sort, value),
        }
    }

    fn is_stand_in(&mut self, sort: Sort, tuple: &Value) -> bool {
        let marked =
            self.problem.stand_ins.iter().find(|(pattern, _)| self.logic.sort(*pattern) == sort);
        marked.is_some_and(|&(pattern, stand_in)| {
            let (variables, term) =
                (self.logic.leaves(pattern), self.model.term_for(self.logic, sort, tuple));
            let values = self.logic.leaves(term);
            let stand_in = self.logic.substitute(stand_in, &variables, &values);
            self.evaluator().holds(stand_in)
        })
    }

    fn atom(&mut self, sort: Sort, value: &Value) -> Term {
        if let Some(&position) = self.names.get(&(sort, value.clone())) {
            return self.named[position].1.clone();
        }
        let goal = self.problem.goal;
        let of_type = match self.logic.sorts.kind(sort) {
            SortKind::Atom(number) if goal.typed => goal.types.get(*number as usize),
            _ => None,
        };
        let term = loop {
            let name = format!("n{}", self.next_name).into();
            self.next_name += 1;
            let term = if let Some(of) = of_type {
                Term::Element(of.name.clone(), name)
            } else {
                Term::Atom(name)
            };
            if !self.problem.elements.iter().any(|(_, taken)| *taken == term) {
                break term;
            }
        };
        self.names.insert((sort, value.clone()), self.named.len());
        self.named.push((sort, term.clone()));
        term
    }
}
