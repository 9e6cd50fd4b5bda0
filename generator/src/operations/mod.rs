//! Which schemas are operations, and what part each variable and conjunct plays in one.
//!
//! It knows no solver.

mod alternatives;
mod narrowing;
mod opening;
mod roles;
mod starts;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use zparse::{
    Expr, ExprKind, GlobalKind, Name, Origin, OriginKind, Pred, PredKind, Relation, Schema,
    Specification, Type,
};

pub use alternatives::{Alternatives, atoms};
pub use narrowing::{all_unhidden, unhidden};
pub use opening::Opener;
pub(crate) use opening::components;
pub use roles::Roles;
pub use starts::Starts;

/// An operation to be tested.
#[derive(Clone)]
pub struct Operation<'s> {
    pub schema: &'s Schema,
    /// What the tester assumes of the state before.
    pub assumptions: Vec<Pred>,
    /// Schemas that test the state without being part of it; see [`Roles::conditions`].
    conditions: Arc<FxHashSet<Name>>,
}

/// Whether a variable is an output or belongs to the state after.
pub fn is_result(variable: Name) -> bool {
    variable.is_primed() || variable.is_output()
}

/// Whether a predicate speaks only of the state before, the inputs and constants.
pub fn is_guard(pred: &Pred) -> bool {
    !pred.free_variables().iter().copied().any(is_result)
}

impl<'s> Operation<'s> {
    pub fn new(schema: &'s Schema, roles: &Roles) -> Operation<'s> {
        Operation { schema, assumptions: Vec::new(), conditions: roles.conditions.clone() }
    }

    pub fn name(&self) -> &'static str {
        self.schema.name.as_str()
    }

    /// Assumes `schema` as an invariant. Fails with a variable of it that the operation lacks.
    pub fn assume(&mut self, schema: &Schema) -> Result<(), Name> {
        let lacks = |variable: &&zparse::Variable| {
            self.schema.variable(variable.name).is_none_or(|own| own.ty != variable.ty)
        };
        if let Some(variable) = schema.variables.iter().find(lacks) {
            return Err(variable.name);
        }
        Arc::make_mut(&mut self.conditions).remove(&schema.name);
        let origin = Some(Origin { kind: OriginKind::Invariant, schema: schema.name });
        let new = schema.conjuncts.iter().filter(|pred| !self.schema.conjuncts.contains(pred));
        self.assumptions.extend(new.map(|pred| match pred.origin() {
            Some(Origin { kind: OriginKind::Declaration, .. }) => pred.clone(),
            _ => pred.with_origin(origin),
        }));
        Ok(())
    }

    /// The whole meaning, with the assumptions.
    pub fn conjuncts(&self) -> Vec<Pred> {
        self.assumptions.iter().chain(&self.schema.conjuncts).cloned().collect()
    }

    /// The variables of the state before, and the inputs.
    pub fn stimulus(&self) -> Vec<(Name, Type)> {
        self.schema.signature().into_iter().filter(|(name, _)| !is_result(*name)).collect()
    }

    pub fn results(&self) -> Vec<Name> {
        let names = self.schema.variables.iter().map(|variable| variable.name);
        names.filter(|name| is_result(*name)).collect()
    }

    /// The part that a conjunct plays.
    pub fn part(&self, pred: &Pred) -> OriginKind {
        match pred.origin() {
            Some(Origin { kind: OriginKind::Invariant, schema })
                if self.conditions.contains(&schema) =>
            {
                OriginKind::Own
            }
            Some(origin) => origin.kind,
            None => OriginKind::Own,
        }
    }

    pub fn is_own(&self, pred: &Pred) -> bool {
        self.part(pred) == OriginKind::Own
    }

    /// Whether a conjunct is a declaration or an invariant.
    pub fn is_background(&self, pred: &Pred) -> bool {
        matches!(self.part(pred), OriginKind::Declaration | OriginKind::Invariant)
    }

    /// The results that equations among `conjuncts` give in terms of the stimulus, with the terms.
    pub fn definitions(&self, conjuncts: &[Pred]) -> Vec<(Name, Expr)> {
        let (mut pending, background): (Vec<&Pred>, Vec<&Pred>) = conjuncts
            .iter()
            .filter(|pred| !is_guard(pred))
            .partition(|pred| !self.is_background(pred));
        pending.extend(background);
        let mut found: Vec<(Name, Expr)> = Vec::new();
        // The operation's own equations come first, so an invariant never overrides one.
        while let Some((position, definition)) =
            pending.iter().enumerate().find_map(|(i, pred)| Some((i, definition(pred, &found)?)))
        {
            pending.remove(position);
            found.push(definition);
        }
        found
    }
}

/// The result that `pred` defines, given those in `known`.
fn definition(pred: &Pred, known: &[(Name, Expr)]) -> Option<(Name, Expr)> {
    let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
    let is_open = |name: &Name| is_result(*name) && known.iter().all(|(known, _)| known != name);
    [(left, right), (right, left)].into_iter().find_map(|(variable, term)| match variable.kind() {
        ExprKind::Variable(name) if is_open(name) && !term.free_variables().iter().any(is_open) => {
            Some((*name, term.substitute(known)))
        }
        _ => None,
    })
}

/// Whether a conjunct says only `x' = x`.
pub fn is_frame(pred: &Pred) -> bool {
    let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return false };
    matches!((left.kind(), right.kind()), (ExprKind::Variable(a), ExprKind::Variable(b))
        if a.unprimed() == Some(*b) || b.unprimed() == Some(*a))
}

/// Whether a conjunct says only that a value is in its type.
pub fn is_only_typing(pred: &Pred) -> bool {
    matches!(pred.kind(), PredKind::Relation(Relation::Member, element, set)
        if *set == Expr::carrier(element.ty()))
}

/// The expression that `set` abbreviates, or `set` itself.
pub fn unfold<'a>(specification: &'a Specification, mut set: &'a Expr) -> &'a Expr {
    while let ExprKind::Global(id) = set.kind()
        && let GlobalKind::Abbreviation(body) = &specification.global(*id).kind
    {
        set = body;
    }
    set
}
