//! The core's presolve rules and lemmas, each against brute force over a small universe.

use setlog::{Options, Outcome, Rule, Stage, StopReason};

use crate::rules::assignments;
use crate::{options, parse, word};

/// Goals that use a rule. `X` and `Y` are numbers, `A` to `D` sets of them, and `R` to `T` relations.
const GOALS: &[(Rule, &str)] = &[
    (Rule::Bind, "un(A,{X},B) & Y nin B"),
    (Rule::Evident, "X in A & X nin A & Y = 1"),
    (Rule::Emptiness, "ran(R,{}) & un(R,S,T)"),
    (Rule::FunctionOnDomain, "pfun(R) & dom(R,{X,Y})"),
    (Rule::SameResult, "X in A & Y nin A"),
    (Rule::NotEmpty, "size(A,X) & Y in A"),
    (Rule::SizeOfResult, "ran(R,A) & size(R,#(X+Y+1)) & size(A,#(X+X+1))"),
    (Rule::VennRegions, "un(A,B,C) & size(A,#(X+4*Y)) & size(B,#(X+5*Y)) & size(C,#(X+X+11*Y))"),
    (Rule::ListedMembers, "subset(A,int(0,3)) & size(A,#(X+Y+Y+1))"),
    (Rule::Pigeonhole, "type_check & R in #functions([total,injective],int(0,X),int(0,Y))"),
    (Rule::Tangent, "(X+2)*(Y+1) + X*Y =:= 4"),
];

pub fn names(rule: Rule) -> bool {
    GOALS.iter().any(|(tested, _)| *tested == rule)
}

fn core(text: &str, change: impl FnOnce(&mut Options)) -> Outcome {
    let mut options =
        options(|it| (it.rewriting, it.specialists, it.steps) = (false, false, 300_000));
    change(&mut options);
    setlog::solve(&parse(text), &options)
}

#[test]
fn every_rule_keeps_exactly_the_solutions() {
    for (rule, text) in GOALS {
        let (goal, mut uses) = (parse(text), 0);
        for assignment in assignments(&goal) {
            let expected = assignment.satisfies(&goal).expect("a ground goal has a truth value");
            // A disjunction hides the values from the presolve, so the rule is used on unknowns.
            let values = assignment.equations();
            let pinned = format!("{text} & ({values} or Never < Never)");
            let outcome = core(&pinned, |_| ());
            assert_eq!(word(&outcome.verdict), if expected { "sat" } else { "unsat" }, "{pinned}");
            uses += outcome.rules.iter().filter(|(used, _)| used == rule).count();
        }
        assert!(uses > 0, "{text} never uses {rule}");
    }
}

#[test]
fn an_outcome_names_the_step_that_decided() {
    let evident = "type_check & dec(R,rel(int,int)) & ran(R,{}) & [1,2] in R";
    assert_eq!(core(evident, |_| ()).stage, Stage::Presolve);
    let searched = core(evident, |it| it.presolve = false);
    assert_eq!((word(&searched.verdict), searched.stage), ("unsat", Stage::Labeling));

    let counted = "ran(R,A) & size(R,N) & size(A,M) & N < M";
    let inferred = core(counted, |_| ());
    assert_eq!((word(&inferred.verdict), inferred.stage), ("unsat", Stage::Inference));
    let without = core(counted, |it| it.inference = false);
    assert_eq!(word(&without.verdict), "unknown");
    assert!(without.rules.iter().all(|(rule, _)| !rule.is_inference()));
}

#[test]
fn an_undecided_goal_has_a_reason_to_stop() {
    let cubes = "X*X*X + Y*Y*Y =:= Z*Z*Z & X > 0 & Y > 0";
    let spent = core(cubes, |it| (it.rewriting, it.steps) = (true, 50_000));
    assert_eq!((spent.stop, spent.steps), (Some(StopReason::OutOfSteps), 50_000));
    let late = core(cubes, |it| it.deadline = Some(std::time::Instant::now()));
    assert_eq!(late.stop, Some(StopReason::OutOfTime));
    assert_eq!(core("X = f(Y)", |_| ()).stop, Some(StopReason::Unsupported));
    let long = "type_check & S in #sequences(#atleast(0)) & #size(S) > 4294967296";
    assert_eq!(core(long, |_| ()).stop, Some(StopReason::TooLarge));
    assert_eq!(word(&core(&format!("{long} & S = {{}}"), |_| ()).verdict), "unsat");
    assert_eq!(core("X = 1", |_| ()).stop, None);
}
