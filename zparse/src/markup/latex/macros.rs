//! The author's macros, and the directives that say what a command means in Z.

use nom::Parser;
use nom::bytes::complete::take_while;
use nom::combinator::opt;
use rustc_hash::FxHashMap;

use super::{formula, tex};
use crate::markup::{Directive, OperatorClass, Place, Reader, symbols};
use crate::source::Problem;
use crate::{Span, limits};

#[derive(Clone, Debug)]
pub(super) struct Macro {
    pub parameters: usize,
    /// The default of the first argument, if that is optional.
    default: Option<String>,
    pub body: String,
}

/// What a directive, or a first use, has made of a command.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    /// It is a word with this spelling.
    Word(String),
    Ignored,
    Expanded,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Macros {
    pub(super) defined: FxHashMap<String, Macro>,
    pub(super) meanings: FxHashMap<String, Meaning>,
    /// The environments that open one of Z's: what they begin and end with.
    environments: FxHashMap<String, (Macro, String)>,
    /// The number of expansions under way.
    depth: usize,
    bytes: usize,
}

/// The commands that CZT's `fuzz_toolkit` adds to the usual ones, or gives another meaning.
#[rustfmt::skip]
const FUZZ_TOOLKIT: &[(&str, &str)] = &[
    ("cmp", r"\comp"), ("cnj", r"\land"), ("diff", r"\setminus"), ("duni", r"\bigcup"),
    ("emptyseq", r"\langle\rangle"), ("finite", r"\finset"), ("int", r"\cap"), ("inter", r"\cap"),
    ("negative", "-"), ("nem", r"\notin"), ("nexi", r"\lnot\exists"), ("prod", r"\cross"),
    ("union", r"\cup"), ("zall", r"\forall"), ("zbar", "|"), ("zeq", r"\iff"), ("zexi", r"\exists"),
    ("zfor", "/"), ("ziff", r"\iff"), ("zimp", r"\implies"), ("znot", r"\lnot"),
];

impl Reader<'_> {
    /// Defines the commands of `fuzz_toolkit`, which other documents are free to use as names.
    pub fn assume_fuzz_toolkit(&mut self) {
        for (name, body) in FUZZ_TOOLKIT {
            let definition = Macro { parameters: 0, default: None, body: body.to_string() };
            self.macros.defined.insert(name.to_string(), definition);
        }
    }
}

impl Macros {
    /// Takes in the definition that `command` starts, if it starts one, and gives what follows.
    pub(super) fn define<'t>(&mut self, command: &str, text: &'t str) -> Option<&'t str> {
        let (rest, name) = match command {
            "newcommand"
            | "renewcommand"
            | "providecommand"
            | "DeclareRobustCommand"
            | "DeclareMathOperator"
            | "def"
            | "gdef"
            | "edef"
            | "let" => tex::argument(tex::unstarred(text)).ok()?,
            _ => return None,
        };
        let (rest, definition) = if command == "let" {
            let (rest, body) = tex::argument(rest.trim_start_matches([' ', '='])).ok()?;
            (rest, Macro { parameters: 0, default: None, body: body.to_string() })
        } else {
            let marks = take_while(|c: char| c == '#' || c == ' ' || c.is_ascii_digit());
            let (rest, (marks, count, default, body)) =
                (marks, opt(tex::option), opt(tex::option), tex::argument).parse(rest).ok()?;
            let count = count.and_then(|count| count.trim().parse().ok());
            let parameters = count.unwrap_or(marks.matches('#').count()).min(9);
            (rest, Macro { parameters, default: default.map(String::from), body: body.to_string() })
        };
        let name = name.trim().trim_start_matches('\\');
        if command != "providecommand" || !self.defined.contains_key(name) {
            self.defined.insert(name.to_string(), definition);
        }
        Some(rest)
    }

    /// Takes in what follows `\newenvironment`, and gives the text after it.
    pub(super) fn define_environment<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let mut parts = (tex::group, opt(tex::option), opt(tex::option), tex::group, tex::group);
        let (rest, (name, count, default, begin, end)) = parts.parse(tex::unstarred(text)).ok()?;
        if super::has_environments(begin) {
            let parameters = count.and_then(|count| count.trim().parse().ok()).unwrap_or(0).min(9);
            let begin =
                Macro { parameters, default: default.map(String::from), body: begin.into() };
            self.environments.insert(name.trim().into(), (begin, end.into()));
        }
        Some(rest)
    }

    /// Whether the body uses only commands with a meaning in Z, and so is more than typesetting.
    pub(super) fn is_z(&self, body: &str) -> bool {
        let mut commands =
            body.match_indices('\\').filter_map(|(at, _)| tex::command(&body[at..]).ok());
        commands.all(|(_, name)| {
            formula::is_known(name)
                || self.defined.contains_key(name)
                || self.meanings.contains_key(name)
        })
    }
}

