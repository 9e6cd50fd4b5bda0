//! Turns comparisons into linear constraints, and decides those of the store together.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest};
use rustc_hash::FxHashMap;

use super::Engine;
use super::store::{Comparison, Constraint, Id, Kind, Node, State, Store};
use crate::arithmetic::{self, Feasibility, Linear, Relation, floor_divide, solve_integers};
use crate::goal::Operator;
use crate::limits::rewriting::MOST_SCANNED;

/// Values for integer variables. One that is missing is 0.
pub(super) type Model = FxHashMap<Id, IBig>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    Variable(Id),
    /// A product, quotient or remainder, of which only its operands' identity is used.
    Opaque(Operator, Linear, Linear),
    /// A quotient by a constant, which two inequalities define.
    Quotient(Linear, IBig),
}

#[derive(Default)]
pub(super) struct Problem {
    unknowns: Vec<Unknown>,
    /// Built only for many unknowns. Most problems are one comparison.
    indices: FxHashMap<Unknown, usize>,
    constraints: Vec<arithmetic::Constraint>,
}

fn as_constant(linear: &Linear) -> Option<&IBig> {
    linear.terms().is_empty().then(|| linear.offset())
}

fn minus(left: Linear, right: &Linear) -> Linear {
    left.plus_multiple(&IBig::NEG_ONE, right)
}

impl Problem {
    pub(super) fn variable(&self, unknown: usize) -> Option<Id> {
        match self.unknowns[unknown] {
            Unknown::Variable(var) => Some(var),
            _ => None,
        }
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = Id> + '_ {
        (0..self.unknowns.len()).filter_map(|unknown| self.variable(unknown))
    }

    pub(super) fn is_linear(&self) -> bool {
        !self.unknowns.iter().any(|unknown| matches!(unknown, Unknown::Opaque(..)))
    }

    /// The variables whose values would make the products and quotients linear.
    pub(super) fn nonlinear_variables(&self) -> Vec<Id> {
        let operands = self.unknowns.iter().filter_map(|unknown| match unknown {
            Unknown::Opaque(_, left, right) => Some([right, left]),
            _ => None,
        });
        operands
            .flatten()
            .flat_map(Linear::terms)
            .filter_map(|term| self.variable(term.0))
            .collect()
    }

    fn unknown(&mut self, unknown: Unknown) -> Linear {
        let scanned = self.unknowns.iter().take(MOST_SCANNED).position(|other| *other == unknown);
        let index = scanned.or_else(|| self.indices.get(&unknown).copied()).unwrap_or_else(|| {
            if self.unknowns.len() >= MOST_SCANNED {
                self.indices.insert(unknown.clone(), self.unknowns.len());
            }
            self.unknowns.push(unknown);
            self.unknowns.len() - 1
        });
        Linear::unknown(index)
    }

    /// The comparison against zero, unless an operand is not an integer.
    pub(super) fn comparison(
        &mut self,
        store: &mut Store,
        comparison: Comparison,
        left: Id,
        right: Id,
    ) -> Option<arithmetic::Constraint> {
        let linear = minus(self.expression(store, left)?, &self.expression(store, right)?);
        let (linear, relation) = match comparison {
            Comparison::Less => (linear.plus_constant(&IBig::ONE), Relation::AtMostZero),
            Comparison::AtMost => (linear, Relation::AtMostZero),
            Comparison::Equal => (linear, Relation::Zero),
            Comparison::Different => (linear, Relation::NotZero),
        };
        Some(arithmetic::Constraint { linear, relation })
    }

