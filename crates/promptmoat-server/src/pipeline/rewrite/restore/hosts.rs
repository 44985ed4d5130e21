//! Host names: those of URLs, those that a text names, and those that a policy lists.

use std::net::Ipv4Addr;

const MAX_HOST_BYTES: usize = 253;
/// Endings that make `name.ending` a file far more often than a host. None of them is a top-level domain.
const FILE_EXTENSIONS: &[&str] = &[
    "bak", "cfg", "conf", "csv", "docx", "gz", "html", "ini", "jpg", "js", "json", "log", "pdf", "png", "sql", "toml",
    "ts", "txt", "xlsx", "xml", "yaml", "yml",
];

/// The host in a URL's authority. Empty if clients disagree on what it is.
pub(super) fn host_of(authority: &str) -> &str {
    if authority.contains('\\') {
        return "";
    }
    let host_and_port = authority.rsplit('@').next().unwrap_or_default();
    // A URL at the end of a sentence or in brackets has their marks after it.
    let host_and_port = host_and_port.trim_end_matches(['.', ',', ';', ':', '!', ')', '>', '*', '"', '\'', '`']);
    match host_and_port.rsplit_once(':') {
        Some((host, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => host,
        _ => host_and_port,
    }
}

/// The form in which hosts are compared.
pub(super) fn normalize(host: &str) -> String {
    let host = host.trim_matches(['[', ']']).to_lowercase();
    host.strip_prefix("www.").filter(|rest| rest.contains('.')).map_or_else(|| host.clone(), str::to_owned)
}

/// Whether a word without a scheme has the form of a host.
pub(super) fn is_domain(word: &str) -> bool {
    let Some((name, ending)) = word.rsplit_once('.') else { return false };
    let is_top_level = ending.len() > 1 && ending.chars().all(char::is_alphabetic) || ending.starts_with("xn--");
    let is_file = FILE_EXTENSIONS.iter().any(|extension| extension.eq_ignore_ascii_case(ending));
    is_top_level && !is_file && !name.split('.').any(str::is_empty) || word.parse::<Ipv4Addr>().is_ok()
}

/// Whether a normalized host matches an entry of `restore_url_hosts`.
pub(super) fn is_listed(host: &str, entries: &[String]) -> bool {
    let is_well_formed = host.chars().all(|c| is_in_host(c) || c == ':');
    is_well_formed
        && entries.iter().any(|entry| match entry.strip_prefix('*') {
            Some(dot_and_domain) => host.ends_with(dot_and_domain) || dot_and_domain.strip_prefix('.') == Some(host),
            None => normalize(entry) == host,
        })
}

/// The normalized hosts that a text names, in URLs or by themselves. The domain of an email address is not one.
pub(super) fn hosts_in(text: &str) -> impl Iterator<Item = String> {
    let ends_authority = |c: char| !c.is_ascii_graphic() || "/\\?#\"'`<>(),|".contains(c);
    let in_urls =
        text.split("://").skip(1).map(move |rest| host_of(rest.split(ends_authority).next().unwrap_or_default()));
    // Chinese and Japanese have no spaces, so only ASCII counts as part of a name.
    let words = text.split(|c: char| !(c.is_ascii() && is_in_host(c) || c == '@' || c.is_lowercase()));
    let alone = words
        .map(|word| word.trim_matches(['.', '-', '_']))
        .filter(|word| word.eq_ignore_ascii_case("localhost") || is_domain(word) && !word.contains('@'));
    in_urls.chain(alone).filter(|host| (1..=MAX_HOST_BYTES).contains(&host.len())).map(normalize)
}

pub(super) fn is_in_host(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '.' | '-' | '_')
}
