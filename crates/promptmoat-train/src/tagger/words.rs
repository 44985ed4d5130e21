//! Gathers what is known about single words: from the word lists, the templates and plain prose.

use std::{collections::BTreeMap, path::Path};

use fastrand::Rng;
use promptmoat::internal::privacy::training::{self, Fact, Lexicon, Word};

use super::{
    Error,
    corpus::{self, Row},
    grammar::Grammar,
};

/// The share of the rarer words that a lexicon with gaps lacks.
const GAP_SHARE: f32 = 0.6;
/// A word is in the first class of frequency when this many rows have it, in the second, and so on.
const FREQUENCY_CLASSES: [u32; 7] = [2, 5, 15, 50, 200, 1_000, 5_000];
/// How many of the names at the top of a list are common (class 3), and usual (class 2).
const NAME_CLASSES: [usize; 2] = [1_500, 12_000];

/// The lists of words that are no names, from files and from the templates. Of two, a word is in the later.
/// The engine knows the first five by their numbers.
const LIST_FILES: [&str; 5] = ["personal_titles", "post_office", "unit_types_numbered", "street_types", "directionals"];
const LIST_SECTIONS: [&[&str]; 8] = [
    &["brand", "product", "drug"],
    &["known_city", "county"],
    &["state", "country"],
    &["month", "weekday"],
    &["company_word", "trade"],
    &["common_type"],
    &["title"],
    &["state_code"],
];

pub struct Words(BTreeMap<u64, Word>);

#[derive(Default)]
struct Usage {
    rows: u32,
    last_row: usize,
    lower_case: u32,
    capitalised: u32,
}

impl Words {
    /// Also gives the grammar its sections of names and street types.
    pub fn read(folder: &Path, prose: &[Row], grammar: &mut Grammar) -> Result<Self, Error> {
        let mut words = Self(BTreeMap::new());
        words.count(prose);
        let read = |name: &str, columns: usize| -> Result<Vec<String>, Error> {
            let path = folder.join(name).with_extension("tsv");
            let text = corpus::read(&path)?;
            let cells = text.lines().flat_map(|line| line.split('\t').take(columns)).map(str::trim);
            let is_plain = |cell: &&str| !cell.is_empty() && !cell.contains(['{', '\\']);
            let cells: Vec<_> = cells.filter(is_plain).map(capitalise).collect();
            if cells.is_empty() { Err(Error(format!("{} has no words", path.display()))) } else { Ok(cells) }
        };
        for (fact, file, section) in [(Fact::Given, "given_names", "given"), (Fact::Surname, "surnames", "surname")] {
            let us = read(&format!("{file}_us"), 1)?;
            let mut world = read(&format!("{file}_world"), 1)?;
            for (rank, name) in us.iter().enumerate() {
                words.raise(name, fact, 1 + NAME_CLASSES.iter().filter(|&&last| rank < last).count());
            }
            let written =
                [format!("more_{section}"), format!("east_{section}")].map(|name| grammar.section(&name).to_vec());
            world.iter().chain(written.iter().flatten()).for_each(|name| words.raise(name, fact, 2));
            world.retain(|name| name.starts_with(char::is_uppercase) || !name.contains(|c| c > '\u{600}'));
            grammar.define(&format!("us_{section}"), us.iter().take(NAME_CLASSES[0] * 2).cloned().collect());
            grammar.define(&format!("world_{section}"), if world.is_empty() { us.clone() } else { world });
            grammar.define(&format!("rare_{section}"), us);
        }
        let mut lists = LIST_FILES.iter().map(|name| read(name, usize::MAX)).collect::<Result<Vec<_>, _>>()?;
        lists.extend(LIST_SECTIONS.map(|names| names.iter().flat_map(|name| grammar.section(name).to_vec()).collect()));
        for (list, number) in lists.iter().zip(1..) {
            list.iter().filter(|entry| !entry.contains(' ')).for_each(|entry| words.raise(entry, Fact::List, number));
        }
        grammar.define("street_type", read("street_types", 1)?);
        grammar.define("invented", invent(grammar));
        Ok(words)
    }

    pub fn encode(&self) -> Vec<u8> {
        Lexicon::encode(&self.0)
    }

    pub fn encode_with_gaps(&self, rng: &mut Rng) -> Vec<u8> {
        let is_everyday = |word: &Word| {
            word.is_mostly_lower_case() && word.get(Fact::Frequency) >= 3
                || word.get(Fact::Frequency) >= 6
                || word.get(Fact::List) >= 9
        };
        let kept = self.0.iter().filter(|(_, word)| is_everyday(word) || rng.f32() > GAP_SHARE);
        Lexicon::encode(&kept.map(|(&hash, &word)| (hash, word)).collect())
    }

    fn raise(&mut self, text: &str, fact: Fact, value: usize) {
        for (hash, ..) in training::words(text).take(1) {
            self.0.entry(hash).or_default().raise(fact, value as u16);
        }
    }

    fn count(&mut self, prose: &[Row]) {
        let mut usages = std::collections::HashMap::<u64, Usage>::new();
        for (row, number) in prose.iter().zip(1..) {
            for (hash, is_capitalised, is_mid_sentence) in training::words(&row.text) {
                let usage = usages.entry(hash).or_default();
                usage.rows += u32::from(std::mem::replace(&mut usage.last_row, number) != number);
                usage.lower_case += u32::from(!is_capitalised && is_mid_sentence);
                usage.capitalised += u32::from(is_capitalised && is_mid_sentence);
            }
        }
        for (hash, usage) in usages.into_iter().filter(|(_, usage)| usage.rows >= FREQUENCY_CLASSES[0]) {
            let word = self.0.entry(hash).or_default();
            word.raise(Fact::Frequency, FREQUENCY_CLASSES.iter().filter(|&&least| usage.rows >= least).count() as u16);
            let case = match (usage.lower_case, usage.capitalised) {
                (0, 0) => 0,
                (lower, capitalised) if lower > capitalised * 2 => 1,
                (lower, capitalised) if lower * 4 > capitalised => 2,
                _ => 3,
            };
            word.raise(Fact::Case, case);
        }
    }
}

fn capitalise(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Names that are in no list: the beginning of one real name and the end of another.
fn invent(grammar: &Grammar) -> Vec<String> {
    let mut rng = Rng::with_seed(0);
    let mut half = |is_first: bool| {
        let name = grammar.fill("{world_given|world_surname|more_given|more_surname|rare_surname}", &mut rng);
        let (first, second) = name.split_at(name.floor_char_boundary(name.len().div_ceil(2)));
        if is_first { first.to_owned() } else { second.to_owned() }
    };
    (0..20_000).map(|_| half(true) + &half(false)).collect()
}
