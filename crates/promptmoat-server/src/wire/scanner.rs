//! Runs Privacy Guard on texts that travel one way, and keeps the tally.

use std::{borrow::Cow, ops::Range};

use promptmoat::{Action, Direction, Guard, MAX_TEXT_BYTES, PrivacyReport, Redaction, Vault, policy::PrivacyAction};

use super::{
    Excerpts, Verdicts, escape,
    fields::{Field, Fields},
    filter::{TextFilter, may_be_json},
    json::{self, Edits, Node},
};

pub(super) struct Scanner {
    pub guard: Guard,
    pub direction: Direction,
    pub vault: Vault,
    pub verdicts: Verdicts,
    pub excerpts: Excerpts,
    /// Rises whenever a value is masked, so that a caller can tell whether its text had one.
    pub maskings: usize,
}

/// The edits to one body.
#[derive(Default)]
pub(super) struct Rewrite {
    pub edits: Edits,
    /// Where each field with a masked value starts.
    masked: Vec<usize>,
}

impl Scanner {
    pub fn new(guard: Guard, direction: Direction, vault: Vault) -> Self {
        Self { guard, direction, vault, verdicts: Verdicts::default(), excerpts: Excerpts::default(), maskings: 0 }
    }

    /// Redacts a field, and returns its new text if it changed.
    pub fn field(&mut self, field: &Field<'_>, rewrite: &mut Rewrite) -> Option<String> {
        let (text, maskings) = (field.text(), self.maskings);
        if field.is_signed {
            let report = self.guard.privacy().find(text, self.direction);
            if let Some(report) = self.finished(report) {
                self.tally_unaltered(&report.redactions, report.action());
            }
            return None;
        }
        let is_string = field.node.as_str().is_some();
        // A stream cannot tell ahead whether an object in prose is JSON, and a whole reply must come out the same.
        let objects = if is_string && self.direction == Direction::Input { escaped_objects(text) } else { Vec::new() };
        let cleaned = if is_string && objects.is_empty() && !may_be_json(text) {
            self.prose(field.label, text)?
        } else {
            let (mut cleaned, mut start) = (String::with_capacity(text.len()), 0);
            for end in objects.iter().flat_map(|object| [object.start, object.end]).chain([text.len()]) {
                let mut filter = if is_string { TextFilter::new(field.label) } else { TextFilter::of_json() };
                filter.push(&text[start..end], true, self, &mut cleaned);
                start = end;
            }
            Some(cleaned).filter(|cleaned| cleaned != text)?
        };
        rewrite.edits.replace(field.node, if is_string { escape::quote(&cleaned) } else { cleaned.clone() });
        if self.maskings != maskings {
            rewrite.masked.push(field.node.start);
        }
        Some(cleaned)
    }

    /// Redacts a whole plain text, then restores a reply's placeholders. Returns the new text if it changed.
    pub fn prose(&mut self, label: &str, text: &str) -> Option<String> {
        let privacy = self.guard.privacy();
        let report = match label {
            "" => privacy.redact(text, self.direction, &mut self.vault),
            _ => privacy.redact_field(label, text, self.direction, &mut self.vault),
        };
        let mut cleaned = None;
        if let Some(report) = self.finished(report).filter(|report| report.pii_detected) {
            self.tally(&report.redactions, report.action());
            cleaned = report.cleaned_text.filter(|cleaned| cleaned != text);
            self.maskings += usize::from(cleaned.is_some());
        }
        if self.restores() {
            cleaned = Some(self.vault.restore(cleaned.as_deref().unwrap_or(text))).filter(|restored| restored != text);
        }
        cleaned
    }

    pub fn tally(&mut self, redactions: &[Redaction], action: Action) {
        let verdicts = &mut self.verdicts;
        verdicts.privacy_action = verdicts.privacy_action.max(action);
        let counts =
            if self.direction == Direction::Input { &mut verdicts.pii_input } else { &mut verdicts.pii_output };
        for redaction in redactions {
            *counts.entry(redaction.kind.to_string()).or_default() += 1;
        }
        if self.direction == Direction::Output {
            self.excerpts.add_reply_redactions(redactions);
        }
    }

    /// Counts values in a text that is passed on as it is, so that nobody is told that they were redacted.
    pub fn tally_unaltered(&mut self, redactions: &[Redaction], action: Action) {
        self.tally(redactions, if action == Action::Redact { Action::Flag } else { action });
    }

    /// The result of a scan, or `None` after recording that it failed.
    pub fn finished<T>(&mut self, result: promptmoat::Result<T>) -> Option<T> {
        result.inspect_err(|error| self.fail(error.to_string())).ok()
    }

