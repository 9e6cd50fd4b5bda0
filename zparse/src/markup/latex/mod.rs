//! Finds the Z environments, directives, macros and inclusions in a LaTeX document.

mod formula;
mod macros;
mod tex;

pub(crate) use macros::Macros;

use super::lexeme::Tokens;
use super::{Block, BlockKind, Kind, Place, Reader, Token, foreign};
use crate::source::Problem;
use crate::{Name, Span};

const UNBOXED: &[&str] = &["zed", "syntax", "zsection"];
const BOXED: &[&str] = &["schema", "genschema", "axdef", "gendef"];
const CONJECTURES: &[&str] = &["theorem", "conjecture"];
const VERBATIM: &[&str] =
    &["verbatim", "verbatim*", "Verbatim", "comment", "lstlisting", "minted", "alltt"];

fn is_z_environment(name: &str) -> bool {
    UNBOXED.contains(&name) || BOXED.contains(&name)
}

/// Whether `text` has a Z environment.
pub(super) fn has_environments(text: &str) -> bool {
    text.split("\\begin")
        .skip(1)
        .any(|rest| tex::environment(rest).is_ok_and(|(_, name)| is_z_environment(name)))
}

/// Whether a comment that starts here is fuzz's mark for a line that only LaTeX ignores.
fn is_hidden_line(before: &str, comment: &str) -> bool {
    comment.strip_prefix("%%").is_some_and(|line| line.starts_with([' ', '\t', '\\']))
        && starts_line(before)
}

fn starts_line(before: &str) -> bool {
    let before = before.trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with('\n')
}

/// The inside of the environment `name` and what follows it, if it ends before another begins.
fn environment_body<'t>(
    name: &str,
    text: &'t str,
    reads_hidden: bool,
) -> Result<(&'t str, &'t str), &'t str> {
    let mut rest = text;
    while let Some(at) = rest.find(['\\', '%']) {
        let (before, here) = text.split_at(text.len() - rest.len() + at);
        rest = match tex::command(here) {
            Ok((after, command @ ("end" | "begin"))) => match tex::environment(after) {
                Ok((after, own)) if command == "end" && own == name => {
                    return Ok((before, after));
                }
                Ok((_, other)) if is_z_environment(other) || other == name => return Err(here),
                _ => after,
            },
            Ok((after, _)) => after,
            Err(_) if reads_hidden && is_hidden_line(before, here) => &here[2..],
            Err(_) => tex::line(here).0,
        };
    }
    Err(&text[text.len()..])
}

/// What follows the `\fi` that matches an `\iffalse`, or its `\else`.
fn after_false_branch(text: &str) -> &str {
    let mut depth = 0usize;
    for (at, _) in text.match_indices('\\') {
        match tex::command(&text[at..]) {
            Ok((rest, "fi" | "else")) if depth == 0 => return rest,
            Ok((_, "fi")) => depth -= 1,
            Ok((_, "iff" | "ifthenelse")) => {}
            Ok((_, name)) if name.starts_with("if") => depth += 1,
            _ => {}
        }
    }
    &text[text.len()..]
}

