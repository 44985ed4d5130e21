//! An ordered map over a slice. Its threads end with each call, so a process may fork between calls.

use std::{
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

pub fn map<In: Sync, Out: Send + Sync>(items: &[In], threads: usize, work: impl Fn(&In) -> Out + Sync) -> Vec<Out> {
    let results: Vec<OnceLock<Out>> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let run = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return };
            results[index].get_or_init(|| work(item));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If the system has no more threads to give, those that did start do the work.
            if thread::Builder::new().spawn_scoped(scope, run).is_err() {
                break;
            }
        }
        run();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
