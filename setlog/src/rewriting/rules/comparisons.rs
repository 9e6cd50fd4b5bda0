//! Comparisons of integers, one at a time. They are decided together before the search branches.

use dashu_int::IBig;

use super::{Step, evident};
use crate::arithmetic::Relation;
use crate::rewriting::linear::Problem;
use crate::rewriting::store::{Comparison, Constraint, Id, Kind};
use crate::rewriting::{Engine, Rule, Truth};

impl Engine<'_> {
    pub(in crate::rewriting) fn comparison_truth(
        &mut self,
        comparison: Comparison,
        left: Id,
        right: Id,
    ) -> Truth {
        let mut problem = Problem::default();
        let Some(constraint) = problem.comparison(&mut self.store, comparison, left, right) else {
            return Truth::False;
        };
        // With a variable that is not yet an integer, even `X =< X` says something.
        let are_integers = problem.variables().all(|var| self.store.kind(var) == Kind::Integer);
        self.blockers.extend(problem.variables());
        match constraint.linear.tightened(constraint.relation) {
            Err(truth) if are_integers || !truth => Truth::of(truth),
            _ => Truth::Open,
        }
    }

    pub(super) fn comparison(&mut self, comparison: Comparison, left: Id, right: Id) -> Step {
        let mut problem = Problem::default();
        let Some(constraint) = problem.comparison(&mut self.store, comparison, left, right) else {
            return evident(false);
        };
        for var in problem.variables() {
            self.store.require(var, Kind::Integer);
        }
        let linear = match constraint.linear.tightened(constraint.relation) {
            Ok(linear) => linear,
            Err(truth) => return evident(truth),
        };
        // Coprime coefficients make a lone one 1 or -1.
        let equated = match linear.terms() {
            _ if constraint.relation != Relation::Zero => None,
            [(only, sign)] => {
                problem.variable(*only).map(|var| (var, self.store.int(-linear.offset() * sign)))
            }
            [(one, a), (other, b)] if linear.offset().is_zero() && a + b == IBig::ZERO => {
                problem.variable(*one).zip(problem.variable(*other))
            }
            _ => None,
        };
        if let Some((var, value)) = equated {
            return Step::Becomes(Rule::SolveEquation, self.store.equal(var, value));
        }
        self.blockers.extend(problem.variables());
        self.progress.new_arithmetic = true;
        let itself = Constraint::Compare(comparison, left, right);
        if problem.is_linear() { Step::Solved(itself) } else { Step::Stuck(itself) }
    }
}
