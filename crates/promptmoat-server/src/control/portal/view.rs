//! Templates and assets. They are embedded, but a debug build prefers those in the source tree, so that edits show at once.

use std::{borrow::Cow, error::Error, sync::LazyLock};

use axum::{
    extract::Path,
    response::{Html, IntoResponse, Redirect},
};
use hyper::{HeaderMap, StatusCode, header};
use include_dir::{Dir, include_dir};
use minijinja::{Environment, UndefinedBehavior, Value, context};
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::error::{Answer, PortalError};

static WEB: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/web");

/// Every template's name ends in `.html`, which is what turns escaping on.
pub(super) fn render(template: &str, frame: serde_json::Value, data: impl Serialize) -> Answer {
    render_values(template, context! { ..Value::from_serialize(frame), ..Value::from_serialize(data) })
}

pub(super) fn error_page(error: &PortalError, page: &str) -> Answer {
    if error.status == StatusCode::UNAUTHORIZED {
        let next = serde_urlencoded::to_string([("next", page)]).unwrap_or_default();
        return Ok(Redirect::to(&format!("/portal/sign-in?{next}")).into_response());
    }
    let page = render("fault.html", json!({}), json!({"status": error.status.as_u16(), "message": error.message}))?;
    Ok((error.status, page).into_response())
}

pub(super) async fn asset(Path(name): Path<String>, headers: HeaderMap) -> Answer {
    let missing = || PortalError::not_found("There is no such file.");
    let content_type = match name.rsplit_once('.') {
        Some((_, "css")) => "text/css; charset=utf-8",
        Some((_, "js")) => "text/javascript; charset=utf-8",
        Some((_, "svg")) => "image/svg+xml",
        _ => return Err(missing()),
    };
    let text = file("assets", &name).ok_or_else(missing)?;
    let tag = format!("\"{}\"", hex::encode(&Sha256::digest(&*text)[..12]));
    let caching = [(header::ETAG, tag.as_str()), (header::CACHE_CONTROL, "no-cache")];
    Ok(if headers.get(header::IF_NONE_MATCH).is_some_and(|known| known == &tag) {
        (StatusCode::NOT_MODIFIED, caching).into_response()
    } else {
        (caching, [(header::CONTENT_TYPE, content_type)], text).into_response()
    })
}

fn render_values(template: &str, values: Value) -> Answer {
    static KEPT: LazyLock<Environment<'static>> = LazyLock::new(environment);
    let fresh = cfg!(debug_assertions).then(environment);
    let html = fresh.as_ref().unwrap_or_else(|| &KEPT).get_template(template).and_then(|found| found.render(values));
    // Not the error's long form, which lists the page's data.
    let explain = |error: minijinja::Error| {
        let causes = std::iter::successors(Some(&error as &dyn Error), |&cause| cause.source());
        PortalError::internal(causes.map(ToString::to_string).collect::<Vec<_>>().join(": "))
    };
    Ok(Html(html.map_err(explain)?).into_response())
}

fn file(folder: &str, name: &str) -> Option<Cow<'static, str>> {
    if name.contains(['/', '\\', ':']) {
        return None;
    }
    #[cfg(debug_assertions)]
    if let Ok(text) = std::fs::read_to_string(format!("{}/web/{folder}/{name}", env!("CARGO_MANIFEST_DIR"))) {
        return Some(text.into());
    }
    WEB.get_file(format!("{folder}/{name}"))?.contents_utf8().map(Cow::from)
}

fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_loader(|name| Ok(file("templates", name).map(Cow::into_owned)));
    environment.set_undefined_behavior(UndefinedBehavior::Chainable);
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.add_global("version", env!("CARGO_PKG_VERSION"));
    environment.add_filter("number", number);
    environment.add_filter("percent", percent);
    environment.add_filter("words", words);
    environment.add_filter("date", date);
    environment.add_filter("axis_step", axis_step);
    environment
}

/// `12,345`
fn number(count: Option<u64>) -> String {
    let digits = count.unwrap_or_default().to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `12.3%` for 0.123, and a dash for a share of nothing.
fn percent(share: Option<f64>) -> String {
    match share {
        None => "–".into(),
        Some(share) if share > 0.0 && share < 0.0005 => "<0.1%".into(),
        Some(share) => format!("{:.1}%", share * 100.0),
    }
}

/// `Prompt injection` for `prompt_injection`.
fn words(name: Option<&str>) -> String {
    const ACRONYMS: [&str; 11] = ["ssn", "cvv", "iban", "id", "ip", "pii", "gdpr", "hipaa", "pci", "llm", "sql"];
    let spell = |word: &str| match word {
        "dob" => "date of birth".into(),
        "drivers" => "driver's".into(),
        _ if ACRONYMS.contains(&word) => word.to_uppercase(),
        _ => word.to_owned(),
    };
    let text = name.unwrap_or_default().split('_').map(spell).collect::<Vec<_>>().join(" ");
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// An RFC 3339 time in UTC, in a `strftime` format.
fn date(time: &str, format: Option<&str>) -> String {
    let write = |time: jiff::Timestamp| jiff::fmt::strtime::format(format.unwrap_or("%b %-d, %Y %H:%M"), time).ok();
    time.parse().ok().and_then(write).unwrap_or_default()
}

/// The smallest round step of which four reach `largest`.
fn axis_step(largest: u64) -> u64 {
    let steps = (0..17).flat_map(|power| [10, 15, 20, 25, 30, 40, 50, 60, 80].map(|tenths| tenths * 10_u64.pow(power)));
    steps
        .filter(|tenths| tenths % 10 == 0)
        .map(|tenths| tenths / 10)
        .find(|step| step * 4 >= largest)
        .unwrap_or(largest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_template_is_escaped_and_compiles() {
        for template in WEB.get_dir("templates").unwrap().files() {
            let name = template.path().file_name().unwrap().to_str().unwrap();
            assert!(name.ends_with(".html"), "{name}");
            environment().get_template(name).unwrap();
        }
    }

    #[test]
    fn values_are_written_for_people() {
        assert_eq!([0, 999, 1000, 12_345_678].map(|count| number(Some(count))), ["0", "999", "1,000", "12,345,678"]);
        assert_eq!([None, Some(0.0), Some(0.0001), Some(0.1234)].map(percent), ["–", "0.0%", "<0.1%", "12.3%"]);
        assert_eq!(["tax_id", "ssn", "élan", ""].map(|name| words(Some(name))), ["Tax ID", "SSN", "Élan", ""]);
        assert_eq!([0, 4, 5, 41, 100, 101, 7_900].map(axis_step), [1, 1, 2, 15, 25, 30, 2_000]);
    }
}
