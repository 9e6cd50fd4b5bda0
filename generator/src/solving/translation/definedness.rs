//! The conditions under which expressions and predicates have a value, by zparse's rules.

use setlog::goal::Formula;
use zparse::{Builtin, Expr, ExprKind, Pred, PredKind, Scope};

use super::Translator;
use super::expressions::View;
use super::terms::*;

impl Translator<'_> {
    /// That `expr` is defined, where all of it is used.
    pub(super) fn defined(&mut self, expr: &Expr) -> Formula {
        match expr.kind() {
            ExprKind::Number(_) | ExprKind::Variable(_) => Formula::Bool(true),
            ExprKind::Global(id) => self.global_defined(*id),
            ExprKind::Builtin(builtin, arguments) if builtin.is_space() => {
                self.all_defined(arguments)
            }
            ExprKind::Builtin(builtin, arguments) => {
                all([self.operator_defined(expr, *builtin, arguments), self.is_exact(expr)])
            }
            ExprKind::Apply(function, argument) => {
                let applicable = match self.as_constructor(function) {
                    Some((_, domain)) => member(self.term(argument), self.term(&domain)),
                    None => in_domain(self.term(expr)),
                };
                all([self.defined_pointwise(function), self.defined(argument), applicable])
            }
            ExprKind::Tuple(parts)
            | ExprKind::Set(parts)
            | ExprKind::Sequence(parts)
            | ExprKind::Bag(parts) => self.all_defined(parts),
            ExprKind::Component(whole, _) | ExprKind::Field(whole, _) => self.defined(whole),
            ExprKind::Binding(fields) => self.all_defined(fields.iter().map(|(_, field)| field)),
            ExprKind::Comprehension(scope, body) | ExprKind::Lambda { scope, body, .. } => {
                match expr.is_schema_type() || expr.is_endless() {
                    true => self.sets_defined(scope),
                    false => self.candidates_defined(scope, body),
                }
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

    /// That `set` is defined, where it is only asked about single elements.
    pub(super) fn defined_pointwise(&mut self, set: &Expr) -> Formula {
        if !self.specification.has_partial_former(set, false) {
            return self.defined(set);
        }
        match set.kind() {
            ExprKind::Comprehension(scope, _) | ExprKind::Lambda { scope, .. } => {
                self.sets_defined(scope)
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.operator_defined(set, *builtin, arguments)
            }
            _ => match self.unfolded_body(set) {
                Some(body) => self.defined_pointwise(body),
                None => Formula::Bool(true),
            },
        }
    }

    /// That no undefined candidate of a former among its operands bears on the value of `set`.
    fn is_exact(&mut self, set: &Expr) -> Formula {
        let ExprKind::Builtin(builtin, arguments) = set.kind() else { return Formula::Bool(true) };
        if !self.specification.has_partial_former(set, false) {
            return Formula::Bool(true);
        }
        let kept = match builtin {
            Builtin::Filter => Builtin::RangeRestrict,
            Builtin::Extract => Builtin::DomainRestrict,
            _ => *builtin,
        };
        let set = Expr::builtin(kept, arguments.clone(), set.ty().clone());
        let [upper, lower] = [View::Upper, View::Lower].map(|view| self.set_term(&set, view));
        subset(upper, lower)
    }

    /// That the operands are defined, and lie in the operator's domain.
    fn operator_defined(&mut self, whole: &Expr, builtin: Builtin, arguments: &[Expr]) -> Formula {
        let mut parts = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            parts.push(match builtin.pointwise(position) {
                Some(_) => self.defined_pointwise(argument),
                None => self.defined(argument),
            });
        }
        match builtin {
            // The solver has its own test for these, which it need not expand.
            Builtin::Min | Builtin::Max | Builtin::Size | Builtin::Squash | Builtin::Flatten => {
                parts.push(in_domain(self.term(whole)))
            }
            _ => {
                for condition in whole.precondition() {
                    if let PredKind::Relation(relation, left, right) = condition.kind() {
                        parts.push(self.relation(*relation, left, right, true));
                    }
                }
            }
        }
        all(parts)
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
            PredKind::Relation(relation, _, right)
                if relation.is_pointwise()
                    && self.specification.has_partial_former(right, true) =>
            {
                false
            }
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
}
