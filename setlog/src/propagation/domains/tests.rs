//! The paper's examples, and random systems against brute force.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::goal::Term;
use crate::syntax::Printer;
use crate::{Fixpoint, Options, Program, Solver, Verdict};

fn fixpoint(text: &str) -> Fixpoint {
    Program::new().propagate(&text.parse().unwrap(), &Options::default())
}

fn solved(program: &Program, text: &str) -> Option<Vec<Term>> {
    match Solver::new(program, &Options::default()).solve(&program.goal(text).unwrap()).verdict {
        Verdict::Sat(witness) => Some(witness.values.into_iter().map(|(_, term)| term).collect()),
        Verdict::Unsat(_) => None,
        Verdict::Unknown(reason) => panic!("{text}: {reason}"),
    }
}

#[test]
fn bounds_reach_their_fixpoint() {
    for (goal, expected) in [
        ("S :: {a,3}..{a,3,7,f} & subset(S,{a,f,3})", "S :: {3,a}..{3,a,f}"),
        (
            "A :: {a}..{a,b,c} & B :: {}..{a,b,d} & subset(A,B)",
            "A :: {a}..{a,b}, B :: {a}..{a,b,d}",
        ),
        ("A :: {a}..{a,b} & B :: {}..{a,b} & disj(A,B)", "A :: {a}..{a,b}, B :: {}..{b}"),
        // The lower bound of a difference loses the upper bound of what is removed.
        ("A = {a,b} & B :: {}..{a} & diff(A,B,C)", "A = {a,b}, B :: {}..{a}, C :: {b}..{a,b}"),
        ("un(A,B,{1,2}) & 1 nin A & size(B,1)", "A = {2}, B = {1}"),
        ("S :: {}..{[a,3],[b,5],[c,9]} & weight(S,W) & W in 6..8", "S = {[a,3],[b,5]}, W = 8"),
        ("S :: {}..{2,5,9} & X in 3..20 & X in S & 9 nin S", "S :: {5}..{2,5}, X = 5"),
        ("[A,B] :: {}..{x} & all_disjoint([A,B]) & x in A & x in B", "no"),
    ] {
        assert_eq!(
            fixpoint(goal).to_string().lines().collect::<Vec<_>>().join(", "),
            expected,
            "{goal}"
        );
    }
}

#[test]
fn a_locally_consistent_system_needs_labeling() {
    let goal =
        "[A,B,C] :: {}..{1,2,a,b} & all_union([A,B,C],{1,2,a,b}) & #inters(#inters(A,B),C) = {}";
    assert!(fixpoint(goal).to_string().starts_with("A :: {}..{1,2,a,b}\n"));
    let sets = solved(&Program::new(), &format!("{goal} & refine([A,B,C])")).unwrap();
    let texts: Vec<String> =
        sets.iter().map(|it| Printer::default().term(it).to_string()).collect();
    assert_eq!(texts, ["{1,2,a,b}", "{1,2,a,b}", "{}"]);
}

#[test]
fn bins_are_packed_optimally() {
    for model in [
        include_str!("../../../../examples/domains/bin-packing.slog"),
        include_str!("../../../../examples/domains/bin-packing-01.slog"),
    ] {
        let mut program = Program::new();
        program.load(model).unwrap();
        // The weights allow three bins, but no two of the heavy items fit together.
        let items = "[item(a,6),item(b,6),item(c,6),item(d,6),item(e,3),item(f,2)]";
        let values = solved(&program, &format!("pack({items},10,N,_)")).unwrap();
        assert_eq!(values, [Term::int(4)]);
    }
}

/// The elements, as the bits of a mask. One has a negative weight.
const ELEMENTS: [i64; 4] = [-2, 1, 2, 5];
const NAMES: [&str; 3] = ["A", "B", "C"];

type Values = ([usize; 3], i64);

fn members(mask: usize) -> impl Iterator<Item = i64> {
    (0..4).filter(move |bit| mask >> bit & 1 == 1).map(|bit| ELEMENTS[bit])
}

fn written(mask: usize) -> String {
    format!("{{{}}}", members(mask).map(|it| it.to_string()).collect::<Vec<_>>().join(","))
}

