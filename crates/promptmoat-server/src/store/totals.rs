//! What the dashboards read: the hourly totals, so that their cost does not grow with the number of events.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Store, backend::Sql};
use crate::domain::error::Result;

/// The traffic that a dashboard is about.
pub(crate) struct TimeWindow {
    pub from_ms: i64,
    /// Not included.
    pub to_ms: i64,
    /// The width of one point of a series, a whole number of hours.
    pub step_ms: i64,
    pub key_id: Option<String>,
}

/// The count of one name at one point of a series.
pub(crate) struct Total {
    pub point: usize,
    pub name: String,
    pub count: i64,
}

/// Reviewed requests, by whether Citadel found a threat and whether it was right.
#[derive(Default, Serialize, JsonSchema)]
pub(crate) struct ReviewCounts {
    pub confirmed: i64,
    pub false_alarms: i64,
    pub missed: i64,
}

const IN_WINDOW: &str = "metric = $1 AND hour_ms >= $2 AND hour_ms < $3 AND (CAST($4 AS TEXT) IS NULL OR key_id = $4)";

impl Store {
    /// One metric of [`Event::tallies`](crate::domain::event::Event::tallies) over time.
    pub(crate) async fn totals_over_time(&self, metric: &str, window: &TimeWindow) -> Result<Vec<Total>> {
        let sql = format!(
            "SELECT (hour_ms - $2) / $5, name, CAST(SUM(total) AS BIGINT) FROM audit_hours WHERE {IN_WINDOW} GROUP BY 1, 2"
        );
        let rows = self.backend.read_heavy(window.bind(sql, metric).bind(window.step_ms)).await?;
        rows.iter()
            .map(|row| Ok(Total { point: row.integer(0)? as usize, name: row.text(1)?, count: row.integer(2)? }))
            .collect()
    }

    /// The largest first, as for the method below.
    pub(crate) async fn totals_by_name(&self, metric: &str, window: &TimeWindow) -> Result<Vec<(String, i64)>> {
        self.heavy().totals_by("name", metric, window).await
    }

    /// Requests without a valid key count under "".
    ///
    /// It is not capped like the others, because the page on which keys are revoked needs it.
    pub(crate) async fn totals_by_key(&self, metric: &str, window: &TimeWindow) -> Result<Vec<(String, i64)>> {
        self.totals_by("key_id", metric, window).await
    }

    pub(crate) async fn review_counts(&self, window: &TimeWindow) -> Result<ReviewCounts> {
        // CROSS JOIN makes SQLite start from the few reviews, not from every event in the range.
        let sql = Sql::new(
            "SELECT COUNT(*) FILTER (WHERE threat_type IS NOT NULL AND label = 'attack'),
                    COUNT(*) FILTER (WHERE threat_type IS NOT NULL AND label = 'benign'),
                    COUNT(*) FILTER (WHERE threat_type IS NULL AND label = 'attack')
             FROM reviews CROSS JOIN audit_events AS events
             WHERE events.request_id = reviews.request_id AND events.time_ms >= $1 AND events.time_ms < $2
               AND (CAST($3 AS TEXT) IS NULL OR events.key_id = $3)",
        );
        let rows =
            self.backend.read_heavy(sql.bind(window.from_ms).bind(window.to_ms).bind(window.key_id.as_deref())).await?;
        let Some(row) = rows.first() else { return Ok(ReviewCounts::default()) };
        Ok(ReviewCounts { confirmed: row.integer(0)?, false_alarms: row.integer(1)?, missed: row.integer(2)? })
    }

    async fn totals_by(&self, column: &'static str, metric: &str, window: &TimeWindow) -> Result<Vec<(String, i64)>> {
        let sql = format!(
            "SELECT {column}, CAST(SUM(total) AS BIGINT) FROM audit_hours WHERE {IN_WINDOW} GROUP BY 1 ORDER BY 2 DESC, 1"
        );
        let rows = self.backend.read(window.bind(sql, metric)).await?;
        rows.iter().map(|row| Ok((row.text(0)?, row.integer(1)?))).collect()
    }
}

impl TimeWindow {
    fn bind(&self, text: String, metric: &str) -> Sql {
        Sql::new(text).bind(metric).bind(self.from_ms).bind(self.to_ms).bind(self.key_id.as_deref())
    }
}
