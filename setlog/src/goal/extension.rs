//! The constraints that only propagation solves. In a goal, each is a call of a reserved name.

use super::{Formula, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extension {
    /// `w`, as `[Initial,Last,Enter,Exit]`. Each relation is a comprehension over `[Before,After,Locals]`.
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
