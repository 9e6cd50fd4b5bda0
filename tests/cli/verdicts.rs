//! Closures, given sets that are only implied, and definitions that demand something.

use serde_json::Value;

use crate::sandbox::{Sandbox, all, items, repository, texts, zed};

fn fixture(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/fixtures/verdicts/{name}.zed"))
}

/// The first line of each file lists them, as `% Schema=verdict`.
#[test]
fn each_fixture_has_the_verdicts_that_it_lists() {
    let files = std::fs::read_dir(repository("tests/fixtures/verdicts")).unwrap();
    for text in files.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()) {
        let solved = Sandbox::with_spec(&text).run("solve spec.zed --format json").json();
        for claim in text.lines().next().unwrap().split(' ').skip(1) {
            let (name, allowed) = claim.split_once('=').unwrap();
            let solution = items(&solved["schemas"]).iter().find(|it| it["name"] == name).unwrap();
            let (found, assumes) = (&solution["verdict"], !items(&solution["assumes"]).is_empty());
            assert!(
                allowed.split('|').any(|it| found == it || it == "assumed" && assumes),
                "{name} is {found} in\n{text}"
            );
        }
    }
}

#[test]
fn a_sound_specification_gets_no_warning() {
    for name in [
        "fixed-by-invariant",
        "fold-order",
        "needless-axiom-warning",
        "plain-equations-doubted",
        "shared-disjunct-never-applies",
        "stale-symbolic-refutation",
    ] {
        assert_eq!(fixture(name).run("check spec.zed").exits(0).stderr, "", "{name}");
    }
}

#[test]
fn a_function_in_the_state_follows_the_constant_that_it_reads() {
    let suite = fixture("stale-symbolic-value").suite("--op Quote");
    let number = |datum: &Value| datum.as_i64().unwrap();
    assert!(all(&suite, "cases").len() > 5);
    for case in all(&suite, "cases") {
        let due = number(&case["inputs"]["net?"]) + number(&case["constants"]["vat"]);
        assert_eq!(number(&case["outputs"]["gross!"]), due, "{case}");
    }
}

#[test]
fn a_result_is_unique_only_if_it_is_for_all_larger_given_sets() {
    let suite = fixture("one-spare-element").suite("--tactics dnf");
    let loose = Vec::from_iter(all(&suite, "cases").iter().map(|case| texts(&case["loose"])));
    assert_eq!(loose, [["used'", "r!"]; 2]);
}

#[test]
fn a_function_that_is_fixed_at_one_key_and_at_the_others_is_not_loose() {
    let suite = fixture("loose-though-unique").suite("--tactics dnf");
    let mut kept = all(&suite, "cases");
    kept.retain(|case| texts(&case["alternatives"]) == ["Keep"]);
    assert_eq!(Vec::from_iter(kept.iter().map(|case| items(&case["loose"]).len())), [0; 4]);
}

#[test]
fn the_usual_recursions_are_shown_to_end_and_another_is_assumed() {
    let assumes = |declaration: &str, clauses: &str| {
        let text = zed(&[r"[X] \also T ::= leaf | node \ldata T \cross T \rdata"])
            + &format!(r"\begin{{axdef}} f : {declaration} \where {clauses} \end{{axdef}}")
            + &zed(&[r"S == [x : \nat]"]);
        Sandbox::with_spec(&text).run("check spec.zed").exits(0).stderr
    };
    for (declaration, clauses) in [
        (r"\nat \fun \nat", r"f~0 = 1 \\ \forall n : \nat_1 @ f~n = n * f(n - 1)"),
        (r"\nat \fun \nat", r"\forall n : \nat @ f~n = \IF n < 10 \THEN 1 \ELSE 1 + f(n \div 10)"),
        (
            r"\seq \nat \fun \nat",
            r"f~\langle \rangle = 0 \\ \forall s : \seq_1 \nat @ f~s = head~s + f(tail~s)",
        ),
        (r"T \fun \nat", r"f~leaf = 0 \\ \forall a, b : T @ f(node(a, b)) = 1 + f~a + f~b"),
        (
            r"\bag X \pfun \nat",
            r"f~\lbag \rbag = 0 \\ \forall b : \bag X; x : X | x \inbag b @ f~b = b~x + f(\{x\} \ndres b)",
        ),
    ] {
        assert_eq!(assumes(declaration, clauses), "", "{clauses}");
    }
    let collatz = r"f~1 = 0 \\ \forall n : \nat | n > 1 @ f~n = 1 + f(\IF n \mod 2 = 0 \THEN n \div 2 \ELSE 3 * n + 1)";
    assert!(assumes(r"\nat_1 \fun \nat", collatz).contains("its recursion is not shown to end"));
}
