//! Lowers formulas.

use super::facts::{Source, equation, variables_of_term};
use super::kinds::relation_positions;
use super::{Lowering, Unsupported};
use crate::goal::{Binder, Formula, Operator, Term, Test, Var};
use crate::labeling::logic::{Id, SortKind};

/// A binder whose variables have been given values.
pub(super) struct Opened {
    pub(super) pattern: Id,
    pub(super) inside: Id,
    /// That the element has the form of the pattern.
    pub(super) fits: Id,
    pub(super) locals: Locals,
}

/// Local variables with their definitions.
pub(super) struct Locals {
    /// Patterns for those that no equation determines.
    pub(super) open: Vec<Id>,
    pub(super) defined: Id,
}

impl Lowering<'_, '_> {
    pub(super) fn formula(&mut self, formula: &Formula) -> Result<Id, Unsupported> {
        Ok(match formula {
            Formula::Bool(value) => {
                if *value {
                    Id::TRUE
                } else {
                    Id::FALSE
                }
            }
            Formula::Test { test, arguments, positive } => {
                self.atom(|this| this.test(*test, arguments, *positive))?
            }
            Formula::Yields { operator, arguments, result, positive } => {
                self.atom(|this| this.yields(*operator, arguments, result, *positive))?
            }
            Formula::And(parts) | Formula::Or(parts) => {
                let parts =
                    parts.iter().map(|part| self.formula(part)).collect::<Result<Vec<_>, _>>()?;
                if matches!(formula, Formula::And(_)) {
                    self.logic.and(parts)
                } else {
                    self.logic.or(parts)
                }
            }
            Formula::Foreach(binder, body) => self.quantified(binder, body, true, false)?,
            Formula::NotExists(binder, body) => self.quantified(binder, body, true, true)?,
            Formula::Exists(binder, body) => self.quantified(binder, body, false, false)?,
            Formula::NotForeach(binder, body) => self.quantified(binder, body, false, true)?,
            Formula::Let(variables, definitions, body) => {
                let locals = self.locals(variables, definitions)?;
                self.given(&locals, body)?
            }
            Formula::Unfold(..) | Formula::Call(..) => {
                return Err("unfold must be a conjunct of the goal".into());
            }
        })
    }

    /// A constraint, together with the side conditions of its terms, such as a divisor that is not 0.
    pub(super) fn atom(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<Id, Unsupported>,
    ) -> Result<Id, Unsupported> {
        let outer = std::mem::take(&mut self.side_conditions);
        let atom = lower(self)?;
        let conditions = std::mem::replace(&mut self.side_conditions, outer);
        Ok(self.logic.and(conditions.into_iter().chain([atom])))
    }

    fn given(&mut self, locals: &Locals, body: &Formula) -> Result<Id, Unsupported> {
        let body = self.formula(body)?;
        let both = self.logic.and([locals.defined, body]);
        Ok(self.logic.for_some(&locals.open, both))
    }

    fn quantified(
        &mut self,
        binder: &Binder,
        body: &Formula,
        universal: bool,
        misfit_passes: bool,
    ) -> Result<Id, Unsupported> {
        self.atom(|this| {
            let Opened { pattern, inside, fits, locals } = this.open(binder)?;
            let holds = this.given(&locals, body)?;
            let logic = &mut *this.logic;
            let passes =
                if misfit_passes { logic.implies(fits, holds) } else { logic.and([fits, holds]) };
            let wanted = logic.signed(passes, !universal);
            let example = logic.and([inside, wanted]);
            let found = logic.for_some(&[pattern], example);
            Ok(logic.signed(found, !universal))
        })
    }

    pub(super) fn open(&mut self, binder: &Binder) -> Result<Opened, Unsupported> {
        let domain = self.term(&binder.domain)?;
        let mut fits = Vec::new();
        let pattern = self.bind_pattern(&binder.pattern, &mut fits)?;
        let (inside, fits) = (self.logic.member(pattern, domain), self.logic.and(fits));
        Ok(Opened {
            pattern,
            inside,
            fits,
            locals: self.locals(&binder.parameters, &binder.definitions)?,
        })
    }

    fn bind_pattern(&mut self, pattern: &Term, fits: &mut Vec<Id>) -> Result<Id, Unsupported> {
        match pattern {
            Term::Var(var) => Ok(self.bind_fresh(*var)),
            Term::List(parts, None) if self.goal.typed || !parts.is_empty() => {
                let parts = parts
                    .iter()
                    .map(|part| self.bind_pattern(part, fits))
                    .collect::<Result<_, _>>()?;
                let tuple = self.logic.tuple(parts);
                fits.push(self.is_real_tuple(tuple));
                Ok(tuple)
            }
            _ => Err("a pattern is not a list of variables".into()),
        }
    }

    /// A local that an equation computes from what is known stands for that term.
    fn locals(&mut self, variables: &[Var], definitions: &Formula) -> Result<Locals, Unsupported> {
        let mut waiting = variables.to_vec();
        let mut steps = vec![definitions];
        while let Some(step) = steps.pop() {
            if let Formula::And(parts) = step {
                steps.extend(parts.iter().rev());
            } else if let Some([Source::Term(Term::Var(var)), source]) = equation(step)
                && waiting.contains(var)
                && !mentions(source, &waiting)
            {
                let kept = self.side_conditions.len();
                self.values[var.0 as usize] = Some(self.source(source)?);
                self.side_conditions.truncate(kept);
                waiting.retain(|other| other != var);
            }
        }
        let open = waiting.into_iter().map(|var| self.bind_fresh(var)).collect();
        Ok(Locals { open, defined: self.formula(definitions)? })
    }

