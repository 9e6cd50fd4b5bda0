//! Adds a constraint to a state: solves the equations, does the arithmetic that has become
//! possible, and asks the solver whether the active constraints are still consistent.

use dashu_int::IBig;

use super::state::State;
use crate::arithmetic::floor_divide;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Goal, Operator, Part, PartMut, Term, Test};
use crate::herbrand::Bindings;
use crate::limits::dataflow::{BIT_LIMIT, QUESTION_SHARE};
use crate::{Options, Program, Solver, Verdict};

pub(super) struct Inference<'a> {
    program: &'a Program,
    options: &'a Options,
    budget: Budget,
}

impl<'a> Inference<'a> {
    pub(super) fn new(program: &'a Program, options: &'a Options) -> Inference<'a> {
        Inference { program, options, budget: Budget::new(options.steps, options.deadline) }
    }

    pub(super) fn steps_taken(&self) -> u64 {
        self.options.steps - self.budget.steps
    }

    pub(super) fn ask(&mut self, goal: &Goal) -> Verdict {
        let options =
            Options { steps: self.options.steps / QUESTION_SHARE, ..self.options.clone() };
        let outcome = Solver::new(self.program, &options).solve(goal);
        self.budget.steps = self.budget.steps.saturating_sub(outcome.steps);
        outcome.verdict
    }

    /// The paper's `infer`. `None` if the result is known to be inconsistent.
    pub(super) fn conjoin(
        &mut self,
        mut state: State,
        added: Formula,
    ) -> Result<Option<State>, Exhausted> {
        let mut bindings = Bindings::default();
        let mut constraints = state.constraints();
        constraints.push(added);
        loop {
            let before = bindings.count();
            let Some(rest) = self.simplify(constraints, &mut bindings)? else { return Ok(None) };
            constraints = rest;
            if bindings.count() == before {
                break;
            }
        }
        for term in state.terms() {
            bindings.resolve(PartMut::Term(term), &mut self.budget)?;
        }
        let (mut passive, mut active): (Vec<_>, Vec<_>) =
            constraints.into_iter().partition(is_nonlinear);
        if !active.iter().all(|constraint| state.active.contains(constraint)) {
            match self.ask(&state.goal(active.clone())) {
                Verdict::Unsat(_) => return Ok(None),
                Verdict::Sat(_) => {
                    active.retain(|it| !Part::Formula(it).free_variables().is_empty())
                }
                Verdict::Unknown(_) => {
                    passive.extend(active.extract_if(.., |it| !state.active.contains(it)))
                }
            }
        }
        (state.active, state.passive) = (active, passive);
        state.renumber();
        Ok(Some(state))
    }

    /// One pass over the constraints. `None` if one of them is false.
    fn simplify(
        &mut self,
        mut pending: Vec<Formula>,
        bindings: &mut Bindings,
    ) -> Result<Option<Vec<Formula>>, Exhausted> {
        let mut rest: Vec<Formula> = Vec::new();
        pending.reverse();
        while let Some(mut formula) = pending.pop() {
            bindings.resolve(PartMut::Formula(&mut formula), &mut self.budget)?;
            let left = match calculated(formula) {
                Formula::Bool(true) => continue,
                Formula::Bool(false) => return Ok(None),
                Formula::And(parts) => {
                    pending.extend(parts.into_iter().rev());
                    continue;
                }
                Formula::Test { test: Test::Equal, mut arguments, positive: true } => {
                    let pair =
                        arguments.pop().zip(arguments.pop()).map(|(right, left)| (left, right));
                    bindings.unify(Vec::from_iter(pair), &|_| false, &mut self.budget)?
                }
                other => Some(vec![other]),
            };
            let Some(left) = left else { return Ok(None) };
            self.budget.spend(1 + rest.len() / 4)?;
            for constraint in left {
                if !rest.contains(&constraint) {
                    rest.push(constraint);
                }
            }
        }
        Ok(Some(rest))
    }
}

/// An arithmetic constraint with its known parts worked out.
fn calculated(formula: Formula) -> Formula {
    let Formula::Test { test, mut arguments, positive } = formula else { return formula };
    if matches!(test, Test::Less | Test::LessOrEqual | Test::NumericEqual) {
        arguments = arguments.into_iter().map(folded).collect();
    }
    let truth = match (test, &arguments[..]) {
        (Test::IsInteger, [Term::Int(_)]) => true,
        (Test::Less, [Term::Int(left), Term::Int(right)]) => left < right,
        (Test::LessOrEqual, [Term::Int(left), Term::Int(right)]) => left <= right,
        (Test::NumericEqual | Test::Equal, [Term::Int(left), Term::Int(right)]) => left == right,
        (
            Test::NumericEqual,
            [left @ (Term::Var(_) | Term::Int(_)), Term::Var(_) | Term::Int(_)],
        ) if positive => {
            let is_integer = Formula::test(Test::IsInteger, vec![left.clone()]);
            return Formula::And(vec![Formula::test(Test::Equal, arguments), is_integer]);
        }
        _ => return Formula::Test { test, arguments, positive },
    };
    Formula::Bool(truth == positive)
}

fn folded(term: Term) -> Term {
    use Operator::*;
    use dashu_int::ops::{BitTest, UnsignedAbs};
    let Term::Apply(operator, operands) = term else { return term };
    if !operator.is_arithmetic() {
        return Term::Apply(operator, operands);
    }
    let operands: Vec<Term> = operands.into_iter().map(folded).collect();
    let is_small = |value: &IBig| value.unsigned_abs().bit_len() < BIT_LIMIT;
    match (operator, &operands[..]) {
        (Negate, [Term::Int(value)]) => Term::Int(-value),
        (Add, [Term::Int(left), Term::Int(right)]) => Term::Int(left + right),
        (Subtract, [Term::Int(left), Term::Int(right)]) => Term::Int(left - right),
        (Multiply, [Term::Int(left), Term::Int(right)]) if is_small(left) && is_small(right) => {
            Term::Int(left * right)
        }
        (Divide | Modulo, [Term::Int(left), Term::Int(right)]) if !right.is_zero() => {
            let quotient = floor_divide(left, right);
            Term::Int(if operator == Divide { quotient } else { left - quotient * right })
        }
        (Multiply, [other, Term::Int(unit)] | [Term::Int(unit), other]) if unit.is_one() => {
            other.clone()
        }
        (Add, [other, Term::Int(unit)] | [Term::Int(unit), other]) if unit.is_zero() => {
            other.clone()
        }
        _ => Term::Apply(operator, operands),
    }
}

fn is_nonlinear(formula: &Formula) -> bool {
    let is_open = |term: &Term| !matches!(term, Term::Int(_));
    Part::Formula(formula).any(&mut |part| match part {
        Part::Term(Term::Apply(Operator::Multiply, factors)) => factors.iter().all(is_open),
        Part::Term(Term::Apply(Operator::Divide | Operator::Modulo, operands)) => {
            operands.last().is_some_and(is_open)
        }
        _ => false,
    })
}
