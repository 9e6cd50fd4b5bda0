//! The table that the page leads with: what each operation can do, and whether that is tested.

use indexmap::IndexSet;
use quick_xml::escape::escape;

use zparse::Pred;

use super::guards::Guards;
use super::notation::Notation;
use super::{Results, Status};
use crate::operations::Alternatives;
use crate::suite::{Case, Class, Operation, Reason, Verdict};
use crate::wording;

/// A named alternative, or a disjunct that has no name.
pub struct Behaviour {
    operation: String,
    label: String,
    /// The cases or calls that test it.
    pub count: usize,
    status: &'static str,
    /// When it applies; or why it is untested.
    remark: String,
}

pub fn of_operation<'a>(
    operation: &'a Operation,
    notation: &Notation<'a>,
    guards: &Guards,
    results: Option<&Results>,
) -> Vec<Behaviour> {
    let mut disjuncts: Vec<&Class> =
        operation.classes.iter().filter(|it| it.tactic == "DNF").collect();
    if disjuncts.is_empty() {
        disjuncts.extend(operation.classes.first());
    }
    let cases = || operation.cases.iter().filter(|case| !case.negative);
    let names = (disjuncts.iter().flat_map(|class| &class.alternatives))
        .chain(cases().flat_map(|case| &case.alternatives))
        .chain(&operation.untested);
    let row = |label: &str, behaviour: Vec<Pred>, classes: Vec<&'a Class>, cases: Vec<&Case>| {
        let (count, status, obstacle) = outcome(&cases, results);
        let remark = match (count, obstacle) {
            (0, Some(reason)) => format!("skipped, as {reason}"),
            (0, None) => why_untested(&classes, notation),
            _ => {
                let guard: Vec<String> =
                    guards.of(&behaviour).iter().map(Pred::to_string).collect();
                Some(guard.join(";  ")).filter(|it| it != label).unwrap_or_default()
            }
        };
        Behaviour {
            operation: operation.name.clone(),
            label: label.to_owned(),
            count,
            status,
            remark,
        }
    };
    let alternatives = Alternatives::of(notation.specification, notation.schema);
    let named = names.collect::<IndexSet<_>>().into_iter().map(|name| {
        let classes = disjuncts.iter().copied().filter(|class| class.alternatives.contains(name));
        let behaviour = alternatives.conjuncts_of(name, notation.schema);
        row(
            name,
            behaviour,
            classes.collect(),
            cases().filter(|it| it.alternatives.contains(name)).collect(),
        )
    });
    // An empty combination of the operands of several disjunctions is no behaviour.
    let has_member = disjuncts.iter().any(|class| class.verdict != Verdict::Unsat);
    let unnamed = (disjuncts.iter())
        .filter(|it| it.alternatives.is_empty() && (it.verdict != Verdict::Unsat || !has_member))
        .map(|class| {
            let is_within =
                |name: &String| notation.disjunct(name).is_some_and(|it| it.name == class.name);
            let own =
                cases().filter(|case| is_within(&case.class) || case.also.iter().any(is_within));
            let label = notation.label(&class.name).filter(|_| disjuncts.len() > 1);
            let behaviour = class.predicate.iter().chain(&class.effect);
            let behaviour = match disjuncts.len() {
                1 => notation.schema.conjuncts.clone(),
                _ => behaviour.filter_map(|latex| notation.parsed(latex)).collect(),
            };
            row(label.unwrap_or(&operation.name), behaviour, vec![class], own.collect())
        });
    named.chain(unnamed).collect()
}

/// How many of the cases count, a word for them all, and why any was skipped.
fn outcome<'r>(
    cases: &[&Case],
    results: Option<&'r Results>,
) -> (usize, &'static str, Option<&'r str>) {
    let Some(results) = results else {
        return (cases.len(), if cases.is_empty() { "untested" } else { "tested" }, None);
    };
    let statuses = cases.iter().filter_map(|case| results.outcomes.get(&case.name));
    let (skipped, run): (Vec<&Status>, Vec<_>) =
        statuses.partition(|it| matches!(it, Status::Skipped(_)));
    let failures = run.iter().filter(|status| matches!(status, Status::Failed(_))).count();
    let unselected = (!cases.is_empty()).then_some("its cases were not selected");
    (
        run.len(),
        word(run.len(), failures),
        skipped.first().and_then(|it| it.remark()).or(unselected),
    )
}

fn word(count: usize, failures: usize) -> &'static str {
    match (count, failures) {
        (_, 1..) => "failed",
        (0, _) => "untested",
        _ => "passed",
    }
}

fn why_untested<'a>(classes: &[&'a Class], notation: &Notation<'a>) -> String {
    let Some(class) = classes.iter().find(|it| it.verdict != Verdict::Unsat).or(classes.first())
    else {
        return "no class was made for it; a higher --max-classes may give one".into();
    };
    match (class.verdict, &class.reason) {
        (Verdict::Unsat, Some(Reason::Conjuncts(reason))) => {
            format!(
                "it can never apply, as these cannot all hold: {}",
                notation.conjunction(reason)
            )
        }
        (Verdict::Unsat, Some(Reason::Sentence(reason))) => format!("it can never apply: {reason}"),
        (_, Some(Reason::Sentence(reason))) => format!("no case was found: {reason}"),
        _ => "no case was found".into(),
    }
}

pub fn of_coverage(results: &Results) -> Vec<Behaviour> {
    let rows = results.coverage.iter().map(|row| Behaviour {
        operation: row.operation.clone(),
        label: row.alternative.clone(),
        count: row.calls,
        status: word(row.calls, row.failures),
        remark: if row.calls == 0 { "no call reached it".into() } else { String::new() },
    });
    rows.collect()
}

/// A group of rows for each operation, with a link to its cases if `has_cases`.
pub fn html(rows: &[Behaviour], has_cases: bool) -> String {
    const LONGEST: usize = 600;
    let mut text = String::new();
    for (position, group) in rows.chunk_by(|a, b| a.operation == b.operation).enumerate() {
        let name = escape(&group[0].operation);
        let name = if has_cases {
            format!("<a href=\"#cases-{position}\">{name}</a>")
        } else {
            name.into()
        };
        let mut heading = format!("<th scope=\"rowgroup\" rowspan=\"{}\">{name}</th>", group.len());
        text += "<tbody>\n";
        for Behaviour { label, count, status, remark, .. } in group {
            let [label, remark] = [label, remark].map(|it| escape(wording::brief(it, LONGEST)));
            text += &format!(
                "<tr>{}<td class=\"maths\">{label}</td><td><span class=\"badge {status}\">{status}</span></td>\
                 <td class=\"count\">{count}</td><td class=\"maths faint\">{remark}</td></tr>\n",
                std::mem::take(&mut heading)
            );
        }
        text += "</tbody>\n";
    }
    text
}
