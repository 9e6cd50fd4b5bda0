//! The spelling of words and names in each markup.

use crate::Name;
use crate::markup::symbols;
use crate::tree::is_stroke;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Markup {
    Latex,
    Unicode,
}

/// A key or an operator's word in LaTeX.
pub(crate) fn latex_word(word: &str) -> String {
    match (word, symbols::command_for(word)) {
        ("⦁", _) => "@".to_string(),
        ("|" | ":" | "[" | "]" | "<" | ">" | "-" | "*" | "&" | "::=" | "true" | "false", _) => {
            word.to_string()
        }
        (_, Some(command)) if !word.ends_with('₁') => format!("\\{command}"),
        _ if word.ends_with('₁') && !word.starts_with(char::is_alphabetic)
            || ["ℕ₁", "ℙ₁", "𝔽₁"].contains(&word) =>
        {
            format!("{}_1", latex_word(word.trim_end_matches('₁')))
        }
        _ => latex_name(word),
    }
}

fn latex_name(name: &str) -> String {
    let base = name.trim_end_matches(is_stroke);
    // A subscript within a name, as in the class `Op₁_VIS`.
    if let Some((at, _)) = base.match_indices('_').find(|(at, _)| base[..*at].ends_with(is_stroke))
    {
        return latex_name(&name[..at]) + &latex_name(&name[at..]);
    }
    let mut text = String::new();
    for (at, c) in base.char_indices() {
        let alone = &base[at..at + c.len_utf8()];
        // After the first letter only `Δ` and `Ξ` would be joined to the rest again.
        match symbols::command_for(alone)
            .filter(|_| !c.is_ascii() && (alone == base || at == 0 && "ΔΞ".contains(c)))
        {
            Some(command) => {
                text += &format!("\\{command}{}", if alone == base { "" } else { " " })
            }
            None if c == '_' => text += "\\_",
            None => text.push(c),
        }
    }
    let mut strokes = name[base.len()..].chars().peekable();
    while let Some(stroke) = strokes.next() {
        if stroke.is_ascii() {
            text.push(stroke);
            continue;
        }
        let run = std::iter::once(stroke)
            .chain(std::iter::from_fn(|| strokes.next_if(|c| !c.is_ascii())));
        let digits: String =
            run.filter_map(|c| char::from_digit(c as u32 - '₀' as u32, 10)).collect();
        text += &format!("_{{{digits}}}");
    }
    text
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
