//! Values that satisfy a question.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use zparse::{Environment, GlobalId, Name, Pred, Value};

/// Values that satisfy a question, and that extend to a model of the axioms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Witness {
    /// The sorted carrier of each given set. Elements are numbered from 0.
    pub(crate) given: Vec<(GlobalId, Vec<Value>)>,
    /// The constants, without the infinite sets and functions that the specification defines.
    pub(crate) constants: Vec<(GlobalId, Value)>,
    /// The question's variables, in its order.
    pub(crate) values: Vec<(Name, Value)>,
    /// The axioms that it takes on trust.
    pub(crate) assumes: Vec<Pred>,
    pub(crate) background: Background,
}

/// What a search that starts from a witness can reuse. It plays no part in comparisons.
#[derive(Clone, Debug, Default)]
pub(crate) struct Background(Option<Arc<Checked>>);

/// A predicate, whether it is denied, and whether it may pass unchecked.
pub(super) type Claim = (Pred, bool, bool);

#[derive(Debug, Default)]
pub(super) struct Checked {
    /// Of the witness's own values, so that a copy in which they were changed reuses nothing.
    fingerprint: u64,
    /// The given sets and constants that the witness does not list.
    pub(super) globals: Vec<(GlobalId, Value)>,
    /// The values behind existential quantifiers.
    pub(super) hidden: Vec<(Name, Value)>,
    /// The assertions that passed.
    pub(super) truths: Vec<Claim>,
}

impl Checked {
    pub(super) fn new(
        globals: Vec<(GlobalId, Value)>,
        hidden: Vec<(Name, Value)>,
        truths: Vec<Claim>,
    ) -> Checked {
        Checked { fingerprint: 0, globals, hidden, truths }
    }
}

impl PartialEq for Background {
    fn eq(&self, _: &Background) -> bool {
        true
    }
}

impl Eq for Background {}

impl Hash for Background {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Witness {
    /// The value of a variable.
    pub(crate) fn value(&self, name: Name) -> Option<&Value> {
        self.values.iter().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    /// All the values, for the evaluator.
    pub(crate) fn environment(&self) -> Environment {
        let mut environment = Environment::new();
        self.listed_globals().for_each(|(id, value)| environment.set_global(id, value));
        self.values.iter().for_each(|(name, value)| environment.set_variable(*name, value.clone()));
        environment
    }

    pub(crate) fn listed_globals(&self) -> impl Iterator<Item = (GlobalId, Value)> {
        let carriers = self.given.iter().map(|(id, elements)| (*id, Value::set(elements.clone())));
        carriers.chain(self.constants.iter().cloned())
    }

    /// The given sets and constants, listed or not.
    pub(super) fn globals(&self) -> impl Iterator<Item = (GlobalId, Value)> {
        let unlisted = self.background.0.iter().flat_map(|checked| checked.globals.iter().cloned());
        unlisted.chain(self.listed_globals())
    }

    /// The same, with those of `more` globals that it lacks.
    pub(super) fn with_globals(&self, mut more: Vec<(GlobalId, Value)>) -> Witness {
        let own: rustc_hash::FxHashSet<GlobalId> = self.globals().map(|(id, _)| id).collect();
        more.retain(|(id, _)| !own.contains(id));
        let mut checked = Checked::new(more, Vec::new(), Vec::new());
        if let Some(known) = self.checked() {
            checked.globals.extend(known.globals.iter().cloned());
            checked.truths.clone_from(&known.truths);
        }
        self.clone().with_checked(checked)
    }

    pub(super) fn with_checked(mut self, mut checked: Checked) -> Witness {
        checked.fingerprint = self.fingerprint();
        self.background = Background(Some(Arc::new(checked)));
        self
    }

    pub(super) fn checked(&self) -> Option<&Checked> {
        self.background.0.as_deref().filter(|checked| checked.fingerprint == self.fingerprint())
    }

    fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((&self.given, &self.constants, &self.values))
    }
}
