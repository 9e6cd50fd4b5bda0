//! The values of expressions.

use std::sync::Arc;

use super::logic::{Outcome, past_limit, unknown};
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue, ill_typed};
use crate::value::{Closure, Description};
use crate::{Builtin, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Scope, Value, limits};

impl Evaluator<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        self.spend(1)?;
        match expr.kind() {
            ExprKind::Number(number) => Ok(Value::Integer(number.clone())),
            ExprKind::Variable(name) => self.variable(*name),
            ExprKind::Global(id) => self.global(*id),
            ExprKind::Builtin(..) | ExprKind::Comprehension(..) | ExprKind::Lambda { .. } => {
                self.whole(expr)
            }
            ExprKind::Apply(function, argument) => {
                let (function, argument) = (self.pointwise(function)?, self.value(argument)?);
                self.apply(&function, &argument)
            }
            ExprKind::Tuple(parts) => Ok(Value::Tuple(self.values(parts)?.into())),
            ExprKind::Component(tuple, position) => match self.value(tuple)? {
                Value::Tuple(parts) if *position < parts.len() => Ok(parts[*position].clone()),
                _ => ill_typed(),
            },
            ExprKind::Binding(fields) => {
                let fields = fields.iter().map(|(name, field)| Ok((*name, self.value(field)?)));
                Ok(Value::Binding(fields.collect::<Outcome<Arc<[_]>>>()?))
            }
            ExprKind::Field(binding, name) => match self.value(binding)? {
                Value::Binding(fields) => fields
                    .iter()
                    .find(|(own, _)| own == name)
                    .map_or_else(ill_typed, |(_, v)| Ok(v.clone())),
                _ => ill_typed(),
            },
            ExprKind::Set(elements) => {
                self.values(elements).and_then(|elements| self.set_of(elements))
            }
            ExprKind::Sequence(items) => {
                self.values(items).and_then(|items| self.sequence_of(items))
            }
            ExprKind::Bag(items) => self
                .values(items)
                .and_then(|items| self.bag_of(items.into_iter().map(|item| (item, 1.into())))),
            ExprKind::Mu(scope, term) => self.results(scope, Vec::new(), term, 2).and_then(only),
            ExprKind::If(condition, then, otherwise) => {
                let arm = if self.holds(condition)? { then } else { otherwise };
                self.value(arm)
            }
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Outcome<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.value(expr)?);
        }
        Ok(values)
    }

    fn variable(&mut self, name: crate::Name) -> Outcome<Value> {
        if let Some((_, value)) = self.bound.iter().rev().find(|(own, _)| *own == name) {
            return Ok(value.clone());
        }
        match self.environment.variable(name) {
            Some(given) if given.is_plain() => Ok(given.clone()),
            Some(_) if self.opened.contains_key(&name) => Ok(self.opened[&name].clone()),
            Some(given) => {
                let value = self.opened(given)?;
                self.opened.insert(name, value.clone());
                Ok(value)
            }
            None => unknown(format!("`{name}` has no value")),
        }
    }

    pub(super) fn global(&mut self, id: GlobalId) -> Outcome<Value> {
        let given = self.environment.global(id);
        if let Some(given) = given.filter(|given| given.is_plain()) {
            return Ok(given.clone());
        }
        let specification = self.specification;
        let is_constant =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::FreeConstant(_));
        let outcome = match (&specification.global(id).kind, self.globals.get(&id)) {
            (GlobalKind::FreeConstant(_), _) => return Ok(Value::Constant(id)),
            (_, Some(known)) => return known.clone(),
            _ if given.is_some() => given.map_or_else(ill_typed, |given| self.opened(given)),
            (GlobalKind::FreeType(all), _) if all.iter().all(is_constant) => {
                Ok(Value::set(all.iter().copied().map(Value::Constant)))
            }
            (GlobalKind::FreeType(_) | GlobalKind::GivenSet, _) => {
                Ok(Description::Whole(id).into())
            }
            (GlobalKind::Constructor { .. }, _) => Ok(Description::Constructor(id).into()),
            (GlobalKind::Abbreviation(body), _) => self.value(body),
            (GlobalKind::Constant(_), _) => {
                match specification.definition(id).map(|definition| &definition.kind) {
                    Some(DefinitionKind::Equation(body)) => self.value(body),
                    Some(_) => Ok(Description::Defined(id, Vec::new()).into()),
                    None => unknown(format!("the constant `{}` has no value", id.name())),
                }
            }
        };
        if !matches!(outcome, Err(NoValue::Unknown(_))) {
            self.globals.insert(id, outcome.clone());
        }
        outcome
    }

    /// The set of a constructor's arguments, or the set that a constant is declared in.
    pub(super) fn declared_set(&mut self, id: GlobalId) -> Outcome<Value> {
        match &self.specification.global(id).kind {
            GlobalKind::Constructor { domain: set, .. } | GlobalKind::Constant(set) => {
                self.value(set)
            }
            _ => ill_typed(),
        }
    }

    /// The constants and constructors of a free type, or `None` for a given set.
    pub(super) fn branches(&self, id: GlobalId) -> Option<Vec<(GlobalId, bool)>> {
        let GlobalKind::FreeType(all) = &self.specification.global(id).kind else { return None };
        let has_argument = |id: &GlobalId| {
            matches!(self.specification.global(*id).kind, GlobalKind::Constructor { .. })
        };
        Some(all.iter().map(|id| (*id, has_argument(id))).collect())
    }

    pub(super) fn builtin(
        &mut self,
        operator: Builtin,
        mut values: Vec<Value>,
        whole: &Expr,
    ) -> Outcome<Value> {
        use Builtin::*;
        // These are the only operators whose result depends on the type.
        match (operator, whole.ty().as_relation()) {
            (BigIntersection, _) => values
                .extend(whole.ty().element().map(|ty| self.value(&Expr::carrier(ty))).transpose()?),
            (ReflexiveClosure | Iterate, Some((ty, _))) => {
                values.push(self.value(&Expr::carrier(ty))?)
            }
            _ => {}
        }
        self.operate(operator, values)
    }

    /// Applies a toolkit operator to values.
    pub(super) fn operate(&mut self, operator: Builtin, operands: Vec<Value>) -> Outcome<Value> {
        use Builtin::*;
        self.spend(1)?;
        match operator {
            Integers | Naturals | Positives | Negate | Add | Subtract | Multiply | Divide
            | Modulo | Successor | Range | Min | Max | Size => self.arithmetic(operator, &operands),
            Union | Intersection | Difference | SymmetricDifference | BigUnion
            | BigIntersection => self.set_operation(operator, &operands),
            Domain | Ran | Compose | DomainRestrict | RangeRestrict | DomainSubtract
            | RangeSubtract | Inverse | Image | Override | TransitiveClosure | ReflexiveClosure
            | Iterate => self.relation_operation(operator, &operands),
            Concatenate | Flatten | Reverse | Head | Last | Tail | Front | Extract | Filter
            | Squash => self.sequence_operation(operator, &operands),
            Count | BagScale | BagUnion | BagDifference | Items => {
                self.bag_operation(operator, &operands)
            }
            Power | Power1 | Finite | Finite1 | Product | Relations | PartialFunctions
            | TotalFunctions | PartialInjections | TotalInjections | PartialSurjections
            | TotalSurjections | Bijections | FiniteFunctions | FiniteInjections | Sequences
            | Sequences1 | InjectiveSequences | Bags | Identity => {
                self.deferred(operator, &operands)
            }
        }
    }

    /// An operator left as it is, to be looked into when there is a question about it.
    pub(super) fn deferred(&mut self, operator: Builtin, operands: &[Value]) -> Outcome<Value> {
        within_limit(Description::Applied(operator, operands.to_vec()).into())
    }

    pub(super) fn closure(&mut self, expr: &Expr) -> Outcome<Value> {
        let captured = expr.free_variables().iter().map(|name| Ok((*name, self.variable(*name)?)));
        let captured = captured.collect::<Outcome<_>>()?;
        within_limit(Description::Closure(Closure { expr: expr.clone(), captured }).into())
    }

    /// The distinct values of `term` over a scope with further conditions; no more than `enough`.
    pub(super) fn results(
        &mut self,
        scope: &Scope,
        mut conditions: Vec<Condition>,
        term: &Expr,
        enough: usize,
    ) -> Outcome<Vec<Value>> {
        Condition::add(&mut conditions, &scope.guard, true);
        let mut found: Vec<Value> = Vec::new();
        let goal = if enough == usize::MAX { Goal::Every } else { Goal::Several };
        self.search(&scope.binders, conditions, goal, &mut |this, status| {
            status?;
            let value = this.value(term)?;
            if enough == usize::MAX
                || !super::logic::any(&found, |earlier| this.same(earlier, &value))?
            {
                found.push(value);
            }
            if found.len() > limits::SET_ELEMENTS {
                return past_limit(limits::SET_ELEMENTS, "elements in a set");
            }
            Ok(found.len() >= enough)
        })?;
        Ok(found)
    }
}

/// The value, if there is just one.
pub(super) fn only(mut values: Vec<Value>) -> Outcome<Value> {
    values.pop().filter(|_| values.is_empty()).ok_or(NoValue::Undefined)
}

pub(super) fn within_limit(value: Value) -> Outcome<Value> {
    match value.weight() as usize > limits::VALUE_NODES {
        true => past_limit(limits::VALUE_NODES, "values within a value"),
        false => Ok(value),
    }
}
