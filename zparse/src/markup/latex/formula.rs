//! Turns the LaTeX inside a Z environment into tokens.

use super::macros::Meaning;
use super::{is_hidden_line, tex};
use crate::markup::lexeme::{Lexeme, Tokens, lexeme, quoted};
use crate::markup::{Kind, NEW_LINE, Place, Reader, symbols};
use crate::tree::subscript;
use crate::{Name, Span, limits};

/// Commands that only space or style what follows.
#[rustfmt::skip]
const LAYOUT: &[&str] = &[
    ",", ";", ":", "!", " ", "\n", "\t", "/", "-", ">", "quad", "qquad", "enspace", "thinspace", "hfill",
    "left", "right", "big", "Big", "bigl", "bigr", "Bigl", "Bigr", "bigg", "biggl", "biggr",
    "mathit", "mathrm", "mathsf", "mathtt", "mathbf", "mathcal", "mathscr", "mathnormal", "textit", "textsf",
    "texttt", "textbf", "textsc", "textsl", "emph", "operatorname", "ensuremath", "xspace",
    "mathbin", "mathrel", "mathop", "mathord", "mathopen", "mathclose", "nolimits",
    "it", "rm", "sf", "tt", "bf", "sc", "sl", "em", "cal", "small", "footnotesize", "scriptsize",
    "tiny", "normalsize", "displaystyle", "nonumber", "notag", "relax", "protect", "noindent",
    "allowbreak", "nobreak", "linebreak", "pagebreak", "nopagebreak", "newpage", "newline", "par",
    "smallskip", "medskip", "bigskip", "zstate", "zstinit", "zastate", "zastinit", "zastfin",
    "zcstate", "zcstinit", "zcstfin", "zretrieve", "zretrievein", "zretrieveout", "zfsrefines",
    "zbsrefines", "zainitin", "zafinout", "zcinitin", "zcfinout",
];

/// Commands that are left out together with their argument.
#[rustfmt::skip]
const REMARKS: &[&str] = &[
    "label", "Label", "index", "hspace", "vspace", "phantom", "hphantom", "vphantom", "comment",
    "remark", "footnote", "marginpar", "tag", "color", "textcolor", "noalign", "intertext", "znote",
];

/// Commands whose argument is a name if it is one word, and otherwise a remark.
const TEXT: &[&str] = &["mbox", "hbox", "text", "textrm", "textnormal"];

/// Whether the reader gives `\name` a meaning by itself.
pub(super) fn is_known(name: &str) -> bool {
    symbols::of_command(name).is_some()
        || [LAYOUT, REMARKS, TEXT, &["t", "mathbb", "not", "prime"]]
            .iter()
            .any(|list| list.contains(&name))
}

fn is_plain_word(text: &str) -> bool {
    text.trim().replace("\\_", "").chars().all(char::is_alphanumeric)
}

/// Whether `text` starts with what follows a name where that is declared.
fn follows_declared_name(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '~']);
    [":", "==", "\\defs", "\\_", "\\varg", "\\ldata"].iter().any(|mark| text.starts_with(mark))
}

