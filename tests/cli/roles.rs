//! Which schemas are starts and operations, and what may be proved with them.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, items, zed};

fn fixture(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/fixtures/machines/{name}.zed"))
}

fn explore(sandbox: &Sandbox, options: &str) -> Value {
    let run = sandbox.run(&format!("explore spec.zed --format json {options}"));
    serde_json::from_str(&run.stdout).expect(&run.stderr)
}

/// The verdict on an invariant, and the operations of its counterexample.
fn invariant(sandbox: &Sandbox, name: &str, options: &str) -> String {
    let check = &explore(sandbox, &format!("--invariant {name} {options}"))["checks"][0];
    let words = [&check["verdict"]]
        .into_iter()
        .chain(items(&check["steps"]).iter().map(|it| &it["operation"]));
    Vec::from_iter(words.map(|it| it.as_str().unwrap())).join(" ")
}

#[test]
fn an_invariant_is_checked_on_its_own_state_from_its_true_starts() {
    for (name, claim, due) in [
        ("invariant-on-wrong-machine", "AbsSmall", "fails AbsPut AbsPut AbsPut"),
        ("part-reset-dropped", "Same", "fails Step ClearA"),
        ("fragment-is-a-start", "YZero", "holds"),
        ("invariant-is-a-start", "NeverUsed", "holds"),
        ("invariant-is-a-start", "NoUseBeforeInit", "holds"),
        ("bound-name-of-other-state", "Small", "holds"),
    ] {
        assert_eq!(invariant(&fixture(name), claim, ""), due, "{name}");
    }
}

#[test]
fn the_starts_can_be_named_and_are_listed_with_the_operations() {
    let sandbox = fixture("fragment-is-a-start");
    let machine = |start| json!([{"starts": [start], "operations": ["Step"]}]);
    assert_eq!(explore(&sandbox, "")["machines"], machine("Init"));
    assert_eq!(explore(&sandbox, "--init InitX")["machines"], machine("InitX"));
    assert_eq!(invariant(&sandbox, "YZero", "--init InitX"), "fails");
    sandbox.run("explore spec.zed").exits(0).says("starts: Init; operations: Step");
    assert!(sandbox.run("check spec.zed --init InitX").stdout.contains("initialisation: InitX\n"));
    assert_eq!(sandbox.suite("--traces --init InitX")["options"]["init"], json!(["InitX"]));
    sandbox.run("explore spec.zed --init Int").exits(2).says("did you mean `Init`?");
}

#[test]
fn nothing_is_proved_if_a_schema_that_sets_the_state_is_left_out() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"A == [a : 0 \upto 3] \also S == [A; b : 0 \upto 3] \also Init == [S' | a' = b' = 0]",
        r"Step == [\Delta S | a' = b' = (a + 1) \mod 4] \also ReInitA == [A' | a' = 0] \also Same == [S | a = b]",
    ]));
    assert_eq!(invariant(&sandbox, "Same", ""), "unknown");
    sandbox.run("explore spec.zed --invariant Same").exits(0).says("left out: ReInitA");
    sandbox.run("explore spec.zed --invariant Same --strict").exits(1).says("had no verdict");
    assert_eq!(invariant(&sandbox, "Same", "--init Init"), "holds");
}

#[test]
fn a_scenario_takes_the_place_of_neither_the_start_nor_an_operation() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"S == [n : 0 \upto 3] \also Init == [S' | n' = 0] \also Inc == [\Delta S | n' = (n + 1) \mod 4]",
        r"InitThenInc == Init \semi Inc",
    ]));
    assert_eq!(
        explore(&sandbox, "")["machines"],
        json!([{"starts": ["Init"], "operations": ["Inc"]}])
    );
}

/// Runs a command against an adapter that gives `reset` one state, and each call the reply of `script`.
#[cfg(unix)]
fn against(sandbox: &Sandbox, command: &str, start: &str, script: &str) -> crate::sandbox::Run {
    let adapter = format!(
        r#"while read -r line; do case $line in *'"reset"'*) n=10; echo '{{"state": {start}}}' ;; *) {script} ;; esac; done"#
    );
    sandbox.write("adapter", adapter);
    sandbox.run(&format!("{command} -- sh adapter"))
}

#[cfg(unix)]
#[test]
fn a_stored_trace_allows_any_initialisation_and_no_null_after_it() {
    let sandbox = fixture("other-initialisation-lost");
    sandbox.run("generate spec.zed --traces -o suite.yaml").exits(0);
    let inc = r#"n=$((n + 1)); echo "{\"state\": {\"n\": $n}}""#;
    against(&sandbox, "run suite.yaml --spec spec.zed", r#"{"n": 10}"#, inc).exits(0);
    against(&sandbox, "run suite.yaml --spec spec.zed --init InitCold", r#"{"n": 10}"#, inc)
        .exits(1);

    let sandbox = fixture("null-after-reset");
    sandbox.run("generate spec.zed --traces -o suite.yaml").exits(0);
    let put = r#"k=${line##*:}; echo "{\"state\": {\"n\": ${k%%\}*}}}""#;
    let run = against(&sandbox, "run suite.yaml --spec spec.zed", r#"{"n": null}"#, put).exits(1);
    assert!(run.stdout.contains("the state after `reset` has no value for `n`"));
}

#[cfg(unix)]
#[test]
fn a_pinned_set_stays_pinned_in_a_test_and_in_its_saved_failure() {
    let sandbox = fixture("pinned-set-grows");
    let book = r#"echo '{"outputs": {"s!": "roof"}, "state": {"taken": ["roof"]}}'"#;
    for command in [
        "test spec.zed --given SEAT=window,aisle --calls 5 --save failures.yaml",
        "run failures.yaml --spec spec.zed",
    ] {
        let run = against(&sandbox, command, r#"{"taken": []}"#, book).exits(1);
        assert!(run.stdout.contains("Book breaks `# SEAT = 2`"), "{}", run.stdout);
    }
}

#[test]
fn a_start_is_kept_beside_the_usual_one_and_within_a_choice_of_starts() {
    for starts in [
        r"InitS == [S' | x' = 0] \also InitWarm == [S' | x' = 5] \also InitBoth == InitS \lor InitWarm",
        r"Init == [S | x = 0] \also InitWarm == [S | x = 5]",
        r"Init == [S' | x' = 0] \also InitWarm == [S | x = 5]",
    ] {
        let text = zed(&[r"S == [x : \nat] \also Op == [\Xi S] \also Zero == [S | x = 0]", starts]);
        assert_eq!(invariant(&Sandbox::with_spec(&text), "Zero", ""), "fails", "{starts}");
    }
}

#[test]
fn an_operation_that_is_undefined_does_not_apply() {
    let text = zed(&[
        r"S == [x : \nat] \also Init == [S' | x' = 0] \also Op == [\Xi S; r! : \num | r! = 1 \div x]",
    ]);
    let check = &explore(&Sandbox::with_spec(&text), "")["checks"][0];
    assert_eq!((&check["kind"], &check["verdict"]), (&json!("no-deadlock"), &json!("fails")));
}
