//! API keys, tokens and private keys.

use std::sync::LazyLock;

use super::{Match, Site};
use crate::{
    PiiType::Secret,
    privacy::{context::Evidence, token::Shape, window::Window},
};

/// Several times an RSA key of 16,384 bits. Every search this long ends in a finding, so time stays linear.
const MAX_SECRET_BYTES: usize = 64 << 10;
const MAX_LINE_BYTES: usize = 128;

/// How each provider's keys begin, and the fewest characters that follow.
const PROVIDERS: &[(&[&str], usize)] = &[
    (&["sk-"], 20), // OpenAI, Anthropic, OpenRouter, DeepSeek
    (&["sk_live_", "sk_test_", "rk_live_", "rk_test_", "whsec_"], 10), // Stripe
    (&["AKIA", "ASIA"], 16), // AWS
    (&["AIza", "ya29.", "GOCSPX-"], 24), // Google
    (&["ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_"], 20), // GitHub
    (&["glpat-", "glrt-", "gldt-"], 20), // GitLab
    (&["xoxb-", "xoxp-", "xoxa-", "xoxr-", "xoxs-", "xapp-"], 10), // Slack
    (&["hf_", "gsk_", "r8_", "xai-", "pplx-", "nvapi-", "lsv2_"], 28), // Hugging Face, Groq, Replicate and others
    (&["npm_", "pypi-", "dckr_pat_"], 24), // npm, PyPI, Docker Hub
    (&["SG.", "xkeysib-"], 40), // SendGrid, Brevo
    (&["shpat_", "shpss_", "sq0atp-", "sq0csp-"], 20), // Shopify, Square
    (&["dop_v1_", "dapi", "hvs.", "ATATT", "lin_api_", "ntn_"], 24), // DigitalOcean, Databricks, Vault and others
    (&["AGE-SECRET-KEY-"], 40), // age
    (&["eyJ"], 30), // JSON Web Tokens
];

static FIRST_PAIRS: LazyLock<Vec<[u8; 2]>> = LazyLock::new(|| {
    let mut pairs: Vec<_> =
        PROVIDERS.iter().flat_map(|row| row.0).filter_map(|prefix| prefix.as_bytes().first_chunk().copied()).collect();
    pairs.dedup();
    pairs
});

pub fn find(site: &Site) -> Option<Match> {
    if !site.wants(Secret) {
        return None;
    }
    let known =
        if site.token.shape == Shape::Mark { private_key(site.window, site.token.start) } else { provider_key(site) };
    known.map(|end| Match { kind: Secret, end, percent: 100 }).or_else(|| labelled(site))
}

fn provider_key(site: &Site) -> Option<usize> {
    let Site { window, token, .. } = site;
    if token.end - token.start < 16 && !matches!(window.byte(token.end), b'-' | b'_' | b'.') {
        return None;
    }
    if !FIRST_PAIRS.contains(&[window.byte(token.start), window.byte(token.start + 1)]) {
        return None;
    }
    let (body, min_length) = PROVIDERS.iter().find_map(|(prefixes, min_length)| {
        prefixes.iter().find_map(|prefix| window.exactly(token.start, prefix)).map(|body| (body, *min_length))
    })?;
    let head = window.slice(body..key_end(window, body, MAX_LINE_BYTES, false));
    // `sk-learn-is-a-library` and `hf_hub_download_with_retries` are made of words.
    let is_random = head.contains(|c: char| c.is_ascii_digit() || c.is_ascii_uppercase())
        || head.split(['-', '_']).any(|part| part.len() >= 20);
    let is_example =
        head.contains("YOUR") || head.contains("your") || head.bytes().all(|byte| matches!(byte, b'x' | b'X'));
    (head.len() >= min_length && is_random && !is_example).then(|| key_end(window, body, MAX_SECRET_BYTES, false))
}

