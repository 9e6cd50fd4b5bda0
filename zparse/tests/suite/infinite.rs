//! Compares the evaluator on infinite sets and table functions with a finite model of them.
//!
//! Formulas name only numbers below `NAMED`, so two more numbers can stand for all the rest.

use std::collections::BTreeSet;

use zparse::{Environment, Evaluator, Name, Truth, Type, Value};

use crate::support::{Random, cases, load};

const NAMED: usize = 4;
const ALL: std::ops::Range<usize> = 0..NAMED + 2;

type Numbers = BTreeSet<usize>;
type Pairs = BTreeSet<(usize, usize)>;

struct Maker {
    random: Random,
    /// The values of the variables `f0` and `f1`.
    tables: Vec<Pairs>,
}

fn domain(pairs: &Pairs) -> Numbers {
    pairs.iter().map(|(key, _)| *key).collect()
}

fn range(pairs: &Pairs) -> Numbers {
    pairs.iter().map(|(_, value)| *value).collect()
}

fn kept(pairs: &Pairs, test: impl Fn(usize, usize) -> bool) -> Pairs {
    pairs.iter().copied().filter(|(key, value)| test(*key, *value)).collect()
}

impl Maker {
    fn numbers(&mut self, depth: usize) -> (String, Numbers) {
        let (form, n) =
            (self.random.below(if depth == 0 { 3 } else { 8 }), self.random.below(NAMED));
        match form {
            0 => ("ℕ".into(), ALL.collect()),
            1 => (format!("{{{n}, 1}}"), [n, 1].into()),
            2 => (format!("{{ n : ℕ | n > {n} }}"), ALL.filter(|own| *own > n).collect()),
            3 | 4 => {
                let ((a, left), (b, right)) = (self.numbers(depth - 1), self.numbers(depth - 1));
                if form == 3 {
                    (format!("({a} ∪ {b})"), &left | &right)
                } else {
                    (format!("({a} ∖ {b})"), &left - &right)
                }
            }
            _ => {
                let (text, pairs) = self.pairs(depth - 1);
                if form == 5 {
                    (format!("(ran {text})"), range(&pairs))
                } else {
                    (format!("(dom {text})"), domain(&pairs))
                }
            }
        }
    }

    fn pairs(&mut self, depth: usize) -> (String, Pairs) {
        let [a, b, c] = [0; 3].map(|_| self.random.below(NAMED));
        if depth == 0 {
            return match self.random.below(5) {
                0 => (format!("{{{a} ↦ {b}, {c} ↦ 1}}"), [(a, b), (c, 1)].into()),
                1 => (
                    format!("(λ n : ℕ ⦁ if n = {a} then {b} else {c})"),
                    ALL.map(|n| (n, if n == a { b } else { c })).collect(),
                ),
                2 => (format!("(ℕ₁ × {{{a}}})"), ALL.skip(1).map(|n| (n, a)).collect()),
                _ => (format!("f{}", a % 2), self.tables[a % 2].clone()),
            };
        }
        let shallower = self.random.below(depth);
        let ((r, left), (q, right), (s, set)) =
            (self.pairs(depth - 1), self.pairs(shallower), self.numbers(shallower));
        match self.random.below(9) {
            0 => (format!("({s} ◁ {r})"), kept(&left, |key, _| set.contains(&key))),
            1 => (format!("({s} ⩤ {r})"), kept(&left, |key, _| !set.contains(&key))),
            2 => (format!("({r} ▷ {s})"), kept(&left, |_, value| set.contains(&value))),
            3 => (format!("({r} ⩥ {s})"), kept(&left, |_, value| !set.contains(&value))),
            4 => (format!("({r} ∪ {q})"), &left | &right),
            5 => (format!("({r} ∖ {q})"), &left - &right),
            6 => (format!("({r} ∩ {q})"), &left & &right),
            _ => (
                format!("({r} ⊕ {q})"),
                &kept(&left, |key, _| !domain(&right).contains(&key)) | &right,
            ),
        }
    }

    fn claim(&mut self) -> (String, bool) {
        let ((r, left), (q, right), (s, set)) = (self.pairs(2), self.pairs(1), self.numbers(2));
        let is_function = domain(&left).len() == left.len();
        match self.random.below(7) {
            0 => (format!("{r} = {q}"), left == right),
            1 => (format!("{r} ⊆ {q}"), left.is_subset(&right)),
            2 => (format!("{r} ∈ {s} → ℕ"), is_function && domain(&left) == set),
            3 => (
                format!("{r} ∈ ℕ ⤔ {s}"),
                is_function && range(&left).len() == left.len() && range(&left).is_subset(&set),
            ),
            4 => (format!("{r} ∈ ℕ ⇻ ℕ"), is_function && !domain(&left).contains(&NAMED)),
            5 => (
                format!("{r} ⦇ {s} ⦈ = ran {q}"),
                range(&kept(&left, |key, _| set.contains(&key))) == range(&right),
            ),
            _ => (format!("∀ n : {s} ⦁ n ∈ dom {r}"), set.is_subset(&domain(&left))),
        }
    }
}

#[test]
fn no_answer_about_infinite_sets_is_wrong_and_most_are_found() {
    let specification = load("");
    let names = ["f0", "f1"].map(Name::new);
    let signature = names.map(|name| (name, Type::relation(Type::Integer, Type::Integer)));
    let (count, mut decided) = (cases(500), 0);
    for seed in 0..count {
        let (mut maker, mut environment) =
            (Maker { random: Random::new(seed), tables: Vec::new() }, Environment::new());
        for name in names {
            let [key, value, default] = [0; 3].map(|_| maker.random.below(NAMED));
            maker.tables.push(ALL.map(|n| (n, if n == key { value } else { default })).collect());
            let (naturals, table) = (
                Value::ranges([(Some(0.into()), None)]),
                [(Value::integer(key), Value::integer(value))],
            );
            environment.set_variable(
                name,
                Value::table_function(naturals, table, Value::integer(default)),
            );
        }
        let (text, holds) = maker.claim();
        let pred = specification.parse_predicate(&text, &signature).unwrap();
        match Evaluator::new(&specification, &environment).with_fuel(300_000).predicate(&pred) {
            Truth::Unknown(_) => {}
            truth => {
                assert_eq!(
                    truth,
                    if holds { Truth::True } else { Truth::False },
                    "seed {seed}: {text}"
                );
                decided += 1;
            }
        }
    }
    println!("{decided} of {count} decided");
    assert!(decided * 4 >= count * 3);
}
