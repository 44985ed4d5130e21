//! CSV rows. The `csv` crate lets one unclosed quote swallow all later rows without an error,
//! whereas here that row alone is bad.

use std::{borrow::Cow, ops::Range};

use memchr::{memchr, memchr2, memchr3};

use super::reader::Cut;

/// Rows may be padded with empty cells, but not without bound.
const MAX_CELLS: usize = 1 << 16;

#[derive(Clone)]
pub struct Dialect {
    /// `None` in a file with one column.
    pub delimiter: Option<u8>,
    pub names: Vec<String>,
    /// The header has a space after a delimiter, so such spaces are not part of a cell.
    spaced: bool,
}

impl Dialect {
    pub fn new(header: &str, delimiter: Option<u8>) -> Self {
        let mut dialect = Self { delimiter, names: Vec::new(), spaced: false };
        let cells = dialect.cells(header);
        dialect.spaced = cells.iter().skip(1).any(|name| name.starts_with(' '));
        dialect.names = cells.iter().map(|name| name.trim().to_owned()).collect();
        dialect
    }

    /// Finds the end of the row that `bytes` starts with.
    pub fn cut(&self, bytes: &[u8], at_end: bool) -> Cut {
        let mut blank = true;
        let mut is_header = self.names.len() > 1;
        let mut count = 0;
        let cut = self.walk(bytes, at_end, |cell, _| {
            let cell = bytes[cell].trim_ascii();
            blank &= cell.is_empty();
            is_header &= self.names.get(count).is_some_and(|name| name.as_bytes() == cell);
            count += 1;
        });
        match cut {
            // Files joined end to end repeat their header.
            Cut::Row(length) if blank || (is_header && count == self.names.len()) => Cut::Skip(length),
            cut => cut,
        }
    }

    pub fn cells<'a>(&self, row: &'a str) -> Vec<Cow<'a, str>> {
        let mut cells = Vec::with_capacity(self.names.len());
        self.walk(row.as_bytes(), true, |cell, has_quotes| {
            cells.push(if has_quotes { row[cell].replace("\"\"", "\"").into() } else { row[cell].into() });
        });
        cells
    }

    /// Gives each cell of the first row to `each`, with whether it holds doubled quotes.
    fn walk(&self, bytes: &[u8], at_end: bool, mut each: impl FnMut(Range<usize>, bool)) -> Cut {
        let delimiter = self.delimiter.unwrap_or(b'\n');
        let ends_cell = |at: usize| bytes.get(at).is_none_or(|byte| [delimiter, b'\n', b'\r'].contains(byte));
        let after_spaces = |at: usize| at + bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
        let first_line = memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
        if first_line == bytes.len() && !at_end {
            return Cut::Incomplete;
        }
        let unclosed = Cut::Bad(first_line, "a quote is not closed, or one inside a quoted cell is not doubled");

        let mut at = 0;
        for count in 0..MAX_CELLS {
            let opening = after_spaces(at);
            let mut quoted = false;
            if bytes.get(opening) == Some(&b'"') {
                let Some((closing, has_quotes)) = closing_quote(bytes, opening + 1) else {
                    return if at_end { unclosed } else { Cut::Incomplete };
                };
                let next = after_spaces(closing + 1);
                // A row that runs on past its columns has lost a quote. Stopping here keeps the time linear.
                if closing > first_line && (!ends_cell(next) || count >= self.names.len()) {
                    return unclosed;
                }
                // If not, the cell only begins with a quotation, and is read as it stands.
                quoted = ends_cell(next);
                if quoted {
                    each(opening + 1..closing, has_quotes);
                    at = next;
                }
            }
            if !quoted {
                let end = memchr3(delimiter, b'\n', b'\r', &bytes[at..]).map_or(bytes.len(), |length| at + length);
                each(if self.spaced { opening } else { at }..end, false);
                at = end;
            }
            match bytes.get(at) {
                None if !at_end => return Cut::Incomplete,
                None | Some(b'\n' | b'\r') => return Cut::Row(at),
                Some(_) => at += 1,
            }
        }
        Cut::Bad(first_line, "the row has more cells than the limit of 65,536")
    }
}

fn closing_quote(bytes: &[u8], mut at: usize) -> Option<(usize, bool)> {
    let mut has_quotes = false;
    loop {
        at += memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some((at, has_quotes));
        }
        (at, has_quotes) = (at + 2, true);
    }
}
