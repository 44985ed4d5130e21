//! Reads a guardrail call.

use bytes::Bytes;
use promptmoat_wire::ApiError;
use schemars::JsonSchema;
use serde_json::Value;

use super::recast::{ARGUMENTS, Contents, Recast};
use crate::domain::schema;
use crate::transport::routes::json::{self, malformed, take, take_strings};

/// The major and minor version from which returned tool calls are trusted to be applied.
const READS_TOOL_CALLS_SINCE: (u32, u32) = (1, 113);

pub(super) struct Call {
    pub recast: Recast,
    /// The bytes of `recast`.
    pub body: Bytes,
    pub texts: Vec<String>,
    pub tool_calls: Vec<Value>,
    pub id: Option<String>,
    pub model: Option<String>,
    pub end_user: Option<String>,
    pub has_images: bool,
}

/// Who wrote the texts of a call whose `input_type` is `response`.
#[derive(Clone, Copy)]
pub(super) enum Responder {
    Model,
    Tool,
}

/// What LiteLLM sends before and after each call to a model.
#[derive(JsonSchema)]
#[schemars(rename = "LiteLlmRequest")]
#[expect(dead_code, reason = "only a schema: the body is parsed by hand, so that no error quotes it")]
pub(super) struct CallSchema {
    #[schemars(extend("enum" = ["request", "response"]))]
    input_type: String,
    texts: Option<Vec<String>>,
    structured_messages: Option<Vec<schema::Object>>,
    tools: Option<Vec<schema::Object>>,
    tool_calls: Option<Vec<schema::Object>>,
    images: Option<Vec<String>>,
    model: Option<String>,
    litellm_call_id: Option<String>,
    /// From 1.113, redacted tool calls are returned.
    litellm_version: Option<String>,
    /// `user_api_key_end_user_id` names the end user.
    request_data: Option<schema::Object>,
}

impl Call {
    /// `responder` is `None` unless the operator has stated it.
    pub fn parse(body: &[u8], responder: Option<Responder>) -> Result<Self, ApiError> {
        let mut call = json::parse(body)?;
        let texts = take_strings(&mut call, "texts")?;
        let messages = take_list(&mut call, "structured_messages")?;
        let tool_calls = take_list(&mut call, "tool_calls")?;
        let tools = take_list(&mut call, "tools")?;
        let text = |value: &Value| value.as_str().map(str::to_owned);
        let model = text(&call["model"]);

        let is_mcp_result = tool_calls.is_empty() && has_no_model_call(&call);
        let responder = responder.unwrap_or(if is_mcp_result { Responder::Tool } else { Responder::Model });
        let can_return_calls =
            call["litellm_version"].as_str().is_some_and(reads_tool_calls) && tool_calls.iter().all(is_function_call);
        let contents = Contents { texts: &texts, tool_calls: &tool_calls, can_return_calls };
        let recast = match (call["input_type"].as_str(), responder) {
            (Some("request"), _) if !messages.is_empty() => contents.as_chat(messages, tools)?,
            (Some("request"), _) if model.as_deref().is_some_and(is_embedding_model) => contents.as_embeddings(tools),
            (Some("request"), _) => contents.as_prompts(tools),
            (Some("response"), Responder::Model) => contents.as_reply(),
            (Some("response"), Responder::Tool) => contents.as_tool_result(),
            _ => return Err(malformed("`input_type` must be `request` or `response`.")),
        };
        Ok(Self {
            body: recast.body.to_string().into(),
            recast,
            texts,
            tool_calls,
            // LiteLLM's client may choose the id, so only the usual UUID is fit for the audit log.
            id: text(&call["litellm_call_id"]).filter(|id| is_uuid(id)),
            model,
            end_user: text(&call["request_data"]["user_api_key_end_user_id"]),
            has_images: !take_list(&mut call, "images")?.is_empty(),
        })
    }
}

/// LiteLLM does not mark an MCP result, but it sends these as null there, and a model's reply always has the id.
fn has_no_model_call(call: &Value) -> bool {
    call["litellm_version"].is_string() && call.get("litellm_call_id") == Some(&Value::Null) && call["model"].is_null()
}

/// An older LiteLLM would pass the raw arguments on, so one whose version cannot be read counts as old.
fn reads_tool_calls(version: &str) -> bool {
    let mut numbers = version.split('.').map(|number| number.parse::<u32>().ok());
    let major = numbers.next().flatten();
    let minor = numbers.next().flatten();
    major.zip(minor).is_some_and(|version| version >= READS_TOOL_CALLS_SINCE)
}

/// LiteLLM takes back no other kind, and wants all calls or none.
fn is_function_call(tool_call: &Value) -> bool {
    tool_call["function"]["name"].is_string() && tool_call.pointer(ARGUMENTS).is_some_and(Value::is_string)
}

/// A call does not name its route, so only the model's name tells an embeddings input from a prompt.
fn is_embedding_model(model: &str) -> bool {
    model.to_ascii_lowercase().contains("embed")
}

fn take_list(call: &mut Value, field: &str) -> Result<Vec<Value>, ApiError> {
    match take(call, field) {
        Value::Null => Ok(Vec::new()),
        Value::Array(items) => Ok(items),
        _ => Err(malformed(format!("`{field}` must be an array."))),
    }
}

fn is_uuid(id: &str) -> bool {
    id.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}