impl Macro {
    /// The text after the arguments, and the body with them put in; cut short past the limit.
    fn apply<'t>(&self, mut text: &'t str) -> (&'t str, String) {
        let mut arguments = Vec::new();
        for position in 0..self.parameters {
            let argument;
            (text, argument) = match &self.default {
                Some(default) if position == 0 => match tex::option(text) {
                    Ok(given) => given,
                    Err(_) => (text, default.as_str()),
                },
                _ => tex::argument(text).unwrap_or((text, "")),
            };
            arguments.push(argument);
        }
        let mut pieces = self.body.split('#');
        let mut expansion = pieces.next().unwrap_or_default().to_string();
        for piece in pieces {
            let number = piece.chars().next().and_then(|digit| digit.to_digit(10));
            let argument = number.and_then(|n| arguments.get((n as usize).checked_sub(1)?));
            match argument.filter(|_| !expansion.ends_with('\\')) {
                Some(argument) => {
                    append(&mut expansion, argument);
                    append(&mut expansion, &piece[1..]);
                }
                None => expansion.extend(["#", piece]),
            }
            if expansion.len() > limits::MACRO_BYTES {
                break;
            }
        }
        (text, expansion)
    }
}

/// Appends without letting `more` run into the name of a command.
fn append(text: &mut String, more: &str) {
    let stem = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    if stem.len() < text.len() && stem.ends_with('\\') {
        text.push(' ');
    }
    text.push_str(more);
}

