//! The values of compiled terms. Each is listed throughout.

use std::borrow::Cow::{self, Borrowed, Owned};

use super::code::{Former, Term};
use super::spaces::{pairs_at, part};
use super::{Fast, Frame, NO_VARIABLES, Stop, listed, sides};
use crate::eval::{Evaluator, NoValue};
use crate::{Expr, ExprKind, GlobalId, GlobalKind, Value};

const UNDEFINED: Stop = Stop::Failed(NoValue::Undefined);

impl<'a> Evaluator<'a> {
    /// Most terms are variables and constants, which should not cost a call.
    #[inline]
    pub(super) fn term<'v>(&mut self, term: &'v Term, frame: &Frame<'v>) -> Fast<Cow<'v, Value>> {
        match term {
            Term::Constant(value) => Ok(Borrowed(value)),
            Term::Variable(slot) => Ok(Borrowed(frame.get(*slot))),
            _ => self.compound(term, frame),
        }
    }

    fn compound<'v>(&mut self, term: &'v Term, frame: &Frame<'v>) -> Fast<Cow<'v, Value>> {
        self.spend(1)?;
        Ok(Owned(match term {
            Term::Constant(_) | Term::Variable(_) => return self.term(term, frame),
            Term::Global(id) => self.listed_global(*id)?,
            Term::Unary(operator, operand) => {
                let operand = self.term(operand, frame)?;
                self.unary(*operator, &operand)?
            }
            Term::Binary(operator, operands) => {
                let (left, right) =
                    (self.term(&operands[0], frame)?, self.term(&operands[1], frame)?);
                self.of_two(*operator, &left, &right)?
            }
            Term::Filter { set, component, space, keeps } => {
                let set = self.term(set, frame)?;
                self.filtered(listed(&set)?, *component, space, *keeps, frame)?
            }
            Term::Apply(operands) => {
                let (function, argument) =
                    (self.term(&operands[0], frame)?, self.term(&operands[1], frame)?);
                return inside(function, |function| image(function, &argument));
            }
            Term::Call(id, function, argument) => {
                let argument = self.term(argument, frame)?;
                self.call(*id, function, argument)?
            }
            Term::Lambda(former, argument) => {
                let argument = self.term(argument, frame)?;
                self.result(former, &argument, frame)?
            }
            Term::Tuple(parts) => match parts.as_slice() {
                [first, second] => Value::pair(
                    self.term(first, frame)?.into_owned(),
                    self.term(second, frame)?.into_owned(),
                ),
                _ => Value::Tuple(self.each_term(parts, frame)?.into()),
            },
            Term::Binding(fields) => {
                let fields = fields
                    .iter()
                    .map(|(name, field)| Ok((*name, self.term(field, frame)?.into_owned())));
                Value::Binding(fields.collect::<Fast<_>>()?)
            }
            Term::Part(whole, position) => {
                return inside(self.term(whole, frame)?, |it| {
                    part(it, *position).ok_or(Stop::Defer)
                });
            }
            Term::Set(members) => {
                self.each_term(members, frame).and_then(|it| Ok(self.set_of(it)?))?
            }
            Term::Sequence(items) => {
                self.each_term(items, frame).and_then(|it| Ok(self.sequence_of(it)?))?
            }
            Term::Comprehension(loops, term) => self.comprehension(loops, term, frame)?,
            Term::If(condition, arms) => {
                let arm = &arms[usize::from(!self.test(condition, frame)?)];
                return self.term(arm.as_ref().ok_or(Stop::Defer)?, frame);
            }
        }))
    }

    fn each_term(&mut self, terms: &[Term], frame: &Frame) -> Fast<Vec<Value>> {
        let mut values = Vec::with_capacity(terms.len());
        for term in terms {
            values.push(self.term(term, frame)?.into_owned());
        }
        Ok(values)
    }

    fn listed_global(&mut self, id: GlobalId) -> Fast<Value> {
        // A failure may be one of a set that is used whole, and here it may not be.
        let value = self.global(id).map_err(|_| Stop::Defer)?;
        match value.description() {
            Some(crate::value::Description::Ranges(ranges)) => {
                plain(Value::of_ranges(ranges.clone(), super::operators::LISTED_RANGE))
            }
            _ => plain(value),
        }
    }

    fn call(&mut self, id: GlobalId, function: &Expr, argument: Cow<Value>) -> Fast<Value> {
        let specification = self.specification;
        match (self.environment.global(id), &specification.global(id).kind) {
            (Some(table), _) if table.is_plain() => return image(table, &argument).cloned(),
            (_, GlobalKind::Constructor { domain, .. }) => {
                let is_allowed = self.within_closed(domain, &argument)?;
                return is_allowed
                    .then(|| Value::Constructed(id, argument.into_owned().into()))
                    .ok_or(UNDEFINED);
            }
            (None, _) => {
                if let Some(body) =
                    specification.body(id).filter(|it| matches!(it.kind(), ExprKind::Lambda { .. }))
                    && let Some(former) =
                        self.code_of(body, |uses| &uses.function, |it| it.former(body))
                {
                    return self.result(former, &argument, &NO_VARIABLES);
                } else if let Some(result) = self.compiled_call(id, &argument) {
                    return plain(result?);
                }
            }
            _ => {}
        }
        let function = self.pointwise(function)?;
        plain(self.apply(&function, &argument)?)
    }

    fn result(&mut self, function: &Former, argument: &Value, frame: &Frame) -> Fast<Value> {
        let body = function.body.as_ref().ok_or(Stop::Defer)?;
        self.enter_former(function, argument, frame, |this, frame| {
            Ok(this.term(body, frame)?.into_owned())
        })?
        .ok_or(UNDEFINED)
    }
}

pub(super) fn plain(value: Value) -> Fast<Value> {
    if value.is_plain() { Ok(value) } else { Err(Stop::Defer) }
}

fn image<'v>(function: &'v Value, argument: &Value) -> Fast<&'v Value> {
    let pairs = listed(function)?;
    match &pairs[pairs_at(pairs, argument)] {
        [only] => Ok(sides(only)?.1),
        _ => Err(UNDEFINED),
    }
}

/// A part of a value, borrowed if the value is.
fn inside<'v>(
    whole: Cow<'v, Value>,
    select: impl Fn(&Value) -> Fast<&Value>,
) -> Fast<Cow<'v, Value>> {
    match whole {
        Borrowed(whole) => select(whole).map(Borrowed),
        Owned(whole) => select(&whole).cloned().map(Owned),
    }
}
