//! The search behind quantifiers, comprehensions and clauses.
//!
//! It visits every choice of values for which no condition is false, and tells the visitor
//! whether the conditions are true or only in doubt. It may visit a choice more than once.

use super::logic::{Outcome, worsen};
use super::narrow::Step;
use super::{Evaluator, NoValue};
use crate::{Binder, Expr, ExprKind, GlobalKind, Name, Pred, PredKind, Relation, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    /// One choice of each kind will do, and guesses are worth trying.
    Some,
    /// Guesses are worth trying, but choices that behave alike are all wanted.
    Several,
    /// Only all choices will do.
    Every,
}

#[derive(Clone)]
pub(super) enum Test {
    /// The predicate has this truth value.
    Holds(Pred, bool),
    /// The expression has this value.
    Matches(Expr, Value),
}

#[derive(Clone)]
pub(super) struct Condition {
    pub test: Test,
    /// Whether it is only there to guide the search: another condition implies it.
    pub is_hint: bool,
    /// Whether it is part of a schema type's predicate, which leaves out a binding where it is undefined.
    pub is_typing: bool,
    /// How many variables were unbound when the search last branched on it.
    pub used_with: Option<usize>,
}

impl Condition {
    pub fn new(test: Test) -> Condition {
        Condition { test, is_hint: false, is_typing: false, used_with: None }
    }

    pub fn matches(pattern: &Expr, value: &Value) -> Condition {
        Condition::new(Test::Matches(pattern.clone(), value.clone()))
    }

    /// Adds the conjuncts of `pred`, or of its negation.
    pub fn add(conditions: &mut Vec<Condition>, pred: &Pred, positive: bool) {
        match (pred.kind(), positive) {
            (PredKind::Truth(truth), _) if *truth == positive => {}
            (PredKind::Not(inner), _) => Condition::add(conditions, inner, !positive),
            (PredKind::And(parts), true) | (PredKind::Or(parts), false) => {
                parts.iter().for_each(|part| Condition::add(conditions, part, positive));
            }
            (PredKind::Implies(left, right), false) => {
                Condition::add(conditions, left, true);
                Condition::add(conditions, right, false);
            }
            _ => conditions.push(Condition::new(Test::Holds(pred.clone(), positive))),
        }
    }

    /// Whether to branch on it. A pattern has more to tell once one of its parts is known.
    pub fn is_fresh(&self, unbound: usize) -> bool {
        self.used_with.is_none_or(|then| unbound < then && matches!(self.test, Test::Matches(..)))
    }

    pub fn free_variables(&self) -> &[Name] {
        match &self.test {
            Test::Holds(pred, _) => pred.free_variables(),
            Test::Matches(pattern, _) => pattern.free_variables(),
        }
    }

    /// The relation that this says holds, with its operands.
    pub fn relation(&self) -> Option<(Relation, &Expr, &Expr)> {
        let Test::Holds(pred, positive) = &self.test else { return None };
        let PredKind::Relation(relation, left, right) = pred.kind() else { return None };
        Some((if *positive { *relation } else { relation.complement()? }, left, right))
    }
}

/// A variable that has no value yet.
#[derive(Clone)]
pub(super) struct Unbound {
    pub name: Name,
    pub set: Value,
    pub is_integer: bool,
    /// False where the search need not choose a value: the variable belongs to an inner
    /// quantifier and only guides it, or follows from others.
    pub is_wanted: bool,
}

pub(super) fn is_ready(free: &[Name], unbound: &[Unbound]) -> bool {
    !unbound.iter().any(|variable| free.contains(&variable.name))
}

/// Is given the status of the conditions, and says whether to stop.
pub(super) type Visitor<'v, 'a> =
    &'v mut dyn FnMut(&mut Evaluator<'a>, Outcome<()>) -> Outcome<bool>;

struct Search<'v, 'a> {
    goal: Goal,
    visit: Visitor<'v, 'a>,
    /// Why some choices were left out, if any were.
    gap: Outcome<()>,
}

/// A partial choice.
#[derive(Clone)]
pub(super) struct Node {
    pub unbound: Vec<Unbound>,
    pub conditions: Vec<Condition>,
    /// What the conditions that are already decided come to.
    status: Outcome<()>,
}

impl Node {
    /// Takes in the truth of a condition; false if that rules the choice out.
    fn record(&mut self, truth: Outcome<bool>, is_hint: bool) -> bool {
        match truth {
            Ok(holds) => return holds,
            Err(failure) if !is_hint => worsen(&mut self.status, failure),
            Err(_) => {}
        }
        true
    }

    fn admits(&mut self, truth: Outcome<bool>, condition: &Condition) -> bool {
        let is_left_out = condition.is_typing && !condition.is_hint;
        !(is_left_out && truth == Err(NoValue::Undefined)) && self.record(truth, condition.is_hint)
    }
}

