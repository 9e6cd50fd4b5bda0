//! Answers in solved form.

use setlog::{Listing, Options, Solver};

use crate::{first_answers, program};

const CLAUSES: &str = "
    natural(z).
    natural(s(N)) :- natural(N).
    ends_badly(X) :- ends_badly(X).
    ends_badly(found).
    colour(red). colour(green).";

fn listed(text: &str, limit: usize) -> (Vec<String>, Listing) {
    let (program, options) = (program(CLAUSES), Options::default());
    let (answers, listing) =
        first_answers(Solver::new(&program, &options), &program.goal(text).unwrap(), limit);
    (answers.iter().map(ToString::to_string).collect(), listing)
}

fn assert_answers(text: &str, expected: &[&str]) {
    let (answers, listing) = listed(text, 100);
    assert_eq!(answers, expected, "{text}");
    assert_eq!(listing, Listing::Complete, "{text}");
}

#[test]
fn open_sets_unify_in_every_way() {
    assert_answers(
        "{a,b/P} = {a/Q} & b nin P",
        &[
            "Q = {b/P} & b nin P & set(P)",
            "P = {a/_N1} & Q = {b/_N1} & b nin _N1 & set(_N1)",
            "Q = {a,b/P} & b nin P & set(P)",
        ],
    );
}

#[test]
fn finite_choices_are_spelled_out() {
    assert_answers("un(A,B,{1})", &["A = {1} & B = {}", "A = {1} & B = {1}", "A = {} & B = {1}"]);
    assert_answers("X in int(1,3) & X neq 2", &["X = 1", "X = 3"]);
    assert_answers("colour(C)", &["C = red", "C = green"]);
    assert_answers("1 in {}", &[]);
    assert_answers("1 in {1}", &["true"]);
}

#[test]
fn irreducible_constraints_remain() {
    assert_answers("dom(R,D)", &["rel(R) & dom(R,D)"]);
    assert_answers("dom(R,D) & ran(R,{})", &["R = {} & D = {}"]);
    assert_answers("dom({[a,X],[b,2]},D)", &["D = {a,b}"]);
    assert_answers("pfun(F) & dom(F,{k})", &["F = {[k,_N1]}"]);
    assert_answers("un({1/A},B,C)", &["C = {1/_N1} & un(A,B,_N1)"]);
    assert_answers("foreach(X in A, X > 0)", &["foreach(_X1 in A,_X1 > 0) & set(A)"]);
}

#[test]
fn a_bounded_function_has_one_labeling_for_each_size() {
    assert_answers(
        "pfun(F,2)",
        &["F = {}", "F = {[_N1,_N2]}", "F = {[_N1,_N2],[_N3,_N4]} & _N1 neq _N3"],
    );
}

#[test]
fn the_search_is_fair_to_every_clause() {
    assert_eq!(listed("ends_badly(X)", 1), (vec!["X = found".to_owned()], Listing::Stopped));
    let (answers, _) = listed("natural(N)", 60);
    assert_eq!(answers.len(), 60);
    assert_eq!(answers[..3], ["N = z", "N = s(z)", "N = s(s(z))"]);
}
