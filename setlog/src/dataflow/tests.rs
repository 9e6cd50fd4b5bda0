//! The paper's example, and random programs against a trace of their execution.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Analysis, BadAssertion, Cover, Judgement, Limits};
use crate::goal::Term;
use crate::{Options, Program, Solver, Verdict};

fn program(text: &str) -> Program {
    let mut program = Program::new();
    program.load(text).unwrap();
    program
}

fn prod() -> Program {
    program(include_str!("../../../examples/dataflow/prod.slog"))
}

fn analysis<'a>(program: &'a Program, goal: Option<&str>, preconditions: &[&str]) -> Analysis<'a> {
    let goal = goal.map(|text| program.goal(text).unwrap());
    let mut analysis = Analysis::new(program, goal.as_ref(), &Options::default());
    preconditions.iter().for_each(|precondition| analysis.assume(precondition).unwrap());
    analysis
}

fn all_states(analysis: &Analysis) -> Vec<BTreeSet<String>> {
    (1..=analysis.graph.visible).map(|point| analysis.states(point).into_iter().collect()).collect()
}

#[test]
fn prod_has_the_graph_and_the_states_of_the_paper() {
    let program = prod();
    let mut analysis = analysis(&program, Some("prod(U,V)"), &["U = []", "U = [R]"]);
    assert!(analysis.run(Limits::default()));
    assert_eq!(
        analysis.arcs(),
        [(1, 3), (1, 6), (3, 4), (4, 3), (4, 6), (5, 2), (5, 5), (6, 2), (6, 5)]
    );
    let expected: [&[&str]; 6] = [
        &["U = []", "U = [R]"],
        &["U = [] & V = 1", "U = [R] & V = R & integer(R)"],
        &["U^1 = [R] & X = R & Y = [] & Z = V^1"],
        &["U^1 = [R] & X = R & Y = [] & Z = V^1 & passive(V^1 is R * W)"],
        &["U^1 = [R] & V^1 = R & X = R & Y = [] & Z = R & W = 1 & integer(R)"],
        &[
            "U^1 = [] & V^1 = 1",
            "U^2 = [R] & V^2 = R & X^1 = R & Y^1 = [] & Z^1 = R & W^1 = 1 & integer(R)",
        ],
    ];
    for (point, states) in (1..).zip(expected) {
        assert_eq!(analysis.states(point), states, "point {point}");
    }
    assert!(analysis.graphviz().contains("  5 -> 5;\n"));
}

#[test]
fn increments_and_threads_give_the_same_states() {
    let program = prod();
    let mut whole = analysis(&program, Some("prod(U,V)"), &["U = [2,3]", "U = [A,B,4]"]);
    assert!(whole.run(Limits::default()));
    let mut stepwise = analysis(&program, Some("prod(U,V)"), &["U = [2,3]"]);
    assert!(!stepwise.run_on(|point| point != 5, Limits::default()));
    stepwise.assume("U = [A,B,4]").unwrap();
    assert!(stepwise.run(Limits::default()));
    assert_eq!(all_states(&whole), all_states(&stepwise));

    let [one, four] = [1, 4].map(|threads| {
        let mut independent = analysis(&program, None, &["true"]);
        assert!(!independent.run(Limits { states: 150, threads }));
        independent.to_string()
    });
    assert_eq!(one, four);
    assert!(one.contains("no fixpoint within the budget"));
}

#[test]
fn intermittent_assertions_are_checked_along_a_path() {
    let program = prod();
    let analysis = analysis(&program, Some("prod(U,V)"), &[]);
    let check = |path: &[usize], premise, conclusion| analysis.check(path, premise, conclusion);
    let whole = [1, 3, 4, 3, 4, 6, 5, 5, 2];
    assert_eq!(check(&whole, "U = [3,R]", "V is 3 * R"), Ok(Judgement::Holds));
    assert!(matches!(check(&whole, "U = [3,R]", "V is 3 + R"), Ok(Judgement::Fails(_))));
    assert_eq!(check(&[1, 3], "U = [R|Rest]", "Y = Rest & Z = V^1"), Ok(Judgement::Holds));
    assert_eq!(check(&[5, 2], "Z = 7", "V = 7"), Ok(Judgement::Holds));
    // The path returns to the goal before the first clause has ended.
    assert_eq!(check(&[1, 3, 4, 6, 2], "true", "true"), Ok(Judgement::Impossible(2)));
    // Nothing has made R an integer yet.
    assert!(matches!(check(&[1, 3], "U = [R]", "X =:= R"), Ok(Judgement::Fails(_))));
    assert!(matches!(check(&[1, 4], "true", "true"), Err(BadAssertion::Path(_))));
    assert!(matches!(check(&[1, 3], "true", "Q = 1"), Err(BadAssertion::Conclusion(_))));
}

