//! Webhooks, signed as the Standard Webhooks specification says, so that its libraries can verify them.

use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, Mac};
use hyper::Uri;
use sha2::Sha256;

use super::post::{Failure, json_request, post};
use crate::{
    domain::{
        clock::now_ms,
        destination::Message,
        error::{Error, Result},
        secret::random_hex,
    },
    workers::http_client::HttpClient,
};

const SECRET_PREFIX: &str = "whsec_";

pub(crate) fn new_webhook_secret() -> Result<String> {
    Ok(format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(random_hex(24)?)))
}

pub(super) fn signer(secret: &str) -> Result<Hmac<Sha256>> {
    let key = secret.trim().strip_prefix(SECRET_PREFIX).and_then(|key| BASE64_STANDARD.decode(key).ok());
    let signer = key.filter(|key| key.len() >= 24).and_then(|key| Hmac::new_from_slice(&key).ok());
    signer.ok_or_else(|| {
        Error::Invalid("a webhook's secret is whsec_ and at least 24 bytes in base64; leave it out to get one".into())
    })
}

pub(super) async fn send(
    client: &HttpClient,
    url: &Uri,
    signer: &Hmac<Sha256>,
    message: &Message,
) -> Result<(), Failure> {
    let body = message.json();
    let seconds = now_ms() / 1000;
    let request = json_request(url)
        .header("webhook-id", message.id())
        .header("webhook-timestamp", seconds)
        .header("webhook-signature", signature(signer, message.id(), seconds, &body));
    post(client, request, body).await?.success()
}

fn signature(signer: &Hmac<Sha256>, id: &str, seconds: i64, body: &str) -> String {
    let mac = signer.clone().chain_update(format!("{id}.{seconds}.")).chain_update(body);
    format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()))
}
