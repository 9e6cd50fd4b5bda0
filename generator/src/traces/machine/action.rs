//! An operation, an initialisation or a class, planned for execution.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use zparse::{
    Binder, Child, Expr, ExprKind, Name, OriginKind, Path, Plan, Pred, PredKind, Relation, Schema,
    Scope, Specification, Type, Value, Variable,
};

use super::features::Probes;
use super::guards::Guards;
use crate::operations::Alternatives;
use crate::tactics::disjuncts::distinct;
use crate::tactics::exists;
use crate::traces::{Bindings, Transition};

pub struct Action {
    pub name: String,
    /// Those that an initialisation is made of.
    pub schemas: Vec<Name>,
    pub transition: Transition,
    pub alternatives: Alternatives,
    pub inputs: Vec<Variable>,
    /// The outputs and the state after.
    pub results: Vec<Variable>,
    /// Variables that the caller neither gives nor sees, such as the local state of a promotion.
    pub locals: Vec<Name>,
    /// That each input is in one of the sets that are declared for it. An alternative that does
    /// not mention an input would allow any value of its type, which no implementation expects.
    pub declared: Vec<Pred>,
    /// Each variable of the state after, and its name without the prime.
    writes: Vec<(Name, Name)>,
    assumed: Vec<Pred>,
    forward: OnceLock<Plan>,
    enumeration: OnceLock<Plan>,
    /// By the results that are given.
    checks: Mutex<FxHashMap<Vec<Name>, Arc<Plan>>>,
    pub(super) guards: OnceLock<Guards>,
    pub(super) probes: Mutex<FxHashMap<u64, Arc<Probes>>>,
}

/// An action, taken.
#[derive(Clone)]
pub struct Call {
    pub action: Arc<Action>,
    /// The inputs and the results, and any hidden values that were found on the way.
    pub values: Bindings,
    /// None if the solver gave the results.
    pub path: Option<Arc<Path>>,
}

impl Action {
    /// `assumed` is what is known to hold of every state that it is called in.
    pub fn new(name: &str, transition: Transition, locals: &[Name], assumed: &[Pred]) -> Action {
        let shown = || transition.variables.iter().filter(|it| !locals.contains(&it.name));
        let inputs: Vec<Variable> = shown().filter(|it| it.name.is_input()).cloned().collect();
        let results = shown().filter(|it| it.name.is_output() || it.name.is_primed());
        Action {
            name: name.to_owned(),
            schemas: Vec::new(),
            alternatives: Alternatives::default(),
            results: results.cloned().collect(),
            locals: locals.to_vec(),
            declared: inputs.iter().filter_map(|it| declaration(it, &transition)).collect(),
            writes: shown().filter_map(|it| Some((it.name, it.name.unprimed()?))).collect(),
            assumed: assumed.to_vec(),
            forward: OnceLock::new(),
            enumeration: OnceLock::new(),
            checks: Mutex::default(),
            guards: OnceLock::new(),
            probes: Mutex::default(),
            inputs,
            transition,
        }
    }

    pub fn operation(
        specification: &Specification,
        schema: &Schema,
        locals: &[Name],
        assumed: &[Pred],
    ) -> Action {
        let action = Action::new(schema.name.as_str(), Transition::of(schema), locals, assumed);
        Action { alternatives: Alternatives::of(specification, schema), ..action }
    }

    /// An initialisation may declare a state before and outputs, which nobody gives or sees.
    pub fn initialisation(schemas: &[&Schema]) -> Action {
        let transition = Transition::initialisation(schemas);
        let names = transition.variables.iter().map(|variable| variable.name);
        let locals: Vec<Name> = names.filter(|it| !it.is_primed() && !it.is_input()).collect();
        let names: Vec<&str> = schemas.iter().map(|schema| schema.name.as_str()).collect();
        let name = if names.is_empty() { "reset".into() } else { names.join(" and ") };
        let schemas = schemas.iter().map(|schema| schema.name).collect();
        Action { schemas, ..Action::new(&name, transition, &locals, &[]) }
    }

    /// The calls of this action of which `more` is true.
    pub fn narrowed(&self, more: &[Pred]) -> Action {
        let conjuncts = distinct(more.iter().chain(&self.transition.conjuncts).cloned());
        self.with(conjuncts)
    }

