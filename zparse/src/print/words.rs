//! The spelling of words and names in each markup.

use crate::Name;
use crate::markup::{latex_name, latex_word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    Latex,
    Unicode,
}

/// A name without the actual parameters that tell the instances of a generic constant apart.
pub(super) fn without_actuals(name: Name) -> &'static str {
    name.as_str().split('[').next().unwrap_or_default()
}

impl Markup {
    pub fn word(self, word: &str) -> String {
        match self {
            Markup::Latex => latex_word(word),
            Markup::Unicode => word.trim_start_matches('\\').to_string(),
        }
    }

    /// A name as it is written by itself; an operator's is in brackets.
    pub fn name(self, name: Name) -> String {
        let text = without_actuals(name);
        match self {
            _ if text.contains(' ') => format!(
                "({})",
                text.split(' ').map(|part| self.word(part)).collect::<Vec<_>>().join(" ")
            ),
            Markup::Latex if text.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                latex_name(text)
            }
            _ => self.word(text),
        }
    }
}
