//! Tells the format of rows from their first lines. The file's name plays no part, so stdin works alike.

use anyhow::{Result, bail};

use super::{csv::Dialect, encoding, row::same_name};

/// How many lines, blank ones aside, may stand above the header.
const MAX_TITLE_LINES: usize = 50;

#[derive(Clone)]
pub enum Layout {
    JsonLines,
    /// A JSON array, or indented objects one after another.
    JsonValues,
    Csv(Dialect),
}

/// Finds the layout, and the offset of the first row. `None` asks for more of the file.
pub fn detect(start: &[u8], at_end: bool, columns: &[&str]) -> Result<Option<(Layout, usize)>> {
    if let Some(inside) = start.trim_ascii_start().strip_prefix(b"[")
        && let Some(b'{' | b'[' | b'"' | b']') = inside.trim_ascii_start().first()
    {
        return Ok(Some((Layout::JsonValues, 0)));
    }
    let mut end = 0;
    let mut above = Vec::new();
    for line in start.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        end += line.len();
        if !at_end && !line.ends_with(b"\n") && !line.ends_with(b"\r") {
            // A whole first row may be large, and its opening is enough.
            return Ok(line.trim_ascii_start().starts_with(b"{\"").then_some((Layout::JsonLines, 0)));
        }
        match line.trim_ascii() {
            [] => continue,
            [b'{'] | [b'['] => return Ok(Some((Layout::JsonValues, 0))),
            [b'{', ..] => return Ok(Some((Layout::JsonLines, 0))),
            [b'[', rest @ ..] if rest.contains(&b'{') => return Ok(Some((Layout::JsonValues, 0))),
            _ => {}
        }
        let line = encoding::decode(line).unwrap_or_else(|_| String::from_utf8_lossy(line));
        if let Some(dialect) = header(&line, columns) {
            if above.iter().any(|earlier: &String| is_other_header(earlier, &dialect)) {
                bail!(no_header(columns));
            }
            return Ok(Some((Layout::Csv(dialect), end)));
        }
        above.push(line.into_owned());
        if above.len() > MAX_TITLE_LINES {
            bail!(no_header(columns));
        }
    }
    match (at_end, above.is_empty()) {
        (false, _) => Ok(None),
        (true, true) => Ok(Some((Layout::JsonLines, 0))),
        (true, false) => bail!(no_header(columns)),
    }
}

pub fn no_header(columns: &[&str]) -> String {
    format!(
        "it is not JSON Lines or a JSON array, and has no CSV header with a column `{}`; add a header, or name the column",
        columns.join("` or `")
    )
}

/// The reading of a line that names a wanted column and has the most cells.
fn header(line: &str, columns: &[&str]) -> Option<Dialect> {
    let readings = [Some(b'|'), Some(b'\t'), Some(b';'), Some(b',')].map(|delimiter| Dialect::new(line, delimiter));
    let wanted = |name: &String| columns.iter().any(|column| same_name(name, column));
    let named = readings.into_iter().filter(|dialect| dialect.names.iter().any(wanted));
    let best = named.max_by_key(|dialect| dialect.names.len())?;
    // With one column nothing is a delimiter, so a comma in an unquoted text is part of it.
    Some(if best.names.len() == 1 { Dialect::new(line, None) } else { best })
}

/// Whether a line above is the real header, so that the supposed one is a row with a value such as "text".
fn is_other_header(line: &str, supposed: &Dialect) -> bool {
    let is_name = |cell: &String| cell.starts_with(char::is_alphabetic) && !cell.contains([' ', ':']);
    let names = Dialect::new(line, supposed.delimiter).names;
    names.len() > 1 && names.len() == supposed.names.len() && names.iter().all(is_name)
}
