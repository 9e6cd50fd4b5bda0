//! The table of prefix, infix and postfix operators.

/// Where an operator stands, and how a run of it groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    /// `neg F`
    Prefix,
    /// `G!`
    Postfix,
    /// `X = Y`, which does not group.
    Infix,
    /// `(a - b) - c`
    Left,
    /// `a implies (b implies c)`
    Right,
    /// `a & b & c`, read as one compound, so that a long run is not a deep term.
    Chain,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) name: &'static str,
    pub(super) priority: u16,
    pub(super) fixity: Fixity,
}

/// The operators of a language. As in Prolog, a higher priority binds more loosely.
#[derive(Clone, Debug)]
pub struct Operators(Vec<Entry>);

const STANDARD: &[(u16, Fixity, &[&str])] = &[
    (1200, Fixity::Infix, &[":-"]),
    (1200, Fixity::Prefix, &[":-"]),
    (1000, Fixity::Chain, &[","]),
    (980, Fixity::Right, &["implies", "nimplies"]),
    (970, Fixity::Chain, &["or"]),
    (950, Fixity::Chain, &["&"]),
    (900, Fixity::Prefix, &["neg", "naf"]),
    (800, Fixity::Postfix, &["!"]),
    (700, Fixity::Infix, &["=", "neq", "in", "nin", "is", "<", "=<", ">", ">=", "=:=", "=\\="]),
    (750, Fixity::Chain, &[">>"]),
    (700, Fixity::Infix, &["==", "\\=="]),
    (700, Fixity::Infix, &["::", "#=", "#\\=", "#<", "#=<", "#>", "#>="]),
    (650, Fixity::Left, &["with"]),
    (550, Fixity::Infix, &[".."]),
    (500, Fixity::Left, &["+", "-"]),
    (400, Fixity::Left, &["*", "/", "//", "div", "mod", "rem", "\\"]),
    (350, Fixity::Right, &[":"]),
    (200, Fixity::Right, &["**", "^"]),
    (200, Fixity::Prefix, &["-", "+"]),
    (100, Fixity::Prefix, &["#"]),
];

impl Operators {
    /// The operators of {log}.
    pub fn standard() -> Operators {
        let entries = STANDARD.iter().flat_map(|&(priority, fixity, names)| {
            names.iter().map(move |&name| Entry { name, priority, fixity })
        });
        Operators(entries.collect())
    }

    /// Adds an operator, or changes the one of that name and position.
    pub fn with(mut self, name: &'static str, priority: u16, fixity: Fixity) -> Operators {
        let is_prefix = fixity == Fixity::Prefix;
        self.0.retain(|old| old.name != name || (old.fixity == Fixity::Prefix) != is_prefix);
        self.0.push(Entry { name, priority, fixity });
        self
    }

    /// The longest operator at the start of `input`, among the prefix ones or among the others.
    pub(super) fn at_start_of(&self, input: &str, prefix: bool) -> Option<Entry> {
        let first = *input.as_bytes().first()?;
        let splits_word = |name: &str| {
            first.is_ascii_alphabetic() && input[name.len()..].starts_with(super::tokens::in_word)
        };
        self.0
            .iter()
            .filter(|entry| entry.name.as_bytes().first() == Some(&first))
            .filter(|entry| (entry.fixity == Fixity::Prefix) == prefix)
            .filter(|entry| input.starts_with(entry.name) && !splits_word(entry.name))
            .max_by_key(|entry| entry.name.len())
            .copied()
    }
}

pub(super) fn is_standard_operator(name: &str) -> bool {
    STANDARD.iter().any(|(_, _, names)| names.contains(&name))
}

/// Whether a formula can be built with an operator of this name and arity.
pub(super) fn is_connective(name: &str, arity: usize) -> bool {
    STANDARD.iter().any(|(priority, fixity, names)| {
        let operands = if matches!(fixity, Fixity::Prefix | Fixity::Postfix) { 1 } else { 2 };
        *priority >= 700 && names.contains(&name) && arity == operands
    })
}
