//! The audit trail: finished events, open streams, hourly totals, and records that were set aside.

use std::collections::{BTreeMap, HashSet};

use super::{
    Store,
    backend::{Commit, MAX_ROWS_PER_STATEMENT, Sql, Value},
    outbox::AuditEffects,
};
use crate::domain::{
    clock::{HOUR_MS, now_ms},
    error::{Error, Result},
    event::{Event, Outcome},
};

/// PostgreSQL refuses an index entry of over 2,700 bytes, and would refuse the whole commit with it.
const MAX_INDEXED_NAME_BYTES: usize = 1000;
const MAX_IDS_PER_LOOKUP: usize = 500;
const REJECTED_PAGE_SIZE: i64 = 100;

impl Store {
    /// One commit: keeps `opened` streams aside, and appends `finished` events with their totals and notices.
    pub(crate) async fn commit_audit(
        &self,
        opened: &[&Event],
        finished: &[&Event],
        effects: &AuditEffects,
    ) -> Result<()> {
        self.backend.write(audit_statements(opened, finished, effects)?).await.map(drop)
    }

    /// As [`Store::commit_audit`], but a refusal of the records is not an error.
    pub(crate) async fn try_commit_audit(
        &self,
        opened: &[&Event],
        finished: &[&Event],
        effects: &AuditEffects,
    ) -> Result<Commit> {
        self.backend.try_write(audit_statements(opened, finished, effects)?).await
    }

    /// Fails unless the audit log would take a blank record. Nothing is kept.
    pub(crate) async fn check_audit_is_writable(&self) -> Result<()> {
        let blank = Event { time_ms: now_ms(), ..Event::default() };
        let mut statements = audit_statements(&[&blank], &[&blank], &AuditEffects::default())?;
        let roll_back = Sql::new("DELETE FROM audit_open WHERE FALSE").must_change_a_row();
        statements.push(roll_back);
        self.backend.write_if(statements).await.map(drop)
    }

    /// Keeps a finished event that the audit log refused with the error `code`.
    pub(crate) async fn set_aside(&self, event: &Event, code: &str) -> Result<()> {
        let insert = Sql::new(
            "INSERT INTO audit_rejected (request_id, time_ms, key_id, end_user, code, record)
             VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (request_id) DO NOTHING",
        )
        .bind(&*event.request_id)
        .bind(event.time_ms)
        .bind(event.key_id.as_deref())
        .bind(event.end_user.as_deref())
        .bind(code)
        .bind(record(event)?);
        self.backend.write(vec![insert, close_streams(&[&event.request_id])]).await.map(drop)
    }

    /// A page of the events that were set aside, in the order of their request ids, starting after `request_id`.
    pub(crate) async fn rejected_events(&self, request_id: &str) -> Result<Vec<Event>> {
        let sql = Sql::new("SELECT record FROM audit_rejected WHERE request_id > $1 ORDER BY request_id LIMIT $2");
        let rows = self.backend.read(sql.bind(request_id).bind(REJECTED_PAGE_SIZE)).await?;
        rows.iter().map(|row| parse(&row.text(0)?)).collect()
    }

    /// Moves an event that was set aside into the audit log, unless it has been moved or erased since it was read.
    pub(crate) async fn restore_rejected(&self, event: &Event, effects: &AuditEffects) -> Result<Commit> {
        let take = Sql::new("DELETE FROM audit_rejected WHERE request_id = $1").bind(&*event.request_id);
        let mut statements = vec![take.must_change_a_row()];
        statements.extend(audit_statements(&[], &[event], effects)?);
        self.backend.try_write(statements).await
    }

    /// Those of these requests that have their record, once any commit that is under way has ended.
    pub(crate) async fn recorded_among(&self, request_ids: &[&str]) -> Result<HashSet<String>> {
        // An empty write waits for the lock that such a commit holds.
        self.backend.write(Vec::new()).await?;
        let mut recorded = HashSet::new();
        for ids in request_ids.chunks(MAX_IDS_PER_LOOKUP) {
            let sql =
                Sql::new("SELECT request_id FROM audit_events WHERE request_id IN").bind_list(ids.iter().copied());
            for row in self.backend.read(sql).await? {
                recorded.insert(row.text(0)?);
            }
        }
        Ok(recorded)
    }

