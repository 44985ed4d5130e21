//! Recasts a guardrail call as a provider's body, and reads LiteLLM's answer out of the guarded one.
//!
//! LiteLLM sends a request's text twice: flat in `texts`, which it can always write back, and with roles and tool calls
//! in `structured_messages`, which it writes back at the loss of fields that it does not know. So the messages are what
//! is guarded, and they are returned only if a change lies outside `texts`.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use bytes::Bytes;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use crate::domain::schema;
use crate::transport::routes::json::{self, malformed, take, take_strings};
use promptmoat_wire::Api;
use promptmoat_wire::ApiError;

pub(super) struct Call {
    /// The API of which `body` is a request, or `None` if it is a reply.
    pub api: Option<Api>,
    pub body: Bytes,
    pub texts: Vec<String>,
    pub id: Option<String>,
    pub model: Option<String>,
    pub end_user: Option<String>,
    pub has_images: bool,
    /// `body`, parsed.
    original: Value,
    /// The JSON Pointer of each text in it.
    places: Vec<String>,
}

/// A change that LiteLLM has no way to apply.
pub(super) struct CannotApply;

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
    /// `user_api_key_end_user_id` names the end user.
    request_data: Option<schema::Object>,
}

/// What LiteLLM is to do. Messages and tools are there only if they changed.
#[derive(Default, Serialize, JsonSchema)]
#[schemars(rename = "LiteLlmAnswer")]
pub(super) struct Answer {
    action: AnswerAction,
    #[serde(skip_serializing_if = "Option::is_none")]
    blocked_reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<String>>")]
    texts: Option<Vec<Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<schema::Object>>")]
    structured_messages: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<schema::Object>>")]
    tools: Option<Value>,
    /// For each text of a reply, how many characters at its end may still turn out to be personal data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stream_holdback_chars: Option<Vec<usize>>,
}

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[schemars(inline)]
enum AnswerAction {
    #[default]
    None,
    Blocked,
    GuardrailIntervened,
}

impl Answer {
    pub fn blocked(reason: &str) -> Self {
        Self { action: AnswerAction::Blocked, blocked_reason: Some(reason.to_owned()), ..Self::default() }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("strings, numbers and JSON values always serialize")
    }
}

impl Call {
    pub fn parse(body: &[u8]) -> Result<Self, ApiError> {
        let mut call = json::parse(body)?;
        let texts = take_strings(&mut call, "texts")?;
        let messages = take_list(&mut call, "structured_messages")?;
        let tool_calls = take_list(&mut call, "tool_calls")?;
        let tools = take_list(&mut call, "tools")?;
        let numbered = |list: &str| (0..texts.len()).map(|index| format!("/{list}/{index}")).collect();
        let (api, original, places) = match call["input_type"].as_str() {
            Some("request") if messages.is_empty() => {
                let batch = json!({"input": texts, "tools": tools, "tool_calls": tool_calls});
                (Some(Api::Embeddings), batch, numbered("input"))
            }
            Some("request") => {
                let (places, documents) = place_texts(&texts, &messages)?;
                let are_in_messages = messages.iter().any(|message| message["tool_calls"].is_array());
                let mut chat = json!({"documents": documents, "tools": tools});
                chat["tool_calls"] = if are_in_messages { Value::Null } else { tool_calls.into() };
                chat["messages"] = messages.into();
                (Some(Api::Chat), chat, places)
            }
            Some("response") => {
                let reply = json!({"output": texts, "content": {"tool_calls": tool_calls}});
                (None, reply, numbered("output"))
            }
            _ => return Err(malformed("`input_type` must be `request` or `response`.")),
        };
        let text = |value: &Value| value.as_str().map(str::to_owned);
        Ok(Self {
            api,
            body: original.to_string().into(),
            texts,
            // LiteLLM's client may choose the id, so only the usual UUID is fit for the audit log.
            id: text(&call["litellm_call_id"]).filter(|id| is_uuid(id)),
            model: text(&call["model"]),
            end_user: text(&call["request_data"]["user_api_key_end_user_id"]),
            has_images: !take_list(&mut call, "images")?.is_empty(),
            original,
            places,
        })
    }

    /// The answer that brings about the changes in `guarded`, which is `None` if there are none.
    pub fn answer(&self, guarded: Option<&[u8]>) -> Result<Answer, CannotApply> {
        let Some(guarded) = guarded else { return Ok(Answer::default()) };
        let guarded: Value = serde_json::from_slice(guarded).map_err(|_| CannotApply)?;
        let mut texts = Vec::new();
        let mut besides_texts = guarded.clone();
        for (place, original) in self.places.iter().zip(&self.texts) {
            let text = besides_texts.pointer_mut(place).filter(|text| text.is_string()).ok_or(CannotApply)?;
            texts.push(std::mem::replace(text, original.as_str().into()));
        }
        let differs = |body: &Value, field: &str| body[field] != self.original[field];
        // It reads no tool calls back, and no texts beside changed messages.
        let changes_messages = differs(&besides_texts, "messages");
        if differs(&guarded, "tool_calls") || differs(&guarded, "content") {
            return Err(CannotApply);
        }
        if changes_messages && differs(&guarded, "documents") {
            return Err(CannotApply);
        }
        let mut answer = Answer { action: AnswerAction::GuardrailIntervened, texts: Some(texts), ..Answer::default() };
        if changes_messages {
            answer.structured_messages = Some(guarded["messages"].clone());
        }
        if differs(&guarded, "tools") {
            answer.tools = Some(guarded["tools"].clone());
        }
        Ok(answer)
    }
}

/// Finds each text in the messages. Those that are in none become documents, which are judged the most strictly.
fn place_texts<'a>(texts: &'a [String], messages: &[Value]) -> Result<(Vec<String>, Vec<&'a str>), ApiError> {
    let mut contents = HashMap::<Arc<str>, VecDeque<String>>::new();
    for (text, pointer) in promptmoat_wire::locate_contents(Api::Chat, &json!({"messages": messages}).to_string())? {
        contents.entry(text).or_default().push_back(pointer);
    }
    let mut documents = Vec::new();
    let places = texts.iter().map(|text| {
        contents.get_mut(text.as_str()).and_then(VecDeque::pop_front).unwrap_or_else(|| {
            documents.push(text.as_str());
            format!("/documents/{}", documents.len() - 1)
        })
    });
    Ok((places.collect(), documents))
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
