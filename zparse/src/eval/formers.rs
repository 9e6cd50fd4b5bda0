//! Comprehensions and `λ`, whole or element by element, by the rules in `tree/definedness.rs`.

use std::collections::BTreeSet;

use super::logic::Outcome;
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue};
use crate::value::Description;
use crate::{
    Builtin, Child, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Relation, Scope,
    Specification, Value,
};

impl Specification {
    /// The expression that a global stands for: an abbreviation's, or that of a defining equation.
    pub fn body(&self, id: GlobalId) -> Option<&Expr> {
        match &self.global(id).kind {
            GlobalKind::Abbreviation(body) => Some(body),
            GlobalKind::Constant(_) => match &self.definition(id)?.kind {
                DefinitionKind::Equation(body) => Some(body),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether a partial operator is in `node`, or in an abbreviation that it uses whole.
    pub fn may_be_undefined(&self, node: Child<'_>) -> bool {
        let (mut pending, mut seen) = (vec![node], BTreeSet::new());
        while let Some(node) = pending.pop() {
            if node.has_partial_operator() {
                return true;
            }
            node.walk(&mut |child| {
                if let Child::Expr(expr) = child
                    && let ExprKind::Global(id) = expr.kind()
                {
                    let body =
                        self.body(*id).filter(|body| !body.is_schema_type() && seen.insert(*id));
                    pending.extend(body.map(Child::Expr));
                }
                true
            });
        }
        false
    }

    /// Whether `set` is made, by pointwise operators, from a comprehension or `λ` that may be
    /// undefined at some candidate. Schema types count only `with_schemas`.
    pub fn has_partial_former(&self, set: &Expr, with_schemas: bool) -> bool {
        self.finds_partial_former(set, with_schemas, &mut BTreeSet::new())
    }

    fn finds_partial_former(
        &self,
        set: &Expr,
        with_schemas: bool,
        seen: &mut BTreeSet<GlobalId>,
    ) -> bool {
        match set.kind() {
            ExprKind::Comprehension(..) | ExprKind::Lambda { .. } => {
                (with_schemas || !set.is_schema_type()) && self.may_be_undefined(Child::Expr(set))
            }
            ExprKind::Global(id) => self.body(*id).is_some_and(|body| {
                seen.insert(*id) && self.finds_partial_former(body, with_schemas, seen)
            }),
            ExprKind::Builtin(operator, operands) => {
                operands.iter().enumerate().any(|(position, operand)| {
                    operator.pointwise(position).is_some()
                        && self.finds_partial_former(operand, with_schemas, seen)
                })
            }
            _ => false,
        }
    }
}

fn is_closed_space(set: &Expr) -> bool {
    use Builtin::*;
    matches!(set.kind(), ExprKind::Builtin(operator, _)
        if operator.is_space() || matches!(operator, Integers | Naturals | Positives))
        && set.free_variables().is_empty()
}

impl Evaluator<'_> {
    /// The value of a set that is only asked about single elements.
    pub(super) fn pointwise(&mut self, set: &Expr) -> Outcome<Value> {
        self.open_value(set, &mut false)
    }

    /// The same. Sets `is_open` if an undefined candidate may be hidden in the value.
    fn open_value(&mut self, set: &Expr, is_open: &mut bool) -> Outcome<Value> {
        match set.kind() {
            ExprKind::Comprehension(..) | ExprKind::Lambda { .. } => self.former(set, is_open),
            ExprKind::Builtin(operator, operands) => {
                self.spend(1)?;
                if let Some(known) = self.known_space(set) {
                    return Ok(known);
                }
                let mut has_open = false;
                let values = self.operands(*operator, operands, &mut has_open)?;
                let value = self.builtin(*operator, values, set)?;
                *is_open |= has_open;
                Ok(if has_open { value } else { self.remember_space(set, value) })
            }
            ExprKind::Global(id)
                if self.environment.global(*id).is_none()
                    && !matches!(self.globals.get(id), Some(Ok(_))) =>
            {
                let specification = self.specification;
                match specification.body(*id) {
                    Some(body) if specification.has_partial_former(body, false) => {
                        self.spend(1)?;
                        self.open_value(body, is_open)
                    }
                    _ => self.value(set),
                }
            }
            _ => self.value(set),
        }
    }

    fn known_space(&self, set: &Expr) -> Option<Value> {
        is_closed_space(set).then(|| self.spaces.get(set).cloned())?
    }

    fn remember_space(&mut self, set: &Expr, value: Value) -> Value {
        if is_closed_space(set) {
            self.spaces.insert(set.clone(), value.clone());
        }
        value
    }

    fn operands(
        &mut self,
        operator: Builtin,
        operands: &[Expr],
        is_open: &mut bool,
    ) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(operands.len());
        for (position, operand) in operands.iter().enumerate() {
            values.push(match operator.pointwise(position) {
                Some(_) => self.open_value(operand, is_open)?,
                None => self.value(operand)?,
            });
        }
        Ok(values)
    }

    /// The value of a former or of an operator, where all of it is used.
    pub(super) fn whole(&mut self, expr: &Expr) -> Outcome<Value> {
        if let Some(known) = self.known_space(expr) {
            return Ok(known);
        }
        let mut is_open = false;
        let value = match expr.kind() {
            ExprKind::Builtin(operator, operands) => {
                let values = match operator.is_space() {
                    true => self.values(operands)?,
                    false => self.operands(*operator, operands, &mut is_open)?,
                };
                let value = self.builtin(*operator, values, expr)?;
                self.remember_space(expr, value)
            }
            _ => self.former(expr, &mut is_open)?,
        };
        if !is_open || value.description().is_none() || expr.is_endless() {
            return Ok(value);
        }
        match self.list_if_small(&value)? {
            Some(listed) => Ok(Value::Set(listed)),
            None => self.look_for_undefined(&value).map(|()| value),
        }
    }

    fn former(&mut self, expr: &Expr, is_open: &mut bool) -> Outcome<Value> {
        let closure = self.closure(expr)?;
        if expr.is_schema_type() {
            return Ok(closure);
        }
        self.spend(1 + expr.summary().size as usize / 8)?;
        if let ExprKind::Comprehension(scope, term) = expr.kind() {
            if let Some(ranges) = self.as_intervals(scope, term)? {
                return Ok(ranges);
            } else if self.is_bounded_in_size(scope, term) {
                return self.value(&scope.binders[0].set).map(|_| closure);
            }
        }
        let specification = self.specification;
        if let ExprKind::Comprehension(scope, _) | ExprKind::Lambda { scope, .. } = expr.kind()
            && specification.may_be_undefined(Child::Expr(expr))
        {
            *is_open = true;
            for set in scope.binders.iter().map(|binder| &binder.set) {
                if specification.may_be_undefined(Child::Expr(set)) {
                    self.value(set)?;
                }
            }
        }
        Ok(closure)
    }

    /// Whether it is like `\{ x : \finset S | \# x \leq 1 \}`, which is defined if `S` is. Listing it
    /// would go through every subset of `S`.
    fn is_bounded_in_size(&self, scope: &Scope, term: &Expr) -> bool {
        let [binder] = scope.binders.as_slice() else { return false };
        let is_plain = |side: &Expr| {
            *side == term.size() || !self.specification.may_be_undefined(Child::Expr(side))
        };
        let compares = |pred: &crate::Pred| {
            matches!(pred.kind(), crate::PredKind::Relation(relation, left, right)
                if *relation < Relation::Prefix && is_plain(left) && is_plain(right))
        };
        matches!(binder.set.kind(), ExprKind::Builtin(Builtin::Finite | Builtin::Finite1, _))
            && *term == binder.variable()
            && scope.guard.conjuncts().iter().all(compares)
    }

    /// Fails if one of the first candidates of a former that is too big to list is undefined.
    fn look_for_undefined(&mut self, set: &Value) -> Outcome<()> {
        let Some(Description::Closure(closure)) = set.description() else { return Ok(()) };
        let (scope, term) = closure.parts()?;
        let (mut conditions, mut left) = (Vec::new(), super::samples::SAMPLES);
        Condition::add(&mut conditions, &scope.guard, true);
        let mut visit = |this: &mut Self, status: Outcome<()>| {
            left = left.saturating_sub(1);
            match status.and_then(|()| this.value(&term)) {
                Err(NoValue::Undefined) => Err(NoValue::Undefined),
                _ => Ok(left == 0),
            }
        };
        self.with_bound(&closure.captured, |this| {
            this.trial(|this| this.search(&scope.binders, conditions, Goal::Several, &mut visit))
        })
        .map(drop)
    }
}
