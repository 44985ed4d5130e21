//! Data rights. An end user's id travels in a body, never in a URL, which proxies log and browsers remember.

use std::{collections::BTreeMap, sync::Arc};

use axum::{Json, body::Body};
use hyper::{
    StatusCode,
    header::{self, HeaderValue},
};
use promptmoat::Policy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, JsonAnswer, PortalError},
    input::Input,
    session::{AdminSession, Session},
};
use crate::{
    control::{
        http::json_response,
        openapi::{Operation, Routes},
        rights::{EndUser, Erasure, ExportSchema},
    },
    domain::policy_document::overlay,
    pipeline::tenants::global_policy,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "ErasureRequest")]
struct EraseBody {
    end_user: String,
    key: Option<String>,
    /// Whether to write the database afresh even if it is over 100 MB.
    #[serde(default)]
    compact: bool,
}

#[derive(Serialize, JsonSchema)]
struct Retention {
    /// The global period, as a policy writes it: `30_days`, say, or `forever`.
    #[schemars(with = "String")]
    data_retention: Value,
    keys: Vec<KeyRetention>,
}

#[derive(Serialize, JsonSchema)]
struct KeyRetention {
    id: String,
    name: String,
    revoked: bool,
    /// `None` if the key's policy cannot be read.
    #[schemars(with = "Option<String>")]
    data_retention: Option<Value>,
}

#[derive(Serialize, JsonSchema)]
struct RowCounts {
    /// By table.
    rows: BTreeMap<&'static str, u64>,
}

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/data-rights", page)
        .route(
            Operation::get("/admin/api/retention", "How long records are kept, globally and under each key"),
            show_retention,
        )
        .route(Operation::post("/admin/api/end-users/find", "Count the rows about an end user, by table"), find)
        .route(
            Operation::post("/admin/api/end-users/export", "Download all that is held about an end user")
                .gives::<ExportSchema>(200, "The export, as an attachment."),
            export,
        )
        .route(Operation::post("/admin/api/end-users/erase", "Erase all that is held about an end user"), erase)
}

async fn page(session: Session) -> Answer {
    session.page("data-rights.html", periods(&session).await?)
}

async fn show_retention(session: Session) -> JsonAnswer<Retention> {
    Ok(Json(periods(&session).await?))
}

async fn periods(session: &Session) -> Result<Retention, PortalError> {
    let global_policy = global_policy(&session.pipeline.config, &session.pipeline.store).await?;
    let written = |policy: &Policy| json!(policy)["data_retention"].take();
    let keys = session.pipeline.store.keys().await?.into_iter().map(|key| {
        let period = overlay(&global_policy, key.settings.policy.as_deref()).ok().map(|policy| written(&policy));
        KeyRetention { revoked: key.is_revoked(), id: key.id, name: key.settings.name, data_retention: period }
    });
    Ok(Retention { data_retention: written(&global_policy), keys: keys.collect() })
}

async fn find(session: AdminSession, Input(end_user): Input<EndUser>) -> JsonAnswer<RowCounts> {
    Ok(Json(RowCounts { rows: session.admin().rights().count_rows(&end_user).await? }))
}

async fn export(session: AdminSession, Input(end_user): Input<EndUser>) -> Answer {
    let export = session.admin().rights().begin_export(&end_user).await?;
    let pieces = futures_util::stream::try_unfold(export, async |mut export| {
        export.next_piece().await.map(|piece| piece.map(|piece| (piece, export)))
    });
    let mut response = json_response(StatusCode::OK, Body::from_stream(pieces));
    let disposition = HeaderValue::from_static("attachment; filename=\"promptmoat-end-user.json\"");
    response.headers_mut().insert(header::CONTENT_DISPOSITION, disposition);
    Ok(response)
}

async fn erase(session: AdminSession, Input(body): Input<EraseBody>) -> JsonAnswer<Erasure> {
    // Records that are still queued would otherwise be written just after the erasure.
    session.pipeline.audit.flush().await;
    let admin = session.admin();
    let end_user = EndUser { id: body.end_user, key: body.key };
    // In a task of its own, so that a client that leaves does not stop it half way.
    let erasure = tokio::spawn(async move { admin.rights().erase(&end_user, body.compact).await });
    let erasure = erasure.await.map_err(PortalError::internal)??;
    session.pipeline.refresh().await?;
    Ok(Json(erasure))
}