impl Reader<'_> {
    /// Gives the expansion of the macro `name` to `read`, and returns the text after its arguments.
    pub(super) fn expand<'t>(
        &mut self,
        name: &str,
        text: &'t str,
        span: Span,
        read: impl FnOnce(&mut Self, &str, Place<'_>),
    ) -> &'t str {
        let Some(definition) = self.macros.defined.get(name) else { return text };
        let (rest, expansion) = definition.apply(text);
        self.read_expansion(&expansion, span, read);
        rest
    }

    /// Reads an environment of the author's that holds Z, and gives the text after it.
    pub(super) fn own_environment<'t>(
        &mut self,
        name: &str,
        start: &'t str,
        inside: &'t str,
        place: Place<'_>,
    ) -> Option<&'t str> {
        let (begin, end) = self.macros.environments.get(name)?;
        let (inside, opening) = begin.apply(inside);
        let (body, rest) =
            super::environment_body(name, inside, self.reads_hidden).unwrap_or(("", inside));
        // One that is never closed leaves its Z environment open, which is reported.
        let expansion =
            if rest.len() < inside.len() { [&opening, body, "\n", end].concat() } else { opening };
        self.read_expansion(&expansion, place.between(start, rest), |reader, text, place| {
            reader.latex(text, place, false)
        });
        Some(rest)
    }

    fn read_expansion(
        &mut self,
        expansion: &str,
        span: Span,
        read: impl FnOnce(&mut Self, &str, Place<'_>),
    ) {
        self.macros.bytes += expansion.len() + 1;
        if self.macros.bytes > limits::MACRO_BYTES {
            self.stop(span, limits::MACRO_BYTES, "bytes of macro expansion");
        } else {
            self.nested(span, |reader| read(reader, expansion, Place::Expansion(span)));
        }
    }

    /// Runs `read` one level of macros deeper.
    pub(super) fn nested(&mut self, span: Span, read: impl FnOnce(&mut Self)) {
        if self.macros.depth >= limits::MACRO_DEPTH {
            return self.stop(span, limits::MACRO_DEPTH, "macros expanded one within another");
        }
        self.macros.depth += 1;
        read(self);
        self.macros.depth -= 1;
    }

    /// Obeys a line of fuzz's or CZT's that starts with `%%`; `line` is the rest of it.
    pub(super) fn directive(&mut self, line: &str, span: Span) {
        // A remark may follow.
        let mut words = line.split_whitespace().take_while(|word| !word.starts_with('%'));
        let keyword = words.next().unwrap_or_default();
        let words: Vec<&str> = words.collect();
        let is_markup = |kind: &str| {
            let position = keyword.strip_prefix('Z').and_then(|rest| rest.strip_suffix(kind));
            matches!(position, Some("" | "in" | "pre" | "post"))
        };
        match words.as_slice() {
            [command, code, ..] if is_markup("char") => {
                let digits = code.trim_start_matches(['U', '+', '-']);
                match u32::from_str_radix(digits, 16).ok().and_then(char::from_u32) {
                    Some(character) => {
                        self.spell(command, symbols::of_symbol(&character.to_string()))
                    }
                    None => {
                        let message = format!("`{code}` is not a character code such as `U+2295`");
                        self.problems.push(Problem::error(span, message));
                    }
                }
            }
            [command, spelling @ ..] if is_markup("word") => {
                let tokens = self.latex_formula(&spelling.concat(), Place::Expansion(span));
                self.spell(
                    command,
                    &tokens.iter().map(|token| token.kind.text()).collect::<String>(),
                );
            }
            [symbols @ .., priority] if keyword == "inop" && priority.parse::<u32>().is_ok() => {
                self.declare_operators(&format!("inop{priority}"), symbols, span);
            }
            symbols => self.declare_operators(keyword, symbols, span),
        }
    }

    fn spell(&mut self, command: &str, spelling: &str) {
        let name = command.trim_start_matches('\\');
        if command != name && !spelling.is_empty() && !symbols::is_standard(name) {
            self.macros.meanings.insert(name.to_string(), Meaning::Word(spelling.to_string()));
        }
    }

    /// Declares operators of a class that is named as fuzz and Z/EVES name it.
    pub(super) fn declare_operators(&mut self, class: &str, operators: &[&str], span: Span) {
        let class = match class {
            "postop" | "postfun" => OperatorClass::PostfixFunction,
            "inrel" => OperatorClass::InfixRelation,
            "prerel" => OperatorClass::PrefixRelation,
            "ingen" => OperatorClass::InfixGeneric,
            "pregen" => OperatorClass::PrefixGeneric,
            "ignore" => {
                let names = operators.iter().map(|name| name.trim_start_matches('\\').to_string());
                return self.macros.meanings.extend(names.map(|name| (name, Meaning::Ignored)));
            }
            _ => match class.strip_prefix("inop").or(class.strip_prefix("infun")).map(str::parse) {
                Some(Ok(priority)) => OperatorClass::InfixFunction(priority),
                _ => return,
            },
        };
        for operator in operators {
            if let Ok(("", name)) = tex::command(operator)
                && !matches!(self.macros.meanings.get(name), Some(Meaning::Word(_)))
            {
                self.spell(operator, operator);
            }
            let tokens = self.latex_formula(operator, Place::Expansion(span));
            let word: String = tokens.iter().map(|token| token.kind.text()).collect();
            self.document.directives.push(Directive { word: word.as_str().into(), class, span });
        }
    }
}
