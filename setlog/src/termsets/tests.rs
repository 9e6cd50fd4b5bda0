//! The paper's programs, and random systems against brute force.

use std::rc::Rc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::atomic::{Atom, System, bits, tuples};
use super::expression::Expression;
use super::reduction::reduce;
use super::solution::Member;
use super::{Answer, Program, Undecided};
use crate::Options;
use crate::budget::Budget;
use crate::goal::Var;
use crate::syntax::Printer;

const CARDINALITY: &str = include_str!("../../../examples/termsets/cardinality.clpsc");
const MONADIC: &str = include_str!("../../../examples/termsets/monadic.clpsc");
const PARITY: &str = include_str!("../../../examples/termsets/parity.clpsc");

fn answers(text: &str, query: &str, count: usize) -> Result<Vec<Answer>, Undecided> {
    let mut program = Program::new();
    program.load(text).unwrap();
    program.query(query, &Options::default()).unwrap().take(count).collect()
}

fn equations(text: &str, query: &str) -> String {
    let found = answers(text, query, 1).unwrap_or_else(|why| panic!("{query}: {why}"));
    found.first().map_or("no".into(), |answer| answer.equations().join(", "))
}

#[test]
fn the_even_and_odd_terms_are_the_only_solution() {
    let found = answers(PARITY, "parity(X, Y)", 2).unwrap();
    let [answer] = &found[..] else { panic!("{found:?}") };
    assert!(answer.is_unique());
    let odd = answer.samples()[1].1.iter().map(|it| Printer::default().term(it).to_string());
    assert_eq!(odd.take(2).collect::<Vec<_>>(), ["g(a)", "g(g(g(a)))"]);
}

#[test]
fn singletons_express_negative_constraints() {
    for (query, expected) in [
        ("sng(f(a, g(b)))", ""),
        ("X = a \\/ b & sng(X)", "no"),
        ("X = 0 & sng(X)", "no"),
        ("nonempty(g(1) /\\ ~g(a))", ""),
        ("nonempty(g(1) /\\ f(1, 1))", "no"),
        ("unequal(g(a \\/ b), g(a) \\/ g(b))", "no"),
        ("unequal(f(a \\/ b, a \\/ b), f(a, a) \\/ f(b, b))", ""),
        ("dbl(X)", "X = a \\/ b"),
        ("dbl(a)", "no"),
        ("dbl({a, b, g(a)})", "no"),
        ("atleast2(g(a \\/ b))", ""),
        ("atleast2(g(a))", "no"),
        ("X = a \\/ g(X) & Y =< X & dbl(Y)", "X = a \\/ g(X), Y = a \\/ g(a)"),
    ] {
        assert_eq!(equations(CARDINALITY, query), expected, "{query}");
    }
    let singletons = answers(CARDINALITY, "sng(X)", 4).unwrap();
    let texts: Vec<&str> = singletons.iter().map(|it| it.equations()[0].as_str()).collect();
    assert_eq!(texts, ["X = a", "X = b", "X = g(a)", "X = g(b)"]);
}

#[test]
fn the_monadic_approximation_gives_the_derived_sets() {
    let even_and_positive = "X = s(s(_S1)), Y = s(s(_S1)), _S1 = z \\/ s(s(_S1))";
    assert_eq!(equations(MONADIC, "chase(X, Y)"), even_and_positive);
    assert_eq!(equations(MONADIC, "miss(X, Y)"), "X = 0, Y = 0");
    assert_eq!(equations(MONADIC, "branch(X, Y)"), "X = z \\/ s(s(z)), Y = z \\/ s(z)");
}

#[test]
fn printed_equations_have_the_answer_as_their_only_solution() {
    let constraints = "X = a \\/ f(X, Y) & Y = g(~X) \\/ b";
    let printed = equations(CARDINALITY, constraints);
    let again = answers(CARDINALITY, &printed, 1).unwrap();
    assert!(again[0].is_unique());
    assert_eq!(again[0].samples(), answers(CARDINALITY, constraints, 1).unwrap()[0].samples());
}

#[test]
fn endless_searches_and_bad_input_are_reported() {
    assert_eq!(answers("p(X) :- p(g(X)).", "p(a)", 1), Err(Undecided::TooLarge));
    assert_eq!(answers("p(#q).", "p(a)", 1), Err(Undecided::Misquoted));
    let mut program = Program::new();
    let error = program.load("p(a).\nq(X) :- X neq a.").unwrap_err();
    assert_eq!((error.line, error.column), (2, 9));
    let error = program.query("p(X)", &Options::default()).err().unwrap();
    assert_eq!(error.message, "p/1 is not defined");
}

const ARITIES: [usize; 4] = [0, 0, 1, 2];

fn plenty() -> Budget {
    Budget::new(u64::MAX, None)
}

fn random_set(random: &mut ChaCha8Rng, depth: u32) -> Expression {
    let kind = if depth == 0 { random.random_range(0..3) } else { random.random_range(0..8) };
    let pick = random.random_range(0..2);
    let mut parts = |count| (0..count).map(|_| random_set(random, depth - 1)).collect::<Vec<_>>();
    match kind {
        0 | 1 => Expression::Variable(Var(pick)),
        2 => Expression::Apply(pick as usize, Vec::new()),
        3 => Expression::Apply(2, parts(1)),
        4 => Expression::Apply(3, parts(2)),
        5 => Expression::Union(parts(2)),
        6 => Expression::Intersection(parts(2)),
        _ => parts(1).remove(0).complement(),
    }
}

