//! Presidio's routes. `tests/adapters` compares them with Presidio itself.

use http_body_util::BodyExt;
use promptmoat_server::Server;
use serde_json::{Value, json};

use crate::harness::*;

const TEXT: &str = "🌞 ana@example.org, SSN 536-90-4399";

async fn post(client: &Client, path: &str, body: Value) -> Value {
    let answer = client.post(path, body).send().await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.json()
}

fn spans(results: &Value) -> Value {
    results.as_array().unwrap().iter().map(|it| json!([it["entity_type"], it["start"], it["end"]])).collect()
}

fn span(entity: &str, start: usize, end: usize, score: f64) -> Value {
    json!({"entity_type": entity, "start": start, "end": end, "score": score})
}

#[tokio::test]
async fn what_analyze_finds_anonymize_replaces_and_both_are_audited() {
    let gateway = Gateway::start().await;
    let results = post(&gateway.client, "/analyze", json!({"text": TEXT, "language": "en"})).await;
    assert_eq!(spans(&results), json!([["EMAIL_ADDRESS", 2, 17], ["US_SSN", 23, 34]]));
    assert_has(
        &gateway.site.last_event().await,
        json!({"route": "presidio_analyze", "action": "flag", "privacy_guard": {"input": {"email": 1, "ssn": 1}}}),
    );
    let anonymized = post(&gateway.client, "/anonymize", json!({"text": TEXT, "analyzer_results": results})).await;
    assert_eq!(anonymized["text"], "🌞 <EMAIL_ADDRESS>, SSN <US_SSN>");
    assert_eq!(spans(&anonymized["items"]), json!([["US_SSN", 23, 31], ["EMAIL_ADDRESS", 2, 17]]));
    assert_has(&gateway.site.last_event().await, json!({"route": "presidio_anonymize", "action": "redact"}));

    let batch = post(&gateway.client, "/analyze", json!({"text": ["", TEXT]})).await;
    assert_eq!(batch, json!([[], results]));
}

#[tokio::test]
async fn a_caller_narrows_the_results_and_the_policy_decides_the_rest() {
    let gateway = Gateway::start().await;
    for (option, value, expected) in [
        ("entities", json!(["US_SSN", "URL"]), json!([["US_SSN", 23, 34]])),
        ("allow_list", json!(["536-90-4399", "ana"]), json!([["EMAIL_ADDRESS", 2, 17]])),
        ("score_threshold", json!(1.5), json!([])),
    ] {
        assert_eq!(spans(&post(&gateway.client, "/analyze", json!({"text": TEXT, option: value})).await), expected);
    }
    let policy =
        r"privacy_guard: {detect: [email], block: [ssn], custom_patterns: [{name: Staff no, regex: 'EMP\d+'}]}";
    let client = gateway.client_with(policy).await;
    assert_eq!(client.get("/supportedentities").send().await.json(), json!(["EMAIL_ADDRESS", "STAFF_NO", "US_SSN"]));
    assert_eq!(spans(&post(&client, "/analyze", json!({"text": "EMP12"})).await), json!([["STAFF_NO", 0, 5]]));
    let undetected = json!({"text": "From 203.0.113.7, NINO AB123456C", "entities": ["IP_ADDRESS", "UK_NINO"]});
    let results = post(&client, "/analyze", undetected).await;
    assert_eq!(spans(&results), json!([["IP_ADDRESS", 5, 16], ["UK_NINO", 23, 32]]));

    let switched_off = gateway.client_with("privacy_guard: {enabled: false}").await;
    assert_eq!(switched_off.post("/analyze", json!({"text": TEXT})).send().await.status, 400);
}

