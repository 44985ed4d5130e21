//! Alerts in the format of Slack's incoming webhooks.

use hyper::Uri;
use serde_json::{Value, json};

use super::post::{Failure, json_request, post};
use crate::{
    domain::{alert::Alert, clock::rfc3339, destination::Message},
    workers::http_client::HttpClient,
};

/// Slack takes about one message a second, so alerts that wait together share one.
pub(super) const ALERTS_IN_A_MESSAGE: usize = 10;
/// Slack refuses a field of over 2,000 characters, and escaping makes one into five at most.
const MAX_FIELD_CHARS: usize = 380;

pub(super) async fn send(client: &HttpClient, url: &Uri, messages: &[Message]) -> Result<(), Failure> {
    let mut lines = Vec::new();
    let mut blocks = Vec::new();
    for message in messages {
        let Message::Alert(alert) = message else { continue };
        let title = escape(&format!("promptmoat: {}", alert.summary));
        let fields = fields(alert);
        blocks.push(json!({"type": "section", "text": plain(&title), "fields": Value::from_iter(fields.iter().map(|field| plain(field)))}));
        lines.push(format!("{title}\n{}", fields.join(" | ")));
    }
    // `text` is what notifications show, and all that Slack-compatible receivers show.
    let body = json!({"text": lines.join("\n\n"), "blocks": blocks, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false});
    post(client, json_request(url), body.to_string()).await?.success()
}

/// At most ten, which is Slack's limit.
fn fields(alert: &Alert) -> Vec<String> {
    let request = &alert.request;
    let list = |names: String| Some(names).filter(|names| !names.is_empty());
    let fields = [
        ("Time", request.request_time.clone().or_else(|| Some(rfc3339(alert.time_ms)))),
        ("Key", request.key_name.clone().or_else(|| alert.key_id.clone())),
        ("Threat", request.threat_type.as_deref().map(str::to_owned)),
        ("Confidence", request.confidence.map(|confidence| format!("{confidence:.2}"))),
        ("Action", request.action.map(|action| action.as_str().to_owned())),
        ("Rules", list(request.rule_ids.join(", "))),
        ("Personal data", list(request.pii_types.join(", "))),
        ("End user", request.end_user.clone()),
        (
            "Address",
            request.address.zip(request.location.as_ref()).map(|(address, place)| format!("{address} ({place})")),
        ),
        ("Request", alert.request_id.clone()),
    ];
    fields.into_iter().filter_map(|(label, value)| Some(escape(&format!("{label}: {}", value?)))).collect()
}

fn plain(text: &str) -> Value {
    json!({"type": "plain_text", "text": text, "emoji": false})
}

/// So that a name such as `<!channel>` stays text.
fn escape(text: &str) -> String {
    let text: String = text.chars().take(MAX_FIELD_CHARS).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
