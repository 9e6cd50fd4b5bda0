//! Each module uses only those before it, so no two use each other.

use std::path::Path;

const LAYERS: &[&str] = &[
    "limits",
    "budget",
    "rule",
    "goal",
    "verdict",
    "arithmetic",
    "labeling",
    "trials",
    "syntax",
    "herbrand",
    "program",
    "evaluation",
    "rewriting",
    "propagation",
    "termsets",
    "solver",
    "reading",
    "machine",
    "dataflow",
];

const CORE_LAYERS: &[&str] = &["logic", "lowering", "model", "search", "witness", "smt2"];

/// The module that an item of the crate's root comes from.
fn home(name: &str) -> &str {
    match name {
        "Options" | "Outcome" | "Stage" | "StopReason" | "Verdict" | "Witness" => "verdict",
        "Listing" | "Solver" | "check" | "solve" => "solver",
        "Answer" => "rewriting",
        "Fixpoint" => "propagation",
        "Program" => "program",
        "Rule" => "rule",
        "SyntaxError" => "syntax",
        module => module,
    }
}

/// The code of a file or a folder, without tests and comments.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let is_code = |line: &&str| !line.trim_start().starts_with("//") && !path.ends_with("tests.rs");
    text.lines().filter(is_code).collect()
}

/// The first name of each path that follows `prefix`, also within braces.
fn named_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let first_name = |path: &'a str| {
        path.trim_start().split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap()
    };
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_name).collect()
}

fn assert_layered(folder: &str, layers: &[&str], prefixes: &[&str]) {
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "mod", "tests"].contains(&module) {
            continue;
        }
        let level = layers.iter().position(|it| *it == module).expect(module);
        let code = code(&path);
        for used in prefixes.iter().flat_map(|prefix| named_after(&code, prefix)).map(home) {
            assert!(!layers[level + 1..].contains(&used), "{module} uses {used}");
        }
    }
}

#[test]
fn the_crate_is_layered() {
    assert_layered("src", LAYERS, &["crate::"]);
}

#[test]
fn the_core_is_layered() {
    assert_layered("src/labeling", CORE_LAYERS, &["labeling::", "super::"]);
}
