//! Reads labelled and unlabelled text.

use std::{collections::BTreeMap, fs, ops::Range, path::Path};

use promptmoat::{PiiType, internal::text_file};
use serde::Deserialize;

use super::Error;

/// A text, and what is known about it.
#[derive(Clone, Default)]
pub struct Row {
    pub text: String,
    /// In order, and apart from each other.
    pub spans: Vec<Span>,
    /// Whether every name, and every address, has a span.
    pub labels_names: bool,
    pub labels_addresses: bool,
}

#[derive(Clone)]
pub struct Span {
    pub range: Range<usize>,
    /// `None` for anything but a name or an address.
    pub kind: Option<PiiType>,
}

#[derive(Deserialize)]
struct JsonRow {
    text: String,
    #[serde(default)]
    spans: Vec<JsonSpan>,
    #[serde(default)]
    labelled: Vec<String>,
}

#[derive(Deserialize)]
struct JsonSpan {
    start: usize,
    end: usize,
    #[serde(rename = "type")]
    kind: String,
}

impl Row {
    pub fn entities(&self) -> Vec<(Range<usize>, PiiType)> {
        self.spans.iter().filter_map(|span| Some((span.range.clone(), span.kind?))).collect()
    }

    pub fn has_entities(&self) -> bool {
        self.spans.iter().any(|span| span.kind.is_some())
    }

    pub fn labels(&self, kind: PiiType) -> bool {
        if kind == PiiType::PersonName { self.labels_names } else { self.labels_addresses }
    }

    pub fn push_span(&mut self, text: &str, kind: Option<PiiType>) {
        self.spans.push(Span { range: self.text.len()..self.text.len() + text.len(), kind });
        self.text.push_str(text);
    }
}

/// The rows of each `.jsonl` file, under its name without the ending.
pub fn read_folder(folder: &Path) -> Result<BTreeMap<String, Vec<Row>>, Error> {
    let unreadable = |cause| Error(format!("cannot read the folder {}: {cause}", folder.display()));
    let mut sources = BTreeMap::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("jsonl")) {
            let text = read(&path)?;
            let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
            let rows = lines.map(|(line, number)| {
                parse(line).map_err(|fault| Error(format!("{}, line {number}: {fault}", path.display())))
            });
            sources.insert(
                path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                rows.collect::<Result<_, _>>()?,
            );
        }
    }
    if sources.is_empty() { Err(Error(format!("{} has no .jsonl file", folder.display()))) } else { Ok(sources) }
}

pub fn read(path: &Path) -> Result<String, Error> {
    Ok(text_file::read(path)?)
}

fn parse(line: &str) -> Result<Row, &'static str> {
    // The parser's own message could quote the row.
    let mut row: JsonRow = serde_json::from_str(line)
        .map_err(|_| "expected a JSON object with `text`, and optionally `spans` (each with `start`, `end` and `type`) and `labelled`")?;
    row.spans.sort_by_key(|span| span.start);
    let offsets: Vec<usize> = row.text.char_indices().map(|(at, _)| at).chain([row.text.len()]).collect();
    let tagged = |name: &str| name.parse().ok().filter(|kind| matches!(kind, PiiType::PersonName | PiiType::Address));
    let mut spans: Vec<Span> = Vec::new();
    for span in &row.spans {
        let range = offsets.get(span.start).zip(offsets.get(span.end)).map(|(&start, &end)| start..end);
        let range = range
            .filter(|range| !range.is_empty())
            .ok_or("a span is empty or outside the text; offsets count code points")?;
        if spans.last().is_some_and(|last| last.range.end > range.start) {
            return Err("two spans overlap");
        }
        spans.push(Span { range, kind: tagged(&span.kind) });
    }
    let labels = |kind: PiiType| row.labelled.iter().any(|name| name == kind.as_str());
    Ok(Row {
        labels_names: labels(PiiType::PersonName),
        labels_addresses: labels(PiiType::Address),
        text: row.text,
        spans,
    })
}
