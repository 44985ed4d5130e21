//! Everything that is held about requests and end users. Export, erasure and retention all work from [`TABLES`].
//!
//! `audit_findings` is not listed there: a trigger deletes its rows with their event.

use std::{collections::BTreeMap, time::Instant};

use serde_json::{Value, json};

use super::{
    Store, Topic,
    audit::parse,
    backend::{Row, Sql},
    texts::sealed_text,
};
use crate::domain::{
    clock::{HOUR_MS, rfc3339},
    error::{Error, Result},
    event::Event,
    text_key::TextKey,
};

/// A test fails if a table that has a `request_id`, an `end_user` or an `hour_ms` is missing here.
const TABLES: &[Table] = &[
    Table { name: "outbox", links: &[Link::Request], export: None },
    Table {
        name: "alerts",
        links: &[Link::Request, Link::Age { column: "time_ms", span_ms: 0 }],
        export: Some(Export {
            section: "alerts",
            columns: "id, time_ms, kind, request_id",
            read: |row, _| {
                Ok(json!({"id": row.text(0)?, "time": time(row, 1)?, "type": row.text(2)?, "request_id": row.text(3)?}))
            },
        }),
    },
    Table {
        name: "reviews",
        links: &[Link::Request],
        export: Some(Export {
            section: "reviews",
            columns: "request_id, label, reviewed_ms",
            read: |row, _| Ok(json!({"request_id": row.text(0)?, "label": row.text(1)?, "time": time(row, 2)?})),
        }),
    },
    Table {
        name: "review_texts",
        links: &[Link::Request],
        export: Some(Export {
            section: "kept_texts",
            columns: "role, digest, sealed, request_id",
            read: |row, key| Ok(json!({"request_id": row.text(3)?, "role": row.text(0)?, "text": text(row, key)?})),
        }),
    },
    Table {
        name: "imported_texts",
        links: &[Link::EndUser { of_key: OF_KEY }, Link::Age { column: "time_ms", span_ms: 0 }],
        export: Some(Export {
            section: "imported_texts",
            columns: "role, digest, sealed, label, time_ms",
            read: |row, key| {
                Ok(json!({"time": time(row, 4)?, "label": row.text(3)?, "role": row.text(0)?, "text": text(row, key)?}))
            },
        }),
    },
    // It expires by a rule of its own: see `Store::expire_vaults`.
    Table {
        name: "stored_vaults",
        links: &[Link::EndUser { of_key: OF_KEY }],
        // The values are only ever given to the application that sent them.
        export: Some(Export {
            section: "stored_vaults",
            columns: "key_id, used_ms, bytes",
            read: |row, _| Ok(json!({"key_id": row.text(0)?, "last_used": time(row, 1)?, "bytes": row.integer(2)?})),
        }),
    },
    // It only points to events, whose own fields say what was anomalous.
    Table { name: "anomalies", links: &[Link::Request], export: None },
    Table {
        name: "bans",
        links: &[Link::EndUser { of_key: OF_KEY }],
        export: Some(Export {
            section: "bans",
            columns: "key_id, since_ms, until_ms",
            read: |row, _| Ok(json!({"key_id": row.text(0)?, "since": time(row, 1)?, "until": time(row, 2)?})),
        }),
    },
    Table { name: "audit_hours", links: &[Link::Age { column: "hour_ms", span_ms: HOUR_MS }], export: None },
    Table { name: "anomaly_hours", links: &[Link::Age { column: "hour_ms", span_ms: HOUR_MS }], export: None },
    Table {
        name: "audit_rejected",
        links: &[Link::EndUser { of_key: OF_KEY }, Link::Age { column: "time_ms", span_ms: 0 }],
        export: Some(Export { section: "set_aside_events", columns: "record", read: event }),
    },
    // These two come last, as the others' rows are found through them.
    Table {
        name: "audit_open",
        links: &[Link::EndUser { of_key: STREAM_OF_KEY }],
        export: Some(Export { section: "open_streams", columns: "record", read: event }),
    },
    // Its rows may be millions, so they are exported by the page: see `Store::events_of`.
    Table { name: "audit_events", links: &[Link::Request], export: None },
];

const OF_KEY: &str = "key_id = $3";
const STREAM_OF_KEY: &str = r#"record LIKE '%"key_id":"' || $3 || '"%'"#;
/// Requests that are deleted in one commit. The gateway's own commits wait for it.
const DELETE_BATCH_SIZE: i64 = 250;

/// An end user, as the store may know them.
pub(crate) struct DataSubject {
    /// Their id and its pseudonym.
    pub names: [String; 2],
    /// `None` is every key.
    pub key_id: Option<String>,
}

/// A number of rows for each table that has any.
pub(crate) type RowCounts = BTreeMap<&'static str, u64>;

struct Table {
    name: &'static str,
    links: &'static [Link],
    export: Option<Export>,
}

