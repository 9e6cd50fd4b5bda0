//! Given sets whose subsets are arguments of a function, or parts of the elements of a set. Such
//! values are hard to find on a carrier of any size and easy on a small one, so small ones are tried.

use std::collections::BTreeSet;

use zparse::{Builtin, ExprKind, GlobalId, GlobalKind, Type, Value};

use super::translation::roots;
use super::{Decision, INCIDENTAL_STEPS, Question, STEPS, Solver};
use crate::operations::unfold;

/// The sizes that are tried. A table has an entry for every subset.
const SIZES: [usize; 2] = [2, 3];

/// The budget for a first try on carriers of any size.
const FIRST_STEPS: u64 = 300_000;

/// Given sets, each with all its elements.
pub(super) type Carriers = Vec<(GlobalId, Vec<Value>)>;

impl Solver<'_> {
    pub(super) fn solve_on_carriers(&self, question: &Question) -> Decision {
        let kept = self.kept_carriers(question);
        let steps = if question.incidental { INCIDENTAL_STEPS } else { STEPS };
        let is_open = |id: &GlobalId| {
            kept.iter().all(|it| it.0 != *id) && self.settings.carriers.iter().all(|it| it.0 != *id)
        };
        let mut open = self.indexing_sets(question);
        open.retain(is_open);
        let unbounded = |steps| self.translate_and_solve(question, &kept, steps);
        let mut is_tried = false;
        if open.is_empty() && !question.incidental {
            // Sets within sets are mostly no trouble, and larger carriers give better cases.
            let nested = question.variables.iter().flat_map(|(_, ty)| nested_sets(ty));
            open.extend(nested.filter(is_open));
            is_tried = !open.is_empty();
            if is_tried
                && let decided @ (Decision::Sat(_) | Decision::Unsat(_)) = unbounded(FIRST_STEPS)
            {
                return decided;
            }
        }
        for size in SIZES.into_iter().filter(|_| !open.is_empty()) {
            let sized = open.iter().map(|&id| (id, elements(question, id, size)));
            let carriers: Carriers = kept.iter().cloned().chain(sized).collect();
            match self.translate_and_solve(question, &carriers, steps) {
                found @ Decision::Sat(_) => return found,
                Decision::Unknown(_) => break,
                // Most contradictions have nothing to do with the size, and are quickly shown.
                Decision::Unsat(_) if !std::mem::replace(&mut is_tried, true) => {
                    if let refuted @ Decision::Unsat(_) = unbounded(INCIDENTAL_STEPS) {
                        return refuted;
                    }
                }
                Decision::Unsat(_) => {}
            }
        }
        unbounded(steps)
    }

    fn indexing_sets(&self, question: &Question) -> BTreeSet<GlobalId> {
        let globals = self.dependencies.context(roots(question)).globals;
        let constants = globals.into_iter().map(|id| self.specification.global(id));
        let constants = constants.filter(|global| matches!(global.kind, GlobalKind::Constant(_)));
        let tabled = constants.filter(|global| !self.dependencies.is_unfolded(global.id));
        let types = tabled.map(|it| &it.ty).chain(question.variables.iter().map(|(_, ty)| ty));
        types.filter_map(indexing_set).collect()
    }

    /// The carriers that cannot change, since a total function on their subsets is kept.
    fn kept_carriers(&self, question: &Question) -> Carriers {
        use Builtin::*;
        let Some(world) = &question.constants_of else { return Vec::new() };
        let source_of = |id: &GlobalId| {
            let global = self.specification.global(*id);
            let GlobalKind::Constant(declared) = &global.kind else { return None };
            let ExprKind::Builtin(TotalFunctions, sides) =
                unfold(self.specification, declared).kind()
            else {
                return None;
            };
            let ExprKind::Builtin(Power | Finite, base) = sides.first()?.kind() else {
                return None;
            };
            indexing_set(&global.ty).filter(|set| *base[0].kind() == ExprKind::Global(*set))
        };
        let globals = self.dependencies.context(roots(question)).globals;
        let kept = world.constants.iter().map(|(id, _)| id).filter(|id| globals.contains(id));
        let sources: Vec<GlobalId> = kept.filter_map(source_of).collect();
        world.given.iter().filter(|(id, _)| sources.contains(id)).cloned().collect()
    }
}

/// The given set whose subsets a relation of this type has on its left.
fn indexing_set(ty: &Type) -> Option<GlobalId> {
    let Type::Given(id) = ty.as_relation()?.0.element()? else { return None };
    Some(*id)
}

/// The elements that the question keeps, and more if they are fewer than `size`.
fn elements(question: &Question, set: GlobalId, size: usize) -> Vec<Value> {
    let known = question.constants_of.iter().flat_map(|world| &world.given);
    let mut elements: BTreeSet<Value> =
        known.filter(|(id, _)| *id == set).flat_map(|(_, all)| all.clone()).collect();
    let mut further = (0..).map(|number| Value::Element(set, number));
    while elements.len() < size {
        elements.extend(further.next());
    }
    elements.into_iter().collect()
}

/// The given sets whose subsets are parts of the elements of a set of records.
fn nested_sets(ty: &Type) -> Vec<GlobalId> {
    let Some(Type::Schema(fields)) = ty.element() else { return Vec::new() };
    let given = |(_, field): &(_, Type)| match field.element()? {
        Type::Given(id) => Some(*id),
        _ => None,
    };
    fields.iter().filter_map(given).collect()
}
