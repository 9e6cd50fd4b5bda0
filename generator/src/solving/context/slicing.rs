//! Gives the core a slice of the assertions: those around what is broken, and more as its models
//! break others. A slice says less than the whole, so to refute one is to refute the query.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use setlog::{Options, StopReason, Verdict};
use zparse::{Expr, ExprKind, GlobalId, PredKind, Type, Value};

use super::Context;
use super::candidate::Role;
use crate::audit::planted::{Fault, is_planted};
use crate::solving::dependencies::named_types;
use crate::solving::limits::SMALL_CARRIERS;
use crate::solving::statistics::Step;
use crate::solving::translation::{Slice, Translation};
use crate::solving::{Solver, Stop, Undecided};

/// What the core says of a slice.
pub(super) enum Finding {
    /// Values for its unknowns, and whether an infinite domain was only sampled.
    Model(Vec<(Expr, Value)>, bool),
    /// The positions of assertions that contradict each other.
    Core(Vec<usize>),
    Open(Undecided),
}

/// A finding, with the step that made it and the steps that it took.
pub(in crate::solving) struct Report {
    pub(super) finding: Finding,
    step: Step,
    work: u64,
}

impl Solver<'_> {
    fn solve_slice(&self, slice: &Slice) -> Arc<Report> {
        self.slices.get(slice, || {
            let translation = Translation::of(self.specification, &self.dependencies, slice);
            let mut options = Options::default();
            options.deadline =
                self.settings.timeout.and_then(|limit| Instant::now().checked_add(limit));
            options.steps = slice.steps;
            options.check_witness = false;
            let outcome = setlog::solve(&translation.goal, &options);
            let step = self.settings.statistics.record_goal(&outcome);
            let finding = match outcome.verdict {
                Verdict::Sat(found) => {
                    let held = slice.assertions.iter().filter(|it| !it.1).map(|it| it.0.clone());
                    let values =
                        translation.read(self.specification, &Vec::from_iter(held), &found);
                    Finding::Model(values, found.sampled)
                }
                Verdict::Unsat(core) => Finding::Core(translation.assertions_behind(&core)),
                Verdict::Unknown(reason) => {
                    let stop = match outcome.stop {
                        Some(StopReason::TooLarge) => Stop::TooLarge,
                        Some(StopReason::InternalError) => Stop::Internal,
                        Some(StopReason::Unsupported) => Stop::Unsupported,
                        _ => Stop::Budget,
                    };
                    Finding::Open(Undecided::new(stop, reason))
                }
            };
            Arc::new(Report { finding, step, work: outcome.steps })
        })
    }
}