fn constraint(random: &mut ChaCha8Rng) -> (String, Box<dyn Fn(Values) -> bool>) {
    let [i, j, k] = [(); 3].map(|()| random.random_range(0..3));
    let [a, b, c] = [i, j, k].map(|position| NAMES[position]);
    let has = move |(sets, n): Values| members(sets[i]).any(|it| it == n);
    match random.random_range(0..15) {
        0 => (format!("subset({a},{b})"), Box::new(move |(s, _)| s[i] & !s[j] == 0)),
        1 => (format!("disj({a},{b})"), Box::new(move |(s, _)| s[i] & s[j] == 0)),
        2 => (format!("un({a},{b},{c})"), Box::new(move |(s, _)| s[i] | s[j] == s[k])),
        3 => (format!("inters({a},{b},{c})"), Box::new(move |(s, _)| s[i] & s[j] == s[k])),
        4 => (format!("diff({a},{b},{c})"), Box::new(move |(s, _)| s[i] & !s[j] == s[k])),
        5 => (format!("size({a},N)"), Box::new(move |(s, n)| i64::from(s[i].count_ones()) == n)),
        6 => (format!("weight({a},N)"), Box::new(move |(s, n)| members(s[i]).sum::<i64>() == n)),
        7 => (format!("N in {a}"), Box::new(has)),
        8 => (format!("N nin {a}"), Box::new(move |values| !has(values))),
        9 => (format!("{a} neq {b}"), Box::new(move |(s, _)| s[i] != s[j])),
        10 => (format!("nsubset({a},{b})"), Box::new(move |(s, _)| s[i] & !s[j] != 0)),
        11 => {
            (format!("ssubset({a},{b})"), Box::new(move |(s, _)| s[i] & !s[j] == 0 && s[i] != s[j]))
        }
        12 => (format!("nun({a},{b},{c})"), Box::new(move |(s, _)| s[i] | s[j] != s[k])),
        13 => (format!("all_union([{a},{b}],{c})"), Box::new(move |(s, _)| s[i] | s[j] == s[k])),
        _ => (format!("(1 in {a} or N > 2)"), Box::new(move |(s, n)| s[i] & 2 != 0 || n > 2)),
    }
}

#[test]
fn propagation_and_search_agree_with_brute_force() {
    let (mut satisfiable, mut unsatisfiable) = (0, 0);
    for seed in 0..400 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut mask = || random.random_range(0..16usize);
        let bounds = [(); 3]
            .map(|()| (mask() & mask() & mask(), mask() | mask()))
            .map(|(low, high)| (low, low | high));
        let constraints: Vec<_> = (0..3).map(|_| constraint(random)).collect();
        let domains = NAMES
            .iter()
            .zip(bounds)
            .map(|(name, (low, high))| format!("{name} :: {}..{}", written(low), written(high)));
        let parts: Vec<String> = domains
            .chain(["N in -2..5 & refine(A)".into()])
            .chain(constraints.iter().map(|it| it.0.clone()))
            .collect();
        let text = parts.join(" & ");
        let is_solution = |values: &Values| {
            values
                .0
                .iter()
                .zip(bounds)
                .all(|(set, (low, high))| low & !set == 0 && set & !high == 0)
                && constraints.iter().all(|it| it.1(*values))
        };
        let candidates = (0..4096)
            .flat_map(|bits| (-2..=5).map(move |n| ([bits & 15, bits >> 4 & 15, bits >> 8], n)));
        let solutions: Vec<Values> = candidates.filter(is_solution).collect();
        let pinned =
            |(sets, n): &Values| format!("[A,B,C,N] = [{},{n}]", sets.map(written).join(","));
        let narrowed = fixpoint(&text);
        for solution in &solutions {
            let Fixpoint::Reached(lines) = &narrowed else { panic!("{text} loses {solution:?}") };
            let within = fixpoint(&format!("{} & {}", pinned(solution), lines.join(" & ")));
            assert_ne!(within, Fixpoint::Failed, "{text} loses {solution:?}");
        }
        match solved(&Program::new(), &text) {
            Some(values) => {
                let found =
                    format!("[A,B,C,N] = {}", Printer::default().term(&Term::List(values, None)));
                assert!(solutions.iter().any(|it| pinned(it) == found), "{text}: {found}");
                satisfiable += 1;
            }
            None => {
                assert!(solutions.is_empty(), "{text}");
                unsatisfiable += 1;
            }
        }
    }
    assert!(satisfiable > 80 && unsatisfiable > 80, "{satisfiable} and {unsatisfiable}");
}
