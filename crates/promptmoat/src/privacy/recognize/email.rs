//! Email addresses, also when they are spelled out: "ana dot ruiz at example dot org".

use super::{Match, Site};
use crate::{
    PiiType::Email,
    privacy::{
        context::Evidence,
        lexer::is_letter,
        token::Shape,
        window::{Window, is_listed},
    },
};

/// Twice what the standard allows, since people do not know the standard.
const MAX_LOCAL_BYTES: usize = 128;
const MAX_DOMAIN_BYTES: usize = 255;
const MAX_SPELLED_DOTS: usize = 3;

const AT_SIGNS: &[&str] = &["@", "%40", "\\u0040", "&#64;", "\\@"];
const BRACKETED_AT: &[&str] = &["[at]", "(at)", "{at}", "<at>", "[@]", "(@)"];
const BRACKETED_DOT: &[&str] = &["[dot]", "(dot)", "{dot}", "<dot>", "[.]", "(.)"];

/// A spelled address must end in one of these, or ordinary sentences would pass for one.
const COMMON_ENDINGS: &str = "com org net edu gov mil int info biz io co ai dev app me uk us ca au nz de fr es it nl be ch at \
    se no dk fi pl pt br mx ar in cn jp kr ru ie za eu example";
const MAIL_HOSTS: &str = "gmail googlemail yahoo hotmail outlook icloud aol proton protonmail gmx fastmail yandex";
/// Before "at", these lead to a web site.
const NOT_MAILBOXES: &str = "us me it them him her you look looking looked available online found hosted is are was live \
    more out up work works working visit here there site website page located published account shop apply or and";
/// `logo@2x.png` is a file.
const FILE_ENDINGS: &str = "png jpg jpeg gif svg webp js css json html txt yaml yml service";

/// A quick test of what follows a word.
#[inline]
pub fn may_be_spelled(window: &Window, end: usize) -> bool {
    // Setting the bit 0x20 lowers a letter's case. It also turns `[` into `{`, and `@` into a backtick.
    match window.byte(end + 1) | 0x20 {
        b'a' => window.byte(end + 2) | 0x20 == b't' && window.byte(end + 3) == b' ',
        b'd' => window.byte(end + 2) | 0x20 == b'o' && window.byte(end + 3) | 0x20 == b't',
        // `[`, `{`, `(` and `<`, then "at", "dot" or their signs.
        b'{' | b'(' | b'<' => matches!(window.byte(end + 2) | 0x20, b'a' | b'd' | b'`' | b'.'),
        b'`' => window.byte(end + 2) == b' ',
        _ => false,
    }
}

