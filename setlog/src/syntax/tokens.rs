//! The smallest pieces of the text: blanks, words, numbers and quotations.

use dashu_int::{IBig, UBig};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::Shape;

/// Longer numbers are refused, because converting them takes more than linear time.
const DIGIT_LIMIT: usize = 100_000;

type Lexed<'a, T> = IResult<&'a str, T, ()>;

pub(super) fn in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The input after any blanks and comments.
pub(super) fn skip_layout(input: &str) -> &str {
    let blanks = take_while1(|c: char| c.is_whitespace() || c == '\u{feff}');
    let line_comment = preceded(char('%'), take_till(|c| c == '\n' || c == '\r'));
    let block_comment = recognize((tag("/*"), take_until("*/"), tag("*/")));
    let skipped: Lexed<usize> =
        many0_count(alt((blanks, line_comment, block_comment))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

pub(super) fn variable(input: &str) -> Lexed<'_, &str> {
    recognize((satisfy(|c| c.is_uppercase() || c == '_'), take_while(in_word))).parse(input)
}

pub(super) fn word(input: &str) -> Lexed<'_, &str> {
    let initial = satisfy(|c| c.is_alphabetic() && !c.is_uppercase());
    recognize((initial, take_while(in_word))).parse(input)
}

/// A number with its sign, or `None` if the input starts with something else.
pub(super) fn number(input: &str) -> Option<Result<(&str, Shape), String>> {
    let lexed: Lexed<_> = (opt(char('-')), digit1, opt(preceded(char('.'), digit1))).parse(input);
    let (rest, (minus, whole, fraction)) = lexed.ok()?;
    let digits = [whole, fraction.unwrap_or("")].concat();
    if digits.len() > DIGIT_LIMIT {
        return Some(Err(format!("a number may have at most {DIGIT_LIMIT} digits")));
    }
    let magnitude = IBig::from(digits.parse::<UBig>().ok()?);
    let value = if minus.is_some() { -magnitude } else { magnitude };
    Some(Ok(match fraction {
        None => (rest, Shape::Int(value)),
        Some(fraction) => (rest, Shape::Decimal(value, IBig::from(10).pow(fraction.len()))),
    }))
}

/// The text up to the closing `quote`, given the input after the opening one.
pub(super) fn quotation(input: &str, quote: char) -> Result<(&str, String), String> {
    let mut text = String::new();
    let mut characters = input.chars();
    while let Some(character) = characters.next() {
        if character == quote {
            if !characters.as_str().starts_with(quote) {
                return Ok((characters.as_str(), text));
            }
            characters.next();
            text.push(quote);
        } else if character == '\\' {
            let (rest, meant) = escape(characters.as_str())?;
            text.extend(meant);
            characters = rest.chars();
        } else {
            text.push(character);
        }
    }
    Err(format!("this {quote} is never closed"))
}

/// The input after one of Prolog's escapes, given that after the backslash, and what it stands for.
fn escape(input: &str) -> Result<(&str, Option<char>), String> {
    let mut characters = input.chars();
    let Some(first) = characters.next() else { return Ok((input, None)) };
    let rest = characters.as_str();
    let (digits, radix, most) = match first {
        'c' => return Ok((rest.trim_start(), None)),
        '\n' => return Ok((rest, None)),
        '\\' | '\'' | '"' | '`' => return Ok((rest, Some(first))),
        'x' => (rest, 16, usize::MAX),
        'u' => (rest, 16, 4),
        'U' => (rest, 16, 8),
        '0'..='7' => (input, 8, usize::MAX),
        _ => {
            let position = "abefnrstv".find(first);
            let meant = position.and_then(|at| "\x07\x08\x1b\x0c\n\r \t\x0b".chars().nth(at));
            return meant
                .map(|it| (rest, Some(it)))
                .ok_or_else(|| format!("this quotation has an unknown escape, \\{first}"));
        }
    };
    let (code, rest) =
        digits.split_at(digits.chars().take(most).take_while(|it| it.is_digit(radix)).count());
    let meant = u32::from_str_radix(code, radix).ok().and_then(char::from_u32);
    let rest = rest.strip_prefix('\\').filter(|_| most == usize::MAX).unwrap_or(rest);
    meant
        .map(|it| (rest, Some(it)))
        .ok_or_else(|| format!("the escape \\{first} names no character"))
}

/// The names and variables of a text, outside its comments and quotations.
pub(crate) fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            text = skip_layout(text);
            if let Ok((rest, found)) = word(text).or_else(|_| variable(text)) {
                text = rest;
                return Some(found);
            }
            let first = text.chars().next()?;
            text = &text[first.len_utf8()..];
            if matches!(first, '\'' | '"') {
                text = quotation(text, first).map_or(text, |(rest, _)| rest);
            }
        }
    })
}

/// Whether a text holds nothing but blanks and comments.
pub fn is_blank(text: &str) -> bool {
    skip_layout(text).is_empty()
}

/// Splits a text after its first final dot, without reading the term before it.
pub fn split_sentence(text: &str) -> Option<(&str, &str)> {
    let mut rest = text;
    loop {
        rest = skip_layout(rest);
        if rest.starts_with("/*") {
            return None;
        }
        let mut characters = rest.chars();
        let (first, after) = (characters.next()?, characters.as_str());
        rest = match first {
            '\'' | '"' => quotation(after, first).map_or(after, |(rest, _)| rest),
            '.' if after.starts_with('.') => after.trim_start_matches('.'),
            '.' if after.chars().next().is_none_or(|next| next.is_whitespace() || next == '%') => {
                return Some(text.split_at(text.len() - after.len()));
            }
            _ => after,
        };
    }
}
