//! Destinations on loopback, and a gateway that delivers to them without the usual waits.

use promptmoat_server::AccountRole;
use serde_json::{Value, json};
use tokio::net::TcpSocket;

use super::{Client, Gateway, Upstream, eventually};

/// A port that refuses connections until its receiver comes up.
pub struct Outage(TcpSocket);

impl Outage {
    pub fn begin() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        Self(socket)
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.0.local_addr().unwrap())
    }

    pub fn end(self) -> Upstream {
        Upstream::on(self.0.listen(16).unwrap())
    }
}

impl Gateway {
    /// Also gives an admin's client.
    pub async fn hurried(alert_quiet_seconds: f64) -> (Self, Client) {
        let intervals = json!({
            "delivery_seconds": 0.02, "longest_retry_seconds": 0.1, "retention_seconds": 0.1,
            "alert_quiet_seconds": alert_quiet_seconds,
        });
        let gateway = Self::with_config(json!({"intervals": intervals})).await;
        let admin = gateway.signed_in(AccountRole::Admin).await;
        (gateway, admin)
    }
}

impl Client {
    /// Gives the new destination's id and, for a webhook, its secret.
    pub async fn add_destination(&self, mut settings: Value) -> Value {
        settings["name"] = "receiver".into();
        let answer = self.post("/admin/api/destinations", settings).send().await;
        assert_eq!(answer.status, 200, "{}", answer.text);
        answer.json()
    }

    /// Waits until every destination is as `holds` wants it, and gives the first.
    pub async fn destinations_reach(&self, holds: impl Fn(&Value) -> bool) -> Value {
        let mut listing = Value::Null;
        eventually(async || {
            listing = self.get("/admin/api/destinations").send().await.json();
            listing["destinations"].as_array().unwrap().iter().all(&holds)
        })
        .await;
        listing["destinations"][0].take()
    }

    /// The alerts of one type, the oldest first.
    pub async fn alerts(&self, kind: &str) -> Vec<Value> {
        let listing = self.get("/admin/api/alerts").send().await.json();
        listing["alerts"].as_array().unwrap().iter().rev().filter(|alert| alert["type"] == kind).cloned().collect()
    }

    pub async fn first_alert(&self, kind: &str) -> Value {
        eventually(async || !self.alerts(kind).await.is_empty()).await;
        self.alerts(kind).await.remove(0)
    }

    pub async fn say_as(&self, end_user: &str, text: &str) -> u16 {
        self.chat(&[text]).header("x-promptmoat-user", end_user).send().await.status
    }
}

/// Each line of JSON that a receiver was sent.
pub fn bodies(receiver: &Upstream) -> Vec<Value> {
    let requests = receiver.received();
    requests.iter().flat_map(|request| request.body.lines()).map(|line| serde_json::from_str(line).unwrap()).collect()
}
