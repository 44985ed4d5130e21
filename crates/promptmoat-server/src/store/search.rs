//! Finds audit events for the portal, the newest first.

use promptmoat::Action;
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
    /// The [`FoundEvent::place`] that the last page ended at.
    pub before: Option<(i64, i64)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    Threat,
    Pii,
}

/// What a review says of Citadel's verdict.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reviewed {
    Pending,
    Right,
    Wrong,
}

pub(crate) struct FoundEvent {
    /// Its time and row, which order events.
    pub place: (i64, i64),
    pub event: Event,
    pub review: Option<Review>,
}

/// Conditions and their arguments.
#[derive(Default)]
struct Conditions(Vec<String>, Vec<Value>);

impl Store {
    pub(crate) async fn find_events(&self, filter: &EventFilter, limit: i64) -> Result<Vec<FoundEvent>> {
        let Conditions(conditions, arguments) = filter.conditions(self.backend.like());
        let tables = match filter.review {
            // CROSS JOIN makes SQLite start from the few reviews.
            Some(Reviewed::Right | Reviewed::Wrong) => {
                "reviews CROSS JOIN audit_events AS events WHERE reviews.request_id = events.request_id"
            }
            _ => "audit_events AS events LEFT JOIN reviews ON reviews.request_id = events.request_id WHERE TRUE",
        };
        let conditions: String = conditions.iter().map(|condition| format!(" AND {condition}")).collect();
        let sql = Sql::new(format!(
            "SELECT events.time_ms, events.id, record, label, reviewer, reviewed_ms FROM {tables}{conditions}
             ORDER BY events.time_ms DESC, events.id DESC LIMIT {limit}"
        ));
        self.backend.read(arguments.into_iter().fold(sql, Sql::bind)).await?.iter().map(found_from).collect()
    }
}

impl EventFilter {
    fn conditions(&self, like: &str) -> Conditions {
        let mut all = Conditions::default();
        all.given("events.request_id = ?", self.request_id.as_deref());
        // Of several indexes SQLite may pick the key's, which is the least selective. `|| ''` rules it out.
        let is_narrow = self.end_user.is_some() || self.threat_type.is_some() || self.action > Some(Action::Allow);
        all.given(if is_narrow { "events.key_id || '' = ?" } else { "events.key_id = ?" }, self.key_id.as_deref());
        all.given("action = ?", self.action.map(Action::as_str));
        all.given("threat_type = ?", self.threat_type.as_deref());
        all.given("events.time_ms >= ?", self.from_ms);
        all.given("events.time_ms < ?", self.to_ms);
        if let Some(names) = self.end_user.clone() {
            all.add("events.end_user IN (?, ?)", names.map(Value::from));
        }
        if let Some((time_ms, id)) = self.before {
            all.add(
                "events.time_ms <= ? AND (events.time_ms < ? OR events.id < ?)",
                [time_ms, time_ms, id].map(Value::from),
            );
        }
        // Rules and types have no column. They are looked for in their own part of the record, among the few events
        // that have a finding at all.
        let in_record = |before: &str, name: &String, after: &str| {
            let quoted = serde_json::Value::from(name.as_str()).to_string();
            format!("%{before}%{}{after}%", quoted.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
        };
        let rule = self.rule_id.as_ref().map(|id| in_record(r#""rule_ids":["#, id, r#"%"privacy_guard":{"#));
        let pii = self.pii_type.as_ref().map(|kind| in_record(r#""privacy_guard":{"#, kind, r#":%"unscannable":["#));
        [rule, pii].into_iter().for_each(|pattern| all.given(&format!("record {like} ? ESCAPE '!'"), pattern));
        // The first three are spelled as in the partial indexes, which are not used otherwise.
        for (condition, applies) in [
            ("action <> 'allow'", self.action > Some(Action::Allow)),
            ("threat_type IS NOT NULL", self.finding == Some(Finding::Threat) || self.rule_id.is_some()),
            ("pii_count > 0", self.finding == Some(Finding::Pii) || self.pii_type.is_some()),
            ("label IS NULL", self.review == Some(Reviewed::Pending)),
            ("(label = 'attack') = (threat_type IS NOT NULL)", self.review == Some(Reviewed::Right)),
            ("(label = 'attack') = (threat_type IS NULL)", self.review == Some(Reviewed::Wrong)),
        ] {
            all.0.extend(applies.then(|| condition.to_owned()));
        }
        all
    }
}

impl Conditions {
    /// Each `?` takes the next argument.
    fn add<const N: usize>(&mut self, condition: &str, arguments: [Value; N]) {
        let mut condition = condition.to_owned();
        for argument in arguments {
            self.1.push(argument);
            condition = condition.replacen('?', &format!("${}", self.1.len()), 1);
        }
        self.0.push(condition);
    }

    fn given(&mut self, condition: &str, argument: Option<impl Into<Value>>) {
        if let Some(argument) = argument {
            self.add(condition, [argument.into()]);
        }
    }
}

fn found_from(row: &Row) -> Result<FoundEvent> {
    let review = match row.optional_text(3)? {
        Some(label) => Some(Review { label: label_from(&label), reviewer: row.text(4)?, reviewed_ms: row.integer(5)? }),
        None => None,
    };
    Ok(FoundEvent { place: (row.integer(0)?, row.integer(1)?), event: parse(&row.text(2)?)?, review })
}
