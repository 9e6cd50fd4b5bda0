//! The three-valued evaluator of the typed tree. It shares no code with any solver.
//!
//! Every answer is exact: where a set is too big to list and no shortcut applies, the answer is
//! that it cannot tell.

mod arithmetic;
mod bounds;
mod capture;
mod compare;
mod compiled;
mod defined;
mod environment;
pub(crate) mod exec;
mod expr;
mod extent;
mod formers;
mod images;
mod listing;
mod logic;
mod membership;
mod narrow;
mod periodic;
mod piecewise;
mod pred;
mod relations;
mod samples;
mod search;
mod sequences;
mod sets;
mod sources;
mod unpack;

use rustc_hash::{FxHashMap, FxHashSet};

pub use environment::Environment;
pub use logic::{NoValue, Truth};

use logic::{Outcome, unknown};

use crate::{Expr, GlobalId, Name, Pred, Set, Specification, Symbolic, Value, limits, stack};

/// The steps that may be spent on a way that has an alternative.
const TRIAL: u64 = 200_000;

/// Evaluates under one environment, and remembers the values of globals between calls.
///
/// A constant with no value in the environment is unfolded from its
/// [`Definition`](crate::Definition).
pub struct Evaluator<'a> {
    specification: &'a Specification,
    environment: &'a Environment,
    /// The bound variables, innermost last.
    bound: Vec<(Name, Value)>,
    globals: FxHashMap<GlobalId, Outcome<Value>>,
    /// The environment's values that are not plain, once they are [opened](Self::opened).
    opened: FxHashMap<Name, Value>,
    /// The values of spaces with no variables, such as `\seq \nat`, which declarations use again and again.
    spaces: FxHashMap<Expr, Value>,
    /// The results of defined functions; `None` while one is being worked out.
    calls: FxHashMap<(GlobalId, Vec<Value>), Option<Value>>,
    call_depth: usize,
    lists: FxHashMap<Symbolic, Set>,
    /// Sets that a trial has failed to list.
    unlisted: FxHashSet<Symbolic>,
    outlines: FxHashMap<Value, periodic::Outline>,
    /// Schema types whose lists leave out a binding at which the predicate is undefined.
    thinned: FxHashSet<Symbolic>,
    /// The free types that are being measured or sampled.
    open_types: Vec<GlobalId>,
    fuel_per_call: u64,
    fuel: u64,
    steps: u64,
    /// Where the stack stood at the start, and how much of it may be used.
    stack: (usize, usize),
    out_of_stack: bool,
    is_plain: bool,
}

