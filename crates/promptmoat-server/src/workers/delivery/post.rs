//! One POST to a receiver. A receiver's URL may be its credential, and its reply is not ours to trust, so a failure
//! quotes neither.

use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, Limited};
use hyper::{Request, StatusCode, Uri, header, http::request::Builder};

use crate::{domain::error::Result, workers::http_client::HttpClient};

/// How long a receiver has to take a request and answer it.
const TIMEOUT: Duration = Duration::from_secs(15);
const MAX_REPLY_BYTES: usize = 64 << 10;

pub(super) struct Reply {
    pub status: StatusCode,
    pub body: Bytes,
    retry_after: Option<Duration>,
}

/// Why a receiver did not take what it was sent.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Failure {
    pub reason: String,
    /// Whether it will go on until someone fixes a setting.
    pub needs_operator: bool,
    /// The wait that the receiver asked for.
    pub retry_after: Option<Duration>,
}

/// What became of a list of messages, which are always sent in order.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// How many, from the first, need not be sent again.
    pub settled: usize,
    /// Those of the settled ones that the receiver will never take, by index.
    pub rejected: Vec<usize>,
    /// Why the rest were not sent.
    pub failure: Option<Failure>,
}

pub(super) fn json_request(url: &Uri) -> Builder {
    Request::post(url)
        .header(header::CONTENT_TYPE, "application/json")
        .header(header::USER_AGENT, concat!("promptmoat/", env!("CARGO_PKG_VERSION")))
}

/// Redirects are not followed, so a credential goes only where the operator sent it.
pub(super) async fn post(client: &HttpClient, request: Builder, body: String) -> Result<Reply, Failure> {
    let request = request.body(Full::new(body.into())).map_err(|_| Failure::permanent("the request cannot be made"))?;
    let exchange = async {
        let (head, body) = client.request(request).await.map_err(|error| unreachable(&error))?.into_parts();
        let seconds = head.headers.get(header::RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
        let body = Limited::new(body, MAX_REPLY_BYTES).collect().await.map(|body| body.to_bytes()).unwrap_or_default();
        Ok(Reply { status: head.status, body, retry_after: seconds.map(Duration::from_secs) })
    };
    let too_slow = || Failure::transient(format!("no answer within {} seconds", TIMEOUT.as_secs()));
    tokio::time::timeout(TIMEOUT, exchange).await.unwrap_or_else(|_| Err(too_slow()))
}

/// The wait after `failures` in a row: it doubles from `first` up to `longest`, less a random part of up to a half.
pub(super) fn back_off(failures: u32, first: Duration, longest: Duration) -> Duration {
    let doubled = first.saturating_mul(1 << failures.saturating_sub(1).min(30));
    doubled.min(longest).mul_f64(1.0 - fastrand::f64() / 2.0)
}

impl Reply {
    pub(super) fn success(&self) -> Result<(), Failure> {
        if self.status.is_success() { Ok(()) } else { Err(self.failure()) }
    }

    /// This reply as a failure, judged by its status alone.
    pub(super) fn failure(&self) -> Failure {
        let is_transient = self.status.is_server_error() || matches!(self.status.as_u16(), 408 | 425 | 429);
        Failure {
            reason: format!("HTTP {}", self.status),
            needs_operator: !is_transient,
            retry_after: self.retry_after,
        }
    }
}

impl Failure {
    pub(super) fn transient(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), needs_operator: false, retry_after: None }
    }

    pub(super) fn permanent(reason: impl Into<String>) -> Self {
        Self { needs_operator: true, ..Self::transient(reason) }
    }
}

/// The innermost cause is the one that says what happened, such as "Connection refused".
fn unreachable(error: &(dyn std::error::Error + 'static)) -> Failure {
    let cause = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
    Failure::transient(format!("cannot reach the receiver: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_doubles_up_to_its_limit() {
        for (failures, most) in [(1, 1), (2, 2), (5, 16), (10, 300), (u32::MAX, 300)] {
            let (wait, most) =
                (back_off(failures, Duration::from_secs(1), Duration::from_secs(300)), Duration::from_secs(most));
            assert!((most / 2..=most).contains(&wait), "{wait:?} after {failures}");
        }
    }
}