    fn yields(
        &mut self,
        operator: Operator,
        arguments: &[Term],
        result: &Term,
        positive: bool,
    ) -> Result<Id, Unsupported> {
        let mut operands = self.terms(arguments)?;
        let (result, granted) = (self.term(result)?, self.side_conditions.len());
        let value = self.operation(operator, &operands)?;
        // A zero divisor makes the constraint false, and so its negation true.
        if operator.is_arithmetic() {
            self.side_conditions.truncate(granted);
        }
        let mut laws =
            vec![self.precondition(operator, &operands)?, self.logic.equal(value, result)];
        operands.extend(positive.then_some(result));
        laws.extend(
            relation_positions(operator)
                .iter()
                .filter_map(|&at| Some(self.all_real_tuples(*operands.get(at)?))),
        );
        let holds = self.logic.and(laws);
        Ok(self.logic.signed(holds, positive))
    }

    fn test(&mut self, test: Test, arguments: &[Term], positive: bool) -> Result<Id, Unsupported> {
        if test == Test::Defined {
            let [Term::Apply(operator, operands)] = arguments else {
                return Ok(self.logic.signed(Id::TRUE, positive));
            };
            let operands = self.terms(operands)?;
            let mut laws = vec![self.precondition(*operator, &operands)?];
            let relations = relation_positions(*operator).iter().filter_map(|&at| operands.get(at));
            laws.extend(relations.map(|relation| self.all_real_tuples(*relation)));
            let defined = self.logic.and(laws);
            return Ok(self.logic.signed(defined, positive));
        }
        if let (Test::Member, [element, set]) = (test, arguments) {
            let element = self.term(element)?;
            let inside = self.membership(element, set)?;
            return Ok(self.logic.signed(inside, positive));
        }
        let operands = self.terms(arguments)?;
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let holds = match test {
            Test::Equal | Test::NumericEqual => self.logic.equal(first, last),
            Test::Subset => self.logic.subset(first, last),
            Test::StrictSubset => {
                let (within, beyond) =
                    (self.logic.subset(first, last), self.logic.subset(last, first));
                self.logic.and_not(within, beyond)
            }
            Test::Disjoint => {
                let common =
                    self.logic.combine(first, last, |logic, one, other| logic.and([one, other]));
                self.logic.is_empty(common)
            }
            Test::Less => self.logic.less(first, last),
            Test::LessOrEqual => self.logic.at_most(first, last),
            Test::IsRelation => self.all_real_tuples(first),
            Test::IsFunction | Test::IsBoundedFunction => {
                let mut laws = vec![self.all_real_tuples(first), self.logic.is_function(first)];
                if test == Test::IsBoundedFunction {
                    let size = self.logic.count(first);
                    laws.extend([self.logic.finite(first), self.logic.at_most(size, last)]);
                }
                self.logic.and(laws)
            }
            _ => return self.kind_test(test, &arguments[0], first, positive),
        };
        Ok(self.logic.signed(holds, positive))
    }

    /// Membership of a function space is stated of the element itself, so that `pfun(F)` and the
    /// like simplify to true for an unknown that has that shape.
    pub(super) fn membership(&mut self, element: Id, set: &Term) -> Result<Id, Unsupported> {
        Ok(match self.facts.resolve(set) {
            Source::Operation(Operator::Functions(kind), [source, target]) if self.goal.typed => {
                let (source, target) = (self.term(source)?, self.term(target)?);
                self.logic.is_in_space(element, kind, source, target)
            }
            Source::Operation(Operator::Sequences, [items]) if self.goal.typed => {
                let items = self.term(items)?;
                self.logic.is_sequence_of(element, items)
            }
            Source::Operation(Operator::Intersection, [one, other]) if self.goal.typed => {
                let both = [self.membership(element, one)?, self.membership(element, other)?];
                self.logic.and(both)
            }
            _ => {
                let set = self.term(set)?;
                self.logic.member(element, set)
            }
        })
    }

    fn kind_test(
        &mut self,
        test: Test,
        term: &Term,
        value: Id,
        positive: bool,
    ) -> Result<Id, Unsupported> {
        let fits = match (test, self.logic.kind(value)) {
            (Test::IsSet, SortKind::Set(_)) | (Test::IsInteger, SortKind::Int) => Id::TRUE,
            (Test::IsPair, SortKind::Tuple(parts)) if parts.len() == 2 => {
                let real = self.is_real_tuple(value);
                return Ok(self.logic.signed(real, positive));
            }
            _ => Id::FALSE,
        };
        let is_certain = self.goal.typed || self.kinds.is_evident(test, term);
        if !is_certain && !self.exact {
            // The value may stand for one of another kind, so the test excludes nothing.
            return Ok(Id::TRUE);
        }
        self.kinds.assumed |= !is_certain;
        Ok(self.logic.signed(fits, positive))
    }
}

fn mentions(source: Source, variables: &[Var]) -> bool {
    let mut found = Vec::new();
    source.terms().iter().for_each(|term| variables_of_term(term, &mut found));
    found.iter().any(|var| variables.contains(var))
}