/// Whose a row is, or when it expires.
enum Link {
    /// It has an indexed `request_id`, and goes when that request's event is erased or expires.
    Request,
    /// It has `end_user`. `of_key` is the condition that it is under the key `$3`.
    EndUser { of_key: &'static str },
    /// It has `key_id`, and expires under that key's policy once the time in `column`, plus `span_ms`, is old enough.
    Age { column: &'static str, span_ms: i64 },
}

/// How a table's rows appear in an end user's export.
struct Export {
    section: &'static str,
    columns: &'static str,
    /// It is given the key of stored texts if `columns` has one.
    read: fn(&Row, Option<&TextKey>) -> Result<Value>,
}

impl Store {
    pub(crate) async fn count_rows_of(&self, person: &DataSubject) -> Result<RowCounts> {
        let mut counts = RowCounts::new();
        for table in TABLES {
            if let Some(sql) = table.rows_about(person, "SELECT COUNT(*)") {
                add_rows(&mut counts, table.name, self.heavy().count(sql).await? as u64);
            }
        }
        Ok(counts)
    }

    /// The sections of an end user's export, except for their audit events.
    pub(crate) async fn sections_of(&self, person: &DataSubject) -> Result<Vec<(&'static str, Value)>> {
        let mut sections = Vec::new();
        for table in TABLES {
            let Some(export) = &table.export else { continue };
            let Some(sql) = table.rows_about(person, &format!("SELECT {}", export.columns)) else { continue };
            let rows = self.backend.read_heavy(sql).await?;
            let key = (export.columns.contains("sealed") && !rows.is_empty()).then(|| self.text_key()).transpose()?;
            let values = rows.iter().map(|row| (export.read)(row, key.as_ref()));
            sections.push((export.section, values.collect::<Result<_>>()?));
        }
        Ok(sections)
    }

    /// Up to `limit` of an end user's events after `cursor`, in order, each with its own cursor.
    ///
    /// An export waits for its turn in [`Store::sections_of`]. Its pages are short reads of an index and are not
    /// capped, since a refusal would cut off a download that has begun.
    pub(crate) async fn events_of(&self, person: &DataSubject, cursor: i64, limit: i64) -> Result<Vec<(i64, Event)>> {
        let mut events = Vec::new();
        // One name at a time, which the index has in order.
        for name in &person.names {
            let sql = Sql::new(
                "SELECT id, record FROM audit_events WHERE end_user = $1 AND id > $2 AND ($3 = '' OR key_id = $3)
                 ORDER BY id LIMIT $4",
            );
            let sql = sql.bind(&**name).bind(cursor).bind(person.key_id.as_deref().unwrap_or("")).bind(limit);
            for row in self.backend.read(sql).await? {
                events.push((row.integer(0)?, parse(&row.text(1)?)?));
            }
        }
        events.sort_by_key(|(cursor, _)| *cursor);
        events.truncate(limit as usize);
        Ok(events)
    }

    /// Deletes every row about an end user. If it is cut short, running it again finishes it.
    pub(crate) async fn erase(&self, person: &DataSubject) -> Result<RowCounts> {
        let requests = || {
            person.bind(format!(
                "SELECT request_id FROM audit_events WHERE {} LIMIT {DELETE_BATCH_SIZE}",
                subject_condition(OF_KEY)
            ))
        };
        let mut counts = self.delete_requests(requests).await?;
        let (names, mut statements): (Vec<_>, Vec<_>) =
            TABLES.iter().filter_map(|table| Some((table.name, table.rows_about(person, "DELETE")?))).unzip();
        statements.push(Topic::Bans.changed());
        for (name, deleted) in names.into_iter().zip(self.backend.write(statements).await?) {
            add_rows(&mut counts, name, deleted);
        }
        Ok(counts)
    }

    /// Deletes what is older than `time_ms` under any of these keys. The id "" stands for requests that had no key.
    pub(crate) async fn expire(&self, key_ids: &[String], time_ms: i64) -> Result<RowCounts> {
        let mut counts = RowCounts::new();
        for key_id in key_ids {
            let of_key = if key_id.is_empty() { "key_id IS NULL AND $1 = ''" } else { "key_id = $1" };
            let sql = format!(
                "SELECT request_id FROM audit_events WHERE {of_key} AND time_ms < $2 LIMIT {DELETE_BATCH_SIZE}"
            );
            for (name, deleted) in self.delete_requests(|| Sql::new(sql.clone()).bind(&**key_id).bind(time_ms)).await? {
                add_rows(&mut counts, name, deleted);
            }
        }
        for table in TABLES {
            for link in table.links {
                let Link::Age { column, span_ms } = link else { continue };
                for key_ids in key_ids.chunks(DELETE_BATCH_SIZE as usize) {
                    let old = |verb: &str| {
                        let sql = format!("{verb} FROM {} WHERE {column} < $1 AND COALESCE(key_id, '') IN", table.name);
                        Sql::new(sql).bind(time_ms - span_ms).bind_list(key_ids.iter().map(String::as_str))
                    };
                    // Looking may take a scan, so it is done without the write lock.
                    if self.count(old("SELECT COUNT(*)")).await? > 0 {
                        add_rows(&mut counts, table.name, self.backend.write(vec![old("DELETE")]).await?.iter().sum());
                    }
                }
            }
        }
        Ok(counts)
    }

    /// Deletes the bans that have run out, and what was queued for a destination just as it was removed.
    pub(crate) async fn delete_leftovers(&self, now_ms: i64) -> Result<()> {
        let leftovers = [
            format!("bans WHERE until_ms <= {now_ms}"),
            "outbox WHERE destination_id NOT IN (SELECT id FROM destinations)".to_owned(),
        ];
        for rows in leftovers {
            if self.count(Sql::new(format!("SELECT COUNT(*) FROM {rows}"))).await? > 0 {
                self.backend.write(vec![Sql::new(format!("DELETE FROM {rows}"))]).await?;
            }
        }
        Ok(())
    }

    /// Deletes the requests that `next_batch` selects, with all that is tied to them, until it selects none.
    async fn delete_requests(&self, next_batch: impl Fn() -> Sql) -> Result<RowCounts> {
        let tied: Vec<&Table> =
            TABLES.iter().filter(|table| table.links.iter().any(|link| matches!(link, Link::Request))).collect();
        let mut counts = RowCounts::new();
        loop {
            let ids =
                self.backend.read(next_batch()).await?.iter().map(|row| row.text(0)).collect::<Result<Vec<_>>>()?;
            if ids.is_empty() {
                return Ok(counts);
            }
            let delete = |table: &&Table| {
                Sql::new(format!("DELETE FROM {} WHERE request_id IN", table.name))
                    .bind_list(ids.iter().map(String::as_str))
            };
            let statements = tied.iter().map(delete).collect();
            let began = Instant::now();
            for (table, deleted) in tied.iter().zip(self.backend.write(statements).await?) {
                add_rows(&mut counts, table.name, deleted);
            }
            // Leaves the write lock free half of the time, since SQLite keeps no queue among processes.
            tokio::time::sleep(began.elapsed()).await;
        }
    }
}

impl Table {
    /// `{verb} FROM` this table's rows about `person`, unless it can have none.
    fn rows_about(&self, person: &DataSubject, verb: &str) -> Option<Sql> {
        let condition = |link: &Link| match link {
            Link::Request => Some(format!(
                "request_id IN (SELECT request_id FROM audit_events WHERE {}
                                UNION ALL SELECT request_id FROM audit_open WHERE {})",
                subject_condition(OF_KEY),
                subject_condition(STREAM_OF_KEY)
            )),
            Link::EndUser { of_key } => Some(subject_condition(of_key)),
            Link::Age { .. } => None,
        };
        let conditions: Vec<String> = self.links.iter().filter_map(condition).collect();
        (!conditions.is_empty())
            .then(|| person.bind(format!("{verb} FROM {} WHERE {}", self.name, conditions.join(" OR "))))
    }
}

impl DataSubject {
    fn bind(&self, text: String) -> Sql {
        Sql::new(text).bind(&*self.names[0]).bind(&*self.names[1]).bind(self.key_id.as_deref().unwrap_or(""))
    }
}

/// The condition that a row is about the [`DataSubject`] that is bound.
fn subject_condition(of_key: &str) -> String {
    format!("(end_user IN ($1, $2) AND ($3 = '' OR {of_key}))")
}

fn add_rows(counts: &mut RowCounts, table: &'static str, rows: u64) {
    if rows > 0 {
        *counts.entry(table).or_default() += rows;
    }
}

fn event(row: &Row, _: Option<&TextKey>) -> Result<Value> {
    serde_json::to_value(parse(&row.text(0)?)?).map_err(Error::store)
}

fn time(row: &Row, column: usize) -> Result<String> {
    row.integer(column).map(rfc3339)
}

/// `None` if it was encrypted with another key.
fn text(row: &Row, key: Option<&TextKey>) -> Result<Option<String>> {
    sealed_text(row).map(|text| key?.open(&text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn every_table_of_requests_end_users_or_totals_is_listed() {
        // A signal's request id is only ever used to look the event up, so it tells nothing once that is gone.
        const EXEMPT: [&str; 1] = ["alert_signals"];
        let (store, _folder) = crate::testing::sqlite_store().await;
        let sql = "SELECT name FROM sqlite_schema
                   WHERE type = 'table' AND (sql LIKE '%request_id%' OR sql LIKE '%end_user%' OR sql LIKE '%hour_ms%')";
        let tables = store.backend.read(Sql::new(sql)).await.unwrap();
        assert!(tables.len() > EXEMPT.len());
        for name in tables.iter().map(|row| row.text(0).unwrap()) {
            assert!(EXEMPT.contains(&&*name) || TABLES.iter().any(|table| table.name == name), "add {name} to TABLES");
        }
    }
}
