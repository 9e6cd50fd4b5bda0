//! What `generate` makes of ordinary specifications.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, all, classes_of, items, names, repository, texts, zed};

#[test]
fn every_example_has_a_complete_suite_and_no_fault() {
    for entry in std::fs::read_dir(repository("specs")).unwrap() {
        let path = entry.unwrap().path().display().to_string();
        // The rest are slow without optimisation; `tests/outside` has their standard suites.
        let tactics = if path.ends_with("bank.zed") { "standard" } else { "dnf" };
        let run = Sandbox::new().run_with(
            &["generate", &path, "--strict", "--tactics", tactics, "--format", "json"],
            "",
        );
        // These two have impossible disjuncts on purpose, for the solver to prove so.
        let is_showcase = path.ends_with("formulas.zed") || path.ends_with("warehouse.zed");
        let mut warnings = run.stderr.lines().filter(|line| line.starts_with("warning"));
        assert!(
            warnings.all(|line| is_showcase && line.ends_with("can never apply")),
            "{}",
            run.stderr
        );
        let suite = run.says("100.0%").json();
        let (classes, cases) = (all(&suite, "classes"), all(&suite, "cases"));
        assert_eq!(suite["summary"]["cases"], cases.len());
        for class in &classes {
            let has_sat_child = classes
                .iter()
                .any(|child| child["parent"] == class["name"] && child["verdict"] == "sat");
            let has_case = cases.iter().any(|case| {
                case["class"] == class["name"] || items(&case["also"]).contains(&class["name"])
            });
            assert_eq!(has_case, class["verdict"] == "sat" && !has_sat_child, "{class}");
            assert_eq!(class["verdict"] == "unsat", !items(&class["reason"]).is_empty(), "{class}");
        }
    }
}

/// Steps stand in for time here, since they are the same on every machine.
#[test]
fn no_example_gets_looser_or_dearer() {
    for (name, satisfiable, loose, most_steps) in [
        ("bank", 265, 0, 180_000),
        ("lift", 202, 0, 25_000),
        ("scheduler", 111, 3, 1_000_000),
        ("sensors", 492, 14, 180_000),
        ("symbol-table", 209, 16, 65_000),
    ] {
        let sandbox = Sandbox::with_copy(&format!("specs/{name}.zed"));
        let run = sandbox.run("generate spec.zed --format json --jobs 1 --stats");
        let steps = run.stderr.split("the core took ").nth(1).unwrap().split(' ').next().unwrap();
        let (steps, suite): (u64, _) = (steps.parse().unwrap(), run.json());
        let found: usize =
            all(&suite, "cases").iter().map(|case| items(&case["loose"]).len()).sum();
        assert_eq!(suite["summary"]["satisfiable"], satisfiable, "{name}");
        assert!(found <= loose && steps <= most_steps, "{name}: {found} loose, {steps} steps");
    }
}

#[test]
fn the_expected_results_are_those_of_a_bank() {
    let suite = Sandbox::with_copy("specs/bank.zed").suite("--op Withdraw");
    let mut reports = std::collections::BTreeSet::new();
    assert!(!all(&suite, "cases").is_empty());
    for case in all(&suite, "cases") {
        let amount = case["inputs"]["m?"].as_i64().unwrap();
        let mut balances = case["before"]["balance"].clone();
        let entry = balances
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .find(|pair| pair[0] == case["inputs"]["a?"]);
        let report = match entry {
            None => "noAccount",
            Some(_) if amount <= 0 => "badAmount",
            Some(_) if amount > 500 => "overLimit",
            Some(pair) if amount > pair[1].as_i64().unwrap() => "insufficientFunds",
            Some(pair) => {
                pair[1] = json!(pair[1].as_i64().unwrap() - amount);
                "ok"
            }
        };
        assert_eq!(case["outputs"], json!({"r!": report}), "{case}");
        assert_eq!(case["after"], json!({"balance": balances, "owner": case["before"]["owner"]}));
        assert_eq!(case["loose"], json!([]));
        reports.insert(report);
    }
    assert_eq!(reports.len(), 5);
}

