//! Finds a few elements of a set that cannot be listed, to try as witnesses and counterexamples.

use std::sync::Arc;

use dashu_int::IBig;

use super::Evaluator;
use super::logic::Outcome;
use super::search::{Condition, Goal};
use crate::value::{Description, Ranges};
use crate::{Builtin, GlobalId, Value};

/// How many elements are tried.
pub(super) const SAMPLES: usize = 12;

/// The depth to which the values of a recursive free type are built.
const TERM_DEPTH: usize = 3;

/// Up to `count` elements of each interval, from the one nearest to zero outwards.
fn near_zero(ranges: &Ranges, count: usize) -> Vec<Value> {
    let mut found = Vec::new();
    for (low, high) in ranges.intervals().iter().take(count) {
        let start = low
            .clone()
            .filter(|low| *low > IBig::ZERO)
            .or(high.clone().filter(|high| *high < IBig::ZERO))
            .unwrap_or_default();
        let around = (0..count).flat_map(|distance| [&start + distance, &start - distance - 1]);
        found.extend(
            around.filter(|number| ranges.contains(number)).take(count).map(Value::Integer),
        );
    }
    found
}

impl Evaluator<'_> {
    /// Up to `count` elements of `set`; perhaps none, even if it has some.
    pub(super) fn samples(&mut self, set: &Value, count: usize) -> Vec<Value> {
        let candidates =
            self.trial(|this| this.candidates(set, count)).ok().flatten().unwrap_or_default();
        let mut seen = std::collections::BTreeSet::new();
        let is_certain = matches!(
            set.description(),
            None | Some(Description::Ranges(_) | Description::Closure(_))
        );
        let members = candidates
            .into_iter()
            .filter(|c| seen.insert(c.clone()) && (is_certain || self.has(set, c) == Ok(true)));
        members.take(count).collect()
    }

    fn candidates(&mut self, set: &Value, count: usize) -> Outcome<Vec<Value>> {
        self.spend(count)?;
        match set.description() {
            None => Ok(self.list(set)?.iter().take(count).cloned().collect()),
            Some(Description::Ranges(ranges)) => Ok(near_zero(ranges, count)),
            Some(Description::Whole(id)) => self.terms(*id, count),
            Some(Description::Closure(closure)) => {
                let (scope, term) = closure.parts()?;
                let (mut conditions, mut found) = (Vec::new(), Vec::new());
                Condition::add(&mut conditions, &scope.guard, true);
                let mut keep = |this: &mut Self, status: Outcome<()>| {
                    found.extend(status.and_then(|()| this.value(&term)));
                    Ok(found.len() >= count)
                };
                // It does not matter here whether the search was complete.
                let _ = self.with_bound(&closure.captured, |this| {
                    this.search(&scope.binders, conditions, Goal::Several, &mut keep)
                });
                Ok(found)
            }
            Some(Description::Applied(operator, operands)) if *operator <= Builtin::Bags => {
                self.space_candidates(*operator, operands, count)
            }
            Some(Description::Applied(
                Builtin::Union | Builtin::Intersection | Builtin::Difference,
                operands,
            )) => {
                let extra = operands
                    .iter()
                    .filter_map(Value::as_set)
                    .map(|listed| listed.len())
                    .sum::<usize>();
                Ok(operands
                    .iter()
                    .flat_map(|operand| self.samples(operand, 2 * count + extra))
                    .collect())
            }
            Some(Description::Applied(side @ (Builtin::Domain | Builtin::Ran), operands)) => {
                let pairs = self.samples(&operands[0], count);
                let some = self.set_of(pairs).and_then(|pairs| self.operate(*side, vec![pairs]))?;
                self.candidates(&some, count)
            }
            _ => {
                let domain = self.operate(Builtin::Domain, vec![set.clone()])?;
                let is_deferred =
                    matches!(domain.description(), Some(Description::Applied(Builtin::Domain, _)));
                let keys = if is_deferred { Vec::new() } else { self.samples(&domain, count) };
                self.pairs_at(set, &keys)
            }
        }
    }

    fn terms(&mut self, id: GlobalId, count: usize) -> Outcome<Vec<Value>> {
        let branches = self.branches(id).unwrap_or_default();
        let mut terms: Vec<Value> = branches
            .iter()
            .filter(|(_, has_argument)| !has_argument)
            .map(|(id, _)| Value::Constant(*id))
            .collect();
        if self.open_types.iter().filter(|open| **open == id).count() < TERM_DEPTH {
            for (branch, _) in branches.into_iter().filter(|(_, has_argument)| *has_argument) {
                let domain = self.declared_set(branch)?;
                self.open_types.push(id);
                terms.extend(
                    self.samples(&domain, count)
                        .into_iter()
                        .map(|argument| Value::Constructed(branch, Arc::new(argument))),
                );
                self.open_types.pop();
            }
        }
        Ok(terms)
    }

    /// Likely members of a product, or of a set of sets, sequences, bags or functions.
    fn space_candidates(
        &mut self,
        operator: Builtin,
        operands: &[Value],
        count: usize,
    ) -> Outcome<Vec<Value>> {
        use Builtin::*;
        let parts: Vec<Vec<Value>> =
            operands.iter().map(|operand| self.samples(operand, count)).collect();
        let mut found = if operator == Product { Vec::new() } else { vec![Value::set([])] };
        if parts.iter().any(Vec::is_empty) {
            return Ok(found);
        }
        let nth = |side: usize, number: usize| parts[side][number % parts[side].len()].clone();
        for number in 0..count {
            let some = || (0..=number).map(|position| nth(0, position));
            match operator {
                Product => found.extend((0..=parts.len()).map(|varied| {
                    Value::Tuple(
                        (0..parts.len())
                            .map(|side| {
                                nth(
                                    side,
                                    if varied == side || varied == parts.len() {
                                        number
                                    } else {
                                        0
                                    },
                                )
                            })
                            .collect(),
                    )
                })),
                Power | Power1 | Finite | Finite1 => found
                    .extend([self.set_of(vec![nth(0, number)])?, self.set_of(some().collect())?]),
                Sequences | Sequences1 | InjectiveSequences => found.extend([
                    self.sequence_of(vec![nth(0, number)])?,
                    self.sequence_of(some().collect())?,
                ]),
                Bags => found.push(self.bag_of(some().map(|item| (item, IBig::ONE)))?),
                TotalFunctions => found.push(self.canonical(Value::table_function(
                    operands[0].clone(),
                    [],
                    nth(1, number),
                ))?),
                _ => found.push(
                    self.set_of(
                        some()
                            .zip(0..)
                            .map(|(key, position)| Value::pair(key, nth(1, position)))
                            .collect(),
                    )?,
                ),
            }
        }
        Ok(found)
    }
}
