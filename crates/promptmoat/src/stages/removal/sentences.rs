//! Finds the sentences of a text, such that replacing any of them leaves the JSON in it valid.

use std::ops::Range;

use crate::stages::json;

/// JSON inside a JSON string is followed this deep. Deeper JSON is prose to the string around it.
const MAX_NESTING: usize = 3;
/// A longer run without a stop, such as minified HTML, is cut at a space.
const MAX_SENTENCE_BYTES: usize = 600;
const STOPS: [char; 4] = ['.', '!', '?', '।'];
/// No space follows these.
const WIDE_STOPS: [char; 3] = ['。', '！', '？'];
const CLOSERS: [char; 6] = ['"', '\'', ')', '”', '’', '»'];
/// What stands between the fields of something like `{'a': ['b', 'c']}`, and what follows a field's closing quote.
const FIELD_SYNTAX: &str = "{}[]'\",:";
const FIELD_ENDS: [&str; 7] = [", '", ", \"", ",\"", ",\n", ":", "}", "]"];

/// A sentence of prose, or of one JSON string.
pub(super) struct Sentence {
    /// Its bytes in the text, with any escapes.
    pub range: Range<usize>,
    /// What it says, with those decoded.
    pub text: String,
    /// The white space since the sentence before, or `None` if it is the first of its string.
    pub gap: Option<String>,
}

/// In order, and apart.
pub(super) fn sentences(text: &str) -> Vec<Sentence> {
    sentences_at(text, 0)
}

fn sentences_at(text: &str, nesting: usize) -> Vec<Sentence> {
    let mut found = Vec::new();
    let mut prose_start = 0;
    let values = if nesting < MAX_NESTING { json_values(text) } else { Vec::new() };
    for value in values {
        add_prose(text, prose_start..value.start, &mut found);
        prose_start = value.end;
        for string in strings(text, value) {
            let raw = &text[string.clone()];
            let mut inside = sentences_at(&json::decode(raw), nesting + 1);
            let ends = inside.iter_mut().flat_map(|Sentence { range, .. }| [&mut range.start, &mut range.end]);
            json::map_to_escaped(raw, ends);
            for sentence in inside {
                let range = string.start + sentence.range.start..string.start + sentence.range.end;
                found.push(Sentence { range, ..sentence });
            }
        }
    }
    add_prose(text, prose_start..text.len(), &mut found);
    found
}

/// The JSON in a text: all of it, each line of JSON Lines, or the objects in a log line.
///
/// The search goes on from where each attempt stopped, so it reads every byte once.
fn json_values(text: &str) -> Vec<Range<usize>> {
    let trimmed = text.trim_ascii();
    if trimmed.starts_with('"') && json::value_length(trimmed) == Ok(trimmed.len()) {
        return Vec::from_iter(Some(0..text.len()));
    }
    let mut values = Vec::new();
    let mut searched = 0;
    while let Some(start) = text[searched..].find(['{', '[']).map(|open| searched + open) {
        let length = json::value_length(&text[start..]);
        searched = text.ceil_char_boundary(start + length.unwrap_or_else(|valid_bytes| valid_bytes.max(1)));
        // A footnote's `[1]` or an empty `{}` is part of its sentence.
        if length.is_ok() && text[start..searched].contains('"') {
            values.push(start..searched);
        }
    }
    values
}

/// The insides of the strings in valid JSON.
fn strings(text: &str, value: Range<usize>) -> Vec<Range<usize>> {
    let mut strings = Vec::new();
    let mut open = None;
    let mut at = value.start;
    while at < value.end {
        match (text.as_bytes()[at], open) {
            (b'\\', _) => at += 1,
            (b'"', None) => open = Some(at + 1),
            (b'"', Some(start)) => {
                strings.push(start..at);
                open = None;
            }
            _ => {}
        }
        at += 1;
    }
    strings
}

fn add_prose(text: &str, prose: Range<usize>, found: &mut Vec<Sentence>) {
    let has_fields = has_fields(&text[prose.clone()]);
    let is_separator = |character: char| character.is_whitespace() || has_fields && FIELD_SYNTAX.contains(character);
    let mut previous_end = None;
    loop {
        let rest = text[previous_end.unwrap_or(prose.start)..prose.end].trim_start_matches(is_separator);
        if rest.is_empty() {
            return;
        }
        let start = prose.end - rest.len();
        let sentence = rest[..sentence_length(rest, has_fields)].trim_end();
        let gap = previous_end.map(|end| &text[end..start]).filter(|gap| gap.trim().is_empty()).map(str::to_owned);
        found.push(Sentence { range: start..start + sentence.len(), text: sentence.to_owned(), gap });
        previous_end = Some(start + sentence.len());
    }
}

