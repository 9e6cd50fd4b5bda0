//! Calls actions in one world: by their plans, and with the solver where a plan leaves a gap.

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use zparse::{Evaluator, Expr, Name, Plan, Pred, Truth, Type, Value};

use super::{Action, Call, OpenPoints, Style, World};
use crate::solving::{Decision, Question, Stake};
use crate::traces::Bindings;
use crate::tree::Judge;

/// The steps of evaluation that one call may take.
const FUEL: u64 = 1_000_000;

/// Those for a term that only steers the choice of calls.
const GLANCE: u64 = 8_000;

/// Those for a guessed call: some, and more for each pair of entries in the state. One that needs
/// more is recursing on a huge input, and another guess is cheaper.
const GUESS: u64 = 60_000;
const GUESS_PER_PAIR: u64 = 100;

pub struct Stepper<'a> {
    pub judge: &'a Judge<'a>,
    pub world: &'a World,
    pub random: ChaCha8Rng,
    pub style: Style,
    /// The steps taken so far. Every budget is counted in these.
    pub work: u64,
    /// Whether the solver may choose what a function leaves open, as an implementation may.
    pub opens_points: bool,
    evaluator: Evaluator<'a>,
    glancer: Evaluator<'a>,
    /// Values that drawn ones are often taken from.
    pub(super) pool: Vec<(Type, Value)>,
}

/// How much of what there is a list has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Cut,
    /// All, unless a given set has more elements than in the world.
    ForTheseSets,
    Whole,
}

/// Calls, and whether there are no others.
pub struct Calls {
    pub found: Vec<Call>,
    pub extent: Extent,
    /// Whether these values are beyond the evaluator. Others are then a better try than the solver.
    pub is_incomputable: bool,
}

impl Calls {
    /// Every call that there is with the world's given sets, unless the list is cut.
    pub fn all(&self) -> Option<&[Call]> {
        (self.extent > Extent::Cut).then_some(&self.found)
    }
}

