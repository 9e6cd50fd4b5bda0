//! Past each stated limit there is a message that names it; below, nothing overflows the stack.

use crate::support::{errors, load, truth};
use zparse::{Environment, Evaluator, Specification, Truth, limits};

#[track_caller]
fn is_refused(text: &str, limit: usize, of: &str) {
    let errors = errors(text);
    assert!(errors[0].contains(&format!("limit of {limit} {of}")), "{}", errors[0]);
    assert!(errors[0].len() < 1_000, "the message quotes a whole long line");
}

/// Definitions 1 to `count`, in which `@` is the number and `%` the one before.
fn series(first: &str, next: &str, count: usize) -> String {
    let definition = |n: usize| {
        format!("<< {} >>\n", next.replace('@', &n.to_string()).replace('%', &(n - 1).to_string()))
    };
    format!("<< {first} >>\n{}", (1..=count).map(definition).collect::<String>())
}

#[test]
fn nesting() {
    for (open, close) in [
        ("(", ")"),
        (r"\{", r"\}"),
        (r"\lnot ", ""),
        (r"\theta ", ""),
        ("f[", "]"),
        ("", " + 1"),
        ("", ".1"),
        ("", " 1"),
    ] {
        let text = format!("<< x == {}1{} >>", open.repeat(200_000), close.repeat(200_000));
        is_refused(&text, limits::NESTING, "levels of nesting");
    }
    let xml = format!("<?xml version='1.0'?><Spec>{}", "<NegPred>".repeat(200_000));
    is_refused(&xml, 20 * limits::NESTING, "levels of nesting");
}

#[test]
fn formulas_just_within_the_limits_load_print_and_evaluate() {
    let count = limits::NESTING - 10;
    let specification = load(&format!("<< x == 0{} >>", " + 1".repeat(count)));
    assert_eq!(truth(&specification, &format!("x = {count}")), Truth::True);
    let nested = format!("{}true", r"\forall y : \{1\} @ ".repeat(count));
    assert_eq!(specification.parse_predicate(&nested, &[]).unwrap().latex(), nested);
    assert_eq!(truth(&specification, &nested), Truth::True);
    assert_eq!(
        truth(&specification, &format!("true{}", r" \land 1 < 2".repeat(20_000))),
        Truth::True
    );
    let backwards: Vec<String> =
        series("a0 == 0", "a@ == a% + 1", 5_000).lines().rev().map(String::from).collect();
    assert_eq!(truth(&load(&backwards.join("\n")), "a5000 = 5000"), Truth::True);
}

#[test]
fn macros() {
    is_refused(r"\newcommand{\a}{\a} << x == \a >>", limits::MACRO_DEPTH, "macros");
    is_refused(
        r"\def\a#1{\a{#1#1#1#1#1#1#1#1}} \def\b{\a1\b} << x == \b >>",
        limits::MACRO_DEPTH,
        "macros",
    );
    let doubling: String = (1..40)
        .map(|n| format!(r"\def\{0}{{\{1}\{1}}}", "q".repeat(n + 1), "q".repeat(n)))
        .collect();
    is_refused(
        &format!(r"\def\q{{~}} {doubling} << x == \{} >>", "q".repeat(40)),
        limits::MACRO_BYTES,
        "bytes of macro",
    );
}

#[test]
fn expansion() {
    is_refused(
        &series(r"S0 == [x : \nat]", r"S@ == (\lnot S%) \implies S%", 60),
        limits::EXPANDED_NODES,
        "nodes",
    );
    is_refused(
        &series(r"S0 == [x : \nat]", r"S@ == \lnot S%", 1_100),
        limits::EXPANDED_NESTING,
        "levels",
    );
    is_refused(
        &format!(r"<< y == \LET x == 1 @ {} x >>", r"\LET x == x + x @ ".repeat(60)),
        limits::EXPANDED_NODES,
        "nodes",
    );
    is_refused(&series("a0 == 1", "a@ == (a%, a%)", 60), limits::TYPE_NODES, "nodes");
    is_refused(
        &series(r"S0 == [x : \nat]", r"S@ == S% \land S%~_{@}", 20),
        limits::VARIABLES,
        "variables",
    );
    is_refused(
        &format!("<< x == {} >>", "9".repeat(limits::WORD_LENGTH + 1)),
        limits::WORD_LENGTH,
        "characters",
    );
}

#[test]
fn files() {
    is_refused(
        &" ".repeat(limits::SOURCE_BYTES + 1).replacen(' ', "x", 1),
        limits::SOURCE_BYTES,
        "bytes",
    );
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("limits");
    std::fs::create_dir_all(&folder).unwrap();
    for number in 0..40 {
        std::fs::write(
            folder.join(format!("{number}.tex")),
            format!(r"\input{{{}}}", number + 1).repeat(2),
        )
        .unwrap();
    }
    std::fs::write(folder.join("40.tex"), "").unwrap();
    let message = |name| Specification::load(folder.join(name)).diagnostics[0].message.clone();
    assert!(
        message("0.tex").contains(&format!("limit of {} files included", limits::INCLUDE_DEPTH))
    );
    assert!(message("20.tex").ends_with(&format!("limit of {} files", limits::FILES)));
}

#[test]
fn errors_are_cut_off() {
    let errors = errors(&series("a0 == b0", "a@ == 1~@", 5_000));
    assert_eq!(errors.len(), limits::ERRORS + 1);
}

#[test]
fn values_and_steps() {
    let specification = load(
        r"\begin{axdef} square : \nat \fun \nat \where
          square~0 = 2 \\ \forall n : \nat_1 @ square~n = square(n - 1) * square(n - 1) 
        \end{axdef}",
    );
    for (claim, reason) in [
        (r"\# (\power (\power (1 \upto 40))) > 0", "elements in a set"),
        (r"\# \{ n : 1 \upto 99999999999 @ n * n \} > 0", "elements in a set"),
        (r"square~100 > 0", "bits in an integer"),
        (r"\# \{ n : 1 \upto 2000 @ (n, 1 \upto 9000) \} > 0", "values within a value"),
    ] {
        let truth = truth(&specification, claim);
        assert!(
            matches!(&truth, Truth::Unknown(given) if given.contains(reason)),
            "{claim}: {truth:?}"
        );
    }
    let slow = specification
        .parse_predicate(r"\forall a, b : 1 \upto 900 @ a * b \mod 1000003 \neq 0", &[])
        .unwrap();
    let truth =
        Evaluator::new(&specification, &Environment::new()).with_fuel(1_000).predicate(&slow);
    assert_eq!(truth, Truth::Unknown("it exceeds the limit of 1000 steps of evaluation".into()));
}
