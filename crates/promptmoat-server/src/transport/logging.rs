//! Logs as JSON Lines on standard error. They hold ids, counts and verdicts, and never text from a request.

use std::{
    io::{self, Write},
    sync::mpsc::{self, SyncSender},
    time::Duration,
};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::{filter::Targets, layer::SubscriberExt};

use crate::domain::error::{Error, Result};

/// The most lines that wait for standard error. Later ones are dropped, so a stalled reader cannot stall requests.
const QUEUED_LINES: usize = 4096;

/// Writes out the lines that are still queued when it is dropped.
pub struct Logging {
    queue: Queue,
}

/// Starts the process's log at `error`, `warn`, `info`, `debug` or `trace`.
pub fn start_logging(level: &str) -> Result<Logging> {
    let level: LevelFilter =
        level.parse().map_err(|_| Error::Invalid("the log level must be error, warn, info, debug or trace".into()))?;
    let (sender, messages) = mpsc::sync_channel(QUEUED_LINES);
    std::thread::spawn(move || {
        for message in messages {
            match message {
                Message::Line(line) => drop(io::stderr().write_all(&line)),
                Message::Flush(done) => drop(done.send(())),
            }
        }
    });
    let queue = Queue(sender);
    let writer = queue.clone();
    let lines = tracing_subscriber::fmt::layer().json().flatten_event(true).with_target(false);
    // Libraries' own logs may quote what they send and receive, so only this crate's are kept.
    let subscriber = tracing_subscriber::registry()
        .with(lines.with_writer(move || writer.clone()))
        .with(Targets::new().with_target(env!("CARGO_CRATE_NAME"), level));
    tracing::subscriber::set_global_default(subscriber).map_err(|cause| Error::Invalid(cause.to_string()))?;
    // The message of a panic may quote the text that was being cut.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(location = panic.location().map(ToString::to_string), "a task panicked; please report this");
    }));
    Ok(Logging { queue })
}

impl Drop for Logging {
    fn drop(&mut self) {
        let (done, flushed) = mpsc::channel();
        if self.queue.0.try_send(Message::Flush(done)).is_ok() {
            let _ = flushed.recv_timeout(Duration::from_secs(1));
        }
    }
}

enum Message {
    Line(Vec<u8>),
    Flush(mpsc::Sender<()>),
}

#[derive(Clone)]
struct Queue(SyncSender<Message>);

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let _ = self.0.try_send(Message::Line(line.to_vec()));
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
