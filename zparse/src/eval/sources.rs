//! Reads off from one condition a set that some pattern's value must lie in.

use super::logic::Outcome;
use super::search::{Condition, Test, Unbound, is_ready};
use super::{Evaluator, sides};
use crate::value::Description;
use crate::{Builtin, Expr, ExprKind, Relation, Value};

/// A pattern, and a set that its value must be in.
pub(super) struct Source {
    pub pattern: Expr,
    pub set: Value,
}

pub(super) fn position_of(pattern: &Expr, unbound: &[Unbound]) -> Option<usize> {
    unbound.iter().position(|variable| *pattern.kind() == ExprKind::Variable(variable.name))
}

impl Evaluator<'_> {
    /// Whether `pattern` has a value whatever its variables are, within their declared sets.
    pub(super) fn is_total(&mut self, pattern: &Expr, unbound: &[Unbound]) -> bool {
        use Builtin::*;
        let mut all = |parts: &[Expr]| parts.iter().all(|part| self.is_total(part, unbound));
        match pattern.kind() {
            _ if is_ready(pattern.free_variables(), unbound) => self.value(pattern).is_ok(),
            ExprKind::Variable(_) => true,
            ExprKind::Tuple(parts)
            | ExprKind::Sequence(parts)
            | ExprKind::Set(parts)
            | ExprKind::Bag(parts) => all(parts),
            ExprKind::Builtin(BagUnion, parts) => {
                all(parts) && parts.iter().all(|part| self.is_bag_pattern(part, unbound))
            }
            ExprKind::Builtin(
                Negate | Add | Subtract | Multiply | Union | Difference | Domain | Ran
                | DomainSubtract | Override,
                parts,
            ) => all(parts),
            ExprKind::Builtin(Concatenate, parts) => {
                all(parts) && parts.iter().all(|part| self.is_sequence(part, unbound))
            }
            ExprKind::Builtin(Size, parts) => self.is_sequence(&parts[0], unbound),
            ExprKind::Binding(fields) => {
                fields.iter().all(|(_, field)| self.is_total(field, unbound))
            }
            ExprKind::Apply(function, argument) => (self.constructor(function))
                .and_then(|id| self.declared_set(id).ok())
                .is_some_and(|domain| self.lies_within(argument, &domain, unbound)),
            _ => false,
        }
    }

    /// Whether `pattern` is in `set` whatever its variables are, within their declared sets.
    fn lies_within(&mut self, pattern: &Expr, set: &Value, unbound: &[Unbound]) -> bool {
        if let Some(position) = position_of(pattern, unbound) {
            return self.subset(&unbound[position].set, set) == Ok(true);
        } else if is_ready(pattern.free_variables(), unbound) {
            return self.value(pattern).and_then(|value| self.has(set, &value)) == Ok(true);
        }
        match (pattern.kind(), set.description()) {
            (ExprKind::Tuple(parts), Some(Description::Applied(Builtin::Product, sets))) => {
                parts.iter().zip(sets).all(|(part, set)| self.lies_within(part, set, unbound))
            }
            (ExprKind::Binding(fields), Some(Description::Closure(closure))) => {
                let (Ok((scope, term)), Ok(Some(sets))) =
                    (closure.parts(), self.binder_sets(closure))
                else {
                    return false;
                };
                let ExprKind::Binding(own) = term.kind() else { return false };
                fields.iter().zip(own).all(|((_, field), (_, own))| {
                    let position = scope.binders.iter().position(|it| it.variable() == *own);
                    position.is_some_and(|at| self.lies_within(field, &sets[at], unbound))
                })
            }
            // A small product may have been listed.
            (ExprKind::Tuple(parts), _) => {
                let own = |part: &Expr| Some(unbound[position_of(part, unbound)?].set.clone());
                parts.iter().map(own).collect::<Option<_>>().is_some_and(|sets| {
                    self.subset(&Description::Applied(Builtin::Product, sets).into(), set)
                        == Ok(true)
                })
            }
            _ => false,
        }
    }

    fn is_sequence(&mut self, pattern: &Expr, unbound: &[Unbound]) -> bool {
        match pattern.kind() {
            _ if is_ready(pattern.free_variables(), unbound) => self
                .value(pattern)
                .and_then(|v| self.try_items(&v))
                .is_ok_and(|items| items.is_some()),
            ExprKind::Sequence(_) | ExprKind::Builtin(Builtin::Concatenate, _) => {
                self.is_total(pattern, unbound)
            }
            _ => position_of(pattern, unbound)
                .is_some_and(|position| items_of(&unbound[position].set).is_some()),
        }
    }

    fn is_bag_pattern(&mut self, pattern: &Expr, unbound: &[Unbound]) -> bool {
        match position_of(pattern, unbound).map(|position| unbound[position].set.description()) {
            Some(declared) => matches!(declared, Some(Description::Applied(Builtin::Bags, _))),
            None => {
                pattern.is_built_as_bag()
                    || self.value(pattern).and_then(|bag| self.is_bag(&bag)) == Ok(true)
            }
        }
    }

    /// What `condition` says of where the value of some pattern lies.
    pub(super) fn source(&mut self, condition: &Condition, unbound: &[Unbound]) -> Option<Source> {
        let ready = |expr: &Expr| is_ready(expr.free_variables(), unbound);
        if let Test::Matches(pattern, value) = &condition.test {
            return self.inverse(pattern, value, unbound);
        }
        let (relation, pattern, known) = condition.relation()?;
        if !ready(known) || !self.is_total(pattern, unbound) {
            return None;
        }
        let set = self.value(known).ok()?;
        let (pattern, set) = match (relation, pattern.kind()) {
            (Relation::Member, ExprKind::Tuple(pair)) if pair.len() == 2 && ready(&pair[0]) => {
                let key = self.value(&pair[0]).ok()?;
                (
                    &pair[1],
                    self.trial(|this| {
                        this.images(&set, &key).and_then(|images| this.set_of(images))
                    })
                    .ok()??,
                )
            }
            (Relation::Member, _) => (pattern, set),
            (Relation::Subset | Relation::ProperSubset, _) => {
                return self.part_of(pattern, set, unbound);
            }
            (Relation::InBag, _) => (pattern, self.operate(Builtin::Domain, vec![set]).ok()?),
            (Relation::SubBag, _) => (pattern, self.trial(|this| this.sub_bags(&set)).ok()??),
            (Relation::Prefix | Relation::Suffix, _) => {
                (pattern, self.cuts(&set, relation == Relation::Prefix, None)?)
            }
            _ => return None,
        };
        Some(Source { pattern: pattern.clone(), set })
    }

    /// What follows from `pattern` being a subset of `set`.
    fn part_of(&mut self, pattern: &Expr, set: Value, unbound: &[Unbound]) -> Option<Source> {
        let ExprKind::Set(elements) = pattern.kind() else {
            return Some(Source {
                pattern: pattern.clone(),
                set: self.deferred(Builtin::Power, &[set]).ok()?,
            });
        };
        let element =
            elements.iter().find(|element| !is_ready(element.free_variables(), unbound))?;
        Some(Source { pattern: element.clone(), set })
    }

    fn sub_bags(&mut self, bag: &Value) -> Outcome<Value> {
        let mut options = Vec::new();
        for pair in self.list(bag)?.iter() {
            let (item, count) = sides(pair)?;
            let counts = self.combine(Builtin::Range, &Value::integer(1), count)?;
            let counts = self.list(&counts)?;
            let some = counts.iter().map(|count| Some(Value::pair(item.clone(), count.clone())));
            options.push([None].into_iter().chain(some).collect());
        }
        self.choices(&options, Value::set).and_then(|bags| self.set_of(bags))
    }

    /// The prefixes or the suffixes of a sequence; only the one of `length` items, if that is given.
    fn cuts(&mut self, sequence: &Value, prefixes: bool, length: Option<usize>) -> Option<Value> {
        let Some(items) = self.try_items(sequence).ok()? else { return Some(Value::set([])) };
        let lengths = (0..=items.len()).filter(|own| length.is_none_or(|length| length == *own));
        let cut = |length: usize| {
            if prefixes { &items[..length] } else { &items[items.len() - length..] }.to_vec()
        };
        let cuts =
            lengths.map(|length| self.sequence_of(cut(length))).collect::<Outcome<_>>().ok()?;
        self.set_of(cuts).ok()
    }

    /// Where some part of `pattern` lies, if the whole is to have this value.
    fn inverse(&mut self, pattern: &Expr, value: &Value, unbound: &[Unbound]) -> Option<Source> {
        use Builtin::*;
        let ready = |expr: &Expr| is_ready(expr.free_variables(), unbound);
        let declared =
            |part: &Expr| position_of(part, unbound).map(|position| &unbound[position].set);
        let (part, set) = match pattern.kind() {
            ExprKind::Set(_) => return self.part_of(pattern, value.clone(), unbound),
            ExprKind::Builtin(Concatenate, sides) => {
                let side = usize::from(
                    ready(&sides[0])
                        || matches!(sides[1].kind(), ExprKind::Sequence(_)) && !ready(&sides[1]),
                );
                let total = self.try_items(value).ok()?.map_or(0, |items| items.len());
                let length =
                    match (sides[side].kind(), &sides[1 - side]) {
                        (ExprKind::Sequence(items), _) => Some(items.len()),
                        (_, other) if ready(other) => Some(total.saturating_sub(
                            self.value(other).and_then(|v| self.list(&v)).ok()?.len(),
                        )),
                        _ => None,
                    };
                return self
                    .cuts(value, side == 0, length)
                    .map(|set| Source { pattern: sides[side].clone(), set });
            }
            ExprKind::Builtin(Override, sides) if !ready(&sides[1]) => {
                return self.part_of(&sides[1], value.clone(), unbound);
            }
            ExprKind::Builtin(Union, sides) => {
                let is_open_display =
                    |side: &&Expr| matches!(side.kind(), ExprKind::Set(_)) && !ready(side);
                let Some(known) = sides
                    .iter()
                    .position(ready)
                    .filter(|_| !sides.iter().any(|side| is_open_display(&side)))
                else {
                    return self.part_of(
                        sides.iter().find(is_open_display).unwrap_or(&sides[0]),
                        value.clone(),
                        unbound,
                    );
                };
                // The other side is the rest, with any part of the known side.
                let shared = self.value(&sides[known]).ok()?;
                let (rest, parts) = (
                    self.combine(Difference, value, &shared).ok()?,
                    self.deferred(Power, &[shared]).ok()?,
                );
                let parts = self.try_list(&parts).ok()??;
                let options = parts
                    .iter()
                    .map(|part| self.combine(Union, &rest, part))
                    .collect::<Outcome<_>>()
                    .ok()?;
                (&sides[1 - known], self.set_of(options).ok()?)
            }
            ExprKind::Bag(items) => (
                items.iter().find(|it| !ready(it))?,
                self.operate(Domain, vec![value.clone()]).ok()?,
            ),
            ExprKind::Builtin(BagUnion, sides) => match sides.iter().position(ready) {
                Some(known) => {
                    let taken = self.value(&sides[known]).ok()?;
                    let rest = self.combine(BagDifference, value, &taken).ok()?;
                    (&sides[1 - known], Value::set([rest]))
                }
                None => {
                    let display = sides.iter().find(|it| matches!(it.kind(), ExprKind::Bag(_)))?;
                    return self.inverse(display, value, unbound);
                }
            },
            // If taking one thing away makes a difference, the difference shows what it was.
            ExprKind::Builtin(operator @ (Difference | DomainSubtract), sides) => {
                let side = usize::from(*operator == DomainSubtract);
                let (whole, ExprKind::Set(taken)) = (&sides[side], sides[1 - side].kind()) else {
                    return None;
                };
                let ([only], true) = (taken.as_slice(), ready(whole)) else { return None };
                let lost = self
                    .value(whole)
                    .and_then(|whole| self.combine(Difference, &whole, value))
                    .ok()?;
                let lost = if *operator == Difference {
                    lost
                } else {
                    self.operate(Domain, vec![lost]).ok()?
                };
                (only, (self.is_empty(&lost) == Ok(false)).then_some(lost)?)
            }
            ExprKind::Builtin(Domain, of) => match declared(&of[0])?.description()? {
                Description::Applied(space, sets)
                    if (PartialFunctions..=FiniteInjections).contains(space) =>
                {
                    (&of[0], self.deferred(TotalFunctions, &[value.clone(), sets[1].clone()]).ok()?)
                }
                _ => (
                    &of[0],
                    self.deferred(
                        TotalFunctions,
                        &[value.clone(), items_of(declared(&of[0])?)?.clone()],
                    )
                    .ok()?,
                ),
            },
            ExprKind::Builtin(Ran, of) => match declared(&of[0])?.description()? {
                Description::Applied(InjectiveSequences, _) => {
                    (&of[0], self.deferred(InjectiveSequences, std::slice::from_ref(value)).ok()?)
                }
                _ => return None,
            },
            ExprKind::Builtin(Size, of) => {
                let indices = self.combine(Range, &Value::integer(1), value).ok()?;
                (
                    &of[0],
                    self.deferred(TotalFunctions, &[indices, items_of(declared(&of[0])?)?.clone()])
                        .ok()?,
                )
            }
            _ => return None,
        };
        Some(Source { pattern: part.clone(), set })
    }
}

/// The set of items, if `set` is a set of sequences.
fn items_of(set: &Value) -> Option<&Value> {
    match set.description()? {
        Description::Applied(
            Builtin::Sequences | Builtin::Sequences1 | Builtin::InjectiveSequences,
            items,
        ) => items.first(),
        _ => None,
    }
}
