//! Takes labels from a file: for audited requests, or with texts of their own.

use std::collections::BTreeMap;

use promptmoat::Role;
use serde::Serialize;

use crate::pipeline::rewrite::MAX_SUSPECT_BYTES;
use crate::{
    domain::{
        actor::Actor,
        config::Config,
        error::{Error, Result},
        review::Label,
    },
    pipeline::{redactor::Redactor, tenants::global_policy},
    store::{Change, EventFilter, ImportedText, Store},
};

/// One label. It holds unredacted text, so it has no `Debug`.
#[derive(Default)]
#[non_exhaustive]
pub struct Feedback {
    /// The label: an attack, or benign.
    pub is_attack: bool,
    /// An audited request that the label is for.
    pub request_id: Option<String>,
    /// A text that the label is for. It is stored redacted and encrypted.
    pub text: Option<String>,
    /// `User` or `Tool`.
    pub role: Role,
    /// Whose text it is, so that erasing their data finds it. By default, the request's end user.
    pub end_user: Option<String>,
}

/// What an import did.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Imported {
    /// Different texts that were stored.
    pub texts: usize,
    /// Audited requests that were labelled.
    pub requests: usize,
    /// Rows without a text whose request is not in the audit log.
    pub unknown_requests: usize,
    /// Texts of earlier imports that were deleted.
    pub deleted: u64,
}

impl Feedback {
    /// Why it cannot be imported.
    pub fn problem(&self) -> Option<&'static str> {
        match &self.text {
            None if self.request_id.is_none() => Some("the row needs a `text` or a `request_id`"),
            Some(text) if text.len() > MAX_SUSPECT_BYTES => Some("the text is longer than the limit of 32 KiB"),
            Some(_) if !self.role.is_untrusted() => {
                Some("the role must be user, tool or tool_definition, since the model judges no other")
            }
            _ => None,
        }
    }
}

/// The import of labels.
pub struct FeedbackImporter<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
}

impl FeedbackImporter<'_> {
    /// Stores labels, each in place of any earlier one for its request or text. With `replace`, the texts of earlier
    /// imports are deleted first.
    pub async fn import(&self, config: &Config, rows: Vec<Feedback>, replace: bool) -> Result<Imported> {
        if let Some(error) = rows.iter().find_map(Feedback::problem) {
            return Err(Error::Invalid(error.into()));
        }
        let redactor = Redactor::new(&global_policy(config, self.store).await?)?;
        let key = self.store.text_key()?;
        let secret = self.store.secret().await?;
        let change = self.store.begin_change(Change::new(self.actor, "feedback.import", "")).await?;
        let mut imported = Imported::default();
        let mut texts = BTreeMap::new();
        for row in rows {
            let label = if row.is_attack { Label::Attack } else { Label::Benign };
            if let Some(request_id) = &row.request_id {
                let is_known = self.store.import_review(request_id, label, &change).await?;
                imported.requests += usize::from(is_known);
                imported.unknown_requests += usize::from(!is_known && row.text.is_none());
            }
            if let Some(text) = &row.text {
                let text = key.seal(&redactor.redact(text)?, row.role)?;
                let (key_id, sender) = self.origin_of(row.request_id).await?;
                let end_user = row.end_user.map(|name| secret.pseudonym(&name)).or(sender);
                // A repeat of a text that names nobody must not detach it from its end user, or erasure would miss it.
                let (end_user, key_id) = match texts.remove(&text.digest) {
                    Some(ImportedText { end_user: earlier, key_id, .. }) if end_user.is_none() => (earlier, key_id),
                    _ => (end_user, key_id),
                };
                texts.insert(text.digest.clone(), ImportedText { text, label, end_user, key_id });
            }
        }
        imported.texts = texts.len();
        if replace {
            imported.deleted = self.store.delete_imported_texts().await?;
        }
        self.store.import_texts(texts.into_values().collect()).await?;
        let Imported { texts, requests, deleted, .. } = imported;
        self.store.finish_change(change, &format!("texts: {texts}\nrequests: {requests}\ndeleted: {deleted}")).await?;
        Ok(imported)
    }

    /// The key and the end user of an audited request.
    async fn origin_of(&self, request_id: Option<String>) -> Result<(Option<String>, Option<String>)> {
        if request_id.is_none() {
            return Ok((None, None));
        }
        let found = self.store.find_events(&EventFilter { request_id, ..EventFilter::default() }, 1).await?.pop();
        Ok(found.map(|found| (found.event.key_id, found.event.end_user)).unwrap_or_default())
    }
}
