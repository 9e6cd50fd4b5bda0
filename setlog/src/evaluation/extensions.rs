//! `weight` and the loop `w`, which is simply run.

use std::collections::{BTreeSet, VecDeque};

use dashu_int::IBig;

use super::search::Task;
use super::{Evaluated, Evaluator, Stop, Value};
use crate::goal::{Comprehension, Extension, Term};

fn weight(element: &Value) -> Option<&IBig> {
    match element {
        Value::Compound(_, parts) | Value::List(parts) => weight(parts.last()?),
        _ => element.as_int(),
    }
}

impl Evaluator<'_> {
    pub(super) fn extension(
        &mut self,
        extension: Extension,
        arguments: &[Term],
    ) -> Evaluated<bool> {
        match (extension, arguments) {
            (Extension::Weight, [set, total]) => {
                let set = self.term(set)?;
                let sum: Option<IBig> = self.elements(&set)?.iter().map(weight).sum();
                Ok(sum.map(Value::Int) == Some(self.term(total)?))
            }
            (Extension::Loop, [_, last, ..]) => {
                let last = self.term(last)?;
                Ok(self.final_states(arguments, Some(&last))?.contains(&last))
            }
            _ => Err(Stop::Undecided("a call has no proof")),
        }
    }

    /// States in which a loop can end, nearest first: all of them, or those up to `wanted`.
    pub(super) fn final_states(
        &mut self,
        arguments: &[Term],
        wanted: Option<&Value>,
    ) -> Evaluated<Vec<Value>> {
        let [initial, _, Term::Comprehension(enter), Term::Comprehension(exit)] = arguments else {
            return Err(Stop::Undefined);
        };
        let mut pending = VecDeque::from([self.term(initial)?]);
        let (mut seen, mut ends, mut doubt) = (BTreeSet::new(), Vec::new(), None);
        while let Some(state) = pending.pop_front() {
            self.spend(1)?;
            let mut next = Vec::new();
            doubt = doubt.or(self.successors(exit, &state, false, &mut ends).err());
            if wanted.is_some() && wanted == ends.last() {
                return Ok(ends);
            }
            doubt = doubt.or(self.successors(enter, &state, true, &mut next).err());
            pending.extend(next.into_iter().filter(|it| seen.insert(it.clone())));
        }
        doubt.map_or(Ok(ends), Err)
    }

    /// Adds the states that a relation leads to. A loop's exit leads to one, and uses no locals.
    fn successors(
        &mut self,
        relation: &Comprehension,
        state: &Value,
        all: bool,
        found: &mut Vec<Value>,
    ) -> Evaluated<bool> {
        let Term::List(groups, None) = &relation.binder.pattern else {
            return Err(Stop::Undefined);
        };
        let [before, after, _] = &groups[..] else { return Err(Stop::Undefined) };
        let tasks = vec![Task::Equal(before, state.clone()), Task::Truth(&relation.filter, true)];
        self.with_locals(&relation.binder.variables(), |this| {
            this.search(tasks, &mut |this| {
                found.push(this.term(after)?);
                Ok(!all)
            })
        })
    }
}
