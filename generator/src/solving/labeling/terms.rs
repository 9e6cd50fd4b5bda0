//! Moves that give a term a value, by working back to the unknowns in it.

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{Builtin, Expr, ExprKind, IBig, Name, Truth, Type, Value};

use super::drawing::as_constructor;
use super::predicates::AT_ONCE;
use super::shapes::Shape;
use super::{Attempt, Labeling};
use crate::solving::limits::LARGEST_DRAWN;
use crate::tactics::calls::unfolded_call;

impl Labeling<'_, '_> {
    pub(super) fn copy(&mut self, target: &Expr, source: &Expr) -> Attempt {
        let value = self.candidate.evaluate(source)?;
        self.assign(target, value)
    }

    /// Gives a term some other value.
    pub(super) fn vary(&mut self, term: &Expr) -> Attempt {
        let old = self.candidate.evaluate(term)?;
        let declared = match self.elements_of(term) {
            Some(elements)
                if matches!(term.kind(), ExprKind::Builtin(..)) && !term.is_built_as_sequence() =>
            {
                Expr::builtin(Builtin::Power, vec![elements], Type::set(term.ty().clone()))
            }
            _ => self.declared(term),
        };
        let new = self.mutated(&old, &declared).filter(|new| *new != old)?;
        self.assign(term, new)
    }

    pub(super) fn assign(&mut self, term: &Expr, value: Value) -> Attempt {
        self.within_limits(|this| {
            let (term, old) = (this.source_of(term), this.candidate.evaluate(term));
            if old.as_ref() == Some(&value) {
                return Some(());
            }
            match this.candidate.find(&term) {
                Some(unknown) => this.assign_unknown(unknown, value),
                None => this.invert(&term, old, value),
            }
        })
    }

    fn assign_unknown(&mut self, index: usize, value: Value) -> Attempt {
        let unknown = &self.candidate.unknowns[index];
        if !self.may_set(index) {
            return None;
        }
        let declared = self.declared(&unknown.term);
        if value.as_integer().is_some()
            && declared.free_variables().is_empty()
            && !self.has(&declared, &value)?
            && self.chance(0.9)
        {
            return None;
        }
        self.candidate.set(index, value);
        Some(())
    }

    /// A chosen member can be any other. Otherwise the member is replaced in its set.
    fn assign_temporary(&mut self, name: Name, old: Value, new: Value) -> Attempt {
        let temporary = self.temporaries.iter().find(|it| it.name == name)?;
        let (is_chosen, set) = (temporary.is_chosen, temporary.container.clone()?);
        if is_chosen {
            self.insert(&set, &new)?;
        } else {
            let source = self.source_of(&set);
            match (source.kind(), self.candidate.evaluate(&set)?) {
                (ExprKind::Builtin(side @ (Builtin::Domain | Builtin::Ran), of), _) => {
                    let renewed = |pair: &Value| match pair.as_pair() {
                        Some((key, image)) if *side == Builtin::Domain && *key == old => {
                            Value::pair(new.clone(), image.clone())
                        }
                        Some((key, image)) if *side == Builtin::Ran && *image == old => {
                            Value::pair(key.clone(), new.clone())
                        }
                        _ => pair.clone(),
                    };
                    let relation = Value::set(self.members(&of[0])?.iter().map(renewed));
                    self.assign(&of[0], relation)?
                }
                (_, Value::Set(members)) => {
                    let others = members.iter().filter(|it| **it != old).cloned();
                    self.assign(&set, Value::set(others.chain([new.clone()])))?
                }
                _ => return None,
            }
        }
        self.candidate.environment.set_variable(name, new);
        Some(())
    }

