//! Closed formulas whose truth is known.

use super::{Evaluated, Evaluator};
use crate::goal::Goal;
use crate::{Options, Witness};

/// Variables get their values from the equations in the text.
fn truth(text: &str) -> Evaluated<bool> {
    let goal: Goal = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
    Evaluator::new(&goal, &Options::default()).satisfies(&Witness::default(), &[])
}

/// Each line is true, and its negation is false.
fn assert_true(context: &str, lines: &str) {
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        assert_eq!(truth(&format!("{context} & ({line})")), Ok(true), "{line}");
        assert_eq!(truth(&format!("{context} & neg({line})")), Ok(false), "neg({line})");
    }
}

#[test]
fn sets_and_relations() {
    assert_true(
        "R = {[1,a],[1,b],[2,a]} & S = {[a,x],[c,y]}",
        "{1,2,1} = {2/{1}} & f({1,2}) = f({2,1}) & [1|[2]] = [1,2] & \"a\" neq a & 2+3 neq 5
         un({1},{2},{1,2}) & inters({1,2},{2,3},{2}) & diff({1,2},{2,3},{1}) & sdiff({1,2},{2,3},{1,3})
         ssubset({1},{1,2}) & nssubset({1},{1}) & disj({1},{2}) & less({1,2},1,{2})
         size(R,3) & smin({3,-1},-1) & smax({3,-1},3) & sum({1,4},5) & nsum({-1},-1) & nsmin({},0)
         dom(R,{1,2}) & ran(R,{a,b}) & inv(S,{[x,a],[y,c]}) & id({1},{[1,1]})
         comp(R,S,{[1,x],[2,x]}) & rimg(R,{1},{a,b}) & oplus(R,{[1,c]},{[1,c],[2,a]})
         dres({2},R,{[2,a]}) & dares({1},R,{[2,a]}) & rres(R,{b},{[1,b]}) & rares(R,{a},{[1,b]})
         npfun(R) & pfun(S,2) & npfun(S,1) & applyTo(R,2,a) & napplyTo(R,1,a) & napply(R,2,a)
         cp({1},{a,b}) = {[1,a],[1,b]} & cp({},{1}) = cp({2},{}) & int(2,1) = {}
         bun({{1},{2}},{1,2}) & only({a},a) & nth(1,[a,b],b)
         tclosure({[1,2],[2,3]},{[1,2],[2,3],[1,3]}) & iterate({[1,2],[2,1]},1000001,{[1,2],[2,1]})
         ndom({1},{}) & nrel({1}) & ncomp({1},{},{})",
    );
}

#[test]
fn arithmetic_rounds_down() {
    assert_true(
        "true",
        "-7 div 2 =:= -4 & -7 mod 2 =:= 1 & 7 mod -2 =:= -1 & 7/2 > 3 & 7/2 =:= 3.5 & 1/ -2 < 0",
    );
}

#[test]
fn sequences() {
    assert_true(
        "S = #sequence(a,b,c)",
        "seqcat(S,#sequence(d),#sequence(a,b,c,d)) & seqrev(S,#sequence(c,b,a))
         seqtail(S,#sequence(b,c)) & seqfront(S,#sequence(a,b)) & ndefined(#seqtail({}))
         seqflat(#sequence(S,{},S),#seqcat(S,S)) & squash({[9,b],[4,a]},#sequence(a,b))
         ndefined(#seqrev({[2,a]})) & ndefined(#squash({[0,a]}))",
    );
}

#[test]
fn binders() {
    assert_true(
        "F = {[1,2],[2,4]}",
        "foreach([X,Y] in F, Y is 2*X) & nforeach([X,Y] in {1}, true) & nexists([X,Y] in {1}, true)
         foreach(X in {1,2},[Y],Y > X,applyTo(F,X,Y)) & exists([X in {1,2},Y in {2}], X = Y)
         ris([X,Y] in {0/F},[Z],X > 1,Z,Z is X+Y) = {6} & {X : (X = 1 or X = 2)} = {1,2}
         let([D],dom(F,D),2 in D) & #if(1 in F,a,b) = b & naf [3,_] in F",
    );
}

#[test]
fn ill_sorted_constraints_are_false_with_either_sign() {
    for text in [
        "1 in a",
        "un(1,{},{})",
        "size({},a)",
        "X = a & X < 1",
        "X = a & {1/X} = {1}",
        "disj(a,{})",
    ] {
        let (context, claim) = text.rsplit_once(" & ").unwrap_or(("true", text));
        assert_eq!(truth(text), Ok(false), "{text}");
        assert_eq!(truth(&format!("{context} & neg({claim})")), Ok(false), "neg({text})");
    }
}

#[test]
fn large_intervals_stay_symbolic() {
    assert_true(
        "A = int(1,99999999999)",
        "size(A,99999999999) & 77 in A & a nin A & diff(A,int(2,99999999999),{1}) & {0/A} = int(0,99999999999)
         [5,6] in cp(A,A) & size(cp(A,{a,b}),199999999998) & foreach(X in A, X > 0) & exists(X in A, X*X =:= 49)",
    );
}

#[test]
fn infinite_sets_of_typed_goals() {
    assert_true(
        "type_check & def_type(light,enum([on,off])) & N = #atleast(0) & T = #table(N,{[1,5]},7)",
        "T in #functions([total],N,int(5,7)) & T nin #functions([finite],N,N) & T nin #functions([injective],N,N)
         applyTo(T,1,5) & applyTo(T,9,7) & ndefined(#applyTo(T,-1)) & ran(T,{5,7}) & ndefined(#size(T))
         oplus(T,{[1,7]},#table(N,{},7)) & T neq #table(N,{},7) & T in #subsets(cp(N,#all(int)))
         #sequence(3,4) in #sequences(N) & {[2,3]} nin #sequences(N) & N nin #fsubsets(N)
         foreach(X in N, X in {1,2} implies X < 3) & exists(X in #all(int), X = -4)
         applyTo(ris(X in N,[],true,[X,#(X+1)]),4,5) & 9 in ris(X in N,[],true,#(X+5)) & 4 nin ris(X in N,[],true,#(X+5))
         size(#functions([total,injective],#all(light),#all(light)),2) & size(#all(set(light)),4)",
    );
}

#[test]
fn a_universal_that_cannot_be_narrowed_is_not_guessed() {
    assert!(truth("type_check & foreach(X in #all(int), X*X =\\= 1000000)").is_err());
}

#[test]
fn definitions_are_checked_where_they_are_used() {
    let with_table = |pairs: &str| {
        let goal: Goal = "type_check & unfold(F,X,X =:= 0 or #applyTo(F,X) =:= 2 * #applyTo(F,#(X-1))) & applyTo(F,2,4)"
            .parse()
            .unwrap();
        let table: Goal =
            format!("type_check & F = #table(#atleast(0),{pairs},1)").parse().unwrap();
        let crate::goal::Formula::Test { arguments, .. } = &table.conjuncts[0] else {
            unreachable!()
        };
        let values = vec![(crate::goal::Var(0), arguments[1].clone())];
        Evaluator::new(&goal, &Options::default())
            .satisfies(&Witness { values, ..Witness::default() }, &[])
    };
    assert_eq!(with_table("{[1,2],[2,4]}"), Ok(true));
    assert_eq!(with_table("{[2,4]}"), Ok(false));
}
