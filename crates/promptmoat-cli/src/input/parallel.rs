//! An ordered map over a stream, in bounded memory.
//!
//! Every thread takes a batch, works on it and hands over whatever is next in order. No thread only reads
//! or only writes, so N threads keep N cores busy, and one thread costs no switches at all.

use std::{
    collections::BTreeMap,
    sync::{Condvar, Mutex},
    thread,
};

use anyhow::{Error, Result, anyhow};

/// More threads than this only cost memory.
const MAX_THREADS: usize = 256;
/// How many batches each thread may run ahead of a slow one.
const LEAD: usize = 8;

/// An error from `next` is returned after all that came before it has been delivered.
pub fn map_in_order<In, Out: Send>(
    threads: usize,
    mut next: impl FnMut() -> Result<Option<In>> + Send,
    work: impl Fn(In) -> Out + Sync,
    deliver: impl FnMut(Out) -> Result<()> + Send,
) -> Result<()> {
    let threads = threads.min(MAX_THREADS);
    let mut taken = 0;
    let mut ended = false;
    let take = Mutex::new(move || {
        let item = if ended { None } else { next().transpose() };
        ended = !matches!(item, Some(Ok(_)));
        taken += 1;
        item.map(|item| (taken - 1, item))
    });
    let queue = Mutex::new(Queue { finished: BTreeMap::new(), delivered: 0, deliver, error: None });
    let moved = Condvar::new();

    let run = || {
        while let Some((index, item)) = take.lock().ok().and_then(|mut take| take()) {
            // Without a result in its place, the other threads would wait for this batch for ever.
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| item.map(&work)));
            let Ok(mut queue) = queue.lock() else { return };
            queue.add(index, result.unwrap_or_else(|_| Err(anyhow!("an internal fault stopped the work"))));
            moved.notify_all();
            let queue =
                moved.wait_while(queue, |queue| queue.error.is_none() && queue.finished.len() >= LEAD * threads);
            if !queue.is_ok_and(|queue| queue.error.is_none()) {
                return;
            }
        }
    };
    thread::scope(|scope| {
        // If the system has no more threads to give, those that did start do the work.
        (1..threads).map_while(|_| thread::Builder::new().spawn_scoped(scope, run).ok()).for_each(drop);
        run();
    });
    queue.into_inner().map_err(|_| anyhow!("an internal fault stopped the output"))?.error.map_or(Ok(()), Err)
}

struct Queue<Out, Deliver> {
    finished: BTreeMap<u64, Result<Out>>,
    delivered: u64,
    deliver: Deliver,
    error: Option<Error>,
}

impl<Out, Deliver: FnMut(Out) -> Result<()>> Queue<Out, Deliver> {
    fn add(&mut self, index: u64, result: Result<Out>) {
        self.finished.insert(index, result);
        while self.error.is_none()
            && let Some(result) = self.finished.remove(&self.delivered)
        {
            self.error = result.and_then(&mut self.deliver).err();
            self.delivered += 1;
        }
    }
}
