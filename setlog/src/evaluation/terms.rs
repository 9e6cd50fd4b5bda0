//! The values of terms.

use super::search::Task;
use super::symbolic::Symbolic;
use super::{Evaluated, Evaluator, Stop, TOO_LARGE, Value};
use crate::goal::{Comprehension, Formula, Operator, Part, Term};

/// Which elements of a comprehension are asked for.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'w> {
    All,
    One,
    /// Those for which the term has this value.
    Where(&'w Term, &'w Value),
}

/// Whether an element is its candidate, or a pair that starts with it.
fn shows_candidate(set: &Comprehension) -> bool {
    set.result == set.binder.pattern
        || matches!(&set.result, Term::List(parts, None) if parts.len() == 2 && parts[0] == set.binder.pattern)
}

impl Evaluator<'_> {
    pub(super) fn terms(&mut self, terms: &[Term]) -> Evaluated<Vec<Value>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn term(&mut self, term: &Term) -> Evaluated<Value> {
        self.spend(1)?;
        Ok(match term {
            Term::Var(var) => {
                self.value_of(*var).cloned().ok_or(Stop::Undecided("a variable has no value"))?
            }
            Term::Int(number) => Value::Int(number.clone()),
            Term::Atom(name) => Value::Atom(name.clone()),
            Term::Str(text) => Value::Str(text.clone()),
            Term::Element(kind, name) => Value::Element(kind.clone(), name.clone()),
            Term::Compound(name, arguments) => {
                Value::Compound(name.clone(), self.terms(arguments)?.into())
            }
            Term::List(items, None) => Value::List(self.terms(items)?.into()),
            Term::List(items, Some(tail)) => {
                Value::list_with_tail(self.terms(items)?, self.term(tail)?)
            }
            Term::Set(elements, tail) => {
                let elements = self.terms(elements)?;
                let front = self.set(elements)?;
                match tail {
                    Some(tail) => {
                        let tail = self.term(tail)?;
                        self.apply(Operator::Union, vec![front, tail])?
                    }
                    None => front,
                }
            }
            Term::Comprehension(set) => self.comprehension(set)?,
            Term::Apply(operator, arguments) => {
                let values = self.terms(arguments)?;
                if let (Operator::ApplyTo, [function, _], [_, key]) =
                    (operator, &arguments[..], &values[..])
                {
                    self.note_use(function, key);
                }
                self.apply(*operator, values)?
            }
            Term::If(parts) => {
                let (condition, then, otherwise) = &**parts;
                if self.holds(condition)? {
                    self.term(then)?
                } else if self.goal.typed || self.holds(&condition.clone().negated())? {
                    self.term(otherwise)?
                } else {
                    return Err(Stop::Undefined);
                }
            }
            Term::Universe(sort) => self.universe(sort)?,
        })
    }

    fn comprehension(&mut self, set: &Comprehension) -> Evaluated<Value> {
        let domain = self.term(&set.binder.domain)?;
        let listed = match &domain {
            Value::Set(candidates, _) => self.filter_candidates(set, candidates),
            _ if !domain.is_set() => Err(Stop::Undefined),
            _ if self.goal.typed
                && set.result == set.binder.pattern
                && set.filter == Formula::Bool(true)
                && set.binder.definitions == set.filter =>
            {
                return Ok(domain);
            }
            // A part of a large set, or a function on one, is listed only if that is asked for.
            _ if self.goal.typed && shows_candidate(set) => Err(TOO_LARGE),
            _ if self.goal.typed || set.binder.is_unrestricted() => {
                self.results(set, &domain, Wanted::All)
            }
            _ => self
                .elements(&domain)
                .and_then(|candidates| self.filter_candidates(set, &candidates)),
        };
        match listed {
            Ok(elements) => self.set(elements),
            Err(Stop::Undefined) => Err(Stop::Undefined),
            Err(stop) => {
                let (set, values) = (Box::new(set.clone()), self.values.clone());
                let whole = Term::Comprehension(set.clone());
                if !self.is_ready(Part::Term(&whole)) {
                    return Err(stop);
                }
                self.spend(values.len() + whole.size())?;
                Ok(self.keep_symbolic(Symbolic::Comprehension { set, domain, values }))
            }
        }
    }

    /// As in {log}, each candidate that fits the pattern must pass the filter or its negation.
    fn filter_candidates(
        &mut self,
        set: &Comprehension,
        candidates: &[Value],
    ) -> Evaluated<Vec<Value>> {
        let Comprehension { binder, filter, result } = set;
        let negation = (!self.goal.typed).then(|| filter.clone().negated());
        let (locals, mut elements) = (binder.variables(), Vec::new());
        for candidate in candidates {
            self.with_locals(&locals, |this| {
                if !this.fit(&binder.pattern, candidate, &mut Vec::new()) {
                    return Ok(());
                }
                let passed = this.given(&binder.definitions, filter, &mut |this| {
                    elements.push(this.term(result)?);
                    Ok(true)
                })?;
                match &negation {
                    Some(negation)
                        if !passed
                            && !this.given(&binder.definitions, negation, &mut |_| Ok(true))? =>
                    {
                        Err(Stop::Undefined)
                    }
                    _ => Ok(()),
                }
            })?;
        }
        Ok(elements)
    }

    /// The elements of a comprehension, found by search.
    pub(super) fn results(
        &mut self,
        set: &Comprehension,
        domain: &Value,
        wanted: Wanted,
    ) -> Evaluated<Vec<Value>> {
        let mut tasks = vec![
            Task::Member(&set.binder.pattern, domain.clone()),
            Task::Truth(&set.binder.definitions, true),
            Task::Truth(&set.filter, true),
        ];
        let is_one_enough = match wanted {
            Wanted::All => false,
            Wanted::One => true,
            Wanted::Where(term, value) => {
                tasks.push(Task::Equal(term, value.clone()));
                *term == set.result
            }
        };
        let mut elements = Vec::new();
        self.with_locals(&set.binder.variables(), |this| {
            this.search(tasks, &mut |this| {
                elements.push(this.term(&set.result)?);
                Ok(is_one_enough)
            })
        })?;
        Ok(elements)
    }
}
