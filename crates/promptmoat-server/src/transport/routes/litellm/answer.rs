//! Reads LiteLLM's answer out of a guarded body.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::{
    call::Call,
    recast::{ARGUMENTS, Recast},
};
use crate::domain::schema;

/// A change that LiteLLM has no way to apply.
pub(super) struct CannotApply;

/// What LiteLLM is to do. Messages, tools and tool calls are there only if they changed.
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
    /// Only for LiteLLM 1.113 and later.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Vec<schema::Object>>")]
    tool_calls: Option<Vec<Value>>,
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
    /// The answer that brings about the changes in `guarded`, which is `None` if there are none.
    pub fn for_call(call: &Call, guarded: Option<&[u8]>) -> Result<Self, CannotApply> {
        let Some(guarded) = guarded else { return Ok(Self::default()) };
        let guarded: Value = serde_json::from_slice(guarded).map_err(|_| CannotApply)?;
        let Recast { body: original, text_places, argument_places, .. } = &call.recast;
        let mut remainder = guarded.clone();
        let texts = take_changes(&mut remainder, original, text_places)?;
        let arguments = take_changes(&mut remainder, original, argument_places)?;

        let differs = |body: &Value, field: &str| body[field] != original[field];
        if differs(&remainder, "tool_calls") || differs(&remainder, "content") {
            return Err(CannotApply);
        }
        let mut answer = Self { action: AnswerAction::GuardrailIntervened, texts: Some(texts), ..Self::default() };
        if differs(&remainder, "messages") {
            // Beside changed messages, it reads no texts or tool calls back.
            if differs(&guarded, "documents") || differs(&guarded, "tool_calls") {
                return Err(CannotApply);
            }
            answer.structured_messages = Some(guarded["messages"].clone());
        }
        if differs(&guarded, "tools") {
            answer.tools = Some(guarded["tools"].clone());
        }
        let mut tool_calls = call.tool_calls.clone();
        for (tool_call, arguments) in tool_calls.iter_mut().zip(arguments) {
            *tool_call.pointer_mut(ARGUMENTS).ok_or(CannotApply)? = arguments;
        }
        answer.tool_calls = (tool_calls != call.tool_calls).then_some(tool_calls);
        Ok(answer)
    }

    pub fn blocked(reason: &str) -> Self {
        Self { action: AnswerAction::Blocked, blocked_reason: Some(reason.to_owned()), ..Self::default() }
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("strings, numbers and JSON values always serialize")
    }
}

/// Takes the strings at `places` out of a guarded body, and puts the original ones back.
fn take_changes(guarded: &mut Value, original: &Value, places: &[String]) -> Result<Vec<Value>, CannotApply> {
    let take = |place: &String| {
        let before = original.pointer(place).ok_or(CannotApply)?;
        let after = guarded.pointer_mut(place).filter(|text| text.is_string()).ok_or(CannotApply)?;
        Ok(std::mem::replace(after, before.clone()))
    };
    places.iter().map(take).collect()
}
