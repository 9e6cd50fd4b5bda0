//! The paper's examples, and random loops against running them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::goal::Term;
use crate::{Fixpoint, Options, Program, Solver, Verdict};

fn examples() -> Program {
    let mut program = Program::new();
    program.load(include_str!("../../../../examples/loops/arithmetic.slog")).unwrap();
    program
}

fn propagated(text: &str) -> String {
    let program = examples();
    let fixpoint = program.propagate(&program.goal(text).unwrap(), &Options::default());
    fixpoint.to_string().lines().collect::<Vec<_>>().join(", ")
}

fn solved(text: &str, steps: u64) -> Result<Option<Vec<i64>>, String> {
    let program = examples();
    let number = |(_, term): &(_, Term)| match term {
        Term::Int(value) => i64::try_from(value).unwrap(),
        other => panic!("{other:?} is no integer"),
    };
    let options = Options { steps, ..Options::default() };
    match Solver::new(&program, &options).solve(&program.goal(text).unwrap()).verdict {
        Verdict::Sat(witness) => Ok(Some(witness.values.iter().map(number).collect())),
        Verdict::Unsat(_) => Ok(None),
        Verdict::Unknown(reason) => Err(reason),
    }
}

#[test]
fn propagation_alone_gives_the_results_of_the_paper() {
    for (goal, expected) in [
        ("X in 8..12 & Y in 900..1100 & N in 0..10 & power(X,N,Y)", "X = 10, Y = 1000, N = 3"),
        ("X in 8..12 & N in 0..10 & Y in 10..14 & power(X,N,Y)", "X in 10..12, N = 1, Y in 10..12"),
        ("sum_to(S,I) & S in 50..60", "S = 55, I = 10"),
        ("sum_to(50,I)", "no"),
        (
            "gcd(X,Y,Z) & X in 1..10 & Y in 10..20 & Z in 1..1000",
            "X in 1..10, Y in 10..20, Z in 1..10",
        ),
        ("X < 0 & loop(X,End)", "no"),
        ("loop(3,End)", "no"),
        ("X in 0..3 & w([X],[In],[Out],[Y], In #< 2, [Out #= In + 1])", "X in 0..3, Y in 2..3"),
        ("factorial(N,3628800)", "N = 10"),
        ("X > 0 & power(X,N,0)", "no"),
    ] {
        assert_eq!(propagated(goal), expected, "{goal}");
    }
}

#[test]
fn search_runs_loops_backwards_and_refutes_by_invariants() {
    let steps = Options::default().steps;
    for (goal, expected) in [
        ("X > 1 & N > 1 & power(X,N,343)", Some(vec![7, 3])),
        ("tetrahedral(N,120)", Some(vec![8])),
        ("sum_to(500500,I)", Some(vec![1000])),
        ("X in 13..20 & gcd(X,24,6)", Some(vec![18])),
        ("Y > 0 & X is 2 * Y & gcd(X,Y,Z) & Z neq Y", None),
        ("X > 0 & Y > 0 & gcd(X,Y,Z) & Z > X", None),
        (
            "N >= 0 & w([0,N],[A,K],[A1,K1],[T,_], K > 0, [A1 = A + 2, K1 = K - 1]) & T > 2 * N",
            None,
        ),
        (
            "w([0,0],[A,K],[A1,K1],[T,_], K < 3, [A1 = A + Step, K1 = K + 1]) & Step = 5",
            Some(vec![15, 5]),
        ),
        ("minimize(sum_to(S,I) & S > 100, S)", Some(vec![105, 14])),
    ] {
        assert_eq!(solved(goal, steps), Ok(expected), "{goal}");
    }
}

#[test]
fn what_cannot_be_decided_is_unknown() {
    let collatz =
        "X > 0 & w([X],[A],[B],[E], A neq 1, [if([A,B], A mod 2 = 0, B = A div 2, B = 3*A + 1)])";
    assert_eq!(solved(&format!("X = 27 & {collatz}"), 5_000_000), Ok(Some(vec![27, 1])));
    assert!(solved("w([2],[A],[B],[E], A neq 7, B = A * A) & E = 7", 200_000).is_err());
    assert!(solved("neg(sum_to(3,I))", 200_000).unwrap_err().contains("negation"));
    for (goal, message) in [
        ("w([1],[A,B],[C],[D],A > 0,[])", "lists of one length"),
        ("w([1],[A],[B],[C],A > 0,[un(A,A,B)])", "constraints on integers"),
    ] {
        assert!(examples().goal(goal).unwrap_err().message.contains(message), "{goal}");
    }
}

