//! Judges the state after `reset` by the initialisation. A case that sets its state never sees it.

use std::collections::BTreeSet;

use zparse::{Name, Schema};

use super::report::{Fault, values};
use super::session::Session;
use super::stored::decode;

use crate::solving::Decision;
use crate::suite::{Datum, Valuation};
use crate::traces::Transition;
use crate::traces::blame::{Cause, breaches};
use crate::traces::machine::{independent, is_same_state};
use crate::tree::Judge;
use crate::wording;

pub struct Start<'a> {
    judge: &'a Judge<'a>,
    /// For each part of the state, the initialisations that it may take. One will do.
    parts: Vec<Vec<&'a Schema>>,
    /// The constants and the states that are judged already.
    seen: Vec<[Valuation; 2]>,
}

impl<'a> Start<'a> {
    pub fn new(judge: &'a Judge<'a>) -> Start<'a> {
        let all = judge.roles().initialisations;
        let alternatives =
            |one| all.iter().copied().filter(|other| is_same_state(one, other)).collect();
        let parts = independent(&all, None).into_iter().map(alternatives).collect();
        Start { judge, parts, seen: Vec::new() }
    }

    /// The initialisations that `state` breaks. Each is reported once in a run. The variables that
    /// are `reported` in other replies are not hidden, so `null` is no value for them.
    pub fn faults(
        &mut self,
        session: &mut Session,
        state: Valuation,
        reported: &BTreeSet<Name>,
    ) -> Vec<(&'static str, Fault)> {
        let key = [session.script.setting.constants.clone(), state];
        if self.seen.contains(&key) {
            return Vec::new();
        }
        let mut faults = Vec::new();
        self.parts.retain(|alternatives| {
            let broken =
                alternatives.iter().map(|it| fault(self.judge, session, it, &key[1], reported));
            let first = broken.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().next());
            let is_kept = first.is_none();
            faults.extend(first);
            is_kept
        });
        self.seen.push(key);
        faults
    }
}

/// The solver is asked, since the adapter may hide variables and the case may lack constants.
fn fault(
    judge: &Judge,
    session: &mut Session,
    schema: &Schema,
    state: &Valuation,
    reported: &BTreeSet<Name>,
) -> Option<(&'static str, Fault)> {
    let transition = Transition::initialisation(&[schema]);
    let is_set = |key: &str| {
        transition.variables.iter().any(|it| it.name.unprimed().is_some_and(|n| n.as_str() == key))
    };
    let is_unset =
        |name: &&Name| is_set(name.as_str()) && state.get(name.as_str()) == Some(&Datum::Null);
    let unset: Vec<&Name> = reported.iter().filter(is_unset).collect();
    if !unset.is_empty() {
        let headline =
            format!("the state after `reset` has no value for {}", wording::quoted_list(unset));
        let details = vec![("state", values(state).join("\n"))];
        return Some((schema.name.as_str(), Fault { headline, details }));
    }
    let mut state = state.clone();
    state.retain(|key, datum| is_set(key) && *datum != Datum::Null);
    let mut question = transition.question();
    question.fixed = decode(&mut session.decoder, &transition.variables, &state, "'").ok()?;
    session.widen();
    question.constants_of = Some(session.world.witness.clone());
    let Decision::Unsat(_) = judge.decide(&question) else { return None };
    let mut environment = session.world.environment.clone();
    question.fixed.iter().for_each(|(name, value)| environment.set_variable(*name, value.clone()));
    let mut breaches = breaches(judge.specification, &environment, &transition.conjuncts);
    if breaches.iter().any(|breach| breach.cause == Cause::False) {
        breaches.retain(|breach| breach.cause == Cause::False);
    }
    let culprit = breaches.first().filter(|_| !question.fixed.is_empty())?;
    let broken = breaches.iter().map(|breach| breach.describe(judge.specification));
    let fault = Fault {
        headline: format!(
            "the state after `reset` breaks `{}`",
            wording::brief(&culprit.conjunct, 100)
        ),
        details: vec![
            ("constants", values(&session.script.setting.constants).join(", ")),
            ("state", values(&state).join("\n")),
            ("broken", broken.collect::<Vec<_>>().join("\n")),
        ],
    };
    Some((schema.name.as_str(), fault))
}
