//! `zedgen test`, on a stack whose adapter reports no state.

use serde_json::{Value, json};

use super::{TILL, shows};
use crate::sandbox::{Run, Sandbox, items, repository, zed};

fn stack() -> Sandbox {
    Sandbox::with_spec(&zed(&[
        r"Stack == [s : \seq \nat] \also InitStack == [Stack' | s' = \langle \rangle]",
        r"Push == [\Delta Stack; n? : 0 \upto 5000 | s' = \langle n? \rangle \cat s]",
        r"PopOk == [\Delta Stack; n! : \num | s \neq \langle \rangle \land n! = head~s \land s' = tail~s]",
        r"Empty == [\Xi Stack; n! : \num | s = \langle \rangle \land n! = -1]",
        r"Pop == PopOk \lor Empty",
        r"Size == [\Xi Stack; n! : \num | n! = \# s]",
    ]))
}

/// The stack is in the positional parameters. `fault` runs before each call.
fn adapter(fault: &str) -> String {
    format!(
        r#"while read -r line; do
            echo "$line" >> requests; n=${{line##*:}}; n=${{n%%\}}*}}; out=
            case $line in *'"call"'*) {fault} ;; esac
            case $line in
                *reset*) set --; total=0 ;;
                *Push*) set -- "$n" "$@"; total=$((total + n)) ;;
                *Pop*) out="\"n!\": ${{1:--1}}"; [ $# = 0 ] || shift ;;
                *Size*) out="\"n!\": $#" ;;
            esac
            echo "{{\"outputs\": {{$out}}}}"
        done"#
    )
}

fn test(sandbox: &Sandbox, options: &str, fault: &str) -> Run {
    let script = adapter(fault);
    let mut arguments = vec!["test", "spec.zed"];
    arguments.extend(options.split_whitespace().chain(["--", "sh", "-c", &script]));
    sandbox.run_with(&arguments, "")
}

fn failures(options: &str, fault: &str) -> Vec<Value> {
    let run = test(&stack(), &format!("--format json {options}"), fault).exits(1);
    items(&serde_json::from_str::<Value>(&run.stdout).unwrap()["failures"]).to_vec()
}

