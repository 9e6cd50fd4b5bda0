//! Collects operator templates before parsing, so that an operator may be used before its
//! declaration: from template paragraphs, from directives, and from bare declarations.

use super::layout;
use super::operators::{Category, Operators, Part, Template};
use crate::markup::{Block, BlockKind, Directive, Kind, NEW_LINE, OperatorClass, Token, WHERE};
use crate::source::{Problem, Sources};
use crate::{Name, Span};

const HIGHEST_PRECEDENCE: u32 = 1_000;

pub(super) fn of_directive(directive: &Directive) -> Template {
    use OperatorClass::*;
    let word = Part::Word(directive.word);
    let parts = match directive.class {
        InfixFunction(_) | InfixRelation | InfixGeneric => vec![Part::Operand, word, Part::Operand],
        PostfixFunction => vec![Part::Operand, word],
        PrefixRelation | PrefixGeneric => vec![word, Part::Operand],
    };
    let (category, precedence) = match directive.class {
        InfixFunction(priority) => (Category::Function, priority.clamp(1, 9) * 10),
        PostfixFunction => (Category::Function, 0),
        InfixRelation | PrefixRelation => (Category::Relation, 0),
        InfixGeneric | PrefixGeneric => (Category::Generic, 5),
    };
    Template {
        category,
        precedence,
        to_right: category == Category::Generic,
        parts,
        span: directive.span,
    }
}

pub(super) fn category(token: &Token) -> Option<Category> {
    match token.kind {
        Kind::Key("function") => Some(Category::Function),
        Kind::Key("generic") => Some(Category::Generic),
        Kind::Key("relation") => Some(Category::Relation),
        _ => None,
    }
}

/// The templates that the paragraphs in `blocks` declare.
pub(super) fn declared(blocks: &[Block], problems: &mut Vec<Problem>) -> Vec<Template> {
    let mut templates = Vec::new();
    for tokens in blocks.iter().filter(|block| block.kind == BlockKind::Unboxed).map(|b| &b.tokens)
    {
        for (position, token) in tokens.iter().enumerate() {
            match category(token)
                .map(|category| paragraph(category, token.span, &tokens[position + 1..]))
            {
                Some(Ok(template)) => templates.push(template),
                Some(Err(problem)) => problems.push(problem),
                None => {}
            }
        }
    }
    templates
}

/// `30 \leftassoc (_ op _)`, after the category.
fn paragraph(category: Category, start: Span, tokens: &[Token]) -> Result<Template, Problem> {
    let length = tokens.iter().position(|token| token.is(")") || self::category(token).is_some());
    let tokens = &tokens[..length.map_or(tokens.len(), |length| length + 1)];
    let span = start.to(tokens.last().map_or(start, |token| token.span));
    let malformed = || {
        Problem::error(span, "this operator template is malformed")
            .help("write it like `\\function 30 \\leftassoc (\\_ op \\_)` or `\\relation (op \\_)`")
    };
    let mut tokens = layout::join_symbols(tokens, |_| true);
    tokens.retain(|token| !token.is(NEW_LINE));
    let kinds: Vec<Kind> = tokens.iter().map(|token| token.kind).collect();
    let (rank, rest) = match kinds.as_slice() {
        [Kind::Number(digits), Kind::Key(side @ ("leftassoc" | "rightassoc")), rest @ ..] => {
            let precedence = digits.as_str().parse().unwrap_or(u32::MAX).min(HIGHEST_PRECEDENCE);
            (Some((precedence, *side == "rightassoc")), rest)
        }
        rest => (None, rest),
    };
    let [Kind::Key("("), inside @ .., Kind::Key(")")] = rest else { return Err(malformed()) };
    let part = |kind: &Kind| match kind {
        Kind::Word(word) if !word.decoration().is_empty() && !may_be_decorated(*word, span) => {
            Err(Problem::error(span, format!("the operator word `{word}` must not be decorated")))
        }
        Kind::Word(word) => Ok(Part::Word(*word)),
        Kind::Key(bracket) if layout::DISPLAY_BRACKETS.contains(bracket) => {
            Ok(Part::Word(Name::new(bracket)))
        }
        Kind::Key("_") => Ok(Part::Operand),
        Kind::Key(",,") => Ok(Part::List),
        _ => Err(malformed()),
    };
    let parts = inside.iter().map(part).collect::<Result<Vec<_>, _>>()?;
    let alternates = parts
        .windows(2)
        .all(|two| matches!(two[0], Part::Word(_)) != matches!(two[1], Part::Word(_)));
    if parts.len() < 2 || !alternates || [parts.first(), parts.last()].contains(&Some(&Part::List))
    {
        return Err(malformed());
    }
    let (precedence, to_right) = rank.unwrap_or((30, false));
    Ok(Template { category, precedence, to_right, parts, span })
}

/// The toolkit's own subscripted words, which a copy of the toolkit declares again.
fn may_be_decorated(word: Name, span: Span) -> bool {
    span.file == Sources::TOOLKIT || ["ℙ₁", "𝔽₁", "\\seq₁"].contains(&word.as_str())
}

/// Makes an infix operator of each `_ op _ : S` whose word has no template. It is a relation
/// unless `S` has a function arrow outside brackets.
pub(super) fn infer(blocks: &[Block], operators: &mut Operators) {
    for tokens in blocks.iter().map(|block| &block.tokens) {
        for (position, window) in tokens.windows(3).enumerate() {
            let Some(word) = window[1].word().filter(|_| window[0].is("_") && window[2].is("_"))
            else {
                continue;
            };
            let rest = &tokens[position + 3..];
            let names = rest
                .iter()
                .take(64)
                .take_while(|t| t.word().is_some() || t.is("_") || t.is(",") || t.is(")"));
            let set = rest[names.count()..].split_first().filter(|(colon, _)| colon.is(":"));
            let is_whole = rest.first().is_some_and(|next| next.word().is_none());
            let Some((_, set)) = set.filter(|_| is_whole && operators.resolve(word).is_none())
            else {
                continue;
            };
            let mut line = layout::outermost(set)
                .take_while(|t| !(t.is(NEW_LINE) || t.is(";") || t.is(WHERE)));
            let is_function = line.any(|token| "⇸→⤔↣⤀↠⤖⇻⤕".contains(token.kind.text()));
            let class = if is_function {
                OperatorClass::InfixFunction(3)
            } else {
                OperatorClass::InfixRelation
            };
            operators.assume(of_directive(&Directive { word, class, span: window[1].span }));
        }
    }
}
