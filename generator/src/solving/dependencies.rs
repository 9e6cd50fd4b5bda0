//! Which globals a formula depends on, and how each constant gets its value.

use std::collections::BTreeSet;
use std::sync::Arc;

use zparse::{
    Builtin, Child, Clause, Definition, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Pred,
    Specification, Type,
};

use super::Memo;
use crate::operations::unfold;

pub(super) struct Dependencies<'a> {
    specification: &'a Specification,
    /// For each global, those that its meaning is written with. A listed constant has none.
    defined_with: Vec<Vec<GlobalId>>,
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
        let mut defined_with: Vec<Vec<GlobalId>> =
            globals.iter().map(|global| named_by(specification, &global.kind)).collect();
        for definition in specification.definitions() {
            if is_unfolded(specification, definition) {
                let id = definition.constant;
                unfolded[id.index()] = true;
                defined_with[id.index()] = used_by(specification, definition);
            }
        }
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
            let globals = self.closure(pred.globals());
            is_inductive |= globals.iter().any(|id| self.is_recursive(*id));
            Arc::new(Reach { globals, is_inductive })
        })
    }

    /// Whether the definition of a constant uses the constant.
    pub(super) fn is_recursive(&self, id: GlobalId) -> bool {
        self.is_unfolded(id) && self.closure(self.defined_with[id.index()].clone()).contains(&id)
    }

    /// The given sets and constants among `roots`, and those that their meanings are written with.
    pub(super) fn closure(&self, roots: impl IntoIterator<Item = GlobalId>) -> Vec<GlobalId> {
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(&self.defined_with[id.index()]);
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

fn with_types(expr: &Expr) -> Vec<GlobalId> {
    expr.globals().into_iter().chain(named_types(expr.ty())).collect()
}

fn named_by(specification: &Specification, kind: &GlobalKind) -> Vec<GlobalId> {
    let has_argument =
        |id: &&GlobalId| matches!(specification.global(**id).kind, GlobalKind::Constructor { .. });
    match kind {
        GlobalKind::GivenSet | GlobalKind::Constant(_) | GlobalKind::FreeConstant(_) => Vec::new(),
        GlobalKind::FreeType(branches) => branches.iter().filter(has_argument).copied().collect(),
        GlobalKind::Constructor { domain: expr, .. } | GlobalKind::Abbreviation(expr) => {
            with_types(expr)
        }
    }
}

fn used_by(specification: &Specification, definition: &Definition) -> Vec<GlobalId> {
    fn of_clause<Body>(clause: &Clause<Body>, body: BTreeSet<GlobalId>) -> Vec<GlobalId> {
        let terms = clause.binders.iter().map(|binder| &binder.set).chain(&clause.patterns);
        terms.flat_map(with_types).chain(clause.guard.globals()).chain(body).collect()
    }
    let mut used: Vec<GlobalId> = match &definition.kind {
        DefinitionKind::Equation(body) => with_types(body),
        DefinitionKind::Function(clauses) => {
            clauses.iter().flat_map(|clause| of_clause(clause, clause.body.globals())).collect()
        }
        DefinitionKind::Membership(clauses) => {
            clauses.iter().flat_map(|clause| of_clause(clause, clause.body.globals())).collect()
        }
        _ => Vec::new(),
    };
    if let GlobalKind::Constant(declared) = &specification.global(definition.constant).kind {
        used.extend(with_types(declared));
    }
    used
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
        Type::Free(id) => !named_by(specification, &specification.global(*id).kind).is_empty(),
        _ => false,
    })
}
