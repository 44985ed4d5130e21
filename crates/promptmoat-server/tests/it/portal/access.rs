use serde_json::json;

use super::*;

/// What a reviewer may send besides GET.
const OPEN_TO_REVIEWERS: [&str; 4] = ["/session", "/review", "/test", "/feedback"];

async fn sign_in(gateway: &Gateway, name: &str, password: &str) -> (u16, Client) {
    let (status, json) = call(&gateway.client, "POST session", json!({"name": name, "password": password})).await;
    (status, gateway.client.with_token(json["token"].as_str().unwrap_or_default()))
}

async fn is_signed_in(client: &Client) -> bool {
    call(client, "GET session", Value::Null).await.0 == 200
}

#[tokio::test]
async fn every_route_refuses_an_api_key_a_cookie_without_its_token_and_a_reviewers_change() {
    let gateway = Gateway::start().await;
    let (reviewer, stranger) = (gateway.signed_in(AccountRole::Reviewer).await, gateway.client.with_token(""));
    let cookie = format!("promptmoat_session={}", gateway.signed_in(AccountRole::Admin).await.token);
    let document = stranger.get("/openapi.json").send().await.json();
    let mut checked = 0;
    for (path, operations) in
        document["paths"].as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/admin/"))
    {
        for (method, operation) in operations.as_object().unwrap().iter().filter(|(_, it)| it["security"] != json!([]))
        {
            let request = |client: &Client| client.get(&path.replace(['{', '}'], "")).method(&method.to_uppercase());
            assert_eq!(request(&gateway.client).send().await.status, 401, "{method} {path}");
            if method != "get" {
                let forged = request(&stranger).header("cookie", &cookie).header("x-csrf-token", "0");
                assert_eq!(forged.send().await.refusal(), (403, "csrf".into()), "{method} {path}");
                if !OPEN_TO_REVIEWERS.iter().any(|part| path.contains(part)) {
                    assert_eq!(
                        request(&reviewer).send().await.refusal(),
                        (403, "admin_only".into()),
                        "{method} {path}"
                    );
                    assert!(operation["description"].as_str().unwrap().contains("admin"));
                }
            }
            checked += 1;
        }
    }
    assert!(checked >= 30);
    assert_eq!(reviewer.say("Hello").await.status, 401, "a session is no API key");
}

#[tokio::test]
async fn a_browser_gets_a_guarded_cookie_and_needs_its_token() {
    let gateway = Gateway::start().await;
    let browser = gateway.client.with_token("");
    let password = gateway.site.admin.accounts().create("Ana", AccountRole::Admin).await.unwrap();
    let from = |origin, kind| {
        let request = browser.post("/admin/api/session", json!({"name": " ANA", "password": password}));
        request.header("origin", origin).header("content-type", kind).send()
    };
    assert_eq!(from("https://elsewhere.example", "text/plain").await.status, 403);
    assert!(from("https://moat.example", "application/json").await.header("set-cookie").ends_with("; Secure"));
    let answer = from("http://localhost", "application/json").await;
    let (cookie, attributes) = answer.header("set-cookie").split_once(';').unwrap();
    assert!(attributes.ends_with("HttpOnly; SameSite=Lax"));

    let closed = browser.get("/portal/events?action=block").send().await;
    assert_eq!(closed.header("location"), "/portal/sign-in?next=%2Fportal%2Fevents%3Faction%3Dblock");
    let page = browser.get("/portal/").header("cookie", &format!("other=é; {cookie}")).send().await;
    assert_eq!((page.status, page.header("cache-control")), (200, "no-store"));
    assert!(page.header("content-security-policy").starts_with("default-src 'none'; script-src 'self';"));
    assert!(!browser.get("/portal/sign-in?next=//elsewhere.example").send().await.text.contains("elsewhere"));

    let sign_out = browser.get("/admin/api/session").method("DELETE").header("cookie", cookie);
    assert_eq!(sign_out.header("x-csrf-token", answer.json()["csrf_token"].as_str().unwrap()).send().await.status, 200);
    assert_eq!(browser.get("/portal/").header("cookie", cookie).send().await.status, 303);
}

