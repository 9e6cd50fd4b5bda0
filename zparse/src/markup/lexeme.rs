//! Cuts text into lexemes, and joins lexemes into tokens. Both markups share this.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{anychar, digit1, one_of};
use nom::combinator::{recognize, value};
use nom::{IResult, Parser};
use unicode_normalization::UnicodeNormalization;

use super::symbols;
use super::token::{Kind, Token};
use crate::tree::is_stroke;
use crate::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lexeme<'a> {
    Space,
    Letters(&'a str),
    Digits(&'a str),
    Stroke(&'a str),
    Symbol(&'a str),
}

/// The next lexeme; it fails only at the end of the text.
pub(super) fn lexeme(text: &str) -> IResult<&str, Lexeme<'_>> {
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{AD}');
    let long = alt((tag("::="), tag("=="), tag(":="), tag(".."), tag(",,"), tag("⁀/")));
    alt((
        value(Lexeme::Space, take_while1(is_space)),
        digit1.map(Lexeme::Digits),
        take_while1(symbols::is_letter).map(Lexeme::Letters),
        value(Lexeme::Stroke("'"), one_of("′’ʹʼ´")),
        value(Lexeme::Stroke("''"), one_of("″")),
        take_while1(is_stroke).map(Lexeme::Stroke),
        value(Lexeme::Letters("Δ"), one_of("∆")),
        value(Lexeme::Symbol("≤"), tag("<=").and(nom::combinator::not(one_of(">=")))),
        value(Lexeme::Symbol("≥"), tag(">=")),
        alt((long, recognize(anychar))).map(|symbol| Lexeme::Symbol(symbols::of_symbol(symbol))),
    ))
    .parse(text)
}

/// Quoted text at the start of `text`, as one word in double quotes, and what follows it.
pub(super) fn quoted<'t>(before: &str, text: &'t str) -> Option<(&'t str, Kind)> {
    const QUOTES: [(&str, &str); 7] =
        [("``", "''"), ("``", "\""), ("`", "'"), ("\"", "\""), ("'", "'"), ("“", "”"), ("‘", "’")];
    const LONGEST: usize = 200;
    // After a name or a bracket, a prime is a decoration.
    if before.ends_with(|c: char| c.is_alphanumeric() || is_stroke(c) || ")]}".contains(c)) {
        return None;
    }
    QUOTES.iter().find_map(|(open, close)| {
        let inside = text.strip_prefix(open)?;
        let line = inside.char_indices().take(LONGEST).take_while(|(_, c)| *c != '\n');
        let end = line.map(|(at, _)| at).find(|at| inside[*at..].starts_with(close))?;
        let is_text = *open != "'" || inside.starts_with(char::is_alphanumeric);
        let words = inside[..end].replace('\\', "").replace([' ', '~', '['], "_");
        is_text.then(|| (&inside[end + close.len()..], Kind::spelt(&format!("\"{words}\""))))
    })
}

/// Joins the pieces of names, which LaTeX especially lets an author scatter.
#[derive(Default)]
pub(super) struct Tokens {
    done: Vec<Token>,
    /// The word being read.
    open: Option<(String, Span)>,
    /// Whether the word being read takes no more letters, only strokes.
    closed: bool,
    pub hidden: bool,
}

impl Tokens {
    pub fn len(&self) -> usize {
        self.done.len()
    }

    pub fn finish(mut self) -> Vec<Token> {
        self.flush();
        self.done
    }

    /// Whether letters now would continue a word.
    pub fn in_word(&self) -> bool {
        self.open.is_some() && !self.closed
    }

    /// Lets a name go on after its subscript, if `next` touches it: `Op_1\_Ok`.
    pub fn resume_word(&mut self, next: Span) {
        if let Some((text, span)) = &self.open {
            let is_name = text.starts_with(symbols::is_letter) && text.ends_with(is_stroke);
            self.closed &= !(is_name && span.end == next.start);
        }
    }

    pub fn follows_key(&self, key: &str) -> bool {
        self.open.is_none() && self.done.last().is_some_and(|token| token.is(key))
    }

    pub fn set_hidden(&mut self, hidden: bool) {
        if hidden != self.hidden {
            self.flush();
            self.hidden = hidden;
        }
    }

    fn flush(&mut self) {
        if let Some((text, span)) = self.open.take() {
            let kind = match text.as_str() {
                "true" | "false" => Kind::spelt(&text),
                _ if text.is_ascii() => Kind::Word(Name::new(&text)),
                // `ö` may be one character or two, and looks the same.
                _ => Kind::Word(Name::new(&text.nfc().collect::<String>())),
            };
            self.done.push(Token { kind, span, hidden: self.hidden });
        }
    }

    pub fn push(&mut self, kind: Kind, span: Span) {
        self.flush();
        match kind {
            Kind::Word(word) => {
                self.open = Some((word.to_string(), span));
                self.closed = !matches!(word.as_str(), "Δ" | "Ξ");
            }
            _ => self.done.push(Token { kind, span, hidden: self.hidden }),
        }
    }

    /// Ends the word being read, unless it is a `Δ` or `Ξ` that waits for its schema.
    pub fn space(&mut self) {
        self.closed |= !matches!(&self.open, Some((text, _)) if text == "Δ" || text == "Ξ");
    }

    /// Adds to the last word, even if that has ended.
    pub fn extend_word(&mut self, more: &str, at: Span) -> bool {
        let Some((text, span)) = &mut self.open else { return false };
        text.push_str(more);
        *span = span.to(at);
        true
    }

    pub fn add(&mut self, lexeme: Lexeme<'_>, span: Span) {
        match lexeme {
            Lexeme::Space => self.space(),
            Lexeme::Letters(more) | Lexeme::Digits(more) if self.in_word() => {
                self.extend_word(more, span);
            }
            Lexeme::Letters(letters) => {
                self.flush();
                self.open = Some((letters.to_string(), span));
                self.closed = false;
            }
            Lexeme::Digits(digits) => self.push(Kind::Number(Name::new(digits)), span),
            Lexeme::Stroke(strokes) => self.stroke(strokes, span),
            Lexeme::Symbol(symbol) => self.push(Kind::spelt(symbol), span),
        }
    }

    fn stroke(&mut self, strokes: &str, span: Span) {
        if self.extend_word(strokes, span) {
            self.closed = true;
        } else if strokes == "₁" && self.follows_key("∃") {
            let start = self.done.pop().map_or(span, |token| token.span);
            self.push(Kind::Key("∃₁"), start.to(span));
        } else if !(strokes == "?" && self.follows_key("⊢")) {
            self.push(Kind::Stroke(Name::new(strokes)), span);
        }
    }

    /// Adds the operator that a superscript stands for, if it is not an iteration.
    pub fn superscript(&mut self, text: &str, span: Span) -> bool {
        let operator = match text.trim() {
            "+" => "⁺",
            "\\frown" => "⁀",
            "*" | "\\ast" | "\\star" => "⃰",
            "∼" | "\\sim" | "-1" => "∼",
            _ => return false,
        };
        self.push(Kind::spelt(operator), span);
        true
    }
}
