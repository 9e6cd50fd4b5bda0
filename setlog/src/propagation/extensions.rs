//! The constraints that only this engine understands. In a goal, each is a call of a reserved name.

use crate::Program;
use crate::goal::{Formula, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extension {
    /// See [`crate::propagation::loops::constraint`].
    Loop,
    /// `weight(Set,Total)`
    Weight,
    /// `all_disjoint(Sets)`
    AllDisjoint,
    /// `all_union(Sets,Union)`
    AllUnion,
    /// `refine(Variables)`: these are labeled first.
    Refine,
    /// The solution is one in which this integer is least.
    Minimize,
}

const NAMES: [(Extension, &str); 6] = [
    (Extension::Loop, "$w"),
    (Extension::Weight, "$weight"),
    (Extension::AllDisjoint, "$all_disjoint"),
    (Extension::AllUnion, "$all_union"),
    (Extension::Refine, "$refine"),
    (Extension::Minimize, "$minimize"),
];

impl Extension {
    pub(crate) fn named(name: &str) -> Option<Extension> {
        NAMES.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub(crate) fn call(self, arguments: Vec<Term>) -> Formula {
        Formula::Call(NAMES[self as usize].1.into(), arguments, true)
    }
}

impl Program {
    /// The name of an extension that these formulas use, themselves or through calls.
    pub(crate) fn extension_in<'a>(
        &'a self,
        formulas: impl IntoIterator<Item = &'a Formula>,
    ) -> Option<&'a str> {
        let mut names = self.called_by(formulas).into_iter().map(|(name, _)| name);
        names.find(|name| Extension::named(name).is_some())?.strip_prefix('$')
    }
}
