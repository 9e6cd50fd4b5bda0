//! Random well-typed predicates, in LaTeX, over a few variables of small finite sets.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// The paragraphs that the predicates rely on. `ATOM` is pinned to two elements.
pub const PRELUDE: &str = r"\begin{zed} [ATOM] \also COLOUR ::= red | green | mix \ldata 0 \upto 1 \rdata \also
Point == [a, b : 0 \upto 1] \also double == (\lambda k : \nat @ 2 * k) \end{zed}
";

pub struct Variable {
    pub name: &'static str,
    sort: char,
    pub declared: &'static str,
    /// A set that includes `declared`, and is infinite where its type is.
    pub wide: &'static str,
    /// A finite set, and a conjunct that keeps the variable within it, if `declared` is infinite.
    pub bound: Option<(&'static str, &'static str)>,
}

const fn variable(
    name: &'static str,
    sort: char,
    declared: &'static str,
    wide: &'static str,
) -> Variable {
    Variable { name, sort, declared, wide, bound: None }
}

const VARIABLES: [Variable; 13] = [
    variable("k?", 'K', r"\finset ATOM \fun \{0, 1\}", r"\finset ATOM \fun \nat"),
    variable("x?", 'I', r"-2 \upto 2", r"\num"),
    variable("y?", 'I', r"0 \upto 3", r"\nat"),
    variable("s?", 'S', r"\power (0 \upto 2)", r"\power \num"),
    variable("t?", 'S', r"\finset_1 \{1, 3\}", r"\finset_1 \nat"),
    variable("r?", 'R', r"\{0, 1\} \rel \{1, 2\}", r"\num \rel \num"),
    variable("f?", 'R', r"\{1, 2\} \pfun \{0, 1\}", r"\nat \pfun \num"),
    variable("c?", 'C', "COLOUR", r"COLOUR"),
    variable("p?", 'D', "Point", r"Point"),
    variable("e?", 'E', "ATOM", r"ATOM"),
    variable("g?", 'G', r"ATOM \pfun \{0, 1\}", r"ATOM \pfun \num"),
    Variable {
        bound: Some((r"(1 \upto 2) \pfun \{0, 1\}", r"\# q? \leq 2")),
        ..variable("q?", 'Q', r"\seq \{0, 1\}", r"\seq \num")
    },
    Variable {
        bound: Some((r"\{0, 1\} \pfun \{1, 2\}", r"\ran h? \subseteq \{1, 2\}")),
        ..variable("h?", 'B', r"\bag \{0, 1\}", r"\bag \num")
    },
];

