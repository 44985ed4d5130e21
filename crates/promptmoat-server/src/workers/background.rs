//! Runs work that no request waits for, on a thread that yields the processor to those that requests do wait for.

use tokio::sync::oneshot;

use crate::domain::error::{Error, Result};

/// Runs `work` on a thread of its own. The work must not use the store: a connection that it opened would keep the
/// low priority for good.
pub(crate) async fn at_low_priority<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let (done, outcome) = oneshot::channel();
    let run = move || {
        lower_priority();
        let _ = done.send(work());
    };
    std::thread::Builder::new().name("background".into()).spawn(run).map_err(Error::io("start a thread"))?;
    outcome.await.map_err(|_| Error::io("finish background work")(std::io::Error::other("it panicked")))?
}

/// On Linux niceness belongs to the thread, and those that it starts inherit it. Elsewhere it is the whole process's.
fn lower_priority() {
    #[cfg(target_os = "linux")]
    const NICENESS_INCREMENT: i32 = 10;
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(NICENESS_INCREMENT);
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::process::getpriority_process;

    use super::*;

    #[tokio::test]
    async fn only_the_work_and_its_own_threads_are_lowered() {
        let niceness = || getpriority_process(None).unwrap();
        let before = niceness();
        let inside = at_low_priority(move || Ok(std::thread::spawn(niceness).join().unwrap())).await.unwrap();
        assert_eq!((inside, niceness()), ((before + 10).min(19), before));
    }
}