    fn invert(&mut self, term: &Expr, old: Option<Value>, value: Value) -> Attempt {
        match (term.kind(), &value) {
            (ExprKind::Variable(name), _) => self.assign_temporary(*name, old?, value),
            (ExprKind::Number(_) | ExprKind::Global(_), _) => None,
            (ExprKind::Tuple(parts), Value::Tuple(values)) => self.assign_each(parts, values),
            (ExprKind::Binding(fields), Value::Binding(values)) => fields
                .iter()
                .zip(values.iter())
                .try_for_each(|((_, field), (_, it))| self.assign(field, it.clone())),
            (ExprKind::Sequence(items), _) => self.assign_each(items, &value.as_sequence()?),
            (ExprKind::Set(parts), Value::Set(values)) if parts.len() == values.len() => {
                self.assign_each(parts, values)
            }
            (ExprKind::Component(whole, position), _) => {
                let Value::Tuple(parts) = self.candidate.evaluate(whole)? else { return None };
                let mut parts = parts.to_vec();
                *parts.get_mut(*position)? = value;
                self.assign(whole, Value::Tuple(parts.into()))
            }
            (ExprKind::Field(whole, name), _) => {
                let Value::Binding(fields) = self.candidate.evaluate(whole)? else { return None };
                let renewed = |(own, old): &(Name, Value)| {
                    (*own, if own == name { &value } else { old }.clone())
                };
                self.assign(whole, Value::Binding(fields.iter().map(renewed).collect()))
            }
            (ExprKind::If(condition, then, otherwise), _) => {
                let holds = self.candidate.truth(condition) == Truth::True;
                let (taken, other) = if holds { (then, otherwise) } else { (otherwise, then) };
                let switch = |this: &mut Self| {
                    this.satisfy(condition, !holds).and_then(|()| this.assign(other, value.clone()))
                };
                self.either(0.7, |this| this.assign(taken, value.clone()), switch)
            }
            (ExprKind::Apply(function, argument), _) => {
                self.invert_application(term, function, argument, value)
            }
            (ExprKind::Builtin(operator, operands), Value::Integer(number))
                if !matches!(operator, Builtin::Head | Builtin::Last) =>
            {
                self.invert_arithmetic(*operator, operands, number)
            }
            (ExprKind::Builtin(operator, operands), _)
                if term.is_built_as_sequence()
                    || matches!(operator, Builtin::Head | Builtin::Last) =>
            {
                self.invert_sequence(*operator, operands, value)
            }
            (_, Value::Set(wanted)) => {
                let present = old?.as_set()?.clone();
                let mut extra =
                    present.iter().filter(|it| wanted.binary_search(it).is_err()).take(2 * AT_ONCE);
                extra.try_for_each(|member| self.remove(term, member))?;
                let mut missing = wanted
                    .iter()
                    .filter(|it| present.binary_search(it).is_err())
                    .take(LARGEST_DRAWN);
                missing.try_for_each(|member| self.insert(term, member))
            }
            (_, Value::Integer(number)) => self.tune(term, number),
            _ => None,
        }
    }

    fn assign_each(&mut self, parts: &[Expr], values: &[Value]) -> Attempt {
        (parts.len() == values.len()).then_some(())?;
        parts.iter().zip(values).try_for_each(|(part, value)| self.assign(part, value.clone()))
    }

    fn invert_application(
        &mut self,
        call: &Expr,
        function: &Expr,
        argument: &Expr,
        value: Value,
    ) -> Attempt {
        let solver = self.candidate.solver;
        if let Some(constructor) = as_constructor(solver.specification, function) {
            let Value::Constructed(own, inner) = value else { return None };
            return (own == constructor).then(|| self.assign(argument, (*inner).clone()))?;
        }
        if let ExprKind::Builtin(Builtin::Inverse, of) = function.kind()
            && let Some(constructor) = as_constructor(solver.specification, &of[0])
        {
            return self.assign(argument, Value::Constructed(constructor, value.into()));
        }
        if self.is_defined(function) {
            let unfold = |this: &mut Self| {
                this.assign(&unfolded_call(solver.specification, call)?, value.clone())
            };
            return self.either(0.8, unfold, |this| this.tune(call, value.as_integer()?));
        }
        let store = |this: &mut Self| {
            let key = this.candidate.evaluate(argument)?;
            this.insert(function, &Value::pair(key, value.clone()))
        };
        let look_up = |this: &mut Self| {
            let pairs = this.members(function)?;
            let keys: Vec<&Value> = pairs
                .iter()
                .filter_map(Value::as_pair)
                .filter(|it| *it.1 == value)
                .map(|it| it.0)
                .collect();
            let key = (*keys.choose(this.rng)?).clone();
            this.assign(argument, key)
        };
        self.either(0.6, store, look_up)
    }

