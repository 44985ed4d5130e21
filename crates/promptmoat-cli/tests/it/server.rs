use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::Child,
};

use serde_json::{Value, json};

use crate::support::{ATTACK, Folder, ORDINARY};

/// `promptmoat serve` on a free port. Its upstreams are a socket that no test calls.
struct Serving {
    child: Child,
    address: String,
    _upstream: TcpListener,
}

impl Serving {
    fn start(folder: &Folder) -> Self {
        let upstream = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", upstream.local_addr().unwrap());
        let flags = ["serve", "--listen", "127.0.0.1:0", "--openai-upstream", &url, "--anthropic-upstream", &url];
        let mut child = folder.command(&flags).spawn().unwrap();
        let log = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut lines = log.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        let address = lines.find_map(|line| Some(line["url"].as_str()?.replace("http://", ""))).unwrap();
        Self { child, address, _upstream: upstream }
    }

    /// The whole HTTP reply.
    fn scan(&self, token: &str, text: &str) -> String {
        let body = json!({"text": text}).to_string();
        let head = format!("x-api-key: {}\r\nconnection: close\r\ncontent-length: {}", token.trim(), body.len());
        let (mut socket, mut reply) = (TcpStream::connect(&self.address).unwrap(), String::new());
        write!(socket, "POST /v1/scan HTTP/1.1\r\nhost: g\r\n{head}\r\n\r\n{body}").unwrap();
        socket.read_to_string(&mut reply).unwrap();
        reply
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_key_is_made_used_rotated_and_audited_beside_a_running_server() {
    let folder = Folder::new();
    let server = Serving::start(&folder);
    let token = folder.run(&["keys", "create", "--name", "shop"]).exits(0).stdout;
    assert_eq!(token.lines().count(), 1);
    assert!(server.scan(&token, ATTACK).contains(r#""action":"block""#));
    let rotated = folder.run(&["keys", "rotate", "shop"]).exits(0).stdout;
    assert!(server.scan(&rotated, ORDINARY).starts_with("HTTP/1.1 200"));
    assert!(server.scan(&token, ORDINARY).starts_with("HTTP/1.1 401"));
    drop(server);

    let events = folder.run(&["audit", "export"]).exits(0).json_lines();
    assert_eq!(events.iter().map(|event| event["status"].clone()).collect::<Vec<_>>(), [200, 200, 401]);
    assert_eq!(folder.run(&["audit", "export", "--after", "2"]).json_lines(), events[2..]);
}

#[test]
fn keys_are_edited_listed_and_revoked_in_the_configured_folder() {
    let folder = Folder::new().with("etc/server.yaml", "data_dir: state").with("own.yaml", "fail_open: true");
    let keys = |arguments: &[&str]| folder.run(&[&["keys"], arguments, &["--config", "etc/server.yaml"]].concat());
    keys(&["list"]).fails_with("there is no store");
    keys(&["create", "--name", "shop", "--policy", "gdrp"]).fails_with("gdpr");
    let token = keys(&["create", "--name", "shop", "--policy", "gdpr", "--openai-upstream", "http://127.0.0.1:1/v1"]);
    assert!(!keys(&["list"]).says("gdpr").stdout.contains(token.exits(0).stdout.trim()));

    keys(&["edit", "shop", "--name", "store", "--policy", "own.yaml", "--openai-upstream", ""]).exits(0);
    let listed = folder.run(&["keys", "list", "--data-dir", "etc/state", "--format", "json"]).json();
    assert_eq!((&listed[0]["policy"], &listed[0]["openai_upstream"]), (&json!("fail_open: true"), &Value::Null));

    keys(&["revoke", "shop"]).fails_with("no key in use");
    keys(&["revoke", listed[0]["id"].as_str().unwrap()]).exits(0);
    keys(&["list"]).says("revoked");
}

#[test]
fn a_key_without_a_policy_is_pointed_to_the_presets() {
    let folder = Folder::new();
    assert!(folder.run(&["keys", "create", "--name", "shop"]).exits(0).stderr.contains("--policy agent"));
    assert!(
        !folder.run(&["keys", "create", "--name", "bot", "--policy", "chatbot"]).exits(0).stderr.contains("--policy")
    );
}
