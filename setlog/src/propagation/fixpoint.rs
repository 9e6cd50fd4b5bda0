//! The domains that propagation alone arrives at.

use std::fmt;

use super::execution::{Cell, Machine};
use super::interval::Interval;
use super::store::Halt;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Goal, Part, PartMut, Term, Var};
use crate::syntax::Printer;
use crate::{Options, Program};

/// What follows from a goal without search. It prints as a line for each variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fixpoint {
    /// The goal has no solution.
    Failed,
    /// Every solution lies within these domains, such as `X in 1..10` or `S :: {a}..{a,b}`.
    Reached(Vec<String>),
    /// The same holds, but the budget ran out while the domains were still narrowing.
    Interrupted(Vec<String>),
}

impl fmt::Display for Fixpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fixpoint::Failed => writeln!(out, "no"),
            Fixpoint::Reached(lines) if lines.is_empty() => writeln!(out, "true"),
            Fixpoint::Reached(lines) => lines.iter().try_for_each(|line| writeln!(out, "{line}")),
            Fixpoint::Interrupted(lines) => {
                lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
                writeln!(out, "% {Exhausted} before the fixpoint")
            }
        }
    }
}

impl Program {
    /// Narrows the domains of a goal's variables, and makes no guess.
    ///
    /// ```
    /// let program = setlog::Program::new();
    /// let goal = program.goal("S :: {a}..{a,b,c} & disj(S,{c})")?;
    /// let fixpoint = program.propagate(&goal, &setlog::Options::default());
    /// assert_eq!(fixpoint.to_string(), "S :: {a}..{a,b}\n");
    /// # Ok::<(), setlog::SyntaxError>(())
    /// ```
    pub fn propagate(&self, goal: &Goal, options: &Options) -> Fixpoint {
        let mut machine = Machine::new(self, goal, Budget::new(options.steps, options.deadline));
        let outcome = machine.run();
        *machine.store.budget.borrow_mut() = Budget::new(options.steps, None);
        match (outcome, describe(&machine, goal)) {
            (Err(Halt::Failed), _) => Fixpoint::Failed,
            (Ok(()), Ok(lines)) => Fixpoint::Reached(lines),
            (_, lines) => Fixpoint::Interrupted(lines.unwrap_or_default()),
        }
    }
}

/// The reported variables, then those that their values mention.
fn describe(machine: &Machine, goal: &Goal) -> Result<Vec<String>, Exhausted> {
    let (mut shown, mut variables) = (Goal::default(), Vec::new());
    for (var, variable) in (0..).map(Var).zip(&goal.variables).filter(|(_, it)| it.reported) {
        shown.variable(variable.name.clone(), None);
        variables.push(var);
    }
    let mut values = Vec::new();
    while let Some(&var) = variables.get(values.len()) {
        let mut value = Term::Var(var);
        machine.resolve(PartMut::Term(&mut value))?;
        PartMut::Term(&mut value).substitute(&mut |var| {
            let bounds = machine.store.bounds(machine.cells.get(&var)?.as_set()?);
            bounds.undecided().next().is_none().then(|| machine.store.elements.set(&bounds.lower))
        });
        for inner in Part::Term(&value).free_variables() {
            machine.store.spend(variables.len() / 16)?;
            if !variables.contains(&inner) {
                shown.local("N", None);
                variables.push(inner);
            }
        }
        let place = &mut |var| {
            variables.iter().position(|&it| it == var).map(|it| Term::Var(Var(it as u32)))
        };
        PartMut::Term(&mut value).substitute(place);
        values.push(value);
    }
    let printer = Printer::new(&shown);
    let line = |(place, value): (Var, &Term)| {
        let name = printer.variable(place);
        if *value != Term::Var(place) {
            return Some(format!("{name} = {}", printer.term(value)));
        }
        Some(match *machine.cells.get(&variables[place.0 as usize])? {
            Cell::Integer(integer) => match machine.store.range(integer) {
                Interval { low: Some(low), high: Some(high) } => format!("{name} in {low}..{high}"),
                Interval { low: Some(low), high: None } => format!("{name} >= {low}"),
                Interval { low: None, high: Some(high) } => format!("{name} =< {high}"),
                Interval { low: None, high: None } => format!("integer({name})"),
            },
            Cell::Set(set) => {
                let bounds = machine.store.bounds(set);
                let [lower, upper] =
                    [&bounds.lower, &bounds.upper].map(|it| machine.store.elements.set(it));
                format!("{name} :: {}..{}", printer.term(&lower), printer.term(&upper))
            }
        })
    };
    Ok((0..).map(Var).zip(&values).filter_map(line).collect())
}
