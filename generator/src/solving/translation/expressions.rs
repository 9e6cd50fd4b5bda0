//! Expressions, whose values matter only where they are defined.

use setlog::goal::{Binder, Formula, Operator, Term};
use zparse::{Builtin, Expr, ExprKind, GlobalKind, Scope, Type};

use super::Translator;
use super::terms::*;

/// How to read the candidates at which a comprehension or a `λ` is undefined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    /// The set of what is surely a member.
    Lower,
    /// The set of what may be one.
    Upper,
    /// As `Lower`, but an undefined term has some value: `\dom` does not look at a `λ`'s body.
    Keys,
}

impl<'a> Translator<'a> {
    /// A set that is only asked about single elements.
    pub(super) fn set_term(&mut self, set: &Expr, view: View) -> Term {
        if !self.specification.has_partial_former(set, view == View::Upper) {
            return self.term(set);
        }
        match set.kind() {
            ExprKind::Comprehension(scope, result) => self.comprehension(scope, result, view),
            ExprKind::Lambda { scope, argument, body } => {
                self.comprehension(scope, &Expr::tuple(vec![argument.clone(), body.clone()]), view)
            }
            ExprKind::Builtin(builtin, arguments) => {
                let operands = self.operands(*builtin, arguments, view);
                self.builtin(*builtin, operands, set.ty())
            }
            _ => match self.unfolded_body(set) {
                Some(body) => self.set_term(body, view),
                None => self.term(set),
            },
        }
    }

    /// What a global stands for, unless it is a variable of the goal.
    pub(super) fn unfolded_body(&self, global: &Expr) -> Option<&'a Expr> {
        let ExprKind::Global(id) = global.kind() else { return None };
        self.specification.body(*id).filter(|_| !self.dependencies.is_listed(*id))
    }

    fn operands(&mut self, builtin: Builtin, arguments: &[Expr], view: View) -> Vec<Term> {
        let operand = |(position, argument)| match (builtin.pointwise(position), view) {
            (None, _) => self.term(argument),
            (Some(true), View::Lower) if builtin == Builtin::Domain => {
                self.set_term(argument, View::Keys)
            }
            (Some(true), _) => self.set_term(argument, view),
            (Some(false), View::Upper) => self.set_term(argument, View::Lower),
            (Some(false), _) => self.set_term(argument, View::Upper),
        };
        arguments.iter().enumerate().map(operand).collect()
    }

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
            ExprKind::Builtin(builtin, arguments) => {
                // A constructor's range is infinite as a rule, and membership of this form needs no listing.
                if let (Builtin::Ran, [function]) = (builtin, arguments.as_slice())
                    && let Some((name, domain)) = self.as_constructor(function)
                {
                    let argument = self.local("argument");
                    let constructed = Term::Compound(name.as_str().into(), vec![argument.clone()]);
                    let binder = Binder::new(argument, self.term(&domain));
                    return set_of(binder, Formula::Bool(true), constructed);
                }
                let operands = self.terms(arguments);
                self.builtin(*builtin, operands, expr.ty())
            }
            ExprKind::Apply(function, argument) => match self.as_constructor(function) {
                Some((name, _)) => Term::Compound(name.as_str().into(), vec![self.term(argument)]),
                None => apply(
                    Operator::ApplyTo,
                    [self.set_term(function, View::Lower), self.term(argument)],
                ),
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
            ExprKind::Comprehension(scope, result) => self.comprehension(scope, result, View::Keys),
            ExprKind::Lambda { scope, argument, body } => self.comprehension(
                scope,
                &Expr::tuple(vec![argument.clone(), body.clone()]),
                View::Keys,
            ),
            ExprKind::Mu(scope, result) => {
                apply(Operator::Only, [self.comprehension(scope, result, View::Keys)])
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
    pub(super) fn as_constructor(&mut self, function: &Expr) -> Option<(zparse::Name, Expr)> {
        let ExprKind::Global(id) = function.kind() else { return None };
        let GlobalKind::Constructor { domain, free_type } = &self.specification.global(*id).kind
        else {
            return None;
        };
        self.named_type(*free_type);
        Some((id.name(), domain.clone()))
    }

    fn comprehension(&mut self, scope: &Scope, result: &Expr, view: View) -> Term {
        // In the order of a binding's fields, a schema's result is its pattern, whose shape the solver can see.
        let mut scope = scope.clone();
        if matches!(result.kind(), ExprKind::Binding(_)) {
            scope.binders.sort_by_key(|binder| binder.name);
        }
        let (mut binders, (filter, term)) = self.within(&scope, |this| {
            let filter = match view {
                View::Lower => all([this.holds(&scope.guard, true), this.defined(result)]),
                View::Upper => this.holds(&scope.guard, false).negated(),
                View::Keys => this.holds(&scope.guard, true),
            };
            (filter, this.term(result))
        });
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
