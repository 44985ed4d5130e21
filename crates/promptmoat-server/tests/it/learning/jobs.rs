//! Schedules, log sources and the totals of anomalies.

use std::{fs, io::Write};

use promptmoat_server::{AccountRole, Config, Server};

use super::{scores::GIBBERISH, *};

#[tokio::test]
async fn a_log_is_scored_on_schedule_once_a_line_across_a_restart() {
    let source = json!({"name": "app", "path": "app.jsonl", "output": "scored.jsonl"});
    let mut gateway =
        Gateway::with_config(json!({"log_sources": [source], "schedules": {"score_logs": "* * * * * *"}})).await;
    let [log, output] = ["app.jsonl", "scored.jsonl"].map(|name| gateway.site.config_file().with_file_name(name));
    let append =
        |line: String| writeln!(fs::File::options().append(true).create(true).open(&log).unwrap(), "{line}").unwrap();
    let totals = async |admin: &Client| admin.get("/admin/api/anomalies").send().await.json()["logs"]["app"].clone();
    let admin = gateway.signed_in(AccountRole::Admin).await;

    append(json!({"id": 1, "prompt": GIBBERISH}).to_string());
    eventually(async || totals(&admin).await["prompt_only"] == 1).await;
    gateway.restart().await;
    append("{ cut short".into());
    append(json!({"id": 3, "prompt": "What is the capital of France?"}).to_string());
    let admin = gateway.client.with_token(&admin.token);
    eventually(async || totals(&admin).await["normal"] == 1).await;

    let scored: Vec<Value> = fs::read_to_string(output).unwrap().lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(scored.len(), 3);
    assert_has(&scored[0], json!({"id": 1, "prompt": null, "gen_ai.tfidf.risk_level": "MEDIUM"}));
    assert_eq!(scored[1], json!({"gen_ai.scoring.error": "line 2: the row is not valid JSON"}));
    assert_has(&scored[2], json!({"id": 3, "gen_ai.tfidf.risk_level": "NONE"}));
}

#[tokio::test]
async fn three_servers_on_one_schedule_score_each_line_once() {
    let source = json!({"name": "app", "path": "app.jsonl", "output": "scored.jsonl"});
    let gateway =
        Gateway::with_config(json!({"log_sources": [source], "schedules": {"score_logs": "* * * * * *"}})).await;
    for _ in 0..2 {
        let other = Server::bind(load_config(&gateway.site.config_file())).await.unwrap();
        tokio::spawn(other.run(std::future::pending()));
    }
    let [log, output] = ["app.jsonl", "scored.jsonl"].map(|name| gateway.site.config_file().with_file_name(name));
    let admin = gateway.signed_in(AccountRole::Admin).await;
    for lines in 1..=3 {
        let mut log = fs::File::options().append(true).create(true).open(&log).unwrap();
        log.write_all(format!("{}\n", json!({"prompt": GIBBERISH})).as_bytes()).unwrap();
        let counted =
            async || admin.get("/admin/api/anomalies").send().await.json()["logs"]["app"]["prompt_only"].take();
        eventually(async || counted().await.as_u64() >= Some(lines)).await;
        assert_eq!(fs::read_to_string(&output).unwrap().lines().count() as u64, lines);
    }
}

#[tokio::test]
async fn a_failing_source_is_reported_and_loses_no_line() {
    let sources =
        json!([{"name": "a", "path": "app.jsonl", "output": "later/a.jsonl"}, {"name": "b", "path": "app.jsonl"}]);
    let gateway = Gateway::with_config(json!({"log_sources": sources, "schedules": {"score_logs": "off"}})).await;
    let (admin, beside) =
        (gateway.signed_in(AccountRole::Admin).await, |name| gateway.site.config_file().with_file_name(name));
    fs::write(beside("app.jsonl"), "{\"prompt\": \"Hello\"}\n").unwrap();
    let run = run_job(&admin, "score_logs").await;
    assert_says(&run, "failed", "a: cannot write");
    assert_says(&run, "failed", "b: 1 scored");
    fs::create_dir(beside("later")).unwrap();
    assert_says(&run_job(&admin, "score_logs").await, "done", "a: 1 scored");
}

#[tokio::test]
async fn each_request_counts_once_among_the_anomalies() {
    let gateway = Gateway::with_config(json!({"schedules": {"combine_anomalies": "off"}})).await;
    let admin = gateway.signed_in(AccountRole::Admin).await;
    let ordinary = "Your parcel should arrive within two working days.";
    for (prompt, reply) in [(GIBBERISH, GIBBERISH), (GIBBERISH, ordinary), ("What is the capital of France?", ordinary)]
    {
        gateway.upstream.script(Reply::chat(reply));
        gateway.client.say(prompt).await;
        assert_says(&run_job(&admin, "combine_anomalies").await, "done", "New scored requests: 1,");
    }
    let view = admin.get("/admin/api/anomalies?range=24h").send().await.json();
    assert_eq!(view["totals"], json!({"both": 1, "prompt_only": 1, "response_only": 0, "normal": 1}));
    assert_eq!(view["events"][1]["gen_ai.tfidf.risk_level"], "HIGH");
    assert!(admin.get("/portal/anomalies").send().await.text.contains("66.7% of 3 scored"));
    assert_eq!(admin.get("/admin/api/anomalies?key=key_other").send().await.json()["events"], json!([]));
}

#[tokio::test]
async fn faulty_settings_are_explained() {
    let upstream = Upstream::start().await;
    for (settings, expected) in [
        (json!({"schedules": {"train": "off"}}), "train_challenger"),
        (json!({"schedules": {"score_logs": "61 * * * *"}}), "`61 * * * *` is not"),
        (json!({"scoring": {"anomaly_threshold": 2}}), "from 0 to 1"),
        (json!({"log_sources": [{"name": "a", "path": "x"}, {"name": "a", "path": "y"}]}), "a name of its own"),
        (json!({"log_sources": [{"name": "a", "path": "x", "output": "./x"}]}), "without end"),
    ] {
        let error = Config::load(&Site::new(&upstream, settings).await.config_file()).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
