//! Passwords and PINs, which only a label or their place in a URL gives away.

use super::{Match, Site};
use crate::{
    PiiType::Secret,
    privacy::{
        context::Evidence,
        token::Shape,
        vocabulary::Cue,
        window::{LOOK_BEHIND, is_listed},
    },
};

const MAX_PASSWORD_BYTES: usize = 256;

/// What stands after "password" in code and in talk about passwords.
const NOT_PASSWORDS: &str = "null none nil true false undefined string str text varchar bytes optional required password \
    passwd pwd pass secret hash input value example yes empty blank wrong incorrect correct invalid valid weak strong \
    secure insecure safe unsafe short long unknown hidden forgotten lost stolen reset good fine okay great easy simple hard \
    private public unique different same important necessary mandatory sensitive confidential complex case here there \
    below above wrong what this that ready known shown written broken right enough";

pub fn find(site: &Site) -> Option<Match> {
    let end = pin(site).or_else(|| labelled(site))?;
    secret(site, end, 80)
}

/// The password in `postgres://ana:password@host`.
pub fn find_in_url(site: &Site) -> Option<Match> {
    let Site { window, token, .. } = site;
    if window.before(token.start) != b':' || window.byte(token.start) == b'/' {
        return None;
    }
    let is_user =
        |at: &usize| matches!(window.before(*at), b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-' | b'.');
    // The colon, the user name and the `://` before it must all lie within the look-behind.
    let user = (0..token.start).rev().take(LOOK_BEHIND - 4).find(|at| !is_user(at))?;
    window.exactly(user.checked_sub(3)?, "://")?;
    let end = window
        .run(token.start, MAX_PASSWORD_BYTES, |byte| byte.is_ascii_graphic() && !matches!(byte, b'/' | b'"' | b'\''));
    let (password, _) = window.slice(token.start..end).rsplit_once('@')?;
    secret(site, token.start + password.len(), 100).filter(|_| !is_reference(password))
}

fn secret(site: &Site, end: usize, percent: u8) -> Option<Match> {
    let holds_placeholder = (site.token.start..end).any(|at| site.placeholders.end_of(site.window, at).is_some());
    (site.wants(Secret) && !holds_placeholder).then_some(Match { kind: Secret, end, percent })
}

fn pin(site: &Site) -> Option<usize> {
    let Site { token, context, .. } = site;
    let is_pin = context.evidence(Cue::Pin) == Evidence::Labelled && token.shape == Shape::Digits;
    (is_pin && matches!(token.end - token.start, 4..=8) && !site.runs_on(token.end)).then_some(token.end)
}

fn labelled(site: &Site) -> Option<usize> {
    let Site { window, token, context, .. } = site;
    let evidence = context.evidence(Cue::Password);
    if evidence == Evidence::None {
        return None;
    }
    let start = token.start;
    let before = window.before(token.start);
    let first = window.byte(token.start);
    let is_given = evidence > Evidence::Near && (context.assigned || context.stated);
    let is_field = context.at_field_start && evidence == Evidence::Labelled;
    let is_bold = window.slice(0..start).ends_with(" **");
    let begins_value = is_bold
        || matches!(before, 0 | b' ' | b'\t' | b'\n' | b'"' | b'\'' | b'`' | 0x80..)
        || is_given && matches!(before, b':' | b'=' | b'>');
    let is_syntax = matches!(first, b'"' | b'\'' | b'`' | b':' | b'=' | b'\\' | b',' | b'<' | b'>' | 0x80..)
        && token.shape == Shape::Mark;
    if !is_field && (!begins_value || is_syntax || window.exactly(start, "**").is_some()) {
        return None;
    }
    // A quote opens a value only if no word ends at it: in `"password": …` it closes the key.
    let is_quoted = matches!(before, b'"' | b'\'' | b'`') && !window.before(start - 1).is_ascii_alphanumeric();
    if matches!(before, b'"' | b'\'' | b'`') && !is_quoted {
        return None;
    }
    let in_query = before == b'=' && !is_quoted;
    let belongs = |byte| match byte {
        0 | b'\n' | b'\r' => false,
        _ if is_field => true,
        _ if is_quoted => byte != before && (byte != b' ' || is_given),
        b'&' | b';' => !in_query,
        b'<' => before != b'>',
        // The first bytes of Chinese and Japanese characters, which follow a value without a space.
        0xE3..=0xE9 => false,
        _ => !matches!(byte, b' ' | b'\t' | b'"' | b'`'),
    };
    let run_end = window.run(start, MAX_PASSWORD_BYTES, belongs);
    let mut value = window.slice(start..run_end);
    let is_delimited = is_field || is_quoted && window.byte(run_end) == before;
    if !is_delimited {
        value = if is_bold { value.split_once("**")?.0 } else { value };
        value = value.split("\\n").next()?.trim_end_matches(['.', ',', ';', ':', '?', '\'', '}', ']']);
        value = if value.contains('(') { value } else { value.trim_end_matches(')') };
    }
    value = value.strip_suffix('\\').unwrap_or(value);
    let is_next_setting = value.trim_end_matches('=').contains('=') && (!is_given || before == b'\n');
    // The weaker the evidence, the more the value itself must look like a password.
    let is_password = match evidence {
        _ if is_next_setting => false,
        _ if value.len() < 4 || is_reference(value) || !is_delimited && is_expression(value) => false,
        Evidence::Labelled if is_given && is_delimited => {
            is_field
                || !is_listed(value, NOT_PASSWORDS)
                    && value.split(' ').count() <= 6
                    && !value.to_lowercase().contains("password ")
        }
        Evidence::Labelled if is_given => variety(value) >= 2 || is_lone_word(site, value),
        Evidence::Labelled => {
            value.len() >= 6 && (variety(value) >= 2 || is_delimited && !is_listed(value, NOT_PASSWORDS))
        }
        _ if is_given => variety(value) >= 2,
        _ => value.len() >= 8 && variety(value) >= 3 && !value.contains(['/', '=']),
    };
    is_password.then_some(start + value.len())
}

/// How many of these it has: letters, capitals after small letters, digits, symbols.
fn variety(value: &str) -> usize {
    let has_symbol =
        value.trim_end_matches(['!', '*']).contains(|c: char| c.is_ascii_punctuation() && !"-_.'/(),:".contains(c));
    let has_inner_capital = value
        .as_bytes()
        .windows(2)
        .any(|pair| !pair[0].is_ascii_uppercase() && !b"-/( ".contains(&pair[0]) && pair[1].is_ascii_uppercase());
    let has_digit = value.contains(|c: char| c.is_ascii_digit());
    // "8-character" and "12+" describe a password.
    let is_measure = value
        .split_once('-')
        .is_some_and(|(count, unit)| count.parse::<u8>().is_ok() && !unit.contains(|c: char| c.is_uppercase()));
    let has_letter = value.contains(char::is_alphabetic);
    let is_emphatic = has_digit && value.ends_with(['!', '*']);
    if is_measure {
        1
    } else {
        [has_letter, has_inner_capital, has_digit, has_symbol || is_emphatic].into_iter().filter(|has| *has).count()
    }
}

/// "password: sunshine" and "my password is sunshine.", but not "the password is expired."
fn is_lone_word(site: &Site, value: &str) -> bool {
    let Site { window, token, context, .. } = site;
    if value.bytes().all(|byte| byte.is_ascii_digit()) {
        return true;
    }
    let end = token.start + value.len();
    let word = value.trim_end_matches('!');
    let is_last = matches!(window.byte(end), 0 | b'\n' | b'\r' | b'.' | b',' | b'&' | b';' | b'<' | b'"' | b'\\')
        || window.exactly(end, " and ").is_some();
    let is_description = !context.assigned
        && ["ed", "ing", "ble", "ly", "ive", "ful", "less"].iter().any(|ending| word.ends_with(ending));
    let is_variable = word.contains(['_', '.']) || word.to_ascii_lowercase().contains("password");
    is_last
        && token.shape.is_word()
        && !context.linked
        && !is_description
        && !is_variable
        && site.entry.filler.is_none()
        && site.entry.label.is_none()
        && !is_listed(word, NOT_PASSWORDS)
}

/// A variable, a blank to fill in, a mask or a placeholder.
fn is_reference(value: &str) -> bool {
    let is_variable = value.strip_prefix('$').is_some_and(|name| {
        name.starts_with(['{', '('])
            || name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
            || name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
    });
    let is_blank = [('<', '>'), ('{', '}'), ('[', ']'), ('%', '%')].iter().any(|&(open, close)| {
        value.starts_with(open)
            && (value.ends_with(close)
                || open != '%' && value[1..].bytes().all(|byte| byte.is_ascii_alphabetic() || b"_{ ".contains(&byte)))
    });
    is_variable
        || is_blank
        || value.chars().all(|c| "*xX.•_-#".contains(c))
        || value.to_ascii_lowercase().starts_with("your")
}

/// Code that gets a password from somewhere, or a link.
fn is_expression(value: &str) -> bool {
    let name = value.trim_start_matches(|c: char| c.is_ascii_alphabetic() || matches!(c, '_' | '.'));
    let path = &value[..value.len() - name.len()];
    let is_call = path.len() >= 3
        && name.starts_with(['(', '[', '<'])
        && (name.len() == 1
            || name.ends_with([')', '>'])
            || name[1..].starts_with(['\'', '"'])
            || path.contains(['.', '_'])
            || name[1..].bytes().all(|byte| byte.is_ascii_alphabetic()));
    let lower = path.to_ascii_lowercase();
    // The type of a parameter, such as `&str`, `&[u8]` or `*const`.
    let is_pointer = value
        .strip_prefix(['&', '*'])
        .is_some_and(|to| to.starts_with('[') || to.bytes().all(|byte| byte.is_ascii_alphabetic()));
    is_call
        || is_pointer
        || path.len() >= 3 && name.starts_with("::")
        || name.is_empty() && (path.contains('.') || lower.contains("password") && path.len() > 8)
        || value.contains("://")
}
