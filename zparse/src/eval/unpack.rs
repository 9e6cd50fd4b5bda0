//! Lets a search find a binding component by component, as `∃ p: S • p.x = 1 ∧ p.y = 2` needs.

use super::Evaluator;
use super::search::{Condition, Node, Test, Unbound};
use crate::value::Description;
use crate::{Expr, ExprKind, Name, Pred, Relation, Type};

/// Replaces `variable.x` by the component `x` of `binding`.
struct Selector<'a> {
    variable: Name,
    binding: &'a Expr,
}

impl Selector<'_> {
    fn expr(&self, expr: &Expr) -> Expr {
        match (expr.kind(), self.binding.kind()) {
            (ExprKind::Field(whole, name), ExprKind::Binding(fields)) if whole == self.binding => {
                fields.iter().find(|(own, _)| own == name).map_or(expr, |(_, field)| field).clone()
            }
            (kind, _) => Expr::new(
                kind.map(&|e| self.expr(e), &|p| self.pred(p)),
                expr.ty().clone(),
                expr.span(),
            ),
        }
    }

    fn pred(&self, pred: &Pred) -> Pred {
        Pred::new(pred.kind().map(&|e| self.expr(e), &|p| self.pred(p)), pred.span())
    }

    /// `pred` about the components, if it selects any.
    fn rewritten(&self, pred: &Pred) -> Option<Pred> {
        let whole = pred.substitute(&[(self.variable, self.binding.clone())]);
        Some(self.pred(&whole)).filter(|selected| *selected != whole)
    }
}

impl Evaluator<'_> {
    /// If the variable at `position` ranges over a schema and has components selected from it,
    /// searches for the schema's variables instead, and derives it from them.
    pub(super) fn unpack(&mut self, node: &mut Node, position: usize) -> Option<()> {
        let Unbound { name, set, is_wanted: true, .. } = node.unbound[position].clone() else {
            return None;
        };
        let Some(Description::Closure(closure)) = set.description() else { return None };
        let ExprKind::Comprehension(scope, term) = closure.expr.kind() else { return None };
        if !closure.captured.is_empty()
            || !matches!(term.kind(), ExprKind::Binding(_))
            || !super::relations::fixes_all(term, scope)
        {
            return None;
        }
        let (mut unbound, mut renaming) = (node.unbound.clone(), Vec::new());
        for binder in &scope.binders {
            let (own, set) = (self.unused(binder.name, &unbound), self.value(&binder.set).ok()?);
            unbound.push(Unbound {
                name: own,
                set,
                is_integer: *binder.ty() == Type::Integer,
                is_wanted: true,
            });
            renaming.push((binder.name, own));
        }
        let binding = term.rename(&renaming);
        let selector = Selector { variable: name, binding: &binding };
        let mut hints = Vec::new();
        for condition in
            node.conditions.iter().filter(|condition| condition.free_variables().contains(&name))
        {
            let Test::Holds(pred, positive) = &condition.test else { continue };
            self.spend(pred.summary().size as usize).ok()?;
            if let Some(hint) = selector.rewritten(pred) {
                Condition::add(&mut hints, &hint, *positive);
            }
        }
        hints.first()?;
        node.conditions.extend(hints.into_iter().map(|hint| Condition { is_hint: true, ..hint }));
        let derived = Pred::relation(
            Relation::Equal,
            Expr::variable(name, binding.ty().clone()),
            binding.clone(),
        );
        let mut typing = Vec::new();
        Condition::add(&mut typing, &Pred::and(vec![scope.guard.rename(&renaming), derived]), true);
        node.conditions.extend(typing.into_iter().map(|it| Condition { is_typing: true, ..it }));
        unbound[position].is_wanted = false;
        node.unbound = unbound;
        Some(())
    }
}
