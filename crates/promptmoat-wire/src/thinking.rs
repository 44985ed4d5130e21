//! Thinking blocks that Anthropic refuses because what stands before them has changed.
//!
//! A block's signature records `system`, `tools` and all content before it, as the provider had them. A value that was
//! masked in a reply comes back masked, so the record no longer fits, on that turn and on every later one.

use crate::json::{self, Node};

/// The value of `anthropic-beta` without which the provider refuses `block_binding`.
pub const BETA: &str = "thinking-binding-controls-2026-08-01";

const DROP_BLOCK: &str = r#""block_binding":{"prefix_mismatch_behavior":"drop_block"}"#;
/// The one sentence of the error that the provider promises to keep.
const MISMATCH: &str = "bound to a different conversation";

/// A change to a request that lets it go on without the refused thinking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// The provider drops the blocks that fail its check, and keeps the others. It needs [`BETA`].
    AskToDrop,
    /// No thinking is sent. For a request that cannot have the setting.
    RemoveAll,
}

/// The first signature in a request, which is the same in all later requests of its conversation.
///
/// Every request is asked for it, so this only searches the bytes.
pub fn first_signature(body: &[u8]) -> Option<&[u8]> {
    const KEY: &[u8] = br#""signature""#;
    memchr::memmem::find_iter(body, KEY).find_map(|key| {
        let value = body[key + KEY.len()..].trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
        let inside = value.strip_prefix(b"\"")?;
        Some(&inside[..memchr::memchr(b'"', inside)?]).filter(|signature| !signature.is_empty())
    })
}

impl Remedy {
    /// What is worth trying, in order, after a 400 with this body.
    pub fn for_error(body: &[u8]) -> &'static [Self] {
        let error = String::from_utf8_lossy(body);
        if error.contains(MISMATCH) {
            &[Self::AskToDrop, Self::RemoveAll]
        } else if error.contains("thinking") && error.contains("signature") {
            // It may be the same fault in other words. If the signature is forged, the setting does not excuse that.
            &[Self::AskToDrop]
        } else {
            &[]
        }
    }

    /// The changed request. `None` if the remedy does not fit it, or the client has said what a mismatch is to do.
    pub fn apply(self, body: &[u8]) -> Option<Vec<u8>> {
        let source = json::text(body).ok()?;
        let root = json::parse_object(source, json::MAX_REQUEST_VALUES).ok()?;
        let messages = root.get("messages")?;
        let binding = root.get("thinking").and_then(|thinking| thinking.get("block_binding"));
        let has_chosen = binding.is_some_and(|binding| binding.get("prefix_mismatch_behavior").is_some());
        if has_chosen || !messages.items().iter().any(has_thinking) {
            return None;
        }
        let changed = match self {
            Self::AskToDrop => asking_to_drop(&root)?,
            Self::RemoveAll => with_member(&root, "messages", &without_thinking(messages)),
        };
        Some(changed.into_bytes())
    }
}

