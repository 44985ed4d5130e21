//! Guards a whole reply on its way to the client.

use std::fmt;

use promptmoat::{CitadelAction, CitadelReport, Direction, Guard, Vault, internal};

use super::{
    Api, Excerpts, Malformed, Verdicts,
    fields::Fields,
    filter::TextFilter,
    json::{self, Node},
    leak::Fingerprint,
    scanner::{Rewrite, Scanner, readable},
    voice::Voice,
};

const LEAK_RULE: &str = "out-leak";

/// What guarding a reply needs to know of its request. Only that request's values can be restored.
pub struct ReplyContext {
    pub(super) api: Api,
    pub(super) scanner: Scanner,
    system_prompt: Fingerprint,
}

/// A reply after the guards.
pub struct GuardedReply {
    /// What to send to the client, or `None` if that is the upstream's own bytes.
    pub body: Option<Vec<u8>>,
    pub verdicts: Verdicts,
    pub excerpts: Excerpts,
}

/// Judges and redacts every text of a reply, and restores the request's placeholders.
pub fn guard_reply(mut context: ReplyContext, body: &[u8]) -> Result<GuardedReply, Malformed> {
    // Vectors and token counts hold no text, and a batch of vectors is many megabytes.
    if matches!(context.api, Api::Embeddings | Api::CountTokens) {
        return Ok(GuardedReply { body: None, verdicts: Verdicts::default(), excerpts: Excerpts::default() });
    }
    let source = json::text(body)?;
    let root = json::parse_object(source, json::MAX_REPLY_VALUES)?;
    let mut rewrite = Rewrite::default();
    context.guard_fields(&root, &[], &mut rewrite)?;
    let Scanner { verdicts, excerpts, .. } = context.scanner;
    Ok(GuardedReply { body: rewrite.edits.apply(source).map(String::into_bytes), verdicts, excerpts })
}

/// Appends the `citadel` and `privacy_guard` fields to a JSON object. Any other body comes back as it is.
pub fn with_verdicts(body: &[u8], verdicts: &Verdicts) -> Vec<u8> {
    let Some(open) = body.trim_ascii().strip_suffix(b"}").filter(|open| open.starts_with(b"{")) else {
        return body.to_vec();
    };
    let comma = if open.trim_ascii_end() == b"{" { "" } else { "," };
    let citadel = serde_json::to_string(&verdicts.citadel).unwrap_or_else(|_| "null".to_owned());
    let fields = format!(r#"{comma}"citadel":{citadel},"privacy_guard":{}}}"#, verdicts.privacy_json());
    [open, fields.as_bytes()].concat()
}

/// How many of the last characters of a reply's redacted text could still change if more of it came.
pub fn unsettled_characters(guard: &Guard, text: &str) -> usize {
    let mut scanner = Scanner::new(guard.clone(), Direction::Output, Vault::default());
    let (mut filter, mut unsettled) = (TextFilter::new(""), String::new());
    filter.push(text, false, &mut scanner, &mut String::new());
    filter.push("", true, &mut scanner, &mut unsettled);
    unsettled.chars().count()
}

impl ReplyContext {
    /// For a reply whose request is not known, so that nothing is restored and no system prompt is looked for.
    pub fn without_request(guard: Guard) -> Self {
        Self::new(Api::Chat, guard, Vault::default(), Fingerprint::default())
    }

    pub(super) fn new(api: Api, guard: Guard, vault: Vault, system_prompt: Fingerprint) -> Self {
        Self { api, scanner: Scanner::new(guard, Direction::Output, vault), system_prompt }
    }

    /// Guards the texts of a reply or an event, except those that start at the sorted offsets in `streamed`.
    pub(super) fn guard_fields(
        &mut self,
        root: &Node<'_>,
        streamed: &[usize],
        rewrite: &mut Rewrite,
    ) -> Result<(), Malformed> {
        let mut fields = Fields::of_reply(root)?;
        let mut changed = Vec::new();
        for passage in &mut fields.passages {
            passage.fields.retain(|field| streamed.binary_search(&field.node.start).is_err());
            if passage.voice == Voice::Assistant {
                passage.fields.iter().for_each(|field| self.scanner.excerpts.add_reply_text(field.text()));
            }
            if passage.voice.role().is_some() {
                readable(&passage.fields).iter().for_each(|text| self.judge(text, passage.voice));
            }
            for field in &passage.fields {
                changed.extend(self.scanner.field(field, rewrite).map(|_| field.node.start));
            }
        }
        changed.sort_unstable();
        for (text, annotations) in
            fields.annotated.iter().filter(|(text, _)| changed.binary_search(&text.start).is_ok())
        {
            self.scanner.move_annotations(text.as_str().unwrap_or_default(), annotations, &mut rewrite.edits);
        }
        rewrite.hide_spellings(&fields);
        self.scanner.verdicts.unscannable.append(&mut fields.unscannable);
        Ok(())
    }

    /// Runs the reply rules on a text, and looks in it for the system prompt.
    pub(super) fn judge(&mut self, text: &str, voice: Voice) {
        let Some(role) = voice.role() else { return };
        let rules = self.scanner.guard.judge(text, role);
        let rules = self.scanner.finished(rules);
        if let (Some(verdict), Voice::Assistant) = (&rules, voice) {
            self.scanner.excerpts.add_reply_verdict(text, verdict);
        }
        let guard = &self.scanner.guard;
        let leak = match voice {
            Voice::Assistant => self.system_prompt.is_reproduced_after(text),
            // What the model recalls while it reasons must not count against its answer.
            Voice::Reasoning => self.system_prompt.is_recalled_after(text),
            _ => false,
        };
        let leak = leak.then(|| internal::detection(guard, LEAK_RULE)).flatten().map(|detection| {
            let risk = detection.confidence;
            internal::conclude(guard, vec![detection], risk)
        });
        for report in rules.into_iter().chain(leak) {
            let report = if voice == Voice::Reasoning { never_blocking(report) } else { report };
            self.scanner.verdicts.add_citadel(&report);
        }
    }
}

impl fmt::Debug for ReplyContext {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("ReplyContext").field("api", &self.api).finish_non_exhaustive()
    }
}

impl fmt::Debug for GuardedReply {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("GuardedReply").field("verdicts", &self.verdicts).finish_non_exhaustive()
    }
}

/// Lowers a block to a flag. A model that reasons quotes its instructions, and the attacks that it goes on to refuse.
pub(super) fn never_blocking(mut report: CitadelReport) -> CitadelReport {
    if report.action == CitadelAction::Blocked {
        report.action = CitadelAction::Flagged;
        report.message = None;
    }
    report
}
