//! Converts arithmetic. A comparison of fractions becomes one of integers.

use super::{Converted, Converter};
use crate::goal::{Formula, Operator, Term, Test};
use crate::syntax::{Raw, Shape, vocabulary};

/// A numerator, and a positive denominator unless that is 1.
type Fraction = (Term, Option<Term>);

fn times(left: Term, right: Term) -> Term {
    Term::Apply(Operator::Multiply, vec![left, right])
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
            (_, Some((symbol, [left, right]))) => {
                match vocabulary::ARITHMETIC.iter().find(|row| row.1 == symbol) {
                    Some(row) => self.combine(row.0, left, right),
                    None => Err(raw.fault(format!("{symbol}/2 is not an arithmetic operator"))),
                }
            }
            _ => Err(raw.fault("expected an arithmetic expression")),
        }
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
