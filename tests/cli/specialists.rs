//! Recursive functions, recursive sets and large sets of Z, each of which has a solver of its own.

use serde_json::Value;

use crate::sandbox::{Sandbox, all, items, zed};

/// The verdict on each schema, in order.
fn verdicts(definitions: &str, schemas: &[&str]) -> Vec<Value> {
    let named: Vec<String> =
        (1..).zip(schemas).map(|(number, it)| format!("S{number} \\defs [{it}]")).collect();
    let text = definitions.to_owned() + &zed(&named.iter().map(String::as_str).collect::<Vec<_>>());
    items(&Sandbox::with_spec(&text).run("solve spec.zed --format json").json()["schemas"]).to_vec()
}

fn function(space: &str, axioms: &str) -> String {
    format!("\\begin{{axdef}} f : {space} \\where {axioms} \\end{{axdef}}\n")
}

/// The verdict and the stage of each class's goal.
fn stages(spec: &str, options: &[&str]) -> Vec<(String, String)> {
    let sandbox = Sandbox::with_copy(spec);
    let goals = sandbox.run("goals spec.zed --format setlog --tactics dnf").exits(0).stdout;
    let lines = goals.lines().filter(|line| line.starts_with("type_check"));
    let batch: String =
        lines.map(|goal| format!("{}\n", serde_json::json!({"id": 0, "goal": goal}))).collect();
    let results =
        sandbox.run_with(&[&["setlog", "--batch", "-"], options].concat(), &batch).exits(0).stdout;
    let results = results.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    results
        .map(|it| ["verdict", "stage"].map(|key| it[key].as_str().unwrap().to_owned()).into())
        .collect()
}

#[test]
fn the_examples_need_induction_and_get_it() {
    for (spec, stage) in [("specs/warehouse.zed", "loops"), ("specs/formulas.zed", "termsets")] {
        let suite = Sandbox::with_copy(spec).suite("--tactics dnf");
        assert!(all(&suite, "classes").iter().all(|class| class["verdict"] != "unknown"), "{spec}");
        let (with, without) =
            (stages(spec, &[]), stages(spec, &["--no-specialists", "--steps", "200000"]));
        let by_specialist = |verdict: &str| (verdict.to_owned(), stage.to_owned());
        assert!(with.contains(&by_specialist("sat")), "{with:?}");
        let gained = with
            .iter()
            .zip(&without)
            .any(|(new, old)| *new == by_specialist("unsat") && old.0 == "unknown");
        assert!(gained, "{with:?} and {without:?}");
    }
}

#[test]
fn large_sets_come_from_domains() {
    let found = stages("specs/permissions.zed", &[]);
    assert!(found.iter().all(|(verdict, _)| verdict == "sat"), "{found:?}");
    assert!(found.iter().any(|(_, stage)| stage == "propagation"), "{found:?}");
}

#[test]
fn functions_are_solved_backwards() {
    let factorial =
        function(r"\nat \fun \nat", r"f~0 = 1 \land (\forall n : \nat_1 @ f~n = n * f(n - 1))");
    let found = verdicts(
        &factorial,
        &[r"n : \nat | f~n = 3628800", r"n : \nat | f~n = 100", r"n : \nat | f~n < 1"],
    );
    assert_eq!(found[0]["values"]["n"], 10);
    assert!(found[1..].iter().all(|it| it["verdict"] == "unsat"), "{found:?}");
}

#[test]
fn values_that_the_equations_leave_open_are_not_refuted() {
    for axioms in [
        // The recursion never ends, and every constant function satisfies it.
        r"\forall n : \nat @ f~n = \IF n \geq 0 \THEN f(n + 1) \ELSE 0",
        // Nothing is said of 0.
        r"\forall n : \nat_1 @ f~n = f(n - 1) + 1",
    ] {
        let found =
            verdicts(&function(r"\nat \fun \nat", axioms), &[r"n : \nat | n < 3 \land f~n = 7"]);
        assert_ne!(found[0]["verdict"], "unsat", "{axioms}");
    }
}

