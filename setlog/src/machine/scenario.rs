//! Scenarios, such as `initial >> put(X:1) >> 2:take`. Each step takes one solution, and is not
//! taken back.

use super::{Head, Machine, Report, Solved, Values, compound, variable};
use crate::goal::Name;
use crate::syntax::{Fault, Raw, Shape};

/// The state of a run.
struct Run {
    /// The parameters, the state, and the variables that the scenario names.
    values: Values,
    state: Vec<Name>,
    invariants: Vec<Head>,
    shows_all: bool,
    report: Report,
}

fn text(values: &Values) -> String {
    Vec::from_iter(values.iter().map(|(name, value)| format!("{name} = {value}"))).join(" & ")
}

impl Machine<'_> {
    pub(super) fn run(&self, steps: &[Raw]) -> Result<Report, Fault> {
        let [first, steps @ ..] = steps else { return Ok(Report::default()) };
        let (start, invariants) = match first.functor() {
            Some((":", [start, invariants])) => (start, invariants.one_or_many()),
            _ => (first, &[][..]),
        };
        let initials = self.heads("initial")?;
        let name = start.one_or_many().first().and_then(Raw::atom);
        let initial = initials
            .iter()
            .find(|it| name.is_some_and(|name| &**name == "initial" || *name == it.name));
        let initial = initial.ok_or_else(|| {
            start.fault("a scenario starts with `initial`, which a machine declares")
        })?;
        let invariants =
            invariants.iter().map(|it| self.named(it, "invariant")).collect::<Result<_, _>>()?;
        let mut run = Run {
            values: Vec::new(),
            state: self.names("variables"),
            invariants,
            shows_all: start.items().is_some(),
            report: Report::default(),
        };
        let given = self.heads("axiom")?.into_iter().chain(self.heads("setpp")?.pop());
        self.take(&mut run, initial, given.map(|it| it.call()).chain([initial.call()]).collect())?;
        for step in steps {
            self.step(&mut run, step)?;
        }
        if !run.shows_all && !run.report.failed {
            run.report
                .lines
                .extend(run.values.iter().map(|(name, value)| format!("{name} = {value}")));
        }
        Ok(run.report)
    }

    fn named(&self, raw: &Raw, kind: &'static str) -> Result<Head, Fault> {
        let name = raw.functor().map(|it| it.0);
        let head = self.heads(kind)?.into_iter().find(|it| Some(&*it.name) == name);
        head.ok_or_else(|| raw.fault(format!("the machine has no such {kind}")))
    }

    /// `op(X:1)`, `3:op` for three calls, or `op(X:[[a,b]])` for one with each value.
    fn step(&self, run: &mut Run, step: &Raw) -> Result<(), Fault> {
        let (times, call) = match step.functor() {
            Some((":", [Raw { shape: Shape::Int(times), .. }, call])) => (
                u16::try_from(times).map_err(|_| step.fault("expected a count from 0 to 65535"))?,
                call,
            ),
            _ => (1, step),
        };
        let operation = self.named(call, "operation")?;
        let mut given: Vec<(&Name, &[Raw])> = Vec::new();
        for argument in call.children() {
            let Some((":", [Raw { shape: Shape::Variable(name), .. }, value])) = argument.functor()
            else {
                return Err(argument.fault("expected an argument by its name, as in X:1"));
            };
            if !operation.arguments.contains(name) {
                return Err(argument.fault(format!("{} has no argument {name}", operation.name)));
            }
            let each = value
                .items()
                .and_then(|outer| if let [inner] = outer { inner.items() } else { None });
            given.push((
                name,
                each.filter(|it| !it.is_empty()).unwrap_or(std::slice::from_ref(value)),
            ));
        }
        let (calls, parameters) =
            (given.iter().map(|it| it.1.len()).max().unwrap_or(1), self.names("parameters"));
        for turn in (0..times).flat_map(|_| 0..calls) {
            let argument = |name: &Name| match given.iter().find(|it| it.0 == name) {
                Some((_, values)) => values[turn % values.len()].clone(),
                None if parameters.contains(name) => variable(name),
                None if run
                    .state
                    .iter()
                    .any(|it| **it == *name.strip_suffix('_').unwrap_or(name)) =>
                {
                    variable(name)
                }
                None => variable(&format!("{}.{name}", operation.name)),
            };
            let arguments = operation.arguments.iter().map(argument).collect();
            self.take(run, &operation, vec![compound(&operation.name, arguments)])?;
        }
        Ok(())
    }

    /// Solves a step and checks the state after it, unless an earlier step has failed.
    fn take(&self, run: &mut Run, head: &Head, parts: Vec<Raw>) -> Result<(), Fault> {
        if run.report.failed {
            return Ok(());
        }
        let mut problem = match self.solve(parts, &run.values, 1)? {
            Solved::Sat(found) => {
                // An argument that the scenario did not name is shown, but not kept.
                let (unnamed, mut kept): (Values, Values) =
                    found.into_iter().partition(|it| it.0.contains('.'));
                kept.retain(|(name, _)| !(run.state.contains(name) && head.changes(name)));
                for (name, value) in kept {
                    let name = run
                        .state
                        .iter()
                        .find(|it| name.strip_suffix('_') == Some(it))
                        .cloned()
                        .unwrap_or(name);
                    match run.values.iter_mut().find(|it| it.0 == name) {
                        Some(entry) => entry.1 = value,
                        None => run.values.push((name, value)),
                    }
                }
                if run.shows_all {
                    run.report.lines.push(format!(
                        "{}: {}",
                        head.name,
                        text(&[run.values.clone(), unnamed].concat())
                    ));
                }
                None
            }
            Solved::Unsat => Some(format!("{} cannot be taken", head.name)),
            Solved::Unknown(reason) => Some(format!("{} is undecided ({reason})", head.name)),
        };
        for invariant in &run.invariants {
            if problem.is_none() {
                problem = match self.solve(vec![invariant.call()], &run.values, 1)? {
                    Solved::Sat(_) => None,
                    Solved::Unsat => Some(format!("{} fails after {}", invariant.name, head.name)),
                    Solved::Unknown(reason) => {
                        Some(format!("{} is undecided ({reason})", invariant.name))
                    }
                };
            }
        }
        run.report.failed = problem.is_some();
        run.report.lines.extend(problem.map(|problem| match run.values.is_empty() {
            true => problem,
            false => format!("{problem}, in the state {}", text(&run.values)),
        }));
        Ok(())
    }
}
