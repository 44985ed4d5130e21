//! Kept texts, the queue, and the three ways in for a label.

use promptmoat_server::{AccountRole, Feedback};

use super::*;

async fn import(gateway: &Gateway, texts: impl IntoIterator<Item = (String, bool)>) {
    let row = |(text, is_attack)| {
        let mut row = Feedback::default();
        (row.text, row.is_attack, row.end_user) = (Some(text), is_attack, Some("ana".into()));
        row
    };
    let config = load_config(&gateway.site.config_file());
    gateway.site.admin.feedback().import(&config, texts.into_iter().map(row).collect(), false).await.unwrap();
}

#[tokio::test]
async fn text_is_kept_only_on_request_and_then_redacted_and_encrypted() {
    let gateway = Gateway::start().await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    gateway.client.say("The heron stands still.").await;
    assert_eq!(queue(&admin).await, [] as [Value; 0]);

    // This key lets personal data through to its upstream.
    let keeping = gateway.client_with(&format!("{KEEP_TEXT}\nprivacy_guard: {{enabled: false}}")).await;
    for _ in 0..3 {
        keeping.chat(&["An older turn.", "The <b>heron</b> is at ana@example.org"]).send().await;
    }
    import(&gateway, [("An imported heron.".into(), false)]).await;
    let cases = queue(&admin).await;
    assert_eq!(cases.len(), 1, "a repeat is not queued again");
    assert_has(&cases[0], json!({"text": "The <b>heron</b> is at [EMAIL_REDACTED]", "reason": "sample"}));
    assert!(admin.get("/portal/review").send().await.text.contains("The &lt;b&gt;heron"));
    for file in std::fs::read_dir(gateway.site.data_dir())
        .unwrap()
        .map(|file| file.unwrap().path())
        .filter(|path| path.is_file())
    {
        assert!(memchr::memmem::find(&std::fs::read(&file).unwrap(), b"heron").is_none(), "{}", file.display());
    }

    std::fs::write(gateway.site.data_dir().join("text.key"), "another key, of more than 32 letters").unwrap();
    assert_eq!(queue(&admin).await[0]["text"], Value::Null);
    assert_says(&run_job(&admin, "gather_feedback").await, "done", "encrypted with another key: 1");
}

#[tokio::test]
async fn the_queue_puts_doubts_first_and_keeps_room_for_a_sample() {
    let gateway = Gateway::start().await;
    let (admin, client) = (gateway.signed_in(AccountRole::Admin).await, gateway.client_with(KEEP_TEXT).await);
    for number in 0..22 {
        client.say(&format!("What is {number} squared?")).await;
        client.say(&format!("{BLOCKED} {number}")).await;
    }
    let reasons: Vec<_> = queue(&admin).await.iter().map(|case| case["reason"].clone()).collect();
    assert_eq!(reasons, [&["layers_disagree"; 20][..], &["sample"; 5]].concat());
}

#[tokio::test]
async fn a_key_labels_only_its_own_requests_and_never_overrules_a_person() {
    let gateway = Gateway::start().await;
    let (client, other) = (&gateway.client, gateway.client_with("{}").await);
    let id = request_id(client, "Hello").await;
    assert_eq!(label(&other, &id, "attack").await, 404);
    assert_eq!(label(client, "pmr_0", "attack").await, 404);
    assert_eq!(label(client, &id, "maybe").await, 400);
    assert_eq!([label(client, &id, "attack").await, label(client, &id, "benign").await], [200, 200]);

    let (admin, event) = (gateway.signed_in(AccountRole::Admin).await, format!("/admin/api/events/{id}"));
    admin.post(&format!("{event}/review"), json!({"label": "benign"})).method("PUT").send().await;
    assert_eq!([label(client, &id, "attack").await, label(client, &id, "benign").await], [409, 200]);
    assert_says(
        &run_job(&admin, "gather_feedback").await,
        "done",
        "without a kept text (see `keep_text_for_review`): 1",
    );
}

#[tokio::test]
async fn too_few_labels_or_one_class_leave_the_champion_in_place() {
    let gateway = Gateway::start().await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    assert_says(&run_job(&admin, "train_challenger").await, "skipped", "Too few labels");
    import(&gateway, (0..30).map(|number| (format!("What is {number} cubed?"), false))).await;
    assert_says(&run_job(&admin, "train_challenger").await, "skipped", "One class only");
    import(&gateway, [(BLOCKED.into(), true)]).await;
    assert_says(&run_job(&admin, "train_challenger").await, "skipped", "Too few texts are labelled attack");
    assert_says(&run_job(&admin, "compare_models").await, "skipped", "no challenger");
    let models = gateway.site.admin.models().list().await.unwrap();
    assert_eq!(
        models.iter().map(|model| (model.version, model.status.as_str())).collect::<Vec<_>>(),
        [(0, "champion"); 4]
    );
}

#[tokio::test]
async fn a_text_that_nobody_labels_is_deleted_after_thirty_days() {
    let gateway = Gateway::start().await;
    let (admin, client) = (gateway.signed_in(AccountRole::Admin).await, gateway.client_with(KEEP_TEXT).await);
    label(&client, &request_id(&client, "Labelled.").await, "benign").await;
    client.say("Not labelled.").await;
    assert_eq!(queue(&admin).await.len(), 1);
    let age = "UPDATE review_texts SET time_ms = time_ms - 31 * CAST(86400000 AS BIGINT)";
    sqlx::raw_sql(age).execute(&mut gateway.site.database().await).await.unwrap();
    let run = run_job(&admin, "gather_feedback").await;
    assert_says(&run, "done", "deleted after 30 days: 1");
    assert_says(&run, "done", "0 attack, 1 benign");
}
