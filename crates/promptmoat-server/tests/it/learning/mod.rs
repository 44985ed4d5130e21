//! Scores, kept texts, labels, the registry and the jobs.

mod jobs;
mod labels;
mod registry;
mod rights;
mod scores;
mod whole_loop;

use serde_json::{Value, json};

use crate::harness::*;

const KEEP_TEXT: &str = "keep_text_for_review: true";

/// Runs a job through the admin API, which first waits for the texts that are on their way to the store.
async fn run_job(admin: &Client, job: &str) -> Value {
    admin.post(&format!("/admin/api/jobs/{job}/run"), "").send().await.json()
}

/// Sends a text, and gives its request's id.
async fn request_id(client: &Client, text: &str) -> String {
    client.say(text).await.header("x-promptmoat-request-id").into()
}

async fn label(client: &Client, request_id: &str, label: &str) -> u16 {
    client.post("/v1/feedback", json!({"request_id": request_id, "label": label})).send().await.status
}

async fn queue(admin: &Client) -> Vec<Value> {
    run_job(admin, "gather_feedback").await;
    admin.get("/admin/api/review-queue").send().await.json()["cases"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_says(run: &Value, status: &str, words: &str) {
    assert!(run["status"] == status && run["message"].as_str().unwrap().contains(words), "{run:#}");
}