#[tokio::test]
async fn a_blocked_type_the_rate_limit_and_a_ban_withhold_no_findings() {
    let gateway = Gateway::start().await;
    let policy = "{privacy_guard: {block: [ssn]}, rate_limiting: {enabled: true, requests_per_minute: 1}, \
                  citadel: {actions: {auto_ban_threshold: 1}}}";
    let client = gateway.client_with(policy).await;
    assert_eq!(client.say(BLOCKED).await.status, 400);
    assert_eq!(client.say("Good day").await.status, 429);
    assert_eq!(client.chat(&["Good day"]).header("x-promptmoat-user", "127.0.0.1").send().await.status, 403);

    let analyzed = client.post("/analyze", json!({"text": TEXT})).send().await;
    assert_eq!(spans(&analyzed.json()), json!([["EMAIL_ADDRESS", 2, 17], ["US_SSN", 23, 34]]));
    assert!(!analyzed.headers.contains_key("retry-after"));
    assert_has(
        &gateway.site.last_event().await,
        json!({"status": 200, "outcome": "answered", "action": "flag", "error": null, "end_user": "127.0.0.1",
            "privacy_guard": {"action": "flag", "input": {"email": 1, "ssn": 1}}}),
    );
    let anonymized = post(&client, "/anonymize", json!({"text": TEXT, "analyzer_results": analyzed.json()})).await;
    assert_eq!(anonymized["text"], "🌞 <EMAIL_ADDRESS>, SSN <US_SSN>");
}

#[tokio::test]
async fn findings_are_given_while_the_store_fails_and_are_recorded_afterwards() {
    let gateway = Gateway::start().await;
    let mut database = gateway.site.database().await;
    let rename = |from: &str, to: &str| sqlx::AssertSqlSafe(format!("ALTER TABLE {from} RENAME TO {to}"));
    sqlx::raw_sql(rename("audit_events", "elsewhere")).execute(&mut database).await.unwrap();
    for _ in 0..2 {
        assert_eq!(spans(&post(&gateway.client, "/analyze", json!({"text": TEXT})).await)[0][0], "EMAIL_ADDRESS");
        assert_eq!(gateway.client.get("/readyz").send().await.status, 503);
    }
    sqlx::raw_sql(rename("elsewhere", "audit_events")).execute(&mut database).await.unwrap();
    eventually(async || gateway.client.get("/readyz").send().await.status == 200).await;
    let recorded: Vec<_> = gateway.site.events().await.iter().map(|event| event["status"].clone()).collect();
    assert_eq!(recorded, [200, 200]);
}

#[tokio::test]
async fn a_fault_of_the_server_is_never_a_complete_answer() {
    let gateway = Gateway::start().await;
    let settings = key_settings(json!({"name": "k", "openai_key_env": "PROMPTMOAT_UPSTREAM_UNSET"}));
    let (_, token) = gateway.site.admin.keys().create(settings).await.unwrap();
    let call = gateway.client.with_token(&token).post("/analyze", json!({"text": TEXT}));
    if let Some(response) = call.try_open().await {
        assert_eq!(response.status(), 503);
        assert!(response.into_body().collect().await.is_err());
    }
    assert_has(&gateway.site.last_event().await, json!({"status": 503, "error": "key_misconfigured"}));
}

