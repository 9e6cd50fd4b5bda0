//! Suites and reports can be handed to a colleague.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, all, classes_of, items, repository, texts, zed};

fn purposes(suite: &Value) -> Vec<&str> {
    all(suite, "cases").iter().map(|case| case["purpose"].as_str().unwrap()).collect()
}

/// Asserts that each case says why it exists, and gives how many of the tactic classes are long.
pub fn long_classes(suite: &Value) -> (usize, usize) {
    for purpose in purposes(suite) {
        assert!(
            !purpose.is_empty() && !purpose.contains('\n') && !purpose.contains(r"\{"),
            "{purpose}"
        );
    }
    let mut classes = all(suite, "classes");
    classes.retain(|class| class["tactic"] != "VIS" && class["tactic"] != "DNF");
    let is_long = |class: &&&Value| texts(&class["predicate"]).concat().len() > 500;
    (classes.iter().filter(is_long).count(), classes.len())
}

#[test]
fn the_suite_of_the_bank_is_short_and_leads_with_its_summary_and_a_case() {
    let text = Sandbox::with_copy("specs/bank.zed").run("generate spec.zed").exits(0).stdout;
    let line =
        |start: &str| text.lines().position(|it| it.trim_start().starts_with(start)).unwrap();
    assert!(text.lines().count() <= 3600);
    assert!(line("summary:") == 1 && line("purpose:") < 30 && line("cases:") < line("classes:"));
    assert!(text.contains("purpose: 'WithdrawOk, when m? = balance a?'\n"));
    assert!(text.contains("purpose: 'NoAccount, when balance = {}'\n"));
}

#[test]
fn every_case_of_the_examples_has_a_purpose_and_no_class_is_long() {
    for file in std::fs::read_dir(repository("specs")).unwrap() {
        let sandbox = Sandbox::with_spec(&std::fs::read_to_string(file.unwrap().path()).unwrap());
        let (long, all) = long_classes(&sandbox.suite(""));
        assert!(long == 0 && all > 20);
    }
}

#[test]
fn a_purpose_tells_apart_the_disjuncts_of_one_name_and_marks_a_negative_case() {
    let sandbox = Sandbox::with_copy("tests/fixtures/suites/disjunctive-guard.zed");
    assert_eq!(
        purposes(&sandbox.suite("--tactics dnf --negative")),
        [
            "CancelOk, when who? = owner",
            "CancelOk, when who? ∈ admins",
            "Denied, when who? ≠ owner and who? ∉ admins",
            "Cancel, outside its precondition, when open ≠ 1 and who? = owner",
            "Cancel, outside its precondition, when who? = owner and who? ∉ admins",
            "Cancel, outside its precondition, when who? ≠ owner and who? ∈ admins",
        ]
    );
}

#[test]
fn a_promoted_class_says_only_what_it_adds() {
    let sandbox = Sandbox::with_copy("tests/fixtures/suites/promotion.zed");
    let suite = sandbox.suite("");
    assert_eq!(classes_of(&suite, "DNF"), [r"g? \in \dom tabs; (tabs~g?).owed + n? \leq 500: sat"]);
    assert!(classes_of(&suite, "BV").contains(&r"(tabs~g?).owed + n? = 500: sat".into()));
    assert!(!suite.to_string().contains("exists"));
    assert!(
        all(&suite, "classes")
            .iter()
            .any(|it| it["reason"] == json!([r"g? \in \dom tabs", r"tabs = \{\}"]))
    );
}

#[test]
fn a_chosen_value_keeps_its_quantifier_and_what_is_known_of_it() {
    let operation = r"Op == [s? : \finset \nat; t?, r! : \nat | \exists x : s?; y : \nat | y = t? + 1 @ x > y \land x \neq 7 \land r! = x]";
    let classes = classes_of(&Sandbox::with_spec(&zed(&[operation])).suite(""), "BV");
    let expected = r"\exists x : s? @ x > t? + 1 \land x \neq 7 \land x = t? + 1 + 1: sat";
    assert!(classes.contains(&expected.into()), "{classes:#?}");
}

