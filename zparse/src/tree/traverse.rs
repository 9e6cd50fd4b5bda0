//! Visiting and rebuilding the children of a node, and the facts cached in each node.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Binder, Builtin, Expr, ExprKind, GlobalId, Name, Pred, PredKind, Scope, Type};
use crate::hash::{Integer, stable_hash};

/// An expression or a predicate.
#[derive(Clone, Copy, Debug)]
pub enum Child<'a> {
    /// An expression.
    Expr(&'a Expr),
    /// A predicate.
    Pred(&'a Pred),
}

/// Up to so many names, to search a list is quicker than to hash them.
pub(super) const SEARCHED_NAMES: usize = 32;

/// What is known of a whole subtree without walking it.
#[derive(Default)]
pub(crate) struct Summary {
    pub hash: u64,
    /// The free variables, in order of first use.
    pub free: Vec<Name>,
    /// The number of nodes, counting a shared one at each use.
    pub size: u32,
    pub depth: u32,
    /// Whether some type within is generic or not inferred yet.
    pub open: bool,
    /// Whether a partial operator is written in it.
    pub is_partial: bool,
    /// What the evaluator has compiled the node to.
    pub code: crate::cache::Cache,
}

impl Summary {
    pub(super) fn of_expr(kind: &ExprKind, ty: &Type) -> Summary {
        let open = ty.any(&mut |ty| matches!(ty, Type::Parameter(_) | Type::Unknown(_)));
        let hash = match kind {
            ExprKind::Number(number) => stable_hash(Integer(number)),
            _ => stable_hash(kind),
        };
        let mut summary = Summary { hash, size: 1, depth: 1, open, ..Summary::default() };
        summary.is_partial = kind.is_partial();
        if let ExprKind::Variable(name) = kind {
            summary.free.push(*name);
        }
        kind.visit(&mut |child, scope| summary.absorb(child, scope));
        summary.finished()
    }

    pub(super) fn of_pred(kind: &PredKind) -> Summary {
        let hash = stable_hash(kind);
        let mut summary = Summary { hash, size: 1, depth: 1, ..Summary::default() };
        kind.visit(&mut |child, scope| summary.absorb(child, scope));
        summary.finished()
    }

    fn absorb(&mut self, child: Child<'_>, scope: Option<&Scope>) {
        let child = child.summary();
        self.size = self.size.saturating_add(child.size);
        self.depth = self.depth.max(child.depth + 1);
        self.open |= child.open;
        self.is_partial |= child.is_partial;
        self.free.extend(child.free.iter().filter(|name| !scope.is_some_and(|s| s.binds(**name))));
    }

    /// Keeps the first use of each free variable.
    fn finished(mut self) -> Summary {
        if self.free.len() > SEARCHED_NAMES {
            let mut seen = FxHashSet::default();
            self.free.retain(|name| seen.insert(*name));
            self.free.shrink_to_fit();
            return self;
        }
        for position in (1..self.free.len()).rev() {
            if self.free[..position].contains(&self.free[position]) {
                self.free.remove(position);
            }
        }
        self
    }
}

/// Receives each child with the scope, if any, that its parent puts it in.
type Visitor<'a, 'f> = &'f mut dyn FnMut(Child<'a>, Option<&'a Scope>);

impl Scope {
    fn visit<'a>(&'a self, bodies: &[Child<'a>], visit: Visitor<'a, '_>) {
        self.binders.iter().for_each(|binder| visit(Child::Expr(&binder.set), None));
        visit(Child::Pred(&self.guard), Some(self));
        bodies.iter().for_each(|body| visit(*body, Some(self)));
    }

    fn map(&self, expr: &dyn Fn(&Expr) -> Expr, pred: &dyn Fn(&Pred) -> Pred) -> Scope {
        let binders = self.binders.iter().map(|b| Binder { name: b.name, set: expr(&b.set) });
        Scope { binders: binders.collect(), guard: pred(&self.guard) }
    }
}

impl ExprKind {
    fn visit<'a>(&'a self, visit: Visitor<'a, '_>) {
        use ExprKind::*;
        let mut plain = |expr: &'a Expr| visit(Child::Expr(expr), None);
        match self {
            Number(_) | Variable(_) | Global(_) => {}
            Builtin(_, parts) | Tuple(parts) | Set(parts) | Sequence(parts) | Bag(parts) => {
                parts.iter().for_each(plain)
            }
            Apply(function, argument) => [function, argument].into_iter().for_each(plain),
            Component(whole, _) | Field(whole, _) => plain(whole),
            Binding(fields) => fields.iter().for_each(|(_, field)| plain(field)),
            Comprehension(scope, term) | Mu(scope, term) => {
                scope.visit(&[Child::Expr(term)], visit)
            }
            Lambda { scope, argument, body } => {
                scope.visit(&[Child::Expr(argument), Child::Expr(body)], visit)
            }
            If(condition, then, otherwise) => {
                visit(Child::Pred(condition), None);
                visit(Child::Expr(then), None);
                visit(Child::Expr(otherwise), None);
            }
        }
    }

    /// The same form with each child replaced. It does nothing to avoid variable capture.
    pub fn map(&self, expr: &dyn Fn(&Expr) -> Expr, pred: &dyn Fn(&Pred) -> Pred) -> ExprKind {
        use ExprKind::*;
        let all = |parts: &[Expr]| parts.iter().map(expr).collect();
        match self {
            Number(_) | Variable(_) | Global(_) => self.clone(),
            Builtin(operator, arguments) => Builtin(*operator, all(arguments)),
            Apply(function, argument) => Apply(expr(function), expr(argument)),
            Tuple(parts) => Tuple(all(parts)),
            Component(tuple, index) => Component(expr(tuple), *index),
            Binding(fields) => Binding(fields.iter().map(|(name, e)| (*name, expr(e))).collect()),
            Field(binding, name) => Field(expr(binding), *name),
            Set(elements) => Set(all(elements)),
            Sequence(items) => Sequence(all(items)),
            Bag(items) => Bag(all(items)),
            Comprehension(scope, term) => Comprehension(scope.map(expr, pred), expr(term)),
            Lambda { scope, argument, body } => {
                Lambda { scope: scope.map(expr, pred), argument: expr(argument), body: expr(body) }
            }
            Mu(scope, term) => Mu(scope.map(expr, pred), expr(term)),
            If(condition, then, otherwise) => If(pred(condition), expr(then), expr(otherwise)),
        }
    }
}