type State = [i64; 2];

/// An expression over `A` and `B`, as text and as a function.
fn expression(random: &mut ChaCha8Rng) -> (String, Box<dyn Fn(State) -> i64>) {
    let (k, side) = (random.random_range(1..4), random.random_range(0..2));
    let name = ["A", "B"][side];
    match random.random_range(0..9) {
        0 => (format!("{name} + {k}"), Box::new(move |it| it[side] + k)),
        1 | 2 => (format!("{name} - {k}"), Box::new(move |it| it[side] - k)),
        3 => ("A + B".into(), Box::new(|[a, b]| a + b)),
        4 => ("A - B".into(), Box::new(|[a, b]| a - b)),
        5 => ("A * B".into(), Box::new(|[a, b]| a * b)),
        6 => (format!("{name} div {}", k + 1), Box::new(move |it| it[side].div_euclid(k + 1))),
        7 => ("A mod (B * B + 1)".into(), Box::new(|[a, b]| a.rem_euclid(b * b + 1))),
        _ => (name.into(), Box::new(move |it| it[side])),
    }
}

fn condition(random: &mut ChaCha8Rng) -> (String, Box<dyn Fn(State) -> bool>) {
    let k = random.random_range(-2..6);
    match random.random_range(0..4) {
        0 => (format!("A > {k}"), Box::new(move |[a, _]| a > k)),
        1 => (format!("A < {k}"), Box::new(move |[a, _]| a < k)),
        2 => ("A < B".into(), Box::new(|[a, b]| a < b)),
        _ => (format!("A neq {k}"), Box::new(move |[a, _]| a != k)),
    }
}

fn admits(fixpoint: &Fixpoint, values: [i64; 4]) -> bool {
    let (Fixpoint::Reached(lines) | Fixpoint::Interrupted(lines)) = fixpoint else { return false };
    let [x, y, u, v] = values;
    let pinned = format!("X = {x} & Y = {y} & U = {u} & V = {v} & {}", lines.join(" & "));
    propagated(&pinned) != "no"
}

#[test]
fn propagation_and_search_agree_with_running_random_loops() {
    let (mut kept, mut decided) = (0, 0);
    for seed in 0..120 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (guard, test) = (condition(random), condition(random));
        let [first, second, other] = [(); 3].map(|()| expression(random));
        let (low, least) = (random.random_range(-3..4), random.random_range(-6..6));
        let text = format!(
            "X in {low}..{} & Y in 0..3 & U in -50..50 & V in {least}..{} & w([X,Y],[A,B],[C,D],[U,V], {}, \
             [C = {}, if([A,B,D], {}, D = {}, D = {})])",
            low + 3,
            least + 8,
            guard.0,
            first.0,
            test.0,
            second.0,
            other.0,
        );
        // `None` where the run is too long or too large to follow.
        let run = |mut state: State| {
            for _ in 0..200 {
                if !guard.1(state) {
                    return Some(state);
                }
                state =
                    [first.1(state), if test.1(state) { second.1(state) } else { other.1(state) }];
                if state.iter().any(|value| value.abs() > 1 << 30) {
                    break;
                }
            }
            None
        };
        let starts = (low..=low + 3).flat_map(|x| (0..=3).map(move |y| [x, y]));
        let solutions: Vec<[i64; 4]> = starts
            .filter_map(|[x, y]| run([x, y]).map(|[u, v]| [x, y, u, v]))
            .filter(|&[.., u, v]| u.abs() <= 50 && (least..=least + 8).contains(&v))
            .collect();
        let program = Program::new();
        let options = Options { steps: 150_000, ..Options::default() };
        let fixpoint = program.propagate(&program.goal(&text).unwrap(), &options);
        for &solution in &solutions {
            assert!(admits(&fixpoint, solution), "{text}: {fixpoint} loses {solution:?}");
        }
        kept += solutions.len();
        match solved(&text, options.steps) {
            Ok(Some(values)) => {
                assert!(solutions.iter().any(|it| it[..] == values), "{text}: {values:?}")
            }
            Ok(None) => assert!(solutions.is_empty(), "{text}"),
            Err(_) => continue,
        }
        decided += 1;
    }
    assert!(kept > 500 && decided > 80, "{kept} solutions, {decided} decided");
}
