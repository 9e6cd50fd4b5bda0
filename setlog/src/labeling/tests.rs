//! Goals that each need one technique of the core, with nothing else switched on.

use crate::budget::Budget;
use crate::goal::Goal;
use crate::{Options, Verdict};

fn verdict(text: &str) -> &'static str {
    let goal: Goal = text.parse().unwrap();
    match super::solve(&goal, &Options::default(), &mut Budget::new(20_000_000, None)).verdict {
        Verdict::Sat(witness) if crate::check(&goal, &witness) == Ok(true) => "sat",
        Verdict::Sat(witness) => panic!("{text}: {witness:?} fails its check"),
        Verdict::Unsat(_) => "unsat",
        Verdict::Unknown(reason) => panic!("{text}: {reason}"),
    }
}

#[test]
fn chains_of_fresh_elements_are_folded_into_a_finite_model() {
    let cycle = "pfun(F) & F neq {} & dom(F,D) & ran(F,R) & subset(R,D) & id(D,I) & disj(F,I)";
    assert_eq!(verdict(cycle), "sat");
}

#[test]
fn intervals_with_unknown_ends_stay_symbolic() {
    assert_eq!(verdict("subset(int(A,B),S) & A < K & K < B & K nin S & B - A > 1000000"), "unsat");
}

#[test]
fn regions_count_large_sets() {
    let sizes = "size(A,700) & size(B,900) & un(A,B,C) & size(C,N)";
    assert_eq!(verdict(&format!("{sizes} & N > 1600")), "unsat");
    assert_eq!(verdict(&format!("{sizes} & subset(C,int(1,1500)) & disj(A,B)")), "unsat");
    assert_eq!(
        verdict("size(A,70) & size(B,90) & un(A,B,C) & subset(C,int(1,200)) & disj(A,B)"),
        "sat"
    );
}

#[test]
fn a_range_is_no_larger_than_its_relation() {
    assert_eq!(verdict("ran(R,V) & size(R,300) & size(V,301)"), "unsat");
}

#[test]
fn products_are_solved_by_tangents() {
    assert_eq!(verdict("X * Y =:= 221 & 1 < X & X < Y"), "sat");
    assert_eq!(verdict("X * X < 0"), "unsat");
}

#[test]
fn a_set_that_is_not_a_relation_is_not_lost() {
    assert_eq!(verdict("nrel(S) & [a,b] in S"), "sat");
    assert_eq!(verdict("nrel(S) & un(S,T,R) & inv(R,Q)"), "unsat");
}

#[test]
fn a_closure_reaches_only_the_range() {
    assert_eq!(verdict("tclosure(R,C) & [A,B] in C & [A,B] nin R"), "sat");
    assert_eq!(verdict("tclosure(R,C) & [A,B] in C & ran(R,V) & B nin V"), "unsat");
}

#[test]
fn small_sets_are_counted_among_a_list() {
    let apart = "A neq B & A neq C & B neq C";
    let eight = "subset(S,int(0,7)) & subset({A,B,C},int(0,7)) & disj(S,{A,B,C})";
    assert_eq!(verdict(&format!("{eight} & {apart} & size(S,6)")), "unsat");
    assert_eq!(verdict(&format!("{eight} & {apart} & size(S,5)")), "sat");
    assert_eq!(
        verdict("subset(R,cp(int(1,4),int(1,4))) & size(R,7) & ran(R,V) & size(V,3)"),
        "sat"
    );
}

#[test]
fn products_reach_the_bounds_of_machine_integers() {
    let words = "X in int(0,4294967295) & Y in int(0,4294967295)";
    assert_eq!(verdict(&format!("{words} & X * Y > 9223372036854775807")), "sat");
    assert_eq!(verdict(&format!("{words} & X * Y > 18446744073709551615")), "unsat");
    assert_eq!(verdict("X * X =:= 25000000"), "sat");
    assert_eq!(verdict("X * X =:= 25000001"), "unsat");
}

#[test]
fn a_set_of_integers_may_be_infinite() {
    let infinite = "type_check & dec(S,set(int)) & ndefined(#size(S))";
    assert_eq!(verdict(&format!("{infinite} & subset(S,#atleast(0)) & 7 nin S")), "sat");
}

#[test]
fn two_majorities_meet() {
    let sizes = "size(All,N) & size(A,K) & size(B,M) & 2 * K > N & 2 * M > N";
    assert_eq!(verdict(&format!("subset(A,All) & subset(B,All) & {sizes} & disj(A,B)")), "unsat");
}
