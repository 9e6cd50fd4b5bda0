//! The idioms of Z as people write it get cases, under the names that they gave.

use serde_json::json;

use crate::sandbox::{Sandbox, all, items, texts, zed};
use crate::soundness::{fixture, verdicts};

#[test]
fn small_witnesses_are_found() {
    assert_eq!(verdicts(&fixture("constructor-only")), "K sat");
    assert_eq!(verdicts(&fixture("relation-sizes")), "R2 sat");
    assert_eq!(verdicts(&fixture("two-sizes")), "Two sat, Overlap sat, Tiny sat");
    assert_eq!(
        fixture("gcd").run("solve spec.zed --format json").json()["schemas"][0]["values"]["x"],
        6
    );
    for name in ["finite-comprehension", "recursive-sum", "loose-axioms"] {
        fixture(name).run("generate spec.zed --tactics dnf --strict").exits(0);
    }
}

#[test]
fn an_equivalence_or_an_implicit_equation_defines_a_function() {
    let answers = |name: &str, input: i32| {
        let sandbox = fixture(name);
        sandbox.write(
            "spec.zed",
            sandbox.read("spec.zed") + &zed(&[&format!("At == [Ask | v? = {input}]")]),
        );
        sandbox.run("solve spec.zed --schema At --format json").json()["schemas"][0]["values"]["r!"]
            .clone()
    };
    assert_eq!([answers("boolean-function", 10), answers("boolean-function", 11)], ["no", "yes"]);
    assert_eq!(answers("implicit-equation", -3), 3);
}

#[test]
fn one_quantifier_may_define_several_functions() {
    let axioms = r"\begin{axdef} twice, next : \nat \fun \nat \where
        \forall n : \nat @ twice~n = 2 * n \land next~n = twice~n + 1 \end{axdef}";
    let sandbox =
        Sandbox::with_spec(&(axioms.to_owned() + &zed(&[r"S == [x : \nat | x = next~20]"])));
    assert_eq!(sandbox.run("solve spec.zed --format json").json()["schemas"][0]["values"]["x"], 41);
}

#[test]
fn a_relation_is_defined_by_cases_of_a_free_type() {
    let axioms = r"\begin{axdef} ends : LIST \rel \nat \where \forall n : \nat @ (nil, n) \notin ends \\
        \forall h, n : \nat; t : LIST @ (cons(h, t), n) \in ends \iff (t = nil \land h = n) \lor (t, n) \in ends \end{axdef}";
    let schemas = zed(&[r"S == [n : 0 \upto 9 | (cons(1, cons(7, nil)), n) \in ends]"]);
    let sandbox = Sandbox::with_spec(
        &(zed(&[r"LIST ::= nil | cons \ldata \nat \cross LIST \rdata"]) + axioms + &schemas),
    );
    assert_eq!(sandbox.run("solve spec.zed --format json").json()["schemas"][0]["values"]["n"], 7);
}

#[test]
fn a_hard_axiom_is_assumed_and_sinks_no_other_operation() {
    let axioms = r"\begin{axdef} top : \nat; rise : \nat \fun \nat \where \forall n : \nat @ rise~n > n * n + top \end{axdef}";
    let sandbox =
        Sandbox::with_spec(&(axioms.to_owned() + &zed(&[r"Op == [x? : \nat | x? < top]"])));
    let suite = sandbox.suite("--tactics dnf --strict");
    assert_eq!(
        texts(&all(&suite, "cases")[0]["assumes"]),
        [r"\forall n : \nat @ rise~n > n * n + top"]
    );
    fixture("unrelated-axiom").run("generate spec.zed --op Drop --strict").exits(0);
}

#[test]
fn a_fold_that_is_well_defined_is_not_assumed() {
    let sum = r"\begin{axdef} sum : \finset \nat \fun \nat \where sum~\emptyset = 0 \\
        \forall s : \finset \nat; x : \nat | x \notin s @ sum(s \cup \{x\}) = x + sum~s \end{axdef}";
    let operation = zed(&[r"Op == [s? : \finset \nat; t! : \nat | \# s? = 3 \land t! = sum~s?]"]);
    let suite = Sandbox::with_spec(&(sum.to_owned() + &operation)).suite("--tactics dnf");
    let case = all(&suite, "cases")[0];
    assert_eq!(
        case["outputs"]["t!"],
        items(&case["inputs"]["s?"]).iter().map(|it| it.as_u64().unwrap()).sum::<u64>()
    );
    assert!(case.get("assumes").is_none() && suite.get("warnings").is_none(), "{suite}");
}

#[test]
fn the_summary_leads_with_the_named_behaviours() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Low == [n?, r! : \nat | n? < 5 \land r! = 0]",
        r"High == [n?, r! : \nat | n? \geq 5 \land r! = 1]",
        r"Never == [n?, r! : \nat | n? < 0 \land r! = 2]",
        r"Op == Low \lor High \lor Never",
    ]));
    let suite = sandbox.suite("--tactics dnf");
    assert_eq!(suite["operations"][0]["untested"], json!(["Never"]));
    let named: Vec<_> =
        all(&suite, "cases").iter().map(|case| texts(&case["alternatives"])).collect();
    assert_eq!(named, [["Low"], ["High"]]);
    sandbox
        .run("generate spec.zed")
        .says("2 of 3 behaviours tested; untested:\n  Never of Op: it can never apply");
}

