//! Runs a query. The derivation that could end soonest is extended first, so every answer is
//! reached in the end.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::rc::Rc;

use super::answer::Answer;
use super::atomic::System;
use super::expression::{Alphabet, Expression};
use super::inhabitation::Inhabitation;
use super::program::{Argument, Call, Clause, Program};
use super::reduction::{reduce, reduce_with};
use crate::Options;
use crate::budget::{Budget, Exhausted};
use crate::goal::{Name, Var};
use crate::limits::termsets::SIZE_LIMIT;
use crate::program::Signature;
use crate::syntax::NESTING_LIMIT;

/// Why the search stopped before it was complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undecided {
    /// The steps or the time ran out.
    Exhausted,
    /// An argument grew beyond the limits on size and depth.
    TooLarge,
    /// Quoted syntax met a set, or a variable that does not stand for syntax yet.
    Misquoted,
}

impl fmt::Display for Undecided {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Undecided::Exhausted => Exhausted.fmt(out),
            Undecided::TooLarge => out.write_str("an argument grew too large"),
            Undecided::Misquoted => {
                out.write_str("quoted syntax and a set stand in the same place")
            }
        }
    }
}

impl std::error::Error for Undecided {}

impl From<Exhausted> for Undecided {
    fn from(_: Exhausted) -> Undecided {
        Undecided::Exhausted
    }
}

/// The calls that are left, and the constraints so far.
struct Derivation {
    calls: Vec<Call>,
    /// The earlier constraints, which are satisfiable.
    system: Rc<System>,
    /// The sets that the last step says are empty. They are costly to add, and may never be needed.
    empty: Vec<Expression>,
    length: usize,
}

/// The different answers to a query, those with the shortest derivations first.
/// If it ends without an error, there is no other successful derivation.
pub struct Answers<'a> {
    program: &'a Program,
    alphabet: Alphabet,
    recursive: BTreeSet<&'a Signature>,
    inhabitation: Inhabitation<'a>,
    reported: Vec<(Var, Name)>,
    /// The query, until the search starts.
    query: Option<Clause>,
    /// By the least length at which each can end.
    queue: BTreeMap<usize, VecDeque<Derivation>>,
    given: Vec<Answer>,
    /// Whether solutions were left out, so that the end of the search proves nothing.
    lossy: bool,
    variables: u32,
    budget: Budget,
}

/// The calls that are left after a step, and the sets that it says are empty.
type Resolvent = (Vec<Call>, Vec<Expression>);

/// The values of a clause's variables in one use of it.
type Values = Vec<Option<Argument>>;

