//! `termsets`, and the analyses of `setlog`.

use crate::sandbox::{Run, Sandbox, repository};

/// Runs a command on programs of `examples/`.
fn run(command: &str, programs: &[&str], options: &[&str]) -> Run {
    let paths: Vec<String> =
        programs.iter().map(|it| repository(&format!("examples/{it}"))).collect();
    let paths: Vec<&str> = paths.iter().map(String::as_str).collect();
    Sandbox::new().run_with(&[&[command], &paths[..], options].concat(), "")
}

#[test]
fn termsets_prints_equations_and_members() {
    let parity =
        run("termsets", &["termsets/parity.clpsc"], &["-g", "parity(X,Y)"]).exits(0).stdout;
    assert!(
        parity.starts_with("sat\nX = a \\/ g(Y)\nY = g(X)\n% smallest in X: a, g(g(a)),"),
        "{parity}"
    );
    assert_eq!(run("termsets", &[], &["-g", "a =< ~a"]).exits(0).stdout, "unsat\n");
    let starved =
        run("termsets", &["termsets/cardinality.clpsc"], &["-g", "dbl(X)", "--steps", "50"]);
    assert_eq!(starved.exits(0).stdout, "unknown: the budget ran out\n");
    run("termsets", &[], &["-g", "X = g(X)"]).exits(2).says("the alphabet has no constant");
    run("termsets", &[], &["-g", "X = [a]"])
        .exits(2)
        .says("expected a set expression\n --> query:1:5");
}

#[test]
fn propagation_prints_domains() {
    let goal = "S :: {}..{1,2,3} & size(S,N) & N >= 1 & sum_to(T,N) & T > 3 & R = f(S,_)";
    let found = run("setlog", &["loops/arithmetic.slog"], &["--propagate", "-g", goal]).exits(0);
    assert_eq!(found.stdout, "S = {1,2,3}\nN = 3\nT = 6\nR = f({1,2,3},_N1)\n");
    run("setlog", &[], &["--propagate"]).exits(2);
}

#[test]
fn loops_and_domains_mix_with_other_constraints() {
    let goal =
        "sum_to(S,I) & I < 9 & [I,S] in F & subset(F,{[2,4],[4,10],[5,16]}) & ran(F,R) & size(R,1)";
    let found = run("setlog", &["loops/arithmetic.slog"], &["-g", goal]).exits(0);
    assert_eq!(found.stdout, "sat\nS = 10\nI = 4\nF = {[4,10]}\nR = {10}\n");
    let goal = "S :: {}..{[a,3],[b,4],[a,5]} & pfun(S) & minimize(weight(S,W), -W)";
    assert!(run("setlog", &[], &["-g", goal]).exits(0).stdout.ends_with("W = 9\n"));
    let goal = "sum_to(S,I) & dom(R,{I}) & R = {}";
    assert_eq!(run("setlog", &["loops/arithmetic.slog"], &["-g", goal]).exits(0).stdout, "unsat\n");
}

#[test]
fn eighty_items_are_packed() {
    let goal = "items(_N1) & pack(_N1,50,N,Bins)";
    let found = run("setlog", &["domains/bin-packing.slog", "domains/items.slog"], &["-g", goal])
        .exits(0)
        .stdout;
    let weights = |text: &str| -> Vec<usize> {
        text.split("item(")
            .skip(1)
            .map(|it| it.split([',', ')']).nth(1).unwrap().parse().unwrap())
            .collect()
    };
    let loads: Vec<usize> = found.split('{').skip(1).map(|bin| weights(bin).iter().sum()).collect();
    let all = weights(&std::fs::read_to_string(repository("examples/domains/items.slog")).unwrap());
    assert_eq!((weights(&found).len(), loads.iter().sum::<usize>()), (80, all.iter().sum()));
    assert!(loads.iter().all(|&load| load <= 50));
    assert_eq!(loads.len(), all.iter().sum::<usize>().div_ceil(50));
}

#[test]
fn dataflow_shows_states_graphs_and_assertions() {
    let prod = |options: &[&str]| {
        run("setlog", &["dataflow/prod.slog"], &[&["--dataflow"], options].concat())
    };
    let listing = prod(&["-g", "prod(U,V)", "--given", "U = [2,3]"]).exits(0).stdout;
    assert!(listing.contains("  2: after prod(U,V)\n      U = [2,3] & V = 6\n"), "{listing}");
    assert!(prod(&["-g", "prod([],V)", "--graphviz"]).exits(0).stdout.starts_with("digraph"));
    let [one, three] = ["1", "3"]
        .map(|jobs| prod(&["--max-states", "60", "--jobs", jobs]).exits(0).says("not reached"));
    assert_eq!(one.stdout, three.stdout);
    let along = |path, then| {
        prod(&["-g", "prod(U,V)", "--given", "U = [R]", "--path", path, "--then", then])
    };
    assert_eq!(along("1,3,4,6,5,2", "V = R").exits(0).stdout, "the assertion holds\n");
    along("1,3,4,6,5,2", "V = 1").exits(1).says("does not follow");
    along("1,2", "true").exits(2).says("no arc from 1 to 2");
}

#[test]
fn every_clause_of_the_library_is_covered() {
    let goal = "invariant(B,L) & step(B,L,Request,B1,L1,Reply)";
    let report =
        run("setlog", &["dataflow/library.slog"], &["--cover", "-g", goal]).exits(0).stdout;
    assert!(report.ends_with("13 covered, 0 dead, 0 unknown\n"), "{report}");
}
