//! `zedgen animate`, from a script.

use crate::sandbox::{Run, Sandbox, all, items};

fn animate(sandbox: &Sandbox, script: &str) -> Run {
    sandbox.run_with(&["animate", "spec.zed"], script)
}

#[test]
fn an_author_calls_evaluates_undoes_and_saves() {
    let sandbox = Sandbox::with_copy("specs/bank.zed");
    let script = r"Open(a? = account2, c? = customer1)
        Deposit a = account2; m = limit + 1
        Withdraw(a? = account2, m? = 1)
        undo
        eval balance~account2
        eval account1 \in \dom balance
        list
        save calls.json";
    let text = animate(&sandbox, script).exits(0).stdout;
    for part in [
        "Deposit(a? = account2, m? = 501)  [DepositOk, Success]\n",
        "undid Withdraw\n501\nfalse\n",
        "[CannotPay, OverLimit]",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    let suite = serde_json::from_str(&sandbox.read("calls.json")).unwrap();
    let [case] = all(&suite, "cases")[..] else { panic!("{suite}") };
    assert_eq!((items(&case["trace"]["steps"]).len(), &case["inputs"]["m?"]), (1, &501.into()));
}

#[test]
fn a_line_that_is_refused_says_why_and_the_rest_is_obeyed() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    let run = animate(&sandbox, "Pay(paid! = 1)\nAd\nundo\neval coins +\nAdd(x? = 1)\nAdd\nstate")
        .exits(2);
    assert!(run.stdout.ends_with("coins = 1\n"), "{}", run.stdout);
    run.says("line 1: Pay does not apply here: it needs paid! ≤ coins")
        .says("did you mean `Add`?")
        .says("no call to undo")
        .says("line 4: ")
        .says("unknown input `x?`");
}
