//! Every rule preserves the solutions of a goal, over a small universe.
//!
//! The answers of each goal below must admit exactly the assignments that satisfy it, and the
//! search for a verdict must keep each of those. Between them the goals use every rule.

use std::cell::RefCell;
use std::collections::BTreeSet;

use setlog::goal::{Goal, Term};
use setlog::{Listing, Options, Program, Rule, Solver};

use crate::random_goals::Assignment;
use crate::{first_answers, options, parse, program, word};

/// `X` and `Y` are numbers, `A` to `D` sets of numbers, `R` to `T` relations, and `V` anything.
const GOALS: &[&str] = &[
    "X = Y or [X,1] = [0,Y]",
    "V = f(V) or V in V or V = {V} or A = {X/A}",
    "{X/A} = {Y/B}",
    "{1,0/A} = {1/B} & 0 nin A",
    "{X,Y} = {0/A}",
    "[X,A] neq [Y,B] & set(A) & set(B)",
    "X in A & Y in A & 1 nin A",
    "nset(V) or ninteger(X) or npair(V)",
    "integer(V) & set(V) or V = 0",
    "un(A,B,{X})",
    "un({X/A},B,C)",
    "nun(A,{X},B)",
    "inters({X,Y},A,B)",
    "diff({X/A},B,{})",
    "sdiff(A,{X},B)",
    "subset(A,{}) & disj(B,B)",
    "ssubset(A,B) & ndisj(A,{X,Y})",
    "subset(A,B) & subset(B,A)",
    "un(A,C,B) & disj(A,B)",
    "dom(R,A) & dom(R,B)",
    "dom(R,{1,1})",
    "ran(R,{}) or id(A,{})",
    "ran(R,{1}) & pfun(R,2)",
    "pfun(R) & dom(R,{X,Y})",
    "dom({[X,Y]/R},{X})",
    "dom({[0,1]},A)",
    "dom(R,R) or subset(A,cp(A,B))",
    "ran(R,A) & R neq {}",
    "nran(R,{X})",
    "inv({[X,Y]/R},S)",
    "id({X/A},R)",
    "comp(R,S,{[X,1],[X,1]})",
    "ncomp(R,S,{})",
    "comp(R,R,S) & dom(S,A) & dom(R,B) & X in #diff(A,B) or comp(R,R,S) & ran(S,A) & ran(R,B)",
    "un(R,S,T) & dom(R,A) & dom(S,B) & dom(T,C)",
    "dres({X},R,S) & [0,Y] in S",
    "dares(A,{[X,Y]},R)",
    "rres({[X,Y]/R},{1},S)",
    "nrares(R,{X},R)",
    "oplus(R,{[X,Y]},S) & [0,1] in R",
    "rimg(R,{X/A},{Y})",
    "pfun({[X,Y]/R})",
    "npfun(R)",
    "pfun(R,1)",
    "npfun(R,X)",
    "applyTo(R,X,Y)",
    "napplyTo(R,X,Y)",
    "cp(A,{X}) = R",
    "cp(A,B) neq cp(B,A)",
    "subset(int(X,Y),int(0,0)) & disj(int(X,Y),A)",
    "subset(int(X,1),A) & X >= 0",
    "size({X,Y},1)",
    "size({X/A},2)",
    "size(int(X,Y),1) or size(cp(A,B),2)",
    "size(A,X) & size(A,Y) & subset(A,B) & size(B,1)",
    "dom(R,A) & size(R,X) & size(A,Y) & X =< 2",
    "pfun(R) & dom(R,A) & size(R,X) & size(A,1)",
    "un(A,B,C) & disj(A,B) & size(A,X) & size(B,1) & size(C,2)",
    "diff(A,B,C) & size(A,2) & size(B,X) & size(C,1)",
    "inters(A,B,C) & size(A,1) & size(C,X)",
    "inv(R,S) & size(R,1) & size(S,X)",
    "oplus(R,S,T) & size(R,1) & size(S,1) & size(T,X)",
    "sum({X,Y},1) & smin({X/A},Y)",
    "smax(A,X)",
    "2*X =:= 2 & Y mod 2 =:= 0 or X < Y & Y < X",
    "X*Y =:= 1 & X =< 1 & X >= 0",
    "foreach([K,L] in R, K < L) & exists([K,L] in R, L = X)",
    "nforeach([K,L] in {V}, K = L)",
    "ris(K in {X,Y/A}, K > 0) = B",
    "X nin ris([K,L] in R,[M],K = L,M,M is K+L)",
];

