//! Warns of `rep` written for `rep!`, which would silently become part of the state before.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Problem;
use crate::{Name, Schema, Variable};

pub(super) fn warnings(schemas: &[Schema]) -> Vec<Problem> {
    let mut outputs: FxHashMap<&str, (&Schema, &Variable)> = FxHashMap::default();
    let mut state: FxHashSet<Name> = FxHashSet::default();
    for schema in schemas {
        for variable in &schema.variables {
            state.extend(variable.name.unprimed());
            if variable.name.decoration() == "!" && is_declared_by(schema, variable) {
                outputs.entry(variable.name.base()).or_insert((schema, variable));
            }
        }
    }
    // A part of an operation may have such a variable for its users to rename or hide.
    let parts: FxHashSet<Name> =
        schemas.iter().flat_map(|schema| &schema.references).map(|it| it.schema).collect();
    let wholes = schemas.iter().filter(|schema| !parts.contains(&schema.name));
    let surviving: FxHashSet<Name> =
        wholes.flat_map(|schema| &schema.variables).map(|it| it.name).collect();
    let mut warnings = Vec::new();
    for schema in schemas.iter().filter(|it| it.variables.iter().any(|v| v.name.is_primed())) {
        for variable @ Variable { name, .. } in &schema.variables {
            if let Some((other, output)) = outputs.get(name.as_str())
                && output.ty == variable.ty
                && is_declared_by(schema, variable)
                && !state.contains(name)
                && surviving.contains(name)
                && schema.variable(output.name).is_none()
            {
                let message =
                    format!("`{name}` belongs to no state, and `{}` has `{name}!`", other.name);
                let help = format!("if it is an output here too, write `{name}!`");
                warnings.push(Problem::warning(variable.span, message).help(help));
            }
        }
    }
    warnings
}

fn is_declared_by(schema: &Schema, variable: &Variable) -> bool {
    schema.span.contains(variable.span)
}
