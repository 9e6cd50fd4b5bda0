//! One operation's predicates, disjuncts and calls, as people read them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use zparse::{Child, Name, Pred, Schema, Specification, Type};

use crate::suite::values::CaseInZ;
use crate::suite::{Case, Class, Operation, Step, Valuation};

pub struct Notation<'a> {
    pub specification: &'a Specification,
    pub schema: &'a Schema,
    signature: Vec<(Name, Type)>,
    /// The Unicode for each predicate's LaTeX.
    predicates: RefCell<FxHashMap<&'a str, String>>,
    /// For each class, its depth and the disjunct that it is in, or else the root.
    places: FxHashMap<&'a str, (usize, &'a Class)>,
    labels: FxHashMap<&'a str, String>,
}

impl<'a> Notation<'a> {
    pub fn new(
        specification: &'a Specification,
        schema: &'a Schema,
        operation: &'a Operation,
    ) -> Self {
        let mut places: FxHashMap<&str, (usize, &Class)> = FxHashMap::default();
        for class in &operation.classes {
            let place = match class.parent.as_deref().and_then(|parent| places.get(parent)) {
                Some((depth, _)) if class.tactic == "DNF" => (depth + 1, class),
                Some((depth, disjunct)) => (depth + 1, *disjunct),
                None => (0, class),
            };
            places.insert(&class.name, place);
        }
        let (signature, predicates, labels) =
            (schema.signature(), Default::default(), Default::default());
        let mut notation =
            Notation { specification, schema, signature, predicates, places, labels };
        notation.labels = notation.distinct_labels(operation);
        notation
    }

    /// A disjunct goes by its named alternatives, and then by as much more as tells it apart.
    fn distinct_labels(&self, operation: &'a Operation) -> FxHashMap<&'a str, String> {
        let disjuncts = operation.classes.iter().filter(|class| class.tactic == "DNF");
        let mut labels: Vec<(&Class, String)> =
            disjuncts.map(|class| (class, class.alternatives.join(", "))).collect();
        let additions: [&dyn Fn(&'a Class) -> String; 3] = [
            &|class| self.conjunction(&class.predicate),
            &|class| self.conjunction(&class.effect),
            &|class| class.name.clone(),
        ];
        for addition in additions {
            let mut counts: FxHashMap<String, usize> = FxHashMap::default();
            labels.iter().for_each(|(_, label)| *counts.entry(label.clone()).or_default() += 1);
            for (class, label) in &mut labels {
                if label.is_empty() || counts[label.as_str()] > 1 {
                    let more = addition(class);
                    label.extend((!label.is_empty() && !more.is_empty()).then_some(": "));
                    label.push_str(&more);
                }
            }
        }
        labels.into_iter().map(|(class, label)| (class.name.as_str(), label)).collect()
    }

    /// A conjunct of a class. One that the operation has too comes with the part that it plays there.
    pub fn parsed(&self, latex: &str) -> Option<Pred> {
        let pred = self.specification.parse_predicate(latex, &self.signature).ok()?;
        let mut own = None;
        for conjunct in &self.schema.conjuncts {
            Child::Pred(conjunct).walk(&mut |node| {
                let Child::Pred(part) = node else { return false };
                own = own.take().or_else(|| (*part == pred).then(|| part.clone()));
                own.is_none()
            });
        }
        Some(own.unwrap_or(pred))
    }

    pub fn predicate(&self, latex: &'a str) -> String {
        let parse = || match self.specification.parse_predicate(latex, &self.signature) {
            Ok(pred) => pred.to_string(),
            Err(_) => latex.to_owned(),
        };
        self.predicates.borrow_mut().entry(latex).or_insert_with(parse).clone()
    }

    pub fn conjunction(&self, predicates: &'a [String]) -> String {
        predicates.iter().map(|latex| self.predicate(latex)).collect::<Vec<_>>().join(";  ")
    }

    pub fn depth(&self, class: &str) -> usize {
        self.places.get(class).map_or(0, |(depth, _)| *depth)
    }

    pub fn disjunct(&self, class: &str) -> Option<&'a Class> {
        self.places.get(class).map(|(_, disjunct)| *disjunct)
    }

    /// What a disjunct is called. Other classes have no label.
    pub fn label(&self, class: &str) -> Option<&str> {
        self.labels.get(class).map(String::as_str)
    }

    /// The trace and then the case's own call, each as `Op(x? = 1) → r! = ok`.
    pub fn calls(&self, case: &Case) -> Vec<String> {
        let mut blank = Case { trace: None, after: None, ..case.clone() };
        (blank.before, blank.constants) = Default::default();
        let mut show = |step: &Step| {
            (blank.inputs, blank.outputs) = (step.inputs.clone(), Some(step.outputs.clone()));
            let schema = self.specification.schema(&step.operation).unwrap_or(self.schema);
            let values = CaseInZ::new(self.specification, schema, &blank);
            let list = |valuation: &Valuation| {
                let entries = valuation.iter().map(|(name, datum)| match values.variable(name) {
                    Some(value) => format!("{name} = {value}"),
                    None => format!("{name} = {datum}"),
                });
                entries.collect::<Vec<_>>().join(", ")
            };
            let arrow = if step.outputs.is_empty() { "" } else { " → " };
            format!("{}({}){arrow}{}", step.operation, list(&step.inputs), list(&step.outputs))
        };
        let mut calls = Vec::new();
        if let Some(trace) = &case.trace {
            calls.push(show(&trace.start()));
            calls.extend(trace.steps.iter().map(&mut show));
        }
        let shortened = |run: &[String]| match run {
            [call, _, _, ..] => vec![format!("{call}  ({} times)", run.len())],
            _ => run.to_vec(),
        };
        let own = show(&case.as_step(self.schema.name.as_str()));
        calls.chunk_by(|a, b| a == b).flat_map(shortened).chain([own]).collect()
    }
}