#[test]
fn the_bytes_depend_on_the_seed_but_not_on_the_threads() {
    let sandbox = Sandbox::with_copy("specs/sensors.zed");
    let suite = |options: &str| {
        sandbox.run(&format!("generate spec.zed --negative {options}")).exits(0).stdout
    };
    let one = suite("--jobs 1");
    assert!(one == suite("--jobs 2") && one == suite("--jobs 5"));
    assert!(one != suite("--seed 1").replace("seed: 1", "seed: 0"));
}

#[test]
fn roles_are_recognised_by_decoration_use_and_name() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"S == [n : \nat]",
        r"Start == [S' | n' = 0]",
        r"SInit == [S | n = 0]",
        r"InitiateStop == [\Delta S | n > 0 \land n' = 0]",
        r"Up == [\Delta S | n' = n + 1]",
        r"Look == [S; n! : \nat | n! = n]",
        r"Either == Up \lor InitiateStop",
    ]));
    let report = sandbox.run("check spec.zed --format json").json();
    assert_eq!(texts(&report["states"]), ["S"]);
    assert_eq!(texts(&report["initialisations"]), ["Start", "SInit"]);
    assert_eq!(texts(&report["operations"]), ["InitiateStop", "Up", "Look", "Either"]);
    assert_eq!(names(items(&sandbox.suite("")["operations"])), ["Look", "Either"]);
}

#[test]
fn an_operation_is_no_part_of_one_that_only_asks_for_its_precondition() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"S == [n : \nat]",
        r"Down == [\Delta S | n' = n - 1]",
        r"Stuck == [\Xi S | \lnot \pre Down]",
    ]));
    assert_eq!(names(items(&sandbox.suite("")["operations"])), ["Down", "Stuck"]);
}

#[test]
fn an_empty_class_gives_just_the_conjuncts_that_clash() {
    let spec = zed(&[r"Op == [x?, y? : \num | y? > 7 \land x? > 3 \land (x? < 2 \lor x? = 9)]"]);
    let suite = Sandbox::with_spec(&spec).suite("--tactics dnf");
    assert_eq!(all(&suite, "classes")[1]["reason"], json!(["x? > 3", "x? < 2"]));
}

#[test]
fn a_result_that_is_left_open_is_marked_loose() {
    let spec = zed(&[
        r"Op == [n, n', x!, y! : 0 \upto 9 | n < 5 \land n' > n \land x! = n \land 2 * y! = 6]",
    ]);
    let suite = Sandbox::with_spec(&spec).suite("--tactics dnf");
    assert_eq!(all(&suite, "cases")[0]["loose"], json!(["n'"]));
}

#[test]
fn overlapping_disjuncts_make_a_result_loose() {
    let spec =
        zed(&[r"Op == [x?, r! : \nat | x? \leq 5 \land r! = 1 \lor x? \geq 5 \land r! = 2]"]);
    let suite = Sandbox::with_spec(&spec).suite("");
    assert!(all(&suite, "cases").iter().any(|case| case["inputs"]["x?"] == 5));
    assert!(!all(&suite, "cases").is_empty());
    for case in all(&suite, "cases") {
        assert_eq!(case["loose"] == json!(["r!"]), case["inputs"]["x?"] == 5, "{case}");
    }
}

#[test]
fn disjunctions_of_the_invariant_are_not_split() {
    let spec = zed(&[r"S == [n : \num | n < 0 \lor n > 9]", r"Op == [\Xi S; r! : \num | r! = n]"]);
    assert_eq!(classes_of(&Sandbox::with_spec(&spec).suite(""), "DNF"), [": sat"]);
}

#[test]
fn implications_conditionals_and_hidden_disjunctions_are_split() {
    let dnf = |operation: &str| {
        classes_of(&Sandbox::with_spec(&zed(&[operation])).suite("--tactics dnf"), "DNF")
    };
    assert_eq!(
        dnf(r"Op == [x?, r! : \num | x? > 0 \implies r! = 1]"),
        [r"x? \leq 0: sat", "x? > 0: sat"]
    );
    assert_eq!(
        dnf(r"Op == [x?, r! : \num | r! = \IF x? > 0 \THEN 1 \ELSE 2]"),
        ["x? > 0: sat", r"x? \leq 0: sat"]
    );
    assert_eq!(dnf(r"Op == [x?, h : 0 \upto 3 | h = x? \lor h = x? + 1] \hide (h)").len(), 2);
}

