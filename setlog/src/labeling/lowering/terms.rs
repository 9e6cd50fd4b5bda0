//! Lowers terms.

use super::facts::Source;
use super::formulas::Opened;
use super::{Lowering, Unsupported};
use crate::goal::{Comprehension, Formula, Operator, Term};
use crate::labeling::logic::Id;

impl Lowering<'_, '_> {
    pub(super) fn source(&mut self, source: Source) -> Result<Id, Unsupported> {
        match source {
            Source::Term(term) => self.term(term),
            Source::Operation(operator, arguments) => {
                let operands = self.terms(arguments)?;
                self.operation(operator, &operands)
            }
        }
    }

    pub(super) fn terms(&mut self, terms: &[Term]) -> Result<Vec<Id>, Unsupported> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn term(&mut self, term: &Term) -> Result<Id, Unsupported> {
        if self.logic.work() > self.work_limit {
            return Err("the goal is too large for the step budget".into());
        }
        if let Term::Atom(name) | Term::Compound(name, _) = term
            && let Some((sort, constructor)) = self.sorting.constructor(name)
        {
            let payload = if let Term::Compound(_, arguments) = term {
                self.terms(arguments)?.pop()
            } else {
                None
            };
            return Ok(self.logic.construct(sort, constructor, payload));
        }
        Ok(match term {
            Term::Var(var) => self.variable(*var)?,
            Term::Int(number) => self.logic.number(number.clone()),
            Term::List(parts, _) if self.goal.typed || !parts.is_empty() => {
                let parts = self.terms(parts)?;
                let tuple = self.logic.tuple(parts);
                let real = self.is_real_tuple(tuple);
                self.side_conditions.push(real);
                tuple
            }
            Term::Set(elements, tail) => {
                let (sort, elements) =
                    (self.sorting.of_literal(self.logic, term), self.terms(elements)?);
                let listed = self.logic.display(sort, &elements);
                tail.as_ref()
                    .map(|tail| self.term(tail))
                    .transpose()?
                    .map_or(listed, |tail| self.logic.union(listed, tail))
            }
            Term::Apply(Operator::Sequence, items) if items.is_empty() => {
                let sort = self.sorting.of_literal(self.logic, term);
                self.logic.sequence_display(sort, &[])
            }
            Term::Apply(operator, arguments) => {
                self.source(Source::Operation(*operator, arguments))?
            }
            Term::Comprehension(set) => self.comprehension(set)?,
            Term::If(parts) => match self.exactly(&parts.0)? {
                Id::TRUE => self.term(&parts.1)?,
                Id::FALSE => self.term(&parts.2)?,
                condition => {
                    let kept = self.side_conditions.len();
                    let (then, otherwise) = (self.term(&parts.1)?, self.term(&parts.2)?);
                    self.side_conditions.truncate(kept);
                    self.logic.select(condition, then, otherwise)
                }
            },
            Term::Universe(sort) => {
                let sort = self.sorting.sort(self.logic, sort);
                self.logic.set_where(sort, |_, _| Id::TRUE)
            }
            _ => {
                let (sort, number) =
                    (self.sorting.of_literal(self.logic, term), self.elements.len() as u32);
                *self
                    .elements
                    .entry((term.clone(), sort))
                    .or_insert_with(|| self.logic.element(number, sort))
            }
        })
    }

    fn exactly(&mut self, formula: &Formula) -> Result<Id, Unsupported> {
        let outer = std::mem::replace(&mut self.exact, true);
        let lowered = self.formula(formula);
        self.exact = outer;
        lowered
    }

    fn comprehension(&mut self, set: &Comprehension) -> Result<Id, Unsupported> {
        let outer = std::mem::replace(&mut self.exact, true);
        let Opened { pattern, inside, fits, locals } = self.open(&set.binder)?;
        let kept = self.side_conditions.len();
        let (filter, result) = (self.formula(&set.filter)?, self.term(&set.result)?);
        self.side_conditions.truncate(kept);
        self.exact = outer;
        let condition = self.logic.and([inside, fits, locals.defined, filter]);
        if result != pattern {
            return Ok(self.logic.image_of(
                &[&[pattern], &locals.open[..]].concat(),
                condition,
                result,
            ));
        }
        let condition = self.logic.for_some(&locals.open, condition);
        Ok(self.logic.set(pattern, condition))
    }
}