fn covers(program: &Program, goal: Option<&str>) -> Vec<(String, Cover)> {
    analysis(program, goal, &["true"]).cover(Limits { states: 300, threads: 1 }).clauses
}

#[test]
fn each_call_covers_its_clause_and_a_planted_clause_is_dead() {
    let model = include_str!("../../../examples/dataflow/library.slog");
    let planted = "step(Books,Loans,lend(Book,_),Books,Loans,lost) :- \
                   dom(Loans,Lent) & Book in Lent & Book nin Books.";
    let program = program(&format!("{model}\n{planted}"));
    let goal = Some("invariant(B,L) & step(B,L,Request,B1,L1,Reply)");
    let (dead, alive): (Vec<_>, Vec<_>) =
        covers(&program, goal).into_iter().partition(|it| !matches!(it.1, Cover::Call(_)));
    assert_eq!(
        dead,
        [("step/6 clause 4".into(), Cover::Dead("it fails for every call that reaches it"))]
    );
    for (title, cover) in alive {
        let Cover::Call(call) = cover else { continue };
        let call = program.goal(&call).unwrap();
        assert!(call.variables.is_empty(), "{title}");
        assert!(
            matches!(
                Solver::new(&program, &Options::default()).solve(&call).verdict,
                Verdict::Sat(_)
            ),
            "{title}"
        );
    }
    // Without the invariant, the planted clause can be used.
    assert!(covers(&program, None).iter().all(|it| matches!(it.1, Cover::Call(_))));
}

#[test]
fn a_clause_is_dead_only_with_a_proof() {
    let text = "n(0). n(X) :- X > 0 & Y is X - 1 & n(Y). n(X) :- X < 0 & X > 5 & n(X). n(X) :- X = a & n(-1).";
    let found: Vec<Cover> =
        covers(&program(text), Some("n(N)")).into_iter().map(|it| it.1).collect();
    assert_eq!(
        found[..3],
        [
            Cover::Call("n(0)".into()),
            Cover::Call("n(1)".into()),
            Cover::Dead("its body cannot hold")
        ]
    );
    assert!(!matches!(found[3], Cover::Call(_)));
    let hidden = covers(&program("small(X) :- X < 3."), Some("foreach(Y in {1,2}, small(Y))"));
    assert!(matches!(hidden[0].1, Cover::Unknown(_)));
}

/// An atom of a clause `p(N,R)`. Each defines the next of the variables `V0`, `V1`, ... or none.
#[derive(Clone, Copy)]
enum Atom {
    Above(usize, i64),
    Sum(usize, usize, i64),
    /// Calls a predicate with this input.
    Call(usize, usize),
}

/// The predicates, each a list of clauses. `V0` is the input, and the last variable the result.
type Model = Vec<Vec<Vec<Atom>>>;

/// The known values of each frame, the innermost last.
type Stack = Vec<Vec<i64>>;

fn random_model(random: &mut ChaCha8Rng) -> Model {
    let mut clause = |predicate: usize| {
        // Calls go to later predicates, or to this one with a smaller positive input, so they end.
        let recursive = random.random_bool(0.4);
        let mut atoms = if recursive {
            vec![Atom::Above(0, 0), Atom::Sum(0, usize::MAX, -1), Atom::Call(predicate, 1)]
        } else {
            vec![]
        };
        let mut known = if recursive { 3 } else { 1 };
        for _ in 0..random.random_range(0..4) {
            let (one, other) = (random.random_range(0..known), random.random_range(0..known));
            atoms.push(match random.random_range(0..3) {
                0 => Atom::Above(one, random.random_range(-1..3)),
                1 if predicate < 2 => Atom::Call(predicate + 1, 0),
                _ => Atom::Sum(one, other, random.random_range(-2..3)),
            });
            known += usize::from(!matches!(atoms.last(), Some(Atom::Above(..))));
        }
        atoms
    };
    (0..3).map(|predicate| vec![clause(predicate), clause(predicate)]).collect()
}

