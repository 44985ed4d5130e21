//! One end user's rights: a copy of all that is held about them, and its erasure.

use std::{
    collections::BTreeMap,
    io::Write,
    time::{Duration, Instant},
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::keys::Keys;
use crate::{
    domain::{
        actor::Actor,
        clock::{now_ms, rfc3339},
        error::{Error, Result},
        event::Event,
        schema,
    },
    store::{Change, DataSubject, Store},
};

const EXPORT_VERSION: u32 = 1;
const PAGE_SIZE: i64 = 1000;
/// Rewriting a database holds up a running server's requests, so a larger one is rewritten only on request.
const MAX_AUTO_COMPACT_BYTES: u64 = 100 << 20;
/// How long erasure waits for readers of the write-ahead log.
const READER_TIMEOUT: Duration = Duration::from_secs(30);
const READER_POLL_INTERVAL: Duration = Duration::from_millis(200);

/// Whose records to export or erase.
#[derive(Clone, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EndUser {
    /// The id that their requests gave, or their address if those gave none.
    #[serde(rename = "end_user")]
    pub id: String,
    /// A key's id or name, since two applications may give one id to different people. `None` is every key.
    pub key: Option<String>,
}

/// What an erasure did.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Erasure {
    /// The rows that were deleted and overwritten, by table.
    pub deleted: BTreeMap<&'static str, u64>,
    /// Whether the database file was written afresh. If not, its unused space may still hold a stray copy of a row.
    pub compacted: bool,
}

/// An end user's export, a JSON document, in pieces.
pub(crate) struct Export {
    store: Store,
    subject: DataSubject,
    opening: Option<String>,
    /// The last event that was given. `None` at the end.
    cursor: Option<i64>,
}

/// The export and erasure of an end user's data.
pub struct Rights<'a> {
    pub(super) store: &'a Store,
    pub(super) actor: &'a Actor,
}

/// All that is held about an end user. `alerts`, `reviews` and the other lists come beside these fields.
#[derive(JsonSchema)]
#[schemars(rename = "EndUserExport", extend("additionalProperties" = {"type": "array"}))]
#[expect(dead_code, reason = "only a schema: an export is written piece by piece")]
pub(crate) struct ExportSchema {
    /// The version of this format.
    version: u32,
    end_user: String,
    /// `None` is every key.
    key_id: Option<String>,
    exported: schema::Time,
    audit_events: Vec<Event>,
}

impl Rights<'_> {
    /// How many rows each table holds about an end user.
    pub async fn count_rows(&self, end_user: &EndUser) -> Result<BTreeMap<&'static str, u64>> {
        self.store.count_rows_of(&self.subject(end_user).await?).await
    }

    /// Writes all that is held about an end user, as one JSON document.
    pub async fn export(&self, end_user: &EndUser, out: &mut impl Write) -> Result<()> {
        let mut export = self.begin_export(end_user).await?;
        while let Some(piece) = export.next_piece().await? {
            out.write_all(piece.as_bytes()).map_err(Error::io("write the export"))?;
        }
        out.flush().map_err(Error::io("write the export"))
    }

    /// Deletes all that is held about an end user, and clears it from the database's files.
    ///
    /// A database of over 100 MB that a server is using is compacted only if `always_compact` is set.
    pub async fn erase(&self, end_user: &EndUser, always_compact: bool) -> Result<Erasure> {
        let subject = self.subject(end_user).await?;
        let change = self.store.begin_change(self.change("end_user.erase", &subject)).await?;
        let deleted = self.store.erase(&subject).await?;
        let rows: Vec<_> = deleted.iter().map(|(table, rows)| format!("{table}: {rows}")).collect();
        self.store.finish_change(change, &rows.join("\n")).await?;
        let compacted =
            always_compact || !self.store.may_be_served() || self.store.size().await? <= MAX_AUTO_COMPACT_BYTES;
        // If this fails, as on a full disk, the log is still emptied.
        let rewrite = if compacted { self.store.compact().await } else { Ok(()) };
        let began = Instant::now();
        while !self.store.empty_log().await? {
            if began.elapsed() > READER_TIMEOUT {
                return Err(Error::Invalid(
                    "the records are deleted, but a program that is reading the database keeps copies of them in its \
                     write-ahead log: close it and erase again"
                        .into(),
                ));
            }
            tokio::time::sleep(READER_POLL_INTERVAL).await;
        }
        rewrite.map_err(|cause| {
            Error::Invalid(format!(
                "the records are deleted, but the database was not rewritten, so erase again: {cause}"
            ))
        })?;
        Ok(Erasure { deleted, compacted })
    }

    pub(crate) async fn begin_export(&self, end_user: &EndUser) -> Result<Export> {
        let subject = self.subject(end_user).await?;
        let sections = self.store.sections_of(&subject).await?;
        self.store.log_read(self.change("end_user.export", &subject)).await?;
        let heading = [
            ("version", json!(EXPORT_VERSION)),
            ("end_user", json!(end_user.id)),
            ("key_id", json!(subject.key_id)),
            ("exported", json!(rfc3339(now_ms()))),
        ];
        let fields: String =
            heading.iter().chain(&sections).map(|(name, value)| format!("\"{name}\": {value},\n")).collect();
        let opening = Some(format!("{{{fields}\"audit_events\": ["));
        Ok(Export { store: self.store.clone(), subject, opening, cursor: Some(0) })
    }

    /// It names only the key, since erasure leaves the change log as it is.
    fn change(&self, action: &'static str, subject: &DataSubject) -> Change<'_> {
        Change::new(self.actor, action, subject.key_id.as_deref().unwrap_or_default())
    }

    async fn subject(&self, end_user: &EndUser) -> Result<DataSubject> {
        let id = &end_user.id;
        if id.trim().is_empty() {
            return Err(Error::Invalid("give the end user's id, as their requests did".into()));
        }
        let key_id = match &end_user.key {
            // A revoked key is found by its id only.
            Some(key) if self.store.keys().await?.iter().any(|known| known.id == *key) => Some(key.clone()),
            Some(key) => Some(Keys { store: self.store, actor: self.actor, pipeline: None }.find(key).await?.id),
            None => None,
        };
        Ok(DataSubject { names: [id.clone(), self.store.secret().await?.pseudonym(id)], key_id })
    }
}

impl Export {
    pub(crate) async fn next_piece(&mut self) -> Result<Option<String>> {
        let Some(after) = self.cursor else { return Ok(None) };
        let mut piece = self.opening.take().unwrap_or_default();
        let page = self.store.events_of(&self.subject, after, PAGE_SIZE).await?;
        for (index, (cursor, event)) in page.iter().enumerate() {
            piece += if after == 0 && index == 0 { "\n" } else { ",\n" };
            piece += &serde_json::to_string(&event.exported(Some(*cursor))).map_err(Error::store)?;
        }
        self.cursor = page.last().map(|(cursor, _)| *cursor);
        if self.cursor.is_none() {
            piece += "\n]}\n";
        }
        Ok(Some(piece))
    }
}
