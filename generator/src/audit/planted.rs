//! Faults that a test can plant in the shortcuts of the search, to show that the audit stops them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// What was true of the parent's model is kept, though a value differs.
    Inheritance,
    /// An assertion is not evaluated again when one of its unknowns changes.
    Watching,
    /// An assertion counts as refuted by evaluation, though an unknown could still change.
    Determining,
    /// The core takes the present size of the given sets for the only one.
    Slicing,
    /// Every result counts as plainly unique.
    Uniqueness,
}

#[cfg(not(test))]
pub(crate) fn is_planted(_: Fault) -> bool {
    false
}

#[cfg(not(test))]
pub(super) fn is_expected() -> bool {
    false
}

#[cfg(test)]
pub(crate) use self::planting::*;

#[cfg(test)]
mod planting {
    use std::cell::Cell;

    use super::Fault;

    thread_local! {
        static PLANTED: Cell<Option<Fault>> = const { Cell::new(None) };
        static CAUGHT: Cell<usize> = const { Cell::new(0) };
    }

    pub(crate) fn is_planted(fault: Fault) -> bool {
        PLANTED.get() == Some(fault)
    }

    /// Whether a failed audit is what a test is waiting for.
    pub(in crate::audit) fn is_expected() -> bool {
        CAUGHT.set(CAUGHT.get() + 1);
        PLANTED.get().is_some()
    }

    /// What `work` gives with the fault in place on this thread, and how many audits failed.
    pub(crate) fn with_fault<T>(fault: Fault, work: impl FnOnce() -> T) -> (T, usize) {
        PLANTED.set(Some(fault));
        let outcome = work();
        PLANTED.set(None);
        (outcome, CAUGHT.take())
    }
}
