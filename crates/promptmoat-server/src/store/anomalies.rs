//! Anomalies by the hour, and the audited requests among them.

use std::collections::BTreeMap;

use super::{Store, audit::parse, backend::Sql, totals::TimeWindow};
use crate::domain::{clock::HOUR_MS, error::Result, event::Event};

/// Scored exchanges that are not committed yet.
#[derive(Default)]
pub(crate) struct AnomalyBatch {
    /// By hour, log source, key and `gen_ai.tfidf.combined_anomaly`.
    totals: BTreeMap<(i64, String, String, String), i64>,
    requests: Vec<String>,
}

/// How many exchanges of one hour and source had one value of `gen_ai.tfidf.combined_anomaly`.
pub(crate) struct AnomalyTotal {
    pub hour_ms: i64,
    /// A log source's name, or "" for the gateway.
    pub source: String,
    pub combined: String,
    pub total: i64,
}

const COMBINED_FIELD: &str = "gen_ai.tfidf.combined_anomaly";
const NORMAL: &str = "normal";

impl AnomalyBatch {
    pub(crate) fn add_request(&mut self, event: &Event) {
        let key_id = event.key_id.as_deref().unwrap_or_default();
        if self.count(event.time_ms, "", key_id, &event.scores).is_some_and(|combined| combined != NORMAL) {
            self.requests.push(event.request_id.clone());
        }
    }

    pub(crate) fn add_logged(&mut self, time_ms: i64, source: &str, fields: &Fields) {
        self.count(time_ms, source, "", fields);
    }

    /// The number of exchanges, and of the anomalous ones among them.
    pub(crate) fn sizes(&self) -> (i64, i64) {
        let anomalous = self.totals.iter().filter(|((.., combined), _)| combined != NORMAL);
        (self.totals.values().sum(), anomalous.map(|(_, total)| total).sum())
    }

    fn count<'a>(&mut self, time_ms: i64, source: &str, key_id: &str, fields: &'a Fields) -> Option<&'a str> {
        let combined = fields.get(COMBINED_FIELD)?.as_str()?;
        let hour_ms = time_ms - time_ms.rem_euclid(HOUR_MS);
        *self.totals.entry((hour_ms, source.into(), key_id.into(), combined.into())).or_default() += 1;
        Some(combined)
    }
}

type Fields = serde_json::Map<String, serde_json::Value>;

impl Store {
    /// One commit: the batch, and the setting that says how far its source has been read. So nothing counts twice.
    pub(crate) async fn commit_anomalies(&self, batch: AnomalyBatch, setting: &str, position: String) -> Result<()> {
        let totals = batch.totals.into_iter().map(|((hour_ms, source, key_id, combined), total)| {
            [hour_ms.into(), source.into(), key_id.into(), combined.into(), total.into()]
        });
        let mut statements = Sql::insert_rows(
            "INSERT INTO anomaly_hours (hour_ms, source, key_id, combined, total)",
            totals,
            "ON CONFLICT (hour_ms, source, key_id, combined) DO UPDATE SET total = anomaly_hours.total + excluded.total",
        );
        statements.extend(batch.requests.into_iter().map(|request_id| {
            let sql = "INSERT INTO anomalies SELECT request_id, time_ms FROM audit_events WHERE request_id = $1
                       ON CONFLICT DO NOTHING";
            Sql::new(sql).bind(request_id)
        }));
        let sql = "INSERT INTO settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value";
        statements.push(Sql::new(sql).bind(setting).bind(position));
        self.backend.write(statements).await.map(drop)
    }

    pub(crate) async fn anomaly_totals(&self, window: &TimeWindow) -> Result<Vec<AnomalyTotal>> {
        let sql = Sql::new(
            "SELECT hour_ms, source, combined, CAST(SUM(total) AS BIGINT) FROM anomaly_hours
             WHERE hour_ms >= $1 AND hour_ms < $2 AND key_id = COALESCE($3, key_id)
             GROUP BY hour_ms, source, combined",
        );
        let rows =
            self.backend.read_heavy(sql.bind(window.from_ms).bind(window.to_ms).bind(window.key_id.as_deref())).await?;
        rows.iter()
            .map(|row| {
                Ok(AnomalyTotal {
                    hour_ms: row.integer(0)?,
                    source: row.text(1)?,
                    combined: row.text(2)?,
                    total: row.integer(3)?,
                })
            })
            .collect()
    }

    /// The latest anomalous requests.
    pub(crate) async fn anomalous_events(&self, window: &TimeWindow, limit: i64) -> Result<Vec<Event>> {
        let sql = Sql::new(
            "SELECT record FROM anomalies JOIN audit_events USING (request_id)
             WHERE anomalies.time_ms >= $1 AND anomalies.time_ms < $2 AND key_id = COALESCE($3, key_id)
             ORDER BY anomalies.time_ms DESC LIMIT $4",
        );
        let sql = sql.bind(window.from_ms).bind(window.to_ms).bind(window.key_id.as_deref());
        let rows = self.backend.read_heavy(sql.bind(limit)).await?;
        rows.iter().map(|row| parse(&row.text(0)?)).collect()
    }
}
