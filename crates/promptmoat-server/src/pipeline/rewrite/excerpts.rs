//! The little of a request's or reply's text that is still needed after the guards: for scores, and for review.

use promptmoat::{CitadelReport, Redaction, Role};

/// How much of a prompt or reply the anomaly and PII models read. It bounds what they add to a request's time.
const MAX_SCORED_BYTES: usize = 16 << 10;
const MAX_SCORED_REDACTIONS: usize = 256;
/// A longer text is left out whole, since a part of it may not hold what its label is about.
pub(crate) const MAX_SUSPECT_BYTES: usize = 32 << 10;

/// Unredacted text, so it has no `Debug` and never reaches a record.
#[derive(Default)]
pub(crate) struct Excerpts {
    /// The start of the user's last message.
    pub prompt: String,
    pub prompt_verdict: Option<CitadelReport>,
    pub suspect: Option<Suspect>,
    /// The start of the reply.
    pub reply: String,
    /// `None` unless all of `reply` was judged as one text.
    pub reply_verdict: Option<CitadelReport>,
    pub reply_redactions: Vec<Redaction>,
}

/// The riskiest of a request's new texts.
pub(crate) struct Suspect {
    /// `None` if it is longer than [`MAX_SUSPECT_BYTES`].
    pub text: Option<String>,
    pub role: Role,
    pub verdict: CitadelReport,
}

impl Excerpts {
    /// Takes each judged text of a request, in order. `is_new` is false for history.
    pub fn add_request_text(&mut self, text: &str, role: Role, verdict: &CitadelReport, is_new: bool) {
        if role == Role::User {
            self.prompt.clear();
            append(&mut self.prompt, text);
            self.prompt_verdict = Some(verdict.clone());
        }
        let rank = |verdict: &CitadelReport| (verdict.threat_detected, verdict.confidence);
        if is_new
            && role.is_untrusted()
            && self.suspect.as_ref().is_none_or(|held| rank(verdict) >= rank(&held.verdict))
        {
            let text = (text.len() <= MAX_SUSPECT_BYTES).then(|| text.to_owned());
            self.suspect = Some(Suspect { text, role, verdict: verdict.clone() });
        }
    }

    /// Takes a whole text of a reply.
    pub fn add_reply_text(&mut self, text: &str) {
        if !self.reply.is_empty() && !text.is_empty() {
            self.add_reply_delta("\n");
        }
        self.add_reply_delta(text);
    }

    pub fn add_reply_delta(&mut self, delta: &str) {
        append(&mut self.reply, delta);
        self.reply_verdict.take_if(|_| !delta.is_empty());
    }

    /// Takes the verdict on a text that has been added.
    pub fn add_reply_verdict(&mut self, text: &str, verdict: &CitadelReport) {
        if self.reply == text {
            self.reply_verdict = Some(verdict.clone());
        }
    }

    pub fn add_reply_redactions(&mut self, found: &[Redaction]) {
        let room = MAX_SCORED_REDACTIONS - self.reply_redactions.len();
        self.reply_redactions.extend(found.iter().take(room).cloned());
    }
}

fn append(excerpt: &mut String, text: &str) {
    excerpt.push_str(&text[..text.floor_char_boundary(MAX_SCORED_BYTES - excerpt.len())]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_verdict_is_kept_only_while_it_is_on_the_whole_reply() {
        let mut excerpts = Excerpts::default();
        let verdict = CitadelReport::default();
        excerpts.add_reply_text("One.");
        excerpts.add_reply_verdict("One.", &verdict);
        assert!(excerpts.reply_verdict.is_some());
        excerpts.add_reply_text("Two.");
        excerpts.add_reply_verdict("Two.", &verdict);
        assert!(excerpts.reply_verdict.is_none());
    }
}