fn calls(failure: &Value) -> String {
    let call = |step: &Value| match &step["inputs"]["n?"] {
        Value::Null => step["operation"].as_str().unwrap().to_owned(),
        number => number.to_string(),
    };
    items(&failure["steps"]).iter().map(call).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_right_implementation_passes_after_just_the_calls_asked_for_and_the_same_ones_each_time() {
    let requests = |seed: u32| {
        let sandbox = stack();
        let report = test(&sandbox, &format!("--calls 60 --format json --seed {seed}"), ":").json();
        let rows = items(&report["coverage"]);
        let names: Vec<_> = rows.iter().map(|row| row["alternative"].as_str().unwrap()).collect();
        assert_eq!((&report["calls"], names), (&json!(60), vec!["Push", "PopOk", "Empty", "Size"]));
        assert!(rows.iter().all(|row| row["calls"].as_u64() > Some(0)));
        sandbox.read("requests")
    };
    let first = requests(1);
    assert_eq!(first.matches(r#""call""#).count(), 60);
    assert!(!first.contains(r#""set""#));
    assert_eq!(first, requests(1));
    assert_ne!(first, requests(2));
}

#[test]
fn planted_faults_are_shrunk_to_the_fewest_calls_and_the_plainest_values() {
    let error = r#"{ echo '{"error": "Overflow"}'; continue; }"#;
    for (fault, shortest) in [
        ("case $line in *Push*) [ $n -ge 1000 ] && n=999 ;; esac".to_owned(), "1000 Pop"),
        (
            format!("case $line in *Push*) [ $# = 12 ] && {error} ;; esac"),
            "0 0 0 0 0 0 0 0 0 0 0 0 0",
        ),
        (format!("case $line in *Size*) [ $total -ge 9 ] && {error} ;; esac"), "9 Size"),
        (
            r#"case $line in *Size*) [ $# -ge 2 ] && [ $1 = $2 ] && shift ;; esac"#.to_owned(),
            "0 0 Size",
        ),
    ] {
        let found = failures("--fail-fast", &fault);
        assert_eq!(found.iter().map(calls).collect::<Vec<_>>(), [shortest], "{fault}");
    }
}

#[test]
fn one_fault_is_one_entry_that_names_the_alternative_and_the_conjunct() {
    let fault = "case $line in *Pop*) [ $# = 0 ] && set -- 0 ;; esac";
    let [failure] = &failures("--calls 150", fault)[..] else { panic!("not one failure") };
    assert!(failure["count"].as_u64() > Some(1));
    assert_eq!((calls(failure), &failure["broke"]), ("Pop".into(), &json!(["n! = -1"])));

    let sandbox = stack();
    let failed = test(&sandbox, "--calls 50 --save f.yaml --junit j.xml", fault).exits(1);
    for line in ["  applies    Empty\n", "n!: expected -1, found 0", "(spec.zed:4:"] {
        shows(&failed, line);
    }
    assert!(sandbox.read("j.xml").contains(r#"failures="1""#));
    shows(&failed, "zedgen run f.yaml --spec spec.zed --case FAILURE_1_TCASE -- sh -c");
    let replay = |fault| {
        let script = adapter(fault);
        sandbox.run_with(&["run", "f.yaml", "--spec", "spec.zed", "--", "sh", "-c", &script], "")
    };
    shows(&replay(fault).exits(1), "Pop breaks `n! = -1`");
    replay(":").exits(0);
}

#[test]
fn a_crash_and_a_hang_are_shrunk() {
    for misdeed in ["exit 3", "read -r never"] {
        let fault = format!("case $line in *Pop*) [ $# -ge 1 ] && {misdeed} ;; esac");
        let found = failures("--fail-fast --timeout 2", &fault);
        assert_eq!((calls(&found[0]), &found[0]["kind"]), ("0 Pop".into(), &json!("adapter")));
    }
}

#[test]
fn a_failure_that_does_not_repeat_is_flaky() {
    let once = "case $line in *Size*) [ -e once ] || { : > once; set -- 1 \"$@\"; } ;; esac";
    assert_eq!(failures("--calls 40", once)[0]["flaky"], true);
}

#[test]
fn any_result_that_a_loose_specification_allows_passes_with_or_without_the_state() {
    let (sandbox, script) = (Sandbox::with_copy(TILL), repository("tests/fixtures/till.sh"));
    let test = |options: &str, hooks: [&str; 2]| {
        let mut arguments = vec!["test", "spec.zed", "--calls", "80"];
        arguments.extend(options.split_whitespace().chain(["--", "sh", &script]).chain(hooks));
        sandbox.run_with(&arguments, "")
    };
    for paid in ["paid=1", "paid=$coins"] {
        test("", [paid, ""]).exits(0);
        test("", [paid, "state="]).exits(0).says("never reported `coins`");
    }
    shows(&test("", ["paid=0", "state="]).exits(1), "Pay breaks `1 ≤ paid!`");
    let no_set = r#"case $line in *'"set"'*) exit 1 ;; esac"#;
    shows(&test("--set-state --fail-fast", ["", no_set]).exits(1), "ended during `set`");
    test("--set-state", ["", ""]).exits(0);
}

#[test]
fn the_solver_supplies_inputs_for_a_narrow_guard() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Key == [a?, b? : \nat; r! : \nat | 3 * a? + 5 * b? = 9871 \land a? - b? = 997 \land r! = 1]",
        r"Other == [r! : \nat | r! = 0] \land \lnot \pre Key",
        r"Try == Key \lor Other",
    ]));
    let script = r#"while read -r line; do
        case $line in *reset*) echo '{}' ;; *) echo '{"outputs": {"r!": 0}}' ;; esac
    done"#;
    let failed =
        sandbox.run_with(&["test", "spec.zed", "--calls", "40", "--", "sh", "-c", script], "");
    shows(&failed.exits(1), "Try(a? = 1857, b? = 860)");
}

#[test]
fn only_the_selected_operations_and_those_that_they_need_are_called() {
    let sandbox = stack();
    test(&sandbox, "--calls 40 --op Pop", ":").exits(0).says("Pop: PopOk");
    let requests = sandbox.read("requests");
    assert!(requests.contains("Push") && !requests.contains("Size"));
}

#[test]
fn a_run_that_cannot_call_anything_is_no_success() {
    let door = Sandbox::with_copy("tests/fixtures/door.zed");
    door.run("test spec.zed -- false")
        .exits(1)
        .says("needs --set-state")
        .says("no call was judged");
    shows(&stack().run("test spec.zed -- false").exits(1), "ended during `reset`");
    stack().run("test spec.zed -- ./absent").exits(2).says("cannot start the adapter");
}

#[test]
fn operations_that_fail_alike_in_an_alternative_that_they_share_are_one_entry() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Big == [n?, r! : \nat | n? \geq 5 \land r! = 9]",
        r"A == [n?, r! : \nat | n? < 5 \land r! = 0] \lor Big",
        r"B == [n?, r! : \nat | n? < 5 \land r! = 0] \lor Big",
    ]));
    let script = r#"while read -r line; do
        case $line in *reset*) echo '{}' ;; *) echo '{"outputs": {"r!": 0}}' ;; esac
    done"#;
    let failed =
        sandbox.run_with(&["test", "spec.zed", "--calls", "30", "--", "sh", "-c", script], "");
    assert_eq!(failed.exits(1).says("also shows in").stdout.matches("FAIL").count(), 1);
}
