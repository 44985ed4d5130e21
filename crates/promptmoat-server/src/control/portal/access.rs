//! Signing in and out, accounts, and the log of what they changed.

use std::{net::IpAddr, sync::Arc};

use axum::{
    Json,
    extract::{Path, State},
};
use hyper::{
    HeaderMap, StatusCode,
    header::{self, HeaderName},
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    Portal,
    error::{Answer, Done, JsonAnswer, PortalError},
    input::{ClientAddress, Input, Params},
    session::{AdminSession, COOKIE, Session, TOKEN_PREFIX, csrf_token},
    throttle::network,
    view,
};
use crate::{
    control::{
        accounts::is_password_of,
        openapi::{ErrorBody, Operation, Routes},
    },
    domain::{
        account::{Account, AccountRole, account_name},
        actor::Actor,
        api_key::token_sha256,
        clock::{HOUR_MS, now_ms, rfc3339},
        schema,
        secret::random_hex,
    },
    pipeline::Pipeline,
    store::{Change, LoggedChange},
};

const SESSION_TOKEN_BYTES: usize = 32;
const SESSION_MS: i64 = 12 * HOUR_MS;
/// Attempts a minute, right or wrong. A name has more, so that no one network can use up its share.
const MAX_ATTEMPTS_BY_NETWORK: u32 = 60;
const MAX_ATTEMPTS_BY_NAME: u32 = 120;
const PAGE_SIZE: usize = 50;

