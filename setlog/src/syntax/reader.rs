//! Reads raw terms, by operator precedence.

use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult};

use super::operators::Entry;
use super::tokens::{self, skip_layout};
use super::{Fault, Fixity, Operators, Raw, Shape, SyntaxError};
use crate::goal::Name;

/// How deeply terms may nest. Every pass over a goal relies on this to recurse safely.
pub const NESTING_LIMIT: usize = 256;

const CLAUSE_PRIORITY: u16 = 1200;
const ARGUMENT_PRIORITY: u16 = 999;

/// Reads a text that holds one term, with or without a final dot.
pub fn read_term(text: &str, operators: &Operators) -> Result<Raw, SyntaxError> {
    let reader = Reader { text, operators };
    let whole = reader.term(text, CLAUSE_PRIORITY, 0).and_then(|(rest, term)| {
        let rest = skip_layout(rest);
        match rest.strip_prefix('.').map(skip_layout) {
            Some("") => Ok(term),
            Some(more) => expected(more, "the end of the text"),
            None if rest.is_empty() => Ok(term),
            None => expected(rest, "an operator or the end of the text"),
        }
    });
    reader.finish(whole)
}

/// Reads a text in which every term ends with a dot.
pub fn read_clauses(text: &str, operators: &Operators) -> Result<Vec<Raw>, SyntaxError> {
    let reader = Reader { text, operators };
    let mut clauses = Vec::new();
    let mut input = skip_layout(text);
    while !input.is_empty() {
        let (rest, clause) = reader.finish(reader.term(input, CLAUSE_PRIORITY, 0))?;
        input = skip_layout(reader.finish(punctuation(rest, '.', "an operator or a final dot"))?);
        clauses.push(clause);
    }
    Ok(clauses)
}

/// Why reading stopped, and how many bytes were left.
struct Stop {
    remaining: usize,
    message: String,
}

impl ParseError<&str> for Stop {
    fn from_error_kind(input: &str, kind: ErrorKind) -> Stop {
        Stop { remaining: input.len(), message: format!("expected {}", kind.description()) }
    }

    fn append(_: &str, _: ErrorKind, first: Stop) -> Stop {
        first
    }
}

type Read<'a, T> = IResult<&'a str, T, Stop>;

fn stop<T>(input: &str, message: String) -> Result<T, Err<Stop>> {
    Err(Err::Failure(Stop { remaining: input.len(), message }))
}

fn expected<T>(input: &str, what: &str) -> Result<T, Err<Stop>> {
    let found = match tokens::word(input).or_else(|_| tokens::variable(input)) {
        _ if input.starts_with("/*") => return stop(input, "this comment is never closed".into()),
        Ok((_, word)) => format!("`{word}`"),
        Err(_) => match input.chars().next() {
            Some(character) => format!("`{}`", character.escape_debug()),
            None => "the end of the text".into(),
        },
    };
    stop(input, format!("expected {what}, found {found}"))
}

fn too_deep<T>(input: &str) -> Result<T, Err<Stop>> {
    stop(input, format!("terms may nest at most {NESTING_LIMIT} deep"))
}

fn punctuation<'a>(input: &'a str, mark: char, what: &str) -> Result<&'a str, Err<Stop>> {
    let input = skip_layout(input);
    input.strip_prefix(mark).map_or_else(|| expected(input, what), Ok)
}

struct Reader<'a> {
    text: &'a str,
    operators: &'a Operators,
}

impl<'a> Reader<'a> {
    fn finish<T>(&self, result: Result<T, Err<Stop>>) -> Result<T, SyntaxError> {
        result.map_err(|error| {
            let fault = match error {
                Err::Error(stop) | Err::Failure(stop) => {
                    Fault::new(self.text.len() - stop.remaining, stop.message)
                }
                Err::Incomplete(_) => Fault::new(self.text.len(), "the text ends too soon"),
            };
            fault.locate(self.text)
        })
    }

