//! Proves that something is true of every reachable state, for all constants and given sets.
//!
//! Candidate invariants are thinned until the rest hold at the start and every operation preserves
//! them: the Houdini algorithm. The states seen only suggest candidates, so no proof rests on them.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Name, Pred, Truth};

use super::candidates::{self, Modes};
use super::machine::{Action, Machine, Stepper, Style, World};
use super::route::Route;
use crate::solving::{Decision, Question, Stake, Stop, Undecided, Witness};
use crate::tactics::disjuncts::distinct;

/// How many of the states seen a candidate is tried on.
const SAMPLED: usize = 400;

/// The steps for the invariants that all proofs share, and for those of one proof.
const SHARED_EFFORT: u64 = 14_000_000;
const OWN_EFFORT: u64 = 1_500_000;

pub struct Prover<'m> {
    machine: &'m Machine<'m>,
    routes: &'m [Arc<Route>],
    /// Those that all proofs share.
    invariants: &'m OnceLock<Vec<Pred>>,
    /// How hard the solver tries at each step of a proof.
    stake: Stake,
    /// For some candidates, those that are invariants.
    proved: RefCell<FxHashMap<Vec<Pred>, Vec<Pred>>>,
    /// Whether a proof of unreachability may look for invariants of its own.
    pub may_strengthen: bool,
    /// The steps that its own invariants have taken.
    pub work: Cell<u64>,
}

