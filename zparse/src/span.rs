//! How two stretches of source lie to each other.

use crate::Span;

impl Span {
    /// Whether `other` is written within this stretch. What is written nowhere is within none.
    pub fn contains(self, other: Span) -> bool {
        self != Span::NONE
            && self.file == other.file
            && self.start <= other.start
            && other.end <= self.end
    }
}
