//! Undefined terms, axioms and definitions, on which a wrong answer is easily given.

use serde_json::Value;

use crate::sandbox::{Sandbox, all, classes_of, items, texts, zed};

pub fn fixture(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/fixtures/solving/{name}.zed"))
}

/// Each schema's name and verdict.
pub fn verdicts(sandbox: &Sandbox) -> String {
    let solved = sandbox.run("solve spec.zed --format json").json();
    let entry = |it: &Value| {
        format!("{} {}", it["name"].as_str().unwrap(), it["verdict"].as_str().unwrap())
    };
    items(&solved["schemas"]).iter().map(entry).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_type_a_lambda_and_a_tested_comprehension_are_looked_at_only_where_they_are_used() {
    assert_eq!(
        verdicts(&fixture("schema-as-set")),
        "Stack sat, UseStack sat, Empty sat, Lambda sat, Comp sat"
    );
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Odd == \{x : 0 \upto 9 | 9 \div x > 2\}",
        r"Named == [y : \nat | y \in Odd \cup \{7\}]",
        r"Filtered == [s : \finset_1 \nat | s \cap \{x : \nat | 10 \div x = 5\} = s]",
        r"Composed == [s : \seq \nat | (count \circ items)~s~1 = 2]",
        r"AtZero == [y : \{0\} | y \in Odd \lor y \notin Odd]",
        r"Ratio == [d, q : \nat | q = 2 \div d \land d \leq 2]",
        r"None == [n : \{0\} | \lnot (\exists p : Ratio @ p.q = n)]",
        r"Whole == [n : \nat | n = \# Odd]",
    ]));
    assert_eq!(
        verdicts(&sandbox),
        "Named sat, Filtered sat, Composed sat, AtZero unsat, Ratio sat, None sat, Whole unsat"
    );
}

#[test]
fn axioms_declarations_and_definitions_restrict_all_that_they_mention() {
    assert_eq!(verdicts(&fixture("axiom-on-given-set")), "Three unsat");
    assert_eq!(verdicts(&fixture("defining-axioms")), "K unsat, Top unsat");
    let later = fixture("later-declaration");
    assert_eq!(verdicts(&later), "Zero unsat, St sat, Op sat");
    assert_eq!(later.run("check spec.zed").exits(0).stderr, "");

    let three = r"\begin{axdef} a, b, c : ID \where \# \{a, b, c\} = 3 \end{axdef}";
    let text = zed(&["[ID]"]) + three + &zed(&[r"One == [x : ID | \forall y : ID @ y = x]"]);
    assert_eq!(verdicts(&Sandbox::with_spec(&text)), "One unsat");
}

#[test]
fn a_base_case_may_be_a_loose_constant() {
    let axioms = r"\begin{axdef} k : 0 \upto 3; h : \nat \fun \nat \where h~0 = k \\
        \forall m : \nat @ h(m + 1) = h~m + 1 \end{axdef}";
    let schemas = zed(&[
        r"Four == [x : \nat | x = h~2 \land x = 4]",
        r"Six == [x : \nat | x = h~2 \land x = 6]",
    ]);
    assert_eq!(
        verdicts(&Sandbox::with_spec(&(axioms.to_owned() + &schemas))),
        "Four sat, Six unsat"
    );
}

#[test]
fn a_definition_that_leaves_its_declared_set_is_a_contradiction() {
    let sandbox = fixture("outside-declared-set");
    assert_eq!(verdicts(&sandbox), "Dec unsat, Ev unsat");
    assert_eq!(
        sandbox.run("check spec.zed").stderr.matches("the axioms contradict each other").count(),
        2
    );

    let down = r"\begin{axdef} down : \nat \fun \nat \where down~0 = 2 \\
        \forall n : \nat @ down(n + 1) = down~n - 1 \end{axdef}";
    Sandbox::with_spec(down).run("check spec.zed").says("the axioms contradict each other");
}

#[test]
fn every_result_that_another_disjunct_can_change_is_loose() {
    for name in ["loose-and-warning", "loose-infinite-result"] {
        let suite = fixture(name).suite("--tactics dnf");
        let loose: Vec<_> = all(&suite, "cases").iter().map(|case| texts(&case["loose"])).collect();
        assert_eq!(loose, [["r!"], ["r!"]], "{name}");
        assert!(suite["operations"][0].get("warnings").is_none(), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_reply_may_not_bring_an_element_that_the_axioms_forbid() {
    let sandbox = fixture("forbidden-element");
    sandbox.run("generate spec.zed --tactics dnf -o suite.yaml").exits(0);
    sandbox
        .write("adapter", r#"while read -r line; do echo '{"outputs": {"c!": "purple"}}'; done"#);
    let run = sandbox.run("run suite.yaml --spec spec.zed -- sh adapter").exits(1);
    assert!((run.stdout + &run.stderr).contains("{red, green}"));
}

#[test]
fn an_implication_with_an_undefined_premise_has_a_class_after_the_others() {
    let suite = fixture("undefined-premise").suite("--tactics dnf");
    assert_eq!(classes_of(&suite, "DNF").last().unwrap(), r"x? \notin \dom f: sat");
    assert!(!suite["operations"][0]["warnings"].to_string().contains("can never apply"));

    let guarded = r"Op == [f? : \nat \pfun \nat; x?, r! : \nat | x? \in \dom f? \land f?~x? > 0 \implies r! = 1]";
    let suite = Sandbox::with_spec(&zed(&[guarded])).suite("--tactics dnf");
    assert_eq!(classes_of(&suite, "DNF").len(), 3);
}

#[test]
fn a_comprehension_over_an_undefined_set_is_undefined_whatever_its_guard() {
    let operation = r"Op == [t? : \{0\} \pfun \nat; r! : \nat |
        5 \in \{v : 0 \upto t?~0 | 2 \div v = 1\} \implies r! = 0]";
    let suite = Sandbox::with_spec(&zed(&[operation])).suite("--tactics dnf");
    assert!(all(&suite, "cases").iter().any(|case| items(&case["inputs"]["t?"]).is_empty()));
}

#[test]
fn an_alternative_that_would_break_the_invariant_makes_no_result_loose() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"[SEAT, WHO]",
        r"Hall == [held : SEAT \pfun WHO | \forall w : \ran held @ \# (held \rres \{w\}) \leq 2]",
        r"Ask == [\Delta Hall; s? : SEAT; w? : WHO; r! : \nat | s? \notin \dom held]",
        r"Ok == [Ask | held' = held \cup \{s? \mapsto w?\} \land r! = 0]",
        r"Quota == [Ask | \# (held \rres \{w?\}) = 2 \land held' = held \land r! = 1]",
        r"Book == Ok \lor Quota",
    ]));
    let suite = sandbox.suite("--op Book");
    let cases = all(&suite, "cases");
    assert!(cases.iter().any(|case| case["outputs"]["r!"] == 1));
    assert!(cases.iter().all(|case| items(&case["loose"]).is_empty()));
}
