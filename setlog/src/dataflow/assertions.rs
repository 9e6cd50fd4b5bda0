//! Assertions about states: the precondition, and intermittent assertions along a path.

use std::fmt;

use super::fixpoint::Analysis;
use super::graph::{Action, Point};
use super::inference::Inference;
use super::state::State;
use crate::Verdict;
use crate::budget::Exhausted;
use crate::goal::{Formula, Goal, Part, PartMut};
use crate::syntax::{Fixity, Operators, Raw, Shape, SyntaxError, read_term};

/// What a path makes of an intermittent assertion.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// The path can be taken, and the conclusion holds at its end whenever it is.
    Holds,
    /// No state that satisfies the premise gets as far as this point.
    Impossible(usize),
    /// The conclusion can be false in this final state.
    Fails(String),
    /// Undecided, for this reason.
    Unknown(String),
}

impl fmt::Display for Judgement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Judgement::Holds => write!(out, "the assertion holds"),
            Judgement::Impossible(point) => {
                write!(out, "the path is impossible: no state reaches point {point}")
            }
            Judgement::Fails(state) => write!(out, "the assertion does not follow from {state}"),
            Judgement::Unknown(reason) => write!(out, "the assertion is undecided: {reason}"),
        }
    }
}

/// Why an intermittent assertion cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadAssertion {
    /// The points are no path of the graph.
    Path(String),
    /// The premise cannot be read.
    Premise(SyntaxError),
    /// The conclusion cannot be read.
    Conclusion(SyntaxError),
}

/// Makes one variable of each `X^1`.
fn join_indices(raw: &mut Raw) {
    if let Some(("^", [variable, index])) = raw.functor()
        && let (Shape::Variable(name), Shape::Int(index)) = (&variable.shape, &index.shape)
    {
        raw.shape = Shape::Variable(if index.is_zero() {
            name.clone()
        } else {
            format!("{name}^{index}").into()
        });
    }
    match &mut raw.shape {
        Shape::Compound(_, parts) => parts.iter_mut().for_each(join_indices),
        Shape::List(items, tail) | Shape::Braces(items, tail) => {
            items.iter_mut().chain(tail.as_deref_mut()).for_each(join_indices);
        }
        _ => {}
    }
}

