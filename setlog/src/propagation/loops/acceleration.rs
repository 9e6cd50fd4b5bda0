//! A loop that adds a constant to each variable needs no unrolling: after `K` rounds the state is
//! the initial one plus `K` times the steps. Linear inequalities hold in all those rounds if they
//! hold in the first and in the last.

use super::definition::Parts;
use crate::goal::{Formula, Operator, Part, PartMut, Term, Test, Var};

/// What the arguments of a loop say, over the new variable `rounds`, if it is such a loop.
pub(crate) fn closed_form(arguments: &[Term], rounds: Var) -> Option<Formula> {
    let Parts { initial, last, before, after, locals, enter, exit } = Parts::of(arguments)?;
    let (mut steps, mut conditions) = (vec![None; after.len()], Vec::new());
    let mut pending = vec![&enter.filter];
    while let Some(formula) = pending.pop() {
        let is_own = |part| matches!(part, Part::Term(term) if after.contains(term) || locals.contains(term));
        match formula {
            Formula::And(parts) => pending.extend(parts),
            Formula::Test { test: Test::NumericEqual, arguments, positive: true } => {
                let position = after.iter().position(|it| Some(it) == arguments.first())?;
                let earlier = steps[position].replace(step(&before[position], arguments.get(1)?)?);
                earlier.is_none().then_some(())?;
            }
            Formula::Test { test: Test::Less | Test::LessOrEqual, arguments, .. }
                if arguments.iter().all(is_linear)
                    && !Part::Formula(formula).any(&mut { is_own }) =>
            {
                conditions.push(formula.clone())
            }
            _ => return None,
        }
    }
    let steps: Vec<Term> = steps.into_iter().collect::<Option<_>>()?;
    let at = |mut formula: Formula, count: Term| {
        PartMut::Formula(&mut formula).substitute(&mut |var| {
            let position = |group: &[Term]| group.iter().position(|it| it.as_var() == Some(var));
            let Some(index) = position(before) else { return Some(last[position(after)?].clone()) };
            let moved = Term::Apply(Operator::Multiply, vec![steps[index].clone(), count.clone()]);
            Some(Term::Apply(Operator::Add, vec![initial[index].clone(), moved]))
        });
        formula
    };
    let (count, condition) = (Term::Var(rounds), Formula::all(conditions));
    let compare = |test| Formula::test(test, vec![Term::int(0), count.clone()]);
    let previous = Term::Apply(Operator::Subtract, vec![count.clone(), Term::int(1)]);
    let runs =
        vec![compare(Test::Less), at(condition.clone(), Term::int(0)), at(condition, previous)];
    Some(Formula::And(vec![
        compare(Test::LessOrEqual),
        at(exit.filter.clone(), count.clone()),
        Formula::Or(vec![compare(Test::NumericEqual), Formula::And(runs)]),
    ]))
}

/// The constant that `next` adds to a variable.
fn step(variable: &Term, next: &Term) -> Option<Term> {
    let Term::Apply(operator, operands) = next else {
        return (next == variable).then(|| Term::int(0));
    };
    match (operator, &operands[..]) {
        (Operator::Add, [own, Term::Int(step)] | [Term::Int(step), own]) if own == variable => {
            Some(Term::Int(step.clone()))
        }
        (Operator::Subtract, [own, Term::Int(step)]) if own == variable => Some(Term::Int(-step)),
        _ => None,
    }
}

fn is_linear(term: &Term) -> bool {
    match term {
        Term::Apply(Operator::Multiply, factors)
            if !factors.iter().any(|it| matches!(it, Term::Int(_))) =>
        {
            false
        }
        Term::Apply(
            Operator::Add | Operator::Subtract | Operator::Negate | Operator::Multiply,
            operands,
        ) => operands.iter().all(is_linear),
        _ => matches!(term, Term::Var(_) | Term::Int(_)),
    }
}
