//! Decides a goal that uses an extension: chooses among clauses, searches the store, gives what is
//! still waiting to the general solver, and starts again while a cost can be lowered.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::execution::{Cell, Machine};
use super::export::Export;
use super::search::Finding;
use super::store::{Propagator, Store, unless_failed};
use crate::budget::{Budget, Exhausted};
use crate::goal::{Formula, Goal, Name, Part, PartMut, Term, Var};
use crate::herbrand::ground;
use crate::limits::propagation::FIRST_CLAUSE_DEPTH;
use crate::propagation::domains::SetConstraint;
use crate::{Options, Outcome, Program, Stage, StopReason, Verdict, Witness};

/// Ground terms for the reported variables, then for the objective if there is one.
type Values = Vec<Term>;

/// Decides a goal that uses no extension.
type General<'a> = &'a dyn Fn(&Goal, &Options) -> Outcome;

struct Solver<'a> {
    options: &'a Options,
    general: General<'a>,
    reported: Vec<Var>,
}

/// The outcome for a goal that uses an extension, or `None` for any other.
pub(crate) fn solve(
    program: &Program,
    goal: &Goal,
    options: &Options,
    general: General,
) -> Option<Outcome> {
    let name = program.extension_in(&goal.conjuncts)?;
    let root = Machine::new(program, goal, Budget::new(options.steps, options.deadline));
    let is_reported = |var: &Var| goal.variables[var.0 as usize].reported;
    let solver = Solver {
        options,
        general,
        reported: (0..root.variables).map(Var).filter(is_reported).collect(),
    };
    let finding = match goal.typed {
        true => {
            Finding::Undecided(format!("`{name}` is not supported in a goal with `type_check`"))
        }
        false => solver.optimum(&root),
    };
    let (budget, stage) = (root.store.budget.borrow(), Stage::Propagation);
    let outcome = match finding {
        Finding::Solution(values) => {
            let values = solver.reported.into_iter().zip(values).collect();
            Outcome::new(Verdict::Sat(Witness { values, ..Witness::default() }), stage)
        }
        Finding::Refuted => {
            Outcome::new(Verdict::Unsat((0..goal.conjuncts.len()).collect()), stage)
        }
        Finding::Undecided(message) => {
            let reason = match budget.steps {
                _ if goal.typed => StopReason::Unsupported,
                _ if budget.is_late() => StopReason::OutOfTime,
                0 => StopReason::OutOfSteps,
                _ => StopReason::Incomplete,
            };
            Outcome::unknown(reason, message, stage)
        }
    };
    Some(Outcome { steps: options.steps - budget.steps, ..outcome })
}