impl<'a> Evaluator<'a> {
    /// Whether the visitor stopped the search. It is an error if it did not and there were gaps.
    pub(super) fn search(
        &mut self,
        binders: &[Binder],
        conditions: Vec<Condition>,
        goal: Goal,
        visit: Visitor<'_, 'a>,
    ) -> Outcome<bool> {
        let mut unbound = Vec::with_capacity(binders.len());
        for binder in binders {
            let is_integer = *binder.ty() == Type::Integer;
            unbound.push(Unbound {
                name: binder.name,
                set: self.value(&binder.set)?,
                is_integer,
                is_wanted: true,
            });
        }
        let mut search = Search { goal, visit, gap: Ok(()) };
        let is_stopped = self.descend(Node { unbound, conditions, status: Ok(()) }, &mut search)?;
        if is_stopped { Ok(true) } else { search.gap.map(|()| false) }
    }

    fn descend(&mut self, mut node: Node, search: &mut Search<'_, 'a>) -> Outcome<bool> {
        let outer = self.bound.len();
        let outcome = match self.propagate(&mut node) {
            Ok(true) if node.unbound.iter().any(|variable| variable.is_wanted) => {
                self.branch(node, search)
            }
            Ok(true) => self.spend(1).and_then(|()| (search.visit)(self, node.status)),
            outcome => outcome,
        };
        self.bound.truncate(outer);
        outcome
    }

    /// Gives the variable at `position` a value; false if that is outside its set.
    fn assign(&mut self, node: &mut Node, position: usize, value: Value, is_member: bool) -> bool {
        let variable = node.unbound.remove(position);
        let is_allowed = is_member || {
            // The set has been evaluated whole, so only a schema type can leave this undefined.
            let truth = match self.has(&variable.set, &value) {
                Err(NoValue::Undefined) if variable.is_wanted => Ok(false),
                truth => truth,
            };
            node.record(truth, !variable.is_wanted)
        };
        self.bound.push((variable.name, value));
        is_allowed
    }

    /// Decides the conditions that can be decided, and follows equations; false if one is false.
    fn propagate(&mut self, node: &mut Node) -> Outcome<bool> {
        loop {
            let (unbound, mut waiting) = (node.unbound.len(), Vec::new());
            let mut todo = std::mem::take(&mut node.conditions);
            self.spend(1 + todo.len() / 2)?;
            todo.reverse();
            while let Some(condition) = todo.pop() {
                match self.simplify(&condition, node, &mut todo) {
                    Some(truth) => {
                        if !node.admits(truth, &condition) {
                            return Ok(false);
                        }
                    }
                    None => waiting.push(condition),
                }
            }
            node.conditions = waiting;
            if node.unbound.len() == unbound || node.conditions.is_empty() {
                return Ok(true);
            }
        }
    }

    fn truth_of(&mut self, condition: &Condition) -> Outcome<bool> {
        match &condition.test {
            Test::Holds(pred, positive) => self.holds(pred).map(|holds| holds == *positive),
            Test::Matches(pattern, value) => {
                self.value(pattern).and_then(|own| self.same(&own, value))
            }
        }
    }

    /// The truth of `condition`, given any that it adds to `todo`; `None` if it must wait.
    fn simplify(
        &mut self,
        condition: &Condition,
        node: &mut Node,
        todo: &mut Vec<Condition>,
    ) -> Option<Outcome<bool>> {
        if is_ready(condition.free_variables(), &node.unbound) {
            return Some(self.truth_of(condition));
        }
        let (pattern, value) = match &condition.test {
            Test::Matches(pattern, value) => (pattern, value.clone()),
            Test::Holds(..) => {
                let (Relation::Equal, left, right) = condition.relation()? else { return None };
                if let (ExprKind::Tuple(lefts), ExprKind::Tuple(rights)) =
                    (left.kind(), right.kind())
                    && self.is_total(left, &node.unbound)
                    && self.is_total(right, &node.unbound)
                {
                    let equal = |(a, b): (&Expr, &Expr)| {
                        Test::Holds(Pred::relation(Relation::Equal, a.clone(), b.clone()), true)
                    };
                    todo.extend(
                        lefts
                            .iter()
                            .zip(rights)
                            .map(|pair| Condition { test: equal(pair), ..*condition }),
                    );
                    return Some(Ok(true));
                }
                let (pattern, known) = if is_ready(left.free_variables(), &node.unbound) {
                    (right, left)
                } else {
                    (left, right)
                };
                if !is_ready(known.free_variables(), &node.unbound)
                    || !self.is_total(pattern, &node.unbound)
                {
                    return None;
                }
                return match self.value(known) {
                    Ok(value) => {
                        todo.push(Condition {
                            test: Test::Matches(pattern.clone(), value),
                            ..*condition
                        });
                        Some(Ok(true))
                    }
                    Err(NoValue::Undefined) => Some(Err(NoValue::Undefined)),
                    Err(_) => None,
                };
            }
        };
        let parts: Vec<(&Expr, Value)> = match (pattern.kind(), value) {
            (ExprKind::Variable(name), value) => {
                let position = node.unbound.iter().position(|variable| variable.name == *name)?;
                return Some(Ok(self.assign(node, position, value, false)));
            }
            (ExprKind::Tuple(parts), Value::Tuple(values)) => {
                parts.iter().zip(values.iter().cloned()).collect()
            }
            (ExprKind::Binding(fields), Value::Binding(values)) => {
                fields.iter().zip(&*values).map(|(f, v)| (&f.1, v.1.clone())).collect()
            }
            (ExprKind::Sequence(parts), value) => match self.try_items(&value).ok()? {
                Some(items) if items.len() == parts.len() => parts.iter().zip(items).collect(),
                _ => return Some(Ok(false)),
            },
            (ExprKind::Apply(function, argument), value) => {
                match (self.constructor(function)?, value) {
                    (id, Value::Constructed(own, inner)) if id == own => {
                        vec![(argument, (*inner).clone())]
                    }
                    _ => return Some(Ok(false)),
                }
            }
            _ => return None,
        };
        let matches = |(part, value): (&Expr, Value)| Condition {
            test: Test::Matches(part.clone(), value),
            used_with: None,
            ..*condition
        };
        todo.extend(parts.into_iter().rev().map(matches));
        Some(Ok(true))
    }

