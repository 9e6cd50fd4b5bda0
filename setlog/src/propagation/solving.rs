//! Decides a goal that uses an extension: chooses among clauses, searches the store, gives what is
//! still waiting to the general solver, and starts again while a cost can be lowered.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::execution::{Cell, Machine};
use super::export::Export;
use super::search::Finding;
use super::statement::Statement;
use super::store::{Propagator, Store, unless_failed};
use crate::budget::{Budget, Exhausted};
use crate::evaluation::{Evaluator, Stop};
use crate::goal::{Formula, Goal, Name, Part, PartMut, Term, Var};
use crate::herbrand::ground;
use crate::limits::propagation::{ATTEMPT_SHARE, FIRST_CLAUSE_DEPTH};
use crate::propagation::domains::{Packing, SetConstraint, pack};
use crate::{Options, Outcome, Program, Stage, StopReason, Verdict, Witness};

/// Ground terms for some variables, then for the objective if there is one.
type Values = Vec<Term>;

/// Decides a goal that uses no extension.
type General<'a> = &'a dyn Fn(&Goal, &Options) -> Outcome;

struct Solver<'a> {
    options: &'a Options,
    general: General<'a>,
    reported: Vec<Var>,
}

/// Decides a goal by propagation and search.
pub(crate) fn solve(
    program: &Program,
    goal: &Goal,
    options: &Options,
    general: General,
) -> Outcome {
    let mut root = Machine::new(program, goal, Budget::new(options.steps, options.deadline));
    root.accelerates = true;
    let is_reported = |var: &Var| goal.variables[var.0 as usize].reported;
    let solver = Solver {
        options,
        general,
        reported: (0..root.variables).map(Var).filter(is_reported).collect(),
    };
    let (finding, incumbent) = match program.extension_in(&goal.conjuncts).filter(|_| goal.typed) {
        Some(name) => (
            Finding::Undecided(format!("`{name}` is not supported in a goal with `type_check`")),
            None,
        ),
        None => solver.optimum(&root),
    };
    let witness = |values: Values| Witness {
        values: solver.reported.iter().copied().zip(values).collect(),
        ..Witness::default()
    };
    let (budget, stage) = (root.store.budget.borrow(), Stage::Propagation);
    let outcome = match finding {
        Finding::Solution(values) => Outcome::new(Verdict::Sat(witness(values)), stage),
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
    Outcome { steps: options.steps - budget.steps, incumbent: incumbent.map(witness), ..outcome }
}

impl Solver<'_> {
    /// The finding, and the best solution if that is not proved to be the least.
    fn optimum(&self, root: &Machine) -> (Finding<Values>, Option<Values>) {
        let (mut best, mut bound): (Option<(IBig, Values)>, _) = (None, None);
        loop {
            let mut machine = root.clone();
            machine.best = best.as_ref().map(|(cost, _)| cost.clone());
            let finding = self
                .first(machine, &mut bound)
                .unwrap_or_else(|why| Finding::Undecided(why.to_string()));
            match (finding, best) {
                (Finding::Solution(values), _) => match values.get(self.reported.len()) {
                    Some(Term::Int(cost)) => best = Some((cost.clone(), values)),
                    _ => return (Finding::Solution(values), None),
                },
                (Finding::Refuted, Some((_, values))) => return (Finding::Solution(values), None),
                (Finding::Undecided(reason), Some((cost, values))) => {
                    let bound = bound.map_or(String::new(), |it| format!(" and none below {it}"));
                    let reason = format!(
                        "a cost of {cost} is possible{bound}, but it is not proved least: {reason}"
                    );
                    return (Finding::Undecided(reason), Some(values));
                }
                (finding, None) => return (finding, None),
            }
        }
    }

    /// Also sets `bound` to the least cost that propagation allows.
    fn first(
        &self,
        mut root: Machine,
        bound: &mut Option<IBig>,
    ) -> Result<Finding<Values>, Exhausted> {
        if unless_failed(root.run())?.is_none() {
            return Ok(Finding::Refuted);
        }
        let cost =
            root.objective.as_ref().and_then(|it| root.cells.get(&it.as_var()?)?.as_integer());
        *bound = cost.and_then(|it| root.store.range(it).low.clone());
        if !root.waiting.is_empty() && self.hand_over(&root, &root.store, true)? == Finding::Refuted
        {
            return Ok(Finding::Refuted);
        }
        branch(&root, &mut |machine| match (&machine.objective, &machine.best) {
            // A cost that is hard to refute must not keep the search from a first solution.
            (Some(_), None) => attempt(&machine.store, ATTEMPT_SHARE, || self.label(machine))
                .map(|it| it.unwrap_or_else(|| Finding::Undecided(Exhausted.to_string()))),
            _ => self.label(machine),
        })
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
        let on_candidate = &mut |store: &Store, integers: &[IBig]| {
            if !machine.waiting.is_empty() {
                return self.hand_over(machine, store, false);
            }
            Ok(self.checked(machine, machine.values(self.wanted(machine)?, store, integers)))
        };
        match packing(machine) {
            Some(Packing::Impossible) => return Ok(Finding::Refuted),
            Some(Packing::Suggested(places)) => {
                let mut packed = store.clone();
                let placed = places
                    .iter()
                    .try_for_each(|(bin, item)| packed.decide_element(*bin, *item, true));
                if unless_failed(placed.and_then(|()| packed.propagate()))?.is_some()
                    && let Some(solution @ Finding::Solution(_)) =
                        attempt(&store, ATTEMPT_SHARE, || packed.search(&sets, true, on_candidate))?
                {
                    return Ok(solution);
                }
            }
            None => {}
        }
        let has_cases = store.active().any(|(_, it)| {
            matches!(**it, Propagator::Integers(Statement::Choice(_) | Statement::Loop(_)))
        });
        if is_weighed || has_cases || sets.is_empty() {
            return store.search(&sets, true, on_candidate);
        }
        // Depth-first search learns nothing from its failures, so the core takes over if it stalls.
        let searched = attempt(&machine.store, 2, || store.search(&sets, true, on_candidate))?;
        searched.map_or_else(|| self.hand_over(machine, &machine.store, false), Ok)
    }

    /// The terms for the reported variables and the objective, then the list of all variables.
    fn wanted(&self, machine: &Machine) -> Result<Values, Exhausted> {
        let mut terms = machine.terms(&self.reported)?;
        let mut all =
            Term::List((0..machine.variables).map(|it| Term::Var(Var(it))).collect(), None);
        machine.resolve(PartMut::Term(&mut all))?;
        terms.push(all);
        Ok(terms)
    }

    /// A solution, if the evaluator finds that the values satisfy every constraint of the branch.
    fn checked(&self, machine: &Machine, mut values: Values) -> Finding<Values> {
        let Some(Term::List(all, _)) = values.pop() else {
            unreachable!("`wanted` ends with a list")
        };
        let mut goal = Goal {
            conjuncts: machine.taken.iter().flat_map(|it| it.to_vec()).collect(),
            ..Goal::default()
        };
        let auxiliary = all.into_iter().map(|value| (goal.local("local", None), value)).collect();
        match Evaluator::new(&goal, self.options)
            .satisfies(&Witness { auxiliary, ..Witness::default() }, &[])
        {
            Ok(true) => Finding::Solution(values),
            Err(Stop::Undecided(why)) => {
                Finding::Undecided(format!("a witness cannot be checked: {why}"))
            }
            _ => Finding::Undecided("internal error: a witness fails its check".into()),
        }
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
        if glance && waiting.is_empty() {
            return Ok(Finding::Undecided(String::new()));
        }
        let export = Export::of(store, &mut goal);
        let exported = &mut |var: Var| match *machine.cells.get(&var)? {
            Cell::Integer(integer) => Some(export.integers[integer].clone()),
            Cell::Set(set) => Some(export.sets[set.0].clone()),
        };
        let mut values = if glance { Vec::new() } else { self.wanted(machine)? };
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
                if glance { Finding::Solution(values) } else { self.checked(machine, values) }
            }
            Verdict::Unsat(_) => Finding::Refuted,
            Verdict::Unknown(reason) => Finding::Undecided(reason),
        })
    }
}

