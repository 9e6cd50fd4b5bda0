//! Whether some operation applies in every reachable state.

use std::sync::Arc;

use zparse::Pred;

use super::{EXHAUSTED, Explorer, Finding, INDUCTIVE, UNSTARTED, Verdict};
use crate::operations::{Operation, is_frame};
use crate::solving::{Decision, Question, Stake};
use crate::suite::values::Encoder;
use crate::tactics::disjuncts::Splitter;
use crate::traces::machine::{Action, Stepper, Style};
use crate::traces::{Route, Space};

/// In how many states without a guessed call the solver is asked for one.
const MOST_ASKED: usize = 40;

/// A proof is given up on after this many questions without a verdict.
const MOST_UNDECIDED: usize = 4;

/// How many disjuncts of an operation are looked at for calls that change nothing.
const MOST_DISJUNCTS: usize = 32;

impl Explorer<'_> {
    /// Independent machines are stuck only if each is.
    pub(super) fn no_deadlock(&self) -> Finding {
        let used = self.spaces.iter().filter(|space| !space.machine.actions.is_empty());
        let mut findings: Vec<Finding> =
            used.map(|it| it.no_deadlock(self.job.encoder())).collect();
        let with = |verdict| findings.iter().position(|finding| finding.0 == verdict);
        match with(Verdict::Holds).or(with(Verdict::Unknown)) {
            Some(position) => findings.swap_remove(position),
            None if self.is_whole() => findings.swap_remove(0),
            None => (
                Verdict::Unknown,
                "some operations are on a state that nothing initialises".into(),
                None,
            ),
        }
    }
}

impl Space<'_> {
    fn no_deadlock(&self, encoder: Encoder) -> Finding {
        let (machine, graph) = (&self.machine, self.graph());
        let preconditions: Vec<Pred> = machine.actions.iter().map(|it| precondition(it)).collect();
        let target = self.in_state(preconditions.iter().map(Pred::negated).collect());
        let stuck = graph.stuck.iter().map(|position| &graph.routes[*position]);
        let seen = stuck.take(MOST_ASKED).find(|route| graph.is_complete || self.is_dead(route));
        if seen.is_none() {
            let prover = self.prover();
            // Calls that change nothing are the easiest to reason about, and often enough.
            let idle: Vec<Pred> =
                machine.actions.iter().flat_map(|it| self.idle_calls(it)).collect();
            let never = |facts: &[Pred]| {
                let alone = preconditions.chunks(1).filter(|_| preconditions.len() > 1);
                let tried = [idle.as_slice()]
                    .into_iter()
                    .filter(|it| !it.is_empty())
                    .chain([preconditions.as_slice()])
                    .chain(alone);
                let decisions = tried.enumerate().map(|(at, denied)| {
                    let question = Question {
                        denied: denied.to_vec(),
                        stake: if at > 1 { Stake::Incidental } else { Stake::Class },
                        ..Question::default()
                    };
                    machine.judge.decide(&prover.assuming(question, facts))
                });
                let mut decisions =
                    decisions.filter(|it| !matches!(it, Decision::Sat(_))).take(MOST_UNDECIDED);
                decisions.any(|decision| matches!(decision, Decision::Unsat(_)))
            };
            if self.has_no_start() {
                return (Verdict::Holds, UNSTARTED.into(), None);
            } else if !graph.is_complete && never(&[]) && self.stands(&target) {
                return (Verdict::Holds, INDUCTIVE.into(), None);
            } else if (graph.is_complete || never(prover.invariants())) && self.stands(&target) {
                let proof = if graph.is_complete { EXHAUSTED } else { INDUCTIVE };
                let note = self.dead_state(encoder, preconditions).map(|state| {
                    format!("; the invariant allows {state}, where nothing applies, but that is never reached")
                });
                return (Verdict::Holds, proof.to_owned() + &note.unwrap_or_default(), None);
            }
        }
        let found = self.trace_to_state(target, seen).filter(|route| self.is_dead(route));
        match found.or_else(|| self.audited(seen?.clone())).filter(|_| machine.is_closed) {
            Some(route) => {
                (Verdict::Fails, "no operation applies in this state".into(), Some(route))
            }
            None => self.open(),
        }
    }

    /// A state that satisfies the declarations and invariants, and none of the preconditions.
    fn dead_state(&self, encoder: Encoder, preconditions: Vec<Pred>) -> Option<String> {
        let question =
            Question { denied: preconditions, stake: Stake::Incidental, ..Question::default() };
        let witness = self.machine.judge.example(&self.prover().assuming(question, &[]))?;
        let values = encoder.valuation(&self.machine.state, &witness.values);
        let values = values.iter().map(|(name, value)| format!("{name} = {value}"));
        Some(crate::wording::brief(&crate::wording::list(values), 200))
    }

    /// Whether it is proved that nothing applies, even if the given sets had more elements.
    fn is_dead(&self, route: &Arc<Route>) -> bool {
        let mut stepper = Stepper::new(self.machine.judge, &route.world, 0, Style::PLAIN);
        self.machine.actions.iter().all(|action| {
            let mut question = action.transition.question();
            question.fixed = action.transition.before(&route.state);
            question.constants_of = Some(route.world.witness.clone());
            !stepper.is_open(action, &route.state)
                || matches!(stepper.decide(&question), Decision::Unsat(_))
        })
    }

    /// For each disjunct that leaves the state as it is, that it applies.
    fn idle_calls(&self, action: &Action) -> Vec<Pred> {
        let specification = self.machine.judge.specification;
        let Some(schema) = specification.schema(&action.name) else { return Vec::new() };
        let operation = Operation::new(schema, &self.machine.judge.roles());
        let (disjuncts, _) = Splitter::new(&operation)
            .all_disjuncts(action.transition.conjuncts.clone(), MOST_DISJUNCTS);
        let unpriming: Vec<_> =
            action.priming().into_iter().map(|(plain, after)| (after, plain)).collect();
        let idle = disjuncts.into_iter().map(|it| action.with(it)).filter(|it| !it.may_write());
        let unprimed = |part: Action| {
            let said = part.transition.conjuncts.iter().filter(|pred| !is_frame(pred));
            precondition(&action.with(said.map(|pred| pred.rename(&unpriming)).collect()))
        };
        idle.map(unprimed).collect()
    }
}

/// That some inputs and results satisfy an operation.
fn precondition(action: &Action) -> Pred {
    action.precondition(|name| name.is_input() || action.is_computed(name))
}
