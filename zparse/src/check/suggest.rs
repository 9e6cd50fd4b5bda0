//! The message for an undeclared name, with a guess at what was meant.

use super::Checker;
use super::scope::shown;
use crate::markup::symbols;
use crate::source::{Change, Mend, Problem};
use crate::syntax::Ident;
use crate::{Name, limits};

pub(crate) const UNDECLARED: &str = "is not declared";
pub(super) const GIVEN: &str = "if it is a given set, declare it with";
pub(super) const FRACTIONS: &str = "count in a smaller unit, such as cents or hundredths";

/// The candidate that is closest to `name`, if any is close. Ties go to the first by spelling.
pub(super) fn closest(name: Name, candidates: impl IntoIterator<Item = Name>) -> Option<Name> {
    let text = name.as_str().to_lowercase();
    let allowed = if name.base().chars().count() < 3 || text.contains(' ') {
        0
    } else {
        (text.chars().count() / 3).min(3)
    };
    let distance = |other: Name| match other.base() == name.base() {
        true => Some(0),
        false if other.as_str().len().abs_diff(text.len()) > 3 || text.len() > 64 => None,
        false => Some(1 + strsim::osa_distance(&text, &other.as_str().to_lowercase()))
            .filter(|d| *d <= allowed + 1),
    };
    let ranked = candidates
        .into_iter()
        .filter(|other| *other != name)
        .filter_map(|other| Some((distance(other)?, other)));
    ranked.min().map(|(_, other)| other)
}

/// The error for something that other notations have, and Z has not.
fn foreign(Ident { name, span }: Ident) -> Option<Problem> {
    if let Some(text) = name.as_str().strip_prefix('"') {
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let constant = Name::new(&words.collect::<Vec<_>>().join("_")).latex();
        let help = format!(
            "make each text a constant of a free type, as in `MESSAGE ::= {constant} | ...`"
        );
        return Some(Problem::error(span, "Z has no strings").help(help));
    }
    ["\\real", "\\reals", "ℝ", "\\rat", "ℚ"]
        .contains(&name.as_str())
        .then(|| Problem::error(span, "Z has no real or rational numbers").help(FRACTIONS))
}

impl Checker<'_> {
    pub(super) fn undeclared(&mut self, ident: Ident) {
        if self.is_leaky() {
            return;
        }
        let Ident { name, span } = ident;
        if let Some(problem) = foreign(ident) {
            return self.report(problem);
        }
        let mut problem = Problem::error(span, format!("`{}` {UNDECLARED}", shown(name)));
        problem.mend = symbols::meant_by(name.as_str(), self.sources.before(span))
            .map(|spelling| Mend { change: Change::Respell(name.as_str(), spelling), zone: span });
        let help = (self.walk.problems.len() < limits::ERRORS).then(|| self.guess(ident)).flatten();
        self.report(help.into_iter().fold(problem, Problem::help));
    }

    fn guess(&self, Ident { name, span }: Ident) -> Option<String> {
        let is_latex = !self.sources.is_unicode(span);
        let spelt = |name: Name| if is_latex { name.latex() } else { name.to_string() };
        let locals = || self.walk.frames.iter().flat_map(|frame| frame.variables.keys().copied());
        let instead = |text: &str| match self.sources.line_with(span, text) {
            Some(line) => format!("did you mean `{text}`? The line would be:\n{line}"),
            None => format!("did you mean `{text}`?"),
        };
        if name.as_str() == "^" {
            return Some("conjunction is written `\\land`, and concatenation `\\cat`".into());
        } else if name.as_str() == "δ" {
            return Some(instead(&spelt(Name::new("Δ"))));
        } else if self.walk.declaring.contains(&name) {
            return Some("a variable is not in scope in the declarations beside it; state this as a predicate".into());
        } else if let Some(before) =
            name.unprimed().filter(|before| locals().any(|local| local == *before))
        {
            return Some(format!(
                "`{before}` is declared, but not its after-state; include `\\Delta` of its schema"
            ));
        } else if is_latex && name.base().len() > 1 && symbols::is_standard(name.base()) {
            return Some(instead(&format!("\\{}", name.base())));
        } else if !self.tables.entries(name).is_empty() {
            return Some("it is defined in a section that is not among this one's parents".into());
        }
        let bare = name.as_str().trim_start_matches(['Δ', 'Ξ']);
        let prefix = &name.as_str()[..name.as_str().len() - bare.len()];
        if !prefix.is_empty() && self.global_symbol(Name::new(bare)).is_some() {
            return Some(format!("`{bare}` is not a schema, so it has no `{prefix}`"));
        }
        let globals =
            self.tables.symbols.keys().chain(self.toolkit.iter().flat_map(|t| t.symbols.keys()));
        let near = closest(
            Name::new(bare),
            locals().chain(self.formals.iter().copied()).chain(globals.copied()),
        );
        match (near, name.as_str().strip_prefix('\\')) {
            (Some(near), _) => Some(instead(&spelt(Name::new(&format!("{prefix}{near}"))))),
            (None, Some(command)) => Some(match symbols::closest_command(command) {
                Some(known) => instead(&format!("\\{known}")),
                None => {
                    "this command is not part of Z, and no `\\newcommand` gives it a meaning in Z"
                        .into()
                }
            }),
            (None, None) if name.as_str().chars().all(|c| c.is_uppercase() || c == '_') => {
                Some(format!("{GIVEN} `[{}]` in a Z paragraph", spelt(name)))
            }
            (None, None) => None,
        }
    }
}
