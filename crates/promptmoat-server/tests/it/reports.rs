//! Reports, against traffic whose totals are known.

use serde_json::json;

use crate::harness::*;

#[tokio::test]
async fn reports_add_up_in_every_format_and_keep_to_their_days() {
    let (gateway, admin) = Gateway::hurried(300.0).await;
    let report = async |query: &str| admin.get(&format!("/admin/api/reports/{query}")).send().await;
    assert_has(&report("pii").await.json(), json!({"requests": 0, "share_with_findings": 0.0, "top_keys": []}));

    let (key, token) = gateway.site.key("=1+1", "{}").await;
    let formula = gateway.client.with_token(&token);
    formula.say("Mail ana@example.com or bo@example.com.").await;
    formula.say("My card is 4111 1111 1111 1111.").await;
    for text in ["Mail cy@example.com.", BLOCKED, FLAGGED, "Hello", "Hello", "Hello"] {
        gateway.client.say(text).await;
    }
    let pii = report("pii").await.json();
    let types =
        json!([{"name": "email", "count": 3, "share": 0.75}, {"name": "credit_card", "count": 1, "share": 0.25}]);
    let totals = json!({"requests": 8, "requests_with_findings": 3, "share_with_findings": 0.375, "findings": 4});
    assert_has(&pii, totals);
    assert_eq!(pii["by_type"], types);
    assert_has(&pii["top_keys"][0], json!({"name": "=1+1", "requests": 2, "share_with_findings": 1.0}));
    assert_has(&pii["top_keys"][1], json!({"name": "first", "requests": 6, "requests_with_findings": 1}));
    assert_has(&report("threats").await.json(), json!({"requests": 8, "requests_with_findings": 2, "blocked": 1}));

    let csv = report("pii?format=csv").await;
    assert!(csv.header("content-disposition").ends_with(".csv\""));
    assert!(csv.text.contains(&format!("\r\nkey,\"'=1+1\",{},2,1.000000,", key.id)), "{}", csv.text);
    assert!(report("pii?format=text").await.text.contains("3  37.5%"));

    let a_week_passes = "UPDATE audit_hours SET hour_ms = hour_ms - 7 * 86400000";
    sqlx::raw_sql(a_week_passes).execute(&mut gateway.site.database().await).await.unwrap();
    assert_eq!(report("pii?days=6").await.json()["requests"], 0);
    assert_eq!(report("pii?days=8").await.json()["requests"], 8);
    assert_eq!([report("pii?days=0").await.status, report("other").await.status], [400, 404]);
}
