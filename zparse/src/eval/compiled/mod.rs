//! Compiled evaluation, for the formulas that a search evaluates again and again.
//!
//! A formula is compiled once, when it is first evaluated: variables get slots, a declared set
//! becomes a test of membership, and a quantifier gets its loops. The code handles listed values
//! only, and borrows them. At anything else it *defers*: the plain evaluator takes the atom or the
//! quantifier in which that came up. So the code need not know when a `λ` is used whole.

mod clauses;
mod code;
mod compiler;
mod loops;
mod operators;
mod spaces;
mod terms;

use std::borrow::Cow;
use std::sync::OnceLock;

use self::code::{Atom, Plain, Slot, Space, Term, Test};
use self::compiler::Compiler;
use super::logic::{Outcome, all, any, not, or};
use super::{Evaluator, NoValue};
use crate::{Expr, Name, Pred, Relation, Value};

/// A larger formula is taken apart by the plain evaluator, which watches the stack.
const LARGEST: u32 = 400;

/// Why the code has no value.
enum Stop {
    Failed(NoValue),
    Defer,
}

impl From<NoValue> for Stop {
    fn from(failure: NoValue) -> Stop {
        Stop::Failed(failure)
    }
}

type Fast<T> = Result<T, Stop>;

/// The variables of one scope, and the scopes around it.
struct Frame<'f> {
    values: &'f [&'f Value],
    outer: Option<&'f Frame<'f>>,
}

const NO_VARIABLES: Frame = Frame { values: &[], outer: None };

impl<'f> Frame<'f> {
    fn get(&self, slot: Slot) -> &'f Value {
        let frame = (0..slot.depth).fold(self, |frame, _| frame.outer.unwrap_or(frame));
        frame.values[slot.index]
    }
}

/// What an expression is compiled to, by the way in which it is used.
#[derive(Default)]
struct Uses {
    term: OnceLock<Option<Term>>,
    space: OnceLock<Option<Space>>,
    function: OnceLock<Option<code::Former>>,
}

