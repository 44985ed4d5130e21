//! The only text that is stored: redacted, encrypted, and kept for review and training.

use std::{
    collections::BTreeMap,
    io::{Read, Write},
};

use super::{
    Store,
    audit::parse,
    backend::{Row, Sql},
    models::count_shadow,
    private_file,
    reviews::label_from,
};
use crate::domain::{
    clock::now_ms,
    error::{Error, Result},
    event::Event,
    model::Shadow,
    review::{Label, ReviewReason},
    secret::random_hex,
    text_key::{SealedText, TextKey},
};

const TEXT_KEY_VARIABLE: &str = "PROMPTMOAT_TEXT_KEY";
const TEXT_KEY_FILE: &str = "text.key";
const TEXT_KEY_BYTES: usize = 32;
/// Small, since audit commits wait for each deletion.
const DELETE_BATCH_SIZE: usize = 250;
/// The priority of a text that is already in the queue under another request.
const DUPLICATE_PRIORITY: i64 = 99;
const UNREVIEWED: &str = "NOT EXISTS (SELECT 1 FROM reviews WHERE reviews.request_id = review_texts.request_id)";

/// A row of an import.
pub(crate) struct ImportedText {
    pub text: SealedText,
    pub label: Label,
    pub end_user: Option<String>,
    /// The key of the request that the row names, if it names one.
    pub key_id: Option<String>,
}

impl Store {
    /// The key of stored texts. It is kept outside the database, so that a copy of that alone reveals none.
    pub(crate) fn text_key(&self) -> Result<TextKey> {
        if let Some(given) = std::env::var_os(TEXT_KEY_VARIABLE).filter(|given| !given.is_empty()) {
            return TextKey::new(given.as_encoded_bytes(), TEXT_KEY_VARIABLE);
        }
        let path = self.data_dir.join(TEXT_KEY_FILE);
        if self.backend.is_shared() {
            // None is made, since a replica with a key of its own would keep texts that no other can read.
            let secret = std::fs::read(&path).map_err(|_| {
                Error::Invalid(format!("to keep texts in PostgreSQL, give every replica the same {TEXT_KEY_VARIABLE}"))
            })?;
            return TextKey::new(&secret, TEXT_KEY_FILE);
        }
        let mut file = private_file(&path)?;
        let fresh = random_hex(TEXT_KEY_BYTES)?;
        let mut secret = Vec::new();
        let mut read_or_make = || {
            file.lock()?;
            if file.read_to_end(&mut secret)? == 0 {
                secret.extend(fresh.as_bytes());
                file.write_all(&secret)?;
                file.sync_all()?;
            }
            Ok(())
        };
        read_or_make().map_err(Error::io(format!("use {}", path.display())))?;
        TextKey::new(&secret, TEXT_KEY_FILE)
    }

    /// One commit: keeps each request's text, unless its event has been erased, and adds to the challengers' counts.
    pub(crate) async fn commit_intake(
        &self,
        texts: Vec<(String, ReviewReason, SealedText)>,
        shadows: BTreeMap<i64, Shadow>,
    ) -> Result<()> {
        let insert = |(request_id, reason, text): (String, ReviewReason, SealedText)| {
            let sql = Sql::new(
                "INSERT INTO review_texts (request_id, time_ms, role, digest, priority, draw, sealed)
                 SELECT request_id, time_ms, $2, $3,
                        CASE WHEN EXISTS (SELECT 1 FROM review_texts WHERE digest = $3 AND priority <= $4) THEN $5 ELSE $4 END,
                        $6, $7
                 FROM audit_events WHERE request_id = $1
                 ON CONFLICT DO NOTHING",
            );
            let sql = sql
                .bind(request_id)
                .bind(text.role.as_str())
                .bind(text.digest)
                .bind(reason as i64)
                .bind(DUPLICATE_PRIORITY);
            sql.bind(fastrand::i64(0..)).bind(text.sealed)
        };
        let counts = shadows.into_iter().map(|(version, shadow)| count_shadow(version, shadow));
        self.backend.write(texts.into_iter().map(insert).chain(counts).collect()).await.map(drop)
    }

