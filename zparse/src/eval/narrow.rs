//! Chooses what a search branches on, so as to try as few values as it can.
//!
//! A value may be left out only if some condition is false for it, and not merely undefined.

use super::arithmetic::of_ranges;
use super::extent::Extent;
use super::logic::Outcome;
use super::samples::SAMPLES;
use super::search::{Condition, Goal, Node, Test, Unbound, is_ready};
use super::{Evaluator, ill_typed};
use crate::value::Description;
use crate::{
    Builtin, Child, Expr, ExprKind, Name, Pred, PredKind, Quantifier, Relation, Set, Type, Value,
};

/// So few values that looking for fewer would cost more than trying them.
const FEW: usize = 8;
/// So many values that guesses are tried first.
pub(super) const MANY: usize = 4_096;

/// The costs of sets whose size is not known.
const UNCOUNTED: usize = usize::MAX / 4;
const UNLISTABLE: usize = usize::MAX / 2;

pub(super) enum Step {
    /// Go on with each of these further conditions in turn.
    Cases(Vec<Vec<Condition>>),
    /// Give the variable each of these values.
    Values { position: usize, values: Set, are_members: bool },
    /// Give the variable each element of the set.
    Elements { position: usize, set: Value },
}

/// A pattern, and a set that its value must be in.
struct Source {
    pattern: Expr,
    set: Value,
}

fn position_of(pattern: &Expr, unbound: &[Unbound]) -> Option<usize> {
    unbound.iter().position(|variable| *pattern.kind() == ExprKind::Variable(variable.name))
}

fn formula(condition: &Condition) -> Child<'_> {
    match &condition.test {
        Test::Holds(pred, _) => Child::Pred(pred),
        Test::Matches(pattern, _) => Child::Expr(pattern),
    }
}

/// The cheapest step so far, and the condition that it comes from.
struct Best {
    cost: usize,
    step: Option<(Step, Option<usize>)>,
}

impl Best {
    fn offer(&mut self, cost: usize, step: Step, from: Option<usize>) {
        if cost < self.cost {
            *self = Best { cost, step: Some((step, from)) };
        }
    }
}