impl<'m> Prover<'m> {
    pub fn new(
        machine: &'m Machine<'m>,
        routes: &'m [Arc<Route>],
        invariants: &'m OnceLock<Vec<Pred>>,
        stake: Stake,
    ) -> Prover<'m> {
        let (proved, work) = Default::default();
        Prover { machine, routes, invariants, stake, proved, may_strengthen: true, work }
    }

    /// Whether no reachable state allows a call of `target`.
    pub fn is_unreachable(&self, target: &Action) -> bool {
        let question = target.transition.question();
        self.is_refuted(&question, &[])
            || self.may_strengthen && {
                // That the guards fail may be an invariant itself.
                let guards = target.state_guards(self.machine.judge.specification);
                let more = self.inductive(self.denials(guards));
                !more.is_empty() && self.is_refuted(&question, &more)
            }
    }

    /// That `guards` are not all true; and the same of a few of them, where no state seen has those.
    fn denials(&self, guards: &[Pred]) -> Vec<Pred> {
        let truths = |route: &Arc<Route>| {
            let mut stepper = Stepper::new(self.machine.judge, &route.world, 0, Style::PLAIN);
            guards
                .iter()
                .map(|it| stepper.may_hold(std::slice::from_ref(it), &route.state))
                .collect()
        };
        let rows: FxHashSet<Vec<bool>> = self.sample().into_iter().map(truths).collect();
        let is_seen = |some: &[usize]| rows.iter().any(|row| some.iter().all(|at| row[*at]));
        let all: Vec<usize> = (0..guards.len()).collect();
        let mut unseen: Vec<Vec<usize>> = Vec::new();
        let pairs = all.iter().flat_map(|one| (0..*one).map(move |other| vec![other, *one]));
        for some in all.iter().map(|one| vec![*one]).chain(pairs).chain([all.clone()]) {
            let has_part = unseen.iter().any(|part| part.iter().all(|at| some.contains(at)));
            if !is_seen(&some) && (some == all || !has_part) {
                unseen.push(some);
            }
        }
        let denial = |some: Vec<usize>| {
            Pred::and(some.into_iter().map(|at| guards[at].clone()).collect()).negated()
        };
        distinct(unseen.into_iter().map(denial))
    }

    /// Whether each of `claims`, which speak of the state, is true in every reachable one.
    pub fn proves(&self, claims: &[Pred]) -> bool {
        let question = Question { denied: vec![Pred::and(claims.to_vec())], ..Question::default() };
        self.is_refuted(&question, &[])
            || self.is_refuted(&question, &self.inductive(claims.to_vec()))
    }

    /// Whether the question has no answer in a state that satisfies the invariants, and `more`.
    pub fn is_refuted(&self, question: &Question, more: &[Pred]) -> bool {
        let question = self.assuming(question.clone(), &[self.invariants(), more].concat());
        matches!(self.machine.judge.decide(&question), Decision::Unsat(_))
    }

    /// Adds those of `facts` and of the machine's invariants that bear on the question.
    pub fn assuming(&self, mut question: Question, facts: &[Pred]) -> Question {
        question.stake = question.stake.min(self.stake);
        let preds = question.conjuncts.iter().chain(&question.denied);
        let used: Vec<Name> = preds.flat_map(Pred::free_variables).copied().collect();
        let bears = |fact: &&Pred| fact.free_variables().iter().any(|name| used.contains(name));
        let kept = self.machine.invariants.iter().filter(|_| self.machine.is_closed);
        let facts = kept.chain(facts).filter(bears).cloned();
        question.conjuncts = distinct(question.conjuncts.into_iter().chain(facts));
        for variable in &self.machine.state {
            let is_used = |pred: &Pred| pred.free_variables().contains(&variable.name);
            if question.variables.iter().all(|(name, _)| *name != variable.name)
                && question.conjuncts.iter().chain(&question.denied).any(is_used)
            {
                question.variables.push((variable.name, variable.ty.clone()));
            }
        }
        question
    }

    fn sample(&self) -> Vec<&Arc<Route>> {
        self.routes.iter().rev().step_by(self.routes.len().div_ceil(SAMPLED).max(1)).collect()
    }

    pub fn invariants(&self) -> &[Pred] {
        self.invariants.get_or_init(|| {
            let modes = Modes::of(self.machine, self.routes);
            let has_modes = modes.claim(self.machine.judge.specification).is_some();
            let claims = candidates::claims(self.machine, &self.sample(), has_modes);
            self.thinned(claims, has_modes.then_some(modes), &[], SHARED_EFFORT).0
        })
    }

    /// Those of `claims` that are shown to be invariants.
    fn inductive(&self, mut claims: Vec<Pred>) -> Vec<Pred> {
        for route in self.sample() {
            let mut stepper = Stepper::new(self.machine.judge, &route.world, 0, Style::PLAIN);
            claims.retain(|claim| stepper.may_hold(std::slice::from_ref(claim), &route.state));
        }
        if let Some(known) = self.proved.borrow().get(&claims) {
            return known.clone();
        }
        let (kept, work) = self.thinned(claims.clone(), None, self.invariants(), OWN_EFFORT);
        self.work.set(self.work.get() + work);
        self.proved.borrow_mut().insert(claims, kept.clone());
        kept
    }

    /// The largest part of `claims` that is found to be inductive, given `known`, and the steps taken.
    /// A state outside the combinations of `modes` adds to them, where it would drop a claim.
    fn thinned(
        &self,
        mut claims: Vec<Pred>,
        mut modes: Option<Modes>,
        known: &[Pred],
        effort: u64,
    ) -> (Vec<Pred>, u64) {
        let (machine, judge) = (self.machine, self.machine.judge);
        let starts = machine.starts.iter().map(|(_, start)| (start, true));
        let moves = machine.actions.iter().filter(|it| it.may_write()).map(|it| (it, false));
        let steps: Vec<_> = starts.chain(moves).collect();
        let nowhere = World::new(&Witness::default());
        let mut meter = Stepper::new(judge, &nowhere, 0, Style::PLAIN);
        // How many steps in a row preserve the claims as they are now.
        let (mut preserving, mut at) = (0, 0);
        loop {
            let of_modes = modes.as_ref().and_then(|modes| modes.claim(judge.specification));
            let all: Vec<Pred> = claims.iter().cloned().chain(of_modes.clone()).collect();
            if !machine.is_closed || meter.work > effort {
                return (Vec::new(), meter.work);
            } else if preserving == steps.len() || all.is_empty() {
                return (all, meter.work);
            }
            let (action, is_start) = steps[at % steps.len()];
            let priming = action.priming();
            let mut ask = |claims: &[Pred]| {
                let after = claims.iter().map(|claim| (claim, claim.rename(&priming)));
                let after = after.filter(|(before, after)| is_start || *before != after);
                let mut question = action.transition.question();
                question.denied.push(Pred::and(after.map(|(_, after)| after).collect()));
                if question.denied[0].is_true() {
                    return Decision::Unsat(Vec::new());
                } else if meter.work > effort {
                    return Decision::Unknown(Undecided::new(Stop::Budget, ""));
                }
                meter.decide(&if is_start {
                    question
                } else {
                    self.assuming(question, &[known, &all].concat())
                })
            };
            let count = all.len();
            let mut has_grown = false;
            match ask(&all) {
                Decision::Unsat(_) => {
                    (preserving, at) = (preserving + 1, at + 1);
                    continue;
                }
                Decision::Sat(witness) => {
                    let is_state = |name: &Name| machine.state.iter().any(|it| it.name == *name);
                    let before: Vec<_> =
                        witness.values.iter().filter(|it| is_state(&it.0)).cloned().collect();
                    let state = action.advance(&before, &witness.values);
                    let world = World::new(&witness);
                    let mut stepper = Stepper::new(judge, &world, 0, Style::PLAIN);
                    let mut fails = |it: &Pred| {
                        matches!(stepper.truth(it, &state), Truth::False | Truth::Undefined)
                    };
                    claims.retain(|claim| !fails(claim));
                    if of_modes.as_ref().is_some_and(fails) {
                        has_grown = modes.as_mut().is_some_and(|modes| modes.add(&state));
                        modes = modes.filter(|_| has_grown);
                    }
                }
                Decision::Unknown(_) => {}
            }
            if !has_grown && claims.len() + usize::from(modes.is_some()) == count {
                // No claim is known to be at fault, so each must be shown by itself.
                let mut is_kept =
                    |claim: &Pred| matches!(ask(std::slice::from_ref(claim)), Decision::Unsat(_));
                claims.retain(&mut is_kept);
                modes = modes.filter(|_| of_modes.as_ref().is_some_and(is_kept));
                if claims.len() + usize::from(modes.is_some()) == count {
                    (preserving, at) = (preserving + 1, at + 1);
                    continue;
                }
            }
            preserving = 0;
        }
    }
}
