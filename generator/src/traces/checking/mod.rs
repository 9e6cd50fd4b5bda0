//! Model checking: claims about all reachable states, each with a proof, a trace, or neither.

mod conjectures;
mod deadlock;
mod graphviz;

use std::sync::Arc;

use serde::Serialize;
use zparse::{Name, Pred, Schema, Truth};

use super::machine::{Action, Call, Machine, Stepper, Style, uninitialised};
use super::{Bindings, Graph, Limits, Route, Search, Space, Transition};
use crate::audit;
use crate::generation::Job;
use crate::operations::Alternatives;
use crate::solving::Decision;
use crate::suite::Valuation;
use crate::suite::values::Encoder;
use crate::wording;

/// The steps of evaluation for the search for one trace.
const SEARCH: u64 = 6_000_000;

#[derive(Serialize)]
pub struct Exploration {
    pub format: &'static str,
    /// How many were visited, and whether those are all that can be reached.
    pub states: usize,
    pub complete: bool,
    /// Whether the listing stopped at the limit on states.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cut_short: bool,
    pub machines: Vec<Used>,
    pub checks: Vec<Check>,
}

/// The schemas that one machine is made of.
#[derive(Serialize)]
pub struct Used {
    pub starts: Vec<String>,
    pub operations: Vec<String>,
    /// Those that can change its state, and are neither.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
}

#[derive(Serialize)]
pub struct Check {
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// For a named alternative, the operation that it is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation: Option<String>,
    pub verdict: Verdict,
    /// How it was proved, what broke, or why it is not known.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub reason: String,
    #[serde(flatten)]
    pub evidence: Option<Evidence>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Fails,
    Unknown,
}

/// A trace, or values that refute a conjecture.
#[derive(Default, Serialize)]
pub struct Evidence {
    #[serde(skip_serializing_if = "Valuation::is_empty")]
    pub constants: Valuation,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub initial: Option<Valuation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<Vec<Move>>,
    /// The state at the end, or the variables of a conjecture.
    #[serde(skip_serializing_if = "Valuation::is_empty")]
    pub state: Valuation,
}

#[derive(Serialize)]
pub struct Move {
    pub operation: String,
    pub inputs: Valuation,
}

/// A verdict with its reason and its trace.
type Finding = (Verdict, String, Option<Arc<Route>>);

pub struct Explorer<'s> {
    job: &'s Job<'s>,
    spaces: Vec<Space<'s>>,
}

