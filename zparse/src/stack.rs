//! Runs deep recursions on a stack that is big enough for the stated limits.

use std::cell::Cell;

/// Only the pages that are touched take memory.
const LARGE_STACK: usize = 256 << 20;

/// What a recursion must leave of a stack, to give up in.
const MARGIN: usize = 16 << 20;

/// The part of the large stack that a recursion may use before it must give up.
pub(crate) const USABLE: usize = LARGE_STACK - MARGIN;

/// The bytes that may be used of a stack whose size is not known.
const BORROWED: usize = 192 << 10;

thread_local! {
    /// Where this thread's stack was when it was lent, and its size.
    static LENT: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

/// Says that this thread has `bytes` of stack left. Without that, an [`Evaluator`](crate::Evaluator)
/// starts a thread for each deep recursion.
pub fn lend_stack(bytes: usize) {
    LENT.set(Some((position(), bytes)));
}

/// The bytes of the present stack that a recursion may use before it starts again on a large one.
pub(crate) fn spare() -> usize {
    let left = |(start, bytes): (usize, usize)| {
        bytes.saturating_sub(start.abs_diff(position()) + MARGIN).min(USABLE)
    };
    LENT.get().map_or(0, left).max(BORROWED)
}

/// Runs `work` on a large stack. Gives `None` if the system refuses a thread.
pub(crate) fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(LARGE_STACK).spawn_scoped(scope, work);
        Some(thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// An address near the top of the current stack.
#[inline(always)]
pub(crate) fn position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