impl Evaluator<'_> {
    /// The truth of `pred`, unless it is the plain evaluator's to tell.
    pub(super) fn compiled_truth(&mut self, pred: &Pred) -> Option<Outcome<bool>> {
        if self.is_plain || pred.summary().size > LARGEST {
            return None;
        }
        // A copy, since the node is to own the code.
        let compile = || {
            Compiler::new(self.specification, pred.free_variables()).test(&pred.with_origin(None))
        };
        let test = pred.summary().code.get(compile).filter(|it| !matches!(it, Test::Plain(_)))?;
        self.in_frame(pred.free_variables(), |this, frame| this.test(test, frame))
    }

    /// The same for the value of `expr`.
    pub(super) fn compiled_value(&mut self, expr: &Expr) -> Option<Outcome<Value>> {
        if self.is_plain {
            return None;
        }
        let term = self.code_of(expr, |uses| &uses.term, |compiler| compiler.term(expr))?;
        match self.in_frame(expr.free_variables(), |this, frame| {
            this.term(term, frame).map(Cow::into_owned)
        })? {
            Ok(value) => Some(Ok(value)),
            Err(Stop::Failed(failure)) => Some(Err(failure)),
            Err(Stop::Defer) => None,
        }
    }

    fn code_of<'e, T>(
        &self,
        expr: &'e Expr,
        kind: fn(&Uses) -> &OnceLock<Option<T>>,
        compile: impl FnOnce(&mut Compiler) -> Option<T>,
    ) -> Option<&'e T> {
        let uses =
            expr.summary().code.get(Uses::default).filter(|_| expr.summary().size <= LARGEST)?;
        kind(uses)
            .get_or_init(|| compile(&mut Compiler::new(self.specification, expr.free_variables())))
            .as_ref()
    }

    /// Runs `work` on the values of `names`, if they all have listed ones.
    fn in_frame<T>(
        &mut self,
        names: &[Name],
        work: impl FnOnce(&mut Self, &Frame) -> T,
    ) -> Option<T> {
        let (bound, environment) = (std::mem::take(&mut self.bound), self.environment);
        let lookup = |name: &Name| {
            let own = bound.iter().rev().find(|(own, _)| own == name).map(|(_, value)| value);
            own.or_else(|| environment.variable(*name)).filter(|value| value.is_plain())
        };
        let result = with_values(names.iter().map(lookup), |values| {
            work(self, &Frame { values, outer: None })
        });
        self.bound = bound;
        result
    }

    fn test(&mut self, test: &Test, frame: &Frame) -> Outcome<bool> {
        let (truth, plain) = match test {
            Test::Truth(truth) => return Ok(*truth),
            Test::Not(inner) => return not(self.test(inner, frame)),
            Test::And(parts) => return all(parts, |part| self.test(part, frame)),
            Test::Or(parts) => return any(parts, |part| self.test(part, frame)),
            Test::Implies(sides) => {
                return or(not(self.test(&sides[0], frame)), || self.test(&sides[1], frame));
            }
            Test::Iff(sides) => {
                return Ok(self.test(&sides[0], frame)? == self.test(&sides[1], frame)?);
            }
            Test::Atom(atom, plain) => (self.atom(atom, frame), plain),
            Test::Quantified(quantifier, loops, plain) => {
                (self.quantified(*quantifier, loops, frame), plain)
            }
            Test::Plain(plain) => (Err(Stop::Defer), plain),
        };
        match truth {
            Ok(truth) => Ok(truth),
            Err(Stop::Failed(failure)) => Err(failure),
            Err(Stop::Defer) => self.deferred_test(plain, frame),
        }
    }

    fn deferred_test(&mut self, plain: &Plain, frame: &Frame) -> Outcome<bool> {
        let outer = self.bound.len();
        self.bound
            .extend(plain.variables.iter().map(|(name, slot)| (*name, frame.get(*slot).clone())));
        let truth = self.holds_plainly(&plain.pred);
        self.bound.truncate(outer);
        truth
    }

    fn atom(&mut self, atom: &Atom, frame: &Frame) -> Fast<bool> {
        self.spend(2)?;
        match atom {
            Atom::Member(element, space, is_in) => {
                let element = self.term(element, frame)?;
                Ok(self.within(space, &element, frame)? == *is_in)
            }
            Atom::Subset(part, space) => {
                let part = self.term(part, frame)?;
                self.all_within(space, listed(&part)?.iter(), frame)
            }
            Atom::Relation(relation, left, right) => {
                let (left, right) = (self.term(left, frame)?, self.term(right, frame)?);
                Ok(match (relation, &*left, &*right) {
                    (Relation::Equal | Relation::NotEqual, Value::Set(_), _) => {
                        self.related(*relation, &left, &right)?
                    }
                    (Relation::Equal, ..) => left == right,
                    (Relation::NotEqual, ..) => left != right,
                    _ => self.related(*relation, &left, &right)?,
                })
            }
        }
    }
}

fn listed(value: &Value) -> Fast<&crate::Set> {
    value.as_set().ok_or(Stop::Defer)
}

fn sides(pair: &Value) -> Fast<(&Value, &Value)> {
    pair.as_pair().ok_or(Stop::Defer)
}

/// Runs `work` on the values, if all are there. A few need no allocation.
fn with_values<'v, T>(
    mut values: impl ExactSizeIterator<Item = Option<&'v Value>>,
    work: impl FnOnce(&[&'v Value]) -> T,
) -> Option<T> {
    const FEW: usize = 8;
    let count = values.len();
    if count > FEW {
        return Some(work(&values.collect::<Option<Vec<_>>>()?));
    }
    let Some(first) = values.next() else { return Some(work(&[])) };
    let mut few = [first?; FEW];
    for (place, value) in few[1..].iter_mut().zip(values) {
        *place = value?;
    }
    Some(work(&few[..count]))
}
