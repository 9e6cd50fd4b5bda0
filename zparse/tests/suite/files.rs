//! Markups, encodings, inclusions and the habits of real documents.

use std::path::PathBuf;

use crate::support::{conjuncts, errors, load};
use zparse::{Loaded, Specification};

const LATEX: &str = include_str!("../fixtures/store.tex");

/// Writes the files to a new folder, and loads the first.
fn load_files(test: &str, files: &[(&str, &[u8])]) -> Loaded {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(test);
    for (name, bytes) in files {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), bytes).unwrap();
    }
    Specification::load(folder.join(files[0].0))
}

fn meaning(loaded: Loaded) -> Vec<String> {
    assert_eq!(loaded.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>(), [""; 0]);
    let specification = loaded.specification.unwrap();
    let axioms = specification.axioms().iter().map(ToString::to_string);
    axioms.chain(conjuncts(&specification, "Take")).collect()
}

#[test]
fn every_markup_and_encoding_gives_the_same_specification() {
    let expected = meaning(Specification::load_str("store.tex", LATEX));
    assert_eq!(expected.len(), 12);
    for text in
        [LATEX, include_str!("../fixtures/store.zed8"), include_str!("../fixtures/store.xml")]
    {
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let marked = format!("\u{FEFF}{text}");
        let variants: [Vec<u8>; 8] = [
            text.into(),
            marked.clone().into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ];
        for bytes in variants {
            assert_eq!(meaning(load_files("encodings", &[("misleading.utf8", &bytes)])), expected);
        }
    }
}

#[test]
fn legacy_code_pages_are_read_in_names_too() {
    let loaded =
        load_files("legacy", &[("a.tex", b"\x93caf\xE9\x94 \\begin{zed} [CAF\xC9] \\end{zed}")]);
    assert!(loaded.specification.unwrap().global_named("CAFÉ").is_some());
    let loaded = load_files("legacy", &[("a.tex", b"\\begin{zed} [na\xEFve] \\end{zed}")]);
    assert!(loaded.specification.unwrap().global_named("naïve").is_some());
    assert!(loaded.diagnostics[0].message.ends_with("is read as windows-1252"));
}

#[test]
fn inclusions_style_files_and_parent_sections_are_followed() {
    let loaded = load_files("parts", &[
        ("main.tex", br"\usepackage{amsmath,mine} \begin{zsection} \SECTION main \parents base \end{zsection} \input{sub/ops}"),
        ("mine.sty", br"\newcommand{\twice}[1]{2 * #1}"),
        ("sub/ops.tex", br"\include{state} \begin{schema}{Op} \Delta S \where n' = \twice{n} \end{schema}"),
        ("drawing.tex", "┌─┐\n└─┘".as_bytes()),
("sub/state.tex", br"\input{drawing} \begin{schema}{S} n : SMALL \end{schema}"),
        ("base.zed8", "─ section base └ ─ SMALL == 0 .. 3 └".as_bytes()),
    ]);
    assert_eq!(loaded.diagnostics, []);
    assert_eq!(
        conjuncts(&loaded.specification.unwrap(), "Op"),
        ["n ∈ SMALL", "n' ∈ SMALL", "n' = 2 * n"]
    );
}

#[test]
fn files_that_cannot_be_read_say_why() {
    let message = |loaded: Loaded| loaded.diagnostics[0].to_string();
    assert!(
        message(Specification::load("no/such.tex")).starts_with("error: cannot read `no/such.tex`")
    );
    assert!(
        message(load_files("binary", &[("a.tex", b"\x7FELF and then a nul: \0, and more")]))
            .contains("not a text file")
    );
    assert!(
        message(load_files("circle", &[("a.tex", br"\input{b}"), ("b.tex", br"\input{a}")]))
            .contains("includes itself")
    );
    assert!(
        message(load_files("absent", &[("a.tex", br"\input{figure}")]))
            .starts_with("warning: cannot find `figure`")
    );
    assert!(errors("<?xml version='1.0'?><Spec><ZSect></Spec>")[0].contains("not well-formed"));
    assert!(
        errors(r"\begin{zsection} \SECTION a \parents b \end{zsection}")[0]
            .contains("parent section `b`")
    );
}

