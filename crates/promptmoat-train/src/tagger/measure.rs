//! Scores a tagger as redaction: by what it hides, not by exact boundaries.

use std::ops::Range;

use promptmoat::{Direction, PiiType, PrivacyGuard};
use serde::Serialize;

use super::{Error, corpus::Row};

/// A span is found when findings cover this share of its letters and digits.
const FOUND_SHARE: f64 = 0.9;

/// How the tagger does on one type in one source.
#[derive(Clone, Debug, Serialize)]
pub struct Score {
    pub source: String,
    #[serde(rename = "type")]
    pub kind: PiiType,
    pub spans: usize,
    pub recall: f64,
    /// `None` if the source does not label every value of the type.
    pub precision: Option<f64>,
}

pub fn score(guard: &PrivacyGuard, source: &str, rows: &[Row]) -> Result<Vec<Score>, Error> {
    let reports = rows.iter().map(|row| guard.find(&row.text, Direction::Input)).collect::<Result<Vec<_>, _>>()?;
    let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
    let scores = [PiiType::PersonName, PiiType::Address].into_iter().filter_map(|kind| {
        let mut spans = 0;
        let mut found = 0;
        let mut right = 0;
        let mut wrong = 0;
        for (row, report) in rows.iter().zip(&reports) {
            for span in row.spans.iter().filter(|span| span.kind == Some(kind)) {
                let letters = row.text[span.range.clone()].char_indices().filter(|(_, c)| c.is_alphanumeric());
                let is_hidden =
                    |at: usize| report.redactions.iter().any(|found| found.range.contains(&(span.range.start + at)));
                let (all, hidden) =
                    letters.fold((0.0, 0.0), |(all, hidden), (at, _)| (all + 1.0, hidden + f64::from(is_hidden(at))));
                spans += 1;
                found += usize::from(hidden >= FOUND_SHARE * all);
            }
            for finding in report.redactions.iter().filter(|finding| finding.pii_type == Some(kind) && row.labels(kind))
            {
                let mut touched = row.spans.iter().filter(|span| overlap(&span.range, &finding.range)).peekable();
                wrong += usize::from(touched.peek().is_none());
                right += usize::from(touched.any(|span| span.kind.is_some()));
            }
        }
        let precision = (right + wrong > 0).then(|| right as f64 / (right + wrong) as f64);
        (spans > 0).then(|| Score {
            source: source.into(),
            kind,
            spans,
            recall: found as f64 / spans as f64,
            precision,
        })
    });
    Ok(scores.collect())
}
