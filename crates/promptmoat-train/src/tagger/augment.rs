//! Varies a row, so that the model learns where names and addresses stand, and not which ones a source happens to use.

use fastrand::Rng;
use promptmoat::PiiType;

use super::{corpus::Row, grammar::Grammar};

const SWAPPED_SHARE: f32 = 0.4;
const LOWER_CASE_SHARE: f32 = 0.12;
const UPPER_CASE_SHARE: f32 = 0.025;

pub fn vary(row: Row, grammar: &Grammar, rng: &mut Rng) -> Row {
    let swaps = rng.f32() < SWAPPED_SHARE;
    let case = rng.f32();
    let recase = |text: &str| match case {
        _ if case < LOWER_CASE_SHARE && (row.labels_names || !row.has_entities()) => text.to_lowercase(),
        _ if case > 1.0 - UPPER_CASE_SHARE => text.to_uppercase(),
        _ => text.to_owned(),
    };
    let mut varied = Row { labels_names: row.labels_names, labels_addresses: row.labels_addresses, ..Row::default() };
    let mut copied = 0;
    for span in &row.spans {
        varied.text.push_str(&recase(&row.text[copied..span.range.start]));
        let value = &row.text[span.range.clone()];
        let swapped = span
            .kind
            .filter(|_| swaps)
            .and_then(|kind| template(kind, value))
            .map(|template| grammar.fill(template, rng));
        varied.push_span(&recase(swapped.as_deref().unwrap_or(value)), span.kind);
        copied = span.range.end;
    }
    varied.text.push_str(&recase(&row.text[copied..]));
    varied
}

/// What could stand in the place of a value.
fn template(kind: PiiType, value: &str) -> Option<&'static str> {
    match kind {
        _ if !value.is_ascii() || value.starts_with(char::is_lowercase) => None,
        PiiType::Address if value.contains([',', '\n']) => Some("{address}"),
        PiiType::Address => Some("{street}"),
        _ if value.contains(',') => Some("{reversed}"),
        _ if value.contains(' ') => Some("{full}"),
        _ => Some("{given|given|surname}"),
    }
}