    pub(super) fn constructor(&self, function: &Expr) -> Option<crate::GlobalId> {
        let ExprKind::Global(id) = function.kind() else { return None };
        matches!(self.specification.global(*id).kind, GlobalKind::Constructor { .. }).then_some(*id)
    }

    fn branch(&mut self, mut node: Node, search: &mut Search<'_, 'a>) -> Outcome<bool> {
        match self.next_step(&mut node, search.goal)? {
            Step::Cases(cases) => {
                for case in cases {
                    let mut next = node.clone();
                    next.conditions.splice(
                        ..0,
                        case.into_iter().map(|condition| Condition { is_hint: true, ..condition }),
                    );
                    if self.descend(next, search)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Step::Values { position, values, are_members } => {
                self.try_each(&node, position, values.iter().cloned(), are_members, search)
            }
            Step::Elements { position, set } => {
                let are_members = set == node.unbound[position].set;
                let is_big = self.extent(&set).map_or(true, |extent| {
                    !extent.is_finite() || extent.exceeds(super::narrow::MANY)
                });
                if is_big && search.goal != Goal::Every {
                    let guesses = self.guesses(&node, position, &set);
                    let gap = search.gap.clone();
                    if self.try_each(&node, position, guesses.into_iter(), false, search)? {
                        return Ok(true);
                    }
                    search.gap = gap;
                }
                let listed = match set.to_ranges().filter(|_| set.as_set().is_none()) {
                    Some(ranges) if ranges.size().is_some_and(|size| size <= self.fuel.into()) => {
                        return self.try_each(
                            &node,
                            position,
                            ranges.elements().map(Value::Integer),
                            are_members,
                            search,
                        );
                    }
                    _ => self.list(&set),
                };
                match listed {
                    Ok(elements) => self.try_each(
                        &node,
                        position,
                        elements.iter().cloned(),
                        are_members,
                        search,
                    ),
                    Err(NoValue::Unknown(reason)) => {
                        let gap = NoValue::Unknown(format!(
                            "`{}` has too many values to try: {reason}",
                            node.unbound[position].name
                        ));
                        if search.goal == Goal::Every {
                            Err(gap)
                        } else {
                            self.spend(1).map(|()| worsen(&mut search.gap, gap)).map(|()| false)
                        }
                    }
                    Err(undefined) => Err(undefined),
                }
            }
        }
    }

    fn try_each(
        &mut self,
        node: &Node,
        position: usize,
        values: impl Iterator<Item = Value>,
        are_members: bool,
        search: &mut Search<'_, 'a>,
    ) -> Outcome<bool> {
        for value in values {
            self.spend(1)?;
            let outcome = if are_members && node.unbound.len() == 1 {
                self.bound.push((node.unbound[position].name, value));
                self.conclude(node, search)
            } else {
                let mut next = node.clone();
                let is_allowed = self.assign(&mut next, position, value, are_members);
                if is_allowed { self.descend(next, search) } else { Ok(false) }
            };
            self.bound.pop();
            if outcome? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tests the conditions once the last variable has its value. This is the innermost loop, so it
    /// does not copy the node.
    fn conclude(&mut self, node: &Node, search: &mut Search<'_, 'a>) -> Outcome<bool> {
        self.spend(2 + node.conditions.len() / 2)?;
        let status = node.status.clone();
        let mut leaf = Node { unbound: Vec::new(), conditions: Vec::new(), status };
        for condition in &node.conditions {
            if !leaf.admits(self.truth_of(condition), condition) {
                return Ok(false);
            }
        }
        (search.visit)(self, leaf.status)
    }
}