#[tokio::test]
async fn guessing_is_throttled_alike_for_real_and_unknown_names_and_spares_other_addresses() {
    let gateway = Gateway::with_config(json!({"trusted_proxies": ["127.0.0.1"]})).await;
    let password = gateway.site.admin.accounts().create("ana", AccountRole::Admin).await.unwrap();
    for name in ["ana", "nobody"] {
        for _ in 0..5 {
            assert_eq!(sign_in(&gateway, name, "a wrong guess").await.0, 401);
        }
        assert_eq!(sign_in(&gateway, name, &password).await.0, 429);
    }
    let elsewhere = gateway.client.post("/admin/api/session", json!({"name": "ana", "password": password}));
    assert_eq!(elsewhere.header("x-forwarded-for", "192.0.2.7").send().await.status, 200);
}

#[tokio::test]
async fn sessions_outlast_a_restart_and_end_with_their_password_account_or_time() {
    let (mut gateway, mut admin) = gateway_and_admin().await;
    let created = done(&admin, "POST accounts", json!({"name": "ben", "role": "reviewer"})).await;
    let first = created["password"].as_str().unwrap();
    gateway.restart().await;
    admin.address = gateway.client.address;
    let (here, there) = (sign_in(&gateway, "ben", first).await.1, sign_in(&gateway, "ben", first).await.1);

    let chosen = "a phrase that ben chose";
    for refused in [json!({"current": first, "new": "short"}), json!({"current": "wrong", "new": chosen})] {
        assert_eq!(call(&here, "PUT session/password", refused).await.0, 400);
    }
    done(&here, "PUT session/password", json!({"current": first, "new": chosen})).await;
    assert!(is_signed_in(&here).await && !is_signed_in(&there).await);
    assert_eq!(sign_in(&gateway, "ben", first).await.0, 401);

    let reset = gateway.site.admin.accounts().reset_password("ben").await.unwrap();
    assert!(!is_signed_in(&here).await);
    let ben = sign_in(&gateway, "ben", &reset).await.1;
    done(&admin, "PATCH accounts/ben", json!({"role": "admin"})).await;
    assert_eq!(read(&ben, "session").await["role"], "admin");
    done(&admin, "DELETE accounts/ben", json!({})).await;
    done(&admin, "POST accounts", json!({"name": "ben", "role": "reviewer"})).await;
    assert!(!is_signed_in(&ben).await, "a new account does not inherit an old one's session");

    for (route, body) in [("DELETE accounts/admin", json!({})), ("PATCH accounts/admin", json!({"role": "reviewer"}))] {
        assert!(call(&admin, route, body).await.1.to_string().contains("only admin"));
    }
    for name in ["BEN", "", "command line", "../x"] {
        assert_eq!(call(&admin, "POST accounts", json!({"name": name, "role": "admin"})).await.0, 400, "{name}");
    }
    sqlx::raw_sql("UPDATE sessions SET expires_ms = 1").execute(&mut gateway.site.database().await).await.unwrap();
    assert!(!is_signed_in(&admin).await);
}

#[tokio::test]
async fn changes_are_logged_with_their_actor_and_without_credentials() {
    let (gateway, admin) = gateway_and_admin().await;
    let key = done(&admin, "POST keys", json!({"name": "shop"})).await;
    let id = key["id"].as_str().unwrap();
    done(&admin, &format!("PATCH policies/{id}"), json!({"citadel": {"enabled": false}})).await;
    done(&admin, "POST policies/global/whitelist", json!({"pattern": "ana@example.org"})).await;
    let rotated = done(&admin, &format!("POST keys/{id}/rotate"), json!({})).await;
    gateway.site.admin.keys().revoke(id).await.unwrap();

    let changes = &read(&admin, "changes").await["changes"];
    assert_eq!(
        column(changes, "action"),
        json!([
            "key.revoke",
            "key.rotate",
            "settings.edit",
            "key.edit",
            "key.create",
            "session.start",
            "account.create",
            "key.create"
        ])
    );
    assert_has(&changes[0], json!({"actor": "command line", "target": id}));
    assert_has(&changes[3], json!({"actor": "admin", "address": "127.0.0.1", "detail": "citadel.enabled: false"}));
    for secret in [key["token"].as_str().unwrap(), rotated["token"].as_str().unwrap(), &admin.token, "ana@"] {
        assert!(!changes.to_string().contains(secret));
    }
    let older = read(&admin, &format!("changes?cursor={}", changes[6]["id"])).await;
    assert_eq!(column(&older["changes"], "action"), json!(["key.create"]));
}
