//! Reads Unicode Z, where box-drawing characters mark the paragraphs within prose.

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::character::complete::char;
use nom::sequence::terminated;
use rustc_hash::FxHashSet;

use super::lexeme::{Lexeme, Tokens, lexeme, quoted};
use super::{Block, BlockKind, Kind, NEW_LINE, Reader, Token, WHERE, symbols};
use crate::source::Problem;
use crate::tree::subscript;
use crate::{Name, Span};

/// ISO 13568 starts an unboxed paragraph with U+2028 and ends any with U+2029; CZT draws them.
const STARTS: [char; 4] = ['─', '\u{2028}', '╷', '┌'];
const ENDS: [char; 2] = ['└', '\u{2029}'];

/// Whether `text` has Z paragraphs, and is not just a LaTeX file with a drawing in it.
pub(super) fn has_boxes(text: &str) -> bool {
    text.contains(STARTS) && !text.contains("\\input{") && !text.contains("\\include{")
}

impl Reader<'_> {
    pub(super) fn unicode(&mut self, text: &str, file: u32) {
        let mut blocks = Vec::new();
        let mut position = 0;
        while let Some(found) = text[position..].find(STARTS) {
            let start = position + found;
            let line = text[position..start].rsplit('\n').next().unwrap_or_default();
            let kind = match text[start..].chars().next() {
                Some('╷') => BlockKind::Axiomatic,
                Some('┌') => BlockKind::Schema,
                _ => BlockKind::Unboxed,
            };
            let inside = text[start..].trim_start_matches(STARTS);
            let body = &inside[..inside.find(['└', '\u{2029}', '╷', '┌']).unwrap_or(inside.len())];
            let body_start = text.len() - inside.len();
            let after = inside[body.len()..].strip_prefix(ENDS);
            let is_rule = kind == BlockKind::Unboxed && body_start - start > '─'.len_utf8();
            if is_rule || line.trim_start().starts_with("--") {
                position = body_start;
                continue;
            }
            position = after.map_or(body_start + body.len(), |rest| text.len() - rest.len());
            let span = Span::new(file, start, position);
            if after.is_none() {
                let problem = Problem::error(
                    Span::new(file, start, body_start),
                    "this paragraph is never closed",
                );
                self.problems.push(problem.help("end it with `└`"));
            }
            blocks.push(Block {
                kind,
                tokens: formula(body, Span::new(file, body_start, body_start)),
                span,
            });
        }
        let mut all: Vec<_> = blocks.iter_mut().map(|block| &mut block.tokens).collect();
        reserve_words(&mut all, &|_| false);
        blocks.into_iter().for_each(|block| self.add_block(block));
    }
}

/// The tokens of `text`, which starts at `start`. Every word is still a plain one.
pub(super) fn formula(text: &str, start: Span) -> Vec<Token> {
    let offset = |rest: &str| start.start as usize + text.len() - rest.len();
    let has_where = text.contains('├');
    let mut tokens = Tokens::default();
    let mut rest = text;
    while let Ok((mut after, lexeme)) = lexeme(rest) {
        if let Some((after, word)) = quoted(&text[..text.len() - rest.len()], rest) {
            tokens.push(word, Span::new(start.file, offset(rest), offset(after)));
            rest = after;
            continue;
        }
        let span = Span::new(start.file, offset(rest), offset(after));
        match lexeme {
            Lexeme::Space if rest[..rest.len() - after.len()].contains(['\n', '\u{2028}']) => {
                tokens.push(Kind::Key(NEW_LINE), span);
            }
            Lexeme::Symbol("│")
                if !has_where && after.trim_start_matches(' ').starts_with('\n') =>
            {
                tokens.push(Kind::Key(WHERE), span);
            }
            Lexeme::Symbol("─" | "═" | "│" | "┐" | "┤") => tokens.space(),
            Lexeme::Symbol("_") if tokens.in_word() => {
                tokens.extend_word("_", span);
            }
            Lexeme::Symbol(arrow @ ("↘" | "↗")) => {
                let close = if arrow == "↘" { '↖' } else { '↙' };
                let script = take_till::<_, _, ()>(|c| "↘↖↗↙\n".contains(c));
                match terminated(script, char(close)).parse(after) {
                    Ok((next, script)) if arrow == "↘" => {
                        let span = Span::new(start.file, offset(rest), offset(next));
                        if script.bytes().all(|byte| byte.is_ascii_digit()) {
                            tokens.add(Lexeme::Stroke(&subscript(script)), span);
                        } else {
                            tokens.extend_word(&format!("_{script}"), span);
                        }
                        after = next;
                    }
                    Ok((next, script)) if tokens.superscript(script, span) => after = next,
                    _ => tokens.add(lexeme, span),
                }
            }
            _ => tokens.add(lexeme, span),
        }
        rest = after;
    }
    tokens.finish()
}

/// Turns `dom`, `if` and the like into what LaTeX writes as commands, except for those that
/// the text declares as its own names or that pass `is_name`.
pub(super) fn reserve_words(blocks: &mut [&mut Vec<Token>], is_name: &dyn Fn(Name) -> bool) {
    let mut declared = FxHashSet::default();
    for tokens in blocks.iter() {
        for (colon, _) in tokens.iter().enumerate().filter(|(_, token)| token.is(":")) {
            let list = tokens[..colon].iter().rev().take_while(|t| t.word().is_some() || t.is(","));
            declared.extend(list.filter_map(Token::word).map(Name::base));
        }
    }
    for tokens in blocks {
        let first = tokens.iter().position(|token| !token.is(NEW_LINE)).unwrap_or(0);
        let opening = tokens.get(first).map_or("", |token| token.kind.text());
        let is_header =
            opening == "section" && tokens.get(first + 1).is_some_and(|next| next.word().is_some());
        for (position, token) in tokens.iter_mut().enumerate() {
            let Some(word) = token.word() else { continue };
            let Some(spelling) = symbols::of_unicode_word(word.as_str()) else { continue };
            let is_free = declared.contains(word.as_str()) || is_name(word);
            let is_reserved = match spelling {
                "parents" => is_header,
                "section" => position == first && is_header,
                "function" | "generic" | "relation" => position == first && !is_free,
                _ => !is_free,
            };
            if is_reserved {
                token.kind = Kind::spelt(spelling);
            }
        }
    }
}
