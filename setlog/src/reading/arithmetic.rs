//! Converts arithmetic. A comparison of fractions becomes one of integers.

use super::{Converted, Converter};
use crate::goal::{Formula, Operator, Term, Test};
use crate::syntax::{Raw, Shape, vocabulary};

/// A numerator, and a positive denominator unless that is 1.
type Fraction = (Term, Option<Term>);

fn times(left: Term, right: Term) -> Term {
    Term::Apply(Operator::Multiply, vec![left, right])
}

fn less(left: Term, right: Term) -> Formula {
    Formula::test(Test::Less, vec![left, right])
}

fn negative(term: Term) -> Term {
    Term::Apply(Operator::Negate, vec![term])
}

fn balanced_product(factors: &[Term]) -> Term {
    match factors.split_at(factors.len() / 2) {
        (_, []) => Term::int(1),
        ([], [only]) => only.clone(),
        (front, back) => times(balanced_product(front), balanced_product(back)),
    }
}

impl Converter<'_> {
    pub(super) fn comparison(&mut self, test: Test, left: &Raw, right: &Raw) -> Converted<Formula> {
        let (first, second) = (self.fraction(left)?, self.fraction(right)?);
        let (numerators, _) = self.over_common_denominator(left, first, second)?;
        Ok(Formula::test(test, numerators))
    }

    /// An expression without `/` or decimals.
    pub(super) fn integer(&mut self, raw: &Raw) -> Converted<Term> {
        match self.fraction(raw)? {
            (whole, None) => Ok(whole),
            _ => Err(raw.fault("expected an integer expression; `div` divides integers")),
        }
    }

    fn fraction(&mut self, raw: &Raw) -> Converted<Fraction> {
        self.grow(raw, 1)?;
        match (&raw.shape, raw.functor()) {
            (Shape::Decimal(digits, scale), _) => {
                Ok((Term::Int(digits.clone()), Some(Term::Int(scale.clone()))))
            }
            (Shape::Variable(_) | Shape::Int(_), _) | (_, Some(("#", [_]))) => {
                Ok((self.term(raw)?, None))
            }
            (_, Some(("+", [operand]))) => self.fraction(operand),
            (_, Some(("-", [operand]))) => {
                let (numerator, denominator) = self.fraction(operand)?;
                Ok((Term::Apply(Operator::Negate, vec![numerator]), denominator))
            }
            (_, Some(("/", [left, right]))) => self.quotient(left, right),
            (_, Some(("abs", [operand]))) => {
                let operand = self.integer(operand)?;
                Ok((self.magnitude(raw, &operand)?, None))
            }
            (_, Some((name @ ("min" | "max" | "//" | "rem" | "**" | "^"), [left, right]))) => {
                let operands = [self.integer(left)?, self.integer(right)?];
                Ok((self.derived(raw, name, operands)?, None))
            }
            (_, Some((symbol, [left, right]))) => {
                match vocabulary::ARITHMETIC.iter().find(|row| row.1 == symbol) {
                    Some(row) => self.combine(row.0, left, right),
                    None => Err(raw.fault(format!("{symbol}/2 is not an arithmetic operator"))),
                }
            }
            _ => Err(raw.fault("expected an arithmetic expression")),
        }
    }

    fn magnitude(&mut self, raw: &Raw, term: &Term) -> Converted<Term> {
        let is_negative = less(self.copy(raw, term)?, Term::int(0));
        Ok(Term::If(Box::new((is_negative, negative(self.copy(raw, term)?), term.clone()))))
    }

    /// The functions of Prolog that other operators can express.
    fn derived(&mut self, raw: &Raw, name: &str, [left, right]: [Term; 2]) -> Converted<Term> {
        let choice = |condition, then, otherwise| Term::If(Box::new((condition, then, otherwise)));
        if let "min" | "max" = name {
            let rises = less(self.copy(raw, &left)?, self.copy(raw, &right)?);
            return Ok(if name == "min" {
                choice(rises, left, right)
            } else {
                choice(rises, right, left)
            });
        }
        if let "**" | "^" = name {
            let exponent = if let Term::Int(it) = &right { u8::try_from(it).ok() } else { None };
            let exponent = exponent.ok_or_else(|| {
                raw.fault("an exponent other than a number from 0 to 255 is not supported")
            })?;
            let factors =
                (0..exponent).map(|_| self.copy(raw, &left)).collect::<Converted<Vec<_>>>()?;
            return Ok(balanced_product(&factors));
        }
        // `//` rounds towards zero, so it and `rem` are `div` and `mod` of the magnitudes, with a sign.
        let operator = if name == "rem" { Operator::Modulo } else { Operator::Divide };
        let magnitudes = vec![self.magnitude(raw, &left)?, self.magnitude(raw, &right)?];
        let mut result = self.guarded(raw, operator, magnitudes)?;
        for signed in [left].into_iter().chain((name == "//").then_some(right)) {
            result = choice(less(signed, Term::int(0)), negative(self.copy(raw, &result)?), result);
        }
        Ok(result)
    }

    fn combine(&mut self, operator: Operator, left: &Raw, right: &Raw) -> Converted<Fraction> {
        if matches!(operator, Operator::Divide | Operator::Modulo) {
            let operands = vec![self.integer(left)?, self.integer(right)?];
            return Ok((self.guarded(left, operator, operands)?, None));
        }
        let (first, second) = (self.fraction(left)?, self.fraction(right)?);
        if operator == Operator::Multiply {
            return Ok(product(first, second));
        }
        let (numerators, denominator) = self.over_common_denominator(left, first, second)?;
        Ok((Term::Apply(operator, numerators), denominator))
    }

    fn quotient(&mut self, left: &Raw, right: &Raw) -> Converted<Fraction> {
        let (dividend, (top, bottom)) = (self.fraction(left)?, self.fraction(right)?);
        let bottom = bottom.unwrap_or(Term::int(1));
        if matches!(&top, Term::Int(value) if *value > 0.into()) {
            return Ok(product(dividend, (bottom, Some(top))));
        }
        // Dividing by a square keeps the denominator positive.
        let is_zero =
            Formula::test(Test::NumericEqual, vec![self.copy(right, &top)?, Term::int(0)]);
        self.guards.push(is_zero.negated());
        let square = times(self.copy(right, &top)?, self.copy(right, &top)?);
        Ok(product(dividend, (times(bottom, top), Some(square))))
    }

    fn over_common_denominator(
        &mut self,
        raw: &Raw,
        (mut first, first_bottom): Fraction,
        (mut second, second_bottom): Fraction,
    ) -> Converted<(Vec<Term>, Option<Term>)> {
        if let Some(bottom) = &second_bottom {
            first = times(first, self.copy(raw, bottom)?);
        }
        if let Some(bottom) = &first_bottom {
            second = times(second, self.copy(raw, bottom)?);
        }
        Ok((vec![first, second], first_bottom.into_iter().chain(second_bottom).reduce(times)))
    }
}

fn product(first: Fraction, second: Fraction) -> Fraction {
    (times(first.0, second.0), first.1.into_iter().chain(second.1).reduce(times))
}