impl Reader<'_> {
    pub(super) fn lex_latex(&mut self, text: &str, place: Place<'_>, tokens: &mut Tokens) {
        let mut rest = text;
        while !self.stopped {
            let here = rest;
            if tokens.len() > limits::TOKENS {
                return self.stop(place.of(here), limits::TOKENS, "tokens");
            }
            if let Ok((after, name)) = tex::command(here) {
                rest = self.z_command(name, after, place.between(here, after), place, tokens);
                continue;
            }
            if let Some((after, word)) = quoted(&text[..text.len() - here.len()], here) {
                tokens.push(word, place.between(here, after));
                rest = after;
                continue;
            }
            let Ok((after, lexeme)) = lexeme(here) else { return };
            let span = place.between(here, after);
            rest = after;
            match lexeme {
                Lexeme::Symbol("%") if is_hidden_line(&text[..text.len() - here.len()], here) => {
                    self.document.has_hidden = true;
                    tokens.set_hidden(true);
                    rest = if self.reads_hidden { &here[2..] } else { tex::line(here).0 };
                }
                Lexeme::Symbol("%") => rest = tex::line(here).0,
                Lexeme::Symbol("~" | "$" | "{" | "}") => tokens.space(),
                Lexeme::Symbol("^")
                    if after.starts_with(char::is_whitespace)
                        && !after.trim_start().starts_with('{') =>
                {
                    tokens.add(lexeme, span)
                }
                Lexeme::Symbol(script @ ("_" | "^")) => {
                    rest = self.script(script, after, span, place, tokens);
                }
                Lexeme::Space if here[..here.len() - after.len()].contains('\n') => {
                    tokens.space();
                    tokens.set_hidden(false);
                }
                _ => tokens.add(lexeme, span),
            }
        }
    }

    /// Reads a subscript or superscript, and gives the text after it.
    fn script<'t>(
        &mut self,
        mark: &str,
        text: &'t str,
        start: Span,
        place: Place<'_>,
        tokens: &mut Tokens,
    ) -> &'t str {
        // An underscore that was meant to be escaped: `max_size`.
        if mark == "_" && tokens.in_word() && text.starts_with(symbols::is_letter) {
            tokens.extend_word("_", start);
            return text;
        }
        let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
        let (rest, inside) = match tex::argument(text) {
            _ if digits > 0 => (&text[digits..], &text[..digits]),
            Ok(_) if mark == "_" && text.starts_with(char::is_whitespace) => (text, ""),
            argument => argument.unwrap_or((text, "")),
        };
        let span = start.to(place.between(text, rest));
        if mark == "^" {
            if inside.trim() == "\\prime" {
                tokens.add(Lexeme::Stroke("'"), span);
            } else if !tokens.superscript(inside, span) {
                tokens.push(Kind::spelt("↗"), span);
                self.nested(span, |reader| reader.lex_latex(inside, place, tokens));
                tokens.push(Kind::spelt("↙"), span);
            }
        } else if !inside.is_empty() && inside.trim().bytes().all(|byte| byte.is_ascii_digit()) {
            tokens.add(Lexeme::Stroke(&subscript(inside)), span);
        } else {
            let mut pieces = Vec::new();
            self.nested(span, |reader| pieces = reader.latex_formula(inside, place));
            let letters: String = pieces.iter().map(|piece| piece.kind.text()).collect();
            if letters.is_empty() || !tokens.extend_word(&format!("_{letters}"), span) {
                tokens.push(Kind::Key("_"), span);
            }
        }
        rest
    }

    /// Reads the command `name`, and gives the text after it and its arguments.
    fn z_command<'t>(
        &mut self,
        name: &str,
        text: &'t str,
        span: Span,
        place: Place<'_>,
        tokens: &mut Tokens,
    ) -> &'t str {
        if name == "_" && text.starts_with(char::is_alphanumeric) {
            tokens.resume_word(span);
        }
        if name == "_" && tokens.in_word() {
            tokens.extend_word("_", span);
            // Fastest writes `Op\_ SP\_ 4`.
            let next = text.trim_start_matches(' ');
            return if next.starts_with(char::is_alphanumeric) { next } else { text };
        }
        if self.is_authors_own(name) {
            tokens.space();
            return self.authors_command(name, text, span, tokens);
        } else if let Some(spelling) = symbols::of_command(name) {
            tokens.push(Kind::spelt(spelling), span);
            let is_length = |inside: &str| {
                ["pt", "ex", "em", "mm", "cm", "amount"].iter().any(|unit| {
                    inside.ends_with(unit) && inside.starts_with(|c: char| !c.is_alphabetic())
                })
            };
            return match tex::option(tex::unstarred(text)) {
                _ if spelling != NEW_LINE => text,
                Ok((rest, inside)) if is_length(inside) => rest,
                _ => tex::unstarred(text),
            };
        }
        if name != "-" {
            tokens.space();
        }
        match name {
            "t" => tex::skip(tex::argument, text),
            "prime" => {
                tokens.add(Lexeme::Stroke("'"), span);
                text
            }
            "begin" | "end" => match tex::group(text) {
                Ok((rest, "array" | "tabular")) if name == "begin" => {
                    tex::skip(tex::group, tex::skip(tex::option, rest))
                }
                _ => tex::skip(tex::group, text),
            },
            "mathbb" | "not" => {
                let (rest, argument) = tex::argument(text).unwrap_or((text, ""));
                let spelling = match (name, argument.trim()) {
                    ("mathbb", "N") => "ℕ",
                    ("mathbb", "Z") => "ℤ",
                    ("mathbb", "P") => "ℙ",
                    ("mathbb", "F") => "𝔽",
                    ("mathbb", "B") => "𝔹",
                    ("mathbb", "R") => "ℝ",
                    ("mathbb", "Q") => "ℚ",
                    ("mathbb", _) => return text,
                    (_, "\\in") => "∉",
                    (_, "=") => "≠",
                    (_, "\\subseteq") => "⊈",
                    _ => return self.authors_command(name, text, span, tokens),
                };
                tokens.push(Kind::spelt(spelling), span.to(place.between(text, rest)));
                rest
            }
            _ if LAYOUT.contains(&name) => text,
            _ if REMARKS.contains(&name) => tex::skip(tex::group, tex::unstarred(text)),
            _ if TEXT.contains(&name) => match tex::group(text) {
                Ok((rest, inside)) if !is_single_word(inside) => rest,
                _ => text,
            },
            _ => self.authors_command(name, text, span, tokens),
        }
    }

    /// Whether the author has given `\name` a meaning in Z. Documents redefine the standard
    /// commands only to change their look.
    fn is_authors_own(&self, name: &str) -> bool {
        let is_defined =
            self.macros.defined.get(name).is_some_and(|own| self.macros.is_z(&own.body));
        let is_alias = symbols::of_command(name).is_some() && !symbols::is_standard(name);
        self.macros.meanings.contains_key(name) || is_alias && is_defined
    }

    fn authors_command<'t>(
        &mut self,
        name: &str,
        text: &'t str,
        span: Span,
        tokens: &mut Tokens,
    ) -> &'t str {
        let as_word = || Meaning::Word(format!("\\{name}"));
        let meaning = match (self.macros.meanings.get(name), self.macros.defined.get(name)) {
            (Some(meaning), _) => meaning.clone(),
            (None, None) => as_word(),
            // The first use decides: a macro that the specification declares is a name.
            (None, Some(own)) => {
                let is_declared = follows_declared_name(text) || tokens.follows_key("_");
                let is_name =
                    !self.macros.is_z(&own.body) || is_declared && !is_single_word(&own.body);
                let meaning =
                    if own.parameters == 0 && is_name { as_word() } else { Meaning::Expanded };
                self.macros.meanings.insert(name.to_string(), meaning.clone());
                meaning
            }
        };
        match meaning {
            Meaning::Word(word) if word.starts_with(char::is_alphabetic) => {
                tokens.push(Kind::Word(Name::new(&word)), span);
            }
            Meaning::Word(word) => tokens.push(Kind::spelt(&word), span),
            Meaning::Ignored => {}
            Meaning::Expanded => {
                let read = |reader: &mut Self, body: &str, place: Place<'_>| {
                    reader.lex_latex(body, place, tokens)
                };
                let rest = self.expand(name, text, span, read);
                tokens.space();
                return rest;
            }
        }
        text
    }
}

/// Whether `text` is one alphanumeric word, in whatever font.
fn is_single_word(mut text: &str) -> bool {
    loop {
        text = text.trim_matches([' ', '{', '}', '$']);
        match tex::command(text) {
            Ok((rest, name)) if LAYOUT.contains(&name) || TEXT.contains(&name) => text = rest,
            _ => return is_plain_word(text),
        }
    }
}