    /// Up to `limit` unreviewed requests that are queued for `reason`, in a random order that stays the same.
    pub(crate) async fn queued(&self, reason: ReviewReason, limit: usize) -> Result<Vec<(SealedText, Event)>> {
        let sql = Sql::new(format!(
            "SELECT role, digest, sealed, record FROM review_texts JOIN audit_events USING (request_id)
             WHERE priority = $1 AND {UNREVIEWED} ORDER BY draw LIMIT $2"
        ));
        let rows = self.backend.read_heavy(sql.bind(reason as i64).bind(limit as i64)).await?;
        rows.iter().map(|row| Ok((sealed_text(row)?, parse(&row.text(3)?)?))).collect()
    }

    pub(crate) async fn count_queued(&self, reason: ReviewReason) -> Result<i64> {
        let sql = Sql::new(format!("SELECT COUNT(*) FROM review_texts WHERE priority = $1 AND {UNREVIEWED}"));
        self.heavy().count(sql.bind(reason as i64)).await
    }

    /// Up to `limit` reviewed and imported texts, the latest label first.
    pub(crate) async fn labelled_texts(&self, limit: i64) -> Result<Vec<(SealedText, Label)>> {
        let sql = Sql::new(
            "SELECT role, digest, sealed, label, reviewed_ms FROM reviews JOIN review_texts USING (request_id)
             UNION ALL SELECT role, digest, sealed, label, time_ms FROM imported_texts
             ORDER BY 5 DESC LIMIT $1",
        );
        let rows = self.backend.read(sql.bind(limit)).await?;
        rows.iter().map(|row| Ok((sealed_text(row)?, label_from(&row.text(3)?)))).collect()
    }

    pub(crate) async fn count_reviews_without_text(&self) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM reviews
                   WHERE NOT EXISTS (SELECT 1 FROM review_texts WHERE review_texts.request_id = reviews.request_id)";
        self.count(Sql::new(sql)).await
    }

    /// Deletes the texts from before `time_ms` that nobody has labelled, and gives their number.
    pub(crate) async fn delete_unreviewed_texts(&self, time_ms: i64) -> Result<u64> {
        let mut total = 0;
        loop {
            let sql = Sql::new(format!(
                "DELETE FROM review_texts
                 WHERE request_id IN (SELECT request_id FROM review_texts
                                      WHERE time_ms < $1 AND {UNREVIEWED} LIMIT {DELETE_BATCH_SIZE})"
            ));
            match self.backend.write(vec![sql.bind(time_ms)]).await?.iter().sum() {
                0 => return Ok(total),
                deleted => total += deleted,
            }
        }
    }

    /// Adds texts, whose digests must differ. A text that is already there takes the new label.
    pub(crate) async fn import_texts(&self, texts: Vec<ImportedText>) -> Result<()> {
        let time_ms = now_ms();
        let rows = texts.into_iter().map(|ImportedText { text, label, end_user, key_id }| {
            [
                text.digest.into(),
                time_ms.into(),
                end_user.as_deref().into(),
                key_id.as_deref().into(),
                text.role.as_str().into(),
                label.as_str().into(),
                text.sealed.into(),
            ]
        });
        // A row that names nobody does not take a text from its end user.
        let statements = Sql::insert_rows(
            "INSERT INTO imported_texts (digest, time_ms, end_user, key_id, role, label, sealed)",
            rows,
            "ON CONFLICT (digest) DO UPDATE SET time_ms = excluded.time_ms, label = excluded.label,
             sealed = excluded.sealed, end_user = COALESCE(excluded.end_user, imported_texts.end_user),
             key_id = CASE WHEN excluded.end_user IS NULL THEN imported_texts.key_id ELSE excluded.key_id END",
        );
        for statement in statements {
            self.backend.write(vec![statement]).await?;
        }
        Ok(())
    }

    pub(crate) async fn delete_imported_texts(&self) -> Result<u64> {
        Ok(self.backend.write(vec![Sql::new("DELETE FROM imported_texts")]).await?.iter().sum())
    }
}

/// From the columns `role, digest, sealed`.
pub(super) fn sealed_text(row: &Row) -> Result<SealedText> {
    Ok(SealedText { role: row.text(0)?.parse().map_err(Error::store)?, digest: row.text(1)?, sealed: row.text(2)? })
}
