//! `solve` and `goals`.

use serde_json::Value;

use crate::sandbox::{Sandbox, all, items, names, repository};

/// Asserts that every schema of a pitfalls file comes out as its answers list.
pub fn assert_pitfalls(spec: &str, answers: &str) {
    let answers: Value = serde_json::from_str(&std::fs::read_to_string(answers).unwrap()).unwrap();
    let solved = Sandbox::new().run_with(&["solve", spec, "--format", "json"], "").json();
    assert_eq!(items(&solved["schemas"]).len(), answers.as_object().unwrap().len());
    for schema in items(&solved["schemas"]) {
        let answer = &answers[schema["name"].as_str().unwrap()];
        assert!(items(&answer["verdict"]).contains(&schema["verdict"]), "{schema}");
        for (name, value) in answer["values"].as_object().into_iter().flatten() {
            assert_eq!(&schema["values"][name], value, "{schema}");
        }
    }
}

#[test]
fn the_pitfalls_come_out_as_listed() {
    assert_pitfalls(
        &repository("tests/fixtures/pitfalls.zed"),
        &repository("tests/fixtures/pitfalls.json"),
    );
}

#[test]
fn solve_gives_every_variable_under_its_full_name() {
    let solved = Sandbox::with_copy("specs/bank.zed")
        .run("solve spec.zed --schema InitBank --format json")
        .json();
    assert_eq!(solved["format"], "zedgen-solutions/1");
    assert_eq!(solved["schemas"][0]["values"], serde_json::json!({"balance'": [], "owner'": []}));
}

#[test]
fn goals_are_those_of_the_classes_or_of_schemas() {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    let headings = |options: &str| -> Vec<String> {
        let text =
            sandbox.run(&format!("goals spec.zed --format setlog {options}")).exits(0).stdout;
        text.lines().filter_map(|line| line.strip_prefix("% ")).map(str::to_owned).collect()
    };
    assert_eq!(headings(""), names(all(&sandbox.suite(""), "classes")));
    assert_eq!(headings("--schema Door"), ["Door"]);
    assert_eq!(headings("--all-schemas"), ["Door", "DoorInvariant", "Swipe", "Count"]);
}