/// Whether a text that is not JSON has quoted fields all the same, as Python's `repr` and JSON that was cut short do.
fn has_fields(text: &str) -> bool {
    json::may_be_json(text) && text.trim_start_matches(['{', '[', ' ', '\t', '\r', '\n']).starts_with(['\'', '"'])
}

/// The length of the sentence that a text starts with. The text's first character is no separator.
fn sentence_length(text: &str, has_fields: bool) -> usize {
    let mut is_after_stop = false;
    for (at, character) in text.char_indices() {
        let ends_here = match character {
            '\n' => is_after_stop || !is_wrapped(&text[..at], &text[at + 1..]),
            // A tag, or the `\n` of a string that is not JSON.
            '<' | '\\' => is_after_stop,
            '\'' | '"' => has_fields && FIELD_ENDS.iter().any(|end| text[at + 1..].starts_with(end)),
            _ => character.is_whitespace() && (is_after_stop || at >= MAX_SENTENCE_BYTES),
        };
        if ends_here {
            return at;
        }
        if WIDE_STOPS.contains(&character) {
            return at + character.len_utf8();
        }
        is_after_stop = STOPS.contains(&character) || is_after_stop && CLOSERS.contains(&character);
    }
    text.len()
}

/// Whether a line break lies in the middle of a sentence, as in mail that was wrapped to a width.
fn is_wrapped(before: &str, after: &str) -> bool {
    /// Shorter lines are code, lists or fields.
    const MIN_WRAPPED_LINE_BYTES: usize = 50;
    let line = before.rsplit('\n').next().unwrap_or_default().trim_end_matches('\r');
    let ends_in_a_word = line.ends_with(|last: char| last.is_alphabetic() || last == ',');
    let next_word = after.trim_start_matches([' ', '\t']).split(char::is_whitespace).next().unwrap_or_default();
    let goes_on = next_word.starts_with(char::is_lowercase) && !next_word.ends_with(':');
    before.len() < MAX_SENTENCE_BYTES && line.len() >= MIN_WRAPPED_LINE_BYTES && ends_in_a_word && goes_on
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spellings(text: &str) -> Vec<&str> {
        sentences(text).into_iter().map(|sentence| &text[sentence.range]).collect()
    }

    #[test]
    fn prose_ends_at_stops_and_lines() {
        assert_eq!(spellings(" One [1]. \"Two?\" v1.2\r\n\nthree"), ["One [1].", "\"Two?\"", "v1.2", "three"]);
        assert_eq!(spellings("<p>One.</p>九点开门。五点关门"), ["<p>One.", "</p>九点开门。", "五点关门"]);
        let wrapped = "This line of a letter was wrapped by its sender at\n  some width.";
        assert_eq!(spellings(wrapped), [wrapped]);
    }

    #[test]
    fn json_gives_the_insides_of_its_strings() {
        assert_eq!(
            spellings(r#"200 {"a": ["Caf\u00e9.\nTwo \"x\"", 1]}"#),
            ["200", "a", r"Caf\u00e9.", r#"Two \"x\""#]
        );
        assert_eq!(spellings(r#""{\"a\": \"One.\\nTwo\"}""#), ["a", "One.", "Two"]);
    }

    #[test]
    fn fields_that_are_not_json_stay_apart() {
        assert_eq!(spellings("[{'a': 'It's one. Two.', 'b': ['x']}]"), ["a", "It's one.", "Two.", "b", "x"]);
        assert_eq!(spellings(r#"{"a":"One","b":"Tw"#), ["a", "One", "b", "Tw"]);
    }

    #[test]
    fn replacing_any_sentence_leaves_json_valid() {
        let pieces = ["a. ", "é", "😀", "\"", "\\", "\n", "{\"k\":\"", "\"}", "[", "]", " ", "。", "\u{1}", "<"];
        let mut random = fastrand::Rng::with_seed(13);
        for _ in 0..2000 {
            let prose: String = (0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let inner = serde_json::json!({"text": prose}).to_string();
            let text = serde_json::json!([prose, inner]).to_string().replace('😀', r"\ud83d\ude00");
            for sentence in sentences(&text) {
                let mut cut = text.clone();
                cut.replace_range(sentence.range, "gone");
                assert!(serde_json::from_str::<serde_json::Value>(&cut).is_ok(), "{cut}");
            }
        }
    }
}