#[test]
fn layout_and_habits_do_not_change_the_meaning() {
    let specification = load(
        r"
% \begin{zed} commented == out out \end{zed}
\begin{verbatim} \begin{zed} quoted \end{zed} \end{verbatim} \verb|\begin{zed}|
\iffalse \begin{zed} switched off \end{zed} \fi
%%unchecked
\begin{zed} not Z at all \end{zed}
\begin{theorem} Prose, with $x$. \end{theorem}
%% \begin{zed}
%%   [ID]
%% \end{zed}
\begin{syntax} OP & ::= & add \\ & | & drop \ldata ID \rdata . \end{syntax}
\begin{schema}{My State}\\ id, seq : ID; \\ x_1 : 1..9 \\ \where \end{schema}
\begin{schema}[X]{Box} x : X \end{schema} << Used == Box[ID] >>
\end{document}
\begin{schema}{Op\_ SP\_ 4}
  My State~' \\[2pt] % a remark
  %% and another remark, in prose
\where
  \t1 id' = seq' \\ \quad \land \\ x_1' \in \left\{ 1, \\ 2 \right\} \mbox{ (why not) } \also
  (\id ID)^{+} = (\id ID)^{2} \\
\end{schema}",
    );
    let expected = [
        "id' ∈ ID",
        "seq' ∈ ID",
        "x₁' ∈ 1 .. 9",
        "id' = seq'",
        "x₁' ∈ {1, 2}",
        "(id ID) ⁺ = (id ID) ↗ 2 ↙",
    ];
    assert_eq!(conjuncts(&specification, r"Op\_SP\_4"), expected);
}

#[test]
fn z_behind_two_percent_signs_is_a_comment_where_it_must_be() {
    let schema = "\\begin{schema}{S} x : \\nat \\where x > 0 \\\\\n%% x > 1\n\\end{schema}";
    assert_eq!(conjuncts(&load(schema), "S").len(), 3);
    let iso = format!(r"\begin{{zsection}} \SECTION a \end{{zsection}} {schema}");
    assert_eq!(conjuncts(&load(&iso), "S").len(), 2);
    let replaced = load("%% \\begin{zed} S == [old : \\nat] \\end{zed}\n<< S == [new : \\nat] >>");
    assert_eq!(conjuncts(&replaced, "S"), ["new ∈ ℕ"]);
}

#[test]
fn a_macro_is_expanded_unless_it_is_declared_as_a_name() {
    let specification = load(
        r"
        \newcommand{\Small}{0 \upto 3} \def\between#1#2{#1 < x < #2} \newcommand{\bottom}{\raisebox{1pt}{$\bot$}}
        \renewcommand{\implies}{\Longrightarrow\!} \newcommand{\op}[1][+]{#1}
        \begin{axdef} \bottom : \Small \end{axdef}
        \begin{schema}{S} x : \Small \where \between{\bottom}{1 \op 2 \op[*] 3} \end{schema}",
    );
    assert_eq!(conjuncts(&specification, "S"), ["x ∈ 0 .. 3", "bottom < x", "x < 1 + 2 * 3"]);
}

#[test]
fn a_section_sees_only_its_ancestors() {
    let section = |header: &str, body: &str| {
        format!(r"\begin{{zsection}} \SECTION {header} \end{{zsection}} << {body} >>")
    };
    let (a, b) = (section("a", "x == 1"), section("b", r"x == \{1\}"));
    let specification = load(&format!(
        "{} {a} {b}",
        section(r"c \parents b", r"S == [y : x | dom~\{y \mapsto y\} = x]")
    ));
    assert_eq!(conjuncts(&specification, "S").len(), 2);
    assert!(
        errors(&format!("{a} {}", section("c", "y == x")))[0]
            .contains("not among this one's parents")
    );
}

#[test]
fn an_environment_of_the_authors_may_hold_z() {
    let preamble = r"\newenvironment{op}[1]{\small\begin{schema}{#1}}{\end{schema}} \newcommand{\bz}{\begin{zed}}";
    let load = |text: &str| Specification::load_str("own.tex", &format!("{preamble}\n{text}"));
    let loaded = load(r"\begin{op}{Up} n, n' : \nat \where n' > n \end{op}");
    assert_eq!(loaded.specification.unwrap().schema("Up").unwrap().variables.len(), 2);
    let message = |text: &str| load(text).diagnostics[0].message.clone();
    assert!(message(r"\begin{op}{Up} n : \nat").contains("never closed"));
    assert!(message(r"\begin{zed} [A] \end{zed} \bz [B] \ez").contains("left out"));
}