impl<'s> Explorer<'s> {
    /// `states` is how many may be listed before the search turns to guessing.
    pub fn new(job: &'s Job<'s>, states: usize) -> Explorer<'s> {
        let limits = Limits { states, calls: 4096, is_for_tests: false, ..Limits::TESTS };
        let machines = Machine::all(&job.judge, &job.roles, &[]);
        Explorer { job, spaces: machines.into_iter().map(|it| Space::new(it, limits)).collect() }
    }

    /// The machine that has all the variables of `schema`, which is to be an invariant.
    fn space_of(&self, schema: &Schema) -> Result<&Space<'s>, String> {
        let lacking = |space: &Space| {
            let state = &space.machine.state;
            let is_state = |it: &&zparse::Variable| {
                state.iter().any(|own| (own.name, &own.ty) == (it.name, &it.ty))
            };
            schema.variables.iter().find(|variable| !is_state(variable)).map(|it| it.name)
        };
        let strangers = |space: &&Space| {
            let is_own =
                |it: &&zparse::Variable| space.machine.state.iter().any(|own| own.span == it.span);
            schema.variables.iter().filter(|it| !is_own(it)).count()
        };
        self.spaces
            .iter()
            .filter(|space| lacking(space).is_none())
            .min_by_key(strangers)
            .ok_or_else(|| {
                let name = lacking(&self.spaces[0]).map_or("", Name::as_str);
                format!(
                    "`{}` cannot be an invariant: `{name}` is not in a state that is initialised",
                    schema.name
                )
            })
    }

    pub fn explore(&self, invariants: &[&Schema]) -> Result<Exploration, String> {
        let homes: Vec<&Space> =
            invariants.iter().map(|it| self.space_of(it)).collect::<Result<_, _>>()?;
        let mut checks = Vec::new();
        let has_machine =
            !self.job.roles.initialisations.is_empty() || !self.job.roles.top_level.is_empty();
        for space in self.spaces.iter().filter(|it| has_machine && it.graph().routes.is_empty()) {
            let finding = match space.has_no_start() {
                true => (Verdict::Fails, "no state satisfies the initialisation".into(), None),
                false => (Verdict::Unknown, "no initial state was found".into(), None),
            };
            checks.push(self.check("initial-state", Some(&space.machine.start().name), finding));
        }
        for (schema, space) in invariants.iter().zip(homes) {
            checks.push(self.check(
                "invariant",
                Some(schema.name.as_str()),
                space.invariant(schema),
            ));
        }
        if !self.job.roles.top_level.is_empty() {
            checks.push(self.check("no-deadlock", None, self.no_deadlock()));
        }
        for schema in &self.job.roles.top_level {
            checks.extend(self.reachability(schema));
        }
        checks.extend(conjectures::checks(self.job));
        let graphs = || self.spaces.iter().map(Space::graph);
        Ok(Exploration {
            format: "zedgen-exploration/1",
            states: graphs().map(Graph::states).sum(),
            cut_short: graphs().any(Graph::is_cut_short),
            complete: self.is_whole()
                && self.spaces.iter().all(|it| it.graph().is_complete || it.has_no_start()),
            machines: self.spaces.iter().filter(|_| has_machine).map(Space::used).collect(),
            checks,
        })
    }

    /// Whether every operation is in a machine.
    fn is_whole(&self) -> bool {
        self.spaces.iter().map(|it| it.machine.actions.len()).sum::<usize>()
            == self.job.roles.top_level.len()
    }

    fn reachability(&self, schema: &Schema) -> Vec<Check> {
        let name = schema.name.as_str();
        let home = self.spaces.iter().find_map(|space| {
            Some((space, space.machine.actions.iter().position(|action| action.name == name)?))
        });
        let alternatives = Alternatives::of(self.job.judge.specification, schema);
        let named = alternatives.iter().map(|it| (Some(it.name), vec![it.predicate.clone()]));
        let check = |(alternative, more): (Option<Name>, Vec<Pred>)| {
            let finding = match home {
                Some((space, at)) => space.reachable(at, alternative, &more),
                None => {
                    let missing = wording::quoted_list(uninitialised(&self.job.roles, schema));
                    (Verdict::Unknown, format!("no initialisation sets {missing}"), None)
                }
            };
            let check =
                self.check("reachable", Some(alternative.map_or(name, Name::as_str)), finding);
            Check { operation: alternative.map(|_| name.to_owned()), ..check }
        };
        [(None, Vec::new())].into_iter().chain(named).map(check).collect()
    }

    fn check(
        &self,
        kind: &'static str,
        name: Option<&str>,
        (verdict, reason, route): Finding,
    ) -> Check {
        let evidence = route.map(|route| evidence(self.job.encoder(), &route));
        Check { kind, name: name.map(str::to_owned), operation: None, verdict, reason, evidence }
    }
}

fn evidence(encoder: Encoder, route: &Arc<Route>) -> Evidence {
    let history = route.history();
    let variables = &history[0].call.action.results;
    let state = |route: &Route| {
        let primed = route.state.iter().map(|(name, value)| (name.decorated("'"), value.clone()));
        encoder.valuation(variables, &primed.collect::<Vec<_>>())
    };
    let step = |route: &&Arc<Route>| Move {
        operation: route.call.action.name.clone(),
        inputs: encoder.valuation(&route.call.action.inputs, &route.call.values),
    };
    Evidence {
        constants: encoder.constants(&route.world.witness),
        initial: Some(state(history[0])),
        steps: Some(history[1..].iter().map(step).collect()),
        state: state(route),
    }
}

const EXHAUSTED: &str = "by visiting every reachable state";
const INDUCTIVE: &str = "by induction";
const UNSTARTED: &str = "there is no initial state";
const OPEN: &str = "no trace was found, and no proof that there is none";

