//! Signals and the alerts that they become.

use super::{
    Change, Retry, Store,
    audit::parse,
    backend::{Row, Sql, Value},
    outbox::enqueue,
};
use crate::domain::{
    actor::Actor,
    alert::{Alert, AlertKind, Signal},
    error::{Error, Result},
};

/// What [`alert_from`] reads, of `alerts` joined to `audit_events`.
pub(super) const ALERT_COLUMNS: &str = "alerts.id, alerts.time_ms, alerts.kind, alerts.key_id, alerts.request_id, \
     alerts.total, alerts.summary, alerts.acknowledged_by, audit_events.record";

/// Sorts after every alert's id.
const AFTER_EVERY_ID: &str = "z";

impl Store {
    /// Each signal with causes that have not been looked at, and when it last became an alert.
    pub(crate) async fn pending_signals(&self) -> Result<Vec<(Signal, i64)>> {
        let sql = Sql::new(
            "SELECT kind, subject, pending, request_id, time_ms, threshold, alerted_ms FROM alert_signals
             WHERE pending > 0 ORDER BY time_ms, kind",
        );
        let signal_from = |row: &Row| {
            let signal = Signal {
                kind: kind_from(row, 0)?,
                subject: row.text(1)?,
                count: row.integer(2)?,
                request_id: row.optional_text(3)?,
                time_ms: row.integer(4)?,
                threshold: row.integer(5)?,
            };
            Ok((signal, row.integer(6)?))
        };
        self.backend.read(sql).await?.iter().map(signal_from).collect()
    }

    /// One commit: takes a signal's causes off, and keeps and queues its alert, if it gave one.
    pub(crate) async fn settle_signal(&self, signal: &Signal, alert: Option<&Alert>, receivers: &[&str]) -> Result<()> {
        // Subtracted, since more may have come in since the signal was read.
        let sql = Sql::new(
            "UPDATE alert_signals SET pending = pending - $3, alerted_ms = COALESCE($4, alerted_ms)
             WHERE kind = $1 AND subject = $2",
        );
        let sql = sql.bind(signal.kind.as_str()).bind(&*signal.subject).bind(signal.count);
        let mut statements = vec![sql.bind(alert.map(|alert| alert.time_ms))];
        if let Some(alert) = alert {
            let row: [Value; 7] = [
                alert.id.as_str().into(),
                alert.time_ms.into(),
                alert.kind.as_str().into(),
                alert.key_id.as_deref().into(),
                alert.request_id.as_deref().into(),
                alert.count.into(),
                alert.summary.as_str().into(),
            ];
            let head = "INSERT INTO alerts (id, time_ms, kind, key_id, request_id, total, summary)";
            statements.extend(Sql::insert_rows(head, [row], ""));
            statements.extend(enqueue(receivers.iter().map(|&to| (to, alert.request_id.as_deref(), Some(&*alert.id)))));
        }
        self.backend.write(statements).await.map(drop)
    }

    pub(crate) async fn threats_since(&self, key_id: &str, time_ms: i64) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM audit_events WHERE threat_type IS NOT NULL AND key_id = $1 AND time_ms > $2";
        self.count(Sql::new(sql).bind(key_id).bind(time_ms)).await
    }

    pub(crate) async fn pii_requests_since(&self, key_id: &str, time_ms: i64) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM audit_events WHERE pii_count > 0 AND key_id = $1 AND time_ms > $2";
        self.count(Sql::new(sql).bind(key_id).bind(time_ms)).await
    }

    /// Up to `limit` alerts that are older than the one named, the newest first.
    pub(crate) async fn alerts(&self, before: Option<&str>, open_only: bool, limit: i64) -> Result<Vec<Alert>> {
        let sql = Sql::new(format!(
            "SELECT {ALERT_COLUMNS} FROM alerts LEFT JOIN audit_events ON audit_events.request_id = alerts.request_id
             WHERE alerts.id < $1 {} ORDER BY alerts.id DESC LIMIT $2",
            if open_only { "AND acknowledged_by IS NULL" } else { "" }
        ));
        self.backend
            .read(sql.bind(before.unwrap_or(AFTER_EVERY_ID)).bind(limit))
            .await?
            .iter()
            .map(alert_from)
            .collect()
    }

    pub(crate) async fn open_alert_count(&self) -> Result<i64> {
        self.count(Sql::new("SELECT COUNT(*) FROM alerts WHERE acknowledged_by IS NULL")).await
    }

    /// Acknowledges the open alerts whose ids are from `first` to `last`, and gives their number.
    pub(crate) async fn acknowledge_alerts(&self, first: &str, last: &str, actor: &Actor) -> Result<i64> {
        const IS_OPEN: &str = "id >= $1 AND id <= $2 AND acknowledged_by IS NULL";
        let count_open = format!("SELECT COUNT(*) FROM alerts WHERE {IS_OPEN}");
        let mut retry = Retry::default();
        loop {
            let open = self.count(Sql::new(count_open.clone()).bind(first).bind(last)).await?;
            if open == 0 {
                return Ok(0);
            }
            // The log row states the number, so the update applies only if that is still right.
            let sql = format!("UPDATE alerts SET acknowledged_by = $3 WHERE {IS_OPEN} AND ({count_open}) = $4");
            let sql = Sql::new(sql).bind(first).bind(last).bind(&*actor.name).bind(open);
            let change = Change::new(actor, "alert.acknowledge", first).with_detail(format!("alerts: {open}"));
            if self.commit(change, vec![sql.must_change_a_row()]).await? {
                return Ok(open);
            }
            retry.after_conflict().await?;
        }
    }

    pub(super) async fn count(&self, sql: Sql) -> Result<i64> {
        self.backend.read(sql).await?.first().map_or(Ok(0), |row| row.integer(0))
    }
}

/// The statements that add signals to those that are pending.
pub(super) fn add_signals(signals: &[Signal]) -> Vec<Sql> {
    let row = |signal: &Signal| -> [Value; 6] {
        [
            signal.kind.as_str().into(),
            signal.subject.as_str().into(),
            signal.count.into(),
            signal.request_id.as_deref().into(),
            signal.time_ms.into(),
            signal.threshold.into(),
        ]
    };
    Sql::insert_rows(
        "INSERT INTO alert_signals (kind, subject, pending, request_id, time_ms, threshold)",
        signals.iter().map(row),
        "ON CONFLICT (kind, subject) DO UPDATE SET pending = alert_signals.pending + excluded.pending,
         request_id = excluded.request_id, time_ms = excluded.time_ms, threshold = excluded.threshold",
    )
}

pub(super) fn alert_from(row: &Row) -> Result<Alert> {
    let event = row.optional_text(8)?.map(|record| parse(&record)).transpose()?;
    Ok(Alert {
        id: row.text(0)?,
        time_ms: row.integer(1)?,
        kind: kind_from(row, 2)?,
        key_id: row.optional_text(3)?,
        request_id: row.optional_text(4)?.filter(|_| event.is_some()),
        count: row.integer(5)?,
        summary: row.text(6)?,
        acknowledged_by: row.optional_text(7)?,
        request: event.map(Into::into).unwrap_or_default(),
    })
}

fn kind_from(row: &Row, column: usize) -> Result<AlertKind> {
    let name = row.text(column)?;
    AlertKind::ALL.into_iter().find(|kind| kind.as_str() == name).ok_or_else(|| Error::store("an alert is damaged"))
}
