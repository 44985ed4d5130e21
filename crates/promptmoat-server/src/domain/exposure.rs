//! The settings that open the gateway further than it is by default: to browsers, to more headers and to more routes.
//!
//! Each entry is checked as it is read, so a server with a bad one does not start.

use http::Uri;
use promptmoat_wire::Api;
use serde::Deserialize;

/// Headers that belong to one connection, frame the body, or could send a request to another route.
const RESERVED_HEADERS: [&str; 14] = [
    "accept-encoding",
    "connection",
    "expect",
    "forwarded",
    "host",
    "http2-settings",
    "keep-alive",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
    "via",
    "x-method-override",
    "x-rewrite-url",
];
const RESERVED_HEADER_STARTS: [&str; 6] =
    ["content-", "proxy-", "x-forwarded-", "x-http-method", "x-original-", "x-promptmoat-"];
const CREDENTIAL_WORDS: [&str; 9] =
    ["authorization", "api-key", "apikey", "subscription-key", "cookie", "token", "secret", "password", "credential"];
/// Besides the first segments of the guarded routes: the gateway's own, and those under which providers repeat them.
const RESERVED_SEGMENTS: [&str; 7] = ["deployments", "engines", "feedback", "models", "openai", "scan", "v1"];
const BATCHES: &str = "batches";
/// Anthropic's name for them. It is the one route under a guarded one that may be passed through.
const MESSAGE_BATCHES: &str = "messages/batches";

/// An entry of `cors_origins`, as a browser spells it, or `*`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct CorsOrigin(pub String);

/// An entry of `forward_headers`, in lower case.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct ForwardedHeader(pub String);

/// An entry of `passthrough_routes`: a path after `/v1/`, which stands for everything under it too.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct PassthroughRoute(pub String);

impl TryFrom<String> for CorsOrigin {
    type Error = &'static str;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        let origin = written.trim_end_matches('/').to_ascii_lowercase();
        let is_bare = |uri: Uri| match (uri.scheme_str(), uri.authority()) {
            (Some(scheme), Some(authority)) => origin == format!("{scheme}://{authority}"),
            _ => false,
        };
        if origin != "*" && (origin.contains(['*', '@']) || !origin.parse().is_ok_and(is_bare)) {
            return Err("each of `cors_origins` must be `*`, or a scheme and a host such as https://app.example.com");
        }
        let default_port = if origin.starts_with("https:") { ":443" } else { ":80" };
        Ok(Self(origin.strip_suffix(default_port).unwrap_or(&origin).to_owned()))
    }
}

impl TryFrom<String> for ForwardedHeader {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let name = written.to_ascii_lowercase();
        if name.is_empty() || !name.bytes().all(is_in_a_word) {
            // It is not quoted, since a whole header with its secret may have been pasted.
            return Err("each of `forward_headers` must be a header's name, such as openai-project".into());
        }
        // Many servers take `_` for `-`.
        let folded = name.replace('_', "-");
        if CREDENTIAL_WORDS.iter().any(|word| folded.contains(word)) {
            return Err(format!("`forward_headers` cannot have {name}, which carries a credential"));
        }
        if RESERVED_HEADERS.contains(&&*folded) || RESERVED_HEADER_STARTS.iter().any(|start| folded.starts_with(start))
        {
            return Err(format!("`forward_headers` cannot have {name}, which is meant for the gateway alone"));
        }
        Ok(Self(name))
    }
}

impl PassthroughRoute {
    /// Whether a path after `/v1/` is this route or under it. No spelling that a server could read as another route is.
    pub(crate) fn covers(&self, path: &str) -> bool {
        let is_under =
            |route: &str| path.strip_prefix(route).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
        let is_plain = |segment: &str| {
            let has_plain_bytes = segment.bytes().all(|byte| is_in_a_word(byte) || b".:=".contains(&byte));
            has_plain_bytes && !segment.is_empty() && !segment.starts_with('.')
        };
        (is_under(&self.0) || self.0 == BATCHES && is_under(MESSAGE_BATCHES)) && path.split('/').all(is_plain)
    }
}

impl TryFrom<String> for PassthroughRoute {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let route = written.strip_prefix("/v1/").unwrap_or(&written).trim_matches('/').to_ascii_lowercase();
        if !route.split('/').all(|segment| !segment.is_empty() && segment.bytes().all(is_in_a_word)) {
            return Err("each of `passthrough_routes` must be a path after /v1/, such as files or audio/speech".into());
        }
        let first_segment = route.split('/').next();
        let is_guarded = Api::ALL.iter().any(|api| api.route().path.split('/').nth(2) == first_segment);
        let is_reserved = RESERVED_SEGMENTS.iter().any(|&segment| Some(segment) == first_segment);
        if (is_guarded || is_reserved) && route != MESSAGE_BATCHES {
            return Err(format!("`passthrough_routes` cannot have {route}, since the gateway guards or serves it"));
        }
        Ok(Self(route))
    }
}

fn is_in_a_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::domain::config::Config;

    fn read(setting: &str, entry: &str) -> Result<Config, String> {
        serde_json::from_value(json!({setting: [entry]})).map_err(|error| error.to_string())
    }

    #[test]
    fn an_entry_that_is_unsafe_or_misspelt_is_refused() {
        for (setting, entries) in [
            (
                "cors_origins",
                &["app.example.com", "https://app.example.com/chat", "https://*.example.com", "null", ""][..],
            ),
            ("forward_headers", &["Authorization", "x-api-key", "Api_Key", "cookie", "proxy-authorization"]),
            ("forward_headers", &["connection", "TE", "host", "content-length", "x-http-method-override", "a: b", ""]),
            (
                "passthrough_routes",
                &["chat", "/v1/Chat/completions", "responses/x", "conversations", "messages", "models", "deployments"],
            ),
            ("passthrough_routes", &["", "/", "/v1/", "v1", "*", "files/..", "a//b", "%63hat"]),
        ] {
            for entry in entries {
                assert!(read(setting, entry).is_err_and(|error| error.contains(setting)), "{setting}: {entry}");
            }
        }
    }

    #[test]
    fn entries_are_put_in_their_usual_form() {
        for (written, origin) in
            [("HTTPS://App.example.com:443/", "https://app.example.com"), ("http://a:8080", "http://a:8080")]
        {
            assert_eq!(read("cors_origins", written).unwrap().cors_origins[0].0, origin);
        }
        assert_eq!(read("forward_headers", "OpenAI-Project").unwrap().forward_headers[0].0, "openai-project");
        assert_eq!(
            read("passthrough_routes", "/v1/messages/batches/").unwrap().passthrough_routes[0].0,
            "messages/batches"
        );
    }
}
