//! Which operations a plan selects, and what it assumes of each.

use zparse::{Schema, Specification};

use super::Job;
use crate::failure::Outcome;
use crate::input::Placed;
use crate::operations::Operation;
use crate::plan::{OperationPlan, Split, Strategy};
use crate::wording;

/// One operation, and how to test it.
pub struct Task<'s> {
    pub operation: Operation<'s>,
    pub strategy: Strategy,
    pub splits: Vec<Split>,
}

/// The schemas that `--schema` names, or all of them.
pub fn named_schemas<'s>(
    specification: &'s Specification,
    names: &[String],
) -> Outcome<Vec<&'s Schema>> {
    if names.is_empty() {
        return Ok(specification.schemas().iter().collect());
    }
    names
        .iter()
        .map(|name| find_schema(specification, &Placed::option("--schema", name.clone())))
        .collect()
}

fn find_schema<'s>(specification: &'s Specification, name: &Placed<String>) -> Outcome<&'s Schema> {
    specification.schema(&name.value).ok_or_else(|| {
        let known = specification.schemas().iter().map(|schema| schema.name.as_str());
        name.place.error(wording::unknown("schema", &name.value, known))
    })
}

impl<'s> Job<'s> {
    /// The selected operations, in the order of the specification.
    pub fn tasks(&self) -> Outcome<Vec<Task<'s>>> {
        let mut tasks: Vec<Task> = Vec::new();
        for entry in &self.plan.operations {
            let task = self.planned(entry)?;
            if tasks.iter().any(|other| other.operation.name() == task.operation.name()) {
                return Err(entry
                    .name
                    .place
                    .error(format!("`{}` is selected twice", entry.name.value)));
            }
            tasks.push(task);
        }
        if tasks.is_empty() {
            tasks.extend(self.roles.top_level.iter().map(|schema| self.task(schema)));
        } else {
            let schemas = self.judge.specification.schemas();
            tasks.sort_by_cached_key(|task| {
                schemas.iter().position(|s| s.name == task.operation.schema.name)
            });
        }

        for name in &self.plan.assume {
            let schema = find_schema(self.judge.specification, name)?;
            let outcomes: Vec<_> =
                tasks.iter_mut().map(|task| task.operation.assume(schema)).collect();
            if let (false, Some(Err(variable))) =
                (outcomes.iter().any(Result::is_ok), outcomes.first())
            {
                return Err(name.place.error(format!(
                    "`{}` cannot be assumed: no selected operation has all its variables, such as `{variable}`",
                    schema.name
                )));
            }
        }
        Ok(tasks)
    }

    fn task(&self, schema: &'s Schema) -> Task<'s> {
        let strategy = self.plan.strategy.unwrap_or_default();
        Task { operation: Operation::new(schema, &self.roles), strategy, splits: Vec::new() }
    }

    fn planned(&self, entry: &OperationPlan) -> Outcome<Task<'s>> {
        let schema = self.roles.operation(self.judge.specification, &entry.name.value);
        let mut task = self.task(schema.map_err(|message| entry.name.place.error(message))?);
        task.strategy = entry.strategy.unwrap_or(task.strategy);
        task.splits = entry.splits.clone();
        for name in &entry.assume {
            let schema = find_schema(self.judge.specification, name)?;
            task.operation.assume(schema).map_err(|variable| {
                let operation = &entry.name.value;
                name.place.error(format!("`{}` cannot be assumed: `{operation}` has no variable `{variable}` of its type", schema.name))
            })?;
        }
        Ok(task)
    }
}
