//! The meaning of each part of the language.

use setlog::{Options, Solver, Verdict};

use crate::{options, parse, program, word};

const CLAUSES: &str = "
    :- int_solver(clpq).
    variables([Open]). invariant(small). def_type(door,enum([shut,ajar])). dec_p_type(small(set(int))).
    small(S) :- size(S,N) & N < 3.
    vowel(a). vowel(e).
    odd(N) :- N mod 2 =:= 1.
    n_special(X) :- X = ordinary.
    special(rare).
    only(X,Y) :- X = Y.
    key_of(K,R) :- [K,_] in R.
    length([],0).
    length([_|T],N) :- N > 0 & M is N-1 & length(T,M).
    factorial(0,1).
    factorial(N,F) :- N > 0 & M is N-1 & factorial(M,G) & F is N*G.
    path(R,X,Y) :- [X,Y] in R or [X,Z] in R & path(R,Z,Y).
    total({},0).
    total({X/S},N) :- X nin S & total(S,M) & N is M+X.
    count_down(N) :- N = 0 or N > 0 & M is N-1 & count_down(M).
    forever :- forever.";

/// Each line is a verdict and a goal. Neither engine by itself may contradict it.
fn assert_verdicts(lines: &str) {
    let program = program(CLAUSES);
    let alone = |rewriting: bool| {
        options(|it| (it.rewriting, it.labeling, it.steps) = (rewriting, !rewriting, 200_000))
    };
    for line in lines.lines().map(str::trim) {
        let (expected, text) = line.split_once(' ').unwrap();
        let goal = program.goal(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let verdict = |options: &Options| Solver::new(&program, options).solve(&goal).verdict;
        let found = verdict(&options(|it| it.steps = 3_000_000));
        assert_eq!(word(&found), expected, "{text}: {found:?}");
        for found in [verdict(&alone(true)), verdict(&alone(false))] {
            assert!([expected, "unknown"].contains(&word(&found)), "{text}: {found:?}");
        }
    }
}

#[test]
fn values() {
    assert_verdicts(
        "sat f({1,2}) = f({2,1,1}) & {a|S} = {a/S} & {a \\ S} = S with a
         unsat \"a\" = a or 2+3 = 5 or t:a = t:b or pair([1,2,3])
         sat X = {1/X} & [H|T] = [1,2]
         unsat X = {X} or X in X or Y = f(Y)
         sat {1,{2},[a,b],\"s\"} = {X,{Y}/Z} & nset(X)
         unsat cp(A,B) = {} & A neq {} & B neq {}
         sat cp({},{1}) = cp({2},{}) & int(3,1) = {} & a nin int(1,N) & {0/int(1,2)} = int(0,M)",
    );
}

#[test]
fn sorts_hold_for_both_signs() {
    assert_verdicts(
        "unsat un(1,A,B) or 1 in a or dom({1},D) or size({1},a) or X < 1 & X = a
         unsat ndisj(a,{1}) or nsubset(a,{1}) or nrel(a) or npfun(a) or ndom({},a) or nsize(a,1)
         unsat 1 nin X & X = a
         sat nrel({1}) & npfun({1}) & ndom({1},{}) & ncomp({1},{},{}) & ninv({1},{}) & nid({},{1})
         sat ndom(R,A) & 1 in R
         sat nset(X) & ninteger(X) & npair(X)",
    );
}

#[test]
fn naf_filters_and_conditions_fail_on_values_of_another_kind() {
    assert_verdicts(
        "sat X = a & naf(X > 0)
         sat naf(1 in a)
         sat X = a & Y = #if(X > 0,1,2) & Y = 2
         sat ris(X in {a}, X > 0) = {}
         sat ris(X in A, X > 0 or X =< 0) = {} & A neq {}
         unsat ris(X in int(1,N), X > 0 or X =< 0) = {} & N > 0
         sat ris(X in {a,1,2}, odd(X)) = {1} & naf odd(b) & naf small(7) & naf count_down(a)
         unsat X = 3 & naf odd(X)
         sat R = 1 & naf let([D,N],dom(R,D) & size(D,N),N > 0)
         sat S = {a} & naf smin(S,0) & naf foreach(X in S, X > 0)
         unsat X = a & neg(X > 0)",
    );
}

#[test]
fn connectives_and_control() {
    assert_verdicts(
        "sat neg(X = {Y}) & X = {1}
         unsat (X = 1 implies Y = 2) & (X = 1 nimplies Y = 2)
         unsat R = {[1,2]} & nlet([D],dom(R,D),1 in D)
         sat bool(V,1 < 2) & V = true & bool(W,2 < 1) & W = false
         sat noirules & delay(X = 1,false) & call(Y = 2) & solve(Z = 3)! & labeling(X) & dec(X,str)
         unsat R = {[1,2]} & naf [1,_] in R
         sat R = {[1,2]} & naf [2,_] in R
         sat foreach(X in {1,2}, exists(Y, Y > X))
         unsat neg exists(Y, Y in {1})",
    );
}

#[test]
fn binders() {
    assert_verdicts(
        "unsat foreach([X,Y] in {1}, X = Y)
         sat ris([X,Y] in {1,[2,2]}, X = Y) = {[2,2]} & nexists([X,Y] in {1}, true)
         sat S is ris(X in int(1,4),[Y],X mod 2 =:= 0,Y,Y is X*X) & S = {4,16}
         unsat foreach([X in A, Y in B], X < Y) & 2 in A & 1 in B
         sat foreach(X in A, exists(Y in A, Y neq X)) & A neq {}
         unsat forall(X in {1,2}, X > 1)
         sat {X : (vowel(X))} = {a,e} & size({[X,Y] : (X in {1,2} & Y in {X})},2)
         sat X = 1 & foreach(X in {2}, X = 2)",
    );
}

#[test]
fn arithmetic() {
    assert_verdicts(
        "unsat X > 0 & X < 1
         sat -4 is -7 div 2 & 1 is -7 mod 2 & -1 is 7 mod -2 & 3 is 6/2 & 7/2 > 3.4
         unsat Y is 1 div X & X = 0
         sat X*Y =:= 391 & X > 1 & Y > X
         unsat X*X < 0
         sat X is 99999999999999999999 * 99999999999999999999 & X mod 10 =:= 1
         sat smin(A,2) & smax(A,5) & sum(A,10)
         unsat sum(A,N) & -1 in A",
    );
}

#[test]
fn large_sets() {
    assert_verdicts(
        "sat size(A,3000) & size(B,2000) & inters(A,B,C) & size(C,1500)
         unsat size(A,3000) & size(B,2000) & un(A,B,C) & size(C,5001)
         sat pfun(F) & dom(F,int(1,1000)) & ran(F,{0})
         sat pfun(F) & size(F,2000) & ran(F,B) & size(B,1000)
         sat dom(R,A) & size(A,1500) & size(R,4000) & ran(R,B) & size(B,3)
         sat un(A,B,C) & size(A,N) & size(B,M) & size(C,K) & N > 1000 & M > 2*N & K < N+M & nsubset(A,B)
         sat subset(A,int(1,5000)) & size(A,N) & N > 4000
         sat size(int(1,99999999999),N) & diff(int(1,99999999999),int(2,99999999999),{X})
         sat id(int(1,3000),R) & comp(R,R,S) & inv(S,T) & size(T,3000)",
    );
}

#[test]
fn clauses() {
    assert_verdicts(
        "unsat small({1,2,3})
         sat neg small({1,2,3}) & neg vowel(b) & neg odd(4) & only(1,1)
         unsat neg vowel(X) & X = e
         unsat neg special(X) & X neq ordinary
         sat foreach(K in {1,2}, key_of(K,R)) & neg key_of(3,R)
         unsat neg key_of(1,R) & [1,a] in R
         sat foreach(S in {A,B}, small(S)) & 1 in A",
    );
}

#[test]
fn recursion() {
    assert_verdicts(
        "sat length(L,40)
         unsat length([a,b],3)
         sat factorial(20,2432902008176640000)
         sat factorial(N,120)
         sat path({[1,2],[2,3],[3,1]},1,1)
         unsat path({[1,2],[2,3]},3,_)
         sat neg path({[1,2],[2,3]},3,1)
         sat total({1,2,3},6)
         sat count_down(2000)
         sat forever or true
         unknown forever",
    );
}

#[test]
fn typed_goals() {
    assert_verdicts(
        "unsat type_check & dec(X,enum([on,off])) & X neq on & X neq off
         sat dec(X,enum([on,off])) & X neq on & X neq off
         sat type_check & dec([X,Y],person) & X neq Y & X neq person:ann
         unsat type_check & basic_type(person) & #all(person) = {}
         sat type_check & def_type(tree,sum([leaf,node([tree,tree])])) & dec(T,tree) & T neq leaf
         sat type_check & dec(F,rel(int,int)) & F in #functions([total],#atleast(0),int(1,2)) & applyTo(F,5,2)
         unsat type_check & dec(A,set(int)) & subset(#atleast(0),A) & 7 nin A",
    );
}

#[test]
fn an_undecided_goal_says_why() {
    let goal = parse("X*X*X + Y*Y*Y =:= Z*Z*Z & X > 0 & Y > 0");
    let verdict = setlog::solve(&goal, &options(|it| it.steps = 50_000)).verdict;
    assert!(
        matches!(&verdict, Verdict::Unknown(reason) if reason.contains("budget")),
        "{verdict:?}"
    );
}

#[test]
fn witnesses_are_checked_against_infinite_types() {
    assert_verdicts(
        "sat type_check & _T1 = ris([_A1,_B1] in cp(#all(t),#atleast(1)),true) & S in #sequences(_T1) & S neq {}
         sat type_check & _T1 = ris([_A1,_B1] in cp(#atleast(0),#atleast(0)),_A1 < _B1 * K) & K = 9 & P in _T1
         sat type_check & S = #sequence(1,2) & exists(_U1 in #sequences(#all(int)), seqcat(#sequence(1),_U1,S))
         sat type_check & foreach(_L1 in #atleast(0), X > 2)",
    );
}
