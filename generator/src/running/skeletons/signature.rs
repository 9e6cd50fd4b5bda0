//! All that an adapter must know of a specification: its names, and the shapes of their values.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use unicode_normalization::UnicodeNormalization;
use zparse::{DefinitionKind, Expr, GlobalId, GlobalKind, Name, Schema, Specification};

use super::Shape;
use crate::operations::Roles;

/// Python's keywords, and the name of a method's own object.
const KEYWORDS: &str = "and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return self try while \
    with yield";

/// The methods that an adapter has besides its operations.
const METHODS: [&str; 3] = ["state", "set_state", "teardown"];

/// By their Z names. Those of the state have no prime.
pub type Variables = IndexMap<&'static str, Variable>;

#[derive(Serialize)]
pub struct Signature {
    pub given: Vec<&'static str>,
    /// The branches of each, with the shape of a constructor's argument.
    pub free_types: IndexMap<&'static str, IndexMap<&'static str, Option<Shape>>>,
    pub constants: Variables,
    /// Those of the initialisations.
    pub inputs: Variables,
    pub state: Variables,
    pub operations: IndexMap<&'static str, Callable>,
    /// The operations to test. The others may be called on the way.
    pub selected: Vec<&'static str>,
}

#[derive(Serialize)]
pub struct Callable {
    pub identifier: String,
    pub inputs: Variables,
    pub outputs: Variables,
}

#[derive(Serialize)]
pub struct Variable {
    /// `max_size` for `maxSize?`.
    pub identifier: String,
    pub shape: Shape,
    #[serde(skip)]
    pub declared: Expr,
}

impl Signature {
    /// For the top-level operations, and for those that are `selected` if any are.
    pub fn new(specification: &Specification, roles: &Roles, selected: &[&Schema]) -> Signature {
        let variables = |all: Vec<(Name, &Expr)>, taken: &mut IndexSet<String>| {
            let mut variables = Variables::new();
            for (name, set) in all {
                variables.entry(name.as_str()).or_insert_with(|| Variable {
                    identifier: identifier(name, &[], taken),
                    shape: Shape::of_members(specification, set),
                    declared: set.clone(),
                });
            }
            variables
        };
        let schemas: Vec<&Schema> = roles.top_level.iter().chain(selected).copied().collect();
        let (mut operations, mut taken) = (IndexMap::new(), IndexSet::new());
        for schema in &schemas {
            operations.entry(schema.name.as_str()).or_insert_with(|| Callable {
                identifier: identifier(schema.name, &METHODS, &mut taken),
                inputs: variables(declared(&[schema], Name::is_input), &mut IndexSet::new()),
                outputs: variables(declared(&[schema], Name::is_output), &mut IndexSet::new()),
            });
        }
        let state = declared(&schemas, |name| !name.is_input() && !name.is_output());
        let state = state.into_iter().map(|(name, set)| (name.unprimed().unwrap_or(name), set));
        let selected = if selected.is_empty() { &roles.top_level } else { selected };
        let (mut given, mut free_types, mut constants) = (Vec::new(), IndexMap::new(), Vec::new());
        for global in specification.globals() {
            let name = global.id.name();
            match &global.kind {
                GlobalKind::GivenSet => given.push(name.as_str()),
                GlobalKind::FreeType(branches) => {
                    let branches = branches.iter().map(|id| branch(specification, *id));
                    free_types.insert(name.as_str(), branches.collect());
                }
                GlobalKind::Constant(set) if has_value(specification, global.id) => {
                    constants.push((name, set));
                }
                _ => {}
            }
        }
        // A constructor takes both the constants and these inputs.
        let mut taken = IndexSet::new();
        Signature {
            given,
            free_types,
            constants: variables(constants, &mut taken),
            inputs: variables(declared(&roles.initialisations, Name::is_input), &mut taken),
            state: variables(state.collect(), &mut IndexSet::new()),
            operations,
            selected: selected.iter().map(|schema| schema.name.as_str()).collect(),
        }
    }
}

fn declared<'s>(schemas: &[&'s Schema], is_wanted: fn(Name) -> bool) -> Vec<(Name, &'s Expr)> {
    let variables = schemas.iter().flat_map(|schema| &schema.variables);
    variables.filter(|it| is_wanted(it.name)).map(|it| (it.name, &it.set)).collect()
}

fn branch(specification: &Specification, id: GlobalId) -> (&'static str, Option<Shape>) {
    let argument = match &specification.global(id).kind {
        GlobalKind::Constructor { domain, .. } => Some(Shape::of_members(specification, domain)),
        _ => None,
    };
    (id.name().as_str(), argument)
}

/// A function or a set that the axioms define clause by clause is not sent to an adapter.
pub fn has_value(specification: &Specification, constant: GlobalId) -> bool {
    let definition = specification.definition(constant);
    definition.is_none_or(|it| matches!(it.kind, DefinitionKind::Equation(_)))
}

/// `look_up` for `LookUp`: a name that is no keyword, not `reserved`, and not yet `taken`.
fn identifier(name: Name, reserved: &[&str], taken: &mut IndexSet<String>) -> String {
    let (mut text, mut previous) = (String::new(), ' ');
    // This form of Unicode makes a subscript a plain digit, as Python does in names.
    for letter in name.as_str().nfkc() {
        let starts_word =
            !previous.is_alphanumeric() || letter.is_uppercase() && !previous.is_uppercase();
        if letter.is_alphanumeric() {
            text.extend((starts_word && !text.is_empty()).then_some('_'));
            text.extend(letter.to_lowercase());
        }
        previous = letter;
    }
    if !text.starts_with(char::is_alphabetic) {
        text.insert(0, 'z');
    }
    if KEYWORDS.split_whitespace().chain(reserved.iter().copied()).any(|word| word == text) {
        text.push('_');
    }
    let numbered = (2..).map(|number| format!("{text}_{number}"));
    let mut candidates = [text.clone()].into_iter().chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn identifiers_are_distinct_and_no_keywords() {
        let mut taken = IndexSet::new();
        let names = ["LookUp", "Look_Up", "maxSize?", "from?", "State", "x₁!", "HTTP2", "Größe"];
        assert_eq!(
            names.map(|name| identifier(Name::new(name), &METHODS, &mut taken)),
            ["look_up", "look_up_2", "max_size", "from_", "state_", "x1", "http2", "größe"]
        );
    }
}
