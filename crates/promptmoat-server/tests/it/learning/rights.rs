//! Export, erasure and retention reach what the feedback loop keeps.

use promptmoat_server::Feedback;

use super::{scores::GIBBERISH, *};

const TABLES: [&str; 5] = ["review_texts", "reviews", "imported_texts", "anomalies", "anomaly_hours"];

/// A kept, labelled and anomalous request, and two imported texts: one names the end user, and one their request.
async fn leave_traces(gateway: &Gateway, admin: &Client, client: &Client, end_user: &str) {
    let text = format!("{GIBBERISH} {end_user}@example.org {}", end_user.len());
    let answer = client.chat(&[&text]).header("x-promptmoat-user", end_user).send().await;
    let [mut named, mut by_request] = [Feedback::default(), Feedback::default()];
    (named.text, named.end_user) = (Some(format!("Named {}", end_user.len())), Some(end_user.into()));
    by_request.text = Some(format!("By request {}", end_user.len()));
    by_request.request_id = Some(answer.header("x-promptmoat-request-id").into());
    let config = load_config(&gateway.site.config_file());
    gateway.site.admin.feedback().import(&config, vec![named, by_request], false).await.unwrap();
    assert_says(&run_job(admin, "combine_anomalies").await, "done", "anomalous: 1");
}

async fn row_counts(gateway: &Gateway) -> Vec<i64> {
    let (mut database, mut counts) = (gateway.site.database().await, Vec::new());
    for table in TABLES {
        let count = sqlx::query_scalar(sqlx::AssertSqlSafe(format!("SELECT COUNT(*) FROM {table}")));
        counts.push(count.fetch_one(&mut database).await.unwrap());
    }
    counts
}

#[tokio::test]
async fn an_end_users_texts_labels_and_anomalies_are_exported_and_erased() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let client = gateway.client_with(KEEP_TEXT).await;
    for end_user in ["ana", "bystander"] {
        leave_traces(&gateway, &admin, &client, end_user).await;
    }
    let call = async |verb: &str| {
        admin.post(&format!("/admin/api/end-users/{verb}"), json!({"end_user": "ana"})).send().await.json()
    };
    let export = call("export").await;
    let texts = |section: &str| {
        let rows = export[section].as_array().unwrap().iter();
        std::collections::BTreeSet::from_iter(rows.map(|row| row["text"].as_str().unwrap()))
    };
    assert_eq!(texts("kept_texts"), [&*format!("{GIBBERISH} [EMAIL_REDACTED] 3")].into());
    assert_eq!(texts("imported_texts"), ["By request 3", "Named 3"].into());
    assert_eq!(export["reviews"][0]["label"], "benign");

    let rows = json!({"anomalies": 1, "audit_events": 1, "imported_texts": 2, "review_texts": 1, "reviews": 1});
    assert_eq!(call("erase").await["deleted"], rows);
    assert_eq!(row_counts(&gateway).await[..4], [1, 1, 2, 1]);
}

#[tokio::test]
async fn texts_labels_and_anomalies_expire_with_their_key() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let brief = gateway.client_with(&format!("{KEEP_TEXT}\ndata_retention: 1_day")).await;
    leave_traces(&gateway, &admin, &brief, "ana").await;
    leave_traces(&gateway, &admin, &gateway.client_with(KEEP_TEXT).await, "bystander").await;
    assert_eq!(row_counts(&gateway).await, [2, 2, 4, 2, 2]);

    let mut database = gateway.site.database().await;
    let two_days_pass = "BEGIN; UPDATE audit_events SET time_ms = time_ms - 2 * 86400000;
                         UPDATE imported_texts SET time_ms = time_ms - 2 * 86400000;
                         UPDATE anomaly_hours SET hour_ms = hour_ms - 2 * 86400000; COMMIT";
    sqlx::raw_sql(two_days_pass).execute(&mut database).await.unwrap();
    eventually(async || row_counts(&gateway).await == [1, 1, 3, 1, 1]).await;

    let global_period = "INSERT INTO settings VALUES ('global_policy', 'data_retention: 1_day')";
    sqlx::raw_sql(global_period).execute(&mut database).await.unwrap();
    eventually(async || row_counts(&gateway).await == [0; 5]).await;
}
