//! On random goals, rewriting, labeling and plain evaluation agree.

use rand::RngExt;
use setlog::goal::Goal;
use setlog::{Listing, Options, Program, Solver};

use crate::random_goals::{Assignment, Dialect, Writer};
use crate::{first_answers, options, parse, seeds, word};

const STEPS: u64 = 60_000;

/// How many assignments are tried against a refutation.
const SAMPLES: usize = 150;

fn rewriting(inference: bool) -> Options {
    options(|it| (it.labeling, it.inference, it.steps) = (false, inference, STEPS))
}

/// The verdicts of rewriting, of rewriting without inference, and of labeling.
fn verdicts(goal: &Goal) -> [&'static str; 3] {
    [rewriting(true), rewriting(false), options(|it| (it.rewriting, it.steps) = (false, STEPS))]
        .map(|options| word(&setlog::solve(goal, &options).verdict))
}

/// Conjuncts that the assignment satisfies.
fn planted(writer: &mut Writer, solution: &Assignment, most: usize) -> Vec<String> {
    let (mut conjuncts, wanted) = (Vec::new(), writer.random.random_range(1..=most));
    while conjuncts.len() < wanted {
        let formula = writer.formula(2);
        // Most random equations are false, so their negations would crowd them out.
        let is_welcome = !formula.starts_with("neg") || writer.random.random_ratio(1, 3);
        if is_welcome
            && solution.satisfies(&parse(&writer.goal(std::slice::from_ref(&formula))))
                == Some(true)
        {
            conjuncts.push(formula);
        }
    }
    conjuncts
}

fn check_engines_agree(dialect: Dialect) {
    let (mut cases, mut decided, mut refuted) = (0, [0; 3], 0);
    for seed in seeds(300) {
        let mut writer = Writer::new(seed, dialect);
        let conjuncts: Vec<String> =
            (0..writer.random.random_range(1..7)).map(|_| writer.formula(2)).collect();
        let text = writer.goal(&conjuncts);
        let goal = parse(&text);
        let found = verdicts(&goal);
        let reread = verdicts(&parse(&goal.flattened().to_string()));
        if found.contains(&"unsat") || reread.contains(&"unsat") {
            assert!(
                !found.contains(&"sat") && !reread.contains(&"sat"),
                "seed {seed}, {found:?} {reread:?}: {text}"
            );
            for assignment in (0..SAMPLES).map(|_| writer.assignment()) {
                assert_ne!(
                    assignment.satisfies(&goal),
                    Some(true),
                    "seed {seed}: {text} & {}",
                    assignment.equations()
                );
            }
            refuted += 1;
        }
        cases += 1;
        decided =
            std::array::from_fn(|engine| decided[engine] + usize::from(found[engine] != "unknown"));
    }
    println!("{dialect:?}: {cases} goals, {refuted} refuted, decided by each engine {decided:?}");
    assert!(cases < 100 || refuted * 20 > cases, "too few goals are refuted to test anything");
    assert_each_decides_most(decided, cases, dialect);
}

/// An engine that says `unknown` contradicts nobody, so each must also give its share of verdicts.
fn assert_each_decides_most(decided: [usize; 3], cases: usize, dialect: Dialect) {
    // Few wild goals have sorts, which labeling needs.
    let percents = [80, 80, if dialect == Dialect::Wild { 20 } else { 80 }];
    assert!(
        cases < 100 || decided.iter().zip(percents).all(|(count, it)| count * 100 >= cases * it),
        "of {cases} goals, the engines decide only {decided:?}"
    );
}

fn check_planted_solutions_survive(dialect: Dialect) {
    let (mut cases, mut solved) = (0, [0; 3]);
    for seed in seeds(300) {
        let mut writer = Writer::new(seed, dialect);
        let solution = writer.assignment();
        let mut conjuncts = planted(&mut writer, &solution, 8);
        // Pinning some variables leaves few other solutions to hide a lost one.
        let pinned = solution.0.iter().filter(|_| writer.random.random_ratio(1, 2));
        conjuncts.extend(pinned.map(|(name, value)| format!("subset({{{name}}},{{{value}}})")));
        let text = writer.goal(&conjuncts);
        let found = verdicts(&parse(&text));
        assert!(
            !found.contains(&"unsat"),
            "seed {seed}, {found:?}: {text} has the solution {}",
            solution.equations()
        );
        cases += 1;
        solved = std::array::from_fn(|engine| solved[engine] + usize::from(found[engine] == "sat"));
    }
    println!("{dialect:?}: {cases} goals, solved by each engine {solved:?}");
    assert_each_decides_most(solved, cases, dialect);
}