/// Runs `work` on one of so many parts of the store's budget. `None` if that part runs out.
fn attempt<T>(
    store: &Store,
    parts: u64,
    work: impl FnOnce() -> Result<T, Exhausted>,
) -> Result<Option<T>, Exhausted> {
    let kept = store.budget.borrow().steps - store.budget.borrow().steps / parts;
    store.budget.borrow_mut().steps -= kept;
    let result = work();
    store.budget.borrow_mut().steps += kept;
    if result.is_err() && (kept < parts || store.budget.borrow().is_late()) {
        Err(Exhausted)
    } else {
        Ok(result.ok())
    }
}

/// What bin completion makes of the first `all_union` that it can read.
fn packing(machine: &Machine) -> Option<Packing> {
    machine.covers.iter().find_map(|(sets, whole)| {
        let mut scratch = machine.clone();
        let mut sets = sets.iter().chain([whole]).cloned().map(|mut term| {
            machine.resolve(PartMut::Term(&mut term)).ok()?;
            scratch.poster().set(&term)
        });
        let (whole, bins) = (sets.next_back()??, sets.collect::<Option<Vec<_>>>()?);
        let budget = &mut *machine.store.budget.borrow_mut();
        budget.lend(budget.steps / ATTEMPT_SHARE, |it| pack(&scratch.store, &bins, whole, it))
    })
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
