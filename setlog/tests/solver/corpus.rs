//! Other people's goals. Run with `--ignored`, and the corpus folder in `ZEDGEN_CORPUS`.

use std::path::PathBuf;

use setlog::{Options, Solver};

use crate::{options, program, word};

/// The number of goals in a file and the ids of the undecided. No verdict may contradict `expect`.
fn undecided(file: &str, options: &Options) -> (usize, Vec<String>) {
    let folder =
        PathBuf::from(std::env::var_os("ZEDGEN_CORPUS").expect("ZEDGEN_CORPUS names the corpus"))
            .join("goals");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).expect(name);
    let (program, lines) = (program(&read("helpers.slog")), read(file));
    let mut undecided = Vec::new();
    for line in lines.lines() {
        let entry: serde_json::Value = serde_json::from_str(line).unwrap();
        let field = |key: &str| entry[key].as_str().unwrap();
        let goal =
            program.goal(field("goal")).unwrap_or_else(|error| panic!("{}: {error}", field("id")));
        match word(&Solver::new(&program, options).solve(&goal).verdict) {
            "unknown" => undecided.push(field("id").to_owned()),
            verdict => assert!(
                [verdict, "open"].contains(&field("expect")),
                "{} is {verdict}",
                field("id")
            ),
        }
    }
    (lines.lines().count(), undecided)
}

#[test]
#[ignore = "needs the corpus"]
fn known_answers_and_test_classes_are_all_decided() {
    assert_eq!(undecided("known-answers.jsonl", &Options::default()), (54, Vec::new()));
    assert_eq!(undecided("test-classes.jsonl", &Options::default()), (52, Vec::new()));
}

#[test]
#[ignore = "needs the corpus"]
fn the_benchmark_is_all_decided() {
    assert_eq!(undecided("benchmark.jsonl", &Options::default()), (1011, Vec::new()));
}

#[test]
#[ignore = "needs the corpus"]
fn each_engine_alone_decides_most_of_the_benchmark() {
    for (rewriting, at_least) in [(true, 1000), (false, 900)] {
        let alone = options(|it| {
            (it.rewriting, it.labeling, it.steps) = (rewriting, !rewriting, 2_000_000)
        });
        let (goals, open) = undecided("benchmark.jsonl", &alone);
        assert!(goals - open.len() >= at_least, "{open:?}");
    }
}