    /// The term that starts at `start` and leaves `rest`.
    fn build(&self, start: &'a str, rest: &'a str, shape: Shape) -> Read<'a, Raw> {
        let raw = Raw::new(shape, self.text.len() - start.len());
        if raw.height > NESTING_LIMIT { too_deep(start) } else { Ok((rest, raw)) }
    }

    /// A term whose operators have priority `limit` or less.
    fn term(&self, input: &'a str, limit: u16, depth: usize) -> Read<'a, Raw> {
        let start = skip_layout(input);
        if depth > NESTING_LIMIT {
            return too_deep(start);
        }
        let (mut rest, mut left) = self.operand(start, limit, depth)?;
        let mut left_priority = 0;
        while let Some((after, operator)) = self.operator_after_operand(rest) {
            let groups = operator.fixity == Fixity::Left && left_priority == operator.priority;
            if operator.priority > limit || (left_priority >= operator.priority && !groups) {
                break;
            }
            let (after, operands) = self.operands(after, left, operator, depth)?;
            (rest, left) =
                self.build(start, after, Shape::Compound(operator.name.into(), operands))?;
            left.infix = operator.fixity != Fixity::Postfix;
            left.by_operator = left.infix;
            left_priority = operator.priority;
        }
        Ok((rest, left))
    }

    fn operator_after_operand(&self, input: &'a str) -> Option<(&'a str, Entry)> {
        let input = skip_layout(input);
        let operator = self.operators.at_start_of(input, false)?;
        (!input.starts_with("/*")).then(|| (&input[operator.name.len()..], operator))
    }

    /// All the operands of an operator, given the first and the input after the operator.
    fn operands(
        &self,
        mut input: &'a str,
        first: Raw,
        operator: Entry,
        depth: usize,
    ) -> Read<'a, Vec<Raw>> {
        let mut operands = vec![first];
        let limit = match operator.fixity {
            Fixity::Postfix => return Ok((input, operands)),
            Fixity::Right => operator.priority,
            _ => operator.priority.saturating_sub(1),
        };
        loop {
            let (rest, operand) = self.term(input, limit, depth + 1)?;
            operands.push(operand);
            match self.operator_after_operand(rest) {
                Some((after, next))
                    if next.fixity == Fixity::Chain && next.name == operator.name =>
                {
                    input = after;
                }
                _ => return Ok((rest, operands)),
            }
        }
    }

    fn operand(&self, input: &'a str, limit: u16, depth: usize) -> Read<'a, Raw> {
        if let Some(inside) = input.strip_prefix('(') {
            let (rest, mut term) = self.term(inside, CLAUSE_PRIORITY, depth + 1)?;
            term.infix = false;
            return Ok((punctuation(rest, ')', "an operator or `)`")?, term));
        }
        let (rest, shape) = if let Some(inside) = input.strip_prefix('[') {
            let (rest, (items, tail)) = self.items_and_tail(inside, ']', depth)?;
            (rest, Shape::List(items, tail))
        } else if let Some(inside) = input.strip_prefix('{') {
            let (rest, (items, tail)) = self.items_and_tail(inside, '}', depth)?;
            (rest, Shape::Braces(items, tail))
        } else if let Some(literal) = literal(input) {
            literal?
        } else if let Some((after, operator)) = self.prefix_operator(input) {
            let (rest, operand) = self.term(after, operator.priority.min(limit), depth + 1)?;
            (rest, Shape::Compound(operator.name.into(), vec![operand]))
        } else {
            self.compound(input, depth)?
        };
        self.build(input, rest, shape)
    }

    /// A word is no operator where it is called like a predicate, or has no operand.
    fn prefix_operator(&self, input: &'a str) -> Option<(&'a str, Entry)> {
        let operator = self.operators.at_start_of(input, true)?;
        let after = &input[operator.name.len()..];
        let is_atom = tokens::word(input).is_ok()
            && (after.starts_with('(')
                || skip_layout(after).chars().next().is_none_or(|next| ",)]}|.&=/".contains(next)));
        (!is_atom).then_some((after, operator))
    }

    fn compound(&self, input: &'a str, depth: usize) -> Read<'a, Shape> {
        let (rest, name) = atom(input)?;
        let Some(inside) = rest.strip_prefix('(') else {
            return Ok((rest, Shape::Compound(name, Vec::new())));
        };
        let (rest, arguments) = self.items(inside, depth)?;
        Ok((punctuation(rest, ')', "an operator, `,` or `)`")?, Shape::Compound(name, arguments)))
    }

    fn items(&self, mut input: &'a str, depth: usize) -> Read<'a, Vec<Raw>> {
        let mut items = Vec::new();
        loop {
            let (rest, item) = self.term(input, ARGUMENT_PRIORITY, depth + 1)?;
            items.push(item);
            match skip_layout(rest).strip_prefix(',') {
                Some(after) => input = after,
                None => return Ok((rest, items)),
            }
        }
    }

    fn items_and_tail(
        &self,
        input: &'a str,
        close: char,
        depth: usize,
    ) -> Read<'a, (Vec<Raw>, Option<Box<Raw>>)> {
        if let Some(rest) = skip_layout(input).strip_prefix(close) {
            return Ok((rest, (Vec::new(), None)));
        }
        let (mut rest, items) = self.items(input, depth)?;
        let mut tail = None;
        if let Some(after) = skip_layout(rest).strip_prefix('|') {
            let (after, term) = self.term(after, ARGUMENT_PRIORITY, depth + 1)?;
            (rest, tail) = (after, Some(Box::new(term)));
        }
        let what = if close == ']' { "an operator, `,` or `]`" } else { "an operator, `,` or `}`" };
        Ok((punctuation(rest, close, what)?, (items, tail)))
    }
}

/// A variable, a number or a string, if the input starts with one.
fn literal(input: &str) -> Option<Read<'_, Shape>> {
    let lexed = if let Ok((rest, name)) = tokens::variable(input) {
        Ok((rest, Shape::Variable(name.into())))
    } else if let Some(inside) = input.strip_prefix('"') {
        tokens::quotation(inside, '"').map(|(rest, text)| (rest, Shape::Str(text.into())))
    } else {
        tokens::number(input)?
    };
    Some(lexed.or_else(|message| stop(input, message)))
}

fn atom(input: &str) -> Read<'_, Name> {
    if let Some(inside) = input.strip_prefix('\'') {
        let (rest, text) = tokens::quotation(inside, '\'').or_else(|why| stop(input, why))?;
        return Ok((rest, text.into()));
    }
    match tokens::word(input) {
        Ok((rest, word)) => Ok((rest, word.into())),
        Err(_) => expected(input, "a term"),
    }
}
