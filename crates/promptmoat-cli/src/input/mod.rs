//! The one place that reads users' data: a whole text, or rows of JSON Lines, a JSON array or CSV.
//!
//! ```text
//! source (gzip, UTF-16) → layout (which format) → reader (cuts batches of raw rows)
//!                       → on each thread: row (encoding, fields) → the caller's work → output in input order
//! ```
//!
//! No message here quotes the input, not even a header, since a file without one has a text in its place.

mod conversation;
mod csv;
mod encoding;
mod json;
mod layout;
mod parallel;
mod reader;
mod row;
mod source;
#[cfg(test)]
mod tests;

use std::{io::Read, num::NonZeroUsize, path::Path, thread};

use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;
use promptmoat::{Error, MAX_TEXT_BYTES};
pub use row::{BadRow, Row};

use self::{reader::Reader, source::Source};

/// Reads a file, or stdin for `-`, as one text.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        Source::open(path, false)?.bytes.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        anyhow::ensure!(bytes.len() <= MAX_TEXT_BYTES, Error::TextTooLarge);
        decode(bytes)
    };
    read().with_context(|| source::cannot_read(path))
}

/// Reads bytes as UTF-8, or else as Windows-1252.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).or_else(|fault| encoding::decode_legacy(fault.as_bytes()).map_err(|why| anyhow!(why)))
}

/// The rows of a file, read once from start to end in constant memory.
pub struct Rows {
    reader: Reader,
    progress: ProgressBar,
    /// What to say before an error in reading.
    context: String,
}

impl Rows {
    /// Opens a file, or stdin for `-`. In CSV, the header is the first line that names any of `columns`.
    pub fn open(path: &Path, columns: &[&str]) -> Result<Self> {
        let context = source::cannot_read(path);
        let open = || -> Result<_> {
            let Source { bytes, progress } = Source::open(path, true)?;
            Ok((Reader::new(bytes, columns)?, progress))
        };
        let (reader, progress) = open().with_context(|| context.clone())?;
        Ok(Self { reader, progress, context })
    }

    /// Works on every row, on `threads` threads or else on all cores.
    ///
    /// `work` adds each row's result to the `Output` of its batch, and `deliver` gets those in input order.
    /// An error from `deliver` stops the reading, and is returned.
    pub fn process<Output: Default + Send>(
        mut self,
        threads: Option<NonZeroUsize>,
        work: impl Fn(Result<Row<'_>, BadRow>, &mut Output) + Sync,
        mut deliver: impl FnMut(Output) -> Result<()> + Send,
    ) -> Result<()> {
        let threads = threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let layout = self.reader.layout().clone();
        parallel::map_in_order(
            threads,
            || self.reader.next_batch().with_context(|| self.context.clone()),
            |batch| {
                let mut output = Output::default();
                batch.each_row(&layout, |row| work(row, &mut output));
                output
            },
            |output| self.progress.suspend(|| deliver(output)),
        )
    }
}
