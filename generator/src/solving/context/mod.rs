//! The context of one query: a candidate that starts as the parent's model, and the assertions that
//! it must come to satisfy.
//!
//! Labeling changes the candidate by evaluation, and the core solves or refutes the slice around
//! what is broken. They take turns on a growing budget. `sat` rests on the evaluator, which has
//! found every assertion true, and `unsat` on a refutation of some of the assertions.

mod assertions;
mod candidate;
mod conflicts;
mod plan;
mod relaxation;
mod result;
mod slicing;
mod start;

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use zparse::{Name, Pred, Truth};

use self::assertions::{Choice, Conflict};
pub(super) use self::assertions::{Opened, Source};
pub(super) use self::candidate::{Candidate, Role};
use self::slicing::Finding;
pub(super) use self::slicing::Report;
use super::axioms::{Relevance, Theory};
use super::dependencies::named_types;
use super::labeling::Labeling;
use super::limits::{
    CHALLENGING_FUEL, CHALLENGING_MOVES, LABELING_FUEL, MENDING_MOVES, MOVES_PER_ASSERTION,
    SETUP_STEPS, Turn, VARYING_MOVES,
};
use super::question::Stake;
use super::statistics::Step;
use super::translation::Slice;
use super::witness::Claim;
use super::{Question, Solver, Stop, Undecided, Witness};

pub(super) enum Answer {
    Sat(Witness),
    Unsat(Vec<Source>),
    Unknown(Undecided),
}

pub(super) struct Context<'a> {
    solver: &'a Solver<'a>,
    theory: &'a Theory,
    question: &'a Question,
    relevance: Relevance,
    candidate: Candidate<'a>,
    rng: ChaCha8Rng,
    /// The assertions in the slice.
    active: BTreeSet<usize>,
    withdrawn: FxHashMap<Choice, Conflict>,
    /// What guides the choices: the truth of a predicate at the candidate, when it was first asked.
    hints: FxHashMap<Pred, Truth>,
    /// Unless it is empty, the assertions say less than the question; see [`assertions::Parts`].
    exhausted: Vec<Vec<Claim>>,
    /// Whether the core's last model had a value that Z values cannot describe.
    has_unread: bool,
    /// Whether the core has found a model of some slice.
    has_adopted: bool,
    /// The steps of the core, remembered answers included, so that they do not depend on other queries.
    core_work: u64,
    /// The step that had the last word.
    pub(super) step: Step,
}

/// How a turn ends.
enum Progress {
    Satisfied,
    Refuted(Vec<usize>),
    Stopped(Undecided),
}

