//! A finished tree as a part of a suite.

use rustc_hash::{FxHashMap, FxHashSet};
use zparse::{Evaluator, Name, Pred, Schema, Truth};

use super::presentation::{Presentation, Shown};
use super::{Case, Class, ClassId, ROOT, Status, Tree};
use crate::operations::{Alternatives, is_result};
use crate::solving::Stop;
use crate::suite::values::Encoder;
use crate::suite::{self, Reason, Valuation, Verdict};

/// The evaluator's steps for telling whether a named alternative applies at a witness.
const FUEL: u64 = 1_000_000;

impl Tree<'_> {
    /// `warnings` are those of the operation itself.
    pub fn export(&self, encoder: Encoder, warnings: Vec<String>) -> suite::Operation {
        let schema = self.operation.schema;
        let is_repeat =
            |name: Name| name.unprimed().is_some_and(|before| schema.variable(before).is_some());
        let types = schema.variables.iter().filter(|variable| !is_repeat(variable.name));
        let alternatives = Alternatives::of(encoder.specification, schema);
        let names = |names: Vec<Name>| names.iter().map(Name::to_string).collect::<Vec<_>>();
        let ids = self.below(ROOT);
        let of_disjunct =
            |id: ClassId| match self[id].witness().map(|witness| witness.environment()) {
                Some(environment) => alternatives.of_call(
                    &mut Evaluator::new(encoder.specification, &environment).with_fuel(FUEL),
                ),
                None => alternatives.of_disjunct(&self.conjuncts(id)),
            };
        let named: FxHashMap<ClassId, Vec<Name>> =
            self.disjuncts().into_iter().map(|id| (id, of_disjunct(id))).collect();
        let own = |id| {
            // Another alternative may happen to apply at the disjunct's witness too.
            let mut own = alternatives.of_disjunct(&self.conjuncts(id));
            own.retain(|name| named[&id].contains(name));
            if own.is_empty() { named[&id].clone() } else { own }
        };
        let presentation = Presentation::of(self, encoder.specification, own);
        let mut covers: FxHashMap<ClassId, Vec<ClassId>> = FxHashMap::default();
        for &id in &ids {
            self[id].covered_by.into_iter().for_each(|by| covers.entry(by).or_default().push(id));
        }
        let mut cases = Vec::new();
        for &id in &ids {
            for (position, case) in self[id].cases.iter().enumerate() {
                let mut exported = export_case(encoder, schema, &self[id], position, case);
                exported.purpose = presentation.purpose(id);
                let environment = case.witness.environment();
                let mut evaluator =
                    Evaluator::new(encoder.specification, &environment).with_fuel(FUEL);

                // Alternatives may overlap at the disjunct's witness, and not here.
                let likely = self.lineage(id).find_map(|above| named.get(&above));
                let exercised = alternatives.iter().filter(|it| {
                    !self[id].negative
                        && likely.is_none_or(|names| names.contains(&it.name))
                        && it.applies(&mut evaluator)
                });
                exported.alternatives = exercised.map(|it| it.name.to_string()).collect();
                let known = FxHashSet::from_iter(self.conjuncts(id));
                let mut holds =
                    |pred: &Pred| known.contains(pred) || evaluator.predicate(pred) == Truth::True;
                // A trace may have given the class another case, so the cover is checked.
                let covered = covers.get(&id).into_iter().flatten();
                let covered =
                    covered.filter(|other| self.conjuncts(**other).iter().all(&mut holds));
                exported.also = covered.map(|other| self[*other].name.clone()).collect();
                cases.push(exported);
            }
        }
        let mut untested = names(alternatives.iter().map(|it| it.name).collect());
        untested.retain(|name| cases.iter().all(|case| !case.alternatives.contains(name)));
        let class = |id: &ClassId| suite::Class {
            alternatives: names(named.get(id).cloned().unwrap_or_default()),
            ..self.export_class(&self[*id], &presentation.classes[id])
        };
        suite::Operation {
            name: schema.name.to_string(),
            types: types
                .map(|variable| (variable.name.to_string(), variable.set.latex()))
                .collect(),
            warnings: [warnings, self.shortfalls.clone()].concat(),
            untested,
            classes: ids.iter().map(class).collect(),
            cases,
        }
    }

    fn export_class(&self, class: &Class, shown: &Shown) -> suite::Class {
        let (verdict, reason) = match &class.status {
            Some(status) => status.export(),
            None => (Verdict::Unknown, Some(Reason::Sentence("it was not solved".into()))),
        };
        suite::Class {
            name: class.name.clone(),
            parent: class.parent.map(|parent| self[parent].name.clone()),
            tactic: class.tactic.to_owned(),
            negative: class.negative,
            alternatives: Vec::new(),
            predicate: latex(&shown.predicate),
            effect: latex(&shown.effect),
            mutant: class.mutant.clone(),
            verdict,
            reason,
            too_large: matches!(&class.status, Some(Status::Unknown(why)) if why.stop == Stop::TooLarge),
            exhausted: class.exhausted,
        }
    }
}

impl Status {
    pub fn export(&self) -> (Verdict, Option<Reason>) {
        match self {
            Status::Sat { .. } => (Verdict::Sat, None),
            Status::Unsat(reason) if reason.is_empty() => {
                (Verdict::Unsat, Some(Reason::Sentence("the axioms contradict each other".into())))
            }
            Status::Unsat(reason) => (Verdict::Unsat, Some(Reason::Conjuncts(latex(reason)))),
            Status::Unknown(reason) => {
                (Verdict::Unknown, Some(Reason::Sentence(reason.to_string())))
            }
        }
    }
}

fn latex(conjuncts: &[Pred]) -> Vec<String> {
    conjuncts.iter().map(Pred::latex).collect()
}

fn export_case(
    encoder: Encoder,
    schema: &Schema,
    class: &Class,
    position: usize,
    case: &Case,
) -> suite::Case {
    let values: FxHashMap<Name, _> = case.witness.values.iter().map(|it| (it.0, &it.1)).collect();
    let valuation = |belongs: fn(Name) -> bool| -> Valuation {
        let variables = schema.variables.iter().filter(|variable| belongs(variable.name));
        let entry = |variable: &zparse::Variable| {
            let key = variable.name.unprimed().unwrap_or(variable.name).to_string();
            Some((key, encoder.value(values.get(&variable.name)?, &variable.set)))
        };
        variables.filter_map(entry).collect()
    };
    let expected = |belongs| (!class.negative).then(|| valuation(belongs));
    suite::Case {
        name: class.case_name(position),
        purpose: String::new(),
        class: class.name.clone(),
        also: Vec::new(),
        alternatives: Vec::new(),
        assumes: latex(&case.witness.assumes),
        negative: class.negative,
        given: encoder.given(&case.witness),
        constants: encoder.constants(&case.witness),
        before: valuation(|name| !is_result(name) && !name.is_input()),
        inputs: valuation(Name::is_input),
        outputs: expected(Name::is_output),
        after: expected(Name::is_primed),
        loose: case.loose.iter().map(Name::to_string).collect(),
        trace: None,
        unreached: None,
        unreachable: false,
    }
}