fn source(model: &Model) -> String {
    let mut text = String::new();
    for (predicate, clause) in model
        .iter()
        .enumerate()
        .flat_map(|(number, it)| it.iter().map(move |clause| (number, clause)))
    {
        let mut last = 0;
        let mut parts = Vec::new();
        for atom in clause {
            last += usize::from(!matches!(atom, Atom::Above(..)));
            parts.push(match *atom {
                Atom::Above(one, limit) => format!("V{one} > {limit}"),
                Atom::Sum(one, usize::MAX, offset) => format!("V{last} is V{one} + {offset}"),
                Atom::Sum(one, other, offset) => format!("V{last} is V{one} + V{other} + {offset}"),
                Atom::Call(callee, input) => format!("p{callee}(V{input},V{last})"),
            });
        }
        parts.push(format!("R = V{last}"));
        text += &format!("p{predicate}(V0,R) :- {}.\n", parts.join(" & "));
    }
    text
}

/// Runs a call as Prolog would, records the stack at each point, and returns the results.
fn trace(
    model: &Model,
    predicate: usize,
    input: i64,
    callers: &Stack,
    seen: &mut BTreeSet<(usize, Stack)>,
) -> Vec<i64> {
    let mut results = Vec::new();
    let earlier = model[..predicate].iter().flatten();
    let mut point = 3 + earlier.map(|clause| clause.len() + 2).sum::<usize>();
    for clause in &model[predicate] {
        let mut frames = vec![vec![input]];
        for position in 0..clause.len() + 2 {
            let stack = |frame: &Vec<i64>| [&callers[..], std::slice::from_ref(frame)].concat();
            seen.extend(frames.iter().map(|frame| (point, stack(frame))));
            point += 1;
            let Some(&atom) = clause.get(position) else { continue };
            let step = |frame: &Vec<i64>| -> Vec<Vec<i64>> {
                let values = match atom {
                    Atom::Above(one, limit) => {
                        return Vec::from_iter((frame[one] > limit).then(|| frame.clone()));
                    }
                    Atom::Sum(one, other, offset) => {
                        vec![frame[one] + frame.get(other).unwrap_or(&0) + offset]
                    }
                    Atom::Call(callee, input) => {
                        trace(model, callee, frame[input], &stack(frame), seen)
                    }
                };
                values.into_iter().map(|value| [&frame[..], &[value]].concat()).collect()
            };
            frames = frames.iter().flat_map(step).collect::<BTreeSet<_>>().into_iter().collect();
        }
        results.extend(frames.iter().filter_map(|frame| frame.last()));
    }
    results
}

#[test]
fn the_fixpoint_is_what_tracing_sees() {
    let mut total = 0;
    for seed in 0..60 {
        let model = random_model(&mut ChaCha8Rng::seed_from_u64(seed));
        let text = source(&model);
        let program = program(&text);
        let mut analysis = analysis(&program, Some("p0(2,Result)"), &["true"]);
        assert!(analysis.run(Limits { states: 100_000, threads: 2 }), "{text}");
        let mut traced = BTreeSet::new();
        let results: BTreeSet<i64> =
            trace(&model, 0, 2, &Vec::new(), &mut traced).into_iter().collect();
        let answers: BTreeSet<String> =
            results.iter().map(|result| format!("Result = {result}")).collect();
        assert_eq!(all_states(&analysis)[1], answers, "{text}");
        // The trace does not see a result in its caller's variable before the call has returned.
        let known = |frame: &super::state::Frame, count: usize| -> Vec<i64> {
            let value = |position: usize| match &frame.values
                [if position == 0 { 0 } else { position + 1 }]
            {
                Term::Int(value) => i64::try_from(value).unwrap(),
                other => panic!("{other:?} is not known in {text}"),
            };
            (0..count).map(value).collect()
        };
        let defined_at = |point: usize| {
            let unit = analysis.graph.owners[point] - 1;
            let before =
                model[unit / 2][unit % 2].iter().take(point - analysis.graph.unit_of(point).entry);
            1 + before.filter(|atom| !matches!(atom, Atom::Above(..))).count()
        };
        let computed = analysis.nodes.iter().filter(|node| node.point >= 2).map(|node| {
            let frames = &node.state.frames[1..];
            let points =
                frames[1..].iter().map(|frame| frame.resume.unwrap() - 1).chain([node.point]);
            (
                node.point + 1,
                frames.iter().zip(points).map(|(frame, at)| known(frame, defined_at(at))).collect(),
            )
        });
        assert_eq!(computed.collect::<BTreeSet<(usize, Stack)>>(), traced, "{text}");
        total += traced.len();
    }
    assert!(total > 2000, "{total}");
}
