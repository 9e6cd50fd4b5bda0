//! A slice of tokens as nom's input, and the parsers for single tokens.

use std::iter::{Copied, Enumerate};

use nom::error::{ErrorKind, ParseError};
use nom::{IResult, Needed};

use super::{Ident, Operators};
use crate::markup::{Kind, NEW_LINE, Token, WHERE, latex_word};
use crate::source::{Problem, Sources};
use crate::{Name, Span};

pub(super) struct Context<'a> {
    pub operators: &'a Operators,
    pub sources: &'a Sources,
    pub iso: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub tokens: &'a [Token],
    pub context: &'a Context<'a>,
    /// The span of the last token consumed.
    pub last: Span,
    /// The number of phrases that are open.
    pub depth: usize,
    /// A bound on the depth of the tree in the innermost open phrase.
    pub reached: usize,
    /// Within `\defs`, where the schema operators bind less tightly than the connectives.
    pub spivey: bool,
}

/// An error stays cheap until it is final.
pub(super) enum SyntaxError<'a> {
    Expected(&'static str, Input<'a>),
    ExpectedKey(&'static str, Input<'a>),
    Other(Box<Problem>),
}

pub(super) type Parsed<'a, T> = IResult<Input<'a>, T, SyntaxError<'a>>;

impl<'a> Input<'a> {
    pub fn new(tokens: &'a [Token], context: &'a Context<'a>, span: Span) -> Input<'a> {
        Input { tokens, context, last: span, depth: 0, reached: 0, spivey: false }
    }

    pub fn peek(self) -> Option<Kind> {
        self.tokens.first().map(|token| token.kind)
    }

    /// The next token if it is a key, and else the empty string.
    pub fn key(self) -> &'static str {
        match self.peek() {
            Some(Kind::Key(key)) => key,
            _ => "",
        }
    }

    pub fn advance(self, count: usize) -> Input<'a> {
        let (taken, tokens) = self.tokens.split_at(count.min(self.tokens.len()));
        Input { tokens, last: taken.last().map_or(self.last, |token| token.span), ..self }
    }

    /// The span of the next token; at the end, of the last one.
    pub fn here(self) -> Span {
        self.tokens.first().map_or(self.last, |token| token.span)
    }

    /// The span of what was consumed since `start`.
    pub fn since(self, start: Input<'a>) -> Span {
        start.here().to(self.last)
    }

    pub fn expected<T>(self, what: &'static str) -> Parsed<'a, T> {
        Err(nom::Err::Failure(SyntaxError::Expected(what, self)))
    }
}

pub(super) fn failure<'a, T>(problem: Problem) -> Parsed<'a, T> {
    Err(nom::Err::Failure(SyntaxError::Other(Box::new(problem))))
}

/// The key, or a recoverable error.
pub(super) fn key<'a>(key: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> + Copy {
    move |input| match input.key() == key {
        true => Ok((input.advance(1), ())),
        false => Err(nom::Err::Error(SyntaxError::ExpectedKey(key, input))),
    }
}

/// A line break or a semicolon.
pub(super) fn separator(input: Input<'_>) -> Parsed<'_, ()> {
    key(if input.key() == ";" { ";" } else { NEW_LINE })(input)
}

pub(super) fn word(input: Input<'_>) -> Parsed<'_, Ident> {
    match input.peek() {
        Some(Kind::Word(name)) => Ok((input.advance(1), Ident { name, span: input.here() })),
        _ => Err(nom::Err::Error(SyntaxError::Expected("a name", input))),
    }
}

/// The result of a parser that must use up its input.
pub(super) fn complete<T>(parsed: Parsed<'_, T>) -> Result<T, Problem> {
    match parsed {
        Ok((rest, result)) if rest.tokens.is_empty() => Ok(result),
        Ok((rest, _)) => Err(unexpected("", rest)),
        Err(error) => Err(problem_of(error)),
    }
}

pub(super) fn problem_of(error: nom::Err<SyntaxError<'_>>) -> Problem {
    match error {
        nom::Err::Error(error) | nom::Err::Failure(error) => match error {
            SyntaxError::Expected(what, input) => unexpected(what, input),
            SyntaxError::ExpectedKey(key, input) => {
                let is_latex = !input.context.sources.is_unicode(input.here());
                let spelling = if is_latex { latex_word(key) } else { key.to_string() };
                unexpected(&format!("`{spelling}`"), input)
            }
            SyntaxError::Other(problem) => *problem,
        },
        nom::Err::Incomplete(_) => Problem::error(Span::NONE, "the text ends too soon"),
    }
}

pub(super) fn unexpected(expected: &str, input: Input<'_>) -> Problem {
    let written = |span| {
        input.context.sources.text(span).filter(|text| text.len() < 30 && !text.contains('\n'))
    };
    let found = match input.peek() {
        None => "the end of the paragraph".to_string(),
        Some(Kind::Key(NEW_LINE)) => "a line break".to_string(),
        Some(Kind::Key(WHERE)) => "the line that ends the declarations".to_string(),
        Some(kind) => format!("`{}`", written(input.here()).unwrap_or(kind.text())),
    };
    let message = match expected {
        "" => format!("unexpected {}", found.trim_start_matches("a ").trim_start_matches("the ")),
        _ => format!("expected {expected}, found {found}"),
    };
    Problem::error(input.here(), message)
}

/// The name of an operator from its parts, with the decoration of its words moved to the end.
pub(super) fn operator_name(parts: &[&str], strokes: &str) -> Name {
    Name::new(&format!("{}{strokes}", parts.join(" ")))
}

impl<'a> ParseError<Input<'a>> for SyntaxError<'a> {
    fn from_error_kind(input: Input<'a>, _: ErrorKind) -> Self {
        SyntaxError::Expected("", input)
    }

    fn append(_: Input<'a>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = Token;
    type Iter = Copied<std::slice::Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.tokens.len()
    }

    fn take(&self, index: usize) -> Self {
        Input { tokens: &self.tokens[..index], ..*self }
    }

    fn take_from(&self, index: usize) -> Self {
        self.advance(index)
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.advance(index), nom::Input::take(self, index))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens.iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.tokens.len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}
