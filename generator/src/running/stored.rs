//! A case of a suite, read back as a script and checked against the specification.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use zparse::{GlobalId, Name, Pred, Schema, Value, Variable};

use super::script::{Order, Script, Setting, Start};
use crate::operations::Roles;
use crate::solving::Witness;
use crate::suite::values::Decoder;
use crate::suite::{Case, Class, Operation, Step, Valuation};
use crate::traces::Bindings;
use crate::traces::blame::breaches;
use crate::traces::machine::{Action, World, ways_to_start};
use crate::tree::Judge;

pub struct Stored<'a> {
    pub(super) operation: &'a Operation,
    pub(super) case: &'a Case,
    /// Why the case cannot be run, if it is to be reached by a trace and has none.
    pub(super) obstacle: Option<&'a str>,
    pub(super) script: Script<'a>,
    /// The position of the case's own call, and the state that the suite foresees before it.
    pub(super) own: usize,
    pub(super) before: Bindings,
}

/// Reads the cases of a suite, and plans each operation once.
pub struct CaseReader<'a> {
    judge: &'a Judge<'a>,
    roles: Roles<'a>,
    actions: Mutex<FxHashMap<Vec<String>, Arc<Action>>>,
}

type Read<T> = Result<T, String>;

impl<'a> CaseReader<'a> {
    pub fn new(judge: &'a Judge<'a>) -> CaseReader<'a> {
        CaseReader { judge, roles: judge.roles(), actions: Mutex::default() }
    }

    fn schema(&self, name: &str) -> Read<&'a Schema> {
        self.judge.specification.schema(name).ok_or_else(|| format!("there is no schema `{name}`"))
    }

    fn planned(&self, key: Vec<String>, plan: impl FnOnce() -> Action) -> Arc<Action> {
        let mut actions = self.actions.lock().unwrap_or_else(PoisonError::into_inner);
        actions.entry(key).or_insert_with(|| Arc::new(plan())).clone()
    }

    fn operation(&self, name: &str) -> Read<Arc<Action>> {
        let (specification, schema) = (self.judge.specification, self.schema(name)?);
        let plan = || Action::operation(specification, schema, &self.roles.locals(schema), &[]);
        Ok(self.planned(vec![name.to_owned()], plan))
    }

    fn initialisation(&self, names: &[String]) -> Read<Arc<Action>> {
        let schemas: Vec<&Schema> = names.iter().map(|it| self.schema(it)).collect::<Read<_>>()?;
        Ok(self.planned([names, &[String::new()]].concat(), || Action::initialisation(&schemas)))
    }

    /// The other ways to start that an implementation may take.
    fn rivals(&self, names: &[String]) -> Read<Vec<Arc<Action>>> {
        let schemas: Vec<&Schema> = names.iter().map(|it| self.schema(it)).collect::<Read<_>>()?;
        let (ways, _) = ways_to_start(&self.roles, &schemas);
        let action = |way: &Vec<&Schema>| {
            self.initialisation(&Vec::from_iter(way.iter().map(|it| it.name.to_string())))
        };
        ways.iter().skip(1).map(action).collect()
    }

    pub fn read(
        &self,
        operation: &'a Operation,
        case: &'a Case,
        set_state: bool,
    ) -> Read<Stored<'a>> {
        let (script, own, before) = self.script(operation, case, set_state)?;
        let obstacle = case.unreached.as_deref().filter(|_| !set_state && case.trace.is_none());
        Ok(Stored { operation, case, obstacle, script, own, before })
    }

    /// The script, the position of the case's own call in it, and the state before that.
    pub fn script(
        &self,
        operation: &Operation,
        case: &Case,
        set_state: bool,
    ) -> Read<(Script<'a>, usize, Bindings)> {
        let specification = self.judge.specification;
        let tested = self.schema(&operation.name)?;
        let mut decoder = Decoder::new(specification);
        let (environment, problems) = decoder.case(tested, case);
        if let Some(problem) = problems.into_iter().next() {
            return Err(problem);
        }
        let value = |name: &String| -> Option<(GlobalId, Value)> {
            let id = specification.global_named(name)?.id;
            Some((id, environment.global(id)?.clone()))
        };
        let carrier = |(id, set): (GlobalId, Value)| Some((id, set.as_set()?.to_vec()));
        let world = World::new(&Witness {
            given: case.given.keys().filter_map(value).filter_map(carrier).collect(),
            constants: case.constants.keys().filter_map(value).collect(),
            ..Witness::default()
        });
        let before = decode(&mut decoder, &tested.variables, &case.before, "")?;
        let trace = case.trace.as_ref().filter(|_| !set_state);

        let mut course = Course { judge: self.judge, world: &world, decoder, state: Vec::new() };
        let mut calls = Vec::new();
        let start = match trace {
            None => {
                course.state = before.clone();
                Start::Set(before.clone(), tested.variables.clone())
            }
            Some(trace) => {
                let start = course.add(self.initialisation(&trace.init)?, &trace.start(), false)?;
                for step in &trace.steps {
                    calls.push(course.add(self.operation(&step.operation)?, step, false)?);
                }
                if !before.iter().all(|value| course.state.contains(value)) {
                    return Err("its trace does not end in its state before".into());
                }
                Start::Reset(start, self.rivals(&trace.init)?)
            }
        };
        let own = calls.len();
        let step = case.as_step(&operation.name);
        calls.push(course.add(self.operation(&operation.name)?, &step, case.negative)?);
        for step in trace.iter().flat_map(|trace| &trace.then) {
            calls.push(course.add(self.operation(&step.operation)?, step, false)?);
        }
        let (given, constants) = (case.given.clone(), case.constants.clone());
        let setting = Arc::new(Setting { decoder: course.decoder, world, given, constants });
        Ok((Script { setting, start, calls }, own, before))
    }
}

