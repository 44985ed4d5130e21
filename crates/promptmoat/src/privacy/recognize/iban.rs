//! International bank account numbers.

use super::{Match, Site, checksum};
use crate::{
    PiiType::Iban,
    privacy::{context::Evidence, token::Shape, window::is_listed},
};

/// The countries whose numbers have each length.
const LENGTHS: &[(usize, &str)] = &[
    (15, "NO"),
    (16, "BE"),
    (18, "DK FI FK FO GL NL SD"),
    (19, "MK SI"),
    (20, "AT BA EE KZ LT LU MN XK"),
    (21, "CH HR LI LV"),
    (22, "BG BH CR DE GB GE IE ME RS VA"),
    (23, "AE GI IL IQ OM SO TL"),
    (24, "AD CZ ES MD PK RO SA SE SK TN VG"),
    (25, "LY PT ST"),
    (26, "IS TR"),
    (27, "BI DJ FR GR IT MC MR SM"),
    (28, "AL AZ BY CY DO GT HN HU LB NI PL SV"),
    (29, "BR EG PS QA UA"),
    (30, "JO KW MU YE"),
    (31, "MT SC"),
    (32, "LC"),
    (33, "RU"),
];

pub fn find(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    let &[first, second, b'0'..=b'9', b'0'..=b'9', ..] = site.text().as_bytes() else { return None };
    if token.shape != Shape::Code || !first.is_ascii_alphabetic() || !second.is_ascii_alphabetic() {
        return None;
    }
    let (length, _) = LENGTHS.iter().find(|(_, countries)| is_listed(&site.text()[..2], countries))?;
    let mut value = Vec::with_capacity(*length);
    let mut end = token.start;
    while value.len() < *length {
        end += usize::from(matches!(window.byte(end), b' ' | b'-' | b'.'));
        let byte = window.byte(end);
        if !byte.is_ascii_alphanumeric() {
            return None;
        }
        value.push(byte.to_ascii_uppercase());
        end += 1;
    }
    if window.byte(end).is_ascii_alphanumeric() {
        return None;
    }
    let evidence = context.evidence_of(Iban).max(context.evidence_of(crate::PiiType::BankAccount));
    let is_mostly_digits = value.iter().filter(|byte| byte.is_ascii_digit()).count() * 2 > *length;
    let is_plausible = is_mostly_digits && (evidence > Evidence::None || context.is_in_record());
    // With a wrong checksum, the extra point lets it win over a plain account number under the same label.
    let percent = if checksum::iban(&value) { 100 } else { is_plausible.then(|| evidence.percent() + 1)? };
    Some(Match { kind: Iban, end, percent })
}