impl Reader<'_> {
    /// Reads a document. From a style file, only definitions and directives are taken.
    pub(super) fn latex(&mut self, text: &str, place: Place<'_>, is_style: bool) {
        let mut rest = text;
        let mut unchecked = false;
        while let Some(at) = rest.find(['\\', '%']).filter(|_| !self.stopped) {
            let (before, here) = text.split_at(text.len() - rest.len() + at);
            rest = match tex::command(here) {
                Ok((after, "begin")) if !is_style => {
                    self.environment(here, after, place, &mut unchecked)
                }
                Ok((after, command)) => match self.macros.define(command, after) {
                    Some(rest) => rest,
                    None if is_style => after,
                    None => self.prose_command(command, after, place.between(here, after)),
                },
                Err(_) => {
                    let (after, line) = tex::line(here);
                    let content = line.strip_prefix("%%").filter(|_| starts_line(before));
                    match content {
                        Some(content) if is_hidden_line(before, here) => {
                            let opens = content.trim_start().starts_with("\\begin")
                                && has_environments(content);
                            self.document.has_hidden |= opens;
                            if opens && self.reads_hidden { &here[2..] } else { after }
                        }
                        Some(content) => {
                            let keyword = content.split(|c: char| !c.is_alphabetic()).next();
                            unchecked |= keyword == Some("unchecked");
                            self.directive(content, place.of(line));
                            after
                        }
                        None => after,
                    }
                }
            };
        }
    }

    /// Acts on a command outside Z, and gives the text after it.
    fn prose_command<'t>(&mut self, command: &str, text: &'t str, span: Span) -> &'t str {
        match command {
            "verb" | "lstinline" => {
                let mut characters = tex::unstarred(text).chars();
                let delimiter = characters.next().map(|c| if c == '{' { '}' } else { c });
                let inside = characters.as_str();
                inside
                    .split_once(|c| Some(c) == delimiter || c == '\n')
                    .map_or(inside, |(_, rest)| rest)
            }
            "iffalse" => after_false_branch(text),
            "newenvironment" | "renewenvironment" => {
                self.macros.define_environment(text).unwrap_or(text)
            }
            "input" | "include" | "subfile" => {
                let (rest, name) = tex::group(text).unwrap_or_else(|_| {
                    let text = text.trim_start_matches(' ');
                    let (name, rest) =
                        text.split_at(text.find([' ', '\n', '\\', '%']).unwrap_or(text.len()));
                    (rest, name)
                });
                match self.find(name.trim(), &[".tex", "", ".zed"]) {
                    Some(path) => self.include(&path, span),
                    None => {
                        let message = format!("cannot find `{name}`, so any Z in it is left out");
                        self.problems.push(Problem::warning(span, message));
                    }
                }
                rest
            }
            "usepackage" => {
                let Ok((rest, names)) = tex::group(tex::skip(tex::option, text)) else {
                    return text;
                };
                for name in names.split(',') {
                    if let Some(path) = self.find(name.trim(), &[".sty"]) {
                        self.include(&path, span);
                    }
                }
                rest
            }
            "syndef" => {
                let Ok((rest, operator)) = tex::group(text) else { return text };
                let Ok((rest, class)) = tex::group(rest) else { return rest };
                self.declare_operators(class.trim(), &[operator.trim()], span);
                rest
            }
            _ if self
                .macros
                .defined
                .get(command)
                .is_some_and(|own| holds_paragraphs(&own.body)) =>
            {
                self.expand(command, text, span, |reader, body, place| {
                    reader.latex(body, place, false)
                })
            }
            _ if self
                .macros
                .defined
                .get(command)
                .is_some_and(|own| has_environments(&own.body)) =>
            {
                let message = format!(
                    "`\\{command}` opens a Z environment but does not close it, so the Z after it is left out"
                );
                let help = "write the environment out, or define one with `\\newenvironment`";
                self.problems.push(Problem::warning(span, message).help(help));
                text
            }
            _ => text,
        }
    }

    /// Reads the environment that starts at `start`, and gives the text after it.
    fn environment<'t>(
        &mut self,
        start: &'t str,
        after_begin: &'t str,
        place: Place<'_>,
        unchecked: &mut bool,
    ) -> &'t str {
        let Ok((inside, name)) = tex::environment(after_begin) else { return after_begin };
        if VERBATIM.contains(&name) {
            let end = inside.split_once(&format!("\\end{{{name}}}"));
            return end.map_or(&inside[inside.len()..], |(_, rest)| rest);
        }
        let is_conjecture = CONJECTURES.contains(&name);
        if !is_conjecture && !is_z_environment(name) {
            return self.own_environment(name, start, inside, place).unwrap_or_else(|| {
                let found = foreign::environment(name, place.between(start, inside));
                self.document.foreign = self.document.foreign.take().or(found);
                inside
            });
        }
        let skipped = std::mem::take(unchecked);
        match environment_body(name, inside, self.reads_hidden) {
            Ok((_, rest)) if skipped => rest,
            // Only a theorem with ISO's turnstile is Z; the others are prose, or for a prover.
            Ok((body, _)) if is_conjecture && !body.contains("\\vdash?") => inside,
            Ok((body, rest)) => {
                self.block(name, body, place, place.between(start, rest));
                rest
            }
            Err(_) if is_conjecture => inside,
            Err(rest) => {
                let problem = Problem::error(
                    place.between(start, inside),
                    format!("this `{name}` environment is never closed"),
                );
                self.problems.push(problem.help(format!("end it with `\\end{{{name}}}`")));
                self.block(
                    name,
                    &inside[..inside.len() - rest.len()],
                    place,
                    place.between(start, rest),
                );
                rest
            }
        }
    }

    fn block(&mut self, environment: &str, mut body: &str, place: Place<'_>, span: Span) {
        let mut tokens = Vec::new();
        // Z/EVES marks paragraphs for its prover.
        if let Ok((rest, "disabled" | "enabled")) = tex::option(body) {
            body = rest;
        }
        let kind = match environment {
            "schema" | "genschema" => {
                // Some styles put the generic parameters before the name.
                let formals = &body[..body.len() - tex::skip(tex::option, body).len()];
                body = &body[formals.len()..];
                if let Ok((rest, name)) = tex::group(body) {
                    tokens = self.latex_formula(name, place);
                    let pieces = &tokens[..name_pieces(&tokens)];
                    if pieces.len() > 1 {
                        let whole: String = pieces.iter().map(|piece| piece.kind.text()).collect();
                        self.spaced_names.insert(whole.trim_start_matches(['Δ', 'Ξ']).to_string());
                    }
                    tokens = self.join_names(&tokens);
                    body = rest;
                }
                tokens.extend(self.latex_formula(formals, place));
                BlockKind::Schema
            }
            "axdef" | "gendef" => BlockKind::Axiomatic,
            _ => BlockKind::Unboxed,
        };
        if CONJECTURES.contains(&environment) {
            body = tex::skip(tex::group, body);
        }
        if matches!(environment, "genschema" | "gendef")
            && let Ok((rest, formals)) = tex::group(body)
        {
            tokens.push(Token::new(Kind::Key("["), place.of(formals)));
            tokens.extend(self.latex_formula(formals, place));
            tokens.push(Token::new(Kind::Key("]"), place.of(formals)));
            body = rest;
        }
        let contents = self.latex_formula(body, place);
        tokens.extend(self.join_names(&contents));
        // Where all of it is hidden, it cannot be a comment within Z.
        if tokens.iter().skip(usize::from(kind == BlockKind::Schema)).all(|token| token.hidden) {
            tokens.iter_mut().for_each(|token| token.hidden = false);
        }
        self.add_block(Block { kind, tokens, span });
    }

    /// Makes one word of each schema name that has blanks in it, as ISO Z does.
    fn join_names(&self, mut rest: &[Token]) -> Vec<Token> {
        let mut joined = Vec::with_capacity(rest.len());
        while let Some(first) = rest.first() {
            let spell = |count: usize| {
                Name::new(&rest[..count].iter().map(|piece| piece.kind.text()).collect::<String>())
            };
            let is_schema = |count: &usize| {
                self.spaced_names.contains(spell(*count).base().trim_start_matches(['Δ', 'Ξ']))
            };
            let longest = if self.spaced_names.is_empty() { 0 } else { name_pieces(rest) };
            let count = (2..=longest).rev().find(is_schema).unwrap_or(1);
            let span = first.span.to(rest[count - 1].span);
            joined.push(if count == 1 {
                *first
            } else {
                Token { kind: Kind::Word(spell(count)), span, ..*first }
            });
            rest = &rest[count..];
        }
        joined
    }

    pub(super) fn latex_formula(&mut self, text: &str, place: Place<'_>) -> Vec<Token> {
        let mut tokens = Tokens::default();
        self.lex_latex(text, place, &mut tokens);
        tokens.finish()
    }
}

/// Whether a macro's body has whole Z environments in it.
fn holds_paragraphs(body: &str) -> bool {
    body.contains("\\end") && has_environments(body)
}

/// How many of the first tokens could be the pieces of one name.
fn name_pieces(tokens: &[Token]) -> usize {
    const MOST: usize = 8;
    let is_piece =
        |token: &&Token| token.kind.text().starts_with(|c: char| c.is_alphanumeric() || c == '_');
    tokens.iter().take(MOST).take_while(is_piece).count()
}
