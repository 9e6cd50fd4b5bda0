//! The threads that do the work, with stacks deep enough for the most nested input we accept.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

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
            .spawn_scoped(scope, || {
                zparse::lend_stack(STACK_BYTES);
                work()
            })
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
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
        builder.start_handler(|_| zparse::lend_stack(STACK_BYTES)).build()
    };
    // Under a memory cap the stacks may not all fit. The results are the same on one thread.
    pool(threads)
        .or_else(|_| pool(1))
        .map_err(|error| Failure::Internal(format!("cannot start a thread: {error}")))?
        .install(work)
}

/// `work` of each item, in order. A thread finishes one item before it starts another, so the time
/// that each takes is its own; once the items run out, threads help with those that are left.
pub fn side_by_side<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_turns = |_| {
        let positions = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        positions.map_while(|at| Some((at, work(items.get(at)?)))).collect::<Vec<_>>()
    };
    let threads = (0..rayon::current_num_threads()).into_par_iter();
    let mut done: Vec<(usize, R)> = threads.flat_map_iter(take_turns).collect();
    done.sort_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}