impl<'a> Context<'a> {
    pub(super) fn new(
        solver: &'a Solver<'a>,
        theory: &'a Theory,
        question: &'a Question,
    ) -> Context<'a> {
        let dependencies = &solver.dependencies;
        let types = question.variables.iter().flat_map(|(_, ty)| named_types(ty));
        let mut named = dependencies.closure(types.chain(question.globals.iter().copied()));
        for pred in question.conjuncts.iter().chain(&question.denied).chain(&question.preferences) {
            named.extend(&dependencies.reach(pred).globals);
        }
        let mut context = Context {
            solver,
            theory,
            question,
            relevance: theory.relevance(named),
            candidate: Candidate::new(solver),
            rng: ChaCha8Rng::seed_from_u64(question.seed),
            active: BTreeSet::new(),
            withdrawn: FxHashMap::default(),
            hints: FxHashMap::default(),
            exhausted: Vec::new(),
            has_unread: false,
            has_adopted: false,
            core_work: 0,
            step: Step::Inheritance,
        };
        context.relevance.asserted.extend(&question.axioms);
        context.relevance.asserted.sort_unstable();
        context.relevance.asserted.dedup();
        context.declare_unknowns();
        context
    }

    /// The steps taken so far, by the evaluator and the core, and to set the assertions up.
    pub(super) fn work(&self) -> u64 {
        self.candidate.spent + self.core_work + SETUP_STEPS * self.candidate.assertions.len() as u64
    }

    fn start(&mut self) {
        let (known, differs) = self.inheritance();
        self.assert_all(&known, differs);
    }

    pub(super) fn solve(&mut self) -> Answer {
        self.start();
        self.activate(self.candidate.broken.iter().copied().collect());
        let turns = self.question.stake.turns();
        let (effort, mut reason) = (self.solver.effort(), None);
        for (number, turn) in turns.iter().enumerate() {
            let turn = Turn {
                moves: turn.moves.saturating_mul(effort),
                steps: turn.steps.saturating_mul(effort),
                rounds: turn.rounds.saturating_mul(effort as usize),
            };
            // More steps would not help the core where two turns have ended in the same dead end.
            let is_stuck = number > 1
                && reason.as_ref().is_some_and(|it: &Undecided| it.stop == Stop::Unsupported);
            if is_stuck || turn.rounds == 0 {
                if self.label(turn.moves) {
                    return Answer::Sat(self.witness());
                }
                continue;
            }
            match self.take_turn(turn, number > 0) {
                Progress::Satisfied => return Answer::Sat(self.witness()),
                Progress::Refuted(core) => {
                    let sources =
                        core.into_iter().map(|it| self.candidate.assertions[it].assertion.source);
                    return Answer::Unsat(sources.collect());
                }
                Progress::Stopped(why) if why.stop == Stop::TooLarge && !self.has_choices() => {
                    return Answer::Unknown(why);
                }
                Progress::Stopped(why)
                    if why.stop == Stop::Unsupported && self.question.stake == Stake::Tentative =>
                {
                    return Answer::Unknown(why);
                }
                Progress::Stopped(why) => reason = Some(why),
            }
        }
        Answer::Unknown(self.explain(reason))
    }

    /// A witness that labeling alone finds in its first turn.
    pub(super) fn label_only(&mut self) -> Option<Witness> {
        self.start();
        self.label(VARYING_MOVES).then(|| self.witness())
    }

    /// The same, with the few moves that every refutation can be given.
    pub(super) fn challenge(&mut self) -> Option<Witness> {
        self.candidate.fuel = CHALLENGING_FUEL;
        self.start();
        self.label(CHALLENGING_MOVES).then(|| self.witness())
    }

    /// Whether the values that the question starts from are a model.
    pub(super) fn inherits(&mut self) -> bool {
        self.start();
        self.candidate.broken.is_empty()
    }

    /// Those of the variables that labeling can give another value, in the model that was found.
    pub(super) fn variable_ones(&mut self, names: &[Name]) -> Vec<Name> {
        if !self.exhausted.is_empty() {
            return Vec::new();
        }
        let unknowns: Vec<usize> =
            names.iter().filter_map(|name| self.candidate.variable(*name)).collect();
        let varied = Labeling::new(&mut self.candidate, &mut self.rng).rivals(&unknowns);
        varied
            .into_iter()
            .flat_map(|unknown| self.candidate.unknowns[unknown].term.free_variables())
            .copied()
            .collect()
    }

    /// The slice of all the assertions, with no choice made.
    pub(super) fn whole_slice(&mut self) -> Slice {
        self.start();
        let theory = self.theory;
        let mut slice = self.slice(&Vec::from_iter(0..self.candidate.assertions.len()), 0);
        let missing = self
            .question
            .variables
            .iter()
            .map(|(name, ty)| zparse::Expr::variable(*name, ty.clone()));
        slice.unknowns.retain(|unknown| unknown.free_variables().is_empty());
        slice.unknowns.extend(missing);
        let axioms = self.relevance.asserted.iter().map(|it| &theory.axioms[*it]);
        let axioms = axioms.filter(|it| !it.is_denied).map(|it| it.pred.clone());
        slice.assertions =
            axioms.chain(self.question.conjuncts.clone()).map(|pred| (pred, false)).collect();
        slice.assertions.extend(self.question.denied.iter().map(|pred| (pred.clone(), true)));
        slice
    }

    /// Whether labeling makes the candidate a model.
    fn label(&mut self, moves: u64) -> bool {
        if !self.candidate.broken.is_empty() {
            if !Labeling::new(&mut self.candidate, &mut self.rng).search(moves) {
                return false;
            }
            self.step = if self.step == Step::Inheritance { Step::Labeling } else { self.step };
        }
        let mut conjuncts = self.question.conjuncts.iter();
        self.exhausted.is_empty() || conjuncts.all(|pred| self.candidate.truth(pred) == Truth::True)
    }

    fn take_turn(&mut self, turn: Turn, is_later: bool) -> Progress {
        self.step = Step::Inheritance;
        let mut moves = turn.moves;
        for _ in 0..turn.rounds {
            let core = match self.evident_conflict() {
                Some(core) => core,
                None if self.label(std::mem::replace(&mut moves, MENDING_MOVES)) => {
                    return Progress::Satisfied;
                }
                None => match self.solve_slice(turn.steps, is_later) {
                    Some(Progress::Refuted(core)) => core,
                    Some(progress) => return progress,
                    None => continue,
                },
            };
            if let Some(core) = self.withdraw_choice(core) {
                return Progress::Refuted(core);
            }
        }
        Progress::Stopped(Undecided::new(Stop::Budget, "too many alternatives had to be tried"))
    }

    /// Has the core solve the slice. `None` if its model breaks other assertions, which now join it.
    fn solve_slice(&mut self, steps: u64, is_later: bool) -> Option<Progress> {
        if let Some(core) = self.refute_relaxed(steps) {
            self.step = Step::Core(setlog::Stage::Inference);
            return Some(Progress::Refuted(core));
        }
        let active = Vec::from_iter(self.active.iter().copied());
        let slice = self.slice(&active, steps);
        // A slice that has had a model is likely to have one again, so the cheap way comes first.
        let held = self.with_constants_held(&slice);
        let answer = match held.as_ref().filter(|_| self.has_adopted).map(|held| self.consult(held))
        {
            Some(answer) if matches!(answer.finding, Finding::Model(..)) => answer,
            _ => self.consult_softly(&slice, is_later),
        };
        let (values, is_sampled) = match &answer.finding {
            Finding::Open(why) => return Some(Progress::Stopped(why.clone())),
            Finding::Core(core) => {
                let core = core.iter().map(|position| active[*position]).collect();
                return Some(Progress::Refuted(self.confirmed(core, active, steps)));
            }
            Finding::Model(values, is_sampled) => (values, *is_sampled),
        };
        self.has_unread = slice.unknowns.iter().any(|it| values.iter().all(|(own, _)| own != it));
        // The check of the core's model may take a few times what the core could.
        self.candidate.fuel = LABELING_FUEL.max(steps.saturating_mul(3));
        match held.filter(|_| !self.has_adopted).map(|held| self.consult(&held)).as_deref() {
            Some(Report { finding: Finding::Model(better, _), .. }) => self.adopt(better),
            _ => self.adopt(values),
        }
        self.has_adopted = true;
        let broken = Vec::from_iter(self.candidate.broken.iter().copied());
        let rejected = broken.iter().copied().find(|index| self.active.contains(index));
        let rejected = rejected.map(|index| self.rejection(index, is_sampled));
        self.candidate.fuel = LABELING_FUEL;
        // The larger the next slice would be, the more it is worth to do without it.
        if self.label(MENDING_MOVES + MOVES_PER_ASSERTION * self.active.len() as u64) {
            return Some(Progress::Satisfied);
        }
        let weakened = || Undecided::new(Stop::Budget, "no alternative could be satisfied");
        (!self.activate(broken)).then(|| Progress::Stopped(rejected.unwrap_or_else(weakened)))
    }
}
