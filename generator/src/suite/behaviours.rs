//! What a suite tests and leaves untested, under the names that the author gave.

use indexmap::{IndexMap, IndexSet};

use super::{Class, Operation, Reason, Verdict};
use crate::wording;

/// How many behaviours have a case, and a line for each of the others. An operation without named
/// alternatives is one behaviour.
pub fn report(operations: &[Operation]) -> String {
    let (mut tested, mut lines) = (0, Vec::new());
    for operation in operations {
        let named: IndexSet<&String> =
            operation.cases.iter().flat_map(|case| &case.alternatives).collect();
        tested += named.len();
        for name in &operation.untested {
            let classes =
                operation.classes.iter().filter(|class| class.alternatives.contains(name));
            lines.push(format!(
                "\n  {name} of {}: {}",
                operation.name,
                why_untested(classes.collect())
            ));
        }
        if named.is_empty() && operation.untested.is_empty() {
            match operation.cases.iter().any(|case| !case.negative) {
                true => tested += 1,
                false => lines.push(format!(
                    "\n  {}: {}",
                    operation.name,
                    why_untested(operation.classes.iter().take(1).collect())
                )),
            }
        }
    }
    let named = wording::count(tested + lines.len(), "behaviour");
    let others = if lines.is_empty() { "" } else { "; untested:" };
    format!("{tested} of {named} tested{others}{}", lines.concat())
}

fn why_untested(classes: Vec<&Class>) -> String {
    let with = |verdict| classes.iter().find(|class| class.verdict == verdict);
    match (with(Verdict::Unknown).and_then(|class| class.reason.as_ref()), with(Verdict::Sat)) {
        (Some(Reason::Sentence(reason)), _) => wording::brief(reason, 400),
        (_, Some(class)) => format!("{} has members, but no case", class.name),
        _ if classes.is_empty() => "no disjunct that was tried comes from it".into(),
        _ => "it can never apply".into(),
    }
}

/// One warning for each reason why classes are undecided.
pub fn undecided(operations: &[Operation]) -> Vec<String> {
    /// The suite has the rest.
    const MOST_REASONS: usize = 10;
    let mut by_reason: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for class in operations.iter().flat_map(|operation| &operation.classes) {
        if let (Verdict::Unknown, Some(Reason::Sentence(reason))) = (class.verdict, &class.reason) {
            by_reason.entry(reason).or_default().push(&class.name);
        }
    }
    let warning = |(reason, classes)| {
        format!("cannot decide {}: {}", wording::list(classes), wording::brief(&reason, 400))
    };
    by_reason.into_iter().take(MOST_REASONS).map(warning).collect()
}

/// What `--strict` does not accept.
pub fn shortcomings(operations: &[Operation]) -> Vec<String> {
    let classes = operations.iter().flat_map(|operation| &operation.classes);
    let unknown =
        classes.filter(|class| class.verdict == Verdict::Unknown && !class.too_large).count();
    let undecided =
        (unknown > 0).then(|| format!("{} undecided", wording::count(unknown, "class")));
    let untested =
        operations.iter().filter(|operation| operation.cases.iter().all(|case| case.negative));
    undecided
        .into_iter()
        .chain(untested.map(|operation| format!("{} has no case", operation.name)))
        .collect()
}
