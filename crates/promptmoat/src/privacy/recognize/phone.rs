//! Telephone numbers.
//!
//! A telephone number has no checksum, and looks like many dates, amounts and ids. So digits count as one only if their
//! *form* is distinctive, or if a *label* such as "phone" announces them and they look like nothing else.
//!
//! The digits are first read as groups, with their brackets and separators. The last groups may belong to whatever
//! follows, as in `+1 415 555 0134 24 hours`, so every prefix of the groups is tried. A strong form beats a longer
//! reading, and otherwise the longest wins. An extension such as `x22` is included.
//!
//! # Forms that need no label
//!
//! | Rule | Example | Percent | Why it is distinctive |
//! |---|---|---|---|
//! | International | `+44 20 7946 0958` | 95 | The calling code exists, and has numbers of this length |
//! | Loose international | `+999 1234 5678` | 65 | A plus sign, and a length that E.164 allows |
//! | Vanity | `1-800-FLOWERS` | 85 | A toll-free prefix before capitals |
//! | North American | `415-555-0134` | 85 | Groups of 3, 3 and 4, perhaps after `1` or `001` |
//! | Exit code | `0044 20 7946 0958` | 75 | `00` stands for the plus sign of an international number |
//! | Bracketed area code | `(11) 91234-5678` | 75 | Little else is written so, except a year in a citation |
//! | Trunk zero | `020 7946 0958` | 75 | An amount has no leading zero, and dates are ruled out |
//! | Chinese mobile | `138 1234 5678` | 75 | `13` to `19`, in groups of 3, 4 and 4 |
//! | Ungrouped | `07700900123` | 62 | A British mobile, a Chinese one in Chinese text, or a number in a record |
//!
//! A label raises any of these but a vanity number to 98. After a label of a thing, as in `order 415-555-0134`, a form
//! counts only with a plus sign, a bracketed first group or an extension.
//!
//! # Numbers that need a label
//!
//! `Phone: 5550134` has no distinctive form. The weaker or more distant the label, the narrower the range of lengths
//! that is accepted. Even a clear label does not make a number of a date (`2024-01-15`), a decimal (`0.1234567`), an
//! IPv4 address (`10.20.30.40`) or a range of years (`1999-2004`).
//!
//! # Look-alikes that are refused without a label
//!
//! | Rule | Example | Why |
//! |---|---|---|
//! | Operator | `x+4155550134` | A plus sign or bracket that touches a word is arithmetic or a call |
//! | Inside a value | `ORD-415-555-0134` | The digits are only part of an id |
//! | Row of numbers | `415 555 0134 7788` | Any three columns of a table could have these lengths |
//! | Spaced amounts | `100 200 3000` | No North American area code starts with 0 or 1 |
//! | Signed decimal | `+48.8566140` | A coordinate; `+1.4155550134` is long enough to be a number |

use super::{Match, Site, phone_lengths::national_lengths};
use crate::{
    PiiType::Phone,
    privacy::{context::Evidence, token::Shape, window::Window},
};

const MAX_GROUPS: usize = 9;
const MIN_DIGITS: usize = 6;
/// E.164 allows 15, to which come an exit code and a trunk zero.
const MAX_DIGITS: usize = 18;
const MAX_E164_DIGITS: usize = 15;
const MAX_EXTENSION_DIGITS: usize = 6;

// The confidence in each form, in percent.
const LABELLED_FORM: u8 = 98;
const INTERNATIONAL: u8 = 95;
const NORTH_AMERICAN: u8 = 85;
const VANITY: u8 = 85;
const GROUPED: u8 = 75;
const LOOSE_INTERNATIONAL: u8 = 65;
const UNGROUPED: u8 = 62;
/// A form with this confidence outranks a longer reading that takes in the next number too.
const MIN_STRONG_FORM: u8 = GROUPED;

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

