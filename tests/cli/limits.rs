//! Extreme inputs give a result, or a refusal that names the limit, within 4 GB of memory.
#![cfg(target_os = "linux")]

use crate::sandbox::{Run, Sandbox, all, zed};

fn capped(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.shell(&format!("ulimit -v 4194304; zedgen {arguments}"))
}

fn generate(text: &str) -> Run {
    capped(&Sandbox::with_spec(text), "generate spec.zed --format json")
}

fn operation(declaration: &str, predicate: &str) -> String {
    zed(&[&format!("Op == [{declaration} | {predicate}]")])
}

#[test]
fn deep_brackets_and_long_sums_are_refused() {
    let brackets = format!("{}1{}", "(".repeat(200_000), ")".repeat(200_000));
    let sum = vec!["1"; 500_000].join(" + ");
    for term in [brackets, sum] {
        let text = operation(r"x? : \num", &format!("x? = {term}"));
        let refusal = generate(&text).exits(2).says("limit of 500 levels").says("spec.zed:1:");
        assert!(refusal.stderr.len() < 2000, "the whole line is quoted");

        let sandbox = Sandbox::new();
        sandbox.write("goal.slog", format!("p(X) :- X is {term}."));
        let refusal = capped(&sandbox, "setlog goal.slog -g 'p(X)'").exits(2).says("at most 256");
        assert!(refusal.stderr.len() < 2000, "the whole line is quoted");
    }
}

#[test]
fn a_macro_and_a_file_that_call_themselves_are_refused() {
    let text =
        r"\newcommand{\again}{\again \again}".to_owned() + &operation(r"x? : \num", r"x? = \again");
    generate(&text).exits(2).says("limit of 64");
    generate(&(operation(r"x? : \num", "x? = 1") + r"\input{spec.zed}")).exits(2).says("spec.zed");
}

#[test]
fn huge_sets_stay_symbolic() {
    for (declaration, predicate) in [
        (r"s? : \power (\power (1 \upto 40))", r"\{1, 40\} \in s?"),
        (r"x? : 1 \upto 99999999999", "x? > 99999999990"),
        (r"s! : \power \num; x? : \nat", r"s! = 1 \upto 99999999999 \land x? \in s!"),
    ] {
        let suite = generate(&operation(declaration, predicate)).json();
        assert_eq!(suite["summary"]["unknown"], 0, "{predicate}");
        assert!(!all(&suite, "cases").is_empty(), "{predicate}");
    }
}

#[test]
fn a_value_that_cannot_be_written_costs_only_its_own_operation() {
    let text = zed(&[
        r"Huge == [s! : \power (\power \num) | s! = \power (1 \upto 40)]",
        r"Count == [n! : \nat | n! = \# (\power (\power (1 \upto 40)))]",
        r"Plain == [x? : \nat | x? > 1]",
    ]);
    let suite = generate(&text).json();
    let classes = all(&suite, "classes");
    assert!(classes.iter().all(|class| class["verdict"] != "unsat" || class["tactic"] != "DNF"));
    assert!(all(&suite, "cases").iter().any(|case| case["inputs"]["x?"] == 2));
}
