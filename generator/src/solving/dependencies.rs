//! Which globals a formula depends on, and how each constant gets its value.

use std::collections::BTreeSet;
use std::sync::Arc;

use zparse::{
    Builtin, Child, Clause, Definition, DefinitionKind, Expr, ExprKind, Global, GlobalId,
    GlobalKind, Pred, Specification, Type,
};

use super::Memo;
use crate::operations::unfold;

pub(super) struct Dependencies<'a> {
    specification: &'a Specification,
    /// For each global, those that its meaning is written with. A listed constant has none.
    defined_with: Vec<&'a [GlobalId]>,
    /// For each global, whether its definition stands in for its value.
    unfolded: Vec<bool>,
    reaches: Memo<Pred, Arc<Reach>>,
}

/// What the truth of a formula depends on, besides its variables.
#[derive(Default)]
pub(super) struct Reach {
    /// Given sets and constants, listed or not, in order.
    pub(super) globals: Vec<GlobalId>,
    /// Whether it uses recursion or closure, which the core unfolds one step at a time.
    pub(super) is_inductive: bool,
}

impl<'a> Dependencies<'a> {
    pub(super) fn new(specification: &'a Specification) -> Dependencies<'a> {
        let globals = specification.globals();
        let mut unfolded = vec![false; globals.len()];
        for definition in specification.definitions() {
            unfolded[definition.constant.index()] = is_unfolded(specification, definition);
        }
        let meaning = |global: &Global| match global.kind {
            GlobalKind::Constant(_) if !unfolded[global.id.index()] => &[],
            _ => specification.written_with(global.id),
        };
        let defined_with = globals.iter().map(meaning).collect();
        Dependencies { specification, defined_with, unfolded, reaches: Memo::default() }
    }

    /// Whether a constant is left to its definition, and has no value in a witness.
    pub(super) fn is_unfolded(&self, id: GlobalId) -> bool {
        self.unfolded[id.index()]
    }

    /// Whether it is a constant that a witness gives a value to.
    pub(super) fn is_listed(&self, id: GlobalId) -> bool {
        self.is_constant(id) && !self.is_unfolded(id)
    }

    pub(super) fn is_constant(&self, id: GlobalId) -> bool {
        matches!(self.specification.global(id).kind, GlobalKind::Constant(_))
    }

    pub(super) fn is_given(&self, id: GlobalId) -> bool {
        matches!(self.specification.global(id).kind, GlobalKind::GivenSet)
    }

    pub(super) fn reach(&self, pred: &Pred) -> Arc<Reach> {
        self.reaches.get(pred, || {
            let mut is_inductive = false;
            Child::Pred(pred).walk(&mut |node| {
                use Builtin::*;
                is_inductive |= matches!(node, Child::Expr(expr) if matches!(expr.kind(),
                    ExprKind::Builtin(TransitiveClosure | ReflexiveClosure | Iterate | Flatten | Items, _)));
                !is_inductive
            });
            let globals = self.closure(pred.dependencies());
            is_inductive |= globals.iter().any(|id| self.is_recursive(*id));
            Arc::new(Reach { globals, is_inductive })
        })
    }

    /// Whether the definition of a constant uses the constant.
    pub(super) fn is_recursive(&self, id: GlobalId) -> bool {
        self.is_unfolded(id) && self.closure(self.defined_with[id.index()].to_vec()).contains(&id)
    }

    /// The constants whose definitions use `id` and are used by its own. It is among them if it is recursive.
    pub(super) fn cycle(&self, id: GlobalId) -> Vec<GlobalId> {
        let used_by = |id: GlobalId| self.closure(self.defined_with[id.index()].to_vec());
        let mut used = used_by(id);
        used.retain(|other| self.is_unfolded(*other) && used_by(*other).contains(&id));
        used
    }

    /// The given sets and constants among `roots`, and those that their meanings are written with.
    pub(super) fn closure(&self, roots: impl IntoIterator<Item = GlobalId>) -> Vec<GlobalId> {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(self.defined_with[id.index()]);
            }
        }
        seen.into_iter().filter(|id| self.is_constant(*id) || self.is_given(*id)).collect()
    }
}

/// The given sets and free types that a type is built from.
pub(super) fn named_types(ty: &Type) -> Vec<GlobalId> {
    let mut found = Vec::new();
    ty.any(&mut |part| {
        if let Type::Given(id) | Type::Free(id) = part {
            found.push(*id);
        }
        false
    });
    found
}

/// A constant that a witness can list is solved for like a variable, unless one formula gives all
/// its values.
fn is_unfolded(specification: &Specification, definition: &Definition) -> bool {
    let global = specification.global(definition.constant);
    let GlobalKind::Constant(declared) = &global.kind else { return false };
    let unbounded = |patterns: &[Expr]| {
        patterns.iter().any(|pattern| may_be_infinite(specification, pattern.ty()))
    };
    match &definition.kind {
        DefinitionKind::Equation(_) => global.ty.any(&mut |part| part.element().is_some()),
        DefinitionKind::Function(clauses) => {
            let is_general = |it: &Clause<Expr>| !it.binders.is_empty() && unbounded(&it.patterns);
            let is_formula = matches!(clauses.as_slice(), [only] if covers(unfold(specification, declared), only));
            is_formula && !global.ty.any(&mut |part| matches!(part, Type::Given(_)))
                || !has_interval_domain(declared) && clauses.iter().any(is_general)
        }
        DefinitionKind::Membership(clauses) => {
            clauses.iter().any(|clause| !clause.binders.is_empty() && unbounded(&clause.patterns))
        }
        _ => false,
    }
}

/// Whether a clause is `\forall x : A; y : B @ f(x, y) = ...`, for `f : A \cross B \fun C`.
fn covers(declared: &Expr, clause: &Clause<Expr>) -> bool {
    let (ExprKind::Builtin(Builtin::TotalFunctions, sets), [pattern]) =
        (declared.kind(), clause.patterns.as_slice())
    else {
        return false;
    };
    let (parts, sources) = match (pattern.kind(), sets[0].kind()) {
        (ExprKind::Tuple(parts), ExprKind::Builtin(Builtin::Product, sets)) => {
            (&parts[..], &sets[..])
        }
        _ => (std::slice::from_ref(pattern), &sets[..1]),
    };
    let is_bound = |(part, source): (&Expr, &Expr)| {
        clause.binders.iter().any(|binder| binder.variable() == *part && binder.set == *source)
    };
    clause.guard.is_true()
        && pattern.free_variables().len() == parts.len()
        && parts.iter().zip(sources).all(is_bound)
}

fn has_interval_domain(declared: &Expr) -> bool {
    let ExprKind::Builtin(operator, arguments) = declared.kind() else { return false };
    let interval = |set: &Expr| matches!(set.kind(), ExprKind::Builtin(Builtin::Range, _));
    matches!(operator, Builtin::Sequences | Builtin::Sequences1 | Builtin::InjectiveSequences)
        || arguments.len() == 2 && interval(&arguments[0])
}

fn may_be_infinite(specification: &Specification, ty: &Type) -> bool {
    ty.any(&mut |part| match part {
        Type::Integer | Type::Set(_) => true,
        Type::Free(id) => !specification.written_with(*id).is_empty(),
        _ => false,
    })
}
