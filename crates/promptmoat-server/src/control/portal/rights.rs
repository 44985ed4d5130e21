//! Data rights. An end user's id travels in a body, never in a URL, which proxies log and browsers remember.

use std::sync::Arc;

use axum::{
    Router,
    body::Body,
    routing::{get, post},
};
use hyper::{
    StatusCode,
    header::{self, HeaderValue},
};
use promptmoat::Policy;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    Portal,
    error::{Answer, PortalError, json_answer},
    input::Input,
    operation::Operation,
    session::{AdminSession, Session},
};
use crate::{
    control::{http::json_response, openapi::OpenApi, rights::EndUser},
    domain::policy_document::overlay,
    pipeline::tenants::global_policy,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EraseBody {
    end_user: String,
    key: Option<String>,
    #[serde(default)]
    compact: bool,
}

pub(super) fn routes() -> Router<Arc<Portal>> {
    Router::new()
        .route("/portal/data-rights", get(page))
        .route("/admin/api/retention", get(async |session: Session| json_answer(periods(&session).await?)))
        .route("/admin/api/end-users/find", post(find))
        .route("/admin/api/end-users/export", post(export))
        .route("/admin/api/end-users/erase", post(erase))
}

pub(super) fn describe(document: &mut OpenApi) {
    let key = json!({"id": "string", "name": "string", "revoked": "boolean", "data_retention": "string?"});
    Operation::new("GET /admin/api/retention", "How long records are kept, globally and under each key")
        .gives(json!({"data_retention": "string", "keys": [key]}))
        .add(document);
    let end_user = json!({"end_user": "string", "key": "string?"});
    for operation in [
        Operation::new("POST /admin/api/end-users/find", "Count the rows about an end user, by table")
            .takes(end_user.clone())
            .gives(json!({"rows": "object"})),
        Operation::new("POST /admin/api/end-users/export", "Download all that is held about an end user")
            .takes(end_user)
            .gives(
                json!({"version": "integer", "end_user": "string", "exported": "string", "audit_events": ["object"]}),
            ),
        Operation::new("POST /admin/api/end-users/erase", "Erase all that is held about an end user")
            .takes(json!({"end_user": "string", "key": "string?", "compact": "boolean?"}))
            .gives(json!({"deleted": "object", "compacted": "boolean"})),
    ] {
        operation.admin_only().add(document);
    }
}

async fn page(session: Session) -> Answer {
    session.page("data-rights.html", periods(&session).await?)
}

async fn periods(session: &Session) -> Result<Value, PortalError> {
    let global_policy = global_policy(&session.pipeline.config, &session.pipeline.store).await?;
    let written = |policy: &Policy| json!(policy)["data_retention"].take();
    let keys = session.pipeline.store.keys().await?.into_iter().map(|key| {
        let period = overlay(&global_policy, key.settings.policy.as_deref()).ok().map(|policy| written(&policy));
        json!({"id": key.id, "name": key.settings.name, "revoked": key.is_revoked(), "data_retention": period})
    });
    Ok(json!({"data_retention": written(&global_policy), "keys": Value::from_iter(keys)}))
}

async fn find(session: AdminSession, Input(end_user): Input<EndUser>) -> Answer {
    json_answer(json!({"rows": session.admin().rights().count_rows(&end_user).await?}))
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

async fn erase(session: AdminSession, Input(body): Input<EraseBody>) -> Answer {
    // Records that are still queued would otherwise be written just after the erasure.
    session.pipeline.audit.flush().await;
    let admin = session.admin();
    let end_user = EndUser { id: body.end_user, key: body.key };
    // In a task of its own, so that a client that leaves does not stop it half way.
    let erasure = tokio::spawn(async move { admin.rights().erase(&end_user, body.compact).await });
    let erasure = erasure.await.map_err(PortalError::internal)??;
    session.pipeline.refresh().await?;
    json_answer(erasure)
}
