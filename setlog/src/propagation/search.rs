//! Depth-first search over a store: sets are refined, then disjunctions and loops are split, and
//! the integers are left to the linear solver unless a product objects.

use std::rc::Rc;

use dashu_int::IBig;

use super::execution::Cell;
use super::interval::Interval;
use super::statement::{Statement, difference, number, unknowns};
use super::store::{Mark, Narrowed, Propagator, Store, unless_failed};
use crate::arithmetic::{Constraint, Feasibility, Linear, Relation, floor_divide, solve_integers};
use crate::budget::Exhausted;
use crate::limits::propagation::FIRST_DEPTH;
use crate::propagation::domains::{SetVar, refinement};

/// What a search, or the check of one candidate, has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding<T> {
    Solution(T),
    /// There is no solution, whatever values the variables that are still open take.
    Refuted,
    Undecided(String),
}

/// Is given a store in which the chosen sets are fixed and no disjunction or loop is left, and
/// values that satisfy its statements.
pub(crate) type OnCandidate<'a, T> =
    &'a mut dyn FnMut(&Store, &[IBig]) -> Result<Finding<T>, Exhausted>;

enum Decision {
    Membership(SetVar, usize, bool),
    Range(usize, Interval),
    /// A branch of the disjunction or loop with this number. The first branch of a loop leaves it.
    Branch(usize, Rc<Propagator>, usize),
}

/// The decisions that are left at a node, the next one last, each with the depth that it leads to.
struct Node {
    mark: Mark,
    decisions: Vec<(Decision, usize)>,
}

enum Step {
    Split(Vec<(Decision, usize)>),
    Candidate(Vec<IBig>),
}

impl Store {
    /// Searches a store that is at its fixpoint, labeling `refined` in this order. If `fill`, a set
    /// first takes an element, and otherwise first leaves it out.
    pub(crate) fn search<T>(
        &mut self,
        refined: &[Cell],
        fill: bool,
        on_candidate: OnCandidate<T>,
    ) -> Result<Finding<T>, Exhausted> {
        let root = self.mark();
        let mut limit = FIRST_DEPTH;
        loop {
            let (mut cut, mut doubt) = (false, None);
            let mut stack: Vec<Node> = Vec::new();
            let mut depth = Some(0);
            while let Some(reached) = depth {
                match self.step(refined, fill)? {
                    Step::Split(mut decisions) => {
                        decisions.iter_mut().for_each(|decision| decision.1 += reached);
                        cut |= decisions.iter().any(|decision| decision.1 > limit);
                        decisions.retain(|decision| decision.1 <= limit);
                        decisions.reverse();
                        stack.push(Node { mark: self.mark(), decisions });
                    }
                    Step::Candidate(values) => match on_candidate(self, &values)? {
                        Finding::Refuted => {}
                        Finding::Undecided(reason) => doubt = doubt.or(Some(reason)),
                        solution => {
                            self.undo(root);
                            return Ok(solution);
                        }
                    },
                }
                depth = self.advance(&mut stack)?;
            }
            self.undo(root);
            if !cut {
                return Ok(doubt.map_or(Finding::Refuted, Finding::Undecided));
            }
            limit = limit.saturating_mul(4);
        }
    }

    /// Takes the next decision that does not fail, and returns its depth.
    fn advance(&mut self, stack: &mut Vec<Node>) -> Result<Option<usize>, Exhausted> {
        while let Some(node) = stack.last_mut() {
            self.undo(node.mark);
            match node.decisions.pop() {
                None => drop(stack.pop()),
                Some((decision, depth)) => {
                    if unless_failed(self.take(decision))?.is_some() {
                        return Ok(Some(depth));
                    }
                }
            }
        }
        Ok(None)
    }

    fn take(&mut self, decision: Decision) -> Narrowed {
        match decision {
            Decision::Membership(set, element, inside) => {
                self.decide_element(set, element, inside)?
            }
            Decision::Range(integer, range) => self.narrow(integer, &range)?,
            Decision::Branch(id, propagator, branch) => {
                self.retire(id);
                match &*propagator {
                    Propagator::Integers(Statement::Choice(branches)) => {
                        self.post_all(&branches[branch])?
                    }
                    Propagator::Integers(Statement::Loop(running)) if branch == 0 => {
                        running.leave(self)?
                    }
                    Propagator::Integers(Statement::Loop(running)) => running.unroll(self)?,
                    _ => {}
                }
            }
        }
        self.propagate()
    }

