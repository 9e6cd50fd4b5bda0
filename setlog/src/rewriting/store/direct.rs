//! Direct algorithms for the set-valued operators on ground arguments.

use dashu_int::IBig;

use super::{Id, Shape, Store};
use crate::goal::Operator;
use crate::limits::rewriting::{MOST_FOR_SUBSETS, MOST_LISTED};

type Pairs = Vec<(Id, Id)>;

fn has(sorted: &[Id], element: Id) -> bool {
    sorted.binary_search(&element).is_ok()
}

impl Store {
    /// The result, unless it is undefined or too large.
    pub(super) fn compute(&mut self, operator: Operator, first: Id, second: Id) -> Option<Id> {
        use Operator::*;
        let elements = match operator {
            Interval => {
                let low = self.as_int(first)?.clone();
                let count = (self.as_int(second)? - &low + IBig::ONE).max(IBig::ZERO);
                let count = usize::try_from(count).ok().filter(|count| self.can_afford(*count))?;
                (0..count).map(|offset| self.int(&low + offset)).collect()
            }
            Union | Intersection | Difference | SymmetricDifference | Product => {
                self.compute_on_sets(operator, &self.as_listed(first)?, &self.as_listed(second)?)?
            }
            BigUnion => {
                let sets = self.as_listed(first)?;
                sets.iter().map(|&set| self.as_listed(set)).collect::<Option<Vec<_>>>()?.concat()
            }
            Subsets | FiniteSubsets => {
                let all = self.as_listed(first).filter(|all| all.len() <= MOST_FOR_SUBSETS)?;
                let chosen = |bits: usize| {
                    (0..all.len()).filter(|at| bits >> at & 1 == 1).map(|at| all[at]).collect()
                };
                (0..1usize << all.len()).map(|bits| self.listed(chosen(bits))).collect()
            }
            Domain => self.pairs(first)?.into_iter().map(|(key, _)| key).collect(),
            Range => self.pairs(first)?.into_iter().map(|(_, value)| value).collect(),
            Image => {
                let keys = self.as_listed(second)?;
                self.pairs(first)?
                    .into_iter()
                    .filter(|pair| has(&keys, pair.0))
                    .map(|pair| pair.1)
                    .collect()
            }
            _ => {
                let pairs = self.compute_pairs(operator, first, second)?;
                pairs.into_iter().map(|(key, value)| self.pair(key, value)).collect()
            }
        };
        Some(self.listed(elements))
    }

    /// Listing may take only a part of the budget, since the rules can do without it.
    fn can_afford(&self, count: usize) -> bool {
        count <= MOST_LISTED && (count as u64) * 16 <= self.step_limit.saturating_sub(self.steps)
    }

    fn compute_on_sets(
        &mut self,
        operator: Operator,
        left: &[Id],
        right: &[Id],
    ) -> Option<Vec<Id>> {
        self.spend(left.len() + right.len());
        let select = |from: &[Id], other: &[Id], inside: bool| -> Vec<Id> {
            from.iter().copied().filter(|&element| has(other, element) == inside).collect()
        };
        Some(match operator {
            Operator::Union => [left, right].concat(),
            Operator::Intersection => select(left, right, true),
            Operator::Difference => select(left, right, false),
            Operator::SymmetricDifference => {
                [select(left, right, false), select(right, left, false)].concat()
            }
            _ if !self.can_afford(left.len().saturating_mul(right.len())) => return None,
            _ => {
                let cells =
                    left.iter().flat_map(|&head| right.iter().map(move |&tail| (head, tail)));
                cells.map(|(head, tail)| self.cons(head, tail)).collect()
            }
        })
    }

