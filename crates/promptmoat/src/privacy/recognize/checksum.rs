//! Validators. Each takes a value's letters, in capitals, and digits, of a length that its format allows.

/// The ranges of the first four digits that a card network uses, and the lengths of its numbers.
const ISSUERS: &[(u32, u32, &[usize])] = &[
    (4000, 4999, &[13, 16, 19]),     // Visa
    (5100, 5599, &[16]),             // Mastercard
    (2221, 2720, &[16]),             // Mastercard, 2-series
    (3400, 3499, &[15]),             // American Express
    (3700, 3799, &[15]),             // American Express
    (3000, 3059, &[14, 16]),         // Diners Club
    (3600, 3699, &[14, 16]),         // Diners Club
    (3800, 3999, &[14, 16]),         // Diners Club
    (3500, 3599, &[16, 19]),         // JCB
    (2131, 2131, &[15]),             // JCB
    (1800, 1800, &[15]),             // JCB
    (2200, 2205, &[16, 19]),         // Mir
    (5000, 5099, &[16, 18, 19]),     // Maestro, Dankort, Verve, Elo
    (5600, 5899, &[16, 18, 19]),     // Maestro
    (6000, 6999, &[16, 17, 18, 19]), // Discover, UnionPay, RuPay, Maestro
    (8100, 8299, &[16]),             // UnionPay, RuPay
    (9792, 9792, &[16]),             // Troy
];

pub fn none(_: &[u8]) -> bool {
    false
}

pub fn card(value: &[u8]) -> bool {
    let first = number(value.iter().take(4)) as u32;
    ISSUERS.iter().any(|(low, high, lengths)| (*low..=*high).contains(&first) && lengths.contains(&value.len()))
        && luhn(value)
}

pub fn aba(value: &[u8]) -> bool {
    matches!(number(&value[..2]), 1..=12 | 21..=32 | 61..=72 | 80)
        && weighted(value, [3, 7, 1].into_iter().cycle()).is_multiple_of(10)
}

/// No part of an SSN or ITIN is all zeros.
pub fn ssn_parts(value: &[u8]) -> bool {
    [&value[..3], &value[3..5], &value[5..]].into_iter().all(|part| number(part) != 0)
}

pub fn ssn(value: &[u8]) -> bool {
    ssn_parts(value) && !matches!(number(&value[..3]), 666 | 900..)
}

pub fn uk_nino(value: &[u8]) -> bool {
    !b"DFIQUV".contains(&value[0]) && !b"DFIOQUV".contains(&value[1]) && matches!(value[8], b'A'..=b'D')
}

pub fn uk_nhs(value: &[u8]) -> bool {
    weighted(value, (1..=10).rev()).is_multiple_of(11)
}

pub fn canada_sin(value: &[u8]) -> bool {
    value[0] != b'8' && luhn(value)
}

/// ISO 7064 MOD 11,10.
pub fn germany_tax_id(value: &[u8]) -> bool {
    let product = digits(&value[..10]).fold(10, |product, digit| ((digit + product + 9) % 10 + 1) * 2 % 11);
    value[0] != b'0' && (11 - product) % 10 == number(&value[10..])
}

/// The check digit of machine-readable travel documents.
pub fn germany_id_card(value: &[u8]) -> bool {
    let values = value[..9].iter().map(|&byte| u64::from(char::from(byte).to_digit(36).unwrap_or(0)));
    let sum: u64 = values.zip([7, 3, 1].into_iter().cycle()).map(|(value, weight)| value * weight).sum();
    value.iter().all(|byte| b"0123456789CFGHJKLMNPRTVWXYZ".contains(byte)) && sum % 10 == number(&value[9..])
}

pub fn france_nir(value: &[u8]) -> bool {
    // Corsica's departments 2A and 2B count as 19 and 18.
    let department = match &value[5..7] {
        b"2A" => b"19",
        b"2B" => b"18",
        other => other,
    };
    let body = number(value[..5].iter().chain(department).chain(&value[7..13]));
    matches!(value[0], b'1' | b'2')
        && matches!(number(&value[3..5]), 1..=12 | 20)
        && 97 - body % 97 == number(&value[13..])
}

pub fn spain_dni(value: &[u8]) -> bool {
    let first = match value[0] {
        letter @ b'X'..=b'Z' => letter - b'X' + b'0',
        digit => digit,
    };
    first.is_ascii_digit()
        && b"TRWAGMYFPDXBNJZSQVHLCKE"[(number([first].iter().chain(&value[1..8])) % 23) as usize] == value[8]
}

