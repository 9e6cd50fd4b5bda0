//! Lists the elements of an operator's result, straight from its definition.

use dashu_int::IBig;

use super::operators::boolean_rule;
use super::{Evaluated, Evaluator, Stop, TOO_LARGE, Value};
use crate::goal::Operator;
use crate::limits::evaluation::MOST_LISTED;

fn sequence(items: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let numbered = items.into_iter().enumerate();
    numbered.map(|(index, item)| Value::pair(Value::Int((index + 1).into()), item)).collect()
}

impl Evaluator<'_> {
    /// The elements in any order, perhaps with repeats.
    pub(super) fn list(
        &mut self,
        operator: Operator,
        arguments: &[Value],
    ) -> Evaluated<Vec<Value>> {
        use Operator::*;
        match (operator, arguments) {
            (Intersection, [left, right]) => {
                let (small, large) =
                    if matches!(right, Value::Set(..)) { (right, left) } else { (left, right) };
                let common = self.select(small, |this, element| this.contains(large, element));
                common
                    .or_else(|_| self.select(large, |this, element| this.contains(small, element)))
            }
            (Difference, [left, right]) => {
                self.select(left, |this, it| Ok(!this.contains(right, it)?))
            }
            (Union | SymmetricDifference, [left, right]) => {
                let keep = boolean_rule(operator).ok_or(Stop::Undefined)?;
                let mut all =
                    self.select(left, |this, it| Ok(keep(true, this.contains(right, it)?)))?;
                all.extend(
                    self.select(right, |this, it| Ok(keep(this.contains(left, it)?, true)))?,
                );
                Ok(all)
            }
            (BigUnion, [sets]) => self.gather(sets, |this, set| Ok(this.elements(set)?.to_vec())),
            (Product, sides) => self.tuples(sides),
            (Domain, [relation]) => self.map(relation, |pair| Ok(pair.components()?.0.clone())),
            (Range, [relation]) => self.map(relation, |pair| Ok(pair.components()?.1.clone())),
            (Inverse, [relation]) => self.map(relation, |pair| {
                pair.components().map(|(x, y)| Value::pair(y.clone(), x.clone()))
            }),
            (Identity, [set]) => {
                self.map(set, |element| Ok(Value::pair(element.clone(), element.clone())))
            }
            (Compose, [first, second]) => self.gather(first, |this, pair| {
                let (x, y) = pair.components()?;
                Ok(this
                    .values_at(second, y)?
                    .into_iter()
                    .map(|z| Value::pair(x.clone(), z))
                    .collect())
            }),
            (DomainRestrict, [keys @ Value::Set(..), relation]) => self.pairs_at(relation, keys),
            (DomainRestrict | DomainSubtract, [keys, relation]) => {
                self.select(relation, |this, pair| {
                    Ok(this.contains(keys, pair.components()?.0)? == (operator == DomainRestrict))
                })
            }
            (RangeRestrict | RangeSubtract, [relation, values]) => {
                self.select(relation, |this, pair| {
                    Ok(this.contains(values, pair.components()?.1)? == (operator == RangeRestrict))
                })
            }
            (Override, [old, new]) => {
                let mut pairs = self.select(old, |this, pair| {
                    Ok(this.values_at(new, pair.components()?.0)?.is_empty())
                })?;
                pairs.extend(self.elements(new)?.iter().cloned());
                Ok(pairs)
            }
            (Image, [relation, keys]) => {
                let pairs = self.list(DomainRestrict, &[keys.clone(), relation.clone()])?;
                pairs.iter().map(|pair| Ok(pair.components()?.1.clone())).collect()
            }
            (Closure, [relation]) => self.closure(relation),
            (Iterate, [relation, Value::Int(count)]) if *count > IBig::ZERO => {
                let power = self.power(relation, count)?;
                Ok(self.elements(&power)?.to_vec())
            }
            (Subsets | FiniteSubsets, [set]) => self.subsets(set),
            (Functions(kind), [source, target]) => {
                let mut functions = Vec::new();
                for function in self.functions(source, target, kind.total)? {
                    if self.is_function_of_kind(&function, kind, source, target)? {
                        functions.push(function);
                    }
                }
                Ok(functions)
            }
            (Sequences, [items]) if self.is_empty(items)? => Ok(vec![self.set(Vec::new())?]),
            (Table, [domain, pairs, default]) => self.gather(domain, |this, key| {
                let values = this.table_at(pairs, default, key)?;
                Ok(values.into_iter().map(|value| Value::pair(key.clone(), value)).collect())
            }),
            (Sequences | Anything, _) => Err(TOO_LARGE),
            _ => self.sequence_items(operator, arguments).map(sequence),
        }
    }

    fn sequence_items(&mut self, operator: Operator, arguments: &[Value]) -> Evaluated<Vec<Value>> {
        Ok(match (operator, arguments) {
            (Operator::Sequence, items) => items.to_vec(),
            (Operator::Concatenate, [first, second]) => {
                [self.items(first)?, self.items(second)?].concat()
            }
            (Operator::Tail, [whole]) => {
                self.items(whole)?.split_first().ok_or(Stop::Undefined)?.1.to_vec()
            }
            (Operator::Front, [whole]) => {
                self.items(whole)?.split_last().ok_or(Stop::Undefined)?.1.to_vec()
            }
            (Operator::Reverse, [whole]) => self.items(whole)?.into_iter().rev().collect(),
            (Operator::Flatten, [parts]) => {
                let parts = self.items(parts)?;
                parts.iter().map(|part| self.items(part)).collect::<Evaluated<Vec<_>>>()?.concat()
            }
            (Operator::Squash, [function])
                if self.is_finite(function)? && self.is_function(function)? =>
            {
                self.map(function, |pair| match pair.components()? {
                    (Value::Int(position), item) if *position > IBig::ZERO => Ok(item.clone()),
                    _ => Err(Stop::Undefined),
                })?
            }
            _ => return Err(Stop::Undefined),
        })
    }

    fn map(
        &mut self,
        set: &Value,
        change: impl Fn(&Value) -> Evaluated<Value>,
    ) -> Evaluated<Vec<Value>> {
        self.elements(set)?.iter().map(change).collect()
    }

    fn select(
        &mut self,
        set: &Value,
        keep: impl Fn(&mut Self, &Value) -> Evaluated<bool>,
    ) -> Evaluated<Vec<Value>> {
        let mut kept = Vec::new();
        for element in self.elements(set)?.iter() {
            if keep(self, element)? {
                kept.push(element.clone());
            }
        }
        Ok(kept)
    }

    pub(super) fn gather(
        &mut self,
        set: &Value,
        contribution: impl Fn(&mut Self, &Value) -> Evaluated<Vec<Value>>,
    ) -> Evaluated<Vec<Value>> {
        let mut all = Vec::new();
        for element in self.elements(set)?.iter() {
            let more = contribution(self, element)?;
            self.spend(more.len())?;
            all.extend(more);
            if all.len() > 4 * MOST_LISTED {
                return Err(TOO_LARGE);
            }
        }
        Ok(all)
    }

    fn pairs_at(&mut self, relation: &Value, keys: &Value) -> Evaluated<Vec<Value>> {
        self.gather(keys, |this, key| {
            Ok(this
                .values_at(relation, key)?
                .into_iter()
                .map(|value| Value::pair(key.clone(), value))
                .collect())
        })
    }

    /// Every way to take one choice from each list.
    fn selections<T: Clone>(&mut self, choices: &[Vec<T>]) -> Evaluated<Vec<Vec<T>>> {
        let count = choices.iter().fold(1usize, |count, choice| count.saturating_mul(choice.len()));
        if count > MOST_LISTED {
            return Err(TOO_LARGE);
        }
        self.spend(count * choices.len())?;
        let selection = |mut number: usize| {
            let pick = |choice: &Vec<T>| {
                let picked = choice[number % choice.len()].clone();
                number /= choice.len();
                picked
            };
            choices.iter().map(pick).collect()
        };
        Ok((0..count).map(selection).collect())
    }

    fn tuples(&mut self, sides: &[Value]) -> Evaluated<Vec<Value>> {
        if sides.iter().any(|side| self.is_empty(side) == Ok(true)) {
            return Ok(Vec::new());
        }
        let choices = sides
            .iter()
            .map(|side| Ok(self.elements(side)?.to_vec()))
            .collect::<Evaluated<Vec<_>>>()?;
        Ok(self.selections(&choices)?.into_iter().map(|tuple| Value::List(tuple.into())).collect())
    }

    fn sets_of_selections(&mut self, choices: &[Vec<Option<Value>>]) -> Evaluated<Vec<Value>> {
        let selections = self.selections(choices)?.into_iter();
        selections.map(|selection| self.set(selection.into_iter().flatten().collect())).collect()
    }

    fn subsets(&mut self, set: &Value) -> Evaluated<Vec<Value>> {
        let choices: Vec<_> =
            self.elements(set)?.iter().map(|it| vec![None, Some(it.clone())]).collect();
        self.sets_of_selections(&choices)
    }

    fn functions(&mut self, source: &Value, target: &Value, total: bool) -> Evaluated<Vec<Value>> {
        let (keys, values) = (self.elements(source)?, self.elements(target)?);
        self.spend(keys.len().saturating_mul(values.len()))?;
        let choices_at = |key: &Value| {
            let pairs = values.iter().map(|value| Some(Value::pair(key.clone(), value.clone())));
            pairs.chain((!total).then_some(None)).collect()
        };
        self.sets_of_selections(&keys.iter().map(choices_at).collect::<Vec<_>>())
    }

    fn compose(&mut self, first: &Value, second: &Value) -> Evaluated<Value> {
        let pairs = self.list(Operator::Compose, &[first.clone(), second.clone()])?;
        self.set(pairs)
    }

    fn closure(&mut self, relation: &Value) -> Evaluated<Vec<Value>> {
        let pairs = self.elements(relation)?.to_vec();
        let mut reached = self.set(pairs)?;
        loop {
            let longer = self.compose(&reached, &reached)?;
            if self.subset(&longer, &reached)? {
                return Ok(self.elements(&reached)?.to_vec());
            }
            reached = self.apply(Operator::Union, vec![reached, longer])?;
        }
    }

    /// By squaring, since the count may be huge.
    fn power(&mut self, relation: &Value, count: &IBig) -> Evaluated<Value> {
        let (mut result, mut square, mut remaining) =
            (relation.clone(), relation.clone(), count - IBig::ONE);
        while !remaining.is_zero() {
            self.spend(1)?;
            if &remaining % 2 == 1 {
                result = self.compose(&result, &square)?;
            }
            square = self.compose(&square, &square)?;
            remaining /= 2;
        }
        Ok(result)
    }
}