    fn step(&self, refined: &[Cell], fill: bool) -> Result<Step, Exhausted> {
        self.spend(1 + refined.len() / 64)?;
        if let Some(decisions) = refined.iter().find_map(|&cell| self.refine(cell, fill)) {
            return Ok(Step::Split(decisions.map(|decision| (decision, 0)).into()));
        }
        self.spend(self.size() / 4)?;
        let Some(values) = self.linear_solution()? else {
            return Ok(Step::Split(Vec::new()));
        };
        // The oldest goes first, so that two loops take turns.
        let by_cases = self.active().find_map(|(id, propagator)| {
            let branch = |number| Decision::Branch(id, propagator.clone(), number);
            match &**propagator {
                Propagator::Integers(Statement::Choice(branches)) => {
                    Some((0..branches.len()).map(|number| (branch(number), 0)).collect())
                }
                Propagator::Integers(Statement::Loop(_)) => {
                    Some(vec![(branch(0), 0), (branch(1), 1)])
                }
                _ => None,
            }
        });
        Ok(by_cases
            .or_else(|| self.split_factor(&values))
            .map_or(Step::Candidate(values), Step::Split))
    }

    /// An integer first takes its greatest value.
    fn refine(&self, cell: Cell, fill: bool) -> Option<[Decision; 2]> {
        match cell {
            Cell::Set(set) => {
                let element = refinement(self, set)?;
                Some([fill, !fill].map(|inside| Decision::Membership(set, element, inside)))
            }
            Cell::Integer(integer) => {
                let Interval { low: Some(low), high: Some(high) } = self.range(integer) else {
                    return None;
                };
                let parts = (low < high)
                    .then(|| [Interval::point(high.clone()), Interval::at_most(high - 1)]);
                Some(parts?.map(|part| Decision::Range(integer, part)))
            }
        }
    }

    /// Values within the ranges that satisfy the linear statements.
    fn linear_solution(&self) -> Result<Option<Vec<IBig>>, Exhausted> {
        let mut constraints = Vec::new();
        for (_, propagator) in self.active() {
            if let Propagator::Integers(Statement::Linear(constraint)) = &**propagator {
                constraints.push(constraint.clone());
            }
        }
        let integers = 0..self.integer_count();
        let mut values: Vec<IBig> =
            integers.clone().map(|it| self.range(it).nearest_to(IBig::ZERO)).collect();
        constraints.extend(integers.flat_map(|integer| self.range_constraints(integer)));
        match solve_integers(&constraints, &mut values, &mut self.budget.borrow_mut().steps) {
            Feasibility::Feasible => Ok(Some(values)),
            Feasibility::Infeasible(_) => Ok(None),
            Feasibility::Unknown => Err(Exhausted),
        }
    }

    pub(crate) fn range_constraints(
        &self,
        integer: usize,
    ) -> impl Iterator<Item = Constraint> + use<> {
        let (Interval { low, high }, variable) =
            (self.range(integer).clone(), Linear::unknown(integer));
        let sides = [
            low.map(|low| difference(&number(low), &variable)),
            high.map(|high| difference(&variable, &number(high))),
        ];
        sides
            .into_iter()
            .flatten()
            .map(|linear| Constraint { linear, relation: Relation::AtMostZero })
    }

    /// Splits a variable on which the values break a product or a membership. The narrowest goes first.
    fn split_factor(&self, values: &[IBig]) -> Option<Vec<(Decision, usize)>> {
        let mut involved = Vec::new();
        for (_, propagator) in self.active() {
            match &**propagator {
                Propagator::Integers(Statement::Product([left, right, result]))
                    if left.value(values) * right.value(values) != result.value(values) =>
                {
                    involved.extend(unknowns(left).chain(unknowns(right)));
                }
                Propagator::Sets(constraint) => {
                    involved.extend(constraint.open_element().into_iter().flat_map(unknowns))
                }
                _ => {}
            }
        }
        let width = |integer: usize| {
            let Interval { low, high } = self.range(integer);
            low.as_ref().zip(high.as_ref()).map(|(low, high)| high - low)
        };
        involved.retain(|&integer| self.range(integer).value().is_none());
        let integer = involved.into_iter().min_by_key(|&it| (width(it).is_none(), width(it)))?;
        let (range, value) = (self.range(integer), &values[integer]);
        let parts = match range.low.as_ref().zip(range.high.as_ref()) {
            Some((low, high)) => {
                let middle = floor_divide(&(low + high), &IBig::from(2));
                let mut halves =
                    vec![Interval::at_most(middle.clone()), Interval::at_least(middle + 1)];
                halves.sort_by_key(|half| !half.contains(value));
                halves
            }
            None => vec![
                Interval::point(value.clone()),
                Interval::at_least(value + 1),
                Interval::at_most(value - 1),
            ],
        };
        let decision = |part: Interval| {
            let depth = usize::from(!part.meet(range).is_bounded());
            (Decision::Range(integer, part), depth)
        };
        Some(parts.into_iter().map(decision).collect())
    }
}
