//! Unusual prompts and replies over time, as the job `combine_anomalies` and the scoring of logs have counted them.

use std::{collections::BTreeMap, sync::Arc};

use axum::Json;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    input::Params,
    range::{Period, Range},
    session::Session,
};
use crate::{
    control::openapi::{Operation, Routes},
    domain::{clock::rfc3339, event::Event, job::Job, schema},
    pipeline::Pipeline,
};

const LATEST: i64 = 50;

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new().page("/portal/anomalies", page).route(
        Operation::get("/admin/api/anomalies", "Count anomalies over time and by log, and list the latest requests"),
        show,
    )
}

/// The unusual prompts and replies of a period.
#[derive(Serialize, JsonSchema)]
struct Anomalies {
    #[serde(flatten)]
    period: Period,
    /// When the job `combine_anomalies` last ran.
    #[schemars(with = "Option<schema::Time>")]
    counted: Option<String>,
    totals: Counts,
    series: Vec<AnomalyPoint>,
    /// The totals of each scored log, by its name.
    logs: BTreeMap<String, Counts>,
    /// The latest anomalous requests.
    events: Vec<Event>,
}

/// The counts of one step.
#[derive(Serialize, JsonSchema)]
struct AnomalyPoint {
    #[serde(flatten)]
    counts: Counts,
    #[schemars(with = "schema::Time")]
    time: String,
}

/// By the value of `gen_ai.tfidf.combined_anomaly`.
#[derive(Clone, Copy, Default, Serialize, JsonSchema)]
#[schemars(rename = "AnomalyCounts")]
struct Counts {
    both: i64,
    prompt_only: i64,
    response_only: i64,
    normal: i64,
}

impl Counts {
    fn add(&mut self, combined: &str, count: i64) {
        *match combined {
            "both" => &mut self.both,
            "prompt_only" => &mut self.prompt_only,
            "response_only" => &mut self.response_only,
            _ => &mut self.normal,
        } += count;
    }
}

async fn page(session: Session, Params(range): Params<Range>) -> Answer {
    let mut data = json!(anomalies(&session.pipeline, &range).await?);
    data["keys"] = json!(session.admin().keys().list().await?);
    data["last_day"] = rfc3339(range.window()?.to_ms - 1).into();
    session.page("anomalies.html", data)
}

async fn show(session: Session, Params(range): Params<Range>) -> JsonAnswer<Anomalies> {
    Ok(Json(anomalies(&session.pipeline, &range).await?))
}

async fn anomalies(pipeline: &Pipeline, range: &Range) -> Result<Anomalies, PortalError> {
    let window = range.window()?;
    let starts = (window.from_ms..window.to_ms).step_by(window.step_ms as usize);
    let mut steps: BTreeMap<i64, Counts> = starts.map(|start| (start, Counts::default())).collect();
    let mut totals = Counts::default();
    let mut logs = BTreeMap::<String, Counts>::new();
    for found in pipeline.store.anomaly_totals(&window).await? {
        let step = steps.range_mut(..=found.hour_ms).next_back().map(|(_, counts)| counts);
        let log = (!found.source.is_empty()).then(|| logs.entry(found.source).or_default());
        step.into_iter().chain(log).chain([&mut totals]).for_each(|counts| counts.add(&found.combined, found.total));
    }
    let point = |(start, counts)| AnomalyPoint { counts, time: rfc3339(start) };
    let counted = pipeline.store.job_runs().await?.into_iter().find(|run| run.job == Job::CombineAnomalies);
    Ok(Anomalies {
        period: Period::of(&window),
        counted: counted.map(|run| run.started()),
        totals,
        series: steps.into_iter().map(point).collect(),
        logs,
        events: pipeline.store.anomalous_events(&window, LATEST).await?,
    })
}