impl<'a> Evaluator<'a> {
    /// An evaluator; cheap to make.
    pub fn new(specification: &'a Specification, environment: &'a Environment) -> Evaluator<'a> {
        Evaluator {
            specification,
            environment,
            bound: Vec::new(),
            globals: FxHashMap::default(),
            opened: FxHashMap::default(),
            spaces: FxHashMap::default(),
            calls: FxHashMap::default(),
            call_depth: 0,
            lists: FxHashMap::default(),
            unlisted: FxHashSet::default(),
            outlines: FxHashMap::default(),
            thinned: FxHashSet::default(),
            open_types: Vec::new(),
            fuel_per_call: limits::FUEL,
            fuel: 0,
            steps: 0,
            stack: (0, 0),
            out_of_stack: false,
            is_plain: false,
        }
    }

    /// Evaluates the tree as it is, and uses no compiled code. That is slower, and so a check of it.
    pub fn plain(self) -> Evaluator<'a> {
        Evaluator { is_plain: true, ..self }
    }

    /// Sets the number of steps that each call may take.
    pub fn with_fuel(self, steps: u64) -> Evaluator<'a> {
        Evaluator { fuel_per_call: steps, ..self }
    }

    /// The same, for an evaluator that is in use.
    pub fn set_fuel(&mut self, steps: u64) {
        self.fuel_per_call = steps;
    }

    /// The steps that all its calls have taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The truth of `pred`.
    pub fn predicate(&mut self, pred: &Pred) -> Truth {
        self.run(|this| this.holds(pred)).into()
    }

    /// The value of `expr`. Finite sets in it are listed unless they are big.
    pub fn expression(&mut self, expr: &Expr) -> Result<Value, NoValue> {
        self.expression_at(expr, &[])
    }

    /// Whether `element` is in `set`.
    pub fn contains(&mut self, set: &Value, element: &Value) -> Truth {
        self.run(|this| {
            let (set, element) = (this.opened(set)?, this.opened(element)?);
            this.has(&set, &element)
        })
        .into()
    }

    /// Whether two values of one type are equal in Z.
    pub fn equal(&mut self, left: &Value, right: &Value) -> Truth {
        self.run(|this| {
            let (left, right) = (this.opened(left)?, this.opened(right)?);
            this.same(&left, &right)
        })
        .into()
    }

    /// The elements of a set, if it is finite and within the limit on the size of a value.
    pub fn elements(&mut self, set: &Value) -> Result<Set, NoValue> {
        let listed = self.run(|this| this.opened(set).and_then(|set| this.list(&set)))?;
        Ok(self.closed(Value::Set(listed)).as_set().cloned().unwrap_or_default())
    }

    /// Up to `count` of the plainest elements of a set, which may be infinite. There may be none,
    /// even if it has some.
    pub fn some_elements(&mut self, set: &Value, count: usize) -> Vec<Value> {
        let found = self.run(|this| this.opened(set).map(|set| this.samples(&set, count)));
        found.unwrap_or_default().into_iter().map(|element| self.closed(element)).collect()
    }

    fn run<T: Send>(&mut self, work: impl Fn(&mut Self) -> Outcome<T> + Sync) -> Outcome<T> {
        let attempt = |this: &mut Self, allowance| {
            (this.fuel, this.out_of_stack) = (this.fuel_per_call, false);
            this.stack = (stack::position(), allowance);
            work(this)
        };
        let mut outcome = attempt(self, stack::spare());
        if self.out_of_stack {
            // What was put off for want of stack must not depend on the size of stack frames.
            let fresh = Evaluator::new(self.specification, self.environment);
            *self = Evaluator { is_plain: self.is_plain, ..fresh.with_fuel(self.fuel_per_call) };
            outcome = stack::on_large_stack(|| attempt(self, stack::USABLE)).unwrap_or(outcome);
        }
        self.steps += self.fuel_per_call.saturating_sub(self.fuel);
        match outcome {
            Err(NoValue::Unknown(_)) if self.out_of_stack => unknown("it is nested too deeply"),
            Err(NoValue::Unknown(_)) if self.fuel == 0 => {
                logic::past_limit(self.fuel_per_call as usize, "steps of evaluation")
            }
            outcome => outcome,
        }
    }

    /// Pays for `steps` steps. Every recursion and every loop passes through here.
    #[inline]
    fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.out_of_stack |= self.stack.0.abs_diff(stack::position()) > self.stack.1;
        self.fuel = if self.out_of_stack { 0 } else { self.fuel.saturating_sub(steps as u64) };
        if self.fuel == 0 { unknown(String::new()) } else { Ok(()) }
    }

    /// Runs `work` on a small budget; `None` if it cannot tell.
    fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        let spare = self.fuel.saturating_sub(TRIAL);
        self.fuel -= spare;
        let outcome = work(self);
        self.fuel += spare;
        match outcome {
            Err(NoValue::Unknown(_)) => self.spend(1).map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Runs `work` with more variables bound.
    fn with_bound<T>(&mut self, values: &[(Name, Value)], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        self.bound.extend_from_slice(values);
        let result = work(self);
        self.bound.truncate(outer);
        result
    }

    fn lookup(&self, name: Name) -> Option<&Value> {
        let bound = self.bound.iter().rev().find(|(own, _)| *own == name);
        bound.map(|(_, value)| value).or_else(|| self.environment.variable(name))
    }
}

/// The outcome for a value that is not of the type that its place demands.
fn ill_typed<T>() -> Outcome<T> {
    unknown("a value is not of its declared type")
}

fn integer(value: &Value) -> Outcome<&dashu_int::IBig> {
    value.as_integer().map_or_else(ill_typed, Ok)
}

fn sides(pair: &Value) -> Outcome<(&Value, &Value)> {
    pair.as_pair().map_or_else(ill_typed, Ok)
}
