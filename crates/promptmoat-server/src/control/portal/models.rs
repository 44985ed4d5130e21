//! The registry of models, and the jobs that fill it.

use std::sync::Arc;

use axum::{
    Router,
    extract::Path,
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::Input,
    operation::Operation,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::OpenApi,
    domain::{job::Job, model_kind::ModelKind},
};

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/models", get(models_page))
        .route("/portal/models/{kind}/{version}", get(model_page))
        .route("/portal/jobs", get(jobs_page))
        .route("/admin/api/models", get(list_models))
        .route("/admin/api/models/{kind}/compare", post(compare))
        .route("/admin/api/models/{kind}/promote", post(promote))
        .route("/admin/api/models/{kind}/rollback", post(roll_back))
        .route("/admin/api/jobs", get(list_jobs))
        .route("/admin/api/jobs/{job}/run", post(run_job))
}

pub(super) fn describe(document: &mut OpenApi) {
    let kind = ModelKind::ALL.map(ModelKind::as_str).join("|");
    let job = Job::ALL.map(Job::as_str).join("|");
    let shadow = json!({"texts": "integer", "cleared": "integer", "added": "integer"});
    let comparison = json!({
        "kind": kind, "champion": "integer", "challenger": "integer", "time": "string",
        "sets": [{"name": "string", "rows": "integer", "positives": "integer", "champion": "#Figures", "challenger": "#Figures"}],
        "sweep": [{"threshold": "number", "champion": "#Figures", "challenger": "#Figures"}],
        "shadow": shadow, "recommends_promotion": "boolean", "recommendation": "string",
    });
    let model = json!({
        "kind": kind, "version": "integer", "status": "champion|challenger|superseded|retired|rolled_back",
        "sha256": "string", "data_sha256": "string?", "parent": "integer?",
        "metrics": {"regression": "#Figures", "training": "object?"},
        "created": "string", "created_by": "string", "promoted": "string?", "promoted_by": "string?",
        "replaced": "integer?", "comparison": "#Comparison?", "shadow": shadow,
    });
    let run = json!({"job": job, "status": "done|skipped|failed", "message": "string", "started": "string", "seconds": "number"});
    let figures = json!({"accuracy": "number?", "precision": "number?", "recall": "number?", "f1": "number?"});
    for (name, shape) in [("Figures", figures), ("Comparison", comparison), ("Model", model), ("JobRun", run)] {
        Operation::name_shape(document, name, shape);
    }
    for operation in [
        Operation::new("GET /admin/api/models", "List every version of the four models")
            .gives(json!({"models": ["#Model"]})),
        Operation::new(
            "POST /admin/api/models/{kind}/compare",
            "Compare a version, or the challenger, with the champion",
        )
        .admin_only()
        .takes(json!({"version": "integer?"}))
        .gives(json!("#Comparison")),
        Operation::new("POST /admin/api/models/{kind}/promote", "Make a version, or the challenger, the champion")
            .admin_only()
            .takes(json!({"version": "integer?"}))
            .gives(json!("#Model")),
        Operation::new("POST /admin/api/models/{kind}/rollback", "Restore the version that the champion replaced")
            .admin_only()
            .gives(json!("#Model")),
        Operation::new("GET /admin/api/jobs", "List the jobs, with their schedules and latest runs").gives(
            json!({"jobs": [{"job": job, "schedule": "string?", "next_run": "string?", "last_run": "#JobRun?"}]}),
        ),
        Operation::new("POST /admin/api/jobs/{job}/run", "Run a job now, and wait for its end")
            .admin_only()
            .gives(json!("#JobRun")),
    ] {
        operation.add(document);
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct VersionChoice {
    version: Option<i64>,
}

async fn models_page(session: Session) -> Answer {
    let models = session.admin().models().list().await?;
    let jobs = session.admin().jobs().list(&session.pipeline.config).await?;
    session.page("models.html", json!({"models": models, "kinds": ModelKind::ALL, "jobs": jobs}))
}

async fn model_page(session: Session, Path((kind, version)): Path<(String, String)>) -> Answer {
    let (Ok(kind), Ok(version)) = (kind.parse(), version.parse()) else {
        return Err(PortalError::not_found("There is no such model."));
    };
    let model = session.admin().models().find(kind, Some(version)).await?;
    let champion = session.admin().models().champion(kind).await?;
    session.page("model.html", json!({"model": model, "champion": champion.version}))
}

async fn list_models(session: Session) -> Answer {
    json_answer(json!({"models": session.admin().models().list().await?}))
}

async fn compare(session: AdminSession, Path(kind): Path<String>, Input(choice): Input<VersionChoice>) -> Answer {
    session.pipeline.intake.flush().await;
    json_answer(session.admin().models().compare(&session.pipeline.config, kind.parse()?, choice.version).await?)
}

async fn promote(session: AdminSession, Path(kind): Path<String>, Input(choice): Input<VersionChoice>) -> Answer {
    let champion = session.admin().models().promote(kind.parse()?, choice.version).await?;
    session.pipeline.refresh().await?;
    json_answer(champion)
}

async fn roll_back(session: AdminSession, Path(kind): Path<String>) -> Answer {
    let champion = session.admin().models().roll_back(kind.parse()?).await?;
    session.pipeline.refresh().await?;
    json_answer(champion)
}

async fn jobs_page(session: Session) -> Answer {
    session.page("jobs.html", json!({"jobs": session.admin().jobs().list(&session.pipeline.config).await?}))
}

async fn list_jobs(session: Session) -> Answer {
    json_answer(json!({"jobs": session.admin().jobs().list(&session.pipeline.config).await?}))
}

async fn run_job(session: AdminSession, Path(job): Path<String>) -> Answer {
    let job = job.parse()?;
    let pipeline = session.pipeline.clone();
    let admin = session.admin();
    // In a task of its own, so that it finishes even if the caller stops waiting.
    let run = tokio::spawn(async move {
        pipeline.intake.flush().await;
        let run = admin.jobs().run(&pipeline.config, job).await?;
        pipeline.refresh().await.map(|()| run)
    });
    json_answer(run.await.map_err(PortalError::internal)??)
}
