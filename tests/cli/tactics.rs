//! The classes that each tactic makes.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, all, classes_of, zed};

fn sandbox() -> Sandbox {
    Sandbox::with_spec(&zed(&[
        r"SHAPE ::= dot | line \ldata \nat \rdata",
        r"Op == [n? : \nat; s?, t? : \power (1 \upto 3); shape? : SHAPE | n? \leq 10]",
    ]))
}

fn split(sandbox: &Sandbox, tactics: &[&str], options: &str) -> Value {
    let splits: Vec<Value> = tactics.iter().map(|tactic| json!({"by": tactic})).collect();
    sandbox.write(
        "plan.yaml",
        json!({"tactics": "dnf", "operations": [{"name": "Op", "split": splits}]}).to_string(),
    );
    sandbox.suite(&format!("--plan plan.yaml {options}"))
}

fn classes(request: &str) -> Vec<String> {
    classes_of(&split(&sandbox(), &[request], ""), request.split(' ').next().unwrap())
}

#[test]
fn free_types_and_listed_values() {
    assert_eq!(classes("FT shape?"), ["shape? = dot: sat", r"shape? \in \ran line: sat"]);
    assert_eq!(classes(r"ISE n? \in \{2, 11\}"), ["n? = 2: sat", "n? = 11: unsat"]);
    assert_eq!(
        classes(r#"MTS "n? + 1" \{0, 4\}"#),
        ["n? + 1 = 0: unsat", "n? + 1 = 4: sat", r"n? + 1 \notin \{0, 4\}: sat"]
    );
    let subsets = classes(r"SSE s? \subseteq \{1, 4\}");
    assert_eq!(
        subsets,
        [r"s? = \{\}: sat", r"s? = \{1\}: sat", r"s? = \{4\}: unsat", r"s? = \{1, 4\}: unsat"]
    );
    assert_eq!(classes(r"PSSE s? \subset \{1, 4\}"), subsets[..3]);
}

#[test]
fn ranges_boundaries_and_sizes() {
    assert_eq!(
        classes(r"NR n? \langle 0, 10 \rangle"),
        ["n? < 0: unsat", "n? = 0: sat", "n? > 0; n? < 10: sat", "n? = 10: sat", "n? > 10: unsat"]
    );
    assert_eq!(classes("BV n? < 10"), ["n? = 9: sat", "n? = 8: sat", "n? < 8: sat"]);
    assert_eq!(classes("SC s?"), [r"s? = \{\}: sat", r"\# s? = 1: sat", r"\# s? \geq 2: sat"]);
}

#[test]
fn an_existential_at_chosen_values() {
    let sets = |tactic: &str| -> Vec<Value> {
        let request = format!(r#"{tactic} "\exists x : s? @ x > 1" "x == \{{1, 2\}}""#);
        let suite = split(&sandbox(), &[&request], "");
        assert!(classes_of(&suite, tactic)[0].ends_with(": unsat"));
        all(&suite, "cases").iter().map(|case| case["inputs"]["s?"].clone()).collect()
    };
    let has = |set: &Value, element: i32| set.as_array().unwrap().contains(&json!(element));
    let (weak, strong) = (sets("WEQ"), sets("SEQ"));
    assert!(weak.len() == 2 && has(&weak[0], 2) && has(&weak[1], 3));
    assert_eq!(
        strong.iter().map(|set| [has(set, 2), has(set, 3)]).collect::<Vec<_>>(),
        [[true, false], [false, true]]
    );
}

#[test]
fn tactics_stack_on_the_leaves_that_are_not_empty() {
    let suite = split(&sandbox(), &[r"ISE n? \in \{1, 2, 11\}", r"SP \cup s? \cup t?"], "");
    assert_eq!(classes_of(&suite, "SP").len(), 16);
    assert_eq!(all(&suite, "cases").len(), 16);
}

#[test]
fn the_users_partition_replaces_the_built_in_one() {
    let sandbox = sandbox();
    sandbox
        .write("own.spf", "\\leq : operator(A, B);\nA + A < B;\nA + A \\geq B;\nend operator;\n");
    let expected = ["n? + n? < 10: sat", r"n? + n? \geq 10: sat"];
    assert_eq!(
        classes_of(&split(&sandbox, &[r"SP \leq n? \leq 10"], "--partitions own.spf"), "SP"),
        expected
    );
    assert_eq!(classes_of(&sandbox.suite("--partitions own.spf"), "SP"), expected);
    sandbox.write("own.spf", "\\leq : operator(A, B);\nA \\in B;\nend operator;\n");
    sandbox.run("generate spec.zed --partitions own.spf").exits(0).says("own.spf:2:1");
}

#[test]
fn standard_puts_tactics_side_by_side_and_thorough_pairs_them() {
    let sandbox = sandbox();
    let standard = sandbox.suite("");
    assert!(all(&standard, "classes")[2..].iter().all(|class| class["parent"] == "Op_DNF_1"));
    assert_eq!(["FT", "SC", "BV"].map(|tactic| classes_of(&standard, tactic).len()), [2, 6, 6]);

    let thorough = sandbox.suite("--tactics thorough");
    for (n, size) in [(0, 0), (0, 1), (10, 0), (10, 1)] {
        let is_pair = |case: &&Value| {
            case["inputs"]["n?"] == n && case["inputs"]["s?"].as_array().unwrap().len() == size
        };
        assert!(all(&thorough, "cases").iter().any(is_pair));
    }
}

#[test]
fn a_bound_on_the_state_after_gives_boundary_values_before() {
    let spec =
        zed(&[r"S == [n : \nat | n \leq 100]", r"Op == [\Delta S; k? : \nat | n' = n + k?]"]);
    assert!(
        classes_of(&Sandbox::with_spec(&spec).suite(""), "BV")
            .contains(&"n + k? = 100: sat".to_owned())
    );
}

#[test]
fn tactics_reach_into_a_promoted_operation() {
    let spec = zed(&[
        r"Cell == [v : \nat]",
        r"Bump == [\Delta Cell | v < 7 \land v' = v + 1]",
        r"Table == [cells : (1 \upto 2) \pfun Cell]",
        r"Promote == [\Delta Table; \Delta Cell; i? : \nat | i? \in \dom cells \land
            \theta Cell = cells~i? \land cells' = cells \oplus \{i? \mapsto \theta Cell'\}]",
        r"Op == \exists \Delta Cell @ Bump \land Promote",
    ]);
    let suite = Sandbox::with_spec(&spec).suite("--op Op");
    let is_boundary = |case: &&Value| {
        case["before"]["cells"]
            .as_array()
            .unwrap()
            .contains(&json!([case["inputs"]["i?"], {"v": 6}]))
    };
    assert!(all(&suite, "cases").iter().any(is_boundary));
}