impl Analysis<'_> {
    /// Adds a state to the precondition: a formula over the variables of the goal.
    pub fn assume(&mut self, precondition: &str) -> Result<(), SyntaxError> {
        let assertion = self.read(precondition)?;
        let entries: Vec<Point> = self.graph.goals().map(|goal| goal.entry).collect();
        for entry in entries {
            let mut state = State::default();
            state.push(&self.graph, self.graph.owners[entry], None);
            let formula = self.interpret(&assertion, &mut state, true)?;
            match Inference::new(self.program, &self.options).conjoin(state, formula) {
                Ok(Some(state)) => self.deliver(entry, state, None),
                Ok(None) => {}
                Err(Exhausted) => self.lossy = true,
            }
        }
        Ok(())
    }

    /// The path rule: takes the states that satisfy `premise` at the first point along the path,
    /// and checks `conclusion` at the last. `X^1` is the variable `X` of the calling clause.
    pub fn check(
        &self,
        path: &[usize],
        premise: &str,
        conclusion: &str,
    ) -> Result<Judgement, BadAssertion> {
        let points = self.points(path)?;
        let premise = self.read(premise).map_err(BadAssertion::Premise)?;
        let conclusion = self.read(conclusion).map_err(BadAssertion::Conclusion)?;
        self.judge(&points, &premise, &conclusion).or_else(|stop| match stop {
            Stop::Exhausted => Ok(Judgement::Unknown(Exhausted.to_string())),
            Stop::Bad(fault) => Err(fault),
        })
    }

    fn points(&self, path: &[usize]) -> Result<Vec<Point>, BadAssertion> {
        let arcs = self.arcs();
        if path.is_empty() || !path.iter().all(|point| (1..=self.graph.visible).contains(point)) {
            return Err(BadAssertion::Path(format!(
                "a path is a list of points from 1 to {}",
                self.graph.visible
            )));
        }
        match path.windows(2).find(|step| !arcs.contains(&(step[0], step[1]))) {
            Some(step) => {
                Err(BadAssertion::Path(format!("there is no arc from {} to {}", step[0], step[1])))
            }
            None => Ok(path.iter().map(|point| point - 1).collect()),
        }
    }

    fn judge(&self, path: &[Point], premise: &Goal, conclusion: &Goal) -> Result<Judgement, Stop> {
        let inference = &mut Inference::new(self.program, &self.options);
        let mut states = Vec::new();
        if let Some(mut state) = self.callers(path, inference)? {
            let formula = self
                .interpret(premise, &mut state, true)
                .map_err(|it| Stop::Bad(BadAssertion::Premise(it)))?;
            states.extend(inference.conjoin(state, formula)?);
        }
        for (position, &point) in path.iter().enumerate() {
            if let Some(&from) = position.checked_sub(1).and_then(|before| path.get(before)) {
                let mut next = Vec::new();
                for arc in self.graph.arcs.iter().filter(|arc| (arc.from, arc.to) == (from, point))
                {
                    for state in &states {
                        next.extend(state.along(arc, &self.graph, inference)?);
                    }
                }
                states = next;
            }
            if states.is_empty() {
                return Ok(Judgement::Impossible(point + 1));
            }
        }
        let mut judgement = Judgement::Impossible(path.last().map_or(0, |point| point + 1));
        for mut state in states {
            let claim = self
                .interpret(conclusion, &mut state, false)
                .map_err(|it| Stop::Bad(BadAssertion::Conclusion(it)))?;
            let mut doubted = state.goal([state.constraints(), vec![claim]].concat());
            let denial = doubted.conjuncts.pop().map(|claim| doubted.guarded(claim).negated());
            doubted.conjuncts.extend(denial);
            match (inference.ask(&state.goal(state.constraints())), inference.ask(&doubted)) {
                (Verdict::Unsat(_), _) => {}
                (_, Verdict::Sat(_)) => return Ok(Judgement::Fails(state.text(&self.graph))),
                (Verdict::Unknown(reason), _) | (_, Verdict::Unknown(reason)) => {
                    return Ok(Judgement::Unknown(reason));
                }
                (Verdict::Sat(_), Verdict::Unsat(_)) => judgement = Judgement::Holds,
            }
        }
        Ok(judgement)
    }

    /// The most general state at the start of a path, with the callers that the path returns to.
    fn callers(
        &self,
        path: &[Point],
        inference: &mut Inference,
    ) -> Result<Option<State>, Exhausted> {
        let graph = &self.graph;
        let (mut depth, mut calls, mut outermost) = (0, Vec::new(), path[0]);
        for step in path.windows(2) {
            let arc = graph.arcs.iter().find(|arc| [arc.from, arc.to] == step);
            match arc.map(|arc| &arc.action) {
                Some(Action::Call { .. }) => depth += 1,
                Some(Action::Return) if depth > 0 => depth -= 1,
                Some(Action::Return) => {
                    calls.extend(graph.arcs.iter().find(|arc| {
                        matches!(arc.action, Action::Call { resume, .. } if resume == step[1])
                            && arc.to == graph.unit_of(step[0]).entry
                    }));
                    outermost = step[1];
                }
                _ => {}
            }
        }
        let mut state = State::default();
        state.push(graph, graph.owners[outermost], None);
        calls.iter().rev().try_fold(Some(state), |state, call| {
            state.map_or(Ok(None), |state| state.along(call, graph, inference))
        })
    }

    fn read(&self, text: &str) -> Result<Goal, SyntaxError> {
        let mut raw = read_term(text, &Operators::standard().with("^", 150, Fixity::Infix))?;
        join_indices(&mut raw);
        self.program.convert_goal(&raw).map_err(|fault| fault.locate(text))
    }

    /// The assertion over the variables of a state. A name that the state lacks becomes one of its
    /// parameters, if `may_declare`.
    fn interpret(
        &self,
        assertion: &Goal,
        state: &mut State,
        may_declare: bool,
    ) -> Result<Formula, SyntaxError> {
        let mut formula = Formula::all(assertion.conjuncts.clone());
        let free = Part::Formula(&formula).free_variables();
        let (mut values, mut anonymous) = (Vec::new(), Vec::new());
        for (number, variable) in (0..).zip(&assertion.variables) {
            let named = state.named_values(&self.graph);
            let known = named.into_iter().rev().find(|(name, _)| **name == *variable.name);
            values.push(match known.map(|(_, value)| value.clone()) {
                _ if !variable.reported => {
                    let fresh = state.fresh();
                    anonymous
                        .extend(fresh.as_var().filter(|_| free.iter().any(|var| var.0 == number)));
                    fresh
                }
                Some(value) => value,
                None if may_declare && !variable.name.contains('^') => {
                    let fresh = state.fresh();
                    state.parameters.push((variable.name.clone(), fresh.clone()));
                    fresh
                }
                None => {
                    let message = format!("there is no variable {} at this point", variable.name);
                    return Err(SyntaxError { line: 1, column: 1, message });
                }
            });
        }
        PartMut::Formula(&mut formula).substitute(&mut |var| values.get(var.0 as usize).cloned());
        Ok(if may_declare { formula } else { Formula::for_some(anonymous, formula) })
    }
}

enum Stop {
    Exhausted,
    Bad(BadAssertion),
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Exhausted
    }
}