fn subsets(elements: &[Term]) -> Vec<Term> {
    let chosen = |bits: usize| {
        (0..elements.len()).filter(move |at| bits >> at & 1 == 1).map(|at| elements[at].clone())
    };
    (0..1 << elements.len()).map(|bits| Term::set(chosen(bits).collect())).collect()
}

fn universe(name: &str) -> (&'static str, Vec<Term>) {
    let numbers = [Term::int(0), Term::int(1)];
    let pairs =
        [(0, 0), (0, 1), (1, 0)].map(|(key, value)| Term::pair(Term::int(key), Term::int(value)));
    let name = ["X", "Y", "A", "B", "C", "D", "R", "S", "T", "V"]
        .into_iter()
        .find(|it| *it == name)
        .expect("a known name");
    let values = match name {
        "X" | "Y" => numbers.to_vec(),
        "R" | "S" | "T" => subsets(&pairs),
        "V" => [&numbers[..1], &pairs[..2], &subsets(&numbers[..1])].concat(),
        _ => subsets(&numbers),
    };
    (name, values)
}

pub fn assignments(goal: &Goal) -> Vec<Assignment> {
    let mut all = vec![Vec::new()];
    for (name, values) in
        goal.variables.iter().filter(|it| it.reported).map(|it| universe(&it.name))
    {
        let extend = |start: &Vec<_>| {
            values
                .iter()
                .map(|value| [start.clone(), vec![(name, value.clone())]].concat())
                .collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    all.into_iter().map(Assignment).collect()
}

fn rewriting() -> Options {
    options(|it| (it.labeling, it.steps) = (false, 1_000_000))
}

fn check_solutions_are_preserved(text: &str, solver: Solver) {
    let (goal, plain) = (parse(text), rewriting());
    let (answers, listing) = first_answers(solver, &goal, 1000);
    assert_eq!(listing, Listing::Complete, "{text}");
    let all = assignments(&goal);
    // The largest universes are thinned by a stride that shares no factor with their sizes.
    for assignment in all.iter().step_by(if all.len() > 1000 { 61 } else { 1 }) {
        let equations = assignment.equations();
        let expected = assignment.satisfies(&goal).expect("a ground goal has a truth value");
        let admits = |answer| {
            word(&setlog::solve(&parse(&format!("{equations} & {answer}")), &plain).verdict)
                == "sat"
        };
        assert_eq!(answers.iter().any(admits), expected, "the answers of {text}, at {equations}");
        // Under a quantifier that waits for its turn, the values arrive after the rules have run.
        let late = parse(&format!("({text}) & exists(_ in Open, {equations})"));
        assert_eq!(
            word(&solver.solve(&late).verdict),
            if expected { "sat" } else { "unsat" },
            "{text}, at {equations}"
        );
    }
}

#[test]
fn every_rule_preserves_the_solutions() {
    let used = RefCell::new(BTreeSet::new());
    let record = |rule, _: &str| used.borrow_mut().extend([rule]);
    let (empty, options) = (Program::new(), rewriting());
    for text in GOALS {
        check_solutions_are_preserved(text, Solver::new(&empty, &options).traced(&record));
    }

    let lists = program("has(X,[X|_]). has(X,[_|T]) :- has(X,T).");
    for (item, expected) in [(0, "unsat"), (1, "sat"), (2, "unsat"), (3, "unsat")] {
        let goal = lists.goal(&format!("has({item},[0,1,2]) & neg has({item},[0,2])")).unwrap();
        assert_eq!(
            word(&Solver::new(&lists, &options).traced(&record).solve(&goal).verdict),
            expected
        );
    }

    let unused: Vec<_> = Rule::ALL
        .iter()
        .filter(|rule| !crate::lemmas::names(**rule) && !used.borrow().contains(rule))
        .collect();
    assert!(unused.is_empty(), "no goal uses {unused:?}");
}

#[test]
fn inference_decides_what_rewriting_alone_cannot() {
    let goal = parse("ran(R,A) & size(R,N) & size(A,M) & N < M");
    let verdict = |inference| {
        word(
            &setlog::solve(
                &goal,
                &options(|it| (it.labeling, it.inference, it.steps) = (false, inference, 100_000)),
            )
            .verdict,
        )
    };
    assert_eq!((verdict(true), verdict(false)), ("unsat", "unknown"));
}
