//! The message for an undeclared name, with a guess at what was meant.

use super::Checker;
use super::scope::shown;
use crate::markup::symbols;
use crate::source::Problem;
use crate::syntax::Ident;
use crate::{Name, limits};

pub(super) const UNDECLARED: &str = "is not declared";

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

impl Checker<'_> {
    pub(super) fn undeclared(&mut self, ident: Ident) {
        if self.is_leaky() {
            return;
        }
        let problem = Problem::error(ident.span, format!("`{}` {UNDECLARED}", shown(ident.name)));
        let help = (self.walk.problems.len() < limits::ERRORS).then(|| self.guess(ident)).flatten();
        self.report(help.into_iter().fold(problem, Problem::help));
    }

    fn guess(&self, Ident { name, span }: Ident) -> Option<String> {
        let is_latex = !self.sources.is_unicode(span);
        let spelt = |name: Name| if is_latex { name.latex() } else { name.to_string() };
        let locals = || self.walk.frames.iter().flat_map(|frame| frame.variables.keys().copied());
        if name.as_str() == "^" {
            return Some("conjunction is written `\\land`, and concatenation `\\cat`".into());
        } else if self.walk.declaring.contains(&name) {
            return Some("a variable is not in scope in the declarations beside it; state this as a predicate".into());
        } else if let Some(before) =
            name.unprimed().filter(|before| locals().any(|local| local == *before))
        {
            return Some(format!(
                "`{before}` is declared, but not its after-state; include `\\Delta` of its schema"
            ));
        } else if is_latex && name.base().len() > 1 && symbols::is_standard(name.base()) {
            return Some(format!("did you mean `\\{}`, with a backslash?", name.base()));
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
            (Some(near), _) => {
                Some(format!("did you mean `{}`?", spelt(Name::new(&format!("{prefix}{near}")))))
            }
            (None, Some(command)) => Some(match symbols::closest_command(command) {
                Some(known) => format!("did you mean `\\{known}`?"),
                None => {
                    "this command is not part of Z, and no `\\newcommand` gives it a meaning in Z"
                        .into()
                }
            }),
            (None, None) => None,
        }
    }
}
