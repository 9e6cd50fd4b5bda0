//! Random specifications with axioms, definitions, partial terms, a state and results.
//!
//! Each is written twice. In `«a¦b»`, zedgen gets `a`. Brute force gets `b`, which says the same in
//! plain terms, so that it depends neither on definitions nor on generic parameters.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

const PRELUDE: &str = r"\begin{zed} [C] \also N == 0 \upto 2 \also
  Ratio == [d, q : «\nat¦N» | q = 2 \div d «\land d \leq 2¦»] \end{zed}
\begin{axdef} red, green : C; k : 0 \upto 3 \end{axdef}
";

/// Each keeps `C` within three elements.
const CARRIERS: [&str; 4] = [
    r"C = \{red, green\}",
    r"C = \{red, green\} \land red \neq green",
    r"\forall a, b, c : C @ a = b \lor b = c \lor a = c",
    r"\# C \leq 3",
];

/// Paragraphs that restrict `k` or `C` in passing, with an integer term that each offers.
const PARAGRAPHS: [(&str, &str); 8] = [
    (r"«\begin{axdef} size : 1 \upto k \end{axdef}¦\begin{zed} k \geq 1 \end{zed}»", "k"),
    (
        r"«\begin{axdef} ids : \power (1 \upto 2) \where ids = 1 \upto k \end{axdef}¦\begin{zed} k \leq 2 \end{zed}»",
        "k",
    ),
    (
        r"«\begin{axdef} f : \nat \fun \nat \where f~0 = 2 \\ \forall m : \nat @ f~m = m + k \end{axdef}¦\begin{zed} k = 2 \also f == (\lambda m : \nat @ m + 2) \end{zed}»",
        "f~$I",
    ),
    (
        r"«\begin{axdef} g : \nat \fun \nat \where g = (\lambda m : \nat @ m + k - 1) \end{axdef}¦\begin{zed} k \geq 1 \also g == (\lambda m : \nat @ m + k - 1) \end{zed}»",
        "g~$I",
    ),
    (
        r"«\begin{axdef} h : \nat \fun \nat \where h~0 = k \\ \forall m : \nat @ h(m + 1) = h~m + 1 \end{axdef}¦\begin{zed} h == (\lambda m : \nat @ m + k) \end{zed}»",
        "h~$I",
    ),
    (
        r"«\begin{axdef} one, two : C \where one \neq two \end{axdef}¦\begin{zed} \# C \geq 2 \end{zed}»",
        "1",
    ),
    (
        r"«\begin{axdef} next : 0 \upto 3 \where next = k + 1 \end{axdef}¦\begin{zed} k \leq 2 \end{zed}»",
        "k",
    ),
    (r"\begin{zed} k \neq 2 \end{zed}", "0"),
];

const PREDICATES: [&str; 18] = [
    "$I = $I",
    "$I = $I",
    r"$I \neq $I",
    "$I < $I",
    r"$I \geq $I",
    r"$I \in $S",
    r"$I \notin $S",
    r"\{$I\} \subseteq $S",
    r"$I \in \{v : \nat | 2 \div v = $I\}",
    r"$I \notin \{v : N | 2 \div v = $I\}",
    r"\lblot d == $I, q == $I \rblot \in Ratio",
    r"\exists p : Ratio @ p.q = $I",
    r"\forall p : Ratio @ p.d \neq $I",
    r"$I \in «\bigcap[N]~\emptyset¦N»",
    r"($I, $I) \in «iter[N]~0~\{1 \mapsto 2\}¦\id N»",
    r"\lnot $P",
    r"$P \land $P",
    r"$P \implies $P",
];

const INTEGERS: [&str; 7] = [
    "$I + $I",
    "$I - $I",
    r"2 \div $I",
    r"(\lambda v : \num @ 2 \div v)~$I",
    r"\{0 \mapsto 1, 1 \mapsto 0\}~$I",
    r"\# $S",
    r"\IF $P \THEN $I \ELSE $I",
];

const SETS: [&str; 5] = [
    "N",
    r"\{$I, $I\}",
    r"\{v : 0 \upto $I | 2 \div v = 1\}",
    r"\{0, 1\} \cap \{v : \nat | 2 \div (v + $I) > 0\}",
    r"\dom («count[N]~\lbag 1 \rbag¦N \cross \{0\}»)",
];

