//! Turns formulas about integers into statements.

use dashu_int::IBig;

use super::integers::linear_product;
use super::statement::{Statement, constant_value, difference, number};
use crate::arithmetic::{Linear, Relation};
use crate::goal::{Extension, Formula, Operator, Term, Test};
use crate::propagation::loops;

/// Numbers the unknowns of statements.
pub(crate) trait Unknowns {
    /// What stands for a term that is not arithmetic, if it is known to be an integer.
    fn leaf(&mut self, term: &Term) -> Option<Linear>;

    fn fresh(&mut self) -> usize;

    /// Whether a part that cannot be compiled is left out, which only adds solutions.
    fn relaxes(&self) -> bool {
        false
    }
}

/// The statements that say what `formula` does, if it speaks of integers alone.
pub(crate) fn compile(formula: &Formula, unknowns: &mut dyn Unknowns) -> Option<Vec<Statement>> {
    let mut compiler = Compiler { unknowns, statements: Vec::new() };
    compiler.formula(formula)?;
    Some(compiler.statements)
}

/// Collects a conjunction.
pub(crate) struct Compiler<'a> {
    pub(crate) unknowns: &'a mut dyn Unknowns,
    pub(crate) statements: Vec<Statement>,
}

impl Compiler<'_> {
    pub(crate) fn formula(&mut self, formula: &Formula) -> Option<()> {
        let before = self.statements.len();
        self.exactly(formula).or_else(|| {
            self.statements.truncate(before);
            self.unknowns.relaxes().then_some(())
        })
    }

    fn exactly(&mut self, formula: &Formula) -> Option<()> {
        match formula {
            Formula::Bool(true) => {}
            Formula::Bool(false) => self.statements.push(Statement::FALSE),
            Formula::And(parts) => parts.iter().try_for_each(|part| self.formula(part))?,
            Formula::Or(parts) => {
                let branches = parts.iter().map(|part| compile(part, self.unknowns));
                let branches = branches.collect::<Option<_>>()?;
                self.choose(branches);
            }
            Formula::Test { test, arguments, positive } => {
                self.test(*test, arguments, *positive)?
            }
            Formula::Call(name, arguments, true)
                if Extension::named(name) == Some(Extension::Loop) =>
            {
                let running = loops::compile(arguments, self)?;
                self.statements.push(Statement::Loop(running));
            }
            _ => return None,
        }
        Some(())
    }

    fn choose(&mut self, mut branches: Vec<Vec<Statement>>) {
        if branches.len() == 1 {
            self.statements.extend(branches.pop().into_iter().flatten());
        } else if !branches.iter().any(Vec::is_empty) {
            self.statements.push(Statement::Choice(branches));
        }
    }

    fn test(&mut self, test: Test, arguments: &[Term], positive: bool) -> Option<()> {
        let relation = |equal: bool| if equal { Relation::Zero } else { Relation::NotZero };
        let statement = match (test, arguments) {
            (Test::Equal, [Term::List(ours, None), Term::List(theirs, None)])
                if ours.len() == theirs.len() =>
            {
                let pairs =
                    ours.iter().zip(theirs).map(|(one, other)| vec![one.clone(), other.clone()]);
                return self.all_of(pairs.map(|sides| Formula::test(test, sides)), positive);
            }
            (Test::Equal | Test::NumericEqual, [left, right]) => {
                Statement::compare(&self.term(left)?, relation(positive), &self.term(right)?)
            }
            (Test::Less | Test::LessOrEqual, [left, right]) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let (small, large) = if positive { (left, right) } else { (right, left) };
                let strict = (test == Test::Less) == positive;
                if strict {
                    Statement::less(&small, &large)
                } else {
                    Statement::at_most(&small, &large)
                }
            }
            (Test::Defined, [Term::Apply(Operator::Divide | Operator::Modulo, operands)]) => {
                self.term(operands.first()?)?;
                Statement::compare(&self.term(operands.get(1)?)?, relation(!positive), &number(0))
            }
            (Test::IsInteger, [value]) => {
                self.term(value)?;
                return self.exactly(&Formula::Bool(positive));
            }
            (Test::Member, [element, set]) => return self.member(element, set, positive),
            _ => return None,
        };
        self.statements.push(statement);
        Some(())
    }

    fn all_of(&mut self, parts: impl IntoIterator<Item = Formula>, positive: bool) -> Option<()> {
        let all = Formula::all(parts.into_iter().collect());
        self.formula(&if positive { all } else { all.negated() })
    }

    fn member(&mut self, element: &Term, set: &Term, positive: bool) -> Option<()> {
        let test = |test, left: &Term, right: &Term| {
            Formula::test(test, vec![left.clone(), right.clone()])
        };
        match (element, set) {
            (_, Term::Apply(Operator::Interval | Operator::AtLeast, ends)) => {
                let above = test(Test::LessOrEqual, ends.first()?, element);
                let below = ends.get(1).map(|high| test(Test::LessOrEqual, element, high));
                self.all_of([above].into_iter().chain(below), positive)
            }
            (Term::List(items, None), Term::Apply(Operator::Product, sides))
                if items.len() == sides.len() =>
            {
                let parts =
                    items.iter().zip(sides).map(|(item, side)| test(Test::Member, item, side));
                self.all_of(parts, positive)
            }
            (_, Term::Set(members, None)) => {
                let parts =
                    members.iter().map(|member| test(Test::Equal, element, member).negated());
                self.all_of(parts, !positive)
            }
            (_, Term::Universe(_)) => self.exactly(&Formula::Bool(positive)),
            _ => None,
        }
    }

    fn fresh(&mut self) -> Linear {
        Linear::unknown(self.unknowns.fresh())
    }

    /// The value of a term, with the statements that define it added to the conjunction.
    pub(crate) fn term(&mut self, term: &Term) -> Option<Linear> {
        Some(match term {
            Term::Int(value) => Linear::constant(value.clone()),
            Term::Apply(Operator::Negate, operands) => {
                self.term(operands.first()?)?.scaled(&IBig::NEG_ONE)
            }
            Term::Apply(operator, operands) if operator.is_arithmetic() => {
                let (left, right) = (self.term(operands.first()?)?, self.term(operands.get(1)?)?);
                match operator {
                    Operator::Add => left.plus_multiple(&IBig::ONE, &right),
                    Operator::Subtract => difference(&left, &right),
                    Operator::Multiply => self.product(left, right),
                    Operator::Divide => self.division(&left, &right).0,
                    _ => self.division(&left, &right).1,
                }
            }
            Term::If(parts) => {
                let result = self.fresh();
                let mut branches = Vec::new();
                for (guard, value) in
                    [(parts.0.clone(), &parts.1), (parts.0.clone().negated(), &parts.2)]
                {
                    let mut branch = Compiler { unknowns: self.unknowns, statements: Vec::new() };
                    branch.formula(&guard)?;
                    let value = branch.term(value)?;
                    branch.statements.push(Statement::equal(&result, &value));
                    branches.push(branch.statements);
                }
                self.choose(branches);
                result
            }
            _ => return self.unknowns.leaf(term),
        })
    }

    fn product(&mut self, left: Linear, right: Linear) -> Linear {
        linear_product(&left, &right).unwrap_or_else(|| {
            let result = self.fresh();
            self.statements.push(Statement::Product([left, right, result.clone()]));
            result
        })
    }

    /// The quotient and the remainder, which mean nothing where the divisor is zero. A variable
    /// divisor is split into the cases in which linear reasoning learns most about the quotient.
    fn division(&mut self, dividend: &Linear, divisor: &Linear) -> (Linear, Linear) {
        let (quotient, remainder, zero) = (self.fresh(), self.fresh(), number(0));
        let (less, at_most) = (Statement::less, Statement::at_most);
        let positive = vec![at_most(&zero, &remainder), less(&remainder, divisor)];
        let negative = vec![at_most(&remainder, &zero), less(divisor, &remainder)];
        let branches = match constant_value(divisor) {
            Some(value) if *value > IBig::ZERO => vec![positive],
            Some(value) if *value < IBig::ZERO => vec![negative],
            _ => {
                let cases = [
                    vec![
                        at_most(&zero, dividend),
                        less(dividend, divisor),
                        Statement::equal(&quotient, &zero),
                    ],
                    vec![less(&zero, divisor), at_most(divisor, dividend), less(&zero, &quotient)],
                    vec![less(&zero, divisor), less(dividend, &zero), less(&quotient, &zero)],
                ];
                let others = [
                    [vec![less(divisor, &zero)], negative].concat(),
                    vec![Statement::equal(divisor, &zero)],
                ];
                cases
                    .into_iter()
                    .map(|case| [case, positive.clone()].concat())
                    .chain(others)
                    .collect()
            }
        };
        self.choose(branches);
        let multiple = self.product(divisor.clone(), quotient.clone());
        self.statements.push(Statement::equal(&difference(dividend, &multiple), &remainder));
        (quotient, remainder)
    }
}
