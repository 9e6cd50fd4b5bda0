//! The top of the solver: which engine gets a goal, and with how much of the budget.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::evaluation::{Evaluator, Stop};
use crate::goal::Goal;
use crate::rewriting::{Answer, Conclusion, Engine, Rule, Tracer};
use crate::{
    Options, Outcome, Program, Stage, Verdict, Witness, propagation, scaling, specialists,
};

/// What rewriting may spend before the labeling core gets its turn.
const QUICK_STEPS: u64 = 4_000;

/// Rewriting seldom decides a typed goal that labeling could not, so it gets this part of the budget.
const TYPED_SHARE: u64 = 100;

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
pub(crate) fn solve_by_engines(goal: &Goal, options: &Options) -> Outcome {
    Solver { scales: false, ..Solver::new(&Program::new(), options) }.solve_expanded(goal)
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
    /// Whether a goal with large sizes is first tried on a small scale.
    scales: bool,
}

impl<'a> Solver<'a> {
    /// A solver for the goals of this program.
    pub fn new(program: &'a Program, options: &'a Options) -> Solver<'a> {
        Solver { program, options, tracer: None, scales: true }
    }

    /// Tells `tracer` each rule that fires, with the constraint that it concerns.
    pub fn traced(self, tracer: &'a dyn Fn(Rule, &str)) -> Solver<'a> {
        Solver { tracer: Some(tracer), ..self }
    }

    /// Decides a goal.
    pub fn solve(&self, goal: &Goal) -> Outcome {
        if let Some(outcome) = propagation::solve(self.program, goal, self.options) {
            return outcome;
        }
        let expanded = self.program.expand(goal);
        let mut outcome = self.solve_expanded(&expanded);
        if let Verdict::Sat(witness) = &mut outcome.verdict {
            witness.auxiliary.retain(|(var, _)| (var.0 as usize) < goal.variables.len());
        }
        outcome
    }

    fn solve_expanded(&self, goal: &Goal) -> Outcome {
        let options = self.options;
        if !options.labeling || goal.has_calls_or_unrestricted_binders() {
            return self.rewrite(goal, options.steps);
        }
        // Only labeling chooses good values and finds small cores, which typed goals are asked for.
        let is_for_labeling = goal.typed || options.revealing || !options.preferences.is_empty();
        let quick =
            self.rewrite(goal, if is_for_labeling { 0 } else { QUICK_STEPS.min(options.steps) });
        if !matches!(quick.verdict, Verdict::Unknown(_)) {
            return quick;
        }
        let (scaled, steps) =
            if self.scales && !is_for_labeling { scaling::solve(goal, options) } else { (None, 0) };
        let mut labeled = match scaled {
            Some(witness) => {
                Outcome { verdict: Verdict::Sat(witness), stage: Stage::Labeling, steps: 0 }
            }
            None => self.label(goal),
        };
        labeled.steps += quick.steps + steps;
        if !matches!(labeled.verdict, Verdict::Unknown(_)) {
            return labeled;
        }
        let share = if goal.typed { options.steps / TYPED_SHARE } else { options.steps };
        let mut thorough = self.rewrite(goal, share);
        thorough.steps += labeled.steps;
        match thorough.verdict {
            Verdict::Unknown(_) if goal.typed || !options.rewriting => {
                Outcome { steps: thorough.steps, ..labeled }
            }
            Verdict::Sat(_) if options.revealing || !options.preferences.is_empty() => {
                Outcome { steps: thorough.steps, ..labeled }
            }
            _ => thorough,
        }
    }

    fn rewrite(&self, goal: &Goal, steps: u64) -> Outcome {
        if !self.options.rewriting || steps == 0 {
            let verdict =
                Verdict::Unknown("rewriting is off, and labeling cannot take this goal".into());
            return Outcome { verdict, stage: Stage::Rewriting, steps: 0 };
        }
        let mut engine = Engine::new(goal, self.program, self.options, steps, self.tracer);
        let verdict = match engine.decide() {
            Conclusion::Found(witness) => Verdict::Sat(witness),
            Conclusion::Exhausted => Verdict::Unsat((0..goal.conjuncts.len()).collect()),
            Conclusion::Open(reason) => Verdict::Unknown(self.explain(reason)),
        };
        let stage = if engine.used_inference { Stage::Inference } else { Stage::Rewriting };
        Outcome { verdict, stage, steps: engine.store.steps }
    }

    fn label(&self, goal: &Goal) -> Outcome {
        let mut outcome = specialists::solve(goal, self.options);
        if let (Verdict::Sat(witness), true) = (&mut outcome.verdict, self.options.check_witness) {
            match verify(goal, witness, self.options) {
                Ok(true) => {}
                Ok(false) if goal.typed && !witness.sampled => {
                    outcome.verdict =
                        Verdict::Unknown("internal error: a witness fails its check".into());
                }
                // Labeling sees an untyped goal through its sorts, and so may admit too much.
                Ok(false) => {
                    outcome.verdict =
                        Verdict::Unknown("the goal mixes values of different sorts".into())
                }
                Err(reason) => {
                    outcome.verdict = Verdict::Unknown(format!(
                        "a witness cannot be checked: {}",
                        self.explain(reason)
                    ))
                }
            }
        }
        outcome
    }

    fn explain(&self, reason: &str) -> String {
        let is_late =
            self.options.deadline.is_some_and(|deadline| std::time::Instant::now() > deadline);
        if is_late { "the time ran out" } else { reason }.to_owned()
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
        if let Some(outcome) = propagation::solve(self.program, goal, self.options) {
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
            Conclusion::Open(reason) => Listing::Incomplete(self.explain(reason)),
        }
    }
}
