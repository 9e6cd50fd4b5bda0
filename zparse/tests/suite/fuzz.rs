//! Mutates valid documents in each markup. Whatever comes out must load or give a placed error.
//!
//! It is quick by default. For a long run set `ZEDGEN_CASES`; with `ZEDGEN_CORPUS`, the small
//! files there are mutated too.

use crate::support::{Random, cases};
use zparse::{Environment, Evaluator, Severity, Specification};

const LATEX_PIECES: &str = r"\begin{zed} \end{zed} \begin{schema}{S} \end{schema} \begin{gendef}[X] \end{gendef} \where \\ \{ \} { } ( ) [ ] \_ _ ^ ' ? ! % %% == ::= \defs \Delta \Xi \theta \lambda \mu \forall \exists_1 \LET \IF \THEN \ELSE @ | ; : , . / := \semi \pipe \hide \pre \project \lnot \lor \in \cross \power \seq \emptyset \lblot \rblot \langle \rangle \ldata \rdata \function \generic \relation \leftassoc \listarg \SECTION \parents \vdash? \newcommand{\a}[1]{#1#1} \a \def \t \verb \mbox \inv \bsup \esup \limg \rimg \# & ~ 0 1 x Store Take é `` '' \mathcal{P} \text{dom} \nrightarrow squash iter \star \bigcap";
const UNICODE_PIECES: &str = "─ ┌ ╷ ═ └ | ├ │ \n ↘ ↖ ↗ ↙ ′ ( ) [ ] { } ⟨ ⟩ ⦉ ⦊ ⟪ ⟫ _ ,, == ::= Δ Ξ θ λ μ ∀ ∃ ⦁ ⊢? let if then else pre section parents function generic ⨟ ⨠ ⧹ ¬ ∨ ∈ × ℙ ∅ seq dom # − ; : , . / 0 1 x Store Take";
const ZML_PIECES: &str = "< > / \" & &#0; <ZName> </ZName> <Word>_</Word> <ZExprList/> <TruePred/> <RefExpr/> <SchExpr/> <ThetaExpr/> <ConstDecl/> <OptempPara/> <ZSect/> <NextStroke/> <AndPred/> <![CDATA[ <!--";

/// Cuts after blanks and tags, so that most mutations leave the other tokens whole.
fn mutate(random: &mut Random, text: &str, pieces: &str) -> String {
    let pieces: Vec<&str> = pieces.split(' ').collect();
    let mut parts: Vec<String> = text.split_inclusive([' ', '\n', '>']).map(String::from).collect();
    for _ in 0..=random.below(3) {
        let (at, other) = (random.below(parts.len()), random.below(parts.len()));
        let piece = format!("{} ", pieces[random.below(pieces.len())]);
        match random.below(8) {
            0 => parts[at].clear(),
            1 => parts.swap(at, other),
            2 => parts[at] = parts[other].clone(),
            3 => parts[at] = piece,
            4 => _ = parts[at].pop(),
            5 => parts[at] = parts[other..].iter().take(random.below(20)).cloned().collect(),
            // Renames an XML element at both ends, or any other word throughout.
            6 => {
                let word =
                    |part: &str| part.trim_matches(|c: char| !c.is_alphanumeric()).to_string();
                let (old, new) = (word(&parts[at]), word(&parts[other]));
                parts
                    .iter_mut()
                    .filter(|part| !old.is_empty() && word(part) == old)
                    .for_each(|part| *part = part.replace(&old, &new));
            }
            _ => parts.insert(at, piece),
        }
    }
    parts.concat()
}

fn exercise(text: &str) {
    let loaded = Specification::load_str("fuzz", text);
    let mut errors = loaded.diagnostics.iter().filter(|d| d.severity == Severity::Error);
    assert_eq!(loaded.specification.is_none(), errors.clone().count() > 0);
    assert!(errors.next().is_none_or(|error| error.location.line > 0), "an error has no place");
    assert!(
        loaded
            .diagnostics
            .iter()
            .all(|diagnostic| diagnostic.to_string().contains(&diagnostic.severity.to_string()))
    );
    let Some(specification) = loaded.specification.or_else(|| sound_part(text)) else { return };
    let environment = Environment::new();
    let mut evaluator = Evaluator::new(&specification, &environment).with_fuel(20_000);
    for pred in specification.axioms().iter().chain(specification.conjectures()) {
        assert_eq!(pred.free_variables(), [], "{pred}");
        evaluator.predicate(pred);
    }
    for schema in specification.schemas() {
        for conjunct in &schema.conjuncts {
            assert!(
                conjunct.free_variables().iter().all(|name| schema.variable(*name).is_some()),
                "{}",
                conjunct.latex()
            );
        }
    }
}

/// What is left after errors must be as well formed as any specification.
fn sound_part(text: &str) -> Option<Specification> {
    let name = format!("fuzz-{:?}", std::thread::current().id());
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    Specification::load_despite_errors(path).specification
}

fn fuzz(own: &str, extensions: &[&str], pieces: &str) {
    let mut seeds = vec![own.to_string()];
    if let Some(corpus) = std::env::var_os("ZEDGEN_CORPUS") {
        let folder = std::path::Path::new(&corpus).join("z");
        let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
        let names = index.lines().filter_map(|line| line.split('\t').next());
        let texts = names
            .filter(|name| extensions.iter().any(|e| name.ends_with(e)))
            .filter_map(|name| std::fs::read_to_string(folder.join(name)).ok());
        seeds.extend(texts.filter(|text| (1..12_000).contains(&text.len())));
    }
    for seed in 0..cases(600) {
        let random = &mut Random::new(seed);
        let text = mutate(random, &seeds[seed as usize % seeds.len()], pieces);
        assert!(std::panic::catch_unwind(|| exercise(&text)).is_ok(), "seed {seed}:\n{text}");
    }
}

#[test]
fn latex() {
    fuzz(include_str!("../fixtures/store.tex"), &[".tex", ".zed", ".error", ".in"], LATEX_PIECES);
}

#[test]
fn unicode() {
    fuzz(include_str!("../fixtures/store.zed8"), &[".zed8", ".utf8"], UNICODE_PIECES);
}

#[test]
fn zml() {
    fuzz(include_str!("../fixtures/store.xml"), &[".xml"], ZML_PIECES);
}
