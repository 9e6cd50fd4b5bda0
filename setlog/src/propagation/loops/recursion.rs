//! Makes a loop of an integer function that a typed goal defines by tail or linear recursion.
//!
//! Each equation must have the form `f(x) = a + b * f(y)`. The loop keeps a sum and a factor such
//! that the first call equals `sum + factor * f(x)` for the current `x`.

use super::definition::constraint;
use crate::goal::{Formula, Goal, Operator, Part, PartMut, Sort, Term, Test, Var};
use crate::limits::propagation::RECURSION_CASE_LIMIT;

/// Where `guard` holds, a value is `addend`, plus a factor times a call with these arguments.
#[derive(Clone)]
struct Case {
    guard: Vec<Formula>,
    addend: Term,
    call: Option<(Term, Vec<Term>)>,
}

/// A function of integers, and what its definition says for some arguments.
pub(super) struct Recursion {
    function: Var,
    parameters: Vec<Var>,
    /// The sets that it is declared to map between.
    spaces: Option<(Term, Term)>,
    cases: Vec<Case>,
}

fn equal(left: Term, right: Term) -> Formula {
    Formula::test(Test::NumericEqual, vec![left, right])
}

fn is_number(term: &Term, value: i8) -> bool {
    *term == Term::int(value)
}

fn plus(left: Term, right: Term) -> Term {
    match () {
        _ if is_number(&left, 0) => right,
        _ if is_number(&right, 0) => left,
        _ => Term::Apply(Operator::Add, vec![left, right]),
    }
}

fn times(left: Term, right: Term) -> Term {
    match () {
        _ if is_number(&left, 1) || is_number(&right, 0) => right,
        _ if is_number(&right, 1) || is_number(&left, 0) => left,
        _ => Term::Apply(Operator::Multiply, vec![left, right]),
    }
}

fn mentions(part: Part, variables: &[Var]) -> bool {
    part.any(&mut |part| matches!(part, Part::Term(Term::Var(var)) if variables.contains(var)))
}

/// One integer, or a tuple of several.
fn packed(mut items: Vec<Term>) -> Term {
    if items.len() == 1 { items.remove(0) } else { Term::List(items, None) }
}

/// Replaces each component of a listed tuple by that item.
fn select_components(mut part: PartMut) {
    part.for_each_child(&mut select_components);
    if let PartMut::Term(term) = part
        && let Term::Apply(Operator::Component(position), operands) = term
        && let [Term::List(items, None)] = &operands[..]
        && let Some(item) = items.get(*position as usize)
    {
        *term = item.clone();
    }
}

/// The value of `var` that makes `pattern` equal to `value`.
fn solved(pattern: &Term, value: Term, var: Var) -> Option<Term> {
    match pattern {
        Term::Var(own) => (*own == var).then_some(value),
        Term::Apply(operator, operands) => match (operator, &operands[..]) {
            (Operator::Add, [inner, Term::Int(step)] | [Term::Int(step), inner]) => {
                solved(inner, plus(value, Term::Int(-step)), var)
            }
            (Operator::Subtract, [inner, step @ Term::Int(_)]) => {
                solved(inner, plus(value, step.clone()), var)
            }
            _ => None,
        },
        _ => None,
    }
}

impl Recursion {
    /// The function that an `unfold` defines, if it is recursive in the right way.
    /// New variables go into `scratch`, a copy of the goal.
    pub(super) fn of(definition: &Formula, goal: &Goal, scratch: &mut Goal) -> Option<Recursion> {
        let Formula::Unfold(function, argument, body) = definition else { return None };
        let Sort::Set(pair) = goal.variables[function.0 as usize].sort.as_ref()? else {
            return None;
        };
        let Sort::Tuple(sides) = &**pair else { return None };
        let arity = match &sides[..] {
            [Sort::Int, Sort::Int] => 1,
            [Sort::Tuple(parts), Sort::Int]
                if parts.len() > 1 && parts.iter().all(|it| *it == Sort::Int) =>
            {
                parts.len()
            }
            _ => return None,
        };
        let parameters: Vec<Var> =
            (0..arity).map(|_| scratch.local("parameter", Some(Sort::Int))).collect();
        let spaces = goal.conjuncts.iter().find_map(|conjunct| match conjunct {
            Formula::Test { test: Test::Member, arguments, positive: true } => match &arguments[..]
            {
                [Term::Var(var), Term::Apply(Operator::Functions(_), sets)] if var == function => {
                    sets.first().cloned().zip(sets.get(1).cloned())
                }
                _ => None,
            },
            _ => None,
        });
        let mut recursion =
            Recursion { function: *function, parameters, spaces, cases: Vec::new() };
        let mut body = Formula::clone(body);
        PartMut::Formula(&mut body)
            .substitute(&mut |var| (var == *argument).then(|| recursion.argument()));
        select_components(PartMut::Formula(&mut body));
        recursion.read(&body, &[], &[])?;
        recursion.cases.iter().any(|case| case.call.is_some()).then_some(recursion)
    }

