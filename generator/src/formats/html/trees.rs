//! The data from which the page draws the trees, in Unicode mathematics.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use zparse::{Expr, Name, Schema, Specification, Type};

use crate::failure::Outcome;
use crate::formats::schema_of;
use crate::suite::values::CaseInZ;
use crate::suite::{Case, Datum, Operation, Reason, Suite};

/// Most texts recur, so each is kept once in `texts`, and referred to by its position.
pub fn data(suite: &Suite, specification: &Specification) -> Outcome<Value> {
    let (mut texts, mut operations) = (IndexSet::new(), Vec::new());
    for operation in &suite.operations {
        let schema = schema_of(specification, operation)?;
        let (signature, predicates) = (schema.signature(), FxHashMap::default());
        operations.push(
            Writer { specification, schema, signature, predicates, texts: &mut texts }
                .operation(operation),
        );
    }
    Ok(json!({ "operations": operations, "texts": texts }))
}

struct Writer<'a> {
    specification: &'a Specification,
    schema: &'a Schema,
    signature: Vec<(Name, Type)>,
    /// The text for each predicate's LaTeX.
    predicates: FxHashMap<&'a str, usize>,
    texts: &'a mut IndexSet<String>,
}

impl<'a> Writer<'a> {
    fn operation(&mut self, operation: &'a Operation) -> Value {
        let mut depths: FxHashMap<&str, usize> = FxHashMap::default();
        let (mut classes, mut cases) = (Vec::new(), operation.cases.iter().peekable());
        for class in &operation.classes {
            let depth = class
                .parent
                .as_deref()
                .and_then(|parent| depths.get(parent))
                .map_or(0, |above| above + 1);
            depths.insert(&class.name, depth);
            let own_cases = std::iter::from_fn(|| cases.next_if(|case| case.class == class.name));
            let own_cases = own_cases.map(|case| self.case(case)).collect::<Vec<_>>();
            classes.push(json!({
                "name": class.name,
                "depth": depth,
                "verdict": class.verdict,
                "negative": class.negative,
                "predicate": self.predicates(&class.predicate),
                "effect": self.predicates(&class.effect),
                "reason": match &class.reason {
                    Some(Reason::Conjuncts(conjuncts)) => json!(self.predicates(conjuncts)),
                    other => json!(other),
                },
                "mutant": class.mutant,
                "cases": own_cases,
            }));
        }
        json!({ "name": operation.name, "classes": classes })
    }

    fn predicates(&mut self, predicates: &'a [String]) -> Vec<usize> {
        let position = |latex: &'a String| {
            *self.predicates.entry(latex).or_insert_with(|| {
                let parsed = self.specification.parse_predicate(latex, &self.signature);
                self.texts
                    .insert_full(parsed.map_or_else(|_| latex.clone(), |pred| pred.to_string()))
                    .0
            })
        };
        predicates.iter().map(position).collect()
    }

    /// Each section of a case is a list of pairs of a name and a value.
    fn case(&mut self, case: &Case) -> Value {
        let calls = case.trace.iter().flat_map(|trace| trace.calls());
        let trace: Vec<usize> = calls.map(|call| self.texts.insert_full(call).0).collect();
        let values = CaseInZ::new(self.specification, self.schema, case);
        let mut entry = |name: &str, term: Option<Expr>, datum: &Datum| {
            let shown = term.map_or_else(|| datum.to_string(), |term| term.to_string());
            [name.to_owned(), shown].map(|text| self.texts.insert_full(text).0)
        };
        let given: Vec<_> = case
            .given
            .iter()
            .map(|(name, elements)| entry(name, values.global(name), &json!(elements)))
            .collect();
        let constants: Vec<_> = case
            .constants
            .iter()
            .map(|(name, datum)| entry(name, values.global(name), datum))
            .collect();
        let mut section = |valuation: Option<&crate::suite::Valuation>, prime: &str| -> Vec<_> {
            let entries = valuation.into_iter().flatten();
            entries
                .map(|(name, datum)| entry(name, values.variable(&format!("{name}{prime}")), datum))
                .collect()
        };
        json!({
            "name": case.name,
            "fixed": ([given, constants].concat()),
            "inputs": section(Some(&case.inputs), ""),
            "outputs": section(case.outputs.as_ref(), ""),
            "before": section(Some(&case.before), ""),
            "after": section(case.after.as_ref(), "'"),
            "loose": case.loose,
            "trace": trace,
            "unreached": case.unreached,
        })
    }
}
