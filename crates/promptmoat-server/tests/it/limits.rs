//! Rates, sizes and slow clients.

use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::harness::*;

async fn send_raw(client: &Client, length: usize, body: &[u8]) -> TcpStream {
    let head = format!(
        "POST /v1/chat/completions HTTP/1.1\r\nhost: g\r\nx-api-key: {}\r\ncontent-length: {length}\r\n\r\n",
        client.token
    );
    let mut socket = TcpStream::connect(client.address).await.unwrap();
    socket.write_all(&[head.as_bytes(), body].concat()).await.unwrap();
    socket
}

async fn read_until_closed(mut socket: TcpStream) -> String {
    let mut text = String::new();
    patiently(socket.read_to_string(&mut text)).await.unwrap();
    text
}

#[tokio::test]
async fn a_key_over_its_rate_gets_429_and_others_do_not() {
    let gateway = Gateway::start().await;
    let limited = gateway.client_with("rate_limiting: {enabled: true, requests_per_minute: 3}").await;
    let answers = futures_util::future::join_all((0..8).map(|_| limited.say("Good day"))).await;
    let refused: Vec<_> = answers.iter().filter(|answer| answer.status != 200).collect();
    assert_eq!((refused.len(), gateway.upstream.received().len()), (5, 3));
    assert_eq!(refused[0].refusal(), (429, "rate_limited".into()));
    assert!((1..=60).contains(&refused[0].header("retry-after").parse().unwrap()));
    assert_eq!(gateway.client.say("Good day").await.status, 200);
}

#[tokio::test]
async fn a_body_over_the_limit_is_refused_unread_and_the_sender_sees_why() {
    let gateway = Gateway::start().await;
    for sent in [0, 8 << 20] {
        let answer = read_until_closed(send_raw(&gateway.client, (64 << 20) + 1, &vec![b' '; sent]).await).await;
        assert!(answer.starts_with("HTTP/1.1 413") && answer.contains("64 MiB"), "{answer}");
    }
}

#[tokio::test]
async fn malformed_and_oversized_texts_never_reach_the_upstream() {
    let gateway = Gateway::start().await;
    let client = &gateway.client;
    let long = format!(r#"{{"messages": [{{"role": "user", "content": "{}"}}]}}"#, "a".repeat((16 << 20) + 1));
    let deep = format!(r#"{{"messages": {}{}}}"#, "[".repeat(200), "]".repeat(200));
    for path in ["/v1/chat/completions", "/v1/scan"] {
        let answer = client.post(path, &long).send().await;
        assert!(answer.status == 413 && answer.text.contains("16 MiB"), "{}", answer.text);
        assert!(client.post(path, &deep).send().await.text.contains("128"));
        for body in ["", "[]", r#"{"messages": "ana@example.org"#] {
            let answer = client.post(path, body).send().await;
            assert!(answer.status == 400 && !answer.text.contains("ana@"), "{}", answer.text);
        }
    }
    assert_eq!(client.chat(&["Good day"]).header("content-encoding", "gzip").send().await.status, 415);
    assert!(gateway.upstream.received().is_empty());
}

#[tokio::test]
async fn a_long_text_is_scanned_to_its_end() {
    let gateway = Gateway::start().await;
    assert_eq!(gateway.client.say(&("The weather is mild today. ".repeat(4000) + BLOCKED)).await.status, 400);
}

#[tokio::test]
async fn a_client_that_stalls_is_cut_off() {
    let gateway = Gateway::with_config(json!({"timeouts": {"client_seconds": 1}})).await;
    let mut half_headers = TcpStream::connect(gateway.client.address).await.unwrap();
    half_headers.write_all(b"POST /v1/scan HTTP/1.1\r\n").await.unwrap();
    let half_body = send_raw(&gateway.client, 100, b"{").await;
    assert!(read_until_closed(half_body).await.starts_with("HTTP/1.1 408"));
    assert!(!read_until_closed(half_headers).await.contains("200"));

    let feed = gateway.upstream.script_stream();
    let body = chat(&["Tell a story"]).to_string();
    let _never_read = send_raw(&gateway.client, body.len(), body.as_bytes()).await;
    // More than the sockets' buffers hold, in a field that is not scanned.
    let padding = format!("data: {}\n\n", json!({"choices": [], "obfuscation": "x".repeat(1 << 15)}));
    (0..1024).for_each(|_| feed.send(&padding));
    feed.cancelled().await;
    eventually(async || gateway.site.last_event().await["outcome"] == "client_closed").await;
}
