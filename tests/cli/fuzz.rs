//! Damaged plans, suites, scripts and partitions never crash zedgen.
//!
//! `ZEDGEN_FUZZ_CASES` sets how many of each are tried, and `ZEDGEN_FUZZ_SEED` which.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sandbox::{Sandbox, repository, setting};

/// No slash is among them, so a damaged file name stays within the sandbox.
const SPLINTERS: [&str; 28] = [
    "\n",
    " ",
    "\t",
    "\"",
    "'",
    "\\",
    ",",
    ";",
    ":",
    "-",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    "<",
    ">",
    "&",
    "*",
    "%",
    "0",
    "-1",
    "99999999999999999999999999999999999999999",
    "é",
    "\u{a0}",
    "null",
    "\\{",
];

fn damage(original: &str, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = original.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..=2) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + rng.random_range(0..12));
        let replacement = match rng.random_range(0..8) {
            0 => Vec::new(),
            1 => vec![rng.random_range(128..=255)],
            2 => bytes[start..end].repeat(rng.random_range(2..200)),
            3 => {
                let mut lines: Vec<&[u8]> = bytes.split(|byte| *byte == b'\n').collect();
                let (from, to) =
                    (rng.random_range(0..lines.len()), rng.random_range(0..lines.len()));
                lines[to] = lines[from];
                bytes = lines.join(&b'\n');
                continue;
            }
            _ => SPLINTERS.choose(rng).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Runs `command` on damaged forms of `original`, which is the file `input`.
fn fuzz(spec: &str, original: &str, command: &str) {
    let sandbox = Sandbox::with_copy(spec);
    sandbox.write("input", original);
    sandbox.run(command).exits(0);
    let mut rng = ChaCha8Rng::seed_from_u64(setting("ZEDGEN_FUZZ_SEED", 0));
    for _ in 0..setting("ZEDGEN_FUZZ_CASES", 60) {
        let input = damage(original, &mut rng);
        sandbox.write("input", &input);
        let run = sandbox.run(command);
        let is_orderly = run.code == Some(0) || run.code == Some(2) && run.stderr.contains("error");
        assert!(
            is_orderly && !run.stderr.contains("panicked"),
            "{run:?} for\n{}",
            String::from_utf8_lossy(&input)
        );
    }
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(repository(&format!("tests/fixtures/{name}"))).unwrap()
}

#[test]
fn plans() {
    // More cases a class would be no fault, only slow.
    let plan = fixture("plan-1.yaml").replace("per-class: 1\n", "");
    fuzz("tests/fixtures/door.zed", &plan, "generate spec.zed --plan input");
}

#[test]
fn suites() {
    for name in ["suite-1.yaml", "suite-1.json", "suite-1.xml"] {
        fuzz(
            "tests/fixtures/forms.zed",
            &fixture(name),
            "merge input --spec spec.zed --format html",
        );
    }
}

#[test]
fn fastest_scripts() {
    let script = r#"loadspec spec.zed
selop Swipe
setaxdef staff "ann : BADGE" "\{ann\}"
genalltt
addtactic Swipe_DNF_1 SP \in badge? \in staff
addtactic Swipe_DNF_2 NR failures \langle 1 \rangle
addtactic Swipe_NR_1 WEQ "\exists n : \nat @ n > failures" "n == \{1\}"
addtactic Swipe_NR_2 MTS "tries" \{2\}
genalltt
prunebelow Swipe_NR_2
unprune Swipe_NR_2
genalltca
showtt -p Swipe -x
showsch -tca -u 1
"#;
    fuzz("tests/fixtures/door.zed", script, "fastest input");
}

#[test]
fn partitions() {
    let table = "% Ours\n\\in : operator(x, A);\nassume x \\in A;\nA = \\{x, x\\}, x = x;\nrest;\nA \\neq \\{x\\};\nend operator;\n";
    fuzz("tests/fixtures/door.zed", table, "generate spec.zed --op Swipe --partitions input");
}
