//! Decides membership without listing the set.

use super::extent::Extent;
use super::logic::{Outcome, all, and, any, not, or};
use super::search::Condition;
use super::{Evaluator, ill_typed, integer, sides};
use crate::value::Description;
use crate::{Builtin, DefinitionKind, ExprKind, Set, Value};

impl Evaluator<'_> {
    pub(super) fn has(&mut self, set: &Value, element: &Value) -> Outcome<bool> {
        self.spend(1)?;
        let Some(description) = set.description() else {
            return set.as_set().map_or_else(ill_typed, |listed| self.listed_has(listed, element));
        };
        match description {
            Description::Ranges(ranges) => Ok(ranges.contains(integer(element)?)),
            Description::Whole(_) => match element {
                Value::Constructed(id, argument) => {
                    self.declared_set(*id).and_then(|domain| self.has(&domain, argument))
                }
                Value::Constant(_) | Value::Element(..) => Ok(true),
                _ => ill_typed(),
            },
            Description::Closure(closure) => {
                let (scope, term) = closure.parts()?;
                let mut conditions = vec![Condition::matches(&term, element)];
                Condition::add(&mut conditions, &scope.guard, true);
                self.with_bound(&closure.captured, |this| this.exists(&scope.binders, conditions))
            }
            Description::Applied(operator, operands) => {
                self.applied_has(*operator, operands, set, element)
            }
            Description::Defined(id, _) => {
                match self.specification.definition(*id).map(|definition| &definition.kind) {
                    Some(DefinitionKind::Membership(clauses)) => {
                        self.defined_has(*id, clauses, element)
                    }
                    _ => self.relates(set, element),
                }
            }
            Description::Constructor(_) | Description::Table(_) => self.relates(set, element),
        }
    }

    fn listed_has(&mut self, set: &Set, element: &Value) -> Outcome<bool> {
        if set.binary_search(element).is_ok() {
            return Ok(true);
        } else if set.is_empty() || set.is_plain() && element.is_plain() {
            return Ok(false);
        }
        match self.canonical(element.clone())? {
            element if set.is_plain() && element.is_plain() => {
                Ok(set.binary_search(&element).is_ok())
            }
            element => any(set.iter(), |own| self.same(own, &element)),
        }
    }

    /// Membership of a pair, from the images of its first side.
    fn relates(&mut self, relation: &Value, pair: &Value) -> Outcome<bool> {
        let (key, image) = sides(pair)?;
        any(self.images(relation, key)?, |own| self.same(&own, image))
    }

    fn applied_has(
        &mut self,
        operator: Builtin,
        operands: &[Value],
        whole: &Value,
        element: &Value,
    ) -> Outcome<bool> {
        use Builtin::*;
        match (operator, operands) {
            (Power, [set]) => self.subset(element, set),
            (Power1, [set]) => and(self.subset(element, set), || not(self.is_empty(element))),
            (Finite, [set]) => and(self.is_finite(element), || self.subset(element, set)),
            (Finite1, _) => and(self.applied_has(Finite, operands, whole, element), || {
                not(self.is_empty(element))
            }),
            (Product, _) => match element {
                Value::Tuple(parts) if parts.len() == operands.len() => {
                    all(operands.iter().zip(&**parts), |(set, part)| self.has(set, part))
                }
                _ => ill_typed(),
            },
            (Sequences | Sequences1 | InjectiveSequences, [set]) => {
                match self.try_items(element)? {
                    Some(items) if operator == Sequences1 && items.is_empty() => Ok(false),
                    Some(items) => and(all(&items, |item| self.has(set, item)), || {
                        if operator == InjectiveSequences {
                            self.is_injective(element)
                        } else {
                            Ok(true)
                        }
                    }),
                    None => Ok(false),
                }
            }
            (Bags, [set]) => and(self.is_bag(element), || {
                let keys = self.operate(Domain, vec![element.clone()])?;
                self.subset(&keys, set)
            }),
            (Union, [left, right]) => or(self.has(left, element), || self.has(right, element)),
            (Intersection, [left, right]) => {
                and(self.has(left, element), || self.has(right, element))
            }
            (Difference, [left, right]) => {
                and(self.has(left, element), || not(self.has(right, element)))
            }
            (Domain, [relation]) => Ok(!self.images(relation, element)?.is_empty()),
            (Ran, [relation]) => Ok(!self.preimages(relation, element)?.is_empty()),
            (Inverse, [relation]) => {
                let (first, second) = sides(element)?;
                self.has(relation, &Value::pair(second.clone(), first.clone()))
            }
            (DomainRestrict | DomainSubtract, [set, relation])
            | (RangeRestrict | RangeSubtract, [relation, set]) => {
                let (key, image) = sides(element)?;
                let side =
                    if matches!(operator, DomainRestrict | DomainSubtract) { key } else { image };
                let is_kept = self
                    .has(set, side)
                    .map(|is_in| is_in == matches!(operator, DomainRestrict | RangeRestrict));
                and(is_kept, || self.has(relation, element))
            }
            (_, [from, to]) if (Relations..=FiniteInjections).contains(&operator) => {
                self.in_space(operator, from, to, element)
            }
            _ => self.relates(whole, element),
        }
    }

    /// Membership of a set of relations or of functions.
    fn in_space(
        &mut self,
        space: Builtin,
        from: &Value,
        to: &Value,
        relation: &Value,
    ) -> Outcome<bool> {
        use Builtin::*;
        type Property<'p, E> = (bool, &'p dyn Fn(&mut E) -> Outcome<bool>);
        if self.is_declared_in(relation, space, from, to) {
            return Ok(true);
        }
        let covers = |this: &mut Self, side: Builtin, set: &Value, exactly: bool| {
            if let Some(pairs) = relation.as_set().filter(|_| !exactly) {
                return all(pairs.iter(), |pair| {
                    sides(pair).and_then(|(a, b)| this.has(set, if side == Domain { a } else { b }))
                });
            }
            let own = this.operate(side, vec![relation.clone()])?;
            if exactly { this.same(&own, set) } else { this.subset(&own, set) }
        };
        let is_total =
            matches!(space, TotalFunctions | TotalInjections | TotalSurjections | Bijections);
        let is_onto = matches!(space, PartialSurjections | TotalSurjections | Bijections);
        let properties: [Property<'_, Self>; 5] = [
            (space != Relations, &|this| this.is_function(relation)),
            (true, &|this| covers(this, Domain, from, is_total)),
            (true, &|this| covers(this, Ran, to, is_onto)),
            (
                matches!(
                    space,
                    PartialInjections | TotalInjections | Bijections | FiniteInjections
                ),
                &|this| this.is_injective(relation),
            ),
            (matches!(space, FiniteFunctions | FiniteInjections), &|this| this.is_finite(relation)),
        ];
        all(properties, |(is_needed, holds)| if is_needed { holds(self) } else { Ok(true) })
    }

    /// Whether `relation` is a defined constant that is declared in this very space.
    fn is_declared_in(
        &mut self,
        relation: &Value,
        space: Builtin,
        from: &Value,
        to: &Value,
    ) -> bool {
        let Some(Description::Defined(id, arguments)) = relation.description() else {
            return false;
        };
        self.space_of(*id, arguments.len())
            .is_some_and(|declared| (declared.0, &declared.1, &declared.2) == (space, from, to))
    }

    pub(super) fn is_finite(&mut self, set: &Value) -> Outcome<bool> {
        match self.extent(set)? {
            Extent::Unknown => self.list(set).map(|_| true),
            extent => Ok(extent.is_finite()),
        }
    }

    pub(super) fn is_function(&mut self, relation: &Value) -> Outcome<bool> {
        use Builtin::*;
        self.spend(1)?;
        let is_by_form = match relation.description() {
            Some(Description::Table(_) | Description::Constructor(_)) => true,
            Some(Description::Defined(id, given)) => {
                self.space_of(*id, given.len()).is_some_and(|(space, ..)| space != Relations)
            }
            Some(Description::Closure(closure)) => {
                let (scope, term) = closure.parts()?;
                matches!(term.kind(), ExprKind::Tuple(pair) if super::relations::fixes_all(&pair[0], scope))
            }
            Some(Description::Applied(operator, operands)) => match (operator, operands.as_slice())
            {
                (Identity, _) => true,
                (Product, [_, results]) => self.extent(results)? == Extent::Exactly(1.into()),
                (DomainRestrict | DomainSubtract, [_, f])
                | (RangeRestrict | RangeSubtract | Difference | Intersection, [f, _]) => {
                    self.is_function(f) == Ok(true)
                }
                (Override | Compose, _) => {
                    all(operands, |operand| self.is_function(operand)) == Ok(true)
                }
                (Inverse, [f]) => return self.is_injective(f),
                _ => false,
            },
            _ => false,
        };
        if is_by_form { Ok(true) } else { self.has_distinct(relation, Domain) }
    }

    /// Whether no two keys have the same image.
    fn is_injective(&mut self, relation: &Value) -> Outcome<bool> {
        match relation.description() {
            Some(Description::Constructor(_) | Description::Applied(Builtin::Identity, _)) => {
                Ok(true)
            }
            Some(Description::Table(f)) if self.extent(&f.domain)?.exceeds(f.table.len() + 1) => {
                Ok(false)
            }
            _ => self.has_distinct(relation, Builtin::Ran),
        }
    }

    /// Whether the pairs of `relation` all differ on one side.
    fn has_distinct(&mut self, relation: &Value, side: Builtin) -> Outcome<bool> {
        let are_distinct = |this: &mut Self, pairs: Set| {
            let count = pairs.len();
            // The pairs are sorted by their keys.
            if side == Builtin::Domain && pairs.is_plain() {
                this.spend(count / 2)?;
                let key = |position: usize| pairs[position].as_pair().map(|(key, _)| key);
                return Ok((1..count).all(|position| key(position - 1) != key(position)));
            }
            let own = this.operate(side, vec![Value::Set(pairs)])?;
            Ok(this.list(&own)?.len() == count)
        };
        match self.list(relation) {
            Ok(pairs) => are_distinct(self, pairs),
            Err(failure) => {
                let some = self.samples(relation, super::samples::SAMPLES);
                let some = self.set_of(some)?.as_set().cloned().unwrap_or_default();
                and(Err(failure), || are_distinct(self, some))
            }
        }
    }

    pub(super) fn is_bag(&mut self, relation: &Value) -> Outcome<bool> {
        and(self.is_function(relation), || {
            let (counts, positives) = (
                self.operate(Builtin::Ran, vec![relation.clone()])?,
                self.operate(Builtin::Positives, Vec::new())?,
            );
            self.subset(&counts, &positives)
        })
    }
}
