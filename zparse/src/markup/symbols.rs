//! The LaTeX commands and Unicode characters of Z, and the one spelling that each stands for.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// A spelling, then its commands, of which the first is printed.
///
/// The toolkit words that LaTeX writes as commands keep their backslash, because Spivey's
/// dialect leaves `id`, `seq` and the rest free for the author's own names.
#[rustfmt::skip]
const COMMANDS: &[(&str, &str)] = &[
    ("\n", "\\ also Also ALSO cr znewpage zbreak zBreak ZBREAK"), ("├", "where ST Where"),
    ("{", "{ lbrace"), ("}", "} rbrace"), ("[", "lbrack lsch"), ("]", "rbrack rsch"),
    ("⟨", "langle lseq"), ("⟩", "rangle rseq"), ("⟦", "lbag"), ("⟧", "rbag"),
    ("⦉", "lblot lbind"), ("⦊", "rblot rbind"), ("⟪", "ldata lang"), ("⟫", "rdata rang"),
    (",,", "listarg"), ("_", "_ varg"), ("|", "mid vert bbar cbar"), (":", "colon typecolon"),
    ("⦁", "spot bullet dot"), ("&", "&"), ("≙", "defs sdef triangleq"), ("::=", "ddef"),
    ("⊢", "vdash shows thrm"), ("∈", "in mem"), ("×", "cross times"), ("¬", "lnot neg"),
    ("∧", "land wedge zand"), ("∨", "lor vee zor"), ("⇒", "implies Rightarrow imp Longrightarrow"),
    ("⇔", "iff Leftrightarrow Longleftrightarrow"), ("∀", "forall all"), ("∃", "exists exi"),
    ("∃₁", "exione"), ("λ", "lambda"), ("μ", "mu"), ("θ", "theta"), ("⧹", "hide zhide"),
    ("⨡", "project zproject"), ("⨟", "semi zcmp"), ("⨠", "pipe zpipe"),
    ("true", "true"), ("false", "false"), ("if", "IF zif"), ("then", "THEN zthen"),
    ("else", "ELSE zelse"), ("let", "LET zlet"), ("pre", "pre"), ("inrel", "inrel underline"),
    ("section", "SECTION"), ("parents", "parents"), ("function", "function"),
    ("generic", "generic"), ("relation", "relation"), ("leftassoc", "leftassoc"),
    ("rightassoc", "rightassoc"),
    ("ℤ", "num integer"), ("𝔸", "arithmos"), ("ℕ", "nat"), ("ℕ₁", "natone"), ("ℙ", "power pset"),
    ("ℙ₁", "psetone"), ("𝔽", "finset fset"), ("𝔽₁", "fsetone"), ("∅", "emptyset empty varnothing"),
    ("≠", "neq ne"), ("∉", "notin nmem"), ("⊆", "subseteq subs"), ("⊂", "subset psubs"),
    ("⊇", "supseteq"), ("⊃", "supset"), ("⊈", "nsubseteq"), ("≤", "leq le leqslant"),
    ("≥", "geq ge geqslant"), ("<", "lt"), (">", "gt"), ("-", "negate"), ("*", "ast"), ("#", "#"),
    ("∪", "cup uni"), ("∩", "cap"), ("∖", "setminus backslash"), ("⊖", "symdiff"),
    ("⋃", "bigcup dunion"), ("⋂", "bigcap dinter"), ("↔", "rel leftrightarrow"),
    ("↦", "mapsto map"), ("⨾", "comp fcmp"), ("∘", "circ cmp"), ("◁", "dres"), ("▷", "rres"),
    ("⩤", "ndres dsub"), ("⩥", "nrres rsub"), ("∼", "inv"), ("⦇", "limg"), ("⦈", "rimg"),
    ("⊕", "oplus fovr"), ("⁺", "plus tcl"), ("⃰", "star rtcl"), ("↗", "bsup"), ("↙", "esup"),
    ("⇸", "pfun"), ("→", "fun tfun to rightarrow"), ("⤔", "pinj"), ("↣", "inj tinj"),
    ("⤀", "psurj psur"), ("↠", "surj tsur"), ("⤖", "bij"), ("⇻", "ffun"), ("⤕", "finj"),
    ("..", "upto ldots dots"), ("⁀", "cat frown"), ("⁀/", "dcat"), ("↿", "extract ires"),
    ("↾", "filter sres"), ("♯", "bcount"), ("⊗", "otimes"), ("⊎", "uplus buni"), ("⩁", "uminus"),
    ("⋿", "inbag"), ("⊑", "subbageq"),
    ("\\dom", "dom"), ("\\ran", "ran"), ("\\id", "id"), ("\\div", "div"), ("\\mod", "mod bmod"),
    ("\\seq", "seq"), ("\\seq₁", "seqone"), ("\\iseq", "iseq"), ("\\bag", "bag"),
    ("\\prefix", "prefix"), ("\\suffix", "suffix"), ("\\infix", "inseq infix"),
    ("\\disjoint", "disjoint"), ("\\partition", "partition partitions"),
    ("Δ", "Delta"), ("Ξ", "Xi"), ("α", "alpha"), ("β", "beta"), ("γ", "gamma"), ("δ", "delta"),
    ("ε", "epsilon"), ("ζ", "zeta"), ("η", "eta"), ("ι", "iota"), ("κ", "kappa"), ("ν", "nu"),
    ("ξ", "xi"), ("π", "pi"), ("ρ", "rho"), ("σ", "sigma"), ("τ", "tau"), ("υ", "upsilon"),
    ("φ", "phi"), ("χ", "chi"), ("ψ", "psi"), ("ω", "omega"), ("Γ", "Gamma"), ("Θ", "Theta"),
    ("Λ", "Lambda"), ("Π", "Pi"), ("Σ", "Sigma"), ("Υ", "Upsilon"), ("Φ", "Phi"), ("Ψ", "Psi"),
    ("Ω", "Omega"),
];

