//! Values for all of a question's variables and constants, and what the evaluator says of them.

use rustc_hash::FxHashMap;
use zparse::{
    Evaluator, Expr, ExprKind, GlobalId, Name, Pred, PredKind, Relation, Specification, Truth,
    Value,
};

use crate::operations::is_result;
use crate::solving::Witness;

/// What the evaluator may spend on one conjunct. A dearer one counts as broken.
const FUEL: u64 = 1_000_000;

pub(super) struct Candidate<'a> {
    specification: &'a Specification,
    pub(super) witness: Witness,
    truths: FxHashMap<Pred, bool>,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(specification: &'a Specification, witness: Witness) -> Candidate<'a> {
        Candidate { specification, witness, truths: FxHashMap::default() }
    }

    /// Runs `work` with a test of whether a predicate is true.
    pub(super) fn examine<T>(
        &mut self,
        work: impl FnOnce(&mut dyn FnMut(&Pred) -> bool) -> T,
    ) -> T {
        let environment = self.witness.environment();
        let mut evaluator = Evaluator::new(self.specification, &environment).with_fuel(FUEL);
        work(&mut |pred| {
            let is_true = || evaluator.predicate(pred) == Truth::True;
            *self.truths.entry(pred.clone()).or_insert_with(is_true)
        })
    }

    pub(super) fn holds(&mut self, pred: &Pred) -> bool {
        self.truths.get(pred).copied().unwrap_or_else(|| self.examine(|holds| holds(pred)))
    }

    /// Records that these have just passed their check, which may have taken the solver's help.
    pub(super) fn note_checked(&mut self, preds: Vec<Pred>) {
        self.truths.extend(preds.into_iter().map(|pred| (pred, true)));
    }

    /// Makes equations true by giving one side the value of the other, once for each equation.
    pub(super) fn follow_equations(&mut self, preds: Vec<&Pred>, settled: &[Name]) {
        let equations = preds.into_iter().filter_map(|pred| Some((pred, Assignment::of(pred)?)));
        let mut waiting: Vec<_> =
            equations.filter(|(_, it)| !settled.contains(&it.variable)).collect();
        while let Some(position) = waiting.iter().position(|(pred, _)| !self.holds(pred)) {
            let (_, assignment) = waiting.remove(position);
            if let Some(value) = self.assigned(&assignment) {
                self.set(assignment.variable, value);
            }
        }
    }

    /// The value that an assignment gives its variable.
    fn assigned(&self, Assignment { variable, field, term }: &Assignment) -> Option<Value> {
        let environment = self.witness.environment();
        let mut evaluator = Evaluator::new(self.specification, &environment).with_fuel(FUEL);
        let value = evaluator.expression(term).ok()?;
        match (field, self.witness.value(*variable)?) {
            (Some(field), Value::Binding(fields)) => {
                let renewed = |old: &(Name, Value)| {
                    (old.0, if old.0 == *field { value.clone() } else { old.1.clone() })
                };
                Some(Value::binding(fields.iter().map(renewed).collect()))
            }
            // The solver has better ways to write an infinite set.
            _ => Some(value).filter(
                |it| !matches!(it, Value::Symbolic(set) if set.as_table_function().is_none()),
            ),
        }
    }

    pub(super) fn set(&mut self, name: Name, value: Value) {
        let entry = self.witness.values.iter_mut().find(|(own, old)| *own == name && *old != value);
        if let Some((_, old)) = entry {
            *old = value;
            self.truths.retain(|pred, _| !pred.free_variables().contains(&name));
        }
    }

    /// Takes over the given sets and constants of `other`, where it has them.
    pub(super) fn adopt_globals(&mut self, other: &Witness) {
        if overwrite(&mut self.witness.given, &other.given)
            | overwrite(&mut self.witness.constants, &other.constants)
        {
            self.truths.clear();
        }
    }
}

/// Whether that changed anything. The entries stay sorted.
fn overwrite<V: Clone + PartialEq>(old: &mut Vec<(GlobalId, V)>, new: &[(GlobalId, V)]) -> bool {
    let mut changed = false;
    for entry in new {
        match old.binary_search_by_key(&entry.0, |it| it.0) {
            Ok(position) if old[position] == *entry => continue,
            Ok(position) => old[position] = entry.clone(),
            Err(position) => old.insert(position, entry.clone()),
        }
        changed = true;
    }
    changed
}

/// An equation that computes a variable, or a field of one.
pub(super) struct Assignment<'p> {
    pub(super) variable: Name,
    pub(super) field: Option<Name>,
    term: &'p Expr,
}

impl Assignment<'_> {
    /// The stimulus is never computed from results.
    pub(super) fn of(pred: &Pred) -> Option<Assignment<'_>> {
        let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
        [(left, right), (right, left)].into_iter().find_map(|(target, term)| {
            let (whole, field) = match target.kind() {
                ExprKind::Field(whole, field) => (whole, Some(*field)),
                _ => (target, None),
            };
            let ExprKind::Variable(variable) = *whole.kind() else { return None };
            let is_input = |it: &Name| *it != variable && (is_result(variable) || !is_result(*it));
            term.free_variables().iter().all(is_input).then_some(Assignment {
                variable,
                field,
                term,
            })
        })
    }
}
