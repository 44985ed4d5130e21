//! Properties that hold for any text: a stream equals the whole, and a second redaction changes nothing.

use fastrand::Rng;
use promptmoat::{Direction, PrivacyGuard, Vault};

use super::{cases, clean, guard, noise, private_key};

const POLICIES: [&str; 4] = [
    "",
    "detection: {person_name: false, ip_address: false}, redaction_format: generic",
    "redaction_format: {custom: '<hidden>'}",
    r"redaction_format: reversible, whitelist: [{pattern: '\S+@example\.org\b'}, {pattern: '4242.{0,20}'}],
      custom_patterns: [{name: Lazy, regex: '(?s)\{.*?\}'}, {name: Word, regex: '\bis\b \d+|(?m)^SSN'}]",
];

fn assert_stream_equals_whole(guard: &PrivacyGuard, text: &str, mut chunk_length: impl FnMut() -> usize) {
    let whole = guard.redact(text, Direction::Output, &mut Vault::new()).unwrap();
    let (mut stream, mut output, mut rest) = (guard.stream(Direction::Output), String::new(), text);
    while !rest.is_empty() {
        let (chunk, after) = rest.split_at(rest.ceil_char_boundary(chunk_length()));
        output += &stream.push(chunk);
        rest = after;
    }
    output += &stream.finish();
    assert_eq!(
        (Some(output), stream.redactions(), stream.action()),
        (whole.cleaned_text.clone(), &whole.redactions[..], whole.action()),
        "{text:?}"
    );
}

/// Pieces of the cases, cut anywhere and put together with characters that need care.
fn jumble(texts: &[(String, String)], pieces: usize, rng: &mut Rng) -> String {
    let joints = [
        " ", " ", "", "\n", ", ", "-", ".", "@", "\u{200b}", "：", "\\n", "\"", "[", "\0", "é", "🎉", "\r\n", "\t", "(",
    ];
    let mut text = String::new();
    for _ in 0..pieces {
        let piece = &texts[rng.usize(..texts.len())].0;
        let start = piece.floor_char_boundary(if rng.bool() { 0 } else { rng.usize(..piece.len()) });
        text += &piece[start..piece.ceil_char_boundary(start + rng.usize(1..60))];
        text += joints[rng.usize(..joints.len())];
    }
    text
}

#[test]
fn every_case_streams_as_it_redacts_whole() {
    for guard in POLICIES.map(guard) {
        for (text, _) in cases() {
            assert_stream_equals_whole(&guard, &text, || 1);
        }
    }
}

#[test]
fn jumbled_text_streams_as_it_redacts_whole() {
    let (texts, mut rng) = (cases(), Rng::with_seed(7));
    for guard in POLICIES.map(guard) {
        for round in 0..400 {
            // The longest span several of the blocks in which a whole text is read.
            let text = jumble(&texts, if round % 100 == 0 { 1000 } else { 6 }, &mut rng);
            let longest = rng.usize(1..40);
            assert_stream_equals_whole(&guard, &text, || rng.usize(0..=longest));
        }
    }
}

#[test]
fn long_values_and_long_runs_stream_as_they_redact_whole() {
    let runs =
        ["7", "@", "a", "1 ", "\u{200b}", "eyJ-", "a.", "Ana ", " ", "-----BEGIN "].map(|unit| unit.repeat(3000));
    for text in runs.into_iter().chain([private_key(200), format!("eyJ{}", noise(20_000))]) {
        assert_stream_equals_whole(&guard(""), &format!("a 12 {text} and ana@example.org"), || 7);
    }
}

#[test]
fn a_second_redaction_changes_nothing() {
    let (texts, mut rng) = (cases(), Rng::with_seed(11));
    for guard in POLICIES[..3]
        .iter()
        .chain(&["redaction_format: reversible", "redaction_format: blocks"])
        .map(|keys| guard(keys))
    {
        let mut pick = || &texts[rng.usize(..texts.len())].0;
        let joined: Vec<_> = (0..300).map(|_| format!("{}\n\n{}. {}", pick(), pick(), pick())).collect();
        for text in texts.iter().map(|(text, _)| text).chain(&joined) {
            let once = clean(&guard, text);
            assert_eq!(clean(&guard, &once), once, "{text:?}");
        }
    }
}

#[test]
fn ordinary_prose_is_held_back_by_a_few_words() {
    let prose = "The committee met again on Tuesday to review the budget. Nobody expected the talks to last, but after \
                 3 hours they had agreed on most of it, and the rest was left for the spring.\nIt rained all day.";
    for guard in [guard(""), guard(POLICIES[1])] {
        let (mut stream, mut released) = (guard.stream(Direction::Output), 0);
        for (at, c) in prose.char_indices() {
            released += stream.push(&c.to_string()).len();
            assert!(prose[released..=at].split_whitespace().count() <= 9, "{:?}", &prose[released..=at]);
        }
    }
}
