//! The conditions under which expressions and predicates have a value.

use setlog::goal::{Formula, Term};
use zparse::{Builtin, Expr, ExprKind, Pred, PredKind, Scope};

use super::Translator;
use super::terms::*;

impl Translator<'_> {
    /// That `expr` is defined.
    pub(super) fn defined(&mut self, expr: &Expr) -> Formula {
        match expr.kind() {
            ExprKind::Number(_) | ExprKind::Variable(_) => Formula::Bool(true),
            ExprKind::Global(id) => self.global_defined(*id),
            ExprKind::Builtin(builtin, arguments) => {
                all([self.all_defined(arguments), self.precondition(expr, *builtin, arguments)])
            }
            ExprKind::Apply(function, argument) => {
                let applicable = match self.as_constructor(function) {
                    Some((_, domain)) => member(self.term(argument), self.term(&domain)),
                    None => in_domain(self.term(expr)),
                };
                all([self.defined(function), self.defined(argument), applicable])
            }
            ExprKind::Tuple(parts)
            | ExprKind::Set(parts)
            | ExprKind::Sequence(parts)
            | ExprKind::Bag(parts) => self.all_defined(parts),
            ExprKind::Component(whole, _) | ExprKind::Field(whole, _) => self.defined(whole),
            ExprKind::Binding(fields) => self.all_defined(fields.iter().map(|(_, field)| field)),
            ExprKind::Comprehension(scope, body) | ExprKind::Lambda { scope, body, .. } => {
                self.candidates_defined(scope, body)
            }
            ExprKind::Mu(scope, body) => {
                all([self.candidates_defined(scope, body), in_domain(self.term(expr))])
            }
            ExprKind::If(condition, then, otherwise) => {
                match [self.defined(then), self.defined(otherwise)] {
                    [Formula::Bool(true), Formula::Bool(true)] => self.determined(condition),
                    [then, otherwise] => any([
                        all([self.holds(condition, true), then]),
                        all([self.holds(condition, false), otherwise]),
                    ]),
                }
            }
        }
    }

    fn all_defined<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Formula {
        all(exprs.into_iter().map(|expr| self.defined(expr)))
    }

    pub(super) fn sets_defined(&mut self, scope: &Scope) -> Formula {
        self.all_defined(scope.binders.iter().map(|binder| &binder.set))
    }

    fn candidates_defined(&mut self, scope: &Scope, body: &Expr) -> Formula {
        let (binders, condition) = self.within(scope, |this| match this.defined(body) {
            Formula::Bool(true) => this.determined(&scope.guard),
            defined => any([
                this.holds(&scope.guard, false),
                all([this.holds(&scope.guard, true), defined]),
            ]),
        });
        all([self.sets_defined(scope), for_all(binders, condition)])
    }

    /// That `pred` is true or false.
    fn determined(&mut self, pred: &Pred) -> Formula {
        let total = match pred.kind() {
            PredKind::Truth(_) => true,
            PredKind::Relation(_, left, right) => return self.all_defined([left, right]),
            PredKind::Disjoint(family) => return self.defined(family),
            PredKind::Not(inner) => return self.determined(inner),
            PredKind::Iff(left, right) => {
                return all([self.determined(left), self.determined(right)]);
            }
            PredKind::And(parts) | PredKind::Or(parts) => self.always_determined(parts),
            PredKind::Implies(left, right) => self.always_determined([left, right]),
            PredKind::Quantified(_, scope, body) => {
                self.sets_defined(scope) == Formula::Bool(true)
                    && self.within(scope, |this| this.always_determined([&scope.guard, body])).1
            }
        };
        if total {
            Formula::Bool(true)
        } else {
            any([self.holds(pred, true), self.holds(pred, false)])
        }
    }

    fn always_determined<'p>(&mut self, preds: impl IntoIterator<Item = &'p Pred>) -> bool {
        preds.into_iter().all(|pred| self.determined(pred) == Formula::Bool(true))
    }

    /// That the arguments, which are defined, lie in the operator's domain.
    fn precondition(&mut self, whole: &Expr, builtin: Builtin, arguments: &[Expr]) -> Formula {
        let (Some(first), Some(last)) = (arguments.first(), arguments.last()) else {
            return Formula::Bool(true);
        };
        match builtin {
            Builtin::Divide | Builtin::Modulo => match last.kind() {
                ExprKind::Number(divisor) => Formula::Bool(!divisor.is_zero()),
                _ => Formula::test(
                    setlog::goal::Test::NumericEqual,
                    vec![self.term(last), Term::int(0)],
                )
                .negated(),
            },
            Builtin::Successor => at_most(Term::int(0), self.term(first)),
            Builtin::Min | Builtin::Max | Builtin::Size | Builtin::Squash | Builtin::Flatten => {
                in_domain(self.term(whole))
            }
            Builtin::Concatenate => all([self.is_sequence(first), self.is_sequence(last)]),
            Builtin::Reverse | Builtin::Filter | Builtin::Items => self.is_sequence(first),
            Builtin::Extract => self.is_sequence(last),
            Builtin::Head | Builtin::Last | Builtin::Tail | Builtin::Front => {
                all([self.is_sequence(first), not_empty(self.term(first))])
            }
            Builtin::Count => self.is_bag(first),
            Builtin::BagScale => all([at_most(Term::int(0), self.term(first)), self.is_bag(last)]),
            Builtin::BagUnion | Builtin::BagDifference => {
                all([self.is_bag(first), self.is_bag(last)])
            }
            _ => Formula::Bool(true),
        }
    }
}
