//! Turns a model into a good case: draws its values again, and keeps each draw that leaves a model
//! and is no duller.

use rand::RngExt;
use rand::seq::SliceRandom;
use zparse::{ExprKind, IBig, Value};

use super::Labeling;
use super::drawing::Style;
use crate::operations::is_frame;
use crate::solving::context::Role;
use crate::solving::limits::{MENDING_MOVES, REVEALING_STEPS};

/// How often the values that are still dull are drawn again.
const ROUNDS: usize = 3;

impl Labeling<'_, '_> {
    /// Varies what the operation itself speaks of, or with `is_first`, everything. The rest keeps
    /// the values that it has in the parent.
    pub(in crate::solving) fn reveal(&mut self, is_first: bool) {
        let candidate = &*self.candidate;
        let own = candidate
            .assertions
            .iter()
            .filter(|it| it.assertion.is_own && !is_frame(&it.assertion.pred));
        let mut spoken: Vec<usize> = own.flat_map(|it| it.unknowns.iter().copied()).collect();
        spoken.extend(
            (0..candidate.unknowns.len())
                .filter(|it| is_first || candidate.unknowns[*it].role == Role::Input),
        );
        spoken.extend(candidate.changed(0));
        spoken.sort_unstable();
        spoken.dedup();
        let mut sources = self.sources(spoken);
        sources.retain(|it| {
            candidate.unknowns[*it].role != Role::Hidden && !candidate.unknowns[*it].is_dear
        });
        sources.shuffle(self.rng);

        let styles = [Style::Distinct, Style::Distinct, Style::Repeated, Style::Edges];
        let style =
            if is_first { Style::Distinct } else { styles[self.rng.random_range(0..styles.len())] };
        let end = self.candidate.spent + REVEALING_STEPS * sources.len() as u64;
        let fuel = std::mem::replace(&mut self.candidate.fuel, 8 * REVEALING_STEPS);
        for round in 0..ROUNDS {
            for &unknown in &sources {
                if self.candidate.spent > end {
                    break;
                }
                // What is drawn for the first time is as good as a second draw.
                if (round > 0 || is_first) && self.dullness_around(unknown) == 0 {
                    continue;
                }
                // An implementation is built with its constants, so they stay modest.
                let is_constant = self.candidate.unknowns[unknown].role == Role::Constant;
                self.style = if is_constant { Style::Distinct } else { style };
                self.try_again(unknown, round == 0);
            }
        }
        self.candidate.fuel = fuel;
    }

    fn try_again(&mut self, unknown: usize, accepts_equal: bool) {
        let mark = self.candidate.mark();
        (self.deadline, self.temporaries) = (u64::MAX, Vec::new());
        let before = self.candidate.value(unknown).cloned();
        self.redraw(unknown);
        self.candidate.settle();
        let is_model =
            self.search(MENDING_MOVES / 2) && self.candidate.value(unknown) != before.as_ref();
        let mut changed: Vec<usize> = self.candidate.changed(mark).collect();
        changed.extend(changed.clone().into_iter().filter_map(|it| self.successor(it)));
        changed.sort_unstable();
        changed.dedup();
        let after: usize = changed.iter().map(|it| self.dullness(*it)).sum();
        if !is_model || after > 0 {
            let redo = self.candidate.undo(mark);
            let before: usize = changed.iter().map(|it| self.dullness(*it)).sum();
            if is_model && after < before + usize::from(accepts_equal) {
                self.candidate.redo(redo);
            }
        }
    }

    /// The dullness of an unknown, and of the results that are computed from it.
    fn dullness_around(&self, unknown: usize) -> usize {
        let watchers = self.candidate.unknowns[unknown].watchers.iter();
        let computed = watchers.filter_map(|it| self.candidate.assertions[*it].defines);
        computed.chain([unknown]).chain(self.successor(unknown)).map(|it| self.dullness(it)).sum()
    }

    /// How many faults the value of an unknown would hide.
    fn dullness(&self, index: usize) -> usize {
        let unknown = &self.candidate.unknowns[index];
        let (Some(value), ExprKind::Variable(_) | ExprKind::Global(_)) =
            (self.candidate.value(index), unknown.term.kind())
        else {
            return 0;
        };
        let is_empty = usize::from(value.as_set().is_some_and(|set| set.is_empty()));
        let plain = match (unknown.role, unknown.term.kind()) {
            (Role::Carrier | Role::Hidden, _) => return 0,
            (Role::Result, ExprKind::Variable(name)) => {
                match name.unprimed().and_then(|it| self.candidate.variable(it)) {
                    Some(before) => {
                        let equation = unknown
                            .definition
                            .as_ref()
                            .map(|it| &self.candidate.assertions[it.1].assertion.pred);
                        2 * usize::from(
                            !equation.is_some_and(is_frame)
                                && self.candidate.value(before) == Some(value),
                        )
                    }
                    None => 2 * is_empty,
                }
            }
            _ => match value {
                Value::Set(members) => is_empty + usize::from(members.len() < 2),
                Value::Integer(number) => {
                    usize::from(self.style != Style::Edges && (number.is_zero() || number.is_one()))
                }
                _ => 0,
            },
        };
        plain + 8 * usize::from(is_wide(value))
    }

    /// `x'` for `x`.
    fn successor(&self, unknown: usize) -> Option<usize> {
        let unknown = &self.candidate.unknowns[unknown];
        let ExprKind::Variable(name) = unknown.term.kind() else { return None };
        self.candidate.variable(name.decorated("'")).filter(|_| unknown.role == Role::State)
    }
}

/// Whether it holds a number that does not fit 32 bits, on which a correct program may overflow.
fn is_wide(value: &Value) -> bool {
    match value {
        Value::Integer(number) => *number > IBig::from(i32::MAX) || *number < IBig::from(i32::MIN),
        Value::Constructed(_, argument) => is_wide(argument),
        Value::Tuple(parts) => parts.iter().any(is_wide),
        Value::Binding(fields) => fields.iter().any(|(_, field)| is_wide(field)),
        Value::Set(members) => members.iter().any(is_wide),
        _ => false,
    }
}
