//! Random functions, by guarded clauses with narrow declarations or as closures in the state, against
//! plain arithmetic. `ZEDGEN_DEFINITIONS` sets how many are tried.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::sandbox::{Sandbox, all, items, setting, zed};

/// Every formula repeats itself well before this argument.
const HORIZON: i64 = 40;

/// `(a*n + b*k + c) mod 4 - d`.
#[derive(Clone, Copy)]
struct Formula([i64; 4]);

impl Formula {
    fn value(self, n: i64, k: i64) -> i64 {
        let [a, b, c, d] = self.0;
        (a * n + b * k + c) % 4 - d
    }

    fn text(self, n: &str) -> String {
        let [a, b, c, d] = self.0;
        format!(r"({a} * {n} + {b} * k + {c}) \mod 4 - {d}")
    }
}

/// `f` is `low` below `split`. From `from` on it is `high`, of its argument or of the result before.
struct Definition {
    top: i64,
    split: i64,
    from: i64,
    low: Formula,
    high: Formula,
    is_recursive: bool,
}

impl Definition {
    /// The results, unless the axioms rule out this `k`.
    fn table(&self, k: i64) -> Option<Vec<i64>> {
        (0..HORIZON).try_fold(Vec::new(), |mut table: Vec<i64>, n| {
            let low = (n < self.split).then(|| self.low.value(n, k));
            let argument = || if self.is_recursive { table[n as usize - 1] } else { n };
            let high = (n >= self.from).then(|| self.high.value(argument(), k));
            let result = low
                .or(high)
                .filter(|it| high.is_none_or(|high| high == *it) && (0..=self.top).contains(it))?;
            table.push(result);
            Some(table)
        })
    }

    fn text(&self) -> String {
        let Definition { top, split, from, .. } = self;
        let (low, high) =
            (self.low.text("n"), self.high.text(if self.is_recursive { "f(n - 1)" } else { "n" }));
        format!(
            r"\begin{{axdef}} k : 0 \upto 3; v : \nat; f : \nat \fun 0 \upto {top} \where
            \forall n : \nat | n < {split} @ f~n = {low} \\ \forall n : \nat | n \geq {from} @ f~n = {high} \end{{axdef}}"
        )
    }
}

#[test]
fn verdicts_and_cases_agree_with_arithmetic() {
    let (mut decided, mut open, mut cases) = ([0; 2], 0, 0);
    let first = setting("ZEDGEN_RANDOM_SEED", 0);
    for seed in first..first + setting("ZEDGEN_DEFINITIONS", 40) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = |bound: i64| random.random_range(0..bound);
        let [low, high, closure] =
            [(); 3].map(|()| Formula([draw(3), draw(3), draw(4), draw(8) / 7]));
        let (split, overlap) = (1 + draw(3), draw(4) / 3);
        let definition = Definition {
            top: 2 + draw(4).min(1),
            split,
            from: (split - overlap).max(1),
            low,
            high,
            is_recursive: draw(3) == 0,
        };
        let (at, wanted) = (draw(6), draw(6));
        let text = definition.text()
            + &zed(&[
                &format!(
                    r"S == [p : \nat \fun \num | p = (\lambda n : \nat @ {} + v)]",
                    closure.text("n")
                ),
                &format!(
                    r"Op == [\Xi S; x? : 0 \upto 5; r! : \num | r! = p~x? + f~x? \land (v = 0 \lor v = 300 \lor k = 3 \lor x? = {at})]"
                ),
                &format!(r"Hit == [S | p~{at} + f~{at} = 100 + {wanted} \land 99 < v < 102]"),
            ]);
        let result = |k: i64, x: i64| Some(closure.value(x, k) + definition.table(k)?[x as usize]);
        let sandbox = Sandbox::with_spec(&text);

        let solved = sandbox.run("solve spec.zed --format json --jobs 1").json();
        let hit = items(&solved["schemas"]).iter().find(|it| it["name"] == "Hit").unwrap();
        let is_sat =
            (0..4).filter_map(|k| result(k, at)).any(|it| [wanted, wanted - 1].contains(&it));
        if hit["verdict"] == "unknown" || !items(&hit["assumes"]).is_empty() {
            open += 1;
        } else {
            assert_eq!(hit["verdict"] == "sat", is_sat, "seed {seed}:\n{text}");
            decided[usize::from(is_sat)] += 1;
        }

        let suite = sandbox.suite("--tactics dnf --jobs 1");
        let number = |datum: &Value| datum.as_i64().unwrap();
        for case in all(&suite, "cases").into_iter().filter(|it| items(&it["assumes"]).is_empty()) {
            let due = result(number(&case["constants"]["k"]), number(&case["inputs"]["x?"]));
            assert_eq!(
                Some(number(&case["outputs"]["r!"]) - number(&case["constants"]["v"])),
                due,
                "seed {seed}:\n{text}\n{case}"
            );
            cases += 1;
        }
        if suite["warnings"].to_string().contains("contradict") {
            assert!((0..4).all(|k| definition.table(k).is_none()), "seed {seed}:\n{text}");
        }
    }
    println!("unsat and sat {decided:?}, open {open}, cases {cases}");
    assert!(decided.iter().all(|count| *count > 0) && cases > decided[1]);
    assert!(4 * open < decided[0] + decided[1], "{open} are open");
}
