//! Integer terms in polynomial normal form, and comparisons.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::{Id, Logic, Node, Sort};
use crate::arithmetic::{Linear, Relation, floor_divide};
use crate::limits::labeling::EXPANSION_LIMIT;

impl Logic {
    pub(in crate::labeling) fn number(&mut self, value: impl Into<IBig>) -> Id {
        self.sum(Linear::constant(value.into()))
    }

    pub(in crate::labeling) fn as_number(&self, id: Id) -> Option<&IBig> {
        match self.node(id) {
            Node::Sum(linear) if linear.terms().is_empty() => Some(linear.offset()),
            _ => None,
        }
    }

    /// The greatest magnitude of any constant so far.
    pub(in crate::labeling) fn largest_number(&self) -> IBig {
        let magnitudes = self.entries.iter().filter_map(|entry| match &entry.node {
            Node::Sum(linear) => Some(linear.offset().abs()),
            _ => None,
        });
        magnitudes.max().unwrap_or_default()
    }

    /// That an integer is below the horizon, and that it is above it.
    pub(super) fn beyond_horizon(&mut self, term: Id) -> Option<[Id; 2]> {
        let horizon = self.horizon.clone().filter(|_| self.sort(term) == Sort::INT)?;
        let within = self.at_least(term, -&horizon);
        Some([self.not(within), self.at_least(term, horizon + 1)])
    }

    pub(in crate::labeling) fn linear(&self, id: Id) -> Linear<Id> {
        if let Node::Sum(linear) = self.node(id) {
            Linear::clone(linear)
        } else {
            Linear::unknown(id)
        }
    }

    pub(in crate::labeling) fn sum(&mut self, linear: Linear<Id>) -> Id {
        match linear.terms() {
            [(only, factor)] if factor.is_one() && linear.offset().is_zero() => *only,
            _ => self.intern(Node::Sum(linear.into()), Sort::INT),
        }
    }

    /// The sum of multiples of terms, which may be sums themselves.
    pub(in crate::labeling) fn combination(
        &mut self,
        parts: &[(Id, IBig)],
        mut offset: IBig,
    ) -> Id {
        let mut terms = Vec::with_capacity(parts.len());
        for (part, factor) in parts {
            match self.node(*part) {
                Node::Sum(linear) => {
                    terms
                        .extend(linear.terms().iter().map(|(term, inner)| (*term, inner * factor)));
                    offset += linear.offset() * factor;
                }
                _ => terms.push((*part, factor.clone())),
            }
        }
        self.sum(Linear::new(terms, offset))
    }

    pub(in crate::labeling) fn total(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        self.combination(
            &Vec::from_iter(parts.into_iter().map(|part| (part, IBig::ONE))),
            IBig::ZERO,
        )
    }

    pub(in crate::labeling) fn subtract(&mut self, left: Id, right: Id) -> Id {
        self.combination(&[(left, IBig::ONE), (right, IBig::NEG_ONE)], IBig::ZERO)
    }

    pub(in crate::labeling) fn offset(&mut self, term: Id, by: impl Into<IBig>) -> Id {
        self.combination(&[(term, IBig::ONE)], by.into())
    }

    pub(in crate::labeling) fn multiply(&mut self, left: Id, right: Id) -> Id {
        let (one, other) = (self.linear(left), self.linear(right));
        if one.terms().len() * other.terms().len() > EXPANSION_LIMIT {
            return self.intern(Node::Product(left.min(right), left.max(right)), Sort::INT);
        }
        let mut parts = vec![(right, one.offset().clone())];
        for (first, factor) in one.terms() {
            parts.push((*first, factor * other.offset()));
            for (second, other_factor) in other.terms() {
                parts.push((self.monomial(*first, *second), factor * other_factor));
            }
        }
        self.combination(&parts, IBig::ZERO)
    }

    fn monomial(&mut self, left: Id, right: Id) -> Id {
        let mut factors = Vec::new();
        for mut rest in [left, right] {
            while let Node::Product(first, others) = *self.node(rest) {
                factors.push(first);
                rest = others;
            }
            factors.push(rest);
        }
        factors.sort_unstable();
        let product = factors
            .into_iter()
            .rev()
            .reduce(|rest, first| self.intern(Node::Product(first, rest), Sort::INT));
        product.unwrap_or(left)
    }

    pub(in crate::labeling) fn quotient(&mut self, dividend: Id, divisor: Id) -> Id {
        match (self.as_number(dividend), self.as_number(divisor)) {
            (_, Some(divisor)) if divisor.is_zero() => self.number(0),
            (_, Some(divisor)) if divisor.is_one() => dividend,
            (Some(dividend), Some(divisor)) => self.number(floor_divide(dividend, divisor)),
            _ => self.intern(Node::Quotient(dividend, divisor), Sort::INT),
        }
    }

