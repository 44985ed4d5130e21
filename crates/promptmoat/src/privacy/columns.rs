//! Lets the heading of a column in CSV or a Markdown table count as the label of each cell below it.

use super::{
    token::{Shape, Token},
    vocabulary::Label,
};

const MAX_COLUMNS: usize = 64;
/// A line with more words between two commas is prose.
const MAX_HEADING_WORDS: usize = 5;

#[derive(Default)]
pub struct Columns {
    /// The delimiter and the labels of the table that the text is in.
    table: Option<(u8, Vec<Option<Label>>)>,
    line: Line,
    /// The labels in this line's finished cells, while it could be a line of headings.
    headings: Vec<Option<Label>>,
}

#[derive(Default)]
struct Line {
    delimiter: Option<u8>,
    column: usize,
    cell_words: usize,
    cell_label: Option<Label>,
    is_quoted: bool,
    is_not_headings: bool,
}

impl Columns {
    /// `label` is the one in force after the words.
    #[inline]
    pub fn read_words(&mut self, count: usize, shape: Shape, label: Option<Label>) {
        self.line.cell_words += count;
        self.line.cell_label = label;
        self.line.is_not_headings |=
            self.line.cell_words > MAX_HEADING_WORDS || matches!(shape, Shape::Digits | Shape::Hidden);
    }

    /// If this mark opens a cell of a table, returns the label that its heading holds.
    #[inline]
    pub fn read_mark(&mut self, token: &Token) -> Option<Option<Label>> {
        let line = &mut self.line;
        match u8::try_from(token.hash).ok()? {
            b'\n' => self.end_line(),
            b'"' => {
                line.is_quoted = !line.is_quoted;
                return None;
            }
            b':' | b'=' | b'?' | b'{' => {
                line.is_not_headings = true;
                return None;
            }
            mark @ (b',' | b';' | b'|' | b'\t') if !line.is_quoted => {
                let expected = self.table.as_ref().map(|table| table.0).or(line.delimiter);
                if expected.is_some_and(|expected| expected != mark) {
                    return None;
                }
                line.delimiter = Some(mark);
                self.end_cell();
            }
            _ => return None,
        }
        self.table.as_ref()?.1.get(self.line.column).copied()
    }

    fn end_cell(&mut self) {
        let line = &mut self.line;
        line.is_not_headings |= line.column >= MAX_COLUMNS;
        if !line.is_not_headings {
            self.headings.push(line.cell_label);
        }
        line.column += 1;
        line.cell_words = 0;
        line.cell_label = None;
    }

    fn end_line(&mut self) {
        self.end_cell();
        match self.line.delimiter {
            None => self.table = None,
            Some(delimiter) if self.table.is_none() && !self.line.is_not_headings => {
                self.table = self.headings.iter().any(Option::is_some).then(|| (delimiter, self.headings.clone()));
            }
            Some(_) => {}
        }
        self.headings.clear();
        self.line = Line::default();
    }
}
