//! Reads a number or code in groups, and tries it against the tables of formats and labels.
//!
//! Spaces may lie inside a value (`4242 4242 4242 4242`) or end it, so the text is read once as chunks between spaces,
//! and the end of each chunk is a [`Cut`] at which the value might end. Each cut is compared with the shapes of its
//! length in `FORMATS`, whose checksum and context give the confidence. `LABELLED` then covers the types that have no
//! fixed shape, by a label or a known prefix and a range of lengths.

use std::sync::LazyLock;

use super::{
    Match, Site,
    formats::{FORMATS, Format, LABELLED, Labelled, Needs},
};
use crate::{
    PiiType,
    privacy::{
        context::Evidence,
        lexer,
        token::{Shape, Token},
        vocabulary::Cue,
        window::{Window, is_listed},
    },
};

const MAX_CHARS: usize = 48;
const MAX_CHUNKS: usize = 9;
/// A space after a longer chunk ends the value.
const MAX_SPACED_CHUNK: usize = 13;
/// No format without a label has fewer.
const MIN_BARE_DIGITS: usize = 4;
const MIN_LABELLED_DIGITS: usize = 2;

// Confidences, in percent.
const VALID_AND_LABELLED: u8 = 100;
/// A match with this confidence outranks a longer reading.
const VALID_CARD: u8 = 95;
const KNOWN_PREFIX: u8 = 88;
const VALID_NEAR_LABEL: u8 = 84;
const VALID: u8 = 80;
const SHAPE_ONLY: u8 = 60;

type ShapeOfFormat = (&'static [u8], &'static Format);

/// The shapes of each length.
static SHAPES: LazyLock<Vec<Vec<ShapeOfFormat>>> = LazyLock::new(|| {
    let mut shapes = vec![Vec::new(); MAX_CHARS + 1];
    for format in FORMATS {
        format.shapes.split(' ').for_each(|shape| shapes[shape.len()].push((shape.as_bytes(), format)));
    }
    shapes
});

/// Chunks with single spaces between them. A chunk is groups of letters and digits that marks join.
struct Code {
    /// In capitals, with `?` for a letter that is not ASCII.
    written: [u8; MAX_CHARS],
    /// The same without separators.
    compact: [u8; MAX_CHARS],
    cuts: [Cut; MAX_CHUNKS],
    chunks: usize,
}

/// The code up to the end of a chunk.
#[derive(Clone, Copy, Default)]
struct Cut {
    end: usize,
    written: usize,
    compact: usize,
    digits: usize,
    /// The length of that last chunk, and whether it has a digit.
    last_length: usize,
    ends_in_digits: bool,
}

pub fn find(site: &Site) -> Option<Match> {
    if !site.token.shape.has_digit() && !is_prefix_of_code(site) {
        return None;
    }
    if site.is_inside_value() {
        return None;
    }
    let code = Code::read(site)?;
    let formatted = code.cuts().rev().filter_map(|cut| code.best_format(site, cut));
    // A valid card outranks a longer reading that takes in the next number too.
    let formatted = formatted.max_by_key(|found| (found.percent >= VALID_CARD, found.end));
    let labelled =
        LABELLED.iter().filter(|row| site.wants(row.kind)).filter_map(|row| code.labelled(site, row, formatted));
    labelled.chain(formatted).max_by_key(|found| (found.end, found.percent))
}

/// Whether a word without digits could begin a code, as in `MRN-20481` and `AB 123456`.
fn is_prefix_of_code(site: &Site) -> bool {
    let Site { window, token, .. } = site;
    let is_upper = token.shape == Shape::Upper;
    let max_length = match (is_upper, site.context.label) {
        (true, Some(_)) => 10,
        (true, None) => 6,
        (false, _) => 3,
    };
    let separator = window.byte(token.end);
    let is_joined = matches!(separator, b'-' | b'_' | b'/' | b'.') || (is_upper && separator == b' ');
    // The "No." of "No.12345" is no part of the value.
    let is_abbreviation = site.entry.filler.is_some() && separator == b'.';
    token.end - token.start <= max_length
        && is_joined
        && !is_abbreviation
        && matches!(window.byte(token.end + 1), b'0'..=b'9' | b'A'..=b'Z')
}

