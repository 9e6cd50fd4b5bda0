//! The threads that do the work, with stacks deep enough for the most nested input we accept.

use std::num::NonZeroUsize;

use crate::failure::{Failure, Outcome};

/// Address space only: pages are touched as the recursion reaches them.
const STACK_BYTES: usize = 256 << 20;

/// More threads than this would only exhaust the address space.
const MOST_THREADS: usize = 256;

/// Runs `work` on a deep stack. A panic in it becomes an internal error.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work)
            .map_err(|error| Failure::Internal(format!("cannot start a thread: {error}")))?
            .join()
            .unwrap_or_else(|_| Err(Failure::Internal("zedgen panicked; please report it".into())))
    })
}

/// Runs `work` with rayon's parallel iterators spread over `jobs` threads, by default one a core.
pub fn in_pool<T: Send>(
    jobs: Option<NonZeroUsize>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    let threads = jobs.or_else(|| std::thread::available_parallelism().ok());
    let threads = threads.map_or(1, NonZeroUsize::get).min(MOST_THREADS);
    let pool = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()
    };
    // Under a memory cap the stacks may not all fit. The results are the same on one thread.
    pool(threads)
        .or_else(|_| pool(1))
        .map_err(|error| Failure::Internal(format!("cannot start a thread: {error}")))?
        .install(work)
}
