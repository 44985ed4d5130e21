//! Masks what an upstream writes in its own voice: errors, and the comments and ids of a stream.
//!
//! These quote the request or the operator's credential, and end up in the client's logs. So whatever the policy hides
//! in either direction is hidden here, nothing is restored, and nothing is blocked.

use std::{borrow::Cow, ops::Range};

use promptmoat::{
    Action, Conversation, Direction, Guard, Redaction, Vault,
    conversation::{Author, Item, Part},
    internal::stages::{ConversationRedactor, Format, Purpose, RedactedPart, Redactor, json, rewrite_part},
    policy::PrivacyAction,
};

use crate::domain::verdicts::Verdicts;

const CREDENTIAL_PLACEHOLDER: &str = "[CREDENTIAL]";
/// In place of a text that cannot be scanned. It is JSON, so that it may stand for any part of a body.
const WITHHELD: &str = r#"{"error":{"message":"The upstream's message is too large to scan, and was withheld."}}"#;
/// How much of a credential a starred word must show to count as a quotation of it.
const MIN_SHOWN_BYTES: usize = 4;
/// How many values the texts of one stream may add to those of the request, before they are forgotten.
const MAX_ADDED_VALUES: usize = 1024;
const ELLIPSIS: &str = "...";

/// Masks the diagnostics of one reply.
#[derive(Default)]
pub(super) struct DiagnosticMasker {
    /// The operator's credential for the upstream that replies.
    pub credential: Option<String>,
    /// Searches for the request's values. It is built on first use and kept, since every event may have an id.
    as_input: Option<Box<ConversationRedactor>>,
}

impl DiagnosticMasker {
    /// The masked text, and what was found in it. `vault` holds the values that the request hid.
    pub fn mask(&mut self, text: &str, guard: &Guard, vault: &Vault) -> (String, Verdicts) {
        let text = self.credential.as_deref().map_or(Cow::Borrowed(text), |secret| without_credential(text, secret));
        let part = Part::new(&text, Format::MayHoldJson);
        let RedactedPart { text: masked, findings } = self.redact(&part, guard, vault);
        let is_a_status = |found: &Redaction| text.get(found.range.clone()).is_some_and(is_gateway_status);
        if findings.error.is_none() && findings.redactions.iter().all(is_a_status) {
            return (text.into(), Verdicts::default());
        }
        let mut verdicts = Verdicts { privacy_action: findings.action.min(Action::Redact), ..Verdicts::default() };
        verdicts.count_values(Direction::Output, &findings.redactions);
        verdicts.error = findings.error;
        let masked = if verdicts.error.is_some() { WITHHELD.to_owned() } else { masked.unwrap_or_else(|| text.into()) };
        (masked, verdicts)
    }

    fn redact(&mut self, part: &Part, guard: &Guard, vault: &Vault) -> RedactedPart {
        if guard.policy().privacy_guard.actions.on_input == PrivacyAction::Flag {
            let mut redactor = Redactor::new(guard.privacy(), Direction::Output, Vault::default());
            let text = rewrite_part(&mut redactor, part, Direction::Output);
            return RedactedPart { text, findings: redactor.take_findings() };
        }
        let build =
            || ConversationRedactor::new(guard.privacy(), &Conversation::new(), vault.clone(), Purpose::Forward);
        let redactor = self.as_input.get_or_insert_with(|| Box::new(build()));
        let redacted = redactor.redact(0, &Item::text(Author::User, ""), part);
        if redactor.vault_mut().len() > vault.len() + MAX_ADDED_VALUES {
            self.as_input = None;
        }
        redacted
    }
}

/// Takes out a credential that is quoted whole or with its middle starred out, also behind JSON's escapes.
pub(crate) fn without_credential<'a>(text: &'a str, secret: &str) -> Cow<'a, str> {
    let hidden = replace_quotations(text, secret);
    if !hidden.contains('\\') {
        return hidden;
    }
    let decoded = json::decode(&hidden);
    let Cow::Owned(decoded) = replace_quotations(&decoded, secret) else { return hidden };
    // Written again, JSON has no needless escapes.
    match serde_json::from_str::<serde_json::Value>(&hidden) {
        Ok(value) => replace_quotations(&value.to_string(), secret).into_owned().into(),
        Err(_) => decoded.into(),
    }
}

/// The title of a proxy's error page, which reads like a house number and a street.
fn is_gateway_status(value: &str) -> bool {
    ["502 Bad Gateway", "504 Gateway", "504 Gateway Timeout", "504 Gateway Time-out"].contains(&value)
}

fn replace_quotations<'a>(text: &'a str, secret: &str) -> Cow<'a, str> {
    let text =
        if text.contains(secret) { text.replace(secret, CREDENTIAL_PLACEHOLDER).into() } else { Cow::Borrowed(text) };
    let mut replaced = String::new();
    let mut copied = 0;
    let mut searched = 0;
    while let Some(stars) = next_stars(&text, searched) {
        let before = &text[searched..stars.start];
        let mut start = &before[before.trim_end_matches(is_in_a_key).len()..];
        if before[..before.len() - start.len()].ends_with('\\') {
            // The letter of an escape such as `\n`.
            start = start.get(1..).unwrap_or_default();
        }
        let after = &text[stars.end..];
        let end = &after[..after.len() - after.trim_start_matches(is_in_a_key).len()];
        searched = stars.end;
        if start.len() + end.len() >= MIN_SHOWN_BYTES && secret.starts_with(start) && secret.ends_with(end) {
            replaced.extend([&text[copied..stars.start - start.len()], CREDENTIAL_PLACEHOLDER]);
            searched += end.len();
            copied = searched;
        }
    }
    if copied == 0 { text } else { (replaced + &text[copied..]).into() }
}

/// The next run of the characters with which providers blank out the middle of a key.
fn next_stars(text: &str, from: usize) -> Option<Range<usize>> {
    let is_star = |character: char| matches!(character, '*' | '•' | '…');
    let starts_a_run = |&(at, character): &(usize, char)| is_star(character) || text[from + at..].starts_with(ELLIPSIS);
    let start = from + text[from..].char_indices().find(starts_a_run)?.0;
    let mut rest = &text[start..];
    while let Some(shorter) = rest.strip_prefix(is_star).or_else(|| rest.strip_prefix(ELLIPSIS)) {
        rest = shorter;
    }
    Some(start..text.len() - rest.len())
}

fn is_in_a_key(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '-' | '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_credential_is_found_however_it_is_quoted() {
        let secret = "op-key/of-the-operator";
        for (text, expected) in [
            ("Bad op-key/of-the-operator.", "Bad [CREDENTIAL]."),
            (
                "op-k****ator, op-...ator, op-…ator, ••••ator, op-key**...**or.",
                &format!("{}.", ["[CREDENTIAL]"; 5].join(", ")),
            ),
            (r#"{"m": "Bad:\nop-k***ator"}"#, r#"{"m": "Bad:\n[CREDENTIAL]"}"#),
            (r#"{"m": "op\u002dkey\/of-the-operator"}"#, r#"{"m":"[CREDENTIAL]"}"#),
            (r"<p>op-key\/of-the-operator</p>", "<p>[CREDENTIAL]</p>"),
        ] {
            assert_eq!(without_credential(text, secret), expected);
        }
        for text in ["**Check** it...", "op*r", "ab-k****ator", r#"{"m": "a\/b"}"#, "\\*"] {
            assert_eq!(without_credential(text, secret), text);
        }
    }
}