    /// An action on the same variables.
    pub fn with(&self, conjuncts: Vec<Pred>) -> Action {
        let transition = Transition { variables: self.transition.variables.clone(), conjuncts };
        let action = Action::new(&self.name, transition, &self.locals, &self.assumed);
        Action { declared: self.declared.clone(), ..action }
    }

    /// Whether a variable is one of those that a call finds values for.
    pub fn is_computed(&self, name: Name) -> bool {
        name.is_primed() || name.is_output() || self.locals.contains(&name)
    }

    /// Whether some call may change the state.
    pub fn may_write(&self) -> bool {
        let is_framed = |after: Name| {
            let mut conjuncts = self.transition.conjuncts.iter();
            conjuncts
                .any(|it| crate::operations::is_frame(it) && it.free_variables().contains(&after))
        };
        !self.writes.iter().all(|(after, _)| is_framed(*after))
    }

    /// The variables of the state on which its calls depend, and those that they may change.
    pub fn footprint(&self) -> (Vec<Name>, Vec<Name>) {
        let is_kept = |after: &Name| {
            self.transition.conjuncts.iter().any(|pred| framed(pred) == Some(*after))
        };
        let (kept, changed): (Vec<_>, Vec<_>) =
            self.writes.iter().copied().partition(|(after, _)| is_kept(after));
        let said = self.transition.conjuncts.iter().map(|pred| pred.rename(&kept));
        let said = said
            .zip(&self.transition.conjuncts)
            .filter(|(pred, own)| framed(own).is_none() && !self.is_assumed(pred));
        let reads = said.flat_map(|(pred, _)| pred.free_variables().to_vec());
        (reads.collect(), changed.into_iter().map(|(_, plain)| plain).collect())
    }

    /// Each variable of the state that it sets, and the same with its prime.
    pub fn priming(&self) -> Vec<(Name, Name)> {
        self.writes.iter().map(|(after, plain)| (*plain, *after)).collect()
    }

    /// The transition as one of several in a row, where a local variable must not pass for state.
    pub fn closed(&self) -> Transition {
        let renaming: Vec<_> = self.locals.iter().map(|name| (*name, as_local(*name))).collect();
        let mut transition = self.transition.clone();
        transition.conjuncts.iter_mut().for_each(|pred| *pred = pred.rename(&renaming));
        for variable in transition.variables.iter_mut().filter(|it| self.locals.contains(&it.name))
        {
            variable.name = as_local(variable.name);
        }
        transition
    }

    /// The same, with the inputs in their declared sets.
    pub fn step(&self) -> Transition {
        let Transition { variables, conjuncts } = self.closed();
        Transition {
            variables,
            conjuncts: distinct(conjuncts.into_iter().chain(self.declared.clone())),
        }
    }

    /// The state after a call from `state`.
    pub fn advance(&self, state: &[(Name, Value)], values: &[(Name, Value)]) -> Bindings {
        let mut state = state.to_vec();
        for (after, plain) in &self.writes {
            let Some(value) = value_of(values, *after) else { continue };
            match state.iter_mut().find(|(name, _)| name == plain) {
                Some((_, old)) => *old = value.clone(),
                None => state.push((*plain, value.clone())),
            }
        }
        state
    }

    /// Does `work` with the plan for the results that are not `given`.
    pub(super) fn with_plan<T>(&self, given: &[(Name, Value)], work: impl FnOnce(&Plan) -> T) -> T {
        match Vec::from_iter(given.iter().map(|it| it.0).filter(|name| !name.is_input())) {
            results if results.is_empty() => work(self.forward()),
            results => work(&self.check(results)),
        }
    }

    /// That some values of the variables which are `bound` satisfy it, in a state that is reached.
    pub fn precondition(&self, is_bound: impl Fn(Name) -> bool) -> Pred {
        let conjuncts = self.transition.conjuncts.iter().filter(|it| !self.is_assumed(it)).cloned();
        let (inside, mut outside): (Vec<Pred>, Vec<Pred>) =
            conjuncts.partition(|pred| pred.free_variables().iter().any(|it| is_bound(*it)));
        let is_used =
            |name| is_bound(name) && inside.iter().any(|it| it.free_variables().contains(&name));
        let bound = self.transition.variables.iter().filter(|variable| is_used(variable.name));
        let binders: Vec<Binder> =
            bound.map(|it| Binder { name: it.name, set: Expr::carrier(&it.ty) }).collect();
        if !binders.is_empty() {
            outside.push(exists(Scope { binders, guard: Pred::truth(true) }, Pred::and(inside)));
        }
        Pred::and(outside)
    }