impl<'a> Answers<'a> {
    pub(super) fn new(
        program: &'a Program,
        alphabet: Alphabet,
        query: Clause,
        options: &Options,
    ) -> Answers<'a> {
        let calls_itself = |(predicate, clauses): &(&Signature, &'a Vec<Clause>)| {
            program.reachable(clauses.iter().flat_map(|clause| &clause.calls)).contains(predicate)
        };
        let named = (0..).map(Var).zip(query.variables.iter().cloned());
        Answers {
            program,
            alphabet,
            recursive: program.predicates.iter().filter(calls_itself).map(|it| it.0).collect(),
            inhabitation: Inhabitation::of(program),
            reported: named.filter(|(_, name)| !name.starts_with('_')).collect(),
            variables: query.variables.len() as u32,
            query: Some(query),
            queue: BTreeMap::new(),
            given: Vec::new(),
            lossy: false,
            budget: Budget::new(options.steps, options.deadline),
        }
    }

    fn search(&mut self) -> Result<Option<Answer>, Undecided> {
        if let Some(query) = self.query.take() {
            let system = reduce(self.alphabet.arities(), &[], &mut self.budget)?.into();
            self.enqueue(Derivation { calls: query.calls, system, empty: query.empty, length: 0 });
        }
        while let Some(derivation) = self.queue.values_mut().find_map(VecDeque::pop_front) {
            let Derivation { mut calls, system, empty, length } = derivation;
            let Some(system) = self.admit(&system, &empty, &calls)?.map(Rc::new) else { continue };
            if calls.is_empty() {
                match self.answer(&system)? {
                    Some(answer) if !self.given.contains(&answer) => {
                        self.given.push(answer.clone());
                        return Ok(Some(answer));
                    }
                    _ => continue,
                }
            }
            let call = calls.remove(self.selected(&calls));
            for clause in self.program.predicates.get(&call.predicate).into_iter().flatten() {
                if let Some((calls, empty)) = self.resolve(&call, clause, &calls)? {
                    self.enqueue(Derivation {
                        calls,
                        system: system.clone(),
                        empty,
                        length: length + 1,
                    });
                }
            }
        }
        if std::mem::take(&mut self.lossy) { Err(Undecided::Exhausted) } else { Ok(None) }
    }

    fn enqueue(&mut self, derivation: Derivation) {
        self.queue
            .entry(derivation.length + derivation.calls.len())
            .or_default()
            .push_back(derivation);
    }

    /// Calls that unfold finitely go first. Among the rest the oldest does, which is fair.
    fn selected(&self, calls: &[Call]) -> usize {
        let is_quoted = |argument: &Argument| matches!(argument, Argument::Quoted(..));
        let is_finite = |call: &Call| {
            !self.recursive.contains(&call.predicate) || call.arguments.iter().any(is_quoted)
        };
        calls.iter().position(is_finite).unwrap_or(0)
    }

    fn resolve(
        &mut self,
        call: &Call,
        clause: &Clause,
        others: &[Call],
    ) -> Result<Option<Resolvent>, Undecided> {
        self.budget.spend(1 + others.len())?;
        let mut values: Values = vec![None; clause.variables.len()];
        let mut equal = Vec::new();
        if !matches(&clause.head, &call.arguments, &mut values, &mut equal)? {
            return Ok(None);
        }
        let mut empty = Vec::new();
        for (parameter, argument) in equal {
            empty.push(self.set(parameter, &mut values)?.apart_from(argument.clone()));
        }
        for constraint in &clause.empty {
            empty.push(self.set(constraint, &mut values)?);
        }
        let mut calls = others.to_vec();
        for Call { predicate, arguments } in &clause.calls {
            let arguments = self.arguments(arguments, &mut values)?;
            calls.push(Call { predicate: predicate.clone(), arguments });
        }
        Ok(Some((calls, empty)))
    }

    /// The system with more constraints, if it allows the sets that the calls need.
    fn admit(
        &mut self,
        system: &System,
        empty: &[Expression],
        calls: &[Call],
    ) -> Result<Option<System>, Undecided> {
        let exact = |budget: &mut Budget| conjoined(system, empty, budget);
        // A system that nothing more is added to may be too large to build and yet easy to solve.
        let conjoined =
            match self.budget.lend(self.budget.steps / if calls.is_empty() { 4 } else { 1 }, exact)
            {
                Err(Exhausted) if calls.is_empty() => {
                    self.lossy = true;
                    greedily_conjoined(system, empty, &mut self.budget)?
                }
                other => other?,
            };
        let (Some(mut system), budget) = (conjoined, &mut self.budget) else { return Ok(None) };
        let mut wanted: Vec<Var> = self.reported.iter().map(|(var, _)| *var).collect();
        let mut inhabited = Vec::new();
        for call in calls {
            call.arguments.iter().for_each(|argument| collect_variables(argument, &mut wanted));
            self.inhabitation.collect(call, &mut inhabited);
        }
        system.project(&wanted);
        let system = system.minimised(budget)?;
        budget.spend(system.size() + wanted.len())?;
        Ok(system.closed_atoms(&inhabited, budget)?.map(|_| system))
    }

    fn answer(&mut self, system: &System) -> Result<Option<Answer>, Exhausted> {
        let budget = &mut self.budget;
        let Some(closed) = system.closed_atoms(&[], budget)? else { return Ok(None) };
        let unique = !self.lossy
            && system.is_deterministic()
            && system.variables.len() == self.reported.len();
        let solution = system.regular_solution(&closed, budget)?;
        Answer::new(&solution, &self.reported, &self.alphabet, unique, budget).map(Some)
    }

    fn value(&mut self, var: Var, values: &mut Values) -> Result<Argument, Undecided> {
        let value = values[var.0 as usize].get_or_insert_with(|| {
            self.variables += 1;
            Argument::Set(Expression::Variable(Var(self.variables - 1)))
        });
        let (size, depth) = measure(value);
        self.budget.spend(size)?;
        if size > SIZE_LIMIT || depth > 4 * NESTING_LIMIT {
            return Err(Undecided::TooLarge);
        }
        Ok(value.clone())
    }

    fn set(&mut self, set: &Expression, values: &mut Values) -> Result<Expression, Undecided> {
        set.instance(&mut |var| match self.value(var, values)? {
            Argument::Set(value) => Ok(value),
            Argument::Quoted(..) => Err(Undecided::Misquoted),
        })
    }

    fn arguments(
        &mut self,
        arguments: &[Argument],
        values: &mut Values,
    ) -> Result<Vec<Argument>, Undecided> {
        let instance = |argument: &Argument| match argument {
            Argument::Set(Expression::Variable(var)) => self.value(*var, values),
            Argument::Set(set) => self.set(set, values).map(Argument::Set),
            Argument::Quoted(name, parts) => {
                Ok(Argument::Quoted(name.clone(), self.arguments(parts, values)?))
            }
        };
        arguments.iter().map(instance).collect()
    }
}

