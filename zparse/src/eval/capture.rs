//! Closes values as they leave the evaluator, and opens them as they come back.
//!
//! A `λ` or a defined function names constants and given sets. Outside the evaluator it carries
//! their values with it. So it is not equal to the same text under other constants, and it is
//! never read under those by mistake.

use std::collections::{BTreeMap, BTreeSet};

use super::Evaluator;
use super::logic::{Outcome, unknown};
use crate::value::Description;
use crate::{DefinitionKind, GlobalId, GlobalKind, Name, TableFunction, Value};

impl Evaluator<'_> {
    /// `value`, with each set in it that is only described holding the globals that it reads.
    pub(super) fn closed(&self, value: Value) -> Value {
        if value.is_plain() {
            return value;
        }
        let Value::Symbolic(set) = &value else {
            return value.with_parts(|part| Ok(self.closed(part.clone()))).unwrap_or(value);
        };
        let mut pending = Vec::new();
        named_in(&value, &mut pending);
        let (mut seen, mut read) = (BTreeSet::new(), BTreeMap::new());
        while let Some(id) = pending.pop() {
            match self.environment.global(id).filter(|_| self.is_chosen(id)) {
                _ if !seen.insert(id) => {}
                Some(chosen) => drop(read.insert(id, chosen.clone())),
                None => pending.extend(self.specification.written_with(id)),
            }
        }
        Value::Symbolic(set.capturing(read.into_iter().collect()))
    }

    /// Whether the environment's value for a global says more than the specification does.
    fn is_chosen(&self, id: GlobalId) -> bool {
        let global = self.specification.global(id);
        let is_computed_set = global.ty.any(&mut |part| part.element().is_some())
            && matches!(
                self.specification.definition(id).map(|it| &it.kind),
                Some(DefinitionKind::Equation(_))
            );
        matches!(global.kind, GlobalKind::GivenSet | GlobalKind::Constant(_)) && !is_computed_set
    }

    /// A value from outside, for use here. Members of a set that are equal in Z become one.
    pub(super) fn opened(&mut self, value: &Value) -> Outcome<Value> {
        if value.is_plain() {
            return Ok(value.clone());
        }
        match value {
            Value::Set(members) => {
                let members = members.iter().map(|member| self.opened(member));
                let members = members.collect::<Outcome<_>>()?;
                self.set_of(members)
            }
            Value::Symbolic(set) => {
                for (id, captured) in set.captured() {
                    if self.environment.global(*id) != Some(captured) {
                        let (here, there) = (self.global(*id)?, self.opened(captured)?);
                        if !self.same(&here, &there)? {
                            return unknown(format!(
                                "it was worked out for another `{}`",
                                id.name()
                            ));
                        }
                    }
                }
                Ok(match set.as_table_function() {
                    // Its maker may have put together values that had left the evaluator.
                    Some(TableFunction { domain, table, default }) => {
                        let table =
                            table.iter().map(|pair| self.opened(pair)).collect::<Outcome<_>>()?;
                        let (domain, default) = (self.opened(domain)?, self.opened(default)?);
                        Description::Table(TableFunction { domain, table, default }).into()
                    }
                    None => Value::Symbolic(set.capturing(Vec::new())),
                })
            }
            _ => value.with_parts(|part| self.opened(part)),
        }
    }

    /// Runs `work` with variables bound to values from outside.
    pub(super) fn with_given<T>(
        &mut self,
        values: &[(Name, Value)],
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if values.iter().all(|(_, value)| value.is_plain()) {
            return self.with_bound(values, work);
        }
        let opened = values.iter().map(|(name, value)| Ok((*name, self.opened(value)?)));
        let opened: Vec<_> = opened.collect::<Outcome<_>>()?;
        self.with_bound(&opened, work)
    }
}

/// Adds the globals that the described sets in `value` name.
fn named_in(value: &Value, found: &mut Vec<GlobalId>) {
    let parts: Vec<&Value> = match (value, value.description()) {
        _ if value.is_plain() => return,
        (_, Some(Description::Whole(id) | Description::Constructor(id))) => return found.push(*id),
        (_, Some(Description::Defined(id, arguments))) => {
            found.push(*id);
            arguments.iter().collect()
        }
        (_, Some(Description::Closure(closure))) => {
            found.extend(closure.expr.dependencies());
            closure.captured.iter().map(|(_, value)| value).collect()
        }
        (_, Some(Description::Applied(_, operands))) => operands.iter().collect(),
        (_, Some(Description::Table(it))) => {
            it.table.iter().chain([&it.domain, &it.default]).collect()
        }
        (Value::Constructed(_, argument), _) => vec![argument],
        (Value::Tuple(parts), _) => parts.iter().collect(),
        (Value::Binding(fields), _) => fields.iter().map(|(_, field)| field).collect(),
        (Value::Set(members), _) => members.iter().collect(),
        _ => return,
    };
    parts.into_iter().for_each(|part| named_in(part, found));
}

impl Value {
    /// A tuple, binding, construction or listed set with each of its parts replaced.
    fn with_parts(&self, mut new: impl FnMut(&Value) -> Outcome<Value>) -> Outcome<Value> {
        Ok(match self {
            Value::Constructed(id, argument) => Value::Constructed(*id, new(argument)?.into()),
            Value::Tuple(parts) => Value::Tuple(parts.iter().map(new).collect::<Outcome<_>>()?),
            Value::Binding(fields) => Value::Binding(
                fields
                    .iter()
                    .map(|(name, field)| Ok((*name, new(field)?)))
                    .collect::<Outcome<_>>()?,
            ),
            Value::Set(members) => Value::Set(members.iter().map(new).collect::<Outcome<_>>()?),
            _ => self.clone(),
        })
    }
}
