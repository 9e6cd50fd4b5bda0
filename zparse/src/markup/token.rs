//! The tokens that every markup is turned into.

use crate::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or an operator's word, with its decoration.
    Word(Name),
    /// The digits of a numeral.
    Number(Name),
    /// A decoration that follows something other than a word.
    Stroke(Name),
    /// Punctuation or a keyword, in its Unicode spelling; see [`KEYS`].
    Key(&'static str),
}

/// A line break that may separate declarations or predicates.
pub(crate) const NEW_LINE: &str = "\n";
/// The line between the declarations and the predicates of a box.
pub(crate) const WHERE: &str = "├";

/// The spellings that are not words.
#[rustfmt::skip]
pub(crate) const KEYS: &[&str] = &[
    NEW_LINE, WHERE, "(", ")", "[", "]", "{", "}", "⟨", "⟩", "⟦", "⟧", "⦉", "⦊", "⟪", "⟫",
    ",", ",,", ";", ":", ":=", ".", "|", "⦁", "/", "&", "_", "==", "≙", "::=", "⊢",
    "=", "∈", "×", "¬", "∧", "∨", "⇒", "⇔", "∀", "∃", "∃₁", "λ", "μ", "θ", "⧹", "⨡", "⨟", "⨠",
    "true", "false", "if", "then", "else", "let", "pre", "inrel",
    "section", "parents", "function", "generic", "relation", "leftassoc", "rightassoc",
];

impl Kind {
    /// The key with this spelling, or else the word.
    pub fn spelt(text: &str) -> Kind {
        match KEYS.iter().find(|key| **key == text) {
            Some(key) => Kind::Key(key),
            None => Kind::Word(Name::new(text)),
        }
    }

    pub fn text(self) -> &'static str {
        match self {
            Kind::Word(name) | Kind::Number(name) | Kind::Stroke(name) => name.as_str(),
            Kind::Key(key) => key,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Written behind `%% `, where it may be Z for the checker alone or a plain comment.
    pub hidden: bool,
}

impl Token {
    pub fn new(kind: Kind, span: Span) -> Token {
        Token { kind, span, hidden: false }
    }

    pub fn is(&self, key: &str) -> bool {
        matches!(self.kind, Kind::Key(own) if own == key)
    }

    pub fn word(&self) -> Option<Name> {
        match self.kind {
            Kind::Word(name) => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    /// Any number of unboxed paragraphs.
    Unboxed,
    /// An axiomatic or generic box.
    Axiomatic,
    /// A schema box; its first token is the name.
    Schema,
}

/// The tokens of one Z environment.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub kind: BlockKind,
    pub tokens: Vec<Token>,
    pub span: Span,
}
