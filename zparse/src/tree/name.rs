//! Interned names, and references to global definitions.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// A Z name with its decoration and without LaTeX escapes: `balance'`, `max_size`, `x₁`, `ΔBank`.
///
/// Names are interned for the life of the process, and ordered by their text.
#[derive(Clone, Copy)]
pub struct Name(&'static Interned);

struct Interned {
    text: Box<str>,
    hash: u64,
}

static NAMES: LazyLock<Mutex<FxHashMap<&'static str, Name>>> = LazyLock::new(Mutex::default);

/// Whether `c` decorates a name: a prime, `?`, `!` or a subscript digit.
pub(crate) fn is_stroke(c: char) -> bool {
    matches!(c, '\'' | '?' | '!' | '₀'..='₉')
}

impl Name {
    /// The name with this text.
    pub fn new(text: &str) -> Name {
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(name) = names.get(text) {
            return *name;
        }
        let hash = crate::stable_hash(text);
        let name = Name(Box::leak(Box::new(Interned { text: text.into(), hash })));
        names.insert(name.as_str(), name);
        name
    }

    /// The whole name, decoration included.
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// The name without its decoration.
    pub fn base(self) -> &'static str {
        self.as_str().trim_end_matches(is_stroke)
    }

    /// The primes, `?`, `!` and subscript digits at the end.
    pub fn decoration(self) -> &'static str {
        &self.as_str()[self.base().len()..]
    }

    /// This name with `strokes` added.
    pub fn decorated(self, strokes: &str) -> Name {
        if strokes.is_empty() { self } else { Name::new(&format!("{self}{strokes}")) }
    }

    /// The name without its final prime, if it ends in one.
    pub fn unprimed(self) -> Option<Name> {
        self.as_str().strip_suffix('\'').map(Name::new)
    }

    /// Whether the name ends in a prime.
    pub fn is_primed(self) -> bool {
        self.as_str().ends_with('\'')
    }

    /// Whether the name ends in `?`, subscripts aside.
    pub fn is_input(self) -> bool {
        self.last_mark() == Some('?')
    }

    /// Whether the name ends in `!`, subscripts aside.
    pub fn is_output(self) -> bool {
        self.last_mark() == Some('!')
    }

    fn last_mark(self) -> Option<char> {
        self.decoration().chars().rev().find(char::is_ascii)
    }

    /// The first of `x₁`, `x₂`, ... that is not `taken`.
    pub fn fresh(self, taken: impl Fn(Name) -> bool) -> Name {
        let mut number = 0u64;
        loop {
            number += 1;
            let candidate = Name::new(&format!("{}{}", self.base(), subscript(number)));
            if candidate != self && !taken(candidate) {
                return candidate;
            }
        }
    }
}

/// `number` in subscript digits.
pub(crate) fn subscript(number: impl ToString) -> String {
    let lower = |c: char| c.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit));
    number.to_string().chars().filter_map(lower).collect()
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name::new(text)
    }
}

/// Refers to a [`Global`](crate::Global) of one specification. Ordered as they are defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId {
    index: u32,
    name: Name,
}

impl GlobalId {
    pub(crate) fn new(index: usize, name: Name) -> GlobalId {
        GlobalId { index: index as u32, name }
    }

    /// The position in [`Specification::globals`](crate::Specification::globals).
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The global's name.
    pub fn name(self) -> Name {
        self.name
    }
}
