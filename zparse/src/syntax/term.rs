//! Operator-precedence parsing of expressions, predicates and schema expressions.

use std::sync::Arc;

use nom::Parser;
use nom::combinator::cut;
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded};

use super::atom::{atom, starts_operand};
use super::declaration::{names, same_strokes};
use super::input::{Input, Parsed, failure, key, operator_name, separator};
use super::operators::{Category, Part, Template};
use super::{Connective, Ident, Term, TermKind};
use crate::markup::Kind;
use crate::source::Problem;
use crate::{Name, limits};

/// How tightly things bind. A phrase at one level holds only operators of that level or above.
pub(super) mod level {
    pub const ANY: u32 = 0;
    pub const IFF: u32 = 10;
    pub const IMPLIES: u32 = 11;
    pub const OR: u32 = 12;
    pub const AND: u32 = 13;
    pub const RELATION: u32 = 15;
    pub const EXPRESSION: u32 = 16;
    /// Plus the precedence of an infix operator.
    pub const INFIX: u32 = 100;
    pub const PRODUCT: u32 = INFIX + 8;
    pub const POSTFIX: u32 = 2_000;
    pub const APPLICATION: u32 = 2_001;
    pub const ARGUMENT: u32 = 2_002;
}

pub(super) fn term(input: Input<'_>) -> Parsed<'_, Term> {
    phrase(input, level::ANY)
}

/// Predicates on several lines, or joined by semicolons.
pub(super) fn lines(input: Input<'_>) -> Parsed<'_, Term> {
    let (rest, mut parts) = separated_list1(separator, term).parse(input)?;
    if parts.len() == 1 {
        return Ok((rest, parts.remove(0)));
    }
    Ok((rest, Term::new(TermKind::Connect(Connective::And, parts), rest.since(input))))
}

/// Terms between commas, of which there may be none.
pub(super) fn list(input: Input<'_>) -> Parsed<'_, Vec<Term>> {
    let is_empty = match input.peek() {
        Some(Kind::Key(key)) => ["}", "⟩", "⟧"].contains(&key),
        Some(Kind::Word(word)) => {
            let operators = input.context.operators;
            operators.needs_left(word) && operators.starting_with(word, false).is_empty()
        }
        _ => false,
    };
    if is_empty { Ok((input, Vec::new())) } else { separated_list1(key(","), term).parse(input) }
}

/// Counts one more level in the tree being built.
pub(super) fn deepen(input: Input<'_>) -> Parsed<'_, ()> {
    if input.reached >= limits::NESTING {
        return failure(Problem::limit(input.here(), limits::NESTING, "levels of nesting"));
    }
    Ok((Input { reached: input.reached + 1, ..input }, ()))
}

/// A phrase whose operators are all at `lowest` or above. Its errors are never recoverable.
pub(super) fn phrase(outer: Input<'_>, lowest: u32) -> Parsed<'_, Term> {
    let (start, ()) = deepen(Input { reached: outer.depth, depth: outer.depth + 1, ..outer })?;
    let (mut input, mut left) = cut(|input| atom(input, lowest)).parse(start)?;
    while let Some((level, step)) = next_step(input).filter(|(level, _)| *level >= lowest) {
        let (rest, ()) = deepen(input)?;
        let (rest, kind) = extend(rest, left, level, step)?;
        (input, left) = (rest, Term::new(kind, rest.since(start)));
    }
    Ok((Input { depth: outer.depth, reached: input.reached.max(outer.reached), ..input }, left))
}

/// The ways to continue after an operand.
#[derive(Clone, Copy)]
enum Step<'a> {
    Connect(Connective),
    Hide,
    Product,
    Chain,
    Operator(&'a [Arc<Template>]),
    Apply,
}

fn next_step(input: Input<'_>) -> Option<(u32, Step<'_>)> {
    // The two dialects order the schema operators differently, and on either side of `∧`.
    let schema = |spivey, iso| if input.spivey { spivey } else { level::EXPRESSION + iso };
    Some(match input.peek()? {
        Kind::Key("⨠") => (schema(1, 1), Step::Connect(Connective::Pipe)),
        Kind::Key("⨟") => (schema(2, 0), Step::Connect(Connective::Compose)),
        Kind::Key("⧹") => (schema(3, 2), Step::Hide),
        Kind::Key("⨡") => (schema(4, 3), Step::Connect(Connective::Project)),
        Kind::Key("⇔") => (level::IFF, Step::Connect(Connective::Iff)),
        Kind::Key("⇒") => (level::IMPLIES, Step::Connect(Connective::Implies)),
        Kind::Key("∨") => (level::OR, Step::Connect(Connective::Or)),
        Kind::Key("∧") => (level::AND, Step::Connect(Connective::And)),
        Kind::Key("×") => (level::PRODUCT, Step::Product),
        _ if link(input).is_ok() => (level::RELATION, Step::Chain),
        Kind::Word(word) if input.context.operators.needs_left(word) => {
            let templates = input.context.operators.starting_with(word, true);
            let first = templates.first()?;
            let level = match first.category {
                Category::Relation => level::RELATION,
                _ if first.has_right() => level::INFIX + first.precedence,
                // Spivey's postfix symbols bind more tightly than application.
                _ if first.parts.len() == 2 && !input.context.iso => level::ARGUMENT,
                _ => level::POSTFIX,
            };
            (level, Step::Operator(templates))
        }
        _ if starts_operand(input) => (level::APPLICATION, Step::Apply),
        _ => return None,
    })
}

fn extend<'a>(input: Input<'a>, left: Term, level: u32, step: Step<'a>) -> Parsed<'a, TermKind> {
    let tighter = |input| phrase(input, level + 1);
    let run = |left: Term| {
        let all = |more: Vec<Term>| std::iter::once(left).chain(more).collect::<Vec<_>>();
        many0(preceded(key(input.key()), tighter))
            .parse(input)
            .map(|(rest, more)| (rest, all(more)))
    };
    let (rest, kind) = match step {
        Step::Connect(connective @ (Connective::And | Connective::Or)) => {
            run(left).map(|(rest, parts)| (rest, TermKind::Connect(connective, parts)))?
        }
        Step::Product => run(left).map(|(rest, parts)| (rest, TermKind::Product(parts)))?,
        Step::Connect(connective) => {
            let (rest, right) =
                phrase(input.advance(1), level + u32::from(connective != Connective::Implies))?;
            (rest, TermKind::Connect(connective, vec![left, right]))
        }
        Step::Hide => {
            let (rest, hidden) =
                cut(delimited(key("("), names, key(")"))).parse(input.advance(1))?;
            (rest, TermKind::Hide(Box::new(left), hidden))
        }
        Step::Chain => {
            let (rest, links) = many0((link, tighter)).parse(input)?;
            (rest, TermKind::Chain(Box::new(left), links))
        }
        Step::Operator(templates) => operator(input, templates, Some(left))?,
        Step::Apply => {
            let (rest, argument) = phrase(input, level::ARGUMENT)?;
            (rest, TermKind::Apply(Box::new(left), Box::new(argument)))
        }
    };
    Ok((rest, kind))
}

/// A binary relation that can be part of a chain.
fn link(input: Input<'_>) -> Parsed<'_, Term> {
    let named = |name| Ok((input.advance(1), Term::name(Ident { name, span: input.here() })));
    let operators = input.context.operators;
    match input.peek() {
        Some(Kind::Key(key @ ("=" | "∈"))) => named(Name::new(key)),
        Some(Kind::Word(word)) => {
            match (operators.starting_with(word, true), operators.resolve(word)) {
                ([only], Some(plain))
                    if only.category == Category::Relation && only.parts.len() == 3 =>
                {
                    named(operator_name(&only.spelling(), &word.as_str()[plain.as_str().len()..]))
                }
                _ => nom::combinator::fail().parse(input),
            }
        }
        _ => preceded(key("inrel"), super::input::word).map(Term::name).parse(input),
    }
}

/// The use of one of `templates`, from its first word on. `left` is the operand before that.
pub(super) fn operator<'a>(
    start: Input<'a>,
    templates: &'a [Arc<Template>],
    left: Option<Term>,
) -> Parsed<'a, TermKind> {
    let mut candidates: Vec<&Template> = templates.iter().map(Arc::as_ref).collect();
    let mut position = usize::from(left.is_some());
    let mut operands: Vec<Term> = left.into_iter().collect();
    let (mut input, mut strokes, mut between) = (start, None, None::<(Vec<Term>, _)>);
    let template = loop {
        let word = input.tokens.first().and_then(|token| Some((token, token.word()?)));
        let word = word
            .and_then(|(token, word)| Some((token, word, input.context.operators.resolve(word)?)));
        candidates.retain(|t| {
            word.is_some_and(|(.., plain)| t.parts.get(position) == Some(&Part::Word(plain)))
        });
        let (Some(template), Some((token, word, plain))) = (candidates.first().copied(), word)
        else {
            return input.expected("the next word of the operator");
        };
        same_strokes(&mut strokes, word, plain, token)?;
        match between.take() {
            Some((items, span)) if template.parts[position - 1] == Part::List => {
                operands.push(Term::new(TermKind::Sequence(items), span));
            }
            Some((items, _)) if items.len() == 1 => operands.extend(items),
            Some(_) => return input.expected("exactly one operand before this"),
            None => {}
        }
        input = input.advance(1);
        if position + 2 >= template.parts.len() {
            break template;
        }
        let (rest, items) = list(input)?;
        (between, input, position) = (Some((items, rest.since(input))), rest, position + 2);
    };
    if template.has_right() {
        let level = match template.category {
            Category::Relation => level::EXPRESSION,
            _ if template.has_left() => {
                level::INFIX + template.precedence + u32::from(!template.to_right)
            }
            _ => level::POSTFIX,
        };
        let (rest, right) = phrase(input, level)?;
        input = rest;
        operands.push(right);
    }
    let name = Ident {
        name: operator_name(&template.spelling(), strokes.unwrap_or_default()),
        span: start.here(),
    };
    Ok((input, applied(template.category, name, operands)))
}

fn applied(category: Category, name: Ident, mut operands: Vec<Term>) -> TermKind {
    if category == Category::Generic {
        return TermKind::Name(name, operands);
    }
    let argument = match operands.as_slice() {
        [first, .., last] => {
            let span = first.span.to(last.span);
            Term::new(TermKind::Tuple(operands), span)
        }
        _ => operands.remove(0),
    };
    if category == Category::Function {
        return TermKind::Apply(Box::new(Term::name(name)), Box::new(argument));
    }
    let member = Term::name(Ident { name: Name::new("∈"), ..name });
    TermKind::Chain(Box::new(argument), vec![(member, Term::name(name))])
}
