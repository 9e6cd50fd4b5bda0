//! Paragraphs, and recovery from an error in one.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};

use super::declaration::{formals, name, same_strokes, schema_text};
use super::input::{
    Context, Input, Parsed, failure, key, operator_name, problem_of, separator, unexpected, word,
};
use super::term::{lines, term};
use super::{
    Branch, Ident, Paragraph, ParagraphKind, SchemaText, Term, TermKind, layout, template,
};
use crate::markup::{Block, BlockKind, NEW_LINE, Token, WHERE};
use crate::source::{Change, Mend, Problem};

type Contents = (Vec<Ident>, ParagraphKind);

/// The paragraphs of a block. One with an error is kept as `Broken`.
pub(super) fn block(
    block: &Block,
    context: &Context<'_>,
    problems: &mut Vec<Problem>,
) -> Vec<Paragraph> {
    let (paragraphs, errors) = attempt(block, &block.tokens, context);
    // Lines behind `%% ` are Z for fuzz, and comments for everyone else.
    if !errors.is_empty() && block.tokens.iter().any(|token| token.hidden) {
        let visible: Vec<Token> =
            block.tokens.iter().filter(|token| !token.hidden).copied().collect();
        let (paragraphs, errors) = attempt(block, &visible, context);
        if errors.is_empty() {
            return paragraphs;
        }
    }
    problems.extend(errors);
    paragraphs
}

fn attempt(
    block: &Block,
    tokens: &[Token],
    context: &Context<'_>,
) -> (Vec<Paragraph>, Vec<Problem>) {
    let tokens = layout::tidy(tokens, context.operators);
    let mut input = Input::new(&tokens, context, block.span);
    let (mut paragraphs, mut problems) = (Vec::new(), Vec::new());
    let is_box = block.kind != BlockKind::Unboxed;
    while !input.tokens.is_empty() || block.kind == BlockKind::Schema && paragraphs.is_empty() {
        let parsed = match block.kind {
            BlockKind::Schema => schema_box(input),
            BlockKind::Axiomatic => {
                (formals, preceded(opt(separator), schema_text).map(ParagraphKind::Axiomatic))
                    .parse(input)
            }
            // Templates are collected beforehand.
            BlockKind::Unboxed if template::category(&input.tokens[0]).is_some() => {
                let close = input.tokens.iter().position(|token| token.is(")"));
                input = skip_separator(input.advance(close.map_or(usize::MAX, |close| close + 1)));
                continue;
            }
            BlockKind::Unboxed => unboxed(input),
        };
        let problem = match parsed {
            Ok((rest, (formals, kind))) => {
                let is_separate =
                    separator(rest).is_ok() || matches!(kind, ParagraphKind::Given(_));
                if rest.tokens.is_empty() || !is_box && is_separate {
                    let is_whole = rest.tokens.is_empty() && paragraphs.is_empty();
                    let span = if is_whole { block.span } else { rest.since(input) };
                    paragraphs.push(Paragraph { kind, formals, span });
                    input = skip_separator(rest);
                    continue;
                }
                unexpected("", rest)
            }
            Err(error) => problem_of(error),
        };
        let length = if is_box { input.tokens.len() } else { length_of_broken(input, &problem) };
        let broken = &input.tokens[..length];
        problems.push(with_help(problem, broken, context));
        let names = meant_names(block.kind, broken);
        let is_definition = block.kind == BlockKind::Schema
            || block.kind == BlockKind::Unboxed && definition_sign(input).is_some();
        let kind = ParagraphKind::Broken {
            defines: names.first().copied().filter(|_| is_definition),
            names,
        };
        paragraphs.push(Paragraph { kind, formals: Vec::new(), span: input.here() });
        input = skip_separator(input.advance(length));
    }
    (paragraphs, problems)
}

