//! `POST /anonymize`: rewrites the spans that the caller names. It scans nothing.

use std::{cmp::Reverse, collections::HashMap};

use promptmoat::{Action, Guard, MAX_TEXT_BYTES};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    invalid,
    operators::{Operator, OperatorSchema},
    to_json,
};
use crate::domain::verdicts::Verdicts;
use crate::{
    control::http::MAX_BODY_BYTES,
    transport::routes::json::{take, text_too_large},
};
use promptmoat_wire::ApiError;

#[derive(JsonSchema)]
#[schemars(rename = "PresidioAnonymizeRequest")]
#[expect(dead_code, reason = "only a schema: the body is parsed by hand, so that no error quotes it")]
pub(super) struct RequestSchema {
    text: String,
    analyzer_results: Vec<Span>,
    /// By entity, or `DEFAULT`.
    anonymizers: Option<HashMap<String, OperatorSchema>>,
}

/// The verdicts count no values: `/analyze` has counted them, and the entities' names here are the caller's own text.
pub(super) fn answer(_: &Guard, mut body: Value) -> Result<(String, Verdicts), ApiError> {
    let Value::String(text) = take(&mut body, "text") else { return Err(invalid("`text` must be a string.")) };
    if text.len() > MAX_TEXT_BYTES {
        return Err(text_too_large());
    }
    let operators = match take(&mut body, "anonymizers") {
        Value::Null => Ok(HashMap::new()),
        Value::Object(all) => all.into_iter().map(|(entity, it)| Ok((entity, Operator::parse(&it)?))).collect(),
        _ => Err(invalid("`anonymizers` must be an object.")),
    }?;
    let spans = without_conflicts(spans_in(&text, take(&mut body, "analyzer_results"))?, &text);
    let anonymized = rewrite(&text, spans, &operators)?;
    let privacy_action = if anonymized.text == text { Action::Allow } else { Action::Redact };
    Ok((to_json(&anonymized)?, Verdicts { privacy_action, ..Verdicts::default() }))
}

/// Its offsets come in code points, and are bytes from [`spans_in`] on.
#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "PresidioSpan", description = "A span to rewrite. Its offsets are in Unicode code points.")]
struct Span {
    entity_type: String,
    start: usize,
    end: usize,
    score: f64,
    /// Of two with the same offsets and score, the later one counts.
    #[serde(skip)]
    order: usize,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PresidioAnonymized")]
pub(super) struct Anonymized {
    text: String,
    items: Vec<Item>,
}

/// A span of the new text. Its offsets are in Unicode code points.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PresidioItem")]
struct Item {
    start: usize,
    end: usize,
    entity_type: String,
    text: String,
    operator: &'static str,
    score: f64,
}

fn spans_in(text: &str, results: Value) -> Result<Vec<Span>, ApiError> {
    let mut spans: Vec<Span> = serde_json::from_value(results)
        .map_err(|_| invalid("`analyzer_results` must be an array of `entity_type`, `start`, `end` and `score`."))?;
    if spans.iter().any(|span| span.start > span.end || span.entity_type.is_empty()) {
        return Err(invalid("A result must have an `entity_type`, and a `start` that is not after its `end`."));
    }
    spans.sort_by_key(|span| (span.start, span.end));
    spans.iter_mut().enumerate().for_each(|(order, span)| span.order = order);
    let mut offsets: Vec<_> = spans.iter_mut().flat_map(|span| [&mut span.start, &mut span.end]).collect();
    offsets.sort_unstable();
    let mut boundaries = text.char_indices().map(|(at, _)| at).chain([text.len()]).enumerate().peekable();
    for offset in offsets {
        while boundaries.next_if(|(code_points, _)| code_points < offset).is_some() {}
        *offset = boundaries.peek().ok_or_else(|| invalid("A result ends after the text."))?.1;
    }
    Ok(spans)
}

/// Settles overlaps as Presidio does. Both the starts and the ends of what is left rise.
fn without_conflicts(mut spans: Vec<Span>, text: &str) -> Vec<Span> {
    // Spans of one entity that overlap are one.
    spans.sort_by(|a, b| a.entity_type.cmp(&b.entity_type));
    spans.dedup_by(|next, kept| {
        let overlaps = next.entity_type == kept.entity_type && next.start < kept.end;
        if overlaps {
            (kept.end, kept.score, kept.order) = (kept.end.max(next.end), kept.score.max(next.score), next.order);
        }
        overlaps
    });
    // A span gives way to one that contains it, or that equals it and has a higher score.
    spans.sort_by(|a, b| {
        let extent = |span: &Span| (span.start, Reverse(span.end));
        extent(a).cmp(&extent(b)).then(b.score.total_cmp(&a.score)).then(b.order.cmp(&a.order))
    });
    spans.dedup_by(|next, kept| next.end <= kept.end);
    // Spans of one entity with only spaces between them, such as a first name and a surname, are one.
    spans.dedup_by(|next, kept| {
        let gap = text.get(kept.end..next.start).unwrap_or_default();
        let continues = next.entity_type == kept.entity_type && !gap.is_empty() && gap.bytes().all(|byte| byte == b' ');
        if continues {
            (kept.end, kept.score) = (next.end, next.score);
        }
        continues
    });
    spans
}

fn rewrite(text: &str, spans: Vec<Span>, operators: &HashMap<String, Operator>) -> Result<Anonymized, ApiError> {
    let default = operators.get("DEFAULT").unwrap_or(&Operator::Replace(None));
    let mut new = String::with_capacity(text.len());
    let mut items = Vec::new();
    let mut copied = 0;
    let mut code_points = 0;
    let mut work = 0;
    for Span { entity_type, start, end, score, .. } in spans {
        let operator = operators.get(&entity_type).unwrap_or(default);
        let replacement = operator.apply(&text[start..end], &entity_type)?;
        // Spans that overlap, or a long `new_value`, could make gigabytes of a small request.
        work += (end - start).max(replacement.len());
        if work > MAX_BODY_BYTES {
            let message = "The spans or their replacements come to more than the limit of 64 MiB.";
            return Err(ApiError::new(413, "too_large", message));
        }
        let before = text.get(copied..start).unwrap_or_default();
        new.extend([before, &replacement]);
        let start = code_points + before.chars().count();
        (copied, code_points) = (end, start + replacement.chars().count());
        items.push(Item { start, end: code_points, entity_type, text: replacement, operator: operator.name(), score });
    }
    new.push_str(&text[copied..]);
    // Presidio works from the end of the text.
    items.reverse();
    Ok(Anonymized { text: new, items })
}
