//! The data from which the page draws the cases and the trees. `report.js` has its types.

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::{Value, json};
use zparse::Expr;

use super::Results;
use super::notation::Notation;
use crate::formats::cases_by_class;
use crate::suite::values::CaseInZ;
use crate::suite::{Case, Datum, Operation, Reason, Valuation};

#[derive(Default, Serialize)]
pub struct Data {
    operations: Vec<Value>,
    /// Most texts recur, so each is kept once, and referred to by its position.
    texts: IndexSet<String>,
}

impl Data {
    pub fn add<'a>(
        &mut self,
        operation: &'a Operation,
        notation: &Notation<'a>,
        results: Option<&Results>,
    ) {
        let (mut classes, cases) = (Vec::new(), cases_by_class(operation));
        for class in &operation.classes {
            let own = cases.get(class.name.as_str()).into_iter().flatten();
            let own: Vec<Value> = own.map(|case| self.case(case, notation, results)).collect();
            let mut predicates =
                |all: &'a [String]| self.all(all.iter().map(|it| notation.predicate(it)));
            classes.push(json!({
                "name": class.name,
                "label": notation.label(&class.name),
                "depth": notation.depth(&class.name),
                "verdict": class.verdict,
                "predicate": predicates(&class.predicate),
                "effect": predicates(&class.effect),
                "reason": match &class.reason {
                    Some(Reason::Conjuncts(conjuncts)) => json!(predicates(conjuncts)),
                    other => json!(other),
                },
                "mutant": class.mutant,
                "cases": own,
            }));
        }
        self.operations.push(json!({ "name": operation.name, "classes": classes }));
    }

    fn all(&mut self, texts: impl IntoIterator<Item = String>) -> Vec<usize> {
        texts.into_iter().map(|text| self.texts.insert_full(text).0).collect()
    }

    /// Each section of a case is a list of pairs of a name and a value.
    fn case(&mut self, case: &Case, notation: &Notation, results: Option<&Results>) -> Value {
        let calls = self.all(notation.calls(case));
        let group = match notation.disjunct(&case.class).and_then(|it| notation.label(&it.name)) {
            _ if case.negative => "Outside the precondition, so no result is expected",
            label => label.unwrap_or_default(),
        };
        let group = self.texts.insert_full(group.to_owned()).0;
        let values = CaseInZ::new(notation.specification, notation.schema, case);
        let mut entry = |name: &str, term: Option<Expr>, datum: &Datum| {
            self.all([name.to_owned(), term.map_or_else(|| datum.to_string(), |it| it.to_string())])
        };
        let given = case.given.iter().map(|(name, elements)| (name, json!(elements)));
        let fixed: Vec<_> = (given
            .chain(case.constants.iter().map(|(name, it)| (name, it.clone()))))
        .map(|(name, datum)| entry(name, values.global(name), &datum))
        .collect();
        let mut section = |valuation: Option<&Valuation>, prime: &str| -> Vec<_> {
            let entries = valuation.into_iter().flatten();
            entries
                .map(|(name, datum)| entry(name, values.variable(&format!("{name}{prime}")), datum))
                .collect()
        };
        let status = results.and_then(|results| results.outcomes.get(&case.name));
        let lists = [("It also stands for", &case.also), ("It takes on trust", &case.assumes)];
        let lists = lists.into_iter().filter(|(_, list)| !list.is_empty());
        let reach = if case.unreachable { "It cannot be reached" } else { "Not reached" };
        let remarks = (status.and_then(|status| status.remark()).map(str::to_owned).into_iter())
            .chain(lists.map(|(words, list)| format!("{words} {}.", list.join(", "))))
            .chain(case.unreached.iter().map(|reason| format!("{reach}: {reason}.")));
        json!({
            "name": case.name,
            "purpose": case.purpose,
            "group": group,
            "status": status.map(|status| status.word()),
            "calls": calls,
            "fixed": fixed,
            "before": section(Some(&case.before), ""),
            "after": section(case.after.as_ref(), "'"),
            "loose": case.loose,
            "remarks": remarks.collect::<Vec<_>>(),
        })
    }
}
