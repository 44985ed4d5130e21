//! Registering, promoting and rolling back files.

use promptmoat_server::{AccountRole, ModelKind::PromptAnomaly};
use promptmoat_train::governance::anomaly::{Params, Terms, Validation, train};

use super::{scores::GIBBERISH, *};

/// A model to which only texts like [`GIBBERISH`] are normal.
fn gibberish_model(seed: u64) -> Vec<u8> {
    let (mut random, mut words) = (fastrand::Rng::with_seed(seed), GIBBERISH.split(' ').collect::<Vec<_>>());
    let text = |_| {
        let (first, second) = (random.usize(..words.len()), random.usize(..words.len()));
        words.swap(first, second);
        Terms::of(&words.join(" "))
    };
    let params = Params { features: 64, components: 4, ..Params::PROMPT };
    train((0..120).map(text).collect(), &Validation::default(), params, &mut |_, _| {}).unwrap().file
}

#[tokio::test]
async fn a_registered_model_serves_from_its_promotion_to_its_rollback() {
    let gateway = Gateway::start().await;
    let (admin, config) = (&gateway.site.admin, load_config(&gateway.site.config_file()));
    let finds_english_odd = async || {
        gateway.client.say("What is the capital of France?").await;
        gateway.site.last_event().await["gen_ai.prompt.is_anomaly"] == "true"
    };
    for seed in 1..=3 {
        admin.models().register(gibberish_model(seed), None, None).await.unwrap();
    }
    assert!(!admin.models().compare(&config, PromptAnomaly, None).await.unwrap().sets.is_empty());
    assert!(!finds_english_odd().await);
    admin.models().promote(PromptAnomaly, Some(1)).await.unwrap();
    eventually(finds_english_odd).await;
    admin.models().promote(PromptAnomaly, None).await.unwrap();
    let statuses = async || {
        let models = admin.models().list().await.unwrap();
        models.iter().filter(|model| model.kind == PromptAnomaly).map(|model| model.status.as_str()).collect::<Vec<_>>()
    };
    assert_eq!(statuses().await, ["champion", "superseded", "retired", "retired"]);

    for expected in [1, 0] {
        assert_eq!(admin.models().roll_back(PromptAnomaly).await.unwrap().version, expected);
    }
    assert_eq!(statuses().await, ["rolled_back", "superseded", "rolled_back", "champion"]);
    assert!(admin.models().roll_back(PromptAnomaly).await.unwrap_err().to_string().contains("nothing to roll back"));
    eventually(async || !finds_english_odd().await).await;
}

#[tokio::test]
async fn a_damaged_or_repeated_file_never_serves() {
    let mut gateway = Gateway::start().await;
    let (admin, file) = (&gateway.site.admin, gibberish_model(1));
    let refusal = async |file: &[u8]| admin.models().register(file.into(), None, None).await.unwrap_err().to_string();
    assert!(refusal(b"text").await.contains("not a promptmoat model"));
    assert!(refusal(&file[..file.len() - 1]).await.contains("damaged"));
    admin.models().register(file.clone(), None, None).await.unwrap();
    assert!(refusal(&file).await.contains("already registered"));

    admin.models().promote(PromptAnomaly, None).await.unwrap();
    sqlx::raw_sql("UPDATE model_files SET base64 = 'AAAA'").execute(&mut gateway.site.database().await).await.unwrap();
    gateway.restart().await;
    assert_eq!(gateway.client.say("Hello").await.status, 200);
    let api = gateway.signed_in(AccountRole::Admin).await;
    let post =
        async |action, body| api.post(&format!("/admin/api/models/prompt-anomaly/{action}"), body).send().await.status;
    assert_eq!(
        [post("rollback", "").await, post("promote", r#"{"version": 1}"#).await, post("promote", "").await],
        [200, 400, 404]
    );
}
