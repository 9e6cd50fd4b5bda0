//! Tells the initialisations from the schemas that only look like one.

use rustc_hash::FxHashSet;
use zparse::{Name, OriginKind, ReferenceKind, Schema};

use super::is_result;
use super::roles::{is_plain, names};

/// What the tester has said about the initialisations.
#[derive(Clone, Debug, Default)]
pub struct Starts {
    /// Unless it is empty, these are all.
    pub chosen: Vec<Name>,
    /// Invariants and assumptions, which are none just for having `Init` in their names.
    pub excluded: Vec<Name>,
}

/// What a schema with the form of an initialisation is.
#[derive(PartialEq, Eq)]
pub(super) enum Kind {
    Start,
    /// It sets a part of the state, as an operation may.
    Reset,
    /// A piece of a start, a scenario that begins with one, or a condition.
    Neither,
}

impl Starts {
    /// Those of `schemas` that have the form of an initialisation, each with what it is.
    /// `parts` are built into other schemas.
    pub(super) fn among<'s>(
        &self,
        schemas: &[&'s Schema],
        states: &[&Schema],
        parts: &FxHashSet<Name>,
    ) -> Vec<(&'s Schema, Kind)> {
        let is_candidate =
            |it: &&Schema| self.chosen.contains(&it.name) || has_form(it, parts.contains(&it.name));
        let all: Vec<&Schema> = schemas.iter().copied().filter(is_candidate).collect();
        let is_usual = |schema: &Schema| {
            let name = schema.name.as_str().to_lowercase().replace('_', "");
            let rest =
                ["initialisation", "initialization", "initialise", "initialize", "initial", "init"]
                    .iter()
                    .find_map(|word| name.strip_prefix(word).or(name.strip_suffix(word)));
            rest.is_some_and(|rest| {
                ["", "state"].contains(&rest)
                    || states
                        .iter()
                        .any(|it| it.name.as_str().to_lowercase().replace('_', "") == rest)
            })
        };
        let kind = |one: &Schema| {
            let is_excluded = |it: &Schema| self.excluded.contains(&it.name) && !is_usual(it);
            let mut others = all
                .iter()
                .copied()
                .filter(|it| it.name != one.name && overlap(one, it) && !is_excluded(it));
            if self.chosen.contains(&one.name) {
                return Kind::Start;
            } else if is_excluded(one) {
                return Kind::Neither;
            } else if !self.chosen.is_empty() {
                let is_part = others.any(|it| {
                    self.chosen.contains(&it.name) && is_within(one, it) && !is_within(it, one)
                });
                return if is_part && !has_initial_name(one) { Kind::Reset } else { Kind::Neither };
            }
            // Of two on one state, the one that is called `Init` is a start, even within the other.
            let outranks = |part: &Schema, whole: &Schema| {
                is_usual(part) && !is_usual(whole) && is_within(whole, part)
            };
            let is_piece = |other: &Schema| includes(other, one) && !outranks(one, other);
            let reads_state = |it: &&Schema| {
                !is_plain(it)
                    && !has_form(it, false)
                    && names(it).any(|name| !is_result(name) && !name.is_input())
            };
            let calls = schemas.iter().copied().filter(reads_state).any(|it| includes(one, it));
            let is_scenario =
                |other: &Schema| calls && includes(one, other) && outranks(other, one);
            let is_condition = |other: &Schema| {
                is_plain(one)
                    && !is_usual(one)
                    && !one.name.as_str().to_lowercase().starts_with("init")
                    && !includes(one, other)
                    && !is_plain(other)
            };
            if others.clone().any(|it| is_piece(it) || is_scenario(it) || is_condition(it)) {
                Kind::Neither
            } else if !has_initial_name(one)
                && others
                    .any(|it| !is_within(it, one) && (has_initial_name(it) || is_within(one, it)))
            {
                Kind::Reset
            } else {
                Kind::Start
            }
        };
        all.iter().map(|schema| (*schema, kind(schema))).collect()
    }
}

/// The state that a schema sets, without primes.
fn state(schema: &Schema) -> impl Iterator<Item = Name> {
    names(schema).filter_map(|name| name.unprimed().or(is_plain(schema).then_some(name)))
}

/// Whether two schemas set a variable of one declaration.
fn overlap(one: &Schema, other: &Schema) -> bool {
    let span = |schema: &Schema, name: Name| {
        schema.variable(name.decorated("'")).or(schema.variable(name)).map(|it| it.span)
    };
    state(one)
        .any(|name| state(other).any(|own| own == name) && span(one, name) == span(other, name))
}

fn is_within(part: &Schema, whole: &Schema) -> bool {
    state(part).all(|name| state(whole).any(|own| own == name))
}

fn includes(whole: &Schema, part: &Schema) -> bool {
    whole
        .references
        .iter()
        .any(|it| it.schema == part.name && it.kind != ReferenceKind::Precondition)
}

pub(super) fn has_form(schema: &Schema, is_part: bool) -> bool {
    let is_before = |name: Name| !is_result(name) && !name.is_input();
    if !has_initial_name(schema) {
        return !is_part && !schema.variables.is_empty() && names(schema).all(Name::is_primed);
    }
    // `InitiateTransfer` and `InitDevice` may be ordinary operations: those read the state before.
    let reads_state = schema.conjuncts.iter().any(|pred| {
        pred.origin()
            .is_none_or(|origin| matches!(origin.kind, OriginKind::Own | OriginKind::Frame))
            && pred.free_variables().iter().copied().any(is_before)
    });
    let is_delta_with_inputs = names(schema).any(is_before) && names(schema).any(Name::is_input);
    !schema.variables.is_empty()
        && (is_plain(schema)
            || names(schema).any(Name::is_primed) && !reads_state && !is_delta_with_inputs)
}

pub(super) fn has_initial_name(schema: &Schema) -> bool {
    let name = schema.name.as_str();
    name.starts_with("init")
        || ["Init", "INIT", "_init", "Inici"].iter().any(|word| name.contains(word))
}
