//! Linear expressions and constraints with integer coefficients.

use dashu_int::IBig;
use dashu_int::ops::{DivRem, Gcd, UnsignedAbs};

/// A sum of multiples of unknowns and a constant. Terms are sorted, and none is zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear<Unknown = usize> {
    terms: Vec<(Unknown, IBig)>,
    offset: IBig,
}

impl<Unknown: Copy + Ord> Linear<Unknown> {
    pub(crate) fn new(mut terms: Vec<(Unknown, IBig)>, offset: IBig) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Linear { terms, offset }
    }

    pub(crate) fn constant(offset: IBig) -> Self {
        Linear { terms: Vec::new(), offset }
    }

    pub(crate) fn unknown(unknown: Unknown) -> Self {
        Linear { terms: vec![(unknown, IBig::ONE)], offset: IBig::ZERO }
    }

    pub(crate) fn terms(&self) -> &[(Unknown, IBig)] {
        &self.terms
    }

    pub(crate) fn offset(&self) -> &IBig {
        &self.offset
    }

    pub(crate) fn coefficient(&self, unknown: Unknown) -> Option<&IBig> {
        let position = self.terms.binary_search_by_key(&unknown, |term| term.0).ok()?;
        Some(&self.terms[position].1)
    }

    /// `self + factor * other`
    pub(crate) fn plus_multiple(mut self, factor: &IBig, other: &Self) -> Self {
        self.terms.extend(
            other.terms.iter().map(|(unknown, coefficient)| (*unknown, coefficient * factor)),
        );
        Linear::new(self.terms, self.offset + factor * &other.offset)
    }

    pub(crate) fn plus_constant(mut self, constant: &IBig) -> Self {
        self.offset += constant;
        self
    }

    pub(crate) fn scaled(&self, factor: &IBig) -> Self {
        let terms = self
            .terms
            .iter()
            .filter(|_| !factor.is_zero())
            .map(|(unknown, it)| (*unknown, it * factor));
        Linear { terms: terms.collect(), offset: &self.offset * factor }
    }

    pub(crate) fn without(&self, unknown: Unknown) -> Self {
        let terms = self.terms.iter().filter(|term| term.0 != unknown).cloned().collect();
        Linear { terms, offset: self.offset.clone() }
    }

    /// The same condition with coprime coefficients, or its truth where that is fixed.
    pub(crate) fn tightened(mut self, relation: Relation) -> Result<Self, bool> {
        let Some(first) = self.terms.first() else { return Err(relation.holds(&self.offset)) };
        let mut divisor = (&first.1).unsigned_abs();
        for (_, coefficient) in &self.terms[1..] {
            if !divisor.is_one() {
                divisor = divisor.gcd(coefficient.unsigned_abs());
            }
        }
        if divisor.is_one() {
            return Ok(self);
        }
        let divisor = IBig::from(divisor);
        if relation != Relation::AtMostZero && !(&self.offset % &divisor).is_zero() {
            return Err(relation == Relation::NotZero);
        }
        self.terms.iter_mut().for_each(|term| term.1 /= &divisor);
        self.offset = -floor_divide(&-self.offset, &divisor);
        Ok(self)
    }
}

impl Linear {
    pub(crate) fn value(&self, values: &[IBig]) -> IBig {
        self.terms.iter().fold(self.offset.clone(), |sum, (unknown, coefficient)| {
            match &values[*unknown] {
                value if coefficient.is_one() => sum + value,
                value => sum + coefficient * value,
            }
        })
    }
}

/// Division that rounds down. The divisor is not zero.
pub(crate) fn floor_divide(dividend: &IBig, divisor: &IBig) -> IBig {
    let (quotient, remainder) = dividend.div_rem(divisor);
    if !remainder.is_zero() && remainder.sign() != divisor.sign() { quotient - 1 } else { quotient }
}

/// How a linear expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMostZero,
    Zero,
    NotZero,
}

impl Relation {
    fn holds(self, value: &IBig) -> bool {
        match self {
            Relation::AtMostZero => *value <= IBig::ZERO,
            Relation::Zero => value.is_zero(),
            Relation::NotZero => !value.is_zero(),
        }
    }
}

/// A condition on integer unknowns, which are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Constraint {
    pub(crate) linear: Linear,
    pub(crate) relation: Relation,
}

impl Constraint {
    pub(crate) fn holds(&self, values: &[IBig]) -> bool {
        self.relation.holds(&self.linear.value(values))
    }
}
