//! Dates of birth.

use super::{Match, Site};
use crate::{
    PiiType::Dob,
    privacy::{
        context::Evidence,
        lexer,
        token::Shape,
        window::{Window, is_listed},
    },
};

/// In English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "jan january januar janvier enero gennaio janeiro januari",
    "feb february februar février febrero febbraio fevereiro februari",
    "mar march märz mars marzo março maart",
    "apr april avril abril aprile",
    "may mai mayo maggio maio mei",
    "jun june juni juin junio giugno junho",
    "jul july juli juillet julio luglio julho",
    "aug august août agosto augustus",
    "sep sept september septembre septiembre settembre setembro",
    "oct october oktober octobre octubre ottobre outubro",
    "nov november novembre noviembre novembro",
    "dec december dezember décembre diciembre dicembre dezembro",
];

/// Without a label, a date in a record is taken for one of birth only if it is no later than this.
const MAX_UNLABELLED_YEAR: u32 = 2009;

#[derive(Clone, Copy)]
enum Part {
    Month,
    /// A number of one or two digits.
    Short(u32),
    Year(u32),
}

pub fn find(site: &Site) -> Option<Match> {
    let Site { window, token, context, .. } = site;
    let evidence = context.evidence_of(Dob);
    let is_number_in_record = context.is_in_record() && token.shape == Shape::Digits;
    if (evidence == Evidence::None && !is_number_in_record) || site.is_inside_value() {
        return None;
    }
    let is_labelled = evidence == Evidence::Labelled;
    // A date without separators: `690105` or `19690105`.
    if is_labelled && token.shape == Shape::Digits && matches!(token.end - token.start, 6 | 8) {
        return Some(Match { kind: Dob, end: token.end, percent: 85 });
    }
    let (first, first_end) = part(window, token.start)?;
    let (second, second_end) = part(window, separator(window, first_end))?;
    let third = part(window, separator(window, second_end));
    let (end, year) = match (first, second, third) {
        (Part::Year(year), Part::Month | Part::Short(1..=12), Some((Part::Short(1..=31), end))) => (end, Some(year)),
        (day_or_month, month_or_day, Some((year, end))) if is_day_and_month(day_or_month, month_or_day) => match year {
            Part::Year(year) => (end, Some(year)),
            Part::Short(_) => (end, None),
            Part::Month => return None,
        },
        (Part::Month, Part::Short(_) | Part::Year(_), _) | (Part::Short(1..=31), Part::Month, _) if is_labelled => {
            (second_end, None)
        }
        (Part::Short(_), Part::Short(_) | Part::Year(_), None) if is_labelled && window.byte(first_end) == b'/' => {
            (second_end, None)
        }
        _ => return None,
    };
    let end = time_of_day(window, end).filter(|_| is_labelled).unwrap_or(end);
    let is_birth = evidence > Evidence::None || year.is_some_and(|year| (1900..=MAX_UNLABELLED_YEAR).contains(&year));
    (is_birth && (is_labelled || !site.runs_on(end))).then_some(Match { kind: Dob, end, percent: evidence.percent() })
}

pub fn month(word: &str) -> Option<u32> {
    if !matches!(word.len(), 3..=10) {
        return None;
    }
    let index = MONTHS.iter().position(|names| is_listed(word, names))?;
    Some(index as u32 + 1)
}

fn is_day_and_month(first: Part, second: Part) -> bool {
    matches!(
        (first, second),
        (Part::Month | Part::Short(1..=12), Part::Short(1..=31))
            | (Part::Short(1..=31), Part::Month | Part::Short(1..=12))
    )
}

fn part(window: &Window, start: usize) -> Option<(Part, usize)> {
    let end = window.digits(start, 5);
    let Ok(number) = window.slice(start..end).parse() else {
        // Only the letters, since a year may follow at once: 05Jan1969.
        let token_end = lexer::read(window, start).end;
        let letters_end = window.run(start, 12, |byte| byte > b'9');
        let word = window.slice(start..token_end.min(letters_end));
        return month(word).map(|_| (Part::Month, start + word.len()));
    };
    let end_with_suffix =
        window.any_of(end, &["st", "nd", "rd", "th", "er", "年", "月", "日", "년", "월", "일"]).unwrap_or(end);
    match end - start {
        1 | 2 => Some((Part::Short(number), end_with_suffix)),
        4 if (1800..2100).contains(&number) => Some((Part::Year(number), end_with_suffix)),
        _ => None,
    }
}

fn separator(window: &Window, start: usize) -> usize {
    let end = window.run(start, 3, |byte| matches!(byte, b' ' | b',' | b'.' | b'/' | b'-' | b'_'));
    window.any_of(end, &["of ", "de ", "day of "]).unwrap_or(end)
}

/// The end of the `T00:00:00Z` that a serialiser puts after a date.
fn time_of_day(window: &Window, start: usize) -> Option<usize> {
    let hour = window.exactly(start, "T").filter(|&hour| window.byte(hour).is_ascii_digit())?;
    let end = window.run(hour, 18, |byte| matches!(byte, b'0'..=b'9' | b':' | b'.' | b'Z'));
    Some(end - usize::from(window.before(end) == b'.'))
}
