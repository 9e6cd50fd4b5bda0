//! `--check`, `--strict`, shards and `merge`.

use crate::sandbox::{Sandbox, items, zed};

#[test]
fn check_passes_a_fresh_suite_and_names_what_changed_in_a_stale_one() {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    let files = ["suite.yaml", "suite.json", "suite.xml", "suite.tex", "suite.html"];
    for file in files {
        sandbox.run(&format!("generate spec.zed -o {file}")).exits(0);
        sandbox.write(file, sandbox.read(file).replace('\n', "\r\n"));
        assert_eq!(sandbox.run(&format!("generate spec.zed --check {file}")).exits(0).stdout, "");
    }
    sandbox.write(
        "spec.zed",
        sandbox.read("spec.zed").replace("count! = failures", "count! = failures + 1"),
    );
    for (position, file) in files.into_iter().enumerate() {
        let stored = sandbox.read(file);
        let run =
            sandbox.run(&format!("generate spec.zed --check {file}")).exits(1).says("is stale");
        assert!(
            position > 2
                || run.stderr.contains("changed case Count_")
                    && !run.stderr.contains("case Swipe_")
        );
        assert_eq!(sandbox.read(file), stored);
    }
}

#[test]
fn editing_or_leaving_out_one_operation_changes_no_other() {
    let sandbox = Sandbox::with_copy("specs/bank.zed");
    let before = sandbox.suite("");
    assert_eq!(sandbox.suite("--op Withdraw")["operations"][0], before["operations"][3]);
    let edited = sandbox.read("spec.zed").replace(r"\{a? \mapsto 0\}", r"\{a? \mapsto bonus\}");
    sandbox.write("spec.zed", format!("\\begin{{axdef}} bonus : \\nat \\end{{axdef}}\n{edited}"));
    let after = sandbox.suite("");
    assert_ne!(after["operations"][0], before["operations"][0]);
    assert!(items(&after["operations"])[1..] == items(&before["operations"])[1..]);
}

#[test]
fn strict_fails_on_an_operation_without_a_case_and_still_writes() {
    let sandbox = Sandbox::with_spec(&zed(&[r"Op == [x? : \nat | x? < 0]"]));
    sandbox.run("generate spec.zed").exits(0);
    sandbox.run("generate spec.zed --strict -o suite.yaml").exits(1).says("Op has no case");
    assert!(sandbox.read("suite.yaml").contains("verdict: unsat"));
}

#[test]
fn strict_fails_on_an_undecided_class() {
    let spec = zed(&[
        r"Op == [x?, y?, z? : \nat_1 | x? = 1 \lor x? * x? * x? + y? * y? * y? = z? * z? * z?]",
    ]);
    Sandbox::with_spec(&spec)
        .run("generate spec.zed --strict --tactics dnf")
        .exits(1)
        .says("1 class undecided");
}

#[test]
fn merged_shards_are_the_whole_suite_in_every_format() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    let generate = "generate spec.zed --negative";
    for (index, extension) in [(1, "yaml"), (2, "json"), (3, "xml")] {
        sandbox.run(&format!("{generate} --shard {index}/3 -o {index}.{extension}")).exits(0);
    }
    for format in ["yaml", "json", "xml", "latex", "html"] {
        let merged = sandbox
            .run(&format!("merge 3.xml 1.yaml 2.json --spec spec.zed --format {format}"))
            .exits(0);
        assert!(
            merged.stdout == sandbox.run(&format!("{generate} --format {format}")).stdout,
            "{format}"
        );
    }
}

#[test]
fn merge_refuses_what_is_not_exactly_one_job() {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    let shard = |file: &str, options: &str| {
        sandbox.run(&format!("generate spec.zed -o {file} {options}")).exits(0)
    };
    for index in 1..=3 {
        shard(&index.to_string(), &format!("--shard {index}/3"));
    }
    shard("whole", "");
    shard("half", "--shard 2/2");
    shard("seeded", "--shard 3/3 --seed 1");
    shard("shallow", "--shard 3/3 --tactics dnf");
    sandbox.write("spec.zed", sandbox.read("spec.zed").replace("tries > 1", "tries > 2"));
    shard("edited", "--shard 3/3");
    sandbox.write("cut", sandbox.read("2").split("  cases:").next().unwrap());

    // The third shard has no operation, and is needed all the same.
    sandbox.run("merge 1 2 3").exits(0);
    for (files, words) in [
        ("1 2", "missing: 3/3"),
        ("1 2 2 3", "both shard 2/3"),
        ("1 2 3 whole", "whole is not a shard"),
        ("1 half", "do not belong together"),
        ("1 2 seeded", "seeds are 0 and 1"),
        ("1 2 shallow", "do not belong together"),
        ("1 2 edited", "do not belong together"),
        ("1 cut 3", "missing key"),
    ] {
        sandbox.run(&format!("merge {files} -o merged.yaml")).exits(2).says(words);
        assert!(!sandbox.path("merged.yaml").exists());
    }
}
