//! Checks an answer by a path that had no part in finding it: the specification as written and the
//! plain evaluator, with no cache and no list of what depends on what.
//!
//! What the evaluator cannot tell within its fuel passes, since the search has shown it by other means.

mod axioms;
pub(crate) mod planted;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use zparse::{Environment, Evaluator, Name, Pred, Specification, Truth, Value};

use crate::wording::brief;

/// The evaluator's steps for one formula.
const FUEL: u64 = 50_000;

/// Values that are put forward as a model.
pub(crate) struct Audit<'a> {
    specification: &'a Specification,
    environment: &'a Environment,
}

impl<'a> Audit<'a> {
    pub(crate) fn new(specification: &'a Specification, environment: &'a Environment) -> Audit<'a> {
        Audit { specification, environment }
    }

    fn evaluator(&self) -> Evaluator<'a> {
        Evaluator::new(self.specification, self.environment).plain().with_fuel(FUEL)
    }

    /// Checks that each of `preds` is true.
    pub(crate) fn holds<'p>(
        &self,
        preds: impl IntoIterator<Item = &'p Pred>,
    ) -> Result<(), String> {
        let mut evaluator = self.evaluator();
        preds.into_iter().try_for_each(|pred| match evaluator.predicate(pred) {
            Truth::False => Err(format!("`{}` is false", brief(pred, 120))),
            Truth::Undefined => Err(format!("`{}` is undefined", brief(pred, 120))),
            _ => Ok(()),
        })
    }

    /// Checks that none of `preds` is true.
    pub(crate) fn fails<'p>(
        &self,
        preds: impl IntoIterator<Item = &'p Pred>,
    ) -> Result<(), String> {
        let mut evaluator = self.evaluator();
        match preds.into_iter().find(|pred| evaluator.predicate(pred) == Truth::True) {
            Some(pred) => Err(format!("`{}` is true", brief(pred, 120))),
            None => Ok(()),
        }
    }

    /// Whether `preds` stay true with another value for `name`: one near its own, or one of `others`.
    pub(crate) fn has_rival(
        &self,
        preds: &[Pred],
        name: Name,
        others: impl Iterator<Item = Value>,
    ) -> bool {
        let Some(own) = self.environment.variable(name) else { return false };
        let mut rivals = BTreeSet::from_iter(others);
        match own {
            Value::Integer(number) => rivals.extend([number + 1, number - 1].map(Value::Integer)),
            Value::Set(members) => rivals.extend([Value::set(members.iter().skip(1).cloned())]),
            _ => {}
        }
        let mut evaluator = self.evaluator();
        // The operation's own conjuncts come last, and are the likeliest to fail.
        let about = || preds.iter().rev().filter(|pred| pred.free_variables().contains(&name));
        rivals.into_iter().filter(|rival| rival != own).any(|rival| {
            let changed = [(name, rival)];
            about().all(|pred| evaluator.predicate_at(pred, &changed) == Truth::True)
                && evaluator.equal(own, &changed[0].1) == Truth::False
        })
    }
}

/// Tells the user that an answer has failed its audit, and gives the reason to put in its place.
/// Like a panic it goes straight to stderr, so that no caller can lose it. A test build does panic.
pub(crate) fn failed(answer: &str, flaw: &str) -> String {
    let message = format!("internal error: {answer} failed its audit: {flaw}");
    crate::output::warning(&message);
    debug_assert!(planted::is_expected(), "{message}");
    message
}
