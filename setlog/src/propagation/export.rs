//! Writes a store as formulas, for the general solver.

use dashu_int::IBig;

use super::statement::Statement;
use super::store::{Propagator, Store};
use crate::arithmetic::{Constraint, Linear, Relation};
use crate::goal::{Formula, Goal, Name, Operator, Sort, Term, Test};
use crate::propagation::domains::{SetConstraint, SetVar};

/// The terms that stand for the variables of a store.
pub(crate) struct Export {
    pub(crate) integers: Vec<Term>,
    pub(super) sets: Vec<Term>,
}

impl Export {
    /// Adds to the goal all that the store says, apart from loops, weights and disjunctions. A variable that
    /// has a value is written as that value.
    pub(crate) fn of(store: &Store, goal: &mut Goal) -> Export {
        let name = Name::from("store");
        let sort = goal.typed.then_some(Sort::Int);
        let mut export = Export { integers: Vec::new(), sets: Vec::new() };
        for integer in 0..store.integer_count() {
            let value = store.range(integer).value().cloned().map(Term::Int);
            let is_open = value.is_none();
            export
                .integers
                .push(value.unwrap_or_else(|| Term::Var(goal.local(name.clone(), sort.clone()))));
            if is_open {
                goal.conjuncts
                    .push(Formula::test(Test::IsInteger, vec![export.integers[integer].clone()]));
                goal.conjuncts
                    .extend(store.range_constraints(integer).map(|it| export.comparison(&it)));
            }
        }
        for set in store.set_variables() {
            let bounds = store.bounds(set);
            let [lower, upper] = [&bounds.lower, &bounds.upper].map(|it| store.elements.set(it));
            if lower == upper {
                export.sets.push(lower);
                continue;
            }
            let variable = Term::Var(goal.local(name.clone(), None));
            goal.conjuncts.push(Formula::test(Test::Subset, vec![variable.clone(), upper]));
            goal.conjuncts.push(Formula::test(Test::Subset, vec![lower, variable.clone()]));
            export.sets.push(variable);
        }
        let formulas = store.active().map(|(_, propagator)| match &**propagator {
            Propagator::Integers(statement) => export.statement(statement),
            Propagator::Sets(constraint) => export.set_constraint(constraint),
        });
        // What has no variable left was checked when it lost its last one.
        let is_open =
            |formula: &Formula| !crate::goal::Part::Formula(formula).free_variables().is_empty();
        goal.conjuncts.extend(formulas.filter(is_open));
        export
    }

    fn sum(&self, linear: &Linear) -> Term {
        let multiple = |(integer, factor): &(usize, IBig)| match self.integers[*integer].clone() {
            term if factor.is_one() => term,
            term => Term::Apply(Operator::Multiply, vec![Term::Int(factor.clone()), term]),
        };
        let mut terms: Vec<Term> = linear.terms().iter().map(multiple).collect();
        terms.extend((!linear.offset().is_zero()).then(|| Term::Int(linear.offset().clone())));
        // Pairwise, so that a long sum is not a deep term.
        while terms.len() > 1 {
            let add = |pair: &[Term]| match pair {
                [only] => only.clone(),
                _ => Term::Apply(Operator::Add, pair.to_vec()),
            };
            terms = terms.chunks(2).map(add).collect();
        }
        terms.pop().unwrap_or(Term::int(0))
    }

    fn comparison(&self, Constraint { linear, relation }: &Constraint) -> Formula {
        let test =
            if *relation == Relation::AtMostZero { Test::LessOrEqual } else { Test::NumericEqual };
        let arguments = vec![self.sum(linear), Term::int(0)];
        Formula::Test { test, arguments, positive: *relation != Relation::NotZero }
    }

    fn statement(&self, statement: &Statement) -> Formula {
        match statement {
            Statement::Linear(constraint) => self.comparison(constraint),
            Statement::Product([left, right, result]) => {
                let product =
                    Term::Apply(Operator::Multiply, vec![self.sum(left), self.sum(right)]);
                Formula::test(Test::NumericEqual, vec![product, self.sum(result)])
            }
            Statement::Choice(_) | Statement::Loop(_) => Formula::Bool(true),
        }
    }

    fn set_constraint(&self, constraint: &SetConstraint) -> Formula {
        let set = |set: &SetVar| self.sets[set.0].clone();
        let yields = |operator, [left, right, result]: &[SetVar; 3]| {
            Formula::yields(operator, vec![set(left), set(right)], set(result))
        };
        match constraint {
            SetConstraint::Subset(small, large) => {
                Formula::test(Test::Subset, vec![set(small), set(large)])
            }
            SetConstraint::Disjoint(one, other) => {
                Formula::test(Test::Disjoint, vec![set(one), set(other)])
            }
            SetConstraint::Union(sets) => yields(Operator::Union, sets),
            SetConstraint::Intersection(sets) => yields(Operator::Intersection, sets),
            SetConstraint::Difference(sets) => yields(Operator::Difference, sets),
            SetConstraint::Member(element, within, positive) => Formula::Test {
                test: Test::Member,
                arguments: vec![self.sum(element), set(within)],
                positive: *positive,
            },
            SetConstraint::Size(counted, size) => {
                Formula::yields(Operator::Size, vec![set(counted)], self.sum(size))
            }
            SetConstraint::Weight(..) => Formula::Bool(true),
        }
    }
}
