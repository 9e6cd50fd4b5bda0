//! The domains of integer and set variables, the constraints that narrow them, and a trail.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use dashu_int::IBig;

use super::interval::Interval;
use super::statement::{Statement, constant_value, substituted};
use crate::arithmetic::Linear;
use crate::budget::{Budget, Exhausted};
use crate::limits::propagation::NARROWING_LIMIT;
use crate::propagation::domains::{Bounds, Elements, SetConstraint, SetVar};

/// Why propagation stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// There is no solution.
    Failed,
    Exhausted,
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Halt {
        Halt::Exhausted
    }
}

pub(crate) type Narrowed<T = ()> = Result<T, Halt>;

/// Turns a failure into `None`.
pub(crate) fn unless_failed<T>(outcome: Narrowed<T>) -> Result<Option<T>, Exhausted> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Failed) => Ok(None),
        Err(Halt::Exhausted) => Err(Exhausted),
    }
}

#[derive(Debug)]
pub(crate) enum Propagator {
    Integers(Statement),
    Sets(SetConstraint),
}

/// A change that wakes constraints.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    UpperShrank(SetVar),
    LowerGrew(SetVar),
    RangeShrank(usize),
}

/// A queue for each kind of event, in the order in which they are emptied, and a last one for the
/// constraints that reason by cases.
const CASES: usize = 3;

#[derive(Clone)]
struct Entry {
    propagator: Rc<Propagator>,
    events: Rc<[Event]>,
    active: bool,
    queued: bool,
}

#[derive(Clone, Default)]
struct Range {
    interval: Interval,
    /// The propagation in which it last shrank, and how often it did.
    narrowings: (u64, u32),
}

#[derive(Clone)]
enum Change {
    Range(usize, Range),
    Bounds(SetVar, Bounds),
    Retired(usize),
}

/// A state that [`Store::undo`] can return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    trail: usize,
    integers: usize,
    entries: usize,
}

/// The constraint store. Its clones share one budget.
#[derive(Clone)]
pub(crate) struct Store {
    pub(crate) budget: Rc<RefCell<Budget>>,
    pub(crate) elements: Elements,
    integers: Vec<(Range, Vec<usize>)>,
    sets: Vec<(Bounds, [Vec<usize>; 2])>,
    entries: Vec<Entry>,
    queues: [VecDeque<usize>; CASES + 1],
    trail: Vec<Change>,
    /// For each probe under way, the number of constraints that are older than it.
    probes: Vec<usize>,
    propagation: u64,
}

impl Store {
    pub(crate) fn new(budget: Budget) -> Store {
        Store {
            budget: Rc::new(RefCell::new(budget)),
            elements: Elements::default(),
            integers: Vec::new(),
            sets: Vec::new(),
            entries: Vec::new(),
            queues: Default::default(),
            trail: Vec::new(),
            probes: Vec::new(),
            propagation: 0,
        }
    }

