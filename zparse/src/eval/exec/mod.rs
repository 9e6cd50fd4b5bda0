//! Execution: given some variables of a predicate, finds the values of the others.
//!
//! A [`Plan`] orders the conjuncts once, and [`Evaluator::execute`] runs it on values. It knows no
//! solver: where the evaluator's own search cannot list the choices, the answer says so.

mod choice;
mod plan;
mod pointwise;

use std::sync::Arc;

pub use plan::{Path, Plan};

use self::plan::{Block, End, Step};
use super::logic::Outcome;
use super::search::{Condition, Goal};
use super::{Evaluator, NoValue, Truth};
use crate::value::Description;
use crate::{Binder, Expr, Name, Pred, Set, Value};

/// Values that make every conjunct of a plan true.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The unknown variables, and those behind the existential quantifiers on the path.
    pub values: Vec<(Name, Value)>,
    /// The way through the disjunctions.
    pub path: Arc<Path>,
}

/// What running a plan found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solutions {
    /// Any two differ in their paths, or in an unknown variable.
    pub found: Vec<Solution>,
    /// Whether there are no others, apart from the values of [free](Path::free) variables.
    pub is_complete: bool,
    /// Whether a term or test could not be evaluated, though all its variables had values.
    pub is_incomputable: bool,
}

struct Run<'p> {
    plan: &'p Plan,
    most: usize,
    is_lenient: bool,
    /// Where the unknown variables begin among the bound ones.
    base: usize,
    solutions: Solutions,
    seen: rustc_hash::FxHashSet<(u64, Vec<Value>)>,
}

impl Run<'_> {
    /// The value, or `None` if it is undefined or cannot be told. The latter leaves a gap.
    fn known<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        self.solutions.is_complete &= !matches!(outcome, Err(NoValue::Unknown(_)));
        outcome.ok()
    }

    /// Whether a test leaves the way open.
    fn passes(&mut self, truth: Outcome<bool>) -> bool {
        self.is_lenient && matches!(truth, Err(NoValue::Unknown(_)))
            || self.known(truth) == Some(true)
    }

    /// Notes that a computation from known values failed.
    fn computed<T>(&mut self, outcome: Outcome<T>) -> Outcome<T> {
        self.solutions.is_incomputable |= matches!(outcome, Err(NoValue::Unknown(_)));
        outcome
    }

    /// Keeps a solution, and says whether to stop.
    fn record(&mut self, values: &[(Name, Value)], path: &Arc<Path>) -> bool {
        let plan = self.plan;
        let key = |values: &[(Name, Value)], path: &Path| {
            let wanted = values.iter().filter(|(name, _)| plan.is_wanted(*name));
            (path.id, wanted.map(|(_, value)| value.clone()).collect())
        };
        // Most operations have one solution, which need not be hashed.
        if let Some(first) = self.solutions.found.first() {
            if self.seen.is_empty() {
                self.seen.insert(key(&first.values, &first.path));
            }
            if !self.seen.insert(key(values, path)) {
                return false;
            }
        }
        if self.solutions.found.len() == self.most {
            self.solutions.is_complete = false;
            return true;
        }
        self.solutions.found.push(Solution { values: values.to_vec(), path: path.clone() });
        false
    }
}

