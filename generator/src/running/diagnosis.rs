//! Says what is wrong with a reply: which alternative applied, what differs and what broke.

use rustc_hash::FxHashSet;
use zparse::{Name, Pred, Value};

use super::finding::Finding;
use super::report::show;
use super::script::Order;
use crate::operations::is_guard;
use crate::suite::Datum;
use crate::suite::values::Encoder;
use crate::traces::Bindings;
use crate::traces::blame::{Breach, Cause, breaches};
use crate::traces::machine::{Call, Stepper};
use crate::wording;

/// Further broken conjuncts mostly follow from the first.
const MOST_SHOWN: usize = 4;

#[derive(Default)]
pub struct Diagnosis {
    alternatives: Vec<String>,
    differences: Vec<String>,
    /// Each conjunct, and the same with its cause and place.
    broken: Vec<(String, String)>,
}

impl Diagnosis {
    pub fn fill(self, finding: &mut Finding) {
        finding.headline = match self.broken.first() {
            Some((conjunct, _)) => {
                format!("{} breaks `{}`", finding.operation, wording::brief(conjunct, 100))
            }
            None => {
                format!("{} gives results that the specification does not allow", finding.operation)
            }
        };
        (finding.broke, finding.places) = self.broken.into_iter().unzip();
        (finding.alternatives, finding.differs) = (self.alternatives, self.differences);
    }
}

/// The `observed` results of an order are allowed in none of `states`.
pub fn diagnose(
    stepper: &mut Stepper,
    encoder: Encoder,
    states: &[Bindings],
    order: &Order,
    observed: &Bindings,
    broken_axioms: &[Pred],
) -> Diagnosis {
    let specification = stepper.judge.specification;
    let candidates =
        states.iter().filter_map(|state| Some((state, nearest(stepper, state, order, observed)?)));
    let best = candidates.min_by_key(|(_, call)| differing(call, observed).count());
    let (state, due) = best.map_or((&states[0], None), |(state, call)| (state, Some(call)));

    // What is due stands in for a hidden result, which is not the implementation's to answer for.
    let is_hidden = |name: &Name| {
        !name.is_output() && !name.is_input() && observed.iter().all(|it| it.0 != *name)
    };
    let variables = &order.action.transition.variables;
    let stand_ins: Bindings =
        due.iter().flat_map(|it| it.select(variables)).filter(|it| is_hidden(&it.0)).collect();
    let mut environment = stepper.world.environment.clone();
    for (name, value) in state.iter().chain(&stand_ins).chain(&order.inputs).chain(observed) {
        environment.set_variable(*name, value.clone());
    }
    let mut found = breaches(specification, &environment, &order.action.transition.conjuncts);
    if let Some(path) = due.as_ref().and_then(|due| due.path.as_ref()) {
        // The path has the alternative that applies, with its quantifiers opened.
        let behind = due.iter().flat_map(|due| &due.values);
        for (name, value) in behind.filter(|it| variables.iter().all(|own| own.name != it.0)) {
            environment.set_variable(*name, value.clone());
        }
        let inner = breaches(specification, &environment, &path.conjuncts);
        if inner.iter().any(Breach::is_certain) {
            found = inner;
        }
    }
    found.sort_by_key(|breach| {
        let free = breach.conjunct.free_variables();
        let is_own =
            breach.conjunct.origin().is_none_or(|it| it.kind != zparse::OriginKind::Invariant);
        (is_guard(&breach.conjunct), !is_own, stand_ins.iter().any(|(name, _)| free.contains(name)))
    });
    found.splice(
        ..0,
        broken_axioms.iter().map(|axiom| Breach { conjunct: axiom.clone(), cause: Cause::False }),
    );
    let broken = found
        .iter()
        .take(MOST_SHOWN)
        .map(|it| (it.conjunct.to_string(), it.describe(specification)));
    let mut diagnosis = Diagnosis { broken: broken.collect(), ..Diagnosis::default() };
    if let Some(due) = due {
        diagnosis.alternatives =
            stepper.alternatives(&due, state).iter().map(Name::to_string).collect();
        let loose = if broken_axioms.is_empty() { stepper.loose(&due, state) } else { Vec::new() };
        for (name, value) in differing(&due, observed) {
            let is_open = loose.contains(name) || states.len() > 1;
            diagnosis
                .differences
                .extend(difference(encoder, &due, *name, value, is_open).into_iter().flatten());
        }
    }
    diagnosis
}

fn differing<'a>(due: &'a Call, observed: &'a Bindings) -> impl Iterator<Item = &'a (Name, Value)> {
    observed.iter().filter(|(name, value)| due.value(*name) != Some(value))
}

/// An allowed call that agrees with as many of the observed results as it can, outputs first.
fn nearest(
    stepper: &mut Stepper,
    state: &Bindings,
    order: &Order,
    observed: &Bindings,
) -> Option<Call> {
    let mut given = order.inputs.clone();
    let mut due = stepper.call(&order.action, state, &given)?;
    let (outputs, after): (Vec<_>, Vec<_>) = observed.iter().partition(|it| it.0.is_output());
    for result in outputs.into_iter().chain(after) {
        given.push(result.clone());
        if due.value(result.0) != Some(&result.1) {
            match stepper.outcomes(&order.action, state, &given, 1).found.pop() {
                Some(closer) => due = closer,
                None => drop(given.pop()),
            }
        }
    }
    Some(due)
}

fn difference(
    encoder: Encoder,
    due: &Call,
    name: Name,
    found: &Value,
    is_open: bool,
) -> Option<Vec<String>> {
    let declared = &due.action.results.iter().find(|result| result.name == name)?.set;
    let (expected, found) =
        (encoder.value(due.value(name)?, declared), encoder.value(found, declared));
    let hedge = if is_open { ", for example," } else { "" };
    let mut lines =
        vec![format!("{name}: expected{hedge} {}, found {}", show(&expected), show(&found))];
    if let (Some(Value::Set(_)), Datum::Array(expected), Datum::Array(found)) =
        (due.value(name), &expected, &found)
    {
        for (word, these, those) in [("lacks", expected, found), ("adds", found, expected)] {
            let those: FxHashSet<&Datum> = those.iter().collect();
            let only: Vec<_> = these.iter().filter(|it| !those.contains(it)).map(show).collect();
            if !only.is_empty() && expected.len() > 1 {
                lines.push(format!("  {word} {}", wording::list(only)));
            }
        }
    }
    Some(lines)
}