impl Code {
    fn read(site: &Site) -> Option<Self> {
        let window = site.window;
        let mut code = Self { written: [0; MAX_CHARS], compact: [0; MAX_CHARS], cuts: Default::default(), chunks: 0 };
        let mut cut = Cut::default();
        let mut chunk_start = Cut::default();
        let mut group = *site.token;
        while code.append(&mut cut, window.slice(group.start..group.end)) {
            let separator = window.byte(group.end);
            let next = next_group(window, group.end);
            // A label is no part of its value: "Tel.5550134", "SSN/123456789".
            if cut.digits == 0 && code.chunks == 0 && matches!(separator, b'.' | b'/') && site.entry.label.is_some() {
                return None;
            }
            let joins = match separator {
                b' ' => false,
                b'/' => cut.digits < 9,
                b'.' => next.is_some_and(|next| {
                    next.shape.has_digit()
                        || window.byte(next.end) == b'.' && window.byte(next.end + 1).is_ascii_digit()
                }),
                _ => true,
            };
            if !joins || next.is_none() {
                cut = Cut {
                    end: group.end,
                    last_length: cut.written - chunk_start.written,
                    ends_in_digits: cut.digits > chunk_start.digits,
                    ..cut
                };
                let is_plain = cut.last_length == cut.compact - chunk_start.compact;
                if is_plain || code.chunks == 0 || code.cuts[code.chunks - 1].digits == 0 {
                    code.cuts[code.chunks] = cut;
                    code.chunks += 1;
                }
                if separator != b' ' || !is_plain || cut.last_length > MAX_SPACED_CHUNK || code.chunks == MAX_CHUNKS {
                    break;
                }
                chunk_start = Cut { written: cut.written + 1, ..cut };
            }
            let Some(next) = next.filter(|_| cut.written < MAX_CHARS) else { break };
            code.written[cut.written] = separator;
            cut.written += 1;
            group = next;
        }
        let digits = code.cuts().next_back()?.digits;
        (digits >= MIN_BARE_DIGITS || (digits >= MIN_LABELLED_DIGITS && site.context.label.is_some())).then_some(code)
    }

    /// Whether there was room.
    fn append(&mut self, cut: &mut Cut, group: &str) -> bool {
        for c in group.chars() {
            if cut.written == MAX_CHARS {
                return false;
            }
            let byte = if c.is_ascii() { c.to_ascii_uppercase() as u8 } else { b'?' };
            self.written[cut.written] = byte;
            self.compact[cut.compact] = byte;
            cut.written += 1;
            cut.compact += 1;
            cut.digits += usize::from(byte.is_ascii_digit());
        }
        true
    }

    fn cuts(&self) -> impl DoubleEndedIterator<Item = &Cut> {
        self.cuts[..self.chunks].iter()
    }

    fn best_format(&self, site: &Site, cut: &Cut) -> Option<Match> {
        let context = site.context;
        let fitting =
            SHAPES[cut.written].iter().filter(|(shape, format)| fits(shape, &self.written) && site.wants(format.kind));
        let found = fitting.filter_map(|(_, format)| {
            let is_valid = (format.validate)(&self.compact[..cut.compact]);
            let stands_alone = match format.without_label {
                _ if context.is_impersonal() => {
                    is_valid && format.kind == PiiType::CreditCard && context.is_near_card()
                }
                Needs::Nothing => true,
                Needs::Valid | Needs::ValidOrRecord if is_valid => !self.is_among_numbers(site, cut),
                Needs::ValidOrRecord => context.is_in_record(),
                Needs::ValidAndRecord => is_valid && context.is_in_record(),
                Needs::Valid | Needs::Label => false,
            };
            let percent = match context.evidence_of(format.kind) {
                Evidence::None if !stands_alone => return None,
                // A policy that blocks cards must see one under any label.
                Evidence::None if is_valid && format.kind == PiiType::CreditCard => VALID_CARD,
                Evidence::None if is_valid => VALID,
                Evidence::None => SHAPE_ONLY,
                Evidence::Near if is_valid && format.kind != PiiType::CreditCard => VALID_NEAR_LABEL,
                _ if is_valid => VALID_AND_LABELLED,
                evidence => evidence.percent(),
            };
            Some(Match { kind: format.kind, end: cut.end, percent })
        });
        found.max_by_key(|found| found.percent)
    }

    /// Whether these groups are just some of a longer row of numbers, an amount, or a subtraction.
    fn is_among_numbers(&self, site: &Site, cut: &Cut) -> bool {
        let Site { window, token, .. } = site;
        let is_short_and_spaced =
            cut.digits <= 12 && cut.digits == cut.compact && self.written[..cut.written].contains(&b' ');
        let follows_number = window.before(token.start) == b' '
            && window.before(token.start - 1).is_ascii_digit()
            && !site.follows_value;
        let is_followed = || window.byte(cut.end) == b' ' && window.byte(cut.end + 1).is_ascii_digit();
        let is_amount = || {
            cut.digits == 9
                && cut.last_length == 3
                && (self.written[..cut.written].ends_with(b"000") || self.written[3] == b'.')
        };
        is_short_and_spaced && (follows_number || is_followed()) || is_amount() || window.byte(cut.end) == b'='
    }

