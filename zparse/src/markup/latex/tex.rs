//! The pieces of TeX's own syntax: commands, groups and arguments.

use nom::branch::alt;
use nom::bytes::complete::{take_till, take_while};
use nom::character::complete::{alpha1, anychar, char, multispace0};
use nom::combinator::{fail, recognize};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

/// `\name` or `\c`, giving the part after the backslash.
pub(super) fn command(text: &str) -> IResult<&str, &str> {
    preceded(char('\\'), alt((alpha1, recognize(anychar)))).parse(text)
}

/// The text up to the end of the line.
pub(super) fn line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_at(text.find('\n').unwrap_or(text.len()));
    (rest, line)
}

/// A group is looked for no further than this, so that unclosed ones cost linear time in all.
const LONGEST_GROUP: usize = 1 << 15;

/// `{...}` after any blanks, giving the inside.
pub(super) fn group(text: &str) -> IResult<&str, &str> {
    let (inside, _) = preceded(multispace0, char('{')).parse(text)?;
    let (mut depth, mut escaped, mut comment) = (0usize, false, false);
    for (at, byte) in inside.bytes().enumerate().take(LONGEST_GROUP) {
        match byte {
            _ if comment => comment = byte != b'\n',
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'%' => comment = true,
            b'{' => depth += 1,
            b'}' if depth == 0 => return Ok((&inside[at + 1..], &inside[..at])),
            b'}' => depth -= 1,
            _ => {}
        }
    }
    fail().parse(text)
}

/// `{name}` after `\begin` or `\end`, giving the name.
pub(super) fn environment(text: &str) -> IResult<&str, &str> {
    let name = take_till(|c| matches!(c, '{' | '}' | '\\'));
    preceded(multispace0, delimited(char('{'), name, char('}'))).map(str::trim).parse(text)
}

/// A macro's argument: a group, a command or one character.
pub(super) fn argument(text: &str) -> IResult<&str, &str> {
    alt((group, preceded(multispace0, alt((recognize(command), recognize(anychar)))))).parse(text)
}

/// `[...]` on the same line, giving the inside.
pub(super) fn option(text: &str) -> IResult<&str, &str> {
    let inside = take_till(|c| matches!(c, ']' | '[' | '\n'));
    preceded(take_while(|c| c == ' '), delimited(char('['), inside, char(']'))).parse(text)
}

/// What is left after `parser`, which need not match.
pub(super) fn skip<'a>(parser: fn(&'a str) -> IResult<&'a str, &'a str>, text: &'a str) -> &'a str {
    parser(text).map_or(text, |(rest, _)| rest)
}

/// What is left after a `*`, if there is one.
pub(super) fn unstarred(text: &str) -> &str {
    text.strip_prefix('*').unwrap_or(text)
}