    /// From the state before and the inputs to the results.
    fn forward(&self) -> &Plan {
        self.forward.get_or_init(|| self.plan(|name| self.is_computed(name)))
    }

    /// From the state before to the inputs and the results.
    pub(super) fn enumeration(&self) -> &Plan {
        self.enumeration.get_or_init(|| self.plan(|it| it.is_input() || self.is_computed(it)))
    }

    /// From the state before, the inputs and the results that are `given`, to the others.
    fn check(&self, given: Vec<Name>) -> Arc<Plan> {
        let mut checks = self.checks.lock().unwrap_or_else(PoisonError::into_inner);
        let plan = |given: &Vec<Name>| {
            Arc::new(self.plan(|name| self.is_computed(name) && !given.contains(&name)))
        };
        checks.entry(given).or_insert_with_key(plan).clone()
    }

    fn plan(&self, is_unknown: impl Fn(Name) -> bool) -> Plan {
        let unknown = self.transition.variables.iter().filter(|it| is_unknown(it.name));
        let unknown: Vec<(Name, Type)> = unknown.map(|it| (it.name, it.ty.clone())).collect();
        Plan::new(&unknown, &self.transition.conjuncts, &self.assumed)
    }

    pub(super) fn is_assumed(&self, pred: &Pred) -> bool {
        self.assumed.contains(pred)
    }
}

/// `x'`, if it is `x' = x`, wherever that is written.
fn framed(pred: &Pred) -> Option<Name> {
    let PredKind::Relation(Relation::Equal, left, right) = pred.kind() else { return None };
    let (ExprKind::Variable(one), ExprKind::Variable(other)) = (left.kind(), right.kind()) else {
        return None;
    };
    let is_frame = |(after, before): &(&Name, &Name)| {
        after.unprimed() == Some(**before) && !before.is_primed()
    };
    [(one, other), (other, one)].into_iter().find(is_frame).map(|(after, _)| *after)
}

/// No Z name is spelt like it.
fn as_local(name: Name) -> Name {
    Name::new(&format!("{name}#"))
}

impl Call {
    /// The call that has these values for the variables of [`Action::closed`].
    pub fn of_step(action: &Arc<Action>, values: Bindings) -> Call {
        let own = |(name, value): (Name, Value)| {
            let name =
                action.locals.iter().copied().find(|it| as_local(*it) == name).unwrap_or(name);
            (name.is_input() || action.is_computed(name)).then_some((name, value))
        };
        Call {
            action: action.clone(),
            values: values.into_iter().filter_map(own).collect(),
            path: None,
        }
    }

    pub fn value(&self, name: Name) -> Option<&Value> {
        value_of(&self.values, name)
    }

    /// The values of some of the action's variables, in their order.
    pub fn select(&self, variables: &[Variable]) -> Bindings {
        variables.iter().filter_map(|it| Some((it.name, self.value(it.name)?.clone()))).collect()
    }

    pub fn inputs(&self) -> Bindings {
        self.select(&self.action.inputs)
    }

    pub fn results(&self) -> Bindings {
        self.select(&self.action.results)
    }

    pub fn after(&self, state: &[(Name, Value)]) -> Bindings {
        self.action.advance(state, &self.values)
    }
}

fn value_of(values: &[(Name, Value)], name: Name) -> Option<&Value> {
    values.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
}

/// That `input` is in one of its declared sets.
fn declaration(input: &Variable, transition: &Transition) -> Option<Pred> {
    let mut found = Vec::new();
    for conjunct in &transition.conjuncts {
        Child::Pred(conjunct).walk(&mut |node| {
            let Child::Pred(pred) = node else { return false };
            if let PredKind::Relation(Relation::Member, element, set) = pred.kind()
                && pred.origin().is_some_and(|origin| origin.kind == OriginKind::Declaration)
                && *element.kind() == ExprKind::Variable(input.name)
                && set.free_variables().is_empty()
            {
                found.push(pred.clone());
            }
            // What `\lnot \pre Op` denies is no declaration.
            !matches!(pred.kind(), PredKind::Not(_)) && pred.free_variables().contains(&input.name)
        });
    }
    (!found.is_empty()).then(|| Pred::or(distinct(found)))
}