#[tokio::test]
async fn options_that_are_not_supported_and_odd_texts_withhold_no_findings() {
    let gateway = Gateway::start().await;
    let recognizers = json!([{"name": "Zip", "supported_entity": "ZIP", "deny_list": ["10001"]}]);
    for (options, is_complete) in [
        (json!({"language": "tlh", "entities": ["EMAIL_ADDRESS", "NRP", "SHOE_SIZE"]}), true),
        (json!({"allow_list": ["^bo@"], "allow_list_match": "regex"}), true),
        (json!({"ad_hoc_recognizers": recognizers}), false),
    ] {
        let mut body = options;
        body["text"] = "ana@example.org".into();
        assert_eq!(spans(&post(&gateway.client, "/analyze", body).await), json!([["EMAIL_ADDRESS", 0, 15]]));
        assert_eq!(gateway.site.last_event().await["complete"], is_complete);
    }
    assert_eq!(post(&gateway.client, "/analyze", json!({"text": ""})).await, json!([]));

    let cut_emoji = r#""text": "\ud83c ana@example.org""#;
    let results = gateway.client.post("/analyze", format!("{{{cut_emoji}}}")).send().await.json();
    assert_eq!(spans(&results), json!([["EMAIL_ADDRESS", 2, 17]]));
    let body = format!(r#"{{{cut_emoji}, "analyzer_results": {results}}}"#);
    assert_eq!(gateway.client.post("/anonymize", body).send().await.json()["text"], "\u{fffd} <EMAIL_ADDRESS>");
}

#[tokio::test]
async fn each_country_entity_is_found_when_it_is_named() {
    let gateway = Gateway::start().await;
    let examples = [
        ("AU_ABN", "ABN", "51 824 753 556"),
        ("AU_MEDICARE", "Medicare number", "2123 45670 1"),
        ("AU_TFN", "TFN", "123 456 782"),
        ("CA_SIN", "SIN", "130 692 544"),
        ("DE_FUEHRERSCHEIN", "Führerschein", "B072RRE2I55"),
        ("DE_HEALTH_INSURANCE", "Versichertennummer", "A123456780"),
        ("DE_ID_CARD", "Personalausweis", "L01X00T47"),
        ("DE_PASSPORT", "Reisepass", "C01X00T47"),
        ("DE_SOCIAL_SECURITY", "Sozialversicherungsnummer", "65 170839 J 003"),
        ("DE_TAX_ID", "Steuer-ID", "86 095 742 719"),
        ("DE_TAX_NUMBER", "Steuernummer", "2893081508152"),
        ("DE_VAT_ID", "USt-IdNr", "DE136695976"),
        ("ES_NIE", "NIE", "X1234567L"),
        ("ES_NIF", "DNI", "12345678Z"),
        ("ES_PASSPORT", "Pasaporte", "PAB123456"),
        ("FI_PERSONAL_IDENTITY_CODE", "Personal ID", "131052-308T"),
        ("IN_AADHAAR", "Aadhaar", "2341 2341 2346"),
        ("IN_GSTIN", "GSTIN", "27ABCPE1234F1Z5"),
        ("IN_PAN", "PAN", "ABCPE1234F"),
        ("IN_PASSPORT", "Passport", "J8369854"),
        ("IN_VOTER", "Voter ID", "ABC1234567"),
        ("IT_DRIVER_LICENSE", "Patente di guida", "MI1234567A"),
        ("IT_FISCAL_CODE", "Codice fiscale", "RSSMRA85T10A562S"),
        ("IT_IDENTITY_CARD", "Identity card", "CA12345AB"),
        ("IT_PASSPORT", "Passaporto", "YA1234567"),
        ("IT_VAT_CODE", "Partita IVA", "07643520567"),
        ("KR_BRN", "Tax ID", "123-45-67891"),
        ("KR_DRIVER_LICENSE", "Driver license", "11-23-123456-78"),
        ("KR_FRN", "Alien registration", "900101-5234567"),
        ("KR_PASSPORT", "여권", "M123A4567"),
        ("KR_RRN", "주민등록번호", "900101-1234567"),
        ("NG_NIN", "National ID", "70123456789"),
        ("PH_PASSPORT", "Passport", "P1234567A"),
        ("PH_TIN", "TIN", "123-456-789-001"),
        ("PH_UMID", "Government ID", "0111-2345678-9"),
        ("PL_PESEL", "PESEL", "44051401359"),
        ("SE_PERSONNUMMER", "Personnummer", "811228-9874"),
        ("SG_NRIC_FIN", "NRIC", "S1234567D"),
        ("TH_TNIN", "National ID", "1101700203451"),
        ("TR_NATIONAL_ID", "National ID", "10000000146"),
        ("UK_DRIVING_LICENCE", "Driving licence", "MORGA753116SM9IJ"),
        ("UK_NHS", "NHS number", "943 476 5919"),
        ("UK_NINO", "National Insurance number", "AB 12 34 56 C"),
        ("UK_PASSPORT", "Passport", "533380006"),
        ("US_ITIN", "ITIN", "912-70-1234"),
        ("US_PASSPORT", "Passport", "A12345678"),
        ("US_PROVIDER_TAX_ID", "EIN", "12-3456789"),
        ("US_SSN", "SSN", "536-90-4399"),
        ("ZA_DRIVER_LICENSE", "Driving licence", "40240001ABCD"),
        ("ZA_ID_NUMBER", "Identity number", "8001015009087"),
        ("ZA_INCOME_TAX_NUMBER", "Tax number", "0001339050"),
        ("ZA_MOBILE_NUMBER", "Phone", "+27 82 555 0123"),
        ("ZA_PASSPORT", "Passport", "A01234567"),
        ("ZA_TELEPHONE_NUMBER", "Phone", "+27 21 555 0123"),
        ("ZA_VAT_NUMBER", "VAT number", "4123456789"),
    ];
    let mut missed = Vec::new();
    for (entity, label, value) in examples {
        let body = json!({"text": format!("{label}: {value}"), "entities": [entity]});
        let start = label.chars().count() + 2;
        if spans(&post(&gateway.client, "/analyze", body).await) != json!([[entity, start, start + value.len()]]) {
            missed.push(entity);
        }
    }
    assert_eq!(missed, [""; 0]);
    let listed = gateway.client.get("/supportedentities").send().await.json();
    assert!(examples.iter().all(|(entity, ..)| listed.as_array().unwrap().contains(&json!(entity))), "{listed}");
}

#[tokio::test]
async fn a_countrys_number_keeps_its_general_name_unless_the_caller_names_the_country() {
    let gateway = Gateway::start().await;
    for (entities, expected) in [
        (json!(null), json!(["NATIONAL_ID", "NATIONAL_ID", "US_ITIN"])),
        (json!(["NATIONAL_ID", "US_ITIN"]), json!(["NATIONAL_ID", "NATIONAL_ID", "US_ITIN"])),
        (json!(["NATIONAL_ID", "UK_NINO"]), json!(["UK_NINO", "NATIONAL_ID"])),
        (json!(["IN_AADHAAR", "IN_PAN", "US_ITIN"]), json!(["IN_AADHAAR", "IN_PAN"])),
        (json!(["CA_SIN"]), json!([])),
    ] {
        let body = json!({"text": "NINO AB123456C. Aadhaar ２３４１ 2341 2346. PAN ABCPE1234F.", "entities": entities});
        let results = post(&gateway.client, "/analyze", body).await;
        let names: Value = results.as_array().unwrap().iter().map(|found| found["entity_type"].clone()).collect();
        assert_eq!(names, expected, "{entities}");
    }
}

#[tokio::test]
async fn each_operator_and_each_kind_of_overlap_gives_its_text() {
    let gateway = Gateway::start().await;
    let anonymize = async |results: Value, operator: Value| {
        let body = json!({"text": "Ana Nuñez", "analyzer_results": results, "anonymizers": {"DEFAULT": operator}});
        post(&gateway.client, "/anonymize", body).await["text"].as_str().unwrap().to_owned()
    };
    let surname = || json!([span("A", 4, 9, 1.0)]);
    for (operator, expected) in [
        (json!({"type": "replace", "new_value": "X"}), "Ana X"),
        (json!({"type": "redact"}), "Ana "),
        (json!({"type": "keep"}), "Ana Nuñez"),
        (json!({"type": "mask", "masking_char": "*", "chars_to_mask": 3, "from_end": true}), "Ana Nu***"),
        (json!({"type": "mask", "masking_char": "*", "chars_to_mask": 99, "from_end": false}), "Ana *****"),
        (
            json!({"type": "hash", "salt": "0123456789abcdef"}),
            "Ana 0b90eb997c1567f18b0fa1d55355656bc0b903a6993a57b469d73166ded870e5",
        ),
    ] {
        assert_eq!(anonymize(surname(), operator).await, expected);
    }
    for operator in [json!({"type": "hash", "hash_type": "sha512"}), json!({"type": "encrypt", "key": "k".repeat(24)})]
    {
        assert_ne!(anonymize(surname(), operator.clone()).await, anonymize(surname(), operator).await);
    }
    for (results, expected) in [
        ([span("A", 0, 3, 0.5), span("A", 4, 9, 0.5)], "<A>"),
        ([span("A", 2, 6, 0.5), span("A", 0, 3, 0.5)], "<A>ñez"),
        ([span("A", 0, 6, 0.1), span("B", 1, 3, 0.9)], "<A>ñez"),
        ([span("A", 0, 3, 0.9), span("B", 0, 3, 0.1)], "<A> Nuñez"),
        ([span("A", 0, 6, 0.5), span("B", 4, 9, 0.5)], "<A><B>"),
    ] {
        assert_eq!(anonymize(json!(results), json!({"type": "replace"})).await, expected);
    }
}

#[tokio::test]
async fn a_bad_request_gets_presidios_error_without_a_quotation() {
    let gateway = Gateway::start().await;
    let anonymize =
        |result, operator| json!({"text": "canary", "analyzer_results": [result], "anonymizers": {"canary": operator}});
    let (whole, keep) = (|| span("canary", 0, 6, 1.0), || json!({"type": "keep"}));
    let amplified = json!({
        "text": "x-".repeat(100),
        "analyzer_results": (0..100).map(|at| span("A", 2 * at, 2 * at + 1, 1.0)).collect::<Value>(),
        "anonymizers": {"A": {"type": "replace", "new_value": "y".repeat(1 << 20)}},
    });
    for (path, body, status) in [
        ("/analyze", json!("canary"), 400),
        ("/analyze", json!({"text": {"canary": 1}}), 400),
        ("/analyze", json!({"text": "x", "entities": ["canary"]}), 400),
        ("/analyze", json!({"text": "x", "score_threshold": "canary"}), 400),
        ("/analyze", json!({"text": "x", "ad_hoc_recognizers": [{"name": "canary"}]}), 400),
        ("/anonymize", json!({"text": "canary"}), 422),
        ("/anonymize", anonymize(span("canary", 0, 7, 1.0), keep()), 422),
        ("/anonymize", anonymize(span("canary", 3, 2, 1.0), keep()), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "custom"})), 400),
        ("/anonymize", anonymize(whole(), json!({"type": "mask", "masking_char": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "hash", "salt": "canary"})), 422),
        ("/anonymize", anonymize(whole(), json!({"type": "encrypt", "key": "canary"})), 422),
        ("/anonymize", amplified, 413),
    ] {
        let answer = gateway.client.post(path, &body).send().await;
        assert_eq!(answer.status, status, "{}", answer.text);
        assert!(answer.json()["error"].is_string() && !answer.text.contains("canary"), "{}", answer.text);
    }
    assert!(gateway.client.with_token("").post("/analyze", "{}").send().await.json()["error"].is_string());
}

