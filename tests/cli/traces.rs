//! `generate --traces`, `--depth` and `--itf`.

mod animate;
mod explore;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, all, items, zed};

const TILL: &str = "tests/fixtures/till.zed";

/// A vault that opens on a sum which no guess of the input hits, and is never emptied.
fn vault() -> Sandbox {
    Sandbox::with_spec(&zed(&[
        r"Vault == [sum : \num]",
        r"InitVault == [Vault | sum = 0]",
        r"Put == [\Delta Vault; n? : 1 \upto 400 | sum' = sum + n?]",
        r"Open == [\Xi Vault; r! : \nat | (sum = 1017 \land r! = 1) \lor (sum < 0 \land r! = 2)]",
    ]))
}

#[test]
fn each_trace_leads_from_the_initial_state_to_the_state_before_by_the_shortest_way() {
    let suite = Sandbox::with_copy(TILL).suite("--traces --negative");
    for case in all(&suite, "cases") {
        let (trace, mut coins) = (&case["trace"], 0);
        assert_eq!(
            (&trace["init"], &trace["initial"]),
            (&json!(["InitTill"]), &json!({"coins": 0}))
        );
        for step in items(&trace["steps"]) {
            coins += 1;
            assert_eq!(
                (&step["operation"], &step["after"]),
                (&json!("Add"), &json!({"coins": coins}))
            );
        }
        assert_eq!(case["before"], json!({"coins": coins}));
    }
}

#[test]
fn the_solver_finds_the_inputs_and_a_class_out_of_reach_is_marked_but_not_empty() {
    let suite = vault().suite("--op Open --tactics dnf --traces");
    let [reached, unreached] = all(&suite, "cases")[..] else { panic!("{suite}") };
    let steps = items(&reached["trace"]["steps"]);
    assert_eq!(steps.iter().map(|step| step["inputs"]["n?"].as_i64().unwrap()).sum::<i64>(), 1017);
    assert_eq!(unreached["unreachable"], true);
    assert_eq!(suite["summary"]["unsatisfiable"], 0);
}

#[test]
fn no_trace_is_longer_than_the_depth() {
    let sandbox = vault();
    sandbox.run("generate spec.zed --op Open --tactics dnf --depth 2").says("reach 0 of 2 cases");
    let enough = sandbox.run("generate spec.zed --op Open --tactics dnf --depth 3");
    enough.says("reach 1 of 2 cases, in at most 3 steps");
}

#[test]
fn a_state_with_no_initialisation_is_named() {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    sandbox.run("generate spec.zed --traces").exits(0).says("no initialisation sets `failures`");
}

#[test]
fn the_cases_of_a_class_stay_distinct() {
    let suite = Sandbox::with_copy(TILL).suite("--op Count --tactics dnf --per-class 4 --traces");
    let mut coins: Vec<_> =
        all(&suite, "cases").iter().map(|it| it["before"].to_string()).collect();
    coins.sort();
    coins.dedup();
    assert_eq!(coins.len(), 4);
}

#[test]
fn traces_depend_on_neither_the_threads_nor_the_other_operations() {
    let sandbox = Sandbox::with_copy("specs/bank.zed");
    let close = |options: &str| {
        let suite = sandbox.suite(&format!("--traces --depth 4 --op Close {options}"));
        items(&suite["operations"]).last().unwrap().clone()
    };
    assert_eq!(close("--jobs 1"), close("--jobs 3 --op Open"));
}

#[test]
fn traces_survive_every_format() {
    let sandbox = Sandbox::with_copy(TILL);
    let generate =
        |rest: &str| sandbox.run(&format!("generate spec.zed --tactics thorough {rest}"));
    for file in ["suite.yaml", "suite.json", "suite.xml"] {
        generate(&format!("--depth 2 -o {file}")).exits(0);
        generate(&format!("--depth 2 --check {file}")).exits(0);
        generate(&format!("--check {file}")).exits(1).says("trace");
    }
    for format in ["latex", "html"] {
        let text = generate(&format!("--depth 2 --format {format}")).exits(0).stdout;
        for part in ["InitTill()", "no trace within a depth of 2", "Add_DNF_1 with"] {
            assert!(text.contains(part), "{part} in {format}");
        }
    }
}

