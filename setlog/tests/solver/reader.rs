//! Reading and printing: errors, limits, round trips and mutated input.

use rand::RngExt;
use rand::seq::IndexedRandom;
use setlog::Program;
use setlog::goal::{Formula, Goal, Sort, Term, Test, TypeDefinition};
use setlog::syntax::{self, Fixity, NESTING_LIMIT, Operators};

use crate::random_goals::{Dialect, Writer};
use crate::{options, parse, program, seeds, word};

fn error(text: &str) -> String {
    text.parse::<Goal>().expect_err(text).to_string()
}

#[test]
fn errors_have_a_place() {
    for (text, expected) in [
        ("un(A,B", "1:7: expected an operator, `,` or `)`, found the end of the text"),
        ("X = 1 &\n  Y = ", "2:7: expected a term, found the end of the text"),
        ("X = 1 = 2", "1:7: expected an operator or the end of the text, found `=`"),
        ("X = 'é' & unite(A,B)", "1:11: unite/2 is not defined"),
        ("X = 'open", "1:5: this ' is never closed"),
        ("X = 1 /* open", "1:7: this comment is never closed"),
        ("X = {1/a}", "1:8: expected a set"),
        ("X = int(a,b)", "1:9: expected an arithmetic expression"),
        ("X < a", "1:5: expected an arithmetic expression"),
        ("X = 1, Y = 2", "1:1: formulas are joined by `&`, not by a comma"),
        ("foreach([X,X] in R, true)", "1:12: X occurs twice in this pattern"),
        (
            "prolog_call(write(x))",
            "1:1: prolog_call/1 is not supported: there is no Prolog underneath",
        ),
        ("X", "1:1: expected a formula"),
    ] {
        assert_eq!(error(text), expected);
    }
}

#[test]
fn programs_are_checked() {
    let error = |text: &str| Program::new().load(text).expect_err(text).to_string();
    assert_eq!(error("p.\nun(A,B,C)."), "2:1: un/3 is built in and cannot be defined");
    assert_eq!(
        error("p :- true"),
        "1:10: expected an operator or a final dot, found the end of the text"
    );
    let message = program("p :- q(1).").goal("true & p").unwrap_err().to_string();
    assert_eq!(message, "1:8: q/1 is not defined, and p/0 needs it");
}

#[test]
fn nesting_is_limited_but_length_is_not() {
    for text in [
        "(".repeat(200_000),
        "[".repeat(200_000),
        "neg ".repeat(200_000),
        format!("X is 1{}", "+1".repeat(500_000)),
    ] {
        assert!(error(&text).ends_with("terms may nest at most 256 deep"));
    }
    let long = parse(&format!("true{}", " & X in {1,2}".repeat(20_000)));
    assert_eq!(word(&setlog::solve(&long, &setlog::Options::default()).verdict), "sat");
    let deep = |open: &str, close: &str| {
        format!("X = {}a{}", open.repeat(NESTING_LIMIT - 2), close.repeat(NESTING_LIMIT - 2))
    };
    for text in [deep("{", "}"), deep("[", "]"), deep("f(", ")")] {
        assert_eq!(word(&setlog::solve(&parse(&text), &setlog::Options::default()).verdict), "sat");
    }
}

#[test]
fn short_texts_cannot_stand_for_huge_goals() {
    assert!(error(&format!("{}true{}", "bool(V,".repeat(60), ")".repeat(60))).contains("at most"));
    let doubling: String = (0..80)
        .map(|level| format!("p{level}(X) :- p{0}([X,X]) & p{0}([X,X]).", level + 1))
        .collect();
    let program = program(&(doubling + "p80(_)."));
    let options = options(|it| it.steps = 100_000);
    assert_eq!(
        word(
            &setlog::Solver::new(&program, &options).solve(&program.goal("p0(Y)").unwrap()).verdict
        ),
        "unknown"
    );
}

#[test]
fn other_languages_can_add_operators() {
    let operators =
        Operators::standard().with("::", 700, Fixity::Infix).with("..", 550, Fixity::Infix);
    let raw = syntax::read_term("X :: 1..5.", &operators).unwrap();
    let Some(("::", [_, range])) = raw.functor() else { panic!("{raw:?}") };
    assert!(matches!(range.functor(), Some(("..", [_, _]))));
}

#[test]
fn sentences_end_at_a_dot_outside_quotations() {
    assert_eq!(
        syntax::split_sentence("X = 'a. b' % c. d\n & 1.5 > 1. rest"),
        Some(("X = 'a. b' % c. d\n & 1.5 > 1.", " rest"))
    );
    assert_eq!(syntax::split_sentence("X = 1 /* a. b"), None);
}

