//! Random machines over a set and a function, with several starts, against a plain search. Each is
//! explored in full, and by search and induction alone. `ZEDGEN_SET_MACHINES` sets how many are tried.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::sandbox::{Sandbox, items, setting, zed};

/// `s`, `dom f`, and the keys at which `f` is 1, each as a mask of the numbers 0 to 2.
type State = [u8; 3];

/// Some Z, and its meaning for a state and the mask of `k?`.
type Part<T> = (&'static str, fn(State, u8) -> T);

const GUARDS: [Part<bool>; 7] = [
    (r"k? \in s", |[s, ..], k| s & k > 0),
    (r"k? \notin s", |[s, ..], k| s & k == 0),
    (r"k? \in \dom f", |[_, d, _], k| d & k > 0),
    (r"k? \notin \dom f", |[_, d, _], k| d & k == 0),
    (r"\# s < 2", |[s, ..], _| s.count_ones() < 2),
    (r"1 \notin \ran f", |[.., o], _| o == 0),
    (r"k? \neq 2", |_, k| k != 4),
];

const SETS: [Part<u8>; 5] = [
    (r"s", |[s, ..], _| s),
    (r"s \cup \{k?\}", |[s, ..], k| s | k),
    (r"s \setminus \{k?\}", |[s, ..], k| s & !k),
    (r"\dom f", |[_, d, _], _| d),
    (r"s \cap \dom (f \rres \{1\})", |[s, _, o], _| s & o),
];

const FUNCTIONS: [Part<[u8; 2]>; 5] = [
    (r"f", |[_, d, o], _| [d, o]),
    (r"f \oplus \{k? \mapsto 0\}", |[_, d, o], k| [d | k, o & !k]),
    (r"f \oplus \{k? \mapsto 1\}", |[_, d, o], k| [d | k, o | k]),
    (r"\{k?\} \ndres f", |[_, d, o], k| [d & !k, o & !k]),
    (r"s \dres f", |[s, d, o], _| [d & s, o & s]),
];

const CLAIMS: [Part<bool>; 6] = [
    (r"\dom f \subseteq s", |[s, d, _], _| d & !s == 0),
    (r"s \subseteq \dom f", |[s, d, _], _| s & !d == 0),
    (r"\# s \leq 2", |[s, ..], _| s != 7),
    (r"\# (f \rres \{1\}) \leq 1", |[.., o], _| o.count_ones() <= 1),
    (r"2 \notin \dom f", |[_, d, _], _| d & 4 == 0),
    (r"\ran f \subseteq \{0\}", |[.., o], _| o == 0),
];

#[test]
fn proofs_and_counterexamples_agree_with_a_plain_search() {
    let (mut decided, mut unknown) = ([0; 2], 0);
    let first = setting("ZEDGEN_RANDOM_SEED", 0);
    for seed in first..first + setting("ZEDGEN_SET_MACHINES", 12) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let [has_warm, has_clear, has_twin] = [(); 3].map(|()| random.random::<bool>());
        let claim = CLAIMS.choose(&mut random).unwrap();
        let mut paragraphs = vec![
            r"A == [s : \finset (0 \upto 2)] \also S == [A; f : 0 \upto 2 \pfun 0 \upto 1]"
                .to_owned(),
            r"InitKeys == [S' | s' = \emptyset] \also InitCold == [InitKeys | f' = \emptyset]"
                .into(),
            format!("Good == [S | {}]", claim.0),
        ];
        let more = [
            (has_warm, r"InitWarm == [S' | s' = \{0\} \land f' = \{0 \mapsto 1\}]"),
            (has_clear, r"Clear == [A' | s' = \emptyset]"),
            (
                has_twin,
                r"T == [s : \finset (0 \upto 2); f : 0 \upto 2 \pfun 0 \upto 1; t : \{0\}] \also
              InitT == [T' | s' = \emptyset \land f' = \emptyset] \also Idle == [\Xi T]",
            ),
        ];
        paragraphs.extend(more.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        let operations = [(); 2].map(|()| {
            let guards = [(); 2].map(|()| GUARDS.choose(&mut random).unwrap());
            (guards, SETS.choose(&mut random).unwrap(), FUNCTIONS.choose(&mut random).unwrap())
        });
        for (at, ([one, other], s, f)) in operations.iter().enumerate() {
            let parts =
                [one.0.into(), other.0.into(), format!("s' = {}", s.0), format!("f' = {}", f.0)];
            paragraphs.push(format!(
                r"Op{at} == [\Delta S; k? : 0 \upto 2 | {}]",
                parts.join(r" \land ")
            ));
        }

        let mut pending = Vec::from_iter([[0; 3]].into_iter().chain(has_warm.then_some([1; 3])));
        let (mut reached, mut called) = (BTreeSet::new(), [false; 2]);
        while let Some(state) = pending.pop() {
            for (at, k) in [0, 1].into_iter().flat_map(|at| [(at, 1), (at, 2), (at, 4)]) {
                let (guards, s, f) = operations[at];
                if !reached.contains(&state) && guards.iter().all(|guard| guard.1(state, k)) {
                    called[at] = true;
                    pending.push([s.1(state, k), f.1(state, k)[0], f.1(state, k)[1]]);
                }
            }
            pending.extend((reached.insert(state) && has_clear).then_some([0, state[1], state[2]]));
        }

        let text = zed(&Vec::from_iter(paragraphs.iter().map(String::as_str)));
        let sandbox = Sandbox::with_spec(&text);
        for states in [1000, 0] {
            let run = sandbox.run(&format!(
                "explore spec.zed --invariant Good --states {states} --format json -j 1"
            ));
            let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
            for (name, holds) in [
                ("Good", reached.iter().all(|it| claim.1(*it, 0))),
                ("Op0", called[0]),
                ("Op1", called[1]),
            ] {
                let verdict = &items(&report["checks"])
                    .iter()
                    .find(|it| it["name"] == name)
                    .unwrap()["verdict"];
                if states == 0 && verdict == "unknown" {
                    unknown += 1;
                } else {
                    assert_eq!(
                        verdict,
                        if holds { "holds" } else { "fails" },
                        "{name} with seed {seed}, {states} states:\n{text}"
                    );
                    decided[usize::from(holds)] += usize::from(states == 0);
                }
            }
        }
    }
    println!("without listing, fails and holds {decided:?}, unknown {unknown}");
    assert!(decided.iter().all(|count| *count > 0) && 10 * unknown < decided[0] + decided[1]);
}
