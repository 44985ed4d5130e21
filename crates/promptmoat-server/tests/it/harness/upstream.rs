//! A model provider on loopback that gives the replies that a test scripts, and remembers what it was sent.

use std::{
    collections::VecDeque,
    io,
    net::SocketAddr,
    sync::{Arc, Mutex},
};

use axum::body::Body;
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::{HeaderMap, Request, Response, body::Incoming, server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;
use serde_json::{Value, json};
use tokio::{net::TcpListener, sync::mpsc};

use super::patiently;

pub struct Upstream {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
}

#[derive(Clone)]
pub struct Received {
    pub uri: String,
    pub headers: HeaderMap,
    pub body: String,
}

pub struct Reply {
    response: Response<Body>,
    /// If there is one, the headers wait for its first message.
    hold: Option<mpsc::UnboundedReceiver<io::Result<Bytes>>>,
}

/// The test's end of a reply under way. Dropping it ends the body.
pub struct Feed(mpsc::UnboundedSender<io::Result<Bytes>>);

#[derive(Default)]
struct State {
    script: VecDeque<Reply>,
    received: Vec<Received>,
}

impl Upstream {
    /// With nothing scripted, it answers "Hello." in the shape of Chat Completions.
    pub async fn start() -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").await.unwrap())
    }

    pub fn on(listener: TcpListener) -> Self {
        let upstream = Self { address: listener.local_addr().unwrap(), state: Arc::default() };
        let state = upstream.state.clone();
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                socket.set_nodelay(true).unwrap();
                let state = state.clone();
                let service = service_fn(move |request| answer(state.clone(), request));
                tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(socket), service));
            }
        });
        upstream
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn script(&self, reply: Reply) {
        self.state.lock().unwrap().script.push_back(reply);
    }

    /// Scripts an event stream, whose bytes the test sends when it likes.
    pub fn script_stream(&self) -> Feed {
        let (feed, mut pieces) = mpsc::unbounded_channel();
        let body = Body::from_stream(futures_util::stream::poll_fn(move |context| pieces.poll_recv(context)));
        self.script(Reply { response: Response::new(body), hold: None }.header("content-type", "text/event-stream"));
        Feed(feed)
    }

    /// Scripts a reply that is held back, headers and all, until the feed is dropped.
    pub fn script_held(&self, reply: Reply) -> Feed {
        let (feed, hold) = mpsc::unbounded_channel();
        self.script(Reply { hold: Some(hold), ..reply });
        Feed(feed)
    }

    pub fn received(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.clone()
    }

    pub fn last(&self) -> Received {
        self.received().pop().expect("the upstream was called")
    }
}

impl Reply {
    pub fn new(status: u16, body: impl ToString) -> Self {
        let response = Response::builder().status(status).body(Body::from(body.to_string())).unwrap();
        Self { response, hold: None }.header("content-type", "application/json")
    }

    pub fn chat(content: &str) -> Self {
        let choice = json!({"index": 0, "message": {"role": "assistant", "content": content}, "finish_reason": "stop"});
        Self::new(200, json!({"id": "chatcmpl-1", "object": "chat.completion", "choices": [choice]}))
    }

    pub fn without_header(mut self, name: &str) -> Self {
        self.response.headers_mut().remove(name);
        self
    }

    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.response.headers_mut().insert(name, value.parse().unwrap());
        self
    }
}

impl Feed {
    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        let _ = self.0.send(Ok(Bytes::copy_from_slice(bytes.as_ref())));
    }

    /// Breaks the connection without ending the body.
    pub fn break_off(&self) {
        let _ = self.0.send(Err(io::ErrorKind::ConnectionReset.into()));
    }

    /// Resolves when the gateway has closed its connection.
    pub async fn cancelled(&self) {
        patiently(self.0.closed()).await;
    }
}

pub fn chat_delta(content: &str) -> String {
    chat_event(json!({"index": 0, "delta": {"content": content}, "finish_reason": null}))
}

pub fn chat_end() -> String {
    chat_event(json!({"index": 0, "delta": {}, "finish_reason": "stop"})) + "data: [DONE]\n\n"
}

fn chat_event(choice: Value) -> String {
    format!("data: {}\n\n", json!({"id": "chatcmpl-1", "object": "chat.completion.chunk", "choices": [choice]}))
}

async fn answer(state: Arc<Mutex<State>>, request: Request<Incoming>) -> hyper::Result<Response<Body>> {
    let (head, body) = request.into_parts();
    let body = String::from_utf8(body.collect().await?.to_bytes().into()).unwrap();
    let reply = {
        let mut state = state.lock().unwrap();
        state.received.push(Received { uri: head.uri.to_string(), headers: head.headers, body });
        state.script.pop_front().unwrap_or_else(|| Reply::chat("Hello."))
    };
    if let Some(mut hold) = reply.hold {
        hold.recv().await;
    }
    Ok(reply.response)
}
