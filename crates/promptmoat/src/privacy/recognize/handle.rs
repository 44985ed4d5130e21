//! Social handles: `@name`, the address of a profile, and a name after that of a network.

use super::{Match, Site};
use crate::{
    PiiType::SocialHandle,
    privacy::{
        context::Evidence,
        token::Shape,
        window::{Window, is_listed},
    },
};

const MAX_HANDLE_BYTES: usize = 40;

/// Decorators, annotations, documentation tags, at-rules, and words that address everyone.
const NOT_HANDLES: &str = "override deprecated test before after beforeeach aftereach autowired inject injectable component \
    service controller restcontroller repository entity bean configuration transactional nullable nonnull notnull valid data \
    getter setter builder id column table input output functionalinterface suppresswarnings springbootapplication mock \
    composable published state binding objc escaping mainactor property staticmethod classmethod abstractmethod dataclass \
    cache cached_property lru_cache contextmanager wraps login_required overload final fixture param params return returns \
    throws exception see since author version link code type typedef example todo brief note file private public protected \
    interface implementation end class media import keyframes charset supports layer apply tailwind include mixin extend \
    use font if else elseif endif foreach endforeach for section echo ts latest next context graph everyone here channel all \
    mention mentions var grant href sql username user name handle symbol sign";
/// After these, `@name` is a variable in SQL.
const SQL_WORDS: &[&str] = &["declare ", "set ", "select ", "exec ", "print ", "= ", "=", "+ ", "values ("];
/// A line that begins with one of these is what the line above it decorates.
const DECLARATIONS: &[&str] =
    &["def ", "async def ", "class ", "public ", "private ", "protected ", "export ", "fun ", "func ", "void "];

const PROFILE_SITES: &[&str] = &[
    "twitter.com/",
    "x.com/",
    "instagram.com/",
    "facebook.com/",
    "linkedin.com/in/",
    "tiktok.com/@",
    "threads.net/@",
    "youtube.com/@",
    "reddit.com/user/",
    "reddit.com/u/",
    "bsky.app/profile/",
    "t.me/",
];
const SITE_PAGES: &str = "home search explore share sharer intent login help about settings hashtag groups pages events watch reel i p username";

pub fn find(site: &Site) -> Option<Match> {
    let (end, percent) =
        if site.token.is_mark(b'@') { (mention(site)?, 85) } else { (profile(site).or_else(|| labelled(site))?, 80) };
    Some(Match { kind: SocialHandle, end, percent })
}

fn mention(site: &Site) -> Option<usize> {
    let Site { window, token, .. } = site;
    let before = window.before(token.start);
    if before.is_ascii_alphanumeric()
        || site.touches_value
        || matches!(before, b'@' | b'_' | b'\\' | b'$' | b'`' | b'[' | b'%')
    {
        return None;
    }
    let first_end = window.run(token.end, MAX_HANDLE_BYTES, is_handle_byte);
    let end = name_end(window, token.end)?;
    if site.context.evidence_of(SocialHandle) == Evidence::Labelled {
        return Some(end);
    }
    let name = window.slice(token.end..first_end);
    let is_time_or_price =
        name.trim_end_matches(['a', 'p', 'm', 'A', 'P', 'M', 'x', 'k']).bytes().all(|byte| byte.is_ascii_digit());
    let is_argument = before == b'(' && window.before(token.start - 1).is_ascii_alphanumeric();
    let is_code = is_argument
        || matches!(window.byte(end), b'(' | b'/' | b'[' | b'{' | b'=')
        || window.any_of(end, &[" = ", " {"]).is_some();
    let follows =
        |word: &&str| token.start.checked_sub(word.len()).is_some_and(|at| window.any_of(at, &[word]).is_some());
    if name.len() < 2 || is_time_or_price || is_code || is_listed(name, NOT_HANDLES) || SQL_WORDS.iter().any(follows) {
        return None;
    }
    let next = window.run(end, 24, |byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
    let is_last_in_line = window.slice(end..next).contains('\n');
    let is_decorator = is_last_in_line && DECLARATIONS.iter().any(|word| window.exactly(next, word).is_some());
    // A handle in the fediverse has its server after it.
    let server_end = || window.exactly(end, "@").and_then(|server| name_end(window, server));
    (!is_decorator).then(|| server_end().unwrap_or(end))
}

fn profile(site: &Site) -> Option<usize> {
    let Site { window, token, .. } = site;
    if !matches!(window.byte(token.end), b'.' | b':')
        || !matches!(token.shape, Shape::Lower | Shape::Title)
        || window.before(token.start) == b'-'
    {
        return None;
    }
    let host = window.any_of(token.start, &["https://", "http://"]).unwrap_or(token.start);
    let domain = window.any_of(host, &["www."]).unwrap_or(host);
    let name = window.any_of(domain, PROFILE_SITES)?;
    name_end(window, name).filter(|&end| !is_listed(window.slice(name..end), SITE_PAGES))
}

/// "Instagram: ana_ruiz". A plain word is too often the start of a sentence.
fn labelled(site: &Site) -> Option<usize> {
    let Site { window, token, context, .. } = site;
    if context.evidence_of(SocialHandle) != Evidence::Labelled
        || !(context.assigned || context.stated)
        || context.linked
    {
        return None;
    }
    let end = name_end(window, token.start)?;
    let name = window.slice(token.start..end);
    let is_unusual = name.contains(|c: char| c == '_' || c.is_ascii_digit()) && name.starts_with(char::is_alphabetic);
    let fills_field =
        context.assigned && token.shape == Shape::Lower && matches!(window.byte(end), b'\n' | b'\r' | b'"' | 0);
    (name.len() >= 3 && (is_unusual || fills_field && !is_listed(name, "true false null none"))).then_some(end)
}

fn is_handle_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn name_end(window: &Window, start: usize) -> Option<usize> {
    let mut end = window.run(start, MAX_HANDLE_BYTES, is_handle_byte);
    let goes_on = |at| matches!(window.byte(at), b'a'..=b'z' | b'0'..=b'9' | b'_');
    while end > start && end - start < MAX_HANDLE_BYTES && matches!(window.byte(end), b'.' | b'-') && goes_on(end + 1) {
        end = window.run(end + 1, MAX_HANDLE_BYTES, is_handle_byte);
    }
    (end > start && !is_handle_byte(window.byte(end))).then_some(end)
}
