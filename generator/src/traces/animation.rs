//! An author's own walk through a specification. Each answer is text to show.

use std::sync::Arc;

use indexmap::IndexSet;
use zparse::{Evaluator, Expr, Name, NoValue, Specification, Truth, Type, Value, Variable};

use super::blame::breaches;
use super::machine::{Action, Call, Machine, Stepper, Style, hash};
use super::{Bindings, Route, Saved};
use crate::generation::Job;
use crate::suite::Suite;
use crate::suite::values::show;
use crate::tactics::first_error;
use crate::wording;

/// The elements that an author can name in each given set.
const ELEMENTS: usize = 9;

/// How many calls of an operation are guessed for a list, and the most that are shown.
const GUESSES: usize = 40;
const MOST_LISTED: usize = 8;

pub struct Animation<'s> {
    job: &'s Job<'s>,
    /// Each machine, with its calls so far.
    machines: Vec<(Machine<'s>, Arc<Route>)>,
    /// The machine of each call that has been made.
    made: Vec<usize>,
    listed: Vec<(usize, Call)>,
}

type Answer = Result<String, String>;

impl<'s> Animation<'s> {
    pub fn new(job: &'s Job<'s>) -> Result<Animation<'s>, String> {
        let started = |machine: Machine<'s>| {
            let worlds = machine.worlds()?;
            let start_in = |world: Arc<super::machine::World>| {
                let mut stepper =
                    Stepper::new(&job.judge, &world, job.judge.seed_for(""), Style::PLAIN);
                let call = stepper.guessed_call(machine.start(), &[], GUESSES);
                let call = call.or_else(|| stepper.solve(machine.start(), &[], &[]).ok()?);
                call.map(|call| Route::start(&world, call))
            };
            let wide: Arc<_> = worlds.widened(worlds.base(), ELEMENTS);
            let route = [wide, worlds.base()].into_iter().find_map(start_in)?;
            Some((machine, route))
        };
        let machines = Machine::all(&job.judge, &job.roles, &[]).into_iter().map(started);
        let machines = machines.collect::<Option<_>>().ok_or("no initial state was found")?;
        Ok(Animation { job, machines, made: Vec::new(), listed: Vec::new() })
    }

    pub fn specification(&self) -> &'s Specification {
        self.job.judge.specification
    }

    /// The names that a line may have.
    pub fn words(&self) -> IndexSet<String> {
        let actions = self.machines.iter().flat_map(|(machine, _)| &machine.actions);
        let inputs = actions.clone().flat_map(|it| &it.inputs).map(|input| input.name);
        let globals = self.specification().globals().iter().map(|global| global.id.name());
        let names = self.scope().0.into_iter().map(|(name, _)| name).chain(inputs).chain(globals);
        actions.map(|it| it.name.clone()).chain(names.map(|name| name.to_string())).collect()
    }

    /// The state and the elements of the given sets, as variables. The last machine called is first.
    fn scope(&self) -> (Vec<(Name, Type)>, Bindings) {
        let (mut types, mut values) = (Vec::new(), Bindings::new());
        let mut add = |name: Name, ty: &Type, value: &Value| {
            if values.iter().all(|(known, _)| *known != name) {
                types.push((name, ty.clone()));
                values.push((name, value.clone()));
            }
        };
        for (machine, route) in
            self.made.last().map(|at| &self.machines[*at]).into_iter().chain(&self.machines)
        {
            for variable in &machine.state {
                let value = route.state.iter().find(|(name, _)| *name == variable.name);
                value.inspect(|(name, value)| add(*name, &variable.ty, value));
            }
            for element in route.world.witness.given.iter().flat_map(|(_, elements)| elements) {
                if let Value::Element(set, number) = element {
                    add(
                        Name::new(&self.job.encoder().elements.name(*set, *number)),
                        &Type::Given(*set),
                        element,
                    );
                }
            }
        }
        (types, values)
    }

    fn shown(&self, value: &Value, declared: &Expr) -> String {
        show(self.job.encoder(), value, declared)
            .map_or_else(|| value.to_string(), |it| it.to_string())
    }

    fn equations(&self, variables: &[Variable], values: &[(Name, Value)]) -> Vec<String> {
        let equation = |variable: &Variable| {
            let (name, value) = values.iter().find(|(name, _)| *name == variable.name)?;
            Some(format!("{name} = {}", self.shown(value, &variable.set)))
        };
        variables.iter().filter_map(equation).collect()
    }

    pub fn state(&self) -> String {
        let mut lines = IndexSet::new();
        for (machine, route) in &self.machines {
            let witness = &route.world.witness;
            let given =
                witness.given.iter().map(|(id, elements)| (*id, Value::set(elements.clone())));
            for (id, value) in given.chain(witness.constants.clone()) {
                let global = self.specification().global(id);
                let declared = match &global.kind {
                    zparse::GlobalKind::Constant(set) => set.clone(),
                    _ => Expr::carrier(&global.ty),
                };
                lines.insert(format!("{} = {}\n", id.name(), self.shown(&value, &declared)));
            }
            lines.extend(
                self.equations(&machine.state, &route.state).into_iter().map(|it| it + "\n"),
            );
        }
        lines.into_iter().collect()
    }

    fn stepper<'r>(&'r self, route: &'r Route) -> Stepper<'r> {
        let seed = hash((self.job.judge.seed_for("animation"), route.depth as u64));
        Stepper::new(&self.job.judge, &route.world, seed, Style::PLAIN)
    }

    /// The call, and the alternatives that it exercises.
    fn heading(&self, call: &Call, from: &Route) -> String {
        let inputs = self.equations(&call.action.inputs, &call.values).join(", ");
        let names = self.stepper(from).alternatives(call, &from.state);
        let named =
            if names.is_empty() { String::new() } else { format!("  [{}]", wording::list(names)) };
        format!("{}({inputs}){named}", call.action.name)
    }

    /// One call for each way through each operation that is found.
    pub fn list(&mut self) -> String {
        let (mut listed, mut closed) = (Vec::new(), Vec::new());
        for (at, (machine, route)) in self.machines.iter().enumerate() {
            let (mut stepper, state) = (self.stepper(route), &route.state);
            for action in &machine.actions {
                let mut calls: Vec<Call> =
                    (0..GUESSES).filter_map(|_| stepper.guessed_call(action, state, 1)).collect();
                let named: Vec<Name> =
                    calls.iter().flat_map(|it| stepper.alternatives(it, state)).collect();
                let missed = action.alternatives.iter().filter(|it| !named.contains(&it.name));
                let missed = missed.map(|it| action.narrowed(std::slice::from_ref(&it.predicate)));
                for part in
                    missed.chain(calls.is_empty().then(|| action.narrowed(&[]))).map(Arc::new)
                {
                    let solved = stepper
                        .is_open(&part, state)
                        .then(|| stepper.solve(&part, state, &[]).ok()?);
                    calls.extend(
                        solved.flatten().and_then(|it| stepper.call(action, state, &it.inputs())),
                    );
                }
                calls.sort_by_cached_key(|call| {
                    (stepper.alternatives(call, state), call.way(), call.inputs())
                });
                calls.dedup_by_key(|call| call.way());
                closed.extend(calls.is_empty().then_some(action.name.as_str()));
                listed.extend(calls.into_iter().take(MOST_LISTED).map(|call| (at, call)));
            }
        }
        let line = |(number, (at, call)): (usize, &(usize, Call))| {
            format!("{:>3}  {}\n", number + 1, self.heading(call, &self.machines[*at].1))
        };
        let mut text: String = listed.iter().enumerate().map(line).collect();
        if !closed.is_empty() {
            text += &format!("no call was found of {}\n", closed.join(", "));
        }
        self.listed = listed;
        text
    }

    /// A number from the last list, or an operation with some of its inputs and results.
    pub fn call(&mut self, text: &str) -> Answer {
        if let Ok(number) = text.parse::<usize>() {
            let entry = self.listed.get(number.wrapping_sub(1)).cloned();
            let (at, call) =
                entry.ok_or(format!("there is no call {number}; `list` numbers them"))?;
            return Ok(self.make(at, call));
        }
        let (name, arguments) = text.split_at(text.find(['(', ' ', '\t']).unwrap_or(text.len()));
        let name = name.replace(r"\_", "_");
        let mut homes = self.machines.iter().enumerate();
        let Some((at, action)) = homes.find_map(|(at, it)| Some((at, it.0.action(&name)?))) else {
            let top_level = self.job.roles.top_level.iter().map(|it| it.name.as_str());
            return Err(match top_level.clone().any(|own| own == name) {
                true => format!("{name} is on a state that no initialisation sets"),
                false => wording::unknown("operation", &name, top_level),
            });
        };
        let given = self.arguments(action, arguments)?;
        let route = &self.machines[at].1;
        let (mut stepper, state) = (self.stepper(route), &route.state);
        let is_given = |name: Name| given.iter().any(|(own, _)| *own == name);
        let guessed = (0..GUESSES).find_map(|_| {
            let rest = stepper
                .guess(action, state)
                .unwrap_or_default()
                .into_iter()
                .filter(|it| !is_given(it.0));
            let all: Bindings = given.iter().cloned().chain(rest).collect();
            stepper.outcomes(action, state, &all, 1).found.pop()
        });
        match guessed.map_or_else(|| stepper.solve(action, state, &given), |call| Ok(Some(call))) {
            Ok(Some(call)) => Ok(self.make(at, call)),
            Ok(None) => Err(self.refusal(action, route, &given)),
            Err(reason) => Err(format!("no results were found for {name}: {reason}")),
        }
    }

    fn refusal(&self, action: &Action, route: &Route, given: &Bindings) -> String {
        let mut environment = route.world.environment.clone();
        route
            .state
            .iter()
            .chain(given)
            .for_each(|(name, it)| environment.set_variable(*name, it.clone()));
        let found = breaches(self.specification(), &environment, &action.transition.conjuncts);
        let has_values = |pred: &zparse::Pred| {
            pred.free_variables().iter().all(|it| environment.variable(*it).is_some())
        };
        let culprit = found.iter().find(|breach| has_values(&breach.conjunct));
        let why =
            culprit.map(|breach| format!(": it needs {}", breach.describe(self.specification())));
        format!("{} does not apply here{}", action.name, why.unwrap_or_default())
    }

    fn arguments(&self, action: &Action, text: &str) -> Result<Bindings, String> {
        let text = text.trim();
        let text = text.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(text);
        let variables = || action.inputs.iter().chain(&action.results);
        let find = |name: &str| {
            let name = name.trim().replace(r"\_", "_");
            let known = variables().map(|variable| variable.name.as_str());
            (variables().find(|it| {
                [it.name.as_str(), it.name.as_str().trim_end_matches('?')].contains(&&*name)
            }))
            .ok_or_else(|| wording::unknown("input", &name, known))
        };
        // A comma within a value is not followed by the name of a variable and `=`.
        let mut equations: Vec<(&Variable, String)> = Vec::new();
        for piece in text.split_inclusive([',', ';']).filter(|_| !text.trim().is_empty()) {
            match (
                piece.split_once('=').map(|(name, value)| (find(name), value)),
                equations.last_mut(),
            ) {
                (Some((Ok(variable), value)), _) => equations.push((variable, value.to_owned())),
                (Some((Err(unknown), _)), _)
                    if piece.split('=').next().is_some_and(|it| it.trim().ends_with('?')) =>
                {
                    return Err(unknown);
                }
                (_, Some((_, value))) => *value += piece,
                (Some((Err(unknown), _)), None) => return Err(unknown),
                (None, None) => return Err("expected inputs in the form `name? = value`".into()),
            }
        }
        let mut given = Bindings::new();
        for (variable, text) in equations {
            let text = text.trim().trim_end_matches([',', ';']).replace('"', "");
            let value = self
                .value(&text, Some(&variable.ty))
                .map_err(|why| format!("in `{}`: {why}", variable.name))?;
            given.retain(|(name, _)| *name != variable.name);
            given.push((variable.name, value.0));
        }
        Ok(given)
    }

    fn evaluator(&self) -> Evaluator<'_> {
        let (_, route) = &self.machines[self.made.last().copied().unwrap_or(0)];
        Evaluator::new(self.specification(), &route.world.environment)
    }

    fn value(&self, text: &str, ty: Option<&Type>) -> Result<(Value, Expr), String> {
        let (types, values) = self.scope();
        let expr = self
            .specification()
            .parse_expression(text, &types, ty)
            .map_err(|it| first_error(&it))?;
        match self.evaluator().expression_at(&expr, &values) {
            Ok(value) => Ok((value, expr)),
            Err(NoValue::Undefined) => Err("it is undefined".into()),
            Err(NoValue::Unknown(reason)) => Err(format!("it cannot be evaluated: {reason}")),
        }
    }

    pub fn evaluate(&self, text: &str) -> Answer {
        let (types, values) = self.scope();
        if let Ok(pred) = self.specification().parse_predicate(text, &types) {
            return match self.evaluator().predicate_at(&pred, &values) {
                Truth::True => Ok("true\n".into()),
                Truth::False => Ok("false\n".into()),
                Truth::Undefined => Err("it is undefined".into()),
                Truth::Unknown(reason) => Err(format!("it cannot be evaluated: {reason}")),
            };
        }
        let (value, expr) = self.value(text, None)?;
        // With no declaration to go by, whatever has the form of a sequence is shown as one.
        let declared =
            match (value.as_sequence().filter(|it| !it.is_empty()), expr.ty().as_relation()) {
                (Some(_), Some((_, item))) => Expr::builtin(
                    zparse::Builtin::Sequences,
                    vec![Expr::carrier(item)],
                    Type::set(expr.ty().clone()),
                ),
                _ => Expr::carrier(expr.ty()),
            };
        Ok(self.shown(&value, &declared) + "\n")
    }

    /// Shows the outputs, and the variables that change.
    fn make(&mut self, at: usize, call: Call) -> String {
        let from = self.machines[at].1.clone();
        let loose = self.stepper(&from).loose(&call, &from.state);
        let mut text = self.heading(&call, &from) + "\n";
        let free = call.path.as_ref().map_or(&[][..], |path| &path.free);
        for (name, value) in call.results().into_iter().filter(|(name, _)| !free.contains(name)) {
            let is_same =
                name.unprimed().is_some_and(|plain| from.state.contains(&(plain, value.clone())));
            let note = if loose.contains(&name) { "  (other values may be allowed)" } else { "" };
            if !is_same || !note.is_empty() {
                text += &format!(
                    "  {}{note}\n",
                    self.equations(&call.action.results, &[(name, value)]).concat()
                );
            }
        }
        self.machines[at].1 = from.then(call);
        self.made.push(at);
        self.listed.clear();
        text
    }

    pub fn undo(&mut self) -> Answer {
        let route = &mut self.machines[self.made.pop().ok_or("there is no call to undo")?].1;
        let text = format!("undid {}\n", route.call.action.name);
        *route = route.previous.clone().unwrap_or_else(|| route.clone());
        self.listed.clear();
        Ok(text)
    }

    pub fn reset(&mut self) -> String {
        while self.undo().is_ok() {}
        self.state()
    }

    pub fn trace(&self) -> String {
        let mut histories: Vec<_> =
            self.machines.iter().map(|it| it.1.history().into_iter().skip(1)).collect();
        let routes = self.made.iter().filter_map(|at| histories[*at].next());
        routes.filter_map(|it| Some(self.heading(&it.call, it.previous.as_ref()?) + "\n")).collect()
    }

    /// The last call of each machine as a case, with the earlier ones as its trace.
    pub fn suite(&self) -> Result<Suite, String> {
        self.made.first().ok_or("there is no call to save")?;
        let mut saved =
            Saved::new(&self.job.judge, "ANIMATION", "as it was called in `zedgen animate`");
        for (position, (_, route)) in self.machines.iter().enumerate() {
            saved.add(position, route, self.job.encoder());
        }
        Ok(saved.suite(self.job.plan.seed.unwrap_or(0)))
    }
}
