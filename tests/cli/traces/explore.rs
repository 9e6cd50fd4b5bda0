//! `zedgen explore`.

use std::collections::{BTreeMap, VecDeque};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, items, setting, zed};

fn explore(sandbox: &Sandbox, options: &str) -> Value {
    let run = sandbox.run(&format!("explore spec.zed --format json {options}"));
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let has_failed = items(&report["checks"]).iter().any(|check| check["verdict"] == "fails");
    run.exits(i32::from(has_failed));
    report
}

/// The verdict of the check of this name or kind, and the length of its trace.
fn verdict<'a>(report: &'a Value, name: &str) -> (&'a str, Option<usize>) {
    let mut checks = items(&report["checks"]).iter();
    let check = checks.find(|it| it["name"] == name || it["kind"] == name).expect(name);
    (check["verdict"].as_str().unwrap(), check["steps"].as_array().map(Vec::len))
}

/// `a*x + b*y + c*k? + d`, modulo 5.
#[derive(Clone, Copy)]
struct Term([u32; 4]);

impl Term {
    fn value(self, [x, y]: [u32; 2], k: u32) -> u32 {
        let [a, b, c, d] = self.0;
        (a * x + b * y + c * k + d) % 5
    }

    fn text(self, k: &str) -> String {
        let [a, b, c, d] = self.0;
        format!(r"({a} * x + {b} * y + {c} * {k} + {d}) \mod 5")
    }
}

#[test]
fn verdicts_and_lengths_agree_with_a_plain_search_of_random_machines() {
    let mut verdicts = BTreeMap::new();
    for seed in 0..setting("ZEDGEN_MACHINES", 12) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut term = || Term([3, 3, 2, 5].map(|bound| random.random_range(0..bound)));
        // Each has a guard, and the two values after.
        let operations = [(); 3].map(|()| [term(), term(), term()]);
        let (bad, mut paragraphs) = (term(), vec![r"S == [x, y : 0 \upto 4]".to_owned()]);
        paragraphs.push(r"Init == [S' | x' = 0 \land y' = 1]".into());
        paragraphs.push(format!(r"Good == [S | x \neq 3 \lor {} > 1]", bad.text("0")));
        for (at, terms) in operations.iter().enumerate() {
            let [guard, x, y] = terms.map(|term| term.text("k?"));
            paragraphs.push(format!(
                r"Op{at} == [\Delta S; k? : 0 \upto 1 | {guard} < 2 \land x' = {x} \land y' = {y}]"
            ));
        }

        let (mut depths, mut queue) = (BTreeMap::from([([0, 1], 0)]), VecDeque::from([[0, 1]]));
        let mut first: BTreeMap<String, usize> = BTreeMap::new();
        while let Some(state) = queue.pop_front() {
            let (depth, mut is_stuck) = (depths[&state], true);
            for (at, k) in (0..3).flat_map(|at| [(at, 0), (at, 1)]) {
                let [guard, x, y] = operations[at].map(|term| term.value(state, k));
                if guard < 2 {
                    is_stuck = false;
                    first.entry(format!("Op{at}")).or_insert(depth + 1);
                    depths.entry([x, y]).or_insert_with(|| (queue.push_back([x, y]), depth + 1).1);
                }
            }
            let is_bad = state[0] == 3 && bad.value(state, 0) <= 1;
            for (name, _) in [("no-deadlock", is_stuck), ("Good", is_bad)].iter().filter(|it| it.1)
            {
                first.entry(name.to_string()).or_insert(depth);
            }
        }

        let sandbox =
            Sandbox::with_spec(&zed(&paragraphs.iter().map(|it| &**it).collect::<Vec<_>>()));
        let listed = explore(&sandbox, "--invariant Good");
        assert_eq!((&listed["states"], &listed["complete"]), (&json!(depths.len()), &json!(true)));
        // With no room to list the states, search and induction must not contradict that.
        let searched = (seed % 4 == 0).then(|| explore(&sandbox, "--invariant Good --states 0"));
        for name in ["Op0", "Op1", "Op2", "no-deadlock", "Good"] {
            let length = first.get(name).copied();
            let right = if length.is_some() == name.starts_with("Op") { "holds" } else { "fails" };
            assert_eq!(verdict(&listed, name), (right, length), "{name} with seed {seed}");
            let other = searched.as_ref().map_or(right, |report| verdict(report, name).0);
            assert!([right, "unknown"].contains(&other), "{name} with seed {seed}");
            verdicts.insert((name.starts_with("Op"), right), seed);
        }
    }
    assert_eq!(verdicts.len(), 4);
}

fn tank(more: &[&str]) -> Sandbox {
    let paragraphs = [
        r"Tank == [level : \nat] \also Init == [Tank' | level' = 0]",
        r"Pour == [\Delta Tank; n? : \nat_1 | level + n? \leq cap \land level' = level + n?]",
        r"Spill == [\Xi Tank | level > cap]",
        r"Within == [Tank | level \leq cap] \also Low == [Tank | level \neq 70001]",
    ];
    let axiom = r"\begin{axdef} cap : \nat_1 \end{axdef}".to_owned();
    Sandbox::with_spec(&(axiom + &zed(&[&paragraphs, more].concat())))
}