impl Evaluator<'_> {
    pub(super) fn next_step(&mut self, node: &mut Node, goal: Goal) -> Outcome<Step> {
        let mut best = Best { cost: usize::MAX, step: None };
        for (position, variable) in
            node.unbound.iter().enumerate().filter(|(_, variable)| variable.is_wanted)
        {
            let is_free = goal == Goal::Some
                && node.conditions.iter().all(|c| !c.free_variables().contains(&variable.name));
            if is_free && let Some(any) = self.samples(&variable.set, 1).pop() {
                return Ok(Step::Values {
                    position,
                    values: [any].into_iter().collect(),
                    are_members: true,
                });
            }
            best.offer(
                self.cost(&variable.set),
                Step::Elements { position, set: variable.set.clone() },
                None,
            );
        }
        let enough = if node.unbound.len() == 1 { FEW } else { 1 };
        for (number, condition) in
            node.conditions.iter().enumerate().filter(|(_, condition)| !condition.is_used)
        {
            if best.cost > enough
                && let Some(source) = self.source(condition, &node.unbound)
            {
                self.offer_source(source, number, &node.unbound, &mut best);
            }
        }
        if best.cost > enough && node.unbound.iter().any(|variable| variable.is_integer) {
            self.offer_bounds(node, &mut best)?;
        }
        if best.cost > enough
            && let Some(cases) = self.split(node, best.cost > MANY)
        {
            return Ok(Step::Cases(cases));
        }
        if best.cost > MANY && goal == Goal::Some {
            self.offer_representatives(node, &mut best);
        }
        let Some((step, from)) = best.step else { return ill_typed() };
        if let Some(number) = from {
            node.conditions[number].is_used = true;
        }
        Ok(step)
    }

    fn cost(&mut self, set: &Value) -> usize {
        match self.extent(set) {
            Ok(Extent::Exactly(size)) => {
                usize::try_from(size).unwrap_or(usize::MAX).min(UNCOUNTED + 1)
            }
            Ok(Extent::Infinite) => UNLISTABLE,
            _ => self.try_list(set).ok().flatten().map_or(UNCOUNTED, |listed| listed.len()),
        }
    }

    fn offer_source(
        &mut self,
        Source { pattern, set }: Source,
        number: usize,
        unbound: &[Unbound],
        best: &mut Best,
    ) {
        let cost = self.cost(&set);
        match position_of(&pattern, unbound) {
            // Among sets that cannot be listed, the one from a condition gives better guesses.
            Some(position) if cost == UNLISTABLE && unbound[position].is_wanted => {
                best.offer(cost - 1, Step::Elements { position, set }, None)
            }
            Some(position) => best.offer(cost, Step::Elements { position, set }, None),
            None if cost < best.cost.min(UNCOUNTED) => {
                if let Ok(elements) = self.list(&set) {
                    let cases =
                        elements.iter().map(|element| vec![Condition::matches(&pattern, element)]);
                    best.offer(cost, Step::Cases(cases.collect()), Some(number));
                }
            }
            None => {}
        }
    }

    fn offer_bounds(&mut self, node: &Node, best: &mut Best) -> Outcome<()> {
        let bounds = self.bounds(&node.unbound, &node.conditions);
        for (position, variable) in node.unbound.iter().enumerate() {
            let Some(ranges) = bounds.of(variable.name) else { continue };
            let ranges =
                variable.set.to_ranges().map_or(ranges.clone(), |own| own.intersection(&ranges));
            let set = of_ranges(ranges);
            match self.cost(&set) {
                UNLISTABLE if variable.is_wanted && variable.set.to_ranges().is_some() => {
                    best.offer(UNLISTABLE - 1, Step::Elements { position, set }, None)
                }
                cost => best.offer(cost, Step::Elements { position, set }, None),
            }
        }
        self.spend(1)
    }

    fn offer_representatives(&mut self, node: &Node, best: &mut Best) {
        let names: Vec<Name> = node.unbound.iter().map(|variable| variable.name).collect();
        let formulas: Vec<Child<'_>> = node.conditions.iter().map(formula).collect();
        for (position, variable) in
            node.unbound.iter().enumerate().filter(|(_, variable)| variable.is_wanted)
        {
            if let Some(values) =
                self.representatives(variable.name, &variable.set, &names, &formulas)
            {
                return best.offer(
                    values.len(),
                    Step::Values {
                        position,
                        values: values.into_iter().collect(),
                        are_members: false,
                    },
                    None,
                );
            }
        }
    }

    /// Values worth trying for a variable whose set is too big: some of that set, and those that
    /// the conditions mention.
    pub(super) fn guesses(&mut self, node: &Node, position: usize, set: &Value) -> Vec<Value> {
        let name = node.unbound[position].name;
        let mut guesses = self.samples(set, SAMPLES);
        let mut functions = Vec::new();
        for condition in &node.conditions {
            formula(condition).walk(&mut |child| {
                if let Child::Expr(expr) = child
                    && let ExprKind::Apply(function, argument) = expr.kind()
                    && *argument.kind() == ExprKind::Variable(name)
                    && function.free_variables().iter().all(|free| self.lookup(*free).is_some())
                {
                    functions.push(function.clone());
                }
                child.summary().free.contains(&name)
            });
        }
        for function in functions {
            let pairs = match self.value(&function) {
                Ok(Value::Set(pairs)) => pairs,
                Ok(Value::Symbolic(symbolic)) => {
                    symbolic.as_table_function().map(|f| f.table.clone()).unwrap_or_default()
                }
                _ => continue,
            };
            guesses.extend(pairs.iter().filter_map(|pair| Some(pair.as_pair()?.0.clone())));
        }
        guesses
    }

    /// Whether `pattern` has a value whatever its variables are, within their declared sets.
    pub(super) fn is_total(&mut self, pattern: &Expr, unbound: &[Unbound]) -> bool {
        use Builtin::*;
        let mut all = |parts: &[Expr]| parts.iter().all(|part| self.is_total(part, unbound));
        match pattern.kind() {
            _ if is_ready(pattern.free_variables(), unbound) => self.value(pattern).is_ok(),
            ExprKind::Variable(_) => true,
            ExprKind::Tuple(parts) | ExprKind::Sequence(parts) | ExprKind::Set(parts) => all(parts),
            ExprKind::Builtin(Negate | Add | Subtract | Multiply | Union | Domain, parts) => {
                all(parts)
            }
            ExprKind::Builtin(Concatenate, parts) => {
                all(parts) && parts.iter().all(|part| self.is_sequence(part, unbound))
            }
            ExprKind::Builtin(Size, parts) => self.is_sequence(&parts[0], unbound),
            ExprKind::Binding(fields) => {
                fields.iter().all(|(_, field)| self.is_total(field, unbound))
            }
            ExprKind::Apply(function, argument) => self.constructor(function).is_some_and(|id| {
                let sets = |pattern: &Expr| {
                    position_of(pattern, unbound).map(|position| unbound[position].set.clone())
                };
                let own = match argument.kind() {
                    ExprKind::Tuple(parts) => parts
                        .iter()
                        .map(sets)
                        .collect::<Option<_>>()
                        .map(|sets| Description::Applied(Product, sets).into()),
                    _ => sets(argument),
                };
                own.is_some_and(|own| {
                    self.declared_set(id).and_then(|domain| self.subset(&own, &domain)) == Ok(true)
                })
            }),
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

    /// What `condition` says of where the value of some pattern lies.
    fn source(&mut self, condition: &Condition, unbound: &[Unbound]) -> Option<Source> {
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
            (Relation::Subset | Relation::ProperSubset, ExprKind::Set(elements)) => {
                (elements.iter().find(|e| !ready(e))?, set)
            }
            (Relation::Subset | Relation::ProperSubset, _) => {
                (pattern, self.deferred(Builtin::Power, &[set]).ok()?)
            }
            (Relation::InBag, _) => (pattern, self.operate(Builtin::Domain, vec![set]).ok()?),
            (Relation::Prefix | Relation::Suffix, _) => {
                (pattern, self.cuts(&set, relation == Relation::Prefix, None)?)
            }
            _ => return None,
        };
        Some(Source { pattern: pattern.clone(), set })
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
            ExprKind::Set(elements) => {
                (elements.iter().find(|element| !ready(element))?, value.clone())
            }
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
            ExprKind::Builtin(Union, sides) => match (
                sides.iter().position(ready),
                sides.iter().find(|s| matches!(s.kind(), ExprKind::Set(_))),
            ) {
                (Some(known), _) => {
                    // The other side is the rest, with any part of the known side.
                    let shared = self.value(&sides[known]).ok()?;
                    let (rest, parts) = (
                        self.combine(Difference, value, &shared).ok()?,
                        self.deferred(Power, &[shared]).ok()?,
                    );
                    let options = self
                        .try_list(&parts)
                        .ok()??
                        .iter()
                        .map(|part| self.combine(Union, &rest, part))
                        .collect::<Outcome<_>>()
                        .ok()?;
                    (&sides[1 - known], self.set_of(options).ok()?)
                }
                (None, Some(display)) => return self.inverse(display, value, unbound),
                (None, None) => {
                    (&sides[0], self.deferred(Power, std::slice::from_ref(value)).ok()?)
                }
            },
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

    /// Opens an inner `∃`, or splits a disjunction; unless `is_needed`, only one with equations.
    fn split(&mut self, node: &mut Node, is_needed: bool) -> Option<Vec<Vec<Condition>>> {
        let Node { conditions, unbound, .. } = node;
        let has_equation = |pred: &Pred| {
            let mut found = false;
            Child::Pred(pred).walk(&mut |child| {
                let Child::Pred(pred) = child else { return false };
                found |= matches!(pred.kind(), PredKind::Relation(Relation::Equal, left, right)
                    if [left, right].iter().any(|side| position_of(side, unbound).is_some()));
                !found
            });
            found && unbound.len() > 1
        };
        let splits = |condition: &Condition| match &condition.test {
            Test::Holds(pred, positive) if !condition.is_used => match (pred.kind(), positive) {
                (
                    PredKind::Or(_)
                    | PredKind::Implies(..)
                    | PredKind::Quantified(Quantifier::Exists, ..),
                    true,
                )
                | (PredKind::And(_) | PredKind::Quantified(Quantifier::Forall, ..), false) => {
                    Some((pred.clone(), *positive))
                }
                _ => None,
            },
            _ => None,
        };
        let number = (conditions
            .iter()
            .position(|c| splits(c).is_some_and(|(pred, _)| has_equation(&pred))))
        .or_else(|| {
            conditions.iter().position(|condition| is_needed && splits(condition).is_some())
        })?;
        let (pred, positive) = splits(&conditions[number])?;
        conditions[number].is_used = true;
        let case = |parts: &[(&Pred, bool)]| {
            let mut conditions = Vec::new();
            parts
                .iter()
                .for_each(|(part, positive)| Condition::add(&mut conditions, part, *positive));
            conditions
        };
        match pred.kind() {
            PredKind::Or(parts) | PredKind::And(parts) => {
                Some(parts.iter().map(|part| case(&[(part, positive)])).collect())
            }
            PredKind::Implies(left, right) => {
                Some(vec![case(&[(left, false)]), case(&[(right, true)])])
            }
            PredKind::Quantified(_, scope, body) => {
                let (mut renaming, mut memberships) = (Vec::new(), Vec::new());
                for binder in &scope.binders {
                    let name = binder.name.fresh(|name| {
                        self.lookup(name).is_some() || unbound.iter().any(|v| v.name == name)
                    });
                    let is_known = is_ready(binder.set.free_variables(), unbound);
                    let set = if is_known { self.value(&binder.set).ok() } else { None };
                    if set.is_none() {
                        memberships.push(Pred::relation(
                            Relation::Member,
                            Expr::variable(name, binder.ty().clone()),
                            binder.set.clone(),
                        ));
                    }
                    let set = set.or_else(|| self.value(&Expr::carrier(binder.ty())).ok())?;
                    unbound.push(Unbound {
                        name,
                        set,
                        is_integer: *binder.ty() == Type::Integer,
                        is_wanted: false,
                    });
                    renaming.push((binder.name, name));
                }
                let (guard, body) = (scope.guard.rename(&renaming), body.rename(&renaming));
                Some(vec![case(&[
                    (&Pred::and(memberships), true),
                    (&guard, true),
                    (&body, positive),
                ])])
            }
            _ => None,
        }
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
