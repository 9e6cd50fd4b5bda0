//! A case of a suite, read back as the steps to take and checked against the specification.

use zparse::{GlobalId, Name, Pred, Schema, Value, Variable};

use super::blame::{Breach, breaches};
use crate::solving::Witness;
use crate::suite::values::Decoder;
use crate::suite::{Case, Class, Operation, Step, Valuation};
use crate::traces::{Bindings, Transition};
use crate::tree::Judge;

pub struct Script<'a> {
    pub(super) operation: &'a Operation,
    pub(super) case: &'a Case,
    /// Whether the case is to be reached by its trace, which it may lack.
    pub(super) is_traced: bool,
    pub(super) decoder: Decoder<'a>,
    /// The given sets and the constants.
    pub(super) world: Witness,
    pub(super) before: Bindings,
    /// With a trace, the initialisation and its steps; and last, the case's own call.
    pub(super) stages: Vec<Stage>,
}

pub(super) struct Stage {
    pub transition: Transition,
    /// As the suite has it.
    pub step: Step,
    /// The state before, as the suite foresees it.
    pub before: Bindings,
    pub inputs: Bindings,
    /// The outputs and the state after.
    pub expected: Bindings,
}

type Read<T> = Result<T, String>;

impl<'a> Script<'a> {
    pub(super) fn read(
        judge: &'a Judge<'a>,
        operation: &'a Operation,
        case: &'a Case,
        set_state: bool,
    ) -> Read<Script<'a>> {
        let specification = judge.specification;
        let schema = |name: &str| {
            specification.schema(name).ok_or_else(|| format!("there is no schema `{name}`"))
        };
        let tested = schema(&operation.name)?;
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
        let world = Witness {
            given: case.given.keys().filter_map(value).filter_map(carrier).collect(),
            constants: case.constants.keys().filter_map(value).collect(),
            ..Witness::default()
        };
        let before = decode(&mut decoder, &tested.variables, &case.before, "")?;
        let is_traced = !set_state && (case.trace.is_some() || case.unreached.is_some());
        let mut script =
            Script { operation, case, is_traced, decoder, world, before, stages: Vec::new() };

        let mut state = script.before.clone();
        if let Some(trace) = case.trace.as_ref().filter(|_| is_traced) {
            let schemas: Vec<&Schema> =
                trace.init.iter().map(|it| schema(it)).collect::<Read<_>>()?;
            state = script.add(judge, Transition::initialisation(&schemas), trace.start(), &[])?;
            for step in &trace.steps {
                let transition = Transition::of(schema(&step.operation)?);
                state = script.add(judge, transition, step.clone(), &state)?;
            }
            if !script.before.iter().all(|value| state.contains(value)) {
                return Err("its trace does not end in its state before".into());
            }
        }
        let mut transition = Transition::of(tested);
        if case.negative {
            transition.conjuncts.clear();
        }
        script.add(judge, transition, case.as_step(&operation.name), &state)?;
        Ok(script)
    }

    /// Adds a stage that starts in `state`, and gives the state that is expected after it.
    fn add(
        &mut self,
        judge: &Judge,
        mut transition: Transition,
        step: Step,
        state: &[(Name, Value)],
    ) -> Read<Bindings> {
        let mut read =
            |valuation, prime| decode(&mut self.decoder, &transition.variables, valuation, prime);
        let inputs = read(&step.inputs, "")?;
        let expected = [read(&step.outputs, "")?, read(&step.after, "'")?].concat();
        let before = transition.before(state);
        let values = [before.clone(), inputs.clone(), expected.clone()].concat();
        // An initialisation may declare a state before and outputs, which a trace does not hold.
        if self.is_traced && self.case.trace.is_some() && self.stages.is_empty() {
            let has_value = |name: &Name| values.iter().any(|(own, _)| own == name);
            transition.variables.retain(|variable| has_value(&variable.name));
            transition.conjuncts.retain(|pred| pred.free_variables().iter().all(has_value));
        }
        if let Some(breach) = self.breaches(judge, &transition.conjuncts, values).first()
            && breach.is_certain()
        {
            let conjunct = breach.describe(judge.specification);
            return Err(format!("its values for {} break {conjunct}", step.operation));
        }
        let after = Transition::advance(state, &expected);
        self.stages.push(Stage { transition, step, before, inputs, expected });
        Ok(after)
    }

    /// What these values break. The given sets hold every element that has been named so far.
    pub(super) fn breaches(&self, judge: &Judge, preds: &[Pred], values: Bindings) -> Vec<Breach> {
        let mut world = Witness { values, ..self.world.clone() };
        for (set, elements) in &mut world.given {
            let numbers = (0..).take_while(|it| self.decoder.element_name(*set, *it).is_some());
            *elements = numbers.map(|number| Value::Element(*set, number)).collect();
        }
        breaches(judge.specification, &world.environment(), preds)
    }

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