/// The remark beside a behaviour in the report.
fn guard(page: &str, behaviour: &str) -> String {
    let row = page.lines().find(|line| line.contains(&format!(">{behaviour}</td>"))).unwrap();
    let remark = row.rsplit_once("faint\">").unwrap().1.strip_suffix("</td></tr>").unwrap();
    remark.replace("&lt;", "<").replace("&gt;", ">")
}

#[test]
fn the_report_has_the_whole_guard_of_each_behaviour() {
    let page = |name: &str| {
        let sandbox = Sandbox::with_copy(&format!("tests/fixtures/suites/{name}.zed"));
        sandbox.run("generate spec.zed --tactics dnf --format html").exits(0).stdout
    };
    let cancelling = page("disjunctive-guard");
    assert_eq!(guard(&cancelling, "CancelOk"), "open = 1;  who? = owner ∨ who? ∈ admins");
    assert!(cancelling.contains(r#""purpose":"CancelOk, when who? ∈ admins""#));

    let payroll = page("payroll");
    let owed = "due((staff e?).payToDate + ((staff e?).salary div 12 + bonus?), month) - (staff e?).taxToDate";
    assert_eq!(
        guard(&payroll, "PayRefund"),
        format!("e? ∈ dom staff;  (staff e?).lastPaid < month;  {owed} < 0")
    );
    assert!(guard(&payroll, "PayCapped").contains(&format!("{owed} > ")));
    assert!(guard(&payroll, "PayNormal").contains(&format!("{owed} ≤ ")));
    assert_eq!(guard(&payroll, "Unpaid"), "¬ (∀ p : ran staff ⦁ p.lastPaid = month)");
}

#[test]
fn a_surviving_mutant_shows_the_conjunct_that_changed() {
    let run = Sandbox::with_copy("tests/fixtures/suites/promotion.zed")
        .run("generate spec.zed --tactics dnf --mutation-score")
        .says("survived: Charge_DNF_1 with `owed + n? < 500` for `owed + n? ≤ 500`\n");
    assert!(!run.stderr.contains('∃'), "{}", run.stderr);
}

#[test]
#[cfg(unix)]
fn a_failure_under_promotion_is_headed_by_the_conjunct_that_broke() {
    let sandbox = Sandbox::with_copy("tests/fixtures/suites/promotion.zed");
    sandbox.write("adapter", r#"while read -r line; do echo '{"state": {"tabs": []}}'; done"#);
    sandbox.run("generate spec.zed --tactics dnf -o suite.yaml").exits(0);
    let shown = sandbox.run("run suite.yaml --spec spec.zed -- sh adapter").exits(1).stdout;
    let headline = "Charge breaks `tabs' = tabs ⊕ {g? ↦ ⦉nights == nights', owed == owed'⦊}`";
    assert!(shown.contains(headline), "{shown}");
}

#[test]
fn a_stale_suite_says_which_options_differ() {
    let sandbox = Sandbox::with_copy("tests/fixtures/suites/disjunctive-guard.zed");
    let options = "--tactics dnf --negative --given USER=ann,bob --depth 3";
    assert_eq!(
        sandbox.suite(options)["options"],
        json!({"tactics": "dnf", "given": {"USER": ["ann", "bob"]}, "negative": true, "traces": true, "depth": 3})
    );
    for file in ["suite.yaml", "suite.json", "suite.xml"] {
        sandbox.run(&format!("generate spec.zed {options} -o {file}")).exits(0);
        sandbox.run(&format!("generate spec.zed {options} --check {file}")).exits(0);
        let run = sandbox.run(&format!(
            "generate spec.zed --seed 2 --given USER=ann,bob --depth 3 --check {file}"
        ));
        let run = run.exits(1).says("option --tactics differs: it was dnf, and is now standard");
        let run = run.says("option --negative differs: it was given, and is now not given");
        assert!(!run.says("--seed differs: it was 0, and is now 2").stderr.contains("--depth"));
    }
}

fn allocator(axiom: &str, refusal: &str) -> Sandbox {
    Sandbox::with_spec(&zed(&[
        "[ID]",
        axiom,
        r"S == [used : \finset ID]",
        r"Init == [S' | used' = \emptyset]",
        r"New == [\Delta S; id! : ID | \# used < 6 \land id! \notin used \land used' = used \cup \{id!\}]",
        refusal,
        r"Op == New \lor Full",
    ]))
}

/// How many elements are in use in each case of `Full`.
fn refusals(suite: &Value) -> Vec<usize> {
    let cases = all(suite, "cases").into_iter().filter(|it| texts(&it["alternatives"]) == ["Full"]);
    cases.map(|case| items(&case["before"]["used"]).len()).collect()
}

#[test]
fn no_call_is_refused_only_because_a_given_set_has_run_out() {
    let sandbox = allocator("true", r"Full == [\Xi S] \land \lnot \pre New");
    for options in ["", "--traces", "--minimal", "--per-class 3"] {
        let sizes = refusals(&sandbox.suite(options));
        assert!(!sizes.is_empty() && sizes.iter().all(|size| *size >= 6), "{options}: {sizes:?}");
    }
    assert_eq!(refusals(&sandbox.suite("--tactics dnf --given ID=a,b")), [2]);

    let full = r"Full == [\Xi S | used = ID]";
    assert_eq!(refusals(&allocator(r"\# ID = 3", full).suite("--tactics dnf")), [3]);
    let unbounded = allocator("true", full);
    assert_eq!(unbounded.suite("")["operations"][0]["untested"], json!(["Full"]));
    unbounded.run("generate spec.zed").says("only because ID has run out of elements");
}

#[test]
fn check_takes_several_files_and_goes_on_after_an_error() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    sandbox.write("bad.zed", zed(&["a == b"]));
    let run = sandbox.run("check bad.zed spec.zed").exits(2).says("bad.zed:1:");
    assert!(run.stdout.contains("spec.zed\nstate:          Till\n"), "{}", run.stdout);
    let reports = sandbox.run("check spec.zed spec.zed --format json").json();
    assert_eq!(reports[1], sandbox.run("check spec.zed --format json").json());
}

#[test]
fn a_hidden_or_counted_refusal_does_not_rest_on_running_out_either() {
    let counted = r"Full == [\Delta S | (\# used \geq 6 \lor used = ID) \land used' = \emptyset]";
    for (refusal, operation) in
        [(counted, "Op"), (r"Full == [\Xi S] \land \lnot \pre New", "Hidden")]
    {
        let sandbox = allocator("true", refusal);
        sandbox.write("spec.zed", sandbox.read("spec.zed") + &zed(&[r"Hidden == Op \hide (id!)"]));
        let sizes = refusals(&sandbox.suite(&format!("--op {operation}")));
        assert!(!sizes.is_empty() && sizes.iter().all(|size| *size >= 6), "{operation}: {sizes:?}");
    }
}

#[test]
fn a_bound_variable_is_not_mistaken_for_the_function_that_it_hides() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Op == [f : \nat \pfun \nat; r? : \nat \rel \nat | \exists f : \power r?; v, w : \nat @ 0 \mapsto v \in f \land 0 \mapsto w \in f \land v < w]",
    ]));
    sandbox.run("generate spec.zed --tactics dnf -o suite.tex").exits(0);
    let solved = sandbox.run(r"solve suite.tex --format json").json();
    assert!(items(&solved["schemas"]).iter().all(|it| it["verdict"] == "sat"), "{solved}");
}

#[test]
fn a_choice_of_results_is_part_of_the_guard() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    let page = sandbox.run("generate spec.zed --op Pay --format html").exits(0).stdout;
    assert_eq!(guard(&page, "Pay"), "∃ paid! : ℕ ⦁ 1 ≤ paid! ∧ paid! ≤ coins");
}