/// For each sort: its terms without operands, and its operators.
///
/// The sorts are P predicate, I integer, S set of integers, F set of those, R relation, Q sequence,
/// B bag, C colour, D binding, E atom, G function from atoms and K one from sets of them.
/// `$X` is a term of sort X, and
/// `@X` one in which the integer `v` is bound.
const SORTS: [(char, &[&str], &[&str]); 12] = [
    (
        'P',
        &["true", "false"],
        &[
            "$I = $I",
            r"$I \neq $I",
            "$I < $I",
            r"$I \leq $I",
            "$I > $I",
            r"$I \geq $I",
            r"$I \in $S",
            r"$I \notin $S",
            r"$I \in \nat",
            r"$I \in \nat_1",
            r"$I \in \num",
            "$S = $S",
            r"$S \neq $S",
            r"$S \subseteq $S",
            r"$S \subset $S",
            r"$S \in $F",
            "$F = $F",
            "$R = $R",
            r"$R \subseteq $R",
            r"($I, $I) \in $R",
            r"$R \in $S \rel $S",
            r"$R \in $S \pfun $S",
            r"$R \in $S \fun $S",
            r"$R \in $S \pinj $S",
            r"$R \in $S \inj $S",
            r"$R \in $S \psurj $S",
            r"$R \in $S \surj $S",
            r"$R \in $S \bij $S",
            r"$R \in $S \ffun $S",
            r"$R \in $S \finj $S",
            r"$R \in \seq $S",
            r"$R \in \seq_1 $S",
            r"$R \in \iseq $S",
            r"$R \in \bag $S",
            "$Q = $Q",
            r"$Q \prefix $Q",
            r"$Q \suffix $Q",
            r"$Q \inseq $Q",
            "$B = $B",
            r"$I \inbag $B",
            r"$B \subbageq $B",
            r"\disjoint \langle $S, $S, $S \rangle",
            r"\langle $S, $S \rangle \partition $S",
            "$C = $C",
            r"$C \in \ran mix",
            "$D = $D",
            r"$D \in Point",
            "$G = $G",
            r"$G \in ATOM \fun $S",
            r"$E \in \dom $G",
            r"$E \neq $E",
            r"\lnot $P",
            r"$P \land $P",
            r"$P \lor $P",
            r"$P \implies $P",
            r"$P \iff $P",
            r"\forall v : $S @ @P",
            r"\exists v : $S @ @P",
            r"\exists_1 v : $S @ @P",
            r"\forall v : $S | @P @ @P",
            r"\exists w : $F @ $I \in w",
            r"\forall u : ATOM @ u \in \dom $G",
            r"\LET v == $I @ @P",
        ],
    ),
    (
        'I',
        &["0", "1", "2", "(-1)"],
        &[
            "$I + $I",
            "$I - $I",
            "$I * $I",
            r"$I \div $I",
            r"$I \mod $I",
            "- $I",
            "succ~$I",
            "min~$S",
            "max~$S",
            r"\# $S",
            r"\# $R",
            r"\# $Q",
            r"\# $F",
            "$R~$I",
            "$Q~$I",
            "$G~$E",
            r"$K~(\dom $G)",
            "head~$Q",
            "last~$Q",
            r"$B \bcount $I",
            "$D.a",
            "first($I, $I)",
            "second($I, $I)",
            "double~$I",
            r"mix \inv $C",
            r"\IF $P \THEN $I \ELSE $I",
            r"\mu v : $S | @P",
        ],
    ),
    (
        'S',
        &[r"\{1\}", r"\{0, 1\}", r"(1 \upto 2)", r"(1 \upto 0)"],
        &[
            r"\{$I\}",
            r"\{$I, $I\}",
            r"$I \upto $I",
            r"$S \cup $S",
            r"$S \cap $S",
            r"$S \setminus $S",
            r"$S \symdiff $S",
            r"\dom $R",
            r"\ran $R",
            r"\dom $Q",
            r"\ran $Q",
            r"\dom $B",
            r"\ran $G",
            r"$R \limg $S \rimg",
            r"\bigcup $F",
            r"\bigcap ($F \cup \{$S\})",
            r"\{v : $S | @P\}",
            r"\{v : $S @ @I\}",
            r"\IF $P \THEN $S \ELSE $S",
        ],
    ),
    (
        'F',
        &[r"\{\{1\}, \{1, 2\}\}"],
        &[
            r"\{$S, $S\}",
            r"\power ($S \cap \{0, 1\})",
            r"\power_1 ($S \cap \{1, 2\})",
            r"\finset ($S \cap \{0, 2\})",
            r"\finset_1 ($S \cap \{0, 1\})",
            r"$F \setminus $F",
        ],
    ),
    (
        'R',
        &[r"\{1 \mapsto 1\}", r"\{0 \mapsto 1, 1 \mapsto 2\}"],
        &[
            r"\{$I \mapsto $I\}",
            r"$S \cross $S",
            r"\id $S",
            r"$R \cup $R",
            r"$R \cap $R",
            r"$R \setminus $R",
            r"$R \comp $R",
            r"$R \circ $R",
            r"$S \dres $R",
            r"$S \ndres $R",
            r"$R \rres $S",
            r"$R \nrres $S",
            r"$R \inv",
            r"$R \oplus $R",
            r"$R \plus",
            r"$S \dres $R \star",
            r"$R \bsup 2 \esup",
            r"$S \dres iter~($I \mod 3)~$R",
            r"\lambda v : $S @ @I",
            "$Q",
        ],
    ),
    (
        'Q',
        &[r"\langle 1 \rangle", r"\langle 0, 1 \rangle"],
        &[
            r"\langle $I \rangle",
            r"\langle $I, $I \rangle",
            r"$Q \cat $Q",
            r"\dcat \langle $Q, $Q \rangle",
            "rev~$Q",
            "tail~$Q",
            "front~$Q",
            r"$S \extract $Q",
            r"$Q \filter $S",
            r"squash($S \ndres $Q)",
        ],
    ),
    (
        'B',
        &[r"\lbag 1 \rbag"],
        &[
            r"\lbag $I, $I \rbag",
            r"$B \uplus $B",
            r"$B \uminus $B",
            r"($I \mod 3) \otimes $B",
            "items~$Q",
        ],
    ),
    ('C', &["red", "green"], &["mix~$I"]),
    (
        'D',
        &[r"\lblot a == 0, b == 1 \rblot"],
        &[r"\lblot a == $I, b == $I \rblot", r"\mu Point | a = $I \land b = $I"],
    ),
    ('E', &[], &[]),
    ('K', &[], &[]),
    ('G', &[r"(ATOM \cross \{1\})"], &[r"$G \oplus \{$E \mapsto $I\}", r"\{$E\} \ndres $G"]),
];