    fn labelled(&self, site: &Site, row: &Labelled, formatted: Option<Match>) -> Option<Match> {
        let found = |cut: &Cut, percent| Match { kind: row.kind, end: cut.end, percent };
        let first = &self.cuts[0];
        if !site.token.shape.has_digit() || site.token.shape == Shape::Code {
            let letters = self.written.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
            let prefix = site.text().get(..letters).filter(|prefix| prefix.as_bytes() == &self.written[..letters]);
            let is_long_enough =
                if letters < 3 { first.digits >= 6 && !site.context.is_impersonal() } else { first.digits >= 5 };
            if is_long_enough && prefix.is_some_and(|prefix| is_listed(prefix, row.prefixes)) {
                return Some(found(first, KNOWN_PREFIX));
            }
        }
        // "Move the medical records to Q4 2023" does not say what the records' number is.
        let is_aside = site.context.linked && !site.context.stated && !site.context.assigned;
        let evidence =
            site.context.evidence_of(row.kind).min(if is_aside { Evidence::Beside } else { Evidence::Labelled });
        let (min_digits, lengths) = match evidence {
            Evidence::None => return None,
            Evidence::Labelled => &row.loose,
            _ => &row.typical,
        };
        // Of several labels that are near, the latest wins.
        let closeness = if evidence == Evidence::Near { site.context.closeness(Cue::Type(row.kind)) } else { 0 };
        let percent = evidence.percent() + closeness as u8;
        let is_enough = |cut: &&Cut| cut.digits >= *min_digits && lengths.contains(&cut.compact);
        if let Some(known) =
            formatted.filter(|known| known.percent >= VALID_CARD || known.kind == row.kind || first.digits == 0)
        {
            return self.cuts().find(|cut| cut.end == known.end).filter(is_enough).map(|cut| found(cut, percent));
        }
        // Letters before a space are part of the value only if they are no label or ordinary word: "AB 123456".
        let entry = site.entry;
        if first.digits == 0
            && (first.compact > 3 || entry.label.is_some() || entry.filler.is_some() || evidence < Evidence::Labelled)
        {
            return None;
        }
        // Groups that are written apart are short. A long one is a value by itself.
        let whole =
            self.cuts().position(|cut| cut.last_length >= 7 && is_enough(&cut)).map_or(self.chunks, |at| at + 1);
        // A last letter may be a check letter, unless it is the word "I" or "a".
        let ends_well = |cut: &&Cut| {
            cut.ends_in_digits || cut.last_length == 1 && site.window.any_of(cut.end - 1, &["i ", "a ", "i'"]).is_none()
        };
        let cut = self.cuts[..whole].iter().rev().filter(is_enough).find(ends_well)?;
        (!is_date_or_amount(&self.written[..cut.written], evidence) && site.window.byte(cut.end) != b'%')
            .then(|| found(cut, percent))
    }
}

/// The group after the separator at this offset, if it could be part of a code: it has a digit, or is a few capitals.
#[inline]
fn next_group(window: &Window, separator: usize) -> Option<Token> {
    if !matches!(window.byte(separator), b' ' | b'-' | b'.' | b'/' | b'_') {
        return None;
    }
    let first = window.byte(separator + 1);
    if first.is_ascii() && !first.is_ascii_alphanumeric() {
        return None;
    }
    let next = lexer::read(window, separator + 1);
    let is_few_capitals = next.shape == Shape::Upper && next.end - next.start <= 4;
    (next.shape.has_digit() || is_few_capitals).then_some(next)
}

/// In a shape, `9` is a digit, `A` a capital, `X` either, and `_` any separator.
fn fits(shape: &[u8], written: &[u8]) -> bool {
    shape.iter().zip(written).all(|(wanted, byte)| match wanted {
        b'9' => byte.is_ascii_digit(),
        b'A' => byte.is_ascii_uppercase(),
        b'X' => byte.is_ascii_alphanumeric(),
        b'_' => matches!(byte, b' ' | b'-' | b'.' | b'_' | b'/'),
        literal => literal == byte,
    })
}

fn is_date_or_amount(written: &[u8], evidence: Evidence) -> bool {
    let is = |shape: &[u8]| shape.len() == written.len() && fits(shape, written);
    let is_year = |at: usize| matches!(written.get(at..at + 2), Some(b"19" | b"20"));
    let is_year_first = is(b"9999_99_99") || is(b"9999_99_99A99") || (is(b"9999-9999") && is_year(5)) || is(b"9999");
    let is_year_last = [&b"99_99_9999"[..], b"9_99_9999", b"99_9_9999", b"9_9_9999", b"99/9999"].into_iter().any(is);
    let is_date = (is_year_first && is_year(0)) || (is_year_last && is_year(written.len() - 4)) || is(b"99/99/99");
    let mut parts = written.split(|&byte| byte == b'.');
    let is_number = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    let is_decimal = parts.clone().count() == 2 && parts.all(is_number);
    let is_ip_address = written.iter().filter(|&&byte| byte == b'.').count() == 3 && written.len() <= 15;
    is_date || is_decimal || evidence < Evidence::Labelled && (is_ip_address || written.ends_with(b"00000"))
}
