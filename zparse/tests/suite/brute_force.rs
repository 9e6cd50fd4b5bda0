//! Compares the evaluator's search with plain enumeration, on seeded random formulas.
//!
//! `ZEDGEN_CASES` sets how many are tried.

use crate::support::{Random, cases};
use zparse::{Environment, Evaluator, Truth};

/// Text, and its meaning for the values of `x0`, `x1`, ...; `None` is undefined.
struct Formula<T> {
    text: String,
    meaning: Box<Meaning<T>>,
}

type Meaning<T> = dyn Fn(&[i64]) -> Option<T>;

fn formula<T>(text: String, meaning: impl Fn(&[i64]) -> Option<T> + 'static) -> Formula<T> {
    Formula { text: format!("({text})"), meaning: Box::new(meaning) }
}

const TABLE: [(i64, i64); 4] = [(-2, 3), (0, 0), (1, 5), (4, 1)];
const TABLE_TEXT: &str = "{-2 ↦ 3, 0 ↦ 0, 1 ↦ 5, 4 ↦ 1}";

fn floor_div(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| (a as f64 / b as f64).floor() as i64)
}

fn number(random: &mut Random, variables: usize, depth: usize) -> Formula<i64> {
    if depth == 0 || random.below(2) == 0 {
        let (position, constant) = (random.below(variables + 1), random.below(13) as i64 - 4);
        return match position < variables {
            true => formula(format!("x{position}"), move |values| Some(values[position])),
            false => formula(constant.to_string(), move |_| Some(constant)),
        };
    }
    let (a, b) = (number(random, variables, depth - 1), number(random, variables, depth - 1));
    type Operator = (&'static str, fn(i64, i64) -> Option<i64>);
    let operators: [Operator; 5] = [
        ("+", |a, b| Some(a + b)),
        ("-", |a, b| Some(a - b)),
        ("*", |a, b| Some(a * b)),
        ("div", floor_div),
        ("mod", |a, b| Some(a - b * floor_div(a, b)?)),
    ];
    match operators.get(random.below(9) % 6).copied() {
        Some((sign, apply)) => formula(format!("{} {sign} {}", a.text, b.text), move |v| {
            apply((a.meaning)(v)?, (b.meaning)(v)?)
        }),
        None => formula(format!("{TABLE_TEXT} {}", a.text), move |v| {
            let key = (a.meaning)(v)?;
            TABLE.iter().find(|(own, _)| *own == key).map(|(_, value)| *value)
        }),
    }
}

fn atom(random: &mut Random, variables: usize) -> Formula<bool> {
    let [a, b, c] = [2, 1, 1].map(|depth| number(random, variables, depth));
    type Relation = (&'static str, fn(i64, i64, i64) -> bool);
    let relations: [Relation; 9] = [
        ("A = B", |a, b, _| a == b),
        ("A ≠ B", |a, b, _| a != b),
        ("A < B", |a, b, _| a < b),
        ("A ≥ B", |a, b, _| a >= b),
        ("A ∈ dom T", |a, _, _| TABLE.iter().any(|(key, _)| *key == a)),
        ("(A, B) ∈ T", |a, b, _| TABLE.contains(&(a, b))),
        ("A ∈ B .. C", |a, b, c| (b..=c).contains(&a)),
        ("(A, B) = (C, 1)", |a, b, c| (a, b) == (c, 1)),
        ("{A, B} = {C, 2}", |a, b, c| (a, b) == (c, 2) || (b, a) == (c, 2)),
    ];
    let (pattern, holds) = relations[random.below(relations.len())];
    let text = pattern
        .replace('A', &a.text)
        .replace('B', &b.text)
        .replace('C', &c.text)
        .replace('T', TABLE_TEXT);
    let used = move |letter, part: &Formula<i64>, v: &[i64]| {
        if pattern.contains(letter) { (part.meaning)(v) } else { Some(0) }
    };
    formula(text, move |v| Some(holds((a.meaning)(v)?, used('B', &b, v)?, used('C', &c, v)?)))
}

fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let truths: Vec<_> = truths.collect();
    if truths.contains(&Some(true)) {
        Some(true)
    } else {
        (!truths.contains(&None)).then_some(false)
    }
}

fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|holds| !holds)
}

fn predicate(random: &mut Random, variables: usize, depth: usize) -> Formula<bool> {
    let form = random.below(6);
    if depth == 0 || form == 0 {
        return atom(random, variables);
    } else if form == 1 && variables < 3 {
        return quantified(random, variables, 1, 7, depth - 1);
    }
    let (a, b) = (predicate(random, variables, depth - 1), predicate(random, variables, depth - 1));
    let (sign, flips) =
        [("∧", [true; 3]), ("∧", [true; 3]), ("∨", [false; 3]), ("⇒", [true, false, false])]
            [form % 4];
    formula(format!("{} {sign} {}", a.text, b.text), move |v| {
        let flip = |position: usize, truth| if flips[position] { not(truth) } else { truth };
        flip(2, any([flip(0, (a.meaning)(v)), flip(1, (b.meaning)(v))].into_iter()))
    })
}

/// Binds `count` more variables, each over `-5 .. top`.
fn quantified(
    random: &mut Random,
    outer: usize,
    count: usize,
    top: i64,
    depth: usize,
) -> Formula<bool> {
    let body = predicate(random, outer + count, depth);
    let names: Vec<String> =
        (outer..outer + count).map(|position| format!("x{position}")).collect();
    let scope = format!("{} : -5 .. {top}", names.join(", "));
    let (form, size) = (random.below(4), random.below(3));
    let text = match form {
        3 => format!("# {{ {scope} | {} }} ≤ {size}", body.text),
        _ => format!("{} {scope} ⦁ {}", ["∃", "∀", "∃₁"][form], body.text),
    };
    formula(text, move |values| {
        let extend = |choices: Vec<Vec<i64>>, _| {
            choices.iter().flat_map(|c| (-5..=top).map(move |n| [&c[..], &[n]].concat())).collect()
        };
        let truths: Vec<_> = (0..count)
            .fold(vec![values.to_vec()], extend)
            .iter()
            .map(|choice| (body.meaning)(choice))
            .collect();
        let (trues, is_defined) =
            (truths.iter().filter(|truth| **truth == Some(true)).count(), !truths.contains(&None));
        match form {
            0 => any(truths.into_iter()),
            1 => not(any(truths.into_iter().map(not))),
            2 => (trues > 1 || is_defined).then_some(trues == 1),
            _ => is_defined.then_some(trues <= size),
        }
    })
}

#[test]
fn the_search_agrees_with_enumeration() {
    let specification = crate::support::load("");
    for seed in 0..cases(600) {
        let random = &mut Random::new(seed);
        // A long range brings in the guesses and the representative values.
        let claim = match seed % 25 {
            0 => quantified(random, 0, 1, 4_200, 1),
            turn => quantified(random, 0, 1 + turn as usize % 2, 7, 3),
        };
        let pred = specification
            .parse_predicate(&claim.text, &[])
            .unwrap_or_else(|errors| panic!("{}", errors[0]));
        let expected = (claim.meaning)(&[])
            .map_or(Truth::Undefined, |holds| if holds { Truth::True } else { Truth::False });
        assert_eq!(
            Evaluator::new(&specification, &Environment::new()).predicate(&pred),
            expected,
            "seed {seed}: {pred}"
        );
    }
}