impl Space<'_> {
    fn used(&self) -> Used {
        let machine = &self.machine;
        let starts = machine.starts.iter().filter(|it| !it.0.is_empty());
        Used {
            starts: starts.map(|(_, start)| start.name.clone()).collect(),
            operations: machine.actions.iter().map(|it| it.name.clone()).collect(),
            left_out: machine.left_out.iter().map(Name::to_string).collect(),
        }
    }

    fn open(&self) -> Finding {
        let why = match &self.machine.left_out[..] {
            [] => OPEN.into(),
            names => format!("{OPEN}, as {} can change the state too", wording::quoted_list(names)),
        };
        (Verdict::Unknown, why, None)
    }

    fn audited(&self, route: Arc<Route>) -> Option<Arc<Route>> {
        let judge = self.machine.judge;
        let flaw = judge
            .solver
            .audited(|| route.audit(judge))
            .map_err(|flaw| audit::failed("a trace", &flaw));
        flaw.ok().map(|()| route)
    }

    fn has_no_start(&self) -> bool {
        let is_empty = |start: &Action| {
            matches!(self.machine.judge.decide(&start.transition.question()), Decision::Unsat(_))
        };
        self.graph().routes.is_empty()
            && self.machine.is_closed
            && self.machine.starts.iter().all(|(_, start)| is_empty(start))
    }

    /// A call that does nothing, in the states of which `conjuncts` are true.
    fn in_state(&self, conjuncts: Vec<Pred>) -> Arc<Action> {
        let transition = Transition { variables: self.machine.state.clone(), conjuncts };
        Arc::new(Action::new("", transition, &[], &[]))
    }

    /// A short route that ends with a call of `target`: `known`, or one that is searched for.
    fn trace(&self, target: Arc<Action>, known: Option<Arc<Route>>) -> Option<Arc<Route>> {
        let (graph, name) = (self.graph(), target.name.clone());
        let mut search = Search::new(&self.machine, target, &name, SEARCH);
        let route = known
            .or_else(|| search.among(&graph.routes))
            .or_else(|| search.beyond(&graph.routes))?;
        Some(search.shortest(route, graph.full_depth.saturating_sub(1)))
    }

    fn reachable(&self, at: usize, alternative: Option<Name>, more: &[Pred]) -> Finding {
        let target = Arc::new(self.machine.actions[at].narrowed(more));
        let known = self.graph().exercised.get(&(at, alternative)).cloned();
        if known.is_none() && (self.has_no_start() || self.is_unreachable(&target, &self.prover()))
        {
            let how = match self.graph() {
                _ if self.has_no_start() => UNSTARTED,
                graph if graph.is_complete => EXHAUSTED,
                _ => INDUCTIVE,
            };
            return (Verdict::Fails, how.into(), None);
        }
        match self.trace(target, known).and_then(|route| self.audited(route)) {
            Some(route) => (Verdict::Holds, String::new(), Some(route)),
            None => self.open(),
        }
    }

    fn invariant(&self, schema: &Schema) -> Finding {
        let (judge, graph) = (self.machine.judge, self.graph());
        let claims = Transition::of(schema).conjuncts;
        // The first claim that is not true in a state, and what it is there.
        let doubted = |stepper: &mut Stepper, state: &Bindings| {
            let truths = claims.iter().map(|claim| (claim, stepper.truth(claim, state)));
            truths
                .filter(|it| it.1 != Truth::True)
                .min_by_key(|it| matches!(it.1, Truth::Unknown(_)))
        };
        let broken = |stepper: &mut Stepper, state: &Bindings| {
            doubted(stepper, state).filter(|it| !matches!(it.1, Truth::Unknown(_)))
        };
        let target = self.in_state(vec![Pred::or(claims.iter().map(Pred::negated).collect())]);
        let reads = target.footprint().0;
        let is_doubted = graph
            .find(&self.machine, &reads, |stepper, state| doubted(stepper, state).is_some())
            .is_some();
        let seen = is_doubted
            .then(|| {
                graph.find(&self.machine, &reads, |stepper, state| broken(stepper, state).is_some())
            })
            .flatten();
        if seen.is_none() {
            if self.is_exhausted(&target) && !is_doubted && self.stands(&target) {
                return (Verdict::Holds, EXHAUSTED.into(), None);
            } else if self.has_no_start() {
                return (Verdict::Holds, UNSTARTED.into(), None);
            } else if self.prover().proves(&claims) && self.stands(&target) {
                return (Verdict::Holds, INDUCTIVE.into(), None);
            }
        }
        let route = self.trace_to_state(target, seen.flatten().as_ref());
        let broken = |route: &Route| {
            broken(&mut Stepper::new(judge, &route.world, 0, Style::PLAIN), &route.state)
        };
        let Some((claim, truth)) = route.as_deref().and_then(broken) else {
            return self.open();
        };
        let place = judge.specification.locate(claim.span()).map(|it| format!(" ({it})"));
        let what = if truth == Truth::False { "false" } else { "undefined" };
        (Verdict::Fails, format!("`{claim}` is {what}{}", place.unwrap_or_default()), route)
    }

    /// A short route to a state in which `target`, which does nothing, can be called.
    fn trace_to_state(&self, target: Arc<Action>, seen: Option<&Arc<Route>>) -> Option<Arc<Route>> {
        let call = Call { action: target.clone(), values: Vec::new(), path: None };
        self.audited(self.trace(target, seen.map(|route| route.then(call)))?.previous.clone()?)
    }
}
