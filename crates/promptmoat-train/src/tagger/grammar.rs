//! Makes labelled text from the templates in `templates/`, whose README gives their syntax.

use std::collections::BTreeMap;

use fastrand::Rng;
use promptmoat::PiiType;

use super::corpus::{Row, Span};

const FILES: [&str; 3] = [
    include_str!("../../templates/names.txt"),
    include_str!("../../templates/addresses.txt"),
    include_str!("../../templates/texts.txt"),
];

pub struct Grammar {
    sections: BTreeMap<String, Vec<String>>,
}

impl Grammar {
    pub fn built_in() -> Self {
        let mut sections = BTreeMap::<String, Vec<String>>::new();
        let mut name = "";
        let mut is_words = false;
        for line in
            FILES.iter().flat_map(|file| file.lines()).filter(|line| !line.is_empty() && !line.starts_with("# "))
        {
            match line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                Some(heading) => {
                    (name, is_words) = heading.strip_suffix(": words").map_or((heading, false), |name| (name, true))
                }
                None if is_words => {
                    sections.entry(name.into()).or_default().extend(line.split(" | ").map(String::from))
                }
                None => sections.entry(name.into()).or_default().push(line.into()),
            }
        }
        Self { sections }
    }

    pub fn define(&mut self, name: &str, words: Vec<String>) {
        self.sections.insert(name.into(), words);
    }

    pub fn section(&self, name: &str) -> &[String] {
        self.sections.get(name).map_or(&[], Vec::as_slice)
    }

    /// A text of a few sentences, in which every name and address has a span.
    pub fn text(&self, rng: &mut Rng) -> Row {
        let mut row = Row { labels_names: true, labels_addresses: true, ..Row::default() };
        for left in (0..rng.usize(1..=3)).rev() {
            self.expand("{sentence}", &mut row, rng);
            if left > 0 {
                let ends_sentence = row.text.ends_with(['.', '?', '!']) && rng.u8(..4) > 0;
                row.text.push_str(if ends_sentence {
                    " "
                } else if rng.bool() {
                    "\n"
                } else {
                    "\n\n"
                });
            }
        }
        row
    }

    /// The text of a template, without its spans.
    pub fn fill(&self, template: &str, rng: &mut Rng) -> String {
        let mut row = Row::default();
        self.expand(template, &mut row, rng);
        row.text
    }

    fn expand(&self, template: &str, row: &mut Row, rng: &mut Rng) {
        let mut rest = template.chars();
        while let Some(c) = rest.next() {
            match c {
                '\\' => row.text.extend(rest.next().map(|c| match c {
                    'n' => '\n',
                    't' => '\t',
                    c => c,
                })),
                '{' => {
                    let is_pattern = rest.as_str().starts_with('=');
                    let (choices, after) = split_choices(&rest.as_str()[usize::from(is_pattern)..]);
                    let choice = choices[rng.usize(..choices.len())];
                    if is_pattern {
                        row.text.extend(choice.chars().map(|c| random_like(c, rng)))
                    } else {
                        self.choose(choice, row, rng)
                    }
                    rest = after.chars();
                }
                c => row.text.push(c),
            }
        }
    }

    fn choose(&self, choice: &str, row: &mut Row, rng: &mut Rng) {
        let name = choice.trim_start_matches(['@', '#', '^']);
        let start = row.text.len();
        match self.sections.get(name) {
            Some(lines) => self.expand(&lines[rng.usize(..lines.len())], row, rng),
            None => return self.expand(choice.strip_prefix('~').unwrap_or(choice), row, rng),
        }
        let kind = match choice.chars().next() {
            Some('@') => PiiType::PersonName,
            Some('#') => PiiType::Address,
            Some('^') => return row.text[start..].make_ascii_uppercase(),
            _ => return,
        };
        row.spans.push(Span { range: start..row.text.len(), kind: Some(kind) });
    }
}

/// The choices up to the brace that closes them, and what follows it.
fn split_choices(text: &str) -> (Vec<&str>, &str) {
    let mut choices = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b'|' | b'}' if depth == 0 => {
                choices.push(&text[start..at]);
                start = at + 1;
                if byte == b'}' {
                    return (choices, &text[start..]);
                }
            }
            _ => {}
        }
    }
    panic!("a built-in template lacks a closing brace: {text}")
}

fn random_like(c: char, rng: &mut Rng) -> char {
    match c {
        '9' => rng.digit(10),
        '1' => rng.char('1'..='9'),
        'A' => rng.uppercase(),
        'a' => rng.lowercase(),
        c => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn templates_leave_no_name_of_a_section_and_mark_whole_values() {
        let mut grammar = Grammar::built_in();
        for name in [
            "us_given",
            "rare_given",
            "world_given",
            "us_surname",
            "rare_surname",
            "world_surname",
            "invented",
            "street_type",
        ] {
            grammar.define(name, vec!["Word".into()]);
        }
        let mut rng = Rng::with_seed(1);
        for row in (0..20_000).map(|_| grammar.text(&mut rng)) {
            assert!(!row.text.contains(['~', '^']), "{}", row.text);
            assert!(row.spans.is_sorted_by(|a, b| a.range.end <= b.range.start), "{}", row.text);
            for value in row.spans.iter().map(|span| &row.text[span.range.clone()]) {
                assert!(!value.is_empty() && value == value.trim() && !value.contains(['_', '{', '|', '@']), "{value}");
            }
        }
    }
}
