//! Decides the conjectures of a document.

use zparse::{Location, Pred, PredKind, Quantifier, Relation};

use super::{Check, Evidence, Verdict};
use crate::generation::Job;
use crate::input::Source;
use crate::solving::{Decision, Question};

pub fn checks(job: &Job) -> Vec<Check> {
    job.judge.specification.conjectures().iter().map(|claim| check(job, claim)).collect()
}

fn check(job: &Job, conjecture: &Pred) -> Check {
    // Universal quantifiers are opened, so that a counterexample has values for their variables.
    let (mut question, mut claim, mut binders) =
        (Question::default(), conjecture.clone(), Vec::new());
    let mut premises = Vec::new();
    while let PredKind::Quantified(Quantifier::Forall, scope, body) = claim.clone().kind()
        && question.variables.iter().all(|(name, _)| !scope.binds(*name))
    {
        for binder in &scope.binders {
            question.variables.push((binder.name, binder.ty().clone()));
            premises.push(Pred::relation(Relation::Member, binder.variable(), binder.set.clone()));
            binders.push(binder.clone());
        }
        premises.push(scope.guard.clone());
        claim = body.clone();
    }
    let whole =
        Pred::new(PredKind::Implies(Pred::and(premises.clone()), claim.clone()), conjecture.span());
    // Most counterexamples have true premises, and the solver does better when it is told so.
    let plain = Question {
        conjuncts: premises.iter().flat_map(Pred::conjuncts).collect(),
        denied: vec![claim],
        ..question.clone()
    };
    let decision = match job.judge.decide(&plain) {
        Decision::Unsat(_) if !binders.is_empty() => {
            let undefined = [Pred::and(premises), whole];
            job.judge.decide(&Question { denied: undefined.to_vec(), ..question })
        }
        decision => decision,
    };
    let encoder = job.encoder();
    let (verdict, reason, evidence) = match decision {
        Decision::Unsat(_) => (Verdict::Holds, String::new(), None),
        Decision::Unknown(reason) => (Verdict::Unknown, reason.to_string(), None),
        Decision::Sat(witness) => {
            let value = |it: &zparse::Binder| {
                Some((it.name.to_string(), encoder.value(witness.value(it.name)?, &it.set)))
            };
            let (constants, state) =
                (encoder.constants(&witness), binders.iter().filter_map(value).collect());
            (
                Verdict::Fails,
                String::new(),
                Some(Evidence { constants, state, ..Evidence::default() }),
            )
        }
    };
    let place = job.judge.specification.locate(conjecture.span());
    let name = place.map(|place| label(&place).unwrap_or(format!("line {}", place.line)));
    Check { kind: "conjecture", name, operation: None, verdict, reason, evidence }
}

/// The name in the `\begin{theorem}{name}` that a place lies in.
fn label(place: &Location) -> Option<String> {
    let text = Source::read(place.file.as_ref()).ok()?.text;
    let mut lines: Vec<&str> = text.lines().take(place.line).collect();
    let last: String = lines.pop()?.chars().take(place.column).collect();
    let before = lines.join("\n") + "\n" + &last;
    let start = [r"\begin{theorem}", r"\begin{conjecture}"]
        .iter()
        .filter_map(|it| Some(before.rfind(it)? + it.len()))
        .max()?;
    let (name, rest) = before[start..].trim_start().strip_prefix('{')?.split_once('}')?;
    (!rest.contains(r"\end{") && !name.trim().is_empty()).then(|| name.trim().replace(r"\_", "_"))
}
