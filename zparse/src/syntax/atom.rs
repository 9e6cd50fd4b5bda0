//! The phrases that start with their own token: names, displays, binders and prefix operators.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::{separated_list0, separated_list1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::declaration::{
    bracketed_operator, name, rest_of_schema_text, schema_text, starts_declaration,
};
use super::input::{Input, Parsed, key, operator_name, word};
use super::term::{deepen, level, lines, list, operator, phrase, term};
use super::{BinderKind, Declaration, Ident, SchemaText, Term, TermKind, layout};
use crate::Quantifier;
use crate::markup::{Kind, NEW_LINE};

/// Whether the next token starts something that a function can be applied to.
pub(super) fn starts_operand(input: Input<'_>) -> bool {
    match input.peek() {
        Some(Kind::Word(word)) => !input.context.operators.needs_left(word),
        Some(Kind::Key(key)) => ["(", "[", "{", "⟨", "⟦", "⦉", "θ"].contains(&key),
        Some(Kind::Number(_)) => true,
        Some(Kind::Stroke(_)) | None => false,
    }
}

/// The first operand of a phrase at the level `lowest`.
pub(super) fn atom(input: Input<'_>, lowest: u32) -> Parsed<'_, Term> {
    let after = input.advance(1);
    let (rest, kind) = match input.peek() {
        Some(Kind::Key("¬")) => boxed(level::RELATION).map(TermKind::Not).parse(after)?,
        Some(Kind::Key("pre")) => boxed(level::INFIX).map(TermKind::Pre).parse(after)?,
        Some(Kind::Key("∀")) => {
            binder(after, BinderKind::Quantifier(Quantifier::Forall), level::ANY)?
        }
        Some(Kind::Key("∃")) => {
            binder(after, BinderKind::Quantifier(Quantifier::Exists), level::ANY)?
        }
        Some(Kind::Key("∃₁")) => {
            binder(after, BinderKind::Quantifier(Quantifier::ExistsOne), level::ANY)?
        }
        Some(Kind::Key("λ")) => binder(after, BinderKind::Lambda, level::EXPRESSION)?,
        Some(Kind::Key("μ")) => binder(after, BinderKind::Mu, level::EXPRESSION)?,
        Some(Kind::Key("let")) if lowest > level::RELATION => {
            binder(after, BinderKind::Let, level::EXPRESSION)?
        }
        Some(Kind::Key("let")) => binder(after, BinderKind::Let, level::ANY)?,
        Some(Kind::Key("if")) => conditional(after)?,
        Some(Kind::Word(word)) => match input.context.operators.starting_with(word, false) {
            [] => return suffixed(input, true),
            // Spivey's `\#` is a plain function, which can be an operand by itself.
            [only] if word.as_str() == "#" && (!starts_operand(after) || has_actuals(after)) => {
                let name = operator_name(&only.spelling(), "");
                let (rest, actuals) = opt(delimited(key("["), list, key("]"))).parse(after)?;
                let ident = Ident { name, span: input.here() };
                (rest, TermKind::Name(ident, actuals.unwrap_or_default()))
            }
            templates => operator(input, templates, None)?,
        },
        _ => return suffixed(input, true),
    };
    Ok((rest, Term::new(kind, rest.since(input))))
}

fn boxed<'a>(level: u32) -> impl Fn(Input<'a>) -> Parsed<'a, Box<Term>> {
    move |input| phrase(input, level).map(|(rest, term)| (rest, Box::new(term)))
}

