//! Runs deep recursions on a stack that is big enough for the stated limits.

/// Only the pages that are touched take memory.
const LARGE_STACK: usize = 256 << 20;

/// The part of the large stack that a recursion may use before it must give up.
pub(crate) const USABLE: usize = LARGE_STACK - (16 << 20);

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
