//! The top of the solver: which engine gets a goal, and with how much of the budget.

mod scaling;
mod specialists;

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::evaluation::{Evaluator, Stop};
use crate::goal::{Formula, Goal, Part, Term, Test};
use crate::limits::portfolio::{DOMAINS_SHARE, QUICK_STEPS, TYPED_SHARE, UNTYPED_SHARE};
use crate::rewriting::{Answer, Conclusion, Engine, Tracer};
use crate::{Options, Outcome, Program, Rule, Stage, StopReason, Verdict, Witness, propagation};

const OUT_OF_TIME: &str = "the time ran out";

/// Decides a goal that calls no predicates of a user.
///
/// ```
/// use setlog::{Options, Verdict, goal::Goal};
///
/// let goal: Goal = "pfun(F) & ran(F,{1}) & dom(F,{})".parse()?;
/// assert!(matches!(setlog::solve(&goal, &Options::default()).verdict, Verdict::Unsat(_)));
/// # Ok::<(), setlog::SyntaxError>(())
/// ```
pub fn solve(goal: &Goal, options: &Options) -> Outcome {
    Solver::new(&Program::new(), options).solve(goal)
}

/// Decides a goal without calls by rewriting and labeling alone.
fn solve_by_engines(goal: &Goal, options: &Options) -> Outcome {
    Solver { is_outermost: false, ..Solver::new(&Program::new(), options) }.solve_expanded(goal)
}

/// Whether a witness satisfies a goal without calls, by the evaluator alone.
/// The error says why that cannot be told.
pub fn check(goal: &Goal, witness: &Witness) -> Result<bool, String> {
    verify(goal, &mut witness.clone(), &Options::default()).map_err(str::to_owned)
}

fn verify(goal: &Goal, witness: &mut Witness, options: &Options) -> Result<bool, &'static str> {
    let mut evaluator = Evaluator::new(goal, options);
    let verdict = evaluator.satisfies(witness, &[]);
    if !goal.typed {
        evaluator.normalise(witness);
    }
    match verdict {
        Ok(truth) => Ok(truth),
        Err(Stop::Undefined) => Ok(false),
        Err(Stop::Undecided(reason)) => Err(reason),
    }
}

/// How a listing of answers ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Listing {
    /// Every solution is in some answer. Without answers, the goal is unsatisfiable.
    Complete,
    /// The caller asked for no more.
    Stopped,
    /// There may be more answers, which were not found for this reason.
    Incomplete(String),
}

/// Solves goals that may call the predicates of a program.
#[derive(Clone, Copy)]
pub struct Solver<'a> {
    program: &'a Program,
    options: &'a Options,
    tracer: Option<Tracer<'a>>,
    /// False within scaling and propagation, which call the solver and must not be called back.
    is_outermost: bool,
}