pub(super) fn routes() -> Routes<Arc<Portal>> {
    Routes::new()
        .page("/portal/sign-in", sign_in_page)
        .page("/portal/accounts", accounts_page)
        .page("/portal/changes", changes_page)
        .route(Operation::get("/admin/api/session", "Who is signed in"), show_session)
        .route(
            Operation::post("/admin/api/session", "Sign in, for 12 hours")
                .gives::<ErrorBody>(429, "Too many attempts; see `retry-after`."),
            sign_in,
        )
        .route(Operation::delete("/admin/api/session", "Sign out"), sign_out)
        .route(
            Operation::put("/admin/api/session/password", "Change your password, and end your other sessions"),
            change_password,
        )
        .route(Operation::get("/admin/api/accounts", "List the accounts"), list_accounts)
        .route(Operation::post("/admin/api/accounts", "Make an account with a random password"), create_account)
        .route(Operation::patch("/admin/api/accounts/{name}", "Change an account's role"), set_role)
        .route(Operation::delete("/admin/api/accounts/{name}", "Delete an account"), delete_account)
        .route(
            Operation::post("/admin/api/accounts/{name}/reset", "Give an account a new random password"),
            reset_password,
        )
        .route(Operation::get("/admin/api/changes", "List administrative changes, the newest first"), list_changes)
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct SignInBody {
    name: String,
    password: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PasswordChange {
    current: String,
    new: String,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewAccount {
    name: String,
    role: AccountRole,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct RoleChange {
    role: AccountRole,
}

#[derive(Deserialize)]
struct SignInQuery {
    next: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct Paging {
    /// The `next_cursor` of the page before.
    cursor: Option<i64>,
}

#[derive(Serialize, JsonSchema)]
struct NewSession {
    /// To send as `Authorization: Bearer`.
    token: String,
    /// To send as `x-csrf-token` beside the cookie.
    csrf_token: String,
    #[schemars(with = "schema::Time")]
    expires: String,
}

#[derive(Serialize, JsonSchema)]
struct AccountList {
    accounts: Vec<Account>,
}

#[derive(Serialize, JsonSchema)]
struct NewPassword {
    /// It is shown only this once.
    password: String,
}

#[derive(Serialize, JsonSchema)]
struct ChangePage {
    changes: Vec<LoggedChange>,
    /// `None` on the last page.
    next_cursor: Option<i64>,
}

/// An answer that also sets or clears the session's cookie.
type WithCookie<T> = ([(HeaderName, String); 1], Json<T>);

async fn sign_in_page(State(portal): State<Arc<Portal>>, Params(SignInQuery { next }): Params<SignInQuery>) -> Answer {
    let next = next.filter(|path| path.starts_with("/portal/")).unwrap_or("/portal/".into());
    view::render("sign-in.html", json!({"is_demo": portal.pipeline.config.is_demo}), json!({"next": next}))
}

async fn sign_in(
    State(portal): State<Arc<Portal>>,
    ClientAddress(address): ClientAddress,
    headers: HeaderMap,
    Input(given): Input<SignInBody>,
) -> Result<WithCookie<NewSession>, PortalError> {
    let pipeline = &portal.pipeline;
    let text = |name: HeaderName| headers.get(name).and_then(|value| value.to_str().ok());
    // Prevents login CSRF: browsers send `Origin`, and do not let another site send this content type.
    let origin = text(header::ORIGIN);
    if origin.is_some() && !text(header::CONTENT_TYPE).is_some_and(|kind| kind.starts_with("application/json")) {
        return Err(PortalError::new(StatusCode::FORBIDDEN, "csrf", "Send the body as application/json."));
    }
    let wrong = || PortalError::new(StatusCode::UNAUTHORIZED, "wrong_password", "The name or the password is wrong.");
    let account = check_password(&portal, address, &given.name, &given.password).await?.ok_or_else(wrong)?;
    let token = format!("{TOKEN_PREFIX}{}", random_hex(SESSION_TOKEN_BYTES)?);
    let expires_ms = now_ms() + SESSION_MS;
    let hash = token_sha256(&token);
    let actor = Actor { name: account.name.clone(), address: Some(address) };
    let change = Change::new(&actor, "session.start", &account.name);
    if !pipeline.store.insert_session(&hash, &account, expires_ms, change).await? {
        return Err(wrong());
    }

    // TLS ends at a proxy, so only the browser's origin shows whether it is in use.
    let secure = if origin.is_some_and(|origin| origin.starts_with("https:")) { "; Secure" } else { "" };
    let cookie = format!("{COOKIE}={token}; Path=/; Max-Age={}; HttpOnly; SameSite=Lax{secure}", SESSION_MS / 1000);
    let body = NewSession { token, csrf_token: csrf_token(pipeline, &hash), expires: rfc3339(expires_ms) };
    Ok(([(header::SET_COOKIE, cookie)], Json(body)))
}

async fn show_session(session: Session) -> JsonAnswer<Account> {
    Ok(Json(session.account))
}

async fn sign_out(session: Session) -> Result<WithCookie<Done>, PortalError> {
    session.pipeline.store.delete_session(&session.token_sha256).await?;
    let cookie = format!("{COOKIE}=; Path=/; Max-Age=0; HttpOnly; SameSite=Lax");
    Ok(([(header::SET_COOKIE, cookie)], Json(Done {})))
}

async fn change_password(session: Session, Input(change): Input<PasswordChange>) -> JsonAnswer<Done> {
    let checked = check_password(&session.portal, session.address, &session.account.name, &change.current).await?;
    let account = checked.ok_or_else(|| PortalError::invalid("The current password is wrong."))?;
    session.admin().accounts().choose_password(&account, &change.new, &session.token_sha256).await?;
    Ok(Json(Done {}))
}

async fn accounts_page(session: Session) -> Answer {
    session.page("accounts.html", json!({"accounts": session.admin().accounts().list().await?}))
}

async fn list_accounts(session: Session) -> JsonAnswer<AccountList> {
    Ok(Json(AccountList { accounts: session.admin().accounts().list().await? }))
}

async fn create_account(session: AdminSession, Input(new): Input<NewAccount>) -> JsonAnswer<NewPassword> {
    Ok(Json(NewPassword { password: session.admin().accounts().create(&new.name, new.role).await? }))
}

async fn set_role(
    session: AdminSession,
    Path(name): Path<String>,
    Input(change): Input<RoleChange>,
) -> JsonAnswer<Done> {
    session.admin().accounts().set_role(&name, change.role).await?;
    Ok(Json(Done {}))
}

async fn delete_account(session: AdminSession, Path(name): Path<String>) -> JsonAnswer<Done> {
    session.admin().accounts().delete(&name).await?;
    Ok(Json(Done {}))
}

async fn reset_password(session: AdminSession, Path(name): Path<String>) -> JsonAnswer<NewPassword> {
    Ok(Json(NewPassword { password: session.admin().accounts().reset_password(&name).await? }))
}

async fn changes_page(session: Session, Params(paging): Params<Paging>) -> Answer {
    let mut data = json!(changes(&session.pipeline, paging).await?);
    data["key_names"] =
        session.pipeline.store.keys().await?.into_iter().map(|key| (key.id, key.settings.name)).collect();
    session.page("changes.html", data)
}

async fn list_changes(session: Session, Params(paging): Params<Paging>) -> JsonAnswer<ChangePage> {
    Ok(Json(changes(&session.pipeline, paging).await?))
}

async fn changes(pipeline: &Pipeline, paging: Paging) -> Result<ChangePage, PortalError> {
    let mut changes = pipeline.store.changes(paging.cursor.unwrap_or(i64::MAX), PAGE_SIZE as i64 + 1).await?;
    let has_more = changes.len() > PAGE_SIZE;
    changes.truncate(PAGE_SIZE);
    let next_cursor = changes.last().filter(|_| has_more).map(|change| change.id);
    Ok(ChangePage { changes, next_cursor })
}

/// The account, if the password is its own. An error if there have been too many attempts.
async fn check_password(
    portal: &Portal,
    address: IpAddr,
    name: &str,
    password: &str,
) -> Result<Option<Account>, PortalError> {
    let pipeline = &portal.pipeline;
    let name = account_name(name).unwrap_or_default();
    let by_network = format!("sign-in from {}", network(address));
    pipeline.ledger.take_request(&by_network, MAX_ATTEMPTS_BY_NETWORK).await.map_err(PortalError::throttled)?;
    portal.throttle.attempt(address, &name).map_err(PortalError::throttled)?;
    pipeline
        .ledger
        .take_request(&format!("sign-in as {name}"), MAX_ATTEMPTS_BY_NAME)
        .await
        .map_err(PortalError::throttled)?;
    let account = pipeline.store.account(&name).await?;
    if !is_password_of(account.as_ref(), password).await? {
        // An unknown name is left out, since it may be a password in the wrong field.
        tracing::warn!(%address, account = account.map(|account| account.name), "a sign-in failed");
        return Ok(None);
    }
    portal.throttle.reset(address, &name);
    Ok(account)
}
