//! Programs as {log}'s users write them: with types, in several files, and with bits of Prolog.

use crate::sandbox::{Run, Sandbox};

const DOORS: &str = "def_type(door,enum([open,shut])).
dec_p_type(ajar(door)).
ajar(D) :- D neq open & D neq shut.
dec_p_type(stuck).
stuck :- dec(D,enum([up,down])) & D neq up & D neq down.
jams(N) :- N > 0 & dec(D,door) & ajar(D) or N > 0 & M is N - 1 & jams(M).
single(S) :- S = {_}.
";

fn ask(program: &str, goal: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("p.slog", program);
    sandbox.run_with(&["setlog", "p.slog", "-g", goal], "")
}

fn answer(program: &str, goal: &str) -> String {
    ask(program, goal).exits(0).stdout
}

#[test]
fn a_typed_goal_uses_the_types_of_the_program() {
    for goal in [
        "dec(D,door) & ajar(D)",
        "ajar(D)",
        "stuck",
        "jams(2)",
        "def_type(door,enum([open,shut])) & ajar(D)",
    ] {
        assert_eq!(answer(DOORS, &format!("type_check & {goal}")), "unsat\n", "{goal}");
        assert!(answer(DOORS, goal).starts_with("sat"), "{goal}");
    }
    assert_eq!(
        answer(DOORS, "type_check & dec(D,door) & D = open & single({D})"),
        "sat\nD = open\n"
    );
    assert_eq!(answer("", r#"type_check & dec(X,str) & X = "a""#), "sat\nX = \"a\"\n");
    assert_eq!(answer(&format!(":- type_check.\n{DOORS}"), "stuck"), "unsat\n");
}

#[test]
fn a_type_error_is_reported_with_its_place() {
    for (goal, place, message) in [
        ("dec(D,enum([up2,down2])) & D = dwon", "1:41", "no enum or sum type has `dwon`"),
        ("dec(A,address) & dec(N,name) & A = N", "1:45", "expected address, found name"),
        ("ajar(3)", "1:19", "type error"),
        ("dec(D,door) & single(D)", "1:28", "type error in a call"),
        ("foreach(X in {1}, X = open)", "1:32", "expected int, found door"),
    ] {
        ask(DOORS, &format!("type_check & {goal}")).exits(2).says(place).says(message);
    }
    let misspelt = format!("{DOORS}dec_p_type(closed(door)).\nclosed(D) :- D = shtu.\n");
    ask(&misspelt, "type_check & true").exits(2).says("p.slog:9:14").says("`shtu`");
    ask(&format!(":- type_check. {misspelt}"), "true").exits(2).says("p.slog:9:14");
    assert_eq!(answer(&misspelt, "closed(D)"), "sat\nD = shtu\n");
}

#[test]
fn the_prompt_switches_types_on_and_off() {
    let goal = "dec(D,enum([open,shut])) & D neq open & D neq shut.\n";
    let script = format!("type_check.\n{goal}notype_check.\n{goal}");
    assert_eq!(
        Sandbox::new().run_with(&["setlog"], &script).exits(0).stdout,
        "unsat\nsat\nD = n0\n"
    );
}

#[test]
fn a_program_loads_the_files_that_it_names() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "main.slog",
        ":- consult('one.slog').\n:- add_lib('two.slog').\nboth(X) :- one(X) or two(X).",
    );
    sandbox.write("one.slog", ":- consult('two.slog').\n:- consult('main.slog').\none(1).");
    sandbox.write("two.slog", "two(2).");
    let answers =
        sandbox.run_with(&["setlog", "main.slog", "two.slog", "-g", "both(X)", "--all"], "");
    assert_eq!(answers.exits(0).stdout, "sat\nX = 1\nX = 2\n");
    ask(":- consult('gone.slog').", "true")
        .exits(2)
        .says("p.slog loads gone.slog, which does not exist");
}

#[test]
fn the_forms_of_prolog_that_libraries_use_are_read() {
    let library = "note(\"one \\c\n   line\\x21\\\\101\\\\u00e9\").
        or(P,Q,R) :- un(P,Q,R).
        known(S) :- nonvar(S) & write(S) & nl.
        unknown(S) :- var(S).";
    assert_eq!(
        answer(library, "note(N) & or({1},{2},R) & (R = {} or R = {1} or known(R))"),
        "sat\nN = \"one line!Aé\"\nR = {1,2}\n"
    );
    ask(library, "unknown(S)").exits(2).says("var/1 is not supported, and unknown/1 needs it");
    ask("p(T,D) :-\n  dom(T,D).\n  D = {} &\n  T = {}.", "true")
        .exits(2)
        .says("p.slog:2:11")
        .says("should it be `&`");
}

#[test]
fn prologs_arithmetic_is_known() {
    let values = "A is max(1,2) & B is min(1,2) & C is abs(-3) & D is 2**10 & E is -7 // 2 & F is -7 rem 2 & G is 7 // -2";
    assert_eq!(answer("", values), "sat\nA = 2\nB = 1\nC = 3\nD = 1024\nE = -3\nF = -1\nG = -3\n");
    assert_eq!(answer("", "max(X,Y) < min(X,Y) or abs(X) < 0"), "unsat\n");
}