/// One way to read the digits. The fields are in the order in which they rank readings.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reading {
    is_strong_form: bool,
    end: usize,
    percent: u8,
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
        return Some(Match { kind: Phone, end, percent: VANITY });
    }
    let number = Number::read(window, token.start)?;
    if number.groups[number.count - 1].total < MIN_DIGITS || token.shape != Shape::Mark && site.is_inside_value() {
        return None;
    }

    let may_go_by_form = number.has_plus || number.groups[0].is_bracketed || !context.is_impersonal();
    let readings = (1..=number.count).rev().filter_map(|count| {
        let groups = &number.groups[..count];
        let last = &groups[count - 1];
        let end = extension(window, last.end);
        if is_cut_off(site, end) || last.is_bracketed || last.total < MIN_DIGITS {
            return None;
        }
        let has_extension = end > last.end;
        let form = number.known_form(site, groups).filter(|_| may_go_by_form || has_extension);
        let percent = match form {
            Some(_) if evidence > Evidence::None => LABELLED_FORM,
            Some(percent) => percent,
            None if number.is_plausible(groups, evidence) => evidence.percent(),
            None => return None,
        };
        let is_strong_form = form.is_some_and(|percent| percent >= MIN_STRONG_FORM);
        Some(Reading { is_strong_form, end, percent })
    });
    readings.max().map(|Reading { end, percent, .. }| Match { kind: Phone, end, percent })
}

impl Number {
    /// Reads as many groups as could belong to one number.
    fn read(window: &Window, start: usize) -> Option<Self> {
        let mut number = Self::default();
        let mut at = start;
        let mut total = 0;
        let mut separator_before = 0;
        while number.count < MAX_GROUPS {
            let is_bracketed = window.byte(at) == b'(';
            at = if is_bracketed { window.spaces(at + 1, 1) } else { at };
            if number.count == 0 && window.byte(at) == b'+' {
                number.has_plus = true;
                at = window.spaces(at + 1, 1);
            }
            let mut end = window.digits(at, MAX_DIGITS + 1);
            let digits = window.slice(at..end).as_bytes();
            // Only the first three groups may be in brackets, as the trunk zero is in `+49 (0)30 901820`.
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
                // A spaced dash or slash may follow the area code, as in `030 / 9018200`.
                b' ' if total < 8
                    && (number.has_plus || number.digits[0] == b'0' || number.groups[0].is_bracketed)
                    && matches!(window.byte(end + 1), b'-' | b'/') =>
                {
                    (window.spaces(end + 2, 1), b'-')
                }
                // After a whole number, a slash leads to another one.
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
            return form_after_plus(digits, groups, is_decimal);
        }
        let has_brackets = groups.iter().any(|group| group.is_bracketed);
        let is_spaced = groups[1..].iter().all(|group| group.separator_before == b' ') && !has_brackets;
        let is_in_row = is_spaced && groups.len() > 1 && self.is_in_row_of_numbers(site, groups.len());
        if is_in_row || is_decimal {
            return None;
        }
        if is_north_american(digits, groups) {
            let has_valid_area_code = digits[digits.len() - 10] >= b'2';
            return (!is_spaced || has_valid_area_code || site.context.is_in_record()).then_some(NORTH_AMERICAN);
        }
        if digits.len() >= 11
            && let Some(rest) = digits.strip_prefix(b"00")
        {
            // Without groups, it is as likely an id that is padded with zeros.
            return (is_international(rest) && (groups.len() > 1 || site.context.is_in_record())).then_some(GROUPED);
        }
        self.national_form(site, digits, groups)
    }

