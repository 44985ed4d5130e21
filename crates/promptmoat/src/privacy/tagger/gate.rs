//! Cheap tests of where a name or an address could begin. The model is asked, and trained, only there.

use super::{features::text, lexicon::Lexicon};
use crate::privacy::{
    fold::Folded,
    token::{Field, Shape, Token},
};

/// Streets that are written as one word, in German, Dutch, the Nordic languages and Finnish.
const STREET_ENDINGS: [&str; 20] = [
    "straße", "strasse", "str", "weg", "platz", "gasse", "allee", "damm", "ufer", "straat", "laan", "gracht", "plein",
    "gatan", "vägen", "gade", "vej", "veien", "gata", "katu",
];
const MAX_HOUSE_NUMBER_BYTES: usize = 7;

#[inline]
pub fn is_worth_a_look(token: &Token, wants_names: bool) -> bool {
    // Without branches, since the shapes of a text's tokens are hard to guess.
    let is_lower = token.shape == Shape::Lower;
    let is_ideograph = token.shape == Shape::Ideograph;
    is_lower & (wants_names | token.is_street_word | (token.field == Field::Address))
        | is_ideograph & matches!(token.field, Field::Name | Field::Address)
        | !is_lower & !is_ideograph & token.shape.is_word()
}

/// `tokens` begins with the token in question. `None` if more must come first.
#[inline]
pub fn may_begin_address(tokens: &[Token], folded: &Folded) -> Option<bool> {
    let token = tokens.first()?;
    if token.shape == Shape::Lower && !token.is_street_word && token.field != Field::Address {
        return Some(false);
    }
    if token.field == Field::Address || token.is_street_word && token.shape != Shape::Lower {
        return Some(true);
    }
    let is_number = |token: &Token| token.shape.has_digit() && token.end - token.start <= MAX_HOUSE_NUMBER_BYTES;
    if is_number(token) {
        // A street follows within a few tokens: "12 Elm", "12, rue", "3/14 Elm", "12 elm tree road".
        let mut is_first_word = true;
        for next in 1..=4 {
            let next = tokens.get(next)?;
            if next.is_street_word || is_first_word && next.shape.is_capitalised() {
                return Some(true);
            }
            if !next.shape.is_word() && !b",/-.".iter().any(|&mark| next.is_mark(mark)) {
                break;
            }
            is_first_word &= next.shape != Shape::Lower;
        }
        return Some(false);
    }
    if !token.shape.is_word() {
        return Some(false);
    }
    if token.is_street_word {
        let next = tokens.get(1)?;
        let next = if next.is_mark(b'.') { tokens.get(2)? } else { next };
        return Some(
            next.shape.is_capitalised() || is_number(next) || next.shape == Shape::Lower && next.end - next.start <= 3,
        );
    }
    // "Elm Street", "Karl-Marx-Allee 4", "P.O. Box", "H.No. 4", "Hauptstraße 5".
    for word in (0..4).map(|at| tokens.get(at)) {
        let word = word?;

        let is_house_number =
            word.end - word.start == 2 && text(word, folded).eq_ignore_ascii_case("no") && word.start > token.start;
        if word.is_street_word || is_house_number || has_street_ending(word, folded) {
            return Some(true);
        }
        if !(word.shape.is_capitalised()
            || word.is_mark(b'-')
            || word.is_mark(b'\'')
            || word.is_mark(b'.') && token.end - token.start == 1)
        {
            break;
        }
    }
    Some(false)
}

pub fn has_street_ending(token: &Token, folded: &Folded) -> bool {
    if token.shape != Shape::Title || token.end - token.start <= 6 {
        return false;
    }
    let word = text(token, folded);
    STREET_ENDINGS.iter().any(|ending| word.ends_with(ending))
}

#[inline]
pub fn may_begin_name(tokens: &[Token], at: usize, folded: &Folded, lexicon: &Lexicon) -> bool {
    let token = &tokens[at];
    let is_labelled = token.field == Field::Name || token.field == Field::Role && token.assigned;
    match token.shape {
        Shape::Digits => false,
        _ if token.is_label && token.field != Field::Name => false,
        Shape::Code | Shape::Ideograph => token.field == Field::Name,
        _ if is_labelled => true,
        Shape::Lower => {
            let word = lexicon.get(token.hash);
            let is_latin = || text(token, folded).starts_with(|c| c < '\u{250}');
            (word.is_likely_name() || !word.is_common()) && token.end - token.start > 1 && is_latin()
        }
        _ => {
            let word = lexicon.get(token.hash);
            word.is_listed_name() || !word.is_very_common() || token.end - token.start == 1
        }
    }
}
