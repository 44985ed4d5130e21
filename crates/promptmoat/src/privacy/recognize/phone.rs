//! Telephone numbers.

use super::{Match, Site, phone_lengths::national_lengths};
use crate::{
    PiiType::Phone,
    privacy::{context::Evidence, token::Shape, window::Window},
};

const MAX_GROUPS: usize = 9;
const MIN_DIGITS: usize = 6;
/// E.164 allows 15, to which come an exit code and a trunk zero.
const MAX_DIGITS: usize = 18;

/// Groups of digits as they are written.
#[derive(Default)]
struct Number {
    has_plus: bool,
    digits: [u8; MAX_DIGITS],
    groups: [Group; MAX_GROUPS],
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct Group {
    length: usize,
    /// The digits up to its end, and the offset of that end.
    total: usize,
    end: usize,
    separator_before: u8,
    is_bracketed: bool,
}

pub fn find(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    let evidence = context.evidence_of(Phone);
    let is_operator = token.shape == Shape::Mark
        && window.before(token.start).is_ascii_alphanumeric()
        && evidence == Evidence::None
        && !site.follows_value;
    if !matches!(window.byte(token.start), b'+' | b'(' | b'0'..=b'9') || is_operator || !site.wants(Phone) {
        return None;
    }
    if let Some(end) = vanity_number(window, token.start) {
        return Some(Match { kind: Phone, end, percent: 85 });
    }
    let number = Number::read(window, token.start)?;
    if number.groups[number.count - 1].total < MIN_DIGITS || token.shape != Shape::Mark && site.is_inside_value() {
        return None;
    }

    let is_bare_allowed = number.has_plus || number.groups[0].is_bracketed || !context.is_impersonal();
    let readings = (1..=number.count).rev().filter_map(|count| {
        let groups = &number.groups[..count];
        let end = extension(window, groups[count - 1].end);
        let is_cut_off = site.runs_on(end) && window.any_of(end, &["-fax", "-office"]).is_none()
            || matches!(window.byte(end), b':' | b'%') && window.byte(end + 1).is_ascii_digit();
        if is_cut_off || groups[count - 1].is_bracketed || groups[count - 1].total < MIN_DIGITS {
            return None;
        }
        let known = number.known_form(site, groups).filter(|_| is_bare_allowed || end > groups[count - 1].end);
        let percent = known.map(|percent| if evidence > Evidence::None { 98 } else { percent });
        Some((
            known.is_some_and(|percent| percent >= 75),
            end,
            percent.or_else(|| number.is_plausible(groups, evidence).then(|| evidence.percent()))?,
        ))
    });
    // A known form outranks a longer reading that takes in the next number too.
    readings.max().map(|(_, end, percent)| Match { kind: Phone, end, percent })
}

impl Number {
    fn read(window: &Window, start: usize) -> Option<Self> {
        let mut number = Self::default();
        let (mut at, mut total, mut separator_before) = (start, 0, 0);
        while number.count < MAX_GROUPS {
            let is_bracketed = window.byte(at) == b'(';
            at = if is_bracketed { window.spaces(at + 1, 1) } else { at };
            if number.count == 0 && window.byte(at) == b'+' {
                number.has_plus = true;
                at = window.spaces(at + 1, 1);
            }
            let mut end = window.digits(at, MAX_DIGITS + 1);
            let digits = window.slice(at..end).as_bytes();
            if digits.is_empty()
                || total + digits.len() > MAX_DIGITS
                || is_bracketed && (window.byte(end) != b')' || number.count > 2)
            {
                break;
            }
            number.digits[total..total + digits.len()].copy_from_slice(digits);
            total += digits.len();
            end += usize::from(is_bracketed);
            number.groups[number.count] = Group { length: digits.len(), total, end, separator_before, is_bracketed };
            number.count += 1;
            (at, separator_before) = match window.byte(end) {
                b' ' if total < 8
                    && (number.has_plus || number.digits[0] == b'0' || number.groups[0].is_bracketed)
                    && matches!(window.byte(end + 1), b'-' | b'/') =>
                {
                    (window.spaces(end + 2, 1), b'-')
                }
                b'/' if total >= 7 => break,
                separator @ (b' ' | b'-' | b'.' | b'/' | b'_') => (end + 1, separator),
                b'(' => (end, b' '),
                _ if is_bracketed => (end, b' '),
                _ => break,
            };
        }
        (number.count > 0).then_some(number)
    }