#[test]
fn a_verdict_on_all_states_is_a_proof_for_all_constants() {
    let report = explore(&tank(&[]), "--invariant Within --invariant Low");
    assert_eq!(report["complete"], false);
    assert_eq!(verdict(&report, "Within"), ("holds", None));
    assert_eq!(verdict(&report, "Spill"), ("fails", None));
    assert_eq!(verdict(&report, "Low"), ("fails", Some(1)));
    assert_eq!(verdict(&report, "no-deadlock"), ("fails", Some(1)));

    let drained = tank(&[r"Drain == [\Delta Tank | level > 0 \land level' = 0]"]);
    assert_eq!(verdict(&explore(&drained, ""), "no-deadlock"), ("holds", None));
    let pinned = explore(&drained, "--const cap=5 --invariant Low");
    assert_eq!((&pinned["states"], verdict(&pinned, "Low").0), (&json!(6), "holds"));
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"S == [n : \nat] \also Init == [S' | n' = 1]",
        r"Step == [\Delta S | n' = (n * 48271) \mod 2147483647]",
        r"Never == [S | n \neq 7]",
    ]));
    assert_eq!(verdict(&explore(&sandbox, "--invariant Never --states 50"), "Never").0, "unknown");
}

#[test]
fn every_initialisation_counts_and_one_that_cannot_hold_is_a_failure() {
    let counter = |start: &str| {
        let step = r"Step == [\Xi S | n = 2]";
        explore(&Sandbox::with_spec(&zed(&[r"S == [n : 0 \upto 2]", start, step])), "")
    };
    let two = counter(r"InitA == [S' | n' = 0] \also InitB == [S' | n' = 2]");
    assert_eq!(verdict(&two, "Step"), ("holds", Some(1)));
    assert_eq!(verdict(&counter("Init == [S' | n' = 5]"), "initial-state").0, "fails");
}

#[test]
fn conjectures_are_proved_or_refuted_with_values() {
    let sandbox = Sandbox::with_spec(
        r"\begin{theorem}{Sums} \vdash? \forall a, b : \nat @ a + b \geq a \end{theorem}
          \begin{zed} \vdash? \forall a : \nat | a > 5 @ a \neq 77 \end{zed}",
    );
    assert_eq!(verdict(&explore(&sandbox, ""), "Sums").0, "holds");
    let text = sandbox.run("explore spec.zed").exits(1).stdout;
    assert!(text.contains("FAIL    conjecture line 2\n        false for  a = 77\n"), "{text}");
}

#[test]
fn the_graph_has_the_states_or_the_chosen_variables() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    sandbox.run("explore spec.zed --dot g.dot").exits(0);
    let graph = sandbox.read("g.dot");
    for line in [r#"s0 [label="coins = 0", peripheries=2]"#, r#"s3 -> s3 [label="Add, Count"]"#] {
        assert!(graph.contains(line), "{graph}");
    }
    sandbox.run("explore spec.zed --dot g.dot --show coin").exits(2).says("did you mean `coins`?");
    sandbox.run("explore spec.zed --invariant Add").exits(2).says("cannot be an invariant");
}

#[test]
fn nothing_is_proved_of_a_state_that_an_operation_outside_the_machine_changes() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"A == [a : 0 \upto 1] \also B == [b : \nat] \also InitA == [A' | a' = 0]",
        r"Raise == [\Delta A; \Xi B | b > 0 \land a' = 1]",
        r"Lower == [\Delta A | a = 1 \land a' = 0]",
    ]));
    let report = explore(&sandbox, "");
    assert!(items(&report["checks"]).iter().all(|check| check["verdict"] == "unknown"), "{report}");
}

#[test]
fn more_states_than_have_routes_are_listed_up_to_the_limit() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"S == [x, y : 0 \upto 59; z : 0 \upto 1] \also Init == [S' | x' = y' = z' = 0]",
        r"Right == [\Delta S | x' = x + 1 \land y' = y \land z' = z]",
        r"Up == [\Delta S | y' = y + 1 \land x' = x \land z' = z]",
        r"Corner == [\Delta S; z'' : \{1\} | x = y = 59 \land z = 0 \land x' = x \land y' = y \land z'' = z']",
        r"Flat == [S | z = 0] \also Near == [S | x + y \leq 118]",
    ]));
    let report = explore(&sandbox, "--invariant Flat --invariant Near");
    assert_eq!((&report["states"], &report["complete"]), (&json!(3601), &json!(true)));
    let verdicts = ["Flat", "Near", "Corner", "no-deadlock"].map(|name| verdict(&report, name));
    assert_eq!(
        verdicts,
        [("fails", Some(119)), ("holds", None), ("holds", Some(119)), ("fails", Some(119))]
    );
    sandbox
        .run("explore spec.zed --states 100")
        .says("stopped listing them at the limit of --states");
}
