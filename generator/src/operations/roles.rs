//! Tells the state, the initialisations and the operations among a specification's schemas.
//!
//! Z has only conventions for this, so they are read from decorations, uses and names.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use zparse::{
    Child, Expr, ExprKind, Name, PredKind, ReferenceKind, Relation, Schema, Specification,
};

use super::is_result;
use super::starts::{Kind, Starts, has_form, has_initial_name};
use crate::wording;

pub struct Roles<'s> {
    /// The schemas used with `\Delta`, `\Xi` or a prime, and those that they include.
    pub states: Vec<&'s Schema>,
    pub initialisations: Vec<&'s Schema>,
    pub operations: Vec<&'s Schema>,
    /// The operations that are not a part of another one.
    pub top_level: Vec<&'s Schema>,
    /// Schemas over state variables that are not states. In an operation they are preconditions.
    pub conditions: Arc<FxHashSet<Name>>,
}

impl<'s> Roles<'s> {
    pub fn of(specification: &'s Specification) -> Roles<'s> {
        Roles::with(specification, &Starts::default())
    }

    pub fn with(specification: &'s Specification, starts: &Starts) -> Roles<'s> {
        let schemas = || specification.schemas().iter().filter(|schema| !schema.is_delta_or_xi());
        let mut state_names = state_names(specification);
        state_names.retain(|name| !starts.chosen.contains(name));
        let states: Vec<_> =
            schemas().filter(|schema| state_names.contains(&schema.name)).collect();
        let state_variables: FxHashSet<Name> =
            states.iter().flat_map(|state| names(state)).collect();
        let conditions: FxHashSet<Name> = schemas()
            .filter(|schema| !state_names.contains(&schema.name) && is_plain(schema))
            .filter(|schema| names(schema).any(|name| state_variables.contains(&name)))
            .map(|schema| schema.name)
            .collect();

        let parts = parts(specification);
        let mut operations: Vec<_> =
            schemas().filter(|schema| !state_names.contains(&schema.name)).collect();
        let kinds = starts.among(&operations, &states, &parts);
        let is_operation = |schema: &Schema| {
            kinds.iter().all(|(it, kind)| it.name != schema.name || *kind == Kind::Reset)
        };
        operations.retain(|schema| !is_plain(schema) && is_operation(schema));
        let initialisations =
            kinds.into_iter().filter(|it| it.1 == Kind::Start).map(|it| it.0).collect();
        let top_level = operations.iter().copied().filter(|schema| !parts.contains(&schema.name));
        Roles {
            states,
            initialisations,
            top_level: top_level.collect(),
            operations,
            conditions: conditions.into(),
        }
    }

    /// The variables of an operation that only name a part of the state, or a step in working out
    /// its results: the local state of a promotion that is not hidden.
    ///
    /// No initialisation sets them, and the operation ties them to a state that one does: by
    /// `\theta`, or by an equation.
    pub fn locals(&self, operation: &Schema) -> Vec<Name> {
        let is_set = |name: Name| {
            let mut all = self.initialisations.iter().flat_map(|it| names(it));
            all.any(|set| set.unprimed().unwrap_or(set) == name.unprimed().unwrap_or(name))
        };
        let state = names(operation).filter(|name| !name.is_input() && !name.is_output());
        let (set, mut unset): (Vec<Name>, Vec<Name>) = state.partition(|name| is_set(*name));
        if set.is_empty() || unset.is_empty() {
            return Vec::new();
        }
        let mut tied = Vec::new();
        for conjunct in &operation.conjuncts {
            Child::Pred(conjunct).walk(&mut |node| {
                let Child::Pred(pred) = node else { return false };
                if let PredKind::Relation(relation, left, right) = pred.kind()
                    && pred.free_variables().iter().any(|name| set.contains(name))
                {
                    for (side, other) in [(left, right), (right, left)] {
                        let is_defined = *relation == Relation::Equal
                            && matches!(side.kind(), ExprKind::Variable(name) if !name.is_primed())
                            && !other.free_variables().iter().any(|name| name.is_primed());
                        tied.extend(side.free_variables().iter().filter(|_| is_defined));
                        tied.extend(in_theta(side));
                    }
                }
                true
            });
        }
        let plain = |name: Name| name.unprimed().unwrap_or(name);
        unset.retain(|name| tied.iter().any(|other| plain(*other) == plain(*name)));
        unset
    }

    /// The schema that the tester means by asking for the operation `name`, or why there is none.
    ///
    /// The tester may know better than our conventions, so an initialisation will do too.
    pub fn operation(
        &self,
        specification: &'s Specification,
        name: &str,
    ) -> Result<&'s Schema, String> {
        match specification.schema(name) {
            Some(schema) if !is_plain(schema) => Ok(schema),
            Some(_) => Err(format!(
                "`{name}` is not an operation: it has no primed variable, input or output"
            )),
            None => {
                let known = self
                    .top_level
                    .iter()
                    .chain(&self.operations)
                    .map(|schema| schema.name.as_str());
                Err(wording::unknown("operation", name, known.collect::<indexmap::IndexSet<_>>()))
            }
        }
    }
}

/// The variables that are components of a binding within `expr`.
fn in_theta(expr: &Expr) -> Vec<Name> {
    let mut found = Vec::new();
    Child::Expr(expr).walk(&mut |node| {
        if let Child::Expr(part) = node
            && let ExprKind::Binding(fields) = part.kind()
        {
            found.extend(fields.iter().filter_map(|(_, field)| match field.kind() {
                ExprKind::Variable(name) if expr.free_variables().contains(name) => Some(*name),
                _ => None,
            }));
        }
        true
    });
    found
}

pub(super) fn names(schema: &Schema) -> impl Iterator<Item = Name> + Clone {
    schema.variables.iter().map(|variable| variable.name)
}

/// Whether a schema has no primed variable, input or output.
pub(super) fn is_plain(schema: &Schema) -> bool {
    !names(schema).any(|name| is_result(name) || name.is_input())
}

fn state_names(specification: &Specification) -> FxHashSet<Name> {
    let references = specification.schemas().iter().flat_map(|schema| &schema.references);
    let mut pending: Vec<Name> = references
        .filter(|reference| match &reference.kind {
            ReferenceKind::Delta | ReferenceKind::Xi => true,
            ReferenceKind::Decorated(strokes) => strokes == "'",
            _ => false,
        })
        .map(|reference| reference.schema)
        .collect();
    let mut states = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if !states.contains(&name)
            && let Some(schema) = specification.schema(name.as_str())
            && is_plain(schema)
            // `Init'` primes an initialisation that is written over the plain state.
            && (!has_initial_name(schema) || schema.references.is_empty())
        {
            states.insert(name);
            let included =
                schema.references.iter().filter(|used| used.kind == ReferenceKind::Plain);
            pending.extend(included.map(|used| used.schema));
        }
    }
    states
}

/// The schemas that are built into an operation.
fn parts(specification: &Specification) -> FxHashSet<Name> {
    let has_results = |schema: &Schema| names(schema).any(is_result);
    let mut parts = FxHashSet::default();
    for user in specification.schemas().iter().filter(|schema| !is_plain(schema)) {
        for reference in &user.references {
            // `\pre Op` speaks about an operation, and does not take its place.
            let used = || specification.schema(reference.schema.as_str());
            // Nor does a scenario that begins with the initialisation.
            let reads_state =
                |schema: &Schema| names(schema).any(|it| !is_result(it) && !it.is_input());
            let is_scenario = has_form(user, false)
                && used().is_some_and(|it| has_results(it) && reads_state(it));
            if reference.kind != ReferenceKind::Precondition
                && !is_scenario
                && (has_results(user) || !used().is_some_and(has_results))
            {
                parts.insert(reference.schema);
            }
        }
    }
    parts
}
