//! The constants and given sets that the tester pins, checked against the axioms.

use zparse::{
    Environment, Evaluator, Global, GlobalId, GlobalKind, Name, Pred, Relation, Specification,
    Type, Value,
};

use crate::failure::Outcome;
use crate::input::Placed;
use crate::plan::{NamedElements, Plan};
use crate::solving::{Decision, Question, Settings, Solver};
use crate::suite::values::{ElementNames, Encoder, show};
use crate::tactics::first_error;
use crate::wording;

pub struct Pins {
    pub settings: Settings,
    pub elements: ElementNames,
}

/// The settings after one more pin, with the global that it pins and the place that does so.
type Stage = (Settings, Placed<GlobalId>);

impl Pins {
    pub fn checked(
        specification: &Specification,
        plan: &Plan,
        unpinned: Settings,
    ) -> Outcome<Pins> {
        let mut reader = Reader {
            specification,
            settings: unpinned.clone(),
            named: Vec::new(),
            stages: Vec::new(),
        };
        plan.given.iter().try_for_each(|elements| reader.given_set(elements))?;
        plan.constants.iter().try_for_each(|(name, value)| reader.constant(name, value))?;
        let elements = ElementNames::new(specification, &reader.named);
        check_axioms(Encoder { specification, elements: &elements }, &unpinned, &reader.stages)?;
        Ok(Pins { settings: reader.settings, elements })
    }
}

struct Reader<'a> {
    specification: &'a Specification,
    settings: Settings,
    /// The elements that have names, in the order of their numbers.
    named: Vec<(GlobalId, Vec<String>)>,
    stages: Vec<Stage>,
}

impl<'a> Reader<'a> {
    fn find(
        &self,
        kind: &str,
        name: &Placed<String>,
        is_kind: fn(&GlobalKind) -> bool,
    ) -> Outcome<&'a Global> {
        let wanted = name.value.trim().replace(r"\_", "_");
        let mut globals =
            self.specification.globals().iter().filter(|global| is_kind(&global.kind));
        let names = globals.clone().map(|global| global.id.name().as_str());
        (globals.find(|global| global.id.name().as_str() == wanted))
            .ok_or_else(|| name.place.error(wording::unknown(kind, &wanted, names)))
    }

    fn given_set(&mut self, elements: &NamedElements) -> Outcome {
        let NamedElements { set, names, complete } = elements;
        let id = self.find("given set", set, |kind| matches!(kind, GlobalKind::GivenSet))?.id;
        if names.is_empty() {
            return Err(set.place.error("a given set needs at least one element"));
        }
        for name in names {
            let is_word = name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let known = self.named.iter().find(|(_, names)| names.contains(name));
            let problem = match known {
                Some((other, _)) if *other == id && !complete => continue,
                Some(_) => "it names another element already",
                None if !is_word => "a name is a letter, then letters, digits and `_`",
                None if self.specification.global_named(name).is_some() => {
                    "the specification uses that name"
                }
                None => {
                    self.name_element(id, name);
                    continue;
                }
            };
            return Err(set
                .place
                .error(format!("`{name}` cannot name an element of {}: {problem}", id.name())));
        }
        if *complete {
            self.settings.carriers.push((id, names.len() as u32));
            self.stages
                .push((self.settings.clone(), Placed { value: id, place: set.place.clone() }));
        }
        Ok(())
    }

    fn name_element(&mut self, set: GlobalId, name: &str) {
        match self.named.iter_mut().find(|(other, _)| *other == set) {
            Some((_, names)) => names.push(name.to_owned()),
            None => self.named.push((set, vec![name.to_owned()])),
        }
    }

    fn constant(&mut self, name: &Placed<String>, text: &Placed<String>) -> Outcome {
        let specification = self.specification;
        let constant =
            self.find("constant", name, |kind| matches!(kind, GlobalKind::Constant(_)))?;
        // `--const owner=alice` is enough to name an element of a set that is left open.
        if let Type::Given(set) = constant.ty
            && self.settings.carriers.iter().all(|(pinned, _)| *pinned != set)
            && specification.global_named(text.value.trim()).is_none()
            && text.value.trim().chars().all(|c| c.is_alphanumeric() || c == '_')
        {
            let set = Placed { value: set.name().to_string(), place: text.place.clone() };
            self.given_set(&NamedElements {
                set,
                names: vec![text.value.trim().to_owned()],
                complete: false,
            })?;
        }

        let (mut signature, mut environment) = (Vec::new(), Environment::new());
        for (set, names) in &self.named {
            let elements = (0..names.len() as u32).map(|number| Value::Element(*set, number));
            if self.settings.carriers.iter().any(|(pinned, _)| pinned == set) {
                environment.set_global(*set, Value::set(elements.clone()));
            }
            for (name, element) in names.iter().zip(elements) {
                signature.push((Name::new(name), Type::Given(*set)));
                environment.set_variable(Name::new(name), element);
            }
        }
        let problem = |why: String| {
            text.place.error(format!("in the value of `{}`: {why}", constant.id.name()))
        };
        let term = specification.parse_expression(&text.value, &signature, Some(&constant.ty));
        let term = term.map_err(|errors| problem(first_error(&errors)))?;
        if term.free_variables().is_empty() {
            self.settings.axioms.push(Pred::relation(Relation::Equal, constant.expr(), term));
        } else {
            let value = Evaluator::new(specification, &environment).expression(&term);
            let value = value.map_err(|_| problem("it cannot be worked out by itself".into()))?;
            self.settings.constants.push((constant.id, value));
        }
        self.stages.push((
            self.settings.clone(),
            Placed { value: constant.id, place: text.place.clone() },
        ));
        Ok(())
    }
}

