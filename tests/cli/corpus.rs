//! Counts over other people's specifications, in the folder that `ZEDGEN_CORPUS` names.
//!
//! Run with `cargo test --test cli -- --ignored --nocapture`, and a release build in `ZEDGEN`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::Value;

use crate::sandbox::{Sandbox, all, items};

fn corpus(path: &str) -> String {
    let folder = std::env::var("ZEDGEN_CORPUS").expect("ZEDGEN_CORPUS names the corpus");
    std::path::absolute(Path::new(&folder).join(path)).unwrap().display().to_string()
}

fn files_in(folder: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(corpus(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|path| is_wanted(&path.file_name().unwrap().to_string_lossy())).collect();
    files.sort();
    files
}

#[test]
#[ignore = "needs the corpus"]
fn the_classic_examples_have_complete_suites() {
    for path in [
        "z/Fastest--FastestMBT/sensors/sensors-simp.tex",
        "z/katherinesullivan--TPSoftEng/fastest.tex",
        "z/community-z-users--czt/examples/birthdaybook.tex",
        "z/Fastest--FastestMBT/model-test-protocol.tex",
    ] {
        Sandbox::new().run_with(&["generate", &corpus(path), "--strict"], "").exits(0);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_hard_classes_are_all_decided() {
    let (mut sat, mut unsat) = (0, 0);
    for file in files_in("z/fastestuser--fastest/classes", |name| name.ends_with(".tex")) {
        let text = String::from_utf8_lossy(&std::fs::read(&file).unwrap()).into_owned();
        let solve =
            |text: &str| Sandbox::with_spec(text).run("solve spec.zed --format json").json();
        let count = |solved: &Value, verdict: &str| {
            items(&solved["schemas"]).iter().filter(|it| it["verdict"] == verdict).count()
        };
        let (plain, whole) = (solve(&text), solve(&text.replace(r"\beginNO", r"\begin")));
        assert_eq!(count(&plain, "sat"), items(&plain["schemas"]).len(), "{}", file.display());
        sat += count(&plain, "sat");
        unsat += count(&whole, "unsat");
    }
    assert_eq!((sat, unsat), (67, 8));
}

#[test]
#[ignore = "needs the corpus"]
fn the_pitfalls_come_out_as_listed() {
    crate::solve::assert_pitfalls(
        &corpus("pitfalls/pitfalls.zed"),
        &corpus("pitfalls/pitfalls.json"),
    );
}

#[test]
#[ignore = "needs the corpus"]
fn nearly_every_class_of_the_accepted_specifications_is_decided() {
    let index = std::fs::read_to_string(corpus("z/INDEX.tsv")).unwrap();
    let rows = index.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let mut shares = Vec::new();
    for path in rows.filter(|row| row[2] == "accept").map(|row| row[0]) {
        let started = Instant::now();
        let run = Sandbox::new()
            .run_with(&["generate", &corpus(&format!("z/{path}")), "--format", "json"], "");
        let seconds = started.elapsed().as_secs_f64();
        if run.stderr.contains("has no operations") {
            continue;
        }
        assert!(!run.stderr.contains("internal error"), "{path}: {}", run.stderr);
        let summary = &run.json()["summary"];
        let share =
            1.0 - summary["unknown"].as_f64().unwrap() / summary["classes"].as_f64().unwrap();
        println!(
            "{:6.2}% of {:>5} classes in {seconds:6.2} s  {path}",
            100.0 * share,
            summary["classes"].to_string()
        );

        assert!(share >= 0.95 || !path.contains("tokeneer"), "{path}");
        shares.push(share);
    }
    let mean = shares.iter().sum::<f64>() / shares.len() as f64;
    println!("{:.2}% decided, averaged over {} specifications", 100.0 * mean, shares.len());
    assert!(shares.len() >= 61 && mean >= 0.99);
}

#[test]
#[ignore = "needs the corpus"]
fn nearly_every_behaviour_of_the_natural_specifications_has_a_case() {
    let (mut tested, mut untested) = (0, Vec::new());
    for file in files_in("natural", |name| name.ends_with(".zed")) {
        let arguments =
            ["generate", &file.display().to_string(), "--tactics", "dnf", "--format", "json"];
        let suite = Sandbox::new().run_with(&arguments, "").json();
        assert!(!suite.to_string().contains("internal error"), "{}", file.display());
        tested += all(&suite, "cases").len();
        untested.extend(all(&suite, "untested").into_iter().cloned());
    }
    assert!(tested > 130 && untested.len() <= 2, "{tested} cases, and none for {untested:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn the_suites_of_the_services_are_readable() {
    let files = files_in("services", |name| name.ends_with(".zed"));
    assert!(files.len() >= 7);
    for file in files {
        let arguments = ["generate", &file.display().to_string(), "--format", "json"];
        let suite = Sandbox::new().run_with(&arguments, "").json();
        let (long, classes) = crate::readability::long_classes(&suite);
        assert!(20 * long < classes, "{}: {long} of {classes}", file.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_course_script_gives_fastests_trees() {
    let file = |name: &str| {
        std::fs::read_to_string(corpus(&format!("z/katherinesullivan--TPSoftEng/{name}"))).unwrap()
    };
    let sandbox = Sandbox::new();
    sandbox.write("fastest.tex", file("fastest.tex"));
    sandbox.write("script", file("comandosUtilizados.txt").split("fastest.jar").nth(1).unwrap());
    sandbox.run("fastest script").exits(0);
    for tree in ["arboltt.tex", "arboltca.tex"] {
        assert_eq!(sandbox.read(tree), file(tree));
    }
    let headings = |text: String| {
        text.lines()
            .filter(|line| line.starts_with(r"\begin{schema}"))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    assert_eq!(headings(sandbox.read("esquemastca.tex")), headings(file("esquemastca.tex")));
}

#[test]
#[ignore = "needs the corpus"]
fn fastests_own_scripts_and_partitions_run() {
    let run =
        |script: &Path| Sandbox::new().run_with(&["fastest", &script.display().to_string()], "");
    for script in files_in("z/Fastest--FastestMBT/dnf", |name| name.starts_with("script")) {
        assert!(run(&script).exits(0).stdout.contains(r"\_ VIS}"), "{}", script.display());
    }
    for script in files_in("z/fastestuser--fastest/examples", |name| name.ends_with(".ft")) {
        let run = run(&script);
        assert!(run.stdout.matches("SUCCESS").count() >= 4, "{run:?}");
        assert!(
            run.code == Some(0) || run.stderr.contains("`loadrefrule` is not supported"),
            "{run:?}"
        );
    }
    let (spec, table) = (
        corpus("z/katherinesullivan--TPSoftEng/fastest.tex"),
        corpus("z/fastestuser--fastest/stdpartition.spf"),
    );
    let suite = Sandbox::new()
        .run_with(&["generate", &spec, "--partitions", &table, "--format", "json"], "")
        .json();
    assert!(all(&suite, "classes").iter().any(|class| class["tactic"] == "SP"));
}

#[test]
#[ignore = "needs the corpus"]
fn the_printed_goals_of_a_partial_recursion_are_solved() {
    let (sandbox, router) = (Sandbox::new(), corpus("natural/router.zed"));
    let arguments = ["goals", &router, "--op", "Dispatch", "--tactics", "dnf"];
    let printed = sandbox.run_with(&arguments, "").exits(0).stdout;
    let goals: Vec<&str> = printed.lines().filter(|line| line.ends_with('.')).collect();
    assert!(goals.len() > 3);
    for goal in goals {
        assert!(sandbox.run_with(&["setlog", "--goal", goal], "").stdout.starts_with("sat"));
    }
}
