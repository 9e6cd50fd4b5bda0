//! `zedgen run` and `zedgen adapter`, with a shell script as the implementation.
#![cfg(unix)]

mod testing;

use serde_json::json;

use crate::sandbox::{Run, Sandbox, repository, zed};

const TILL: &str = "tests/fixtures/till.zed";

/// A sandbox with the till and its suite.
fn till(options: &str) -> Sandbox {
    let sandbox = Sandbox::with_copy(TILL);
    sandbox.run(&format!("generate spec.zed -o suite.yaml {options}")).exits(0);
    sandbox
}

/// Runs the suite against the till's adapter, with its two hooks.
fn run(sandbox: &Sandbox, options: &str, [before_call, before_reply]: [&str; 2]) -> Run {
    let (script, options) = (repository("tests/fixtures/till.sh"), options.split_whitespace());
    let mut arguments = vec!["run", "suite.yaml", "--spec", "spec.zed", "--junit", "junit.xml"];
    arguments.extend(options.chain(["--", "sh", &script, before_call, before_reply]));
    sandbox.run_with(&arguments, "")
}

#[track_caller]
fn shows(run: &Run, words: &str) {
    assert!(run.stdout.contains(words), "expected {words:?} in:\n{}", run.stdout);
}

#[test]
fn any_result_that_a_loose_specification_allows_passes_and_no_other() {
    let sandbox = till("");
    for paid in ["paid=1", "paid=$coins"] {
        let passed = run(&sandbox, "", [paid, ""]).exits(0);
        assert_eq!(passed.stdout, "");
        assert!(sandbox.read("junit.xml").contains(r#"failures="0" errors="0" skipped="0""#));
    }
    shows(&run(&sandbox, "", ["paid=0", ""]).exits(1), "Pay breaks `1 ≤ paid!`");
}

#[test]
fn a_failure_shows_the_class_the_values_the_difference_and_the_conjunct() {
    let sandbox = till("--tactics dnf");
    let failed = run(&sandbox, "", ["most=4", ""]).exits(1).says("1 of 4 cases failed");
    for line in [
        "FAIL Add_DNF_2_TCASE: Add breaks",
        "  class      Add_DNF_2\n             coins = 3\n",
        "  before     coins = 3\n  call       Add()\n",
        "r!: expected \"no\", found \"yes\"",
        "coins': expected 3, found 4",
        "r! = no  (spec.zed:15:",
    ] {
        shows(&failed, line);
    }
    let junit = sandbox.read("junit.xml");
    assert!(junit.contains(r#"<testsuites name="spec" tests="4" failures="1" errors="0""#));
    assert!(junit.contains(r#"<testcase name="Add_DNF_2_TCASE" classname="spec.Add">"#));
    assert!(junit.contains("expected &quot;no&quot;"));
}

#[test]
fn an_adapter_that_misbehaves_fails_that_case_and_is_restarted() {
    let sandbox = till("--tactics dnf");
    for (misdeed, message) in [
        ("echo oh dear >&2; exit 7", "ended during the call of Pay (exit status: 7)"),
        ("echo oh dear >&2; exit 7", "stderr     oh dear"),
        ("kill -9 $$", "ended during the call of Pay (signal: 9"),
        ("read -r never", "did not answer the call of Pay within 3 s"),
        ("exec >&-; read -r never; exit 0", "ended during the call of Pay"),
        ("echo hello", r#"with "hello", which is not a reply"#),
        (r"printf '\377\000\n'", "which is not a reply"),
        ("echo '[]'", "expected a JSON object"),
        ("exec yes", "which is not a reply"),
        ("exec tr '\\0' x < /dev/zero", "exceeds the limit"),
        (r#"echo '{"result": 1}'"#, "unknown field `result`"),
        (r#"echo '{"outputs": {"paid": 1}}'"#, "did you mean `paid!`?"),
        (r#"echo '{"outputs": {"paid!": 1.5}}'"#, "expected a value of type ℤ, found 1.5"),
    ] {
        let options = if misdeed == "read -r never" { "--timeout 3" } else { "--timeout 60" };
        let on_pay = format!("case $line in *Pay*) {misdeed} ;; esac");
        let failed = run(&sandbox, options, [&on_pay, ""]).exits(1).says("1 of 4 cases failed");
        shows(&failed, "FAIL Pay_DNF_1_TCASE");
        shows(&failed, message);
        assert!(sandbox.read("junit.xml").contains(r#"failures="0" errors="1" skipped="0""#));
    }
}

#[test]
fn an_adapter_that_never_answers_is_given_up() {
    let failed = till("").run("run suite.yaml --spec spec.zed -- false").exits(1);
    shows(&failed, "ended during `reset`");
    shows(&failed, "not run: the adapter gave no reply in 3 starts");
}

#[test]
fn an_output_that_the_specification_constrains_must_be_reported() {
    shows(&run(&till(""), "--op Count", ["", "outputs="]).exits(1), "since `n!` was not reported");
}

#[test]
fn an_error_fails_a_case_unless_the_case_is_negative() {
    let refuse = |when: &str| format!(r#"{when} && echo '{{"error": "no way"}}' && continue"#);
    let sandbox = till("--negative");
    run(&sandbox, "--op Pay", [&refuse("[ $coins = 0 ]"), ""]).exits(0);
    shows(&run(&sandbox, "--op Pay", [&refuse("true"), ""]).exits(1), "error      no way");
}

#[test]
fn a_run_in_which_every_case_is_skipped_is_no_success() {
    let skip = r#"echo '{"skip": "too hard"}'; continue"#;
    run(&till(""), "", [skip, ""]).exits(1).says("too hard").says("no case was run");
}

#[test]
fn traces_need_only_reset_and_call() {
    let sandbox = till("--traces");
    let no_set = r#"case $line in *'"set"'*) exit 1 ;; esac"#;
    run(&sandbox, "", ["", no_set]).exits(0);
    run(&sandbox, "--set-state", ["", no_set]).exits(1);
    let failed = run(&sandbox, "--op Add --fail-fast", ["most=4", no_set]).exits(1);
    shows(&failed, "  trace      InitTill()\n             Add()\n");
    let wrong_start = r#"case $line in *reset*) state='"coins": 1' ;; esac"#;
    shows(&run(&sandbox, "", ["", wrong_start]).exits(1), "InitTill breaks `coins' = 0`");
}

#[test]
fn a_wrong_initial_state_fails_once_even_where_states_are_set() {
    let sandbox = till("--tactics dnf");
    let start = |state: &str| format!("case $line in *reset*) state='{state}' ;; esac");
    let failed = run(&sandbox, "", ["", &start(r#""coins": 1"#)]).exits(1);
    shows(&failed, "FAIL InitTill: the state after `reset` breaks `coins' = 0`");
    failed.says("1 of 5 cases failed");
    run(&sandbox, "", ["", &start("")]).exits(0);
    shows(&run(&sandbox, "", ["", &start(r#""coins": null"#)]).exits(1), "no value for `coins`");

    let another = r"\begin{schema}{InitFloat} Till' \where coins' = 1 \end{schema}";
    sandbox.write("spec.zed", sandbox.read("spec.zed") + another);
    run(&sandbox, "", ["", &start(r#""coins": 1"#)]).exits(0);
    run(&sandbox, "", ["", &start(r#""coins": 2"#)]).exits(1);
}

/// A suite whose one trace expects `Pay` to pay one coin of two, and then counts the one left.
fn loose_trace() -> Sandbox {
    let sandbox = Sandbox::with_copy(TILL);
    let mut suite = sandbox.suite("--op Count --tactics dnf --traces");
    let step = |operation, outputs, coins| json!({"operation": operation, "inputs": {}, "outputs": outputs, "after": {"coins": coins}});
    let add = |coins| step("Add", json!({"r!": "yes"}), coins);
    let case = &mut suite["operations"][0]["cases"][0];
    case["trace"]["steps"] = json!([add(1), add(2), step("Pay", json!({"paid!": 1}), 1)]);
    case["trace"]["then"] = json!([]);
    (case["before"], case["after"]) = (json!({"coins": 1}), json!({"coins": 1}));
    case["outputs"] = json!({"n!": 1});
    sandbox.write("suite.yaml", suite.to_string());
    sandbox
}

#[test]
fn a_hidden_state_is_inferred_from_the_outputs() {
    let sandbox = loose_trace();
    run(&sandbox, "", ["paid=2", "state="]).exits(0).says("never reported `coins`");
    let miscount = r#"state=; case $line in *Count*) outputs='"n!": 1' ;; esac"#;
    shows(&run(&sandbox, "", ["paid=2", miscount]).exits(1), "Count breaks `n! = coins`");
}

#[test]
fn an_allowed_result_that_leaves_the_class_is_no_failure() {
    let sandbox = loose_trace();
    let suite =
        sandbox.read("suite.yaml").replace(r#""predicate":[]"#, r#""predicate":["coins = 1"]"#);
    sandbox.write("suite.yaml", suite);
    run(&sandbox, "", ["paid=1", ""]).exits(0);
    assert_eq!(run(&sandbox, "", ["paid=2", ""]).says("leads off the trace").stdout, "");
}

#[test]
fn an_implementation_may_make_up_new_elements() {
    let sandbox = Sandbox::with_spec(&zed(&[
        "[ID]",
        r"Fresh == [taken? : \finset ID; id! : ID | id! \notin taken?]",
    ]));
    sandbox.run("generate spec.zed -o suite.yaml").exits(0);
    let answer = |id: &str| {
        let script =
            format!(r#"while read -r _; do echo '{{"outputs": {{"id!": "{id}"}}}}'; done"#);
        sandbox
            .run_with(&["run", "suite.yaml", "--spec", "spec.zed", "--", "sh", "-c", &script], "")
    };
    answer("4f9c").exits(0);
    shows(&answer("id1").exits(1), "id! ∉ taken?");
}

#[test]
fn bad_usage_is_told_from_a_failure() {
    let sandbox = till("");
    let absent = sandbox.run("run suite.yaml --spec spec.zed -- ./absent");
    absent.exits(2).says("cannot start the adapter `./absent`");
    run(&sandbox, "--op Pya", ["", ""]).exits(2).says("did you mean `Pay`?");
    sandbox.write("spec.zed", sandbox.read("spec.zed").replace("n! = coins", "n! = coins + 1"));
    run(&sandbox, "", ["", ""]).exits(2).says("generate the suite again");
}

#[test]
fn a_skeleton_has_a_function_for_each_operation_and_replaces_no_file() {
    let sandbox = Sandbox::with_spec(&zed(&[r"LookUp == [n? : \nat]", r"look\_up == [n! : \nat]"]));
    for language in ["python", "rust"] {
        let command = format!("adapter spec.zed --language {language} -o {language}");
        sandbox.run(&command).exits(0);
        for part in ["call_look_up(", "call_look_up_2(", "\"n?\": ℕ", "\"look_up\""] {
            assert!(sandbox.read(language).contains(part), "{part}");
        }
        sandbox.run(&command).exits(2).says("it exists already");
    }
}

#[test]
fn a_long_error_keeps_both_its_ends() {
    let error = format!("Traceback {}KeyError", "frame ".repeat(999));
    let refuse = format!(r#"echo '{{"error": "{error}"}}'; continue"#);
    let failed = run(&till("--tactics dnf"), "--op Pay", [&refuse, ""]).exits(1);
    shows(&failed, "Traceback");
    shows(&failed, "frame KeyError");
    shows(&failed, "\n             …\n");
}

#[test]
fn a_reply_may_give_an_integer_as_a_decimal_string() {
    let sandbox = Sandbox::with_spec(&zed(&[r"Op == [y! : \num | y! = -18446744073709551615]"]));
    sandbox.run("generate spec.zed -o suite.yaml").exits(0);
    let answer = |text: &str| {
        let script =
            format!(r#"while read -r _; do echo '{{"outputs": {{"y!": "{text}"}}}}'; done"#);
        sandbox
            .run_with(&["run", "suite.yaml", "--spec", "spec.zed", "--", "sh", "-c", &script], "")
    };
    answer("-18446744073709551615").exits(0);
    shows(&answer("-18446744073709552000").exits(1), "Op breaks");
    for text in ["", "-", "1_0", "0x10", "+1"] {
        shows(&answer(text).exits(1), "expected a value of type ℤ");
    }
}

#[test]
fn an_adapter_may_clean_up_when_its_input_ends() {
    let sandbox = till("--tactics dnf");
    let script = format!(
        "sh {}; seq -f %0999g 200; sleep 2.2; echo done > cleaned",
        repository("tests/fixtures/till.sh")
    );
    let command =
        ["run", "suite.yaml", "--spec", "spec.zed", "--timeout", "60", "--", "sh", "-c", &script];
    sandbox.run_with(&command, "").exits(0);
    assert_eq!(sandbox.read("cleaned"), "done\n");
}

#[test]
fn cases_that_fail_for_one_cause_are_one_entry_with_a_command_that_replays_it() {
    let failed = run(&till("--traces --per-class 3"), "", ["most=1", ""]).exits(1);
    assert_eq!(failed.stdout.matches("FAIL").count(), 1, "{}", failed.stdout);
    shows(&failed, "  trace      InitTill()\n             Add()\n  before");
    shows(&failed, "  replay     zedgen run suite.yaml --spec spec.zed --case ");
    shows(&failed, "more cases failed as ");
}

/// An adapter that makes up identifiers, and answers `Ask` and `Drop` as it is told.
fn identifiers(answer: &str) -> Run {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"[ID] \also R ::= ok | no",
        r"S == [ids : \finset ID] \also InitS == [S' | ids' = \emptyset]",
        r"New == [\Delta S; id! : ID | id! \notin ids \land ids' = ids \cup \{id!\}]",
        r"Ask == [\Xi S; id? : ID; r! : R | id? \in ids \land r! = ok]",
    ]));
    sandbox.run("generate spec.zed --traces --op Ask -o suite.yaml").exits(0);
    let script = format!(
        r#"while read -r line; do out=; case $line in
            *reset*) ids= n=0 ;;
            *New*) n=$((n + 1)); ids="${{ids:+$ids,}}\"uuid$n\""; out="\"id!\": \"uuid$n\"" ;;
            *uuid*) out='"r!": "{answer}"' ;;
            *) exit 1 ;;
        esac; echo "{{\"outputs\": {{$out}}, \"state\": {{\"ids\": [$ids]}}}}"; done"#
    );
    sandbox.run_with(&["run", "suite.yaml", "--spec", "spec.zed", "--", "sh", "-c", &script], "")
}

#[test]
fn a_trace_goes_on_with_the_identifiers_that_were_made_and_shows_only_real_differences() {
    assert!(!identifiers("ok").exits(0).stderr.contains("skipped, as"));
    let failed = identifiers("no").exits(1);
    shows(&failed, "  differs    r!: expected \"ok\", found \"no\"\n  broken");
}

#[test]
fn calls_after_a_traced_case_show_damage_that_is_not_reported() {
    let sandbox = till("--traces --op Add --tactics dnf");
    let damage = r#"state=; case $line in *Add*) [ "$outputs" = '"r!": "no"' ] && coins=0 ;; esac"#;
    run(&sandbox, "", ["", "state="]).exits(0);
    run(&sandbox, "--case Add_DNF_2_TCASE", ["", damage]).exits(1);
}
