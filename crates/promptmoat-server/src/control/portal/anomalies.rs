//! Unusual prompts and replies over time, as the job `combine_anomalies` and the scoring of logs have counted them.

use std::{collections::BTreeMap, sync::Arc};

use axum::{Router, routing::get};
use serde::Serialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::Params,
    operation::Operation,
    range::Range,
    session::Session,
};
use crate::{
    control::openapi::OpenApi,
    domain::{
        clock::{HOUR_MS, rfc3339},
        job::Job,
    },
    pipeline::Pipeline,
};

const LATEST: i64 = 50;

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new().route("/portal/anomalies", get(page)).route("/admin/api/anomalies", get(show))
}

pub(super) fn describe(document: &mut OpenApi) {
    let counts = json!({"both": "integer", "prompt_only": "integer", "response_only": "integer", "normal": "integer"});
    let mut point = counts.clone();
    point["time"] = "string".into();
    Operation::new("GET /admin/api/anomalies", "Count anomalies over time and by log, and list the latest requests")
        .query(json!({"range": "string?", "from": "string?", "to": "string?", "key": "string?"}))
        .gives(json!({
            "from": "string", "to": "string", "step_hours": "integer", "counted": "string?",
            "totals": counts, "series": [point], "logs": "object", "events": ["object"],
        }))
        .add(document);
}

/// By the value of `gen_ai.tfidf.combined_anomaly`.
#[derive(Clone, Copy, Default, Serialize)]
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
    let mut data = anomalies(&session.pipeline, &range).await?;
    data["keys"] = json!(session.admin().keys().list().await?);
    data["last_day"] = rfc3339(range.window()?.to_ms - 1).into();
    session.page("anomalies.html", data)
}

async fn show(session: Session, Params(range): Params<Range>) -> Answer {
    json_answer(anomalies(&session.pipeline, &range).await?)
}

async fn anomalies(pipeline: &Pipeline, range: &Range) -> Result<Value, PortalError> {
    let window = range.window()?;
    let starts = (window.from_ms..window.to_ms).step_by(window.step_ms as usize);
    let mut steps: BTreeMap<i64, Counts> = starts.map(|start| (start, Counts::default())).collect();
    let (mut totals, mut logs) = (Counts::default(), BTreeMap::<String, Counts>::new());
    for found in pipeline.store.anomaly_totals(&window).await? {
        let step = steps.range_mut(..=found.hour_ms).next_back().map(|(_, counts)| counts);
        let log = (!found.source.is_empty()).then(|| logs.entry(found.source).or_default());
        step.into_iter().chain(log).chain([&mut totals]).for_each(|counts| counts.add(&found.combined, found.total));
    }
    let point = |(start, counts)| {
        let mut point = json!(counts);
        point["time"] = rfc3339(start).into();
        point
    };
    let counted = pipeline.store.job_runs().await?.into_iter().find(|run| run.job == Job::CombineAnomalies);
    Ok(json!({
        "from": rfc3339(window.from_ms),
        "to": rfc3339(window.to_ms),
        "step_hours": window.step_ms / HOUR_MS,
        "counted": counted.map(|run| run.started()),
        "totals": totals,
        "series": steps.into_iter().map(point).collect::<Vec<_>>(),
        "logs": logs,
        "events": pipeline.store.anomalous_events(&window, LATEST).await?,
    }))
}
