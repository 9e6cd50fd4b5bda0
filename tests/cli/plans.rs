//! Plan files, and the options that do the same.

use serde_json::json;

use crate::sandbox::{Sandbox, all, classes_of, repository};

fn door() -> Sandbox {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    sandbox.write("plan.yaml", std::fs::read(repository("tests/fixtures/plan-1.yaml")).unwrap());
    sandbox
}

#[test]
fn a_version_1_plan_pins_assumes_and_splits() {
    let suite = door().suite("--plan plan.yaml");
    assert_eq!(suite["seed"], 3);
    assert_eq!(
        classes_of(&suite, "NR"),
        ["failures < 3: sat", "failures = 3: sat", "failures > 3: unsat"]
    );
    let case = all(&suite, "cases")[2];
    assert_eq!(case["given"], json!({"BADGE": ["ann", "bob", "eve"]}));
    assert_eq!(case["constants"], json!({"tries": 3, "staff": ["ann", "bob"]}));
    assert_eq!(case["inputs"], json!({"badge?": "eve"}));
    assert_eq!(case["after"], json!({"failures": 4}));
}

#[test]
fn options_override_the_plan() {
    let suite = door().suite("--plan plan.yaml --op Swipe --const tries=9 --seed 0");
    assert_eq!((&suite["seed"], &suite["summary"]["operations"]), (&json!(0), &json!(1)));
    assert_eq!(classes_of(&suite, "NR")[2], "failures > 3: sat");
}

#[test]
fn options_alone_pin_and_assume() {
    let suite = door()
        .suite(r"--op Count --const tries=2 --assume DoorInvariant --tactics dnf --per-class 9");
    assert_eq!(all(&suite, "cases").len(), 3);
}

#[test]
fn each_mistake_has_its_place_and_a_suggestion() {
    let sandbox = door();
    let plan = sandbox.read("plan.yaml");
    for (right, wrong, place, words) in [
        ("per-class:", "perclass:", "5:1", "did you mean `per-class`?"),
        ("  split:", "  spilt:", "19:3", "did you mean `split`?"),
        ("\ntactics: dnf", "\ntactics: thorogh", "3:10", "did you mean `thorough`?"),
        ("seed: 3", "seed: many", "4:7", "in `seed`"),
        ("seed: 3", "negative: true", "2:1", "appears twice"),
        ("- Count", "- Cuont", "22:3", "did you mean `Count`?"),
        ("[DoorInvariant]", "[DoorInvarient]", "8:10", "did you mean `DoorInvariant`?"),
        ("BADGE:", "BADGES:", "10:3", "did you mean `BADGE`?"),
        ("tries: 3", "trys: 3", "12:3", "`tries`"),
        (
            "tries: 3",
            "tries: 1",
            "12:10",
            "breaks `tries > 1` (spec.zed:12:3); the axioms allow, for example, ",
        ),
        (r"\{ann, bob\}", r"\{ann, bbo\}", "13:10", "bbo"),
        (r"'\{ann, bob\}'", r#""\{ann\}""#, "13:11", "single quotes"),
        ("Swipe_DNF_2", "Swipe_DNF2", "20:12", "did you mean `Swipe_DNF_2`?"),
        ("NR failures", "NT failures", "21:9", "unknown tactic `NT`"),
        ("NR failures", "NR failure", "21:9", "`failures`"),
        ("zedgen-plan/1", "zedgen-plan/2", "2:9", "upgrade zedgen"),
        ("partitions: []", "partitions: [absent.spf]", "14:14", "cannot read absent.spf"),
    ] {
        sandbox.write("plan.yaml", plan.replacen(right, wrong, 1));
        sandbox
            .run("generate spec.zed --plan plan.yaml")
            .exits(2)
            .says(words)
            .says(&format!("plan.yaml:{place}"));
    }
}

#[test]
fn a_plan_saved_on_windows_means_the_same() {
    let sandbox = door();
    let expected = sandbox.suite("--plan plan.yaml");
    let text = format!("\u{feff}{}", sandbox.read("plan.yaml").replace('\n', "\r\n"));
    for bytes in
        [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        sandbox.write("plan.yaml", bytes);
        assert_eq!(sandbox.suite("--plan plan.yaml"), expected);
    }
}
