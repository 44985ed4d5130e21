//! A router that keeps the description of each route.

use axum::{
    Router,
    handler::Handler,
    routing::{MethodFilter, get, on},
};
use bytes::Bytes;
use hyper::StatusCode;

use super::{Operation, describe::Signature, document};
use crate::control::http::json_response;

/// Routes over the state `S`, with their descriptions.
pub(crate) struct Routes<S> {
    router: Router<S>,
    operations: Vec<Operation>,
}

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    pub(crate) fn new() -> Self {
        Self { router: Router::new(), operations: Vec::new() }
    }

    /// Serves `handler` at the operation's method and path, and completes the operation from the handler's signature.
    pub(crate) fn route<H, T: 'static, Arguments>(mut self, operation: Operation, handler: H) -> Self
    where
        H: Handler<T, S> + Signature<Arguments>,
    {
        let method = MethodFilter::try_from(operation.method.clone()).expect("operations have standard methods");
        self.router = self.router.route(operation.path, on(method, handler));
        self.operations.push(H::describe(operation));
        self
    }

    /// Serves a page or an asset of the portal. These are for browsers, so the document leaves them out.
    pub(crate) fn page<T: 'static>(mut self, path: &str, handler: impl Handler<T, S>) -> Self {
        debug_assert!(path == "/" || path.starts_with("/portal"), "{path} must be described: use `route`");
        self.router = self.router.route(path, get(handler));
        self
    }

    pub(crate) fn merge(mut self, other: Self) -> Self {
        self.router = self.router.merge(other.router);
        self.operations.extend(other.operations);
        self
    }

    /// Gives the router a layer or its state.
    pub(crate) fn map_router<S2>(self, change: impl FnOnce(Router<S>) -> Router<S2>) -> Routes<S2> {
        Routes { router: change(self.router), operations: self.operations }
    }

    /// The router alone, for a listener that has no document.
    pub(crate) fn into_router(self) -> Router<S> {
        self.router
    }

    /// The router, with `/openapi.json` added.
    pub(crate) fn into_documented_router(mut self) -> Router<S> {
        const PATH: &str = "/openapi.json";
        self.operations.push(Operation::get(PATH, "This document").tag("operations").status(200, "OpenAPI 3.1."));
        let document = Bytes::from(document(&self.operations).to_string());
        self.router.route(PATH, get(async move || json_response(StatusCode::OK, document)))
    }
}
