//! Names, declarations and schema texts.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cut, opt};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::input::{Input, Parsed, SyntaxError, failure, key, operator_name, separator, word};
use super::term::{lines, term};
use super::{Declaration, Ident, SchemaText};
use crate::Name;
use crate::markup::{Kind, Token, WHERE};
use crate::source::Problem;

/// `_ op _` and the like, without brackets.
fn bare_operator(input: Input<'_>) -> Parsed<'_, Ident> {
    let is_operand = |token: &Token| token.is("_") || token.is(",,");
    let is_word = |token: &Token| {
        token.word().is_some()
            || ["=", "∈"].iter().chain(super::layout::DISPLAY_BRACKETS).any(|key| token.is(key))
    };
    let parity = usize::from(input.tokens.first().is_some_and(is_operand));
    let fits = |(at, token): &(usize, &Token)| {
        if at % 2 == parity { is_word(token) } else { is_operand(token) }
    };
    let count = input.tokens.iter().enumerate().take_while(fits).count();
    if count < 2 {
        return Err(nom::Err::Error(SyntaxError::Expected("a name", input)));
    }
    let rest = input.advance(count);
    let (mut parts, mut strokes) = (Vec::new(), None);
    for token in &input.tokens[..count] {
        let known =
            token.word().map(|word| (word, input.context.operators.resolve(word).unwrap_or(word)));
        parts.push(known.map_or(token.kind.text(), |(_, plain)| plain.as_str()));
        if let Some((word, plain)) = known {
            same_strokes(&mut strokes, word, plain, token)?;
        }
    }
    Ok((
        rest,
        Ident { name: operator_name(&parts, strokes.unwrap_or_default()), span: rest.since(input) },
    ))
}

/// Checks that `word`, a decoration of the operator word `plain`, has the strokes of the others.
pub(super) fn same_strokes<'a>(
    strokes: &mut Option<&'static str>,
    word: Name,
    plain: Name,
    token: &Token,
) -> Result<(), nom::Err<SyntaxError<'a>>> {
    let own = &word.as_str()[plain.as_str().len()..];
    if *strokes.get_or_insert(own) != own {
        let message = "all the words of an operator must have the same decoration";
        failure::<()>(Problem::error(token.span, message))?;
    }
    Ok(())
}

pub(super) fn bracketed_operator(input: Input<'_>) -> Parsed<'_, Ident> {
    let (rest, ident) = delimited(key("("), bare_operator, key(")")).parse(input)?;
    Ok((rest, Ident { span: rest.since(input), ..ident }))
}

/// A name as it is declared.
pub(super) fn name(input: Input<'_>) -> Parsed<'_, Ident> {
    alt((bracketed_operator, bare_operator, word)).parse(input)
}

pub(super) fn names(input: Input<'_>) -> Parsed<'_, Vec<Ident>> {
    separated_list1(key(","), name).parse(input)
}

/// `[X, Y]`, or nothing.
pub(super) fn formals(input: Input<'_>) -> Parsed<'_, Vec<Ident>> {
    let list = delimited(key("["), separated_list1(key(","), word), key("]"));
    opt(list).map(Option::unwrap_or_default).parse(input)
}

/// Whether a declaration other than an inclusion starts here.
pub(super) fn starts_declaration(input: Input<'_>) -> bool {
    names(input)
        .is_ok_and(|(rest, names)| rest.key() == ":" || rest.key() == "==" && names.len() == 1)
}

pub(super) fn declaration(input: Input<'_>) -> Parsed<'_, Declaration> {
    alt((
        (terminated(names, key(":")), term).map(|(names, set)| Declaration::Variables(names, set)),
        (terminated(name, key("==")), term).map(|(name, value)| Declaration::Constant(name, value)),
        term.map(Declaration::Inclusion),
    ))
    .parse(input)
}

/// `D; ... | P`, where either part may be missing.
pub(super) fn schema_text(input: Input<'_>) -> Parsed<'_, SchemaText> {
    if matches!(input.peek(), None | Some(Kind::Key("|" | WHERE | "⦁" | "]"))) {
        return rest_of_schema_text(input, Vec::new());
    }
    let (rest, first) = declaration(input)?;
    rest_of_schema_text(rest, vec![first])
}

pub(super) fn rest_of_schema_text(
    input: Input<'_>,
    mut declarations: Vec<Declaration>,
) -> Parsed<'_, SchemaText> {
    let (rest, more) = many0(preceded(separator, cut(declaration))).parse(input)?;
    declarations.extend(more);
    let (rest, predicate) = match rest.key() {
        "|" | WHERE if rest.tokens.len() == 1 => (rest.advance(1), None),
        "|" | WHERE => lines.map(Some).parse(rest.advance(1))?,
        _ => (rest, None),
    };
    Ok((rest, SchemaText { declarations, predicate }))
}
