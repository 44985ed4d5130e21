//! Request bodies in gzip and zstd.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use serde_json::json;

use crate::harness::*;

const CHAT: &str = "/v1/chat/completions";

fn compress(encoding: &str, bytes: &[u8]) -> Vec<u8> {
    if encoding == "zstd" {
        return zstd::encode_all(bytes, 1).unwrap();
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

async fn refusal(gateway: &Gateway, encoding: &str, body: Vec<u8>) -> (u16, String) {
    gateway.client.post(CHAT, "").body(body).header("content-encoding", encoding).send().await.refusal()
}

#[tokio::test]
async fn a_compressed_body_is_guarded_to_its_last_member_and_sent_on_plain() {
    let gateway = Gateway::start().await;
    for encoding in ["gzip", "zstd"] {
        for padding in [0, 200_000] {
            let body = |text: &str| " ".repeat(padding) + &chat(&[text]).to_string();
            let whole = body("I am ana@example.org");
            let (start, end) = whole.as_bytes().split_at(whole.len() - 10);
            let members = [compress(encoding, start), compress(encoding, end)].concat();
            assert_eq!(refusal(&gateway, &encoding.to_uppercase(), members).await.0, 200);
            let received = gateway.upstream.last();
            assert!(
                received.body == body("I am [EMAIL_REDACTED]") && !received.headers.contains_key("content-encoding")
            );
        }
        let text = "I am ana@example.org";
        let body = json!({"text": text, "language": "en", "input_type": "request", "texts": [text]}).to_string();
        for path in ["/v1/scan", "/analyze", "/beta/litellm_basic_guardrail_api"] {
            let call = gateway.client.post(path, "").body(compress(encoding, body.as_bytes()));
            let answer = call.header("content-encoding", encoding).send().await;
            assert!(answer.status == 200 && answer.text.contains("EMAIL"), "{path}: {}", answer.text);
        }
    }
}

#[tokio::test]
async fn a_body_that_is_too_large_damaged_or_in_another_encoding_is_refused() {
    let gateway = Gateway::start().await;
    let body = chat(&["Good day"]).to_string();
    let malformed = (400, "malformed_request".to_owned());
    for encoding in ["gzip", "zstd"] {
        let bomb = compress(encoding, &vec![b' '; 1 << 20]).repeat(65);
        assert_eq!(refusal(&gateway, encoding, bomb).await, (413, "too_large".into()));
        let whole = compress(encoding, body.as_bytes());
        assert_eq!(refusal(&gateway, encoding, whole[..whole.len() - 1].to_vec()).await, malformed);
        assert_eq!(refusal(&gateway, encoding, [&whole[..], b"x"].concat()).await, malformed);
    }
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(27).unwrap();
    encoder.write_all(body.as_bytes()).unwrap();
    assert_eq!(refusal(&gateway, "zstd", encoder.finish().unwrap()).await, malformed);
    for encoding in ["br", "deflate", "gzip, gzip", "zstd"] {
        let gzipped = compress("gzip", body.as_bytes());
        assert_eq!(refusal(&gateway, encoding, gzipped).await, (415, "compressed_body".into()));
    }
    assert!(gateway.upstream.received().is_empty());
}