impl Solver<'_> {
    fn optimum(&self, root: &Machine) -> Finding<Values> {
        let mut best: Option<(IBig, Values)> = None;
        loop {
            let mut machine = root.clone();
            machine.best = best.as_ref().map(|(cost, _)| cost.clone());
            let finding =
                self.first(machine).unwrap_or_else(|why| Finding::Undecided(why.to_string()));
            match (finding, best) {
                (Finding::Solution(values), _) => match values.get(self.reported.len()) {
                    Some(Term::Int(cost)) => best = Some((cost.clone(), values)),
                    _ => return Finding::Solution(values),
                },
                (Finding::Refuted, Some((_, values))) => return Finding::Solution(values),
                (Finding::Undecided(reason), Some((cost, _))) => {
                    return Finding::Undecided(format!(
                        "a cost of {cost} is possible, but not proved least: {reason}"
                    ));
                }
                (finding, None) => return finding,
            }
        }
    }

    fn first(&self, mut root: Machine) -> Result<Finding<Values>, Exhausted> {
        if unless_failed(root.run())?.is_none() {
            return Ok(Finding::Refuted);
        }
        if !root.waiting.is_empty() && self.hand_over(&root, &root.store, true)? == Finding::Refuted
        {
            return Ok(Finding::Refuted);
        }
        branch(&root, &mut |machine| self.label(machine))
    }

    fn label(&self, machine: &Machine) -> Result<Finding<Values>, Exhausted> {
        if let Some(name) = machine.program.extension_in(&machine.waiting) {
            return Ok(Finding::Undecided(unusable(name)));
        }
        let mut store = machine.store.clone();
        let is_weighed = store
            .active()
            .any(|(_, it)| matches!(**it, Propagator::Sets(SetConstraint::Weight(..))));
        let mut sets = machine.refined.clone();
        if machine.waiting.is_empty() || is_weighed {
            sets.extend(store.set_variables().map(Cell::Set));
        }
        store.search(&sets, true, &mut |store, integers| {
            if !machine.waiting.is_empty() {
                return self.hand_over(machine, store, false);
            }
            Ok(Finding::Solution(machine.values(machine.terms(&self.reported)?, store, integers)))
        })
    }

    /// Solves the waiting formulas together with the store. A `glance` leaves out the calls and
    /// has a small budget, and only its refutation means anything.
    fn hand_over(
        &self,
        machine: &Machine,
        store: &Store,
        glance: bool,
    ) -> Result<Finding<Values>, Exhausted> {
        store.spend(store.size() + machine.variables as usize)?;
        let (mut goal, name) = (Goal::default(), Name::from("local"));
        (0..machine.variables).for_each(|_| _ = goal.local(name.clone(), None));
        let has_call = |it: &Formula| {
            Part::Formula(it).any(&mut |part| matches!(part, Part::Formula(Formula::Call(..))))
        };
        let mut waiting: Vec<Formula> =
            machine.waiting.iter().filter(|it| !glance || !has_call(it)).cloned().collect();
        if waiting.is_empty() {
            return Ok(Finding::Undecided(String::new()));
        }
        let export = Export::of(store, &mut goal);
        let exported = &mut |var: Var| match *machine.cells.get(&var)? {
            Cell::Integer(integer) => Some(export.integers[integer].clone()),
            Cell::Set(set) => Some(export.sets[set.0].clone()),
        };
        let mut values = machine.terms(&self.reported)?;
        values.iter_mut().for_each(|value| PartMut::Term(value).substitute(exported));
        waiting.iter_mut().for_each(|formula| PartMut::Formula(formula).substitute(exported));
        goal.conjuncts.extend(waiting);
        for var in values.iter().flat_map(|value| Part::Term(value).free_variables()) {
            goal.variables[var.0 as usize].reported = true;
        }
        let steps = store.budget.borrow().steps / if glance { 64 } else { 2 };
        let options = Options { steps, preferences: Vec::new(), ..self.options.clone() };
        let outcome = (self.general)(&goal, &options);
        store.spend(outcome.steps as usize)?;
        Ok(match outcome.verdict {
            Verdict::Sat(witness) => {
                let found: BTreeMap<Var, Term> = witness.values.into_iter().collect();
                ground_all(&mut values, |var| found.get(&var).cloned());
                Finding::Solution(values)
            }
            Verdict::Unsat(_) => Finding::Refuted,
            Verdict::Unknown(reason) => Finding::Undecided(reason),
        })
    }
}

/// Iterative deepening over the calls and disjunctions that leave a choice.
fn branch<T>(
    root: &Machine,
    label: &mut dyn FnMut(&Machine) -> Result<Finding<T>, Exhausted>,
) -> Result<Finding<T>, Exhausted> {
    let mut limit = FIRST_CLAUSE_DEPTH;
    loop {
        let (mut cut, mut doubt) = (false, None);
        let mut stack: Vec<(Machine, Vec<Formula>)> = Vec::new();
        let mut next = Some(root.clone());
        while let Some(mut machine) = next.take() {
            match take_choice(&mut machine)? {
                Some(_) if stack.len() >= limit => cut = true,
                Some(alternatives) => {
                    stack.push((machine, alternatives.into_iter().rev().collect()))
                }
                None => match label(&machine)? {
                    Finding::Refuted => {}
                    Finding::Undecided(reason) => doubt = doubt.or(Some(reason)),
                    solution => return Ok(solution),
                },
            }
            while let Some((parent, alternatives)) = stack.last_mut().filter(|_| next.is_none()) {
                match alternatives.pop() {
                    Some(alternative) => {
                        let mut child = parent.assuming(alternative)?;
                        next = unless_failed(child.run())?.map(|()| child);
                    }
                    None => drop(stack.pop()),
                }
            }
        }
        if !cut {
            return Ok(doubt.map_or(Finding::Refuted, Finding::Undecided));
        }
        limit = limit.saturating_mul(4);
    }
}