#[tokio::test]
async fn the_keyless_listener_serves_only_these_routes_under_its_key() {
    assert!(Gateway::start().await.keyless.is_none());
    let gateway = Gateway::with_config(json!({"presidio": {"listen": "127.0.0.1:0", "key": "first"}})).await;
    let keyless = gateway.keyless.clone().unwrap();
    assert_eq!(keyless.get("/health").send().await.status, 200);

    let another_key = gateway.client_with("privacy_guard: {detect: [phone]}").await.token;
    for client in [keyless.clone(), keyless.with_token(&another_key)] {
        assert_eq!(spans(&post(&client, "/analyze", json!({"text": TEXT})).await)[0][0], "EMAIL_ADDRESS");
        assert_eq!(gateway.site.last_event().await["key_name"], "first");
    }
    for path in ["/v1/chat/completions", "/v1/scan", "/admin/api/session", "/portal/", "/metrics"] {
        assert_eq!(keyless.post(path, "{}").send().await.status, 404, "{path}");
    }
    assert_eq!(gateway.client.with_token("").post("/analyze", json!({"text": TEXT})).send().await.status, 401);

    let key = gateway.site.admin.keys().find("first").await.unwrap();
    gateway.site.admin.keys().revoke(&key.id).await.unwrap();
    eventually(async || keyless.post("/analyze", json!({"text": TEXT})).send().await.status == 401).await;
    let error = Server::bind(load_config(&gateway.site.config_file())).await.err().unwrap();
    assert!(error.to_string().contains("presidio.key"), "{error}");
}