/// Toolkit functions that are plain words, but that some styles also give a command.
const WORD_COMMANDS: &str =
    "first second succ min max iter rev head last tail front squash count items";

/// Characters that editors and older tools use for the ones above.
#[rustfmt::skip]
const LOOKALIKES: &[(&str, &str)] = &[
    ("@", "⦁"), ("•", "⦁"), ("∙", "⦁"), ("●", "⦁"), ("−", "-"), ("–", "-"), ("∗", "*"), ("∣", "|"),
    ("❘", "|"), ("〈", "⟨"), ("〉", "⟩"), ("\u{2329}", "⟨"), ("\u{232A}", "⟩"), ("《", "⟪"),
    ("》", "⟫"), ("〚", "⟦"), ("〛", "⟧"), ("‥", ".."), ("⟶", "→"), ("⟷", "↔"), ("⟹", "⇒"),
    ("⟺", "⇔"), ("⟼", "↦"), ("⩽", "≤"), ("⩾", "≥"), ("µ", "μ"), ("𝜆", "λ"), ("𝜇", "μ"), ("𝜃", "θ"),
    ("⊲", "◁"), ("⊳", "▷"), ("⌢", "⁀"), ("≝", "≙"), ("⩴", "::="), ("⩵", "=="), ("∊", "∈"),
    ("÷", "\\div"), ("≫", "⨠"), ("\\", "∖"), ("⨯", "×"), ("⋅", "*"),
];

