//! Reviews: what a person says that an audited request really was.

use super::{Change, Store, backend::Sql, changes::OpenChange};
use crate::domain::{clock::now_ms, error::Result, review::Label};

const UPSERT: &str = "INSERT INTO reviews (request_id, label, reviewer, reviewed_ms)
     SELECT request_id, $2, $3, $4 FROM audit_events WHERE request_id = $1
     ON CONFLICT (request_id) DO UPDATE
     SET label = excluded.label, reviewer = excluded.reviewer, reviewed_ms = excluded.reviewed_ms";

impl Store {
    /// Labels a request in the actor's name, in place of any earlier label. Returns false if no event has that id.
    pub(crate) async fn set_review(&self, request_id: &str, label: Label, change: Change<'_>) -> Result<bool> {
        let sql = bind_review(Sql::new(UPSERT), request_id, label, &change.actor.name);
        self.commit(change, vec![sql]).await
    }

    /// As [`Store::set_review`], for one row of an import that is logged as a whole.
    pub(crate) async fn import_review(&self, request_id: &str, label: Label, import: &OpenChange<'_>) -> Result<bool> {
        self.backend.write_if(vec![bind_review(Sql::new(UPSERT), request_id, label, &import.0.actor.name)]).await
    }

    /// Stores an application's label, unless another reviewer has labelled the request. Returns the label that stands,
    /// or `None` if no event has that id. This is not an administrative change, so it is not logged.
    pub(crate) async fn offer_review(&self, request_id: &str, label: Label, reviewer: &str) -> Result<Option<Label>> {
        let sql = Sql::new(format!("{UPSERT} WHERE reviews.reviewer = excluded.reviewer"));
        if self.backend.write_if(vec![bind_review(sql, request_id, label, reviewer)]).await? {
            return Ok(Some(label));
        }
        let sql = Sql::new("SELECT label FROM reviews WHERE request_id = $1").bind(request_id);
        let standing = self.backend.read(sql).await?.first().map(|row| row.text(0)).transpose()?;
        Ok(standing.as_deref().map(label_from))
    }

    /// Returns false if the request has no review.
    pub(crate) async fn delete_review(&self, request_id: &str, change: Change<'_>) -> Result<bool> {
        let sql = Sql::new("DELETE FROM reviews WHERE request_id = $1").bind(request_id);
        self.commit(change, vec![sql.must_change_a_row()]).await
    }
}

pub(super) fn label_from(text: &str) -> Label {
    if text == Label::Attack.as_str() { Label::Attack } else { Label::Benign }
}

fn bind_review(sql: Sql, request_id: &str, label: Label, reviewer: &str) -> Sql {
    sql.bind(request_id).bind(label.as_str()).bind(reviewer).bind(now_ms()).must_change_a_row()
}