fn random_constraints(seed: u64) -> Vec<Expression> {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    (0..3).map(|_| random_set(random, 2).without(random_set(random, 2))).collect()
}

fn terms_up_to(depth: usize) -> Vec<Rc<Member>> {
    let smaller = if depth == 0 { Vec::new() } else { terms_up_to(depth - 1) };
    let mut terms = Vec::new();
    for (symbol, &arity) in ARITIES.iter().enumerate() {
        for picks in tuples(vec![smaller.len(); arity]) {
            let arguments = picks.into_iter().map(|pick| smaller[pick].clone()).collect();
            terms.push(Rc::new(Member { size: 0, symbol, arguments }));
        }
    }
    terms
}

fn atom_of(solution: &System, term: &Member) -> Atom {
    solution.targets(term.symbol, term.arguments.iter().map(|it| atom_of(solution, it)))[0]
}

/// Membership by the definition of each operator.
fn contains(set: &Expression, term: &Member, solution: &System) -> bool {
    match set {
        Expression::Variable(var) => {
            solution.atoms[atom_of(solution, term)][solution.position(*var).unwrap()]
        }
        Expression::Union(parts) => parts.iter().any(|it| contains(it, term, solution)),
        Expression::Intersection(parts) => parts.iter().all(|it| contains(it, term, solution)),
        Expression::Complement(inner) => !contains(inner, term, solution),
        Expression::Apply(symbol, parts) => {
            let mut pairs = parts.iter().zip(&term.arguments);
            *symbol == term.symbol && pairs.all(|(part, it)| contains(part, it, solution))
        }
    }
}

fn has_closed_subset(system: &System) -> bool {
    (0..1usize << system.atoms.len()).any(|subset| {
        let kept = bits((0..system.atoms.len()).map(|atom| subset >> atom & 1 == 1));
        system.edges.iter().all(|edge| {
            !edge.sources.iter().all(|&it| kept[it]) || edge.targets.iter().any(|&it| kept[it])
        })
    })
}

fn is_satisfiable(system: &System) -> bool {
    system.closed_atoms(&[], &mut plenty()).unwrap().is_some()
}

fn solution_of(system: &System) -> Option<System> {
    let closed = system.closed_atoms(&[], &mut plenty()).unwrap()?;
    Some(system.regular_solution(&closed, &mut plenty()).unwrap())
}

#[test]
fn random_systems_agree_with_brute_force() {
    let terms = terms_up_to(2);
    let (mut satisfiable, mut unsatisfiable) = (0, 0);
    for seed in 0..1500 {
        let empty = random_constraints(seed);
        let whole = reduce(ARITIES.into(), &empty, &mut plenty()).unwrap();
        let [first, rest] = [&empty[..1], &empty[1..]]
            .map(|part| reduce(ARITIES.into(), part, &mut plenty()).unwrap());
        let unified = first.unified(&rest, &mut plenty()).unwrap();
        assert_eq!(is_satisfiable(&whole), is_satisfiable(&unified), "seed {seed}");
        if whole.atoms.len() <= 10 {
            assert_eq!(is_satisfiable(&whole), has_closed_subset(&whole), "seed {seed}");
        }
        for solution in [&whole, &unified].into_iter().filter_map(solution_of) {
            let violates = |term: &Member| empty.iter().any(|set| contains(set, term, &solution));
            assert!(!terms.iter().any(|term| violates(term)), "seed {seed}");
        }
        *(if is_satisfiable(&whole) { &mut satisfiable } else { &mut unsatisfiable }) += 1;
    }
    assert!(satisfiable > 100 && unsatisfiable > 100, "{satisfiable} and {unsatisfiable}");
}

#[test]
fn minimisation_and_pruning_change_no_solution() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..300 {
        let system = reduce(ARITIES.into(), &random_constraints(seed)[..1], &mut plenty()).unwrap();
        let minimal = system.clone().minimised(&mut plenty()).unwrap();
        let pruned = system.clone().pruned(&mut plenty()).unwrap();
        assert!(minimal.atoms.len() <= system.atoms.len());
        for other in 0..6 {
            // A valuation is a solution if the system is still satisfiable with it.
            let source =
                reduce(ARITIES.into(), &random_constraints(seed + other)[1..2], &mut plenty());
            let Some(valuation) = solution_of(&source.unwrap()) else { continue };
            let accepts =
                |it: &System| is_satisfiable(&it.unified(&valuation, &mut plenty()).unwrap());
            assert_eq!(accepts(&system), accepts(&minimal), "seed {seed}");
            assert_eq!(accepts(&system), pruned.as_ref().is_some_and(accepts), "seed {seed}");
            *(if accepts(&system) { &mut accepted } else { &mut rejected }) += 1;
        }
    }
    assert!(accepted > 100 && rejected > 100, "{accepted} and {rejected}");
}
