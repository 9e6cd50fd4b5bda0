//! What large specifications need: slices, functions of sets, and hidden values.

use serde_json::Value;

use crate::sandbox::{Sandbox, all, items, texts, zed};

/// Thirty counters beside a mode and a log, so that an operation has over sixty variables.
fn plant(operations: &[&str]) -> Sandbox {
    let counters: Vec<String> = (1..=30).map(|number| format!("c{number}")).collect();
    let counters = format!(r"Counters == [{} : \nat | c1 \leq c2]", counters.join(", "));
    let common = [
        r"[ENTRY] \also MODE ::= idle | busy | broken",
        &counters,
        r"Plant == [Counters; mode : MODE; log : \finset ENTRY | mode = busy \implies c1 > 0]",
        r"Start == [\Delta Plant; \Xi Counters | mode = idle \land mode' = busy \land log' = log]",
        r"Stop == [\Delta Plant; \Xi Counters | mode = busy \land mode' = idle \land log' = log]",
    ];
    Sandbox::with_spec(&zed(&[&common, operations].concat()))
}

fn cases(suite: &Value) -> Vec<&Value> {
    let cases = all(suite, "cases");
    assert!(!cases.is_empty());
    cases
}

fn disjuncts(suite: &Value) -> Vec<&str> {
    let made = all(suite, "classes").into_iter().filter(|class| class["tactic"] == "DNF");
    made.map(|class| class["verdict"].as_str().unwrap()).collect()
}

#[test]
fn padding_a_state_changes_no_verdict_no_loose_result_and_no_frame() {
    let outline = |padding: usize| {
        let tables: Vec<String> = (0..padding).map(|number| format!("f{number}")).collect();
        let suite = Sandbox::with_spec(&zed(&[
            &format!(r"[KEY] \also Rest == [{} : KEY \pfun \nat]", tables.join(", ")),
            r"Acc == [bal : KEY \pfun \nat]",
            r"Op == [\Delta Acc; \Xi Rest; a? : KEY; m?, y!, z! : \nat | a? \in \dom bal \land m? \leq bal~a? \land
                bal' = bal \oplus \{a? \mapsto bal~a? - m?\} \land 2 * y! = 6 \land z! < m? + 1]",
        ]))
        .suite("");
        for case in cases(&suite) {
            assert!(tables.iter().all(|name| items(&case["before"][name]).len() >= 2), "{case}");
            let expected: &[&str] = if case["inputs"]["m?"] == 0 { &[] } else { &["z!"] };
            assert_eq!(texts(&case["loose"]), expected);
        }
        let class = |it: &&Value| format!("{} {} {}", it["name"], it["predicate"], it["verdict"]);
        all(&suite, "classes").iter().map(class).collect::<Vec<_>>()
    };
    assert_eq!(outline(1), outline(40));
}

#[test]
fn a_change_spreads_as_far_as_the_invariants_demand() {
    let sandbox = plant(&[r"Op == [Start; n? : \nat | n? = c1 \land n? > 1000]"]);
    let suite = sandbox.suite("--op Op --jobs 1");
    assert_eq!(suite["summary"]["unknown"], 0);
    assert!(suite["summary"]["unsatisfiable"].as_u64() > Some(0));
    for case in cases(&suite) {
        assert!(case["before"]["c2"].as_u64() > Some(1000), "{case}");
        assert_eq!(case["after"]["c2"], case["before"]["c2"]);
        assert_eq!(texts(&case["loose"]), [""; 0]);
    }
    assert_eq!(suite, sandbox.suite("--op Op --jobs 2"));
}

#[test]
fn a_prefix_is_empty_only_if_every_later_alternative_fails() {
    let first = r"[\Delta Plant | mode = busy \lor mode = broken \lor mode' = busy]";
    let suite = plant(&[&format!(r"Op == {first} \land (Start \lor Stop)")]).suite("--tactics dnf");
    assert_eq!(disjuncts(&suite), ["unsat", "sat", "unsat", "sat", "unsat"]);
}

#[test]
fn a_composition_shows_its_results() {
    let suite = plant(&[r"Op == Start \semi Stop"]).suite("--op Op");
    assert_eq!(suite["summary"]["unknown"], 0);
    for case in cases(&suite) {
        assert_eq!(case["after"], case["before"]);
        assert_eq!(texts(&case["loose"]), [""; 0]);
    }
}

#[test]
fn a_result_that_differs_between_alternatives_is_loose() {
    let stay = r"[\Xi Plant | mode = idle \land c1 > 0]";
    let suite = plant(&[&format!(r"Op == Start \lor {stay}")]).suite("--op Op --tactics dnf");
    assert!(cases(&suite).iter().all(|case| texts(&case["loose"]) == ["mode'"]));
}

#[test]
fn a_function_of_subsets_is_found_on_as_large_a_carrier_as_it_takes() {
    let weight = r"\begin{axdef} weight : \finset ITEM \fun \nat \where
        \forall a, b : \finset ITEM @ weight~a \leq weight (a \cup b) \end{axdef}";
    let schemas = [
        r"Rising == [a, b, c : \finset_1 ITEM | a \subset b \land b \subset c \land weight~a < weight~c]",
        r"Falling == [a, b : \finset ITEM | weight (a \cup b) < weight~a]",
        r"Five == [a : \finset ITEM | \# a = 5 \land weight~a = 0]",
    ];
    let sandbox = Sandbox::with_spec(&(zed(&["[ITEM]"]) + weight + &zed(&schemas)));
    let solved = sandbox.run("solve spec.zed --format json").json();
    let verdicts: Vec<_> = items(&solved["schemas"]).iter().map(|it| &it["verdict"]).collect();
    assert_eq!(verdicts[0], "sat");
    assert_eq!(verdicts[1], "unsat");
    assert_eq!(verdicts[2], "sat");
}

#[test]
fn records_that_hold_sets_fill_a_set() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"[PERSON] \also Team == [lead : PERSON; others : \finset PERSON; size : 1 \upto 9 |
            lead \notin others \land \# others < size]",
        r"League == [teams : \finset Team | \forall a, b : teams | a \neq b @ a.size \neq b.size]",
        r"Join == [\Delta League; new? : Team | new? \notin teams \land teams' = teams \cup \{new?\}]",
    ]));
    sandbox.run("generate spec.zed --strict").exits(0);
}

#[test]
fn hidden_values_that_the_evaluator_cannot_find_are_shown_to_it() {
    let hidden = r"\exists f : \nat \pfun \nat @ \# f = n + 2 \land f \limg \{700\} \rimg = \{9 * n + 800\} \land f = f \inv";
    let sandbox = Sandbox::with_spec(&zed(&[&format!(r"S == [n : 1 \upto 2 | {hidden}]")]));
    let solved = sandbox.run("solve spec.zed --format json").json();
    assert_eq!(solved["schemas"][0]["verdict"], "sat", "{solved}");
}