pub fn find(site: &Site) -> Option<Match> {
    let Site { window, token, .. } = site;
    let next = window.byte(token.end);
    let goes_on = is_joiner(next)
        || matches!(next, b'@' | b'[' | b'(' | b'{' | b'<' | b'\\' | b'&')
        || next == b' ' && may_be_spelled(window, token.end);
    if token.shape == Shape::Mark || !goes_on {
        return None;
    }
    let (local_end, local_is_spelled) = local_part(window, token.start, token.end)?;
    let (domain_start, at) = at_sign(window, local_end)?;
    let domain = domain(window, domain_start, at != At::Sign)?;
    let ending = window.slice(domain.last_label..domain.end);
    let is_address = match at {
        At::Sign => !is_listed(ending, FILE_ENDINGS) && !is_login_to_host(site, local_end, domain.end),
        At::Bracketed => true,
        At::Spaced | At::Word if !is_listed(ending, COMMON_ENDINGS) => false,
        At::Spaced | At::Word => {
            let local = window.slice(token.start..local_end);
            let is_mail_host = is_listed(window.slice(domain_start..word_end(window, domain_start)), MAIL_HOSTS);
            let is_likely = local_is_spelled || domain.is_spelled || is_mail_host || at == At::Spaced;
            let is_labelled = site.context.evidence_of(Email) == Evidence::Labelled;
            (is_likely || is_labelled)
                && !is_listed(local, NOT_MAILBOXES)
                && (is_labelled || site.entry.label.is_none() || domain.is_spelled)
        }
    };
    // "Put a dot ana@example.org" has no spelled part.
    let is_address = is_address && !(local_is_spelled && at == At::Sign && !domain.is_spelled);
    is_address.then_some(Match { kind: Email, end: domain.end, percent: if at == At::Sign { 100 } else { 85 } })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum At {
    Sign,
    Spaced,
    Bracketed,
    Word,
}

struct Domain {
    end: usize,
    last_label: usize,
    is_spelled: bool,
}

fn is_joiner(byte: u8) -> bool {
    matches!(byte, b'.' | b'_' | b'-' | b'+' | b'%' | b'\'')
}

fn word_end(window: &Window, start: usize) -> usize {
    let mut end = start;
    while end - start < MAX_LOCAL_BYTES {
        match window.char(end) {
            c if c.is_ascii_alphanumeric() || !c.is_ascii() && is_letter(c) => end += c.len_utf8(),
            _ => break,
        }
    }
    end
}

/// Returns its end, and whether a dot in it is spelled.
fn local_part(window: &Window, start: usize, first_word_end: usize) -> Option<(usize, bool)> {
    let mut end = first_word_end;
    let mut spelled_dots = 0;
    while end - start <= MAX_LOCAL_BYTES && spelled_dots <= MAX_SPELLED_DOTS {
        let next = match window.byte(end) {
            b'%' if window.exactly(end, "%40").is_some() => None,
            byte if is_joiner(byte) => Some(window.run(end, 2, is_joiner)),
            _ => spelled_dot(window, end).inspect(|_| spelled_dots += 1),
        };
        match next.map(|next| (next, word_end(window, next))) {
            Some((next, word_end)) if word_end > next || window.byte(next) == b'@' => end = word_end,
            _ => return Some((end, spelled_dots > 0)),
        }
    }
    None
}

fn spelled_dot(window: &Window, at: usize) -> Option<usize> {
    window
        .any_of(at, &[" dot "])
        .or_else(|| window.any_of(window.spaces(at, 1), BRACKETED_DOT).map(|end| window.spaces(end, 1)))
}

/// The start of the domain, and how the at sign before it is written.
fn at_sign(window: &Window, at: usize) -> Option<(usize, At)> {
    if let Some(end) = window.any_of(at, AT_SIGNS) {
        return Some(if window.byte(end) == b' ' { (end + 1, At::Spaced) } else { (end, At::Sign) });
    }
    if let Some(end) = window.any_of(window.spaces(at, 1), BRACKETED_AT) {
        return Some((window.spaces(end, 1), At::Bracketed));
    }
    if let Some(end) = window.any_of(at, &[" @ "]) {
        return Some((end, At::Spaced));
    }
    window.any_of(at, &[" at "]).map(|end| (end, At::Word))
}

/// The longest run of two or more labels whose last is all letters.
fn domain(window: &Window, start: usize, is_disguised: bool) -> Option<Domain> {
    let mut label = start;
    let mut is_spelled = false;
    let mut found = None::<Domain>;
    while label - start < MAX_DOMAIN_BYTES {
        let first_word_end = word_end(window, label);
        let mut end = first_word_end;
        while end > label && end - start < MAX_DOMAIN_BYTES && matches!(window.byte(end), b'-' | b'_') {
            let next = window.run(end, 2, |byte| matches!(byte, b'-' | b'_'));
            match word_end(window, next) {
                word_end if word_end > next => end = word_end,
                _ => break,
            }
        }
        let word = window.slice(label..first_word_end);
        // "ana@example.org.Then" is two sentences.
        let begins_sentence = found.is_some()
            && word.len() > 3
            && word.starts_with(char::is_uppercase)
            && word.ends_with(char::is_lowercase);
        if word.is_empty()
            || begins_sentence && is_listed(window.slice(found.as_ref()?.last_label..label - 1), COMMON_ENDINGS)
        {
            break;
        }
        if label > start && word.len() >= 2 && word.chars().all(char::is_alphabetic) {
            // A hyphen ends the last label, except in Punycode such as `xn--p1ai`.
            let end = if word == "xn" { end } else { first_word_end };
            found = Some(Domain { end, last_label: label, is_spelled });
        }
        let spaced_dot = || window.any_of(end, &[" . "]).filter(|_| is_disguised && found.is_none());
        label = match window.exactly(end, ".") {
            Some(next) => next,
            None => match spelled_dot(window, end).or_else(spaced_dot) {
                Some(next) => {
                    is_spelled = true;
                    next
                }
                None => break,
            },
        };
    }
    found
}

/// `git@example.org:team/repo` names a service, not a person.
fn is_login_to_host(site: &Site, local_end: usize, end: usize) -> bool {
    site.window.slice(site.token.start..local_end) == "git" && matches!(site.window.byte(end), b':' | b'/')
}
