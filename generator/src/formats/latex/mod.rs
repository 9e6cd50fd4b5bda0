//! A suite as a Z document that stands by itself: the definitions that it needs, then a schema
//! for each class and each case.

mod definitions;

use std::collections::BTreeSet;

use zparse::{
    Expr, ExprKind, GlobalId, Name, OriginKind, Pred, Relation, Schema, Specification, Variable,
};

pub use definitions::definitions;

use super::schema_of;
use crate::failure::Outcome;
use crate::operations::{is_guard, is_result};
use crate::suite::values::CaseInZ;
use crate::suite::{Case, Class, Operation, Reason, Suite, Verdict};
use crate::tactics::disjuncts::guard_of;

pub fn write(suite: &Suite, specification: &Specification) -> Outcome<String> {
    let mut needed: BTreeSet<GlobalId> = BTreeSet::new();
    let mut body = String::new();
    for operation in &suite.operations {
        let schema = schema_of(specification, operation)?;
        needed.extend(globals_of(specification, schema, operation));
        body += &format!("\n\\section*{{${}$}}\n", schema.name.latex());
        body.extend(
            operation.warnings.iter().map(|warning| comment(&format!("warning: {warning}"))),
        );
        let mut cases = operation.cases.iter().peekable();
        for class in &operation.classes {
            body += &class_schema(schema, operation, class);
            while let Some(case) = cases.next_if(|case| case.class == class.name) {
                body += &case_schema(specification, schema, case);
            }
        }
    }
    let mut head = comment(&format!("{} of {}, seed {}", suite.format, suite.spec, suite.seed));
    head.extend(suite.warnings.iter().map(|warning| comment(&format!("warning: {warning}"))));
    Ok(head + &document(&(definitions(specification, needed) + &body)))
}

pub fn document(paragraphs: &str) -> String {
    format!(
        "\\documentclass{{article}}\n\\usepackage{{czt}}\n\\begin{{document}}\n{paragraphs}\n\\end{{document}}\n"
    )
}

pub fn schema(name: &str, declarations: &[String], conjuncts: &[String]) -> String {
    paragraph("schema", &format!("{{{name}}}"), declarations, conjuncts)
}

fn paragraph(
    environment: &str,
    argument: &str,
    declarations: &[String],
    conjuncts: &[String],
) -> String {
    let lines = |lines: &[String]| {
        if lines.is_empty() { String::new() } else { format!("  {}\n", lines.join(" \\\\\n  ")) }
    };
    let divider = if conjuncts.is_empty() { "" } else { "\\where\n" };
    format!(
        "\n\\begin{{{environment}}}{argument}\n{}{divider}{}\\end{{{environment}}}\n",
        lines(declarations),
        lines(conjuncts)
    )
}

/// A predicate as one line of a schema.
pub fn conjunct(pred: &Pred) -> String {
    closed(&pred.latex())
}

/// A quantifier would reach over the following lines in some dialects.
fn closed(predicate: &str) -> String {
    let binds = [r"\forall", r"\exists"].iter().any(|quantifier| predicate.contains(quantifier));
    if binds { format!("({predicate})") } else { predicate.to_owned() }
}

/// Declarations of `variables`, and the rest of `conjuncts`. A variable whose declaration does not
/// hold in every disjunct is declared with its type.
pub fn flattened(variables: &[Variable], conjuncts: &[Pred]) -> (Vec<String>, Vec<String>) {
    let mut rest = conjuncts.to_vec();
    let mut declare = |variable: &Variable| {
        let membership = Pred::relation(Relation::Member, variable.expr(), variable.set.clone());
        let holds = rest.contains(&membership) && variable.set.free_variables().is_empty();
        rest.retain(|pred| !holds || *pred != membership);
        let set = if holds { variable.set.clone() } else { Expr::carrier(&variable.ty) };
        format!("{} : {}", variable.name.latex(), set.latex())
    };
    let declarations = variables.iter().map(&mut declare).collect();
    (declarations, rest.iter().map(conjunct).collect())
}

fn comment(text: &str) -> String {
    format!("% {}\n", text.replace(char::is_control, " "))
}

