//! How words and names are written in LaTeX.

use super::symbols;
use crate::tree::is_stroke;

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

pub(crate) fn latex_name(name: &str) -> String {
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
