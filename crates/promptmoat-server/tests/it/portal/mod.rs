//! The admin API and the portal's pages over HTTP. The flows in a browser are in the repository's `tests/portal`.

mod access;
mod concurrency;
mod countries;
mod credentials;
mod events;
mod findings;
mod policies;

use promptmoat_server::AccountRole;
use serde_json::Value;

use crate::harness::*;

async fn gateway_and_admin() -> (Gateway, Client) {
    let gateway = Gateway::start().await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    (gateway, admin)
}

/// Calls a route such as `PUT keys/x` of the admin API, and gives the status and the JSON.
async fn call(client: &Client, route: &str, body: Value) -> (u16, Value) {
    let (method, path) = route.split_once(' ').unwrap();
    let answer = client.post(&format!("/admin/api/{path}"), body).method(method).send().await;
    (answer.status, answer.json())
}

/// As [`call`], for a call that must succeed.
async fn done(client: &Client, route: &str, body: Value) -> Value {
    let (status, json) = call(client, route, body).await;
    assert_eq!(status, 200, "{route}: {json}");
    json
}

async fn read(client: &Client, path: &str) -> Value {
    done(client, &format!("GET {path}"), Value::Null).await
}

/// One field of each item.
fn column(items: &Value, field: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}