#[test]
fn itf_has_a_form_for_each_kind_of_value() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"T ::= leaf | node \ldata \nat \rdata",
        r"R == [x : \nat]",
        r"S == [f : \nat \pfun T; r : \nat \rel \nat; q : \seq T; b : R]",
        r"Init == [S' | f' = \{1 \mapsto leaf\} \land r' = \{2 \mapsto 3\} \land q' = \langle \rangle \land b'.x = 4]",
        r"Push == [\Delta S | q' = q \cat \langle node~5 \rangle \land f' = f \land r' = r \land b' = b]",
    ]));
    sandbox.run("generate spec.zed --tactics dnf --itf itf").exits(0);
    let trace: Value =
        serde_json::from_str(&sandbox.read("itf/Push_DNF_1_TCASE.itf.json")).unwrap();
    let number = |digits: &str| json!({"#bigint": digits});
    assert_eq!(trace["vars"], json!(["f", "r", "q", "b", "mbt::actionTaken", "mbt::nondetPicks"]));
    assert_eq!(trace["states"][0]["q"], json!([]));
    let after = json!({
        "#meta": {"index": 1, "operation": "Push", "inputs": {}, "outputs": {}},
        "f": {"#map": [[number("1"), {"tag": "leaf", "value": {"#tup": []}}]]},
        "r": {"#set": [{"#tup": [number("2"), number("3")]}]},
        "q": [{"tag": "node", "value": number("5")}],
        "b": {"x": number("4")},
        "mbt::actionTaken": "Push",
        "mbt::nondetPicks": {},
    });
    assert_eq!(trace["states"][1], after);
}

#[test]
fn itf_can_be_replayed_and_its_folder_keeps_no_stale_trace() {
    let sandbox = Sandbox::with_spec(
        &(r"\begin{axdef} cap : \nat \where cap > 1 \end{axdef}".to_owned()
            + &zed(&[
                r"S == [x : \nat]",
                r"Init == [S' | x' = 0]",
                r"Inc == [\Delta S; n? : 1 \upto 1 | (x < cap \land x' = x + n?) \lor (x \geq cap \land x' = 0)]",
            ])),
    );
    let files = || std::fs::read_dir(sandbox.path("out")).unwrap().count();
    sandbox.run("generate spec.zed --itf out").exits(0);
    assert!(files() > 2);
    let any = std::fs::read_dir(sandbox.path("out")).unwrap().next().unwrap().unwrap().path();
    sandbox.write("out/mine.itf.json", std::fs::read(any).unwrap());
    let suite = sandbox.suite("--itf out --tactics dnf");
    assert_eq!(files(), 3);

    let trace: Value = serde_json::from_str(&sandbox.read("out/Inc_DNF_1_TCASE.itf.json")).unwrap();
    let cap = json!({"#bigint": all(&suite, "cases")[0]["constants"]["cap"].to_string()});
    let [start, .., last] = items(&trace["states"]) else { panic!("{trace}") };
    assert_eq!((&trace["params"], &start["cap"], &last["cap"]), (&json!(["cap"]), &cap, &cap));
    assert_eq!(
        (&start["mbt::actionTaken"], &last["mbt::actionTaken"]),
        (&json!("Init"), &json!("Inc"))
    );
    assert_eq!(start["mbt::nondetPicks"]["n?"]["tag"], "None");
    assert_eq!(last["mbt::nondetPicks"], json!({"n?": {"tag": "Some", "value": {"#bigint": "1"}}}));
}

fn fixture(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/fixtures/traces/{name}.zed"))
}

/// The operations of each case's trace. It fails on a case that has none.
fn traces(suite: &Value) -> Vec<Vec<&str>> {
    fn operations(case: &Value) -> Vec<&str> {
        assert!(case["trace"].is_object(), "{case}");
        items(&case["trace"]["steps"]).iter().map(|it| it["operation"].as_str().unwrap()).collect()
    }
    all(suite, "cases").into_iter().map(operations).collect()
}