#[test]
fn awkward_terms_print_as_they_read() {
    for text in [
        "X = ['in','a b','it\\'s',\"say \\\"x\\\"\",'',t:'B',-1,'-'(1),'/'(1,2)|T]",
        "{'/'(1,2)} = {#(X + 1),#(-(X))/S}",
        "X - (Y - 1) * -2 < 1 - (2 - 3)",
        "(X = 1 or X = 2) & nforeach(_X1 in A,[_Y2],_Y2 > 0,dom(_X1,_Y2))",
    ] {
        assert_eq!(parse(text).to_string(), text);
    }
}

#[test]
fn names_from_z_become_valid_and_distinct() {
    let mut goal = Goal::default();
    goal.typed = true;
    let sort = Sort::Named(
        goal.define_type(TypeDefinition { name: "int".into(), constructors: Vec::new() }),
    );
    let variables = ["a?", "A_i", "sum'", "_", "λ"]
        .map(|name| Term::Var(goal.variable(name, Some(sort.clone()))));
    let hidden = Term::Var(goal.local("a?", Some(Sort::Set(Box::new(sort)))));
    goal.conjuncts.push(Formula::test(Test::Equal, vec![Term::set(variables.to_vec()), hidden]));
    let text = goal.to_string();
    assert!(text.ends_with("{A_i,A_i_1,Sum_,V_,Vλ} = _A1"), "{text}");
    let again = parse(&text);
    assert_eq!((&again.conjuncts, &again.types), (&goal.conjuncts, &goal.types));
    assert!(
        again
            .variables
            .iter()
            .zip(&goal.variables)
            .all(|(a, b)| (&a.sort, a.reported) == (&b.sort, b.reported))
    );
}

#[test]
fn printing_reaches_a_fixed_point() {
    for seed in seeds(300) {
        let mut writer = Writer::new(seed, Dialect::Typed);
        let conjuncts = [writer.formula(3), writer.formula(3)];
        let printed = parse(&parse(&writer.goal(&conjuncts)).to_string()).to_string();
        assert_eq!(parse(&printed).to_string(), printed, "seed {seed}");
    }
}

#[test]
fn a_marked_term_is_checked_like_its_plain_form() {
    for term in ["cp(2,B)", "int({},1)"] {
        let error = |mark| format!("X = {mark}{term}").parse::<Goal>().unwrap_err().message;
        assert_eq!(error("#"), error(""));
    }
}

#[test]
fn mutated_text_is_read_or_refused() {
    const PIECES: &[&str] = &[
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ",",
        "|",
        "/",
        "\\",
        "'",
        "\"",
        "%",
        "/*",
        ".",
        ". ",
        ":-",
        ":",
        "#",
        "!",
        "-",
        "é",
        "\n",
        "\0",
        "_",
        "neg ",
        "naf ",
        "n",
        "1.5",
        " with ",
        "#anything",
        "#all(t)",
        "#nth(9,",
        "unfold(R,X,",
        "let([X],",
        "exists(X,",
        "ris(",
        "dec(X,",
        "def_type(t,sum([c(t)]))",
        "#table(A,R,",
        "#sequence",
        "{X : (",
        "#cp",
        "a",
        "t:a",
        "X",
        "R",
        "[]",
    ];
    let (mut accepted, options) = (0, options(|it| it.steps = 5_000));
    for seed in seeds(2_000) {
        let mut writer = Writer::new(seed, [Dialect::Wild, Dialect::Typed][seed as usize % 2]);
        let conjuncts = [writer.formula(2), writer.formula(2)];
        let mut text: Vec<char> = writer.goal(&conjuncts).chars().collect();
        for _ in 0..writer.random.random_range(1..3) {
            let start = writer.random.random_range(0..text.len());
            let end = text.len().min(start + writer.random.random_range(0..3));
            text.splice(start..end, PIECES.choose(&mut writer.random).unwrap().chars());
        }
        let text: String = text.into_iter().collect();
        let _ = Program::new().load(&format!("p(X) :- {text}."));
        match text.parse::<Goal>() {
            Err(error) => assert!(
                error.line <= text.lines().count() + 1 && !error.message.is_empty(),
                "{text}"
            ),
            Ok(goal) => {
                let verdicts = [parse(&goal.to_string()), goal]
                    .map(|goal| word(&setlog::solve(&goal, &options).verdict));
                assert!(
                    verdicts[0] == verdicts[1] || verdicts.contains(&"unknown"),
                    "seed {seed}: {text}"
                );
                accepted += 1;
            }
        }
    }
    assert!(accepted > 0);
}