const ORDERS: &str = r"\begin{zed} [WHO] \also Order == [owner : WHO; qty : 1 \upto 500; ref : \nat] \end{zed}
    \begin{axdef} volume : \seq Order \fun \nat \where volume~\langle\rangle = 0 \\
    \forall s : \seq_1 Order @ volume~s = (head~s).qty + volume(tail~s) \end{axdef}";

#[test]
fn lemmas_refute_what_needs_no_unfolding_and_nothing_else() {
    let schemas = zed(&[
        r"Book == [s : \iseq Order; n : \nat]",
        r"Negative == [Book | 3 * volume(s \filter \{Order | ref > n\}) + n < 0]",
        r"Zero == [Book | 3 * volume(s \filter \{Order | ref > n\}) + n = 0]",
        r"Either == [Book | n = 1 \lor volume(\{0 \mapsto head~s\}) < 0]",
        r"Endless == [Book | \{Order | ref > n\} = \ran s]",
        r"Few == [Book | \{Order | ref < n \land qty = 1\} = \ran s \land s \neq \langle\rangle]",
        r"Open == [t : \power \nat | \{m : \nat | m > 3\} \subseteq t]",
        r"Cut == [Book; a, b : \seq Order | a \cat b = s \filter \{Order | ref > n\}]",
        r"Repeats == [Cut | \# (\ran b) < \# b]",
        r"Distinct == [Cut | \# (\ran b) = 2]",
    ]);
    let verdicts = verdicts(&Sandbox::with_spec(&(ORDERS.to_owned() + &schemas)));
    let empty: Vec<&str> = verdicts.split(", ").filter(|it| it.ends_with(" unsat")).collect();
    assert_eq!(empty, ["Negative unsat", "Endless unsat", "Repeats unsat"]);
}

#[test]
fn a_quota_is_filled_by_many_bounded_entries() {
    let schemas = zed(&[r"Full == [s : \seq Order | volume~s = 2999]"]);
    let sandbox = Sandbox::with_spec(&(ORDERS.to_owned() + &schemas));
    let solved = sandbox.run("solve spec.zed --schema Full --format json").json();
    let orders = items(&solved["schemas"][0]["values"]["s"]);
    assert_eq!(orders.iter().map(|it| it["qty"].as_i64().unwrap()).sum::<i64>(), 2999);
}

#[test]
fn an_axiom_may_make_a_partial_function_total() {
    let axioms = r"\begin{zed} [DOC] \end{zed} \begin{axdef} open : \power DOC; pick : \seq \nat \pfun DOC
        \where \forall q : \seq_1 \nat @ q \in \dom pick \land pick~q \in open \end{axdef}";
    let schemas = zed(&[r"Op == [q? : \seq_1 \nat; d! : DOC | d! = pick~q?]"]);
    let suite = Sandbox::with_spec(&(axioms.to_owned() + &schemas)).suite("--tactics dnf --strict");
    assert_eq!(all(&suite, "cases").len(), 1);
}

#[test]
fn a_sum_over_a_bag_is_a_definition_and_its_parts_can_be_searched() {
    let axioms = r"\begin{axdef} mass : \bag \nat \fun \nat \where mass~\lbag\rbag = 0 \\
        \forall w : \nat; b : \bag \nat @ mass(b \uplus \lbag w \rbag) = w + mass~b \end{axdef}";
    let part = r"(\exists b : \bag \nat | b \subbageq \lbag 2, 2, 7, 40 \rbag @ mass~b = n)";
    let schemas = zed(&[
        &format!(r"Some == [n : 48 \upto 50 | {part}]"),
        &format!(r"None == [n : \{{2, 4, 5, 7, 9, 11\}} | \lnot {part}]"),
    ]);
    let sandbox = Sandbox::with_spec(&(axioms.to_owned() + &schemas));
    let solved = sandbox.run("solve spec.zed --format json").json();
    assert_eq!([0, 1].map(|at| solved["schemas"][at]["values"]["n"].clone()), [49, 5]);
}

#[test]
fn a_definition_ignores_the_variables_that_only_its_neighbours_use() {
    let text = |others: &str| {
        let axioms = format!(
            r"\begin{{axdef}} twice : \nat \fun \nat; longer : \nat \cross \seq \nat \pfun \nat \where
            \forall n : \nat; s : {others} @ twice~n = 2 * n \land longer(n, s) = n + \# s \end{{axdef}}"
        );
        Sandbox::with_spec(
            &(axioms
                + &zed(&[
                    r"Odd == [x : \{3\} | twice~x = 7]",
                    r"Even == [x : \{3\} | twice~x = 6]",
                ])),
        )
    };
    assert_eq!(verdicts(&text(r"\seq \nat")), "Odd unsat, Even sat");
    assert!(!verdicts(&text(r"\seq_1 (1 \upto 0)")).contains("unsat"));
}

#[test]
fn the_printed_goal_of_a_wide_record_is_solved() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Entry == [frame : 0 \upto 999999; rights : 0 \upto 7 | rights \neq 3]",
        r"Wide == [s : \iseq (\nat \cross Entry)]",
    ]));
    let printed = sandbox.run("goals spec.zed --schema Wide").exits(0).stdout;
    let goal = printed.lines().find(|line| !line.starts_with('%')).unwrap();
    let answer = sandbox.run_with(&["setlog", "--goal", goal], "").stdout;
    assert!(answer.starts_with("sat"), "{answer}");
}