    /// Whether a formula gives a function, perhaps as the result of another, so that it has no
    /// table to change.
    fn is_defined(&self, function: &Expr) -> bool {
        let is_unfolded = |function: &Expr| {
            matches!(function.kind(), ExprKind::Global(id)
                if self.candidate.solver.dependencies.is_unfolded(*id))
        };
        is_unfolded(function)
            || match self.unfolded(function).kind() {
                ExprKind::Apply(outer, _) => self.is_defined(outer),
                kind => matches!(kind, ExprKind::Lambda { .. }),
            }
    }

    fn invert_arithmetic(
        &mut self,
        operator: Builtin,
        operands: &[Expr],
        target: &IBig,
    ) -> Attempt {
        use Builtin::*;
        let assign =
            |this: &mut Self, term: &Expr, number: IBig| this.assign(term, Value::Integer(number));
        match (operator, operands) {
            (Negate, [only]) => assign(self, only, -target),
            (Successor, [only]) => assign(self, only, target - 1),
            (Size, [set]) => {
                self.resize(set, usize::try_from(target).ok().filter(|it| *it <= LARGEST_DRAWN)?)
            }
            (Min | Max, [set]) => {
                let is_beyond = |it: &&Value| {
                    it.as_integer()
                        .is_some_and(|it| if operator == Min { it < target } else { it > target })
                };
                let beyond: Vec<Value> =
                    self.members(set)?.iter().filter(is_beyond).cloned().collect();
                self.insert(set, &Value::Integer(target.clone()))?;
                beyond.iter().take(AT_ONCE).try_for_each(|member| self.remove(set, member))
            }
            (Count, [bag, item]) => {
                let item = self.candidate.evaluate(item)?;
                match target.is_zero() {
                    true => self.remove(&bag.dom()?, &item),
                    false => self.insert(bag, &Value::pair(item, Value::Integer(target.clone()))),
                }
            }
            (Add | Subtract | Multiply | Divide | Modulo, [left, right]) => {
                let (a, b) = (self.integer(left)?, self.integer(right)?);
                // A factor that does not divide the target is rounded either way, for an inequality.
                let rounding = self.rng.random_range(0..2);
                let quotient = |by: &IBig| {
                    (!by.is_zero())
                        .then(|| target / by + if (target % by).is_zero() { 0 } else { rounding })
                };
                let (new_left, new_right) = match operator {
                    Add => (Some(target - &b), Some(target - &a)),
                    Subtract => (Some(target + &b), Some(&a - target)),
                    Multiply => (
                        quotient(&b).or(Some(target.clone())),
                        quotient(&a).or(Some(target.clone())),
                    ),
                    _ if b.is_zero() => (None, Some(IBig::ONE)),
                    Divide => (
                        Some(target * &b + &a % &b),
                        (!target.is_zero()).then(|| &a / target).or(Some(&a + 1)),
                    ),
                    _ => (
                        Some(&a - &a % &b + target).filter(|_| *target < b),
                        Some(&a - target).filter(|it| it > target),
                    ),
                };
                let odds = self.odds(left, right);
                self.either(
                    odds,
                    |this| assign(this, left, new_left?),
                    |this| assign(this, right, new_right?),
                )
            }
            _ => None,
        }
    }

