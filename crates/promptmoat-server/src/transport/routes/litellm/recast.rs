//! Recasts a guardrail call as a provider's body, and notes where each string that LiteLLM can take back has gone.
//!
//! LiteLLM sends a request's text twice: flat in `texts` and `tool_calls`, which it writes back in place, and with roles
//! in `structured_messages`, which it writes back at the loss of fields that it does not know. So the messages are what
//! is guarded, and they are returned only if a change lies outside the flat lists.

use std::collections::{HashMap, VecDeque};

use promptmoat_wire::{Api, ApiError};
use serde_json::{Value, json};

/// Where a tool call has its arguments.
pub(super) const ARGUMENTS: &str = "/function/arguments";
/// Long keys above many descriptions would otherwise make their pointers far larger than the call.
const MAX_PLACE_BYTES: usize = 256;

/// The flat lists of a call.
pub(super) struct Contents<'a> {
    pub texts: &'a [String],
    pub tool_calls: &'a [Value],
    /// Whether this LiteLLM applies changes to `tool_calls`.
    pub can_return_calls: bool,
}

pub(super) struct Recast {
    /// The API of which `body` is a request, or `None` if it is a reply.
    pub api: Option<Api>,
    pub body: Value,
    /// The JSON Pointer of each text in the body.
    pub text_places: Vec<String>,
    /// The same for each tool call's arguments. It is empty if they cannot be returned.
    pub argument_places: Vec<String>,
}

/// The places in a body at which each string stands, in order.
#[derive(Default)]
struct Places(HashMap<String, VecDeque<String>>);

impl Contents<'_> {
    /// A text that is in no message becomes a document, which is judged the most strictly.
    pub fn as_chat(&self, messages: Vec<Value>, tools: Vec<Value>) -> Result<Recast, ApiError> {
        let (argument_places, other_calls) = self.place_calls(&messages);
        let mut body = json!({});
        body["messages"] = messages.into();
        let mut contents = Places::default();
        for (text, place) in promptmoat_wire::locate_contents(Api::Chat, &body.to_string())? {
            contents.add(&text, place);
        }
        let (text_places, documents) = self.place_texts(contents, "documents");
        body["documents"] = documents.into();
        body["tools"] = tools.into();
        body["tool_calls"] = other_calls.into();
        Ok(Recast { api: Some(Api::Chat), body, text_places, argument_places })
    }

    /// For texts without roles. Those of an MCP tool repeat its descriptions, which are judged as its definition.
    pub fn as_prompts(&self, tools: Vec<Value>) -> Recast {
        let tools = Value::from(tools);
        let mut descriptions = Places::default();
        descriptions.add_descriptions(&tools, &mut "/tools".to_owned());
        let (text_places, prompts) = self.place_texts(descriptions, "prompt");
        let body = json!({"prompt": prompts, "tools": tools, "tool_calls": self.tool_calls});
        Recast { api: Some(Api::Completions), body, text_places, argument_places: self.argument_places("") }
    }

    pub fn as_embeddings(&self, tools: Vec<Value>) -> Recast {
        let body = json!({"input": self.texts, "tools": tools, "tool_calls": self.tool_calls});
        let text_places = self.text_places("/input", "");
        Recast { api: Some(Api::Embeddings), body, text_places, argument_places: self.argument_places("") }
    }

    pub fn as_reply(&self) -> Recast {
        let body = json!({"output": self.texts, "content": {"tool_calls": self.tool_calls}});
        let text_places = self.text_places("/output", "");
        Recast { api: None, body, text_places, argument_places: self.argument_places("/content") }
    }

    /// The texts are the blocks of one result, which is on its way to a model.
    pub fn as_tool_result(&self) -> Recast {
        let blocks: Value = self.texts.iter().map(|text| json!({"type": "text", "text": text})).collect();
        let body = json!({"messages": [{"role": "tool", "content": blocks}], "tool_calls": self.tool_calls});
        let text_places = self.text_places("/messages/0/content", "/text");
        Recast { api: Some(Api::Chat), body, text_places, argument_places: self.argument_places("") }
    }

    fn text_places(&self, list: &str, field: &str) -> Vec<String> {
        (0..self.texts.len()).map(|index| format!("{list}/{index}{field}")).collect()
    }

    fn argument_places(&self, parent: &str) -> Vec<String> {
        let count = if self.can_return_calls { self.tool_calls.len() } else { 0 };
        (0..count).map(|index| format!("{parent}/tool_calls/{index}{ARGUMENTS}")).collect()
    }

    /// Gives each text's place, and the texts that have none in `known` and so belong in `list`.
    fn place_texts(&self, mut known: Places, list: &str) -> (Vec<String>, Vec<&str>) {
        let mut others = Vec::new();
        let places = self.texts.iter().map(|text| {
            known.take(text).unwrap_or_else(|| {
                others.push(text.as_str());
                format!("/{list}/{}", others.len() - 1)
            })
        });
        (places.collect(), others)
    }

    /// Gives the place of each call's arguments, and the calls that are in no message and so belong in `tool_calls`.
    fn place_calls(&self, messages: &[Value]) -> (Vec<String>, Vec<Value>) {
        if !self.can_return_calls {
            let are_in_messages = messages.iter().any(|message| message["tool_calls"].is_array());
            return (Vec::new(), if are_in_messages { Vec::new() } else { self.tool_calls.to_vec() });
        }
        let mut known = Places::default();
        for (index, message) in messages.iter().enumerate() {
            let count = message["tool_calls"].as_array().map_or(0, Vec::len);
            let places = (0..count).map(|call| format!("/tool_calls/{call}{ARGUMENTS}"));
            for place in places.chain(["/function_call/arguments".to_owned()]) {
                if let Some(arguments) = message.pointer(&place).and_then(Value::as_str) {
                    known.add(arguments, format!("/messages/{index}{place}"));
                }
            }
        }
        let mut others = Vec::new();
        let places = self.tool_calls.iter().map(|tool_call| {
            let arguments = tool_call.pointer(ARGUMENTS).and_then(Value::as_str);
            arguments.and_then(|arguments| known.take(arguments)).unwrap_or_else(|| {
                others.push(tool_call.clone());
                format!("/tool_calls/{}{ARGUMENTS}", others.len() - 1)
            })
        });
        (places.collect(), others)
    }
}

impl Places {
    fn add(&mut self, text: &str, place: String) {
        self.0.entry(text.to_owned()).or_default().push_back(place);
    }

    fn take(&mut self, text: &str) -> Option<String> {
        self.0.get_mut(text)?.pop_front()
    }

    /// Adds each `description` in the value at `place`. The JSON parser has bounded its depth.
    fn add_descriptions(&mut self, value: &Value, place: &mut String) {
        let members = value.as_object().into_iter().flatten();
        let members = members.map(|(key, member)| (key.replace('~', "~0").replace('/', "~1"), member));
        let items = value.as_array().into_iter().flatten().enumerate().map(|(index, item)| (index.to_string(), item));
        let parent_length = place.len();
        for (key, child) in members.chain(items) {
            if parent_length + key.len() >= MAX_PLACE_BYTES {
                continue;
            }
            place.extend(["/", &key]);
            match child.as_str() {
                Some(text) if key == "description" => self.add(text, place.clone()),
                _ => self.add_descriptions(child, place),
            }
            place.truncate(parent_length);
        }
    }
}
