//! Faults of a specification are warnings with a place, and sound specifications get none.

use crate::sandbox::{Sandbox, items, texts, zed};

/// Each warning of `check`, as its line, its message and its notes. `generate` must agree.
fn warnings(text: &str) -> Vec<String> {
    let sandbox = Sandbox::with_spec(text);
    let report = sandbox.run("check spec.zed --format json").json();
    let generated = sandbox.run("generate spec.zed").exits(0).stderr;
    let describe = |warning: &serde_json::Value| {
        let message = warning["message"].as_str().unwrap();
        assert!(warning["severity"] == "warning" && generated.contains(message), "{generated}");
        format!("{}: {message}; {}", warning["line"], texts(&warning["notes"]).join("; "))
    };
    items(&report["diagnostics"]).iter().map(describe).collect()
}

#[track_caller]
fn assert_warns(paragraphs: &[&str], expected: &[&str]) {
    let found = warnings(&zed(paragraphs));
    assert!(
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(found, start)| found.starts_with(start)),
        "{found:#?}"
    );
}

#[test]
fn contradictory_axioms_are_named_and_other_operations_go_on() {
    let text = r"\begin{axdef} low, other : \nat \where low > 5 \\ other > 1 \\ low < 3 \end{axdef}
"
    .to_owned()
        + &zed(&[r"Bound == [x? : \nat | x? > low]", r"Free == [x? : \nat | x? > 0]"]);
    assert_eq!(
        warnings(&text)[0],
        "1: the axioms contradict each other; these cannot all hold: `low > 5`, `low < 3`"
    );
    let suite = Sandbox::with_spec(&text).suite("");
    let has_cases: Vec<bool> =
        items(&suite["operations"]).iter().map(|it| !items(&it["cases"]).is_empty()).collect();
    assert_eq!(has_cases, [false, true]);
}

#[test]
fn an_impossible_initial_state() {
    assert_warns(
        &[r"S == [n : \nat | n > 0]", r"Init == [S' | n' = 0]", r"Op == [\Xi S]"],
        &[
            "2: there is no initial state: nothing satisfies `Init`; these cannot all hold: `n' > 0`, `n' = 0`",
        ],
    );
}

#[test]
fn an_operation_or_a_disjunct_that_never_applies() {
    assert_warns(&[r"Op == [x? : \nat | x? < 0]"], &["1: `Op` can never apply"]);
    assert_warns(
        &[r"Ok == [x? : \nat | x? > 0]", r"Bad == [x? : \nat | x? < 0]", r"Op == Ok \lor Bad"],
        &["2: the disjunct `Bad` of `Op` can never apply; these cannot all hold"],
    );
    // Each alternative holds in some combination, though not in all.
    assert_warns(&[r"Op == [x? : \nat | (x? = 1 \lor x? = 2) \land (x? < 2 \lor x? > 1)]"], &[]);
}

#[test]
fn a_guard_that_lets_the_invariant_break() {
    let state = r"S == [n : \nat | n \leq 9]";
    let broken = "2: the guard of `Op` holds where no state after satisfies `n' ≤ 9`; for example, with n = 9";
    assert_warns(&[state, r"Op == [\Delta S | n' = n + 1]"], &[broken]);
    assert_warns(&[state, r"Op == [\Delta S | n' > n]"], &[broken]);
    assert_warns(&[state, r"Op == [\Delta S | n < 9 \land n' = n + 1]"], &[]);
    assert_warns(&[state, r"Op == [\Delta S | n' = n + 1] \lor [\Xi S | n = 9]"], &[]);
}

#[test]
fn a_function_applied_outside_its_domain() {
    let check = |predicate: &str, expected: &[&str]| {
        let operation =
            format!(r"Op == [f : \nat \pfun \nat; s : \seq \nat; x?, r! : \nat | {predicate}]");
        assert_warns(&[&operation], expected);
    };
    check(
        "r! = f~x?",
        &["1: in `Op`, `f x?` can apply a function outside its domain; for example, with f = "],
    );
    check(
        "r! = head~s",
        &["1: in `Op`, `head s` can apply a function outside its domain; for example, with s = ⟨⟩"],
    );
    check(
        r"r! = 7 \div x?",
        &[
            "1: in `Op`, `7 div x?` can apply a function outside its domain; for example, with x? = 0",
        ],
    );
    check(r"r! = 0 \land (\forall i : 1 \upto x? @ s~i > 0)", &["1: in `Op`, `s i` can apply"]);
    check(r"r! = f~x? \land x? \in \dom f", &[]);
    check(r"r! = 0 \land (x? \in \dom f \implies f~x? > 0)", &[]);
    check(r"r! = \IF x? \in \dom f \THEN f~x? \ELSE 0", &[]);
    check(r"r! = 0 \land (\forall i : \dom s @ s~i > 0)", &[]);
}

#[test]
fn a_result_that_nothing_constrains() {
    let state = r"S == [m, n : \nat]";
    assert_warns(
        &[state, r"Op == [\Delta S; r! : \nat | m' = m]"],
        &["2: nothing in `Op` constrains `n'`, `r!`"],
    );
    assert_warns(
        &[
            state,
            r"A == [\Xi S | m = 0]",
            r"B == [\Delta S | m > 0 \land m' = 0]",
            r"Op == A \lor B",
        ],
        &["3: nothing in the disjunct `B` of `Op` constrains `n'`"],
    );
    assert_warns(&[r"S == [m, n : \nat | n = 2 * m]", r"Op == [\Delta S | m' = 1]"], &[]);
}

#[test]
fn what_an_operation_asks_of_its_results_is_part_of_its_guard() {
    let warnings = |operation: &str| {
        let state = r"S == [n : 0 \upto 20; f : \nat \pfun \nat]";
        Sandbox::with_spec(&zed(&[state, operation])).run("check spec.zed").exits(0).stderr
    };
    assert_eq!(
        warnings(r"Add == [\Delta S; k? : \nat | n' = n + k? \land n' \leq 10 \land f' = f]"),
        ""
    );
    assert!(
        warnings(r"Add == [\Delta S; k? : \nat | n' = n + k? \land n' \leq 30 \land f' = f]")
            .contains("the guard of")
    );
    let guarded =
        r"Get == [\Xi S; k?, j!, v! : \nat | j! = k? + 1 \land j! \in \dom f \land v! = f(k? + 1)]";
    assert_eq!(warnings(guarded), "");
}
