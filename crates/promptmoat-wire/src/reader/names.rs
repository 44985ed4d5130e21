//! What the providers' key and type names say about the values under them.
//!
//! A name that is not listed here holds text, so a field that a provider adds is scanned from its first day.

use std::borrow::Cow;

use promptmoat::{conversation::Media, internal::stages::Usage};

/// What stands under a key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    /// Text, or the parts of one. The key says nothing of what the text is about.
    Prose,
    /// What a tool gave back.
    Result,
    Reasoning,
    /// JSON of the user's own design, where a key is a label and a number may be personal data.
    Data,
    /// A name, an id or an opaque token that must arrive unchanged. It is text after all if it does not look like one.
    Identifier,
    /// The tools that the model may call.
    Definitions,
    /// Its calls of them.
    Calls,
    Schema,
    /// The tokens of a neighbouring text.
    Tokens,
    /// Text whose key may tell what it is.
    Other,
}

pub(crate) fn classify(key: &str) -> Holds {
    match key {
        "content" | "text" | "refusal" | "transcript" | "summary" | "delta" | "prompt" | "suffix" | "system"
        | "instructions" | "description" | "data" | "output_text" => Holds::Prose,
        "output" | "outputs" | "result" | "results" | "stdout" | "stderr" | "error" | "documents" | "cited_text" => {
            Holds::Result
        }
        "reasoning" | "reasoning_content" | "reasoning_details" | "thinking" | "thinking_blocks" => Holds::Reasoning,
        "arguments" | "input" | "input_examples" | "metadata" | "attributes" | "env" => Holds::Data,
        "tools" | "functions" | "tool" | "mcp_servers" => Holds::Definitions,
        "tool_calls" | "function_call" => Holds::Calls,
        "parameters" | "schema" | "input_schema" | "output_schema" => Holds::Schema,
        "logprobs" | "token_ids" => Holds::Tokens,
        "type"
        | "role"
        | "name"
        | "namespace"
        | "model"
        | "object"
        | "status"
        | "phase"
        | "id"
        | "call_id"
        | "item_id"
        | "tool_call_id"
        | "tool_use_id"
        | "tool_id"
        | "caller_id"
        | "approval_request_id"
        | "file_id"
        | "file_ids"
        | "video_id"
        | "container"
        | "container_id"
        | "conversation"
        | "previous_response_id"
        | "previous_message_id"
        | "comparison_response_id"
        | "continuation_id"
        | "review_target"
        | "routing_key"
        | "connector_id"
        | "tunnel_id"
        | "tab_id"
        | "download_id"
        | "mcp_server_name"
        | "recommended_model"
        | "vector_store_ids"
        | "skill_id"
        | "request_id"
        | "workspace_id"
        | "user_profile_id"
        | "created_by"
        | "version"
        | "server_label"
        | "server_name"
        | "tool_name"
        | "toolset_name"
        | "tool_choice"
        | "finish_reason"
        | "stop_reason"
        | "service_tier"
        | "obfuscation"
        | "media_type"
        | "format"
        | "encoding_format"
        | "detail"
        | "effort"
        | "reasoning_effort"
        | "verbosity"
        | "truncation"
        | "include"
        | "modalities"
        | "voice"
        | "ttl"
        | "expires_at"
        | "fingerprint"
        | "system_fingerprint"
        | "signature"
        | "thought_signature"
        | "fallback_credit_token" => Holds::Identifier,
        _ if key.starts_with("encrypted_") => Holds::Identifier,
        _ => Holds::Other,
    }
}

/// What a field at the top of a request is for. A reply may repeat it.
pub(crate) fn usage(field: &str) -> Usage {
    match field {
        "user" | "safety_identifier" | "prompt_cache_key" => Usage::EndUser,
        "metadata" | "client_metadata" | "session_id" | "litellm_session_id" => Usage::Identifiers,
        _ => Usage::Text,
    }
}

/// Whether a key of a tool's definition holds an address or a credential with which the provider reaches the tool.
pub(crate) fn is_connection(key: &str) -> bool {
    matches!(key, "authorization" | "authorization_token" | "headers" | "server_url" | "url" | "domain_secrets")
}

/// The kind of unscannable content that a type or a key names.
pub(crate) fn media(name: &str) -> Option<Media> {
    Some(match name {
        "image"
        | "images"
        | "image_url"
        | "input_image"
        | "computer_screenshot"
        | "image_generation_call"
        | "partial_image_b64" => Media::Image,
        "audio" | "audio_url" | "input_audio" | "output_audio" | "response.audio.delta" => Media::Audio,
        "video" | "video_url" | "input_video" | "input_video_reference" => Media::Video,
        "file" | "input_file" | "file_data" | "container_upload" => Media::File,
        _ => return None,
    })
}

/// Whether a key of some media holds its bytes, or says where they are.
pub(crate) fn is_payload(key: &str) -> bool {
    matches!(key, "data" | "url" | "result" | "delta" | "file_url" | "file_id" | "video_id") || media(key).is_some()
}

/// Whether a type of block or item holds something that the model reads, but that the user did not write.
pub(crate) fn is_tool_output(kind: &str) -> bool {
    matches!(kind, "document" | "browser_state" | "mcp_list_tools" | "mcp_tool_listing")
        || kind.ends_with("_result")
        || kind.ends_with("_output")
}

/// Whether a type of item, which has no role, is the model's call of a tool.
pub(crate) fn is_call_item(kind: &str) -> bool {
    matches!(kind, "program" | "mcp_approval_request") || kind.ends_with("_call")
}

/// Whether a type of block in the model's message is its call of a tool.
pub(crate) fn is_call_block(kind: &str) -> bool {
    kind.ends_with("tool_use")
}

/// Whether a type of item is something that the application adds to a conversation, and so is nobody's turn.
pub(crate) fn is_control(kind: &str) -> bool {
    matches!(
        kind,
        "configuration_update"
            | "current_time_reminder"
            | "reasoning_deadline"
            | "compaction_trigger"
            | "item_reference"
    )
}

pub(crate) fn is_moderation(kind: &str) -> bool {
    matches!(kind, "moderation_result" | "moderation_results")
}

/// A key as a lenient parser reads it. Go's, which Ollama uses, takes `Role` and `meſſages` for the usual names.
pub(crate) fn fold(key: &str) -> Cow<'_, str> {
    if key.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        Cow::Borrowed(key)
    } else {
        Cow::Owned(key.to_uppercase().to_lowercase())
    }
}

pub(crate) fn is_identifier(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.:/+=".contains(&byte))
}
