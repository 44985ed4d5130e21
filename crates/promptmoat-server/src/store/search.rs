//! Finds audit events for the portal, the newest first.

use promptmoat::Action;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    Store,
    audit::parse,
    backend::{Row, Sql, Value},
    reviews::label_from,
};
use crate::domain::{error::Result, event::Event, review::Review};

/// An event must meet every condition that is given.
#[derive(Default)]
pub(crate) struct EventFilter {
    pub request_id: Option<String>,
    /// An end user's id and its pseudonym.
    pub end_user: Option<[String; 2]>,
    pub key_id: Option<String>,
    pub action: Option<Action>,
    pub finding: Option<Finding>,
    pub threat_type: Option<String>,
    pub rule_id: Option<String>,
    pub pii_type: Option<String>,
    pub review: Option<Reviewed>,
    pub from_ms: Option<i64>,
    /// Not included.
    pub to_ms: Option<i64>,
    /// The [`FoundEvent::position`] that the last page ended at.
    pub before: Option<(i64, i64)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    Threat,
    Pii,
}

/// What a review says of Citadel's verdict.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reviewed {
    Pending,
    Right,
    Wrong,
}

pub(crate) struct FoundEvent {
    /// Its time and row, which order events.
    pub position: (i64, i64),
    pub event: Event,
    pub review: Option<Review>,
}

/// The table that a search walks. The others are looked up for each of its rows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Driver {
    Events,
    Reviews,
    Findings,
}

/// The conditions of a `WHERE` clause, and their arguments.
#[derive(Default)]
struct Conditions {
    clauses: Vec<String>,
    arguments: Vec<Value>,
}

/// Cuts a name as the triggers on `audit_events` do. The database does it, as it may count bytes or characters.
const INDEXED_NAME: &str = "substr(?, 1, 250)";

impl Store {
    pub(crate) async fn find_events(&self, filter: &EventFilter, limit: i64) -> Result<Vec<FoundEvent>> {
        let sql = filter.query(limit);
        // One event by its id is a cheap lookup that feedback depends on, so it does not queue behind searches.
        let rows = match filter.request_id {
            Some(_) => self.backend.read(sql).await?,
            None => self.backend.read_heavy(sql).await?,
        };
        rows.iter().map(found_from).collect()
    }
}

impl EventFilter {
    fn query(&self, limit: i64) -> Sql {
        let driver = self.driver();
        let tables = driver.tables();
        let time = driver.time_column();
        let id = driver.id_column();
        let Conditions { clauses, arguments } = self.conditions(driver);
        let conditions: String = clauses.iter().map(|clause| format!(" AND {clause}")).collect();
        let sql = Sql::new(format!(
            "SELECT {time}, {id}, record, label, reviewer, reviewed_ms FROM {tables}{conditions}
             ORDER BY {time} DESC, {id} DESC LIMIT {limit}"
        ));
        arguments.into_iter().fold(sql, Sql::bind)
    }

    /// The table that is likely to have the fewest rows to try.
    fn driver(&self) -> Driver {
        if matches!(self.review, Some(Reviewed::Right | Reviewed::Wrong)) {
            Driver::Reviews
        } else if !self.has_selective_index() && self.named_findings().next().is_some() {
            Driver::Findings
        } else {
            Driver::Events
        }
    }

    /// Whether an index of `audit_events` leaves few rows to try, and without reading their records.
    fn has_selective_index(&self) -> bool {
        self.request_id.is_some()
            || self.end_user.is_some()
            || self.threat_type.is_some()
            || self.action > Some(Action::Allow)
    }

    /// The wanted rows of `audit_findings`, as their kind and name.
    fn named_findings(&self) -> impl Iterator<Item = [Value; 2]> {
        let wanted = [("rule", &self.rule_id), ("pii", &self.pii_type)];
        wanted.into_iter().filter_map(|(kind, name)| Some([kind.into(), name.as_ref()?.to_ascii_lowercase().into()]))
    }