impl PredKind {
    fn visit<'a>(&'a self, visit: Visitor<'a, '_>) {
        use PredKind::*;
        match self {
            Truth(_) => {}
            Relation(_, left, right) => {
                [left, right].into_iter().for_each(|side| visit(Child::Expr(side), None))
            }
            Disjoint(family) => visit(Child::Expr(family), None),
            Not(inner) => visit(Child::Pred(inner), None),
            And(parts) | Or(parts) => parts.iter().for_each(|part| visit(Child::Pred(part), None)),
            Implies(left, right) | Iff(left, right) => {
                [left, right].into_iter().for_each(|side| visit(Child::Pred(side), None))
            }
            Quantified(_, scope, body) => scope.visit(&[Child::Pred(body)], visit),
        }
    }

    /// The same form with each child replaced. It does nothing to avoid variable capture.
    pub fn map(&self, expr: &dyn Fn(&Expr) -> Expr, pred: &dyn Fn(&Pred) -> Pred) -> PredKind {
        use PredKind::*;
        match self {
            Truth(value) => Truth(*value),
            Relation(relation, left, right) => Relation(*relation, expr(left), expr(right)),
            Disjoint(family) => Disjoint(expr(family)),
            Not(inner) => Not(pred(inner)),
            And(parts) => And(parts.iter().map(pred).collect()),
            Or(parts) => Or(parts.iter().map(pred).collect()),
            Implies(left, right) => Implies(pred(left), pred(right)),
            Iff(left, right) => Iff(pred(left), pred(right)),
            Quantified(quantifier, scope, body) => {
                Quantified(*quantifier, scope.map(expr, pred), pred(body))
            }
        }
    }
}

