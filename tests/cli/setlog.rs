//! `zedgen setlog`.

mod machines;
mod programs;

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn printed(arguments: &[&str], input: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("colours.slog", "colour(red).\ncolour(green).\n");
    sandbox.run_with(&[&["setlog"], arguments].concat(), input).exits(0).stdout
}

#[test]
fn a_goal_gets_a_verdict_and_a_witness() {
    assert_eq!(printed(&["-g", "dom({[a,1],[b,2]},D) & size(D,N)"], ""), "sat\nD = {a,b}\nN = 2\n");
    assert_eq!(printed(&["colours.slog", "-g", "colour(blue)."], ""), "unsat\n");
    let undecided = [
        "-g",
        "ran(R,A) & size(R,N) & size(A,M) & N < M",
        "--no-labeling",
        "--no-inference",
        "--steps",
        "9000",
    ];
    assert_eq!(printed(&undecided, ""), "unknown: the budget ran out\n");
}

#[test]
fn answers_are_listed_one_a_line() {
    assert_eq!(
        printed(&["colours.slog", "-g", "colour(C)", "--all"], ""),
        "sat\nC = red\nC = green\n"
    );
    assert_eq!(
        printed(&["colours.slog", "-g", "colour(C)", "--all", "--limit", "1"], ""),
        "sat\nC = red\n"
    );
}

#[test]
fn a_trace_names_the_rules() {
    let run = Sandbox::new()
        .run_with(&["setlog", "--trace", "-g", "dom(R,A) & dom(R,B) & A neq B"], "")
        .exits(0);
    assert_eq!(run.stdout, "unsat\n");
    assert!(run.stderr.lines().any(|line| line.starts_with("same-result")), "{}", run.stderr);
}

#[test]
fn goals_can_come_from_a_pipe() {
    let script =
        "consult('colours.slog').\ncolour(C) &\n  C neq red. % second\n1 in {}. halt. true.";
    assert_eq!(printed(&[], script), "sat\nC = green\nunsat\n");
}

#[test]
fn a_batch_answers_every_line_in_order() {
    let input = "{\"id\": \"a\", \"goal\": \"X in {7}\"}\n\n{\"id\": 2, \"goal\": \"false\"}\n{\"id\": 3, \"goal\": \"X in\"}\nnot json\n";
    let results: Vec<Value> = printed(&["--batch", "-"], input)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let summary: Vec<Value> = results
        .iter()
        .map(|it| json!([it["id"], it["verdict"], it["witness"], it["ms"].is_number()]))
        .collect();
    assert_eq!(
        Value::from(summary),
        json!([["a", "sat", {"X": "7"}, true], [2, "unsat", null, true], [3, "error", null, true], [null, "error", null, true]])
    );
}

#[test]
fn bad_input_is_shown_with_its_place() {
    let sandbox = Sandbox::new();
    sandbox.write("broken.slog", "p.\nq :- X = {1/a}.\n");
    for (arguments, expected) in [
        (&["setlog", "broken.slog", "-g", "p"][..], "broken.slog:2:13"),
        (&["setlog", "-g", "true & prolog_call(x)"], "goal:1:8"),
        (&["setlog", "missing.slog"], "cannot read missing.slog"),
    ] {
        sandbox.run_with(arguments, "").exits(2).says(expected);
    }
}

#[test]
fn printed_goals_say_whose_dialect_they_are() {
    let sandbox =
        Sandbox::with_spec(r"\begin{schema}{S} s : \power \nat \where 1 \in s \end{schema}");
    let goals = sandbox.run("goals spec.zed --all-schemas").exits(0).says("own dialect").stdout;
    assert!(printed(&[], &goals).starts_with("sat\n"));
}

#[test]
fn statistics_name_the_step_and_the_lemmas_and_effort_multiplies_the_budget() {
    let run = |more: &[&str]| {
        let goal = ["setlog", "--no-rewriting", "-g", "ran(R,A) & size(R,N) & size(A,M) & N < M"];
        Sandbox::new().run_with(&[&goal, more].concat(), "").exits(0)
    };
    run(&["--stats"]).says("inference ended after").says("size-of-result");
    assert!(run(&["--steps", "20"]).stdout.starts_with("unknown"));
    assert_eq!(run(&["--steps", "20", "--effort", "10000"]).stdout, "unsat\n");
}
