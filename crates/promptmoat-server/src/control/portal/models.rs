//! The registry of models, and the jobs that fill it.

use std::sync::Arc;

use axum::{Json, extract::Path};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    input::Input,
    session::{AdminSession, Session},
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::{
        comparison::Comparison,
        job::{JobRun, JobState},
        model::Model,
        model_kind::ModelKind,
    },
};

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/models", models_page)
        .page("/portal/models/{kind}/{version}", model_page)
        .page("/portal/jobs", jobs_page)
        .route(Operation::get("/admin/api/models", "List every version of the four models"), list_models)
        .route(Operation::post("/admin/api/models/{kind}/compare", "Compare a version with the champion"), compare)
        .route(Operation::post("/admin/api/models/{kind}/promote", "Make a version the champion"), promote)
        .route(
            Operation::post("/admin/api/models/{kind}/rollback", "Restore the version that the champion replaced"),
            roll_back,
        )
        .route(Operation::get("/admin/api/jobs", "List the jobs, with their schedules and latest runs"), list_jobs)
        .route(Operation::post("/admin/api/jobs/{job}/run", "Run a job now, and wait for its end"), run_job)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct VersionChoice {
    /// The challenger's, by default.
    version: Option<i64>,
}

#[derive(Serialize, JsonSchema)]
struct ModelList {
    models: Vec<Model>,
}

#[derive(Serialize, JsonSchema)]
struct JobList {
    jobs: Vec<JobState>,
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

async fn list_models(session: Session) -> JsonAnswer<ModelList> {
    Ok(Json(ModelList { models: session.admin().models().list().await? }))
}

async fn compare(
    session: AdminSession,
    Path(kind): Path<String>,
    Input(choice): Input<VersionChoice>,
) -> JsonAnswer<Comparison> {
    session.pipeline.intake.flush().await;
    Ok(Json(session.admin().models().compare(&session.pipeline.config, kind.parse()?, choice.version).await?))
}

async fn promote(
    session: AdminSession,
    Path(kind): Path<String>,
    Input(choice): Input<VersionChoice>,
) -> JsonAnswer<Model> {
    let champion = session.admin().models().promote(kind.parse()?, choice.version).await?;
    session.pipeline.refresh().await?;
    Ok(Json(champion))
}

async fn roll_back(session: AdminSession, Path(kind): Path<String>) -> JsonAnswer<Model> {
    let champion = session.admin().models().roll_back(kind.parse()?).await?;
    session.pipeline.refresh().await?;
    Ok(Json(champion))
}

async fn jobs_page(session: Session) -> Answer {
    session.page("jobs.html", json!({"jobs": session.admin().jobs().list(&session.pipeline.config).await?}))
}

async fn list_jobs(session: Session) -> JsonAnswer<JobList> {
    Ok(Json(JobList { jobs: session.admin().jobs().list(&session.pipeline.config).await? }))
}

async fn run_job(session: AdminSession, Path(job): Path<String>) -> JsonAnswer<JobRun> {
    let job = job.parse()?;
    let pipeline = session.pipeline.clone();
    let admin = session.admin();
    // In a task of its own, so that it finishes even if the caller stops waiting.
    let run = tokio::spawn(async move {
        pipeline.intake.flush().await;
        let run = admin.jobs().run(&pipeline.config, job).await?;
        pipeline.refresh().await.map(|()| run)
    });
    Ok(Json(run.await.map_err(PortalError::internal)??))
}