#[test]
fn a_deep_counter_is_reached_by_the_shortest_way() {
    let suite = fixture("counter").suite("--traces --op Ring --tactics dnf");
    assert_eq!(traces(&suite), [["Tick"; 20]]);

    // Here the states cannot be listed, so the search must go toward the guard.
    let sandbox = Sandbox::with_spec(&zed(&[
        "[ID]",
        r"S == [n : \nat; seen : \finset ID]",
        r"Init == [S' | n' = 0 \land seen' = \emptyset]",
        r"See == [\Delta S; i? : ID | seen' = seen \cup \{i?\} \land n' = 0]",
        r"Tick == [\Delta S | n' = n + 1 \land seen' = seen]",
        r"Ring == [\Xi S | n = 1000]",
    ]));
    assert_eq!(traces(&sandbox.suite("--traces --op Ring --tactics dnf")), [["Tick"; 1000]]);
}

#[test]
fn the_local_state_of_a_promotion_is_not_state() {
    let suite = fixture("promotion").suite("--traces --op Bump --tactics dnf");
    assert_eq!(traces(&suite), [["Add"]]);
    let case = all(&suite, "cases")[0];
    assert!(case["before"].get("count").is_none() && case["after"].get("count").is_none());
}

#[test]
fn two_states_may_use_one_name() {
    let suite = fixture("shared-name").suite("--traces --tactics dnf --strict");
    assert_eq!(traces(&suite), [[""; 0], []]);
    let starts: Vec<_> =
        all(&suite, "cases").iter().map(|it| it["trace"]["init"].clone()).collect();
    assert_eq!(starts, [json!(["LampInit"]), json!(["DoorInit"])]);
}

#[test]
fn constants_are_chosen_to_make_traces_short() {
    let suite = fixture("three-calls").suite("--traces");
    assert!(traces(&suite).iter().all(|trace| trace.len() <= 8));
}

#[test]
fn each_class_of_a_state_machine_is_reached_or_proved_unreachable() {
    let suite = fixture("state-machine").suite("--traces --op RecvEnd --tactics dnf");
    let cases = all(&suite, "cases");
    let reached = cases.iter().filter(|case| case["trace"].is_object()).count();
    let proved = cases.iter().filter(|case| case["unreachable"] == true).count();
    assert!(reached > 0 && proved > 0 && reached + proved == cases.len(), "{reached} {proved}");
}

#[test]
fn an_operation_that_no_trace_reaches_is_named_and_fails_strict() {
    let sandbox = fixture("unreachable-operation");
    let warning = "no case of Spill is reached: it is proved that no trace leads to one";
    sandbox.run("generate spec.zed --traces --tactics dnf -o suite.json").exits(0).says(warning);
    sandbox.run("generate spec.zed --traces --tactics dnf --strict").exits(1).says("Spill");
    sandbox.run("run suite.json --spec spec.zed -- false").says(warning);
}

#[test]
fn a_trace_may_need_more_elements_than_the_first_worlds_have() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"[T]",
        r"Club == [members : \finset T]",
        r"InitClub == [Club' | members' = \emptyset]",
        r"Join == [\Delta Club; t? : T | members' = members \cup \{t?\}]",
        r"Quorum == [\Xi Club; r! : \nat | \# members = 16 \land r! = 1]",
    ]));
    let suite = sandbox.suite("--traces --tactics dnf --op Quorum --strict");
    assert_eq!(items(&all(&suite, "cases")[0]["trace"]["steps"]).len(), 16);
}

#[test]
fn a_disjunct_that_only_recombines_conditions_keeps_one_case() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Panel == [n : \nat]",
        r"InitPanel == [Panel' | n' = 0]",
        r"Set == [\Delta Panel; a?, b? : 0 \upto 9 | (a? < 5 \lor a? \geq 5) \land (b? < 5 \lor b? \geq 5) \land n' = 1]",
    ]));
    let divided = |options: &str| {
        let suite = sandbox.suite(options);
        let parents = all(&suite, "classes").into_iter().filter_map(|it| it["parent"].as_str());
        parents.filter(|it| it.contains("DNF")).collect::<std::collections::BTreeSet<_>>().len()
    };
    assert_eq!([divided(""), divided("--traces")], [4, 3]);
}