    pub fn fail(&mut self, reason: String) {
        self.verdicts.error.get_or_insert(reason);
        self.verdicts.failed_closed |= !self.guard.policy().fail_open;
    }

    pub fn restores(&self) -> bool {
        self.direction == Direction::Output && !self.vault.is_empty()
    }

    pub fn masks_replies(&self) -> bool {
        let policy = &self.guard.policy().privacy_guard;
        policy.enabled && policy.actions.on_output == PrivacyAction::Redact || self.blocks_replies()
    }

    pub fn blocks_replies(&self) -> bool {
        let policy = &self.guard.policy().privacy_guard;
        policy.enabled && (policy.actions.on_output == PrivacyAction::Block || !policy.block.is_empty())
    }

    /// Moves the offsets of citations to where their words stand in the rewritten text.
    pub fn move_annotations(&self, text: &str, annotations: &Node<'_>, edits: &mut Edits) {
        // Each offset costs a pass over the text, so their number is bounded to keep the whole linear.
        const MAX_ANNOTATIONS: usize = 128;
        let report = self.guard.privacy().find(text, self.direction).ok().filter(|_| self.masks_replies());
        let redactions = report.as_ref().map_or(&[][..], |report: &PrivacyReport| &report.redactions);
        for annotation in annotations.items().iter().take(MAX_ANNOTATIONS) {
            for (name, _, offset) in annotation.get("url_citation").unwrap_or(annotation).members() {
                if let ("start_index" | "end_index" | "index", Ok(characters)) = (name, offset.raw.parse()) {
                    let end = text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
                    let (mut before, mut copied) = (String::new(), 0);
                    for redaction in redactions.iter().take_while(|redaction| redaction.range.start < end) {
                        before.extend([&text[copied..redaction.range.start], &redaction.redacted]);
                        copied = redaction.range.end;
                    }
                    before.push_str(&text[copied..end.max(copied)]);
                    edits.replace(offset, self.vault.restore(&before).chars().count().to_string());
                }
            }
        }
    }
}

impl Rewrite {
    /// Empties each list of tokens that would spell out a masked value.
    pub fn hide_spellings(&mut self, fields: &Fields<'_>) {
        self.masked.sort_unstable();
        for (list, owner) in &fields.spellings {
            let first_inside = self.masked.get(self.masked.partition_point(|&start| start < owner.start));
            if first_inside.is_some_and(|start| owner.contains(start)) {
                self.edits.replace(list, if list.is_array() { "[]" } else { "null" }.to_owned());
            }
        }
    }
}

/// The fields of a passage as the model reads them: one text, unless that would be too large to judge.
pub(super) fn readable<'a>(fields: &[Field<'a>]) -> Vec<Cow<'a, str>> {
    let mut texts = Vec::<Cow<'a, str>>::new();
    for text in fields.iter().flat_map(|field| readings(field.text())) {
        match texts.last_mut() {
            Some(joined) if joined.len() + text.len() < MAX_TEXT_BYTES => joined.to_mut().extend(["\n", &text]),
            _ => texts.push(text),
        }
    }
    texts
}

/// A text with its JSON escapes decoded, and also as it is if one of them could be the start of a word: `\forget`.
fn readings(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let has_json = may_be_json(text) || !escaped_objects(text).is_empty();
    let begins_word =
        |(at, _)| matches!(text.as_bytes()[at + 1..], [b'b' | b'f' | b'n' | b'r' | b't', b'a'..=b'z', ..]);
    let as_it_is = !has_json || text.match_indices('\\').any(begins_word);
    has_json.then(|| escape::decode(text)).into_iter().chain(as_it_is.then_some(Cow::Borrowed(text)))
}

/// The JSON objects with escapes in a text that is not JSON itself, such as log lines or an HTTP response.
fn escaped_objects(text: &str) -> Vec<Range<usize>> {
    let (mut objects, mut at) = (Vec::new(), 0);
    if text.contains('\\') && !opens_as_json(text) {
        while let Some(start) = text[at..].find('{').map(|open| at + open) {
            let (length, is_valid) = json::measure(&text[start..]);
            at = text.ceil_char_boundary(start + length.max(1));
            objects.extend((is_valid && text[start..at].contains('\\')).then_some(start..at));
        }
    }
    objects
}

/// Whether a text opens as JSON does, rather than with something like `[INFO]`.
fn opens_as_json(text: &str) -> bool {
    may_be_json(text) && text.trim_start_matches(['{', '[', ' ', '\t', '\r', '\n']).starts_with('"')
}