impl<'a> Child<'a> {
    pub(crate) fn summary(self) -> &'a Summary {
        match self {
            Child::Expr(expr) => expr.summary(),
            Child::Pred(pred) => pred.summary(),
        }
    }

    /// Calls `visit` on each direct child, with the scope that this node puts it in, if any.
    pub fn for_each_child(self, mut visit: impl FnMut(Child<'a>, Option<&'a Scope>)) {
        match self {
            Child::Expr(expr) => expr.kind().visit(&mut visit),
            Child::Pred(pred) => pred.kind().visit(&mut visit),
        }
    }

    /// Calls `visit` on this node and, wherever it returns true, on the nodes below; parents first.
    pub fn walk(self, visit: &mut dyn FnMut(Child<'a>) -> bool) {
        if visit(self) {
            self.for_each_child(|child, _| child.walk(visit));
        }
    }

    fn dependencies(self) -> BTreeSet<GlobalId> {
        use Builtin::{BigIntersection, Iterate, ReflexiveClosure};
        let mut found = BTreeSet::new();
        self.walk(&mut |node| {
            let Child::Expr(expr) = node else { return true };
            match expr.kind() {
                ExprKind::Global(id) => found.extend([*id]),
                ExprKind::Builtin(BigIntersection | Iterate | ReflexiveClosure, _) => {
                    found.extend(Expr::carrier(expr.ty()).globals());
                }
                _ => {}
            }
            true
        });
        found
    }

    fn globals(self) -> BTreeSet<GlobalId> {
        let mut found = BTreeSet::new();
        self.walk(&mut |node| {
            if let Child::Expr(expr) = node
                && let ExprKind::Global(id) = expr.kind()
            {
                found.insert(*id);
            }
            true
        });
        found
    }
}

impl Expr {
    /// The free variables, in order of first use. This takes constant time.
    pub fn free_variables(&self) -> &[Name] {
        &self.summary().free
    }

    /// The globals named directly; abbreviations are not opened.
    pub fn globals(&self) -> BTreeSet<GlobalId> {
        Child::Expr(self).globals()
    }

    /// Those, and the given sets that an operator such as `R\star` reads through its type.
    pub fn dependencies(&self) -> BTreeSet<GlobalId> {
        Child::Expr(self).dependencies()
    }
}

impl Pred {
    /// The free variables, in order of first use. This takes constant time.
    pub fn free_variables(&self) -> &[Name] {
        &self.summary().free
    }

    /// The globals named directly; abbreviations are not opened.
    pub fn globals(&self) -> BTreeSet<GlobalId> {
        Child::Pred(self).globals()
    }

    /// Those, and the given sets that an operator such as `R\star` reads through its type.
    pub fn dependencies(&self) -> BTreeSet<GlobalId> {
        Child::Pred(self).dependencies()
    }
}

impl Expr {
    /// The same with `new` for each `old`. Nothing within may bind a variable of either.
    pub fn replaced(&self, old: &Expr, new: &Expr) -> Expr {
        if self == old {
            return new.clone();
        }
        let kind = self.kind().map(&|it| it.replaced(old, new), &|it| it.replaced(old, new));
        Expr::new(kind, self.ty().clone(), self.span())
    }
}

impl Pred {
    /// See [`Expr::replaced`].
    pub fn replaced(&self, old: &Expr, new: &Expr) -> Pred {
        let kind = self.kind().map(&|it| it.replaced(old, new), &|it| it.replaced(old, new));
        Pred::new(kind, self.span())
    }
}
