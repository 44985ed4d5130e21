//! The last stage of a reply: puts the request's own values back in place of their placeholders.
//!
//! It works on what redaction gives, one decoded string at a time, so a value that is restored inside JSON is escaped.
//! The other order would mask the restored values again.

use promptmoat::{
    Redaction, StreamRestorer, Vault,
    internal::stages::{Redactor, RedactorStream, TextRewriter},
};

/// Redacts a text, and then restores it.
pub(super) struct Restorer {
    pub redactor: Redactor,
    vault: Vault,
    /// Set while a text passes in which placeholders have to stay.
    pub is_paused: bool,
}

/// One plain text that is redacted and restored in chunks.
pub(super) struct RestorerStream {
    redactor: RedactorStream,
    restorer: Option<StreamRestorer>,
}

impl Restorer {
    /// Only the values in `vault`, which one request filled, can be restored.
    pub fn new(redactor: Redactor, vault: Vault) -> Self {
        Self { redactor, vault, is_paused: false }
    }

    pub fn vault(&self) -> &Vault {
        &self.vault
    }

    pub fn is_active(&self) -> bool {
        !self.is_paused && !self.vault.is_empty()
    }

    /// Restores a text that is already redacted.
    pub fn restore(&self, redacted: &str) -> String {
        self.vault.restore(redacted)
    }
}

impl TextRewriter for Restorer {
    type Stream = RestorerStream;

    fn rewrite(&mut self, label: &str, text: &str) -> Option<String> {
        let redacted = self.redactor.rewrite(label, text);
        if !self.is_active() {
            return redacted;
        }
        let restored = self.restore(redacted.as_deref().unwrap_or(text));
        (restored != text).then_some(restored)
    }

    fn begin_stream(&mut self, label: &str) -> RestorerStream {
        let restorer = self.is_active().then(|| self.vault.stream());
        RestorerStream { redactor: self.redactor.begin_stream(label), restorer }
    }

    fn push(&mut self, stream: &mut RestorerStream, chunk: &str, is_last: bool) -> String {
        let redacted = self.redactor.push(&mut stream.redactor, chunk, is_last);
        let Some(restorer) = &mut stream.restorer else { return redacted };
        let mut restored = restorer.push(&redacted);
        if is_last {
            restored.push_str(&restorer.finish());
        }
        restored
    }

    fn undecided_bytes(stream: &RestorerStream) -> usize {
        Redactor::undecided_bytes(&stream.redactor)
    }

    fn redactions_mut(&mut self) -> &mut [Redaction] {
        self.redactor.redactions_mut()
    }
}
