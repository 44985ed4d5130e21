//! Reports, on a page and as downloads.

use std::sync::Arc;

use axum::{Router, extract::Path, response::IntoResponse, routing::get};
use hyper::header;
use serde::Deserialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, PortalError},
    input::Params,
    operation::Operation,
    session::Session,
};
use crate::{
    control::{
        openapi::OpenApi,
        reports::{ReportFormat, ReportKind},
    },
    domain::clock::{now_ms, rfc3339},
};

#[derive(Deserialize)]
struct Query {
    kind: Option<ReportKind>,
    days: Option<u32>,
    #[serde(default)]
    format: ReportFormat,
}

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new().route("/portal/reports", get(page)).route("/admin/api/reports/{kind}", get(download))
}

pub(super) fn describe(document: &mut OpenApi) {
    let part = json!({"name": "string", "count": "integer", "share": "number"});
    let key = json!({
        "key_id": "string", "name": "string",
        "requests": "integer", "requests_with_findings": "integer", "share_with_findings": "number",
    });
    Operation::new("GET /admin/api/reports/{kind}", "Download the report `pii` or `threats`, on 30 days by default")
        .query(json!({"days": "integer?", "format": "json|csv|text?"}))
        .gives(json!({
            "report": "pii|threats", "days": "integer", "from": "string", "to": "string",
            "requests": "integer", "requests_with_findings": "integer", "share_with_findings": "number",
            "findings": "integer", "blocked": "integer", "by_type": [part], "top_keys": [key], "top_rules": "array?",
        }))
        .add(document);
}

async fn page(session: Session, Params(query): Params<Query>) -> Answer {
    let report = session.admin().reports().gather(query.kind.unwrap_or(ReportKind::Pii), query.days).await?;
    session.page("reports.html", json!({"report": report}))
}

async fn download(session: Session, Path(name): Path<String>, Params(query): Params<Query>) -> Answer {
    let kind = name.parse().map_err(|_| PortalError::not_found("The reports are `pii` and `threats`."))?;
    let mut text = session.admin().reports().render(kind, query.days, query.format).await?;
    let (extension, content_type) = match query.format {
        ReportFormat::Text => ("txt", "text/plain; charset=utf-8"),
        ReportFormat::Json => ("json", "application/json"),
        ReportFormat::Csv => ("csv", "text/csv; charset=utf-8"),
    };
    // Excel reads a file without a byte-order mark in the system's code page.
    if query.format == ReportFormat::Csv && !text.is_ascii() {
        text.insert(0, '\u{feff}');
    }
    let disposition = format!("attachment; filename=\"promptmoat-{name}-{:.10}.{extension}\"", rfc3339(now_ms()));
    Ok(([(header::CONTENT_TYPE, content_type), (header::CONTENT_DISPOSITION, &disposition)], text).into_response())
}