impl Evaluator<'_> {
    /// Up to `most` solutions of a plan, whose other variables have the values in `known`.
    pub fn execute(&mut self, plan: &Plan, known: &[(Name, Value)], most: usize) -> Solutions {
        self.run_plan(plan, known, most, false)
    }

    /// The same, but a test that cannot be evaluated passes. So a complete answer has every
    /// solution, and perhaps more. Where a given set has no carrier, that holds for any carrier.
    pub fn execute_leniently(
        &mut self,
        plan: &Plan,
        known: &[(Name, Value)],
        most: usize,
    ) -> Solutions {
        self.run_plan(plan, known, most, true)
    }

    fn run_plan(
        &mut self,
        plan: &Plan,
        known: &[(Name, Value)],
        most: usize,
        is_lenient: bool,
    ) -> Solutions {
        let outcome = self.run(|this| {
            this.with_given(known, |this| {
                let solutions = Solutions { is_complete: true, ..Solutions::default() };
                let base = this.bound.len();
                let mut run =
                    Run { plan, most, is_lenient, base, solutions, seen: Default::default() };
                this.enter(&plan.root, &mut run);
                Ok(run.solutions)
            })
        });
        let mut solutions = outcome.unwrap_or_default();
        let values = solutions.found.iter_mut().flat_map(|solution| &mut solution.values);
        values
            .filter(|it| !it.1.is_plain())
            .for_each(|(_, value)| *value = self.closed(value.clone()));
        solutions
    }

    /// [`predicate`](Self::predicate), where some variables have these values.
    pub fn predicate_at(&mut self, pred: &Pred, values: &[(Name, Value)]) -> Truth {
        self.run(|this| this.with_given(values, |this| this.holds(pred))).into()
    }

    /// [`expression`](Self::expression), where some variables have these values.
    pub fn expression_at(
        &mut self,
        expr: &Expr,
        values: &[(Name, Value)],
    ) -> Result<Value, NoValue> {
        let value = self.run(|this| this.with_given(values, |this| this.computed(expr)))?;
        Ok(self.closed(value))
    }

    /// How many steps the last call took.
    pub fn steps_taken(&self) -> u64 {
        self.fuel_per_call - self.fuel
    }

    fn computed(&mut self, expr: &Expr) -> Outcome<Value> {
        self.compiled_value(expr)
            .unwrap_or_else(|| self.value(expr).and_then(|value| self.presented(value)))
    }

    /// Runs a block, and says whether to stop.
    fn enter(&mut self, block: &Block, run: &mut Run) -> bool {
        let outer = self.bound.len();
        let (steps, end) = block.compiled(run.plan);
        let stop = steps.iter().all(|step| self.take(step, run)) && self.finish(end, run);
        self.bound.truncate(outer);
        stop
    }

    /// Whether the step leaves the way open.
    fn take(&mut self, step: &Step, run: &mut Run) -> bool {
        let (name, value) = match step {
            Step::Test(pred) => {
                let truth = run.computed(self.holds(pred));
                return run.passes(truth);
            }
            Step::Define(name, expr) => (name, run.computed(self.computed(expr))),
            Step::Any(name, set) => {
                let any = self.value(set).map(|set| match set.description() {
                    Some(Description::Whole(id)) if self.branches(*id).is_none() => {
                        Some(Value::Element(*id, 0)).filter(|_| run.is_lenient)
                    }
                    _ => self.samples(&set, 1).pop(),
                });
                (name, any.and_then(|any| any.ok_or(NoValue::Unknown(String::new()))))
            }
        };
        run.known(value).map(|value| self.bound.push((*name, value))).is_some()
    }

    /// The binders' sets, if it is cheaper to try every choice than to search.
    fn few_choices(&mut self, binders: &[Binder]) -> Option<Vec<Set>> {
        const FEW: usize = 64;
        let sets = binders.iter().map(|it| self.compiled_value(&it.set)?.ok()?.as_set().cloned());
        sets.collect::<Option<Vec<Set>>>()
            .filter(|sets| sets.iter().fold(1usize, |all, it| all.saturating_mul(it.len())) <= FEW)
    }

    fn try_all(
        &mut self,
        binders: &[Binder],
        sets: &[Set],
        conjuncts: &[Pred],
        next: &Block,
        run: &mut Run,
    ) -> bool {
        let Some((binder, later)) = binders.split_first() else {
            let truth = super::logic::all(conjuncts, |pred| self.holds(pred));
            return run.passes(truth) && self.enter(next, run);
        };
        sets[0].iter().any(|value| {
            self.bound.push((binder.name, value.clone()));
            let stop = self.try_all(later, &sets[1..], conjuncts, next, run);
            self.bound.pop();
            stop
        })
    }

    fn finish(&mut self, end: &End, run: &mut Run) -> bool {
        match end {
            End::Done(path) => run.record(&self.bound[run.base..], path),
            End::Fork(blocks) => blocks.iter().any(|block| self.enter(block, run)),
            End::If { test, arms } => match run.computed(self.holds(test)) {
                Ok(truth) => self.enter(&arms[usize::from(!truth)], run),
                Err(NoValue::Undefined) => self.enter(&arms[2], run),
                unknown => run.passes(unknown) && arms.iter().any(|arm| self.enter(arm, run)),
            },
            End::Choose { binders, conjuncts, next } => {
                if let Some(sets) = self.few_choices(binders) {
                    return self.try_all(binders, &sets, conjuncts, next, run);
                }
                let (mut conditions, outer) = (Vec::new(), self.bound.len());
                conjuncts.iter().for_each(|pred| Condition::add(&mut conditions, pred, true));
                let stop = self.search(binders, conditions, Goal::Several, &mut |this, status| {
                    if !run.passes(status.map(|()| true)) {
                        return Ok(false);
                    }
                    let chosen = binders.iter().map(|binder| {
                        this.computed(&binder.variable()).map(|value| (binder.name, value))
                    });
                    let chosen = chosen.collect::<Outcome<Vec<_>>>()?;
                    // The search binds helpers of its own, which must not hide our variables.
                    let searching = this.bound.split_off(outer);
                    let stop = this.with_bound(&chosen, |this| this.enter(next, run));
                    this.bound.extend(searching);
                    Ok(stop)
                });
                run.known(stop) == Some(true)
            }
        }
    }
}