fn globals_of(
    specification: &Specification,
    schema: &Schema,
    operation: &Operation,
) -> BTreeSet<GlobalId> {
    let mut globals: BTreeSet<GlobalId> = schema.conjuncts.iter().flat_map(Pred::globals).collect();
    globals
        .extend(schema.variables.iter().flat_map(|variable| Expr::carrier(&variable.ty).globals()));
    // Tactics and assumptions can bring in more.
    let texts: BTreeSet<&String> =
        operation.classes.iter().flat_map(|class| &class.predicate).collect();
    let signature = schema.signature();
    globals.extend(
        texts
            .into_iter()
            .flat_map(|text| specification.parse_predicate(text, &signature))
            .flat_map(|pred| pred.globals()),
    );
    let named =
        operation.cases.iter().flat_map(|case| case.given.keys().chain(case.constants.keys()));
    let named: BTreeSet<&String> = named.collect();
    globals.extend(named.into_iter().filter_map(|name| Some(specification.global_named(name)?.id)));
    globals
}

fn class_schema(operation: &Schema, tested: &Operation, class: &Class) -> String {
    let own = class.predicate.iter().chain(&class.effect).map(|predicate| closed(predicate));
    let (declarations, mut conjuncts) = match &class.parent {
        None => flattened(&operation.variables, &operation.conjuncts),
        // The root holds the operation, which a negative class is outside of.
        Some(_) if class.tactic == "NEG" => outside_precondition(operation, tested, class),
        Some(parent) => (vec![Name::new(parent).latex()], Vec::new()),
    };
    conjuncts.extend(own.filter(|line| !conjuncts.contains(line)).collect::<Vec<_>>());
    let remark = match (class.verdict, &class.reason) {
        (Verdict::Unsat, Some(Reason::Conjuncts(reason))) => {
            comment(&format!("empty, because of: {}", reason.join("; ")))
        }
        (verdict, Some(Reason::Sentence(reason))) => {
            comment(&format!("{}: {reason}", verdict.as_str()))
        }
        _ => String::new(),
    };
    let mutant = class.mutant.iter().map(|mutant| comment(&format!("kills {mutant}")));
    let remark = remark + &mutant.collect::<String>();
    schema(&Name::new(&class.name).latex(), &declarations, &conjuncts) + &remark
}

/// Declarations and conjuncts for a valid state with inputs for which the operation cannot apply.
fn outside_precondition(
    operation: &Schema,
    tested: &Operation,
    class: &Class,
) -> (Vec<String>, Vec<String>) {
    let is_kept = |pred: &Pred| {
        pred.origin().is_some_and(|origin| origin.kind == OriginKind::Declaration)
            && is_guard(pred)
            && !class.predicate.contains(&pred.negated().latex())
    };
    let (kept, rest): (Vec<Pred>, Vec<Pred>) =
        operation.conjuncts.iter().cloned().partition(is_kept);
    let mut stimulus = operation.variables.clone();
    stimulus.retain(|variable| !is_result(variable.name));
    let (declarations, mut conjuncts) = flattened(&stimulus, &kept);
    let invariants = tested.classes.iter().take(1).flat_map(|root| &root.predicate);
    conjuncts.extend(invariants.map(|invariant| closed(invariant)));
    conjuncts.push(conjunct(&guard_of(&Pred::and(rest)).negated()));
    (declarations, conjuncts)
}

/// The elements of given sets are declared in each case, since each case has its own.
fn case_schema(specification: &Specification, operation: &Schema, case: &Case) -> String {
    let values = CaseInZ::new(specification, operation, case);
    let (mut declarations, mut conjuncts) = (vec![Name::new(&case.class).latex()], Vec::new());
    let equation =
        |name: &str, value: Expr| format!("{} = {}", Name::new(name).latex(), value.latex());
    for set in case.given.keys() {
        let Some(carrier) = values.global(set) else { continue };
        if let ExprKind::Set(elements) = carrier.kind() {
            let names: Vec<String> = elements.iter().map(Expr::latex).collect();
            declarations.push(format!("{} : {}", names.join(", "), Name::new(set).latex()));
            conjuncts.push(format!(
                "{} \\land \\# {} = {}",
                equation(set, carrier.clone()),
                Name::new(set).latex(),
                names.len()
            ));
        }
    }
    conjuncts.extend(
        case.constants.keys().filter_map(|name| Some(equation(name, values.global(name)?))),
    );
    conjuncts.extend(
        case.variables().filter_map(|(name, _)| Some(equation(&name, values.variable(&name)?))),
    );
    let mut text = schema(&Name::new(&case.name).latex(), &declarations, &conjuncts);
    if !case.loose.is_empty() {
        text += &comment(&format!("other values may do for {}", case.loose.join(", ")));
    }
    if let Some(trace) = &case.trace {
        text.extend(trace.calls().map(|call| comment(&format!("trace: {call}"))));
    }
    text.extend(case.unreached.iter().map(|reason| comment(&format!("unreached: {reason}"))));
    text.extend(
        values.problems.iter().map(|problem| comment(&format!("a value is left out; {problem}"))),
    );
    text
}
