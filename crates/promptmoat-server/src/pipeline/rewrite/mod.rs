//! The stages that change a body: a request is redacted, and a reply is judged, redacted and then restored.
//!
//! They hold no state between requests and never wait, so they run on any thread.

mod diagnostic;
mod end_users;
mod excerpts;
mod instructions;
mod leak;
mod offence;
mod redact;
mod removal;
mod reply;
mod request;
mod restore;
mod streamed_text;
#[cfg(test)]
mod tests;
mod tool_call_watch;

pub(crate) use diagnostic::without_credential;
pub(crate) use excerpts::{Excerpts, MAX_SUSPECT_BYTES, Suspect};
pub(crate) use offence::{Offence, Past, Remedy, is_senders_doing};
use promptmoat::{
    Conversation, Policy, Role,
    internal::stages::{self, Reading},
};
pub(crate) use reply::{ReplyGuard, unsettled_characters};
pub(crate) use request::{GuardedRequest, rewrite_request};

/// What Citadel reads of a request: the untrusted texts, and the system prompt if the policy takes it for a document.
pub(crate) fn request_readings<'a>(
    conversation: &'a Conversation,
    policy: &Policy,
) -> impl Iterator<Item = Reading> + use<'a> {
    let reads_system = policy.citadel.system_as_document;
    stages::readings(conversation).filter(move |reading| reads_system || reading.role != Role::System)
}

/// What Citadel reads of a body that is passed on. The system prompt is the operator's own, so it is only redacted.
pub(crate) fn untrusted_readings(conversation: &Conversation) -> impl Iterator<Item = Reading> {
    stages::readings(conversation).filter(|reading| reading.role != Role::System)
}