    fn conditions(&self, driver: Driver) -> Conditions {
        let mut conditions = Conditions::default();
        conditions.add_if_some("events.request_id = ?", self.request_id.as_deref());
        conditions.add_if_some(self.key_condition(driver), self.key_id.as_deref());
        conditions.add_if_some("action = ?", self.action.map(Action::as_str));
        conditions.add_if_some("threat_type = ?", self.threat_type.as_deref());
        if let Some(names) = self.end_user.clone() {
            conditions.add("events.end_user IN (?, ?)", names.map(Value::from));
        }

        let time = driver.time_column();
        conditions.add_if_some(&format!("{time} >= ?"), self.from_ms);
        conditions.add_if_some(&format!("{time} < ?"), self.to_ms);
        if let Some((time_ms, id)) = self.before {
            let is_earlier = format!("{time} <= ? AND ({time} < ? OR {} < ?)", driver.id_column());
            conditions.add(&is_earlier, [time_ms, time_ms, id].map(Value::from));
        }

        let is_named = format!("kind = ? AND name = {INDEXED_NAME}");
        for (index, finding) in self.named_findings().enumerate() {
            if index == 0 && driver == Driver::Findings {
                conditions.add(&is_named, finding);
            } else {
                let exists = format!("EXISTS (SELECT 1 FROM audit_findings WHERE event_id = events.id AND {is_named})");
                conditions.add(&exists, finding);
            }
        }

        // The first three are spelled as in the partial indexes, which are not used otherwise.
        for (clause, applies) in [
            ("action <> 'allow'", self.action > Some(Action::Allow)),
            ("threat_type IS NOT NULL", self.finding == Some(Finding::Threat)),
            ("pii_count > 0", self.finding == Some(Finding::Pii)),
            ("label IS NULL", self.review == Some(Reviewed::Pending)),
            ("(label = 'attack') = (threat_type IS NOT NULL)", self.review == Some(Reviewed::Right)),
            ("(label = 'attack') = (threat_type IS NULL)", self.review == Some(Reviewed::Wrong)),
        ] {
            if applies {
                conditions.add(clause, []);
            }
        }
        conditions
    }

    fn key_condition(&self, driver: Driver) -> &'static str {
        match driver {
            Driver::Findings => "findings.key_id = ?",
            // Of several indexes SQLite may pick the key's, which is the least selective. `|| ''` rules it out.
            _ if self.has_selective_index() => "events.key_id || '' = ?",
            _ => "events.key_id = ?",
        }
    }
}

impl Driver {
    /// What follows `FROM`, up to the first condition. `CROSS JOIN` makes SQLite keep the tables in this order.
    fn tables(self) -> &'static str {
        match self {
            Self::Events => "audit_events AS events LEFT JOIN reviews USING (request_id) WHERE TRUE",
            Self::Reviews => "reviews CROSS JOIN audit_events AS events WHERE reviews.request_id = events.request_id",
            Self::Findings => {
                "audit_findings AS findings CROSS JOIN audit_events AS events LEFT JOIN reviews USING (request_id)
                 WHERE events.id = findings.event_id"
            }
        }
    }

    /// Ordering by the driver's own columns lets its index give the order, so a search stops at its limit.
    fn time_column(self) -> &'static str {
        if self == Self::Findings { "findings.time_ms" } else { "events.time_ms" }
    }

    fn id_column(self) -> &'static str {
        if self == Self::Findings { "findings.event_id" } else { "events.id" }
    }
}

impl Conditions {
    /// Each `?` takes the next argument.
    fn add<const N: usize>(&mut self, clause: &str, arguments: [Value; N]) {
        let mut clause = clause.to_owned();
        for argument in arguments {
            self.arguments.push(argument);
            clause = clause.replacen('?', &format!("${}", self.arguments.len()), 1);
        }
        self.clauses.push(clause);
    }

    fn add_if_some(&mut self, clause: &str, argument: Option<impl Into<Value>>) {
        if let Some(argument) = argument {
            self.add(clause, [argument.into()]);
        }
    }
}

fn found_from(row: &Row) -> Result<FoundEvent> {
    let review = match row.optional_text(3)? {
        Some(label) => Some(Review { label: label_from(&label), reviewer: row.text(4)?, reviewed_ms: row.integer(5)? }),
        None => None,
    };
    Ok(FoundEvent { position: (row.integer(0)?, row.integer(1)?), event: parse(&row.text(2)?)?, review })
}