    pub(crate) fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        self.budget.borrow_mut().spend(steps)
    }

    /// What it costs to copy the store.
    pub(crate) fn size(&self) -> usize {
        self.integers.len() + self.sets.len() + self.entries.len() + self.trail.len()
    }

    pub(crate) fn integer_count(&self) -> usize {
        self.integers.len()
    }

    pub(crate) fn new_integer(&mut self) -> usize {
        self.integers.push(Default::default());
        self.integers.len() - 1
    }

    pub(crate) fn range(&self, integer: usize) -> &Interval {
        &self.integers[integer].0.interval
    }

    /// The expression with the values of the variables that have one.
    pub(crate) fn simplified(&self, linear: &Linear) -> Linear {
        substituted(linear, &mut |integer| match self.range(integer).value() {
            Some(value) => Linear::constant(value.clone()),
            None => Linear::unknown(integer),
        })
    }

    pub(crate) fn value(&self, linear: &Linear) -> Option<IBig> {
        constant_value(&self.simplified(linear)).cloned()
    }

    pub(crate) fn narrow(&mut self, integer: usize, to: &Interval) -> Narrowed {
        let old = &self.integers[integer].0;
        let interval = old.interval.meet(to);
        if interval.is_empty() {
            return Err(Halt::Failed);
        }
        if interval != old.interval {
            let earlier = if old.narrowings.0 == self.propagation { old.narrowings.1 } else { 0 };
            if earlier < NARROWING_LIMIT || interval.value().is_some() {
                self.wake(Event::RangeShrank(integer))?;
            }
            let new = Range { interval, narrowings: (self.propagation, earlier + 1) };
            let old = std::mem::replace(&mut self.integers[integer].0, new);
            self.trail.push(Change::Range(integer, old));
        }
        Ok(())
    }

    pub(crate) fn set_variables(&self) -> impl Iterator<Item = SetVar> + use<> {
        (0..self.sets.len()).map(SetVar)
    }

    pub(crate) fn new_set(&mut self, bounds: Bounds) -> SetVar {
        self.sets.push((bounds, Default::default()));
        SetVar(self.sets.len() - 1)
    }

    pub(crate) fn bounds(&self, set: SetVar) -> &Bounds {
        &self.sets[set.0].0
    }

    /// Gives a set narrower bounds, which `event` describes.
    pub(crate) fn replace_bounds(&mut self, set: SetVar, bounds: Bounds, event: Event) -> Narrowed {
        if !bounds.lower.is_subset(&bounds.upper) {
            return Err(Halt::Failed);
        }
        let old = std::mem::replace(&mut self.sets[set.0].0, bounds);
        self.trail.push(Change::Bounds(set, old));
        self.wake(event)
    }

    /// Adds a constraint, which the next propagation runs.
    pub(crate) fn add(&mut self, propagator: Propagator) {
        let events: Rc<[Event]> = match &propagator {
            Propagator::Integers(it) => it.unknowns().into_iter().map(Event::RangeShrank).collect(),
            Propagator::Sets(constraint) => constraint.events().into(),
        };
        let id = self.entries.len();
        events.iter().for_each(|&event| self.watchers_mut(event).push(id));
        let propagator = Rc::new(propagator);
        self.entries.push(Entry { propagator, events, active: true, queued: false });
        self.enqueue(id, 0);
    }

    /// Drops a constraint that is entailed, or that others now stand for.
    pub(crate) fn retire(&mut self, id: usize) {
        self.entries[id].active = false;
        self.trail.push(Change::Retired(id));
    }

    /// The constraints that are not retired, the oldest first.
    pub(crate) fn active(&self) -> impl Iterator<Item = (usize, &Rc<Propagator>)> {
        let entries = self.entries.iter().enumerate();
        entries.filter(|(_, entry)| entry.active).map(|(id, entry)| (id, &entry.propagator))
    }

    /// The constraints that an event would wake.
    pub(crate) fn watching(&self, event: Event) -> impl Iterator<Item = (usize, &Propagator)> {
        let active = self.watchers(event).iter().filter(|&&id| self.entries[id].active);
        active.map(|&id| (id, &*self.entries[id].propagator))
    }

    fn watchers(&self, event: Event) -> &[usize] {
        match event {
            Event::UpperShrank(set) => &self.sets[set.0].1[0],
            Event::LowerGrew(set) => &self.sets[set.0].1[1],
            Event::RangeShrank(integer) => &self.integers[integer].1,
        }
    }

    fn watchers_mut(&mut self, event: Event) -> &mut Vec<usize> {
        match event {
            Event::UpperShrank(set) => &mut self.sets[set.0].1[0],
            Event::LowerGrew(set) => &mut self.sets[set.0].1[1],
            Event::RangeShrank(integer) => &mut self.integers[integer].1,
        }
    }

    fn wake(&mut self, event: Event) -> Narrowed {
        let queue = match event {
            Event::UpperShrank(_) => 0,
            Event::LowerGrew(_) => 1,
            Event::RangeShrank(_) => 2,
        };
        let count = self.watchers(event).len();
        (0..count).for_each(|position| self.enqueue(self.watchers(event)[position], queue));
        Ok(self.spend(1 + count / 16)?)
    }

    fn enqueue(&mut self, id: usize, queue: usize) {
        let entry = &mut self.entries[id];
        let by_cases = matches!(
            *entry.propagator,
            Propagator::Integers(Statement::Choice(_) | Statement::Loop(_))
        );
        // Cases are not tried within the cases of an unrelated constraint: that is exponential.
        let is_outside = by_cases && self.probes.last().is_some_and(|&older| id < older);
        if entry.active && !entry.queued && !is_outside {
            entry.queued = true;
            self.queues[if by_cases { CASES } else { queue }].push_back(id);
        }
    }

    /// Runs the constraints that are awake until none is.
    pub(crate) fn propagate(&mut self) -> Narrowed {
        self.propagation += 1;
        while let Some(id) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
            self.entries[id].queued = false;
            if self.entries[id].active {
                self.spend(2)?;
                match &*self.entries[id].propagator.clone() {
                    Propagator::Integers(statement) => self.filter(id, statement)?,
                    Propagator::Sets(constraint) => constraint.filter(self)?,
                }
            }
        }
        Ok(())
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { trail: self.trail.len(), integers: self.integers.len(), entries: self.entries.len() }
    }

    /// Returns to a mark at which nothing was awake. No set variable has been added since.
    pub(crate) fn undo(&mut self, mark: Mark) {
        for id in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.entries[id].queued = false;
        }
        for change in self.trail.drain(mark.trail..).rev() {
            match change {
                Change::Range(integer, old) => self.integers[integer].0 = old,
                Change::Bounds(set, old) => self.sets[set.0].0 = old,
                Change::Retired(id) => self.entries[id].active = true,
            }
        }
        for entry in self.entries.split_off(mark.entries) {
            entry.events.iter().for_each(|&event| _ = self.watchers_mut(event).pop());
        }
        self.integers.truncate(mark.integers);
    }

    /// How many probes are under way.
    pub(crate) fn probe_depth(&self) -> usize {
        self.probes.len()
    }

    /// The ranges that `integers` would have after `assume`, or `None` if that fails.
    /// The store is left as it was.
    pub(crate) fn probe(
        &mut self,
        integers: &[usize],
        assume: impl FnOnce(&mut Store) -> Narrowed,
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let (mark, propagation) = (self.mark(), self.propagation);
        let waiting = std::mem::take(&mut self.queues);
        self.probes.push(mark.entries);
        let outcome = assume(self).and_then(|()| self.propagate());
        let ranges = outcome.map(|()| integers.iter().map(|&it| self.range(it).clone()).collect());
        self.undo(mark);
        self.probes.pop();
        (self.queues, self.propagation) = (waiting, propagation);
        unless_failed(ranges)
    }
}
