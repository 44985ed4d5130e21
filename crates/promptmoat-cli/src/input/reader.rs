//! Cuts a stream into batches of raw rows. This is the only part that runs on one thread, so it parses nothing.

use std::{io, ops::Range};

use anyhow::{Result, bail};
use memchr::{memchr2, memchr2_iter};

use super::{
    json,
    layout::{self, Layout},
    row::{BadRow, Place, Row},
    source::Bytes,
};

/// Small enough to stay in the cache and to share work evenly, and large enough that locks do not matter.
const READ_BYTES: usize = 64 << 10;
/// Room for a text of 16 MiB in JSON escapes.
const MAX_ROW_BYTES: usize = 64 << 20;
/// How far to look for the end of a row that is too large. A gzip bomb has none in reach.
const MAX_SKIP_BYTES: usize = 192 << 20;
/// Titles and the header must fit in this.
const MAX_START_BYTES: usize = 1 << 20;
const ROW_TOO_LARGE: &str = "the row is larger than the limit of 64 MiB (16 MiB for its text)";

/// What the unread bytes start with, and its length.
pub enum Cut {
    Row(usize),
    Bad(usize, &'static str),
    Skip(usize),
    Incomplete,
}

pub struct Reader {
    source: Bytes,
    pending: Vec<u8>,
    /// How much of `pending` has gone into batches.
    used: usize,
    at_end: bool,
    layout: Layout,
    in_array: bool,
    /// The rest of a row that was too large comes next.
    in_large_row: bool,
    place: Place,
    after_return: bool,
}

pub struct Batch {
    bytes: Vec<u8>,
    rows: Vec<(Place, Result<Range<usize>, &'static str>)>,
}

impl Reader {
    pub fn new(source: Bytes, columns: &[&str]) -> Result<Self> {
        let mut reader = Self {
            source,
            pending: Vec::new(),
            used: 0,
            at_end: false,
            layout: Layout::JsonLines,
            in_array: false,
            in_large_row: false,
            place: Place { number: 0, line: 1 },
            after_return: false,
        };
        loop {
            reader.read()?;
            if let Some((layout, first_row)) = layout::detect(&reader.pending, reader.at_end, columns)? {
                reader.layout = layout;
                reader.count_lines(0..first_row);
                reader.pending.drain(..first_row);
                return Ok(reader);
            }
            if reader.pending.len() > MAX_START_BYTES {
                if reader.pending.trim_ascii_start().starts_with(b"{") {
                    return Ok(reader);
                }
                bail!(layout::no_header(columns));
            }
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The rows at hand. It waits for input only while there is none, so a slow writer gets its answers at once.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        if self.in_large_row {
            self.skip_large_row()?;
        }
        loop {
            let mut batch = self.cut_batch();
            if !batch.rows.is_empty() {
                return Ok(Some(batch));
            }
            self.pending.drain(..std::mem::take(&mut self.used));
            self.pending.shrink_to(2 * (self.pending.len() + READ_BYTES));
            if self.pending.len() > MAX_ROW_BYTES {
                self.in_large_row = true;
                batch.rows.push((self.next_place(), Err(ROW_TOO_LARGE)));
                return Ok(Some(batch));
            }
            if self.at_end {
                anyhow::ensure!(!self.in_array, "the JSON array is not closed, so the file may be cut short");
                return Ok(None);
            }
            self.read_more_of_row()?;
        }
    }

    fn cut_batch(&mut self) -> Batch {
        let mut rows = Vec::new();
        let start = self.used;
        let mut at = self.used;
        // After a large row much may be pending, and the results of a batch are held in memory together.
        while at < self.pending.len() && (rows.is_empty() || at - start < 2 * READ_BYTES) {
            let bytes = &self.pending[at..];
            let cut = match (&self.layout, bytes) {
                (_, [b'\n' | b'\r', ..]) => Cut::Skip(bytes.iter().take_while(|byte| b"\r\n".contains(byte)).count()),
                // Files joined end to end keep their byte-order marks, and DOS ends a file with Ctrl-Z.
                (_, [0xef, 0xbb, 0xbf, ..]) => Cut::Skip(3),
                (_, [0x1a]) => Cut::Skip(1),
                (Layout::JsonLines, _) => json::cut_line(bytes, self.at_end),
                (Layout::JsonValues, _) => json::cut_value(bytes, self.at_end, &mut self.in_array),
                (Layout::Csv(dialect), _) => dialect.cut(bytes, self.at_end),
            };
            let (length, row) = match cut {
                Cut::Row(length) => (length, Some(Ok(at - start..at - start + length))),
                Cut::Bad(length, cause) => (length, Some(Err(cause))),
                Cut::Skip(length) => (length, None),
                Cut::Incomplete => break,
            };
            // A line of JSON has just been searched for its break, so only its last byte matters.
            let is_one_line = row.is_some() && matches!(self.layout, Layout::JsonLines);
            rows.extend(row.map(|row| (self.next_place(), row)));
            self.count_lines(if is_one_line { at + length - 1 } else { at }..at + length);
            at += length;
        }
        self.used = at;
        Batch { bytes: self.pending[start..at].to_vec(), rows }
    }

    fn next_place(&mut self) -> Place {
        self.place.number += 1;
        self.place
    }

    fn count_lines(&mut self, range: Range<usize>) {
        let bytes = &self.pending[range];
        let after_return = |at: usize| if at == 0 { self.after_return } else { bytes[at - 1] == b'\r' };
        let breaks = memchr2_iter(b'\n', b'\r', bytes).filter(|&at| bytes[at] == b'\r' || !after_return(at));
        self.place.line += breaks.count() as u64;
        self.after_return = bytes.last().map_or(self.after_return, |&byte| byte == b'\r');
    }

    /// An incomplete row is cut again from its start, so a long one doubles first, which keeps the time linear.
    fn read_more_of_row(&mut self) -> io::Result<()> {
        let length = self.pending.len();
        let enough = if length < READ_BYTES { 0 } else { (2 * length).min(MAX_ROW_BYTES + 1) };
        self.pending.reserve_exact(enough.saturating_sub(length) + READ_BYTES);
        loop {
            let ends_row = memchr2(b'\n', b'\r', self.read()?).is_some() && matches!(self.layout, Layout::JsonLines);
            if ends_row || self.at_end || self.pending.len() >= enough {
                return Ok(());
            }
        }
    }

    /// Drops the first line of a row that is too large. In CSV that is also the cure for an unclosed quote.
    fn skip_large_row(&mut self) -> Result<()> {
        let mut skipped = 0;
        while !matches!(self.layout, Layout::JsonValues) && skipped <= MAX_SKIP_BYTES {
            let end = memchr2(b'\n', b'\r', &self.pending).or(self.at_end.then_some(self.pending.len()));
            if let Some(end) = end {
                self.pending.drain(..end);
                self.in_large_row = false;
                return Ok(());
            }
            skipped += std::mem::take(&mut self.pending).len();
            self.read()?;
        }
        bail!("line {}: {ROW_TOO_LARGE}, and the rows after it were not read", self.place.line)
    }

    /// Reads once, and gives the new bytes.
    fn read(&mut self) -> io::Result<&[u8]> {
        let length = self.pending.len();
        self.pending.extend_from_slice(&[0; READ_BYTES]);
        let count = self.source.read(&mut self.pending[length..]);
        self.pending.truncate(length + count.as_ref().map_or(0, |&count| count));
        self.at_end = count? == 0;
        Ok(&self.pending[length..])
    }
}

impl Batch {
    pub fn each_row(&self, layout: &Layout, mut each: impl FnMut(Result<Row<'_>, BadRow>)) {
        for (place, row) in &self.rows {
            let text = row.clone().map_err(String::from).and_then(|range| super::encoding::decode(&self.bytes[range]));
            match text {
                Ok(text) => each(Row::parse(&text, layout, *place)),
                Err(cause) => each(Err(place.bad(cause))),
            }
        }
    }
}