    fn compute_pairs(&mut self, operator: Operator, first: Id, second: Id) -> Option<Pairs> {
        use Operator::*;
        Some(match operator {
            Identity => self.as_listed(first)?.iter().map(|&element| (element, element)).collect(),
            Inverse => self.pairs(first)?.into_iter().map(|(key, value)| (value, key)).collect(),
            DomainRestrict | DomainSubtract => {
                let (keys, mut pairs) = (self.as_listed(first)?, self.pairs(second)?);
                pairs.retain(|pair| has(&keys, pair.0) == (operator == DomainRestrict));
                pairs
            }
            RangeRestrict | RangeSubtract => {
                let (mut pairs, values) = (self.pairs(first)?, self.as_listed(second)?);
                pairs.retain(|pair| has(&values, pair.1) == (operator == RangeRestrict));
                pairs
            }
            Override => {
                let (mut old, new) = (self.pairs(first)?, self.pairs(second)?);
                old.retain(|pair| new.binary_search_by_key(&pair.0, |other| other.0).is_err());
                [old, new].concat()
            }
            Compose => {
                let (left, right) = (self.pairs(first)?, self.pairs(second)?);
                self.join(&left, &right)?
            }
            Closure => self.pairs(first).and_then(|pairs| self.closure(pairs))?,
            Iterate => {
                let count = u64::try_from(self.as_int(second)?).ok()?;
                self.pairs(first).and_then(|pairs| self.power(pairs, count.checked_sub(1)?))?
            }
            _ => {
                let items = self.compute_items(operator, first, second)?.into_iter().enumerate();
                items.map(|(index, item)| (self.int(index + 1), item)).collect()
            }
        })
    }

    fn compute_items(&mut self, operator: Operator, first: Id, second: Id) -> Option<Vec<Id>> {
        Some(match operator {
            Operator::Squash => {
                self.in_order_of_keys(first)?.into_iter().map(|(_, item)| item).collect()
            }
            Operator::Concatenate => [self.sequence(first)?, self.sequence(second)?].concat(),
            Operator::Tail => self.sequence(first)?.split_first()?.1.to_vec(),
            Operator::Front => self.sequence(first)?.split_last()?.1.to_vec(),
            Operator::Reverse => self.sequence(first)?.into_iter().rev().collect(),
            Operator::Flatten => {
                let parts = self.sequence(first)?;
                parts
                    .into_iter()
                    .map(|part| self.sequence(part))
                    .collect::<Option<Vec<_>>>()?
                    .concat()
            }
            _ => return None,
        })
    }

    /// The pairs of a ground relation, sorted.
    fn pairs(&mut self, relation: Id) -> Option<Pairs> {
        let elements = self.as_listed(relation)?;
        self.spend(elements.len());
        let components = |&element: &Id| match self.as_pair(element) {
            Shape::Fits(key, value) => Some((key, value)),
            _ => None,
        };
        let mut pairs = elements.iter().map(components).collect::<Option<Pairs>>()?;
        pairs.sort_unstable();
        Some(pairs)
    }

    pub(crate) fn is_ground_function(&mut self, relation: Id) -> bool {
        self.pairs(relation).is_some_and(|pairs| pairs.is_sorted_by(|one, next| one.0 != next.0))
    }

    fn in_order_of_keys(&mut self, function: Id) -> Option<Vec<(IBig, Id)>> {
        let pairs = self.pairs(function)?.into_iter();
        let mut items = pairs
            .map(|(key, item)| Some((self.as_int(key)?.clone(), item)))
            .collect::<Option<Vec<_>>>()?;
        items.sort();
        Some(items)
    }

    fn sequence(&mut self, function: Id) -> Option<Vec<Id>> {
        let numbered = self.in_order_of_keys(function)?.into_iter().enumerate();
        numbered
            .map(|(index, (key, item))| (key == IBig::from(index + 1)).then_some(item))
            .collect()
    }

    /// The composition of two sorted relations, sorted.
    fn join(&mut self, left: &[(Id, Id)], right: &[(Id, Id)]) -> Option<Pairs> {
        let mut joined = Vec::new();
        for &(key, middle) in left {
            let from = right[right.partition_point(|pair| pair.0 < middle)..].iter();
            joined.extend(from.take_while(|pair| pair.0 == middle).map(|pair| (key, pair.1)));
            if !self.can_afford(joined.len() / 16) {
                return None;
            }
        }
        self.spend(left.len() + joined.len());
        joined.sort_unstable();
        joined.dedup();
        Some(joined)
    }

    fn closure(&mut self, mut reached: Pairs) -> Option<Pairs> {
        loop {
            let mut more = self.join(&reached, &reached)?;
            more.extend_from_slice(&reached);
            more.sort_unstable();
            more.dedup();
            if more.len() == reached.len() {
                return Some(reached);
            }
            reached = more;
        }
    }

    /// The relation followed by `more` copies of itself.
    fn power(&mut self, mut square: Pairs, mut more: u64) -> Option<Pairs> {
        let mut result = square.clone();
        while more > 0 {
            if more & 1 == 1 {
                result = self.join(&result, &square)?;
            }
            square = self.join(&square, &square)?;
            more >>= 1;
        }
        Some(result)
    }
}