#[test]
fn regular_sets_give_their_smallest_members() {
    let definitions = zed(&[
        r"N ::= zero | next \ldata N \rdata",
        r"LIST ::= nil | cons \ldata \num \cross LIST \rdata",
    ]) + r"\begin{axdef} even, odd, thirds : \power N; small : \power LIST \where
            even = \{zero\} \cup next \limg odd \rimg \\ odd = next \limg even \rimg \\
            thirds = \{zero\} \cup next \limg next \limg next \limg thirds \rimg \rimg \rimg \\
            small = \{nil\} \cup cons \limg (1 \upto 3) \cross small \rimg \end{axdef}";
    let found = verdicts(
        &definitions,
        &[
            r"n : N | n \in odd \cap thirds",
            r"l : LIST | l \notin small",
            r"k : \num; l : LIST | cons(k, l) \in small \land l \neq nil",
            r"n : even | next(next~n) \notin even",
            r"n : odd; m : odd | m = next~n",
            r"k : \num; l : LIST | cons(k, l) \in small \land l \notin small",
            r"n : N | even \cap odd \neq \emptyset",
        ],
    );
    assert_eq!(found[0]["values"]["n"], serde_json::json!({"next": {"next": {"next": "zero"}}}));
    let verdicts: Vec<&str> = found.iter().map(|it| it["verdict"].as_str().unwrap()).collect();
    assert_eq!(verdicts, ["sat", "sat", "sat", "unsat", "unsat", "unsat", "unsat"]);
}

#[test]
fn a_free_type_without_a_finite_element_is_reported() {
    let check = |paragraph| Sandbox::with_spec(&zed(&[paragraph])).run("check spec.zed").exits(0);
    check(r"STREAM ::= more \ldata \nat \cross STREAM \rdata")
        .says("`STREAM` has no finite element");
    check(r"BUSH ::= fork \ldata \seq_1 BUSH \rdata").says("`BUSH` has no finite element");
    assert!(!check(r"TREE ::= node \ldata \seq TREE \rdata").stderr.contains("finite element"));
}

#[test]
fn the_goals_that_need_specialists_are_read_back_with_the_same_verdicts() {
    for (spec, options) in [("formulas", ""), ("permissions", "--op Grant")] {
        let sandbox = Sandbox::with_copy(&format!("specs/{spec}.zed"));
        let suite = sandbox.suite(options);
        let goals = sandbox.run(&format!("goals spec.zed --format setlog {options}")).exits(0);
        let line = |entry: &str| {
            let (id, goal) = entry.split_once('\n').unwrap();
            serde_json::json!({"id": id, "goal": goal}).to_string() + "\n"
        };
        let batch: String = goals.stdout.split("% ").skip(1).map(line).collect();
        let answers = sandbox
            .run_with(&["setlog", "--batch", "-", "--timeout", "60"], &batch)
            .exits(0)
            .stdout;
        let classes = crate::sandbox::all(&suite, "classes");
        assert_eq!(answers.lines().count(), classes.len());
        for line in answers.lines() {
            let answer: serde_json::Value = serde_json::from_str(line).unwrap();
            let class = classes.iter().find(|class| class["name"] == answer["id"]).unwrap();
            assert_eq!(answer["verdict"], class["verdict"], "{answer}");
        }
    }
}

#[test]
fn sizes_squares_and_infinite_sets_are_decided() {
    let sandbox = Sandbox::with_spec(include_str!("specialists/sizes.zed"));
    let solutions = sandbox.run("solve spec.zed --format json").exits(0).json();
    let schemas = solutions["schemas"].as_array().unwrap();
    assert_eq!(schemas.len(), 9);
    for schema in schemas {
        let is_empty = schema["name"].as_str().unwrap().ends_with("No");
        assert_eq!(schema["verdict"], if is_empty { "unsat" } else { "sat" }, "{schema}");
    }
}

#[test]
fn a_large_memory_is_written_as_a_table() {
    let sandbox = Sandbox::with_spec(
        r"\begin{schema}{Mem} mem : 0 \upto 65535 \fun 0 \upto 255 \end{schema}
          \begin{schema}{Copy} \Delta Mem \\ a?, b? : 0 \upto 65535
          \where mem' = mem \oplus \{b? \mapsto mem~a?\} \end{schema}",
    );
    let suite = sandbox.run("generate spec.zed --strict").exits(0).stdout;
    assert!(suite.contains("else:") && suite.len() < 50_000, "{} bytes", suite.len());
}
