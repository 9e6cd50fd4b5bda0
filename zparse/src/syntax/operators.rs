//! The operator templates in force, and the rules that keep them from clashing.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::Problem;
use crate::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Category {
    Function,
    Generic,
    Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Word(Name),
    Operand,
    /// `,,`: any number of operands, passed as a sequence.
    List,
}

/// Words and operands in turn.
#[derive(Clone, Debug)]
pub(super) struct Template {
    pub category: Category,
    pub precedence: u32,
    pub to_right: bool,
    pub parts: Vec<Part>,
    pub span: Span,
}

/// What a word does in a template; ISO Z allows each word only one role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Role {
    /// For the first word: whether an operand comes before it.
    opens: Option<bool>,
    /// For the last word: whether an operand comes after it.
    closes: Option<bool>,
    precedence: Option<u32>,
}

impl Template {
    pub fn spelling(&self) -> Vec<&'static str> {
        let text = |part: &Part| match part {
            Part::Word(word) => word.as_str(),
            Part::Operand => "_",
            Part::List => ",,",
        };
        self.parts.iter().map(text).collect()
    }

    pub fn has_left(&self) -> bool {
        self.parts.first() == Some(&Part::Operand)
    }

    pub fn has_right(&self) -> bool {
        self.parts.last() == Some(&Part::Operand)
    }

    fn words(&self) -> Vec<Name> {
        let word = |part: &Part| if let Part::Word(word) = part { Some(*word) } else { None };
        self.parts.iter().filter_map(word).collect()
    }

    fn is_ranked(&self) -> bool {
        self.has_left() && self.has_right() && self.category != Category::Relation
    }

    fn roles(&self) -> Vec<(Name, Role)> {
        let words = self.words();
        let role = |position: usize| Role {
            opens: (position == 0).then_some(self.has_left()),
            closes: (position + 1 == words.len()).then_some(self.has_right()),
            precedence: (position == 0 && self.is_ranked()).then_some(self.precedence),
        };
        words.iter().enumerate().map(|(position, word)| (*word, role(position))).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Operators {
    /// By first word, and by whether an operand comes before it.
    starting: FxHashMap<(Name, bool), Vec<Arc<Template>>>,
    /// The words that come after the first of a template.
    inner: FxHashSet<Name>,
    /// The words that an operand follows.
    open_ended: FxHashSet<Name>,
    /// The roles and associativities in the templates that the author declares.
    roles: FxHashMap<Name, Role>,
    associativity: FxHashMap<u32, bool>,
}

impl Operators {
    /// These operators as a base, which the author's own may replace.
    pub fn into_base(self) -> Operators {
        Operators { roles: FxHashMap::default(), associativity: FxHashMap::default(), ..self }
    }

    /// Adds a template in place of any that start in the same way.
    pub(super) fn assume(&mut self, template: Template) {
        self.forget(&template);
        self.add(template);
    }

    fn forget(&mut self, template: &Template) {
        for word in template.words().into_iter().filter(|word| !self.roles.contains_key(word)) {
            self.starting.remove(&(word, template.has_left()));
            if word.as_str() != "-" {
                self.starting.remove(&(word, !template.has_left()));
                self.open_ended.remove(&word);
            }
        }
    }

    fn add(&mut self, template: Template) {
        let words = template.words();
        let Some((first, rest)) = words.split_first() else { return };
        self.inner.extend(rest);
        self.open_ended.extend(&words[..words.len() - usize::from(!template.has_right())]);
        self.starting.entry((*first, template.has_left())).or_default().push(Arc::new(template));
    }

    pub(super) fn declare(&mut self, template: Template) -> Result<(), Problem> {
        let error = |message: String| Err(Problem::error(template.span, message));
        self.forget(&template);
        let first = template.words().first().map(|word| (*word, template.has_left()));
        let rivals =
            first.and_then(|first| self.starting.get(&first)).map_or(&[][..], Vec::as_slice);
        if rivals.iter().any(|rival| rival.parts == template.parts) {
            return error(format!(
                "the operator `{}` is declared twice",
                template.spelling().join(" ")
            ));
        }
        // Minus is both prefix and infix.
        for (word, role) in template.roles().into_iter().filter(|(word, _)| word.as_str() != "-") {
            let earlier = *self.roles.entry(word).or_insert(role);
            if (earlier.opens, earlier.closes) != (role.opens, role.closes) {
                return error(format!(
                    "the word `{word}` has two different roles in operator templates"
                ));
            } else if earlier != role {
                return error(format!(
                    "operators that start with `{word}` have different precedences"
                ));
            }
        }
        let Template { precedence, to_right, .. } = template;
        if template.is_ranked()
            && *self.associativity.entry(precedence).or_insert(to_right) != to_right
        {
            return error(format!(
                "operators of precedence {precedence} have different associativities"
            ));
        }
        self.add(template);
        Ok(())
    }

    /// The operator word that `word` is, or is a decoration of.
    pub(super) fn resolve(&self, word: Name) -> Option<Name> {
        let is_known = |word: &Name| {
            self.inner.contains(word)
                || [true, false].iter().any(|left| self.starting.contains_key(&(*word, *left)))
        };
        let base = || (!word.decoration().is_empty()).then(|| Name::new(word.base()));
        Some(word).filter(is_known).or_else(|| base().filter(is_known))
    }

    /// The templates whose first word is `word`, with or without an operand before it.
    pub(super) fn starting_with(&self, word: Name, has_left: bool) -> &[Arc<Template>] {
        let found = self.resolve(word).and_then(|word| self.starting.get(&(word, has_left)));
        found.map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_relation(&self, word: Name) -> bool {
        self.starting_with(word, true)
            .iter()
            .any(|template| template.category == Category::Relation)
    }

    /// Whether `word` comes after an operand.
    pub(super) fn needs_left(&self, word: Name) -> bool {
        self.resolve(word)
            .is_some_and(|w| self.inner.contains(&w) || self.starting.contains_key(&(w, true)))
    }

    /// Whether an operand comes after `word`.
    pub(super) fn needs_right(&self, word: Name) -> bool {
        self.resolve(word).is_some_and(|word| self.open_ended.contains(&word))
    }
}