/// Searches for values of `wanted` that satisfy as much of a goal as the store understands, with
/// small sets first, until `on_candidate` accepts some. With `is_worthwhile`, only a goal whose store
/// passes that test is searched or refuted.
pub(crate) fn suggest<T>(
    goal: &Goal,
    wanted: &[Var],
    budget: &mut Budget,
    is_worthwhile: Option<&dyn Fn(&Store) -> bool>,
    on_candidate: &mut dyn FnMut(Values) -> Result<Finding<T>, Exhausted>,
) -> Finding<T> {
    let program = Program::new();
    let mut root = Machine::new(&program, goal, budget.clone());
    let label = &mut |machine: &Machine| {
        let sets: Vec<Cell> = machine.store.set_variables().map(Cell::Set).collect();
        machine.store.clone().search(&sets, false, &mut |store, integers| {
            on_candidate(machine.values(machine.terms(wanted)?, store, integers))
        })
    };
    let finding = unless_failed(root.run()).and_then(|outcome| match (outcome, is_worthwhile) {
        (None, None) => Ok(Finding::Refuted),
        (Some(()), test) if test.is_none_or(|test| test(&root.store)) => branch(&root, label),
        _ => Ok(Finding::Undecided(String::new())),
    });
    *budget = root.store.budget.borrow().clone();
    finding.unwrap_or_else(|why| Finding::Undecided(why.to_string()))
}

impl Machine<'_> {
    /// What the variables stand for, then the objective.
    fn terms(&self, variables: &[Var]) -> Result<Vec<Term>, Exhausted> {
        let variables = variables.iter().map(|&var| Term::Var(var));
        let mut terms: Vec<Term> = variables.chain(self.objective.clone()).collect();
        terms.iter_mut().try_for_each(|term| self.resolve(PartMut::Term(term)))?;
        Ok(terms)
    }

    /// The terms in a solution of the store.
    fn values(&self, mut terms: Vec<Term>, store: &Store, integers: &[IBig]) -> Values {
        ground_all(&mut terms, |var| match *self.cells.get(&var)? {
            Cell::Integer(integer) => Some(Term::Int(integers[integer].clone())),
            Cell::Set(set) => Some(store.elements.set(&store.bounds(set).lower)),
        });
        terms
    }
}

/// Takes the first call or disjunction that waits, and gives its alternatives.
fn take_choice(machine: &mut Machine) -> Result<Option<Vec<Formula>>, Exhausted> {
    for position in 0..machine.waiting.len() {
        let formula = machine.waiting[position].clone();
        if let Some(alternatives) = machine.alternatives(&formula)? {
            machine.waiting.remove(position);
            return Ok(Some(alternatives));
        }
    }
    Ok(None)
}

fn ground_all(terms: &mut [Term], value_of: impl Fn(Var) -> Option<Term>) {
    terms.iter_mut().for_each(|term| ground(PartMut::Term(term), &value_of));
}

fn unusable(name: &str) -> String {
    let need = match name {
        "w" => "integers",
        "weight" => "a set with a domain, whose elements are integers or end in one",
        "refine" => "variables with domains",
        "minimize" => "to be the only one",
        _ => "a list of known length",
    };
    format!("`{name}` needs {need}, and may not stand under a negation or a quantifier")
}
