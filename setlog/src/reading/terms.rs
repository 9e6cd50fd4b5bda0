//! Converts terms.

use super::{Converted, Converter};
use crate::goal::{Formula, Operator, Term, Test};
use crate::syntax::{Raw, Shape, vocabulary};

impl Converter<'_> {
    pub(super) fn terms(&mut self, raws: &[Raw]) -> Converted<Vec<Term>> {
        raws.iter().map(|raw| self.term(raw)).collect()
    }

    pub(super) fn term(&mut self, raw: &Raw) -> Converted<Term> {
        self.grow(raw, 1)?;
        Ok(match &raw.shape {
            Shape::Variable(name) => Term::Var(self.variable(name)),
            Shape::Int(value) => Term::Int(value.clone()),
            Shape::Decimal(..) => return Err(raw.fault("a decimal may only stand in a comparison")),
            Shape::Str(text) if self.goal.typed => {
                self.element(raw, vocabulary::STRING_TYPE, text)?
            }
            Shape::Str(text) => Term::Str(text.clone()),
            Shape::List(items, tail) => {
                let items = self.terms(items)?;
                Term::List(
                    items,
                    tail.as_ref().map(|tail| self.term(tail)).transpose()?.map(Box::new),
                )
            }
            Shape::Braces(items, tail) => self.braces(items, tail.as_deref())?,
            Shape::Compound(name, arguments) => match (&**name, arguments.as_slice()) {
                (_, []) => Term::Atom(name.clone()),
                ("#", [nested]) => self.nested(nested)?,
                ("with", [set, element]) => {
                    let tail = self.set(set)?;
                    Term::Set(vec![self.term(element)?], Some(Box::new(tail)))
                }
                ("cp", [_, _, ..]) => {
                    let sides = arguments.iter().map(|side| self.set(side));
                    Term::Apply(Operator::Product, sides.collect::<Converted<_>>()?)
                }
                ("int" | "..", [low, high]) => {
                    Term::Apply(Operator::Interval, vec![self.integer(low)?, self.integer(high)?])
                }
                ("ris", [range, rest @ ..]) if !rest.is_empty() => {
                    self.comprehension(range, rest)?
                }
                (":", [kind, element]) => match (kind.atom(), element.atom()) {
                    (Some(kind), Some(element)) => self.element(raw, kind, element)?,
                    _ => Term::Compound(name.clone(), self.terms(arguments)?),
                },
                _ => Term::Compound(name.clone(), self.terms(arguments)?),
            },
        })
    }

    /// A term in a place where anything but a set is malformed.
    pub(super) fn set(&mut self, raw: &Raw) -> Converted<Term> {
        match self.term(raw)? {
            Term::Int(_)
            | Term::Atom(_)
            | Term::Str(_)
            | Term::Element(..)
            | Term::Compound(..)
            | Term::List(..) => Err(raw.fault("expected a set")),
            set => Ok(set),
        }
    }

    fn braces(&mut self, items: &[Raw], bar_tail: Option<&Raw>) -> Converted<Term> {
        let Some((last, front)) = items.split_last() else { return Ok(Term::set(Vec::new())) };
        let (last, tail) = match last.functor().filter(|_| last.infix && bar_tail.is_none()) {
            Some(("/" | "\\", [element, tail])) => (element, Some(tail)),
            Some((":", [pattern, condition]))
                if front.is_empty()
                    && matches!(pattern.shape, Shape::Variable(_) | Shape::List(..)) =>
            {
                return self.collection(pattern, condition);
            }
            _ => (last, bar_tail),
        };
        let mut elements = self.terms(front)?;
        elements.push(self.term(last)?);
        Ok(Term::Set(elements, tail.map(|tail| self.set(tail)).transpose()?.map(Box::new)))
    }

    /// What follows a `#`.
    fn nested(&mut self, raw: &Raw) -> Converted<Term> {
        match raw.functor() {
            Some(("if", [condition, then, otherwise])) => {
                let condition = self.condition(condition)?;
                let then = self.scoped(|this| this.term(then))?;
                let otherwise = self.scoped(|this| this.term(otherwise))?;
                Ok(Term::If(Box::new((condition, then, otherwise))))
            }
            Some(("all", [sort])) if self.goal.typed => Ok(Term::Universe(self.sort(sort)?)),
            Some(("all", [_])) => Err(raw.fault("`#all` needs a goal with `type_check`")),
            Some((
                "+" | "-" | "*" | "/" | "div" | "mod" | "//" | "rem" | "**" | "^" | "min" | "max"
                | "abs",
                _,
            ))
            | None => self.integer(raw),
            // These are terms without the mark too, and their operands are checked alike.
            Some(("cp", [_, _, ..]) | ("int", [_, _])) => self.term(raw),
            Some((name, arguments)) => match self.application(raw, name, arguments)? {
                Some((operator, arguments)) => self.guarded(raw, operator, arguments),
                None => Err(raw.fault(format!("there is no operator {name}/{}", arguments.len()))),
            },
        }
    }

    /// The operator called `name`, if there is one, with its arguments converted.
    pub(super) fn application(
        &mut self,
        raw: &Raw,
        name: &str,
        mut arguments: &[Raw],
    ) -> Converted<Option<(Operator, Vec<Term>)>> {
        let Some(mut operator) = vocabulary::operator_named(name, arguments.len()) else {
            return Ok(None);
        };
        match (&mut operator, arguments) {
            (Operator::Component(index), [first, rest @ ..]) => {
                let literal = match &first.shape {
                    Shape::Int(value) => u32::try_from(value).ok(),
                    _ => None,
                };
                *index =
                    literal.ok_or_else(|| first.fault("expected a position, counted from 0"))?;
                arguments = rest;
            }
            (Operator::Functions(kind), [first, rest @ ..]) => {
                for word in first.one_or_many() {
                    let mut flags = vocabulary::kind_flags(kind).into_iter();
                    let flag = flags.find(|flag| word.functor() == Some((flag.0, &[])));
                    let unknown = || word.fault("expected total, injective, surjective or finite");
                    *flag.ok_or_else(unknown)?.1 = true;
                }
                arguments = rest;
            }
            _ => {}
        }
        if operator.is_for_typed_goals() && !self.goal.typed {
            return Err(raw.fault(format!("`{name}` needs a goal with `type_check`")));
        }
        if operator == Operator::Anything {
            return Err(raw.fault("`#anything` may only be the domain of a binder"));
        }
        Ok(Some((operator, self.terms(arguments)?)))
    }

    /// A nested operator term. A typed goal brings its own guards.
    pub(super) fn guarded(
        &mut self,
        raw: &Raw,
        operator: Operator,
        arguments: Vec<Term>,
    ) -> Converted<Term> {
        let by_constant = matches!(operator, Operator::Divide | Operator::Modulo)
            && matches!(arguments.get(1), Some(Term::Int(divisor)) if !divisor.is_zero());
        let term = Term::Apply(operator, arguments);
        if operator.is_partial() && !by_constant && !self.goal.typed {
            let guard = Formula::test(Test::Defined, vec![self.copy(raw, &term)?]);
            self.guards.push(guard);
        }
        Ok(term)
    }
}
