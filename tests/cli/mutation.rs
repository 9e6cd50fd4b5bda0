//! The MUT tactic and `--mutation-score`.

use crate::sandbox::{Run, Sandbox, all, zed};

/// Mutants killed, survived, equivalent and undecided.
fn totals(run: &Run) -> [usize; 4] {
    let line = run.stderr.lines().rfind(|line| line.starts_with("total")).unwrap();
    let figures: Vec<_> = line.split_whitespace().collect();
    [2, 3, 4, 5].map(|column| figures[column].parse().unwrap())
}

fn score(sandbox: &Sandbox, tactics: &str) -> Run {
    sandbox.run(&format!("generate spec.zed --mutation-score --tactics {tactics}")).exits(0)
}

#[test]
fn a_weak_suite_leaves_survivors_and_a_thorough_one_none() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    let (weak, thorough) = (score(&sandbox, "dnf"), score(&sandbox, "thorough"));
    let ([killed, survived, equivalent, _], best) = (totals(&weak), totals(&thorough));
    assert!(survived > 0 && equivalent > 0, "{}", weak.stderr);
    assert_eq!(best, [killed + survived, 0, equivalent, 0]);
    weak.says("survived: ");
}

#[test]
fn the_mutants_of_one_comparison_are_counted_exactly() {
    let sandbox = Sandbox::with_spec(&zed(&[r"Op == [n? : 0 \upto 9 | n? < 5]"]));
    // Killed: n? > 5 and n? < 4. The rest only widen the precondition, where anything is allowed.
    assert_eq!(totals(&score(&sandbox, "thorough")), [2, 0, 4, 0]);
    let suite = sandbox.suite("--tactics thorough");
    let mut cases = all(&suite, "cases").into_iter();
    assert!(
        cases.any(|it| format!("{}{}", it["class"], it["also"]).contains("MUT")
            && it["inputs"]["n?"] == 4)
    );
}

#[test]
fn a_mutant_that_is_only_undefined_is_not_equivalent() {
    let sandbox =
        Sandbox::with_spec(&zed(&[r"Op == [n? : 1 \upto 99; m? : 0 \upto 99 | 0 \div n? = 0]"]));
    let suite = sandbox.suite("--tactics thorough");
    let mut cases = all(&suite, "cases").into_iter();
    assert!(
        cases.any(|it| it["class"].as_str().unwrap().contains("MUT") && it["inputs"]["m?"] == 0)
    );
}
