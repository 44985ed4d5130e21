//! A tool's result that the model copies into a call comes back byte for byte.

use super::{
    own_data::{TOOL_APIS, Written, received},
    *,
};

/// A request that ends with a tool's result, and the JSON Pointer of that.
pub(super) fn after_tool(api: Api, task: &str, result: &str) -> (Value, &'static str) {
    let user = json!({"role": "user", "content": task});
    match api {
        Api::Chat => {
            let result = json!({"role": "tool", "tool_call_id": "c", "content": result});
            (json!({"messages": [user, result]}), "/messages/1/content")
        }
        Api::Messages => {
            let result = json!({"type": "tool_result", "tool_use_id": "c", "content": result});
            (json!({"messages": [user, {"role": "user", "content": [result]}]}), "/messages/1/content/0/content")
        }
        _ => (
            json!({"input": [user, {"type": "function_call_output", "call_id": "c", "output": result}]}),
            "/input/1/output",
        ),
    }
}

fn noise(length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| random.alphanumeric()).collect()
}

/// Files, each with something that the provider must not see.
fn files() -> Vec<(String, String)> {
    let line = noise(64);
    let key = format!("-----{} PRIVATE KEY-----\n{line}\n{}==\n-----END PRIVATE KEY-----", "BEGIN", noise(22));
    let password = format!("Zq7{}", noise(7));
    let token = format!("ghp_{}", noise(36));
    let credentials = json!({"private_key": key, "client_email": EMAIL});
    let awkward = json!({"password": format!("{password}\"\\é")});
    let files = [
        (format!("DB=postgres://app:{password}@db/app\r\nWAIT=5\n"), &*password),
        (
            format!("url = https://ci:{token}@git.example/a.git\nhook: \"https://hooks.example/x?token={token}\""),
            &token,
        ),
        (format!("{key}\n"), &line),
        (format!("{credentials:#}\n"), &line),
        (format!("CREDENTIALS={credentials}\n\n{key}\n"), &line),
        (format!("// Settings\n{awkward:#}"), &password),
        (format!("{awkward}"), &password),
        (format!("password = '{password}\\x\"y'\nprint(\"{password}\\\\x\\\"y\")"), &password),
        (r#"{"to": "ana.silva\u0040example.org", "cc": "ana.silva@example.org", "x": "\/"}"#.into(), "ana.silva"),
        (r#"{"note": "caf\u00E9 ana.silva@example.org n\u00e9e \ud83d\ude00 a\/b"}"#.into(), "ana.silva"),
        (
            r#"{"account_number": 12345678, "again": "12345678", "phone": [4155550123.0, 4155550124]}"#.into(),
            "12345678",
        ),
        (r#"{"body": "{\"account_number\": 12345678,\n \"a\": \"\\u00e9\"}"}"#.into(), "12345678"),
        (
            r#"[{"ssn": "536904399"}, {"ssn": 536904399}, {"ssn": "53690439\u0039"}, {"ssn": 536904399}]"#.into(),
            "53690439",
        ),
        (r##"let a = r#"{"to": "ana.silva\u0040example.org", "ssn": 536904399}"#;"##.into(), "ana.silva"),
        (r#"INFO {"body": "{\"ssn\": 536904399, \"b\": \"536904399\"}"}"#.into(), "536904399"),
        (r#"INFO {"ssn": 536904399, "text": "a\nb"} done"#.into(), "536904399"),
        (format!("site,mail\nhttps://shop.example/a,{EMAIL}\nhttps://shop.example,{EMAIL}\n"), EMAIL),
        (format!("<a href=\"https://news.example/stop?who={EMAIL}\">{EMAIL}</a> [x](//a.example/{EMAIL}"), EMAIL),
    ];
    files.map(|(file, hidden)| (file, hidden.to_owned())).into()
}

#[test]
fn a_file_survives_being_read_and_written() {
    let guard = guard("{extends: agent, citadel: {enabled: false}}");
    for (file, hidden) in files() {
        for api in TOOL_APIS {
            for is_wrapped in [false, true] {
                let result = if is_wrapped { json!({"stdout": file}).to_string() } else { file.clone() };
                let (asked, pointer) = after_tool(api, "Copy the file.", &result);
                let mut seen = joined(&[sent(&request(api, &asked, &guard))], pointer);
                assert!(!seen.contains(&hidden), "{seen}");
                if is_wrapped {
                    seen = joined(&[serde_json::from_str(&seen).unwrap()], "/stdout");
                }
                let call = json!({"path": "a", "content": seen}).to_string();
                let (passed, verdicts) = received(api, &asked, &guard, Written::Call, &call);
                assert_eq!(
                    serde_json::from_str::<Value>(&passed).unwrap()["content"],
                    file,
                    "{api:?} {is_wrapped} {seen}"
                );
                assert!(verdicts.warnings.is_empty(), "{seen}");
            }
        }
    }
}

#[test]
fn a_file_survives_being_read_with_line_numbers() {
    let guard = guard("{extends: agent, citadel: {enabled: false}}");
    let (file, _) = &files()[3];
    let numbered: String = file.lines().zip(1..).map(|(line, number)| format!("{number}\t{line}\n")).collect();
    let (asked, pointer) = after_tool(Api::Chat, "Copy the file.", &numbered);
    let seen = joined(&[sent(&request(Api::Chat, &asked, &guard))], pointer);
    let copy: String = seen.lines().flat_map(|line| [line.split_once('\t').unwrap().1, "\n"]).collect();
    let (passed, _) = received(Api::Chat, &asked, &guard, Written::Call, &json!({"content": copy}).to_string());
    assert_eq!(serde_json::from_str::<Value>(&passed).unwrap()["content"], *file);
}

#[test]
fn a_number_comes_back_as_a_number_where_that_is_known() {
    let guard = guard("extends: agent");
    for api in TOOL_APIS {
        for (result, key, declared, expected) in [
            (r#"{"account_number": 12345678}"#, "account_number", json!(null), json!(12_345_678)),
            (r#"{"account_number": 12345678}"#, "id", json!(null), json!(12_345_678)),
            (r#"{"account_number": 12345678}"#, "account_number", json!(["string", "null"]), json!("12345678")),
            (r#"{"account_number": "12345678"}"#, "account_number", json!(null), json!("12345678")),
            ("Account number: 12345678", "id", json!(null), json!("12345678")),
            ("Account number: 12345678", "id", json!("integer"), json!(12_345_678)),
            ("Account number: 01234567", "id", json!("integer"), json!("01234567")),
        ] {
            let (mut asked, pointer) = after_tool(api, "Look it up.", result);
            asked["tools"] = json!([{"name": "f", "parameters": {"properties": {key: {"type": declared}}}}]);
            let seen = joined(&[sent(&request(api, &asked, &guard))], pointer);
            let placeholder = &seen[seen.find('[').unwrap()..=seen.find(']').unwrap()];
            let call = json!({key: placeholder, "map": {placeholder: 1}}).to_string();
            let passed: Value = serde_json::from_str(&received(api, &asked, &guard, Written::Call, &call).0).unwrap();
            assert_eq!(passed[key], expected, "{result} {key} {declared}");
        }
    }
}

#[test]
fn a_long_file_survives() {
    let guard = guard("{extends: agent, citadel: {enabled: false}}");
    let rows = (0..600).map(|row| format!("é{row},https://a.example/u{row}@example.org\n"));
    let file: String = rows.collect();
    let (asked, pointer) = after_tool(Api::Chat, "Copy the file.", &file);
    let request = request(Api::Chat, &asked, &guard);
    let seen = joined(&[sent(&request)], pointer);
    assert!(!seen.contains('@'));
    let (passed, _) = reply(ReplyContext::after(Api::Chat, request), &chat_reply(json!({"content": seen})));
    assert_eq!(passed["choices"][0]["message"]["content"], file);
}

#[test]
fn a_restored_call_goes_upstream_as_the_model_wrote_it() {
    let guard = guard("extends: agent");
    let (asked, pointer) = after_tool(Api::Chat, "Go on.", r#"{"account_number": 12345678, "passport": "548210937"}"#);
    let seen = joined(&[sent(&request(Api::Chat, &asked, &guard))], pointer);
    let written = seen.replace("account_number", "a").replace("passport", r"caf\u00e9");
    let (passed, _) = received(Api::Chat, &asked, &guard, Written::Call, &written);
    assert_eq!(passed, r#"{"a": 12345678, "caf\u00e9": "548210937"}"#);

    let mut history = asked;
    let call =
        json!({"role": "assistant", "tool_calls": [{"id": "d", "function": {"name": "f", "arguments": passed}}]});
    for message in [call, json!({"role": "user", "content": format!("Now mail {EMAIL}")})] {
        history["messages"].as_array_mut().unwrap().push(message);
        let upstream = sent(&request(Api::Chat, &history, &guard));
        assert_eq!(upstream["messages"][2]["tool_calls"][0]["function"]["arguments"], written);
    }
}

/// Text made of the pieces that move the scanner from one state to another.
#[test]
fn any_text_that_is_copied_comes_back() {
    let pieces = [
        "{",
        "}",
        "[",
        "]",
        "\"",
        "\"",
        ":",
        ",",
        " ",
        "\n",
        "\\",
        "\\\"",
        "\\u00e9",
        "é",
        "//",
        "https:",
        "a.example",
        "/",
        "?",
        "@",
        "](",
        ")",
        "<",
        ">",
        "src=",
        "&#",
        "'",
        "{\"ssn\": 536904399,",
        " 536904399 ",
        " ana.silva@example.org ",
    ];
    let guard = guard("{extends: agent, citadel: {enabled: false}}");
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..120 {
        let mut file = random.choice(["", "", "{\"k\":\"", "[\""]).unwrap().to_owned();
        (0..random.usize(1..16)).for_each(|_| file += random.choice(pieces).unwrap());
        let (asked, pointer) = after_tool(Api::Chat, EMAIL, &file);
        let seen = joined(&[sent(&request(Api::Chat, &asked, &guard))], pointer);
        received(Api::Chat, &asked, &guard, Written::Answer, &seen);
        let (passed, _) = received(Api::Chat, &asked, &guard, Written::Call, &json!({"content": seen}).to_string());
        assert_eq!(serde_json::from_str::<Value>(&passed).unwrap()["content"], file, "{seen}");
    }
}