fn asking_to_drop(root: &Node<'_>) -> Option<String> {
    let thinking = match root.get("thinking") {
        // The models that check signatures think adaptively unless they are told otherwise.
        None => format!(r#"{{"type":"adaptive",{DROP_BLOCK}}}"#),
        Some(thinking) if matches!(thinking.get_str("type"), Some("adaptive" | "enabled")) => {
            format!("{{{}{DROP_BLOCK}}}", other_members(thinking, "block_binding"))
        }
        Some(_) => return None,
    };
    Some(with_member(root, "thinking", &thinking))
}

/// A message that holds nothing else goes too, since the provider refuses an empty one.
fn without_thinking(messages: &Node<'_>) -> String {
    let kept = messages.items().iter().filter_map(|message| {
        if !has_thinking(message) {
            return Some(message.raw.to_owned());
        }
        let others: Vec<&str> = blocks(message).filter(|block| !is_thinking(block)).map(|block| block.raw).collect();
        (!others.is_empty()).then(|| with_member(message, "content", &format!("[{}]", others.join(","))))
    });
    format!("[{}]", kept.collect::<Vec<_>>().join(","))
}

fn has_thinking(message: &Node<'_>) -> bool {
    blocks(message).any(is_thinking)
}

fn blocks<'n, 'a>(message: &'n Node<'a>) -> impl Iterator<Item = &'n Node<'a>> {
    message.get("content").into_iter().flat_map(Node::items)
}

fn is_thinking(block: &Node<'_>) -> bool {
    matches!(block.get_str("type"), Some("thinking" | "redacted_thinking"))
}

/// An object whose member `name` is `json`.
fn with_member(object: &Node<'_>, name: &str, json: &str) -> String {
    format!(r#"{{{}"{name}":{json}}}"#, other_members(object, name))
}

/// The source of all members but one, each with a comma after it.
fn other_members(object: &Node<'_>, name: &str) -> String {
    let others = object.members().filter(|&(found, _, _)| found != name);
    others.flat_map(|(_, key, value)| [key.raw, ":", value.raw, ","]).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn request(thinking: Value) -> Value {
        let block = json!({"type": "thinking", "thinking": "", "signature": "c2ln"});
        let messages = json!([
            {"role": "assistant", "content": [block, {"type": "text", "text": "Hi"}, {"type": "redacted_thinking"}]},
            {"role": "assistant", "content": [block]},
            {"role": "user", "content": "Go on"}]);
        json!({"thinking": thinking, "messages": messages, "max_tokens": 9})
    }

    fn apply(remedy: Remedy, request: &Value) -> Option<Value> {
        remedy.apply(request.to_string().as_bytes()).map(|body| serde_json::from_slice(&body).unwrap())
    }

    #[test]
    fn a_schema_has_no_signature() {
        let body = br#"{"tools": [{"signature": {}, "required": ["signature"]}], "a": {"signature" : "c2ln"}}"#;
        assert_eq!(first_signature(body), Some(&b"c2ln"[..]));
        assert_eq!(first_signature(br#"{"signature":""#), None);
    }

    #[test]
    fn the_setting_joins_those_that_the_client_gave() {
        let binding = json!({"prefix_mismatch_behavior": "drop_block"});
        let adaptive = json!({"type": "adaptive", "block_binding": binding});
        for (given, expected) in [
            (Value::Null, &adaptive),
            (json!({"type": "adaptive", "block_binding": {"prefix_mismatch_behavior": null}}), &adaptive),
            (
                json!({"type": "enabled", "budget_tokens": 1024}),
                &json!({"type": "enabled", "budget_tokens": 1024, "block_binding": binding}),
            ),
        ] {
            assert_eq!(apply(Remedy::AskToDrop, &request(given)), Some(request(expected.clone())));
        }
    }

    #[test]
    fn a_request_with_thinking_off_can_only_lose_its_blocks() {
        for kind in ["disabled", "between_tools"] {
            let mut request = request(json!({"type": kind}));
            assert_eq!(apply(Remedy::AskToDrop, &request), None);
            let changed = apply(Remedy::RemoveAll, &request);
            request["messages"] = json!([
                {"role": "assistant", "content": [{"type": "text", "text": "Hi"}]},
                {"role": "user", "content": "Go on"}]);
            assert_eq!(changed, Some(request));
        }
    }

    #[test]
    fn a_request_with_its_own_setting_or_no_thinking_is_not_changed() {
        let strict = request(json!({"type": "adaptive", "block_binding": {"prefix_mismatch_behavior": "error"}}));
        let plain = json!({"messages": [{"role": "user", "content": "Hello"}]});
        for remedy in [Remedy::AskToDrop, Remedy::RemoveAll] {
            assert_eq!([apply(remedy, &strict), apply(remedy, &plain)], [None, None]);
        }
    }
}
