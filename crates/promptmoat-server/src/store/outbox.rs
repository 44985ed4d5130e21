//! Destinations, and the messages that wait for them.

use std::sync::Arc;

use super::{
    Change, Store, Topic,
    alerts::{ALERT_COLUMNS, add_signals, alert_from},
    audit::parse,
    backend::{Row, Sql},
    objects,
};
use crate::domain::{
    alert::Signal,
    clock::now_ms,
    destination::{Destination, DestinationSettings, Message},
    error::{Error, Result},
    stored_object::ObjectChanges,
};

const DESTINATION_COLUMNS: &str = "id, settings, delivered, rejected, delivered_ms, failures, failure, retry_ms";

/// What follows from a commit of audit events, and is written in it so that no crash can part the two.
#[derive(Default)]
pub(crate) struct AuditEffects {
    pub signals: Vec<Signal>,
    /// Each a destination's id and a request's.
    pub exports: Vec<(String, String)>,
    pub objects: Vec<Arc<ObjectChanges>>,
}

/// A destination's settings as they were read for an edit.
pub(crate) struct SavedSettings {
    pub settings: DestinationSettings,
    /// The stored text, which another release may have formatted differently.
    json: String,
}

/// What one attempt at delivery did.
pub(crate) struct Attempt<'a> {
    /// The outbox rows that are done with.
    pub settled: &'a [i64],
    pub delivered: usize,
    pub rejected: usize,
    /// Why it stopped, and when to try again.
    pub failure: Option<(&'a str, i64)>,
    pub signal: Option<Signal>,
}

impl Store {
    /// Every destination, the oldest first.
    pub(crate) async fn destinations(&self) -> Result<Vec<Destination>> {
        let sql = Sql::new(format!("SELECT {DESTINATION_COLUMNS} FROM destinations ORDER BY created_ms, id"));
        self.backend.read(sql).await?.iter().map(destination_from).collect()
    }

    pub(crate) async fn destination(&self, id: &str) -> Result<Option<Destination>> {
        let sql = Sql::new(format!("SELECT {DESTINATION_COLUMNS} FROM destinations WHERE id = $1"));
        self.backend.read(sql.bind(id)).await?.first().map(destination_from).transpose()
    }

    /// The destinations that have messages waiting and are not backing off.
    pub(crate) async fn due_destinations(&self) -> Result<Vec<String>> {
        let sql = Sql::new(
            "SELECT id FROM destinations
             WHERE retry_ms <= $1 AND EXISTS (SELECT 1 FROM outbox WHERE destination_id = destinations.id)",
        );
        self.backend.read(sql.bind(now_ms())).await?.iter().map(|row| row.text(0)).collect()
    }