    fn argument(&self) -> Term {
        packed(self.parameters.iter().copied().map(Term::Var).collect())
    }

    /// The arguments, if the term is a call of this function.
    pub(super) fn arguments_in(&self, term: &Term) -> Option<Vec<Term>> {
        let Term::Apply(Operator::ApplyTo, operands) = term else { return None };
        match &operands[..] {
            [function, _] if function.as_var() != Some(self.function) => None,
            [_, only] if self.parameters.len() == 1 => Some(vec![only.clone()]),
            [_, Term::List(items, None)] => Some(items.clone()),
            _ => None,
        }
    }

    /// Collects the equations of a formula that holds for all values of `bound` that pass `guard`.
    /// Whatever else it says is left out, which only makes the loop say less.
    fn read(&mut self, formula: &Formula, bound: &[Var], guard: &[Formula]) -> Option<()> {
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.read(part, bound, guard)),
            Formula::Or(parts) => {
                let is_about_calls =
                    |part: &&Formula| mentions(Part::Formula(part), &[self.function]);
                let (claims, tests): (Vec<_>, Vec<_>) = parts.iter().partition(is_about_calls);
                let [claim] = claims[..] else { return Some(()) };
                let passed = tests.into_iter().map(|test| test.clone().negated());
                self.read(claim, bound, &Vec::from_iter(guard.iter().cloned().chain(passed)))
            }
            Formula::Foreach(binder, body) if binder.parameters.is_empty() => {
                let within = Formula::test(
                    Test::Member,
                    vec![binder.pattern.clone(), binder.domain.clone()],
                );
                self.read(
                    body,
                    &[bound, &[binder.pattern.as_var()?]].concat(),
                    &[guard, &[within]].concat(),
                )
            }
            Formula::Test { test: Test::Equal | Test::NumericEqual, arguments, positive: true } => {
                let [left, right] = &arguments[..] else { return None };
                let call =
                    |(side, value): (&Term, &Term)| Some((self.arguments_in(side)?, value.clone()));
                let Some((arguments, value)) =
                    [(left, right), (right, left)].into_iter().find_map(call)
                else {
                    return Some(());
                };
                let passed = self
                    .parameters
                    .iter()
                    .zip(arguments)
                    .map(|(&it, argument)| equal(argument, Term::Var(it)));
                self.add_equation(bound, guard.iter().cloned().chain(passed).collect(), value)
            }
            _ => Some(()),
        }
    }

    /// Takes the one instance of an equation whose bound variables its guard determines.
    fn add_equation(
        &mut self,
        bound: &[Var],
        mut guard: Vec<Formula>,
        mut value: Term,
    ) -> Option<()> {
        for &var in bound {
            let instance = guard.iter().find_map(|test| {
                let Formula::Test {
                    test: Test::Equal | Test::NumericEqual,
                    arguments,
                    positive: true,
                } = test
                else {
                    return None;
                };
                let [left, right] = &arguments[..] else { return None };
                let mut known = [(left, right), (right, left)]
                    .into_iter()
                    .filter(|it| !mentions(Part::Term(it.1), bound));
                known.find_map(|(pattern, value)| solved(pattern, value.clone(), var))
            })?;
            let replace = &mut |other: Var| (other == var).then(|| instance.clone());
            guard.iter_mut().for_each(|test| PartMut::Formula(test).substitute(replace));
            PartMut::Term(&mut value).substitute(replace);
        }
        for case in self.cases_of(&value)? {
            self.cases.push(Case { guard: [&guard[..], &case.guard].concat(), ..case });
        }
        (self.cases.len() <= RECURSION_CASE_LIMIT).then_some(())
    }

    fn cases_of(&self, term: &Term) -> Option<Vec<Case>> {
        let plain = |addend: Term, call| Some(vec![Case { guard: Vec::new(), addend, call }]);
        if !mentions(Part::Term(term), &[self.function]) {
            return plain(term.clone(), None);
        }
        if let Some(arguments) = self.arguments_in(term) {
            return plain(Term::int(0), Some((Term::int(1), arguments)));
        }
        let minus = |term: &Term| times(Term::int(-1), term.clone());
        let cases = match term {
            Term::If(parts) => {
                let mut cases = Vec::new();
                for (test, branch) in
                    [(parts.0.clone(), &parts.1), (parts.0.clone().negated(), &parts.2)]
                {
                    let mut within = self.cases_of(branch)?;
                    within.iter_mut().for_each(|case| case.guard.push(test.clone()));
                    cases.extend(within);
                }
                cases
            }
            Term::Apply(operator, operands) => match (operator, &operands[..]) {
                (Operator::Negate, [inner]) => self.cases_of(&minus(inner))?,
                (Operator::Subtract, [left, right]) => {
                    self.cases_of(&plus(left.clone(), minus(right)))?
                }
                (Operator::Add | Operator::Multiply, [left, right]) => {
                    let (lefts, rights) = (self.cases_of(left)?, self.cases_of(right)?);
                    let pairs =
                        lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
                    pairs
                        .map(|(left, right)| combined(*operator, left, right))
                        .collect::<Option<_>>()?
                }
                _ => return None,
            },
            _ => return None,
        };
        (cases.len() <= RECURSION_CASE_LIMIT).then_some(cases)
    }

    /// What the declaration says of a call that is defined.
    pub(super) fn declared(&self, arguments: Vec<Term>, call: &Term) -> Vec<Formula> {
        let Some((source, target)) = self.spaces.clone() else { return Vec::new() };
        [vec![packed(arguments), source], vec![call.clone(), target]]
            .map(|it| Formula::test(Test::Member, it))
            .into()
    }

    /// The loop from these arguments to the value of `call`. Where no equation applies, it may
    /// end with any value. It holds of the function only if it always ends.
    pub(super) fn as_loop(&self, arguments: Vec<Term>, call: &Term, scratch: &mut Goal) -> Formula {
        let recursive =
            || self.cases.iter().filter_map(|case| Some((&case.addend, &case.call.as_ref()?.0)));
        let mut local = || scratch.local("state", Some(Sort::Int));
        let factor = recursive().any(|(_, factor)| !is_number(factor, 1)).then(&mut local);
        let sum = recursive().any(|(addend, _)| !is_number(addend, 0)).then(&mut local);
        let before: Vec<Var> = self.parameters.iter().copied().chain(factor).chain(sum).collect();
        let after: Vec<Var> = before.iter().map(|_| local()).collect();
        let initial = arguments
            .into_iter()
            .chain(factor.map(|_| Term::int(1)))
            .chain(sum.map(|_| Term::int(0)));
        // The last place of the final state holds the result.
        let last = before[1..].iter().map(|_| Term::Var(local())).chain([call.clone()]).collect();
        let (factor_now, sum_now) =
            (factor.map_or(Term::int(1), Term::Var), sum.map_or(Term::int(0), Term::Var));
        let leading_to = |guard: &[Formula], values: Vec<Term>| {
            let assignments =
                after.iter().zip(values).map(|(&var, value)| equal(Term::Var(var), value));
            Formula::And(guard.iter().cloned().chain(assignments).collect())
        };
        let kept: Vec<Term> = before[..before.len() - 1].iter().copied().map(Term::Var).collect();
        let uncovered: Vec<Formula> =
            self.cases.iter().map(|it| Formula::And(it.guard.clone()).negated()).collect();
        let (mut enter, mut exit) = (Vec::new(), Vec::new());
        for Case { guard, addend, call } in &self.cases {
            let total = plus(sum_now.clone(), times(factor_now.clone(), addend.clone()));
            match call {
                None => exit.push(leading_to(guard, [&kept[..], &[total]].concat())),
                Some((by, arguments)) => {
                    let product = factor.map(|_| times(factor_now.clone(), by.clone()));
                    enter.push(leading_to(
                        guard,
                        arguments
                            .iter()
                            .cloned()
                            .chain(product)
                            .chain(sum.map(|_| total))
                            .collect(),
                    ));
                }
            }
        }
        exit.push(leading_to(&uncovered, kept));
        let source = self
            .spaces
            .iter()
            .map(|(source, _)| Formula::test(Test::Member, vec![self.argument(), source.clone()]));
        let source: Vec<Formula> = source.filter(super::is_about_integers).collect();
        let relations =
            [enter, exit].map(|cases| Formula::And([&source[..], &[Formula::Or(cases)]].concat()));
        constraint([initial.collect(), last], [before, after, Vec::new()], relations)
    }
}

/// The sum or product of two cases, unless both have a call.
fn combined(operator: Operator, left: &Case, right: &Case) -> Option<Case> {
    let (calling, plain) = if left.call.is_some() { (left, right) } else { (right, left) };
    if plain.call.is_some() {
        return None;
    }
    let (guard, other) = ([&left.guard[..], &right.guard].concat(), plain.addend.clone());
    Some(if operator == Operator::Add {
        Case { guard, addend: plus(calling.addend.clone(), other), call: calling.call.clone() }
    } else {
        let call = calling
            .call
            .clone()
            .map(|(factor, arguments)| (times(factor, other.clone()), arguments));
        Case { guard, addend: times(calling.addend.clone(), other), call }
    })
}