fn binder(input: Input<'_>, kind: BinderKind, level: u32) -> Parsed<'_, TermKind> {
    let (rest, text) = schema_text(input)?;
    let mut body = preceded(key("⦁"), boxed(level));
    let (rest, body) = match kind {
        BinderKind::Mu => opt(body).parse(rest)?,
        _ => body.parse(rest).map(|(rest, body)| (rest, Some(body)))?,
    };
    Ok((rest, TermKind::Bind(kind, Box::new(text), body)))
}

fn conditional(input: Input<'_>) -> Parsed<'_, TermKind> {
    let (rest, (condition, (), then, ())) = (lines, key("then"), term, key("else")).parse(input)?;
    let (rest, otherwise) =
        phrase(rest, if then.is_predicate() { level::ANY } else { level::EXPRESSION })?;
    Ok((rest, TermKind::If(Box::new([condition, then, otherwise]))))
}

/// A primary phrase with its decorations, renamings and, if `selects`, its selections.
fn suffixed(start: Input<'_>, selects: bool) -> Parsed<'_, Term> {
    let (mut input, mut left) = primary(start)?;
    loop {
        let after = input.advance(1);
        let (rest, kind) = match (input.peek(), after.peek()) {
            (Some(Kind::Stroke(strokes)), _) => {
                (after, TermKind::Decorate(Box::new(left), strokes))
            }
            (Some(Kind::Key(".")), Some(Kind::Number(digits))) if selects => {
                let position = digits.as_str().parse().unwrap_or(usize::MAX);
                (after.advance(1), TermKind::Component(Box::new(left), position))
            }
            (Some(Kind::Key(".")), _) if selects => {
                let (rest, field) = cut(bracketed_operator.or(word)).parse(after)?;
                (rest, TermKind::Field(Box::new(left), field))
            }
            (Some(Kind::Key("[")), _) if name(after).is_ok_and(|(rest, _)| rest.key() == "/") => {
                let pairs = separated_list1(key(","), cut(separated_pair(name, key("/"), name)));
                let (rest, pairs) = terminated(pairs, key("]")).parse(after)?;
                (rest, TermKind::Rename(Box::new(left), pairs))
            }
            (Some(Kind::Key("[")), _) if name(after).is_ok_and(|(rest, _)| rest.key() == ":=") => {
                let pairs = separated_list1(key(","), cut(separated_pair(name, key(":="), term)));
                let (rest, pairs) = terminated(pairs, key("]")).parse(after)?;
                (rest, TermKind::Replace(Box::new(left), pairs))
            }
            (Some(Kind::Key("[")), _) if !starts_schema_text(after) => match left.kind {
                TermKind::Name(ident, actuals) if actuals.is_empty() => {
                    let (rest, actuals) = terminated(list, key("]")).parse(after)?;
                    (rest, TermKind::Name(ident, actuals))
                }
                kind => return Ok((input, Term { kind, ..left })),
            },
            _ => return Ok((input, left)),
        };
        (input, left) = (deepen(rest)?.0, Term::new(kind, rest.since(start)));
    }
}

/// Whether what follows a `[` is a schema text, and not a list of generic parameters.
fn starts_schema_text(input: Input<'_>) -> bool {
    let binders = ["∀", "∃", "∃₁", "λ", "μ", "let"];
    // The first declaration shows it, and looking further at each level of nesting is slow.
    let start = &input.tokens[..input.tokens.len().min(1_000)];
    let mut before_binder =
        layout::outermost(start).take_while(|t| !binders.iter().any(|key| t.is(key)));
    input.key() == "]"
        || before_binder.any(|t| [":", "|", ";", "==", NEW_LINE].iter().any(|key| t.is(key)))
}

/// Whether generic parameters come next, as in `\# [X] s`.
fn has_actuals(input: Input<'_>) -> bool {
    let inside = input.advance(1);
    input.key() == "[" && !input.context.iso && !starts_schema_text(inside)
}

fn primary(input: Input<'_>) -> Parsed<'_, Term> {
    let after = input.advance(1);
    let (rest, kind) = match input.peek() {
        Some(Kind::Word(name)) if !input.context.operators.needs_left(name) => {
            return word.map(Term::name).parse(input);
        }
        Some(Kind::Number(digits)) => match digits.as_str().parse() {
            Ok(number) => (after, TermKind::Number(number)),
            Err(_) => return input.expected("a number"),
        },
        Some(Kind::Key(key @ ("true" | "false"))) => (after, TermKind::Truth(key == "true")),
        // Spivey's name for negation.
        Some(Kind::Key("("))
            if after.peek() == Some(Kind::spelt("-")) && after.advance(1).key() == ")" =>
        {
            let rest = input.advance(3);
            return Ok((rest, Term::name(Ident { name: "- _".into(), span: rest.since(input) })));
        }
        Some(Kind::Key("(")) => match bracketed_operator(input) {
            Ok((rest, ident)) => return Ok((rest, Term::name(ident))),
            Err(_) => match terminated(separated_list1(key(","), lines), key(")")).parse(after)? {
                (rest, mut parts) if parts.len() == 1 => (rest, parts.remove(0).kind),
                (rest, parts) => (rest, TermKind::Tuple(parts)),
            },
        },
        Some(Kind::Key("{")) => terminated(braces, key("}")).parse(after)?,
        Some(Kind::Key("⟨")) => {
            terminated(list, key("⟩")).map(TermKind::Sequence).parse(after)?
        }
        Some(Kind::Key("⟦")) => terminated(list, key("⟧")).map(TermKind::Bag).parse(after)?,
        Some(Kind::Key("[")) => terminated(schema_text, key("]"))
            .map(|text| TermKind::Schema(Box::new(text)))
            .parse(after)?,
        Some(Kind::Key("⦉")) => {
            let field = separated_pair(name, cut(key("==").or(key(":"))), term);
            let fields = separated_list0(key(",").or(key(";")), field);
            terminated(fields, key("⦊")).map(TermKind::Binding).parse(after)?
        }
        Some(Kind::Key("θ")) => {
            let (rest, schema) = suffixed(deepen(after)?.0, false)?;
            (rest, TermKind::Theta(Box::new(schema)))
        }
        _ => return input.expected("an expression"),
    };
    let span = rest.since(input);
    let redefined = layout::DISPLAY_BRACKETS
        .contains(&input.key())
        .then(|| input.context.operators.starting_with(input.key().into(), false));
    let kind = match (redefined, kind) {
        (Some([own]), TermKind::Sequence(items) | TermKind::Bag(items)) => {
            let name =
                Term::name(Ident { name: operator_name(&own.spelling(), ""), span: input.here() });
            TermKind::Apply(Box::new(name), Box::new(Term::new(TermKind::Sequence(items), span)))
        }
        (_, kind) => kind,
    };
    Ok((rest, Term::new(kind, span)))
}

/// The inside of a set display or comprehension.
fn braces(input: Input<'_>) -> Parsed<'_, TermKind> {
    if matches!(input.key(), "|" | "⦁") || starts_declaration(input) {
        let (rest, text) = schema_text(input)?;
        return comprehension(rest, text);
    }
    let (rest, mut elements) = list(input)?;
    if elements.len() != 1 {
        return Ok((rest, TermKind::Set(elements)));
    }
    if matches!(rest.key(), "|" | "⦁" | ";" | NEW_LINE) {
        let (rest, text) =
            rest_of_schema_text(rest, vec![Declaration::Inclusion(elements.remove(0))])?;
        return comprehension(rest, text);
    }
    if !input.context.iso && input.key() != "(" && matches!(elements[0].kind, TermKind::Name(..)) {
        return Ok((rest, TermKind::SetOrSchema(Box::new(elements.remove(0)))));
    }
    Ok((rest, TermKind::Set(elements)))
}

fn comprehension(input: Input<'_>, text: SchemaText) -> Parsed<'_, TermKind> {
    let (rest, body) = opt(preceded(key("⦁"), boxed(level::ANY))).parse(input)?;
    Ok((rest, TermKind::Bind(BinderKind::Comprehension, Box::new(text), body)))
}