/// Blames the first pin that makes axioms contradictory.
fn check_axioms(encoder: Encoder, unpinned: &Settings, stages: &[Stage]) -> Outcome {
    let specification = encoder.specification;
    let contradictions = |settings: &Settings| -> Vec<Vec<Pred>> {
        let faults = Solver::new(specification, settings.clone()).check_axioms().into_iter();
        faults.filter(|fault| fault.undecided.is_none()).map(|fault| fault.axioms).collect()
    };
    if stages.last().is_none_or(|(settings, _)| contradictions(settings).is_empty()) {
        return Ok(());
    }
    let (known, mut before) = (contradictions(unpinned), unpinned);
    for (settings, pin) in stages {
        let found = contradictions(settings);
        if let Some(axioms) =
            found.iter().find(|axioms| found.len() > known.len() && !known.contains(axioms))
        {
            let describe = |axiom: &Pred| match specification.locate(axiom.span()) {
                Some(location) => format!("`{axiom}` ({location})"),
                None => format!("`{axiom}`"),
            };
            let broken = axioms.iter().filter(|axiom| {
                settings.axioms.last() != Some(axiom)
                    || settings.axioms.len() == before.axioms.len()
            });
            let mut message = format!(
                "the value of `{}` breaks {}",
                pin.value.name(),
                wording::list(broken.map(describe))
            );
            message.extend(allowed_value(encoder, before, pin.value));
            return Err(pin.place.error(message));
        }
        before = settings;
    }
    Ok(())
}

/// A suggestion for `id` that does fit the axioms.
fn allowed_value(encoder: Encoder, settings: &Settings, id: GlobalId) -> Option<String> {
    let global = encoder.specification.global(id);
    let mentions_it = Pred::relation(Relation::Equal, global.expr(), global.expr());
    let solver = Solver::new(encoder.specification, settings.clone());
    let Decision::Sat(witness) = solver.decide(&Question::new(Vec::new(), vec![mentions_it]))
    else {
        return None;
    };
    let GlobalKind::Constant(declared) = &global.kind else {
        let (_, elements) = witness.given.iter().find(|(set, _)| *set == id)?;
        return Some(format!(
            "; the axioms allow, for example, {}",
            wording::count(elements.len(), "element")
        ));
    };
    let (_, value) = witness.constants.iter().find(|(constant, _)| *constant == id)?;
    Some(format!("; the axioms allow, for example, {}", show(encoder, value, declared)?))
}