/// Every operator, with its sort.
pub fn operators() -> Vec<(char, &'static str)> {
    SORTS
        .iter()
        .flat_map(|(sort, _, operators)| operators.iter().map(|operator| (*sort, *operator)))
        .collect()
}

pub struct Writer<'a> {
    rng: &'a mut ChaCha8Rng,
    pub variables: Vec<&'static Variable>,
}

impl<'a> Writer<'a> {
    pub fn new(rng: &'a mut ChaCha8Rng) -> Writer<'a> {
        Writer { rng, variables: Vec::new() }
    }

    /// A predicate in which `operator`, whose result is of `sort`, has a say.
    pub fn predicate_with(&mut self, (sort, operator): (char, &str)) -> String {
        let term = self.fill(operator, 1, false);
        let core =
            if sort == 'P' { term } else { format!("{term} = {}", self.term(sort, 1, false)) };
        let negation = if self.rng.random_bool(0.3) { r"\lnot " } else { "" };
        let connective = if self.rng.random_bool(0.8) { r"\land" } else { r"\lor" };
        format!("({negation}({core}) {connective} {})", self.term('P', 2, false))
    }

    fn term(&mut self, sort: char, depth: u32, is_bound: bool) -> String {
        let (_, constants, operators) = SORTS.iter().find(|(other, ..)| *other == sort).unwrap();
        let goes_on = if sort == 'P' {
            self.rng.random_bool(if depth > 0 { 1.0 } else { 0.9 })
        } else {
            depth > 0 && self.rng.random_bool(0.5)
        };
        if goes_on && let Some(operator) = operators.choose(self.rng) {
            return self.fill(operator, depth.saturating_sub(1), is_bound);
        }
        if sort == 'I' && is_bound && self.rng.random_bool(0.6) {
            return "v".into();
        }
        // Three variables, and an atom, are as many as can be gone through quickly.
        let has_room = self.variables.len() < 3 || constants.is_empty();
        let is_used =
            |variable: &Variable| self.variables.iter().any(|used| used.name == variable.name);
        let candidates: Vec<_> =
            VARIABLES.iter().filter(|it| it.sort == sort && (has_room || is_used(it))).collect();
        match candidates
            .choose(self.rng)
            .filter(|_| constants.is_empty() || self.rng.random_bool(0.75))
        {
            Some(variable) => {
                if !is_used(variable) {
                    self.variables.push(variable);
                }
                variable.name.into()
            }
            None => (*constants.choose(self.rng).unwrap()).into(),
        }
    }

    fn fill(&mut self, operator: &str, depth: u32, is_bound: bool) -> String {
        let (mut text, mut rest) = (String::from("("), operator.chars().peekable());
        while let Some(c) = rest.next() {
            match rest.next_if(|sort| "$@".contains(c) && sort.is_ascii_uppercase()) {
                Some(sort) => text += &self.term(sort, depth, is_bound || c == '@'),
                None => text.push(c),
            }
        }
        text + ")"
    }
}