    fn expression(&mut self, store: &mut Store, term: Id) -> Option<Linear> {
        store.spend(3);
        let (operator, first, second) = match store.look(term) {
            (var, Node::Var { kind: Kind::Any | Kind::Integer, .. }) => {
                return Some(self.unknown(Unknown::Variable(var)));
            }
            (_, Node::Apply(operator, first, second)) if operator.is_arithmetic() => {
                (operator, first, second)
            }
            _ => return store.as_int(term).cloned().map(Linear::constant),
        };
        let left = self.expression(store, first)?;
        if operator == Operator::Negate {
            return Some(left.scaled(&IBig::NEG_ONE));
        }
        let right = self.expression(store, second)?;
        store.spend(
            left.terms().len()
                + (left.offset().bit_len() / 64) * (1 + right.offset().bit_len() / 512),
        );
        Some(match (operator, as_constant(&left), as_constant(&right)) {
            (Operator::Add, ..) => left.plus_multiple(&IBig::ONE, &right),
            (Operator::Subtract, ..) => minus(left, &right),
            (Operator::Multiply, Some(factor), _) => right.scaled(factor),
            (Operator::Multiply, _, Some(factor)) => left.scaled(factor),
            (Operator::Multiply, ..) => self.product(left, right),
            (_, _, Some(divisor)) if !divisor.is_zero() => {
                let quotient = self.quotient(&left, divisor);
                if operator == Operator::Divide {
                    quotient
                } else {
                    left.plus_multiple(&-divisor, &quotient)
                }
            }
            _ => self.unknown(Unknown::Opaque(operator, left, right)),
        })
    }

    fn product(&mut self, left: Linear, right: Linear) -> Linear {
        let is_square = left == right;
        let in_order = (left.terms(), left.offset()) <= (right.terms(), right.offset());
        let (left, right) = if in_order { (left, right) } else { (right, left) };
        let product = self.unknown(Unknown::Opaque(Operator::Multiply, left.clone(), right));
        if is_square {
            self.require_at_most(left.scaled(&IBig::NEG_ONE), &product);
            self.require_at_most(left, &product);
        }
        product
    }

    fn quotient(&mut self, dividend: &Linear, divisor: &IBig) -> Linear {
        if let Some(dividend) = as_constant(dividend) {
            return Linear::constant(floor_divide(dividend, divisor));
        }
        let quotient = self.unknown(Unknown::Quotient(dividend.clone(), divisor.clone()));
        let size_of_remainder =
            dividend.clone().plus_multiple(&-divisor, &quotient).scaled(&divisor.signum());
        self.require_at_most(Linear::constant(IBig::ZERO), &size_of_remainder);
        self.require_at_most(size_of_remainder, &Linear::constant(divisor.clone().abs() - 1));
        quotient
    }

    fn require_at_most(&mut self, left: Linear, right: &Linear) {
        self.constraints.push(arithmetic::Constraint {
            linear: minus(left, right),
            relation: Relation::AtMostZero,
        });
    }
}

impl Engine<'_> {
    /// Whether the store has constant bounds on both sides of an integer variable.
    pub(super) fn is_bounded(&mut self, var: Id) -> bool {
        let mut signs = Vec::new();
        for constraint in self.store.constraints_on(var) {
            let Constraint::Compare(comparison, left, right) = constraint else { continue };
            let mut problem = Problem::default();
            if let Some(bound) = problem.comparison(&mut self.store, comparison, left, right)
                && let ([(_, factor)], Relation::AtMostZero) =
                    (bound.linear.terms(), bound.relation)
                && problem.is_linear()
            {
                signs.push(factor.sign());
            }
        }
        signs.windows(2).any(|pair| pair[0] != pair[1])
    }

    /// Values that satisfy the linear part of the store's comparisons, or `None` if there are
    /// none. When that is undecided the values are a guess.
    pub(super) fn solve_arithmetic(&mut self) -> Option<Model> {
        let mut problem = Problem::default();
        self.store.spend(self.store.entries.len() / 8);
        for index in 0..self.store.entries.len() {
            let entry = self.store.entries[index];
            if entry.state != State::Gone
                && let Constraint::Compare(comparison, left, right) =
                    self.store.constraint(entry.constraint)
            {
                let constraint = problem.comparison(&mut self.store, comparison, left, right)?;
                problem.constraints.push(constraint);
            }
        }
        let mut values = vec![IBig::ZERO; problem.unknowns.len()];
        let allowed = self.store.step_limit.saturating_sub(self.store.steps) / 4;
        let mut budget = allowed;
        let feasibility = solve_integers(&problem.constraints, &mut values, &mut budget);
        self.store.steps += allowed - budget;
        if matches!(feasibility, Feasibility::Infeasible(_)) {
            return None;
        }
        Some(
            values
                .into_iter()
                .enumerate()
                .filter_map(|(unknown, value)| Some((problem.variable(unknown)?, value)))
                .collect(),
        )
    }
}