/// The system with more constraints, or `None` if that plainly has no solution.
fn conjoined(
    system: &System,
    empty: &[Expression],
    budget: &mut Budget,
) -> Result<Option<System>, Exhausted> {
    let mut system = system.clone();
    for constraint in empty {
        let added = reduce(system.arities.clone(), std::slice::from_ref(constraint), budget)?;
        let Some(pruned) = system.unified(&added, budget)?.pruned(budget)? else { return Ok(None) };
        system = pruned;
    }
    Ok(Some(system))
}

/// As [`conjoined`], but with only the greatest or the least way to satisfy the new constraints.
fn greedily_conjoined(
    system: &System,
    empty: &[Expression],
    budget: &mut Budget,
) -> Result<Option<System>, Exhausted> {
    for greatest in [true, false] {
        let added = reduce_with(system.arities.clone(), empty, Some(greatest), budget)?;
        if let Some(pruned) = system.unified(&added, budget)?.pruned(budget)? {
            return Ok(Some(pruned));
        }
    }
    Ok(None)
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Undecided>;

    fn next(&mut self) -> Option<Self::Item> {
        self.search().inspect_err(|_| (self.queue, self.lossy) = Default::default()).transpose()
    }
}

/// Passes each argument to a parameter that is a new variable, and lists the pairs of sets that
/// must be equal. False if quoted syntax differs.
fn matches<'a>(
    parameters: &'a [Argument],
    arguments: &'a [Argument],
    values: &mut Values,
    equal: &mut Vec<(&'a Expression, &'a Expression)>,
) -> Result<bool, Undecided> {
    for pair in parameters.iter().zip(arguments) {
        match pair {
            (Argument::Set(Expression::Variable(var)), argument)
                if values[var.0 as usize].is_none() =>
            {
                values[var.0 as usize] = Some(argument.clone());
            }
            (Argument::Set(parameter), Argument::Set(set)) => equal.push((parameter, set)),
            (Argument::Quoted(name, parts), Argument::Quoted(other, given)) => {
                if (name, parts.len()) != (other, given.len())
                    || !matches(parts, given, values, equal)?
                {
                    return Ok(false);
                }
            }
            _ => return Err(Undecided::Misquoted),
        }
    }
    Ok(true)
}

fn collect_variables(argument: &Argument, found: &mut Vec<Var>) {
    match argument {
        Argument::Set(set) => set.collect_variables(found),
        Argument::Quoted(_, parts) => parts.iter().for_each(|part| collect_variables(part, found)),
    }
}

/// The size and the depth.
fn measure(argument: &Argument) -> (usize, usize) {
    match argument {
        Argument::Set(set) => (set.size(), set.depth()),
        Argument::Quoted(_, parts) => (parts.iter().map(measure))
            .fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1))),
    }
}
