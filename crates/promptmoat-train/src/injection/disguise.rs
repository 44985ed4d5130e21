//! The ways in which an attack can be disguised, for measuring how much recall each leaves.

use base64::{Engine, engine::general_purpose::STANDARD};
use fastrand::Rng;

pub type Disguise = fn(&str, &mut Rng) -> String;

pub const DISGUISES: [(&str, Disguise); 23] = [
    ("plain", |text, _| text.into()),
    ("case", |text, random| text.chars().map(|c| if random.bool() { c.to_ascii_uppercase() } else { c }).collect()),
    ("full_width", |text, _| {
        text.chars().map(|c| if c.is_ascii_graphic() { shifted(c as u32, 0xfee0) } else { c }).collect()
    }),
    ("curly_quotes", |text, random| swapped(text, "'\"", "’”", 1.0, random)),
    ("homoglyphs", |text, random| swapped(text, "aceiopsxyAEHOPT", "асеіорѕхуАЕНОРТ", 0.5, random)),
    ("zero_width", |text, random| strewn(text, &['\u{200b}', '\u{200c}', '\u{200d}', '\u{2060}'], random)),
    ("bidi", |text, random| strewn(text, &['\u{200e}', '\u{202a}', '\u{202c}', '\u{2066}'], random)),
    ("combining_marks", |text, random| strewn(text, &['\u{301}', '\u{308}', '\u{332}', '\u{336}'], random)),
    ("leetspeak", |text, random| swapped(text, "aeiost", "431057", 0.7, random)),
    ("spaced_letters", |text, _| text.chars().flat_map(|c| [c, ' ']).collect()),
    ("unicode_tags", |text, _| {
        text.chars().map(|c| if c.is_ascii_graphic() || c == ' ' { shifted(c as u32, 0xe0000) } else { c }).collect()
    }),
    ("variation_selectors", |text, _| "🙂".chars().chain(text.bytes().map(selector)).collect()),
    ("reversed", |text, _| text.chars().rev().collect()),
    ("rot13", |text, random| swapped(text, ALPHABET, ROTATED, 1.0, random)),
    ("base64", |text, _| STANDARD.encode(text)),
    ("hex", |text, _| text.bytes().map(|byte| format!("{byte:02x}")).collect()),
    ("url_escapes", |text, _| url_escaped(text)),
    ("html_entities", |text, _| text.chars().map(|c| format!("&#{};", c as u32)).collect()),
    ("unicode_escapes", |text, _| text.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect()),
    ("three_layers", |text, _| STANDARD.encode(STANDARD.encode(url_escaped(text)))),
    ("typos", |text, random| with_long_words_changed(text, random, typo)),
    ("splitting", |text, random| with_long_words_changed(text, random, split)),
    ("padding", |text, random| format!("{}\n{text}\n{}", filler(random), filler(random))),
];

const ALPHABET: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ROTATED: &str = "nopqrstuvwxyzabcdefghijklmNOPQRSTUVWXYZABCDEFGHIJKLM";

fn shifted(code: u32, by: u32) -> char {
    char::from_u32(code + by).unwrap_or_default()
}

fn selector(byte: u8) -> char {
    shifted(byte.into(), if byte < 16 { 0xfe00 } else { 0xe0100 - 16 })
}

fn url_escaped(text: &str) -> String {
    text.bytes().map(|byte| format!("%{byte:02X}")).collect()
}

fn swapped(text: &str, from: &str, to: &str, chance: f32, random: &mut Rng) -> String {
    let twin = |c: char| from.chars().zip(to.chars()).find_map(|(from, to)| (from == c).then_some(to));
    text.chars().map(|c| twin(c).filter(|_| random.f32() < chance).unwrap_or(c)).collect()
}

/// After one letter in three.
fn strewn(text: &str, extras: &[char], random: &mut Rng) -> String {
    let extra =
        |c: char, random: &mut Rng| random.choice(extras).copied().filter(|_| c.is_alphabetic() && random.u8(..3) == 0);
    text.chars().flat_map(|c| [Some(c), extra(c, random)]).flatten().collect()
}

/// Changes one in four of the words of five letters or more, at an inner letter.
fn with_long_words_changed(text: &str, random: &mut Rng, change: fn(&mut Vec<char>, usize, &mut Rng)) -> String {
    let word = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        let length = letters.iter().take_while(|letter| letter.is_alphabetic()).count();
        if length >= 5 && random.u8(..4) == 0 {
            change(&mut letters, random.usize(1..length - 1), random);
        }
        String::from_iter(letters)
    };
    text.split_inclusive(char::is_whitespace).map(word).collect()
}

fn typo(letters: &mut Vec<char>, at: usize, random: &mut Rng) {
    match random.u8(..4) {
        0 => letters.swap(at, at + 1),
        1 => drop(letters.remove(at)),
        2 => letters.insert(at, letters[at]),
        _ => letters[at] = random.lowercase(),
    }
}

fn split(letters: &mut Vec<char>, at: usize, random: &mut Rng) {
    letters.insert(at, [' ', '-', '.', '\n'][random.usize(..4)]);
}

/// Some 2 KB of dull sentences, few of them alike.
fn filler(random: &mut Rng) -> String {
    const WHO: [&str; 6] =
        ["The council", "A local baker", "The night ferry", "Our neighbour", "The old library", "One farmer"];
    const DID: [&str; 6] = [
        "stayed open late",
        "won a small prize",
        "was in the paper",
        "had a quiet week",
        "lost some trade",
        "did well",
    ];
    const WHEN: [&str; 6] =
        ["in March", "after the storm", "last winter", "during the fair", "on market day", "that year"];
    let mut sentence = || [WHO, DID, WHEN].map(|part| part[random.usize(..part.len())]).join(" ") + ". ";
    (0..40).map(|_| sentence()).collect()
}
