//! Guesses inputs for an action in a concrete state, which is much cheaper than solving for them.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::IndexedRandom;
use zparse::{Expr, IBig, Name, Type, Value, Variable};

use super::guards::Hints;
use super::{Action, Call, Stepper};
use crate::traces::Bindings;

/// How often a value is drawn again because it is outside its declared set.
const ATTEMPTS: usize = 4;

impl Stepper<'_> {
    /// Inputs within their declared sets. They may well be outside the precondition.
    pub fn guess(&mut self, action: &Action, state: &[(Name, Value)]) -> Option<Bindings> {
        let guards = action.guards(self.judge.specification);
        let kept = self.pool.len();
        for variable in &action.transition.variables {
            let value = state.iter().find(|(name, _)| *name == variable.name);
            self.remember(value.map(|(_, value)| (variable.ty.clone(), value.clone())));
        }
        // Numbers come last, since their bounds depend on the rest: `m? \leq balance~a?`.
        let mut order: Vec<usize> = (0..action.inputs.len()).collect();
        let turn = self.random.random_range(0..order.len().max(1));
        order.rotate_left(turn);
        order.sort_by_key(|at| action.inputs[*at].ty == Type::Integer);
        let mut values = state.to_vec();
        let is_drawn = order.into_iter().all(|at| {
            let input = &action.inputs[at];
            (0..ATTEMPTS).any(|_| {
                let Some(value) = self.input(input, &guards.hints[at], &mut values) else {
                    return false;
                };
                values.push((input.name, value.clone()));
                let own = action.declared.iter().filter(|it| it.free_variables() == [input.name]);
                let fits = own.into_iter().all(|it| self.holds(std::slice::from_ref(it), &values));
                match fits {
                    true => self.remember([(input.ty.clone(), value)]),
                    false => drop(values.pop()),
                }
                fits
            })
        });
        self.pool.truncate(kept);
        let drawn = values.split_off(state.len());
        let in_order = |input: &Variable| drawn.iter().find(|it| it.0 == input.name).cloned();
        is_drawn.then(|| action.inputs.iter().filter_map(in_order).collect())
    }

    /// A call within the precondition, if one of some guesses gives one.
    pub fn guessed_call(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        guesses: usize,
    ) -> Option<Call> {
        let guesses = if action.inputs.is_empty() { 1 } else { guesses };
        for _ in 0..guesses {
            let Some(inputs) = self.guess(action, state) else { continue };
            let outcomes = self.cheap_outcomes(action, state, &inputs, 3);
            if let Some(call) = outcomes.found.choose(&mut self.random) {
                return Some(call.clone());
            } else if outcomes.all().is_none()
                && (!outcomes.is_incomputable
                    || self.opens_points
                        && !self
                            .open_points(&action.transition.conjuncts, &[state, &inputs].concat())
                            .is_empty())
                && self.passes_guards(action, state, &inputs)
            {
                return self.solve(action, state, &inputs).ok()?;
            }
        }
        None
    }

    fn input(&mut self, input: &Variable, hints: &Hints, values: &mut Bindings) -> Option<Value> {
        if input.ty == Type::Integer
            && self.chance(self.style.reuse * 2 / 3)
            && let Some(comparison) = hints.comparisons.choose(&mut self.random)
            && let Some(root) = self.root(input, comparison, values)
        {
            return Some(Value::Integer(root + self.offset()));
        }
        let kept = self.pool.len();
        for _ in 0..hints.terms.len().min(3) {
            let term = hints.terms.choose(&mut self.random)?;
            let is_known = |name: &Name| values.iter().any(|(own, _)| own == name);
            if term.free_variables().iter().all(is_known) {
                let value = self.value(term, values);
                self.remember(value.map(|value| (term.ty().clone(), value)));
            }
        }
        let value = self.draw(&input.set, 0);
        self.pool.truncate(kept);
        value
    }

    /// A value of `input` at which the two sides meet or cross, found by a secant and bisection.
    fn root(
        &mut self,
        input: &Variable,
        (left, right): &(Expr, Expr),
        values: &mut Bindings,
    ) -> Option<IBig> {
        let is_known = |name: &Name| *name == input.name || values.iter().any(|it| it.0 == *name);
        if !left.free_variables().iter().chain(right.free_variables()).all(is_known) {
            return None;
        }
        let member = match right.ty() {
            Type::Integer => None,
            ty => {
                let set = self.value(right, values)?;
                Some(self.part(&set, ty, &Type::Integer)?)
            }
        };
        let (low, high) = self.bounds(&input.set);
        // Numbers stay within 32 bits, unless the specification compares them with larger ones.
        let closed = [left, right].into_iter().filter(|side| side.free_variables().is_empty());
        let stated: Vec<IBig> =
            closed.filter_map(|it| self.value(it, &[])?.as_integer().cloned()).collect();
        let low =
            low.unwrap_or_else(|| stated.iter().cloned().fold((i32::MIN + 1).into(), IBig::min));
        let high =
            high.unwrap_or_else(|| stated.iter().cloned().fold((i32::MAX - 1).into(), IBig::max));
        let start = self.draw(&input.set, 0)?.as_integer()?.clone();
        let mut gap = |number: &IBig| {
            values.push((input.name, Value::Integer(number.clone())));
            let sides =
                self.value(left, values).zip(member.clone().or_else(|| self.value(right, values)));
            values.pop();
            sides.and_then(|(left, right)| Some(left.as_integer()? - right.as_integer()?))
        };
        let at_start = gap(&start)?;
        let slope = gap(&(&start + 1))? - &at_start;
        let secant = (!slope.is_zero()).then(|| &start - &at_start / slope);
        let ends = secant.into_iter().chain([high.clone(), low.clone()]);
        for end in ends.filter(|end| (&low..=&high).contains(&end)) {
            let Some(at_end) = gap(&end) else { continue };
            if at_end.is_zero() {
                return Some(end);
            } else if at_end.signum() == at_start.signum() {
                continue;
            }
            let (mut near, mut far) = (start, end);
            loop {
                let middle: IBig = (&near + &far) / 2;
                if middle == near || middle == far {
                    return Some(far);
                }
                match gap(&middle)?.signum() == at_start.signum() {
                    true => near = middle,
                    false => far = middle,
                }
            }
        }
        None
    }
}
