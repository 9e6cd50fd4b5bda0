//! What changed between a stored suite and a fresh one.

use indexmap::{IndexMap, IndexSet};

use super::{Case, Class, Datum, Operation, Suite};

/// One line for each difference; none if the suites are the same.
pub fn differences(stored: &Suite, fresh: &Suite) -> Vec<String> {
    let fresh = &as_recorded_in(stored, fresh);
    let mut lines = option_changes(stored, fresh);
    let header = changed_fields([
        ("spec", stored.spec != fresh.spec),
        ("shard", stored.shard != fresh.shard),
        ("warnings", stored.warnings != fresh.warnings),
    ]);
    if !header.is_empty() {
        lines.push(format!("changed header: {header}"));
    }
    lines.extend(compare("case", cases(stored), cases(fresh), case_changes));
    lines.extend(compare("operation", operations(stored), operations(fresh), operation_changes));
    lines.extend(compare("class", classes(stored), classes(fresh), class_changes));
    if !lines.is_empty() && stored.options.is_none() {
        lines.insert(0, "it was written by an earlier release of zedgen".into());
    }
    if lines.is_empty() && stored != fresh {
        lines.push("changed the summary, or the order of the entries".into());
    }
    lines
}

/// `fresh`, without the keys that the release which wrote `stored` did not have.
fn as_recorded_in(stored: &Suite, fresh: &Suite) -> Suite {
    let mut fresh = fresh.clone();
    if stored.options.is_none() {
        fresh.options = None;
        let cases = fresh.operations.iter_mut().flat_map(|operation| &mut operation.cases);
        cases.for_each(|case| case.purpose.clear());
    }
    fresh
}

fn option_changes(stored: &Suite, fresh: &Suite) -> Vec<String> {
    let [old, new] = [stored, fresh].map(|suite| {
        let mut options = suite.options.clone().unwrap_or_default();
        options.insert("seed".into(), suite.seed.into());
        options
    });
    let show = |value: Option<&Datum>| match value {
        None => "not given".to_owned(),
        Some(Datum::Bool(true)) => "given".to_owned(),
        Some(Datum::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    };
    let names: IndexSet<&String> = old.keys().chain(new.keys()).collect();
    let changed = names.into_iter().filter(|name| old.get(*name) != new.get(*name));
    changed
        .map(|name| {
            format!(
                "option --{name} differs: it was {}, and is now {}",
                show(old.get(name)),
                show(new.get(name))
            )
        })
        .collect()
}

type Named<'a, T> = IndexMap<&'a str, &'a T>;

fn operations(suite: &Suite) -> Named<'_, Operation> {
    suite.operations.iter().map(|operation| (operation.name.as_str(), operation)).collect()
}

fn classes(suite: &Suite) -> Named<'_, Class> {
    let classes = suite.operations.iter().flat_map(|operation| &operation.classes);
    classes.map(|class| (class.name.as_str(), class)).collect()
}

fn cases(suite: &Suite) -> Named<'_, Case> {
    let cases = suite.operations.iter().flat_map(|operation| &operation.cases);
    cases.map(|case| (case.name.as_str(), case)).collect()
}

fn compare<T>(
    kind: &str,
    stored: Named<T>,
    fresh: Named<T>,
    changes: fn(&T, &T) -> String,
) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, new) in &fresh {
        match stored.get(name).map(|old| changes(old, new)) {
            None => lines.push(format!("added {kind} {name}")),
            Some(fields) if fields.is_empty() => {}
            Some(fields) => lines.push(format!("changed {kind} {name}: {fields}")),
        }
    }
    let removed = stored.keys().filter(|name| !fresh.contains_key(*name));
    lines.extend(removed.map(|name| format!("removed {kind} {name}")));
    lines
}

fn operation_changes(old: &Operation, new: &Operation) -> String {
    changed_fields([("types", old.types != new.types), ("warnings", old.warnings != new.warnings)])
}

fn class_changes(old: &Class, new: &Class) -> String {
    changed_fields([
        ("parent", old.parent != new.parent),
        ("tactic", (&old.tactic, old.negative) != (&new.tactic, new.negative)),
        ("predicate", old.predicate != new.predicate),
        ("effect", old.effect != new.effect),
        ("mutant", old.mutant != new.mutant),
        ("verdict", (old.verdict, old.exhausted) != (new.verdict, new.exhausted)),
        ("reason", old.reason != new.reason),
    ])
}

fn case_changes(old: &Case, new: &Case) -> String {
    changed_fields([
        ("class", (&old.class, old.negative) != (&new.class, new.negative)),
        ("purpose", old.purpose != new.purpose),
        ("given", old.given != new.given),
        ("constants", old.constants != new.constants),
        ("before", old.before != new.before),
        ("inputs", old.inputs != new.inputs),
        ("outputs", old.outputs != new.outputs),
        ("after", old.after != new.after),
        ("loose", old.loose != new.loose),
        ("trace", (&old.trace, &old.unreached) != (&new.trace, &new.unreached)),
    ])
}

fn changed_fields<const N: usize>(fields: [(&str, bool); N]) -> String {
    let changed = fields.into_iter().filter(|(_, changed)| *changed);
    changed.map(|(name, _)| name).collect::<Vec<_>>().join(", ")
}
