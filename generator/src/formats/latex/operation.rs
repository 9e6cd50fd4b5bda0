//! The section for one operation: a schema for each of its classes and cases.

use std::collections::{BTreeMap, BTreeSet};

use zparse::{Expr, ExprKind, GlobalId, Name, OriginKind, Pred, Schema, Specification};

use super::dialect::{Dialect, closed};
use super::{comment, schema};
use crate::operations::{is_guard, is_result};
use crate::suite::values::CaseInZ;
use crate::suite::{Case, Class, Operation, Reason, Verdict};
use crate::tactics::disjuncts::guard_of;

pub struct Tested<'a> {
    specification: &'a Specification,
    schema: &'a Schema,
    operation: &'a Operation,
    dialect: &'a Dialect<'a>,
    /// The predicates of the classes, by their text in the suite.
    parsed: BTreeMap<&'a str, Pred>,
}

impl<'a> Tested<'a> {
    pub fn new(
        specification: &'a Specification,
        schema: &'a Schema,
        operation: &'a Operation,
        dialect: &'a Dialect<'a>,
    ) -> Tested<'a> {
        let classes = operation.classes.iter();
        let texts: BTreeSet<&String> =
            classes.flat_map(|class| class.predicate.iter().chain(&class.effect)).collect();
        let signature = schema.signature();
        let parse = |text: &'a String| {
            Some((text.as_str(), specification.parse_predicate(text, &signature).ok()?))
        };
        let parsed = texts.into_iter().filter_map(parse).collect();
        Tested { specification, schema, operation, dialect, parsed }
    }

    /// The globals that the section mentions.
    pub fn globals(&self) -> BTreeSet<GlobalId> {
        // Tactics and assumptions can bring in more than the operation has.
        let predicates = self.schema.conjuncts.iter().chain(self.parsed.values());
        let mut globals: BTreeSet<GlobalId> = predicates.flat_map(Pred::globals).collect();
        globals.extend(self.schema.variables.iter().flat_map(|it| Expr::carrier(&it.ty).globals()));
        let cases = self.operation.cases.iter();
        let named: BTreeSet<&String> =
            cases.flat_map(|case| case.given.keys().chain(case.constants.keys())).collect();
        let named = named.into_iter().filter_map(|name| self.specification.global_named(name));
        globals.extend(named.map(|global| global.id));
        globals
    }

    pub fn section(&self) -> String {
        let Operation { warnings, untested, classes, .. } = self.operation;
        let mut text = format!("\n\\section*{{${}$}}\n", self.schema.name.latex());
        text.extend(warnings.iter().map(|warning| comment(&format!("warning: {warning}"))));
        text.extend(untested.iter().map(|name| comment(&format!("untested: {name}"))));
        let cases = crate::formats::cases_by_class(self.operation);
        for class in classes {
            text += &self.dialect.after_its_needs(self.class(class));
            for case in cases.get(class.name.as_str()).into_iter().flatten() {
                text += &self.dialect.after_its_needs(self.case(case));
            }
        }
        text
    }

    fn line(&self, text: &str) -> String {
        self.parsed.get(text).map_or_else(|| closed(text), |pred| self.dialect.conjunct(pred))
    }

    fn class(&self, class: &Class) -> String {
        let (declarations, mut conjuncts) = match &class.parent {
            None => self.dialect.flattened(&self.schema.variables, &self.schema.conjuncts),
            // The root holds the operation, which a negative class is outside of.
            Some(_) if class.tactic == "NEG" => self.outside_precondition(class),
            Some(parent) => (vec![Name::new(parent).latex()], Vec::new()),
        };
        let own = class.predicate.iter().chain(&class.effect).map(|text| self.line(text));
        conjuncts.extend(own.filter(|line| !conjuncts.contains(line)).collect::<Vec<_>>());
        let mut text = schema(&Name::new(&class.name).latex(), &declarations, &conjuncts);
        match (class.verdict, &class.reason) {
            (Verdict::Unsat, Some(Reason::Conjuncts(reason))) => {
                text += &comment(&format!("empty, because of: {}", reason.join("; ")));
            }
            (verdict, Some(Reason::Sentence(reason))) => {
                text += &comment(&format!("{}: {reason}", verdict.as_str()));
            }
            _ => {}
        }
        text.extend(class.mutant.iter().map(|mutant| comment(&format!("kills {mutant}"))));
        text
    }

    /// Declarations and conjuncts for a valid state with inputs for which the operation cannot apply.
    fn outside_precondition(&self, class: &Class) -> (Vec<String>, Vec<String>) {
        let is_kept = |pred: &Pred| {
            pred.origin().is_some_and(|origin| origin.kind == OriginKind::Declaration)
                && is_guard(pred)
                && !class.predicate.contains(&pred.negated().latex())
        };
        let (kept, rest): (Vec<Pred>, Vec<Pred>) =
            self.schema.conjuncts.iter().cloned().partition(is_kept);
        let mut stimulus = self.schema.variables.clone();
        stimulus.retain(|variable| !is_result(variable.name));
        let (declarations, mut conjuncts) = self.dialect.flattened(&stimulus, &kept);
        let invariants = self.operation.classes.iter().take(1).flat_map(|root| &root.predicate);
        conjuncts.extend(invariants.map(|invariant| self.line(invariant)));
        conjuncts.push(self.dialect.conjunct(&guard_of(&Pred::and(rest)).negated()));
        (declarations, conjuncts)
    }

    /// The elements of given sets are declared in each case, since each case has its own.
    fn case(&self, case: &Case) -> String {
        let values = CaseInZ::new(self.specification, self.schema, case);
        let (mut declarations, mut conjuncts) = (vec![Name::new(&case.class).latex()], Vec::new());
        let equation = |name: &str, value: Expr| {
            format!("{} = {}", Name::new(name).latex(), self.dialect.expr(&value))
        };
        for set in case.given.keys() {
            let Some(carrier) = values.global(set) else { continue };
            if let ExprKind::Set(elements) = carrier.kind() {
                let names: Vec<String> = elements.iter().map(Expr::latex).collect();
                let (whole, latex) = (equation(set, carrier.clone()), Name::new(set).latex());
                declarations.push(format!("{} : {latex}", names.join(", ")));
                conjuncts.push(format!("{whole} \\land \\# {latex} = {}", names.len()));
            }
        }
        conjuncts.extend(case.constants.keys().filter_map(|name| {
            let own = self.dialect.name(self.specification.global_named(name)?.id);
            Some(equation(own.as_str(), values.global(name)?))
        }));
        conjuncts.extend(
            case.variables().filter_map(|(name, _)| Some(equation(&name, values.variable(&name)?))),
        );
        let lists = [
            ("other values may do for", &case.loose),
            ("also stands for", &case.also),
            ("assumes", &case.assumes),
        ];
        let lists = lists.into_iter().filter(|(_, list)| !list.is_empty());
        let calls = case.trace.iter().flat_map(|trace| trace.calls());
        let purpose = (!case.purpose.is_empty()).then(|| format!("purpose: {}", case.purpose));
        let remarks = purpose
            .into_iter()
            .chain(lists.map(|(words, list)| format!("{words} {}", list.join(", "))))
            .chain(calls.map(|call| format!("trace: {call}")))
            .chain(case.unreached.iter().map(|reason| format!("unreached: {reason}")))
            .chain(values.problems.iter().map(|problem| format!("a value is left out; {problem}")));
        let text = schema(&Name::new(&case.name).latex(), &declarations, &conjuncts);
        remarks.fold(text, |text, remark| text + &comment(&remark))
    }
}