    /// The confidence in a number whose form needs no label.
    fn known_form(&self, site: &Site, groups: &[Group]) -> Option<u8> {
        let digits = &self.digits[..groups[groups.len() - 1].total];
        let is_decimal = groups.len() == 2 && groups[1].separator_before == b'.';
        if self.has_plus {
            let is_long_enough = digits.len() >= if groups.len() > 1 && digits[0] != b'1' { 8 } else { 10 };
            let is_exact = is_international(digits)
                && is_long_enough
                && (!is_decimal || digits.len() >= 11 && groups[0].length <= 2);
            return if is_exact {
                Some(95)
            } else {
                (is_long_enough && digits.len() <= 15 && !is_decimal).then_some(65)
            };
        }
        let is = |lengths: &[usize]| groups.iter().map(|group| group.length).eq(lengths.iter().copied());
        let has_brackets = groups.iter().any(|group| group.is_bracketed);
        let is_spaced = groups[1..].iter().all(|group| group.separator_before == b' ') && !has_brackets;
        if is_spaced && groups.len() > 1 && self.is_in_row_of_numbers(site, groups.len()) || is_decimal {
            return None;
        }
        let is_north_american =
            is(&[3, 3, 4]) || is(&[1, 3, 3, 4]) && digits[0] == b'1' || is(&[3, 3, 3, 4]) && digits.starts_with(b"001");
        if is_north_american {
            return (!is_spaced || digits[digits.len() - 10] >= b'2' || site.context.is_in_record()).then_some(85);
        }
        if let Some(rest) = digits.strip_prefix(b"00").filter(|_| digits.len() >= 11) {
            return (is_international(rest) && (groups.len() > 1 || site.context.is_in_record())).then_some(75);
        }
        let has_trunk_zero = digits[0] == b'0' && digits[1] != b'0' && matches!(digits.len(), 10..=12);
        let is_chinese_mobile = digits.len() == 11 && digits[0] == b'1' && digits[1] >= b'3';
        let is_known = match groups {
            [_] => {
                let is_british_mobile = digits.len() == 11 && digits.starts_with(b"07");
                let is_in_chinese = || matches!(site.window.char_before(site.token.start), '\u{3400}'..'\u{A000}');
                let is_possible = has_trunk_zero || is_chinese_mobile || digits.len() == 10 && digits[0] >= b'2';
                return (is_british_mobile
                    || is_chinese_mobile && is_in_chinese()
                    || is_possible && site.context.is_in_record())
                .then_some(62);
            }
            [area, ..] if area.is_bracketed => {
                matches!(area.length, 2..=5) && matches!(digits.len(), 9..=12) && !is_year(&digits[..area.length])
            }
            [area, rest @ ..] => {
                let is_grouped =
                    matches!(area.length, 2..=5) && rest.iter().all(|group| group.length >= 2 || groups.len() == 3);
                has_trunk_zero && is_grouped && !self.begins_with_date(groups) || is_chinese_mobile && is(&[3, 4, 4])
            }
            [] => false,
        };
        is_known.then_some(75)
    }

    fn is_plausible(&self, groups: &[Group], evidence: Evidence) -> bool {
        let total = groups[groups.len() - 1].total;
        let is_dotted = groups[1..].iter().all(|group| group.separator_before == b'.');
        let is_fraction =
            groups.len() > 1 && groups[0].length == 1 && self.digits[0] == b'0' && groups[1].separator_before == b'.';
        let is_other = is_fraction
            || self.begins_with_date(groups)
            || is_dotted
                && (groups.len() == 2 && total < 10 && groups[1].length != 4
                    || groups.len() == 4 && groups.iter().all(|group| group.length <= 3))
            || groups.len() == 2
                && is_year(&self.digits[..groups[0].length])
                && is_year(&self.digits[groups[0].length..total]);
        let is_round = self.digits[..total].ends_with(b"00000");
        match evidence {
            Evidence::None => false,
            Evidence::Labelled => total <= 15 && !is_other,
            Evidence::Beside => (if groups.len() > 1 { 7 } else { 8 }..=13).contains(&total) && !is_other && !is_round,
            Evidence::Near => (if groups.len() > 1 { 7 } else { 9 }..=12).contains(&total) && !is_other && !is_round,
        }
    }

    fn begins_with_date(&self, groups: &[Group]) -> bool {
        let [first, second, third, ..] = groups else { return false };
        let is_year = |group: &Group| is_year(&self.digits[group.total - group.length..group.total]);
        second.length <= 2
            && second.separator_before != b' '
            && (is_year(first) && third.length <= 2 || first.length <= 2 && is_year(third))
    }

    fn is_in_row_of_numbers(&self, site: &Site, count: usize) -> bool {
        let Site { window, token, .. } = site;
        count < self.count
            || window.before(token.start) == b' '
                && window.before(token.start - 1).is_ascii_digit()
                && !site.follows_value
    }
}

/// Whether the digits are a calling code and a national number of a length that exists there.
fn is_international(digits: &[u8]) -> bool {
    (1..=3).any(|length| {
        let Some((code, national)) = digits.split_at_checked(length).filter(|_| digits[0] != b'0') else {
            return false;
        };
        let Some(lengths) = national_lengths(code.iter().fold(0, |code, digit| code * 10 + u16::from(digit - b'0')))
        else {
            return false;
        };
        lengths.contains(&national.len()) || national.starts_with(b"0") && lengths.contains(&(national.len() - 1))
    })
}

/// The end of a toll-free number that is spelled in letters: 1-800-FLOWERS.
fn vanity_number(window: &Window, start: usize) -> Option<usize> {
    let word = window.exactly(window.digits(window.exactly(start, "1-8")?, 2), "-")?;
    let end = window.run(word, 12, |byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'-');
    (end - word >= 7 && window.before(end).is_ascii_uppercase() && !window.byte(end).is_ascii_alphanumeric())
        .then_some(end)
}

fn is_year(digits: &[u8]) -> bool {
    matches!(digits, [b'1', b'9', _, _] | [b'2', b'0', _, _])
}

/// The end of an extension after the number, or else of the number.
fn extension(window: &Window, end: usize) -> usize {
    let word = window.spaces(end + usize::from(window.byte(end) == b','), 1);
    let digits = window.any_of(word, &["extension ", "ext. ", "ext.", "ext ", "ext", "x"]);
    digits.map(|start| (start, window.digits(start, 6))).filter(|(start, end)| end > start).map_or(end, |(_, end)| end)
}
