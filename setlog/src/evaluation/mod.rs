//! The evaluator of goals, which checks every witness.
//!
//! It is plain on purpose, and shares no reasoning with either engine. Where a value is infinite
//! it answers by the definitions if it can, and otherwise says that it cannot tell.

mod extensions;
mod formulas;
mod listing;
mod operators;
mod ranges;
mod search;
mod sets;
mod symbolic;
mod terms;
#[cfg(test)]
mod tests;
mod types;
mod value;

use std::collections::BTreeSet;
use std::rc::Rc;

use self::search::Task;
use self::symbolic::Symbolic;
use self::value::Value;
use crate::budget::Budget;
use crate::goal::{Formula, Goal, Name, Term, Test, Var};
use crate::program::Clause;
use crate::{Options, Witness};

/// Why there is no value, or no truth value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// An operator is applied outside its domain, which makes the constraint around it false.
    Undefined,
    /// The evaluator cannot tell, for this reason.
    Undecided(&'static str),
}

type Evaluated<T> = Result<T, Stop>;

const TOO_LARGE: Stop = Stop::Undecided("a set is too large to list");

/// A step in the proof of a call. It may rest on the lemmas before it.
pub(crate) enum Lemma<'a> {
    /// With these values for its variables, the clause proves its head, or with `false` refutes it.
    Instance { name: Name, clause: &'a Clause, values: Vec<(Var, Term)>, positive: bool },
    /// An exhaustive search found no proof of this call.
    Failure { name: Name, arguments: Vec<Term> },
}