/// How mathematicians write Z's symbols. An author may also declare these as names.
#[rustfmt::skip]
const PLAIN: &[(&str, &str)] = &[
    ("ℙ", r"\wp \powerset 𝒫 ℘"), ("⇸", r"\nrightarrow \rightharpoonup ↛ ⇀"), ("→", r"\longrightarrow"),
    ("↣", r"\rightarrowtail"), ("↠", r"\twoheadrightarrow"), ("↦", r"\longmapsto"),
    ("◁", r"\triangleleft \vartriangleleft \lhd"), ("▷", r"\triangleright \vartriangleright \rhd"),
    ("∪", r"\union"), ("∩", r"\inter \intersect"), ("∖", r"\smallsetminus"), ("∉", r"\nin"),
    ("⊂", r"\subsetneq ⊊"), (r"\dom", "dom"), (r"\ran", "ran"),
];

/// The symbol that an undeclared `word` can only be meant for, given the text `before` it.
pub(crate) fn meant_by(word: &str, before: &str) -> Option<&'static str> {
    let font = before.strip_suffix('{').and_then(|rest| rest.rsplit_once('\\'));
    let font = font.map(|(_, command)| command).filter(|it| it.starts_with(char::is_alphabetic));
    match (font.filter(|it| it.chars().all(char::is_alphabetic)), word) {
        (Some("mathcal" | "mathscr"), "P") => Some("ℙ"),
        (Some(_), _) => of_unicode_word(word).filter(|spelling| spelling.starts_with('\\')),
        (None, _) => {
            PLAIN.iter().find(|(_, all)| all.split(' ').any(|it| it == word)).map(|it| it.0)
        }
    }
}

static SPELLINGS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let listed = COMMANDS.iter().flat_map(|(text, all)| all.split(' ').map(move |c| (c, *text)));
    listed.chain(WORD_COMMANDS.split(' ').map(|word| (word, word))).collect()
});

/// The spelling that a command, given without its backslash, stands for.
pub(crate) fn of_command(command: &str) -> Option<&'static str> {
    SPELLINGS.get(command).copied()
}

/// The command, without its backslash, that writes a spelling.
pub(crate) fn command_for(spelling: &str) -> Option<&'static str> {
    let (_, commands) = COMMANDS.iter().find(|(text, _)| *text == spelling)?;
    commands.split(' ').next()
}

/// The usual spelling of a symbol.
pub(crate) fn of_symbol(symbol: &str) -> &str {
    LOOKALIKES.iter().find(|(other, _)| *other == symbol).map_or(symbol, |(_, usual)| usual)
}

/// The spelling of a word that Unicode Z reserves, or writes without LaTeX's backslash.
pub(crate) fn of_unicode_word(word: &str) -> Option<&'static str> {
    let is_it = |text: &&str| text.strip_prefix('\\').unwrap_or(text) == word;
    let lettered = word.starts_with(|c: char| c.is_ascii_alphabetic()) && word != "inrel";
    lettered.then(|| COMMANDS.iter().map(|(text, _)| *text).find(is_it))?
}

/// Whether `c` can be part of an alphanumeric name.
pub(crate) fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !"λμµθ𝜆𝜇𝜃ℙ𝔽ℕℤ𝔸ʹʼ".contains(c) || is_accent(c)
}

/// Whether `c` combines with the letter before it. The star of closure is such a character too.
fn is_accent(c: char) -> bool {
    c != '\u{20F0}' && unicode_normalization::char::is_combining_mark(c)
}

/// The standard command that is one slip away from `command`.
pub(crate) fn closest_command(command: &str) -> Option<&'static str> {
    let mut usual = COMMANDS.iter().filter_map(|(_, commands)| commands.split(' ').next());
    usual
        .find(|known| (3..20).contains(&command.len()) && strsim::osa_distance(command, known) == 1)
}

/// Whether `command` is part of Z in the usual styles, and not just another style's name for a
/// symbol, which an author is free to use for something else.
pub(crate) fn is_standard(command: &str) -> bool {
    ["also", "spot", "negate", "empty", "varg", "infix"].contains(&command)
        || of_command(command)
            .is_some_and(|spelling| command_for(spelling).is_none_or(|usual| usual == command))
}