#[test]
fn the_manuals_comprehensions_are_listed() {
    assert_eq!(answer("", "P = {X : (subset(X,{a,b}))} & size(P,N)").lines().last(), Some("N = 4"));
    let pairs = "P = {X : exists([Y,Z], X = [Y,Z] & Y in {a,b} & Z in {1,2})}";
    assert_eq!(answer("", pairs), "sat\nP = {[a,1],[a,2],[b,1],[b,2]}\n");
    assert_eq!(answer("", "ris([X,Y] in {[1,2]},true,X) = S"), "sat\nS = {1}\n");
}

#[test]
fn domains_are_labeled_without_refine() {
    let found = answer(include_str!("../../../examples/domains/steiner.slog"), "steiner(7,S)");
    assert!(found.starts_with("sat") && found.matches('{').count() == 7, "{found}");
}

#[test]
fn a_packing_is_proved_least_above_the_bound_of_its_weight() {
    let items = "[[a,23],[b,25],[c,25],[d,43],[e,30],[f,67],[g,62],[h,39],[i,36],[j,58],
        [k,33],[l,58],[m,22],[n,57],[o,63],[p,30],[q,47],[r,60],[s,45],[t,66]]";
    let model = include_str!("../../../examples/domains/bin-packing.slog");
    assert_eq!(answer(model, &format!("pack({items},100,N,_)")), "sat\nN = 10\n");
}

#[test]
fn a_cost_that_is_not_proved_least_comes_with_its_solution_and_bound() {
    let goal = "minimize(C in int(0,1) & (C = 1 or X*X*X + Y*Y*Y =:= Z*Z*Z & X > 0 & Y > 0 & refine([])),C)";
    let found =
        Sandbox::new().run_with(&["setlog", "-g", goal, "--steps", "100000"], "").exits(0).stdout;
    assert!(found.starts_with("unknown: a cost of 1 is possible and none below 0"), "{found}");
    assert!(found.contains("\nC = 1\n"), "{found}");
}

#[test]
fn linear_loops_are_proved_and_inverted() {
    let loops = "twice(N,C) :- w([0,0],[I,J],[I1,J1],[_,C], I < N, [I1 = I+1, J1 = J+2]).
        paced(N,C) :- w([0,0],[I,J],[I1,J1],[_,C], I < N, [I1 = I+1, if([I],I < 5,J1 = J+2,J1 = 2+J)]).";
    assert_eq!(answer(loops, r"N >= 0 & twice(N,C) & C =\= 2*N"), "unsat\n");
    assert_eq!(answer(loops, r"N >= 0 & paced(N,C) & C =\= 2*N"), "unsat\n");
    assert_eq!(answer(loops, "twice(N,2000000)"), "sat\nN = 1000000\n");
}

#[test]
fn a_size_invariant_is_proved_over_both_branches_of_an_operation() {
    let machine = "fits(In,Max) :- let([N], size(In,N), N =< Max).
        admit(In,Guard,Max,P,R,In2,Guard2,Max2) :-
            P nin In & P neq nobody & Guard = nobody & size(In,C) & C < Max &
            un(In,{P},In2) & R = ok & Guard2 = Guard & Max2 = Max.
        refuse(In,Guard,Max,P,R,In2,Guard2,Max2) :-
            P = nobody & R = refused & Max2 = Max & In2 = In & Guard2 = Guard.";
    let broken =
        "fits(A,M) & (admit(A,G,M,P,R,B,G2,M2) or refuse(A,G,M,P,R,B,G2,M2)) & neg(fits(B,M2))";
    assert_eq!(answer(machine, broken), "unsat\n");
}

#[test]
fn the_product_of_three_factors_follows_along_its_path() {
    let sandbox = Sandbox::new();
    sandbox.write("p.slog", "times([X|Y],Z) :- Z is X * W & times(Y,W).\ntimes([],1).");
    let path = ["--path", "1,3,4,3,4,3,4,6,5,5,5,2", "--then", "V is A*B*C"];
    let start = ["setlog", "p.slog", "--dataflow", "-g", "times(U,V)", "--given", "U = [A,B,C]"];
    assert_eq!(
        sandbox.run_with(&[&start[..], &path].concat(), "").exits(0).stdout,
        "the assertion holds\n"
    );
}

#[test]
fn sets_of_terms_are_found_without_building_every_system() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.clpsc",
        r"sng(z). sng(nil). sng(s(X)) :- sng(X). sng(cons(X,Y)) :- sng(X) & sng(Y).
          nat(N) :- N = z \/ s(N).
          even(E) :- E = z \/ s(s(E)).
          list(E,L) :- L = nil \/ cons(E,L).
          ring :- cons(A,B) =< C & cons(B,C) =< D & cons(C,D) =< E & cons(D,E) =< F & cons(E,F) =< G &
              cons(F,G) =< H & cons(G,H) =< A & cons(H,A) =< B & z =< A & nil =< B.",
    );
    let answer = |query: &[&str]| {
        sandbox.run_with(&[&["termsets", "p.clpsc", "-g"], query].concat(), "").exits(0).stdout
    };
    let odd_list = answer(&["even(E) & nat(N) & list(E,A) & list(N,B) & Y =< B - A & sng(Y)"]);
    assert!(odd_list.contains("% smallest in Y: cons(s(z),nil)\n"), "{odd_list}");
    assert!(answer(&["ring", "--steps", "400000"]).starts_with("sat\n"));
}
