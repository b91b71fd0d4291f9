//! Work on several threads, with results in order.

use mast_syntax::limits;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::{io, thread};

/// Calls `deliver` on each item's result, in the order of the items. A panic in `work` is passed on.
pub fn in_order<I: Sync, R: Send>(
    items: &[I],
    jobs: Option<NonZeroUsize>,
    work: impl Fn(&I) -> R + Sync,
    mut deliver: impl FnMut(&I, R) + Send,
) -> io::Result<()> {
    let cores = || thread::available_parallelism().ok();
    let threads = if items.len() < 2 {
        1
    } else {
        jobs.or_else(cores).map_or(1, usize::from).min(items.len())
    };
    let (mut waiting, mut due) = (BTreeMap::new(), 0);
    let finish = Mutex::new(|n, result| {
        waiting.insert(n, result);
        while let Some(result) = waiting.remove(&due) {
            deliver(&items[due], result);
            due += 1;
        }
    });
    let next = AtomicUsize::new(0);
    let worker = || {
        loop {
            let n = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(n) else { break };
            let result = work(item);
            finish.lock().unwrap_or_else(PoisonError::into_inner)(n, result);
        }
    };
    let work_together = || {
        thread::scope(|scope| {
            // One thread does all the work if the system grants no more.
            (1..threads).for_each(|_| drop(limits::thread().spawn_scoped(scope, worker)));
            worker();
        })
    };
    limits::with_stack(work_together)
        .map_err(|error| io::Error::other(format!("cannot start a thread: {error}")))
}
