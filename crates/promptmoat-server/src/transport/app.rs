//! The state that the routes share.

use std::sync::Arc;

use tokio::sync::watch;

use super::proxy::Remedies;
use crate::{control::http::BodyBudget, pipeline::Pipeline, workers::http_client::HttpClient};

pub(crate) struct App {
    pub pipeline: Arc<Pipeline>,
    /// For calls to upstreams.
    pub client: HttpClient,
    pub bodies: BodyBudget,
    pub phase: watch::Sender<Phase>,
    pub thinking_remedies: Remedies,
}

/// Where the server is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    Serving,
    /// Requests under way may finish.
    Draining,
    /// Their time is up.
    Stopping,
}

impl App {
    pub(crate) fn new(pipeline: Arc<Pipeline>, client: HttpClient, bodies: BodyBudget) -> Self {
        Self { pipeline, client, bodies, phase: watch::Sender::new(Phase::Serving), thinking_remedies: Remedies::new() }
    }

    /// Resolves once the server has reached `phase`.
    pub(crate) async fn reached(&self, phase: Phase) {
        let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
    }
}
