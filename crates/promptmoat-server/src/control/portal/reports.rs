//! Reports, on a page and as downloads.

use std::sync::Arc;

use axum::{extract::Path, response::IntoResponse};
use hyper::header;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::{
    Portal,
    error::{Answer, PortalError},
    input::Params,
    session::Session,
};
use crate::{
    control::{
        openapi::{Operation, Routes},
        reports::{Report, ReportFormat, ReportKind},
    },
    domain::clock::{now_ms, rfc3339},
};

#[derive(Deserialize)]
struct PageQuery {
    kind: Option<ReportKind>,
    days: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
struct DownloadQuery {
    /// How many days to cover: 30 by default.
    days: Option<u32>,
    #[serde(default)]
    format: ReportFormat,
}

pub(super) fn routes() -> Routes<Arc<Portal>> {
    let report = Operation::get("/admin/api/reports/{kind}", "Download the report `pii` or `threats`")
        .gives::<Report>(200, "The report, in the format that was asked for.")
        .or_text(200, &["text/csv", "text/plain"]);
    Routes::new().page("/portal/reports", page).route(report, download)
}

async fn page(session: Session, Params(query): Params<PageQuery>) -> Answer {
    let report = session.admin().reports().gather(query.kind.unwrap_or(ReportKind::Pii), query.days).await?;
    session.page("reports.html", json!({"report": report}))
}

async fn download(session: Session, Path(name): Path<String>, Params(query): Params<DownloadQuery>) -> Answer {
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
