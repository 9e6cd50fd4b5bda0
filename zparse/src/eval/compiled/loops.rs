//! Runs the loops of quantifiers and comprehensions.

use super::code::{Loop, Source, Term};
use super::{Fast, Frame, Stop, listed, sides};
use crate::eval::logic::{Outcome, worsen};
use crate::eval::{Evaluator, integer};
use crate::{Quantifier, Value};

/// A longer range is left to the plain evaluator, which can narrow it or guess.
const LONGEST_RANGE: usize = 1_000;

/// Is given each choice for which no condition is false, and whether all are true. It says whether to stop.
type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Evaluator<'a>, &Frame, Outcome<()>) -> Fast<bool>;

impl<'a> Evaluator<'a> {
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        loops: &[Loop],
        frame: &Frame,
    ) -> Fast<bool> {
        let enough = if quantifier == Quantifier::ExistsOne { 2 } else { 1 };
        let (mut found, mut doubt) = (0, Ok(()));
        let is_stopped = self.each(loops, frame, &Ok(()), &mut |_, _, status| {
            found += usize::from(status.map_err(|failure| worsen(&mut doubt, failure)).is_ok());
            Ok(found == enough)
        })?;
        if !is_stopped {
            doubt?;
        }
        Ok(if quantifier == Quantifier::Forall { found == 0 } else { found == 1 })
    }

    /// Where a member is in doubt, the set may still do for the members that are asked about.
    pub(super) fn comprehension(
        &mut self,
        loops: &[Loop],
        term: &Term,
        frame: &Frame,
    ) -> Fast<Value> {
        let mut members = Vec::new();
        let listing = self.each(loops, frame, &Ok(()), &mut |this, frame, status| {
            status?;
            members.push(this.term(term, frame)?.into_owned());
            Ok(false)
        });
        listing.and_then(|_| Ok(self.set_of(members)?)).map_err(|_| Stop::Defer)
    }

    fn each(
        &mut self,
        loops: &[Loop],
        frame: &Frame,
        status: &Outcome<()>,
        visit: Visitor<'_, 'a>,
    ) -> Fast<bool> {
        let Some((this, inner)) = loops.split_first() else {
            return visit(self, frame, status.clone());
        };
        let (Source::One(term)
        | Source::Members(term)
        | Source::Keys(term)
        | Source::Between(term, _)) = &this.source;
        let source = self.term(term, frame).map_err(|_| Stop::Defer)?;
        let mut take = |evaluator: &mut Self, value: &Value| {
            evaluator.spend(1)?;
            if let Some(declared) = &this.declared
                && !evaluator.within(declared, value, frame).map_err(|_| Stop::Defer)?
            {
                return Ok(false);
            }
            let (frame, mut status) =
                (Frame { values: &[value], outer: Some(frame) }, status.clone());
            for test in &this.tests {
                match evaluator.test(test, &frame) {
                    Ok(true) => {}
                    Ok(false) => return Ok(false),
                    Err(failure) => worsen(&mut status, failure),
                }
            }
            evaluator.each(inner, &frame, &status, visit)
        };
        match &this.source {
            Source::One(_) => take(self, &source),
            Source::Members(_) => until(listed(&source)?.iter(), |member| take(self, member)),
            Source::Keys(_) => {
                let mut previous = None;
                until(listed(&source)?.iter(), |pair| {
                    let (key, _) = sides(pair)?;
                    Ok(previous.replace(key) != Some(key) && take(self, key)?)
                })
            }
            Source::Between(_, high) => {
                let high = self.term(high, frame).map_err(|_| Stop::Defer)?;
                let (low, high) = (integer(&source)?, integer(&high)?);
                let count = if high < low { Ok(0) } else { usize::try_from(high - low + 1) };
                let count =
                    count.ok().filter(|count| *count <= LONGEST_RANGE).ok_or(Stop::Defer)?;
                until(0..count, |step| take(self, &Value::Integer(low + step)))
            }
        }
    }
}

/// Whether `stops` is true of some item.
pub(super) fn until<T>(
    items: impl IntoIterator<Item = T>,
    mut stops: impl FnMut(T) -> Fast<bool>,
) -> Fast<bool> {
    for item in items {
        if stops(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}
