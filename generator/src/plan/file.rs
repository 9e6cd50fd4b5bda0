//! Reads a plan from YAML.

use std::num::NonZeroUsize;
use std::path::Path;

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{NamedElements, OperationPlan, Plan, Split, Strategy};
use crate::failure::Outcome;
use crate::formats::document;
use crate::formats::yaml::{self, Step};
use crate::input::{Placed, Source};

const FORMAT: &str = "zedgen-plan/1";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a map of settings")]
struct PlanFile {
    #[serde(rename = "format")]
    _format: Option<String>,
    tactics: Option<Strategy>,
    seed: Option<u64>,
    per_class: Option<NonZeroUsize>,
    max_classes: Option<NonZeroUsize>,
    negative: bool,
    assume: Vec<String>,
    init: Vec<String>,
    constants: IndexMap<String, Value>,
    given: IndexMap<String, Vec<String>>,
    partitions: Vec<String>,
    operations: Vec<OperationEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a name, or a map with a `name`")]
struct OperationEntry {
    name: String,
    tactics: Option<Strategy>,
    #[serde(default)]
    assume: Vec<String>,
    #[serde(default)]
    split: Vec<SplitEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a map with `by`, and perhaps `class`")]
struct SplitEntry {
    class: Option<String>,
    by: String,
}

/// Reads a plan, and the partition files that it names relative to itself.
pub fn read(source: &Source) -> Outcome<Plan> {
    let mut data = yaml::read(source)?;
    if data.get("format").is_some() {
        document::check_format(source, &data, FORMAT)?;
    }
    expand_shorthands(&mut data);
    let file: PlanFile = document::typed(source, data)?;

    let top = Cursor { source, path: Vec::new() };
    let mut plan = Plan {
        strategy: file.tactics,
        seed: file.seed,
        per_class: file.per_class.map(NonZeroUsize::get),
        max_classes: file.max_classes.map(NonZeroUsize::get),
        negative: file.negative,
        assume: top.entry("assume").each(file.assume, Cursor::place),
        init: top.entry("init").each(file.init, Cursor::place),
        operations: top.entry("operations").each(file.operations, operation),
        ..Plan::default()
    };
    for (name, value) in file.constants {
        let constants = top.entry("constants");
        let value = match constants.entry(&name).place(value) {
            Placed { value: Value::String(value), place } => Placed { value, place },
            Placed { value: value @ (Value::Number(_) | Value::Bool(_)), place } => {
                Placed { value: value.to_string(), place }
            }
            Placed { place, .. } => {
                return Err(place.error(r"expected a number, or Z in quotes such as '\{1, 2\}'"));
            }
        };
        plan.constants.push((constants.key(name), value));
    }
    plan.given = (file.given.into_iter())
        .map(|(set, names)| NamedElements {
            set: top.entry("given").key(set),
            names,
            complete: true,
        })
        .collect();
    let folder = Path::new(&source.name).parent().unwrap_or(Path::new(""));
    for file in top.entry("partitions").each(file.partitions, Cursor::place) {
        let partitions = Source::read(&folder.join(&file.value));
        plan.partitions.push(partitions.map_err(|failure| file.place.error(failure.to_string()))?);
    }
    Ok(plan)
}

/// An empty file is an empty plan, a key with no value is absent, and an operation may be a name.
fn expand_shorthands(data: &mut Value) {
    if data.is_null() {
        *data = json!({});
    }
    if let Value::Object(settings) = data {
        settings.retain(|_, value| !value.is_null());
    }
    if let Some(Value::Array(operations)) = data.get_mut("operations") {
        for operation in operations.iter_mut().filter(|operation| operation.is_string()) {
            *operation = json!({ "name": operation.take() });
        }
    }
}

fn operation(at: &Cursor, entry: OperationEntry) -> OperationPlan {
    let split = |at: &Cursor, split: SplitEntry| Split {
        class: split.class.map(|class| at.entry("class").place(class)),
        tactic: at.entry("by").place(split.by),
    };
    OperationPlan {
        name: at.entry("name").place(entry.name),
        strategy: entry.tactics,
        assume: at.entry("assume").each(entry.assume, Cursor::place),
        splits: at.entry("split").each(entry.split, split),
    }
}

/// A part of the file.
struct Cursor<'a> {
    source: &'a Source,
    path: Vec<Step>,
}

impl<'a> Cursor<'a> {
    fn step(&self, step: Step) -> Cursor<'a> {
        Cursor { source: self.source, path: self.path.iter().cloned().chain([step]).collect() }
    }

    fn entry(&self, key: &str) -> Cursor<'a> {
        self.step(Step::Entry(key.to_owned()))
    }

    fn key(&self, key: String) -> Placed<String> {
        self.step(Step::Key(key.clone())).place(key)
    }

    fn place<T>(&self, value: T) -> Placed<T> {
        Placed { value, place: yaml::locate(self.source, &self.path) }
    }

    fn each<T, U>(&self, items: Vec<T>, convert: impl Fn(&Cursor<'a>, T) -> U) -> Vec<U> {
        let items = items.into_iter().enumerate();
        items.map(|(index, item)| convert(&self.step(Step::Item(index)), item)).collect()
    }
}