    pub(crate) async fn destination_settings(&self, id: &str) -> Result<Option<SavedSettings>> {
        let rows = self.backend.read(Sql::new("SELECT settings FROM destinations WHERE id = $1").bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let json = row.text(0)?;
        Ok(Some(SavedSettings { settings: settings_from(&json)?, json }))
    }

    pub(crate) async fn insert_destination(
        &self,
        id: &str,
        settings: &DestinationSettings,
        change: Change<'_>,
    ) -> Result<()> {
        let sql = Sql::new("INSERT INTO destinations (id, settings, created_ms) VALUES ($1, $2, $3)");
        let sql = sql.bind(id).bind(serde_json::to_string(settings).map_err(Error::store)?).bind(now_ms());
        self.commit(change, vec![sql, Topic::Destinations.changed()]).await.map(drop)
    }

    /// Replaces a destination's settings, and has its waiting messages tried again at once. Returns false if it was
    /// edited or deleted since it was `read`.
    pub(crate) async fn update_destination(
        &self,
        id: &str,
        read: &SavedSettings,
        settings: &DestinationSettings,
        change: Change<'_>,
    ) -> Result<bool> {
        let sql = Sql::new("UPDATE destinations SET settings = $3, retry_ms = 0 WHERE id = $1 AND settings = $2");
        let sql = sql.bind(id).bind(&*read.json).bind(serde_json::to_string(settings).map_err(Error::store)?);
        self.commit(change, vec![sql.must_change_a_row(), Topic::Destinations.changed()]).await
    }

    /// Forgets a destination's failures, so that what waits for it is tried again at once.
    pub(crate) async fn note_receiver_is_up(&self, id: &str) -> Result<()> {
        let sql = Sql::new("UPDATE destinations SET retry_ms = 0, failures = 0, failure = NULL WHERE id = $1");
        self.backend.write(vec![sql.bind(id)]).await.map(drop)
    }

    /// Removes a destination and its waiting messages. Returns false if it was edited or deleted since it was `read`.
    pub(crate) async fn delete_destination(&self, id: &str, read: &SavedSettings, change: Change<'_>) -> Result<bool> {
        let delete = Sql::new("DELETE FROM destinations WHERE id = $1 AND settings = $2");
        let statements = vec![
            delete.bind(id).bind(&*read.json).must_change_a_row(),
            Sql::new("DELETE FROM outbox WHERE destination_id = $1").bind(id),
            Sql::new("DELETE FROM alert_signals WHERE subject = $1").bind(id),
            Topic::Destinations.changed(),
        ];
        self.commit(change, statements).await
    }

    /// As [`Store::destinations`], each with the number of messages that waited for it at the same moment.
    pub(crate) async fn destinations_with_waiting(&self) -> Result<Vec<(Destination, i64)>> {
        let sql = Sql::new(format!(
            "SELECT {DESTINATION_COLUMNS}, (SELECT COUNT(*) FROM outbox WHERE destination_id = destinations.id)
             FROM destinations ORDER BY created_ms, id"
        ));
        self.backend.read(sql).await?.iter().map(|row| Ok((destination_from(row)?, row.integer(8)?))).collect()
    }

    /// The first `limit` rows of a destination's outbox. A message is `None` if it has expired or been erased.
    pub(crate) async fn waiting(&self, destination_id: &str, limit: usize) -> Result<Vec<(i64, Option<Message>)>> {
        let sql = Sql::new(format!(
            "SELECT {ALERT_COLUMNS}, outbox.id, outbox.alert_id, audit_events.id FROM outbox
             LEFT JOIN alerts ON alerts.id = outbox.alert_id
             LEFT JOIN audit_events ON audit_events.request_id = outbox.request_id
             WHERE outbox.destination_id = $1 ORDER BY outbox.id LIMIT $2"
        ));
        let message_from = |row: &Row| -> Result<_> {
            Ok(match (row.optional_text(0)?, row.optional_text(10)?, row.optional_integer(11)?) {
                (Some(_), ..) => Some(Message::Alert(Box::new(alert_from(row)?))),
                (None, None, Some(cursor)) => Some(Message::Event(cursor, Box::new(parse(&row.text(8)?)?))),
                _ => None,
            })
        };
        let rows = self.backend.read(sql.bind(destination_id).bind(limit as i64)).await?;
        rows.iter().map(|row| Ok((row.integer(9)?, message_from(row)?))).collect()
    }

    pub(crate) async fn record_attempt(&self, destination_id: &str, attempt: Attempt<'_>) -> Result<()> {
        let mut statements = add_signals(attempt.signal.as_slice());
        // By id and not up to one, since a row with a lower id may be committed later.
        if !attempt.settled.is_empty() {
            statements.push(Sql::new("DELETE FROM outbox WHERE id IN").bind_list(attempt.settled.iter().copied()));
        }
        let sql = Sql::new(format!(
            "UPDATE destinations SET delivered = delivered + $2, rejected = rejected + $3,
                 delivered_ms = COALESCE($4, delivered_ms), failure = $5, retry_ms = $6, failures = {}
             WHERE id = $1",
            if attempt.failure.is_some() { "failures + 1" } else { "0" }
        ));
        let (failure, retry_ms) = attempt.failure.unzip();
        let sql = sql.bind(destination_id).bind(attempt.delivered as i64).bind(attempt.rejected as i64);
        statements.push(sql.bind((attempt.delivered > 0).then(now_ms)).bind(failure).bind(retry_ms.unwrap_or(0)));
        self.backend.write(statements).await.map(drop)
    }
}

impl AuditEffects {
    pub(super) fn statements(&self) -> impl Iterator<Item = Sql> {
        let exports = self.exports.iter().map(|(to, request_id)| (to.as_str(), Some(request_id.as_str()), None));
        let objects = self.objects.iter().flat_map(|changes| objects::statements(changes));
        add_signals(&self.signals).into_iter().chain(enqueue(exports)).chain(objects)
    }
}

/// The statements that queue messages, each given as the ids of its destination, request and alert.
pub(super) fn enqueue<'a>(messages: impl Iterator<Item = (&'a str, Option<&'a str>, Option<&'a str>)>) -> Vec<Sql> {
    let rows = messages.map(|(to, request_id, alert_id)| [to.into(), request_id.into(), alert_id.into()]);
    Sql::insert_rows("INSERT INTO outbox (destination_id, request_id, alert_id)", rows, "")
}

fn destination_from(row: &Row) -> Result<Destination> {
    Ok(Destination {
        id: row.text(0)?,
        settings: settings_from(&row.text(1)?)?,
        delivered: row.integer(2)?,
        rejected: row.integer(3)?,
        delivered_ms: row.optional_integer(4)?,
        failures: row.integer(5)?.try_into().unwrap_or(u32::MAX),
        failure: row.optional_text(6)?,
        retry_ms: row.integer(7)?,
    })
}

fn settings_from(json: &str) -> Result<DestinationSettings> {
    // The parser's message could quote a secret.
    serde_json::from_str(json).map_err(|_| Error::store("a destination is damaged"))
}
