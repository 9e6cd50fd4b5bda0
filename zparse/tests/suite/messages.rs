//! The messages for the usual slips.

use crate::support::{conjuncts, errors, load};
use zparse::Specification;

fn schema(predicate: &str) -> String {
    let declarations = "f : A \\pfun \\nat \\\\\n  s : \\power A \\\\\n  a?, t! : A";
    format!(
        "<< [A] >>\n\\begin{{schema}}{{S}}\n  {declarations}\n\\where\n  {predicate}\n\\end{{schema}}"
    )
}

#[test]
fn a_message_shows_its_place_the_source_and_the_types() {
    let expected = r"error: mismatched types in the right operand of `\cup`
 --> test.tex:7:14
  |
7 |   s = s \cup a?
  |              ^^
  |
  = note: expected type `ℙ A`
             found type `A`
  = help: this is an element where a set is needed; did you mean `\{ a? \}`?";
    assert_eq!(errors(&schema(r"s = s \cup a?")), [expected]);
}

#[test]
fn each_usual_slip_gives_one_error_with_a_suggestion() {
    for (text, help) in [
        (schema(r"t = a? \land t \in s"), "did you mean `t!`?"),
        (schema(r"s \in power~A"), r"did you mean `\power`"),
        (schema(r"f \in A -> \nat"), "arrows are written"),
        (schema(r"s = dom"), "`dom` is not declared"),
        (schema(r"a? \in f"), r"did you mean `\dom f`?"),
        (schema(r"s \in s"), r"did you mean `\subseteq`?"),
        (schema(r"s' = s"), r"include `\Delta`"),
        (schema(r"s = \emptyset \lnd s = s"), r"did you mean `\land`?"),
        (schema(r"\dom \dom f = s"), r"write `\dom (\dom ...)`"),
        (schema(r"\dom f = s \land a! = a?"), r"\dom f = s \land a? = a?"),
        (schema("f~a? = 1.5"), "no decimal numbers"),
        (schema("a? = ``ok''"), "no strings"),
        (schema("s == s"), "equality is written `=`"),
        (schema("s = {a?, t!}"), r"written `\{` and `\}`"),
        (r"\begin{schema}{S} n : \nat; s : 1 \upto n \end{schema}".into(), "not in scope in the declarations"),
        (r"<< [NAME] \also S == [x : NAEM] \also T == [\Delta S | x' = x \land \{x\} \neq \emptyset] >>".into(), "did you mean `NAME`?"),
        (r"<< a == b \also b == a >>".into(), "in terms of itself"),
        (r"\begin{schema}{S} x : \nat".into(), r"end it with `\end{schema}`"),
    ] {
        let errors = errors(&text);
        assert!(errors.len() == 1 && errors[0].contains(help), "{text}\n{}", errors.join("\n"));
    }
}

#[test]
fn the_size_of_a_domain_without_brackets_loads_with_a_warning() {
    let loaded =
        Specification::load_str("a.tex", r"\begin{zed} n == \# \dom \{1 \mapsto 2\} \end{zed}");
    assert!(loaded.specification.is_some());
    assert!(loaded.diagnostics[0].to_string().contains(r"it is read as `\# (\dom"));
}

#[test]
fn independent_errors_are_all_reported_in_order() {
    let errors = errors("<< a == 1 + \\{\\} \\\\\n b == (1 \\\\\n c == d >>\n<< e == a + b + c >>");
    let lines: Vec<bool> = ["test.tex:1:", "test.tex:3:", "`d` is not declared"]
        .iter()
        .zip(&errors)
        .map(|(part, e)| e.contains(part))
        .collect();
    assert!(errors.len() == 3 && lines == [true; 3], "{}", errors.join("\n"));
}

#[test]
fn a_slip_with_one_reading_means_what_the_mended_text_does() {
    for (slip, mended) in [
        ("t! = a?\n a? \\in s", r"t! = a? \\ a? \in s"),
        ("f~a? = 1 +\n 2\n \\forall x : s @\n x = a?", r"f~a? = 1 + 2 \\ \forall x : s @ x = a?"),
        ("s = \\mathrm{dom}~f\n s \\in \\wp A", r"s = \dom f \\ s \in \power A"),
        (r"a? \in dom~f => s = s", r"a? \in \dom f \implies s = s"),
        (r"a? \in s <=> f~a? >= 1", r"a? \in s \iff f~a? \geq 1"),
        (r"s \lhd f \in A \rightharpoonup \nat", r"s \dres f \in A \pfun \nat"),
    ] {
        assert_eq!(conjuncts(&load(&schema(slip)), "S"), conjuncts(&load(&schema(mended)), "S"));
    }
}

#[test]
fn a_declared_name_or_a_long_application_is_not_mended() {
    let specification = load(r"<< [P] \also S == [x : \mathcal{P}; \lhd : \nat | \lhd > 1] >>");
    assert_eq!(conjuncts(&specification, "S")[0], "x ∈ P");
    assert!(errors(&schema("1 = f\n s"))[0].contains("mismatched types"));
}

#[test]
fn a_comment_is_not_mended_into_a_predicate() {
    let commented = load(&schema("t! = a?\n%% a? \\in s\n"));
    assert_eq!(conjuncts(&commented, "S"), conjuncts(&load(&schema("t! = a?")), "S"));
}
