//! States that differ only in the names of their elements behave alike, so one of them is enough.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use zparse::{GlobalId, Name, Value};

use super::machine::World;

/// Elements of given sets, in order of appearance.
pub type Elements = IndexSet<Value, FxBuildHasher>;

pub struct Symmetry {
    /// The elements that a constant tells from the others. None if all must be told apart.
    fixed: Option<Elements>,
}

impl Symmetry {
    pub fn of(world: &World, keeps_names: bool) -> Symmetry {
        let mut fixed = Elements::default();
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
            let position = order.get_index_of(&Value::Element(set, number));
            Value::Element(set, position.unwrap_or(0) as u32)
        };
        values.map(|value| renamed(value, &renumber)).collect()
    }
}

/// The elements in some values, but for those within sets that are not listed.
pub fn elements<'v>(values: impl IntoIterator<Item = &'v Value>) -> Elements {
    let mut found = Elements::default();
    values.into_iter().for_each(|value| _ = collect(value, &mut found));
    found
}

/// Adds the elements in `value`. False if some cannot be seen.
fn collect(value: &Value, found: &mut Elements) -> bool {
    match value {
        Value::Element(..) => _ = found.insert(value.clone()),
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