    pub(in crate::labeling) fn remainder(&mut self, dividend: Id, divisor: Id) -> Id {
        let quotient = self.quotient(dividend, divisor);
        let multiple = self.multiply(quotient, divisor);
        self.subtract(dividend, multiple)
    }

    pub(in crate::labeling) fn at_most(&mut self, left: Id, right: Id) -> Id {
        self.at_most_zero(self.difference(left, right))
    }

    pub(in crate::labeling) fn less(&mut self, left: Id, right: Id) -> Id {
        self.at_most_zero(self.difference(left, right).plus_constant(&IBig::ONE))
    }

    pub(in crate::labeling) fn at_least(&mut self, term: Id, bound: impl Into<IBig>) -> Id {
        self.at_most_zero(
            Linear::constant(bound.into()).plus_multiple(&IBig::NEG_ONE, &self.linear(term)),
        )
    }

    pub(in crate::labeling) fn between(&mut self, low: Id, term: Id, high: Id) -> Id {
        let bounds = [self.at_most(low, term), self.at_most(term, high)];
        self.and(bounds)
    }

    pub(super) fn numbers_equal(&mut self, left: Id, right: Id) -> Id {
        self.zero(self.difference(left, right))
    }

    fn difference(&self, left: Id, right: Id) -> Linear<Id> {
        self.linear(left).plus_multiple(&IBig::NEG_ONE, &self.linear(right))
    }

    pub(in crate::labeling) fn at_most_zero(&mut self, linear: Linear<Id>) -> Id {
        let linear = match linear.tightened(Relation::AtMostZero) {
            Ok(linear) => linear,
            Err(truth) => return Logic::truth(truth),
        };
        let positive = linear.terms()[0].1 > IBig::ZERO;
        let linear =
            if positive { linear } else { linear.scaled(&IBig::NEG_ONE).plus_constant(&IBig::ONE) };
        if *linear.offset() > IBig::ZERO && self.has_natural_terms(&linear) {
            return Logic::truth(!positive);
        }
        let term = self.sum(linear);
        let atom = self.intern(Node::AtMostZero(term), Sort::BOOL);
        self.signed(atom, positive)
    }

    pub(super) fn zero(&mut self, linear: Linear<Id>) -> Id {
        let linear = match linear.tightened(Relation::Zero) {
            Ok(linear) if linear.terms()[0].1 < IBig::ZERO => linear.scaled(&IBig::NEG_ONE),
            Ok(linear) => linear,
            Err(truth) => return Logic::truth(truth),
        };
        let term = self.sum(linear);
        self.intern(Node::Zero(term), Sort::BOOL)
    }

    fn has_natural_terms(&self, linear: &Linear<Id>) -> bool {
        linear.terms().iter().all(|(term, factor)| *factor > IBig::ZERO && self.is_natural(*term))
    }

    /// Whether a term is a size or a length. The search gives those no negative value.
    pub(in crate::labeling) fn is_natural(&self, term: Id) -> bool {
        match self.node(term) {
            Node::Unknown(symbol, _) => self.symbol(*symbol).role.natural,
            Node::Count(_) => true,
            _ => false,
        }
    }

    pub(in crate::labeling) fn maximum(&mut self, left: Id, right: Id) -> Id {
        let first_wins = self.at_most(right, left);
        self.select(first_wins, left, right)
    }

    pub(super) fn minimum(&mut self, left: Id, right: Id) -> Id {
        let first_wins = self.at_most(left, right);
        self.select(first_wins, left, right)
    }

    /// `term` as `factor * variable + rest`, if the variable occurs in no other way.
    pub(in crate::labeling) fn split(&self, term: Id, variable: Id) -> Option<(IBig, Linear<Id>)> {
        let linear = self.linear(term);
        let factor = linear.coefficient(variable)?.clone();
        let rest = linear.without(variable);
        rest.terms()
            .iter()
            .all(|(other, _)| !self.mentions(*other, variable))
            .then_some((factor, rest))
    }

    /// The value of `variable` that makes `term` zero, and whether the term grows with it, if its
    /// coefficient is 1 or -1.
    pub(in crate::labeling) fn root(&mut self, term: Id, variable: Id) -> Option<(Id, bool)> {
        let (factor, rest) =
            self.split(term, variable).filter(|(it, _)| it.is_one() || *it == IBig::NEG_ONE)?;
        Some((self.sum(rest.scaled(&-&factor)), factor.is_one()))
    }

    /// The limit that a literal puts on a variable, and whether it is an upper one.
    pub(in crate::labeling) fn as_bound(
        &mut self,
        formula: Id,
        variable: Id,
    ) -> Option<(Id, bool)> {
        let (atom, positive) = self.literal(formula);
        let Node::AtMostZero(term) = *self.node(atom) else { return None };
        let (root, rising) = self.root(term, variable)?;
        Some(if positive {
            (root, rising)
        } else {
            (self.offset(root, if rising { 1 } else { -1 }), !rising)
        })
    }
}
