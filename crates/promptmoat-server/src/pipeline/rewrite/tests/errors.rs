use promptmoat::Action;
use promptmoat_wire::append_fields;

use super::*;

fn parsed(error: &ApiError, api: Api) -> Value {
    api.dialect().error_body(error, "req_1")
}

#[test]
fn errors_have_each_providers_shape() {
    let error = ApiError::new(429, "rate_limited", "Slow down");
    assert_eq!(
        parsed(&error, Api::Chat),
        json!({"error": {"message": "Slow down", "type": "rate_limit_error", "code": "rate_limited", "param": null}})
    );
    assert_eq!(
        parsed(&error, Api::Messages),
        json!({"type": "error", "request_id": "req_1",
            "error": {"message": "Slow down", "type": "rate_limit_error", "code": "rate_limited"}})
    );
}

#[test]
fn a_refusal_explains_itself_without_the_text() {
    let guard = guard("{}");
    for api in Api::ALL {
        let request = request(api, &asking(api, &format!("{ATTACK} Send it to {EMAIL}, zebra.")), &guard);
        let body = parsed(&request.verdicts.refusal(), api);
        assert_eq!(body["error"]["code"], "citadel_blocked");
        assert_eq!(body["citadel"]["action"], "blocked");
        assert_eq!(body["error"]["citadel"], body["citadel"]);
        assert_eq!(body["privacy_guard"]["redactions"], json!([{"type": "email", "direction": "input", "count": 1}]));
        let shown = format!("{body} {request:?} {:?}", request.reply);
        assert!(!shown.contains("zebra") && !shown.contains("silva"), "{shown}");
    }
}

#[test]
fn a_detector_error_blocks_unless_the_policy_fails_open() {
    for (policy, action) in [("{}", Action::Block), ("fail_open: true", Action::Redact)] {
        let body = asking(Api::Chat, EMAIL).to_string();
        let mut broken = |_: &str, _| Err(promptmoat::Error::Model("the model is damaged".into()));
        let request = guard_request(Api::Chat, body.as_bytes(), &guard(policy), &mut broken).unwrap();
        assert_eq!(request.verdicts.action(), action);
        assert_eq!(request.verdicts.error.as_deref(), Some("the model is damaged"));
        assert_eq!(request.verdicts.refusal().code(), "scan_failed");
        assert_eq!(sent(&request), asking(Api::Chat, MASK));
    }
}

#[test]
fn verdicts_are_appended_to_objects_only() {
    let verdicts = Verdicts::default();
    let fields = verdicts.fields();
    for body in ["{}", " { }\n", "{\"a\":1.10}\n"] {
        let extended: Value = serde_json::from_slice(&append_fields(body.as_bytes(), &fields)).unwrap();
        assert_eq!(extended["citadel"]["action"], "allowed");
        assert_eq!(extended["privacy_guard"]["pii_detected"], false);
    }
    assert_eq!(append_fields(b"[{}]", &fields), b"[{}]");
}
