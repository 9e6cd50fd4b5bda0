//! Typed goals that call recursive functions. Their arithmetic goes into a store with a loop for
//! each call. If that fails, so does the goal; otherwise it gives arguments for the calls.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::recursion::Recursion;
use crate::arithmetic::{Linear, Relation};
use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Goal, Operator, Role, Sort, Term, Test};
use crate::propagation::{
    Compiler, Finding, Statement, Store, Unknowns, compile, number, unless_failed,
};
use crate::trials::Trials;
use crate::{Verdict, Witness};

/// Gives a variable of the store to each integer term that is not arithmetic.
struct Terms<'a> {
    goal: &'a Goal,
    store: Store,
    known: FxHashMap<Term, usize>,
}

impl Terms<'_> {
    fn sort(&self, term: &Term) -> Option<&Sort> {
        match term {
            Term::Var(var) => self.goal.variables.get(var.0 as usize)?.sort.as_ref(),
            Term::Apply(operator, _) if operator.result_role() == Role::Integer => Some(&Sort::Int),
            Term::Apply(operator, operands) => match (operator, self.sort(operands.first()?)?) {
                (Operator::Component(position), Sort::Tuple(parts)) => {
                    parts.get(*position as usize)
                }
                (Operator::ApplyTo, Sort::Set(pair)) => match &**pair {
                    Sort::Tuple(sides) => sides.get(1),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        }
    }
}

impl Unknowns for Terms<'_> {
    fn leaf(&mut self, term: &Term) -> Option<Linear> {
        self.sort(term).filter(|sort| **sort == Sort::Int)?;
        Some(Linear::unknown(
            *self.known.entry(term.clone()).or_insert_with(|| self.store.new_integer()),
        ))
    }

    fn fresh(&mut self) -> usize {
        self.store.new_integer()
    }

    fn relaxes(&self) -> bool {
        true
    }
}

/// The calls that the goal needs to be defined, whatever else holds.
fn defined_calls<'a>(formula: &'a Formula, found: &mut Vec<&'a Term>) {
    match formula {
        Formula::And(parts) => parts.iter().for_each(|part| defined_calls(part, found)),
        Formula::Test { test: Test::Defined, arguments, positive: true } => {
            found.extend(arguments.first().filter(|call| !found.contains(call)));
        }
        _ => {}
    }
}

/// The verdict, or `None` if the goal has no such calls or they do not settle it.
pub(crate) fn decide(goal: &Goal, budget: &mut Budget, trials: &mut Trials) -> Option<Verdict> {
    goal.conjuncts.iter().find(|conjunct| matches!(conjunct, Formula::Unfold(..)))?;
    let mut scratch = Goal { variables: goal.variables.clone(), ..Goal::default() };
    let recursions: Vec<Recursion> =
        goal.conjuncts.iter().filter_map(|it| Recursion::of(it, goal, &mut scratch)).collect();
    let mut calls = Vec::new();
    goal.conjuncts.iter().for_each(|conjunct| defined_calls(conjunct, &mut calls));
    let mut loops = Vec::new();
    for (call, recursion) in
        calls.into_iter().flat_map(|call| recursions.iter().map(move |it| (call, it)))
    {
        if let Some(arguments) = recursion.arguments_in(call) {
            let formula = recursion.as_loop(arguments.clone(), call, &mut scratch);
            loops.push((formula, recursion.declared(arguments.clone(), call), arguments));
        }
    }
    let mut terms =
        Terms { goal: &scratch, store: Store::new(budget.clone()), known: FxHashMap::default() };
    let (mut statements, mut pinned) = (Vec::new(), Vec::new());
    for (formula, declared, arguments) in loops {
        let compiled = compile(&formula, &mut terms)?;
        // Recursion that never ends leaves a function's value open, but would make the loop fail.
        if let Some(Statement::Loop(running)) = compiled.last()
            && running.body.always_ends(&mut terms.store.budget.borrow_mut()) == Ok(true)
        {
            let mut compiler = Compiler { unknowns: &mut terms, statements: compiled };
            compiler.formula(&Formula::And(declared))?;
            for argument in arguments {
                pinned.push((compiler.term(&argument)?, argument));
            }
            statements.extend(compiler.statements);
        }
    }
    if pinned.is_empty() {
        return None;
    }
    for conjunct in &goal.conjuncts {
        statements.extend(compile(conjunct, &mut terms)?);
    }
    let mut store = terms.store;
    let finding = search(&mut store, &statements, &pinned, goal, trials);
    *budget = store.budget.borrow().clone();
    match finding {
        Ok(Finding::Solution(witness)) => Some(Verdict::Sat(witness)),
        Ok(Finding::Refuted) => Some(Verdict::Unsat((0..goal.conjuncts.len()).collect())),
        Ok(Finding::Undecided(_)) | Err(Exhausted) => None,
    }
}

fn search(
    store: &mut Store,
    statements: &[Statement],
    pinned: &[(Linear, Term)],
    goal: &Goal,
    trials: &mut Trials,
) -> Result<Finding<Witness>, Exhausted> {
    if unless_failed(store.post_all(statements).and_then(|()| store.propagate()))?.is_none() {
        return Ok(Finding::Refuted);
    }
    let wants_revealing = trials.wants_revealing();
    let on_candidate = &mut |store: &Store, values: &[IBig]| {
        let pin = |(linear, term): &(Linear, Term)| {
            Formula::test(Test::NumericEqual, vec![term.clone(), Term::Int(linear.value(values))])
        };
        Ok(match trials.run(goal.clone(), pinned.iter().map(pin).collect())? {
            Verdict::Sat(witness) => Finding::Solution(witness),
            Verdict::Unsat(_) if pinned.iter().all(|(linear, _)| store.value(linear).is_some()) => {
                Finding::Refuted
            }
            _ => Finding::Undecided(String::new()),
        })
    };
    if wants_revealing {
        // This is only a preference, so it gets a store and a part of the budget of its own.
        let mut preferring = store.clone();
        let share = store.budget.borrow_mut().split(4);
        preferring.budget = std::rc::Rc::new(share.into());
        if preferring
            .post_all(&revealing(store, pinned))
            .and_then(|()| preferring.propagate())
            .is_ok()
            && let Ok(solution @ Finding::Solution(_)) = preferring.search(&[], true, on_candidate)
        {
            return Ok(solution);
        }
    }
    store.search(&[], true, on_candidate)
}

/// Arguments that differ and are at least 3 make a function recurse, and tell its operands apart.
fn revealing(store: &Store, pinned: &[(Linear, Term)]) -> Vec<Statement> {
    let mut open: Vec<&Linear> = Vec::new();
    let mut preferences = Vec::new();
    for (argument, _) in pinned {
        if store.value(argument).is_none() && !open.contains(&argument) {
            let least = store.span(argument).nearest_to(IBig::from(3));
            preferences.push(Statement::at_most(&number(least), argument));
            preferences.extend(
                open.iter().map(|other| Statement::compare(other, Relation::NotZero, argument)),
            );
            open.push(argument);
        }
    }
    preferences
}
