//! Chooses what a search branches on, so as to try as few values as it can.
//!
//! A value may be left out only if some condition is false for it, and not merely undefined.

use super::arithmetic::of_ranges;
use super::extent::Extent;
use super::logic::Outcome;
use super::samples::SAMPLES;
use super::search::{Condition, Goal, Node, Test, Unbound, is_ready};
use super::sources::{Source, position_of};
use super::{Evaluator, ill_typed};
use crate::value::Description;
use crate::{
    Child, Expr, ExprKind, Name, Pred, PredKind, Quantifier, Relation, Scope, Set, Type, Value,
};

/// So few values that looking for fewer would cost more than trying them.
const FEW: usize = 8;
/// So few choices of all the variables that they are tried without splitting into cases.
const SHORT: usize = 64;
/// How many values of a universal quantifier may guide a search.
const INSTANCES: usize = 2;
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
        let mut choices = 1usize;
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
            let cost = self.cost(&variable.set);
            choices = choices.saturating_mul(cost);
            best.offer(cost, Step::Elements { position, set: variable.set.clone() }, None);
        }
        let enough = if node.unbound.len() == 1 { FEW } else { 1 };
        for (number, condition) in node
            .conditions
            .iter()
            .enumerate()
            .filter(|(_, condition)| condition.is_fresh(node.unbound.len()))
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
        // Cases overlap, so they pay only where plain enumeration is long.
        if best.cost > enough
            && choices > SHORT
            && let Some(cases) = self.split(node, best.cost > MANY)
        {
            return Ok(Step::Cases(cases));
        }
        if best.cost > MANY && goal == Goal::Some {
            self.offer_representatives(node, &mut best);
        }
        if best.cost > MANY
            && (0..node.unbound.len()).any(|position| self.unpack(node, position).is_some())
        {
            return Ok(Step::Cases(vec![Vec::new()]));
        }
        let Some((step, from)) = best.step else { return ill_typed() };
        if let Some(number) = from {
            node.conditions[number].used_with = Some(node.unbound.len());
        }
        Ok(step)
    }

    fn cost(&mut self, set: &Value) -> usize {
        match self.extent(set) {
            Ok(Extent::Exactly(size)) => {
                usize::try_from(size).unwrap_or(usize::MAX).min(UNCOUNTED + 1)
            }
            Ok(Extent::Infinite) => UNLISTABLE,
            // A space is dear to list, and the conditions usually offer something better.
            _ if matches!(set.description(), Some(Description::Applied(kind, _)) if kind.is_space()) => {
                UNCOUNTED
            }
            _ if self.is_wide_record(set) => UNCOUNTED,
            _ => self.try_list(set).ok().flatten().map_or(UNCOUNTED, |listed| listed.len()),
        }
    }

    /// Whether `set` is a schema type with a field of many values, and so is better unpacked.
    fn is_wide_record(&mut self, set: &Value) -> bool {
        let Some(Description::Closure(closure)) = set.description() else { return false };
        let ExprKind::Comprehension(scope, _) = closure.expr.kind() else { return false };
        closure.expr.is_schema_type()
            && scope.binders.iter().any(|binder| {
                let extent = self.value(&binder.set).and_then(|set| self.extent(&set));
                extent.is_ok_and(|it| it.is_finite() && it.exceeds(MANY))
            })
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

    pub(super) fn unused(&self, like: Name, unbound: &[Unbound]) -> Name {
        like.fresh(|name| self.lookup(name).is_some() || unbound.iter().any(|v| v.name == name))
    }

    /// What `∀ scope • body` says of the first few values of its one variable.
    fn instances(
        &mut self,
        scope: &Scope,
        body: &Pred,
        unbound: &mut Vec<Unbound>,
    ) -> Option<Vec<Condition>> {
        let [binder] = scope.binders.as_slice() else { return None };
        let set = is_ready(binder.set.free_variables(), unbound)
            .then(|| self.value(&binder.set))?
            .ok()?;
        let claim = match scope.guard.is_true() {
            true => body.clone(),
            false => Pred::new(PredKind::Implies(scope.guard.clone(), body.clone()), body.span()),
        };
        let mut conditions = Vec::new();
        for value in self.try_list(&set).ok()??.iter().take(INSTANCES) {
            let name = self.unused(binder.name, unbound);
            unbound.push(Unbound { name, set: set.clone(), is_integer: false, is_wanted: false });
            conditions.push(Condition::matches(&Expr::variable(name, binder.ty().clone()), value));
            Condition::add(&mut conditions, &claim.rename(&[(binder.name, name)]), true);
        }
        Some(conditions)
    }

    /// Opens an inner quantifier, or splits a disjunction; unless `is_needed`, only one with equations.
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
            Test::Holds(pred, positive) if condition.used_with.is_none() => {
                match (pred.kind(), positive) {
                    (PredKind::Quantified(Quantifier::Forall, ..), true) if !is_needed => None,
                    (PredKind::Or(_) | PredKind::Implies(..) | PredKind::Quantified(..), true)
                    | (PredKind::And(_) | PredKind::Quantified(Quantifier::Forall, ..), false) => {
                        Some((pred.clone(), *positive))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        let number = (conditions
            .iter()
            .position(|c| splits(c).is_some_and(|(pred, _)| has_equation(&pred))))
        .or_else(|| {
            conditions.iter().position(|condition| is_needed && splits(condition).is_some())
        })?;
        let (pred, positive) = splits(&conditions[number])?;
        conditions[number].used_with = Some(unbound.len());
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
            PredKind::Quantified(Quantifier::Forall, scope, body) if positive => {
                Some(vec![self.instances(scope, body, unbound).unwrap_or_default()])
            }
            PredKind::Quantified(_, scope, body) => {
                let (mut renaming, mut memberships) = (Vec::new(), Vec::new());
                for binder in &scope.binders {
                    let name = self.unused(binder.name, unbound);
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