/// A specification whose operation `Op` is `A \lor B`.
pub struct Specimen(String);

impl Specimen {
    pub fn new(rng: &mut ChaCha8Rng) -> Specimen {
        let mut text =
            format!("{PRELUDE}\\begin{{zed}} {} \\end{{zed}}\n", CARRIERS.choose(rng).unwrap());
        let mut writer = Writer { rng, integers: vec!["0", "1", "2", "k"], predicates: Vec::new() };
        for (paragraph, term) in PARAGRAPHS {
            if writer.rng.random_bool(0.2) {
                text += &format!("{paragraph}\n");
                writer.integers.push(term);
            }
        }
        let has_table = writer.rng.random_bool(0.3);
        let state = if has_table { r"t : \{0, 1\} \pfun \{1\}" } else { "n : N" };
        writer.integers.extend(if has_table { ["t~$I", r"\# t"] } else { ["n", "n"] });
        let input = if writer.rng.random_bool(0.3) {
            writer.predicates.extend([
                "c? = red",
                r"c? \notin \{red, green\}",
                r"\exists c : C @ c \neq c?",
            ]);
            "c? : C"
        } else {
            writer.integers.extend(["x?", "x?"]);
            "x? : N"
        };
        text += &format!("\\begin{{zed}} S == [{state}] \\end{{zed}}\n");
        for name in ["A", "B"] {
            let effects: &[&str] = match has_table {
                true => &[r"t' = t \oplus \{$I \mapsto 1\}", r"t' = \{$I\} \ndres t", "t' = t"],
                false => &["n' = $I", r"n' \geq $I", "n' = n", r"$P \implies n' = $I"],
            };
            let results = ["r! = $I", "r! = $I", "r! < $I", r"$P \implies r! = $I", r"r! \in $S"];
            let (frame, effect) = match writer.rng.random_bool(0.3) {
                true => (r"\Xi", "true"),
                false => (r"\Delta", *effects.choose(writer.rng).unwrap()),
            };
            let result = results.choose(writer.rng).unwrap();
            let body = ["$P", effect, result].map(|it| writer.fill(it, 2)).join(r" \\ ");
            text += &format!(
                "\\begin{{schema}}{{{name}}} {frame} S; {input}; r! : N \\where {body} \\end{{schema}}\n"
            );
        }
        Specimen(text + r"\begin{zed} Op == A \lor B \end{zed}")
    }

    /// The text for zedgen, or the one for brute force.
    pub fn text(&self, is_plain: bool) -> String {
        let mut parts = self.0.split('«');
        let start = parts.next().unwrap().to_owned();
        let text = parts.fold(start, |text, part| {
            let (choice, rest) = part.split_once('»').unwrap();
            let (own, plain) = choice.split_once('¦').unwrap();
            text + if is_plain { plain } else { own } + rest
        });
        if is_plain { in_plain_terms(&text) } else { text }
    }
}

/// Brute force's `Ratio` is finite, so it will not do for a membership: with `d = 0` that is
/// undefined for every natural `q`, not only those of `N`.
pub fn in_plain_terms(text: &str) -> String {
    text.replace("in Ratio", r"in [d, q : \nat | q = 2 \div d \land d \leq 2]")
}

struct Writer<'a> {
    rng: &'a mut ChaCha8Rng,
    integers: Vec<&'static str>,
    predicates: Vec<&'static str>,
}

impl Writer<'_> {
    /// Replaces `$P`, `$I` and `$S` by a predicate, an integer and a set.
    fn fill(&mut self, template: &str, depth: u32) -> String {
        let mut parts = template.split('$');
        let mut text = format!("({}", parts.next().unwrap());
        for part in parts {
            let goes_on = depth > 0 && self.rng.random_bool(0.3);
            let choices: &[&str] = match &part[..1] {
                "P" if !self.predicates.is_empty() && self.rng.random_bool(0.4) => &self.predicates,
                "P" if depth == 0 => &PREDICATES[..5],
                "P" => &PREDICATES,
                "S" => &SETS,
                _ if goes_on => &INTEGERS,
                _ => &self.integers,
            };
            let choice = *choices.choose(self.rng).unwrap();
            text += &(self.fill(choice, depth.saturating_sub(1)) + &part[1..]);
        }
        text + ")"
    }
}
