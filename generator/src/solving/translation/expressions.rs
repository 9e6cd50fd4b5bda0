//! Expressions, whose values matter only where they are defined.

use setlog::goal::{Binder, Operator, Term};
use zparse::{Expr, ExprKind, GlobalKind, Scope, Type};

use super::Translator;
use super::terms::*;

impl Translator<'_> {
    pub(super) fn term(&mut self, expr: &Expr) -> Term {
        match expr.kind() {
            ExprKind::Number(number) => Term::Int(number.clone()),
            ExprKind::Variable(name) => {
                match self.scope.iter().rev().find(|(other, _)| other == name) {
                    Some((_, var)) => Term::Var(*var),
                    None => self.local(name.as_str()),
                }
            }
            ExprKind::Global(id) => self.global(*id),
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, expr.ty()),
            ExprKind::Apply(function, argument) => match self.as_constructor(function) {
                Some((name, _)) => Term::Compound(name.as_str().into(), vec![self.term(argument)]),
                None => apply(Operator::ApplyTo, [self.term(function), self.term(argument)]),
            },
            ExprKind::Tuple(parts) => Term::List(self.terms(parts), None),
            ExprKind::Component(tuple, position) => {
                apply(Operator::Component(*position as u32), [self.term(tuple)])
            }
            ExprKind::Binding(fields) => {
                Term::List(fields.iter().map(|(_, field)| self.term(field)).collect(), None)
            }
            ExprKind::Field(binding, name) => {
                let position = match binding.ty() {
                    Type::Schema(fields) => fields.partition_point(|(field, _)| field < name),
                    _ => 0,
                };
                apply(Operator::Component(position as u32), [self.term(binding)])
            }
            ExprKind::Set(elements) => Term::set(self.terms(elements)),
            ExprKind::Sequence(items) => Term::Apply(Operator::Sequence, self.terms(items)),
            ExprKind::Bag(items) => {
                let items = self.terms(items);
                self.bag_display(items)
            }
            ExprKind::Comprehension(scope, result) => self.comprehension(scope, result),
            ExprKind::Lambda { scope, argument, body } => {
                self.comprehension(scope, &Expr::tuple(vec![argument.clone(), body.clone()]))
            }
            ExprKind::Mu(scope, result) => {
                apply(Operator::Only, [self.comprehension(scope, result)])
            }
            ExprKind::If(condition, then, otherwise) => {
                choice(self.holds(condition, true), self.term(then), self.term(otherwise))
            }
        }
    }

    pub(super) fn terms(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    /// The name and the domain, if `function` is a constructor of a free type.
    pub(super) fn as_constructor(&self, function: &Expr) -> Option<(zparse::Name, Expr)> {
        let ExprKind::Global(id) = function.kind() else { return None };
        let GlobalKind::Constructor { domain, .. } = &self.specification.global(*id).kind else {
            return None;
        };
        Some((id.name(), domain.clone()))
    }

    pub(super) fn comprehension(&mut self, scope: &Scope, result: &Expr) -> Term {
        // In the order of a binding's fields, a schema's result is its pattern, whose shape the solver can see.
        let mut scope = scope.clone();
        if matches!(result.kind(), ExprKind::Binding(_)) {
            scope.binders.sort_by_key(|binder| binder.name);
        }
        let (mut binders, (filter, term)) =
            self.within(&scope, |this| (this.holds(&scope.guard, true), this.term(result)));
        if binders.len() == 1 && !matches!(result.kind(), ExprKind::Binding(_)) {
            return set_of(binders.remove(0), filter, term);
        }
        let (patterns, domains) =
            binders.into_iter().map(|binder| (binder.pattern, binder.domain)).unzip();
        set_of(
            Binder::new(Term::List(patterns, None), Term::Apply(Operator::Product, domains)),
            filter,
            term,
        )
    }
}
