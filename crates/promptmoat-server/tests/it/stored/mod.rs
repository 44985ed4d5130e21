//! Responses, conversations and items that the provider keeps.

mod ownership;
mod routes;
mod vaults;

use serde_json::{Value, json};
use sqlx::AssertSqlSafe;

use crate::harness::*;

const RESPONSES: &str = "/v1/responses";
const EMAIL: &str = "ana.silva@example.org";
const OTHER_EMAIL: &str = "ben.okoye@example.net";

fn message(id: &str, role: &str, text: &str) -> Value {
    let kind = if role == "assistant" { "output_text" } else { "input_text" };
    json!({"id": id, "type": "message", "role": role, "content": [{"type": kind, "text": text}]})
}

/// A response whose one message has the id `msg_` and then the response's.
fn response(id: &str, text: &str) -> Value {
    json!({"id": id, "object": "response", "output": [message(&format!("msg_{id}"), "assistant", text)]})
}

fn list(items: Value) -> Value {
    json!({"object": "list", "data": items, "has_more": false})
}

/// The events of a response whose text comes in these deltas.
fn events(id: &str, deltas: &[&str]) -> Vec<String> {
    let item_id = format!("msg_{id}");
    let place = |mut event: Value| {
        event["item_id"] = json!(item_id);
        event["output_index"] = 0.into();
        event["content_index"] = 0.into();
        event
    };
    let mut events = vec![
        json!({"type": "response.created", "response": {"id": id, "output": []}}),
        json!({"type": "response.output_item.added", "output_index": 0, "item": message(&item_id, "assistant", "")}),
    ];
    events.extend(deltas.iter().map(|delta| place(json!({"type": "response.output_text.delta", "delta": delta}))));
    events.push(place(json!({"type": "response.output_text.done", "text": deltas.concat()})));
    events.push(json!({"type": "response.completed", "response": response(id, &deltas.concat())}));
    let numbered = events.into_iter().enumerate().map(|(number, mut event)| {
        event["sequence_number"] = number.into();
        format!("event: {}\ndata: {event}\n\n", event["type"].as_str().unwrap())
    });
    numbered.collect()
}

fn stream_of(events: &[String]) -> Reply {
    Reply::new(200, events.concat()).header("content-type", "text/event-stream")
}

fn data_of(stream: &str) -> Vec<Value> {
    stream.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok()).collect()
}

fn deltas_of(stream: &str) -> String {
    data_of(stream).iter().filter_map(|event| event["delta"].as_str()).collect()
}

impl Gateway {
    fn will_answer(&self, body: Value) {
        self.upstream.script(Reply::new(200, body));
    }

    async fn make_response(&self, client: &Client, id: &str, request: Value) {
        self.will_answer(response(id, "Noted."));
        assert_eq!(client.post(RESPONSES, request).send().await.status, 200);
    }

    async fn make_conversation(&self, client: &Client, id: &str, request: Value) {
        self.will_answer(json!({"id": id, "object": "conversation"}));
        assert_eq!(client.post("/v1/conversations", request).send().await.status, 200);
    }

    /// The first email placeholder in what the upstream was last sent.
    fn last_placeholder(&self) -> String {
        let sent = self.upstream.last().body;
        let start = sent.find("[EMAIL_").expect("an address was replaced");
        sent[start..].split_inclusive(']').next().unwrap().to_owned()
    }

    async fn rows_in(&self, table: &str) -> i64 {
        let count = sqlx::query_scalar(AssertSqlSafe(format!("SELECT COUNT(*) FROM {table}")));
        count.fetch_one(&mut self.site.database().await).await.unwrap()
    }

    async fn execute(&self, statement: &str) {
        sqlx::raw_sql(AssertSqlSafe(statement.to_owned())).execute(&mut self.site.database().await).await.unwrap();
    }
}
