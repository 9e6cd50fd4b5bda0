//! Applies an operator to values.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign};

use super::formulas::are_well_sorted;
use super::ranges::Ranges;
use super::symbolic::Symbolic;
use super::{Evaluated, Evaluator, Stop, Value};
use crate::goal::{Operator, Role};
use crate::limits::evaluation::MOST_LISTED_TUPLES;

impl Evaluator<'_> {
    pub(super) fn apply(&mut self, operator: Operator, arguments: Vec<Value>) -> Evaluated<Value> {
        if !are_well_sorted(&arguments, |position| operator.argument_role(position)) {
            return Err(Stop::Undefined);
        }
        for (position, argument) in arguments.iter().enumerate() {
            // In a typed goal the sorts see to this.
            if !self.goal.typed
                && operator.argument_role(position) == Role::Relation
                && !self.is_relation(argument)?
            {
                return Err(Stop::Undefined);
            }
        }
        if operator.result_role() != Role::Set {
            return self.scalar(operator, &arguments);
        }
        if let Some(ranges) = on_ranges(operator, &arguments) {
            return Ok(Value::from_ranges(ranges));
        }
        if let Some(result) = self.simplify(operator, &arguments)? {
            return Ok(result);
        }
        if is_worth_listing(operator, &arguments) {
            match self.list(operator, &arguments) {
                Ok(elements) => return self.set(elements),
                Err(stop) if stop == Stop::Undefined || operator.is_partial() => return Err(stop),
                Err(_) => {}
            }
        }
        Ok(self.keep_symbolic(Symbolic::Apply(operator, arguments)))
    }

    fn scalar(&mut self, operator: Operator, arguments: &[Value]) -> Evaluated<Value> {
        let number = match (operator, arguments) {
            (Operator::Component(index), [Value::List(items)]) => {
                return items.get(index as usize).cloned().ok_or(Stop::Undefined);
            }
            (Operator::Only, [set]) if self.count(set)? == Some(IBig::ONE) => {
                return self.elements(set)?.first().cloned().ok_or(Stop::Undefined);
            }
            (Operator::ApplyTo, [relation, key]) => {
                let values = self.values_at(relation, key)?;
                let values = self.set(values)?;
                return self.scalar(Operator::Only, &[values]);
            }
            (Operator::Size, [set]) => self.count(set)?,
            (Operator::Minimum, [set]) => self.integers(set)?.least(),
            (Operator::Maximum, [set]) => self.integers(set)?.greatest(),
            (Operator::Sum, [set]) => {
                let runs = self.integers(set)?.finite_runs();
                let runs =
                    runs.filter(|runs| runs.iter().all(|(low, _)| low.sign() == Sign::Positive));
                runs.map(|runs| {
                    runs.iter().map(|(low, high)| (low + high) * (high - low + 1) / 2).sum()
                })
            }
            (Operator::Negate, [operand]) => Some(-operand.int()?),
            (_, [Value::Int(left), Value::Int(right)]) => {
                self.spend((1 + left.bit_len() / 64) * (1 + right.bit_len() / 512))?;
                arithmetic(operator, left, right)
            }
            _ => None,
        };
        number.map(Value::Int).ok_or(Stop::Undefined)
    }

    fn integers(&mut self, set: &Value) -> Evaluated<std::rc::Rc<Ranges>> {
        match set {
            Value::Symbolic(_) => Value::Set(self.elements(set)?, false).as_ranges(),
            _ => set.as_ranges(),
        }
        .ok_or(Stop::Undefined)
    }
}

fn arithmetic(operator: Operator, left: &IBig, right: &IBig) -> Option<IBig> {
    let modulo = || (!right.is_zero()).then(|| (left % right + right) % right);
    match operator {
        Operator::Add => Some(left + right),
        Operator::Subtract => Some(left - right),
        Operator::Multiply => Some(left * right),
        Operator::Divide => modulo().map(|remainder| (left - remainder) / right),
        Operator::Modulo => modulo(),
        _ => None,
    }
}

fn on_ranges(operator: Operator, arguments: &[Value]) -> Option<Ranges> {
    let keep = match (operator, arguments) {
        (Operator::Interval, [Value::Int(low), Value::Int(high)]) => {
            return Some(Ranges::between(Some(low.clone()), Some(high.clone())));
        }
        (Operator::AtLeast, [Value::Int(low)]) => {
            return Some(Ranges::between(Some(low.clone()), None));
        }
        (_, [Value::Set(..), Value::Set(..)]) => return None,
        _ => boolean_rule(operator)?,
    };
    let [left, right] = arguments else { return None };
    Some(left.as_ranges()?.combine(&*right.as_ranges()?, keep))
}

/// Whether an element is in the result, given whether it is in each argument.
pub(super) fn boolean_rule(operator: Operator) -> Option<fn(bool, bool) -> bool> {
    Some(match operator {
        Operator::Union => |a, b| a || b,
        Operator::Intersection => |a, b| a && b,
        Operator::Difference => |a, b| a && !b,
        Operator::SymmetricDifference => |a, b| a != b,
        _ => return None,
    })
}

fn is_worth_listing(operator: Operator, arguments: &[Value]) -> bool {
    let length = |value: &Value| match value {
        Value::Set(elements, _) => Some(elements.len()),
        _ => None,
    };
    let is_listed = |position: usize| arguments.get(position).and_then(length).is_some();
    match operator {
        Operator::Product => {
            let sizes = || arguments.iter().map(length);
            let size = sizes().try_fold(1usize, |size, side| size.checked_mul(side?));
            sizes().any(|side| side == Some(0))
                || size.is_some_and(|size| size <= MOST_LISTED_TUPLES)
        }
        Operator::Subsets | Operator::FiniteSubsets => {
            arguments.first().and_then(length).is_some_and(|n| n <= 4)
        }
        Operator::Functions(_) | Operator::Sequences | Operator::Anything => false,
        Operator::Identity | Operator::Table => is_listed(0),
        Operator::Union => is_listed(0) && is_listed(1),
        Operator::Intersection => is_listed(0) || is_listed(1),
        _ => true,
    }
}
