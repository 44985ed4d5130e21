//! A card's security code and expiry date, which only a card or a label near them gives away.

use super::{Match, Site, date};
use crate::{
    PiiType::{CardExpiry, CreditCard, Cvv},
    privacy::{context::Evidence, token::Shape},
};

pub fn find(site: &Site) -> Option<Match> {
    if site.context.label.is_none() && !site.context.is_near_card() && site.context.evidence_of(Cvv) == Evidence::None {
        return None;
    }
    if site.is_inside_value() { None } else { expiry(site).or_else(|| security_code(site)) }
}

fn expiry(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    let evidence = context.evidence_of(CardExpiry);
    let is_labelled = evidence == Evidence::Labelled;
    let has_other_label =
        || context.label.is_some() && evidence == Evidence::None && context.evidence_of(CreditCard) == Evidence::None;
    if !is_labelled && (!context.is_near_card() || has_other_label()) {
        return None;
    }
    let is_of_card = is_labelled && context.is_near_card();
    let is_numeric = token.shape == Shape::Digits;
    let first = if is_numeric { site.text().parse().ok()? } else { date::month(site.text()).filter(|_| is_of_card)? };
    let mark = window.spaces(token.end, 1);
    let is_joined = window.byte(mark) == b'/' || is_labelled && matches!(window.byte(mark), b'-' | b'.' | b',');
    let second_start = if is_joined { window.spaces(mark + 1, 1) } else { mark };
    let end = window.digits(second_start, 5);
    let second: Option<u32> = window.slice(second_start..end).parse().ok().filter(|_| is_joined || is_of_card);
    let is_pair = match (first, second) {
        // Without a label, "1 / 10" is a fraction.
        (1..=12, Some(10..=99 | 2000..=2099)) if !is_labelled => {
            token.end - token.start == 2 || context.previous.is_some()
        }
        (1..=12, Some(10..=99 | 2000..=2099)) => is_of_card || window.byte(mark) != b'.',
        (2000..=2099, Some(1..=12)) => is_of_card,
        _ => false,
    };
    let ends_at = |end| {
        !site.runs_on(end)
            && !matches!(window.byte(end), b'*' | b'=')
            && (window.byte(end) != b'/' || context.previous.is_some())
    };
    // One number is enough only with both a label and a card: `1227`, or a field for the month or the year.
    let is_alone = || {
        let is_month_and_year = token.end - token.start == 4 && matches!(first / 100, 1..=12);
        is_of_card
            && is_numeric
            && (is_month_and_year || context.assigned && matches!(first, 1..=12 | 20..=50 | 2000..=2099))
    };
    let end = if is_pair { end } else { is_alone().then_some(token.end)? };
    ends_at(end).then_some(Match { kind: CardExpiry, end, percent: evidence.percent() })
}

fn security_code(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    if token.shape != Shape::Digits || !matches!(token.end - token.start, 3 | 4) || site.runs_on(token.end) {
        return None;
    }
    let evidence = context.evidence_of(Cvv);
    let is_short = token.end - token.start == 3;
    // "…, 100 dollars" is no security code.
    let counts_something = || window.byte(token.end) == b' ' && window.byte(token.end + 1).is_ascii_alphabetic();
    let is_code = match (evidence, context.previous) {
        (Evidence::Labelled, _) => true,
        (Evidence::Beside, _) => context.is_near_card(),
        (_, Some(CardExpiry)) => is_short || !counts_something(),
        (Evidence::Near, _) | (_, Some(CreditCard)) => is_short && !counts_something(),
        _ => false,
    };
    is_code.then_some(Match { kind: Cvv, end: token.end, percent: evidence.percent() })
}
