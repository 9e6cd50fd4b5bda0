//! Random implementations that hide a level with many possible values, and generate identifiers.
//! A correct one is never blamed. `ZEDGEN_HIDDEN` sets how many are tried.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::sandbox::{Sandbox, items, program, setting, zed};

#[derive(Clone, Copy)]
struct Tank {
    top: i64,
    /// From this level on, `Read` gives no output.
    mark: i64,
    level: i64,
    ids: usize,
    miscounts: bool,
}

impl Tank {
    fn call(&mut self, operation: &str, inputs: &Value) -> Value {
        match (operation, inputs["n?"].as_i64()) {
            ("Fill", Some(n)) if self.level + n > self.top => {
                return json!({"error": "it overflows"});
            }
            ("Fill", Some(n)) => self.level += n,
            ("Create", _) => self.ids += 1,
            ("Read", _) if self.level < self.mark => {
                return json!({"outputs": {"r!": self.level % 2}});
            }
            ("All", _) => {
                let shown =
                    (usize::from(self.miscounts)..self.ids).map(|number| format!("row{number}"));
                return json!({"outputs": {"all!": Vec::from_iter(shown)}});
            }
            _ => {}
        }
        json!({})
    }

    /// The report of a test of this tank.
    fn tested(self, sandbox: &Sandbox, seed: u64) -> Value {
        let mut host = Command::new(program());
        host.args(["host", "spec.zed", "--calls=16", "--fail-fast", &format!("--seed={seed}")]);
        let mut host = host
            .current_dir(sandbox.folder())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut replies, mut tank, mut last) = (host.stdin.take().unwrap(), self, Value::Null);
        for line in BufReader::new(host.stdout.take().unwrap()).lines().skip(1) {
            last = serde_json::from_str(&line.unwrap()).unwrap();
            let reply = match last["command"].as_str() {
                Some("call") => tank.call(last["operation"].as_str().unwrap(), &last["inputs"]),
                Some(_) => (tank = self, json!({})).1,
                None => break,
            };
            writeln!(replies, "{reply}").unwrap();
        }
        assert!(host.wait().unwrap().success());
        last
    }
}

#[test]
fn only_a_faulty_implementation_fails() {
    let (mut calls, mut unjudged, mut faulty, mut caught) = (0, 0, 0, 0);
    let first = setting("ZEDGEN_RANDOM_SEED", 0);
    for seed in first..first + setting("ZEDGEN_HIDDEN", 12) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let top = random.random_range(50..120);
        let most = top - random.random_range(0..12);
        let [mark, level] = [(); 2].map(|()| random.random_range(most - 20..=most));
        let sandbox = Sandbox::with_spec(&zed(&[
            &format!(
                r"[ID] \also Tank == [level : 0 \upto {top}] \also Rows == [ids : \finset ID]"
            ),
            &format!(r"Init == [Tank'; Rows' | level' \leq {most} \land ids' = \emptyset]"),
            r"Fill == [\Delta Tank; n? : \nat_1 | level' = level + n?]",
            &format!(r"Low == [\Xi Tank; r! : \nat | level < {mark} \land r! = level \mod 2]"),
            &format!(r"High == [\Xi Tank | level \geq {mark}] \also Read == Low \lor High"),
            r"Create == [\Delta Rows | \exists i : ID | i \notin ids @ ids' = ids \cup \{i\}]",
            r"All == [\Xi Rows; all! : \finset ID | all! = ids]",
        ]));
        let tank = Tank { top, mark, level, ids: 0, miscounts: seed % 4 == 3 };
        let report = tank.tested(&sandbox, seed);
        let failures = items(&report["failures"]);
        assert!(
            failures.iter().all(|it| tank.miscounts && it["operation"] == "All"),
            "seed {seed}: {report}"
        );
        (faulty, caught) = (faulty + usize::from(tank.miscounts), caught + failures.len());
        calls += report["calls"].as_u64().unwrap();
        unjudged += report["unjudged"].as_u64().unwrap_or(0);
    }
    println!("{unjudged} of {calls} calls not judged, {caught} of {faulty} faults found");
    assert!(10 * unjudged < calls && 2 * caught > faulty);
}
