//! Plans, against what each should compute.

use zparse::{Environment, Evaluator, Name, Plan, Specification};

/// The results of `Op` where `s` is `\langle 5, 7, 5 \rangle`, and whether those are all.
fn results(declarations: &str, predicate: &str) -> (Vec<String>, bool) {
    let text = format!(
        r"\begin{{zed}} P == [a, b : \nat] \also
          Op == [s : \seq \nat; {declarations} | {predicate}] \end{{zed}}"
    );
    let specification = Specification::load_str("op.zed", &text).specification.unwrap();
    let (schema, environment) = (specification.schema("Op").unwrap(), Environment::new());
    let mut evaluator = Evaluator::new(&specification, &environment);
    let s = specification.parse_expression(r"\langle 5, 7, 5 \rangle", &[], None).unwrap();
    let known = [(Name::new("s"), evaluator.expression(&s).unwrap())];
    let unknown = &schema.signature()[1..];
    let solutions = evaluator.execute(&Plan::new(unknown, &schema.conjuncts, &[]), &known, 9);
    let show = |solution: &zparse::Solution| {
        let value = |name| &solution.values.iter().find(|it| it.0 == name).unwrap().1;
        unknown.iter().map(|it| value(it.0).to_string()).collect::<Vec<_>>().join(" ")
    };
    (solutions.found.iter().map(show).collect(), solutions.is_complete)
}

#[test]
fn a_plan_finds_every_result() {
    for (declarations, predicate, expected) in [
        (r"x', y' : \nat", r"y' = x' + 1 \land x' = \# s", &["3 4"][..]),
        (r"x' : \nat", r"x' = 1 \lor (s = \langle \rangle \land x' = 2) \lor x' = 3", &["1", "3"]),
        (r"x' : \nat", r"x' = head~s - 6", &[]),
        (r"x' : \nat", r"(s~9 = 1 \implies x' = 1) \land x' \in \{1, 2\}", &["1"]),
        (
            r"x' : \nat",
            r"\exists P @ \theta P = (\mu P | a = 2 \land b = 3) \land x' = a * b",
            &["6"],
        ),
        (
            r"x' : \nat",
            r"\exists u, v : \seq \nat @ s = u \cat \langle 5 \rangle \cat v \land x' = \# v",
            &["2", "0"],
        ),
        (
            r"f' : \nat \pfun \nat",
            r"\dom f' = \ran s \land (\forall k : \dom f' @ f'~k = 100 * k)",
            &["{(5, 500), (7, 700)}"],
        ),
        (
            r"t' : \seq \nat",
            r"\# t' = 2 \land t'~1 = 99 \land (\forall i : 2 \upto 2 @ t'~i = 20 * s~i)",
            &["{(1, 99), (2, 140)}"],
        ),
        (r"f' : 1 \upto 2 \fun 0 \upto 1", r"f'~1 = 1", &["{(1, 1), (2, 0)}", "{(1, 1), (2, 1)}"]),
    ] {
        let (mut found, is_complete) = results(declarations, predicate);
        found.sort_by_key(|it| expected.iter().position(|own| own == it));
        assert!(found == expected && is_complete, "{predicate}: {found:?} {is_complete}");
    }
}

#[test]
fn a_plan_that_cannot_list_the_results_says_so() {
    let (found, is_complete) = results(r"x' : \nat", r"x' > \# s");
    assert!(!found.is_empty() && !is_complete);
}
