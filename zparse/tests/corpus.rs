//! Runs on other people's files: `ZEDGEN_CORPUS=folder cargo test -- --ignored`.

use std::path::PathBuf;

use zparse::{Environment, Evaluator, NoValue, PredKind, Severity, Specification, Truth};

fn folder() -> PathBuf {
    PathBuf::from(std::env::var_os("ZEDGEN_CORPUS").expect("set ZEDGEN_CORPUS")).join("z")
}

/// The files that the index gives this expectation.
fn files(expectation: &str) -> Vec<String> {
    let index = std::fs::read_to_string(folder().join("INDEX.tsv")).unwrap();
    let rows = index.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let found: Vec<String> =
        rows.filter(|row| row[2] == expectation).map(|row| row[0].to_string()).collect();
    assert!(!found.is_empty());
    found
}

fn first_error(file: &str) -> Option<String> {
    let loaded = Specification::load(folder().join(file));
    let error = loaded.diagnostics.into_iter().find(|d| d.severity == Severity::Error);
    assert_eq!(error.is_none(), loaded.specification.is_some(), "{file}");
    assert!(
        error.as_ref().is_none_or(|error| error.location.line > 0),
        "{file}: the error has no place"
    );
    error.map(|error| error.message)
}

#[test]
#[ignore = "needs ZEDGEN_CORPUS"]
fn every_accept_file_loads() {
    let failed: Vec<_> =
        files("accept").into_iter().filter_map(|file| Some((first_error(&file)?, file))).collect();
    assert_eq!(failed, Vec::new());
}

/// The start of a file's name, which is CZT's kind of error, and what the message may say.
const REASONS: &[(&str, &[&str])] = &[
    ("example", &["mismatched types"]),
    ("invalidOperator", &["operator"]),
    ("DuplicateName", &["renamed twice"]),
    ("IndexError", &["not a tuple with a component"]),
    ("NameNotRelOp", &["used as a relation"]),
    ("NonExistent", &["no component"]),
    ("NonFunction", &["not a function"]),
    ("NonSchExpr", &["expected a schema"]),
    ("NonSet", &["must be a set"]),
    ("ParameterMismatch", &["generic parameter"]),
    ("ParametersNotDetermined", &["cannot infer"]),
    ("Redeclared", &["twice"]),
    ("TypeMismatch", &["mismatched types", "two different types"]),
    ("UndeclaredIdentifier", &["not declared"]),
];

#[test]
#[ignore = "needs ZEDGEN_CORPUS"]
fn every_reject_file_fails_for_its_reason_unless_a_leniency_allows_it() {
    let mut allowed = Vec::new();
    for file in files("reject") {
        let name = file.rsplit('/').next().unwrap().to_string();
        let Some(message) = first_error(&file) else {
            allowed.push(name);
            continue;
        };
        let (_, phrases) = REASONS.iter().find(|(kind, _)| name.starts_with(kind)).expect(&name);
        assert!(phrases.iter().any(|phrase| message.contains(phrase)), "{name}: {message}");
    }
    assert_eq!(
        allowed,
        ["GenericTypeInThetaExpr-ThetaExpr.error", "UndeclaredIdentifier-Freetypes.error"]
    );
}

#[test]
#[ignore = "needs ZEDGEN_CORPUS"]
fn the_open_files_without_mistakes_load() {
    let open = files("open");
    let loaded: Vec<&String> = open.iter().filter(|file| first_error(file).is_none()).collect();
    println!("{} of {} open files load", loaded.len(), open.len());
    assert!(loaded.len() >= 46);
    for needed in ["scheduler-ft.tex", "SteamBoiler_z.tex", "posix.zed"] {
        assert!(loaded.iter().any(|file| file.ends_with(needed)), "{needed}");
    }
}

#[test]
#[ignore = "needs ZEDGEN_CORPUS"]
fn every_conjunct_prints_as_text_that_parses_back() {
    let mut failures = Vec::new();
    for file in files("accept").into_iter().chain(files("open")) {
        let Some(specification) = Specification::load(folder().join(&file)).specification else {
            continue;
        };
        let mut seen = std::collections::HashSet::new();
        for schema in specification.schemas().iter().filter(|schema| schema.parameters.is_empty()) {
            for conjunct in
                schema.conjuncts.iter().filter(|conjunct| seen.insert((*conjunct).clone()))
            {
                // A global has no name where a variable of the schema hides it.
                if conjunct.globals().iter().any(|id| schema.variable(id.name()).is_some()) {
                    continue;
                }
                let text = conjunct.latex();
                match specification.parse_predicate(&text, &schema.signature()) {
                    Ok(again) if again.latex() == text => {}
                    Ok(again) => failures
                        .push(format!("{file}: {text:.300}\n  became {:.300}", again.latex())),
                    Err(errors) => failures.push(format!("{file}: {}", errors[0])),
                }
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} failures\n{}",
        failures.len(),
        failures[..failures.len().min(12)].join("\n")
    );
}

/// Conjectures that the files claim and that are false: 0 is not in `1 .. 5`; both 2 * 8 and
/// 8 * 2 are 16; and the composition starts its second step from 1, not from 2.
const MISTAKEN: [&str; 3] = [
    "⟨0⟩ ∈ seq₁ (1 .. 5)",
    "∃₁ x, x' : 0 .. 10;",
    "[x : ℤ; x' : 0 .. 10; out! : 0 .. 20 | x = 5 ∧",
];

#[test]
#[ignore = "needs ZEDGEN_CORPUS"]
fn the_evaluator_decides_the_zlive_conjectures() {
    let (mut right, mut refuted, mut undecided) = (0, 0, 0);
    let environment = Environment::new();
    for file in files("accept").iter().filter(|file| file.contains("/zlive/")) {
        let specification = Specification::load(folder().join(file)).specification.unwrap();
        let marker = specification.global_named("undefnum").map(|global| global.id);
        for conjecture in specification.conjectures() {
            let mut evaluator = Evaluator::new(&specification, &environment);
            // An equation with `undefnum` on its right claims that its left is undefined.
            let truth = match conjecture.kind() {
                PredKind::Relation(_, left, right)
                    if marker.is_some_and(|id| right.globals().contains(&id)) =>
                {
                    match evaluator.expression(left) {
                        Ok(_) => Truth::False,
                        Err(NoValue::Undefined) => Truth::True,
                        Err(NoValue::Unknown(reason)) => Truth::Unknown(reason),
                    }
                }
                _ => evaluator.predicate(conjecture),
            };
            match truth {
                Truth::True => right += 1,
                Truth::Unknown(reason) => {
                    println!("undecided: {conjecture}: {reason}");
                    undecided += 1;
                }
                Truth::False
                    if MISTAKEN.iter().any(|start| conjecture.to_string().starts_with(start)) =>
                {
                    refuted += 1
                }
                wrong => panic!("{file}: {conjecture} is {wrong:?}"),
            }
        }
    }
    println!("{right} confirmed, {refuted} rightly refuted, {undecided} undecided");
    assert!(right >= 700 && right * 100 >= (right + refuted + undecided) * 98);
}
