//! Keeps the columns of a CSV file in place when one value, such as an address, runs over several cells.

use super::TextRewriter;
use crate::Redaction;

/// The last is taken if the headings have none.
const DELIMITERS: [char; 4] = ['|', '\t', ';', ','];

/// Returns the new table, if it changed.
pub(super) fn rewrite(rewriter: &mut impl TextRewriter, table: &str) -> Option<String> {
    let known = rewriter.redactions_mut().len();
    rewriter.rewrite("", table)?;
    Some(replace_values(table, &rewriter.redactions_mut()[known..]))
}

/// Each placeholder is followed by the ends of the cells and rows that its value covers.
fn replace_values(table: &str, redactions: &[Redaction]) -> String {
    let headings = table.lines().next().unwrap_or_default();
    let delimiter = DELIMITERS.into_iter().max_by_key(|&mark| headings.matches(mark).count()).unwrap_or(',');
    let mut replaced = String::with_capacity(table.len());
    let mut values = redactions.iter().peekable();
    let mut is_quoted = false;
    let mut value_end = 0;
    for (at, character) in table.char_indices() {
        if let Some(value) = values.next_if(|value| value.range.start <= at) {
            replaced.push_str(&value.redacted);
            value_end = value.range.end;
        }
        is_quoted ^= character == '"';
        let is_syntax = character == '"' || !is_quoted && [delimiter, '\r', '\n'].contains(&character);
        if at >= value_end || is_syntax {
            replaced.push(character);
        }
    }
    replaced
}
