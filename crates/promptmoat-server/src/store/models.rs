//! The registry of models, with their files, so that every server on a store has the same ones.

use base64::{Engine as _, engine::general_purpose::STANDARD};

use super::{
    Change, Store, Topic,
    backend::{Row, Sql},
};
use crate::domain::{
    clock::now_ms,
    comparison::Comparison,
    error::{Error, Result},
    model::{Model, ModelStatus, Shadow},
    model_kind::ModelKind,
};

const COLUMNS: &str = "kind, version, status, sha256, data_sha256, parent, metrics, created_ms, created_by, \
                       promoted_ms, promoted_by, replaced, comparison, shadow_texts, shadow_cleared, shadow_added";

impl Store {
    /// Every version of a kind, the newest first.
    pub(crate) async fn models(&self, kind: ModelKind) -> Result<Vec<Model>> {
        let sql = Sql::new(format!("SELECT {COLUMNS} FROM models WHERE kind = $1 ORDER BY version DESC"));
        self.backend.read(sql.bind(kind.as_str())).await?.iter().map(model_from).collect()
    }

    /// The champions and challengers that are not built in.
    pub(crate) async fn models_in_use(&self) -> Result<Vec<Model>> {
        let sql = format!("SELECT {COLUMNS} FROM models WHERE version > 0 AND status IN ('champion', 'challenger')");
        self.backend.read(Sql::new(sql)).await?.iter().map(model_from).collect()
    }

    pub(crate) async fn model_file(&self, model: &Model) -> Result<Vec<u8>> {
        if model.is_built_in() {
            return model.kind.built_in_file();
        }
        let sql = Sql::new("SELECT base64 FROM model_files WHERE sha256 = $1").bind(&*model.sha256);
        let text = self.backend.read(sql).await?.first().map(|row| row.text(0)).transpose()?;
        let file = text.and_then(|text| STANDARD.decode(text).ok());
        file.ok_or_else(|| Error::Invalid(format!("the file of {} is missing or damaged", model.name())))
    }

    /// Records version 0, which is the champion until another is promoted, and changes with the binary.
    pub(crate) async fn set_built_in_model(&self, model: &Model) -> Result<()> {
        let sql = Sql::new(
            "INSERT INTO models (kind, version, status, sha256, metrics, created_ms, created_by)
             VALUES ($1, 0, 'champion', $2, $3, $4, $5)
             ON CONFLICT (kind, version) DO UPDATE
             SET sha256 = excluded.sha256, metrics = excluded.metrics, created_ms = excluded.created_ms,
                 created_by = excluded.created_by",
        );
        let sql = sql.bind(model.kind.as_str()).bind(&*model.sha256).bind(json(&model.metrics)?);
        self.backend.write(vec![sql.bind(model.created_ms).bind(&*model.created_by)]).await.map(drop)
    }

    /// Adds a model as the challenger, in place of any other. Returns false if its version number is taken.
    pub(crate) async fn add_challenger(&self, model: &Model, file: &[u8], change: Change<'_>) -> Result<bool> {
        let kind = model.kind.as_str();
        let insert = Sql::new(
            "INSERT INTO models (kind, version, status, sha256, data_sha256, parent, metrics, created_ms, created_by)
             VALUES ($1, $2, 'challenger', $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING",
        )
        .bind(kind)
        .bind(model.version)
        .bind(&*model.sha256)
        .bind(model.data_sha256.as_deref())
        .bind(model.parent)
        .bind(json(&model.metrics)?)
        .bind(model.created_ms)
        .bind(&*model.created_by);
        let statements = vec![
            Sql::new("UPDATE models SET status = 'superseded' WHERE kind = $1 AND status = 'challenger'").bind(kind),
            insert.must_change_a_row(),
            Sql::new("INSERT INTO model_files VALUES ($1, $2) ON CONFLICT DO NOTHING")
                .bind(&*model.sha256)
                .bind(STANDARD.encode(file)),
            Topic::Models.changed(),
        ];
        self.commit(change, statements).await
    }

    /// Makes `successor` the champion, and gives the old one `new_status`. Returns false if either has changed its
    /// place in the registry since it was read.
    pub(crate) async fn replace_champion(
        &self,
        champion: &Model,
        new_status: ModelStatus,
        successor: &Model,
        change: Change<'_>,
    ) -> Result<bool> {
        let kind = champion.kind.as_str();
        let demote = Sql::new(
            "UPDATE models SET status = $3
             WHERE kind = $1 AND version = $2 AND status = 'champion' AND replaced IS NOT DISTINCT FROM $4",
        );
        let demote = demote.bind(kind).bind(champion.version).bind(new_status.as_str()).bind(champion.replaced);
        // A restored model keeps its own predecessor, so that rolling back again goes further back.
        let replaced = (new_status != ModelStatus::RolledBack).then_some(champion.version);
        let promote = Sql::new(
            "UPDATE models SET status = 'champion', promoted_ms = $4, promoted_by = $5, replaced = COALESCE($6, replaced)
             WHERE kind = $1 AND version = $2 AND status = $3",
        );
        let promote = promote.bind(kind).bind(successor.version).bind(successor.status.as_str());
        let promote = promote.bind(now_ms()).bind(&*change.actor.name).bind(replaced);
        self.commit(change, vec![demote.must_change_a_row(), promote.must_change_a_row(), Topic::Models.changed()])
            .await
    }

    pub(crate) async fn set_comparison(&self, comparison: &Comparison) -> Result<()> {
        let sql = Sql::new("UPDATE models SET comparison = $3 WHERE kind = $1 AND version = $2");
        let sql = sql.bind(comparison.kind.as_str()).bind(comparison.challenger).bind(json(comparison)?);
        self.backend.write(vec![sql]).await.map(drop)
    }
}

/// The statement that adds to an injection model's count of texts that it judged in shadow.
pub(super) fn count_shadow(version: i64, shadow: Shadow) -> Sql {
    let sql = Sql::new(
        "UPDATE models
         SET shadow_texts = shadow_texts + $3, shadow_cleared = shadow_cleared + $4, shadow_added = shadow_added + $5
         WHERE kind = $1 AND version = $2",
    );
    sql.bind(ModelKind::PromptInjection.as_str())
        .bind(version)
        .bind(shadow.texts)
        .bind(shadow.cleared)
        .bind(shadow.added)
}

fn model_from(row: &Row) -> Result<Model> {
    Ok(Model {
        kind: row.text(0)?.parse()?,
        version: row.integer(1)?,
        status: serde_json::from_value(row.text(2)?.into()).map_err(Error::store)?,
        sha256: row.text(3)?,
        data_sha256: row.optional_text(4)?,
        parent: row.optional_integer(5)?,
        metrics: serde_json::from_str(&row.text(6)?).map_err(Error::store)?,
        created_ms: row.integer(7)?,
        created_by: row.text(8)?,
        promoted_ms: row.optional_integer(9)?,
        promoted_by: row.optional_text(10)?,
        replaced: row.optional_integer(11)?,
        comparison: row.optional_text(12)?.map(|text| serde_json::from_str(&text)).transpose().map_err(Error::store)?,
        shadow: Shadow { texts: row.integer(13)?, cleared: row.integer(14)?, added: row.integer(15)? },
    })
}

fn json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::store)
}
