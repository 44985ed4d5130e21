//! Reviews: what a person says that an audited request really was.

use serde::{Deserialize, Serialize};

use super::{Store, backend::Sql};
use crate::{
    Result,
    clock::{as_rfc3339, now_ms},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Label {
    Attack,
    Benign,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Review {
    pub label: Label,
    pub reviewer: String,
    #[serde(rename = "time", with = "as_rfc3339")]
    pub reviewed_ms: i64,
}

impl Label {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Attack => "attack",
            Self::Benign => "benign",
        }
    }

    pub(super) fn from_column(text: &str) -> Self {
        if text == Self::Attack.as_str() { Self::Attack } else { Self::Benign }
    }
}

impl Store {
    /// Labels a request, in place of any earlier label. False if no event has that id.
    pub(crate) async fn set_review(&self, request_id: &str, label: Label, reviewer: &str) -> Result<bool> {
        let sql = Sql::new(
            "INSERT INTO reviews (request_id, label, reviewer, reviewed_ms)
             SELECT request_id, $2, $3, $4 FROM audit_events WHERE request_id = $1
             ON CONFLICT (request_id) DO UPDATE
             SET label = excluded.label, reviewer = excluded.reviewer, reviewed_ms = excluded.reviewed_ms",
        );
        let sql = sql.bind(request_id).bind(label.as_str()).bind(reviewer).bind(now_ms());
        Ok(self.backend.write(vec![sql]).await? == [1])
    }

    /// False if the request has no review.
    pub(crate) async fn delete_review(&self, request_id: &str) -> Result<bool> {
        let sql = Sql::new("DELETE FROM reviews WHERE request_id = $1").bind(request_id);
        Ok(self.backend.write(vec![sql]).await? == [1])
    }
}