/// The steps of a case as the suite foresees them.
struct Course<'a, 'w> {
    judge: &'a Judge<'a>,
    world: &'w World,
    decoder: Decoder<'a>,
    state: Bindings,
}

impl Course<'_, '_> {
    fn add(&mut self, action: Arc<Action>, step: &Step, is_free: bool) -> Read<Order> {
        let (specification, transition) = (self.judge.specification, &action.transition);
        let mut read =
            |valuation, prime| decode(&mut self.decoder, &transition.variables, valuation, prime);
        let inputs = read(&step.inputs, "")?;
        let mut foreseen = [read(&step.outputs, "")?, read(&step.after, "'")?].concat();
        let mut environment = self.world.environment.clone();
        for (name, value) in self.state.iter().chain(&inputs).chain(&foreseen) {
            environment.set_variable(*name, value.clone());
        }
        // A suite need not hold local variables.
        let is_held =
            |name: &Name| !action.locals.contains(name) || environment.variable(*name).is_some();
        let checked = transition
            .conjuncts
            .iter()
            .filter(|it| !is_free && it.free_variables().iter().all(is_held));
        let checked: Vec<Pred> = checked.cloned().collect();
        if let Some(breach) = breaches(specification, &environment, &checked).first()
            && breach.is_certain()
        {
            let conjunct = breach.describe(specification);
            return Err(format!("its values for {} break {conjunct}", step.operation));
        }
        foreseen.retain(|(name, _)| !action.locals.contains(name));
        self.state.retain(|(name, _)| !action.locals.contains(name));
        self.state = action.advance(&self.state, &foreseen);
        Ok(Order { action, inputs, foreseen, is_free })
    }
}

impl Stored<'_> {
    /// What the case's class and its ancestors add to the root, from the top down.
    pub(super) fn class_predicate(&self, judge: &Judge) -> Vec<Pred> {
        let classes = &self.operation.classes;
        let find = |name: &str| classes.iter().find(|class| class.name == name);
        let upwards = std::iter::successors(find(&self.case.class), |it| find(it.parent.as_ref()?));
        // A damaged suite may have a cycle.
        let lineage: Vec<&Class> = upwards.take(classes.len()).collect();
        let schema = judge.specification.schema(&self.operation.name);
        let signature = schema.map(Schema::signature).unwrap_or_default();
        (lineage.into_iter().rev())
            .filter(|class| class.parent.is_some())
            .flat_map(|class| &class.predicate)
            .filter_map(|text| judge.specification.parse_predicate(text, &signature).ok())
            .collect()
    }
}

/// Reads the values of some of `variables`, whose names are the keys followed by `prime`.
pub(super) fn decode(
    decoder: &mut Decoder,
    variables: &[Variable],
    valuation: &Valuation,
    prime: &str,
) -> Read<Bindings> {
    let entry = |(key, datum): (&String, _)| {
        let name = format!("{key}{prime}");
        let variable = variables.iter().find(|variable| variable.name.as_str() == name);
        let variable = variable.ok_or_else(|| format!("`{name}` is not declared"))?;
        let value = decoder.value(datum, &variable.set);
        Ok((variable.name, value.map_err(|why| format!("in `{key}`: {why}"))?))
    };
    valuation.iter().map(entry).collect()
}
