//! `POST /v1/scan`: a text or a conversation in, a report out. Nothing goes to a model.

use std::sync::Arc;

use axum::{Router, body::Body, extract::State, response::Response, routing::post};
use hyper::StatusCode;
use promptmoat::{Action, Report, Role};
use serde_json::{Value, json};

use super::json::{has_too_many_values, malformed, parse, take};
use crate::{
    control::{http::json_response, openapi::OpenApi},
    pipeline::screen::guard_texts,
    transport::{app::App, caller::HttpCaller, exchange::HttpExchange},
    wire::{Api, ApiError, Verdicts},
};

/// Each text gets a report, which is far larger than a short text.
const MAX_TEXTS: usize = 10_000;

pub(super) fn routes() -> Router<Arc<App>> {
    Router::new().route("/v1/scan", post(scan))
}

pub(super) fn describe(document: &mut OpenApi) {
    let (text, flag, object) = (json!({"type": "string"}), json!({"type": "boolean"}), json!({"type": "object"}));
    let request = json!({
        "type": "object",
        "oneOf": [{"required": ["text"]}, {"required": ["messages"]}],
        "properties": {
            "text": text,
            "role": {"enum": ["user", "tool", "assistant", "system"], "default": "user"},
            "messages": {"type": "array", "items": object, "description": "In OpenAI's or Anthropic's chat shape."},
            "include_originals": flag,
            "user": {"type": "string", "description": "The end user, for suspicion, bans and the audit log."},
        },
    });
    let report = json!({
        "type": "object",
        "required": ["action", "complete", "citadel", "privacy_guard"],
        "properties": {
            "id": text,
            "action": {"enum": ["allow", "flag", "warn", "redact", "block"]},
            "complete": flag,
            "sha256": text,
            "citadel": object,
            "privacy_guard": object,
            "reports": {
                "description": "For `messages`: one for each text, whose `id` is its JSON Pointer in the request.",
                "type": "array",
                "items": {"$ref": "#/components/schemas/Report"},
            },
            "unscannable": {"type": "array", "items": text},
        },
    });
    document.schema("ScanRequest", request);
    document.schema("Report", report);
    let operation = json!({
        "summary": "Judge and redact a text or a conversation",
        "tags": ["scan"],
        "requestBody": {"required": true, "content": OpenApi::json_of("ScanRequest")},
        "responses": {"200": {"description": "The report, also when its action is `block`.", "content": OpenApi::json_of("Report")}},
    });
    document.keyed_operation("post", "/v1/scan", operation);
}

async fn scan(State(app): State<Arc<App>>, caller: HttpCaller, body: Body) -> Response {
    let mut exchange = match HttpExchange::begin(app, "scan", Api::Chat, caller).await {
        Ok(exchange) => exchange,
        Err(refusal) => return refusal,
    };
    let outcome = answer(&mut exchange, body).await;
    exchange.finish(outcome).await
}

async fn answer(exchange: &mut HttpExchange, body: Body) -> Result<Response, ApiError> {
    let (app, tenant) = (exchange.app.clone(), exchange.tenant.clone());
    let body = exchange.read_body(body).await?;
    let (bytes, size) = (body.bytes.clone(), body.bytes.len());
    let request = app.pipeline.screener.run(&tenant, size, move || ScanRequest::parse(&bytes)).await??;
    let originals = request.include_originals.then(|| request.texts.clone());
    let mut reports = guard_texts(exchange, request.end_user, request.texts).await?;
    for (report, (text, _)) in reports.iter_mut().zip(originals.iter().flatten()) {
        report.privacy_guard.include_originals(text);
    }

    let unscannable = request.has_media.then_some("media");
    let verdicts = exchange
        .record_verdicts(Verdicts { unscannable: unscannable.into_iter().collect(), ..Verdicts::default() })
        .clone();
    let action = if exchange.blocks_unscannable() { Action::Block } else { verdicts.action() };
    let write = move || match request.places {
        Some(places) => serde_json::to_vec(&combined(action, &verdicts, &reports, places)),
        None => serde_json::to_vec(&reports.first()),
    };
    let json = app.pipeline.screener.run(&tenant, size, write).await?;
    Ok(json_response(
        StatusCode::OK,
        json.map_err(|_| ApiError::new(500, "scan_failed", "The report could not be written."))?,
    ))
}