fn skip_separator(input: Input<'_>) -> Input<'_> {
    separator(input).map_or(input, |(rest, ())| rest)
}

/// The number of tokens up to the next definition after the error.
fn length_of_broken(input: Input<'_>, problem: &Problem) -> usize {
    let is_past_error = |sign: Input<'_>| sign.here().start >= problem.span.start;
    let resumes = |at: &usize| {
        let next = input.advance(at + 1);
        input.tokens[*at].is(NEW_LINE)
            && definition_sign(next).is_some_and(|(length, _)| is_past_error(next.advance(length)))
    };
    (1..input.tokens.len()).find(resumes).unwrap_or(input.tokens.len())
}

/// The names that a paragraph with an error may define, so that their uses raise no more errors.
fn meant_names(kind: BlockKind, tokens: &[Token]) -> Vec<crate::Name> {
    let count = if kind == BlockKind::Schema { 1 } else { tokens.len() };
    tokens.iter().take(count).filter_map(Token::word).collect()
}

/// Recognises the usual slips from the token at fault.
fn with_help(problem: Problem, tokens: &[Token], context: &Context<'_>) -> Problem {
    let Some(at) = tokens.iter().position(|token| token.span == problem.span) else {
        return problem;
    };
    let is_name_list = |token: &&Token| token.word().is_some() || token.is(",");
    let names = tokens[..at].iter().rev().take_while(is_name_list).count();
    let line = &tokens[(at - names).saturating_sub(1)..=at];
    let line_end = line.windows(2).rfind(|two| {
        !two[0].is(NEW_LINE)
            && !two[0].is(WHERE)
            && context.sources.breaks_line(two[0].span, two[1].span)
    });
    let sign = tokens[at].kind.text();
    let may_start_phrase =
        tokens[at].word().is_some() || [":", "==", "≙", "::=", "∀", "∃", "¬"].contains(&sign);
    if let Some([last, _]) = line_end.filter(|_| may_start_phrase)
        && problem.message.contains("expected")
    {
        if last.word().is_some_and(|word| context.operators.needs_right(word)) {
            let word = context.sources.text(last.span).unwrap_or(last.kind.text());
            let operand = if sign == ":" { "a set" } else { "an operand" };
            return Problem::error(last.span, format!("`{word}` needs {operand} after it"));
        } else if !last.is(",") {
            let mend = Some(Mend { change: Change::BreakLines, zone: last.span.to(problem.span) });
            let help = "is a `\\\\` missing at the end of the line before?";
            return Problem { mend, ..problem.help(help) };
        }
    }
    match sign {
        _ if !problem.message.contains("expected") => problem,
        "=" if at > 0 && tokens[at - 1].is("==") => {
            problem.help("a definition is written with `==`")
        }
        "==" => {
            let line = context.sources.line_with(problem.span, "=");
            let line = line.map(|line| format!(". The line would be:\n{line}")).unwrap_or_default();
            problem.help(format!("equality is written `=`; `==` makes a definition{line}"))
        }
        ">" | "=" if at > 0 && ["=", "<", "≤", "-"].contains(&tokens[at - 1].kind.text()) => {
            let mend = Mend { change: Change::JoinArrows, zone: problem.span };
            let help = "arrows are written `\\implies`, `\\iff` and `\\fun`";
            Problem { mend: Some(mend), ..problem.help(help) }
        }
        "," | ":" | "|"
            if tokens.iter().all(|token| !token.is("{"))
                && context.sources.has_bare_brace(tokens[0].span.to(problem.span)) =>
        {
            problem.help("the braces of a set are written `\\{` and `\\}`")
        }
        ":" if names > 2 && tokens[at - 2].is(",") => {
            problem.help("declarations are separated by `;`, not by `,`")
        }
        _ => problem,
    }
}

fn schema_box(input: Input<'_>) -> Parsed<'_, Contents> {
    let (start, (name, formals)) = terminated((word, formals), opt(separator)).parse(input)?;
    let (rest, text) = schema_text(start)?;
    let body = Term::new(TermKind::Schema(Box::new(text)), rest.since(input));
    Ok((rest, (formals, ParagraphKind::Definition { name, body, must_be_schema: true })))
}

/// The position and spelling of the sign, if a definition starts here.
fn definition_sign(input: Input<'_>) -> Option<(usize, &'static str)> {
    let in_head = |token: &&Token| {
        token.word().is_some()
            || ["_", ",", ",,", "(", ")", "[", "]"]
                .iter()
                .chain(layout::DISPLAY_BRACKETS)
                .any(|k| token.is(k))
    };
    let length = input.tokens.iter().take(200).take_while(in_head).count();
    let sign = input.advance(length).key();
    let is_head = input.key() != "[" && ["==", "≙", "::="].contains(&sign);
    is_head.then_some((length, sign))
}

fn unboxed(input: Input<'_>) -> Parsed<'_, Contents> {
    match definition_sign(input) {
        Some((_, "::=")) => return free_type.map(|kind| (Vec::new(), kind)).parse(input),
        Some((length, sign)) => return definition(input, length, sign),
        None => {}
    }
    let (rest, names) = formals(input)?;
    if rest.key() == "⊢" {
        let (rest, claim) = lines(rest.advance(1))?;
        return Ok((rest, (names, ParagraphKind::Conjecture(claim))));
    } else if !names.is_empty() {
        return Ok((rest, (Vec::new(), ParagraphKind::Given(names))));
    }
    let (rest, constraint) = term(input)?;
    let text = SchemaText { declarations: Vec::new(), predicate: Some(constraint) };
    Ok((rest, (Vec::new(), ParagraphKind::Axiomatic(text))))
}

fn free_type(input: Input<'_>) -> Parsed<'_, ParagraphKind> {
    let domain = opt(delimited(key("⟪"), term, cut(key("⟫"))));
    // Authors who miss a Boolean type often define one with these two words.
    let truth = |input| {
        key("true")
            .or(key("false"))
            .map(|()| Ident { name: Input::key(input).into(), span: input.here() })
            .parse(input)
    };
    let branch = (cut(truth.or(name)), domain).map(|(name, domain)| Branch { name, domain });
    (terminated(word, key("::=")), preceded(opt(key("|")), separated_list1(key("|"), branch)))
        .map(|(name, branches)| ParagraphKind::FreeType(name, branches))
        .parse(input)
}

fn definition<'a>(input: Input<'a>, length: usize, sign: &'static str) -> Parsed<'a, Contents> {
    let (rest, (name, formals)) = match (name, formals).parse(input) {
        Ok((rest, head)) if rest.key() == sign => (rest, head),
        _ => generic_operator(input, length)?,
    };
    let must_be_schema = sign == "≙";
    let (rest, body) = term(Input { spivey: must_be_schema, ..rest.advance(1) })?;
    Ok((
        Input { spivey: false, ..rest },
        (formals, ParagraphKind::Definition { name, body, must_be_schema }),
    ))
}

/// The head `X op Y` of a generic operator's definition, which is `length` tokens long.
fn generic_operator(input: Input<'_>, length: usize) -> Parsed<'_, (Ident, Vec<Ident>)> {
    let (mut parts, mut formals, mut strokes) = (Vec::new(), Vec::new(), None);
    for (position, token) in input.tokens[..length].iter().enumerate() {
        let (_, ident) = cut(word).parse(input.advance(position))?;
        match input.context.operators.resolve(ident.name) {
            Some(plain) => {
                same_strokes(&mut strokes, ident.name, plain, token)?;
                parts.push(plain.as_str());
            }
            None => {
                formals.push(ident);
                parts.push("_");
            }
        }
    }
    let rest = input.advance(length);
    let Some(strokes) = strokes else {
        let problem = Problem::error(rest.since(input), "expected one name before the sign of definition")
            .help("if this defines a generic operator, declare it with `%%pregen`, `%%ingen` or `\\generic`");
        return failure(problem);
    };
    Ok((rest, (Ident { name: operator_name(&parts, strokes), span: rest.since(input) }, formals)))
}
