//! Converts formulas. Derived constraints and control forms expand into the basic ones.

use super::{Converted, Converter, TYPED_MARKER, prolog};
use crate::goal::{Formula, Operator, Term, Test};
use crate::syntax::{Raw, Shape, is_built_in, vocabulary};

fn is_function(term: Term) -> Formula {
    Formula::test(Test::IsFunction, vec![term])
}

fn with_sign(formula: Formula, positive: bool) -> Formula {
    if positive { formula } else { formula.negated() }
}

impl Converter<'_> {
    pub(super) fn formula(&mut self, raw: &Raw) -> Converted<Formula> {
        self.grow(raw, 1)?;
        let Shape::Compound(name, arguments) = &raw.shape else {
            return Err(raw.fault("expected a formula"));
        };
        let (outside, noted) = (self.guards.len(), self.constraints.len());
        let arity = arguments.len();
        let built_in =
            if !raw.by_operator && (self.is_defined)(name, arity) && !is_built_in(name, arity) {
                None
            } else if let Some(formula) = self.connective(raw, name, arguments)? {
                Some(formula)
            } else if let Some(formula) = self.constraint(raw, name, arguments)? {
                Some(formula)
            } else if let Some(formula) = self.extension(raw, name, arguments)? {
                Some(formula)
            } else if let Some(positive) = name.strip_prefix('n') {
                self.negatable(raw, positive, arguments)?.map(Formula::negated)
            } else {
                None
            };
        let formula = match built_in {
            Some(formula) => formula,
            None => {
                self.calls.push((name.clone(), arity, raw.offset));
                Formula::Call(name.clone(), self.arguments(name, arguments)?, true)
            }
        };
        if self.constraints.len() == noted {
            self.note(raw, || formula.clone());
        }
        let mut parts = self.guards.split_off(outside);
        if parts.is_empty() {
            return Ok(formula);
        }
        parts.push(formula);
        Ok(Formula::And(parts))
    }

    fn formulas(&mut self, raws: &[Raw]) -> Converted<Vec<Formula>> {
        raws.iter().map(|raw| self.formula(raw)).collect()
    }

    fn connective(
        &mut self,
        raw: &Raw,
        name: &str,
        arguments: &[Raw],
    ) -> Converted<Option<Formula>> {
        Ok(Some(match (name, arguments) {
            ("&", [_, ..]) => Formula::And(self.formulas(arguments)?),
            ("or", [_, ..]) => Formula::Or(self.formulas(arguments)?),
            (",", [_, _, ..]) => {
                return Err(raw.fault("formulas are joined by `&`, not by a comma"));
            }
            ("true", []) => Formula::Bool(true),
            ("false" | "fail", []) => Formula::Bool(false),
            ("neg", [body]) => self.formula(body)?.negated(),
            ("naf", [body]) => self.negation_as_failure(body)?,
            ("implies" | "nimplies", [premise, conclusion]) => {
                let parts = vec![self.formula(premise)?.negated(), self.formula(conclusion)?];
                with_sign(Formula::Or(parts), name == "implies")
            }
            ("bool", [value, body]) => {
                let mut case = |truth: bool| -> Converted<Formula> {
                    let sides = vec![self.term(value)?, Term::Atom(truth.to_string().into())];
                    let body = with_sign(self.formula(body)?, truth);
                    Ok(Formula::And(vec![Formula::test(Test::Equal, sides), body]))
                };
                Formula::Or(vec![case(true)?, case(false)?])
            }
            ("delay", [body, _]) | ("call" | "solve" | "!", [body]) => self.formula(body)?,
            ("labeling", [value]) => Formula::test(Test::IsInteger, vec![self.term(value)?]),
            ("unfold", [function, argument, body]) if self.goal.typed => {
                self.unfold(function, argument, body)?
            }
            ("dec", [variables, sort]) => self.declare(variables, sort)?,
            ("==" | "\\==", [_, _]) => {
                with_sign(Formula::test(Test::Equal, self.terms(arguments)?), name == "==")
            }
            // Every value of a solution is ground, and a goal has no order in which to print.
            ("nl", []) | ("write" | "nonvar" | "ground", [_]) => Formula::Bool(true),
            ("var", [Raw { shape: Shape::Variable(name), .. }])
                if !self.in_clause && self.bound.is_empty() && !self.free.contains_key(name) =>
            {
                Formula::Bool(true)
            }
            ("def_type", [_, _]) | ("basic_type" | "dec_p_type", [_]) => Formula::Bool(true),
            (TYPED_MARKER, []) if !self.goal.typed => {
                return Err(raw.fault("`type_check` must be a conjunct of the goal itself"));
            }
            _ if prolog::is_setting(raw) => Formula::Bool(true),
            _ => return self.negatable(raw, name, arguments),
        }))
    }

    /// The constraints whose negations have names of their own.
    fn constraint(
        &mut self,
        raw: &Raw,
        name: &str,
        arguments: &[Raw],
    ) -> Converted<Option<Formula>> {
        if let ("is", [left, right]) = (name, arguments) {
            return Ok(Some(match right.functor() {
                Some(("ris", _)) => Formula::test(Test::Equal, self.terms(arguments)?),
                _ => self.comparison(Test::NumericEqual, left, right)?,
            }));
        }
        let Some((test, positive)) = vocabulary::test_named(name, arguments.len()) else {
            return Ok(None);
        };
        let formula = match (test, arguments) {
            (Test::Less | Test::LessOrEqual | Test::NumericEqual, [left, right]) => {
                self.comparison(test, left, right)?
            }
            (Test::Defined, [term]) => {
                let term = self.scoped(|this| this.term(term))?;
                self.grow(raw, 1)?;
                Formula::test(test, vec![term])
            }
            _ => Formula::test(test, self.terms(arguments)?),
        };
        Ok(Some(with_sign(formula, positive)))
    }

    /// The forms that an `n` before the name negates.
    fn negatable(
        &mut self,
        raw: &Raw,
        name: &str,
        arguments: &[Raw],
    ) -> Converted<Option<Formula>> {
        let quantifier = if name == "exists" { Formula::Exists } else { Formula::Foreach };
        let are_variables = |raw: &Raw| {
            raw.one_or_many().iter().all(|item| matches!(item.shape, Shape::Variable(_)))
        };
        Ok(Some(match (name, arguments) {
            ("exists", [variables, body]) if are_variables(variables) => {
                self.unrestricted(variables, body)?
            }
            ("foreach" | "forall" | "exists", [ranges, body]) => {
                self.quantifier(quantifier, ranges, body, None)?
            }
            ("foreach" | "exists", [ranges, parameters, body, definitions]) => {
                self.quantifier(quantifier, ranges, body, Some((parameters, definitions)))?
            }
            ("let", [locals, definitions, body]) => self.definition(locals, definitions, body)?,
            ("apply", [function, key, value]) => {
                let function = self.term(function)?;
                let pair = Term::pair(self.term(key)?, self.term(value)?);
                let holds = Formula::test(Test::Member, vec![pair, self.copy(raw, &function)?]);
                Formula::And(vec![is_function(function), holds])
            }
            ("less", [set, element, rest]) => {
                let (set, element) = (self.term(set)?, self.term(element)?);
                let sides = vec![self.copy(raw, &set)?, Term::set(vec![self.copy(raw, &element)?])];
                let removes = Formula::yields(Operator::Difference, sides, self.term(rest)?);
                Formula::And(vec![Formula::test(Test::Member, vec![element, set]), removes])
            }
            ("dompf", [_, _]) => self.on_functions(raw, Operator::Domain, arguments, 0..1)?,
            ("comppf", [_, _, _]) => self.on_functions(raw, Operator::Compose, arguments, 0..3)?,
            ("drespf", [_, _, _]) => {
                self.on_functions(raw, Operator::DomainRestrict, arguments, 1..3)?
            }
            (_, [inputs @ .., result]) => match self.application(raw, name, inputs)? {
                Some((operator, inputs)) => Formula::yields(operator, inputs, self.term(result)?),
                None => return Ok(None),
            },
            (_, []) => return Ok(None),
        }))
    }

    /// An operator constraint whose arguments at `positions` are functions.
    fn on_functions(
        &mut self,
        raw: &Raw,
        operator: Operator,
        arguments: &[Raw],
        positions: std::ops::Range<usize>,
    ) -> Converted<Formula> {
        let mut terms = self.terms(arguments)?;
        let mut parts = Vec::new();
        for function in &terms[positions] {
            parts.push(is_function(self.copy(raw, function)?));
        }
        parts.extend(terms.pop().map(|result| Formula::yields(operator, terms, result)));
        Ok(Formula::And(parts))
    }
}
