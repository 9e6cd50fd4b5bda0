//! What a relation relates one value to, in either direction; and so function application.

use std::sync::Arc;

use super::expr::{only, within_limit};
use super::logic::{Outcome, any};
use super::search::Condition;
use super::{Evaluator, ill_typed, integer, sides};
use crate::value::{Closure, Description};
use crate::{Builtin, ExprKind, Set, Value};

impl Evaluator<'_> {
    pub(super) fn apply(&mut self, function: &Value, argument: &Value) -> Outcome<Value> {
        match function.description() {
            // Two images are enough to show that it is undefined.
            Some(Description::Closure(closure)) => {
                self.closure_side(function, closure, argument, 0, 2)
            }
            _ => self.images(function, argument),
        }
        .and_then(only)
    }

    /// The distinct values that `relation` relates `key` to.
    pub(super) fn images(&mut self, relation: &Value, key: &Value) -> Outcome<Vec<Value>> {
        self.spend(1)?;
        match relation.description() {
            Some(Description::Table(function)) => match self.listed_images(&function.table, key)? {
                none if none.is_empty() => Ok(self
                    .has(&function.domain, key)?
                    .then(|| function.default.clone())
                    .into_iter()
                    .collect()),
                found => Ok(found),
            },
            Some(Description::Constructor(id)) => {
                let domain = self.declared_set(*id)?;
                if !self.has(&domain, key)? {
                    return Ok(Vec::new());
                }
                self.spend(key.weight() as usize / 16)?;
                Ok(vec![within_limit(Value::Constructed(
                    *id,
                    Arc::new(self.canonical(key.clone())?),
                ))?])
            }
            Some(Description::Defined(id, given)) => self.defined_images(*id, given, key),
            Some(Description::Closure(closure)) => {
                self.closure_side(relation, closure, key, 0, usize::MAX)
            }
            Some(Description::Applied(operator, operands)) => {
                self.applied_images(*operator, operands, relation, key)
            }
            _ => self.list(relation).and_then(|pairs| self.listed_images(&pairs, key)),
        }
    }

    fn listed_images(&mut self, pairs: &Set, key: &Value) -> Outcome<Vec<Value>> {
        let key = self.canonical(key.clone())?;
        if !(pairs.is_plain() && key.is_plain()) {
            return self.matching_sides(pairs, &key, 0);
        }
        let start = pairs.partition_point(|pair| pair.as_pair().is_some_and(|(own, _)| *own < key));
        let found =
            pairs[start..].iter().map_while(|pair| pair.as_pair().filter(|(own, _)| **own == key));
        let images: Vec<Value> = found.map(|(_, image)| image.clone()).collect();
        self.spend(images.len()).map(|()| images)
    }

    /// The other sides of the pairs whose side number `side` is `value`.
    fn matching_sides(&mut self, pairs: &Set, value: &Value, side: usize) -> Outcome<Vec<Value>> {
        let mut found = Vec::new();
        for pair in pairs.iter() {
            let pair: [&Value; 2] = sides(pair)?.into();
            if self.same(pair[side], value)? {
                found.push(pair[1 - side].clone());
            }
        }
        Ok(found)
    }

    fn closure_side(
        &mut self,
        whole: &Value,
        closure: &Closure,
        value: &Value,
        side: usize,
        enough: usize,
    ) -> Outcome<Vec<Value>> {
        let (scope, pair) = match closure.expr.kind() {
            ExprKind::Lambda { scope, argument, body } => (scope, [argument, body]),
            ExprKind::Comprehension(scope, term) => match term.kind() {
                ExprKind::Tuple(pair) => (scope, [&pair[0], &pair[1]]),
                _ => return self.list(whole).and_then(|it| self.matching_sides(&it, value, side)),
            },
            _ => return ill_typed(),
        };
        let conditions = vec![Condition::matches(pair[side], value)];
        let found = self.with_bound(&closure.captured, |this| {
            this.results(scope, conditions, pair[1 - side], enough)
        })?;
        self.distinct(found)
    }

    fn distinct(&mut self, values: Vec<Value>) -> Outcome<Vec<Value>> {
        if values.len() < 2 {
            Ok(values)
        } else {
            self.set_of(values).and_then(|set| Ok(self.list(&set)?.to_vec()))
        }
    }

    /// The distinct values that `relation` relates to `image`.
    pub(super) fn preimages(&mut self, relation: &Value, image: &Value) -> Outcome<Vec<Value>> {
        self.spend(1)?;
        match (relation.description(), image) {
            (Some(Description::Constructor(id)), Value::Constructed(own, argument))
                if id == own =>
            {
                Ok(vec![(**argument).clone()])
            }
            (Some(Description::Constructor(_)), _) => Ok(Vec::new()),
            (Some(Description::Closure(closure)), _) => {
                self.closure_side(relation, closure, image, 1, usize::MAX)
            }
            (Some(Description::Table(function)), _) if !self.same(&function.default, image)? => {
                self.matching_sides(&function.table, image, 1)
            }
            (Some(Description::Applied(Builtin::Identity, _)), _) => self.images(relation, image),
            (Some(Description::Applied(Builtin::Inverse, operands)), _) => {
                self.images(&operands[0], image)
            }
            (Some(Description::Applied(Builtin::DomainRestrict, operands)), _) => {
                let keys = self.preimages(&operands[1], image)?;
                self.retained(keys, |this, key| this.has(&operands[0], key))
            }
            _ => self.list(relation).and_then(|pairs| self.matching_sides(&pairs, image, 1)),
        }
    }

    fn retained(
        &mut self,
        values: Vec<Value>,
        test: impl FnMut(&mut Self, &Value) -> Outcome<bool>,
    ) -> Outcome<Vec<Value>> {
        let kept = self.filter(&values.into_iter().collect(), test)?;
        Ok(self.list(&kept)?.to_vec())
    }

    /// The images of all of `keys`.
    fn images_of_all(&mut self, relation: &Value, keys: &[Value]) -> Outcome<Vec<Value>> {
        let mut found = Vec::new();
        for key in keys {
            found.extend(self.images(relation, key)?);
            self.check_count(found.len())?;
        }
        self.distinct(found)
    }

    /// What can be reached from `key` in one or more steps.
    pub(super) fn reachable(&mut self, relation: &Value, key: &Value) -> Outcome<Vec<Value>> {
        let mut seen = std::collections::BTreeSet::new();
        let mut frontier = vec![key.clone()];
        while !frontier.is_empty() {
            frontier = self.images_of_all(relation, &frontier)?;
            frontier.retain(|value| seen.insert(value.clone()));
            self.check_count(seen.len())?;
        }
        self.distinct(seen.into_iter().collect())
    }

    fn applied_images(
        &mut self,
        operator: Builtin,
        operands: &[Value],
        whole: &Value,
        key: &Value,
    ) -> Outcome<Vec<Value>> {
        use Builtin::*;
        match (operator, operands) {
            (Identity, [set]) => Ok(self.has(set, key)?.then(|| key.clone()).into_iter().collect()),
            (Product, [from, to]) => {
                Ok(if self.has(from, key)? { self.list(to)?.to_vec() } else { Vec::new() })
            }
            (Inverse, [relation]) => self.preimages(relation, key),
            (Union, [left, right]) => {
                let both = [self.images(left, key)?, self.images(right, key)?].concat();
                self.distinct(both)
            }
            (Intersection | Difference, [left, right]) => {
                let images = self.images(left, key)?;
                self.retained(images, |this, image| {
                    Ok(this.has(right, &Value::pair(key.clone(), image.clone()))?
                        == (operator == Intersection))
                })
            }
            (Override, [old, new]) => match self.images(new, key)? {
                none if none.is_empty() => self.images(old, key),
                found => Ok(found),
            },
            (DomainRestrict | DomainSubtract, [set, relation]) => {
                match self.has(set, key)? == (operator == DomainRestrict) {
                    true => self.images(relation, key),
                    false => Ok(Vec::new()),
                }
            }
            (RangeRestrict | RangeSubtract, [relation, set]) => {
                let images = self.images(relation, key)?;
                self.retained(images, |this, image| {
                    Ok(this.has(set, image)? == (operator == RangeRestrict))
                })
            }
            (Compose, [first, second]) => {
                self.images(first, key).and_then(|between| self.images_of_all(second, &between))
            }
            (TransitiveClosure, [relation]) => self.reachable(relation, key),
            (ReflexiveClosure, [relation, _]) => {
                let mut reached = self.reachable(relation, key)?;
                if !any(&reached, |own| self.same(own, key))? {
                    reached.push(key.clone());
                }
                Ok(reached)
            }
            (Iterate, [relation, times, _]) => {
                let mut reached = vec![key.clone()];
                for _ in 0..usize::try_from(integer(times)?).unwrap_or(usize::MAX) {
                    reached = self.images_of_all(relation, &reached)?;
                    if reached.is_empty() {
                        break;
                    }
                }
                Ok(reached)
            }
            _ => self.list(whole).and_then(|pairs| self.listed_images(&pairs, key)),
        }
    }
}
