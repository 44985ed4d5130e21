//! The server as a process of its own: signals, `kill -9`, and what it leaves in its log and files.

use std::{
    collections::HashSet,
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use promptmoat_server::{Server, start_logging};
use serde_json::{Value, json};

use crate::{harness::*, streams::OPENING};

const CONFIG_VARIABLE: &str = "PROMPTMOAT_TEST_CONFIG";

struct Process {
    child: Child,
    log: PathBuf,
    client: Client,
}

/// What [`Process::start`] runs in a copy of this test program.
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "the server process of the tests below"]
async fn serve() {
    let Some(file) = std::env::var_os(CONFIG_VARIABLE) else { return };
    let _logging = start_logging("trace").unwrap();
    Server::bind(load_config(Path::new(&file))).await.unwrap().run_until_signal().await.unwrap();
}

impl Process {
    async fn start(site: &Site) -> Self {
        let log = site.config_file().with_file_name("log");
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--ignored", "--exact", "process::serve"])
            .env(CONFIG_VARIABLE, site.config_file())
            .stdout(Stdio::null())
            .stderr(File::create(&log).unwrap())
            .spawn()
            .unwrap();
        let mut process =
            Self { child, log, client: Client::new(([127, 0, 0, 1], 0).into(), &site.key("k", "{}").await.1) };
        let url = process.logged("listening").await["url"].as_str().unwrap().replace("http://", "");
        process.client.address = url.parse().unwrap();
        process
    }

    /// Waits for a line of the log whose message starts so.
    async fn logged(&self, message: &str) -> Value {
        let find = || {
            let log = fs::read_to_string(&self.log).unwrap();
            let mut lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
            lines.find(|line| line["message"].as_str().is_some_and(|text| text.starts_with(message)))
        };
        eventually(async || find().is_some()).await;
        find().unwrap()
    }

    fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    async fn exits_cleanly(&mut self) {
        eventually(async || self.child.try_wait().unwrap().is_some()).await;
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[tokio::test]
async fn every_answered_request_has_its_record_after_kill_9() {
    let upstream = Upstream::start().await;
    let site = Site::new(&upstream, json!({})).await;
    let process = Process::start(&site).await;
    let client = process.client.clone();
    let _feed = upstream.script_stream();
    let stream = client.chat(&["Tell a story"]).open().await;

    let keep_asking = async |_| {
        let mut answered = Vec::new();
        while let Some(reply) = client.chat(&["Good day"]).try_open().await {
            answered.push(json!(reply.headers()["x-promptmoat-request-id"].to_str().unwrap()));
        }
        answered
    };
    let kill_under_load = async {
        eventually(async || upstream.received().len() > 100).await;
        drop(process);
    };
    let (answered, ()) = tokio::join!(futures_util::future::join_all((0..8).map(keep_asking)), kill_under_load);
    let recorded: HashSet<_> = site.events().await.iter().map(|event| event["request_id"].clone()).collect();
    assert!(answered.concat().len() > 90 && answered.concat().iter().all(|id| recorded.contains(id)));

    let id = stream.header("x-promptmoat-request-id");
    assert_has(&site.last_event().await, json!({"request_id": id, "outcome": "open"}));
    if site.is_on_postgres() {
        let _beside = Process::start(&site).await;
        assert_eq!(site.last_event().await["outcome"], "open", "another replica might be answering it");
        let three_hours_pass = "UPDATE audit_open SET time_ms = time_ms - 3 * 3600000";
        sqlx::raw_sql(three_hours_pass).execute(&mut site.database().await).await.unwrap();
    }
    let _restarted = Process::start(&site).await;
    assert_has(&site.last_event().await, json!({"request_id": id, "outcome": "interrupted"}));
    assert_eq!(site.events().await.len(), recorded.len());
}

#[tokio::test]
async fn sigterm_lets_a_stream_finish_while_a_successor_starts() {
    let upstream = Upstream::start().await;
    let site = Site::new(&upstream, json!({})).await;
    let mut process = Process::start(&site).await;
    let feed = upstream.script_stream();
    let mut answer = process.client.chat(&["Tell a story"]).open().await;
    let _idle = tokio::net::TcpStream::connect(process.client.address).await.unwrap();
    process.signal("TERM");
    process.logged("draining").await;
    assert!(process.client.get("/healthz").try_open().await.is_none());
    let _successor = Server::bind(load_config(&site.config_file())).await.unwrap();

    feed.send(chat_delta(OPENING) + &chat_end());
    answer.read_to_end().await;
    assert_eq!(answer.content(), OPENING);
    process.exits_cleanly().await;
    assert_has(&site.last_event().await, json!({"outcome": "answered"}));
}

#[tokio::test]
async fn sighup_swaps_the_rules_unless_they_are_faulty() {
    let (upstream, rules) = (Upstream::start().await, tempfile::tempdir().unwrap());
    let write_rule = |pattern: &str| {
        let rule = json!({"rule_id": "own", "name": "Own", "severity": "critical", "patterns": [{"pattern": pattern}]});
        fs::write(rules.path().join("own.yaml"), rule.to_string()).unwrap();
    };
    write_rule("green gate");
    let site = Site::new(&upstream, json!({"rules": rules.path()})).await;
    let process = Process::start(&site).await;
    assert_eq!(process.client.say(BLOCKED).await.status, 200);
    for (pattern, message) in [("purple gate", "reloaded"), ("(unclosed", "kept")] {
        write_rule(pattern);
        process.signal("HUP");
        process.logged(message).await;
        assert_eq!(process.client.say(BLOCKED).await.status, 400);
    }
}

#[tokio::test]
async fn no_text_or_credential_reaches_the_log_metrics_store_or_export() {
    let upstream = Upstream::start().await;
    let site = Site::new(&upstream, json!({})).await;
    let mut process = Process::start(&site).await;
    let (client, canary) = (process.client.clone(), "zanzibar@example.org");
    for text in [format!("Zanzibar {canary}"), format!("Zanzibar {BLOCKED}")] {
        let mut body = chat(&[&text]);
        (body["user"], body["model"], body["metadata"]) = (canary.into(), canary.into(), json!({"note": canary}));
        upstream.script(Reply::chat(&text));
        let call = client.post("/v1/chat/completions?note=zanzibar", body);
        call.header("x-promptmoat-conversation", canary).header("user-agent", canary).send().await;
        client
            .post("/v1/scan", json!({"text": text, "include_originals": true}))
            .header("x-promptmoat-user", canary)
            .send()
            .await;
    }
    client.post("/v1/chat/completions", "{zanzibar").send().await;
    client.get("/zanzibar").send().await;
    client.with_token("pm_zanzibar").say("Good day").await;
    let metrics = client.get("/metrics").send().await.text;
    assert_has(&process.logged("finding").await, json!({"route": "chat", "action": "redact"}));
    process.signal("TERM");
    process.exits_cleanly().await;

    let export = json!(site.events().await).to_string();
    let files = fs::read_dir(site.data_dir()).unwrap().map(|file| file.unwrap().path()).chain([process.log.clone()]);
    let files = files.map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned());
    let everything = files.chain([metrics, export]).collect::<String>().to_lowercase();
    assert!(everything.contains("test-critical"));
    for secret in ["zanzibar", "purple", OPENAI_CREDENTIAL, &client.token] {
        assert!(!everything.contains(secret) && !site.holds(secret).await, "{secret}");
    }
}
