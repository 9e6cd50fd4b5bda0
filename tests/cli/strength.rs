//! Suites are short, and their values show faults.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, all, items, texts};
use crate::soundness::fixture;

fn bank(options: &str) -> Value {
    Sandbox::with_copy("specs/bank.zed").suite(options)
}

/// The classes that have a member and no child with one.
fn leaves(suite: &Value) -> BTreeSet<&str> {
    let classes: Vec<&Value> =
        all(suite, "classes").into_iter().filter(|it| it["verdict"] == "sat").collect();
    let is_leaf = |class: &&&Value| classes.iter().all(|other| other["parent"] != class["name"]);
    classes.iter().filter(is_leaf).map(|class| class["name"].as_str().unwrap()).collect()
}

fn covered(suite: &Value) -> BTreeSet<&str> {
    let cases = all(suite, "cases").into_iter();
    cases.flat_map(|case| texts(&case["also"]).into_iter().chain(case["class"].as_str())).collect()
}

#[test]
fn keys_and_numbers_vary_and_stay_within_32_bits() {
    let suite = bank("");
    let (mut positions, mut numbers, mut largest) = (BTreeSet::new(), BTreeSet::new(), 0);
    for case in all(&suite, "cases") {
        let table = items(&case["before"]["balance"]);
        largest = largest.max(table.len());
        positions
            .extend(table.iter().position(|it| table.len() == 3 && it[0] == case["inputs"]["a?"]));
        numbers.extend(
            table.iter().chain(items(&case["after"]["balance"])).map(|it| it[1].as_i64().unwrap()),
        );
    }
    assert_eq!(positions, [0, 1, 2].into());
    assert!([0, 256, 65_536].iter().all(|edge| numbers.contains(edge)), "{numbers:?}");
    assert!(numbers.last() <= Some(&i32::MAX.into()) && largest >= 40);
}

#[test]
fn no_case_repeats_another() {
    let suite = fixture("duplicates").suite("");
    let cases = all(&suite, "cases");
    let distinct: BTreeSet<String> =
        cases.iter().map(|it| json!([it["before"], it["after"]]).to_string()).collect();
    assert_eq!(distinct.len(), cases.len());
    assert!(cases.iter().any(|case| case.get("also").is_some()));
    assert_eq!(covered(&suite), leaves(&suite));
}

#[test]
fn a_minimal_suite_lies_in_every_leaf() {
    let (whole, minimal) = (bank("--op Withdraw"), bank("--op Withdraw --minimal"));
    assert!(3 * all(&minimal, "cases").len() < all(&whole, "cases").len());
    assert_eq!(covered(&minimal), leaves(&whole));
}

#[test]
fn what_is_overwritten_has_something_to_lose() {
    let suite = fixture("clear-on-empty").suite("--op Clear");
    let sizes: Vec<usize> =
        all(&suite, "cases").iter().map(|case| items(&case["before"]["s"]).len()).collect();
    assert_eq!(sizes, [0, 1, 40]);
}

#[test]
fn tactics_look_inside_defined_functions() {
    let suite = fixture("opaque-functions").suite("");
    let cases = all(&suite, "cases");
    assert!(cases.iter().any(|case| items(&case["outputs"]["r!"]).len() >= 2));
    for input in ["start?", "stop?"] {
        assert!([-1, 0].iter().all(|edge| cases.iter().any(|case| case["inputs"][input] == *edge)));
    }
}

#[test]
fn inputs_stay_in_their_declared_sets_unless_negative_cases_are_asked_for() {
    let sandbox = fixture("input-outside-declaration");
    let has_empty = |suite: &Value| {
        all(suite, "cases")
            .iter()
            .any(|case| case["inputs"]["data?"] == json!([]) && case.get("negative").is_none())
    };
    assert!(!has_empty(&sandbox.suite("")) && has_empty(&sandbox.suite("--negative")));
}

#[test]
fn large_values_are_not_spelt_out() {
    for name in ["memory-64k", "tabulated-function"] {
        let suite = fixture(name).suite("--strict");
        assert!(all(&suite, "cases").len() > 20 && suite.to_string().len() < 100_000, "{name}");
    }
}