/// Evaluates the terms and formulas of one goal.
pub(crate) struct Evaluator<'a> {
    goal: &'a Goal,
    /// The value of each variable that has one.
    values: Vec<Option<Value>>,
    carriers: Vec<Option<Value>>,
    symbolic: Vec<Rc<Symbolic>>,
    /// The calls that lemmas have settled, each with its sign.
    facts: BTreeSet<(Name, bool, Vec<Value>)>,
    /// The functions that `unfold` defines, each with the arguments at which it was used.
    uses: Vec<(Var, BTreeSet<Value>)>,
    depth: usize,
    budget: Budget,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(goal: &'a Goal, options: &Options) -> Evaluator<'a> {
        Evaluator {
            goal,
            values: vec![None; goal.variables.len()],
            carriers: vec![None; goal.types.len()],
            symbolic: Vec::new(),
            facts: BTreeSet::new(),
            uses: Vec::new(),
            depth: 0,
            budget: Budget::new(options.steps, options.deadline),
        }
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.budget.steps
    }

    /// Whether the witness makes every conjunct true. Variables that it leaves out are searched for.
    pub(crate) fn satisfies(&mut self, witness: &Witness, lemmas: &[Lemma]) -> Evaluated<bool> {
        let goal = self.goal;
        if !self.load(witness)? {
            return Ok(false);
        }
        for lemma in lemmas {
            self.learn(lemma)?;
        }
        for conjunct in &goal.conjuncts {
            if let Formula::Unfold(function, ..) = conjunct {
                self.uses.push((*function, self.keys_of_table(*function)));
            }
        }
        let mut open = Vec::new();
        for conjunct in &goal.conjuncts {
            if goal.typed && self.define(conjunct) {
                continue;
            }
            match self.holds(conjunct) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(_) => open.push(Task::Truth(conjunct, true)),
            }
        }
        self.search(open, &mut Evaluator::definitions_hold)
    }

    /// Gives a variable that has no value the one that a conjunct equates it with. The conjunct then
    /// holds, although two infinite sets could not have been compared.
    fn define(&mut self, conjunct: &Formula) -> bool {
        let (var, value) = match conjunct {
            Formula::Test { test: Test::Equal, arguments, positive: true } => {
                match &arguments[..] {
                    [Term::Var(var), term] if self.value_of(*var).is_none() => {
                        (*var, self.term(term))
                    }
                    _ => return false,
                }
            }
            Formula::Yields { operator, arguments, result: Term::Var(var), positive: true }
                if self.value_of(*var).is_none() =>
            {
                (*var, self.term(&Term::Apply(*operator, arguments.clone())))
            }
            _ => return false,
        };
        value.map(|value| self.assign(var, Some(value))).is_ok()
    }

    /// Rewrites the witness's terms as plain values, with sorted sets, where those are finite.
    pub(crate) fn normalise(&mut self, witness: &mut Witness) {
        for (var, term) in witness.values.iter_mut().chain(&mut witness.auxiliary) {
            let value = match self.value_of(*var).cloned() {
                Some(set @ Value::Symbolic(_)) if !self.goal.typed => {
                    self.elements(&set).and_then(|elements| self.set(elements.to_vec())).ok()
                }
                value => value,
            };
            if let Some(plain) = value.as_ref().and_then(Value::to_term) {
                *term = plain;
            }
        }
    }

    /// Takes in the witness's values, and says whether they have their declared sorts.
    fn load(&mut self, witness: &Witness) -> Evaluated<bool> {
        for (id, elements) in &witness.carriers {
            let elements = self.terms(elements)?;
            if elements.is_empty() {
                return Ok(false);
            }
            let carrier = self.set(elements)?;
            *self.carriers.get_mut(id.0 as usize).ok_or(Stop::Undefined)? = Some(carrier);
        }
        for (var, term) in witness.values.iter().chain(&witness.auxiliary) {
            let value = self.term(term)?;
            let sort = self.goal.variables.get(var.0 as usize).and_then(|it| it.sort.as_ref());
            if let Some(sort) = sort.filter(|_| self.goal.typed)
                && !self.has_sort(&value, sort)?
            {
                return Ok(false);
            }
            self.assign(*var, Some(value));
        }
        Ok(true)
    }

    fn learn(&mut self, lemma: &Lemma) -> Evaluated<()> {
        let fact = match lemma {
            Lemma::Failure { name, arguments } => (name.clone(), false, self.terms(arguments)?),
            Lemma::Instance { name, clause, values, positive } => {
                let outside = std::mem::take(&mut self.values);
                let head = self.head_of_instance(clause, values, *positive);
                self.values = outside;
                (name.clone(), *positive, head?)
            }
        };
        self.facts.insert(fact);
        Ok(())
    }

    fn head_of_instance(
        &mut self,
        clause: &Clause,
        values: &[(Var, Term)],
        positive: bool,
    ) -> Evaluated<Vec<Value>> {
        for (var, term) in values {
            let value = self.term(term)?;
            self.assign(*var, Some(value));
        }
        let holds = self.holds(if positive { &clause.body } else { &clause.failure })?;
        if holds {
            self.terms(&clause.head)
        } else {
            Err(Stop::Undecided("the proof of a call has a gap"))
        }
    }

    fn keys_of_table(&self, function: Var) -> BTreeSet<Value> {
        let table = self.value_of(function).and_then(|value| self.as_table(value));
        let pairs = table.iter().flat_map(|table| table.pairs.iter());
        pairs.filter_map(|pair| Some(pair.as_pair()?.0.clone())).collect()
    }

    /// Checks each `unfold` wherever its function was used, which may use it somewhere new.
    fn definitions_hold(&mut self) -> Evaluated<bool> {
        let mut checked = BTreeSet::new();
        loop {
            let before = checked.len();
            for (index, conjunct) in self.goal.conjuncts.iter().enumerate() {
                let Formula::Unfold(function, argument, body) = conjunct else { continue };
                let uses = self.uses.iter().filter(|(used, _)| used == function);
                let keys: Vec<Value> = uses.flat_map(|(_, keys)| keys.iter().cloned()).collect();
                self.spend(keys.len())?;
                for key in keys {
                    if checked.insert((index, key.clone())) {
                        self.assign(*argument, Some(key));
                        if !self.holds(body)? {
                            return Ok(false);
                        }
                    }
                }
            }
            if checked.len() == before {
                return Ok(true);
            }
        }
    }

    fn note_use(&mut self, function: &Term, key: &Value) {
        if let Some((_, keys)) =
            self.uses.iter_mut().find(|(var, _)| function.as_var() == Some(*var))
        {
            keys.insert(key.clone());
        }
    }

    fn value_of(&self, var: Var) -> Option<&Value> {
        self.values.get(var.0 as usize)?.as_ref()
    }

    /// Sets or clears a variable, and returns what it had.
    fn assign(&mut self, var: Var, value: Option<Value>) -> Option<Value> {
        let index = var.0 as usize;
        if index >= self.values.len() {
            self.values.resize(index + 1, None);
        }
        std::mem::replace(&mut self.values[index], value)
    }

    /// Runs `work` with these variables cleared, and then restores them.
    fn with_locals<T>(&mut self, locals: &[Var], work: impl FnOnce(&mut Self) -> T) -> T {
        let outside: Vec<_> = locals.iter().map(|&local| self.assign(local, None)).collect();
        let result = work(self);
        for (&local, value) in locals.iter().zip(outside).rev() {
            self.assign(local, value);
        }
        result
    }

    fn spend(&mut self, steps: usize) -> Evaluated<()> {
        self.budget.spend(steps).map_err(|_| Stop::Undecided("the budget ran out"))
    }
}

/// Kleene's `or`: true if any is true, even if others cannot be told.
fn any<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Evaluated<bool>,
) -> Evaluated<bool> {
    let mut otherwise = Ok(false);
    for item in items {
        match test(item) {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            Err(stop) => otherwise = otherwise.and(Err(stop)),
        }
    }
    otherwise
}

/// Kleene's `and`.
fn all<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Evaluated<bool>,
) -> Evaluated<bool> {
    any(items, |item| test(item).map(|truth| !truth)).map(|found| !found)
}