fn check_answers_have_the_same_solutions(dialect: Dialect) {
    let (program, options) = (Program::new(), rewriting(true));
    let (mut cases, mut kept, mut excluded) = (0, 0, 0);
    for seed in seeds(150) {
        cases += 1;
        let mut writer = Writer::new(seed, dialect);
        let solution = writer.assignment();
        let conjuncts = planted(&mut writer, &solution, 3);
        let text = writer.goal(&conjuncts);
        let goal = parse(&text);
        let (answers, listing) = first_answers(Solver::new(&program, &options), &goal, 30);
        for assignment in [solution, writer.assignment(), writer.assignment()] {
            let admits = |answer| match format!("{} & {answer}", assignment.equations()).parse() {
                Ok(pinned) => word(&setlog::solve(&pinned, &options).verdict),
                // A value of the wrong sort in the body of a binder can make a malformed term.
                Err(_) if dialect == Dialect::Wild => "unknown",
                Err(error) => panic!("seed {seed}: {answer}: {error}"),
            };
            let context = || format!("seed {seed}: {text} at {}", assignment.equations());
            match assignment.satisfies(&goal) {
                Some(true) if listing == Listing::Complete => {
                    let found: Vec<_> = answers.iter().map(admits).collect();
                    assert!(found.iter().any(|it| *it != "unsat"), "lost, {}", context());
                    kept += usize::from(found.contains(&"sat"));
                }
                // A comprehension that an answer does not need is not checked for sorts.
                Some(false) if dialect == Dialect::Wild && text.contains("ris(") => {}
                Some(false) => {
                    let found: Vec<_> = answers.iter().map(admits).collect();
                    assert!(!found.contains(&"sat"), "an answer is too wide, {}", context());
                    excluded += usize::from(found.contains(&"unsat"));
                }
                _ => {}
            }
        }
    }
    assert!(
        cases < 100 || (kept * 2 > cases && excluded * 2 > cases),
        "of {cases} goals, answers admit only {kept} solutions and exclude {excluded} others"
    );
}

/// `naf F`, a filter and a condition take F to be false wherever it is not true.
#[test]
fn a_formula_used_both_ways_has_exactly_one_truth_value() {
    let mut judged = 0;
    for seed in seeds(400) {
        let mut writer = Writer::new(seed, Dialect::Wild);
        let (formula, values) = (writer.formula(1), writer.assignment());
        let Some(holds) = values.satisfies(&parse(&formula)) else { continue };
        for denial in [
            format!("naf({formula})"),
            format!("#if({formula},1,2) = 2"),
            format!("ris(_ in {{0}},({formula})) = {{}}"),
        ] {
            let text = format!("{} & {denial}", values.equations());
            let found = verdicts(&parse(&text));
            let (right, wrong) = if holds { ("unsat", "sat") } else { ("sat", "unsat") };
            assert!(!found.contains(&wrong), "seed {seed}, {found:?}: {text}");
            judged += usize::from(found.contains(&right));
        }
    }
    assert!(judged * 10 >= seeds(400).count() * 27, "only {judged} are decided");
}

#[test]
fn engines_agree_on_sorted_goals() {
    check_engines_agree(Dialect::Sorted);
}

#[test]
fn engines_agree_on_wild_goals() {
    check_engines_agree(Dialect::Wild);
}

#[test]
fn engines_agree_on_typed_goals() {
    check_engines_agree(Dialect::Typed);
}

#[test]
fn planted_solutions_survive_in_sorted_goals() {
    check_planted_solutions_survive(Dialect::Sorted);
}

#[test]
fn planted_solutions_survive_in_wild_goals() {
    check_planted_solutions_survive(Dialect::Wild);
}

#[test]
fn planted_solutions_survive_in_typed_goals() {
    check_planted_solutions_survive(Dialect::Typed);
}

#[test]
fn answers_of_sorted_goals_have_the_same_solutions() {
    check_answers_have_the_same_solutions(Dialect::Sorted);
}

#[test]
fn answers_of_wild_goals_have_the_same_solutions() {
    check_answers_have_the_same_solutions(Dialect::Wild);
}

#[test]
fn a_condition_or_a_filter_may_fail_on_a_value_of_another_kind() {
    for text in [
        "un(#if(pair(N),{Y},B),{},B) & B = {}",
        "#if(rel(R),1,2) = 2",
        "smin(B,Z) & less(A,X,ris(V in A,defined(#dom(R)))) & A = B",
    ] {
        let goal = parse(text);
        for found in [verdicts(&goal), verdicts(&parse(&goal.flattened().to_string()))] {
            assert!(found.contains(&"sat") && !found.contains(&"unsat"), "{found:?}: {text}");
        }
    }
}