impl Context<'_> {
    /// Adds `seeds` to the slice, with their neighbours. False if nothing is new.
    pub(super) fn activate(&mut self, seeds: Vec<usize>) -> bool {
        let (candidate, before) = (&self.candidate, self.active.len());
        let latest = |index: usize| {
            let open =
                candidate.assertions[index].unknowns.iter().map(|it| &candidate.unknowns[*it]);
            open.filter(|unknown| !unknown.is_fixed).map(|unknown| unknown.role).max()
        };
        let mut pending = seeds.clone();
        for seed in seeds {
            // What is said of the results is left out while the trouble is in the stimulus.
            let horizon = latest(seed)
                .map(|role| if role > Role::Constant { role.max(Role::Input) } else { role });
            for unknown in
                candidate.assertions[seed].unknowns.iter().map(|it| &candidate.unknowns[*it])
            {
                let is_near = |index: &&usize| {
                    let watched = &candidate.assertions[**index];
                    let is_quantified =
                        matches!(watched.assertion.pred.kind(), PredKind::Quantified(..));
                    let is_beside = match unknown.role {
                        Role::Constant => latest(**index) <= Some(Role::Constant) && !is_quantified,
                        _ => latest(**index) <= horizon,
                    };
                    is_beside && !watched.is_inductive && !watched.assertion.is_assumed
                };
                if unknown.role != Role::Carrier && !unknown.is_fixed {
                    pending.extend(unknown.watchers.iter().filter(is_near));
                }
            }
        }
        while let Some(index) = pending.pop() {
            if self.active.insert(index) {
                let used =
                    candidate.assertions[index].unknowns.iter().map(|it| &candidate.unknowns[*it]);
                let open = used.filter(|unknown| !unknown.is_fixed);
                pending.extend(
                    open.flat_map(|it| [&it.declaration, &it.definition]).flatten().map(|it| it.1),
                );
            }
        }
        self.active.len() > before
    }

    /// The slice of these assertions.
    pub(super) fn slice(&self, assertions: &[usize], steps: u64) -> Slice {
        let candidate = &self.candidate;
        let mut used: BTreeSet<usize> =
            assertions.iter().flat_map(|it| &candidate.assertions[*it].unknowns).copied().collect();
        let types = used.iter().flat_map(|it| named_types(candidate.unknowns[*it].term.ty()));
        let typed = self.solver.dependencies.closure(types);
        used.extend(typed.into_iter().filter_map(|id| candidate.global(id)));
        let mut slice = Slice { steps, ..Slice::default() };
        for index in used {
            let unknown = &candidate.unknowns[index];
            if unknown.role != Role::Carrier {
                slice.unknowns.push(unknown.term.clone());
            }
            let mut kept = self.question.constants_of.iter().flat_map(|world| &world.given);
            match (candidate.value(index), unknown.term.kind()) {
                (Some(value), _)
                    if unknown.is_fixed
                        || unknown.role == Role::Carrier && is_planted(Fault::Slicing) =>
                {
                    slice.fixed.push((unknown.term.clone(), value.clone()))
                }
                (_, ExprKind::Global(id)) => slice
                    .elements
                    .extend(kept.find(|it| it.0 == *id).map(|it| (*id, Value::set(it.1.clone())))),
                _ => {}
            }
        }
        let asserted = assertions.iter().map(|it| &candidate.assertions[*it].assertion);
        slice.assertions = asserted.map(|it| (it.pred.clone(), it.is_denied)).collect();
        slice
    }

    pub(super) fn consult(&mut self, slice: &Slice) -> Arc<Report> {
        let answer = self.solver.solve_slice(slice);
        (self.step, self.core_work) = (answer.step, self.core_work + answer.work);
        answer
    }

    /// Tries small carriers first, where the subsets of a given set are keys, or in a later turn
    /// where they are parts of any value. They are soft assumptions, so only a model counts.
    pub(super) fn consult_softly(&mut self, slice: &Slice, is_later: bool) -> Arc<Report> {
        let mut nested = BTreeSet::new();
        for element in slice.unknowns.iter().filter_map(|unknown| unknown.ty().element()) {
            element.any(&mut |part| {
                nested.extend(if let Some(Type::Given(id)) = part.element() {
                    Some(*id)
                } else {
                    None
                });
                false
            });
        }
        nested.retain(|id| is_later || self.candidate.indexing.contains(id));
        for size in SMALL_CARRIERS {
            let Some(small) = self.on_carriers(slice, &nested, size) else { break };
            let answer = self.consult(&small);
            match answer.finding {
                Finding::Model(..) => return answer,
                Finding::Core(_) => {}
                Finding::Open(_) => break,
            }
        }
        self.consult(slice)
    }

    fn on_carriers(&self, slice: &Slice, sets: &BTreeSet<GlobalId>, size: u32) -> Option<Slice> {
        let is_pinned =
            |id: &GlobalId| slice.fixed.iter().any(|it| *it.0.kind() == ExprKind::Global(*id));
        let mut small = slice.clone();
        for id in sets.iter().copied().filter(|id| !is_pinned(id)) {
            let kept = slice.elements.iter().filter(|it| it.0 == id).filter_map(|it| it.1.as_set());
            let elements = (0..size)
                .map(|number| Value::Element(id, number))
                .chain(kept.flat_map(|it| it.to_vec()));
            small.fixed.push((self.solver.specification.global(id).expr(), Value::set(elements)));
        }
        (small.fixed.len() > slice.fixed.len()).then_some(small)
    }

    /// The slice with the present values of the constants that are dear to solve for, if it has any.
    /// That is a soft assumption too.
    pub(super) fn with_constants_held(&self, slice: &Slice) -> Option<Slice> {
        let (candidate, mut held) = (&self.candidate, slice.clone());
        let is_open = |term: &Expr| slice.fixed.iter().all(|it| it.0 != *term);
        for index in slice
            .unknowns
            .iter()
            .filter(|term| is_open(term))
            .filter_map(|term| candidate.find(term))
        {
            let unknown = &candidate.unknowns[index];
            let value = candidate.value(index).filter(|_| unknown.is_dear);
            held.fixed.extend(value.map(|value| (unknown.term.clone(), value.clone())));
        }
        if held.fixed.len() == slice.fixed.len() {
            return None;
        }
        // Their tables cover the present carriers, and no more.
        let types =
            held.fixed[slice.fixed.len()..].iter().flat_map(|(term, _)| named_types(term.ty()));
        for index in BTreeSet::from_iter(types).into_iter().filter_map(|id| candidate.global(id)) {
            let term = &candidate.unknowns[index].term;
            held.fixed.extend(
                candidate
                    .value(index)
                    .filter(|_| is_open(term))
                    .map(|value| (term.clone(), value.clone())),
            );
        }
        Some(held)
    }

    /// Takes over a model of the slice. Given sets keep their other elements if they can.
    pub(super) fn adopt(&mut self, model: &[(Expr, Value)]) {
        let candidate = &mut self.candidate;
        let open = model.iter().filter_map(|(term, value)| Some((candidate.find(term)?, value)));
        let (carriers, mut others): (Vec<_>, Vec<_>) = open
            .filter(|(unknown, _)| !candidate.unknowns[*unknown].is_fixed)
            .partition(|(unknown, _)| candidate.unknowns[*unknown].role == Role::Carrier);
        for (unknown, elements) in &carriers {
            let is_indexing = matches!(candidate.unknowns[*unknown].term.kind(), ExprKind::Global(id) if candidate.indexing.contains(id));
            let both = [candidate.value(*unknown).filter(|_| !is_indexing), Some(elements)]
                .into_iter()
                .flatten();
            let union = Value::set(both.filter_map(Value::as_set).flat_map(|set| set.to_vec()));
            candidate.set(*unknown, union);
        }
        // The core's value of a computed unknown is kept, in case the evaluator cannot compute it.
        others.sort_by_key(|(unknown, _)| candidate.unknowns[*unknown].definition.is_none());
        others.into_iter().for_each(|(unknown, value)| candidate.set(unknown, value.clone()));
        self.active.iter().for_each(|index| candidate.doubt(*index));
        candidate.settle();
        if !candidate.broken.is_disjoint(&self.active) {
            carriers
                .into_iter()
                .for_each(|(unknown, elements)| candidate.set(unknown, elements.clone()));
            candidate.settle();
        }
    }
}
