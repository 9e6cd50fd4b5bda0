//! Files as people write them: in either dialect, with slips, and with errors elsewhere.

use serde_json::json;

use crate::sandbox::{Run, Sandbox, all, items, names, zed};

fn fixture(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/fixtures/reading/{name}"))
}

fn check(name: &str) -> Run {
    fixture(name).run("check spec.zed --types-only")
}

fn verdicts(sandbox: &Sandbox) -> Vec<String> {
    let solved = sandbox.run("solve spec.zed --format json").json();
    items(&solved["schemas"]).iter().map(|it| it["verdict"].as_str().unwrap().into()).collect()
}

#[test]
fn the_toolkit_keeps_its_parameters_and_its_dialect() {
    assert_eq!(verdicts(&fixture("generic-actuals.zed")), ["sat", "sat", "sat", "sat", "unsat"]);
    assert_eq!(verdicts(&fixture("spivey-precedence.zed")), ["sat"; 4]);
    let suite = fixture("iso-squash.tex").suite("");
    assert_eq!(all(&suite, "cases")[0]["outputs"], json!({"s!": [7, 8]}));
}

#[test]
fn only_isos_disjoint_takes_a_relation_that_is_no_function() {
    let schemas = zed(&[
        r"Is == [f : \nat \rel \power \nat | f = \{(1, \{1\}), (1, \{2\})\} \land \disjoint f]",
        r"IsNot == [f : \nat \rel \power \nat | f = \{(1, \{1\}), (1, \{2\})\} \land \lnot \disjoint f]",
    ]);
    assert_eq!(verdicts(&Sandbox::with_spec(&schemas)), ["unsat", "sat"]);
    let header = r"\begin{zsection} \SECTION s \parents standard\_toolkit \end{zsection}";
    assert_eq!(verdicts(&Sandbox::with_spec(&format!("{header}{schemas}"))), ["sat", "unsat"]);
}

#[test]
fn what_is_right_loads_without_a_word() {
    for name in ["closed-box.zed", "decomposed-names.zed", "unchecked-with-remark.zed"] {
        assert_eq!(check(name).exits(0).stderr, "", "{name}");
    }
}

#[test]
fn a_slip_with_one_reading_gets_a_warning() {
    check("missing-line-break.zed")
        .exits(0)
        .says(r"warning: a `\\` is missing")
        .says("spec.zed:4:");
    check("undecorated-output.zed")
        .exits(0)
        .says("`rep` belongs to no state, and `Bad` has `rep!`");
    let run = check("plain-latex.zed").exits(2).says("declare it with `[ROOM]`");
    assert_eq!(run.stderr.matches("error").count(), 1, "{}", run.stderr);
    run.says(r"is read as `\power`").says(r"is read as `\pfun`").says(r"is read as `\dom`");
}

#[test]
fn an_error_names_its_cause_and_the_way_forward() {
    check("misleading-errors.zed")
        .exits(2)
        .says("`\\finset` needs a set after it\n --> spec.zed:3:")
        .says("Z has no decimal numbers");
    check("quoted-message.zed").exits(2).says("Z has no strings").says(r"::= all\_good");
    let run = check("strings-and-reals.zed").exits(2);
    run.says("no strings").says("no real or rational numbers").says("no decimal numbers");
    check("object-z.zed").exits(2).says("Object-Z is not read");
    let sandbox = Sandbox::new();
    sandbox.write("bank.zev", "(lp0\nS'paragraph'\np1\na.");
    sandbox.run("check bank.zev").exits(2).says("export the specification from Z/EVES as LaTeX");
}

#[test]
fn keep_going_does_the_operations_that_are_free_of_the_errors() {
    let sandbox = fixture("error-elsewhere.zed");
    assert_eq!(sandbox.run("generate spec.zed").exits(2).stdout, "");
    let run = sandbox.run("generate spec.zed --keep-going").exits(2).says("is not declared");
    assert!(run.stdout.contains("Join_") && run.stdout.contains("TCASE"));

    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    sandbox.write("spec.zed", sandbox.read("spec.zed").replace("n! = coins", "n! = coin"));
    let run = sandbox.run("explore spec.zed --keep-going").exits(2);
    assert!(run.stdout.contains("Pay") && !run.stdout.contains("Count"), "{}", run.stdout);
    #[cfg(unix)]
    {
        let adapter = crate::sandbox::repository("tests/fixtures/till.sh");
        let arguments = ["test", "spec.zed", "--keep-going", "--calls=20", "--", "sh", &adapter];
        sandbox.run_with(&arguments, "").exits(2).says("all calls");
    }

    let sandbox = Sandbox::with_spec(
        &(zed(&[
            r"S \defs [n : \nat] \also T \defs [m : \nat] \also \Delta T \defs [T; T' | m' > ]",
            r"Limited \defs [\Delta S | n' = most]",
            r"Free \defs [\Delta S | n' = least]",
            r"Framed \defs [\Xi T; r! : \nat | r! = m]",
            r"Wrong \defs [\Delta S | n' = \{n\}] \also Outer \defs Wrong \lor Free",
            r"most < unknown",
            r"n = least",
        ]) + r"\begin{axdef} most : \nat \end{axdef} \begin{axdef} least : \nat \end{axdef}"),
    );
    let run = sandbox.run("generate spec.zed --keep-going --format json").exits(2);
    let run = run.says("left out because of the errors: Limited, Framed, Wrong, Outer");
    let suite: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(names(items(&suite["operations"])), ["Free"]);
}

#[test]
fn another_code_page_is_read_and_named() {
    let sandbox = Sandbox::new();
    // "The account holds a balance", and the name "balance", in Russian and in Windows-1251.
    let prose = b"\xD1\xF7\xE5\xF2 \xF5\xF0\xE0\xED\xE8\xF2 \xE1\xE0\xEB\xE0\xED\xF1.\n";
    let schema = b"\\begin{zed} Op == [\xE1\xE0\xEB\xE0\xED\xF1? : \\nat] \\end{zed}";
    sandbox.write("spec.zed", [&prose[..], schema].concat());
    let run = sandbox.run("generate spec.zed").exits(0).says("is read as windows-1251");
    assert!(run.stdout.contains("баланс?"));
}