fn switches(count: usize) -> Sandbox {
    let declarations: Vec<String> = (0..count).map(|i| format!("x{i}?")).collect();
    let choices: Vec<String> =
        declarations.iter().map(|x| format!(r"({x} = 1 \lor {x} = 2)")).collect();
    Sandbox::with_spec(&zed(&[&format!(
        r"Op == [{} : \nat | {}]",
        declarations.join(", "),
        choices.join(r" \land ")
    )]))
}

#[test]
fn past_the_limit_every_alternative_is_covered_and_that_is_said() {
    assert_eq!(classes_of(&switches(3).suite("--tactics dnf --max-classes 8"), "DNF").len(), 8);
    let run = switches(40).run("generate spec.zed --format json --tactics dnf --max-classes 8");
    let suite = run.says("--max-classes 8").json();
    let cases = all(&suite, "cases");
    assert!(cases.len() <= 8);
    for (i, value) in (0..40).flat_map(|i| [(i, 1), (i, 2)]) {
        assert!(cases.iter().any(|case| case["inputs"][format!("x{i}?")] == value));
    }
}

#[test]
fn a_contradictory_prefix_is_one_class() {
    let spec = zed(&[
        r"Op == [x?, y?, z? : \nat | (x? < 0 \lor x? = 1) \land (y? = 1 \lor y? = 2) \land (z? = 1 \lor z? = 2)]",
    ]);
    let classes = classes_of(&Sandbox::with_spec(&spec).suite("--tactics dnf"), "DNF");
    assert_eq!((classes[0].as_str(), classes.len()), ("x? < 0: unsat", 5));
}

#[test]
fn several_cases_of_a_class_differ_and_their_end_is_told() {
    let sandbox = Sandbox::with_spec(&zed(&[r"Op == [x? : 1 \upto 3; r! : \nat | r! > x?]"]));
    let suite = sandbox
        .run("generate spec.zed --format json --tactics dnf --per-class 5")
        .says("no more in Op_DNF_1 (3)")
        .json();
    let mut inputs: Vec<_> =
        all(&suite, "cases").iter().map(|case| case["inputs"]["x?"].as_i64()).collect();
    inputs.sort();
    assert_eq!(inputs, [Some(1), Some(2), Some(3)]);
    assert_eq!(
        names(all(&suite, "cases")),
        ["Op_DNF_1_TCASE", "Op_DNF_1_TCASE_2", "Op_DNF_1_TCASE_3"]
    );
    assert_eq!(all(&suite, "classes")[1]["exhausted"], true);
}

#[test]
fn negative_cases_break_one_conjunct_and_expect_nothing() {
    let sandbox = Sandbox::with_copy("specs/bank.zed");
    let negative = |suite: &Value| -> Vec<Value> {
        all(suite, "cases").into_iter().filter(|case| case["negative"] == true).cloned().collect()
    };
    let cases = negative(&sandbox.suite("--op WithdrawOk --tactics dnf --negative"));
    let broken = |case: &Value| {
        assert!(case.get("outputs").is_none() && case.get("after").is_none());
        let amount = case["inputs"]["m?"].as_i64().unwrap();
        let balance =
            items(&case["before"]["balance"]).iter().find(|pair| pair[0] == case["inputs"]["a?"]);
        let overdrawn = balance.is_some_and(|pair| amount > pair[1].as_i64().unwrap());
        [balance.is_none(), amount <= 0, amount > 500, overdrawn].map(u8::from)
    };
    assert_eq!(
        cases.iter().map(broken).collect::<Vec<_>>(),
        [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    );
    // A total operation has nothing outside its precondition.
    assert!(negative(&sandbox.suite("--op Withdraw --tactics dnf --negative")).is_empty());
}

#[test]
fn an_input_that_a_disjunct_ignores_still_fits_its_declaration() {
    let spec = zed(&[
        r"Op == [on? : 0 \upto 1; s? : \seq \{7\} | on? = 1] \lor [on? : 0 \upto 1 | on? = 0]",
    ]);
    let suite = Sandbox::with_spec(&spec).suite("");
    assert!(!all(&suite, "cases").is_empty());
    for case in all(&suite, "cases") {
        assert!(case["inputs"]["s?"].as_array().unwrap().iter().all(|item| item == 7), "{case}");
    }
}