    /// The confidence in a number without a calling code that is not grouped in the North American way.
    fn national_form(&self, site: &Site, digits: &[u8], groups: &[Group]) -> Option<u8> {
        let has_trunk_zero = digits[0] == b'0' && digits[1] != b'0' && matches!(digits.len(), 10..=12);
        let is_chinese_mobile = digits.len() == 11 && digits[0] == b'1' && digits[1] >= b'3';
        match groups {
            [_] => {
                let is_british_mobile = digits.len() == 11 && digits.starts_with(b"07");
                let is_in_chinese = || matches!(site.window.char_before(site.token.start), '\u{3400}'..'\u{A000}');
                let may_be_north_american = digits.len() == 10 && digits[0] >= b'2';
                let is_possible = has_trunk_zero || is_chinese_mobile || may_be_north_american;
                let is_known = is_british_mobile
                    || (is_chinese_mobile && is_in_chinese())
                    || (is_possible && site.context.is_in_record());
                is_known.then_some(UNGROUPED)
            }
            [area, ..] if area.is_bracketed => {
                let is_area_code = matches!(area.length, 2..=5) && !is_year(&digits[..area.length]);
                (is_area_code && matches!(digits.len(), 9..=12)).then_some(GROUPED)
            }
            [area, rest @ ..] => {
                let is_grouped =
                    matches!(area.length, 2..=5) && rest.iter().all(|group| group.length >= 2 || groups.len() == 3);
                let is_trunk_form = has_trunk_zero && is_grouped && !self.begins_with_date(groups);
                let is_known = is_trunk_form || (is_chinese_mobile && has_lengths(groups, &[3, 4, 4]));
                is_known.then_some(GROUPED)
            }
            [] => None,
        }
    }

    /// Whether a label of this strength is enough for digits that have no known form.
    fn is_plausible(&self, groups: &[Group], evidence: Evidence) -> bool {
        let total = groups[groups.len() - 1].total;
        let is_grouped = groups.len() > 1;
        let (min_digits, max_digits) = match evidence {
            Evidence::None => return false,
            Evidence::Labelled => (MIN_DIGITS, MAX_E164_DIGITS),
            Evidence::Beside => (if is_grouped { 7 } else { 8 }, 13),
            Evidence::Near => (if is_grouped { 7 } else { 9 }, 12),
        };
        // A round number is an amount, unless a clear label says otherwise.
        let is_amount = evidence < Evidence::Labelled && self.digits[..total].ends_with(b"00000");
        (min_digits..=max_digits).contains(&total) && !is_amount && !self.is_look_alike(groups)
    }

    /// Whether the groups are a decimal, an IPv4 address, a range of years or a date.
    fn is_look_alike(&self, groups: &[Group]) -> bool {
        let first = &groups[0];
        let total = groups[groups.len() - 1].total;
        let is_dotted = groups[1..].iter().all(|group| group.separator_before == b'.');
        let is_fraction =
            groups.len() > 1 && first.length == 1 && self.digits[0] == b'0' && groups[1].separator_before == b'.';
        // Four digits after the dot may be a local number: `555.0134`.
        let is_decimal = is_dotted && groups.len() == 2 && total < 10 && groups[1].length != 4;
        let is_ip_address = is_dotted && groups.len() == 4 && groups.iter().all(|group| group.length <= 3);
        let is_range_of_years =
            groups.len() == 2 && is_year(&self.digits[..first.length]) && is_year(&self.digits[first.length..total]);
        is_fraction || is_decimal || is_ip_address || is_range_of_years || self.begins_with_date(groups)
    }

    /// Whether the first three groups are a date, with its year first or last.
    fn begins_with_date(&self, groups: &[Group]) -> bool {
        let [first, second, third, ..] = groups else { return false };
        let is_year = |group: &Group| is_year(&self.digits[group.total - group.length..group.total]);
        second.length <= 2
            && second.separator_before != b' '
            && (is_year(first) && third.length <= 2 || first.length <= 2 && is_year(third))
    }

    /// Whether more digits follow the first `count` groups, or a number that is no finding stands just before them.
    fn is_in_row_of_numbers(&self, site: &Site, count: usize) -> bool {
        let Site { window, token, .. } = site;
        count < self.count
            || window.before(token.start) == b' '
                && window.before(token.start - 1).is_ascii_digit()
                && !site.follows_value
    }
}

/// Whether a number that ended here would be cut out of something longer, such as an id or a time of day.
fn is_cut_off(site: &Site, end: usize) -> bool {
    let window = site.window;
    let runs_on = site.runs_on(end) && window.any_of(end, &["-fax", "-office"]).is_none();
    runs_on || (matches!(window.byte(end), b':' | b'%') && window.byte(end + 1).is_ascii_digit())
}