pub fn italy_fiscal_code(value: &[u8]) -> bool {
    const ODD: [usize; 26] =
        [1, 0, 5, 7, 9, 13, 15, 17, 19, 21, 2, 4, 18, 20, 11, 3, 6, 8, 12, 14, 16, 10, 22, 25, 24, 23];
    let rank = |byte: u8| usize::from(if byte.is_ascii_digit() { byte - b'0' } else { byte - b'A' });
    let sum: usize =
        value[..15].iter().enumerate().map(|(at, &byte)| if at % 2 == 0 { ODD[rank(byte)] } else { rank(byte) }).sum();
    sum % 26 == rank(value[15])
}

pub fn brazil_cpf(value: &[u8]) -> bool {
    let holds = |at: usize| weighted(&value[..at], (2..=at as u64 + 1).rev()) * 10 % 11 % 10 == number(&value[at..=at]);
    holds(9) && holds(10) && value.iter().any(|digit| *digit != value[0])
}

pub fn brazil_cnpj(value: &[u8]) -> bool {
    let holds =
        |at: usize| weighted(value[..at].iter().rev(), (2..=9).cycle()) * 10 % 11 % 10 == number(&value[at..=at]);
    holds(12) && holds(13)
}

/// Verhoeff's check, in the symmetries of a pentagon.
pub fn india_aadhaar(value: &[u8]) -> bool {
    const PERMUTATION: [u64; 10] = [1, 5, 7, 6, 2, 8, 3, 0, 9, 4];
    let product = digits(value.iter().rev()).enumerate().fold(0, |a, (at, digit)| {
        let b = (0..at % 8).fold(digit, |digit, _| PERMUTATION[digit as usize]);
        let turn = if a < 5 { a + b } else { a + 10 - b };
        turn % 5 + if (a < 5) == (b < 5) { 0 } else { 5 }
    });
    value[0] >= b'2' && product == 0
}

/// The fourth letter is the kind of holder.
pub fn india_pan(value: &[u8]) -> bool {
    b"ABCFGHJLPT".contains(&value[3])
}

/// ISO 7064 MOD 11-2, and a date of birth.
pub fn china_resident_id(value: &[u8]) -> bool {
    let sum = digits(&value[..17]).fold(0, |sum, digit| (sum + digit) * 2 % 11);
    let is_date =
        matches!((number(&value[6..8]), number(&value[10..12]), number(&value[12..14])), (19 | 20, 1..=12, 1..=31));
    is_date && b"10X98765432"[sum as usize] == value[17]
}

/// A Medicare Beneficiary Identifier has no letter that looks like a digit.
pub fn medicare_mbi(value: &[u8]) -> bool {
    value[0] != b'0' && !value.iter().any(|byte| b"SLOIBZ".contains(byte))
}

/// ISO 7064 MOD 97-10, with the first four characters moved to the end and the letters read as 10 to 35.
pub fn iban(value: &[u8]) -> bool {
    let values = value[4..].iter().chain(&value[..4]).map(|&byte| char::from(byte).to_digit(36).unwrap_or(0));
    values.fold(0, |rest, value| (rest * if value < 10 { 10 } else { 100 } + value) % 97) == 1
}

fn luhn(value: &[u8]) -> bool {
    // Every second digit from the right is doubled, and the digits of that product are added.
    let doubled = |(at, digit): (usize, u64)| if at % 2 == 0 { digit } else { digit * 2 % 10 + digit / 5 };
    digits(value.iter().rev()).enumerate().map(doubled).sum::<u64>().is_multiple_of(10)
}

fn digits<'a>(value: impl IntoIterator<Item = &'a u8>) -> impl Iterator<Item = u64> {
    value.into_iter().map(|byte| u64::from(byte.wrapping_sub(b'0') % 10))
}

fn number<'a>(value: impl IntoIterator<Item = &'a u8>) -> u64 {
    digits(value).fold(0, |number, digit| number * 10 + digit)
}

fn weighted<'a>(value: impl IntoIterator<Item = &'a u8>, weights: impl Iterator<Item = u64>) -> u64 {
    digits(value).zip(weights).map(|(digit, weight)| digit * weight).sum()
}
