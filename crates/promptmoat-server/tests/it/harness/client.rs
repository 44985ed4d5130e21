//! An HTTP client with one connection a call, so that dropping a call is a disconnect.

use std::net::SocketAddr;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::{HeaderMap, Request, Response, body::Incoming, http::request::Builder};
use hyper_util::rt::TokioIo;
use serde_json::Value;
use tokio::net::TcpStream;

use super::{chat, patiently};

#[derive(Clone)]
pub struct Client {
    pub address: SocketAddr,
    pub token: String,
}

/// A request being put together.
pub struct Call {
    address: SocketAddr,
    request: Builder,
    body: Vec<u8>,
}

/// A reply whose body is read as far as the test has asked.
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    rest: Incoming,
}

impl Client {
    pub fn new(address: SocketAddr, token: &str) -> Self {
        Self { address, token: token.into() }
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self::new(self.address, token)
    }

    pub fn get(&self, path: &str) -> Call {
        let request =
            Request::get(path).header("host", "gateway").header("authorization", format!("Bearer {}", self.token));
        Call { address: self.address, request, body: Vec::new() }
    }

    pub fn post(&self, path: &str, body: impl ToString) -> Call {
        Call { body: body.to_string().into(), ..self.get(path).method("POST") }
    }

    pub fn chat(&self, turns: &[&str]) -> Call {
        self.post("/v1/chat/completions", chat(turns))
    }

    pub async fn say(&self, text: &str) -> Answer {
        self.chat(&[text]).send().await
    }
}

impl Call {
    pub fn method(self, method: &str) -> Self {
        Self { request: self.request.method(method), ..self }
    }

    pub fn body(self, body: Vec<u8>) -> Self {
        Self { body, ..self }
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self { request: self.request.header(name, value.as_bytes()), ..self }
    }

    /// Reads the whole reply.
    pub async fn send(self) -> Answer {
        let mut answer = self.open().await;
        answer.read_to_end().await;
        answer
    }

    /// Reads the reply's headers.
    pub async fn open(self) -> Answer {
        let (head, rest) = patiently(self.try_open()).await.expect("the server answers").into_parts();
        Answer { status: head.status.as_u16(), headers: head.headers, text: String::new(), rest }
    }

    pub async fn try_open(self) -> Option<Response<Incoming>> {
        let socket = TcpStream::connect(self.address).await.ok()?;
        let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(socket)).await.ok()?;
        tokio::spawn(connection);
        sender.send_request(self.request.body(Full::new(Bytes::from(self.body))).unwrap()).await.ok()
    }
}

impl Answer {
    /// Empty if there is no such header.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {}", self.text))
    }

    /// The status and the error's code.
    pub fn refusal(&self) -> (u16, String) {
        (self.status, self.json()["error"]["code"].as_str().unwrap_or_default().into())
    }

    /// The text of a Chat Completions reply, whole or streamed.
    pub fn content(&self) -> String {
        let documents =
            self.text.lines().filter_map(|line| serde_json::from_str::<Value>(line.trim_start_matches("data: ")).ok());
        let content = |choice: &Value| {
            Some(choice["delta"]["content"].as_str().or(choice["message"]["content"].as_str())?.to_owned())
        };
        documents.filter_map(|document| content(&document["choices"][0])).collect()
    }

    pub async fn read_until(&mut self, content: &str) {
        while !self.content().contains(content) {
            assert!(self.read_more().await, "the stream ended without {content:?}: {}", self.text);
        }
    }

    /// Reads until the body itself has `text`.
    pub async fn read_until_text(&mut self, text: &str) {
        while !self.text.contains(text) {
            assert!(self.read_more().await, "the stream ended without {text:?}: {}", self.text);
        }
    }

    pub async fn read_to_end(&mut self) {
        while self.read_more().await {}
    }

    async fn read_more(&mut self) -> bool {
        let Some(frame) = patiently(self.rest.frame()).await else { return false };
        self.text += &String::from_utf8_lossy(&frame.expect("the body ends cleanly").into_data().unwrap_or_default());
        true
    }
}
