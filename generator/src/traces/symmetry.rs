//! States that differ only in the names of their elements behave alike, so one of them is enough.

use zparse::{GlobalId, Name, Value};

use super::machine::World;

pub struct Symmetry {
    /// The elements that a constant tells from the others. None if all must be told apart.
    fixed: Option<Vec<Value>>,
}

impl Symmetry {
    pub fn of(world: &World, keeps_names: bool) -> Symmetry {
        let mut fixed = Vec::new();
        let mut constants = world.witness.constants.iter();
        let is_known = constants.all(|(_, value)| collect(value, &mut fixed));
        Symmetry {
            fixed: (is_known && !keeps_names && !world.witness.given.is_empty()).then_some(fixed),
        }
    }

    /// The values, with elements renumbered in order of appearance. States with the same result
    /// are alike, though not all that are alike have the same result.
    pub fn canonical(&self, state: &[(Name, Value)]) -> Vec<Value> {
        let values = state.iter().map(|(_, value)| value);
        let Some(mut order) = self.fixed.clone() else { return values.cloned().collect() };
        if !values.clone().all(|value| collect(value, &mut order)) {
            return values.cloned().collect();
        }
        let renumber = |set: GlobalId, number: u32| {
            let position = order.iter().position(|it| *it == Value::Element(set, number));
            Value::Element(set, position.unwrap_or(0) as u32)
        };
        values.map(|value| renamed(value, &renumber)).collect()
    }
}

/// Adds the elements in `value` that are not in `found`. False if some cannot be seen.
pub fn collect(value: &Value, found: &mut Vec<Value>) -> bool {
    match value {
        Value::Element(..) if !found.contains(value) => found.push(value.clone()),
        Value::Constructed(_, argument) => return collect(argument, found),
        Value::Tuple(parts) => return parts.iter().all(|part| collect(part, found)),
        Value::Binding(fields) => return fields.iter().all(|(_, field)| collect(field, found)),
        Value::Set(set) => return set.iter().all(|member| collect(member, found)),
        Value::Symbolic(set) => return set.as_intervals().is_some(),
        _ => {}
    }
    true
}

/// `value` with each element replaced.
pub fn renamed(value: &Value, new: &impl Fn(GlobalId, u32) -> Value) -> Value {
    match value {
        Value::Element(set, number) => new(*set, *number),
        Value::Constructed(id, argument) => Value::Constructed(*id, renamed(argument, new).into()),
        Value::Tuple(parts) => Value::Tuple(parts.iter().map(|part| renamed(part, new)).collect()),
        Value::Binding(fields) => {
            Value::Binding(fields.iter().map(|(name, it)| (*name, renamed(it, new))).collect())
        }
        Value::Set(set) => Value::set(set.iter().map(|member| renamed(member, new))),
        _ => value.clone(),
    }
}