/// "api_key = 9f8e7d…"
fn labelled(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    let evidence = context.evidence_of(Secret);
    if evidence == Evidence::None || token.shape == Shape::Mark || site.is_inside_value() {
        return None;
    }
    let is_labelled = evidence == Evidence::Labelled;
    let head = window.slice(token.start..key_end(window, token.start, MAX_LINE_BYTES, evidence > Evidence::Near));
    // The weaker the label, the longer a key must be.
    let min_length = match evidence {
        Evidence::Labelled => 8,
        Evidence::Beside if context.assigned => 16,
        _ => 20,
    };
    let is_key =
        head.len() >= min_length && looks_random(head, is_labelled) && window.byte(token.start + head.len()) != b'(';
    is_key.then(|| Match {
        kind: Secret,
        end: key_end(window, token.start, MAX_SECRET_BYTES, true),
        percent: evidence.percent(),
    })
}

/// Names in code change between letters, digits and capitals seldom; keys do so all the time.
fn looks_random(key: &str, is_labelled: bool) -> bool {
    let pairs = || key.as_bytes().windows(2).filter(|pair| pair.iter().all(u8::is_ascii_alphanumeric));
    let digit_changes = pairs().filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit()).count();
    let case_changes = pairs().filter(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase()).count();
    let digits = key.bytes().filter(u8::is_ascii_digit).count();
    digit_changes >= 3
        || case_changes * 5 > key.len()
        || is_labelled
            && digits >= 3
            && (digits < key.len() || digits >= 12)
            && !key.contains('.')
            && key.matches('-').count() != 2
}

fn key_end(window: &Window, start: usize, limit: usize, is_base64: bool) -> usize {
    let belongs = |byte: u8| {
        byte.is_ascii_alphanumeric()
            || matches!(byte, b'-' | b'_' | b'.')
            || is_base64 && matches!(byte, b'+' | b'/' | b'~')
    };
    let end = window.run(start, limit, belongs);
    let end = start + window.slice(start..end).trim_end_matches('.').len();
    window.run(end, 2, |byte| byte == b'=')
}

/// From `-----BEGIN … PRIVATE KEY-----` to the line that ends it or, if that is cut off, to the end of its Base64.
fn private_key(window: &Window, start: usize) -> Option<usize> {
    let mut end = pem_boundary(window, start, "-----BEGIN ")?;
    let header_end = end;
    while end - start < MAX_SECRET_BYTES {
        // Skip what can lie between two lines of a key that is quoted in JSON, code or mail.
        let mut at = end;
        while at - end < MAX_LINE_BYTES {
            match window.byte(at) {
                b'\\' if matches!(window.byte(at + 1), b'n' | b'r') => at += 2,
                b' ' | b'\t' | b'\r' | b'\n' | b'"' | b'\'' | b'>' | b'#' | b'\\' | b',' | b'.' => at += 1,
                _ => break,
            }
        }
        if let Some(end) = pem_boundary(window, at, "-----END ") {
            return Some(end);
        }
        let line_end = match window.any_of(at, &["proc-type:", "dek-info:", "version:", "comment:"]) {
            Some(value) => window.run(value, MAX_LINE_BYTES, |byte| !matches!(byte, 0 | b'\n' | b'\\' | 0x80..)),
            None => window
                .run(at, MAX_SECRET_BYTES, |byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'=')),
        };
        // A short word is the last of the key only if it is alone in its line.
        let is_alone = || {
            matches!(window.byte(line_end), 0 | b'\r' | b'\n' | b'\\' | b'"' | b'-')
                || window.exactly(line_end, " -----").is_some()
                || window.exactly(line_end, "...").is_some()
        };
        if line_end == at || line_end - at < 16 && !is_alone() {
            break;
        }
        end = line_end;
    }
    (end > header_end).then_some(end)
}

/// The end of the line that begins or ends a private key, if it starts here.
fn pem_boundary(window: &Window, start: usize, opening: &str) -> Option<usize> {
    let title = window.exactly(start, opening)?;
    let end = window.run(title, 40, |byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b' ');
    window.exactly(end, "-----").filter(|_| window.slice(title..end).contains("PRIVATE KEY"))
}