    fn resize(&mut self, set: &Expr, size: usize) -> Attempt {
        let source = self.source_of(set);
        if let ExprKind::Builtin(Builtin::Domain | Builtin::Inverse, of) = source.kind()
            && !matches!(self.shape_of(&of[0])?, Shape::Set { .. })
        {
            return self.resize(&of[0], size);
        }
        if let ExprKind::Global(id) = source.kind()
            && self.candidate.solver.dependencies.is_given(*id)
        {
            return (self.members(set)?.len()..size)
                .map(|_| self.new_element(*id).map(drop))
                .reduce(Option::and)?;
        }
        let shape = match self.shape_of(set)? {
            Shape::Set { .. } => Shape::Set { element: self.elements_of(&source)? },
            shape => shape,
        };
        let members = self.members(set)?;
        let mut value = shape.tidied(Value::set(members.sample(self.rng, size).cloned()));
        let old = value.as_set()?.clone();
        for _ in old.len()..size {
            value = self.grown(&value, &shape, true)?;
        }
        // One operand of a union takes all the new members, since the other may have its own size.
        if let ExprKind::Builtin(Builtin::Union, sides) = source.kind()
            && old.len() < size
            && let Some(side) = sides.choose(self.rng)
        {
            let new = value.as_set()?.iter().filter(|it| old.binary_search(it).is_err());
            let grown = Value::set(self.members(side)?.iter().chain(new).cloned());
            return self.assign(side, grown);
        }
        self.assign(set, value)
    }

    fn invert_sequence(&mut self, operator: Builtin, operands: &[Expr], value: Value) -> Attempt {
        use Builtin::*;
        let sequence = &operands[usize::from(operator == Extract)];
        let old =
            self.candidate.evaluate(sequence).and_then(|it| it.as_sequence()).unwrap_or_default();
        let (first, last) = (old.iter().take(1).cloned(), old.last().cloned());
        let items: Vec<Value> = match operator {
            Head => [value].into_iter().chain(old.iter().skip(1).cloned()).collect(),
            Last => old[..old.len().saturating_sub(1)].iter().cloned().chain([value]).collect(),
            Tail => first.chain(value.as_sequence()?).collect(),
            Front => value.as_sequence()?.into_iter().chain(last).collect(),
            Reverse => value.as_sequence()?.into_iter().rev().collect(),
            Flatten => vec![value],
            Concatenate => return self.split(&operands[0], &operands[1], value.as_sequence()?),
            Filter if self.chance(0.5) => {
                let mut items = value.as_sequence()?;
                for item in old
                    .into_iter()
                    .filter(|item| self.has(&operands[1], item) == Some(false))
                    .collect::<Vec<_>>()
                {
                    items.insert(self.rng.random_range(0..=items.len()), item);
                }
                items
            }
            _ => value.as_sequence()?,
        };
        self.assign(sequence, Value::sequence(items))
    }

    /// Cuts `items` in two, where a side that is written out or already fits allows.
    fn split(&mut self, left: &Expr, right: &Expr, mut items: Vec<Value>) -> Attempt {
        let mut length = |side: &Expr, is_start: bool| match side.kind() {
            ExprKind::Sequence(written) => Some(written.len()),
            _ => {
                let own = self.candidate.evaluate(side)?.as_sequence()?;
                let fits = if is_start { items.starts_with(&own) } else { items.ends_with(&own) };
                (fits && self.chance(0.6)).then_some(own.len())
            }
        };
        let cut = match (length(left, true), length(right, false)) {
            (_, Some(end)) if matches!(right.kind(), ExprKind::Sequence(_)) => {
                items.len().checked_sub(end)?
            }
            (Some(start), _) => start,
            (_, Some(end)) => items.len().checked_sub(end)?,
            _ => self.rng.random_range(0..=items.len()),
        };
        let rest = items.split_off(Some(cut).filter(|cut| *cut <= items.len())?);
        self.assign(left, Value::sequence(items))?;
        self.assign(right, Value::sequence(rest))
    }
}