/// The report on a conversation: the strictest verdict, every redaction, and each text's own report.
fn combined(action: Action, verdicts: &Verdicts, reports: &[Report], places: Vec<String>) -> Value {
    let (mut each, mut redactions) = (Vec::new(), Vec::new());
    for (report, place) in reports.iter().zip(places) {
        let with_place = |mut value: Value| {
            value["id"] = place.as_str().into();
            value
        };
        redactions.extend(report.privacy_guard.redactions.iter().map(|redaction| with_place(json!(redaction))));
        each.push(with_place(json!(report)));
    }
    let mut all = json!({
        "action": action,
        "complete": verdicts.error.is_none(),
        "citadel": verdicts.citadel,
        "privacy_guard": {"pii_detected": !redactions.is_empty(), "redactions": redactions},
        "unscannable": verdicts.unscannable,
        "reports": each,
    });
    if let [only] = reports {
        all["privacy_guard"]["cleaned_text"] = json!(only.privacy_guard.cleaned_text);
    }
    all
}

#[derive(Default)]
struct ScanRequest {
    texts: Vec<(String, Role)>,
    /// Where each text was, if they came as `messages`.
    places: Option<Vec<String>>,
    has_media: bool,
    include_originals: bool,
    end_user: Option<String>,
}

impl ScanRequest {
    fn parse(body: &[u8]) -> Result<Self, ApiError> {
        let mut body = parse(body)?;
        let mut request = Self {
            include_originals: body["include_originals"] == true,
            end_user: body["user"].as_str().map(str::to_owned),
            ..Self::default()
        };
        match (take(&mut body, "text"), take(&mut body, "messages")) {
            (Value::String(text), Value::Null) => request.texts.push((text, role_of(&body)?)),
            (Value::Null, Value::Array(messages)) => {
                request.places = Some(Vec::new());
                for (index, message) in messages.into_iter().enumerate() {
                    request.add_message(message, &format!("/messages/{index}"))?;
                }
            }
            _ => return Err(malformed("Give either `text`, a string, or `messages`, an array.")),
        }
        Ok(request)
    }

    fn add_message(&mut self, mut message: Value, place: &str) -> Result<(), ApiError> {
        if !message.is_object() {
            return Err(malformed(format!("{place} must be an object with `role` and `content`.")));
        }
        let role = role_of(&message)?;
        self.add_content(take(&mut message, "content"), role, format!("{place}/content"))?;
        for (index, call) in message["tool_calls"].as_array().into_iter().flatten().enumerate() {
            let arguments = &call["function"]["arguments"];
            self.add_json(arguments, role, format!("{place}/tool_calls/{index}/function/arguments"))?;
        }
        Ok(())
    }

    fn add_content(&mut self, content: Value, role: Role, place: String) -> Result<(), ApiError> {
        match content {
            Value::Null => Ok(()),
            Value::String(_) if self.texts.len() == MAX_TEXTS => {
                Err(ApiError::new(413, "too_large", "The messages hold more than the limit of 10,000 texts."))
            }
            Value::String(text) => {
                self.texts.push((text, role));
                self.places.get_or_insert_default().push(place);
                Ok(())
            }
            Value::Array(parts) => (parts.into_iter().enumerate())
                .try_for_each(|(index, part)| self.add_content(part, role, format!("{place}/{index}"))),
            mut part @ Value::Object(_) => {
                let is_document = matches!(part["type"].as_str(), Some("tool_result" | "document" | "search_result"));
                let role = if is_document { Role::Tool } else { role };
                let field =
                    ["text", "refusal", "thinking", "content"].into_iter().find(|&field| !part[field].is_null());
                match field {
                    Some(field) => self.add_content(take(&mut part, field), role, format!("{place}/{field}")),
                    None if part["source"]["type"] == "text" => {
                        self.add_content(take(&mut part["source"], "data"), role, format!("{place}/source/data"))
                    }
                    None if part["type"] == "tool_use" => self.add_json(&part["input"], role, format!("{place}/input")),
                    None => {
                        self.has_media |= part["type"] != "tool_result";
                        Ok(())
                    }
                }
            }
            _ => Err(malformed(format!("{place} must be a string or an array of parts."))),
        }
    }

    /// Adds a tool's arguments as JSON without needless escapes, which would hide `ana\u0040example.org`.
    fn add_json(&mut self, arguments: &Value, role: Role, place: String) -> Result<(), ApiError> {
        let text = match arguments {
            Value::Null => return Ok(()),
            Value::String(text) if has_too_many_values(text.as_bytes()) => text.clone(),
            Value::String(text) => {
                serde_json::from_str(text).map_or_else(|_| text.clone(), |json: Value| json.to_string())
            }
            json => json.to_string(),
        };
        self.add_content(text.into(), role, place)
    }
}

fn role_of(object: &Value) -> Result<Role, ApiError> {
    match &object["role"] {
        Value::Null => Ok(Role::User),
        role if role == "developer" => Ok(Role::System),
        role if role == "function" => Ok(Role::Tool),
        role => role
            .as_str()
            .unwrap_or_default()
            .parse()
            .map_err(|_| malformed("A role must be user, tool, assistant or system.")),
    }
}
