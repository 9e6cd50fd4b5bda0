//! With a fault planted in a shortcut of the search, no wrong answer gets out.

use std::sync::Arc;

use zparse::{Name, Specification, Value};

use super::planted::{Fault, with_fault};
use crate::solving::{Decision, Question, Settings, Solver};

fn specification(paragraphs: &str) -> Specification {
    let text = format!(r"\begin{{zed}} {paragraphs} \end{{zed}}");
    Specification::load_str("spec.zed", &text).specification.unwrap()
}

fn question(specification: &Specification) -> Question {
    let schema = specification.schema("S").unwrap();
    Question::new(schema.signature(), schema.conjuncts.clone())
}

fn verdict(decision: &Decision) -> &str {
    match decision {
        Decision::Sat(_) => "sat",
        Decision::Unsat(_) => "unsat",
        Decision::Unknown(_) => "unknown",
    }
}

/// The verdicts on `S` without the fault and with it. Some audit must fail with it.
fn verdicts(paragraphs: &str, fault: Fault, adjust: impl Fn(&Solver, &mut Question)) -> String {
    let specification = specification(paragraphs);
    let decide = || {
        let (solver, mut question) =
            (Solver::new(&specification, Settings::default()), question(&specification));
        adjust(&solver, &mut question);
        solver.decide(&question)
    };
    let (faulty, caught) = with_fault(fault, decide);
    assert!(caught > 0, "{fault:?} led to no wrong answer");
    format!("{} {}", verdict(&decide()), verdict(&faulty))
}

#[test]
fn a_truth_that_is_wrongly_inherited_is_caught() {
    let from_a_model = |solver: &Solver, question: &mut Question| {
        let Decision::Sat(model) = solver.decide(question) else { panic!("it has a model") };
        (question.near, question.fixed) =
            (Some(Arc::new(model)), vec![(Name::new("x"), Value::integer(50))]);
    };
    assert_eq!(
        verdicts(r"S == [x : \nat | x < 9]", Fault::Inheritance, from_a_model),
        "unsat unknown"
    );
}

#[test]
fn an_assertion_that_is_not_watched_is_caught() {
    assert_eq!(
        verdicts(r"S == [x : \nat | x < 500 \land x > 1000]", Fault::Watching, |_, _| ()),
        "unsat unknown"
    );
}

#[test]
fn a_refutation_by_values_that_could_change_is_corrected() {
    assert_eq!(verdicts(r"S == [x : \nat | x > 1000]", Fault::Determining, |_, _| ()), "sat sat");
}

#[test]
fn a_refutation_for_one_size_of_a_given_set_is_corrected() {
    let paragraphs = r"[A] \also S == [x : A | \# (\{x\} \cross A) * \# A = 81]";
    assert_eq!(verdicts(paragraphs, Fault::Slicing, |_, _| ()), "sat sat");
}

#[test]
fn a_result_that_is_wrongly_called_unique_is_loose() {
    let specification = specification(r"S == [x?, y!, z! : \nat | y! > x? \land z! = x?]");
    let (solver, question) =
        (Solver::new(&specification, Settings::default()), question(&specification));
    let Decision::Sat(case) = solver.decide(&question) else { panic!("it has a model") };
    let results = ["y!", "z!"].map(Name::new);
    let loose = with_fault(Fault::Uniqueness, || solver.loose(&question, &case, &results));
    assert_eq!(loose, (vec![results[0]], 1));
}