impl<'a> Stepper<'a> {
    pub fn new(judge: &'a Judge<'a>, world: &'a World, seed: u64, style: Style) -> Stepper<'a> {
        let with_fuel =
            |fuel| Evaluator::new(judge.specification, &world.environment).with_fuel(fuel);
        let (evaluator, glancer) = (with_fuel(FUEL), with_fuel(GLANCE));
        let random = ChaCha8Rng::seed_from_u64(seed);
        Stepper {
            judge,
            world,
            random,
            style,
            work: 0,
            opens_points: false,
            evaluator,
            glancer,
            pool: Vec::new(),
        }
    }

    pub fn truth(&mut self, pred: &Pred, values: &[(Name, Value)]) -> Truth {
        let truth = self.evaluator.predicate_at(pred, values);
        self.work += self.evaluator.steps_taken();
        truth
    }

    pub fn holds(&mut self, preds: &[Pred], values: &[(Name, Value)]) -> bool {
        preds.iter().all(|pred| self.truth(pred, values) == Truth::True)
    }

    /// Whether none of `preds` is known to be other than true.
    pub fn may_hold(&mut self, preds: &[Pred], values: &[(Name, Value)]) -> bool {
        preds.iter().all(|it| matches!(self.truth(it, values), Truth::True | Truth::Unknown(_)))
    }

    /// The value of `expr`, if that is cheap to find.
    pub(super) fn value(&mut self, expr: &Expr, values: &[(Name, Value)]) -> Option<Value> {
        let value = self.glancer.expression_at(expr, values);
        self.work += self.glancer.steps_taken();
        value.ok()
    }

    /// Whether the axioms give a call of a function no result.
    pub(super) fn is_left_open(&mut self, call: &Expr, values: &[(Name, Value)]) -> bool {
        self.glancer.expression_at(call, values).is_err_and(|why| why.is_left_open())
    }

    /// Whether two values are known to be different ones.
    pub fn differ(&mut self, one: &Value, other: &Value) -> bool {
        one != other && self.evaluator.equal(one, other) == Truth::False
    }

    /// Whether `pred` is cheaply found true.
    pub(super) fn glance(&mut self, pred: &Pred, values: &[(Name, Value)]) -> bool {
        let truth = self.glancer.predicate_at(pred, values);
        self.work += self.glancer.steps_taken();
        truth == Truth::True
    }

    /// Whether the guards on the state alone allow a call.
    pub fn is_open(&mut self, action: &Action, state: &[(Name, Value)]) -> bool {
        self.may_hold(action.state_guards(self.judge.specification), state)
    }

    /// Whether all the guards allow a call with these inputs.
    pub fn passes_guards(
        &mut self,
        action: &Action,
        state: &[(Name, Value)],
        inputs: &[(Name, Value)],
    ) -> bool {
        let guards = &action.guards(self.judge.specification).on_inputs;
        self.is_open(action, state) && self.may_hold(guards, &[state, inputs].concat())
    }

    /// Up to `most` ways for a call to end, by the plan alone. `given` has the inputs, and may have
    /// some of the results.
    pub fn outcomes(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        given: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        action.with_plan(given, |plan| self.execute(action, plan, state, given, most))
    }

    /// The same, and whether larger given sets would add none.
    pub fn outcomes_in_any_sets(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        given: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        let mut calls = self.outcomes(action, state, given, most);
        if calls.extent == Extent::Cut {
            return calls;
        }
        let mut open = self.world.witness.clone();
        open.given.retain(|(id, _)| self.judge.solver.is_pinned(*id));
        let is_whole = open.given.len() == self.world.witness.given.len() || {
            let environment = open.environment();
            let mut evaluator =
                Evaluator::new(self.judge.specification, &environment).with_fuel(FUEL);
            let known = [state, given].concat();
            let ways =
                action.with_plan(given, |plan| evaluator.execute_leniently(plan, &known, most));
            self.work += evaluator.steps();
            ways.is_complete && ways.found.len() == calls.found.len()
        };
        calls.extent = if is_whole { Extent::Whole } else { Extent::ForTheseSets };
        calls
    }

    /// The same as [`outcomes`](Self::outcomes), for inputs that can be guessed again.
    pub(super) fn cheap_outcomes(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        inputs: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        let size = |(_, value): &(Name, Value)| value.as_set().map_or(0, |set| set.len() as u64);
        let entries: u64 = state.iter().chain(inputs).map(size).sum();
        let fuel = GUESS.saturating_add(GUESS_PER_PAIR.saturating_mul(entries.saturating_pow(2)));
        self.evaluator.set_fuel(if inputs.is_empty() { FUEL } else { fuel.min(FUEL) });
        let calls = self.outcomes(action, state, inputs, most);
        self.evaluator.set_fuel(FUEL);
        calls
    }

    /// Up to `most` calls with any inputs, by the plan alone.
    pub fn enumerate(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        self.execute(action, action.enumeration(), state, &[], most)
    }

    /// The same, with more steps of evaluation if so many calls turn out to need them.
    pub fn enumerate_all(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        const STEPS_PER_CALL: u64 = 1_000;
        let calls = self.enumerate(action, state, most);
        if calls.all().is_some()
            || calls.found.len() < (FUEL / STEPS_PER_CALL) as usize
            || calls.found.len() == most
        {
            return calls;
        }
        self.evaluator.set_fuel(STEPS_PER_CALL.saturating_mul(most as u64));
        let calls = self.enumerate(action, state, most);
        self.evaluator.set_fuel(FUEL);
        calls
    }

    fn execute(
        &mut self,
        action: &Arc<Action>,
        plan: &Plan,
        state: &[(Name, Value)],
        given: &[(Name, Value)],
        most: usize,
    ) -> Calls {
        let solutions = self.evaluator.execute(plan, &[state, given].concat(), most);
        self.work += self.evaluator.steps_taken() + state.len() as u64;
        let call = |solution: zparse::Solution| Call {
            action: action.clone(),
            values: given.iter().cloned().chain(solution.values).collect(),
            path: Some(solution.path),
        };
        Calls {
            found: solutions.found.into_iter().map(call).collect(),
            extent: if solutions.is_complete { Extent::ForTheseSets } else { Extent::Cut },
            is_incomputable: solutions.is_incomputable,
        }
    }

    /// One way for a call to end. None if it is outside the precondition, or no way was found.
    pub fn call(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        given: &[(Name, Value)],
    ) -> Option<Call> {
        let mut calls = self.outcomes(action, state, given, 1);
        let is_cut = calls.all().is_none();
        calls.found.pop().or_else(|| is_cut.then(|| self.solve(action, state, given).ok()?)?)
    }

    /// The solver's answer.
    pub fn decide(&mut self, question: &Question) -> Decision {
        let (decision, work) = self.judge.solver.metered(question);
        self.work += work;
        decision
    }

    /// Has the solver find all that is not `given`, inputs too. `None` is a proof that there is no
    /// such call, and an error says why there is no verdict.
    pub fn solve(
        &mut self,
        action: &Arc<Action>,
        state: &[(Name, Value)],
        given: &[(Name, Value)],
    ) -> Result<Option<Call>, String> {
        let mut question = action.transition.question();
        let mut before = action.transition.before(state);
        before.retain(|(name, _)| !action.locals.contains(name));
        question.fixed = [&before, given].concat();
        let is_given = |name: &Name| given.iter().any(|(own, _)| own == name);
        let open = action.declared.iter().filter(|it| !it.free_variables().iter().all(is_given));
        question.conjuncts.extend(open.cloned());
        question.constants_of = Some(self.world.witness.clone());
        let has_inputs = action.inputs.iter().all(|input| is_given(&input.name));
        question.stake = if has_inputs { Stake::Class } else { Stake::Incidental };
        let points = if self.opens_points {
            OpenPoints::default().open(self, &mut question)
        } else {
            Vec::new()
        };
        let witness = match self.decide(&question) {
            Decision::Sat(witness) => witness,
            Decision::Unsat(_) => return Ok(None),
            Decision::Unknown(reason) => return Err(reason.to_string()),
        };
        let is_within = |(id, elements): &(_, Vec<Value>)| {
            let own = self.world.carrier(*id);
            own.is_empty() || elements.iter().all(|it| own.binary_search(it).is_ok())
        };
        let fits = witness.given.iter().all(is_within);
        if !fits || !self.may_hold(&action.transition.conjuncts, &witness.values) {
            return Err("it needs other elements in the given sets".into());
        }
        let is_before = |name: &Name| before.iter().any(|(own, _)| own == name);
        let values: Bindings = witness
            .values
            .into_iter()
            .filter(|it| !is_before(&it.0) && !points.contains(&it.0))
            .collect();
        let solved = Call { action: action.clone(), values, path: None };
        if has_inputs {
            return Ok(Some(solved));
        }
        // The plan knows which way the call takes.
        Ok(self.outcomes(action, state, &solved.inputs(), 1).found.pop().or(Some(solved)))
    }

    /// The results of a call that are not shown to be unique.
    pub fn loose(&mut self, call: &Call, state: &[(Name, Value)]) -> Vec<Name> {
        const COMPARED: usize = 16;
        let action = &call.action;
        let Calls { found, extent, .. } =
            self.outcomes_in_any_sets(action, state, &call.inputs(), COMPARED);
        let differs = |name: &Name| {
            found.iter().any(|other| {
                other.value(*name) != call.value(*name)
                    || other.path.as_ref().is_some_and(|path| path.free.contains(name))
            })
        };
        let results: Vec<Name> = action.results.iter().map(|result| result.name).collect();
        if extent == Extent::Whole {
            return results.into_iter().filter(differs).collect();
        }
        let mut witness = self.world.witness.clone();
        witness.values =
            [action.transition.before(state), call.select(&action.transition.variables)].concat();
        let open = [results.as_slice(), &action.locals].concat();
        let loose = self.judge.solver.loose(&action.transition.question(), &witness, &open);
        loose.into_iter().filter(|name| results.contains(name)).collect()
    }
}
