//! Reviews: what a person says that an audited request really was.

use super::{Store, backend::Sql};
use crate::domain::{clock::now_ms, error::Result, review::Label};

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

pub(super) fn label_from(text: &str) -> Label {
    if text == Label::Attack.as_str() { Label::Attack } else { Label::Benign }
}