    /// Up to `limit` finished events after `cursor`, in order, each with its own cursor.
    pub(crate) async fn events_after(&self, cursor: i64, limit: i64) -> Result<Vec<(i64, Event)>> {
        let sql = Sql::new("SELECT id, record FROM audit_events WHERE id > $1 ORDER BY id LIMIT $2");
        let rows = self.backend.read(sql.bind(cursor).bind(limit)).await?;
        rows.iter().map(|row| Ok((row.integer(0)?, parse(&row.text(1)?)?))).collect()
    }

    /// The streams that began before `time_ms` and have not been seen to end.
    pub(crate) async fn open_events(&self, time_ms: i64) -> Result<Vec<Event>> {
        let sql = Sql::new("SELECT record FROM audit_open WHERE time_ms < $1 ORDER BY time_ms").bind(time_ms);
        let rows = self.backend.read(sql).await?;
        rows.iter().map(|row| Ok(Event { outcome: Outcome::Open, ..parse(&row.text(0)?)? })).collect()
    }
}

pub(super) fn parse(record: &str) -> Result<Event> {
    serde_json::from_str(record).map_err(|_| Error::store("an audit record is damaged"))
}

fn audit_statements(opened: &[&Event], finished: &[&Event], effects: &AuditEffects) -> Result<Vec<Sql>> {
    let open_rows = opened.iter().map(|event| open_row(event)).collect::<Result<Vec<_>>>()?;
    let event_rows = finished.iter().map(|event| event_row(event)).collect::<Result<Vec<_>>>()?;
    let ended_streams: Vec<&str> =
        finished.iter().filter(|event| event.streamed).map(|event| &*event.request_id).collect();

    let mut statements =
        Sql::insert_rows("INSERT INTO audit_open (request_id, time_ms, end_user, record)", open_rows, "");
    statements.extend(ended_streams.chunks(MAX_ROWS_PER_STATEMENT).map(close_streams));
    statements.extend(Sql::insert_rows(
        "INSERT INTO audit_events (request_id, time_ms, key_id, end_user, action, threat_type, pii_count, record)",
        event_rows,
        "ON CONFLICT (request_id) DO NOTHING",
    ));
    statements.extend(Sql::insert_rows(
        "INSERT INTO audit_hours (metric, hour_ms, key_id, name, total)",
        hourly_totals(finished),
        "ON CONFLICT (metric, hour_ms, key_id, name) DO UPDATE SET total = audit_hours.total + excluded.total",
    ));
    statements.extend(effects.statements());
    Ok(statements)
}

fn close_streams(request_ids: &[&str]) -> Sql {
    Sql::new("DELETE FROM audit_open WHERE request_id IN").bind_list(request_ids.iter().copied())
}

fn record(event: &Event) -> Result<Value> {
    serde_json::to_string(event).map(Value::from).map_err(Error::store)
}

fn open_row(event: &Event) -> Result<[Value; 4]> {
    Ok([event.request_id.as_str().into(), event.time_ms.into(), event.end_user.as_deref().into(), record(event)?])
}

fn event_row(event: &Event) -> Result<[Value; 8]> {
    Ok([
        event.request_id.as_str().into(),
        event.time_ms.into(),
        event.key_id.as_deref().into(),
        event.end_user.as_deref().into(),
        event.action.as_str().into(),
        event.citadel.threat_type.as_deref().map(indexable).into(),
        (event.privacy_guard.count() as i64).into(),
        record(event)?,
    ])
}

/// A name from a rule or a custom pattern, which may be of any length.
fn indexable(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_INDEXED_NAME_BYTES)]
}

/// A request without a key counts under the key id "".
fn hourly_totals(events: &[&Event]) -> Vec<[Value; 5]> {
    let mut totals = BTreeMap::<_, i64>::new();
    for event in events {
        let hour_ms = event.time_ms - event.time_ms.rem_euclid(HOUR_MS);
        for (metric, name, count) in event.tallies() {
            *totals.entry((metric, hour_ms, event.key_id.as_deref().unwrap_or(""), indexable(name))).or_default() +=
                count as i64;
        }
    }
    totals
        .into_iter()
        .map(|((metric, hour_ms, key_id, name), total)| {
            [metric.into(), hour_ms.into(), key_id.into(), name.into(), total.into()]
        })
        .collect()
}
