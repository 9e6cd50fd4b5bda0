//! A finished tree as a part of a suite.

use zparse::{Name, Pred, Schema};

use super::{Case, Class, ROOT, Status, Tree};
use crate::operations::is_result;
use crate::suite::values::Encoder;
use crate::suite::{self, Reason, Valuation, Verdict};

impl Tree<'_> {
    /// `warnings` are those of the operation itself.
    pub fn export(&self, encoder: Encoder, warnings: Vec<String>) -> suite::Operation {
        let schema = self.operation.schema;
        let is_repeat =
            |name: Name| name.unprimed().is_some_and(|before| schema.variable(before).is_some());
        let types = schema.variables.iter().filter(|variable| !is_repeat(variable.name));
        let classes = || self.below(ROOT).into_iter().map(|id| &self[id]);
        let cases = classes().flat_map(|class| {
            let numbered = class.cases.iter().enumerate();
            numbered
                .map(move |(position, case)| export_case(encoder, schema, class, position, case))
        });
        suite::Operation {
            name: schema.name.to_string(),
            types: types
                .map(|variable| (variable.name.to_string(), variable.set.latex()))
                .collect(),
            warnings: [warnings, self.shortfalls.clone()].concat(),
            untested: Vec::new(),
            classes: classes().map(|class| self.export_class(class)).collect(),
            cases: cases.collect(),
        }
    }

    fn export_class(&self, class: &Class) -> suite::Class {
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
            predicate: latex(&class.predicate),
            effect: latex(&class.effect),
            mutant: class.mutant.clone(),
            verdict,
            reason,
            too_large: false,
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
            Status::Unknown(reason) => (Verdict::Unknown, Some(Reason::Sentence(reason.clone()))),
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
    let valuation = |belongs: fn(Name) -> bool| -> Valuation {
        let variables = schema.variables.iter().filter(|variable| belongs(variable.name));
        let entry = |variable: &zparse::Variable| {
            let key = variable.name.unprimed().unwrap_or(variable.name).to_string();
            Some((key, encoder.value(case.witness.value(variable.name)?, &variable.set)))
        };
        variables.filter_map(entry).collect()
    };
    let expected = |belongs| (!class.negative).then(|| valuation(belongs));
    suite::Case {
        name: class.case_name(position),
        class: class.name.clone(),
        also: Vec::new(),
        alternatives: Vec::new(),
        assumes: Vec::new(),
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
