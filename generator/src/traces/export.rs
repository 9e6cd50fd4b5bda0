//! Traces as a part of a suite.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use zparse::Name;

use super::route::Route;
use crate::suite::values::Encoder;
use crate::suite::{Case, Operation, Suite};
use crate::tree::Judge;
use crate::wording;

pub(super) enum Fate {
    /// `case` ends with the case's own call, and `last` with the calls that follow it.
    Reached {
        case: Arc<Route>,
        last: Arc<Route>,
    },
    Unreachable,
    Open(String),
}

/// What became of each case of an operation, in order.
pub struct Reach<'a> {
    pub(super) judge: &'a Judge<'a>,
    pub(super) locals: Vec<Name>,
    pub(super) fates: Vec<Fate>,
}

impl Reach<'_> {
    /// Gives each case of the exported tree its trace, or marks it.
    pub fn attach(&self, operation: &mut Operation, encoder: Encoder) {
        for (case, fate) in operation.cases.iter_mut().zip(&self.fates) {
            match fate {
                Fate::Reached { case: route, last } => {
                    let Some(before) = &route.previous else { continue };
                    let mut trace = before.trace(self.judge, encoder);
                    let later = last.history().split_off(route.depth + 1);
                    trace.then = later.iter().map(|it| it.step(self.judge, encoder)).collect();
                    case.trace = Some(trace);
                }
                Fate::Unreachable => {
                    case.unreached = Some("it is proved that no trace leads to its class".into());
                    case.unreachable = true;
                }
                Fate::Open(reason) => case.unreached = Some(reason.clone()),
            }
            for local in &self.locals {
                match local.unprimed() {
                    Some(plain) => {
                        case.after.as_mut().and_then(|it| it.shift_remove(plain.as_str()))
                    }
                    None => case.before.shift_remove(local.as_str()),
                };
                case.loose.retain(|name| name != local.as_str());
            }
        }
    }
}

/// A sentence for each operation or named alternative that has cases, none of them with a trace.
pub fn unreached(suite: &Suite) -> Vec<String> {
    let mut sentences = Vec::new();
    for operation in &suite.operations {
        let cases: Vec<&Case> = operation.cases.iter().filter(|case| !case.negative).collect();
        let sentence = |subject: String, cases: &[&Case]| {
            let is_missed = cases.iter().all(|case| case.unreached.is_some());
            let telling = cases.iter().find(|case| !case.unreachable).or(cases.first());
            let why = telling.filter(|_| is_missed)?.unreached.as_ref()?;
            Some(format!("no case of {subject} is reached: {}", why.replace("its class", "one")))
        };
        if let Some(whole) = sentence(operation.name.clone(), &cases) {
            sentences.push(whole);
            continue;
        }
        for name in cases.iter().flat_map(|case| &case.alternatives).collect::<IndexSet<_>>() {
            let own: Vec<&Case> =
                cases.iter().copied().filter(|it| it.alternatives.contains(name)).collect();
            sentences.extend(sentence(format!("{name} in {}", operation.name), &own));
        }
    }
    sentences
}

/// How many cases have traces, and which do not.
pub fn summary(suite: &Suite) -> String {
    let cases = || suite.operations.iter().flat_map(|operation| &operation.cases);
    let lengths = || cases().filter_map(|case| Some(case.trace.as_ref()?.steps.len()));
    let total = wording::count(cases().count(), "case");
    let mut text = format!("traces reach {} of {total}", lengths().count());
    if let Some(longest) = lengths().max() {
        text += &format!(", in at most {}", wording::count(longest, "step"));
    }
    let mut by_reason: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for case in cases() {
        if let Some(reason) = &case.unreached {
            by_reason.entry(reason).or_default().push(&case.name);
        }
    }
    for (reason, names) in by_reason {
        text += &format!("\n  {reason}: {}", wording::list(names));
    }
    text
}