/// The confidence in a number that starts with a plus sign, which a signed amount does too.
fn form_after_plus(digits: &[u8], groups: &[Group], is_decimal: bool) -> Option<u8> {
    let min_digits = if groups.len() > 1 && digits[0] != b'1' { 8 } else { 10 };
    if digits.len() < min_digits {
        return None;
    }
    // One dot is allowed where it parts a short calling code from a long number: `+1.4155550134`.
    let is_dot_after_code = digits.len() >= 11 && groups[0].length <= 2;
    if is_international(digits) && (!is_decimal || is_dot_after_code) {
        return Some(INTERNATIONAL);
    }
    (digits.len() <= MAX_E164_DIGITS && !is_decimal).then_some(LOOSE_INTERNATIONAL)
}

fn is_north_american(digits: &[u8], groups: &[Group]) -> bool {
    has_lengths(groups, &[3, 3, 4])
        || (has_lengths(groups, &[1, 3, 3, 4]) && digits[0] == b'1')
        || (has_lengths(groups, &[3, 3, 3, 4]) && digits.starts_with(b"001"))
}

fn has_lengths(groups: &[Group], lengths: &[usize]) -> bool {
    groups.iter().map(|group| group.length).eq(lengths.iter().copied())
}

/// Whether the digits are a calling code and a national number of a length that exists there.
fn is_international(digits: &[u8]) -> bool {
    // A calling code has one to three digits, and never starts with a zero.
    if digits.starts_with(b"0") {
        return false;
    }
    (1..=3).any(|code_length| {
        let Some((code, national)) = digits.split_at_checked(code_length) else { return false };
        let code = code.iter().fold(0, |code, digit| code * 10 + u16::from(digit - b'0'));
        let Some(lengths) = national_lengths(code) else { return false };
        // People often keep the trunk zero, which the lengths do not count: `+44 (0)20 7946 0958`.
        lengths.contains(&national.len()) || (national.starts_with(b"0") && lengths.contains(&(national.len() - 1)))
    })
}

/// The end of a toll-free number that is spelled in letters: 1-800-FLOWERS.
fn vanity_number(window: &Window, start: usize) -> Option<usize> {
    let after_eight = window.exactly(start, "1-8")?;
    let prefix_end = window.digits(after_eight, 2);
    let word = window.exactly(prefix_end, "-")?;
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
    let Some(start) = window.any_of(word, &["extension ", "ext. ", "ext.", "ext ", "ext", "x"]) else { return end };
    let digits_end = window.digits(start, MAX_EXTENSION_DIGITS);
    if digits_end > start { digits_end } else { end }
}

#[cfg(test)]
mod tests {
    use crate::{Direction, PiiType, Policy, PrivacyGuard};

    #[test]
    fn the_documented_examples_hold() {
        let guard = PrivacyGuard::new(&Policy::default().privacy_guard, None).unwrap();
        let percent = |text| {
            let found = guard.find(text, Direction::Input).unwrap().redactions;
            let phone = found.iter().find(|found| found.pii_type == Some(PiiType::Phone))?;
            Some((phone.confidence * 100.0).round() as u8)
        };
        for (text, expected) in [
            ("+44 20 7946 0958", 95),
            ("+1.4155550134", 95),
            ("+999 1234 5678", 65),
            ("1-800-FLOWERS", 85),
            ("415-555-0134", 85),
            ("0044 20 7946 0958", 75),
            ("(11) 91234-5678", 75),
            ("020 7946 0958", 75),
            ("030 / 9018200", 75),
            ("138 1234 5678", 75),
            ("07700900123", 62),
            ("Phone: 415-555-0134", 98),
            ("Phone: 5550134", 90),
        ] {
            assert_eq!(percent(text), Some(expected), "{text}");
        }
        for text in [
            "order 415-555-0134",
            "Phone: 2024-01-15",
            "Phone: 0.1234567",
            "Phone: 10.20.30.40",
            "Phone: 1999-2004",
            "x+4155550134",
            "ORD-415-555-0134",
            "415 555 0134 7788",
            "100 200 3000",
            "+48.8566140",
        ] {
            assert_eq!(percent(text), None, "{text}");
        }
    }
}
