//! The HTTP plumbing that the portal and the transport layer share.

mod address;
mod body;

use axum::{body::Body, response::Response};
use hyper::{
    StatusCode,
    header::{self, HeaderValue},
};

pub(crate) use self::{
    address::{Peer, client_address},
    body::{BodyBudget, BodyError, Buffered, MAX_BODY_BYTES},
};

pub(crate) fn json_response(status: StatusCode, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}
