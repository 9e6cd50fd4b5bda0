//! State machines: `--verify`, files of verification conditions, and scenarios.

use crate::sandbox::{Run, Sandbox};

const LIBRARY: &str = include_str!("../../../examples/machines/library.slog");
const AIRLOCK: &str = include_str!("../../../examples/machines/airlock.slog");

const BOX: &str = "variables([Box]).
invariant(small).
small(Box) :- let([N],size(Box,N),N < 3).
initial(empty).
empty(Box) :- Box = {}.
operation(put).
put(Box,X,Box_) :- Box_ = {X/Box}.
operation(take).
take(Box,X,Box_) :- smin(Box,X) & diff(Box,{X},Box_).
";

fn setlog(machine: &str, arguments: &[&str]) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("machine.slog", machine);
    sandbox.run_with(&[&["setlog", "machine.slog"], arguments].concat(), "")
}

#[test]
fn the_examples_verify() {
    for (machine, conditions, needing_others) in [
        (LIBRARY, 37, "lend_pi_one_borrower: ok, given in_one_place\n"),
        (AIRLOCK, 30, "open_inner_pi_sealed: ok, given balanced\n"),
    ] {
        let report = setlog(machine, &["--verify"]).exits(0).stdout;
        assert_eq!(report.lines().filter(|it| it.contains(": ok")).count(), conditions, "{report}");
        assert!(report.contains(needing_others), "{report}");
    }
}

#[test]
fn each_planted_fault_gets_a_counterexample() {
    for (machine, right, wrong, condition) in [
        (LIBRARY, "B nin Stock & ", "", "acquire_pi_in_one_place"),
        (LIBRARY, " & M nin Borrowers", "", "leave_pi_members_only"),
        (LIBRARY, "N < Limit", "N =< Limit", "lend_pi_within_limit"),
        (LIBRARY, "B in Shelf & ", "", "lend_pi_one_borrower"),
        (LIBRARY, "B in Out & ", "", "give_back_pi_accounted"),
        (LIBRARY, ":- Stock = {}", ":- Stock = {emma}", "empty_sat_accounted"),
        (AIRLOCK, "Pressure = 0 & Outer_", "Pressure =< 1 & Outer_", "open_outer_pi_balanced"),
        (AIRLOCK, "Inner neq open & Outer", "Outer", "pump_pi_balanced"),
        (
            AIRLOCK,
            "max(0,min(100,Pressure + Change))",
            "min(100,Pressure + Change)",
            "pump_pi_in_range",
        ),
        (AIRLOCK, "N < 3 &", "N < 4 &", "enter_pi_not_crowded"),
    ] {
        assert!(machine.contains(right), "{right}");
        let report = setlog(&machine.replacen(right, wrong, 1), &["--verify"]).exits(1).stdout;
        assert!(report.contains(&format!("{condition}: fails\n  ")), "{report}");
    }
}

#[test]
fn an_invariant_that_becomes_undefined_is_not_preserved() {
    let machine = "variables([Keys,Table]).
        invariant(positive).
        positive(Keys,Table) :- foreach(K in Keys,[V],V > 0,applyTo(Table,K,V)).
        operation(add).
        add(Keys,K,Keys_) :- Keys_ = {K/Keys} & K nin Keys & Keys = {}.
        invariant(blank).
        blank(Table) :- Table = {}.";
    let report = setlog(machine, &["--verify"]).exits(1).stdout;
    assert!(report.contains("add_pi_positive: fails\n"), "{report}");
    setlog("p(1).", &["--verify"]).exits(2).says("declares its `variables");
}

#[test]
fn a_scenario_runs_the_machine() {
    let run = |scenario| setlog(BOX, &["-g", scenario]);
    assert_eq!(run("initial >> put(X:1) >> put(X:2).").exits(0).stdout, "Box = {1,2}\n");
    assert_eq!(
        run("initial >> put(X:[[4,5,6]]) >> take(X:First) >> 2:take >> put(X:First)")
            .exits(0)
            .stdout,
        "Box = {4}\nFirst = 4\n"
    );
    assert_eq!(
        run("[initial] >> put(X:7) >> take").exits(0).stdout,
        "empty: Box = {}\nput: Box = {7}\ntake: Box = {} & take.X = 7\n"
    );
    let checked = run("[initial]:[small] >> put(X:[[1,2,3,4]])").exits(1).stdout;
    assert!(checked.ends_with("small fails after put, in the state Box = {1,2,3}\n"), "{checked}");
    assert_eq!(
        run("initial >> take").exits(1).stdout,
        "take cannot be taken, in the state Box = {}\n"
    );
    run("initial >> put(Y:1)").exits(2).says("put has no argument Y");
    run("vcg('machine.slog')").exits(2).says("--verify");
    run("ttf(machine)").exits(2).says("zedgen generate");
}

#[test]
fn a_file_of_conditions_loads_without_its_driver() {
    let sandbox = Sandbox::new();
    sandbox.write("my-box.slog", BOX);
    sandbox.write(
        "my-box-vc.slog",
        r"% Run check_vcs_my-box.
:- notype_check.
:- consult('my-box.slog').
:- prolog_call((exists_file('all.pl') -> setlog:load(S) ; \+ G =.. [F|_], true)).
empty_sat_small :- empty(Box) & small(Box).
put_pi_small(Box,X,Box_) :-
    size(Box,1) & % a hypothesis added by hand
    neg(small(Box) & put(Box,X,Box_) implies small(Box_)).
take_pi_small(Box,X,Box_) :- neg(small(Box) & take(Box,X,Box_) implies Box_ = {}).
say_ok :- prolog_call(format('~w', [ok])).
check_sat_vc(Id) :- prolog_call((done(Id) -> R = yes ; R = no)) & (R == no & write(Id) & say_ok)!.
check_all(Limit) :-
    check_sat_vc(empty_sat_small) &
    % check_unsat_vc(left_out(A),Limit) &
    check_unsat_vc(put_pi_small(Box,X,Box_),Limit) &
    check_unsat_vc(take_pi_small(Box,X,Box_),Limit).
check_vcs_my-box :- prolog_call(setlog(check_all(60000)))!.
:- nl & prolog_call(format('Call check_vcs_my-box.', [])) & nl.
",
    );
    let arguments = ["setlog", "my-box.slog", "my-box-vc.slog", "-g", "check_vcs_my-box"];
    let report = sandbox.run_with(&arguments, "").exits(1).stdout;
    assert!(
        report
            .starts_with("empty_sat_small: ok\nput_pi_small: ok\ntake_pi_small: fails\n  Box = {"),
        "{report}"
    );
}