impl<'a> Solver<'a> {
    /// A solver for the goals of this program.
    pub fn new(program: &'a Program, options: &'a Options) -> Solver<'a> {
        Solver { program, options, tracer: None, is_outermost: true }
    }

    /// Tells `tracer` each rule that fires, with the constraint that it concerns.
    pub fn traced(self, tracer: &'a dyn Fn(Rule, &str)) -> Solver<'a> {
        Solver { tracer: Some(tracer), ..self }
    }

    /// Decides a goal.
    pub fn solve(&self, goal: &Goal) -> Outcome {
        let solver = Solver { program: self.program.seen_by(goal), ..*self };
        if let Some(outcome) = solver.propagate(goal) {
            return outcome;
        }
        let mut outcome = solver.solve_expanded(&solver.program.expand(goal));
        if let Verdict::Sat(witness) = &mut outcome.verdict {
            witness.auxiliary.retain(|(var, _)| (var.0 as usize) < goal.variables.len());
        }
        outcome
    }

    /// The outcome, if the goal has a constraint that only propagation solves.
    fn propagate(&self, goal: &Goal) -> Option<Outcome> {
        self.program.extension_in(&goal.conjuncts).map(|_| self.by_propagation(goal, self.options))
    }

    fn by_propagation(&self, goal: &Goal, options: &Options) -> Outcome {
        let general = |goal: &Goal, options: &Options| {
            Solver { options, tracer: None, is_outermost: false, ..*self }.solve(goal)
        };
        propagation::solve(self.program, goal, options, &general)
    }

    /// Whether a recursive goal may give its sets domains, as `S :: {}..U` does.
    fn may_have_domains(&self, goal: &Goal) -> bool {
        let is_domain = &mut |part: Part| {
            matches!(part, Part::Formula(Formula::Test { test: Test::Subset, arguments, positive: true })
                if matches!(arguments[..], [Term::Set(..), Term::Var(_)]))
        };
        let called = self.program.called_by(&goal.conjuncts).into_iter();
        let clauses = called
            .filter_map(|(name, arity)| self.program.predicate(name, arity))
            .flat_map(|it| it.1);
        clauses.map(|it| &it.body).chain(&goal.conjuncts).any(|it| Part::Formula(it).any(is_domain))
    }

    fn solve_expanded(&self, goal: &Goal) -> Outcome {
        let mut budget = Budget::new(self.options.steps, self.options.deadline);
        let mut outcome = self.portfolio(goal, &mut budget);
        if outcome.stop.is_some() && budget.is_late() {
            outcome = Outcome::unknown(StopReason::OutOfTime, OUT_OF_TIME, outcome.stage);
        }
        Outcome { steps: self.options.steps - budget.steps, ..outcome }
    }

    /// The engines in turn, until one decides.
    fn portfolio(&self, goal: &Goal, budget: &mut Budget) -> Outcome {
        let options = self.options;
        if !options.labeling {
            return self.rewrite(goal, budget);
        }
        if goal.has_calls_or_unrestricted_binders() {
            if self.is_outermost
                && options.specialists
                && !goal.typed
                && self.may_have_domains(goal)
            {
                let labeled = self.by_propagation(
                    goal,
                    &Options { steps: budget.steps / DOMAINS_SHARE, ..options.clone() },
                );
                budget.charge(labeled.steps);
                if labeled.stop.is_none() {
                    return labeled;
                }
            }
            return self.rewrite(goal, budget);
        }
        // Only labeling chooses good values and finds small cores, which typed goals are asked for.
        let chooses_values = options.revealing || !options.preferences.is_empty();
        if !goal.typed && !chooses_values {
            let quick = budget.lend(QUICK_STEPS, |it| self.rewrite(goal, it));
            if quick.stop.is_none() {
                return quick;
            }
            if self.is_outermost
                && let Some(witness) = scaling::solve(goal, options, budget)
            {
                return Outcome::new(Verdict::Sat(witness), Stage::Labeling);
            }
        }
        let share = if goal.typed { TYPED_SHARE } else { UNTYPED_SHARE };
        let reserve = if options.rewriting { budget.steps / share } else { 0 };
        let labeled = budget.lend(budget.steps - reserve, |it| self.label(goal, it));
        if matches!(labeled.stop, None | Some(StopReason::TooLarge)) || !options.rewriting {
            return labeled;
        }
        let thorough =
            budget.lend(if goal.typed { reserve } else { u64::MAX }, |it| self.rewrite(goal, it));
        match thorough.verdict {
            Verdict::Unknown(_) if goal.typed => labeled,
            Verdict::Sat(_) if chooses_values => labeled,
            _ => thorough,
        }
    }

    fn rewrite(&self, goal: &Goal, budget: &mut Budget) -> Outcome {
        if !self.options.rewriting {
            let message = "rewriting is off, and labeling cannot take this goal";
            return Outcome::unknown(StopReason::Unsupported, message, Stage::Rewriting);
        }
        let mut engine = Engine::new(goal, self.program, self.options, budget.steps, self.tracer);
        let conclusion = engine.decide();
        budget.charge(engine.store.steps);
        let stage = if engine.used_inference { Stage::Inference } else { Stage::Rewriting };
        match conclusion {
            Conclusion::Found(witness) => Outcome::new(Verdict::Sat(witness), stage),
            Conclusion::Exhausted => {
                Outcome::new(Verdict::Unsat((0..goal.conjuncts.len()).collect()), stage)
            }
            Conclusion::Open(message) if engine.store.is_exhausted() => {
                Outcome::unknown(StopReason::OutOfSteps, message, stage)
            }
            Conclusion::Open(message) => Outcome::unknown(StopReason::Incomplete, message, stage),
        }
    }

    fn label(&self, goal: &Goal, budget: &mut Budget) -> Outcome {
        let mut outcome = specialists::solve(goal, self.options, budget);
        let (Verdict::Sat(witness), true) = (&mut outcome.verdict, self.options.check_witness)
        else {
            return outcome;
        };
        let (reason, message) = match verify(goal, witness, self.options) {
            Ok(true) => return outcome,
            Ok(false) if !goal.typed => {
                (StopReason::Incomplete, "the goal mixes values of different sorts".into())
            }
            Ok(false) if witness.sampled => {
                (StopReason::Incomplete, "values that passed on samples fail their check".into())
            }
            Ok(false) => {
                (StopReason::InternalError, "internal error: a witness fails its check".into())
            }
            Err(why) => (StopReason::Unchecked, format!("a witness cannot be checked: {why}")),
        };
        Outcome::unknown(reason, message, outcome.stage)
    }

    /// Reports the answers of a goal in solved form, each once, until `report` breaks off.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use setlog::{Listing, Options, Program, Solver};
    ///
    /// let mut program = Program::new();
    /// program.load("join([],L,L). join([H|T],L,[H|R]) :- join(T,L,R).")?;
    /// let mut answers = Vec::new();
    /// let listing = Solver::new(&program, &Options::default()).answers(&program.goal("join(X,Y,[a])")?, |answer| {
    ///     answers.push(answer.to_string());
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(listing, Listing::Complete);
    /// assert_eq!(answers, ["X = [] & Y = [a]", "X = [a] & Y = []"]);
    /// # Ok::<(), setlog::SyntaxError>(())
    /// ```
    pub fn answers(
        &self,
        goal: &Goal,
        mut report: impl FnMut(&Answer) -> ControlFlow<()>,
    ) -> Listing {
        Solver { program: self.program.seen_by(goal), ..*self }.list(goal, &mut report)
    }

    fn list(&self, goal: &Goal, report: &mut dyn FnMut(&Answer) -> ControlFlow<()>) -> Listing {
        if let Some(outcome) = self.propagate(goal) {
            return match outcome.verdict {
                Verdict::Unsat(_) => Listing::Complete,
                Verdict::Unknown(reason) => Listing::Incomplete(reason),
                Verdict::Sat(witness) => match report(&Answer::of_witness(goal, witness)) {
                    ControlFlow::Break(()) => Listing::Stopped,
                    _ => Listing::Incomplete("propagation finds one solution".into()),
                },
            };
        }
        let goal = &*self.program.expand(goal);
        let mut seen = FxHashSet::default();
        let mut list = |steps: u64, seen: &mut FxHashSet<String>| {
            let steps = if self.options.rewriting { steps } else { 0 };
            Engine::new(goal, self.program, self.options, steps, self.tracer).enumerate(
                &mut |answer| {
                    if seen.insert(answer.to_string()) {
                        report(&answer)
                    } else {
                        ControlFlow::Continue(())
                    }
                },
            )
        };
        // Enumeration is a poor way to learn that there is nothing to enumerate.
        let mut conclusion = list(self.options.steps.min(QUICK_STEPS * 100), &mut seen);
        let mut fallback = None;
        if matches!(conclusion, Conclusion::Open(_)) && seen.is_empty() {
            match self.solve_expanded(goal).verdict {
                Verdict::Unsat(_) => return Listing::Complete,
                Verdict::Unknown(reason) => return Listing::Incomplete(reason),
                Verdict::Sat(witness) => fallback = Some(Answer::of_witness(goal, witness)),
            }
        } else if matches!(conclusion, Conclusion::Open(_)) {
            conclusion = list(self.options.steps, &mut seen);
        }
        match conclusion {
            _ if fallback.as_ref().is_some_and(|answer| report(answer).is_break()) => {
                Listing::Stopped
            }
            Conclusion::Open(_) if fallback.is_some() => {
                Listing::Incomplete("rewriting found no solved form".into())
            }
            Conclusion::Found(()) => Listing::Stopped,
            Conclusion::Exhausted => Listing::Complete,
            Conclusion::Open(_) if Budget::new(0, self.options.deadline).is_late() => {
                Listing::Incomplete(OUT_OF_TIME.into())
            }
            Conclusion::Open(reason) => Listing::Incomplete(reason.into()),
        }
    }
}
