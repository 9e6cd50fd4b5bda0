//! Substitution and renaming of free variables, without capture.

use rustc_hash::FxHashMap;

use super::traverse::SEARCHED_NAMES;
use super::{Binder, Expr, ExprKind, Name, Pred, PredKind, Scope};

#[derive(Clone)]
enum Replacement {
    /// Keeps the type and the span of each use.
    Name(Name),
    Expr(Expr),
}

impl Replacement {
    fn mentions(&self, name: Name) -> bool {
        match self {
            Replacement::Name(new) => *new == name,
            Replacement::Expr(expr) => expr.free_variables().contains(&name),
        }
    }
}

struct Substitution(FxHashMap<Name, Replacement>);

/// The pairs that may bear on a formula with these `free` variables. The first for a name comes
/// last, and so wins in a map.
fn relevant<'p, T>(pairs: &'p [(Name, T)], free: &[Name]) -> impl Iterator<Item = &'p (Name, T)> {
    pairs.iter().rev().filter(move |(old, _)| free.len() > SEARCHED_NAMES || free.contains(old))
}

impl Substitution {
    fn of_exprs(pairs: &[(Name, Expr)], free: &[Name]) -> Substitution {
        let replacement = |(old, new): &(Name, Expr)| (*old, Replacement::Expr(new.clone()));
        Substitution(relevant(pairs, free).map(replacement).collect())
    }

    fn of_names(pairs: &[(Name, Name)], free: &[Name]) -> Substitution {
        let changed = relevant(pairs, free).filter(|(old, new)| old != new);
        Substitution(changed.map(|(old, new)| (*old, Replacement::Name(*new))).collect())
    }

    fn get(&self, name: Name) -> Option<&Replacement> {
        self.0.get(&name)
    }

    fn touches(&self, free: &[Name]) -> bool {
        free.iter().any(|name| self.get(*name).is_some())
    }

    /// The scope after substitution, and the substitution for the bodies, whose free variables
    /// are `inside`.
    fn enter(&self, scope: &Scope, inside: &[&[Name]]) -> (Scope, Substitution) {
        let used = |name: Name| {
            scope.guard.free_variables().contains(&name) || inside.iter().any(|f| f.contains(&name))
        };
        let live = self.0.iter().filter(|(old, _)| !scope.binds(**old) && used(**old));
        let mut inner = Substitution(live.map(|(old, new)| (*old, new.clone())).collect());
        let mut binders = Vec::with_capacity(scope.binders.len());
        for binder in &scope.binders {
            let brought_in = |name| inner.0.values().any(|new| new.mentions(name));
            let mut name = binder.name;
            if brought_in(name) {
                name = name.fresh(|n| brought_in(n) || used(n) || scope.binds(n));
                inner.0.insert(binder.name, Replacement::Name(name));
            }
            binders.push(Binder { name, set: self.expr(&binder.set) });
        }
        (Scope { binders, guard: inner.pred(&scope.guard) }, inner)
    }

    fn expr(&self, expr: &Expr) -> Expr {
        if !self.touches(expr.free_variables()) {
            return expr.clone();
        }
        let kind = match expr.kind() {
            ExprKind::Variable(name) => match self.get(*name) {
                Some(Replacement::Name(new)) => ExprKind::Variable(*new),
                Some(Replacement::Expr(new)) => return new.clone(),
                None => return expr.clone(),
            },
            ExprKind::Comprehension(scope, term) => {
                let (scope, inner) = self.enter(scope, &[term.free_variables()]);
                ExprKind::Comprehension(scope, inner.expr(term))
            }
            ExprKind::Mu(scope, term) => {
                let (scope, inner) = self.enter(scope, &[term.free_variables()]);
                ExprKind::Mu(scope, inner.expr(term))
            }
            ExprKind::Lambda { scope, argument, body } => {
                let inside = [argument.free_variables(), body.free_variables()];
                let (scope, inner) = self.enter(scope, &inside);
                ExprKind::Lambda { scope, argument: inner.expr(argument), body: inner.expr(body) }
            }
            kind => kind.map(&|e| self.expr(e), &|p| self.pred(p)),
        };
        Expr::new(kind, expr.ty().clone(), expr.span())
    }

    fn pred(&self, pred: &Pred) -> Pred {
        if !self.touches(pred.free_variables()) {
            return pred.clone();
        }
        let kind = match pred.kind() {
            PredKind::Quantified(quantifier, scope, body) => {
                let (scope, inner) = self.enter(scope, &[body.free_variables()]);
                PredKind::Quantified(*quantifier, scope, inner.pred(body))
            }
            kind => kind.map(&|e| self.expr(e), &|p| self.pred(p)),
        };
        Pred::with(kind, pred.span(), pred.origin())
    }
}

impl Expr {
    /// Replaces free variables, all at once. Bound variables are renamed to avoid capture.
    pub fn substitute(&self, replacements: &[(Name, Expr)]) -> Expr {
        Substitution::of_exprs(replacements, self.free_variables()).expr(self)
    }

    /// Renames free variables by `(old, new)` pairs, all at once and without capture.
    pub fn rename(&self, renaming: &[(Name, Name)]) -> Expr {
        Substitution::of_names(renaming, self.free_variables()).expr(self)
    }
}

impl Pred {
    /// Replaces free variables, all at once. Bound variables are renamed to avoid capture.
    pub fn substitute(&self, replacements: &[(Name, Expr)]) -> Pred {
        Substitution::of_exprs(replacements, self.free_variables()).pred(self)
    }

    /// Renames free variables by `(old, new)` pairs, all at once and without capture.
    pub fn rename(&self, renaming: &[(Name, Name)]) -> Pred {
        Substitution::of_names(renaming, self.free_variables()).pred(self)
    }
}
