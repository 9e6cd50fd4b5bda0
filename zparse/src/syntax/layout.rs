//! Drops the tokens that are only layout, and finds the extent of brackets.

use super::Operators;
use crate::Name;
use crate::markup::{Kind, NEW_LINE, Token, WHERE};

const OPENING: &[&str] = &["(", "[", "{", "⟨", "⟦", "⦉", "⟪"];
const CLOSING: &[&str] = &[")", "]", "}", "⟩", "⟧", "⦊", "⟫"];
/// Keys here, but operator words in ISO Z, whose toolkit an author may write out again.
pub(super) const DISPLAY_BRACKETS: &[&str] = &["⟨", "⟩", "⟦", "⟧"];
/// The keys that can start a phrase, besides opening brackets.
#[rustfmt::skip]
const STARTING: &[&str] = &[
    "_", "¬", "∀", "∃", "∃₁", "λ", "μ", "θ", "true", "false", "if", "let", "pre", "⊢", "function",
    "generic", "relation",
];

/// The tokens up to the first unmatched closing bracket, without what is inside brackets.
pub(super) fn outermost(tokens: &[Token]) -> impl Iterator<Item = &Token> {
    let nested = tokens.iter().scan(0usize, |depth, token| {
        let outside = *depth == 0;
        match token.kind {
            Kind::Key(key) if OPENING.contains(&key) => *depth += 1,
            Kind::Key(key) if CLOSING.contains(&key) => *depth = depth.checked_sub(1)?,
            _ => {}
        }
        Some(outside.then_some(token))
    });
    nested.flatten()
}

/// Makes one word of each run of touching symbols, such as `**`, that passes `is_operator`.
pub(super) fn join_symbols(tokens: &[Token], is_operator: impl Fn(Name) -> bool) -> Vec<Token> {
    const LONGEST: usize = 4;
    let is_symbol = |token: &Token| match token.kind {
        Kind::Word(word) => !word.as_str().starts_with(|c: char| c.is_alphanumeric() || c == '\\'),
        Kind::Key(key) => ["=", "/", "|", "&"].contains(&key),
        _ => false,
    };
    let mut joined = Vec::with_capacity(tokens.len());
    let mut rest = tokens;
    while let Some(first) = rest.first() {
        let touch =
            |two: &&[Token]| two.iter().all(is_symbol) && two[0].span.end == two[1].span.start;
        let run = 1 + rest.windows(2).take(LONGEST - 1).take_while(touch).count();
        let spell = |count: usize| {
            Name::new(&rest[..count].iter().map(|t| t.kind.text()).collect::<String>())
        };
        let count = (2..=run).rev().find(|count| is_operator(spell(*count))).unwrap_or(1);
        joined.push(match count {
            1 => *first,
            _ => Token {
                kind: Kind::Word(spell(count)),
                span: first.span.to(rest[count - 1].span),
                ..*first
            },
        });
        rest = &rest[count..];
    }
    joined
}

/// Whether `line` starts with the minus of a new predicate, and does not continue a subtraction:
/// that is so if both it and the line before have a relation of their own.
fn negates(before: &[Token], line: &[Token], operators: &Operators) -> bool {
    const FURTHEST: usize = 200;
    let goes_on = |token: &&Token| {
        ![NEW_LINE, WHERE, ";", "∧", "∨", "⇒", "⇔", "⦁", "|"].iter().any(|key| token.is(key))
    };
    let relates = |token: &Token| {
        token.is("=")
            || token.is("∈")
            || token.word().is_some_and(|word| operators.is_relation(word))
    };
    line[0].kind.text() == "-"
        && outermost(&line[..line.len().min(FURTHEST)]).take_while(goes_on).any(relates)
        && before.iter().rev().take(FURTHEST).take_while(goes_on).any(relates)
}

/// Keeps only the line breaks that separate two phrases, and drops alignment marks and the
/// punctuation that makes a paragraph part of a sentence.
pub(super) fn tidy(tokens: &[Token], operators: &Operators) -> Vec<Token> {
    let can_end = |token: &Token| match token.kind {
        Kind::Key(key) => CLOSING.contains(&key) || ["_", "true", "false", "."].contains(&key),
        Kind::Word(word) => !operators.needs_right(word),
        _ => true,
    };
    let can_start = |token: &Token| match token.kind {
        Kind::Key(key) => key != "⟪" && OPENING.contains(&key) || STARTING.contains(&key),
        Kind::Word(word) => !operators.needs_left(word),
        Kind::Number(_) => true,
        Kind::Stroke(_) => false,
    };
    let tokens = join_symbols(tokens, |word| operators.resolve(word) == Some(word));
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let mut line_break = None;
    for (position, token) in tokens.iter().enumerate() {
        let starts_free_type = || tokens.get(position + 2).is_some_and(|next| next.is("::="));
        if token.is(NEW_LINE) || token.is("&") && starts_free_type() {
            line_break = line_break.or(Some(Token { kind: Kind::Key(NEW_LINE), ..*token }));
        } else if !token.is("&") {
            if line_break.is_some() && kept.last().is_some_and(|last| last.is(".")) {
                kept.pop();
            }
            let ends_list = ["|", "├", "⦁", "]", "}"].iter().any(|key| token.is(key));
            if ends_list && kept.last().is_some_and(|last| last.is(";")) {
                kept.pop();
            }
            // `- _` starts the name of an operator, though `-` alone would continue the line.
            let starts = can_start(token)
                || line_break.is_some() && negates(&kept, &tokens[position..], operators)
                || token.word().is_some()
                    && tokens.get(position + 1).is_some_and(|next| next.is("_"));
            kept.extend(line_break.take().filter(|_| starts && kept.last().is_some_and(can_end)));
            kept.push(*token);
        }
    }
    if kept.last().is_some_and(|last| last.is(".") || last.is(",") || last.is(";")) {
        kept.pop();
    }
    kept
}
